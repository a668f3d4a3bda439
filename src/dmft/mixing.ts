/** How far an iteration moved, and what the next one is given. Both depend on the stored records alone. */
import type { BlockGf } from '../gf/block-gf.js';
import { Gf } from '../gf/gf.js';
import type { MeshImFreq } from '../gf/mesh.js';
import { worstImaginaryPart } from '../impurity/dyson.js';
import { AndersonMixer } from '../linalg/anderson.js';
import { hermitianPart } from '../linalg/functions.js';
import { Matrix } from '../linalg/matrix.js';
import { dot } from '../linalg/real-vector.js';
import type { Plan } from './plan.js';
import type { DmftIteration, Embedding, ImpurityRecord, IterationRecord } from './records.js';
import { timeReversalAverage } from './time-reversal.js';

/** The iterations that mixing looks back on. */
export const MEMORY = 6;

/** Frequencies up to this, in eV, are compared, with the weight 1/(1 eV² + ω²). */
const COMPARED = 10;

/**
 * The weighted low frequencies of Σ − dc and of Σ, scaled so that the square's sum is a mean over all of them.
 * The lattice sees only the difference, but the impurity's levels hold dc alone, so both must settle.
 */
function lowFrequencies({ mesh, sites, sk }: Plan, { sigma, doubleCounting }: Embedding): number[] {
  const omega = Array.from(mesh.values.subarray(mesh.nIw)).filter((value, n) => value < COMPARED || n < 2);
  const flavours = sites.reduce((sum, site) => sum + site.orbitals.labels.length, 0);
  const total = omega.reduce((sum, value) => sum + (2 * flavours) / (1 + value * value), 0);
  const shifted = (g: Gf, shift: number): number[] =>
    omega.flatMap((value, n) =>
      Array.from(
        g.at(mesh.nIw + n).data,
        (x, i) => (x - (i % (2 * g.rows + 2) === 0 ? shift : 0)) / Math.sqrt(total * (1 + value * value)),
      ),
    );
  return sites.flatMap(({ ish }) =>
    sk.blockStructure.solverBlocks[ish].flatMap(({ name, sumkBlock }) => {
      const potential = doubleCounting[ish].potential[sk.spinBlockNames.indexOf(sumkBlock)];
      return [potential, 0].flatMap((shift) => shifted(sigma[ish].get(name), shift));
    }),
  );
}

function withoutDoubleCounting(sigma: BlockGf<MeshImFreq>[]): Embedding {
  return { sigma, doubleCounting: sigma.map(() => ({ potential: [0, 0], energy: 0 })) };
}

const length = (values: readonly number[]): number => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));

export function changeAndNoise(
  plan: Plan,
  input: Embedding,
  output: Embedding,
  impurities: readonly ImpurityRecord[],
): { change: number; noise: number } {
  const before = lowFrequencies(plan, input);
  const errors = withoutDoubleCounting(
    impurities.map(({ sigmaError }, ish) => sigmaError ?? output.sigma[ish].scale(0)),
  );
  return {
    change: length(lowFrequencies(plan, output).map((value, i) => value - before[i])),
    noise: length(lowFrequencies(plan, errors)),
  };
}

/** Input and output both carry noise, so at the fixed point they differ by about this many error bars. */
const NOISE_ALLOWANCE = 2;

/** Without noise one small change will do. With it, one may be luck, so it takes two in a row. */
export function hasConverged(history: readonly DmftIteration[], tolerance: number): boolean {
  const last = history.slice(history.at(-1)?.noise ? -2 : -1);
  return (
    last.length === (history.at(-1)?.noise ? 2 : 1) &&
    last.every(({ change, noise }) => change <= tolerance + NOISE_ALLOWANCE * noise)
  );
}

function flatten(plan: Plan, embedding: Embedding): Float64Array {
  const parts = [
    lowFrequencies(plan, embedding),
    embedding.doubleCounting.flatMap(({ potential, energy }) => [...potential, energy]),
    ...plan.sites.flatMap(({ ish, blocks }) => blocks.map(({ name }) => embedding.sigma[ish].get(name).data)),
  ];
  const all = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}

function unflatten(plan: Plan, all: Float64Array, like: Embedding, start: number): Embedding {
  const take = (count: number): Float64Array => all.slice(start, (start += count));
  const doubleCounting = plan.sites
    .map(() => take(3))
    .map(([up, down, energy]) => ({ potential: [up, down] as [number, number], energy }));
  return {
    doubleCounting,
    sigma: like.sigma.map((blocks) => blocks.map((g) => new Gf(plan.mesh, g.rows, g.cols, take(g.data.length)))),
  };
}

/** The part of Σ that is odd under time reversal, at the low frequencies. */
function magneticOrder(plan: Plan, { sigma }: Embedding): Float64Array {
  const odd = plan.sites.map(({ ish, orbitals, blocks }) =>
    sigma[ish].sub(timeReversalAverage(orbitals, blocks).gf(sigma[ish])),
  );
  return Float64Array.from(lowFrequencies(plan, withoutDoubleCounting(odd)));
}

/** The shift of the levels by Σ(iω₀) − dc, less its mean: what orders the orbitals, or the charge of the sites. */
function levelSplitting({ mesh, sites, sk }: Plan, { sigma, doubleCounting }: Embedding): Float64Array {
  const shifts = Matrix.blockDiagonal(
    sites.flatMap(({ ish }) =>
      sk.blockStructure.solverBlocks[ish].map(({ name, sumkBlock, orbitals }) => {
        const potential = doubleCounting[ish].potential[sk.spinBlockNames.indexOf(sumkBlock)];
        return hermitianPart(sigma[ish].get(name).at(mesh.nIw)).sub(Matrix.identity(orbitals.length).scale(potential));
      }),
    ),
  );
  return shifts.sub(Matrix.identity(shifts.rows).scale(shifts.trace().re / shifts.rows)).data;
}

/** A smaller change of a splitting, in eV, is rounding. */
const NO_ORDER = 1e-5;

/**
 * Tests whether a step shrinks a magnetic order that the last iteration made grow, or moves the levels against it.
 * Anderson's method does that near an unstable solution, and would end there.
 */
function turnsBack(plan: Plan, { input, output, summary }: IterationRecord): (next: Embedding) => boolean {
  const splitting = levelSplitting(plan, input);
  const moved = (to: Embedding): Float64Array => levelSplitting(plan, to).map((value, i) => value - splitting[i]);
  const asked = moved(output);
  const isClear = asked.some((value) => Math.abs(value) > NO_ORDER + 2 * NOISE_ALLOWANCE * summary.noise);
  const order = plan.magnetic && magneticOrder(plan, input);
  const growth = (to: Embedding): number => (order ? dot(order, magneticOrder(plan, to)) - dot(order, order) : 0);
  const grows = growth(output) > 0;
  return (next) => (isClear && dot(asked, moved(next)) < 0) || (grows && growth(next) < 0);
}

/** The next input. An Anderson step that is not causal, or turns back, uses fewer iterations, down to a linear one. */
export function mix(plan: Plan, records: readonly IterationRecord[]): Embedding {
  const { output } = records[records.length - 1];
  const isUnstable = turnsBack(plan, records[records.length - 1]);
  const compared = lowFrequencies(plan, output).length;
  const steps = records.slice(plan.mixing === 'linear' ? -1 : -MEMORY).map((record) => ({
    input: flatten(plan, record.input),
    output: flatten(plan, record.output),
    variance: record.summary.noise ** 2,
  }));
  for (; ; steps.shift()) {
    const mixer = new AndersonMixer({
      factor: plan.mixingFactor,
      depth: MEMORY,
      weights: new Float64Array(compared).fill(1),
    });
    const inputs = steps.map((step) => mixer.next(step.input, step.output, step.variance));
    const next = unflatten(plan, inputs[inputs.length - 1], output, compared);
    if (steps.length === 1) return next;
    if (worstImaginaryPart(next.sigma) <= worstImaginaryPart(output.sigma) + 1e-9 && !isUnstable(next)) return next;
  }
}
