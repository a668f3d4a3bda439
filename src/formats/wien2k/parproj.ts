/** `case.parproj`: projectors on every shell, one per radial function. */
import type { Matrix } from '../../linalg/matrix.js';
import { withText } from '../../text/input.js';
import { readSplitMatrices, readSplitMatrix } from '../dfttools/blocks.js';
import { readPartialProjectors, readRadialCounts } from './bands.js';
import type { Ctqmcout } from './ctqmcout.js';

export interface ParprojShell {
  /** [k][radial function][spin] */
  projectors: Matrix[][][];
  /** [spin]. Without spin polarisation it counts both spins. */
  densityBelow: Matrix[];
  rotation: Matrix;
  timeInv: boolean;
}

/** One entry for each shell of `main`, which also gives the numbers of bands. */
export function readParproj(path: string, main: Ctqmcout): Promise<ParprojShell[]> {
  return withText(path, (text) => {
    const radial = readRadialCounts(text, main.shells.length);
    const counts = main.energies.map((spins) => spins.map((bands) => bands.length));
    const shells = main.shells.map(({ dim }, i) => {
      const shell = `shell ${i + 1} of ${main.shells.length}`;
      const projectors = readPartialProjectors(text, counts, main.shells[i], radial[i], shell);
      const squares = counts[0].map(() => dim);
      const densityBelow = readSplitMatrices(text, dim, squares, `the density matrix of ${shell}`);
      const rotation = readSplitMatrix(text, dim, dim, `the rotation of ${shell}`);
      const timeInv = main.SP === 1 && text.count('the flag for time inversion', 0, 1) === 1;
      return { projectors, densityBelow, rotation, timeInv };
    });
    text.expectEnd(`${main.shells.length} shells at the ${counts.length} k-points of .ctqmcout`);
    return shells;
  });
}
