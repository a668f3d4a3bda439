import assert from 'node:assert/strict';
import path from 'node:path';
import { launchBrowser, openPage, startJupyter } from '#test/helpers/browser.js';
import { downfold, root, scratch } from '#test/helpers/index.js';
import { cpSync } from 'node:fs';
import { SPIN_ORBIT_CELL } from './cells.js';

const NAME = '<img src=x onerror=alert(1)>';
const SIZES = `console.log(JSON.stringify((await sk.extractGLoc({ showWarnings: false }))[0].entries().map(([name, g]) => [name, g.rows])));`;

/** What Notebook 7's own bundle logs while a page loads, before any widget exists. */
const NOTEBOOK_START =
  /^(TypeError: .*reading 'schema'\)|Failed to restore the file browser\..*)(\n +at .*(notebook_core|Promise\.all).*)+$/;

const blockNames = (view) => view.locator('[data-block]').evaluateAll((rows) => rows.map((row) => row.dataset.block));
const press = (view, name) => view.getByRole('button', { name, exact: true }).click();

async function centre(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

async function drag(page, from, to, steps = 6) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps });
  await page.mouse.up();
}

/** Runs the widget's copied code on a fresh SumkDFT, and compares that with `sk`. */
async function assertCodeGivesTheSame(notebook, view) {
  await press(view, 'Copy as code');
  await view.getByText('Copied.').waitFor();
  const code = await notebook.page.evaluate(() => navigator.clipboard.readText());
  await press(view, 'Hide');
  await notebook.run(3, 'const applied = sk; sk = await start();');
  await notebook.run(3, code);
  const compare = `const [[a], [b]] = [await sk.extractGLoc({ showWarnings: false }), await applied.extractGLoc({ showWarnings: false })];
    console.log(sk.blockStructure.equals(applied.blockStructure, 0), a.sub(b).maxAbs()); void (sk = applied);`;
  assert.equal(await notebook.run(3, compare), 'true 0');
}

describe('the block widgets in Jupyter', function () {
  this.timeout(300_000);
  let jupyter;
  before(async () => (jupyter = await startJupyter()));
  after(() => jupyter?.stop());

  for (const app of ['lab', 'notebook']) {
    describe(app === 'lab' ? 'JupyterLab 4' : 'Notebook 7', () => {
      let notebook, page, editor, rotation;
      before(async () => {
        notebook = await jupyter.open(
          [SPIN_ORBIT_CELL, 'const editor = new BlockStructureEditor(sk); editor', 'new BasisRotation(sk)', '', ''],
          { app, height: 1300 },
        );
        ({ page } = notebook);
        for (const cell of [0, 1, 2]) await notebook.run(cell);
        [editor, rotation] = [1, 2].map((cell) => notebook.output(cell).locator('.df-widget'));
        await rotation.locator('canvas').first().waitFor();
      });
      after(() => notebook?.close());
      afterEach(() =>
        assert.deepEqual(
          page.errors.filter((error) => !NOTEBOOK_START.test(error)),
          [],
        ),
      );

      it('edits with the mouse and applies, and the next cell computes with it', async () => {
        const slider = editor.getByRole('slider', { name: 'Threshold' });
        await slider.scrollIntoViewIfNeeded();
        const [x, y] = await centre(slider);
        await drag(page, [x, y], [x + 300, y]);
        await notebook.settled();
        assert.equal((await blockNames(editor)).length, 10);
        await drag(page, [x + 30, y], [x, y]);
        await notebook.settled();
        assert.deepEqual(await blockNames(editor), ['ud_0', 'ud_1']);

        const chip = (label) => editor.locator('.df-chip', { hasText: label });
        await drag(page, await centre(chip('xy ↑')), await centre(editor.locator('[data-zone=new]')));
        await notebook.settled();
        await drag(page, await centre(chip('xy ↓')), await centre(editor.locator('[data-block=ud_2] .df-swatch')));
        await notebook.settled();
        await editor.locator('[data-cell="0,1"]').click();
        await press(editor, 'Drop');
        await notebook.settled();
        await editor.getByLabel('Name of ud_2').fill(NAME);
        await page.keyboard.press('Enter');
        await notebook.settled();
        assert.equal(await notebook.run(3, SIZES), '[["ud_0",10]]');
        await press(editor, 'Apply');
        await notebook.settled();
        assert.deepEqual(JSON.parse(await notebook.run(3, SIZES)), [
          ['ud_1', 3],
          ['ud_0', 3],
          [NAME, 2],
        ]);
        assert.deepEqual(await blockNames(rotation), ['ud_1', 'ud_0', NAME]);
        assert.equal(await page.locator('.df-widget img').count(), 0);
      });

      it('works by keyboard, with undo and redo', async () => {
        for (const name of ['ud_0', 'ud_1']) await editor.getByLabel(`Choose ${name}`).press('Space');
        const badges = async (key) => {
          await page.keyboard.press(key);
          await notebook.settled();
          return editor.locator('.df-block .df-badge').count();
        };
        assert.deepEqual([await badges('d'), await badges('Control+z'), await badges('Control+Shift+z')], [2, 0, 2]);
        // To the notebook, these keys mean "make Markdown", "add a cell" and "cut the cell".
        for (const key of ['m', 'a', 'x']) await page.keyboard.press(key);
        await editor.getByRole('button', { name: 'Apply' }).press('Enter');
        await editor.getByRole('button', { name: '✓ Applied' }).waitFor();
        assert.equal(await page.locator('.jp-Notebook .jp-CodeCell').count(), 5);
      });

      it('copies code that gives the same', () => assertCodeGivesTheSame(notebook, editor));

      it('rotates, refuses a matrix that is not unitary, and applies', async () => {
        await press(rotation, 'j_eff');
        await notebook.settled();
        assert.equal(await rotation.locator('.df-gallery figcaption').first().textContent(), '1/2, −1/2');
        await rotation.getByLabel('Row 0, column 0').fill('1/sqrt(2)');
        await page.keyboard.press('Enter');
        await notebook.settled();
        assert.match(await rotation.locator('.df-error').textContent(), /not unitary: T†T − 1 reaches 0\.50/);
        assert.ok(await rotation.getByRole('button', { name: 'Apply' }).isDisabled());
        await press(rotation, 'Use the nearest unitary');
        await press(rotation, 'Diagonal levels');
        await press(rotation, 'Apply');
        await notebook.settled();
        const weight =
          'console.log(offDiagonalWeight(sk.blockStructure.convertMatrix((await sk.effAtomicLevels())[0], { spaceFrom: "sumk" })) < 1e-20)';
        assert.equal(await notebook.run(3, weight), 'true');
      });

      it('A slider dragged faster than the kernel answers: the last value wins', async () => {
        const picture = () =>
          rotation
            .locator('canvas')
            .first()
            .evaluate((canvas) => canvas.toDataURL());
        const before = await picture();
        const slider = rotation.getByRole('slider', { name: 'β' });
        await slider.evaluate((track) => {
          for (let value = 1; value <= 60; value++) Object.assign(track, { value }).dispatchEvent(new Event('input'));
        });
        await notebook.settled();
        assert.equal(await rotation.getByLabel('β value').inputValue(), '60');
        assert.notEqual(await picture(), before);
        await press(rotation, 'Apply');
        await notebook.settled();
        await assertCodeGivesTheSame(notebook, rotation);
      });

      it('shows what a cell changes, also in a second view', async () => {
        await notebook.run(4, 'editor');
        await notebook.run(3, 'sk.blockStructure.approximateAsDiagonal({ carryDegeneracies: true });');
        for (const view of [editor, notebook.output(4)]) {
          await view.locator('[data-block=ud_9]').waitFor();
          assert.equal((await blockNames(view)).length, 10);
        }
      });

      it('restores both views on a reload, still live', async () => {
        await press(rotation, 'Spherical');
        await notebook.settled();
        const texts = () => Promise.all([editor, rotation].map((view) => view.innerText()));
        const before = await texts();
        await notebook.reload();
        await rotation.locator('canvas').first().waitFor();
        await page.waitForFunction(() => !document.querySelector('.df-offline'));
        assert.deepEqual(await texts(), before);
        await press(rotation, 'Undo');
        await rotation.getByRole('button', { name: '✓ Applied' }).waitFor();
      });
    });
  }
});

describe('the exported tutorial on blocks', () => {
  it('draws both widgets with no network, and says what needs a kernel', async function () {
    this.timeout(200_000);
    const folder = scratch();
    const [notebook, html] = ['blocks.ipynb', 'blocks.html'].map((name) => path.join(folder, name));
    cpSync(path.join(root, 'notebooks', '02-blocks-and-rotations.ipynb'), notebook);
    const { status, stdout, stderr } = downfold(['run', notebook, '--html', html]);
    assert.equal(status, 0, stderr);
    assert.match(stdout, /cubic\s+│ 100 [^]*j_eff\s+│ 0 /);
    const browser = await launchBrowser();
    try {
      const page = await openPage(browser, html);
      const [editor, rotation] = ['block-structure', 'basis-rotation'].map((kind) =>
        page.locator(`.df-widget:has(> .df-kind-${kind})`),
      );
      assert.deepEqual([await blockNames(editor), (await blockNames(rotation)).length], [['ud_0', 'ud_1'], 4]);
      for (const view of [editor, rotation]) {
        assert.ok(await view.getByText('No kernel').isVisible());
        assert.ok(await view.getByRole('slider').first().isDisabled());
        assert.ok(await view.getByRole('button', { name: 'Copy as code' }).isEnabled());
      }
      const canvas = rotation.locator('canvas').first();
      await canvas.scrollIntoViewIfNeeded();
      const before = await canvas.evaluate((own) => own.toDataURL());
      const [x, y] = await centre(canvas);
      await drag(page, [x, y], [x + 40, y + 20]);
      await page.waitForFunction(([own, old]) => own.toDataURL() !== old, [await canvas.elementHandle(), before]);
      assert.deepEqual(page.errors, []);
    } finally {
      await browser.close();
    }
  });
});
