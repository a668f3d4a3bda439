/** The real energies that a spectrum is wanted at, and Σ on them. */
import { MeshReFreq } from '../../gf/mesh.js';
import { ArgumentError } from '../../support/errors.js';
import { checkRange, describe } from '../../support/options.js';
import { rowLength } from '../engine/rows.js';
import { KSUM_OPTIONS, type KSumOptions } from '../options.js';
import { meshRows, type SumState } from '../state.js';

export interface RealAxisOptions extends KSumOptions {
  /** Default: the `SumkDFT`'s own. On another one, which must lie inside it, Σ is interpolated linearly. */
  mesh?: MeshReFreq;
  /** Keeps the energies of the mesh from the first to the second, in eV. */
  energyRange?: readonly [number, number];
}

export const REAL_AXIS_OPTIONS: readonly (keyof RealAxisOptions)[] = [...KSUM_OPTIONS, 'mesh', 'energyRange'];

export interface RealAxis {
  /** Its `broadening` is the one to use; its mesh is that of Σ. */
  state: SumState;
  /** In eV, from μ. */
  energies: Float64Array;
}

/** In steps of the mesh. */
const ROUNDING = 1e-7;

export function checkRealSigma({ sigma, mesh }: SumState): void {
  if (!sigma || mesh.kind === 'reFreq') return;
  throw new ArgumentError(
    `Σ is on ${mesh}, but real energies are needed. Continue it with maxEnt or pade, then call setMesh(sigma.mesh) and putSigma; or pass { withSigma: false }.`,
  );
}

export function realAxis(state: SumState, options: RealAxisOptions): RealAxis {
  checkRealSigma(state);
  const mesh = options.mesh ?? state.mesh;
  if (!(mesh instanceof MeshReFreq)) {
    throw new ArgumentError(
      `A spectrum needs real energies: pass { mesh: new MeshReFreq({ window: [-4, 4], nW: 801 }) }. Found ${options.mesh ? describe(mesh) : String(mesh)}`,
    );
  }
  const [low, high] =
    options.energyRange === undefined ? [-Infinity, Infinity] : checkRange('energyRange', options.energyRange, true);
  const slack = ROUNDING * mesh.delta;
  const energies = mesh.values.filter((energy) => energy >= low - slack && energy <= high + slack);
  if (energies.length === 0) throw new ArgumentError(`No energy of ${mesh} lies from ${low} to ${high} eV`);
  return { state: { ...state, broadening: options.broadening ?? 2 * mesh.delta }, energies };
}

/** The rows [ω + iη, Σ(ω) − dc] of a spin at any energies. Between the points of its mesh, Σ is linear. */
export function rowsAt({ state, energies }: RealAxis, spin: number): Float64Array {
  const length = rowLength(state.lattice.dims);
  const rows = new Float64Array(length * energies.length);
  const { mesh } = state;
  const known = state.sigma && mesh.kind === 'reFreq' ? { rows: meshRows(state, spin), step: mesh.delta } : undefined;
  energies.forEach((energy, i) => {
    rows[i * length] = energy;
    rows[i * length + 1] = state.broadening;
    if (!known) return;
    const place = (energy - mesh.values[0]) / known.step;
    if (!(place > -ROUNDING && place < mesh.size - 1 + ROUNDING))
      throw new ArgumentError(`Σ is needed at ${Number(energy.toPrecision(6))} eV, but is known only on ${mesh}`);
    const isOnMesh = Math.abs(place - Math.round(place)) < ROUNDING;
    const [below, above] = isOnMesh ? [Math.round(place), Math.round(place)] : [Math.floor(place), Math.ceil(place)];
    for (let e = 2; e < length; e++) {
      const first = known.rows[below * length + e];
      rows[i * length + e] = first + (place - below) * (known.rows[above * length + e] - first);
    }
  });
  return rows;
}

/** The Fermi function; a step if there is no temperature. */
export function fermi(energy: number, beta: number | undefined): number {
  return beta === undefined ? (1 - Math.sign(energy)) / 2 : 1 / (1 + Math.exp(beta * energy));
}
