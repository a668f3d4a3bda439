/** Work that is cut into inputs and spread over the worker threads and the MPI ranks. */
import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { range } from '../support/counting.js';
import { DownfoldError } from '../support/errors.js';
import { holdWarnings, host, warn } from '../support/host.js';
import type { Task } from '../support/task.js';
import { fingerprint } from './fingerprint.js';
import { drain } from './pool.js';
import type { JobAddress } from './protocol.js';
import { threadCount } from './threads.js';
import { packError, unpackError, type PackedError } from './transfer-error.js';
import { withoutRanks, world } from './world.js';

export interface Job<Common, Input, Result> extends JobAddress {
  run(common: Common, input: Input): Result | Promise<Result>;
}

/**
 * Declares a job, as `export const name = defineJob(import.meta.url, 'name', run)`. Only plain data and typed arrays
 * reach `run` and come back. It must not change its arguments, and its result must not share memory with them or
 * with a WebAssembly module. `common` is one object for the inputs that a thread gets in a row, so it may key a
 * WeakMap of prepared data. Keep an input under a second: on one thread, an interrupt is seen between inputs.
 */
export function defineJob<Common, Input, Result>(
  module: string,
  name: string,
  run: (common: Common, input: Input) => Result | Promise<Result>,
): Job<Common, Input, Result> {
  return { module, name, run };
}

export interface JobOptions<Result> {
  /** Gives the signal, and gets the number of finished inputs unless `report` is false. */
  task?: Task;
  report?: boolean;
  /** Called once for every input, in no fixed order. Results of other ranks come at the end. */
  onResult?: (result: Result, index: number) => void;
  /** Each rank does all inputs itself. Needed if the job writes to shared memory. */
  local?: boolean;
  /** Stays on the calling thread: for work too small to repay a message. */
  inline?: boolean;
}

const TURN_MS = 40;

/** Runs the inputs with these indices on this process's threads. */
async function runHere<Common, Input, Result>(
  job: Job<Common, Input, Result>,
  common: Common,
  inputs: readonly Input[],
  indices: readonly number[],
  options: JobOptions<Result>,
  accept: (result: Result, index: number) => void,
): Promise<void> {
  const outer = options.task?.signal ?? host().signal();
  outer?.throwIfAborted();
  let done = 0;
  const finish = (result: Result, index: number): void => {
    accept(result, index);
    if (options.report !== false) options.task?.report(++done, indices.length);
  };

  if (options.inline || threadCount() === 1) {
    let lastTurn = performance.now();
    for (const index of indices) {
      // A job inside this one belongs to this rank alone, as it would on a worker.
      finish(await withoutRanks(() => job.run(common, inputs[index])), index);
      if (performance.now() - lastTurn > TURN_MS) {
        await nextTurn();
        lastTurn = performance.now();
      }
      outer?.throwIfAborted();
    }
    return;
  }

  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  const forward = (): void => controller.abort(outer?.reason);
  outer?.addEventListener('abort', forward);
  let taken = 0;
  const next = (): { input: Input; accept(result: unknown): void } | undefined => {
    if (taken === indices.length || controller.signal.aborted) return undefined;
    const index = indices[taken++];
    return { input: inputs[index], accept: (result) => finish(result as Result, index) };
  };
  const lane = async (): Promise<void> => {
    while (taken < indices.length) {
      controller.signal.throwIfAborted();
      await drain(job, common, next, controller.signal);
    }
  };
  try {
    await Promise.all(Array.from({ length: Math.min(threadCount(), indices.length) }, lane));
  } catch (error) {
    controller.abort(error);
    throw error;
  } finally {
    outer?.removeEventListener('abort', forward);
  }
}

/**
 * Shares the inputs out over the ranks. Returns what `collect` gives on each; an error on one is thrown on all, as is
 * one if the ranks are not at the same `problem`.
 */
async function acrossRanks<T>(
  problem: [job: string, common: unknown],
  count: number,
  local: boolean | undefined,
  collect: (indices: number[]) => Promise<T>,
): Promise<T[]> {
  const ranks = world();
  const all = range(count);
  if (local || ranks.size === 1) return [await collect(all)];
  const share = all.filter((index) => index % ranks.size === ranks.rank);
  // Only the first rank prints, so warnings travel too.
  const own = await holdWarnings<{ value?: T; error?: PackedError }>(() =>
    collect(share).then(
      (value) => ({ value }),
      (error) => ({ error: packError(error) }),
    ),
  );
  const shares = ranks.allGather({ ...own, problem: fingerprint([problem, count]) });
  const other = shares.findIndex((share) => !share?.result || share.problem !== shares[0]?.problem);
  if (other >= 0) {
    throw new DownfoldError(
      `Rank ${other} is not at the same calculation as the others. Every rank must make the same Downfold calls with the same data, so seed random numbers.`,
    );
  }
  return shares.map(({ result: { value, error }, warnings }) => {
    warnings.forEach(warn);
    if (error) throw unpackError(error);
    return value as T;
  });
}

/** The job's result for each input, in order. Every rank must make the call with the same inputs, and gets all results. */
export async function runJob<Common, Input, Result>(
  job: Job<Common, Input, Result>,
  common: Common,
  inputs: readonly Input[],
  options: JobOptions<Result> = {},
): Promise<Result[]> {
  const results = new Array<Result>(inputs.length);
  const accept = (result: Result, index: number): void => {
    results[index] = result;
    options.onResult?.(result, index);
  };
  const shares = await acrossRanks([job.name, common], inputs.length, options.local, async (indices) => {
    await runHere(job, common, inputs, indices, options, accept);
    return indices.map((index) => ({ index, result: results[index] }));
  });
  for (const { index, result } of shares.flat()) if (!(index in results)) accept(result, index);
  return results;
}

/**
 * The sum of the job's arrays over at least one input. They are added in the order of the inputs as they arrive, so
 * the sum is repeatable and memory does not grow with the number of inputs.
 */
export async function sumJob<Common, Input>(
  job: Job<Common, Input, Float64Array>,
  common: Common,
  inputs: readonly Input[],
  options: Omit<JobOptions<Float64Array>, 'onResult'> = {},
): Promise<Float64Array> {
  const add = (total: Float64Array | undefined, part: Float64Array | undefined): Float64Array | undefined => {
    if (!total || !part) return total ?? part?.slice();
    for (let i = 0; i < total.length; i++) total[i] += part[i];
    return total;
  };
  const shares = await acrossRanks([job.name, common], inputs.length, options.local, async (indices) => {
    const early = new Map<number, Float64Array>();
    let total: Float64Array | undefined;
    let added = 0;
    await runHere(job, common, inputs, indices, options, (part, index) => {
      for (early.set(index, part); early.has(indices[added]); early.delete(indices[added++])) {
        total = add(total, early.get(indices[added]));
      }
    });
    return total;
  });
  return shares.reduce(add, undefined) ?? new Float64Array(0);
}
