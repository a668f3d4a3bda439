import { checkOptions } from '../support/options.js';
import { type Task, TASK_OPTIONS, type TaskOptions, withTask } from '../support/task.js';
import type { KPointsLike } from '../systems/checks.js';
import { SumkBlocks } from './blocks.js';
import {
  DENSITY_CORRECTION_OPTIONS,
  type DensityCorrection,
  densityCorrection,
  type DensityCorrectionOptions,
} from './density-correction.js';
import { KSUM_OPTIONS, type KSumOptions } from './options.js';
import {
  bandOccupations,
  CHARGE_OPTIONS,
  type PartialCharges,
  partialCharges,
  type PartialChargesOptions,
} from './spectra/charges.js';
import {
  CONTOUR_OPTIONS,
  type SpectralContours,
  spectralContours,
  type SpectralContoursOptions,
} from './spectra/contours.js';
import { type DensityOfStates, densityOfStates, type DensityOfStatesOptions, DOS_OPTIONS } from './spectra/dos.js';
import {
  SPECTRAL_FUNCTION_OPTIONS,
  type SpectralFunction,
  spectralFunction,
  type SpectralFunctionOptions,
} from './spectra/path.js';
import type { SumState } from './state.js';
import {
  TRANSPORT_OPTIONS,
  type TransportDistribution,
  transportDistribution,
  type TransportOptions,
} from './transport/distribution.js';
import {
  TRANSPORT_FUNCTION_OPTIONS,
  type TransportFunction,
  transportFunction,
  type TransportFunctionOptions,
} from './transport/function.js';
import { type InverseMass, inverseMass } from './transport/inverse-mass.js';

/** The part of `SumkDFT` that turns Σ into spectra, charges and transport. */
export abstract class SumkTools extends SumkBlocks {
  /**
   * Checks the options, fixes the state and runs one sum as a task.
   * @internal
   */
  async sum<T, O extends KSumOptions>(
    name: string,
    options: O,
    known: readonly (keyof O & string)[],
    work: (state: SumState, task: Task) => Promise<T>,
  ): Promise<T> {
    checkOptions(name, options, known);
    const state = this.state(options);
    return withTask(name, options, (task) => work(state, task));
  }

  /** A(ω) = −Im Σ_k w_k Tr G(k, ω + iη) / π, in all and on shells and orbitals. */
  densityOfStates(options: DensityOfStatesOptions = {}): Promise<DensityOfStates> {
    return this.sum('densityOfStates', options, DOS_OPTIONS, (state, task) => densityOfStates(state, options, task));
  }

  /** A(k, ω) along a path, with the DFT bands. */
  spaghettis(options: SpectralFunctionOptions = {}): Promise<SpectralFunction> {
    return this.sum('spaghettis', options, SPECTRAL_FUNCTION_OPTIONS, (state, task) =>
      spectralFunction(state, options, task),
    );
  }

  /** A(k, ω) on a plane at fixed energies; by default the Fermi surface. */
  spectralContours(options: SpectralContoursOptions = {}): Promise<SpectralContours> {
    return this.sum('spectralContours', options, CONTOUR_OPTIONS, (state, task) =>
      spectralContours(state, options, task),
    );
  }

  /** The density matrices of all shells that the archive can project on. */
  partialCharges(options: PartialChargesOptions = {}): Promise<PartialCharges> {
    return this.sum('partialCharges', options, CHARGE_OPTIONS, (state, task) => partialCharges(state, options, task));
  }

  /** The occupation of each DFT band, from 0 to 1, by ascending energy: [spin][k][band]. */
  occupations(options: KSumOptions = {}): Promise<Record<string, number[][]>> {
    return this.sum('occupations', options, KSUM_OPTIONS, bandOccupations);
  }

  /** Γ(ω, Ω) of the Kubo formula, which `conductivityAndSeebeck` integrates. */
  transportDistribution(options: TransportOptions = {}): Promise<TransportDistribution> {
    return this.sum('transportDistribution', options, TRANSPORT_OPTIONS, (state, task) =>
      transportDistribution(state, options, task),
    );
  }

  /** Φ(ε) of the DFT bands, with no Σ. */
  async transportFunction(options: TransportFunctionOptions = {}): Promise<TransportFunction> {
    checkOptions('transportFunction', options, TRANSPORT_FUNCTION_OPTIONS);
    const state = this.state({ mu: options.mu, withSigma: false });
    return withTask('transportFunction', options, (task) => transportFunction(state, options, task));
  }

  /** The inverse effective mass of a Wannier model's DFT bands at reduced k-points, in 1/m_e. */
  async inverseMass(kpoints: KPointsLike, options: TaskOptions = {}): Promise<InverseMass> {
    checkOptions('inverseMass', options, TASK_OPTIONS);
    return withTask('inverseMass', options, (task) => inverseMass(this.lattice, kpoints, task));
  }

  /** Writes the density matrix on the bands for the DFT code's next step, and returns it with the change of the band energy. */
  calcDensityCorrection(options: DensityCorrectionOptions = {}): Promise<DensityCorrection> {
    return this.sum('calcDensityCorrection', options, DENSITY_CORRECTION_OPTIONS, (state, task) =>
      densityCorrection(state, this.path, options, task),
    );
  }
}
