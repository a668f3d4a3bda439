/** Runs compiled cells in this thread's own realm, so that their arrays and errors are the library's. */
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInThisContext } from 'node:vm';
import { type CellHelpers, type CellImport, type CompiledCell, HELPERS } from '../compiler/types.js';
import { endCell, type MimeBundle, render } from '../frontend.js';
import { type Failure, failureOf, Interrupted, registerCell } from './failure.js';
import { importFrom } from './modules.js';
import { bindVariable, declareVariables, isShadow, shadows } from './variables.js';

export interface Outcome {
  /** How the cell's last value shows, unless it is `undefined`. */
  result?: MimeBundle;
  failure?: Failure;
  /** The names that a failed cell never came to declare. */
  unreached: string[];
}

function exportOf(module: object, name: string | null, specifier: string): () => unknown {
  if (name === null) return () => module;
  // Node finds only some of the names that a CommonJS module exports.
  const holder = [module, Object(Reflect.get(module, 'default')) as object].find((candidate) => name in candidate);
  if (!holder) throw new SyntaxError(`'${specifier}' has no export named '${name}'`);
  return () => Reflect.get(holder, name) as unknown;
}

export class Executor {
  private interrupts = 0;
  private controller = new AbortController();
  private abandon: (() => void) | undefined;
  private readonly helpers: CellHelpers;

  constructor(folder: string) {
    const url = pathToFileURL(path.join(folder, 'cell.ts')).href;
    const count = (): number => this.interrupts;
    const resume = <T>(before: number, value: T): T => {
      if (before !== count()) throw new Interrupted();
      return value;
    };
    this.helpers = {
      get interrupts() {
        return count();
      },
      resume,
      async *iterate(values) {
        const before = count();
        for await (const value of values) yield resume(before, value);
      },
      import: (specifier) => importFrom(specifier, url),
      meta: { url, dirname: folder },
    };
  }

  /** Fires at the next interrupt. */
  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** `label` names the cell in error messages. */
  run(cell: CompiledCell, label: string): Promise<Outcome> {
    return new Promise((resolve) => {
      const unbound = new Set(cell.imports.flatMap(({ bindings }) => bindings.map(([local]) => local)));
      const settle = declareVariables(cell.declares, cell.vars);
      const finish = (outcome: () => Outcome): void => {
        if (this.abandon !== abandon) return;
        this.abandon = undefined;
        resolve(outcome());
      };
      const fail = (error: unknown): void =>
        finish(() => ({ failure: failureOf(error), unreached: [...unbound, ...settle(true)] }));
      const abandon = (): void => fail(new Interrupted());
      this.abandon = abandon;
      this.evaluate(cell, label, unbound).then((result) => finish(() => ({ result, unreached: settle(false) })), fail);
    });
  }

  /** Ends the running cell now, and everything that cells started at its next `await`. */
  interrupt(): void {
    const { controller } = this;
    this.interrupts++;
    this.controller = new AbortController();
    this.abandon?.();
    controller.abort(new Interrupted());
  }

  private async evaluate(cell: CompiledCell, label: string, unbound: Set<string>): Promise<MimeBundle | undefined> {
    const before = this.interrupts;
    for (const entry of cell.imports) await this.bind(entry, unbound);
    this.helpers.resume(before, undefined);
    // `with` slows the lookup of every global, so only a cell that needs it pays.
    const scope = cell.mentions.some(isShadow) ? 'with (this) ' : '';
    const code = `(function (${HELPERS}) { ${scope}return async function () { 'use strict';\n${cell.body}\n}; })`;
    const filename = registerCell({ label, source: cell.source, mappings: cell.mappings });
    const create = runInThisContext(code, { filename, lineOffset: -1 }) as (helpers: CellHelpers) => () => unknown;
    let value: unknown;
    try {
      value = await create.call(shadows, this.helpers)();
    } finally {
      // A cell that failed may have changed things too.
      if (before === this.interrupts) await endCell();
    }
    this.helpers.resume(before, undefined);
    return value === undefined ? undefined : render(value);
  }

  private async bind({ specifier, bindings }: CellImport, unbound: Set<string>): Promise<void> {
    const module = this.helpers.resume(this.interrupts, await this.helpers.import(specifier));
    for (const [local, exported] of bindings) {
      bindVariable(local, exportOf(module, exported, specifier));
      unbound.delete(local);
    }
  }
}
