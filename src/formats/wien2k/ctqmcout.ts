/** `case.ctqmcout`: the correlated shells, their projectors and the bands, from dmftproj. */
import type { Matrix } from '../../linalg/matrix.js';
import { withText } from '../../text/input.js';
import {
  type CorrelatedShellLine,
  readCorrelatedShells,
  readRepresentations,
  readShells,
  readSplitMatrix,
  representatives,
  type ShellLine,
} from '../dfttools/blocks.js';
import { type ProjectedBands, readBandCounts, readEnergies, readProjectors } from './bands.js';

export interface Ctqmcout extends ProjectedBands {
  /** The file's unit of energy, in eV. */
  energyUnit: number;
  SP: 0 | 1;
  SO: 0 | 1;
  chargeBelow: number;
  densityRequired: number;
  shells: ShellLine[];
  corrShells: CorrelatedShellLine[];
  rotMat: Matrix[];
  rotMatTimeInv: boolean[];
  /** Per inequivalent shell. */
  dimReps: number[][];
  T: Matrix[];
  /** As in the file, not normalised. */
  weights: Float64Array;
}

export function readCtqmcout(path: string): Promise<Ctqmcout> {
  return withText(path, (text) => {
    const energyUnit = text.float('the unit of energy');
    const nK = text.count('the number of k-points');
    const SP = text.count('the flag for spin polarisation', 0, 1) ? 1 : 0;
    const SO = text.count('the flag for spin-orbit coupling', 0, 1) ? 1 : 0;
    if (SO > SP) text.fail('spin-orbit coupling needs a spin-polarised run of dmftproj (-sp -so)');
    const chargeBelow = text.float('the charge below the window');
    const densityRequired = text.float('the total charge');
    const shells = readShells(text);
    const corrShells = readCorrelatedShells(text);
    const rotMatTimeInv: boolean[] = [];
    const rotMat = corrShells.map(({ dim }, i) => {
      const rotation = readSplitMatrix(text, dim, dim, `the rotation of correlated shell ${i + 1}`);
      rotMatTimeInv.push(SP === 1 && text.count('the flag for time inversion', 0, 1) === 1);
      return rotation;
    });
    const dimReps: number[][] = [];
    const T = [...new Set(representatives(corrShells))].map((i) => {
      dimReps.push(readRepresentations(text));
      // A shell's own flag is copied from case.indmftpr, and has no say in the layout.
      const size = (2 * corrShells[i].l + 1) * (SO + 1);
      return readSplitMatrix(text, size, size, `the basis of correlated shell ${i + 1}`);
    });
    const counts = readBandCounts(text, nK, SP + 1 - SO);
    const projectors = readProjectors(text, counts, corrShells);
    const weights = text.floats(nK, 'the weights of the k-points');
    const energies = readEnergies(text, counts);
    text.expectEnd(`the energies at ${nK} k-points`);
    const header = { energyUnit, SP, SO, chargeBelow, densityRequired, shells, corrShells } as const;
    return { ...header, rotMat, rotMatTimeInv, dimReps, T, projectors, weights, energies };
  });
}
