/** Finds the blocks and the degeneracies of one shell. All input is in the solver's basis, as full SumK blocks. */
import { Matrix } from '../linalg/matrix.js';
import { range } from '../support/counting.js';
import { toGroup, type Member } from './degeneracy-groups.js';
import { agree, findUnitary } from './equivalence.js';
import { elementSizes, type FullSeries, partOf, type Series, transposed } from './series.js';
import type { ShellStructure } from './shell-structure.js';
import type { DegenerateGroup, SolverBlock } from './types.js';

/** The connected components of a graph on 0 … count − 1, each sorted, in the order of their first members. */
function components(count: number, linked: (i: number, j: number) => boolean): number[][] {
  const left = new Set(range(count));
  const result: number[][] = [];
  for (const first of left) {
    const members = [first];
    left.delete(first);
    for (const i of members) {
      for (const j of left) if (linked(i, j) && left.delete(j)) members.push(j);
    }
    result.push(members.sort((a, b) => a - b));
  }
  return result;
}

/**
 * Orbitals share a block if a chain of elements above `threshold`, in any of the quantities, links them.
 * If the quantities come from the blocks `known`, the orbitals outside those stay out.
 */
export function findBlocks(
  quantities: readonly FullSeries[],
  threshold: number,
  known?: readonly SolverBlock[],
): SolverBlock[] {
  return Object.entries(quantities[0]).flatMap(([sumkBlock, { rows }]) => {
    const sizes = quantities.map((quantity) => elementSizes(quantity[sumkBlock]).largest);
    const linked = (i: number, j: number): boolean =>
      sizes.some((size) => Math.max(size[i * rows + j], size[j * rows + i]) > threshold);
    const isKnown = ([first]: number[]): boolean =>
      known?.some((block) => block.sumkBlock === sumkBlock && block.orbitals.includes(first)) ?? true;
    return components(rows, linked)
      .filter(isKnown)
      .map((orbitals, i) => ({ name: `${sumkBlock}_${i}`, sumkBlock, orbitals }));
  });
}

/** In eV. Filled or empty orbitals have equal densities whatever their levels, so the levels must agree as well. */
const LEVEL_TOLERANCE = 1e-3;

/** The blocks of the density matrix and the levels. Blocks in which both are equal are degenerate. */
export function structureOfMatrices(density: FullSeries, levels: FullSeries, threshold: number): ShellStructure {
  const blocks = findBlocks([density, levels], threshold);
  const [n, h] = [density, levels].map((full) => blocks.map((block) => partOf(full, block)));
  const equal = (i: number, j: number): boolean =>
    agree(n[i], n[j], threshold) && agree(h[i], h[j], Math.max(threshold, LEVEL_TOLERANCE));
  const groups = components(blocks.length, equal).filter((members) => members.length > 1);
  return { blocks, degenerate: groups.map((members) => members.map((i) => blocks[i].name)) };
}

/** How the block `b` follows from `a`, trying without conjugation first. Both are Hermitian at every point. */
export function relate(a: Series, b: Series, threshold: number): Omit<Member, 'name'> | null {
  for (const conjugate of [false, true]) {
    const v = findUnitary(conjugate ? transposed(a) : a, b, threshold);
    if (v) return { v, conjugate };
  }
  return null;
}

/** The groups of blocks that are equal up to a unitary and a conjugation. Each is related to its first member. */
export function findDegeneracies(
  hermitian: FullSeries,
  blocks: readonly SolverBlock[],
  threshold: number,
): DegenerateGroup[] {
  const groups: { first: Series; members: Member[] }[] = [];
  for (const block of blocks) {
    const part = partOf(hermitian, block);
    const joined = groups.some(({ first, members }) => {
      const relation = relate(first, part, threshold);
      return relation && members.push({ name: block.name, ...relation });
    });
    if (!joined)
      groups.push({ first: part, members: [{ name: block.name, v: Matrix.identity(part.rows), conjugate: false }] });
  }
  return groups.filter(({ members }) => members.length > 1).map(({ members }) => toGroup(members));
}
