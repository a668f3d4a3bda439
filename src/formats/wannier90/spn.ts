import { parseFloats } from '../../text/fields.js';
import { checkPath, plainName, withInput } from '../../text/input.js';
import { MAX_COUNT } from '../../text/limits.js';
import { writeAtomic } from '../../text/output.js';
import { TextReader } from '../../text/reader.js';
import { checkShape } from '../shape.js';
import { type BinaryOption, DEFAULT_HEADER, readHeader, type ValueReader, valueWriter, wantsBinary } from './common.js';

/** `seed.spn`, or the `seed.spn_formatted` that is made from VASP's WAVECAR: the spin between Bloch states. */
export interface SpnFile {
  header?: string;
  numKpoints: number;
  numBands: number;
  /** ⟨ψ_mk|σ|ψ_nk⟩ with the Pauli matrices σ, as `[k][x, y, z][m][n][re, im]`. */
  data: Float64Array;
}

/** Visits the upper triangles of one k-point in the file's order, with the places of an element and of its mirror image. */
function eachPacked(n: number, k: number, visit: (packed: number, upper: number, lower: number) => void): void {
  let packed = 0;
  for (let col = 0; col < n; col++) {
    for (let row = 0; row <= col; row++) {
      for (let axis = 0; axis < 3; axis++, packed += 2) {
        const matrix = (3 * k + axis) * n * n;
        visit(packed, 2 * (matrix + row * n + col), 2 * (matrix + col * n + row));
      }
    }
  }
}

/** The sizes, which NumPy writes as 2.6e+01. */
function readSizes(reader: ValueReader): number[] {
  const names = ['the number of bands', 'the number of k-points'];
  if (!(reader instanceof TextReader)) return reader.counts(names);
  return names.map((name) => {
    const size = reader.float(name);
    return Number.isInteger(size) && size >= 1 && size <= MAX_COUNT
      ? size
      : reader.fail(`expected ${name} from 1 to ${MAX_COUNT}, found ${size}`);
  });
}

/** Complex numbers as NumPy writes them: (1.0e+00-2.0e-01j). */
function readNumpyComplex(text: TextReader, target: Float64Array, what: string): void {
  for (let at = 0; at < target.length; at += 2) {
    if (text.atEnd()) text.fail(`the file is cut short: expected ${target.length} numbers for ${what}, found ${at}`);
    const word = text.word(what);
    if (!word.endsWith('j'))
      text.fail(`expected a complex number that ends in j for ${what}, found ${JSON.stringify(word.slice(0, 60))}`);
    target.set(
      parseFloats(
        word.slice(0, -1).replace(/(?<=[\d.])(\+?-|\+)/, (sign) => ` ${sign.at(-1)}`),
        what,
        text.where,
        2,
      ),
      at,
    );
  }
}

export function readSpn(path: string): Promise<SpnFile> {
  return withInput(path, (input) => {
    const reader = input.values();
    const header = readHeader(reader);
    const [numBands, numKpoints] = readSizes(reader);
    const promise = `${numKpoints} k-points of ${numBands} bands`;
    reader.need(3 * numKpoints * numBands * (numBands + 1), promise);
    const packed = new Float64Array(3 * numBands * (numBands + 1));
    const data = new Float64Array(6 * numKpoints * numBands * numBands);
    const numpy = reader instanceof TextReader && reader.peekWord()?.endsWith('j');
    for (let k = 0; k < numKpoints; k++) {
      if (reader.atEnd()) reader.fail(`the file is cut short: expected ${numKpoints} k-points, found ${k}`);
      const what = `k-point ${k + 1} of ${numKpoints}`;
      if (numpy) readNumpyComplex(reader, packed, what);
      else reader.floatsInto(packed, 0, packed.length, what);
      eachPacked(numBands, k, (at, upper, lower) => {
        data[lower] = data[upper] = packed[at];
        data[lower + 1] = 0 - packed[at + 1];
        data[upper + 1] = packed[at + 1];
      });
    }
    reader.expectEnd(promise);
    return { header, numKpoints, numBands, data };
  });
}

/** Writes binary, unless the name ends in `_formatted` or `.fmt`. For the text, Wannier90 needs `spn_formatted = true`. */
export async function writeSpn(path: string, spn: SpnFile, options: BinaryOption = {}): Promise<void> {
  const write = valueWriter(wantsBinary('writeSpn', options, !/(_formatted|\.fmt)$/.test(plainName(checkPath(path)))));
  const { header = DEFAULT_HEADER, numKpoints, numBands, data } = spn;
  checkShape('data', data, [numKpoints, 3, numBands, numBands, 2]);
  function* records(): Generator<string | Uint8Array> {
    yield* write.string(header);
    yield* write.ints([numBands, numKpoints]);
    for (let k = 0; k < numKpoints; k++) {
      const packed = new Float64Array(3 * numBands * (numBands + 1));
      eachPacked(numBands, k, (at, upper) => {
        packed[at] = data[upper];
        packed[at + 1] = data[upper + 1];
      });
      yield* write.floats(packed, 2);
    }
  }
  await writeAtomic(path, records());
}
