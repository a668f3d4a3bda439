/** What Wannier90's files share. In memory every matrix is row-major with re and im interleaved, and indices count from 0. */
import { type Mat3, mat3, type Vec3 } from '../../linalg/real3.js';
import { checkOptions } from '../../support/options.js';
import { integerColumns, losslessColumn, oneLine } from '../../text/columns.js';
import { TextReader } from '../../text/reader.js';
import { record, type RecordReader, stringBytes } from '../../text/records.js';

/** The Bohr radius in Å that Wannier90 uses (CODATA 2006). */
export const WANNIER90_BOHR = 0.52917720859;
export const DEFAULT_HEADER = 'Written by Downfold';
export const HEADER_LENGTH = 60;

export type ValueReader = TextReader | RecordReader;

export interface BinaryOption {
  /** Writes Fortran binary in place of text. */
  binary?: boolean;
}

export function wantsBinary(caller: string, options: BinaryOption, byDefault: boolean): boolean {
  checkOptions(caller, options, [], ['binary']);
  return options.binary ?? byDefault;
}

export function readHeader(reader: ValueReader, length: number = HEADER_LENGTH): string {
  return reader instanceof TextReader ? reader.header() : reader.string(length, 'the header');
}

/** Transposes, in place, each complex `rows` × `cols` matrix in `data`. This goes between Fortran's order and ours. */
export function transposeEach(data: Float64Array, rows: number, cols: number): Float64Array {
  const copy = new Float64Array(2 * rows * cols);
  for (let at = 0; at < data.length; at += copy.length) {
    copy.set(data.subarray(at, at + copy.length));
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) {
        data[at + 2 * (j * rows + i)] = copy[2 * (i * cols + j)];
        data[at + 2 * (j * rows + i) + 1] = copy[2 * (i * cols + j) + 1];
      }
    }
  }
  return data;
}

/** The `index`-th run of `size` numbers, as a view. */
export function blockOf(data: Float64Array, index: number, size: number): Float64Array {
  return data.subarray(index * size, (index + 1) * size);
}

export function triples(values: ArrayLike<number>): Vec3[] {
  return Array.from({ length: values.length / 3 }, (_, i) => [values[3 * i], values[3 * i + 1], values[3 * i + 2]]);
}

export function rowsOf(values: ArrayLike<number>): Mat3 {
  return mat3((i, j) => values[3 * i + j]);
}

/** Numbers as text, `perLine` to a line, with no digit lost. */
export function* floatLines(data: Float64Array, perLine: number, width = 18, decimals = 12): Generator<string> {
  let text = '';
  for (let i = 1; i <= data.length; i++) {
    text += losslessColumn(data[i - 1], width, decimals);
    if (i % perLine > 0 && i < data.length) continue;
    text += '\n';
    if (text.length < 2048 && i < data.length) continue;
    yield text;
    text = '';
  }
}

export function* integerLines(data: Int32Array, perLine: number, width: number): Generator<string> {
  for (let at = 0; at < data.length; at += perLine) yield `${integerColumns(data.subarray(at, at + perLine), width)}\n`;
}

/** The same WRITE statements as text or as binary records. */
export interface ValueWriter {
  string(text: string, length?: number): Iterable<string | Uint8Array>;
  ints(values: ArrayLike<number>, perLine?: number): Iterable<string | Uint8Array>;
  floats(values: Float64Array, perLine: number): Iterable<string | Uint8Array>;
}

export function valueWriter(binary: boolean): ValueWriter {
  if (binary) {
    return {
      string: (text, length = HEADER_LENGTH) => record(stringBytes(text, length)),
      ints: (values) => record(Int32Array.from(values)),
      floats: (values) => record(values),
    };
  }
  return {
    string: (text) => [`${oneLine(text)}\n`],
    ints: (values, perLine = values.length) => integerLines(Int32Array.from(values), perLine, 6),
    floats: floatLines,
  };
}
