/** The bands of each k-point by their part in disentanglement. */
import type { AmnFile } from '../../formats/wannier90/amn.js';
import type { EigFile } from '../../formats/wannier90/eig.js';
import type { WinFile } from '../../formats/wannier90/win.js';
import { ArgumentError } from '../../support/errors.js';
import { flaggedBands, selectWindows } from '../windows.js';

export interface KpointBands {
  outer: number[];
  /** Kept as they are. */
  frozen: number[];
  /** The rest of the outer window. */
  free: number[];
}

/** Refuses windows that leave too few bands, or freeze too many, and says which edge would do. */
export function bandsInWindows(eig: EigFile, win: WinFile, numWann: number, amn?: AmnFile): KpointBands[] {
  const { numBands, numKpoints, energies } = eig;
  const { disWinMin = -Infinity, disWinMax = Infinity, disFrozMin, disFrozMax, disFrozProj } = win.parameters;
  if (disWinMin > disWinMax) throw new ArgumentError(`The outer window runs from ${disWinMin} down to ${disWinMax} eV`);
  if (disFrozMin !== undefined && !(disFrozMin <= (disFrozMax ?? NaN))) {
    throw new ArgumentError(
      `The frozen window starts at ${disFrozMin} eV and needs an end above that, found ${disFrozMax ?? 'none'}`,
    );
  }
  const windows = selectWindows(eig, win, amn);
  const bands = Array.from({ length: numKpoints }, (_, k) => {
    const [outer, frozen] = [windows.outer, windows.frozen].map((flags) => flaggedBands(flags, numBands, k));
    return { outer, frozen, free: outer.filter((band) => !frozen.includes(band)) };
  });
  const energy = (k: number, band: number): number => (band < numBands ? energies[k * numBands + band] : Infinity);
  const short = bands.findIndex(({ outer }) => outer.length < numWann);
  if (short >= 0) {
    const first = (k: number): number =>
      energies.subarray(k * numBands, (k + 1) * numBands).filter((e) => e < disWinMin).length;
    const needed = bands.reduce((most, _, k) => Math.max(most, energy(k, first(k) + numWann - 1)), -Infinity);
    const edge = needed < Infinity ? `Raise its top above ${needed.toFixed(4)} eV` : 'Lower its bottom';
    const hint = disFrozProj ? 'Widen it, or lower dis_proj_min' : edge;
    throw new ArgumentError(
      `The outer window holds ${bands[short].outer.length} bands at k-point ${short + 1}, fewer than the ${numWann} Wannier functions. ${hint}`,
    );
  }
  const full = bands.findIndex(({ frozen }) => frozen.length > numWann);
  if (full >= 0) {
    const allowed = bands.reduce(
      (least, { frozen }, k) => Math.min(least, energy(k, frozen[numWann] ?? numBands)),
      Infinity,
    );
    const hint = disFrozProj ? 'Narrow it, or raise dis_proj_max' : `Lower its top below ${allowed.toFixed(4)} eV`;
    throw new ArgumentError(
      `The frozen window holds ${bands[full].frozen.length} bands at k-point ${full + 1}, more than the ${numWann} Wannier functions. ${hint}`,
    );
  }
  return bands;
}
