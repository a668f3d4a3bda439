/** Worker threads that stay alive between calls, and never keep the process from ending. */
import { Worker } from 'node:worker_threads';
import { warner } from '../support/host.js';
import type { JobAddress, Reply, Request } from './protocol.js';
import { threadCount } from './threads.js';
import { unpackError } from './transfer-error.js';

/** How long a call may keep a worker while another call waits for one. */
const SHIFT_MS = 500;

const idle: Worker[] = [];
/** What starts each call that waits for a worker, in the order of their coming. */
const waiting = new Set<() => void>();
let busy = 0;

function startWaiting(): void {
  for (const start of waiting) if (busy < threadCount()) start();
}

function acquire(): Worker {
  const ready = idle.pop();
  if (ready) return ready;
  // No inherited flags: the parent's may be ones that a worker refuses, such as --input-type.
  const worker = new Worker(new URL('./worker.js', import.meta.url), { execArgv: [] });
  worker.on('error', () => {});
  worker.on('exit', () => idle.includes(worker) && idle.splice(idle.indexOf(worker), 1));
  return worker;
}

type Next = () => { input: unknown; accept(result: unknown): void } | undefined;

/**
 * Feeds one worker from `next`, once fewer than `threadCount()` are busy. It returns when `next` runs dry, or earlier
 * to give a waiting call its turn. A worker that is stopped in mid-input is ended.
 */
export function drain(job: JobAddress, common: unknown, next: Next, signal: AbortSignal): Promise<void> {
  const warn = warner();
  return new Promise((resolve, reject) => {
    const leave = (): void => {
      waiting.delete(start);
      signal.removeEventListener('abort', onAbort);
    };
    const onAbort = (): void => {
      leave();
      reject(signal.reason);
    };
    const start = (): void => {
      leave();
      resolve(feed(job, common, next, signal, warn));
    };
    signal.addEventListener('abort', onAbort);
    waiting.add(start);
    startWaiting();
  });
}

function feed(
  job: JobAddress,
  common: unknown,
  next: Next,
  signal: AbortSignal,
  warn: (message: string) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    let pending = next();
    if (!pending) return resolve();
    const worker = acquire();
    const send = (request: Request): void => worker.postMessage(request);
    const since = performance.now();
    let released = false;

    const release = (reusable: boolean): void => {
      // An abort from inside `accept` has ended the worker already.
      if (released) return;
      released = true;
      busy--;
      queueMicrotask(startWaiting);
      signal.removeEventListener('abort', onAbort);
      worker.off('message', onMessage).off('error', onCrash).unref();
      if (!reusable) return void worker.terminate();
      send({ end: true });
      idle.push(worker);
    };
    const onCrash = (error: unknown): void => {
      release(false);
      reject(error);
    };
    const onAbort = (): void => onCrash(signal.reason);
    const advance = (step: () => void): void => {
      try {
        step();
        if (pending) return send({ input: pending.input });
        release(true);
        resolve();
      } catch (error) {
        release(true);
        reject(error);
      }
    };
    const onMessage = (reply: Reply): void => {
      if ('warning' in reply) return warn(reply.warning);
      advance(() => {
        if ('error' in reply) throw unpackError(reply.error);
        pending?.accept(reply.result);
        pending = waiting.size > 0 && performance.now() - since > SHIFT_MS ? undefined : next();
      });
    };

    signal.addEventListener('abort', onAbort);
    busy++;
    worker.on('message', onMessage).on('error', onCrash).ref();
    advance(() => send({ begin: { module: job.module, name: job.name }, common }));
  });
}
