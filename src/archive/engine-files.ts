/** Guards on the file system of the HDF5 library, for damaged files and the errors that they cause. */
const HEAD_BYTES = 16;
/** The signature, version 1 and three reserved bytes. */
const OPENING = Buffer.from('GCOL\x01\0\0\0', 'latin1');
/** Emscripten's number for an input/output error. */
const EIO = 29;

/** What is used of the library's file system. */
export interface EngineFiles {
  ErrnoError: new (code: number) => Error;
  streams: (object | null)[];
  close(stream: object): void;
  fstat(fd: number): { ino: number };
  read(stream: { position: number }, memory: Int8Array, offset: number, length: number, position?: number): number;
}

/**
 * An error leaves a file open in the library, which would know it again by its inode and answer from its cache, blind to
 * later saves. So every opening gets a number of its own.
 */
export function hideIdentities(files: EngineFiles): void {
  const fstat = files.fstat.bind(files);
  let openings = 0;
  files.fstat = (fd) => Object.assign(fstat(fd), { ino: ++openings });
}

/** Closes the files that an error has left open. The first three streams are the standard ones. */
export function closeLeftovers(files: EngineFiles): void {
  for (const stream of files.streams.slice(3)) if (stream) files.close(stream);
}

/** Whether the objects of a collection of `size` bytes follow each other up to its end. Object 0 is its free space. */
function isSound(size: number, headAt: (at: number) => Buffer | undefined): boolean {
  let at = HEAD_BYTES;
  while (at + HEAD_BYTES <= size) {
    const head = headAt(at);
    if (!head) return false;
    const length = Number(head.readBigUInt64LE(8));
    const step = head.readUInt16LE(0) === 0 ? length : HEAD_BYTES + 8 * Math.ceil(length / 8);
    if (step < HEAD_BYTES) return false;
    at += step;
  }
  return at <= size;
}

/**
 * The library walks a global heap from object to object, and never returns if one claims no room, as a run of zeros does.
 * So each heap is checked as it is read, and a damaged one fails after `onDamage` has been told its address.
 */
export function guardHeaps(files: EngineFiles, onDamage: (address: number) => void): void {
  const read = files.read.bind(files);
  files.read = (stream, memory, offset, length, position) => {
    const start = position ?? stream.position;
    const count = read(stream, memory, offset, length, position);
    const got = Buffer.from(memory.buffer, memory.byteOffset + offset, Math.max(0, count));
    if (count < HEAD_BYTES || !OPENING.equals(got.subarray(0, 8))) return count;
    const size = Number(got.readBigUInt64LE(8));
    const headAt = (at: number): Buffer | undefined => {
      if (at + HEAD_BYTES <= count) return got.subarray(at, at + HEAD_BYTES);
      const head = new Int8Array(HEAD_BYTES);
      return read(stream, head, 0, HEAD_BYTES, start + at) === HEAD_BYTES ? Buffer.from(head.buffer) : undefined;
    };
    if (size < 2 ** 32 && isSound(size, headAt)) return count;
    onDamage(start);
    throw new files.ErrnoError(EIO);
  };
}
