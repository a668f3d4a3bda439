/** `execute_request`: count, compile, run, and report. */
import type { CompilerThread } from '../compiler/client.js';
import type { JsonObject } from '../frontend.js';
import type { Outcome } from '../runtime/executor.js';
import { compileFailure } from '../runtime/failure.js';
import { History } from './history.js';
import type { IoPub } from './iopub.js';
import { interruptedOutcome, type MainThread } from './main-thread.js';
import { describeName, helpTopic, textField } from './queries.js';
import { type Header, isObject, type Request } from './wire.js';

export class Execution {
  readonly history: History = new History();
  count = 0;

  constructor(
    private readonly compiler: CompilerThread,
    private readonly main: MainThread,
    private readonly iopub: IoPub,
  ) {}

  /** Returns the content of the reply. The code waits for `earlier`, the work of the messages before it. */
  async execute({ header: parent, content }: Request, earlier: Promise<unknown>): Promise<JsonObject> {
    const code = textField(content, 'code');
    const silent = content.silent === true;
    const stored = !silent && content.store_history !== false;
    const execution_count = stored ? ++this.count : this.count;
    const publish = (type: string, body: JsonObject): void => {
      if (!silent) this.iopub.publish({ type, content: body, parent });
    };
    publish('execute_input', { code, execution_count });

    const asked = helpTopic(code);
    const page = asked && (await describeName(this.compiler, { code: asked }));
    const payload = page ? [{ source: 'page', data: page, start: 0 }] : [];
    const { result, failure } = await this.run(page ? '' : (asked ?? code), parent, silent, earlier);
    if (stored) this.history.add(execution_count, code, result?.['text/plain']);
    if (failure) {
      publish('error', failure);
      return { status: 'error', execution_count, ...failure };
    }
    if (result) publish('execute_result', { execution_count, data: result, metadata: {} });
    return { execution_count, payload, user_expressions: await this.evaluate(content.user_expressions, parent) };
  }

  private async run(code: string, parent: Header, silent: boolean, earlier?: Promise<unknown>): Promise<Outcome> {
    const label = `cell [${this.count}]`;
    const { interrupts } = this.main;
    const [compiled] = await Promise.all([this.compiler.call('compile', code), earlier, this.main.ready]);
    if (interrupts !== this.main.interrupts) return interruptedOutcome();
    if ('diagnostics' in compiled) return { failure: compileFailure(compiled.diagnostics, label), unreached: [] };
    const outcome = await this.main.perform({ kind: 'run', parent, cell: compiled.cell, label, silent });
    await this.compiler.call('commit', outcome.unreached);
    return outcome;
  }

  private async evaluate(expressions: unknown, parent: Header): Promise<JsonObject> {
    const values: [string, JsonObject][] = [];
    for (const [name, code] of Object.entries(isObject(expressions) ? expressions : {})) {
      const { result: data = { 'text/plain': 'undefined' }, failure } = await this.run(`(${code}\n)`, parent, true);
      values.push([name, failure ? { status: 'error', ...failure } : { status: 'ok', data, metadata: {} }]);
    }
    return Object.fromEntries(values);
  }
}
