import { ArgumentError, NumericalError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkInteger, checkOptions, checkPositive } from '../../support/options.js';
import { Random } from '../../support/random.js';
import { withTask } from '../../support/task.js';
import { checkProblem, type CheckedProblem } from '../problem.js';
import type { ImpurityProblem, ImpuritySolver } from '../solver.js';
import { binCorrelation, jackknife, symmetrise } from './estimates.js';
import { largestOffDiagonal, nodeCount, segmentModel } from './model.js';
import { symmetries } from './permutations.js';
import { sample } from './sampling.js';
import { segmentSolution, type SegmentSolution } from './solution.js';

export interface SegmentSolverOptions {
  /** Measurements, of all chains together. Default 100 000. */
  cycles?: number;
  /** Default 1. */
  seed?: number;
  /** Moves between two measurements. Default: three times the total order, and at least 100. */
  cycleLength?: number;
  /** Cycles of each chain before it measures. Default: a twentieth of its share, and at least 1000. */
  warmupCycles?: number;
  /** Markov chains, of which each worker runs one at a time. Default: from `cycles`, so 8 for 100 000 and 32 for a million. */
  chains?: number;
  /** Legendre coefficients to measure. Default 40. */
  nL?: number;
  /** The largest off-diagonal element of the levels or Δ that may be left out, in eV. Default 1e-3. */
  offDiagonalTolerance?: number;
  /** Averages over spin-orbitals that the problem does not tell apart. Default true. */
  symmetrise?: boolean;
}

/** Off-diagonal elements below this, in eV, are the rounding of printed DFT data, and get no warning. */
const ROUNDING = 1e-5;
const SLOW_CORRELATION = 0.7;

/**
 * It does not follow the machine, so that a seed gives the same numbers on all. A longer run has both longer chains,
 * which a slow one needs, and more of them for more workers.
 */
function usualChains(cycles: number): number {
  return 2 ** Math.min(10, Math.max(1, Math.floor(Math.log2(Math.sqrt(cycles) / 30))));
}

/**
 * Continuous-time hybridisation-expansion Monte Carlo in the segment picture (Gull et al., Rev. Mod. Phys. 83, 349).
 * It is exact, within its error bars, for a density-density interaction and a diagonal hybridisation.
 */
export class SegmentSolver implements ImpuritySolver {
  readonly settings: Readonly<Required<SegmentSolverOptions> & { solver: string }>;
  private warnedAbout = ROUNDING / 2;

  constructor(options: SegmentSolverOptions = {}) {
    checkOptions(
      'SegmentSolver',
      options,
      ['cycles', 'seed', 'cycleLength', 'warmupCycles', 'chains', 'nL', 'offDiagonalTolerance'],
      ['symmetrise'],
    );
    const cycles = checkInteger('cycles', options.cycles ?? 100_000, 1);
    const chains = checkInteger('chains', options.chains ?? usualChains(cycles), 1, 100_000);
    this.settings = {
      solver: 'segment',
      cycles,
      chains,
      seed: checkInteger('seed', options.seed ?? 1),
      cycleLength: options.cycleLength === undefined ? 0 : checkInteger('cycleLength', options.cycleLength, 1, 1e8),
      warmupCycles: checkInteger(
        'warmupCycles',
        options.warmupCycles ?? Math.max(1000, Math.ceil(cycles / chains / 20)),
        1,
      ),
      nL: checkInteger('nL', options.nL ?? 40, 1, 300),
      offDiagonalTolerance: checkPositive('offDiagonalTolerance', options.offDiagonalTolerance ?? 1e-3),
      symmetrise: options.symmetrise ?? true,
    };
  }

  private checkDiagonal(problem: CheckedProblem): number {
    const { size, where } = largestOffDiagonal(problem);
    const found = `an off-diagonal element of ${size.toPrecision(2)} eV in ${where}`;
    if (size > this.settings.offDiagonalTolerance) {
      throw new ArgumentError(
        `SegmentSolver needs a diagonal hybridisation and diagonal levels, but found ${found} (the tolerance is ` +
          `${this.settings.offDiagonalTolerance} eV). Rotate the basis with the BasisRotation widget or ` +
          `calculateDiagonalizationMatrix, or raise offDiagonalTolerance to leave such elements out.`,
      );
    }
    if (size > 2 * this.warnedAbout) {
      warn(`SegmentSolver leaves out ${found}`);
      this.warnedAbout = size;
    }
    return size;
  }

  async solve(problem: ImpurityProblem): Promise<SegmentSolution> {
    const { settings } = this;
    const checked = checkProblem('SegmentSolver', problem);
    const neglected = this.checkDiagonal(checked);
    const model = segmentModel(checked);
    const nodes = nodeCount(model, settings.nL);
    const resolution = { nodes, nIw: Math.min(checked.mesh.nIw, nodes / 16), nL: settings.nL };
    const seed = new Random(settings.seed, checked.stream).integer(2 ** 53);

    const samples = await withTask('Monte Carlo', problem, (task) =>
      sample(model, resolution, { ...settings, seed }, task),
    );
    const bins = symmetrise(samples.bins, settings.symmetrise ? symmetries(model) : []);
    const estimates = jackknife(model, bins);
    if (!estimates.error.sigma.every(Number.isFinite)) {
      throw new NumericalError(`SegmentSolver: ${samples.cycles} cycles are too few to give a self-energy`);
    }
    const converged = binCorrelation(bins) < SLOW_CORRELATION;
    if (!converged) warn('The Monte Carlo chains change too slowly, so the error bars are too small. Use more cycles.');
    const solution = segmentSolution(checked, model, resolution, samples, estimates);
    if (solution.averageSign < 0.9) {
      warn(`The average sign is ${solution.averageSign.toFixed(2)}, not 1: the hybridisation is not quite causal`);
    }
    return { ...solution, neglected, converged };
  }
}
