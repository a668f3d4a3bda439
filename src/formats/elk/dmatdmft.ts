/** Elk's `DMATDMFT.OUT`: the density matrix at each k-point. */
import { fixedColumn } from '../../text/columns.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { type BandMatrix, energyLine, matrixLines, readBandMatrix } from '../band-matrix.js';

export interface ElkDmatDmft {
  /** In hartree. */
  mu: number;
  /** In 1/hartree. */
  beta: number;
  /** [k][spin] */
  points: BandMatrix[][];
  /** The interaction energy less the double counting, in hartree. Elk stops if the file does not end with it. */
  correlationEnergy?: number;
}

export function readElkDmatDmft(path: string): Promise<ElkDmatDmft> {
  return withText(path, (text) => {
    const [nK, nSpin] = text.counts(['nkpt', 'nspin', 'nstmax'], 1);
    const [beta, mu] = [text.float('beta'), text.float('mu')];
    text.need(4 * nK * nSpin, `${nK} k-points`);
    text.skipLine();
    const points = Array.from({ length: nK }, (_, k) =>
      Array.from({ length: nSpin }, (__, spin) => {
        text.count(`the number of k-point ${k + 1}`, k + 1, k + 1);
        text.count(`the spin at k-point ${k + 1}`, spin + 1, spin + 1);
        return readBandMatrix(text, `k-point ${k + 1}`);
      }),
    );
    const last = text.atEnd() ? {} : { correlationEnergy: text.float('the correlation energy') };
    text.expectEnd(`${nK} k-points and the correlation energy`);
    return { mu, beta, points, ...last };
  });
}

export function writeElkDmatDmft(path: string, { mu, beta, points, correlationEnergy }: ElkDmatDmft): Promise<void> {
  const most = points.flat().reduce((largest, { matrix }) => Math.max(largest, matrix.rows), 0);
  function* lines(): Generator<string> {
    yield ` ${points.length}  ${points[0].length}  ${most} ${fixedColumn(beta, 0, 14)}${fixedColumn(mu, 0, 14)} ! nkpt, nspin, nstmax, beta, mu\n`;
    for (const [k, spins] of points.entries()) {
      for (const [spin, { firstBand, matrix }] of spins.entries()) {
        yield ` ${k + 1}  ${spin + 1}  ${firstBand + 1}  ${firstBand + matrix.rows} ! ik, ispn, minist, maxist\n`;
        yield* matrixLines(matrix);
      }
    }
    yield energyLine(correlationEnergy);
  }
  return writeAtomic(path, lines());
}
