import { gemm } from '../linalg/gemm.js';
import type { Matrix } from '../linalg/matrix.js';
import { dot } from '../linalg/real-vector.js';
import { ArgumentError } from '../support/errors.js';
import { describe } from '../support/options.js';
import type { MeshDLR, MeshDLRImFreq, MeshDLRImTime } from './mesh-dlr.js';
import type { MeshImFreq, MeshImTime, MeshLegendre, MeshReFreq } from './mesh.js';

export type Mesh = MeshImFreq | MeshReFreq | MeshImTime | MeshLegendre | MeshDLRImFreq | MeshDLRImTime | MeshDLR;

export function checkMesh<M extends Mesh>(caller: string, mesh: M): M {
  if (typeof mesh?.equals === 'function' && typeof mesh.kind === 'string') return mesh;
  throw new ArgumentError(`${caller}: expected a mesh, found ${describe(mesh)}`);
}

/** The plain data of a Green's function, on which the numerical routines work. */
export interface Samples<M extends Mesh = Mesh> {
  readonly mesh: M;
  readonly rows: number;
  readonly cols: number;
  /** [point][row][col][re, im] */
  readonly data: Float64Array;
}

/** The numbers in one point's matrix. */
export function widthOf(g: { rows: number; cols: number }): number {
  return 2 * g.rows * g.cols;
}

/** Adds (re + i·im) times entry `from` of `source` to entry `to` of `target`; an entry is `width` numbers. */
export function addScaled(
  target: Float64Array,
  to: number,
  source: Float64Array,
  from: number,
  width: number,
  re: number,
  im = 0,
): void {
  for (let t = to * width, s = from * width, end = t + width; t < end; t += 2, s += 2) {
    const a = source[s];
    const b = source[s + 1];
    target[t] += re * a - im * b;
    target[t + 1] += re * b + im * a;
  }
}

/** result_i = Σ_j kernel_ij data_j, for entries of `width` numbers. */
export function applyKernel(kernel: Matrix, data: Float64Array, width: number): Float64Array {
  if (width === 0 || kernel.rows === 0) return new Float64Array(0);
  return gemm(kernel.rows, width / 2, kernel.cols, kernel.data, 'N', data, 'N');
}

export function sumOfSquares(data: Float64Array): number {
  return dot(data, data);
}

export function largest(data: Float64Array): number {
  let result = 0;
  for (let i = 0; i < data.length; i++) result = Math.max(result, Math.abs(data[i]));
  return result;
}
