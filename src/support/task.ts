import { setImmediate as nextTurn } from 'node:timers/promises';
import { InterruptedError } from './errors.js';
import { host, type LiveView } from './host.js';
import { inTurn } from './turns.js';

export interface Progress {
  label: string;
  done: number;
  total: number;
}

/** What every long call accepts. */
export interface TaskOptions {
  /** Stops the work, which then rejects with an `InterruptedError`. */
  signal?: AbortSignal;
  /** Receives the progress in place of the progress bar. */
  onProgress?: (progress: Progress) => void;
}

export const TASK_OPTIONS: readonly ['signal', 'onProgress'] = ['signal', 'onProgress'];

/** The running side of a long call. */
export interface Task {
  readonly signal: AbortSignal;
  /** Options for a long call made inside this one: the same signal, and no second bar. */
  readonly inner: TaskOptions;
  /** Reports progress, and throws if the work was stopped. */
  report(done: number, total: number): void;
  /** Like `report`, and every few hundredths of a second lets the event loop run, so that an interrupt is seen. */
  step(done: number, total: number): Promise<void>;
  /** Offers a partial result for a notebook to draw live. */
  show(value: () => unknown): void;
}

const TURN_MS = 40;

/** Runs `work` with the caller's signal joined to the host's, and a progress bar that is always closed. */
export async function withTask<T>(
  label: string,
  options: TaskOptions,
  work: (task: Task) => T | Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const { signal } = controller;
  const sources = [options.signal, host().signal()].filter((source) => source !== undefined);
  const stop = (): void => controller.abort(new InterruptedError(`${label} was interrupted`));
  for (const source of sources) {
    if (source.aborted) stop();
    source.addEventListener('abort', stop);
  }
  const bar = options.onProgress ? undefined : host().progress(label);
  let view: LiveView | undefined;
  let lastTurn = performance.now();
  const task: Task = {
    signal,
    inner: { signal, onProgress() {} },
    report(done, total) {
      signal.throwIfAborted();
      options.onProgress?.({ label, done, total });
      bar?.update(done, total);
    },
    async step(done, total) {
      if (performance.now() - lastTurn > TURN_MS) {
        await nextTurn();
        lastTurn = performance.now();
      }
      task.report(done, total);
    },
    show(value) {
      if (bar) (view ??= host().liveView()).update(value);
    },
  };
  try {
    return await inTurn(async () => {
      signal.throwIfAborted();
      return work(task);
    });
  } finally {
    for (const source of sources) source.removeEventListener('abort', stop);
    bar?.close();
    view?.close();
  }
}
