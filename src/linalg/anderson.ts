import { solve } from './lu.js';
import { Matrix } from './matrix.js';

export interface AndersonOptions {
  /** The share of the residual that a step takes. */
  factor: number;
  /** The earlier steps that are used; 0 is linear mixing. */
  depth: number;
  /** The weight of each of the leading components in the residual's square. Default: 1 for all. */
  weights?: ArrayLike<number>;
}

/**
 * Speeds up the iteration x → f(x) (Anderson, J. ACM 12, 547): combines the last steps, with coefficients that add up
 * to one, so that the expected residual is least. Noise counts in that residual, so steps that differ only by noise
 * are averaged, not extrapolated.
 */
export class AndersonMixer {
  private steps: { input: Float64Array; residual: Float64Array; variance: number }[] = [];

  constructor(private readonly options: AndersonOptions) {}

  /** The next input. `variance` is the expected weighted square of the noise in `output`. */
  next(input: Float64Array, output: Float64Array, variance = 0): Float64Array {
    const { factor, depth, weights } = this.options;
    const residual = output.map((value, i) => value - input[i]);
    const steps = (this.steps = [...this.steps, { input, residual, variance }].slice(-depth - 1));
    const length = weights?.length ?? input.length;
    const overlap = Matrix.build(steps.length, steps.length, (a, b) => {
      let sum = 0;
      for (let i = 0; i < length; i++) sum += (weights?.[i] ?? 1) * steps[a].residual[i] * steps[b].residual[i];
      return a === b ? sum * (1 + 1e-8) + steps[a].variance + 1e-200 : sum;
    });
    const shares = solve(
      overlap,
      Matrix.build(steps.length, 1, () => 1),
    );
    const total = steps.reduce((sum, _, a) => sum + shares.re(a, 0), 0);
    const result = new Float64Array(input.length);
    steps.forEach((step, a) => {
      const share = shares.re(a, 0) / total;
      for (let i = 0; i < result.length; i++) result[i] += share * (step.input[i] + factor * step.residual[i]);
    });
    return result;
  }
}
