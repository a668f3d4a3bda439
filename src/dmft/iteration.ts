import type { BlockMatrices } from '../blocks/types.js';
import { joinBlocks } from '../impurity/flavour-blocks.js';
import type { ImpuritySolution } from '../impurity/solver.js';
import { holdWarnings } from '../support/host.js';
import type { Task } from '../support/task.js';
import { baths, embed, settleMu } from './lattice.js';
import { changeAndNoise } from './mixing.js';
import type { Plan, Site } from './plan.js';
import type { Embedding, ImpurityRecord, IterationRecord } from './records.js';

function impurityRecord({ symmetrise }: Site, solution: ImpuritySolution): ImpurityRecord {
  const { errors, sigmaReal } = solution;
  return {
    density: symmetrise.matrices(solution.density),
    interactionEnergy: solution.interactionEnergy,
    solved: solution.converged ?? true,
    pairOccupations: solution.pairOccupations,
    sigmaReal: sigmaReal && symmetrise.gf(sigmaReal),
    sigmaError: errors?.sigma,
    densityError: errors?.density,
    interactionEnergyError: errors?.interactionEnergy,
  };
}

export interface IterationContext {
  /** Counts from 0. */
  index: number;
  muGuess: number;
  normalisers: readonly BlockMatrices[];
  /** The solver calls before the run's first. */
  firstStream: number;
}

/** One turn of the loop: Σ → μ → Δ → Σ. */
export async function iterate(
  plan: Plan,
  input: Embedding,
  context: IterationContext,
  task: Task,
): Promise<IterationRecord> {
  const { sites, mesh } = plan;
  embed(plan, input);
  // What the search for μ has to say is said once, for the final Σ.
  const { result: mu } = await holdWarnings(() => settleMu(plan, context.muGuess, task));
  const problems = await baths(plan, input.sigma, context.normalisers, context.index === 0, task);
  const output: Embedding = { sigma: [], doubleCounting: [] };
  const impurities: ImpurityRecord[] = [];
  for (const site of sites) {
    const { ish, interaction, orbitals } = site;
    const call = context.index * sites.length + ish;
    const solution = await site.solver.solve({
      ...problems[ish],
      interaction,
      orbitals,
      latticeSigma: input.sigma[ish],
      stream: context.firstStream + call,
      signal: task.signal,
      onProgress: ({ done, total }) => task.report((call + (done / total || 0)) / sites.length, plan.iterations),
    });
    const record = impurityRecord(site, solution);
    const { potential, energy } = site.doubleCountingOf(record.density);
    const follows = plan.doubleCountingDensity === 'impurity';
    impurities.push(record);
    output.sigma.push(site.symmetrise.gf(input.sigma[ish].map((_, name) => solution.sigma.get(name))));
    output.doubleCounting.push(follows ? { potential, energy } : input.doubleCounting[ish]);
  }

  const omega = mesh.values[mesh.nIw];
  const summary = {
    mu,
    ...changeAndNoise(plan, input, output, impurities),
    occupations: sites.map(({ blocks, ish }) =>
      joinBlocks(blocks, impurities[ish].density)
        .diag()
        .map(({ re }) => re),
    ),
    Z: output.sigma.map((sigma) =>
      sigma.entries().flatMap(([, g]) =>
        g
          .at(mesh.nIw)
          .diag()
          .map(({ im }) => 1 / (1 - im / omega)),
      ),
    ),
  };
  return { summary, input, output, impurities };
}
