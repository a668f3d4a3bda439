/** Elk's BAND.OUT: distance and energy, one band after another. */
import { withText } from '../../text/input.js';

export interface ElkBand {
  nK: number;
  nStates: number;
  /** Along the path, in 1/bohr. */
  distances: Float64Array;
  /** [k][state], in hartree from the Fermi energy. */
  energies: Float64Array;
}

export function readElkBand(path: string): Promise<ElkBand> {
  return withText(path, (text) => {
    const [distances, values]: number[][] = [[], []];
    let [nK, before] = [0, -Infinity];
    do {
      const distance = text.float('the distance along the path');
      if (distance < before) nK ||= values.length;
      if (nK === 0) distances.push(distance);
      before = distance;
      values.push(text.float('an energy'));
      text.skipLine();
    } while (!text.atEnd());
    nK ||= values.length;
    if (values.length % nK) text.fail(`the first band has ${nK} points, and the last ${values.length % nK}`);
    const nStates = values.length / nK;
    const energies = Float64Array.from(values, (_, i) => values[(i % nStates) * nK + Math.floor(i / nStates)]);
    return { nK, nStates, distances: Float64Array.from(distances), energies };
  });
}
