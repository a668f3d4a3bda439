/** Occupations and the band energy: frequency sums of the lattice Green's function. */
import type { BlockMatrices } from '../blocks/types.js';
import { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import type { Task } from '../support/task.js';
import { rowLength, transposedOffsets } from './engine/rows.js';
import { sumOverFrequencies } from './engine/sums.js';
import type { Contour } from './contour.js';
import type { Lattice } from './lattice.js';
import { momentsOf } from './moments.js';
import { sumSpins } from './spin-sums.js';
import { channelOf, shellOfRows, type SumState } from './state.js';

/** The share of the spectral weight that may lie outside a real-frequency window unremarked. */
const MISSING_WEIGHT = 1e-3;

/** Σ_p weights[p] · row p. */
function weightedRow(rows: Float64Array, weights: Float64Array): Float64Array {
  const sum = new Float64Array(rows.length / weights.length);
  weights.forEach((weight, point) => {
    for (let i = 0; i < sum.length; i++) sum[i] += weight * rows[point * sum.length + i];
  });
  return sum;
}

/** The occupations from X = Σ_p w_p G(z_p) and the coefficient of 1/z in G. */
function occupied({ axis }: Contour, x: Matrix, norm: Matrix): Matrix {
  return axis === 'imaginary' ? x.add(x.adjoint()).add(norm.scale(0.5)) : x.sub(x.adjoint()).scale({ re: 0, im: 0.5 });
}

function occupiedTrace(contour: Contour, row: Float64Array, norm: number): number {
  return occupied(contour, new Matrix(1, 1, row.slice(0, 2)), Matrix.diagonal([norm])).re(0, 0);
}

function checkWindow({ lattice, mesh }: SumState, contour: Contour, sums: Float64Array[]): void {
  if (contour.axis !== 'real' || mesh.kind !== 'reFreq') return;
  const everywhere = new Float64Array(mesh.size).fill(mesh.delta / Math.PI);
  const found = sums.reduce((sum, rows) => sum - weightedRow(rows, everywhere)[1], 0);
  const missing = 1 - found / sums.reduce((sum, _, spin) => sum + lattice.capacity(spin), 0);
  if (Math.abs(missing) <= MISSING_WEIGHT) return;
  warn(
    `The real-frequency mesh holds ${(100 * (1 - missing)).toFixed(1)}% of the spectral weight, so occupations from it are approximate. ` +
      'Widen or refine the mesh, or use Matsubara frequencies.',
  );
}

/** N = Σ_σ Σ_k w_k Tr G(k, τ = 0⁻): the electrons in the window. */
export async function totalDensity(state: SumState, contour: Contour, task: Task, isQuiet = false): Promise<number> {
  const sums = await sumSpins(state, contour.rows, { trace: true, local: false }, task);
  if (!isQuiet) checkWindow(state, contour, sums);
  return sums.reduce(
    (sum, rows, spin) => sum + occupiedTrace(contour, weightedRow(rows, contour.weights), state.lattice.capacity(spin)),
    0,
  );
}

/** n_ab = G_loc,ab(τ = 0⁻) of each correlated shell and spin, in the local frame. */
export async function localDensities(state: SumState, contour: Contour, task: Task): Promise<BlockMatrices[]> {
  const { lattice } = state;
  const sums = await sumSpins(state, contour.rows, { trace: contour.axis === 'real', local: true }, task);
  checkWindow(state, contour, sums);
  const densities = lattice.dims.map((): BlockMatrices => ({}));
  for (const [spin, name] of lattice.spins.entries()) {
    const { overlap } = await momentsOf(lattice, spin, task);
    const row = weightedRow(sums[spin], contour.weights);
    lattice.dims.forEach((dim, shell) => {
      densities[shell][name] = occupied(
        contour,
        new Matrix(dim, dim, shellOfRows(lattice, row, shell)),
        overlap[shell],
      );
    });
  }
  return densities;
}

/** N(k) = G(k, τ = 0⁻) on the bands, as [spin][k]. */
export async function bandDensities(state: SumState, contour: Contour, task: Task): Promise<Matrix[][]> {
  const densities: Matrix[][] = [];
  for (const [spin, rows] of contour.rows.entries()) {
    const sums = await sumOverFrequencies(await channelOf(state, spin, rows, task, true), contour.weights, task);
    densities.push(
      sums.map((data, k) => {
        const bands = state.lattice.bands(k, spin);
        return occupied(contour, new Matrix(bands, bands, data), Matrix.identity(bands));
      }),
    );
  }
  return densities;
}

/** From a user's matrices on the bands, by the name of the spin, to [spin][k]. */
export function checkBandMatrices(
  what: string,
  lattice: Lattice,
  given: Record<string, readonly Matrix[]>,
): (readonly Matrix[])[] {
  return lattice.spins.map((name, spin) => {
    const list = given?.[name];
    const fits = (matrix: unknown, k: number): boolean =>
      matrix instanceof Matrix && matrix.rows === lattice.bands(k, spin);
    if (Array.isArray(list) && list.length === lattice.points.nK && list.every(fits)) return list;
    throw new ArgumentError(`${what} must hold a matrix on the bands for each k-point, but '${name}' does not fit`);
  });
}

/** Σ_σ Σ_k w_k Tr[H(k) N(k)] in eV, from the equation of motion Tr[H G] = z Tr G − bands − Tr[Σ P G P†]. */
export async function bandEnergy(state: SumState, contour: Contour, task: Task): Promise<number> {
  const { lattice } = state;
  const length = rowLength(lattice.dims);
  const transposed = transposedOffsets(lattice.dims);
  const sums = await sumSpins(state, contour.rows, { trace: true, local: true }, task, []);
  checkWindow(state, contour, sums);
  let energy = 0;
  for (const [spin, g] of sums.entries()) {
    const { rows } = await channelOf(state, spin, contour.rows[spin], task);
    const capacity = lattice.capacity(spin);
    const sum = new Float64Array(2);
    contour.weights.forEach((weight, point) => {
      const term = [-capacity, 0];
      transposed.forEach((offset, e) => {
        const [a, b, sign] = [point * length + 2 * e, point * length + offset, e === 0 ? 1 : -1];
        term[0] += sign * (rows[a] * g[b] - rows[a + 1] * g[b + 1]);
        term[1] += sign * (rows[a] * g[b + 1] + rows[a + 1] * g[b]);
      });
      term.forEach((value, part) => (sum[part] += weight * value));
    });
    energy += occupiedTrace(contour, sum, (await momentsOf(lattice, spin, task)).trace);
  }
  return energy;
}
