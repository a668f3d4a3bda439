/** The overlaps with each pair of k-points once. M(k + b, −b) is the adjoint of M(k, b), so this halves the work. */
import { blockOf } from '../../formats/wannier90/common.js';
import type { MmnFile } from '../../formats/wannier90/mmn.js';
import type { Vec3 } from '../../linalg/real3.js';
import { type BVectors, oppositeVectors, pairIndex } from '../b-vectors.js';

export interface Direction {
  vector: Vec3;
  steps: Vec3;
  /** Of b and −b together, divided by the number of k-points. */
  weight: number;
}

export interface Links {
  numKpoints: number;
  /** The rows and columns of each matrix. */
  size: number;
  directions: Direction[];
  /** `[k][direction]`: the k-point at the other end. */
  targets: Int32Array;
  /** `[k][direction][m][n][re, im]` */
  data: Float64Array;
}

/** Each matrix is the mean of the file's two copies. Vectors of no weight are left out. */
export function linksOf(mmn: MmnFile, stencil: BVectors): Links {
  const { numKpoints, numBands: n } = mmn;
  const { weights } = stencil;
  const opposite = oppositeVectors(stencil);
  const least = 1e-12 * Math.max(...weights);
  const kept = weights.flatMap((weight, b) =>
    (opposite[b] < 0 || opposite[b] > b) && Math.abs(weight) > least ? [b] : [],
  );
  const targets = new Int32Array(numKpoints * kept.length);
  const data = new Float64Array(2 * targets.length * n * n);
  for (let link = 0; link < targets.length; link++) {
    const b = kept[link % kept.length];
    const pair = pairIndex(stencil, Math.floor(link / kept.length), b);
    targets[link] = stencil.neighbours[pair];
    const mean = blockOf(data, link, 2 * n * n);
    mean.set(blockOf(mmn.data, pair, 2 * n * n));
    if (opposite[b] >= 0)
      averageWithAdjoint(mean, blockOf(mmn.data, pairIndex(stencil, targets[link], opposite[b]), 2 * n * n), n);
  }
  const directions = kept.map((b) => ({
    vector: stencil.vectors[b],
    steps: stencil.steps[b],
    weight: (weights[b] + (weights[opposite[b]] ?? 0)) / numKpoints,
  }));
  return { numKpoints, size: n, directions, targets, data };
}

function averageWithAdjoint(matrix: Float64Array, other: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      matrix[2 * (i * n + j)] = (matrix[2 * (i * n + j)] + other[2 * (j * n + i)]) / 2;
      matrix[2 * (i * n + j) + 1] = (matrix[2 * (i * n + j) + 1] - other[2 * (j * n + i) + 1]) / 2;
    }
  }
}

/** U(k) = 1, as `[k][m][n][re, im]`. */
export function noRotation({ numKpoints, size: n }: Links): Float64Array {
  const u = new Float64Array(2 * numKpoints * n * n);
  for (let i = 0; i < numKpoints * n; i++) u[2 * (i * n + (i % n))] = 1;
  return u;
}
