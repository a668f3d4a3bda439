/** The processes that run one script together: the ranks of an MPI launcher, or this process alone. */
import { isMainThread } from 'node:worker_threads';
import { inTurn, takeTurns } from '../support/turns.js';
import { connectMpi, launched, type World } from './mpi.js';
import { packError, unpackError, type PackedError } from './transfer-error.js';

const alone: World = { rank: 0, size: 1, localSize: 1, localCores: 0, allGather: (value) => [value] };

if (isMainThread && launched()) takeTurns();

let joined: World | undefined;
let depthAlone = 0;

/** Joins MPI at first use, and only under a launcher. */
export function world(): World {
  joined ??= isMainThread && launched() ? connectMpi() : alone;
  return depthAlone > 0 ? { ...joined, rank: 0, size: 1, allGather: alone.allGather } : joined;
}

/** This process's place among the MPI ranks: 0 of 1 without a launcher. */
export function mpiRank(): { rank: number; size: number } {
  const { rank, size } = world();
  return { rank, size };
}

/** Runs `work` as if there were no other ranks: for work that they do not take part in, and whatever it calls. */
export async function withoutRanks<T>(work: () => T | Promise<T>): Promise<T> {
  depthAlone++;
  try {
    return await work();
  } finally {
    depthAlone--;
  }
}

/**
 * Runs `work` on rank 0 alone while the other ranks wait. All ranks get its result, which must be plain data, or its
 * error. Every rank must make the call.
 */
export function onRoot<T>(work: () => T | Promise<T>): Promise<T> {
  return inTurn(() => fromRoot(work));
}

async function fromRoot<T>(work: () => T | Promise<T>): Promise<T> {
  const ranks = world();
  if (ranks.size === 1) return work();
  let outcome: { value?: T; error?: PackedError } = {};
  // No rank may still be reading what rank 0 is about to replace.
  ranks.allGather(null);
  if (ranks.rank === 0) {
    try {
      outcome = { value: await withoutRanks(work) };
    } catch (error) {
      outcome = { error: packError(error) };
    }
  }
  const [{ value, error }] = ranks.allGather(outcome);
  if (error) throw unpackError(error);
  return (ranks.rank === 0 ? outcome.value : value) as T;
}
