import { Random } from '../support/random.js';
import { eigvalsh } from './eigh.js';
import { Matrix } from './matrix.js';
import { dot } from './real-vector.js';

/** A complex matrix by rows: row i has the elements from `starts[i]` up to `starts[i + 1]`, re and im interleaved. */
export interface SparseMatrix {
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

export function sparseTimes({ starts, columns, values }: SparseMatrix, x: Float64Array): Float64Array {
  const y = new Float64Array(x.length);
  for (let i = 0; i < starts.length - 1; i++) {
    for (let e = starts[i]; e < starts[i + 1]; e++) {
      const j = 2 * columns[e];
      y[2 * i] += values[2 * e] * x[j] - values[2 * e + 1] * x[j + 1];
      y[2 * i + 1] += values[2 * e] * x[j + 1] + values[2 * e + 1] * x[j];
    }
  }
  return y;
}

/** The lowest eigenvalue of a Hermitian operator on `size` complex numbers, from above, by Lanczos's method. */
export function lowestEigenvalue(size: number, apply: (x: Float64Array) => Float64Array, mostSteps: number): number {
  const random = new Random(size);
  const tridiagonal = Matrix.zeros(mostSteps);
  let previous: Float64Array = new Float64Array(2 * size);
  let next: Float64Array = previous.map(() => random.normal());
  let steps = 0;
  for (; steps < mostSteps; steps++) {
    const norm = Math.sqrt(dot(next, next));
    if (norm < 1e-9) break;
    const v = next;
    for (let i = 0; i < v.length; i++) v[i] /= norm;
    next = apply(v);
    const energy = dot(next, v);
    for (let i = 0; i < v.length; i++) next[i] -= energy * v[i] + norm * previous[i];
    tridiagonal.set(steps, steps, energy);
    if (steps > 0) tridiagonal.set(steps, steps - 1, norm).set(steps - 1, steps, norm);
    previous = v;
  }
  return eigvalsh(tridiagonal.block(0, 0, steps, steps))[0];
}
