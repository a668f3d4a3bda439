/**
 * TRIQS compresses an array as one chunk of up to 4 GiB, which the HDF5 library cannot unpack in WebAssembly's memory.
 * Such chunks are found here and inflated by Node.
 */
import { inflateSync } from 'node:zlib';
import { LayoutError, NOWHERE, readUint, Source, withFile } from './bytes.js';
import { readGroup } from './group.js';
import { findMessage, type Header, MESSAGE, readHeader } from './header.js';
import { readSuperblock } from './superblock.js';
import { readTree } from './symbol-table.js';

/** The header at the end of a path of hard links. */
function headerAt(source: Source, root: number, path: string): Header | undefined {
  let header = readHeader(source, root);
  for (const name of path.split('/').slice(1)) {
    const target = readGroup(source, header)?.links.find((link) => link.name.toString() === name)?.target;
    if (typeof target !== 'number') return undefined;
    header = readHeader(source, target);
  }
  return header;
}

/**
 * Copies rows [start, stop) of a deflated dataset, whose chunks are `chunkRows` whole rows, to `target`.
 * Returns false, having read nothing, if the dataset is stored in any other way.
 */
export function inflateRows(
  file: string,
  path: string,
  [start, stop]: readonly [number, number],
  chunkRows: number,
  target: Float64Array,
): boolean {
  return withFile(file, 'r', (fd) => {
    const { base, root, end } = readSuperblock(fd);
    const source = new Source(fd, base, end);
    const header = root === NOWHERE ? undefined : headerAt(source, root, path);
    const layout = header && findMessage(header, MESSAGE.layout);
    if (layout?.[0] !== 3 || layout[1] !== 2 || readUint(layout, 3) === NOWHERE) return false;
    const { keys, children } = readTree(source, readUint(layout, 3), 8 + 8 * layout[2]);
    const chunks = children
      .map((address, i) => ({ address, key: keys[i], first: readUint(keys[i], 8) }))
      .filter(({ first }) => first < stop && first + chunkRows > start);
    const complete = chunks.length === Math.ceil(stop / chunkRows) - Math.floor(start / chunkRows);
    if (!complete || chunks.some(({ key }) => key.readUInt32LE(4) !== 0)) return false;
    const rowBytes = target.byteLength / (stop - start);
    for (const { address, key, first } of chunks) {
      const bytes = inflateSync(source.read(address, key.readUInt32LE(0)), { chunkSize: chunkRows * rowBytes + 64 });
      if (bytes.length !== chunkRows * rowBytes) throw new LayoutError('has a chunk of the wrong size');
      const [from, to] = [Math.max(start, first), Math.min(stop, first + chunkRows)];
      const part = bytes.subarray((from - first) * rowBytes, (to - first) * rowBytes);
      new Uint8Array(target.buffer, (from - start) * rowBytes, part.length).set(part);
    }
    return true;
  });
}
