import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { notebookOf } from '#kernel/notebook/format.js';
import { downfold, scratch } from '#test/helpers/index.js';
import { readNotebook, writeNotebook } from '#test/helpers/notebooks.js';

/** No Python can be found. */
const run = (cwd, ...args) => downfold(['run', ...args], { cwd, env: { PATH: '' }, timeout: 100_000 });

function script(source, ...args) {
  const folder = scratch();
  writeFileSync(path.join(folder, 'job.ts'), source);
  return run(folder, 'job.ts', ...args);
}

describe('downfold run', () => {
  it("runs a notebook in the notebook's folder, ends despite its timers, and writes both outputs", () => {
    const folder = scratch();
    mkdirSync(path.join(folder, 'mé dia'));
    const notebook = notebookOf([
      'setInterval(() => {}, 1000); console.log(require("path").basename(process.cwd()))',
      '6 * 7',
      'const half = 0.5',
      'half?',
    ]);
    notebook.cells.unshift({ cell_type: 'markdown', id: 'm', metadata: { mine: 1 }, source: ['# Title\n', '$x^2$'] });
    writeNotebook(notebook, path.join(folder, 'mé dia'));
    const { status, stdout, stderr } = run(
      folder,
      path.join('mé dia', 'test.ipynb'),
      '-o',
      'out.ipynb',
      '--html',
      'out.html',
    );
    assert.deepEqual([status, stdout, stderr], [0, 'mé dia\n42\nconst half: 0.5\n', '']);
    const { cells } = readNotebook(path.join(folder, 'out.ipynb'));
    assert.deepEqual(cells[0], notebook.cells[0]);
    assert.deepEqual(cells[2].outputs, [
      { output_type: 'execute_result', execution_count: 2, data: { 'text/plain': '42' }, metadata: {} },
    ]);
    assert.match(readFileSync(path.join(folder, 'out.html'), 'utf8'), /Title<\/h1>[^]*<math[^]*mé dia/);
  });

  it('stops at the first error, names its cell and line, and keeps the outputs so far', () => {
    const file = writeNotebook(['1', '\nJSON.parse("{")', '3']);
    const { status, stdout, stderr } = run(undefined, file, '-o', file);
    assert.deepEqual([status, stdout], [1, '1\n']);
    assert.match(stderr, /^downfold: .*SyntaxError: .*\nat cell \[2\], line 2\n.*\n.*\^\n$/);
    const kinds = readNotebook(file).cells.map((cell) => cell.outputs.map((output) => output.output_type));
    assert.deepEqual(kinds, [['execute_result'], ['error'], []]);
  });

  it('fails, and does not end in silence, when a cell waits for ever', () => {
    const { status, stderr } = run(undefined, writeNotebook(['await new Promise(() => {})']));
    assert.equal(status, 1);
    assert.match(stderr, /nothing is left to settle/);
  });

  it('runs a script as a module, with its arguments, until its timers end, and with its exit code', () => {
    const source = `import { Matrix } from 'downfold';
      export const n: number = Matrix.identity(2).rows;
      setTimeout(() => { console.log(n, process.argv.slice(2), import.meta.url.endsWith('/job.ts')); process.exitCode = 3; }, 20);`;
    const { status, stdout, stderr } = script(source, '--', '-u', '4');
    assert.deepEqual([status, stdout, stderr], [3, "2 [ '-u', '4' ] true\n", '']);
  });

  it('does not start a script with a type error', () => {
    const { status, stdout, stderr } = script('console.log(1);\nMath.abs("1");');
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, /TypeScriptError: .*\nat job\.ts, line 2/);
  });

  it('refuses bad files and destinations before it runs or writes anything', () => {
    const folder = scratch();
    const python = { ...notebookOf(['1']), metadata: { kernelspec: { language: 'python' } } };
    const files = {
      cut: '{"cells": [',
      old: '{"nbformat": 3}',
      odd: '{"nbformat": 4, "cells": [null]}',
      python: JSON.stringify(python),
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, `${name}.ipynb`), text);
    const cases = [
      [['cut.ipynb', '-o', 'out.ipynb'], /cut\.ipynb: expected a notebook/],
      [['old.ipynb'], /found format 3/],
      [['odd.ipynb'], /cell 1 needs/],
      [['python.ipynb'], /found python/],
      [['absent.ts'], /absent\.ts/],
      [['a.py'], /neither/],
      [['old.ipynb', '--html', 'old.ipynb'], /would replace/],
      [['old.ipynb', '--html', path.join('old.ipynb', 'out.html')], /cannot write/],
      [['old.ipynb', '--html', 'out', '-o', 'out'], /same file/],
    ];
    for (const [args, message] of cases) {
      const { status, stderr } = run(folder, ...args);
      assert.ok(status > 0);
      assert.match(stderr, /^downfold: .*\n$/);
      assert.match(stderr, message);
    }
    assert.equal(readdirSync(folder).length, 4);
  });
});
