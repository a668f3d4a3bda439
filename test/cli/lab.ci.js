import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { figuresDrawn, launchBrowser } from '#test/helpers/browser.js';
import { root, scratch, venv } from '#test/helpers/index.js';
import { freePorts } from '#test/helpers/kernel-client.js';
import { folderWithData, readNotebook } from '#test/helpers/notebooks.js';

const NOTEBOOK = '01-srvo3.ipynb';

/** Starts `downfold lab` on the first tutorial, and waits until it answers. */
async function startLab(env) {
  const folder = folderWithData();
  copyFileSync(path.join(root, 'notebooks', NOTEBOOK), path.join(folder, NOTEBOOK));
  const [port] = await freePorts(1);
  const args = [path.join(root, 'dist', 'cli', 'main.js'), 'lab', NOTEBOOK, '--no-browser', '--port', String(port)];
  const lab = spawn(process.execPath, args, { cwd: folder, env, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(lab, 'close');
  let log = '';
  const address = await new Promise((resolve, reject) => {
    void exited.then(() => reject(new Error(log)));
    lab.stderr.on('data', (text) => (log += text));
    lab.stdout.on('data', (text) => {
      const found = /http:\/\/127\.0\.0\.1:\d+\S*token=\w{32,}(?=\s)/.exec((log += text));
      if (found) resolve(new URL(found[0]));
    });
  });
  while (!(await fetch(address).catch(() => undefined))) await sleep(100);
  return { lab, exited, address, port, log: () => log };
}

describe('downfold lab with no Jupyter on the machine', () => {
  it('installs one inside a package of ES modules, as npm start does, and prints no error', async () => {
    const [project, programs] = [scratch(), scratch()];
    writeFileSync(path.join(project, 'package.json'), '{ "type": "module" }');
    symlinkSync(process.execPath, path.join(programs, 'node'));
    symlinkSync(realpathSync(venv()), path.join(programs, 'python3'));
    const env = { ...process.env, PATH: programs, DOWNFOLD_HOME: path.join(project, 'jupyter') };
    const { lab, exited, address, log } = await startLab(env);
    // The page asks this as it starts, which makes JupyterLab run its own scripts in Node.
    const { status } = await fetch(`${address.origin}/lab/api/build${address.search}`);
    lab.kill('SIGTERM');
    await exited;
    assert.equal(status, 200);
    assert.match(log(), /^Installing JupyterLab/);
    assert.doesNotMatch(log(), /Error|Fail/);
  });
});

describe('downfold lab', () => {
  let lab, exited, address, home, port;

  before(async () => {
    home = scratch();
    mkdirSync(path.join(home, '.jupyter'));
    writeFileSync(path.join(home, '.jupyter', 'jupyter_server_config.py'), 'c.IdentityProvider.token = ""\n');
    const env = { HOME: home, DOWNFOLD_HOME: scratch(), PATH: path.dirname(venv()) };
    ({ lab, exited, address, port } = await startLab(env));
  });
  after(() => lab.kill('SIGTERM'));

  it("listens on loopback alone and wants its token, whatever the user's own settings say", async () => {
    const hexPort = port.toString(16).toUpperCase().padStart(4, '0');
    const sockets = ['tcp', 'tcp6'].flatMap((table) => readFileSync(`/proc/net/${table}`, 'utf8').split('\n'));
    const listening = sockets
      .map((row) => row.trim().split(/\s+/))
      .filter((row) => row[3] === '0A' && row[1].endsWith(`:${hexPort}`));
    assert.deepEqual(
      listening.map((row) => row[1]),
      [`0100007F:${hexPort}`],
    );
    const status = async (query) => (await fetch(`${address.origin}/api/contents${query}`)).status;
    assert.deepEqual([await status(''), await status('?token=wrong'), await status(address.search)], [403, 403, 200]);
  });

  it('opens the SrVO3 notebook at its address, shows the stored figures, and runs it', async () => {
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage({ viewport: { width: 1300, height: 12000 } });
      page.setDefaultTimeout(120_000);
      await page.goto(address.href);
      await page.getByText('Downfold (TypeScript) | Idle').waitFor();
      await page.locator('.jp-OutputArea .jp-RenderedImage img').first().waitFor();
      const menu = async (name, item) => {
        await page.getByRole('menuitem', { name, exact: true }).click();
        await page.locator(`.lm-Menu [data-command="${item}"]`).click();
      };
      await menu('Edit', 'editmenu:clear-all');
      await menu('Run', 'runmenu:run-all');
      const cells = readNotebook(path.join(root, 'notebooks', NOTEBOOK)).cells.filter(
        (cell) => cell.cell_type === 'code',
      );
      const errors = page.locator('[data-mime-type="application/vnd.jupyter.stderr"]', { hasText: /^\w*Error/ });
      await page
        .locator('.jp-InputPrompt', { hasText: `[${cells.length}]:` })
        .or(errors)
        .first()
        .waitFor({ state: 'attached' });
      assert.deepEqual(await errors.allTextContents(), []);
      await page.locator('.df-plot .scatterlayer .trace').first().waitFor({ state: 'attached' });
      await figuresDrawn(page);
      assert.equal(await page.locator('.df-error').count(), 0);
      if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
    } finally {
      await browser.close();
    }
  });

  it("stops when told to, and leaves the user's home as it was", async () => {
    lab.kill('SIGTERM');
    assert.deepEqual(await exited, [0, null]);
    await assert.rejects(fetch(address));
    assert.deepEqual(readdirSync(home, { recursive: true }).sort(), [
      '.jupyter',
      path.join('.jupyter', 'jupyter_server_config.py'),
    ]);
  });
});
