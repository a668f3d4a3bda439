/** Runs a notebook or a script in this process, with no Jupyter. */
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { CompilerThread } from '../compiler/client.js';
import { attachFrontend, endCell, type MimeBundle, type Publication } from '../frontend.js';
import { describeName, helpTopic } from '../protocol/queries.js';
import { captureStreams, catchStrayErrors, installGlobals } from '../runtime/environment.js';
import { Executor } from '../runtime/executor.js';
import { compileFailure, type Failure, failureOf, plainFailure } from '../runtime/failure.js';
import { importFrom } from '../runtime/modules.js';
import { type Cell, LANGUAGE_INFO, type Notebook, sourceOf } from './format.js';
import { Recorder } from './recorder.js';

export interface RunnerOptions {
  /** Whether outputs are kept, beside being printed. */
  record: boolean;
  /** Loads what cells need, such as renderers. */
  prepare?: () => unknown;
}

const ERASE_LINE = '\x1b[K';

/** Settles when nothing is left that could keep the process alive. */
const drained = (): Promise<void> => new Promise((resolve) => process.once('beforeExit', () => resolve()));

/** One run in the current folder. It takes over the process's streams and stray errors, so a process has one. */
export class Runner {
  private readonly compiler = new CompilerThread(process.cwd());
  private readonly executor = new Executor(process.cwd());
  private readonly recorder = new Recorder();
  private readonly terminal = {
    stdout: process.stdout.write.bind(process.stdout),
    stderr: process.stderr.write.bind(process.stderr),
  };
  /** The first error that no cell awaited. */
  private readonly stray = new Promise<Failure>((resolve) => catchStrayErrors((error) => resolve(failureOf(error))));

  constructor(private readonly options: RunnerOptions) {}

  /** Fills in the outputs of `notebook`, up to the first cell that fails, and returns that failure. */
  runNotebook(notebook: Notebook): Promise<Failure | undefined> {
    const cells = notebook.cells.filter((cell) => cell.cell_type === 'code');
    for (const cell of cells) Object.assign(cell, { outputs: [], execution_count: null });
    notebook.metadata.language_info = LANGUAGE_INFO;
    return this.session(async () => {
      const stuck = this.stuck();
      for (const [i, cell] of cells.filter((cell) => sourceOf(cell).trim() !== '').entries()) {
        Object.assign(cell, { outputs: this.recorder.begin(), execution_count: i + 1 });
        const failure = await Promise.race([this.stray, stuck, this.runCell(cell, i + 1).catch(failureOf)]);
        if (failure) return failure;
      }
      return undefined;
    });
  }

  /** Checks a module, runs it until it has nothing left to do, and keeps its outputs in `cell`. */
  async runScript(file: string, cell: Cell): Promise<Failure | undefined> {
    Object.assign(cell, { outputs: this.recorder.begin(), execution_count: 1 });
    const checked = /\.m?ts$/.test(file) ? this.compiler.call('checkScript', path.resolve(file)) : [];
    const run = async (): Promise<Failure | undefined> => {
      const diagnostics = await checked;
      await this.compiler.close();
      if (diagnostics.length > 0) return compileFailure(diagnostics, file);
      const url = pathToFileURL(file).href;
      const failure = await Promise.race([this.stuck(), importFrom(url, url).then(() => undefined)]);
      return (
        failure ??
        endCell()
          .then(drained)
          .then(() => undefined)
      );
    };
    return this.session(() => Promise.race([this.stray, run().catch(failureOf)]));
  }

  private async stuck(): Promise<Failure> {
    await drained();
    return plainFailure('Error', 'the code awaits a promise that nothing is left to settle');
  }

  private async session(work: () => Promise<Failure | undefined>): Promise<Failure | undefined> {
    attachFrontend({
      live: false,
      publish: (message) => this.publish(message),
      input: () => Promise.reject(new Error('input() needs a notebook that is open in Jupyter')),
      signal: () => this.executor.signal,
    });
    installGlobals(process.cwd());
    await this.options.prepare?.();
    const release = captureStreams();
    try {
      const failure = await work();
      if (failure) this.recorder.record({ type: 'error', content: failure });
      if (failure) this.executor.interrupt();
      return failure;
    } finally {
      release();
      await this.compiler.close();
    }
  }

  private async runCell(cell: Cell, count: number): Promise<Failure | undefined> {
    const label = `cell [${count}]`;
    const asked = helpTopic(sourceOf(cell));
    const page = asked && (await describeName(this.compiler, { code: asked }));
    if (page) this.publish({ type: 'display_data', content: { data: page, metadata: {} } });
    const compiled = await this.compiler.call('compile', page ? '' : (asked ?? sourceOf(cell)));
    let failure: Failure | undefined;
    if ('diagnostics' in compiled) {
      failure = compileFailure(compiled.diagnostics, label);
    } else {
      const outcome = await this.executor.run(compiled.cell, label);
      await this.compiler.call('commit', outcome.unreached);
      const content = { execution_count: count, data: outcome.result, metadata: {} };
      if (outcome.result) this.publish({ type: 'execute_result', content });
      failure = outcome.failure;
    }
    // Jupyter's tag for a cell that shows an error on purpose.
    if (!failure || ![cell.metadata?.tags].flat().includes('raises-exception')) return failure;
    this.publish({ type: 'error', content: failure });
    return undefined;
  }

  private publish(message: Publication): void {
    const { type, content } = message;
    const isProgressBar = type === 'stream' && String(content.text).endsWith(ERASE_LINE);
    if (this.options.record && !isProgressBar) this.recorder.record(message);
    if (type === 'stream') this.terminal[content.name === 'stderr' ? 'stderr' : 'stdout'](String(content.text));
    if (type === 'error') this.terminal.stdout(`${content.ename}: ${content.evalue}\n`);
    if (type === 'display_data' || type === 'execute_result') {
      this.terminal.stdout(`${(content.data as MimeBundle)['text/plain']}\n`);
    }
  }
}
