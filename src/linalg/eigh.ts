import { ArgumentError, NumericalError } from '../support/errors.js';
import { dense, type DenseKernels } from './kernels.js';
import { Matrix, squareSize } from './matrix.js';
import type { Workspace } from './wasm.js';

export interface HermitianEigensystem {
  /** Ascending. */
  values: Float64Array;
  /** Column j belongs to `values[j]`. */
  vectors: Matrix;
}

/** How far from Hermitian a matrix may be, relative to its largest element (or to 1, if that is larger). */
const HERMITIAN_TOLERANCE = 1e-5;

/** The largest |A_ij − A_ji*|. */
export function hermitianDeviation(a: Matrix): number {
  const n = squareSize('A test for Hermiticity', a);
  const { data } = a;
  let worst = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const p = 2 * (i * n + j);
      const q = 2 * (j * n + i);
      const re = data[p] - data[q];
      const im = data[p + 1] + data[q + 1];
      worst = Math.max(worst, re * re + im * im);
    }
  }
  return Math.sqrt(worst);
}

/**
 * Diagonalises the Hermitian part of the row-major n × n array `a`, with no check and no allocation.
 * Eigenvector j becomes column j of `vectors`; leave that out for the values alone.
 */
export function eighInto(n: number, a: Float64Array, values: Float64Array, vectors?: Float64Array): void {
  const ws = dense();
  const { matrix, state } = reduceHermitian(ws, n, a, values, vectors !== undefined);
  if (!vectors) return;
  const rows = ws.alloc(2 * n * n);
  ws.exports.hermitianVectors(n, matrix, state, 0, n, rows, ws.alloc(ws.exports.vectorsWork(n, n)));
  ws.exports.transpose(n, n, rows, matrix);
  vectors.set(ws.view(matrix, 2 * n * n));
}

/** Finds the eigenvalues. With `logged`, it leaves in the workspace what any of the eigenvectors are made from. */
export function reduceHermitian(
  ws: Workspace<DenseKernels>,
  n: number,
  a: Float64Array,
  values: Float64Array,
  logged: boolean,
): { matrix: number; state: number; rotations: number } {
  const matrix = ws.put(a);
  const valuesAt = ws.alloc(n + 1);
  const state = ws.alloc(ws.exports.stateSize(n, logged ? -1 : 0));
  const rotations = ws.exports.hermitianValues(n, matrix, valuesAt, state, Number(logged));
  if (rotations < 0) {
    const cause = a.every(Number.isFinite) ? 'the iteration did not converge' : 'it holds NaN or Infinity';
    throw new NumericalError(`The ${n}×${n} matrix cannot be diagonalised: ${cause}`);
  }
  values.set(ws.view(valuesAt, n));
  return { matrix, state, rotations };
}

function hermitianSize(a: Matrix): number {
  const deviation = hermitianDeviation(a);
  if (deviation > HERMITIAN_TOLERANCE && deviation > HERMITIAN_TOLERANCE * a.maxAbs()) {
    throw new ArgumentError(
      `The matrix is not Hermitian: it differs from its adjoint by ${deviation.toExponential(2)}`,
    );
  }
  return a.rows;
}

/**
 * Eigenvalues and eigenvectors of a Hermitian matrix: A = V·diag(values)·V†. It may differ from its adjoint by 1e-5, or
 * by that share of its largest element; its Hermitian part is used.
 */
export function eigh(a: Matrix): HermitianEigensystem {
  const n = hermitianSize(a);
  const result = { values: new Float64Array(n), vectors: new Matrix(n, n) };
  eighInto(n, a.data, result.values, result.vectors.data);
  return result;
}

/** The ascending eigenvalues of a Hermitian matrix. */
export function eigvalsh(a: Matrix): Float64Array {
  const values = new Float64Array(hermitianSize(a));
  eighInto(a.rows, a.data, values);
  return values;
}
