/** The four files of band matrices by k-point and neighbour: `.uHu`, `.uIu`, `.sHu` and `.sIu`. They differ only in shape. */
import { withInput } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { checkShape } from '../shape.js';
import { type BinaryOption, blockOf, DEFAULT_HEADER, readHeader, valueWriter, wantsBinary } from './common.js';

export interface NeighbourMatrixFile {
  header?: string;
  numKpoints: number;
  numBands: number;
  /** They come in the order of the `.nnkp`, which the `.mmn` repeats. */
  numNeighbours: number;
  /**
   * `.uHu`, `.uIu`: ⟨u_m,k+b1|X|u_n,k+b2⟩ as `[k][b2][b1][m][n][re, im]`.
   * `.sHu`, `.sIu`: ⟨u_mk|σ X|u_n,k+b⟩ as `[k][b][x, y, z][m][n][re, im]`. X is H(k) in eV, or 1.
   */
  data: Float64Array;
}

/** Matrices for each k-point and neighbour. */
type Inner = (numNeighbours: number) => number;
const byNeighbour: Inner = (numNeighbours) => numNeighbours;
const bySpin: Inner = () => 3;

function read(path: string, inner: Inner): Promise<NeighbourMatrixFile> {
  return withInput(path, (input) => {
    const reader = input.values();
    const header = readHeader(reader);
    const sizes = reader.counts(['the number of bands', 'the number of k-points', 'the number of neighbours']);
    const [numBands, numKpoints, numNeighbours] = sizes;
    const [count, size] = [numKpoints * numNeighbours * inner(numNeighbours), 2 * numBands * numBands];
    const promise = `${count} matrices (${numBands} bands, ${numKpoints} k-points, ${numNeighbours} neighbours)`;
    const data = reader.allocate(count * size, promise);
    for (let i = 0; i < count; i++) {
      if (reader.atEnd()) reader.fail(`the file is cut short: expected ${promise}, found ${i}`);
      reader.floatsInto(data, i * size, size, `matrix ${i + 1} of ${count}`);
    }
    reader.expectEnd(promise);
    return { header, numKpoints, numBands, numNeighbours, data };
  });
}

async function write(
  caller: string,
  path: string,
  file: NeighbourMatrixFile,
  options: BinaryOption,
  inner: Inner,
): Promise<void> {
  const writer = valueWriter(wantsBinary(caller, options, true));
  const { header = DEFAULT_HEADER, numKpoints, numBands, numNeighbours, data } = file;
  checkShape('data', data, [numKpoints, numNeighbours, inner(numNeighbours), numBands, numBands, 2]);
  const size = 2 * numBands * numBands;
  function* records(): Generator<string | Uint8Array> {
    yield* writer.string(header);
    yield* writer.ints([numBands, numKpoints, numNeighbours]);
    for (let i = 0; i < data.length / size; i++) yield* writer.floats(blockOf(data, i, size), 2);
  }
  await writeAtomic(path, records());
}

export function readUhu(path: string): Promise<NeighbourMatrixFile> {
  return read(path, byNeighbour);
}

/** Writes binary by default. */
export function writeUhu(path: string, file: NeighbourMatrixFile, options: BinaryOption = {}): Promise<void> {
  return write('writeUhu', path, file, options, byNeighbour);
}

export function readUiu(path: string): Promise<NeighbourMatrixFile> {
  return read(path, byNeighbour);
}

/** Writes binary by default. */
export function writeUiu(path: string, file: NeighbourMatrixFile, options: BinaryOption = {}): Promise<void> {
  return write('writeUiu', path, file, options, byNeighbour);
}

export function readShu(path: string): Promise<NeighbourMatrixFile> {
  return read(path, bySpin);
}

/** Writes binary by default. */
export function writeShu(path: string, file: NeighbourMatrixFile, options: BinaryOption = {}): Promise<void> {
  return write('writeShu', path, file, options, bySpin);
}

export function readSiu(path: string): Promise<NeighbourMatrixFile> {
  return read(path, bySpin);
}

/** Writes binary by default. */
export function writeSiu(path: string, file: NeighbourMatrixFile, options: BinaryOption = {}): Promise<void> {
  return write('writeSiu', path, file, options, bySpin);
}
