/** The lattice's half of the loop: from Σ to μ, and to the bath that each impurity sees. */
import type { BlockMatrices } from '../blocks/types.js';
import { BlockGf } from '../gf/block-gf.js';
import { Gf } from '../gf/gf.js';
import type { MeshImFreq } from '../gf/mesh.js';
import { joinBlocks, splitBlocks } from '../impurity/flavour-blocks.js';
import { hartreeFockSelfEnergy } from '../impurity/interaction/tensor.js';
import { hermitianFunction, hermitianPart } from '../linalg/functions.js';
import { Matrix } from '../linalg/matrix.js';
import type { DoubleCounting } from '../sumk/double-counting.js';
import { potentialMatrices } from '../sumk/shell-dc.js';
import type { SumkDFT } from '../sumk/sumk-dft.js';
import { ArgumentError } from '../support/errors.js';
import { holdWarnings, warn } from '../support/host.js';
import type { Task } from '../support/task.js';
import { spinOfFlavours } from './orbitals.js';
import type { Plan, Site } from './plan.js';
import type { Embedding } from './records.js';
import { NO_SYMMETRY, relativeChange } from './symmetry.js';

/** Of the density and of μ: far below any solver's accuracy, since an error here feeds every later iteration. */
export const MU_PRECISION = 1e-8;
const OVERLAP_TOLERANCE = 1e-4;

/** Gives the lattice Σ and the double counting. */
export function embed({ sk }: Plan, { sigma, doubleCounting }: Embedding): void {
  const dc = sk.input.corrToInequiv.map((ish) => doubleCounting[ish]);
  sk.putSigma(sigma);
  sk.setDc(
    dc.map((own, shell) => potentialMatrices(sk.lattice, sk.blockStructure, shell, own)),
    dc.map(({ energy }) => energy),
  );
}

/** Gives the caller's `SumkDFT` what the run's own has arrived at. */
export function handBack({ sk }: Plan, original: SumkDFT): void {
  if (sk.sigmaImp) original.putSigma(sk.sigmaImp, { transformToSumkBlocks: false });
  original.setDc(sk.dcImp, sk.dcEnerg);
  original.setMu(sk.chemicalPotential);
  original.muSearch = sk.muSearch;
}

/** Sets and returns the run's fixed μ, or else that of the filling, searched from a first guess. */
export async function settleMu({ sk, mu }: Plan, guess: number, task: Task): Promise<number> {
  sk.setMu(mu ?? guess);
  return mu ?? sk.calcMu({ precision: MU_PRECISION, ...task.inner });
}

/** The first Σ and double counting, and a guess for μ. None of them depends on what `sk` held before. */
export async function firstEmbedding(plan: Plan, task: Task): Promise<{ embedding: Embedding; mu: number }> {
  const { sk, sites, mesh, start } = plan;
  const fields = (make: (site: Site) => Matrix, base?: readonly BlockGf[]): BlockGf<MeshImFreq>[] =>
    sites.map((site) => {
      const field = splitBlocks(site.blocks, make(site).sub(spinOfFlavours(site.orbitals).scale(site.splitting / 2)));
      const earlier = (base?.[site.ish] ?? sk.blockStructure.createGf({ mesh, ish: site.ish })) as BlockGf<MeshImFreq>;
      return site.symmetrise.gf(
        new BlockGf(site.blocks.map(({ name }) => [name, earlier.get(name).add(field[name])] as const)),
      );
    });
  const zero = (site: Site): Matrix => Matrix.zeros(site.orbitals.labels.length);
  const doubleCountingOf = (densities: BlockMatrices[]): DoubleCounting[] =>
    sites.map((site) => site.doubleCountingOf(densities[site.ish]));
  if (typeof start === 'object') {
    // One that is held throughout must be this run's own, since the earlier run may have had another U or formula.
    const doubleCounting =
      plan.doubleCountingDensity === 'dft'
        ? doubleCountingOf((await dftState(plan, task)).densities)
        : [...start.doubleCounting];
    return { embedding: { sigma: fields(zero, start.sigma), doubleCounting }, mu: start.mu };
  }
  const { mu, densities } = await dftState(plan, task);
  const hartree = (site: Site): Matrix =>
    hartreeFockSelfEnergy(site.tensor, joinBlocks(site.blocks, densities[site.ish]));
  const doubleCounting = doubleCountingOf(densities);
  return { embedding: { sigma: fields(start === 'hartree' ? hartree : zero), doubleCounting }, mu };
}

/** μ and the density matrices with no Σ, at the run's temperature. */
export async function dftState({ sk }: Plan, task: Task): Promise<{ mu: number; densities: BlockMatrices[] }> {
  const bare = { withSigma: false, ...task.inner };
  // A gap in the DFT bands is no news about the result.
  const { result: mu } = await holdWarnings(() => sk.calcMu({ mu: 0, precision: MU_PRECISION, ...bare }));
  return { mu, densities: await sk.densityMatrix({ mu, showWarnings: false, ...bare }) };
}

function toSolver({ sk }: Plan, site: Site, matrices: BlockMatrices): BlockMatrices {
  const ishFrom = sk.input.inequivToCorr[site.ish];
  return site.symmetrise.matrices(
    sk.blockStructure.convertMatrix(matrices, { spaceFrom: 'sumk', spaceTo: 'solver', ishFrom, showWarnings: false }),
  );
}

/** Per site and block, S^(−1/2) of the orbitals' overlap. It takes out the rounding of stored projectors. */
export async function normalisers(plan: Plan, task: Task): Promise<BlockMatrices[]> {
  const overlaps = await plan.sk.checkProjectors(task.inner);
  return plan.sites.map((site) => {
    const overlap = joinBlocks(site.blocks, toSolver(plan, site, overlaps[plan.sk.input.inequivToCorr[site.ish]]));
    const deviation = overlap.sub(Matrix.identity(overlap.rows)).maxAbs();
    if (deviation > OVERLAP_TOLERANCE) {
      throw new ArgumentError(
        `runDmft needs orthonormal orbitals, but the overlap of shell ${site.ish} differs from 1 by ${deviation.toPrecision(2)}. ` +
          `Normalise the projectors when converting.`,
      );
    }
    return splitBlocks(
      site.blocks,
      hermitianFunction(overlap, (value) => 1 / Math.sqrt(value)),
    );
  });
}

function warnOfAsymmetry(ish: number, g: BlockGf, averaged: BlockGf): void {
  const share = relativeChange(g, averaged);
  if (share <= NO_SYMMETRY) return;
  warn(
    `runDmft averages the blocks of shell ${ish} that are marked as degenerate, but that changes G_loc by ${Math.round(100 * share)}%. ` +
      `If they are not alike, correct degShells, for instance with sk.analyseDegShells(await sk.extractGLoc()).`,
  );
}

export interface Bath {
  levels: BlockMatrices;
  delta: BlockGf<MeshImFreq>;
}

/** Δ = iω − levels − Σ − G_loc⁻¹ of each site, for the Σ and μ that the lattice holds. */
export async function baths(
  plan: Plan,
  sigma: readonly BlockGf<MeshImFreq>[],
  normaliser: readonly BlockMatrices[],
  isFirst: boolean,
  task: Task,
): Promise<Bath[]> {
  const { sk, mesh, sites } = plan;
  const local = (await sk.extractGLoc({ showWarnings: false, ...task.inner })) as BlockGf<MeshImFreq>[];
  const allLevels = await sk.effAtomicLevels(task.inner);
  return sites.map((site) => {
    const levels = toSolver(plan, site, allLevels[site.ish]);
    for (const { name } of site.blocks) levels[name] = hermitianPart(levels[name]);
    const averaged = site.symmetrise.gf(local[site.ish]);
    if (isFirst) warnOfAsymmetry(site.ish, local[site.ish], averaged);
    const g = averaged.rotate(normaliser[site.ish]);
    const delta = sigma[site.ish].map((own, name) =>
      Gf.omega(mesh, own.rows).sub(levels[name]).sub(own).sub(g.get(name).inverse()),
    );
    return { levels, delta };
  });
}
