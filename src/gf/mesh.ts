import { checkChoice, checkInteger, checkOptions, checkPositive, checkRange } from '../support/options.js';

export type Statistic = 'Fermion' | 'Boson';

const MAX_POINTS = 1e8;

function checkStatistic(value: unknown): Statistic {
  return checkChoice<Statistic>('statistic', value ?? 'Fermion', ['Fermion', 'Boson']);
}

/** ω_n in eV: (2n + 1)π/β for fermions, 2nπ/β for bosons. */
export function matsubaraFrequency(n: number, beta: number, statistic: Statistic): number {
  return ((2 * n + (statistic === 'Fermion' ? 1 : 0)) * Math.PI) / beta;
}

/** Whether two parameters of meshes agree to rounding. */
export function sameNumber(a: number, b: number): boolean {
  return Math.abs(a - b) <= 1e-12 * Math.max(Math.abs(a), Math.abs(b));
}

/** Whether two meshes belong to one temperature and one statistic. */
export function sameEnsemble(
  a: { beta: number; statistic: Statistic },
  b: { beta: number; statistic: Statistic },
): boolean {
  return sameNumber(a.beta, b.beta) && a.statistic === b.statistic;
}

/** The part of a mesh's description that every imaginary-axis mesh shares. */
function describeEnsemble(mesh: { beta: number; statistic: Statistic }): string {
  return `beta: ${mesh.beta}${mesh.statistic === 'Boson' ? ", statistic: 'Boson'" : ''}`;
}

function evenlySpaced(from: number, to: number, count: number): Float64Array {
  return new Float64Array(count).map((_, i) => (i === 0 ? from : (from * (count - 1 - i) + to * i) / (count - 1)));
}

/**
 * Matsubara frequencies in rising order: n = −nIw … nIw − 1 for fermions, and n = −(nIw − 1) … nIw − 1 for bosons.
 * Points i and size − 1 − i have opposite frequencies.
 */
export class MeshImFreq {
  readonly kind = 'imFreq' as const;
  /** Inverse temperature in 1/eV. */
  readonly beta: number;
  /** The number of frequencies that are not negative. */
  readonly nIw: number;
  readonly statistic: Statistic;
  readonly size: number;
  /** ω_n of each point, in eV. */
  readonly values: Float64Array;

  constructor(options: { beta: number; nIw?: number; statistic?: Statistic }) {
    checkOptions('MeshImFreq', options, ['beta', 'nIw', 'statistic']);
    this.beta = checkPositive('beta', options.beta);
    this.nIw = checkInteger('nIw', options.nIw ?? 1025, 1, MAX_POINTS);
    this.statistic = checkStatistic(options.statistic);
    this.size = 2 * this.nIw - (this.statistic === 'Boson' ? 1 : 0);
    const first = this.nIw - this.size;
    this.values = new Float64Array(this.size).map((_, i) => matsubaraFrequency(first + i, this.beta, this.statistic));
  }

  /** The point that holds ω_n. */
  indexOf(n: number): number {
    const first = this.nIw - this.size;
    return checkInteger('the Matsubara index', n, first, this.nIw - 1) - first;
  }

  equals(other: unknown): boolean {
    return other instanceof MeshImFreq && sameEnsemble(this, other) && this.nIw === other.nIw;
  }

  toString(): string {
    return `MeshImFreq({ ${describeEnsemble(this)}, nIw: ${this.nIw} })`;
  }
}

/** Evenly spaced real frequencies, both ends of the window included. */
export class MeshReFreq {
  readonly kind = 'reFreq' as const;
  /** The lowest and highest frequency, in eV. */
  readonly window: readonly [number, number];
  readonly nW: number;
  readonly size: number;
  /** The spacing, in eV. */
  readonly delta: number;
  /** ω of each point, in eV. */
  readonly values: Float64Array;

  constructor(options: { window: readonly number[]; nW: number }) {
    checkOptions('MeshReFreq', options, ['window', 'nW']);
    const [low, high] = checkRange('window', options.window);
    this.window = [low, high];
    this.size = this.nW = checkInteger('nW', options.nW, 2, MAX_POINTS);
    this.delta = (high - low) / (this.nW - 1);
    this.values = evenlySpaced(low, high, this.nW);
  }

  equals(other: unknown): boolean {
    if (!(other instanceof MeshReFreq) || this.nW !== other.nW) return false;
    return this.window.every((end, i) => Math.abs(end - other.window[i]) <= 1e-9 * this.delta);
  }

  toString(): string {
    return `MeshReFreq({ window: [${this.window.join(', ')}], nW: ${this.nW} })`;
  }
}

/** Evenly spaced imaginary times from 0⁺ to β⁻, both included. */
export class MeshImTime {
  readonly kind = 'imTime' as const;
  readonly beta: number;
  readonly nTau: number;
  readonly statistic: Statistic;
  readonly size: number;
  /** The spacing, in 1/eV. */
  readonly delta: number;
  /** τ of each point, in 1/eV. */
  readonly values: Float64Array;

  constructor(options: { beta: number; nTau: number; statistic?: Statistic }) {
    checkOptions('MeshImTime', options, ['beta', 'nTau', 'statistic']);
    this.beta = checkPositive('beta', options.beta);
    this.size = this.nTau = checkInteger('nTau', options.nTau, 2, MAX_POINTS);
    this.statistic = checkStatistic(options.statistic);
    this.delta = this.beta / (this.nTau - 1);
    this.values = evenlySpaced(0, this.beta, this.nTau);
  }

  equals(other: unknown): boolean {
    return other instanceof MeshImTime && sameEnsemble(this, other) && this.nTau === other.nTau;
  }

  toString(): string {
    return `MeshImTime({ ${describeEnsemble(this)}, nTau: ${this.nTau} })`;
  }
}

/**
 * Legendre orders l = 0 … nL − 1, with G(τ) = Σ_l √(2l + 1) P_l(2τ/β − 1) G_l / β
 * (Boehnke et al., Phys. Rev. B 84, 075145).
 */
export class MeshLegendre {
  readonly kind = 'legendre' as const;
  readonly beta: number;
  readonly nL: number;
  readonly statistic: Statistic;
  readonly size: number;
  /** l of each point. */
  readonly values: Float64Array;

  constructor(options: { beta: number; nL: number; statistic?: Statistic }) {
    checkOptions('MeshLegendre', options, ['beta', 'nL', 'statistic']);
    this.beta = checkPositive('beta', options.beta);
    this.size = this.nL = checkInteger('nL', options.nL, 1, 10_000);
    this.statistic = checkStatistic(options.statistic);
    this.values = new Float64Array(this.nL).map((_, l) => l);
  }

  equals(other: unknown): boolean {
    return other instanceof MeshLegendre && sameEnsemble(this, other) && this.nL === other.nL;
  }

  toString(): string {
    return `MeshLegendre({ ${describeEnsemble(this)}, nL: ${this.nL} })`;
  }
}
