/** Orbitals with the same level and filling may still differ in their bands, as those of any half-filled model do. */
import type { BlockAnalysisOptions } from '../blocks/analysis.js';
import type { BlockStructure } from '../blocks/structure.js';
import type { Matrix } from '../linalg/matrix.js';
import { range } from '../support/counting.js';
import type { Task } from '../support/task.js';
import type { Lattice } from './lattice.js';
import { variancesOf } from './moments.js';

/** The share by which the variances of degenerate blocks may differ, and what is rounding in eV². */
const ALIKE = 0.01;
const ROUNDING = 1e-6;

/** Splits the degenerate groups, which must be lists of names, by the width of their bands. A raised threshold forgives more. */
export async function splitByBandwidth(
  lattice: Lattice,
  structure: BlockStructure,
  { includeShells = range(structure.solverBlocks.length), threshold = 0 }: BlockAnalysisOptions,
  task: Task,
): Promise<void> {
  const variances: Matrix[][] = [];
  for (let spin = 0; spin < lattice.points.nSpin; spin++) variances.push(await variancesOf(lattice, spin, task));
  for (const ish of includeShells) {
    const ishFrom = structure.inequivToCorr[ish];
    const whole = Object.fromEntries(
      lattice.spins.map((name, spin) => [name, variances[lattice.stored(spin)][ishFrom]]),
    );
    const blocks = structure.convertMatrix(whole, {
      spaceFrom: 'sumk',
      spaceTo: 'solver',
      ishFrom,
      showWarnings: false,
    });
    const isAlike = (a: string, b: string): boolean =>
      blocks[a].sub(blocks[b]).maxAbs() <= Math.max(ALIKE, 10 * threshold) * blocks[a].maxAbs() + ROUNDING;
    const groups = structure.degShells[ish].flatMap((group) => {
      const parts: string[][] = [];
      for (const name of group as string[]) {
        const part = parts.find(([first]) => isAlike(first, name));
        if (part) part.push(name);
        else parts.push([name]);
      }
      return parts.filter((part) => part.length > 1);
    });
    structure.setSolverBlocks(ish, structure.solverBlocks[ish], groups);
  }
}
