/** The averages that keep noise from breaking the symmetries of a run. */
import type { BlockStructure } from '../blocks/structure.js';
import { symmDegGf } from '../blocks/symmetrise.js';
import type { BlockMatrices, DegenerateGroup } from '../blocks/types.js';
import type { BlockGf } from '../gf/block-gf.js';
import type { Mesh } from '../gf/samples.js';

/** Averaging takes out noise. A change of G_loc by more than this share is a symmetry that the lattice does not have. */
export const NO_SYMMETRY = 0.01;
/** A change of Σ below this, in eV, is no magnetic order. */
export const UNPOLARISED = 0.01;

export function relativeChange(g: BlockGf, other: BlockGf): number {
  return other.sub(g).maxAbs() / g.maxAbs();
}

export interface Symmetriser {
  gf<M extends Mesh>(g: BlockGf<M>): BlockGf<M>;
  matrices(matrices: BlockMatrices): BlockMatrices;
}

/** A magnetic state keeps only the degeneracies within one spin. With spin-orbit coupling it keeps none. */
function withinSpins(structure: BlockStructure, ish: number): DegenerateGroup[] {
  const spinOf = new Map(structure.solverBlocks[ish].map(({ name, sumkBlock }) => [name, sumkBlock]));
  return structure.degShells[ish]
    .flatMap((group) =>
      ['up', 'down'].map((spin) =>
        Array.isArray(group)
          ? group.filter((name) => spinOf.get(name) === spin)
          : Object.fromEntries(Object.entries(group).filter(([name]) => spinOf.get(name) === spin)),
      ),
    )
    .filter((group) => Object.keys(group).length > 1);
}

/** Averages over the degenerate blocks of a shell and, unless it is magnetic, over the two spins. */
export function symmetriser(original: BlockStructure, ish: number, magnetic: boolean): Symmetriser {
  const structure = original.copy();
  if (magnetic) structure.degShells = structure.degShells.with(ish, withinSpins(structure, ish));
  const icrsh = structure.inequivToCorr[ish];
  const bothSpins = !magnetic && structure.gfStructSumk[icrsh].length === 2;
  const toSumk = { spaceFrom: 'solver', spaceTo: 'sumk', ishFrom: ish, showWarnings: false } as const;
  const toSolver = { spaceFrom: 'sumk', spaceTo: 'solver', ishFrom: icrsh, showWarnings: false } as const;
  return {
    gf(g) {
      if (!bothSpins) return symmDegGf(structure, g.clone(), ish);
      const full = structure.convertGf(g, toSumk);
      const mean = full.get('up').add(full.get('down')).scale(0.5);
      return symmDegGf(
        structure,
        structure.convertGf(
          full.map(() => mean),
          toSolver,
        ),
        ish,
      );
    },
    matrices(matrices) {
      const full = structure.convertMatrix(matrices, toSumk);
      if (bothSpins) full.up = full.down = full.up.add(full.down).scale(0.5);
      return symmDegGf(structure, structure.convertMatrix(full, toSolver), ish);
    },
  };
}
