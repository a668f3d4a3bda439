import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { root } from '#test/helpers/index.js';
import { outputsOf, readNotebook } from '#test/helpers/notebooks.js';

/** What a cell shows of a line in JupyterLab on a laptop, beside the file browser. */
const COLUMNS = 100;

describe('the stored tutorials', () => {
  const folder = path.join(root, 'notebooks');
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.ipynb'))) {
    it(`${name} reads well with no kernel and no trust`, () => {
      const notebook = readNotebook(path.join(folder, name));
      const code = notebook.cells.filter((cell) => cell.cell_type === 'code');
      assert.deepEqual(
        code.map((cell) => cell.execution_count),
        code.map((_, index) => index + 1),
      );
      const lines = code.flatMap((cell) => [cell.source].flat().join('').split('\n'));
      assert.deepEqual(
        lines.filter((line) => [...line].length > COLUMNS),
        [],
      );
      // JupyterLab hides the SVG, the Plotly figures and the widgets of a notebook that is not trusted.
      const types = new Set(outputsOf(notebook).flatMap((output) => Object.keys(output.data ?? {})));
      assert.deepEqual(
        [...types].filter((type) => !type.startsWith('text/')),
        ['image/png'],
      );
    });
  }
});
