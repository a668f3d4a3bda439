/** A(k, ω) = −Im Tr G(k, ω + iη) / π at each of some k-points, and its part on each orbital. */
import { zeros } from '../../converters/k-point-data.js';
import { defineJob, type Job, runJob } from '../../parallel/job.js';
import { range } from '../../support/counting.js';
import { ArgumentError, NumericalError } from '../../support/errors.js';
import { checkChoice, checkInteger } from '../../support/options.js';
import type { Task } from '../../support/task.js';
import { Kernel } from '../engine/kernel.js';
import { rowLength, shellOffset } from '../engine/rows.js';
import { type Channel, splitK } from '../engine/sums.js';
import type { Lattice } from '../lattice.js';
import { checkNumbers } from '../options.js';
import { channelOf, spinsAreEqual } from '../state.js';
import { type RealAxis, rowsAt } from './axis.js';
import { sumOfCurves } from './dos.js';
import { PROJECTION_TYPES, projectionOf, type ProjectionType, type ShellLabels } from './projections.js';

export interface ResolvedOptions {
  /** Default 'none'. */
  projType?: Exclude<ProjectionType, 'elk'>;
  /** The shells to keep, by index. Default: all. */
  shellList?: readonly number[];
}

/** In 1/eV. Each record has the keys 'up' and 'down', or 'ud'. */
export interface ResolvedSpectrum {
  /** In eV, from μ. */
  energies: Float64Array;
  /** [spin][k][energy] */
  total: Record<string, Float64Array[]>;
  /** The trace on each shell: [shell][spin][k][energy]. */
  projected: Record<string, Float64Array[]>[];
  /** The diagonal, in the local frame: [shell][spin][orbital][k][energy]. */
  orbitals: Record<string, Float64Array[][]>[];
  shells: ShellLabels[];
  projType: ProjectionType;
  broadening: number;
}

/** Each column lists the doubles of a row that add up to it. */
type Common = Channel & { columns: number[][] };

/** [k][column][energy] */
export const spectralPart: Job<Common, [number, number], Float64Array> = defineJob(
  import.meta.url,
  'spectralPart',
  ({ records, rows, columns }: Common, [start, end]: [number, number]) => {
    const kernel = new Kernel(records, rows);
    const { count } = kernel;
    const local = columns.length > 1;
    const length = local ? rowLength(records.dims) : 2;
    const batch = Math.ceil(1e5 / (length * count));
    const result = new Float64Array((end - start) * columns.length * count);
    let sum = 0;
    for (let first = start, to = 0; first < end; first += batch) {
      const g = kernel.resolve(first, Math.min(first + batch, end), local);
      for (let from = 0; from < g.length; from += length * count) {
        for (const column of columns) {
          for (const offset of column)
            for (let i = 0; i < count; i++) result[to + i] -= g[from + i * length + offset] / Math.PI;
          to += count;
        }
      }
    }
    for (let i = 0; i < result.length; i++) sum += result[i];
    if (!Number.isFinite(sum))
      throw new NumericalError('A(k, ω) is infinite on a band that nothing damps. Use a broadening above zero.');
    return result;
  },
);

export async function resolvedSpectrum(
  { state: given, energies }: RealAxis,
  points: Lattice,
  options: ResolvedOptions,
  task: Task,
): Promise<ResolvedSpectrum> {
  const projType = checkChoice('projType', options.projType ?? 'none', PROJECTION_TYPES);
  if (projType === 'elk') throw new ArgumentError("Elk's band characters exist only on the mesh, for densityOfStates");
  const { lattice, groups, labels } = projectionOf(points, projType);
  if (options.shellList && groups.length === 0) throw new ArgumentError('shellList needs a projType');
  const kept =
    options.shellList === undefined
      ? range(groups.length)
      : checkNumbers('shellList', options.shellList).map((shell) =>
          checkInteger('Each of shellList', shell, 0, groups.length - 1),
        );
  const diagonals = kept.map((index) =>
    labels[index].orbitals.map((_, a) =>
      groups[index].map((shell) => shellOffset(lattice.dims, shell) + 2 * a * (lattice.dims[shell] + 1) + 1),
    ),
  );
  const columns = [[1], ...diagonals.flat()];
  const state = { ...given, lattice };
  const rows = lattice.spins.map((_, spin) => rowsAt({ state, energies }, spin));
  const [count, { nK }] = [energies.length, lattice.points];
  const result: ResolvedSpectrum = {
    energies,
    total: {},
    projected: kept.map(() => ({})),
    orbitals: kept.map(() => ({})),
    shells: kept.map((index) => labels[index]),
    projType,
    broadening: state.broadening,
  };
  let values = zeros(nK * columns.length * count, `A(k, ω) at ${nK} k-points and ${count} energies`);
  for (const [spin, name] of lattice.spins.entries()) {
    if (spin > 0) values = values.slice();
    if (spin === 0 || !spinsAreEqual(state, rows)) {
      const channel = await channelOf(state, spin, rows[spin], task);
      const { ranges, inline } = splitK(channel);
      const parts = await runJob(spectralPart, { ...channel, columns }, ranges, { task, inline, local: inline });
      parts.forEach((part, i) => values.set(part, ranges[i][0] * columns.length * count));
    }
    let column = 0;
    const next = (): Float64Array[] => {
      const start = column++ * count;
      return Array.from({ length: nK }, (_, k) =>
        values.subarray(k * columns.length * count + start).subarray(0, count),
      );
    };
    result.total[name] = next();
    diagonals.forEach((diagonal, shell) => {
      const orbitals = (result.orbitals[shell][name] = diagonal.map(next));
      result.projected[shell][name] = orbitals[0].map((_, k) => sumOfCurves(orbitals.map((orbital) => orbital[k])));
    });
  }
  return result;
}
