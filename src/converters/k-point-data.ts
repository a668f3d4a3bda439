import { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { checkInteger } from '../support/options.js';
import { MAX_NUMBERS } from '../text/limits.js';
import type { KPointData, Shell } from './dft-input.js';

/** Copies the top left corner of the complex matrix that starts at element `start` and has `stride` columns. */
export function cornerOf(data: Float64Array, start: number, stride: number, rows: number, cols: number): Matrix {
  const corner = new Matrix(rows, cols);
  for (let row = 0; row < rows; row++) {
    const from = 2 * (start + row * stride);
    corner.data.set(data.subarray(from, from + 2 * cols), 2 * row * cols);
  }
  return corner;
}

/** The reverse of `cornerOf`. */
export function setCorner(data: Float64Array, start: number, stride: number, corner: Matrix): void {
  const width = 2 * corner.cols;
  for (let row = 0; row < corner.rows; row++) {
    data.set(corner.data.subarray(row * width, (row + 1) * width), 2 * (start + row * stride));
  }
}

function blockAt({ nK, nSpin }: KPointData, k: number, spin: number): number {
  return checkInteger('k', k, 0, nK - 1) * nSpin + checkInteger('spin', spin, 0, nSpin - 1);
}

function shellCount({ projMat, nK, nSpin, maxDim, maxBands }: KPointData): number {
  return projMat.length / (2 * nK * nSpin * maxDim * maxBands);
}

function projectorStart(data: KPointData, k: number, spin: number, shell: number): number {
  return ((k * data.nSpin + spin) * shellCount(data) + shell) * data.maxDim * data.maxBands;
}

/** A copy of H(k), on the bands in the window. */
export function hoppingAt(data: KPointData, k: number, spin: number): Matrix {
  const index = blockAt(data, k, spin);
  const n = data.nOrbitals[index];
  return cornerOf(data.hopping, index * data.maxBands ** 2, data.maxBands, n, n);
}

/** A copy of the projector of a correlated shell with `dim` orbitals, on the bands in the window. */
export function projectorAt(data: KPointData, k: number, spin: number, shell: number, dim: number): Matrix {
  const n = data.nOrbitals[blockAt(data, k, spin)];
  const start = projectorStart(data, k, spin, checkInteger('shell', shell, 0, shellCount(data) - 1));
  return cornerOf(data.projMat, start, data.maxBands, checkInteger('dim', dim, 1, data.maxDim), n);
}

export function setProjector(data: KPointData, k: number, spin: number, shell: number, projector: Matrix): void {
  setCorner(data.projMat, projectorStart(data, k, spin, shell), data.maxBands, projector);
}

export function setHopping(data: KPointData, k: number, spin: number, hamiltonian: Matrix): void {
  setCorner(data.hopping, (k * data.nSpin + spin) * data.maxBands ** 2, data.maxBands, hamiltonian);
}

/** Sets one diagonal element of H(k). */
export function setBandEnergy(data: KPointData, k: number, spin: number, band: number, energy: number): void {
  data.hopping[2 * (((k * data.nSpin + spin) * data.maxBands + band) * data.maxBands + band)] = energy;
}

/** A zeroed array, or an error that names `what` if no machine could hold it. */
export function zeros(count: number, what: string): Float64Array {
  if (count <= MAX_NUMBERS) return new Float64Array(count);
  throw new ArgumentError(`${what} would take ${count} numbers; the limit is ${MAX_NUMBERS}`);
}

/** Zeroed arrays for the band counts `nOrbitals`, indexed [k][spin]. */
export function emptyKPointData(nOrbitals: Int32Array, nSpin: number, corrShells: readonly Shell[]): KPointData {
  const maxBands = nOrbitals.reduce((a, b) => Math.max(a, b), 0);
  const maxDim = corrShells.reduce((a, shell) => Math.max(a, shell.dim), 0);
  const nK = nOrbitals.length / nSpin;
  return {
    nK,
    nSpin,
    maxBands,
    maxDim,
    nOrbitals,
    hopping: zeros(2 * nOrbitals.length * maxBands ** 2, `H(k) at ${nK} k-points with ${maxBands} bands`),
    projMat: zeros(2 * nOrbitals.length * corrShells.length * maxDim * maxBands, `The projectors at ${nK} k-points`),
  };
}

/** `data` with each of its last axes, of lengths `from`, cut or padded with zeros to the lengths `to`. */
export function resized(data: Float64Array, from: readonly number[], to: readonly number[]): Float64Array {
  const axis = from.findLastIndex((length, i) => length !== to[i]);
  if (axis < 0) return data;
  const inner = from.slice(axis + 1).reduce((a, b) => a * b, 1);
  const [before, after] = [from[axis] * inner, to[axis] * inner];
  const result = zeros((data.length / before) * after, 'A padded array');
  for (let row = 0; row * before < data.length; row++) {
    result.set(data.subarray(row * before, row * before + Math.min(before, after)), row * after);
  }
  return resized(result, from.with(axis, to[axis]), to);
}
