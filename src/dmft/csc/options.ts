import type { PlovaspConfig } from '../../formats/plovasp/config.js';
import type { SumkDFT } from '../../sumk/sumk-dft.js';
import { TASK_OPTIONS, type TaskOptions } from '../../support/task.js';
import type { DmftOptions } from '../options.js';

/** One turn of DFT and DMFT. Energies are in eV per cell. */
export interface CscCycle {
  mu: number;
  /** From OSZICAR; NaN if it held none yet. */
  dftEnergy: number;
  /** Σ_k w_k Tr[H ΔN]. */
  bandCorrection: number;
  /** ⟨H_int⟩ less the double counting. */
  correlationEnergy: number;
  /** The sum of those three. */
  totalEnergy: number;
  /** The electrons of each inequivalent shell. */
  occupations: number[];
}

/** What is handed on to `runDmft`. */
export const PASSED_ON: readonly (keyof DmftOptions & keyof CscOptions)[] = [
  'solver',
  'interaction',
  'doubleCounting',
  'doubleCountingDensity',
  'mixing',
  'mixingFactor',
  'magnetic',
  'splitting',
];

export interface CscOptions
  extends
    Pick<
      DmftOptions,
      | 'solver'
      | 'interaction'
      | 'doubleCounting'
      | 'doubleCountingDensity'
      | 'mixing'
      | 'mixingFactor'
      | 'magnetic'
      | 'splitting'
    >,
    TaskOptions {
  /** The program and its arguments, such as ['mpirun', '-np', '16', 'vasp_std']. No shell reads them. */
  command: readonly string[];
  /** Where VASP runs. Default: the working folder. */
  folder?: string;
  /** PLOVasp's settings, or their file within `folder`. Default 'plo.cfg'. */
  plo?: string | PlovaspConfig;
  /** Within `folder`. Default 'vasp.h5'. */
  archive?: string;
  /** In 1/eV. Default 40. */
  beta?: number;
  nIw?: number;
  /** The most cycles of this call. Default 20. */
  cycles?: number;
  /** DMFT iterations in the first cycle (default 5) and in each later one (default 1). */
  firstIterations?: number;
  iterations?: number;
  /** VASP steps in a cycle. Σ stays fixed over them, and μ and GAMMA follow each. Default 1. */
  dftSteps?: number;
  /** It has converged when two cycles in a row change the total energy (eV) and each shell's charge by less. Default 1e-3. */
  tolerance?: number;
  /** The seconds that one VASP step may take. Default 3600. */
  timeout?: number;
  /** The seconds that VASP has to end after STOPCAR. Default: `timeout`. */
  stopTimeout?: number;
  /** Whose turn it is while vasp.lock exists. Default 'vasp'. */
  lockHolder?: 'vasp' | 'dmft';
  /** Goes on from the Σ, blocks and cycles of the archive's newest run, and keeps GAMMA. */
  resume?: boolean;
  /** The `threshold` of `analyseBlockStructure`, which VASP's projections often need raised. */
  blockThreshold?: number;
  /** Chooses the blocks and the basis, once. Default: `sk.analyseBlockStructure()`. */
  prepare?: (sk: SumkDFT) => unknown;
  onCycle?: (cycle: CscCycle, number: number) => void;
}

export const CSC_OPTIONS: readonly (keyof CscOptions)[] = [
  ...PASSED_ON,
  ...TASK_OPTIONS,
  'command',
  'folder',
  'plo',
  'archive',
  'beta',
  'nIw',
  'cycles',
  'firstIterations',
  'iterations',
  'dftSteps',
  'tolerance',
  'timeout',
  'stopTimeout',
  'lockHolder',
  'resume',
  'blockThreshold',
  'prepare',
  'onCycle',
];
