/** Typed access to an archive's entries, whichever way a version of TRIQS, or a user's script, stored them. */
import type { HDFArchive } from '../../archive/archive.js';
import { Matrix } from '../../linalg/matrix.js';
import { NdArray } from '../../linalg/ndarray.js';
import { InputError } from '../../support/errors.js';
import { describe } from '../../support/options.js';

/** A numeric array with its shape, less the axis of re and im. */
export interface Shaped {
  shape: readonly number[];
  data: Float64Array;
}

/** A value that was read, with its place for error messages. */
export class Entry {
  private readonly value: unknown;
  private readonly file: string;
  private readonly key: string;

  constructor(value: unknown, file: string, key: string) {
    [this.value, this.file, this.key] = [value, file, key];
  }

  fail(expected: string, found: string = describe(this.value)): never {
    throw new InputError(`expected ${expected} at '${this.key}', found ${found}`, { file: this.file });
  }

  number(): number {
    const { value } = this;
    if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
    return value instanceof NdArray && value.data.length === 1 ? value.data[0] : this.fail('a number');
  }

  int(): number {
    return Number.isInteger(this.number()) ? this.number() : this.fail('a whole number');
  }

  flag(): boolean {
    return this.int() !== 0;
  }

  string(): string {
    return typeof this.value === 'string' ? this.value : this.fail('text');
  }

  get isList(): boolean {
    return Array.isArray(this.value) || (this.value instanceof NdArray && this.value.shape.length > 0);
  }

  /** The items of a list, or the slices of an array along its first axis. */
  items(): Entry[] {
    const { value } = this;
    const child = (item: unknown, i: number): Entry => new Entry(item, this.file, `${this.key}/${i}`);
    if (Array.isArray(value)) return value.map(child);
    if (!(value instanceof NdArray) || value.shape.length === 0) return this.fail('a list');
    const [count, ...shape] = value.shape;
    const size = value.data.length / count;
    if (!(size > 0)) return [];
    return Array.from({ length: count }, (_, i) =>
      child(new NdArray(shape, value.dtype, value.data.subarray(i * size, (i + 1) * size)), i),
    );
  }

  ints(): number[] {
    return this.items().map((item) => item.int());
  }

  flags(): boolean[] {
    return this.items().map((item) => item.flag());
  }

  /** A member of a dictionary, if it has it. */
  member(name: string): Entry | undefined {
    if (typeof this.value !== 'object' || this.value === null) this.fail('a dictionary');
    const member = (this.value as Record<string, unknown>)[name];
    return member === undefined ? undefined : new Entry(member, this.file, `${this.key}/${name}`);
  }

  private array(rank: number): NdArray {
    const { value } = this;
    const array = value instanceof Matrix ? new NdArray([value.rows, value.cols], 'complex', value.data) : value;
    if (!(array instanceof NdArray)) return this.fail(`an array with ${rank} axes`);
    return array.shape.length === rank ? array : this.fail(`an array with ${rank} axes`, `${array.shape.length}`);
  }

  /** With re and im interleaved, also if the entry is real. */
  complex(rank: number): Shaped {
    const { shape, dtype, data } = this.array(rank);
    if (dtype === 'complex') return { shape, data };
    return { shape, data: new Float64Array(2 * data.length).map((_, i) => (i % 2 ? 0 : data[i / 2])) };
  }

  /** The real part. */
  real(rank: number): Shaped {
    if (rank === 1 && Array.isArray(this.value)) {
      return { shape: [this.value.length], data: Float64Array.from(this.items(), (item) => item.number()) };
    }
    const { shape, dtype, data } = this.array(rank);
    return { shape, data: dtype === 'complex' ? new Float64Array(data.length / 2).map((_, i) => data[2 * i]) : data };
  }

  matrix(): Matrix {
    const { shape, data } = this.complex(2);
    return new Matrix(shape[0], shape[1], data);
  }

  matrices(): Matrix[] {
    return this.items().map((item) => item.matrix());
  }
}

/** One group of an archive, read entry by entry. */
export class Group {
  private readonly archive: HDFArchive;
  readonly name: string;

  constructor(archive: HDFArchive, name: string) {
    [this.archive, this.name] = [archive, name];
  }

  get exists(): boolean {
    return this.archive.has(this.name);
  }

  /** The number of axes of an entry; 0 for a list. */
  rank(key: string): number {
    return this.archive.info(`${this.name}/${key}`).shape.length;
  }

  optional(key: string): Entry | undefined {
    const path = `${this.name}/${key}`;
    return this.archive.has(path) ? new Entry(this.archive.get(path), this.archive.path, path) : undefined;
  }

  get(key: string): Entry {
    const entry = this.optional(key);
    if (entry) return entry;
    throw new InputError(`expected an entry '${this.name}/${key}', found none`, { file: this.archive.path });
  }
}
