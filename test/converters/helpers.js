/** Small inputs written by the tests, and sums that do not go through SumkDFT. */
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { hoppingAt, InputError, Matrix, projectorAt } from 'downfold';
import { quietly, scratch, withWarnings } from '#test/helpers/index.js';

export const range = (count) => [...Array(count).keys()];

/** Writes `{ name: text }` to a folder, and returns the folder. */
export function folderOf(files, folder = scratch()) {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(path.join(folder, name), content);
  return folder;
}

export const fileOf = (content, name = 'file') => path.join(folderOf({ [name]: content }), name);

export { quietly };

/** The result of `work`, which must not warn. */
export async function silently(work) {
  const { result, warnings } = await withWarnings(work);
  assert.deepEqual(warnings, []);
  return result;
}

/** `work` must fail with an InputError whose message matches, at `line` if that is given. */
export function refused(work, pattern, line) {
  return assert.rejects(quietly(work), (error) => {
    assert.ok(error instanceof InputError, error.stack);
    assert.match(error.message, pattern);
    if (line !== undefined) assert.equal(error.line, line);
    return true;
  });
}

/** Σ_k w P (z − H)⁻¹ P† of each correlated shell on the archive's mesh, in the global frame. */
export function localG(input, z = { re: 0.1, im: 0.4 }, spin = 0) {
  const sums = input.corrShells.map(({ dim }) => Matrix.zeros(dim));
  for (let k = 0; k < input.nK; k++) {
    const h = hoppingAt(input, k, spin);
    const g = Matrix.identity(h.rows).scale(z).sub(h).inverse().scale(input.bzWeights[k]);
    input.corrShells.forEach(({ dim }, shell) => {
      const p = projectorAt(input, k, spin, shell, dim);
      sums[shell] = sums[shell].add(p.mul(g).mul(p.adjoint()));
    });
  }
  return sums;
}

export const inLocalFrames = (matrices, rotations) =>
  matrices.map((m, i) => rotations[i].adjoint().mul(m).mul(rotations[i]));

/** The rows of the real parts of all matrices, then those of the imaginary parts. */
export const splitText = (...matrices) =>
  ['re', 'im']
    .flatMap((part) => matrices.flatMap((m) => m.toArray().map((row) => row.map((x) => x[part]).join(' '))))
    .join('\n');
