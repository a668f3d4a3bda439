/** Finds and opens input files. Every reader starts here. */
import { closeSync, fstatSync, openSync, readFileSync, statSync } from 'node:fs';
import { ArgumentError, InputError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { describe } from '../support/options.js';
import { type Bytes, bytesInMemory, bytesOnDisk, bytesWithin, peekBytes } from './bytes.js';
import { shortenedLastNumber } from './cut-number.js';
import { decodeText } from './fields.js';
import { MAX_WHOLE_BYTES } from './limits.js';
import { TextReader } from './reader.js';
import { RecordReader } from './records.js';
import { unpack } from './unpack.js';

/** What Windows' `copy a+b` appends to a text. */
const DOS_END_OF_FILE = 26;
const PACKED = ['.gz', '.bz2', '.tar.gz', '.tgz', '.tar.bz2'];

export function checkPath(path: unknown): string {
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  throw new ArgumentError(`expected the path of a file, found ${describe(path)}`);
}

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
  } catch {
    return false;
  }
}

/** `path` if it exists, else a compressed form of it (`.gz`, `.bz2`, `.tar.gz`…), else `undefined`. */
export function findFile(path: string): string | undefined {
  checkPath(path);
  return ['', ...PACKED].map((ending) => path + ending).find(isFile);
}

/** `path` less any ending that only says that it is compressed. */
export function plainName(path: string): string {
  return path.replace(/(\.tar)?\.(gz|bz2)$|\.tgz$/i, '');
}

function openRaw(file: string): Bytes {
  let fd: number | undefined;
  try {
    fd = openSync(file, 'r');
    const status = fstatSync(fd);
    if (status.isFile()) return bytesOnDisk(fd, status.size);
    if (!status.isFIFO()) throw Object.assign(new Error(), { code: 'EISDIR' });
    const piped = readFileSync(fd);
    closeSync(fd);
    return bytesInMemory(piped);
  } catch (cause) {
    if (fd !== undefined) closeSync(fd);
    const { code, message } = cause as NodeJS.ErrnoException;
    const reasons: Record<string, string> = {
      ENOENT: 'no such file',
      ENOTDIR: 'no such file',
      EISDIR: 'expected a file, found a folder or a device',
      EACCES: 'no permission to read it',
    };
    throw new InputError(reasons[code ?? ''] ?? message, { file }, { cause });
  }
}

/** An open file, unpacked. Each call of `text` or `records` starts again from the top. */
export interface Input {
  /** The path that was found, with any `.gz`. */
  readonly file: string;
  readonly bytes: Bytes;
  /** Whether the content is Fortran binary and not text. */
  readonly binary: boolean;
  text(): TextReader;
  records(): RecordReader;
  /** Whichever of the two fits the content. */
  values(): TextReader | RecordReader;
}

/** Opens `path` or its compressed form for the time that `read` takes. For formats that come as text or as binary. */
export async function withInput<T>(path: string, read: (input: Input) => T | Promise<T>): Promise<T> {
  const file = findFile(path) ?? path;
  const whole = await unpack(openRaw(file), file);
  try {
    const binary = peekBytes(whole, 0, 256).includes(0);
    const marked = !binary && peekBytes(whole, Math.max(0, whole.size - 1), 1)[0] === DOS_END_OF_FILE;
    const bytes = marked ? bytesWithin(whole, 0, whole.size - 1) : whole;
    const text = (): TextReader => {
      if (binary) throw new InputError('expected text, found binary data', { file });
      return new TextReader(bytes, file);
    };
    const records = (): RecordReader => new RecordReader(bytes, file);
    const result = await read({ file, bytes, binary, text, records, values: binary ? records : text });
    const cut = binary ? undefined : shortenedLastNumber(bytes);
    if (cut)
      warn(`${file} may be cut short: its last number, ${cut}, has fewer digits than the one above, and no line end`);
    return result;
  } finally {
    whole.close();
  }
}

/** Streams a text file of any size through `read`. */
export function withText<T>(path: string, read: (text: TextReader) => T | Promise<T>): Promise<T> {
  return withInput(path, (input) => read(input.text()));
}

/** A small file as one string, with `\n` line ends and no byte-order mark. */
export function readWholeText(path: string): Promise<{ file: string; content: string }> {
  return withInput(path, ({ file, bytes, binary }) => {
    if (binary) throw new InputError('expected text, found binary data', { file });
    if (bytes.size > MAX_WHOLE_BYTES) {
      throw new InputError(`expected at most ${MAX_WHOLE_BYTES} bytes in a file of this kind, found ${bytes.size}`, {
        file,
      });
    }
    const content = decodeText(peekBytes(bytes, 0, bytes.size));
    return { file, content: content.replace(/^(\ufeff|ï»¿)/, '').replace(/\r*\n|\r/g, '\n') };
  });
}
