/** `case.outband`: bands and projectors along a path. */
import type { Matrix } from '../../linalg/matrix.js';
import { withText } from '../../text/input.js';
import {
  type ProjectedBands,
  readBandCounts,
  readEnergies,
  readPartialProjectors,
  readProjectors,
  readRadialCounts,
} from './bands.js';
import type { Ctqmcout } from './ctqmcout.js';

export interface Outband extends ProjectedBands {
  /** [shell][k][radial function][spin] */
  partial: Matrix[][][][];
}

/** `main` gives the shells and the spins. */
export function readOutband(path: string, main: Ctqmcout): Promise<Outband> {
  return withText(path, (text) => {
    const counts = readBandCounts(text, text.count('the number of k-points'), main.SP + 1 - main.SO);
    const projectors = readProjectors(text, counts, main.corrShells);
    const energies = readEnergies(text, counts);
    const radial = readRadialCounts(text, main.shells.length);
    // dmftproj lays these out as in .parproj. DFTTools expects Re and Im spin by spin, and so misreads a run with spin.
    const partial = main.shells.map((shell, i) =>
      readPartialProjectors(text, counts, shell, radial[i], `shell ${i + 1} of ${main.shells.length}`),
    );
    text.endLine(`the projectors of ${main.shells.length} shells`);
    // The names of the special points follow, each after two whole numbers.
    if (text.peekWord()?.includes('.')) text.expectEnd(`the projectors of ${main.shells.length} shells`);
    return { energies, projectors, partial };
  });
}
