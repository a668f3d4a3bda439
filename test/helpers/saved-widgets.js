/** Notebooks that release 1.0 saved with their widget state. Every later release must draw them. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { assertClose, testData } from './index.js';

export const savedNotebook = (name = 'state-1') =>
  JSON.parse(gunzipSync(readFileSync(testData('widgets', `${name}.ipynb.gz`))));

/** 'state-1' holds an `interact` at a = 2, and the spin texture of H = k·σ at 0.2 eV. */
export async function assertSavedWidgets(page) {
  const data = (scope) =>
    page
      .locator(`${scope} .js-plotly-plot`)
      .first()
      .evaluate((graph) => graph.data);
  assert.deepEqual((await data('.df-kind-output'))[0].y, [0, 2, NaN]);
  const [sphere] = await data('[data-panel="fermi-surface"]');
  assertClose(
    sphere.x.map((x, i) => Math.hypot(x, sphere.y[i], sphere.z[i])),
    sphere.x.map(() => 0.2),
    0.01,
  );
  assertClose(
    sphere.intensity,
    sphere.z.map((z) => 5 * z),
    0.05,
  );
  const texture = page.locator('.df-widget:has(> .df-kind-spin-texture)');
  assert.ok(await texture.getByText('need a running kernel').isVisible());
  assert.ok(await texture.getByLabel('Energy', { exact: true }).isDisabled());

  // What needs no kernel goes on working.
  await texture.getByLabel('Colour', { exact: true }).selectOption({ label: 'Sx' });
  await page.waitForFunction(() => {
    const [{ x, intensity }] = document.querySelector('[data-panel="fermi-surface"] .js-plotly-plot').data;
    return intensity.every((spin, i) => Math.abs(spin - 5 * x[i]) < 0.05);
  });
  assert.deepEqual(page.errors, []);
}

/** 'state-1-blocks' holds a chain of t2g orbitals with ε = −cos(k)/2 and λ L·S at λ = 0.4 eV. */
export async function assertSavedBlockWidgets(page) {
  const [editor, rotation, explorer] = ['block-structure', 'basis-rotation', 'spectral-explorer'].map((kind) =>
    page.locator(`.df-kind-${kind}`),
  );
  const element = (map, row, col) => map.locator(`g[data-cell="${row},${col}"] title`).textContent();
  assert.equal(await element(editor, 0, 2), '⟨xz ↑| · |yz ↑⟩ = −0.2i');
  assert.deepEqual(await editor.locator('[data-block="ud_0"] .df-chip').allTextContents(), ['xz ↑', 'yz ↑', 'xy ↓']);
  assert.ok(await editor.getByRole('button', { name: 'Analyse' }).isDisabled());

  const after = rotation.locator('.df-heat').nth(1);
  const levels = await Promise.all([0, 1, 2, 3, 4, 5].map((i) => element(after, i, i)));
  assert.deepEqual(
    levels.map((text) => text.split(' = ')[1]),
    ['0.4', '0.4', '−0.2', '−0.2', '−0.2', '−0.2'],
  );
  assert.equal(await rotation.getByRole('button', { name: 'j_eff' }).getAttribute('aria-pressed'), 'true');
  assert.equal(await rotation.getByLabel('Row 0, column 5').inputValue(), '1/sqrt(3)');
  // The states of m = ∓3/2 are pure spin down, in blue, and pure spin up, in orange.
  const redness = await rotation.locator('canvas').evaluateAll((all) =>
    all.map((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return Math.sign(data.reduce((sum, value, i) => sum + [1, 0, -1, 0][i % 4] * value, 0));
    }),
  );
  assert.deepEqual([redness.length, redness[2], redness[5]], [6, -1, 1]);
  await rotation.getByRole('button', { name: 'Copy as code' }).click();
  assert.match(
    await rotation.getByLabel('Code', { exact: true }).textContent(),
    /new BlockStructure\(.*transformation/s,
  );

  const z = await explorer
    .locator('.js-plotly-plot')
    .first()
    .evaluate(({ data }) => data[0].z);
  const peak = (offset) => 0.1 / Math.PI / (offset ** 2 + 0.01);
  const exact = Array.from({ length: 21 }, (_, e) =>
    Array.from({ length: 9 }, (_, k) => {
      const offset = e / 10 - 1 + Math.cos((k * Math.PI) / 8) / 2;
      return 2 * peak(offset - 0.4) + 4 * peak(offset + 0.2);
    }),
  );
  assertClose(z, exact, 0.005);

  assert.equal(await page.locator('.df-box progress').getAttribute('value'), '0.25');
  assert.deepEqual(await page.locator('.df-box td').allTextContents(), ['7', '0', '0', '8']);
  assert.deepEqual(page.errors, []);
}
