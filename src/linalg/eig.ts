import { NumericalError } from '../support/errors.js';
import { cAbs, cDiv, cSub, type Complex } from './complex.js';
import { scaleColumns } from './functions.js';
import { dense } from './kernels.js';
import { Matrix, product, squareSize } from './matrix.js';

export interface Eigensystem {
  /** In no particular order. */
  values: Complex[];
  /** Column j is the right eigenvector of `values[j]`, of unit length. */
  vectors: Matrix;
}

/** D⁻¹·A·D with rows as long as their columns, so that rounding in the large elements does not swamp the small ones. */
function balance(a: Matrix): { balanced: Matrix; scales: Float64Array } {
  const n = squareSize('An eigenproblem', a);
  if (!a.data.every(Number.isFinite)) throw new NumericalError('The matrix holds NaN or Infinity');
  const balanced = a.clone();
  const { data } = balanced;
  const scales = new Float64Array(n).fill(1);
  for (let changed = true; changed;) {
    changed = false;
    for (let i = 0; i < n; i++) {
      const [row, column] = [balanced.block(i, 0, 1, n).norm(), balanced.block(0, i, n, 1).norm()];
      // A power of two rounds nothing.
      const factor = 2 ** Math.round(Math.log2(row / column) / 2);
      const inRange = Math.abs(Math.log2(scales[i] * factor)) < 400;
      if (!(inRange && column * factor + row / factor < 0.9 * (column + row))) continue;
      for (let at = 0; at < 2 * n; at++) {
        data[2 * i * n + at] /= factor;
        data[2 * ((at >> 1) * n + i) + (at & 1)] *= factor;
      }
      scales[i] *= factor;
      changed = true;
    }
  }
  return { balanced, scales };
}

/** A = Q·T·Q† with Q unitary and T upper triangular. Without vectors only T's diagonal is meaningful. */
function schur(a: Matrix, withVectors: boolean): { triangular: Matrix; unitary: Matrix } {
  const n = a.rows;
  const ws = dense();
  const input = ws.put(a.data);
  const rows = withVectors ? ws.put(Matrix.identity(n).data) : 0;
  if (ws.exports.schur(n, input, rows, ws.alloc(8 * (n + 2))) === 0) {
    throw new NumericalError(`The eigenvalues of the ${n}×${n} matrix did not converge`);
  }
  return {
    triangular: new Matrix(n, n, ws.take(input, 2 * n * n)),
    unitary: withVectors ? new Matrix(n, n, ws.take(rows, 2 * n * n)).adjoint() : Matrix.zeros(0),
  };
}

/** The eigenvalues of any square matrix, in no particular order. */
export function eigvals(a: Matrix): Complex[] {
  return schur(balance(a).balanced, false).triangular.diag();
}

/** Row j is an eigenvector of T's j-th diagonal element, by back-substitution. T is of order one. */
function triangularEigenvectors(t: Matrix): Matrix {
  const n = t.rows;
  const result = Matrix.identity(n);
  for (let j = 0; j < n; j++) {
    const x = result.data.subarray(2 * j * n, 2 * (j * n + j + 1));
    const rescale = (by: number): void => x.forEach((value, l) => (x[l] = value / by));
    for (let i = j - 1; i >= 0; i--) {
      const sum = { re: 0, im: 0 };
      for (let l = 2 * (i + 1), at = 2 * i * n + l; l < x.length; l += 2, at += 2) {
        sum.re += t.data[at] * x[l] - t.data[at + 1] * x[l + 1];
        sum.im += t.data[at] * x[l + 1] + t.data[at + 1] * x[l];
      }
      const gap = cSub(t.get(j, j), t.get(i, i));
      const value = cDiv(sum, cAbs(gap) < Number.EPSILON ? { re: Number.EPSILON, im: 0 } : gap);
      result.set(j, i, value);
      if (cAbs(value) > 1e50) rescale(cAbs(value));
    }
  }
  return result;
}

/** Eigenvalues and right eigenvectors of any square matrix. */
export function eig(a: Matrix): Eigensystem {
  const { balanced, scales } = balance(a);
  const { triangular, unitary } = schur(balanced, true);
  const ofOrderOne = triangular.scale(1 / Math.max(triangular.maxAbs(), 1e-300));
  const vectors = product(triangularEigenvectors(ofOrderOne), 'N', unitary, 'T');
  const columns = scaleColumns(vectors, scales).transpose();
  const factors = Array.from(scales, (_, j) => 1 / columns.block(0, j, a.rows, 1).norm());
  return { values: triangular.diag(), vectors: scaleColumns(columns, factors) };
}

/**
 * The eigenvalues to about 1e-8, several times faster than `eigvals`, by a method that can lose accuracy without saying
 * so. Check them against something known, such as the determinant. Nothing if they do not converge.
 */
export function quickEigvals(a: Matrix): Complex[] | undefined {
  const n = squareSize('An eigenproblem', a);
  const ws = dense();
  const address = ws.put(a.data);
  if (ws.exports.quickEigenvalues(n, address, 1e-10, ws.alloc(6 * n)) === 0) return undefined;
  return new Matrix(n, n, ws.view(address, 2 * n * n)).diag();
}
