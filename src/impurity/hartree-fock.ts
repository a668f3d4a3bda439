import { Gf } from '../gf/gf.js';
import { hermitianPart } from '../linalg/functions.js';
import { Matrix } from '../linalg/matrix.js';
import { AndersonMixer } from '../linalg/anderson.js';
import { warn } from '../support/host.js';
import { checkInteger, checkOptions, checkPositive } from '../support/options.js';
import { withTask } from '../support/task.js';
import { dyson } from './dyson.js';
import { joinBlocks, splitBlocks, splitSelfEnergy } from './flavour-blocks.js';
import { hartreeFockSelfEnergy } from './interaction/tensor.js';
import { timeReversalOf } from './orbitals.js';
import { checkProblem } from './problem.js';
import type { ImpurityProblem, ImpuritySolution, ImpuritySolver } from './solver.js';

export interface HartreeFockOptions {
  /** On the change of Σ, in eV. Default 1e-9. */
  tolerance?: number;
  /** Default 2000. */
  maxIterations?: number;
}

/** Steps are damped until Σ is this close, in eV, since Anderson's method would also settle on a saddle point. */
const NEAR = 0.02;
/** A smaller splitting, in eV, is rounding, and is not followed away from a symmetric solution. */
const NO_ORDER = 1e-5;

/**
 * The static mean field of the full interaction, made self-consistent at fixed hybridisation. In a DMFT loop only its
 * mean is, and the rest is left to the loop: an impurity on its own may order where the lattice does not.
 */
export class HartreeFockSolver implements ImpuritySolver {
  readonly settings: Readonly<{ solver: string; tolerance: number; maxIterations: number }>;

  constructor(options: HartreeFockOptions = {}) {
    checkOptions('HartreeFockSolver', options, ['tolerance', 'maxIterations']);
    this.settings = {
      solver: 'Hartree-Fock',
      tolerance: checkPositive('tolerance', options.tolerance ?? 1e-9),
      maxIterations: checkInteger('maxIterations', options.maxIterations ?? 2000, 1),
    };
  }

  async solve(problem: ImpurityProblem): Promise<ImpuritySolution> {
    const checked = checkProblem('HartreeFockSolver', problem);
    const { blocks, delta, mesh, tensor, labels } = checked;
    const { tolerance, maxIterations } = this.settings;
    const size = labels.length;
    const { latticeSigma } = problem;
    const held =
      latticeSigma &&
      Matrix.blockDiagonal(blocks.map(({ name }) => hermitianPart(latticeSigma.get(name).at(mesh.size - 1))));
    const traceless = (field: Matrix): Matrix => field.sub(Matrix.identity(size).scale(field.trace().re / size));
    const halfFilled = hartreeFockSelfEnergy(tensor, Matrix.identity(size).scale(0.5));
    const evaluate = (field: Matrix): { density: Matrix; next: Matrix } => {
      const parts = splitBlocks(blocks, field);
      const density = joinBlocks(blocks, dyson(checked, delta.scale(0).add(parts)).density());
      const next = hartreeFockSelfEnergy(tensor, density);
      if (!held) return { density, next };
      // With an attraction the charge itself may order.
      return { density, next: halfFilled.trace().re < 0 ? held : next.sub(traceless(next.sub(held))) };
    };

    const theta = timeReversalOf(checked.orbitals);
    const odd = (field: Matrix): Matrix => field.sub(theta.mul(field.transpose()).mul(theta.adjoint())).scale(0.5);
    /** Whether a step opposes the magnetic or orbital part of the change, as one towards a saddle point does. */
    const turnsBack = (step: Matrix, change: Matrix): boolean =>
      [odd(change), traceless(change)].some((part) => part.maxAbs() > NO_ORDER && part.mul(step).trace().re < 0);

    return withTask('Hartree–Fock', problem, async (task) => {
      let mixer = new AndersonMixer({ factor: 0.3, depth: 8 });
      let field = held ?? halfFilled;
      let { density, next } = evaluate(field);
      let damping = 0.3;
      let previous = Matrix.zeros(size);
      for (let step = 0; step < maxIterations && next.sub(field).maxAbs() > tolerance; step++) {
        await task.step(step, maxIterations);
        const change = next.sub(field);
        const jump = change.maxAbs() < NEAR && new Matrix(size, size, mixer.next(field.data, next.data));
        if (jump && !turnsBack(jump.sub(field), change)) {
          field = jump;
        } else {
          // A reversal means that the last step overshot.
          damping = change.mul(previous).trace().re < 0 ? damping / 2 : Math.min(0.5, 1.2 * damping);
          field = field.add(change.scale(damping));
          // Its first step is a plain one, and must not overshoot again.
          mixer = new AndersonMixer({ factor: damping, depth: 8 });
        }
        previous = change;
        ({ density, next } = evaluate(field));
      }
      const residual = next.sub(field).maxAbs();
      if (residual > tolerance) warn(`Hartree–Fock did not converge: Σ still changes by ${residual.toPrecision(2)} eV`);
      const mean = hartreeFockSelfEnergy(tensor, density);
      const sigma = splitSelfEnergy('HartreeFockSolver', blocks, Gf.constant(mesh, mean));
      return {
        g: dyson(checked, sigma),
        sigma,
        density: splitBlocks(blocks, density),
        interactionEnergy: 0.5 * mean.mul(density).trace().re,
        converged: residual <= tolerance,
      };
    });
  }
}
