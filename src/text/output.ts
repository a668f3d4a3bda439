/** Writes files so that a crash or a full disk leaves the earlier content whole. */
import { randomBytes } from 'node:crypto';
import { access, constants, mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { onRoot } from '../parallel/world.js';
import { ArgumentError, DownfoldError } from '../support/errors.js';
import { checkPath } from './input.js';

/** The content of a file: whole, or piece by piece from a generator, so that it need not fit in one string. */
export type FileContent = string | Uint8Array | Iterable<string | Uint8Array>;

const BATCH_BYTES = 1 << 20;
/** Text is encoded in short runs, since a long chain of small strings burdens the garbage collector. */
const TEXT_CHARACTERS = 1 << 13;

function* batches(content: FileContent): Generator<Uint8Array> {
  let held: Uint8Array[] = [];
  let text = '';
  let size = 0;
  for (const piece of typeof content === 'string' || content instanceof Uint8Array ? [content] : content) {
    size += piece.length;
    if (typeof piece === 'string') {
      text += piece;
      if (text.length < TEXT_CHARACTERS) continue;
    }
    if (text !== '') held.push(Buffer.from(text));
    text = '';
    // A generator may use its buffer again, so a piece that waits is copied.
    if (typeof piece !== 'string') held.push(piece.length < BATCH_BYTES ? Buffer.from(piece) : piece);
    if (size < BATCH_BYTES) continue;
    yield Buffer.concat(held);
    [held, size] = [[], 0];
  }
  yield Buffer.concat([...held, Buffer.from(text)]);
}

const REASONS: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EACCES: 'no permission',
  EROFS: 'the file system is read-only',
  EISDIR: 'it is a folder',
};

/**
 * Writes to a temporary file beside `path`, then renames it. Makes missing folders, follows a symbolic link, keeps the
 * permissions of an earlier file, and compresses if `path` ends in `.gz`. Under MPI the first rank alone writes.
 */
export async function writeAtomic(path: string, content: FileContent): Promise<void> {
  if (/\.(bz2|tgz|tar\.gz)$/i.test(checkPath(path))) {
    throw new ArgumentError(`${path}: of the compressed forms only .gz can be written`);
  }
  await onRoot(() => replaceFile(path, content));
}

/** Runs `work` on the file that `path` stands for, once it is known that it may be replaced. */
async function withTarget(path: string, work: (target: string, mode?: number) => Promise<void>): Promise<void> {
  const target = await realpath(checkPath(path)).catch(() => path);
  const earlier = await stat(target).catch(() => undefined);
  if (earlier && !earlier.isFile()) throw new DownfoldError(`cannot write ${path}: it is a folder or a device`);
  try {
    // A rename would replace a file that its owner has protected.
    if (earlier) await access(target, constants.W_OK);
    await mkdir(dirname(target), { recursive: true });
    await work(target, earlier?.mode);
  } catch (cause) {
    const { code, syscall, message } = cause as NodeJS.ErrnoException;
    if (syscall === undefined) throw cause;
    throw new DownfoldError(`cannot write ${path}: ${REASONS[code ?? ''] ?? message}`, { cause });
  }
}

/** Refuses now what `writeAtomic` could not write after a long calculation. It makes missing folders. */
export function checkWritable(path: string): Promise<void> {
  return withTarget(path, (target) => access(dirname(target), constants.W_OK));
}

function replaceFile(path: string, content: FileContent): Promise<void> {
  return withTarget(path, async (target, mode) => {
    const temporary = join(dirname(target), `.${basename(target).slice(0, 100)}.${randomBytes(6).toString('hex')}.tmp`);
    try {
      const handle = await open(temporary, 'wx');
      try {
        if (mode !== undefined) await handle.chmod(mode);
        for (const batch of batches(content)) await handle.writeFile(/\.gz$/i.test(path) ? gzipSync(batch) : batch);
        await handle.sync();
      } finally {
        await handle.close();
      }
      await rename(temporary, target);
    } catch (error) {
      await rm(temporary, { force: true }).catch(() => undefined);
      throw error;
    }
  });
}
