/** `case.qdmft`: the density matrix of one spin at each k-point, which `lapw2 -qdmft` reads. */
import type { Matrix } from '../../linalg/matrix.js';
import { fixedColumn } from '../../text/columns.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { energyLine, matrixLines, readMatrix } from '../band-matrix.js';

export interface Wien2kQdmft {
  /** In Ry. */
  mu: number;
  /** In 1/Ry. */
  beta: number;
  matrices: Matrix[];
  /** The interaction energy less the double counting, which closes the file. Unlike μ and β it is in eV. */
  correlationEnergy?: number;
}

export function readWien2kQdmft(path: string): Promise<Wien2kQdmft> {
  return withText(path, (text) => {
    const [mu, beta] = [text.float('the chemical potential'), text.float('beta')];
    const matrices: Matrix[] = [];
    while (!text.atEnd() && !text.peekWord()?.includes('.')) {
      const what = `k-point ${matrices.length + 1}`;
      const bands = text.count(`the number of bands at ${what}`, 0);
      matrices.push(readMatrix(text, bands, what));
    }
    const last = text.atEnd() ? {} : { correlationEnergy: text.float('the correlation energy') };
    text.expectEnd(`${matrices.length} k-points and the correlation energy`);
    return { mu, beta, matrices, ...last };
  });
}

export function writeWien2kQdmft(path: string, { mu, beta, matrices, correlationEnergy }: Wien2kQdmft): Promise<void> {
  function* lines(): Generator<string> {
    yield `${fixedColumn(mu, 0, 14)}\n${fixedColumn(beta, 0, 14)}\n`;
    for (const matrix of matrices) yield* [`${matrix.rows}\n`, ...matrixLines(matrix), '\n'];
    yield energyLine(correlationEnergy);
  }
  return writeAtomic(path, lines());
}
