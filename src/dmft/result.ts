import type { BlockMatrices } from '../blocks/types.js';
import type { BlockGf } from '../gf/block-gf.js';
import type { MeshImFreq, MeshReFreq } from '../gf/mesh.js';
import { joinBlocks } from '../impurity/flavour-blocks.js';
import type { Matrix } from '../linalg/matrix.js';
import type { DoubleCounting } from '../sumk/double-counting.js';
import type { Task } from '../support/task.js';
import { dftState, embed, settleMu } from './lattice.js';
import { spinOfFlavours } from './orbitals.js';
import type { Plan, Site } from './plan.js';
import type { DmftIteration, IterationRecord } from './records.js';
import type { RunLocation } from './store.js';

/** The last iteration of one inequivalent shell. Lists are over its flavours, block by block. */
export interface DmftImpurity {
  labels: string[];
  interaction: string;
  density: BlockMatrices;
  occupations: number[];
  /** 1/(1 − Im Σ(iω₀)/ω₀) */
  Z: number[];
  /** ⟨σ_z⟩ summed over the shell, in μ_B. */
  spinMoment: number;
  /** ⟨n_a n_b⟩, from a solver that measures it. */
  pairOccupations?: Matrix;
  /** ⟨n↑ n↓⟩ of each orbital, where the spins are separate, have the same orbitals, and the solver measures it. */
  doubleOccupancy?: number[];
  /** One standard deviation of the last solver call, before any averaging over degenerate blocks. */
  errors?: { occupations: number[]; Z: number[]; sigma: BlockGf<MeshImFreq> };
}

/** In eV per unit cell. */
export interface DmftEnergies {
  /** ⟨H_int⟩ and the double counting, summed over all correlated shells. */
  interaction: number;
  doubleCounting: number;
  /** interaction − doubleCounting */
  correlation: number;
  /** Tr[H(k) N(k)] with Σ, less the same without it at the same temperature. */
  bandCorrection: number;
  /** dftEnergy + bandCorrection + correlation. With no `dftEnergy`, it is counted from the DFT energy. */
  total: number;
  /** The statistical error of `interaction`; NaN if the solver has noise and does not give it. */
  interactionError: number;
}

/** A run so far. It draws itself as the live figure. */
export interface DmftProgress {
  kind: 'dmft';
  history: DmftIteration[];
  /** The solver's last Σ of each inequivalent shell, in solver blocks, without the double counting. */
  sigma: BlockGf<MeshImFreq>[];
  impurities: DmftImpurity[];
}

export interface DmftResult extends DmftProgress {
  /** In eV, for the final Σ. */
  mu: number;
  converged: boolean;
  /** Whether the two spins were free to differ. */
  magnetic: boolean;
  /** How many were done, those of a resumed run included. */
  iterations: number;
  gLoc: BlockGf<MeshImFreq>[];
  /** From solvers that give Σ on the real axis. */
  sigmaReal?: BlockGf<MeshReFreq>[];
  doubleCounting: DoubleCounting[];
  energies: DmftEnergies;
  /** Those of the run that it started from included. */
  solverCalls: number;
  /** Where the iterations are kept. */
  stored?: RunLocation;
}

/** The share that the flavours of the two spins must have in common to count as one orbital. */
const SAME_ORBITAL = 0.99;

/** The spins may have bases of their own, so a partner is found by its orbital, not by its place. */
function doubleOccupancies({ sk }: Plan, { ish, orbitals }: Site, pairs: Matrix): number[] | undefined {
  if (sk.input.SO) return undefined;
  const { rows, cols } = orbitals.coefficients;
  const [up, down] = [0, cols / 2].map((first) => orbitals.coefficients.block(0, first, rows, cols / 2));
  const partners = up
    .mul(down.adjoint())
    .toArray()
    .map((overlaps) => overlaps.findIndex(({ re, im }) => re * re + im * im > SAME_ORBITAL));
  const ups = sk.blockStructure.solverBlocks[ish]
    .flatMap((block) => block.orbitals.map(() => block.sumkBlock))
    .flatMap((spin, f) => (spin === 'up' ? [f] : []));
  return ups.length > 0 && ups.every((f) => partners[f] >= 0) ? ups.map((f) => pairs.re(f, partners[f])) : undefined;
}

function impurityOf(plan: Plan, site: Site, record: IterationRecord): DmftImpurity {
  const { ish, blocks, orbitals } = site;
  const { nIw, values } = plan.mesh;
  const { density, pairOccupations, sigmaError, densityError } = record.impurities[ish];
  const Z = record.summary.Z[ish];
  const errors = sigmaError &&
    densityError && {
      occupations: joinBlocks(blocks, densityError)
        .diag()
        .map(({ re }) => re),
      Z: blocks
        .flatMap(({ name }) => sigmaError.get(name).at(nIw).diag())
        .map(({ im }, f) => (Z[f] ** 2 * im) / values[nIw]),
      sigma: sigmaError,
    };
  return {
    labels: orbitals.labels,
    interaction: site.interaction.description,
    density,
    occupations: record.summary.occupations[ish],
    Z,
    spinMoment: spinOfFlavours(orbitals).mul(joinBlocks(blocks, density)).trace().re,
    pairOccupations,
    doubleOccupancy: pairOccupations && doubleOccupancies(plan, site, pairOccupations),
    errors,
  };
}

export function progressOf(plan: Plan, history: DmftIteration[], last: IterationRecord): DmftProgress {
  return {
    kind: 'dmft',
    history,
    sigma: last.output.sigma,
    impurities: plan.sites.map((site) => impurityOf(plan, site, last)),
  };
}

/** Leaves the lattice with the last Σ and its μ, and evaluates it there. */
export async function finalState(
  plan: Plan,
  last: IterationRecord,
  dftEnergy: number,
  task: Task,
): Promise<Pick<DmftResult, 'mu' | 'gLoc' | 'sigmaReal' | 'doubleCounting' | 'energies'>> {
  const { sk, sites } = plan;
  const { output, impurities } = last;
  const dftBands = await sk.bandEnergy({ mu: (await dftState(plan, task)).mu, withSigma: false, ...task.inner });
  embed(plan, output);
  const mu = await settleMu(plan, last.summary.mu, task);
  const overSites = (value: (ish: number) => number): number[] =>
    sites.map(({ ish, multiplicity }) => multiplicity * value(ish));
  const interaction = overSites((ish) => impurities[ish].interactionEnergy).reduce((a, b) => a + b);
  const doubleCounting = overSites((ish) => output.doubleCounting[ish].energy).reduce((a, b) => a + b);
  const bandCorrection = (await sk.bandEnergy(task.inner)) - dftBands;
  const real = impurities.flatMap(({ sigmaReal }) => (sigmaReal ? [sigmaReal] : []));
  return {
    mu,
    gLoc: (await sk.extractGLoc(task.inner)) as BlockGf<MeshImFreq>[],
    sigmaReal: real.length === sites.length ? real : undefined,
    doubleCounting: output.doubleCounting,
    energies: {
      interaction,
      doubleCounting,
      correlation: interaction - doubleCounting,
      bandCorrection,
      total: dftEnergy + bandCorrection + interaction - doubleCounting,
      interactionError: Math.hypot(...overSites((ish) => impurities[ish].interactionEnergyError ?? 0)),
    },
  };
}
