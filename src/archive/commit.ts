/**
 * Saving, all or nothing. Edits are appended beyond the end that the superblock names, where no reader looks, and
 * become the file's content by one write of the superblock. A whole new file is written beside the old and renamed.
 */
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../support/errors.js';
import { fileError } from './file-error.js';
import { appendEdits } from './hdf5/apply.js';
import { LayoutError, Sink, Source, withFile, writeAll } from './hdf5/bytes.js';
import { relocate } from './hdf5/relocate.js';
import { DEFAULT_ORDERS, newSuperblock, readSuperblock, repointed } from './hdf5/superblock.js';
import { withLock } from './lock.js';
import type { Edit, GroupNode, Patch } from './tree.js';

/** Unused space is looked for when a file of at least this size has grown by this factor, or has lost a key. */
const COMPACT_FROM_BYTES = 1 << 18;
const GROWTH = 1.5;
/** The file is rewritten if less than this part of it is in use. */
const IN_USE = 0.6;

const temporaryFor = (file: string): string => path.join(path.dirname(file), `.${path.basename(file)}.saving`);

/** Replaces `file` by one with the objects that `fill` appends. `fill` returns the root's address. */
function replaceFile(file: string, superblock: Buffer, keepAlive: () => void, fill: (sink: Sink) => number): void {
  const temporary = temporaryFor(file);
  try {
    withFile(temporary, 'wx', (fd) => {
      const earlier = fs.statSync(file, { throwIfNoEntry: false });
      if (earlier) fs.fchmodSync(fd, earlier.mode);
      const sink = new Sink(fd, 0, superblock.length, keepAlive);
      const root = fill(sink);
      sink.overwrite(0, repointed(superblock, root, sink.end));
      fs.fsyncSync(fd);
    });
    keepAlive();
    fs.renameSync(temporary, file);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** Returns the file's size before and after. */
function appendTo(file: string, patch: Patch, keepAlive: () => void): [number, number] {
  return withFile(file, 'r+', (fd) => {
    const { base, bytes, root, end, orders, obstacle } = readSuperblock(fd);
    if (obstacle) throw new LayoutError(`${obstacle}, so it can be read but not edited; copy it with h5repack first`);
    const sink = new Sink(fd, base, end, keepAlive);
    let newRoot: number;
    try {
      newRoot = appendEdits(sink, orders, patch, { source: new Source(fd, base, end), root });
      sink.flush();
      fs.ftruncateSync(fd, base + sink.end);
      fs.fdatasyncSync(fd);
    } catch (error) {
      keepAlive();
      fs.ftruncateSync(fd, base + end);
      throw error;
    }
    keepAlive();
    writeAll(fd, repointed(bytes, newRoot, sink.end), base);
    fs.fdatasyncSync(fd);
    return [end, sink.end];
  });
}

/** Gives back unused space if there is much of it. The edits are saved by now, so a failure costs only that space. */
function compact(file: string, keepAlive: () => void): void {
  try {
    const { base, bytes, root, end, orders } = withFile(file, 'r', readSuperblock);
    const copy = (sink: Sink): number =>
      withFile(file, 'r', (fd) => relocate(new Source(fd, base, end), root, sink, orders));
    const counter = new Sink(undefined, 0, bytes.length, keepAlive);
    copy(counter);
    if (base === 0 && counter.end < IN_USE * end) replaceFile(file, bytes, keepAlive, copy);
  } catch (error) {
    if (!(fileError(file, error) instanceof InputError)) throw error;
  }
}

function deletes(edit: Edit): boolean {
  return edit.kind === 'deleted' || (edit.kind === 'patch' && [...edit.children.values()].some(deletes));
}

/** Applies a patch to the file as it is now, or replaces the file by a group. */
export async function commit(name: string, edits: Patch | GroupNode): Promise<void> {
  try {
    const file = fs.existsSync(name) ? fs.realpathSync(name) : name;
    await withLock(file, (keepAlive) => {
      fs.rmSync(temporaryFor(file), { force: true });
      if (edits.kind === 'group' || !fs.statSync(file, { throwIfNoEntry: false })?.size) {
        replaceFile(file, newSuperblock(), keepAlive, (sink) => appendEdits(sink, DEFAULT_ORDERS, edits));
        return;
      }
      const sizes = appendTo(file, edits, keepAlive);
      const [before, after] = sizes.map((size) => Math.floor(Math.log(size) / Math.log(GROWTH)));
      if (sizes[1] > COMPACT_FROM_BYTES && (after > before || deletes(edits))) compact(file, keepAlive);
    });
  } catch (error) {
    throw fileError(name, error, '. Nothing was saved, and the file is as it was');
  }
}
