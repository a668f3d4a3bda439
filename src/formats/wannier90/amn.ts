import { integerColumns, losslessColumns, oneLine } from '../../text/columns.js';
import { withInput } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { TextReader } from '../../text/reader.js';
import { mixedBytes, stringBytes } from '../../text/records.js';
import { checkShape } from '../shape.js';
import { type BinaryOption, DEFAULT_HEADER, HEADER_LENGTH, readHeader, wantsBinary } from './common.js';

/** `seed.amn`: the projections of the Bloch states on trial orbitals. */
export interface AmnFile {
  header?: string;
  numKpoints: number;
  numBands: number;
  numProjections: number;
  /** ⟨ψ_mk|g_n⟩ as `[k][m][n][re, im]`. */
  data: Float64Array;
}

export function readAmn(path: string): Promise<AmnFile> {
  return withInput(path, (input) => {
    const reader = input.values();
    const header = readHeader(reader);
    const sizes = reader.counts(['the number of bands', 'the number of k-points', 'the number of projections']);
    const [numBands, numKpoints, numProjections] = sizes;
    // Quantum ESPRESSO adds the parameters of SCDM to this line.
    if (reader instanceof TextReader) reader.skipLine();
    const total = numKpoints * numBands * numProjections;
    const promise = `${total} elements (${numBands} bands, ${numKpoints} k-points, ${numProjections} projections)`;
    const data = reader.allocate(2 * total, promise);
    const seen = new Uint8Array(total);
    const bounded = (index: number, size: number, what: string): number =>
      index >= 1 && index <= size ? index - 1 : reader.fail(`expected ${what} from 1 to ${size}, found ${index}`);
    for (let i = 0; i < total; i++) {
      if (reader.atEnd()) reader.fail(`the file is cut short: expected ${promise}, found ${i}`);
      let m, n, k, re, im;
      if (reader instanceof TextReader) {
        m = reader.index('a band', numBands);
        n = reader.index('a projection', numProjections);
        k = reader.index('a k-point', numKpoints);
        re = reader.float('a projection');
        im = reader.float('a projection');
        reader.endLine('a projection');
      } else {
        [m, n, k, re, im] = reader.mixed(3, 2, 'a projection');
        [m, n, k] = [
          bounded(m, numBands, 'a band'),
          bounded(n, numProjections, 'a projection'),
          bounded(k, numKpoints, 'a k-point'),
        ];
      }
      const at = (k * numBands + m) * numProjections + n;
      if (seen[at]++) reader.fail(`band ${m + 1}, projection ${n + 1} of k-point ${k + 1} is listed twice`);
      data[2 * at] = re;
      data[2 * at + 1] = im;
    }
    reader.expectEnd(promise);
    return { header, numKpoints, numBands, numProjections, data };
  });
}

/** The binary form has no record marks. Wannier90 itself reads only the text. */
export async function writeAmn(path: string, amn: AmnFile, options: BinaryOption = {}): Promise<void> {
  const binary = wantsBinary('writeAmn', options, false);
  const { header = DEFAULT_HEADER, numKpoints, numBands, numProjections, data } = amn;
  checkShape('data', data, [numKpoints, numBands, numProjections, 2]);
  const row = (ints: number[], floats: number[], width: number): string | Uint8Array =>
    binary ? mixedBytes(ints, floats) : `${integerColumns(ints, width)}${losslessColumns(floats, 18, 12)}\n`;
  function* rows(): Generator<string | Uint8Array> {
    yield binary ? stringBytes(header, HEADER_LENGTH) : ` ${oneLine(header)}\n`;
    yield row([numBands, numKpoints, numProjections], [], 12);
    for (let k = 0; k < numKpoints; k++) {
      for (let n = 0; n < numProjections; n++) {
        for (let m = 0; m < numBands; m++) {
          const at = 2 * ((k * numBands + m) * numProjections + n);
          yield row([m + 1, n + 1, k + 1], [data[at], data[at + 1]], 5);
        }
      }
    }
  }
  await writeAtomic(path, rows());
}
