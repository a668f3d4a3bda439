import { integerColumns, losslessColumn } from '../../text/columns.js';
import { withInput } from '../../text/input.js';
import { MAX_COUNT } from '../../text/limits.js';
import { writeAtomic } from '../../text/output.js';
import { TextReader } from '../../text/reader.js';
import { mixedBytes } from '../../text/records.js';
import { checkShape } from '../shape.js';
import { type BinaryOption, type ValueReader, wantsBinary } from './common.js';

/** `seed.eig`: the DFT energies. */
export interface EigFile {
  numKpoints: number;
  numBands: number;
  /** In eV, as `[k][band]`. */
  energies: Float64Array;
}

/** Band, k-point and energy. `rows` have been read, which bounds both indices. */
function readRow(reader: ValueReader, rows: number): number[] {
  if (!(reader instanceof TextReader)) return reader.mixed(2, 1, 'a band, a k-point and an energy');
  const row = reader.lineFloats('a band, a k-point and an energy');
  // From k-point 10000 on, the two columns of five digits touch.
  if (row.length === 2 && rows >= 9999) return [Math.floor(row[0] / 1e5), row[0] % 1e5, row[1]];
  return row.length === 3 ? row : reader.fail(`expected a band, a k-point and an energy, found ${row.length} numbers`);
}

export function readEig(path: string): Promise<EigFile> {
  return withInput(path, (input) => {
    const reader = input.values();
    const energies: number[] = [];
    let numBands = MAX_COUNT;
    do {
      const rows = energies.length;
      const [band, k, energy] = readRow(reader, rows);
      if (k === 2 && numBands === MAX_COUNT && rows > 0) numBands = rows;
      const due = [(rows % numBands) + 1, Math.floor(rows / numBands) + 1];
      if (band !== due[0] || k !== due[1])
        reader.fail(`expected band ${due[0]} of k-point ${due[1]}, found band ${band} of k-point ${k}`);
      energies.push(energy);
    } while (!reader.atEnd());
    numBands = Math.min(numBands, energies.length);
    if (energies.length % numBands !== 0) {
      reader.fail(
        `the file is cut short: expected ${numBands} bands at the last k-point, found ${energies.length % numBands}`,
      );
    }
    return { numKpoints: energies.length / numBands, numBands, energies: Float64Array.from(energies) };
  });
}

/** The binary form has no record marks. Wannier90 itself reads only the text. */
export async function writeEig(path: string, eig: EigFile, options: BinaryOption = {}): Promise<void> {
  const binary = wantsBinary('writeEig', options, false);
  const { numKpoints, numBands, energies } = eig;
  checkShape('energies', energies, [numKpoints, numBands]);
  function* rows(): Generator<string | Uint8Array> {
    for (const [i, energy] of energies.entries()) {
      const indices = [(i % numBands) + 1, Math.floor(i / numBands) + 1];
      yield binary ? mixedBytes(indices, [energy]) : `${integerColumns(indices, 5)}${losslessColumn(energy, 18, 12)}\n`;
    }
  }
  await writeAtomic(path, rows());
}
