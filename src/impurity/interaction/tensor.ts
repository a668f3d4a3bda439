/**
 * Four-index tensors U_abcd = ⟨ab|V|cd⟩ in eV, for H = ½ Σ U_abcd c†_a c†_b c_d c_c.
 * They are complex arrays of shape [n, n, n, n].
 */
import { gemm } from '../../linalg/gemm.js';
import { Matrix } from '../../linalg/matrix.js';
import { NdArray } from '../../linalg/ndarray.js';
import { ArgumentError } from '../../support/errors.js';
import { describe } from '../../support/options.js';

export function buildTensor(n: number, element: (a: number, b: number, c: number, d: number) => number): NdArray {
  const tensor = new NdArray([n, n, n, n], 'complex');
  forEachElement(n, (at, a, b, c, d) => (tensor.data[at] = element(a, b, c, d)));
  return tensor;
}

/** A complex copy of a tensor that a user gives, which may be real. */
export function checkTensor(caller: string, tensor: NdArray): NdArray {
  if (!(tensor instanceof NdArray) || tensor.shape.length !== 4 || new Set(tensor.shape).size !== 1) {
    const found = tensor instanceof NdArray ? `[${tensor.shape.join(', ')}]` : describe(tensor);
    throw new ArgumentError(`${caller}: expected an NdArray of shape [n, n, n, n], found ${found}`);
  }
  const { shape, dtype, data } = tensor;
  const n = shape[0];
  return dtype === 'complex'
    ? new NdArray(shape, dtype, data.slice())
    : buildTensor(n, (a, b, c, d) => data[tensorOffset(n, a, b, c, d) / 2]);
}

/** Where U_abcd starts in `data`. */
export function tensorOffset(n: number, a: number, b: number, c: number, d: number): number {
  return 2 * (((a * n + b) * n + c) * n + d);
}

export function forEachElement(
  n: number,
  visit: (at: number, a: number, b: number, c: number, d: number) => unknown,
): void {
  for (let a = 0, at = 0; a < n; a++) {
    for (let b = 0; b < n; b++) for (let c = 0; c < n; c++) for (let d = 0; d < n; d++, at += 2) visit(at, a, b, c, d);
  }
}

/** The tensor between the orbitals |i⟩ = Σ_a C_ia |a⟩. C may have fewer rows than columns. */
export function transformTensor(tensor: NdArray, c: Matrix): NdArray {
  let { data } = tensor;
  // Each product transforms the first index and makes it the last.
  for (const op of ['H', 'H', 'T', 'T'] as const)
    data = gemm(data.length / 2 / c.cols, c.rows, c.cols, data, 'T', c.data, op);
  return new NdArray([c.rows, c.rows, c.rows, c.rows], 'complex', data);
}

/** The tensor between spin-orbitals, all ↑ and then all ↓, of one between orbitals. */
export function withSpin(tensor: NdArray): NdArray {
  const n = tensor.shape[0];
  const result = new NdArray([2 * n, 2 * n, 2 * n, 2 * n], 'complex');
  forEachElement(n, (from, a, b, c, d) => {
    for (const s of [0, n]) {
      for (const t of [0, n]) {
        const to = tensorOffset(2 * n, a + s, b + t, c + s, d + t);
        result.data[to] = tensor.data[from];
        result.data[to + 1] = tensor.data[from + 1];
      }
    }
  });
  return result;
}

/** U_abcd − U_abdc, which is all that acts on fermions. */
export function antisymmetrised(tensor: NdArray): NdArray {
  const n = tensor.shape[0];
  const result = new NdArray(tensor.shape, 'complex');
  forEachElement(n, (at, a, b, c, d) => {
    const exchanged = tensorOffset(n, a, b, d, c);
    result.data[at] = tensor.data[at] - tensor.data[exchanged];
    result.data[at + 1] = tensor.data[at + 1] - tensor.data[exchanged + 1];
  });
  return result;
}

/** The U_ab of the density-density part ½ Σ U_ab n_a n_b of a tensor between spin-orbitals. */
export function densityDensityMatrix(tensor: NdArray): Matrix {
  const { shape, data } = checkTensor('densityDensityMatrix', tensor);
  const n = shape[0];
  return Matrix.build(n, n, (a, b) => data[tensorOffset(n, a, b, a, b)] - data[tensorOffset(n, a, b, b, a)]);
}

export function densityDensityPart(tensor: NdArray): NdArray {
  const u = densityDensityMatrix(tensor);
  return buildTensor(u.rows, (a, b, c, d) => (a === c && b === d ? u.re(a, b) : 0));
}

/** The largest term that is not a product of densities: spin flip, pair hopping and the like. */
export function largestNonDensityTerm(tensor: NdArray): number {
  const { data } = antisymmetrised(tensor);
  let largest = 0;
  forEachElement(tensor.shape[0], (at, a, b, c, d) => {
    if (!(a === c && b === d) && !(a === d && b === c)) largest = Math.max(largest, Math.hypot(data[at], data[at + 1]));
  });
  return largest;
}

/** Σ_ac = Σ_bd (U_abcd − U_abdc) n_db, for the density matrix n_db = ⟨c†_b c_d⟩. */
export function hartreeFockSelfEnergy(tensor: NdArray, density: Matrix): Matrix {
  const n = tensor.shape[0];
  const { data } = antisymmetrised(tensor);
  const sigma = new Matrix(n, n);
  forEachElement(n, (at, a, b, c, d) => {
    const from = 2 * (d * n + b);
    sigma.data[2 * (a * n + c)] += data[at] * density.data[from] - data[at + 1] * density.data[from + 1];
    sigma.data[2 * (a * n + c) + 1] += data[at] * density.data[from + 1] + data[at + 1] * density.data[from];
  });
  return sigma;
}
