/** What tests in every folder share. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { onWarning } from '#src/support/host.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** A path under test/data. */
export const testData = (...parts) => path.join(root, 'test', 'data', ...parts);

/** A path under notebooks/data. */
export const exampleData = (...parts) => path.join(root, 'notebooks', 'data', ...parts);

/** A path under the shared material beside the checkout. Only the CI suites (*.ci.js) may ask for one. */
export function shared(...parts) {
  const folder = path.join(root, '..', 'shared');
  assert.ok(existsSync(folder), `this suite needs ${folder}`);
  return path.join(folder, ...parts);
}

/** A program of the virtual environment that .ci/run makes. */
export const venv = (program = 'python') => path.join(root, '.venv', 'bin', program);

/** The Python that has TRIQS and its cthyb, which .ci/run installs too. */
export const triqsPython = path.join(root, '.venv', 'triqs', 'bin', 'python');

/** Runs a program to its end, and returns what it printed. It must succeed. */
export function run(program, args, options = {}) {
  const result = spawnSync(program, args, { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
  assert.equal(result.status, 0, `${program} failed: ${result.error ?? ''}\n${result.stdout}\n${result.stderr}`);
  return result.stdout;
}

/** Runs the command line; returns its status, stdout and stderr. */
export const downfold = (args, options = {}) =>
  spawnSync(process.execPath, [path.join(root, 'dist', 'cli', 'main.js'), ...args], { encoding: 'utf8', ...options });

const scratchFolders = [];
process.on('exit', () => scratchFolders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new empty folder, removed when the tests end. */
export function scratch() {
  scratchFolders.push(mkdtempSync(path.join(tmpdir(), 'downfold-')));
  return scratchFolders.at(-1);
}

/** A copy of the gzipped archive test/data/NAME.h5.gz, unpacked. */
export function unpack(name, file = path.join(scratch(), `${name}.h5`)) {
  writeFileSync(file, gunzipSync(readFileSync(testData(`${name}.h5.gz`))));
  return file;
}

function numbersOf(value) {
  if (typeof value === 'number') return [value];
  if (ArrayBuffer.isView(value)) return Array.from(value);
  if (Array.isArray(value)) return value.flatMap(numbersOf);
  if (typeof value?.re === 'number') return [value.re, value.im];
  if (ArrayBuffer.isView(value?.data)) return Array.from(value.data);
  throw new TypeError(`not numeric: ${value}`);
}

/** Compares numbers, complex numbers, nested or typed arrays, or objects with `data`, element by element. */
export function assertClose(actual, expected, tolerance, what = 'value') {
  const [got, want] = [numbersOf(actual), numbersOf(expected)];
  assert.ok(tolerance >= 0, 'a tolerance is needed');
  assert.equal(got.length, want.length, `${what}: the sizes differ`);
  assert.ok(want.length > 0, `${what}: nothing to compare`);
  for (let i = 0; i < want.length; i++) {
    if (!(Math.abs(got[i] - want[i]) <= tolerance)) {
      assert.fail(`${what}[${i}] is ${got[i]}, expected ${want[i]} within ${tolerance}`);
    }
  }
}

/** Runs `work`, and returns its result with the warnings that it gave. */
export async function withWarnings(work) {
  const warnings = [];
  const restore = onWarning((message) => warnings.push(message));
  try {
    return { result: await work(), warnings };
  } finally {
    restore();
  }
}

/** Runs `work` and drops its warnings. */
export const quietly = async (work) => (await withWarnings(work)).result;
