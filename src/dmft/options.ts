import type { BlockGf } from '../gf/block-gf.js';
import type { Interaction } from '../impurity/interaction/interaction.js';
import type { SpinOrder } from '../impurity/orbitals.js';
import type { ImpuritySolver } from '../impurity/solver.js';
import type { DoubleCounting, DoubleCountingFormula } from '../sumk/double-counting.js';
import { TASK_OPTIONS, type TaskOptions } from '../support/task.js';

export const USUAL_MIXING_FACTOR = 0.8;

/** One value for all inequivalent shells, or one for each. */
export type PerShell<T> = T | readonly T[];

/** Where an earlier run left off. A `DmftResult` is one. */
export interface DmftStart {
  sigma: readonly BlockGf[];
  doubleCounting: readonly DoubleCounting[];
  mu: number;
  /** Whether that run let the spins differ, which the next one then does by default. */
  magnetic?: boolean;
  /** The solver calls made so far, so that the next ones get fresh random numbers. */
  solverCalls?: number;
}

export interface DmftOptions extends TaskOptions {
  solver: PerShell<ImpuritySolver>;
  interaction: PerShell<Interaction>;
  /** A formula, which takes the interaction's U and J, or a potential in eV. Needed unless it cannot matter. */
  doubleCounting?: PerShell<'none' | DoubleCountingFormula | number>;
  /** The occupation in that formula: the impurity's at each iteration (the default), or the DFT's throughout. */
  doubleCountingDensity?: 'impurity' | 'dft';
  /** The most iterations, those of a resumed run included. Default 20. */
  iterations?: number;
  /** On the change of Σ beyond its noise, in eV. Default 1e-4. */
  tolerance?: number;
  /** Default true. False always does all iterations. */
  stopWhenConverged?: boolean;
  /** Default 'anderson'. */
  mixing?: 'anderson' | 'linear';
  /** The share of the new Σ that a step takes, up to 1. Default 0.8. */
  mixingFactor?: number;
  /** The first Σ: the Hartree–Fock field of the DFT density (the default), zero, or an earlier run's. */
  start?: 'hartree' | 'zero' | DmftStart;
  /**
   * Lets the two spins differ. Default: only with a spin-polarised archive, a field, a `splitting` or a magnetic `start`.
   * With spin-orbit coupling, false averages over time reversal even if the DFT has that symmetry only roughly.
   */
  magnetic?: boolean;
  /** Lowers spin up against spin down by this much in the first Σ, in eV, to start a magnetic order. */
  splitting?: PerShell<number>;
  /** Holds μ at this value, in eV, in place of the filling. */
  mu?: number;
  /** With spin-orbit coupling, the order of a shell's rows. Default: the DFT code's. */
  spinOrder?: SpinOrder;
  /** The DFT total energy in eV, which `energies.total` then includes. */
  dftEnergy?: number;
  /** The archive that keeps the iterations. Default: the `SumkDFT`'s own. False keeps none. */
  archive?: string | false;
  /** Default 'dmft'. */
  group?: string;
  /** Default true: a stored run with the very same settings goes on from its last iteration. */
  resume?: boolean;
}

export const DMFT_OPTIONS: readonly (keyof DmftOptions)[] = [
  'solver',
  'interaction',
  'doubleCounting',
  'doubleCountingDensity',
  'iterations',
  'tolerance',
  'stopWhenConverged',
  'mixing',
  'mixingFactor',
  'start',
  'magnetic',
  'splitting',
  'mu',
  'spinOrder',
  'dftEnergy',
  'archive',
  'group',
  'resume',
  ...TASK_OPTIONS,
];
