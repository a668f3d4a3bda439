import { integerColumns, oneLine } from '../../text/columns.js';
import { withInput } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { TextReader } from '../../text/reader.js';
import { mixedBytes, type RecordReader, stringBytes } from '../../text/records.js';
import { checkShape } from '../shape.js';
import {
  type BinaryOption,
  blockOf,
  DEFAULT_HEADER,
  floatLines,
  HEADER_LENGTH,
  readHeader,
  transposeEach,
  type ValueReader,
  wantsBinary,
} from './common.js';

/** The neighbours of each k-point: k + b = kpoints[neighbour] + shift. */
export interface NeighbourList {
  numNeighbours: number;
  /** `[k][b]` */
  neighbours: Int32Array;
  /** `[k][b][3]`, in reciprocal lattice vectors. */
  shifts: Int32Array;
}

/** `seed.mmn`: the overlaps between neighbouring k-points. */
export interface MmnFile extends NeighbourList {
  header?: string;
  numKpoints: number;
  numBands: number;
  /** ⟨u_mk|u_n,k+b⟩ as `[k][b][m][n][re, im]`. */
  data: Float64Array;
}

/** A k-point, its neighbour and the shift between them. */
function readPair(reader: ValueReader, numKpoints: number, width = 5): number[] {
  if (!(reader instanceof TextReader)) {
    const [k, neighbour, ...shift] = reader.ints(5, 'a pair of k-points');
    for (const index of [k, neighbour]) {
      if (index < 1 || index > numKpoints) reader.fail(`expected a k-point from 1 to ${numKpoints}, found ${index}`);
    }
    return [k - 1, neighbour - 1, ...shift];
  }
  const pair = [reader.index('a k-point', numKpoints, width), reader.index('a k-point', numKpoints, width)];
  for (let axis = 0; axis < 3; axis++) pair.push(reader.count('a reciprocal lattice vector', -1000, 1000));
  reader.endLine('a pair of k-points');
  return pair;
}

/** Programs write one record for a matrix, for a column or for an element. */
function readBinaryMatrix(reader: RecordReader, target: Float64Array, what: string): void {
  const length = (reader.nextLength() ?? 0) / 8;
  const step = Number.isInteger(length) && target.length % length === 0 ? length : target.length;
  for (let at = 0; at < target.length; at += step) reader.floatsInto(target, at, step, what);
}

export function readMmn(path: string): Promise<MmnFile> {
  return withInput(path, (input) => {
    const reader = input.values();
    const header = readHeader(reader);
    const sizes = reader.counts(['the number of bands', 'the number of k-points', 'the number of neighbours']);
    const [numBands, numKpoints, numNeighbours] = sizes;
    const [pairs, size] = [numKpoints * numNeighbours, 2 * numBands * numBands];
    const promise = `${pairs} matrices (${numBands} bands, ${numKpoints} k-points, ${numNeighbours} neighbours)`;
    const data = reader.allocate(pairs * size, promise);
    const neighbours = new Int32Array(pairs);
    const shifts = new Int32Array(3 * pairs);
    const found = new Int32Array(numKpoints);
    const what = `an overlap matrix of ${numBands} bands`;
    for (let i = 0; i < pairs; i++) {
      if (reader.atEnd()) reader.fail(`the file is cut short: expected ${promise}, found ${i}`);
      if (reader instanceof TextReader && i > 0 && /[.eEdD]/.test(reader.peekWord() ?? '')) {
        reader.fail(`expected ${size / 2} overlaps for the header's ${numBands} bands, found more`);
      }
      const [k, neighbour, ...shift] = readPair(reader, numKpoints);
      if (found[k] === numNeighbours)
        reader.fail(`expected ${numNeighbours} neighbours of k-point ${k + 1}, found ${numNeighbours + 1} or more`);
      const pair = k * numNeighbours + found[k]++;
      neighbours[pair] = neighbour;
      shifts.set(shift, 3 * pair);
      if (reader instanceof TextReader) {
        reader.floatsInto(data, pair * size, size, what);
        reader.endLine(what);
      } else readBinaryMatrix(reader, blockOf(data, pair, size), what);
    }
    reader.expectEnd(promise);
    transposeEach(data, numBands, numBands);
    return { header, numKpoints, numBands, numNeighbours, neighbours, shifts, data };
  });
}

/** The binary form has no record marks. Wannier90 itself reads only the text. */
export async function writeMmn(path: string, mmn: MmnFile, options: BinaryOption = {}): Promise<void> {
  const binary = wantsBinary('writeMmn', options, false);
  const { header = DEFAULT_HEADER, numKpoints, numBands, numNeighbours, neighbours, shifts, data } = mmn;
  checkShape('data', data, [numKpoints, numNeighbours, numBands, numBands, 2]);
  checkShape('neighbours', neighbours, [numKpoints, numNeighbours]);
  checkShape('shifts', shifts, [numKpoints, numNeighbours, 3]);
  const row = (ints: number[], width: number): string | Uint8Array =>
    binary ? mixedBytes(ints, []) : `${integerColumns(ints, width)}\n`;
  function* rows(): Generator<string | Uint8Array> {
    yield binary ? stringBytes(header, HEADER_LENGTH) : ` ${oneLine(header)}\n`;
    yield row([numBands, numKpoints, numNeighbours], 12);
    for (const [pair, neighbour] of neighbours.entries()) {
      yield row([Math.floor(pair / numNeighbours) + 1, neighbour + 1, ...shifts.slice(3 * pair, 3 * pair + 3)], 5);
      const matrix = transposeEach(blockOf(data, pair, 2 * numBands * numBands).slice(), numBands, numBands);
      yield* binary ? [new Uint8Array(matrix.buffer)] : floatLines(matrix, 2);
    }
  }
  await writeAtomic(path, rows());
}
