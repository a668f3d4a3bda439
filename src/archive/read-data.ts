/** The values of datasets and attributes. Datasets cross from the library's memory in slices, so any size can be read. */
import type { Metadata } from 'h5wasm/node';
import { ArgumentError, InputError } from '../support/errors.js';
import type { Engine, Handle } from './engine.js';
import { inflateRows } from './hdf5/large-chunks.js';
import { type DataNode, type ElementType, product } from './tree.js';

const CLASS = { integer: 0, float: 1, string: 3, compound: 6, enum: 8 };

/** The most that crosses at once, unless one chunk is larger. */
const SLICE_BYTES = 1 << 26;

/** How a dataset is stored, and what it means. */
export interface Stored {
  meta: Metadata;
  type: ElementType;
  shape: number[];
}

function elementType({ type, size, enum_type, compound_type }: Metadata): ElementType | undefined {
  if (type === CLASS.float) return size === 4 || size === 8 ? 'float' : undefined;
  if (type === CLASS.string) return 'string';
  if (
    type === CLASS.enum &&
    Object.keys(enum_type?.members ?? {})
      .sort()
      .join() === 'FALSE,TRUE'
  )
    return 'bool';
  if (type === CLASS.integer && [1, 2, 4, 8].includes(size)) return size === 4 ? 'int32' : 'int';
  // NumPy's complex numbers, as h5py writes them.
  const members = compound_type?.members ?? [];
  const isPart = (member: Metadata): boolean => elementType(member) === 'float' && 2 * member.size === size;
  return members.map(({ name }) => name).join() === 'r,i' && members.every(isPart) ? 'complex' : undefined;
}

/** Undefined for a type with no JavaScript counterpart. */
export function describeDataset({ h5, id }: Handle, path: string): Stored | undefined {
  const meta = h5.get_dataset_metadata(id, path);
  const type = elementType(meta);
  const shape = meta.shape?.map(Number);
  if (!type || !shape) return undefined;
  const paired = type === 'float' && shape.at(-1) === 2 && h5.get_attribute_names(id, path).includes('__complex__');
  return paired ? { meta, type: 'complex', shape: shape.slice(0, -1) } : { meta, type, shape };
}

function withMemory<T>(h5: Engine, bytes: number, work: (pointer: number) => T): T {
  const pointer = bytes < h5.MAXIMUM_MEMORY ? h5._malloc(Math.max(bytes, 8)) : 0;
  if (pointer === 0) throw new RangeError(`a piece of ${bytes} bytes does not fit in the reader's memory`);
  try {
    return work(pointer);
  } finally {
    h5._free(pointer);
  }
}

function stringsAt(h5: Engine, pointer: number, count: number, meta: Metadata): string[] {
  if (meta.vlen) return Array.from(new Uint32Array(h5.HEAPU8.buffer, pointer, count), (at) => h5.UTF8ToString(at));
  return Array.from({ length: count }, (_, i) => {
    const text = Buffer.from(h5.HEAPU8.buffer, pointer + i * meta.size, meta.size).toString();
    return text.split('\0', 1)[0];
  });
}

/** The library has put the numbers in this machine's byte order. */
function numbersAt(h5: Engine, pointer: number, bytes: number, meta: Metadata): ArrayLike<number | bigint> {
  const { type, size, signed } = meta.compound_type?.members[0] ?? meta;
  const memory = h5.HEAPU8.buffer as ArrayBuffer;
  const floats = [Float32Array, Float64Array];
  const integers = signed
    ? [Int8Array, Int16Array, Int32Array, BigInt64Array]
    : [Uint8Array, Uint16Array, Uint32Array, BigUint64Array];
  const View = (type === CLASS.float ? floats : integers).find((view) => view.BYTES_PER_ELEMENT === size);
  if (!View) throw new RangeError(`numbers of ${size} bytes are not supported`);
  return new View(memory, pointer, bytes / size);
}

/** A string attribute, or undefined if it is something else. */
export function readTextAttribute({ h5, id }: Handle, path: string, name: string): string | undefined {
  const meta = h5.get_attribute_metadata(id, path, name);
  if (meta.type !== CLASS.string || Number(meta.total_size) !== 1) return undefined;
  return withMemory(h5, meta.size, (pointer) => {
    h5.get_attribute_data(id, path, name, BigInt(pointer));
    const [text] = stringsAt(h5, pointer, 1, meta);
    if (meta.vlen) h5.reclaim_vlen_memory(id, path, name, BigInt(pointer));
    return text;
  });
}

/** Boxes that tile `extent` in row-major order, each one run of the result. */
function* slabs(extent: number[], meta: Metadata, limit: number): Generator<{ offset: number[]; count: number[] }> {
  // A chunk is decompressed whole, so cutting through it would repeat that work.
  const chunkRows = Number(meta.chunks?.[0] ?? 0);
  const most = Math.max(limit / meta.size, Math.min(chunkRows * product(extent.slice(1)), (8 * limit) / meta.size), 1);
  const axis = extent.findIndex((_, d) => product(extent.slice(d + 1)) <= most);
  let step = Math.floor(most / product(extent.slice(axis + 1)));
  if (axis === 0 && chunkRows > 0 && step > chunkRows) step -= step % chunkRows;
  for (let outer = 0; outer < product(extent.slice(0, axis)); outer++) {
    const index = (d: number): number => Math.floor(outer / product(extent.slice(d + 1, axis))) % extent[d];
    for (let start = 0; start < extent[axis]; start += step) {
      yield {
        offset: extent.map((_, d) => (d < axis ? index(d) : d === axis ? start : 0)),
        count: extent.map((n, d) => (d < axis ? 1 : d === axis ? Math.min(step, n - start) : n)),
      };
    }
  }
}

/** Whether the dataset holds doubles in chunks of whole rows, each above `limit` bytes. */
function hasLargeChunks({ type, size, littleEndian, shape, chunks }: Metadata, limit: number): boolean {
  if (type !== CLASS.float || size !== 8 || !littleEndian || !chunks || !shape) return false;
  return (
    size * product(chunks.map(Number)) > limit && chunks.every((n, d) => d === 0 || Number(n) === Number(shape[d]))
  );
}

function allocate(length: number, path: string): Float64Array {
  try {
    return new Float64Array(length);
  } catch (cause) {
    throw new ArgumentError(`'${path}' has ${length} numbers, too many for memory; read it with slice()`, { cause });
  }
}

/** Reads a dataset, or `rows` = [start, stop) of its first axis. Undefined if doubles cannot hold its integers. */
export function readDataset(
  { h5, id, file }: Handle,
  path: string,
  { meta, type, shape }: Stored,
  rows?: readonly [number, number],
  limit: number = SLICE_BYTES,
): DataNode | undefined {
  const filters = meta.chunks ? h5.get_dataset_filters(id, path) : [];
  const plugin = filters.find((filter) => filter.id >= h5.H5Z_FILTER_RESERVED);
  if (plugin) {
    const reason = `'${path.slice(1)}' is compressed with ${plugin.name || `filter ${plugin.id}`}, which cannot be unpacked here`;
    throw new InputError(`${reason}; store it again with gzip`, { file });
  }
  const cut = (full: number[]): number[] => (rows ? [rows[1] - rows[0], ...full.slice(1)] : full);
  const extent = cut((meta.shape ?? []).map(Number));
  const length = product(cut(shape)) * (type === 'complex' ? 2 : 1);
  const node: DataNode = {
    kind: 'data',
    type,
    shape: cut(shape),
    values: type === 'string' ? [] : allocate(length, path),
  };
  if (length > 0 && node.values instanceof Float64Array && hasLargeChunks(meta, limit)) {
    const deflated = filters.length === 1 && filters[0].id === h5.H5Z_FILTER_DEFLATE;
    if (deflated && inflateRows(file, path, rows ?? [0, extent[0]], Number(meta.chunks?.[0]), node.values)) return node;
  }
  let filled = 0;
  const take = (count: bigint[] | null, offset: bigint[] | null): boolean => {
    const elements = count ? product(count.map(Number)) : 1;
    return withMemory(h5, elements * meta.size, (pointer) => {
      h5.get_dataset_data(id, path, count, offset, count && count.map(() => 1n), BigInt(pointer));
      if (type === 'string') {
        node.values = (node.values as string[]).concat(stringsAt(h5, pointer, elements, meta));
        if (meta.vlen && count) h5.reclaim_vlen_memory_count(id, path, '', BigInt(pointer), count);
        else if (meta.vlen) h5.reclaim_vlen_memory(id, path, '', BigInt(pointer));
        return true;
      }
      const numbers = numbersAt(h5, pointer, elements * meta.size, meta);
      const values = node.values as Float64Array;
      if (typeof numbers[0] === 'number') values.set(numbers as ArrayLike<number>, filled);
      for (let i = 0; typeof numbers[0] === 'bigint' && i < numbers.length; i++) {
        values[filled + i] = Number(numbers[i]);
        if (Number.isSafeInteger(values[filled + i])) continue;
        if (!(numbers instanceof BigInt64Array) || numbers.length !== length || shape.length > 1) return false;
        node.values = numbers.slice();
        break;
      }
      filled += numbers.length;
      return true;
    });
  };
  if (extent.length === 0) return take(null, null) ? node : undefined;
  for (const { offset, count } of length > 0 ? slabs(extent, meta, limit) : []) {
    offset[0] += rows?.[0] ?? 0;
    if (!take(count.map(BigInt), offset.map(BigInt))) return undefined;
  }
  return node;
}
