import { ArgumentError, NumericalError } from '../support/errors.js';
import { checkFinite } from '../support/options.js';
import { dense } from './kernels.js';
import { Matrix, product } from './matrix.js';

/** A = u·diag(s)·v†, with min(rows, cols) orthonormal columns in both u and v. */
export interface SingularValueDecomposition {
  u: Matrix;
  /** Descending. */
  s: Float64Array;
  v: Matrix;
}

/** Replaces row `row` by a unit vector that is orthogonal to the rows above it. */
function completeRow(rows: Matrix, row: number): void {
  const above = rows.block(0, 0, row, rows.cols);
  const used = Array.from({ length: rows.cols }, (_, j) => above.block(0, j, row, 1).norm());
  let fresh = Matrix.zeros(1, rows.cols).set(0, used.indexOf(used.reduce((a, b) => Math.min(a, b))), 1);
  for (let pass = 0; pass < 2; pass++) fresh = fresh.sub(product(fresh, 'N', above, 'H').mul(above));
  rows.assign(row, 0, fresh.scale(1 / fresh.norm()));
}

/** The thin singular value decomposition, by one-sided Jacobi rotations, which keep small values accurate. */
export function svd(a: Matrix): SingularValueDecomposition {
  if (a.rows > a.cols) {
    const { u, s, v } = svd(a.adjoint());
    return { u: v, s, v: u };
  }
  if (!a.data.every(Number.isFinite)) throw new NumericalError('The matrix holds NaN or Infinity');
  const { rows: m, cols: n } = a;
  const largest = a.data.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const ws = dense();
  const input = ws.put(a.data.map((value) => value / largest));
  const rotations = ws.put(Matrix.identity(m).data);
  if (ws.exports.orthogonaliseRows(m, n, input, rotations) === 0) {
    throw new NumericalError(`The singular values of the ${m}×${n} matrix did not converge`);
  }
  const orthogonal = ws.take(input, 2 * m * n);
  const left = ws.take(rotations, 2 * m * m);
  const rowAt = (i: number): Matrix => new Matrix(1, n, orthogonal.subarray(2 * i * n, 2 * (i + 1) * n));
  const order = Array.from({ length: m }, (_, i) => ({ i, norm: rowAt(i).norm() })).sort((p, q) => q.norm - p.norm);
  const [uAdjoint, vAdjoint] = [new Matrix(m, m), new Matrix(m, n)];
  order.forEach(({ i, norm }, row) => {
    uAdjoint.data.set(left.subarray(2 * i * m, 2 * (i + 1) * m), 2 * row * m);
    // The kernel leaves rows below 1e-60 alone, so their direction means nothing.
    if (norm > 1e-59) vAdjoint.assign(row, 0, rowAt(i).scale(1 / norm));
    else completeRow(vAdjoint, row);
  });
  return { u: uAdjoint.adjoint(), s: Float64Array.from(order, ({ norm }) => norm * largest), v: vAdjoint.adjoint() };
}

/** The unitary (or, for a rectangle, the isometry) nearest to A in the Frobenius norm: u·v†. */
export function nearestUnitary(a: Matrix): Matrix {
  const { u, v } = svd(a);
  return product(u, 'N', v, 'H');
}

/** The shortest X that minimises |A·X − B|. Singular values below `cutoff` times the largest count as zero. */
export function leastSquares(a: Matrix, b: Matrix, cutoff = 1e-15): Matrix {
  if (a.rows !== b.rows) {
    throw new ArgumentError(`leastSquares: the matrix has ${a.rows} rows, but the right-hand side has ${b.rows}`);
  }
  checkFinite('cutoff', cutoff);
  const { u, s, v } = svd(a);
  const projected = product(u, 'H', b, 'N');
  s.forEach((value, i) => {
    const factor = value > cutoff * s[0] ? 1 / value : 0;
    for (let at = 2 * i * b.cols; at < 2 * (i + 1) * b.cols; at++) projected.data[at] *= factor;
  });
  return v.mul(projected);
}
