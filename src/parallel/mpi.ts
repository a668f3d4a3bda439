/** MPI through its C library, called with koffi. Open MPI and the MPICH family (Intel, Cray, MVAPICH) are known. */
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, hostname } from 'node:os';
import { deserialize, serialize } from 'node:v8';
import { DownfoldError } from '../support/errors.js';
import { allowedCores } from './affinity.js';

export interface World {
  readonly rank: number;
  readonly size: number;
  /** The ranks on this node. */
  readonly localSize: number;
  /** The cores that those ranks may use between them. */
  readonly localCores: number;
  /** Every rank's plain data, in the order of the ranks. Blocks until all have called. */
  allGather<T>(value: T): T[];
}

interface Library {
  func(name: string, result: string, parameters: string[]): (...args: unknown[]) => number;
  symbol(name: string, type: string): unknown;
}

const SIZE_VARIABLES = ['OMPI_COMM_WORLD_SIZE', 'PMI_SIZE', 'SLURM_STEP_NUM_TASKS'];
/** Set once a process has joined, so that its children, which inherit the launcher's variables, do not try to. */
const JOINED = 'DOWNFOLD_MPI_JOINED';
const LIBRARIES = [
  'libmpi.so.40',
  'libmpi.so.12',
  'libmpich.so.12',
  'libmpi.so',
  'libmpi.dylib',
  '/opt/homebrew/lib/libmpi.dylib',
];
const MPICH_COMM_WORLD = 0x44000000;
const MPICH_BYTE = 0x4c00010d;

function launchedSize(): number {
  return Number(SIZE_VARIABLES.map((name) => process.env[name]).find(Boolean) ?? 1);
}

/** Whether a launcher started this process as one of several ranks. */
export function launched(): boolean {
  return launchedSize() > 1 && !process.env[JOINED];
}

function loadLibrary(): Library {
  const names = process.env.DOWNFOLD_MPI_LIBRARY ? [process.env.DOWNFOLD_MPI_LIBRARY] : LIBRARIES;
  let koffi: { load(name: string, options: object): Library };
  try {
    koffi = createRequire(import.meta.url)('koffi');
  } catch (cause) {
    throw new DownfoldError("MPI needs the optional package 'koffi', which is not installed", { cause });
  }
  for (const name of names) {
    try {
      return koffi.load(name, { global: true });
    } catch {
      continue;
    }
  }
  throw new DownfoldError(
    `No MPI library could be loaded (tried ${names.join(', ')}). Set DOWNFOLD_MPI_LIBRARY to its path.`,
  );
}

/** Open MPI's handles are addresses of symbols; MPICH's are fixed integers. */
function handles(library: Library): { type: string; comm: unknown; byte: unknown } {
  try {
    return {
      type: 'void *',
      comm: library.symbol('ompi_mpi_comm_world', 'char'),
      byte: library.symbol('ompi_mpi_byte', 'char'),
    };
  } catch {
    return { type: 'int', comm: MPICH_COMM_WORLD, byte: MPICH_BYTE };
  }
}

/** Drops this rank's output, but for what it wrote last, which is shown if the rank fails. */
function silence(): () => string {
  let last = '';
  for (const stream of [process.stdout, process.stderr]) {
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      if (stream === process.stderr) last = Buffer.from(chunk).toString();
      const done = rest.at(-1);
      if (typeof done === 'function') process.nextTick(done);
      return true;
    };
  }
  return () => last;
}

/** Joins the other ranks. From here on only rank 0 prints, and a rank that fails ends them all. */
export function connectMpi(): World {
  const library = loadLibrary();
  const { type, comm, byte } = handles(library);
  const bind = (name: string, ...parameters: string[]): ((...args: unknown[]) => void) => {
    const call = library.func(name, 'int', parameters);
    return (...args) => {
      const code = call(...args);
      if (code !== 0) throw new DownfoldError(`${name} failed with code ${code}`);
    };
  };
  const FUNNELED = 1;
  bind('MPI_Init_thread', 'void *', 'void *', 'int', 'void *')(null, null, FUNNELED, new Int32Array(1));
  process.env[JOINED] = '1';
  const [rank, size] = ['MPI_Comm_rank', 'MPI_Comm_size'].map((name) => {
    const answer = new Int32Array(1);
    bind(name, type, 'void *')(comm, answer);
    return answer[0];
  });
  if (size !== launchedSize()) {
    throw new DownfoldError(
      `The launcher started ${launchedSize()} ranks, but the MPI library sees ${size}. Set DOWNFOLD_MPI_LIBRARY to the launcher's own library.`,
    );
  }

  const gatherFixed = bind('MPI_Allgather', 'void *', 'int', type, 'void *', 'int', type, type);
  const gatherVarying = bind('MPI_Allgatherv', 'void *', 'int', type, 'void *', 'void *', 'void *', type, type);
  /** Exchanges message lengths; −1 says that a rank has come to the end of its script. */
  const exchangeLengths = (length: number): Int32Array => {
    const lengths = new Int32Array(size);
    gatherFixed(Int32Array.of(length), 4, byte, lengths, 4, byte, comm);
    return lengths;
  };
  function allGather<T>(value: T): T[] {
    const own = serialize(value);
    const lengths = exchangeLengths(own.length);
    if (lengths.includes(-1)) {
      throw new DownfoldError(
        `Rank ${lengths.indexOf(-1)} ended while rank ${rank} waited for it. Every rank must make the same Downfold calls.`,
      );
    }
    let total = 0;
    const offsets = lengths.map((length) => (total += length) - length);
    if (total >= 2 ** 31)
      throw new DownfoldError('The results of all ranks together exceed the 2 GiB of one MPI message');
    const all = Buffer.allocUnsafeSlow(total);
    gatherVarying(own, own.length, byte, all, lengths, offsets, byte, comm);
    // A copy each, since typed arrays come back as views of the message.
    return Array.from(lengths, (length, r) =>
      r === rank ? value : structuredCopy<T>(all.subarray(offsets[r], offsets[r] + length)),
    );
  }

  const lastWords = rank === 0 ? undefined : silence();
  let uncaught: string | undefined;
  process.on('uncaughtExceptionMonitor', (error) => (uncaught = String(error?.stack ?? error)));
  process.on('exit', (code) => {
    if (code === 0 && uncaught === undefined) {
      // A rank that still waits for this one learns so here, fails, and ends the job.
      while (exchangeLengths(-1).some((length) => length !== -1));
      bind('MPI_Finalize')();
      return;
    }
    const words = uncaught ?? lastWords?.();
    if (words !== undefined) writeSync(2, `Rank ${rank}: ${words.trimEnd() || `exit code ${code}`}\n`);
    bind('MPI_Abort', type, 'int')(comm, code || 1);
  });

  const neighbours = allGather({ host: hostname(), cores: allowedCores() }).filter(({ host }) => host === hostname());
  const localCores = new Set(neighbours.flatMap(({ cores }) => cores)).size || availableParallelism();
  return { rank, size, localSize: neighbours.length, localCores, allGather };
}

function structuredCopy<T>(bytes: Buffer): T {
  return deserialize(Buffer.from(new Uint8Array(bytes).buffer)) as T;
}
