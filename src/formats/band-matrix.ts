/** A matrix on the bands, as the density files of VASP, Wien2k and Elk hold it: a line of (re, im) pairs per row. */
import { Matrix } from '../linalg/matrix.js';
import { fixedColumn } from '../text/columns.js';
import type { TextReader } from '../text/reader.js';

/** A matrix on the DFT bands from `firstBand` on, counted from 0. */
export interface BandMatrix {
  firstBand: number;
  matrix: Matrix;
}

export function* matrixLines({ rows, data }: Matrix): Generator<string> {
  for (let row = 0; row < rows; row++)
    yield `${Array.from(data.subarray(2 * row * rows, 2 * (row + 1) * rows), (value) => fixedColumn(value, 18, 14)).join('')}\n`;
}

export function readMatrix(text: TextReader, bands: number, what: string): Matrix {
  const data = text.allocate(2 * bands * bands, `${bands} × ${bands} elements at ${what}`);
  for (let row = 0; row < bands; row++) {
    const place = `row ${row + 1} of ${bands} at ${what}`;
    const values = text.lineFloats(place);
    if (values.length !== 2 * bands) text.fail(`expected ${2 * bands} numbers for ${place}, found ${values.length}`);
    data.set(values, 2 * row * bands);
  }
  return new Matrix(bands, bands, data);
}

/** The line that closes the files of Wien2k and Elk, if there is an energy for it. */
export function energyLine(energy: number | undefined): string {
  return energy === undefined ? '' : `${fixedColumn(energy, 0, 14)}\n`;
}

/** Reads the first and last band, the rest of that line, and the matrix. */
export function readBandMatrix(text: TextReader, what: string): BandMatrix {
  const first = text.count(`the first band at ${what}`, 1);
  const last = text.count(`the last band at ${what}`, first - 1);
  text.skipLine();
  return { firstBand: first - 1, matrix: readMatrix(text, last - first + 1, what) };
}
