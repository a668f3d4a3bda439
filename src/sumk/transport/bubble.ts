/** Σ_k w_k Re Tr[v_a A(k, ω + Ω) v_b A(k, ω)], as a job for the workers. */
import { Workspace } from '../../linalg/wasm.js';
import { defineJob, type Job, sumJob } from '../../parallel/job.js';
import { NumericalError } from '../../support/errors.js';
import type { Task } from '../../support/task.js';
import { Kernel } from '../engine/kernel.js';
import { type Channel, splitK } from '../engine/sums.js';
import type { Velocities } from './velocities.js';

interface Exports {
  fillTables(
    left: number,
    right: number,
    stride: number,
    g: number,
    count: number,
    n: number,
    v: number,
    first: number,
    m: number,
    work: number,
  ): void;
  addDots(sums: number, count: number, left: number, right: number, stride: number, used: number): void;
}

/** The axes a and b, Ω in steps of the energies, and the `count` energies ω from `start` on. */
export interface Term {
  a: number;
  b: number;
  shift: number;
  start: number;
  count: number;
}

type Common = Channel & { velocities: Velocities; terms: Term[] };

/** Small matrices of several k-points share a row of about this many doubles, which makes the dot products long. */
const ROW = 72;
const padded = (length: number): number => 8 * Math.ceil(length / 8);

let workspace: Workspace<Exports> | undefined;

export const bubblePart: Job<Common, [number, number], Float64Array> = defineJob(
  import.meta.url,
  'bubblePart',
  ({ records, rows, velocities, terms }: Common, [start, end]: [number, number]) => {
    const kernel = new Kernel(records, rows);
    const space = (workspace ??= new Workspace<Exports>(new URL('./kernels.wasm', import.meta.url))).reset();
    const { count } = kernel;
    const area = 2 * records.maxBands ** 2;
    const width = padded(Math.max(area, ROW));
    const total = terms.reduce((sum, term) => sum + term.count, 0);
    const [sums, left, right] = [total, 3 * count * width, 3 * count * width].map((size) => space.zeros(size));
    const [g, v, work] = [count * area, 3 * area, area].map((size) => space.alloc(size));
    const row = (axis: number, point: number): number => 8 * width * (axis * count + point);
    let used = 0;
    const flush = (): void => {
      const table = space.view(left, 3 * count * width);
      if (padded(used) > used)
        for (let at = 0; at < table.length; at += width) table.fill(0, at + used, at + padded(used));
      let to = sums;
      for (const { a, b, shift, start: first, count: points } of terms) {
        space.exports.addDots(
          to,
          points,
          left + row(a, first + shift),
          right + row(b, first),
          8 * width,
          8 * padded(used),
        );
        to += 8 * points;
      }
      used = 0;
    };
    for (let k = start; k < end; k++) {
      const [n, m] = [kernel.bands(k), velocities.counts[k]];
      if (m === 0) continue;
      if (used + 2 * m * m > width) flush();
      space.view(g, 2 * count * n * n).set(kernel.lattice(k));
      space.view(v, 6 * m * m).set(velocities.data.subarray(velocities.stride * k).subarray(0, 6 * m * m));
      space.exports.fillTables(
        left + 8 * used,
        right + 8 * used,
        8 * width,
        g,
        count,
        n,
        v,
        velocities.firsts[k],
        m,
        work,
      );
      used += 2 * m * m;
    }
    flush();
    return space.take(sums, total);
  },
);

/** The values of all terms, one after the other. The records must have the band form. */
export async function sumBubbles(
  channel: Channel,
  velocities: Velocities,
  terms: Term[],
  energies: number,
  task: Task,
): Promise<Float64Array> {
  const dots = terms.reduce((sum, term) => sum + term.count, 0) / energies;
  const { ranges, inline } = splitK(channel, 4 + dots / (4 * channel.records.maxBands));
  const sums = await sumJob(bubblePart, { ...channel, velocities, terms }, ranges, { task, inline, local: inline });
  if (sums.every(Number.isFinite)) return sums;
  throw new NumericalError('A(k, ω) is infinite on a band that nothing damps. Use a broadening above zero.');
}
