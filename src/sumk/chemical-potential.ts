/** The search for the chemical potential of a given filling. */
import { NumericalError } from '../support/errors.js';

export interface MuProblem {
  /** What is sought, for messages: 'chemical potential', or another shift of the levels. */
  name: string;
  /** The electrons in the window at μ. It rises with μ. */
  density(mu: number): Promise<number>;
  target: number;
  /** The electrons that the window can hold. */
  capacity: number;
  start: number;
  /** Of both the density and μ. */
  precision: number;
  /** The energy over which the density is smooth, in eV: the temperature or the broadening. */
  width: number;
}

export interface MuSearch {
  /** In eV. */
  mu: number;
  /** The electrons in the window at `mu`. */
  density: number;
  /** If μ lies in a gap: the range of μ, in eV, over which the density stays within 1e-4 of the target. */
  gap?: [low: number, high: number];
  /** The number of k-sums. */
  evaluations: number;
}

interface Sample {
  mu: number;
  density: number;
}

/** The electrons or holes that mark the edges of a gap: first roughly, then where Boltzmann's law is exact. */
const EDGE = 1e-4;
const FINE_EDGE = 1e-7;
/** What the density is trusted to when it hardly changes. */
const NOISE = 1e-9;
const FIRST_STEP = 0.25;
const FURTHEST = 1e4;
const MOST_STEPS = 200;

/** The density as a function of μ, with all that is known of it so far. */
class Curve {
  readonly samples: Sample[] = [];
  private readonly problem: MuProblem;

  constructor(problem: MuProblem) {
    this.problem = problem;
  }

  async at(mu: number): Promise<Sample> {
    const known = this.samples.find((sample) => sample.mu === mu);
    if (known) return known;
    this.samples.push({ mu, density: await this.problem.density(mu) });
    return this.samples[this.samples.length - 1];
  }

  /** dN/dμ, from a second sample no further away than the width. */
  async slope(here: Sample): Promise<number> {
    const { width } = this.problem;
    const distance = (sample: Sample): number => Math.abs(sample.mu - here.mu);
    const near = this.samples.filter((sample) => distance(sample) <= width && distance(sample) > 1e-5 * width);
    const other = near.sort((a, b) => distance(a) - distance(b))[0] ?? (await this.at(here.mu + width / 2));
    return Math.abs((other.density - here.density) / (other.mu - here.mu));
  }

  /** Two neighbouring samples on either side of `level`. */
  private async bracket(level: number): Promise<[Sample, Sample]> {
    for (let step = FIRST_STEP; step < FURTHEST; step *= 2) {
      const sorted = [...this.samples].sort((a, b) => a.mu - b.mu);
      const above = sorted.findIndex((sample) => sample.density >= level);
      if (above > 0) return [sorted[above - 1], sorted[above]];
      await this.at(above === 0 ? sorted[0].mu - step : sorted[sorted.length - 1].mu + step);
    }
    const densities = this.samples.map((sample) => sample.density);
    throw new NumericalError(
      `No ${this.problem.name} gives ${level} electrons: the density runs from ${Math.min(...densities)} to ${Math.max(...densities)}`,
    );
  }

  /**
   * Where the density is `level`, by inverse quadratic interpolation of `straighten(N)` inside a bracket, with
   * bisection whenever that makes too little headway.
   */
  async cross(
    level: number,
    isDone: (best: Sample) => Promise<boolean>,
    straighten: (density: number) => number = (n) => n,
  ): Promise<Sample> {
    const miss = (sample: Sample): number => straighten(sample.density) - straighten(level);
    let [low, high] = await this.bracket(level);
    let third: Sample | undefined;
    const steps = [Infinity, Infinity];
    for (let step = 0; step < MOST_STEPS; step++) {
      const best = -miss(low) < miss(high) ? low : high;
      if (high.mu - low.mu < 1e-13 * (1 + Math.abs(best.mu)) || (await isDone(best))) return best;
      const points = third ? [low, high, third] : [low, high];
      let mu = points.reduce(
        (sum, p) => sum + points.reduce((term, q) => (q === p ? term : (term * miss(q)) / (miss(q) - miss(p))), p.mu),
        0,
      );
      if (!(mu > low.mu && mu < high.mu && Math.abs(mu - best.mu) < steps[step] / 2)) mu = (low.mu + high.mu) / 2;
      steps.push(Math.abs(mu - best.mu));
      const next = await this.at(mu);
      if (next.density < level) [third, low] = [low, next];
      else [third, high] = [high, next];
    }
    throw new NumericalError(
      `The search for the ${this.problem.name} did not converge: it is between ${low.mu} and ${high.mu} eV`,
    );
  }

  /** Where the density lies `carriers` below and above `plateau`. */
  async edges(plateau: number, carriers: number): Promise<[number, number]> {
    const logarithmic = (density: number): number => Math.asinh((100 * (density - plateau)) / carriers);
    const edge = async (level: number): Promise<number> =>
      (await this.cross(level, async (best) => Math.abs(best.density - level) < 1e-4 * carriers, logarithmic)).mu;
    return [await edge(plateau - carriers), await edge(plateau + carriers)];
  }
}

/**
 * Solves N(μ) = target. In a gap N is flat to rounding, and the physical μ is where electrons and holes balance. As
 * N − N₀ ∝ sinh β(μ − μ₀) there, that is midway between the two values of μ that give as many electrons as holes.
 */
export async function findMu(problem: MuProblem): Promise<MuSearch> {
  const { target, capacity, precision, width } = problem;
  const room = Math.min(target, capacity - target);
  if (!(room > 1e-7 * capacity)) {
    throw new NumericalError(
      `No ${problem.name} gives a filling of ${target} electrons: it must lie strictly between 0 and the ${Number(capacity.toFixed(6))} that the bands hold`,
    );
  }
  const curve = new Curve(problem);
  const result = ({ mu, density }: Sample, gap?: [number, number]): MuSearch => ({
    mu,
    density,
    ...(gap && { gap }),
    evaluations: curve.samples.length,
  });
  const edge = Math.min(EDGE, room / 10);
  const isFlat = async (sample: Sample): Promise<boolean> => (await curve.slope(sample)) * width < edge / 2;
  const isRoot = async (sample: Sample): Promise<boolean> => {
    const miss = Math.abs(sample.density - target);
    return (
      miss <= Math.min(precision, edge) && miss <= Math.max(1e-14 * capacity, precision * (await curve.slope(sample)))
    );
  };
  await curve.at(problem.start);
  const root = await curve.cross(
    target,
    async (best) => (await isRoot(best)) || (Math.abs(best.density - target) < edge / 2 && (await isFlat(best))),
  );
  if (!(await isFlat(root))) return result(root);

  const gap = await curve.edges(target, edge);
  const middle = await curve.at((gap[0] + gap[1]) / 2);
  const carriers = (await curve.slope(middle)) * width;
  const fineEdge = (FINE_EDGE * edge) / EDGE;
  // The plateau may miss the target by the rounding of the weights and of the filling in the DFT code's files.
  const meetsTarget = carriers > Math.max(NOISE, Math.abs(middle.density - target));
  if (meetsTarget && carriers > fineEdge) return result(await curve.cross(target, isRoot), gap);
  const [low, high] = await curve.edges(meetsTarget ? target : middle.density, fineEdge);
  return result(await curve.at((low + high) / 2), gap);
}
