import { Worker } from 'node:worker_threads';
import type { Compiler } from './types.js';

type Call = [method: keyof Compiler, args: unknown[]];

/**
 * A compiler in a thread of its own, so that it starts beside the library and answers while a cell is busy. If the
 * thread dies, as when a cell's types exhaust its memory, the next call starts another with the same scope.
 */
export class CompilerThread {
  private worker: Worker | undefined;
  private readonly waiting: { resolve(value: never): void; reject(error: unknown): void }[] = [];
  /** The calls that made the scope: each cell that ran with its `commit`, and then the cell that was compiled last. */
  private readonly past: Call[] = [];

  constructor(private readonly folder: string) {
    this.start();
  }

  async call<M extends keyof Compiler>(method: M, ...args: Parameters<Compiler[M]>): Promise<ReturnType<Compiler[M]>> {
    const value = await this.send<ReturnType<Compiler[M]>>(this.worker ?? this.start(), [method, args]);
    if (method === 'compile' && this.past.at(-1)?.[0] === 'compile') this.past.pop();
    if (method === 'compile' || method === 'commit') this.past.push([method, args]);
    return value;
  }

  async close(): Promise<void> {
    await this.worker?.terminate();
  }

  private start(): Worker {
    // The checker recurses through every cell that a type was inferred from. The lower the limit on a heap, the less
    // garbage V8 lets it gather; the checker needs about 100 MB.
    const resourceLimits = { stackSizeMb: 64, maxOldGenerationSizeMb: 800, maxYoungGenerationSizeMb: 24 };
    const worker = new Worker(new URL('./worker.js', import.meta.url), { workerData: this.folder, resourceLimits });
    worker.on('message', (answer: { value: never } | { error: unknown }) => {
      const caller = this.waiting.shift();
      if (this.waiting.length === 0) worker.unref();
      if ('error' in answer) caller?.reject(answer.error);
      else caller?.resolve(answer.value);
    });
    worker.on('error', (cause) => {
      this.worker = undefined;
      const error = new Error(`The type checker stopped: ${cause.message}`, { cause });
      for (const caller of this.waiting.splice(0)) caller.reject(error);
    });
    worker.unref();
    // A failure here reaches the call that waits behind these.
    for (const call of this.past) this.send(worker, call).catch(() => {});
    return (this.worker = worker);
  }

  private send<T>(worker: Worker, call: Call): Promise<T> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve, reject });
      worker.ref();
      worker.postMessage(call);
    });
  }
}
