import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { formatNotebook, type Notebook, notebookOf, parseNotebook } from '../kernel/notebook/format.js';
import { Runner } from '../kernel/notebook/runner.js';
import { world } from '../src/parallel/world.js';
import { host, setHost } from '../src/support/host.js';
import { readWholeText } from '../src/text/input.js';
import { checkWritable, writeAtomic } from '../src/text/output.js';
import { type Command, UsageError } from './command.js';

async function destination(
  file: string | undefined,
  input: string,
  mayReplaceInput: boolean,
): Promise<string | undefined> {
  if (file === undefined) return undefined;
  if (path.relative(file, input) === '' && !mayReplaceInput) throw new UsageError(`the output would replace ${input}`);
  await checkWritable(file);
  return path.resolve(file);
}

/** The library draws its progress bars on the terminal, and everything else as in a notebook. */
async function loadDisplay(): Promise<void> {
  const { progress } = host();
  (await import('../widgets/display/index.js')).installDisplay();
  setHost({ progress });
}

async function save(notebook: Notebook, title: string, output?: string, html?: string): Promise<void> {
  const { savedWidgetState } = await import('../widgets/core/registry.js');
  notebook.metadata.widgets = savedWidgetState();
  if (output) await writeAtomic(output, formatNotebook(notebook));
  if (html) {
    const { notebookPage } = await import('../widgets/export/page.js');
    await writeAtomic(html, await notebookPage(notebook, { title }));
  }
}

export const command: Command = {
  usage: ['run FILE.ipynb [--html OUT] [-o OUT]', 'run FILE.ts [--html OUT] [-o OUT] [-- ARGUMENTS]'],
  description: [
    'Runs a notebook or a TypeScript script, without Python, and prints its text. It stops at the first error.',
    'A notebook runs in its own folder, as in Jupyter; a script runs in the current one.',
    'Under mpirun the long sums are split over the ranks.',
  ].join('\n'),
  positionals: [1, Infinity],
  options: {
    html: { value: 'OUT', help: 'write a page with all outputs, which needs no network' },
    output: { value: 'OUT', short: 'o', help: 'write a notebook with all outputs' },
  },
  endsProcess: true,
  async run(args) {
    const [file, ...rest] = args.positionals;
    const isNotebook = /\.ipynb$/i.test(file);
    if (!isNotebook && !/\.m?[jt]s$/.test(file)) throw new UsageError(`${file} is neither .ipynb nor .ts`);
    if (isNotebook && rest.length > 0) throw new UsageError(`unexpected argument '${rest[0]}'`);
    const output = await destination(args.text('output'), file, isNotebook);
    const html = await destination(args.text('html'), file, false);
    if (output && output === html) throw new UsageError('--html and -o name the same file');
    const ranks = world();
    const { content } = await readWholeText(file);
    const notebook = isNotebook ? parseNotebook(content, file) : notebookOf([content]);

    if (isNotebook) process.chdir(path.dirname(file));
    else process.argv = [process.execPath, path.resolve(file), ...rest];
    const record = output !== undefined || html !== undefined;
    const runner = new Runner({ record, prepare: loadDisplay });
    const failure = await (isNotebook ? runner.runNotebook(notebook) : runner.runScript(file, notebook.cells[0]));
    // Writing needs every rank, and after a failure the others may never come.
    if (record && (!failure || ranks.size === 1)) await save(notebook, path.parse(file).name, output, html);
    if (failure) {
      const text = failure.traceback.join('\n');
      throw new Error(`${file}: ${process.stderr.isTTY ? text : stripVTControlCharacters(text)}`);
    }
  },
};
