/**
 * Runs the tutorials, or those whose names start with an argument, and stores each with small static outputs: text,
 * tables and pictures, which read well with no kernel. The interactive forms come back when a notebook is run.
 * Figures are stored as PNG, drawn by Chromium, since JupyterLab hides the SVG of a notebook that came from elsewhere.
 */
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { launchBrowser } from '#test/helpers/browser.js';
import { root } from './files.js';

const folder = path.join(root, 'notebooks');
const wanted = process.argv.slice(2);
const STATIC = ['image/png', 'text/html', 'text/markdown', 'text/plain'];

async function pictureOf(page, svg) {
  await page.setContent(`<body style="margin: 0">${[svg].flat().join('')}</body>`);
  return (await page.locator('body > svg').screenshot()).toString('base64');
}

async function staticOutputs(page, outputs) {
  const kept = [];
  for (const output of outputs) {
    const data =
      output.data && Object.fromEntries(Object.entries(output.data).filter(([type]) => STATIC.includes(type)));
    if (output.data?.['image/svg+xml']) data['image/png'] = await pictureOf(page, output.data['image/svg+xml']);
    if (!data || Object.values(data).join('').trim() !== '') kept.push({ ...output, data });
  }
  return kept;
}

/** Runs a notebook in a clean folder, so that no stored run of an earlier version is resumed. */
function execute(name) {
  const scratch = mkdtempSync(path.join(tmpdir(), 'downfold-'));
  try {
    for (const entry of ['data', name])
      cpSync(path.join(folder, entry), path.join(scratch, entry), { recursive: true });
    const command = [path.join(root, 'dist', 'cli', 'main.js'), 'run', name, '-o', name];
    const { status } = spawnSync(process.execPath, command, { cwd: scratch, stdio: ['ignore', 'ignore', 'inherit'] });
    if (status !== 0) throw new Error(`${name} failed`);
    return JSON.parse(readFileSync(path.join(scratch, name), 'utf8'));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

const browser = await launchBrowser();
try {
  const page = await browser.newPage();
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.ipynb'))) {
    if (wanted.length > 0 && !wanted.some((start) => name.startsWith(start))) continue;
    const start = performance.now();
    const notebook = execute(name);
    delete notebook.metadata.widgets;
    for (const cell of notebook.cells) if (cell.outputs) cell.outputs = await staticOutputs(page, cell.outputs);
    const text = `${JSON.stringify(notebook, null, 1)}\n`;
    writeFileSync(path.join(folder, name), text);
    console.log(`${name}: ${((performance.now() - start) / 1000).toFixed(0)} s, ${Math.round(text.length / 1000)} kB`);
  }
} finally {
  await browser.close();
}
