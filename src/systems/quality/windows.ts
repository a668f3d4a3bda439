import type { EigFile } from '../../formats/wannier90/eig.js';
import { ArgumentError } from '../../support/errors.js';
import { checkFinite, checkInteger, checkOptions, checkPositive } from '../../support/options.js';
import { checkList } from '../checks.js';
import { rowsOfBands } from './reference.js';

/** In eV, under the names of the `.win`. The frozen window is absent if no energy belongs to the chosen bands alone. */
export interface SuggestedWindows {
  disWinMin: number;
  disWinMax: number;
  disFrozMin?: number;
  disFrozMax?: number;
}

/**
 * Windows for wannierising the `bands` [first, last], both included and counted from 0. The outer one is the
 * narrowest that holds them at every k-point, and the frozen one the widest inside it that holds no other band.
 * Each edge keeps `margin` (1e-3 eV unless given) from the bands.
 */
export function suggestEnergyWindows(
  eigenvalues: EigFile | readonly (readonly number[])[],
  bands: readonly [number, number],
  options: { margin?: number } = {},
): SuggestedWindows {
  checkOptions('suggestEnergyWindows', options, ['margin']);
  const margin = checkPositive('margin', options.margin ?? 1e-3);
  const energies =
    typeof eigenvalues === 'object' && eigenvalues !== null && 'numBands' in eigenvalues
      ? rowsOfBands(eigenvalues.energies, 0, eigenvalues.numKpoints, eigenvalues.numBands)
      : eigenvalues;
  if (!(energies?.[0]?.length > 0))
    throw new ArgumentError('suggestEnergyWindows needs energies as [k][band], or what readEig returns');
  const [first, last] = checkList('The first and last band', bands);
  const top = energies[0].length - 1;
  checkInteger('The last band', last, checkInteger('The first band', first, 0, top), top);
  const extreme = (band: number, pick: (a: number, b: number) => number): number =>
    energies.map((row) => checkFinite('An energy', row[band])).reduce((a, b) => pick(a, b));
  const [disWinMin, disWinMax] = [extreme(first, Math.min) - margin, extreme(last, Math.max) + margin];
  const disFrozMin = Math.max(disWinMin, first > 0 ? extreme(first - 1, Math.max) + margin : -Infinity);
  const disFrozMax = Math.min(disWinMax, last < top ? extreme(last + 1, Math.min) - margin : Infinity);
  return { disWinMin, disWinMax, ...(disFrozMin < disFrozMax && { disFrozMin, disFrozMax }) };
}
