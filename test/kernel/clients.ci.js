import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { notebookOf } from '#kernel/notebook/format.js';
import { downfold, root, run, scratch, venv } from '#test/helpers/index.js';
import { jupyterEnvironment, readNotebook, runWithNbclient, writeNotebook } from '#test/helpers/notebooks.js';

describe("the kernel under Jupyter's own clients", () => {
  it('passes jupyter_kernel_test, and restarts under jupyter_client', () => {
    const printed = run(venv(), [path.join(root, 'test', 'kernel', 'conformance.py')], { env: jupyterEnvironment() });
    assert.match(printed, /ran 13, skipped 0/);
  });

  it("runs a file for 'jupyter run', which passes its own arguments on", () => {
    const file = path.join(scratch(), 'job.ts');
    writeFileSync(file, 'console.log(6 * 7)');
    const args = ['-m', 'jupyter_client.runapp', '--kernel=downfold', file];
    assert.equal(run(venv(), args, { env: jupyterEnvironment() }).trim(), '42');
  });

  it("gives nbclient the outputs that Downfold's runner stores, in a valid notebook", () => {
    const notebook = notebookOf([
      'import { Matrix } from "downfold"; console.log("Å"); console.error("b"); Matrix.identity(2)',
      'display(1, { id: "one" }); display(mimeBundle({ "application/json": { a: [1] } }))',
      '',
      'updateDisplay("one", 2); console.log("gone"); clearOutput({ wait: true }); display("kept"); clearOutput({ wait: true })',
      'console.log("gone"); clearOutput()',
      'throw new RangeError("meant")',
      '[1, 2]',
    ]);
    notebook.cells[5].metadata.tags = ['raises-exception'];
    const file = writeNotebook(notebook);
    const theirs = runWithNbclient(file, jupyterEnvironment());
    assert.equal(downfold(['run', file, '-o', file]).status, 0);
    run(venv(), [
      '-c',
      'import sys, nbformat; n = nbformat.read(sys.argv[1], 4); nbformat.validate(n); nbformat.write(n, sys.argv[1])',
      file,
    ]);
    const results = ({ cells }) => cells.map((cell) => [cell.execution_count, cell.outputs]);
    assert.deepEqual(results(readNotebook(file)), results(theirs));
    assert.deepEqual(
      theirs.cells.map((cell) => cell.outputs.length),
      [3, 2, 0, 1, 0, 1, 1],
    );
  });
});
