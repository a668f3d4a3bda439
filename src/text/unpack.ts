/** Undoes gzip, bzip2, tar and UTF-16, each recognised from the content. */
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { InputError } from '../support/errors.js';
import { type Bytes, bytesWithin, chunksOf, peekBytes, Spool } from './bytes.js';
import { MAX_UNPACKED_BYTES } from './limits.js';

type Decoder = (source: Bytes, emit: (chunk: Uint8Array) => void) => void | Promise<void>;

const gunzip: Decoder = (source, emit) =>
  pipeline(Readable.from(chunksOf(source)), createGunzip({ chunkSize: 1 << 18 }), async (chunks) => {
    for await (const chunk of chunks) emit(chunk as Buffer);
  });

interface Bzip2Library {
  Stream: new () => { readByte(): number; writeByte(byte: number): void; eof(): boolean };
  decode(input: object, output: object, multistream: boolean): void;
}

const bunzip2: Decoder = (source, emit) => {
  const require = createRequire(import.meta.url);
  const library = require('seek-bzip') as Bzip2Library;
  const input = new library.Stream();
  let [held, heldFrom, position] = [peekBytes(source, 0, 0), 0, 0];
  input.eof = () => position >= source.size;
  input.readByte = () => {
    if (position >= source.size) throw new Error('unexpected end of file');
    if (position >= heldFrom + held.length) [held, heldFrom] = [peekBytes(source, position, 1 << 20), position];
    return held[position++ - heldFrom];
  };
  const output = new library.Stream();
  let [chunk, filled] = [new Uint8Array(1 << 18), 0];
  output.writeByte = (byte) => {
    chunk[filled++] = byte;
    if (filled < chunk.length) return;
    emit(chunk);
    [chunk, filled] = [new Uint8Array(chunk.length), 0];
  };
  library.decode(input, output, true);
  emit(chunk.subarray(0, filled));
  // The library takes the end of the file for the end of a stream, so look for the 48-bit mark that closes one.
  const tail = BigInt(`0x${peekBytes(source, Math.max(0, source.size - 11), 11).toString('hex')}`);
  const closed = [0n, 1n, 2n, 3n, 4n, 5n, 6n, 7n].some(
    (pad) => BigInt.asUintN(48, tail >> (32n + pad)) === 0x177245385090n,
  );
  if (!closed) throw new Error('unexpected end of file');
};

function fromUtf16(bigEndian: boolean): Decoder {
  return (source, emit) => {
    const decoder = new TextDecoder('utf-16le', { fatal: true });
    for (const chunk of chunksOf(source))
      emit(Buffer.from(decoder.decode(bigEndian ? chunk.swap16() : chunk, { stream: true })));
    emit(Buffer.from(decoder.decode()));
  };
}

/** UTF-16 shows by its byte-order mark, or by plain characters that alternate with zeros. */
function utf16Order(head: Buffer): 'little' | 'big' | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return 'little';
  if (head[0] === 0xfe && head[1] === 0xff) return 'big';
  const plainAt = (offset: number): boolean =>
    head.length >= 4 && head.subarray(0, 16).every((byte, i) => (i % 2 === offset ? byte >= 9 : byte === 0));
  return plainAt(0) ? 'little' : plainAt(1) ? 'big' : undefined;
}

async function decode(source: Bytes, decoder: Decoder, name: string, file: string): Promise<Bytes> {
  const spool = new Spool();
  try {
    await decoder(source, (chunk) => {
      spool.add(chunk);
      if (spool.size > MAX_UNPACKED_BYTES) throw new Error(`it unpacks to more than ${MAX_UNPACKED_BYTES} bytes`);
    });
  } catch (cause) {
    spool.finish().close();
    throw new InputError(`the ${name} data is damaged or cut short (${(cause as Error).message})`, { file }, { cause });
  }
  source.close();
  return spool.finish();
}

/** The one file in a tar archive. Folders, extended headers and macOS's `._` companions do not count. */
function untar(source: Bytes, file: string): Bytes {
  const members: { name: string; start: number; size: number }[] = [];
  for (let at = 0; at + 512 <= source.size;) {
    const header = peekBytes(source, at, 512);
    if (header[0] === 0) break;
    const name = header.toString('utf8', 0, 100).split('\0')[0];
    const size = header[124] & 0x80 ? header.readUIntBE(130, 6) : parseInt(header.toString('latin1', 124, 136), 8);
    const left = source.size - at - 512;
    if (!(size >= 0 && size <= left)) {
      throw new InputError(`the tar archive is cut short: expected ${size} bytes of ${name}, found ${left}`, { file });
    }
    const regular = header[156] === 0 || header[156] === 48;
    if (regular && !/(^|\/)\._[^/]*$/.test(name)) members.push({ name, start: at + 512, size });
    at += 512 + 512 * Math.ceil(size / 512);
  }
  if (members.length === 1) return bytesWithin(source, members[0].start, members[0].size);
  const names = members.slice(0, 5).map((member) => member.name);
  throw new InputError(`expected one file in the tar archive, found ${members.length} (${names.join(', ')})`, { file });
}

/** The first bytes of what other archivers write. */
const NOT_UNPACKED: Record<string, string> = {
  fd377a585a00: 'xz',
  '28b52ffd': 'zstd',
  '504b0304': 'zip',
  '377abcaf271c': '7-Zip',
};

/** The plain content of `raw`, with text in UTF-8 or a one-byte encoding. Takes over the closing of `raw`. */
export async function unpack(raw: Bytes, file: string): Promise<Bytes> {
  let bytes = raw;
  try {
    for (let layer = 0; layer < 3; layer++) {
      const head = peekBytes(bytes, 0, 512);
      if (head[0] === 0x1f && head[1] === 0x8b && head[2] === 8) bytes = await decode(bytes, gunzip, 'gzip', file);
      else if (/^BZh[1-9](1AY&SY|.rE8P)/s.test(head.toString('latin1', 0, 10)))
        bytes = await decode(bytes, bunzip2, 'bzip2', file);
      else if (/^ustar(\0| {2}\0)/.test(head.toString('latin1', 257, 265))) bytes = untar(bytes, file);
      else break;
    }
    const start = peekBytes(bytes, 0, 6).toString('hex');
    const other = Object.keys(NOT_UNPACKED).find((magic) => start.startsWith(magic));
    if (other)
      throw new InputError(`it is packed with ${NOT_UNPACKED[other]}. Unpack it, or use gzip or bzip2`, { file });
    const order = utf16Order(peekBytes(bytes, 0, 16));
    return order ? await decode(bytes, fromUtf16(order === 'big'), 'UTF-16', file) : bytes;
  } catch (error) {
    bytes.close();
    throw error;
  }
}
