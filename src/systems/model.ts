import type { Matrix } from '../linalg/matrix.js';
import type { Mat3, Vec3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { checkFinite } from '../support/options.js';
import type { KPath } from './k-path.js';
import { LatticeOperator } from './operator.js';
import type { PointGroup, TensorKind } from './symmetry/point-group.js';
import type { CrystalStructure } from './symmetry/structure.js';

/**
 * 'I': Bloch sums carry exp(ik·(R + τ_n − τ_m)), and positions are measured from the orbitals' centres τ.
 * 'II': they carry exp(ik·R), and positions are measured from the cell's origin, as in Wannier90.
 */
export type PhaseConvention = 'I' | 'II';

/** H(k) given as a function of the reduced k-point, with its Cartesian gradient in eV·Å. */
export interface Continuum {
  hamiltonian(k: Vec3): Matrix;
  gradient(k: Vec3): Matrix[];
}

/** The data behind a `System`. */
export interface Model {
  /** Rows are the lattice vectors, in Å. */
  lattice: Mat3;
  periodic: [boolean, boolean, boolean];
  /** One per orbital, Cartesian, in Å. */
  centres: Vec3[];
  /** From where the matrices that hold r measure it. */
  convention: PhaseConvention;
  /** By the names of `MATRIX_KINDS`, or the user's own. Degeneracy weights and replicas are folded in. */
  matrices: Map<string, LatticeOperator>;
  /** Present in a k·p model, whose matrix H is then empty. */
  continuum?: Continuum;
  /** The orbitals come from a DFT code, so taking them as points is an approximation. */
  abInitio?: boolean;
  /** No file gave the centres, so they were put at the origin. */
  centresUnknown?: boolean;
  labels?: string[];
  /** The lines of the projections block of the `.win`. */
  projections?: string[];
  fermiEnergy?: number;
  frozenWindow?: [number, number];
  path?: KPath;
  structure?: CrystalStructure;
  symmetry?: PointGroup;
}

export interface MatrixKind extends TensorKind {
  readonly hermitian: boolean;
  /** The Wannier90 files that it comes from. */
  readonly source: string;
}

/** With r_m = r − τ_m on the bra's side and r_n = r − R − τ_n on the ket's (τ = 0 in convention II). */
export const MATRIX_KINDS: ReadonlyMap<string, MatrixKind> = new Map<string, MatrixKind>([
  /* H */ ['H', { indices: [], timeReversal: 1, hermitian: true, source: '.eig' }],
  /* r_n */ ['A', { indices: ['polar'], timeReversal: 1, hermitian: true, source: '.mmn' }],
  /* H r_n */ ['B', { indices: ['polar'], timeReversal: 1, hermitian: false, source: '.mmn' }],
  /* i r_m × H r_n */ ['C', { indices: ['axial'], timeReversal: -1, hermitian: true, source: '.uHu' }],
  /* i r_m × r_n */ ['O', { indices: ['axial'], timeReversal: -1, hermitian: true, source: '.uIu' }],
  /* {r_m, r_n}/2 */ ['G', { indices: ['polar', 'polar'], timeReversal: 1, hermitian: true, source: '.uIu' }],
  /* σ */ ['S', { indices: ['axial'], timeReversal: -1, hermitian: true, source: '.spn' }],
  /* σ H */ ['SH', { indices: ['axial'], timeReversal: -1, hermitian: false, source: '.spn' }],
  /* σ r_n */ ['SR', { indices: ['axial', 'polar'], timeReversal: -1, hermitian: false, source: '.spn and .mmn' }],
  /* σ H r_n */ ['SHR', { indices: ['axial', 'polar'], timeReversal: -1, hermitian: false, source: '.spn and .mmn' }],
  /* σ r_n */ ['SA', { indices: ['axial', 'polar'], timeReversal: -1, hermitian: false, source: '.sIu' }],
  /* σ H r_n */ ['SHA', { indices: ['axial', 'polar'], timeReversal: -1, hermitian: false, source: '.sHu' }],
]);

/** The matrix of that name, or an error that says how to get it. */
export function requireMatrix(model: Model, name: string, caller: string): LatticeOperator {
  const found = model.matrices.get(name);
  if (found) return found;
  const kind = MATRIX_KINDS.get(name);
  const byHand = name === 'S' ? 'setSpinPairs, setSpinFromCode or setSpin' : 'setRMat';
  const remedy = kind
    ? `It comes from Wannier90's ${kind.source} beside the gauge (.chk or _u.mat), or from ${byHand}.`
    : `It has ${[...model.matrices.keys()].join(', ')}.`;
  throw new ArgumentError(`${caller}: the system has no ${name === 'S' ? 'spin ' : ''}matrix ${name}. ${remedy}`);
}

export function fermiEnergyOf(caller: string, model: Model, given: number | undefined): number {
  const value = given ?? model.fermiEnergy;
  if (value === undefined)
    throw new ArgumentError(`${caller} needs a fermiEnergy, since the system has none of its own`);
  return checkFinite('fermiEnergy', value);
}

export function requireLattice(model: Model, caller: string): void {
  if (model.continuum) throw new ArgumentError(`${caller} needs a lattice model, and this is a k·p model`);
}

/** A model of point orbitals with the Hamiltonian `hamiltonian`. */
export function pointModel(lattice: Mat3, centres: Vec3[], hamiltonian?: LatticeOperator): Model {
  const matrices = new Map([['H', hamiltonian ?? new LatticeOperator(centres.length)]]);
  return { lattice, centres, periodic: [true, true, true], convention: 'I', matrices };
}
