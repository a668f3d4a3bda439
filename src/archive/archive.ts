import fs from 'node:fs';
import path from 'node:path';
import type { NdArray } from '../linalg/ndarray.js';
import { onRoot } from '../parallel/world.js';
import { ArgumentError, InputError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkChoice, checkInteger, describe } from '../support/options.js';
import { commit } from './commit.js';
import { asNdArray, decode } from './decode.js';
import { encode, isValidName } from './encode.js';
import { loadEngine } from './engine.js';
import { fileError } from './file-error.js';
import { withFile } from './hdf5/bytes.js';
import { readSuperblock } from './hdf5/superblock.js';
import { emptyGroup, emptyPatch, Store } from './store.js';
import type { EntryInfo } from './tree.js';

/** Read; write a new archive in place of any earlier one; or edit, making the file if it is missing. */
export type ArchiveMode = 'r' | 'w' | 'a';

const unsaved = new Set<Store>();

function warnOfUnsaved(): void {
  for (const { file } of unsaved) warn(`the changes to ${file} were not saved: call 'await archive.close()'`);
}

function markUnsaved(store: Store, isUnsaved: boolean): void {
  process.off('beforeExit', warnOfUnsaved);
  if (isUnsaved) unsaved.add(store);
  else unsaved.delete(store);
  if (unsaved.size > 0) process.once('beforeExit', warnOfUnsaved);
}

/** Checks that `file` can be used in `mode`, and returns whether it has yet to be made. */
function checkFile(file: string, mode: ArchiveMode): boolean {
  const stats = fs.statSync(file, { throwIfNoEntry: mode === 'r' });
  if (stats && !stats.isFile()) throw new InputError('this is a folder or a device, not an archive', { file });
  if (!stats) fs.mkdirSync(path.dirname(file), { recursive: true });
  if (mode !== 'r') fs.accessSync(stats ? file : path.dirname(file), fs.constants.W_OK);
  if (mode === 'w' || !stats || (mode === 'a' && stats.size === 0)) return true;
  withFile(file, 'r', readSuperblock);
  return false;
}

function splitKey(key: string): string[] {
  const parts = typeof key === 'string' ? key.split('/').filter((part) => part !== '') : undefined;
  if (!parts?.every(isValidName)) throw new ArgumentError(`${describe(key)} cannot be a key of an archive`);
  return parts;
}

/**
 * An HDF5 file in TRIQS's layout. Keys may be paths, such as 'dft_input/hopping'. Changes are held in memory, where
 * `get` sees them, until `flush` or `close` saves all of them or none.
 */
export class HDFArchive {
  /** The path as it was given. */
  readonly path: string;
  readonly mode: ArchiveMode;
  /** @internal */
  private store: Store | undefined;
  /** @internal */
  private saving: Promise<void> | undefined;

  private constructor(file: string, mode: ArchiveMode) {
    this.path = file;
    this.mode = mode;
  }

  static async open(file: string, mode: ArchiveMode = 'r'): Promise<HDFArchive> {
    if (typeof file !== 'string' || file === '') throw new ArgumentError(`expected a path, found ${describe(file)}`);
    const archive = new HDFArchive(file, checkChoice<ArchiveMode>('mode', mode, ['r', 'w', 'a']));
    const absolute = path.resolve(file);
    try {
      const isNew = checkFile(file, mode);
      archive.store = new Store(await loadEngine(), absolute, mode === 'w' ? emptyGroup() : emptyPatch(), isNew);
    } catch (error) {
      throw fileError(file, error);
    }
    archive.keys();
    return archive;
  }

  /** Opens an archive, runs `work` and closes it. If `work` throws, nothing is saved. */
  static async use<T>(file: string, mode: ArchiveMode, work: (archive: HDFArchive) => T | Promise<T>): Promise<T> {
    const archive = await HDFArchive.open(file, mode);
    try {
      const result = await work(archive);
      await archive.close();
      return result;
    } finally {
      archive.discard();
    }
  }

  get closed(): boolean {
    return this.store === undefined;
  }

  has(key: string): boolean {
    return this.opened().info(this.pathOf(key)) !== undefined;
  }

  /** The names in a group, by default the top one. */
  keys(group = ''): string[] {
    if (this.info(group).type !== 'group') throw new InputError(`'${group}' is not a group`, { file: this.path });
    return this.opened().names(this.pathOf(group));
  }

  /** The type, shape and tag of an entry, without reading its values. */
  info(key: string): EntryInfo {
    return this.opened().info(this.pathOf(key)) ?? this.missing(key);
  }

  /**
   * A number, `{ re, im }`, string, boolean, array (list or tuple), record (dictionary or group), `Matrix` (complex,
   * two axes), `NdArray` (any other array), `Gf`, `BlockGf`, mesh or `BlockStructure`.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as with JSON.parse, only the caller knows the type
  get<T = any>(key: string): T {
    const parts = this.pathOf(key);
    return decode(this.opened().read(parts) ?? this.missing(key), this.path, parts.join('/')) as T;
  }

  /** Entries `start` up to `stop` of an array's first axis, by default all. Only those are read. */
  slice(key: string, start = 0, stop?: number): NdArray {
    const { shape } = this.info(key);
    const length = shape[0] ?? 0;
    const rows = [
      checkInteger('start', start, 0, length),
      checkInteger('stop', stop ?? length, start, length),
    ] as const;
    const node = shape.length > 0 ? this.opened().read(this.pathOf(key), rows) : undefined;
    const array = node?.kind === 'data' ? asNdArray(node) : undefined;
    if (!array) throw new InputError(`'${key}' is not an array of numbers`, { file: this.path });
    return array;
  }

  /**
   * Stores a copy of `value`, in place of any earlier one. A whole number is stored as an integer, unless it replaces a
   * float, DFTTools has a float under that name, or `asFloat` says so.
   */
  set(key: string, value: unknown): void {
    const [store, parts] = this.writable(key);
    store.write(parts, encode(parts, value, typeof value === 'number' && store.info(parts)?.type === 'float'));
    markUnsaved(store, true);
  }

  /** Removes an entry, and returns whether there was one. */
  delete(key: string): boolean {
    const [store, parts] = this.writable(key);
    if (!store.info(parts)) return false;
    store.write(parts);
    markUnsaved(store, true);
    return true;
  }

  /** Saves the changes so far, all or none. If it fails they are still held, and it can be called again. */
  async flush(): Promise<void> {
    const store = this.opened();
    if (this.mode === 'r' || !(store.isNew || unsaved.has(store))) return;
    this.saving ??= (async () => {
      await onRoot(() => commit(store.file, store.edits));
      store.engine = await loadEngine();
      store.edits = emptyPatch();
      store.isNew = false;
      markUnsaved(store, false);
    })().finally(() => (this.saving = undefined));
    await this.saving;
  }

  /** Saves the changes and closes the archive. */
  async close(): Promise<void> {
    if (this.closed) return;
    await this.flush();
    this.discard();
  }

  /** Closes the archive without saving the changes since the last `flush`. */
  discard(): void {
    if (this.store) markUnsaved(this.store, false);
    this.store = undefined;
  }

  toString(): string {
    return `HDFArchive ${this.path} (${this.closed ? 'closed' : this.keys().join(', ')})`;
  }

  /** @internal */
  private opened(): Store {
    if (!this.store) throw new ArgumentError(`${this.path} has been closed`);
    return this.store;
  }

  /** @internal */
  private pathOf(key: string): string[] {
    return this.opened().resolve(splitKey(key));
  }

  /** @internal */
  private writable(key: string): [Store, string[]] {
    const [store, parts] = [this.opened(), this.pathOf(key)];
    if (this.mode === 'r') throw new ArgumentError(`${this.path} is open for reading; open it with 'a' to change it`);
    if (this.saving) throw new ArgumentError(`${this.path} is being saved; await flush() before changing it`);
    if (parts.length === 0) throw new ArgumentError('the key is empty');
    return [store, parts];
  }

  /** @internal */
  private missing(key: string): never {
    const store = this.opened();
    const above = this.pathOf(key).slice(0, -1);
    while (above.length > 0 && store.info(above)?.type !== 'group') above.pop();
    const names = store.names(above);
    const listed = `${names.slice(0, 30).join(', ') || 'nothing'}${names.length > 30 ? ', …' : ''}`;
    const where = above.length > 0 ? `'${above.join('/')}'` : 'the archive';
    throw new InputError(`there is no key '${key}'; ${where} holds ${listed}`, { file: this.path });
  }
}
