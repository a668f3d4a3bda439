/** What one k-sum is asked about, and its translation to and from the engine's rows. */
import type { BlockMatrices } from '../blocks/types.js';
import type { BlockGf } from '../gf/block-gf.js';
import type { MeshDLRImFreq } from '../gf/mesh-dlr.js';
import type { MeshImFreq, MeshReFreq } from '../gf/mesh.js';
import type { Task } from '../support/task.js';
import { rowLength, shellOffset } from './engine/rows.js';
import type { Channel } from './engine/sums.js';
import type { Lattice } from './lattice.js';

/** The meshes that a k-sum runs on. */
export type SumkMesh = MeshImFreq | MeshDLRImFreq | MeshReFreq;

/** G(k, z) = [z + μ ± h − H(k) − Σ_shells P†(Σ(z) − dc)P]⁻¹, with + for spin up. Energies are in eV. */
export interface SumState {
  lattice: Lattice;
  mesh: SumkMesh;
  /** Unknown only on the real axis, where that means T = 0. */
  beta: number | undefined;
  mu: number;
  hField: number;
  /** Im z on the real axis; zero on the imaginary axis. */
  broadening: number;
  /** For each correlated shell, in the local frame, with one block per spin. */
  sigma: readonly BlockGf[] | undefined;
  /** Like `sigma`, and used only with it. */
  dc: readonly BlockMatrices[] | undefined;
}

/** Closer to the real axis than this, in eV, the bath terms of the reduced form would cancel too many digits. */
const SMALLEST_DAMPING = 1e-4;

/** The offsets of a shell's elements in a row, in the order of its local matrix. */
export function localOffsets(lattice: Lattice, shell: number): Int32Array {
  const dim = lattice.dims[shell];
  const start = shellOffset(lattice.dims, shell);
  const { transposed } = lattice.frames[shell];
  return new Int32Array(dim * dim).map((_, e) => start + 2 * (transposed ? (e % dim) * dim + Math.floor(e / dim) : e));
}

/** The rows [z, Σ − dc] of a spin at the given points of the mesh, by default all, without μ and the field. */
export function meshRows(
  state: SumState,
  spin: number,
  points: ArrayLike<number> = state.mesh.values.map((_, i) => i),
): Float64Array {
  const { lattice, mesh, sigma, dc } = state;
  const length = rowLength(lattice.dims);
  const rows = new Float64Array(length * points.length);
  const isReal = mesh.kind === 'reFreq';
  for (let i = 0; i < points.length; i++) {
    rows[i * length] = isReal ? mesh.values[points[i]] : 0;
    rows[i * length + 1] = isReal ? state.broadening : mesh.values[points[i]];
  }
  sigma?.forEach((blocks, shell) => {
    const { data } = blocks.get(lattice.spins[spin]);
    const offsets = localOffsets(lattice, shell);
    const shift = dc?.[shell][lattice.spins[spin]].data ?? new Float64Array(2 * offsets.length);
    for (let i = 0; i < points.length; i++) {
      for (let e = 0, row = i * length, from = 2 * offsets.length * points[i]; e < offsets.length; e++) {
        rows[row + offsets[e]] = data[from++] - shift[2 * e];
        rows[row + offsets[e] + 1] = data[from++] - shift[2 * e + 1];
      }
    }
  });
  return rows;
}

/** A shell's matrices out of rows, as [point][row][col][re, im] in its local frame. */
export function shellOfRows(lattice: Lattice, rows: Float64Array, shell: number): Float64Array {
  const length = rowLength(lattice.dims);
  const offsets = localOffsets(lattice, shell);
  const data = new Float64Array((2 * offsets.length * rows.length) / length);
  for (let row = 0, to = 0; row < rows.length; row += length) {
    for (let e = 0; e < offsets.length; e++) {
      data[to++] = rows[row + offsets[e]];
      data[to++] = rows[row + offsets[e] + 1];
    }
  }
  return data;
}

/** A spin's work for the engine: a copy of `rows` with μ and the field added to z, and the records that suit them. */
export async function channelOf(
  state: SumState,
  spin: number,
  rows: Float64Array,
  task: Task,
  keepBands = false,
): Promise<Channel> {
  const length = rowLength(state.lattice.dims);
  const shifted = rows.slice();
  let damping = Infinity;
  for (let row = 0; row < rows.length; row += length) {
    shifted[row] += state.mu + (spin === 0 ? state.hField : -state.hField);
    damping = Math.min(damping, Math.abs(rows[row + 1]));
  }
  const hasBath = state.lattice.points.maxBands > state.lattice.dims.reduce((sum, dim) => sum + dim, 0);
  return {
    records: await state.lattice.records(spin, keepBands || (hasBath && damping < SMALLEST_DAMPING), task),
    rows: shifted,
  };
}

/** Whether spin down poses the very same problem as spin up, given the rows of both. */
export function spinsAreEqual({ lattice, hField }: SumState, rows: readonly Float64Array[]): boolean {
  if (rows.length !== 2 || !lattice.sharesSpins || hField !== 0 || rows[0].length !== rows[1].length) return false;
  const [up, down] = rows;
  for (let i = 0; i < up.length; i++) if (up[i] !== down[i]) return false;
  return true;
}
