/**
 * Bytes of an HDF5 file, as the HDF5 File Format Specification 3.0 lays them out: little-endian, with addresses and
 * lengths of eight bytes.
 */
import { closeSync, fdatasyncSync, openSync, readSync, writeSync } from 'node:fs';

/** The address with all bits set, which points nowhere. */
export const NOWHERE = -1;

/** A file is damaged, or uses a feature that the writer cannot carry over. The message completes "the file …". */
export class LayoutError extends Error {}

export function readUint(bytes: Buffer, at: number, size = 8): number {
  if (size < 8) return size === 0 ? 0 : bytes.readUIntLE(at, size);
  const high = bytes.readUInt32LE(at + 4);
  return high === 0xffffffff ? NOWHERE : high * 2 ** 32 + bytes.readUInt32LE(at);
}

export function writeAddress(bytes: Buffer, at: number, value: number): void {
  bytes.writeBigInt64LE(BigInt(value), at);
}

export function uint(size: 2 | 4 | 8, value: number): Buffer {
  const bytes = Buffer.allocUnsafe(size);
  if (size === 8) writeAddress(bytes, 0, value);
  else bytes.writeUIntLE(value, 0, size);
  return bytes;
}

/** Joins single bytes, UTF-8 text and buffers. */
export function pack(...parts: (number | string | Uint8Array)[]): Buffer {
  const chunks = parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part));
  const bytes = Buffer.allocUnsafe(chunks.reduce<number>((n, c) => n + (typeof c === 'number' ? 1 : c.length), 0));
  let at = 0;
  for (const chunk of chunks) {
    if (typeof chunk === 'number') {
      bytes[at++] = chunk;
    } else {
      bytes.set(chunk, at);
      at += chunk.length;
    }
  }
  return bytes;
}

export function roundUp8(length: number): number {
  return Math.ceil(length / 8) * 8;
}

export function padded(bytes: Buffer, length: number = roundUp8(bytes.length)): Buffer {
  return Buffer.concat([bytes], length);
}

const MIX_TURNS = [4, 6, 8, 16, 19, 4];
const FINAL_TURNS = [14, 11, 25, 16, 4, 14, 24];

/** Jenkins's lookup3 hash, which HDF5 uses as the checksum of its structures. */
function checksum(bytes: Buffer): number {
  const turn = (x: number, bits: number): number => (x << bits) | (x >>> (32 - bits));
  const words = padded(bytes, Math.ceil(bytes.length / 12) * 12);
  const state = new Int32Array(3).fill(0xdeadbeef + bytes.length);
  for (let at = 0; at < words.length; at += 12) {
    for (let i = 0; i < 3; i++) state[i] += words.readInt32LE(at + 4 * i);
    if (at + 12 === words.length) break;
    for (let i = 0; i < 6; i++) {
      const last = (i + 2) % 3;
      state[i % 3] = (state[i % 3] - state[last]) ^ turn(state[last], MIX_TURNS[i]);
      state[last] += state[(i + 1) % 3];
    }
  }
  FINAL_TURNS.forEach((bits, i) => {
    const other = state[(i + 1) % 3];
    state[(i + 2) % 3] = (state[(i + 2) % 3] ^ other) - turn(other, bits);
  });
  return state[2] >>> 0;
}

export function withChecksum(bytes: Buffer): Buffer {
  return pack(bytes, uint(4, checksum(bytes)));
}

export function withFile<T>(file: string, flags: string, work: (fd: number) => T): T {
  const fd = openSync(file, flags);
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}

const LARGEST_READ = 1 << 30;

/** Reads by address. Addresses count from `base`, and end at `end`. */
export class Source {
  constructor(
    private readonly fd: number,
    private readonly base: number,
    readonly end: number,
  ) {}

  /** With a `signature`, the bytes must start with it. */
  read(address: number, length: number, signature = ''): Buffer {
    if (address < 0 || length < 0 || address + length > this.end) throw damaged(address);
    const bytes = Buffer.allocUnsafe(length);
    for (let done = 0; done < length;) {
      const count = readSync(this.fd, bytes, done, Math.min(length - done, LARGEST_READ), this.base + address + done);
      if (count === 0) throw damaged(address);
      done += count;
    }
    if (bytes.toString('latin1', 0, signature.length) !== signature) throw damaged(address);
    return bytes;
  }
}

export function damaged(address: number): LayoutError {
  return new LayoutError(`is damaged near byte ${address}`);
}

export function writeAll(fd: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length;) done += writeSync(fd, bytes, done, bytes.length - done, position + done);
}

const BUFFER_BYTES = 1 << 20;
const SYNC_BYTES = 1 << 27;

/** Appends to a file from address `end` on. With no `fd` it only counts. `beforeWrite` may throw to stop it. */
export class Sink {
  private queue: Uint8Array[] = [];
  private queued = 0;
  private unsynced = 0;

  constructor(
    readonly fd: number | undefined,
    private readonly base: number,
    public end: number,
    private readonly beforeWrite: () => void,
  ) {}

  /** Returns the address of the bytes, which must not change afterwards. */
  append(bytes: Uint8Array): number {
    if (this.queued + bytes.length > BUFFER_BYTES) this.flush();
    this.queue.push(bytes);
    this.queued += bytes.length;
    this.end += bytes.length;
    return this.end - bytes.length;
  }

  /** Overwrites bytes that were appended earlier. */
  overwrite(address: number, bytes: Uint8Array): void {
    this.flush();
    if (this.fd !== undefined) writeAll(this.fd, bytes, this.base + address);
  }

  flush(): void {
    this.beforeWrite();
    if (this.fd !== undefined) {
      const bytes = this.queue.length === 1 ? this.queue[0] : Buffer.concat(this.queue);
      writeAll(this.fd, bytes, this.base + this.end - this.queued);
      this.unsynced += this.queued;
      // Short waits for the disk keep the lock fresh.
      if (this.unsynced > SYNC_BYTES) {
        fdatasyncSync(this.fd);
        this.unsynced = 0;
      }
    }
    this.queue = [];
    this.queued = 0;
  }
}
