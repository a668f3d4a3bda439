/** Time reversal, which keeps a run with spin-orbit coupling paramagnetic, as the mean of the spins does without it. */
import type { BlockGf } from '../gf/block-gf.js';
import type { Mesh } from '../gf/samples.js';
import { type FlavourBlock, joinBlocks, splitBlocks } from '../impurity/flavour-blocks.js';
import { type ImpurityOrbitals, timeReversalOf } from '../impurity/orbitals.js';
import type { Symmetriser } from './symmetry.js';

/** The mean of G and its time-reversed partner Θ Gᵀ Θ†. */
export function timeReversalAverage(orbitals: ImpurityOrbitals, blocks: readonly FlavourBlock[]): Symmetriser {
  const theta = timeReversalOf(orbitals);
  const sources = new Map(
    blocks.map((to) => [
      to.name,
      blocks
        .map(({ name, flavours }) => ({ name, part: theta.select(to.flavours, flavours) }))
        .filter(({ part }) => part.maxAbs() > 1e-12),
    ]),
  );
  return {
    gf: <M extends Mesh>(g: BlockGf<M>): BlockGf<M> =>
      g.map((own, to) =>
        (sources.get(to) ?? [])
          .reduce((sum, { name, part }) => sum.add(g.get(name).transpose().rotate(part)), own)
          .scale(0.5),
      ),
    matrices(matrices) {
      const all = joinBlocks(blocks, matrices);
      return splitBlocks(blocks, all.add(theta.mul(all.transpose()).mul(theta.adjoint())).scale(0.5));
    },
  };
}
