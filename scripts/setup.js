/** Installs the locked dependencies if any is missing or out of date, then builds. Needs nothing but Node. */
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { root } from './files.js';

const readJson = (file) => JSON.parse(readFileSync(path.join(root, file), 'utf8'));

function installed() {
  const { packages } = readJson('package-lock.json');
  return Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return (
      existsSync(path.join(root, manifest)) && readJson(manifest).version === packages[`node_modules/${name}`].version
    );
  });
}

if (!installed()) {
  console.error('Installing dependencies…');
  // Every native dependency ships prebuilt, so none of their install scripts is needed.
  const args = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  const options = { cwd: root, stdio: ['ignore', 2, 2] };
  const npm = process.env.npm_execpath;
  // On Windows npm is a batch file.
  const shell = process.platform === 'win32';
  const result = npm
    ? spawnSync(process.execPath, [npm, ...args], options)
    : spawnSync('npm', args, { ...options, shell });
  if (result.status !== 0) {
    console.error('The dependencies could not be installed. Run "npm ci" to see why.');
    process.exit(1);
  }
}
await import('./build.js');
