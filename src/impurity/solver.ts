/** The one interface of all impurity solvers. */
import type { BlockGf } from '../gf/block-gf.js';
import type { MeshImFreq, MeshReFreq } from '../gf/mesh.js';
import type { Matrix } from '../linalg/matrix.js';
import type { TaskOptions } from '../support/task.js';
import type { Interaction } from './interaction/interaction.js';
import type { ImpurityOrbitals, SpinOrder } from './orbitals.js';

/** The impurity with G⁻¹(iω) = iω − levels − Δ(iω) − Σ(iω). */
export interface ImpurityProblem extends TaskOptions {
  /** In eV, with −μ and the double counting in them. */
  levels: Readonly<Record<string, Matrix>>;
  /** The hybridisation Δ on a Matsubara mesh. It must vanish at high frequency. */
  delta: BlockGf;
  interaction: Interaction;
  /** What the orbitals are. By default the blocks' names give the spin. */
  orbitals?: ImpurityOrbitals;
  /** In place of `orbitals`, for blocks that mix the spins: how their rows are ordered. */
  spinOrder?: SpinOrder;
  /** Selects one of the independent random sequences of the solver's seed. Default 0. */
  stream?: number;
  /** @internal In a DMFT loop, the Σ from which the lattice made `delta`. */
  latticeSigma?: BlockGf<MeshImFreq>;
}

/** One standard deviation. In a complex number, `re` and `im` hold the errors of the two parts. NaN is unknown. */
export interface ImpurityErrors {
  sigma: BlockGf<MeshImFreq>;
  density: Record<string, Matrix>;
  interactionEnergy: number;
}

export interface ImpuritySolution {
  g: BlockGf<MeshImFreq>;
  sigma: BlockGf<MeshImFreq>;
  /** n_ab = ⟨c†_b c_a⟩ of each block. */
  density: Record<string, Matrix>;
  /** ⟨H_int⟩ in eV. */
  interactionEnergy: number;
  /** ⟨n_a n_b⟩ between the flavours, numbered block by block, from a solver that measures it. */
  pairOccupations?: Matrix;
  /** Σ on the real axis, from a solver that has it. */
  sigmaReal?: BlockGf<MeshReFreq>;
  /** From a statistical solver. */
  errors?: ImpurityErrors;
  /** False if an iteration inside the solver did not converge. */
  converged?: boolean;
}

export interface ImpuritySolver {
  /** The solver's name, and all that its results depend on. A stored run resumes only with the same settings. */
  readonly settings: Readonly<Record<string, string | number | boolean>>;
  solve(problem: ImpurityProblem): Promise<ImpuritySolution>;
}
