/** The symmetries that a run takes for granted, tested on the DFT's own G_loc. */
import type { BlockGf } from '../gf/block-gf.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import type { Task } from '../support/task.js';
import { dftState } from './lattice.js';
import type { Plan, Site } from './plan.js';
import { NO_SYMMETRY, relativeChange, symmetriser, type Symmetriser, UNPOLARISED } from './symmetry.js';
import { timeReversalAverage } from './time-reversal.js';

/** A smaller share of G_loc is rounding. A field of a few tesla in the model is more, and must not be averaged away. */
const ROUNDING = 1e-5;

const averageOf = ({ orbitals, blocks }: Site): Symmetriser => timeReversalAverage(orbitals, blocks);
const percent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

/** Of every correlated shell, in the blocks and the basis in which it gets its impurity's Σ. */
async function dftLocal(plan: Plan, task: Task): Promise<BlockGf[]> {
  const { sk } = plan;
  const { mu } = await dftState(plan, task);
  const all = await sk.extractGLoc({ mu, withSigma: false, transformToSolverBlocks: false, ...task.inner });
  return all.map((g, ishFrom) => sk.blockStructure.convertGf(g, { spaceFrom: 'sumk', ishFrom, showWarnings: false }));
}

function warnOfUnlikeShells({ sk }: Plan, local: readonly BlockGf[]): void {
  const { corrToInequiv, inequivToCorr } = sk.input;
  const solved = corrToInequiv.map((ish) => inequivToCorr[ish]);
  const shares = local.map((g, icrsh) => relativeChange(local[solved[icrsh]], g));
  const worst = shares.indexOf(Math.max(...shares));
  if (shares[worst] <= NO_SYMMETRY) return;
  warn(
    `runDmft gives correlated shell ${worst} the Σ of shell ${solved[worst]}, as the archive marks them equivalent, but ` +
      `their G_loc differ by ${percent(shares[worst])}. Convert with local frames that match, or as inequivalent shells.`,
  );
}

/**
 * Warns of equivalent shells that are not alike, and adds time reversal to the averages of a run with spin-orbit
 * coupling that is not magnetic. If the DFT lacks that symmetry and the run does not insist, it returns by what share.
 */
export async function settleSymmetries(plan: Plan, task: Task): Promise<number | undefined> {
  const { sk, sites, timeReversal } = plan;
  if (timeReversal === 'no' && sites.every(({ multiplicity }) => multiplicity === 1)) return undefined;
  const local = await dftLocal(plan, task);
  warnOfUnlikeShells(plan, local);
  if (timeReversal === 'no') return undefined;
  const averages = sites.map(averageOf);
  const share = Math.max(
    ...sk.input.inequivToCorr.map((icrsh, ish) => relativeChange(local[icrsh], averages[ish].gf(local[icrsh]))),
  );
  if (timeReversal === 'if the DFT has it' && share > ROUNDING) return share;
  if (share > NO_SYMMETRY) {
    throw new ArgumentError(
      `runDmft: magnetic is false, but the DFT's G_loc lacks time-reversal symmetry by ${percent(share)}. ` +
        `If the DFT is not magnetic, check spinOrder, and that the blocks keep both states of each Kramers pair.`,
    );
  }
  for (const site of sites) {
    const [first, then] = [averages[site.ish], site.symmetrise];
    site.symmetrise = { gf: (g) => then.gf(first.gf(g)), matrices: (given) => then.matrices(first.matrices(given)) };
  }
  return undefined;
}

/** For a start that does not say whether it is magnetic, in a run that is not. */
export function warnOfLostOrder({ sk, sites, start, magnetic }: Plan): void {
  if (typeof start === 'string' || start.magnetic !== undefined || magnetic) return;
  const lost = Math.max(
    ...start.sigma.map((g, ish) =>
      symmetriser(sk.blockStructure, ish, true).gf(g).sub(sites[ish].symmetrise.gf(g)).maxAbs(),
    ),
  );
  if (lost <= UNPOLARISED) return;
  warn(
    `runDmft averages the spins of the first Σ, which changes it by ${lost.toPrecision(2)} eV. Set magnetic: true to keep its order.`,
  );
}

/** For a run that was not asked to be magnetic, and that nothing kept from it. */
export function warnOfOrder({ sites }: Plan, sigma: readonly BlockGf[], dftShare: number): void {
  const odd = Math.max(...sites.map((site) => averageOf(site).gf(sigma[site.ish]).sub(sigma[site.ish]).maxAbs()));
  if (odd <= UNPOLARISED) return;
  warn(
    `runDmft: Σ breaks time reversal by ${odd.toPrecision(2)} eV. It was not averaged, since the DFT's G_loc lacks that ` +
      `symmetry by ${percent(dftShare)}. Set magnetic to true if that is meant, or to false to average, or check spinOrder.`,
  );
}
