import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { notebookPage } from '#widgets/export/page.js';
import { launchBrowser, openPage } from '#test/helpers/browser.js';
import { scratch } from '#test/helpers/index.js';
import { assertSavedBlockWidgets, assertSavedWidgets, savedNotebook } from '#test/helpers/saved-widgets.js';

describe('an exported page', () => {
  let browser;
  before(async () => (browser = await launchBrowser()));
  after(() => browser?.close());

  async function open(notebook) {
    const file = path.join(scratch(), 'page.html');
    writeFileSync(file, await notebookPage(notebook));
    return openPage(browser, file, { dark: true });
  }

  it('draws the widget state of release 1.0 with no network, and marks the controls that need a kernel', async () => {
    const page = await open(savedNotebook());
    await assertSavedWidgets(page);
    const knob = page.getByLabel('a', { exact: true });
    assert.deepEqual([await knob.inputValue(), await knob.isDisabled()], ['2', true]);
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.getByLabel('Save the fermi-surface as PNG').click(),
    ]);
    assert.equal(readFileSync(await file.path()).readUInt32BE(16), 2400);
    assert.deepEqual(page.errors, []);
  });

  it('draws the block widgets and the spectral explorer of release 1.0', async () => {
    await assertSavedBlockWidgets(await open(savedNotebook('state-1-blocks')));
  });

  it('says so when the state comes from a later release', async () => {
    const page = await open(JSON.parse(JSON.stringify(savedNotebook()).replaceAll('"_format":1', '"_format":999')));
    assert.equal(await page.getByText('made by a later Downfold').count(), 2);
  });
});
