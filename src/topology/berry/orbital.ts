/**
 * Orbital moments from g = i⟨∇u| × H |∇u⟩ and h = E Ω, in the gauge-invariant form of Lopez, Vanderbilt, Thonhauser and
 * Souza, PRB 85, 014435. Each is a sum over the bands n of a set, plus a sum over pairs of n with a band l outside it.
 */
import { FREE_ELECTRON } from '../../support/constants.js';
import type { BlochFrame } from '../../systems/frame.js';
import { type Calculator, type ChannelMap, Connection, imConj, matrices } from './connection.js';

/** e/2ħ in Bohr magnetons per eV·Å², which is mₑ/ħ². */
export const MAGNETONS: number = 0.5 / FREE_ELECTRON;

/** Sets B_ln = E_l A_ln in the rows of the levels up to `frozenMax`, whose states are the DFT code's own. */
function freeze({ size, energies, levelStart }: BlochFrame, frozenMax: number, a: Float64Array, b: Float64Array): void {
  for (let l = 0; l < size && energies[levelStart[l]] <= frozenMax; l++) {
    for (let i = 2 * l * size; i < 2 * (l + 1) * size; i++) b[i] = energies[l] * a[i];
  }
}

/** `run` writes the diagonal terms of g + sign·h to `out`, and hands `pair` each pair term with its component’s offset. */
function orbitalTerms(
  size: number,
  at: ChannelMap,
  frozenMax: number,
  sign: number,
): {
  connection: Connection;
  run(frame: BlochFrame, out: Float64Array, pair: (first: number, n: number, l: number, value: number) => void): void;
} {
  const connection = new Connection(size, at);
  const b = matrices(3, size);
  return {
    connection,
    run(frame, out, pair) {
      const { energies, levelStart } = frame;
      connection.update(frame);
      for (let c = 0; at.B !== undefined && c < 3; c++) {
        frame.rotatePair(at.B + c, at.B + 3 + c, b[c]);
        freeze(frame, frozenMax, connection.a[c], b[c]);
      }
      for (let c = 0, first = 0; c < 3; c++, first += size) {
        const [ja, jb] = [connection.j[(c + 1) % 3], connection.j[(c + 2) % 3]];
        if (at.C === undefined) out.fill(0, first, first + size);
        else frame.expectation(at.C + c, out, first);
        for (let n = 0; n < size; n++) out[first + n] += sign * energies[n] * connection.curl[first + n];
        for (let l = 0, place = 0; l < size; l++) {
          for (let n = 0; n < size; n++, place += 2) {
            if (levelStart[l] === levelStart[n]) continue;
            const g =
              -2 *
              (imConj(ja, b[(c + 2) % 3], place) -
                imConj(jb, b[(c + 1) % 3], place) +
                energies[l] * imConj(ja, jb, place));
            pair(first, n, l, g + sign * energies[n] * connection.pairCurvature(c, place));
          }
        }
      }
    },
  };
}

/** g − h of each band, in eV·Å². Its moment is −MAGNETONS times this. */
export function bandMomentCalculator(size: number, at: ChannelMap, frozenMax: number): Calculator {
  const terms = orbitalTerms(size, at, frozenMax, -1);
  return (frame, out) => terms.run(frame, out, (first, n, _l, value) => (out[first + n] += value));
}

/** What filling each band adds to g + h of the bands below it, and then its curvature: six components. */
export function magnetisationCalculator(size: number, at: ChannelMap, frozenMax: number): Calculator {
  const terms = orbitalTerms(size, at, frozenMax, 1);
  return (frame, out) => {
    terms.run(frame, out, (first, n, l, value) => {
      if (l < n) return;
      out[first + n] += value;
      out[first + l] -= value;
    });
    terms.connection.curvature(frame, out, 3 * size);
  };
}
