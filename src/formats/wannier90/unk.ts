import type { Vec3 } from '../../linalg/real3.js';
import { plainName, withInput } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { checkShape } from '../shape.js';
import { type BinaryOption, blockOf, valueWriter, wantsBinary } from './common.js';

/** `UNKnnnnn.1`, `.2` or `.NC`: the periodic parts of the Bloch states of one k-point, on a grid over the unit cell. */
export interface UnkFile {
  grid: Vec3;
  /** The index of the k-point. */
  kpoint: number;
  numBands: number;
  /** 2 for spinors, else 1. */
  numComponents: number;
  /** `[band][component][z][y][x][re, im]` */
  data: Float64Array;
}

/** `1` for no spin or for up, `2` for down, `NC` for spinors. */
export type UnkChannel = '1' | '2' | 'NC';

export function unkName(kpoint: number, channel: UnkChannel): string {
  return `UNK${String(kpoint + 1).padStart(5, '0')}.${channel}`;
}

/** The name says whether the file holds spinors; under any other name its length does. */
export function readUnk(path: string): Promise<UnkFile> {
  return withInput(path, (input) => {
    const reader = input.values();
    const [nx, ny, nz, kpoint, numBands] = reader.counts([
      'the grid along a1',
      'the grid along a2',
      'the grid along a3',
      'the k-point',
      'the number of bands',
    ]);
    const size = 2 * nx * ny * nz;
    const channel = /UNK\d+\.(1|2|NC)$/i.exec(plainName(input.file))?.[1].toUpperCase();
    const promise = `${numBands} bands on a grid of ${nx} × ${ny} × ${nz}`;
    const readBands = (): Float64Array => {
      const data = reader.allocate(numBands * size, promise);
      for (let band = 0; band < numBands; band++) reader.floatsInto(data, band * size, size, `one of ${promise}`);
      return data;
    };
    const parts = [readBands()];
    if (channel ? channel === 'NC' : !reader.atEnd()) parts.push(readBands());
    reader.expectEnd(promise);
    const data = parts.length === 1 ? parts[0] : new Float64Array(2 * numBands * size);
    if (parts.length === 2) parts.forEach((part, i) => data.set(part, i * part.length));
    return { grid: [nx, ny, nz], kpoint: kpoint - 1, numBands, numComponents: parts.length, data };
  });
}

/** Writes binary by default. For the text, Wannier90 needs `wvfn_formatted = true`. */
export async function writeUnk(path: string, unk: UnkFile, options: BinaryOption = {}): Promise<void> {
  const write = valueWriter(wantsBinary('writeUnk', options, true));
  const { grid, kpoint, numBands, numComponents, data } = unk;
  checkShape('data', data, [numBands, numComponents, ...grid, 2]);
  function* records(): Generator<string | Uint8Array> {
    yield* write.ints([...grid, kpoint + 1, numBands]);
    for (let i = 0; i < numBands * numComponents; i++)
      yield* write.floats(blockOf(data, i, 2 * grid[0] * grid[1] * grid[2]), 2);
  }
  await writeAtomic(path, records());
}
