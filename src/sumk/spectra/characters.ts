/** The density of states by Elk's band characters: Σ_k w_k Σ_n c_an(k) A_nn(k, ω). */
import type { Matrix } from '../../linalg/matrix.js';
import { defineJob, type Job, sumJob } from '../../parallel/job.js';
import { sharedFloat64 } from '../../parallel/threads.js';
import { ArgumentError } from '../../support/errors.js';
import type { Task } from '../../support/task.js';
import { Kernel } from '../engine/kernel.js';
import { type Channel, splitK } from '../engine/sums.js';
import type { Lattice } from '../lattice.js';
import { channelOf } from '../state.js';
import { type RealAxis, rowsAt } from './axis.js';

/** `weights` is [k][orbital][maxBands]. */
type Common = Channel & { weights: Float64Array; orbitals: number; maxBands: number };

export const characterPart: Job<Common, [number, number], Float64Array> = defineJob(
  import.meta.url,
  'characterPart',
  ({ records, rows, weights, orbitals, maxBands }: Common, [start, end]: [number, number]) => {
    const kernel = new Kernel(records, rows);
    const { count } = kernel;
    const sum = new Float64Array(orbitals * count);
    for (let k = start; k < end; k++) {
      const [bands, g] = [kernel.bands(k), kernel.lattice(k)];
      for (let a = 0; a < orbitals; a++) {
        for (let n = 0; n < bands; n++) {
          const weight = weights[(k * orbitals + a) * maxBands + n] / Math.PI;
          for (let i = 0; i < count; i++) sum[a * count + i] -= weight * g[2 * ((i * bands + n) * bands + n) + 1];
        }
      }
    }
    return sum;
  },
);

/** w_k c_an(k) of one spin block, as [k][orbital][maxBands]. With `occupations`, each band counts with its N_nn(k). */
export function characterWeights(
  lattice: Lattice,
  spin: number,
  occupations: readonly Matrix[] | undefined,
): Float64Array {
  const { bandCharacters: data, shells, maxBands, nK } = lattice.input;
  if (!data || lattice.points !== lattice.input)
    throw new ArgumentError("projType 'elk' needs Elk's band characters. Convert with BC.OUT present.");
  const weights = sharedFloat64(nK * shells.reduce((sum, { dim }) => sum + dim, 0) * maxBands);
  for (let k = 0, to = 0; k < nK; k++) {
    const block = k * data.nSpin + Math.min(spin, data.nSpin - 1);
    shells.forEach(({ dim }, shell) => {
      for (let a = 0; a < dim; a++, to += maxBands) {
        const from = ((block * shells.length + shell) * data.maxDim + a) * maxBands;
        for (let n = 0; n < lattice.bands(k, spin); n++)
          weights[to + n] = lattice.weights[k] * data.weights[from + n] * (occupations?.[k].re(n, n) ?? 1);
      }
    });
  }
  return weights;
}

/** Whether the mesh is reduced: the characters' basis is not stored, so they cannot be turned to the other k-points. */
export function isUnsymmetrised({ input }: Lattice): boolean {
  return input.symmOp && (input.symmcorr?.mat.length ?? 0) > 1;
}

/** [shell][orbital][energy] of one spin block. */
export async function characterDos(
  axis: RealAxis,
  spin: number,
  occupations: readonly Matrix[] | undefined,
  task: Task,
): Promise<Float64Array[][]> {
  const { lattice } = axis.state;
  const { shells, maxBands, nK } = lattice.input;
  const weights = characterWeights(lattice, spin, occupations);
  const orbitals = weights.length / (nK * maxBands);
  const channel = await channelOf(axis.state, spin, rowsAt(axis, spin), task, true);
  const { ranges, inline } = splitK(channel);
  const sum = await sumJob(characterPart, { ...channel, weights, orbitals, maxBands }, ranges, {
    task,
    inline,
    local: inline,
  });
  const count = axis.energies.length;
  let at = 0;
  return shells.map(({ dim }) => Array.from({ length: dim }, () => sum.slice(at, (at += count))));
}
