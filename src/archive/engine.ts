/** The HDF5 library (h5wasm), which does all reading. */
import type * as H5 from 'h5wasm/node';
import { DownfoldError, InputError } from '../support/errors.js';
import { closeLeftovers, type EngineFiles, guardHeaps, hideIdentities } from './engine-files.js';
import { withFile } from './hdf5/bytes.js';
import { readSuperblock } from './hdf5/superblock.js';

export type Engine = Awaited<typeof H5.ready>;

/** An open file in the library. */
export interface Handle {
  h5: Engine;
  id: bigint;
  file: string;
}

let current: Promise<Engine> | undefined;
/** The address of a damaged heap that the present call has met. */
let damagedHeap: number | undefined;

const filesOf = (h5: Engine): EngineFiles => h5.FS as unknown as EngineFiles;

/**
 * Loads the library as an instance of our own, which shares no settings or caches with the user's. It comes from the
 * factory behind the package's entry point, since an instance that a module holds can never be freed.
 */
export function loadEngine(): Promise<Engine> {
  current ??= (async () => {
    const factory = new URL('hdf5_util.js', import.meta.resolve('h5wasm/node')).href;
    const { default: create } = (await import(factory)) as { default: (settings: object) => Promise<Engine> };
    const h5 = await create({ noInitialRun: true });
    h5.activate_throwing_error_handler();
    hideIdentities(filesOf(h5));
    guardHeaps(filesOf(h5), (address) => (damagedHeap = address));
    return h5;
  })();
  return current;
}

/** The innermost cause in the library's stack of errors. */
function reasonOf(error: unknown): string {
  if (damagedHeap !== undefined) return `the table of strings at byte ${damagedHeap} is broken`;
  const text = error instanceof Error ? error.message : String(error);
  return [...text.matchAll(/#\d+: .*?\(\): (.*)/g)].at(-1)?.[1] ?? text.split('\n')[0];
}

/** Changes with every save. Nothing if the file has no sound superblock, which the library then reports. */
function superblockOf(file: string): string | undefined {
  try {
    return withFile(file, 'r', readSuperblock).bytes.toString('hex');
  } catch {
    return undefined;
  }
}

/**
 * The library reads the file's size and the two halves of its superblock one after another. A save by another process
 * in between makes a sound file seem cut, or pairs the new root with the old end, so such an opening is repeated.
 */
function open(h5: Engine, file: string): bigint {
  for (;;) {
    const before = superblockOf(file);
    try {
      const id = h5.open(file, h5.H5F_ACC_RDONLY, false, -1, -1);
      if (superblockOf(file) === before) return id;
      h5.close_file(id);
    } catch (error) {
      if (superblockOf(file) === before) throw error;
    }
  }
}

/** Opens the file for the length of `work` only: the library caches an open file, and would miss later saves. */
export function withHandle<T>(h5: Engine, file: string, key: string, work: (handle: Handle) => T): T {
  damagedHeap = undefined;
  try {
    const id = open(h5, file);
    try {
      return work({ h5, id, file });
    } finally {
      h5.close_file(id);
    }
  } catch (cause) {
    if (cause instanceof DownfoldError) throw cause;
    // An error leaves objects open in the library, so the next archive gets a new instance.
    current = undefined;
    const what = key === '' ? 'the archive' : `'${key}'`;
    throw new InputError(`cannot read ${what}; the file may be damaged (${reasonOf(cause)})`, { file }, { cause });
  } finally {
    closeLeftovers(filesOf(h5));
  }
}
