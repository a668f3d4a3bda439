import assert from 'node:assert/strict';
import { standardPath } from 'downfold';
import { assertClose, scratch } from '#test/helpers/index.js';
import { peer } from './peers/folders.js';

const plain = (label) => label.replace('Γ', 'G').replace('Σ', 'S');
/** The same text for k and −k, if their coordinates are halves. */
const upToSign = (k) => [1, -1].map((sign) => k.map((x) => Math.round(2e6 * sign * x) + 0).join()).sort()[0];

describe("standardPath beside ASE's bandpath", () => {
  it('has its variant, path and points for every variant', async () => {
    const cases = peer('band_paths.py', [], scratch());
    assert.equal(new Set(cases.map(({ variant }) => variant)).size, 30);
    for (const theirs of cases) {
      const ours = await standardPath(theirs.lattice);
      const points = Object.fromEntries(Object.entries(ours.points).map(([label, k]) => [plain(label), k]));
      assert.equal(ours.bravais, theirs.bravais);
      assert.equal(
        ours.corners.map((corner) => plain(corner?.[0] ?? '|')).join(''),
        theirs.variant === 'SQR' ? 'GXMG' : theirs.path.map((labels) => labels.join('')).join('|'),
      );
      if (ours.bravais === 'TRI') {
        // ASE's reciprocal cell is not always the shortest, nor its axes in one order, so it may name the points otherwise.
        assert.deepEqual(Object.values(points).map(upToSign).sort(), Object.values(theirs.points).map(upToSign).sort());
        if (!theirs.shortest) continue;
        const lastAxis = ours.variant === 'TRI1b' ? 'M' : 'Z';
        for (const label of ['L', lastAxis]) assert.equal(upToSign(points[label]), upToSign(theirs.points[label]));
      } else {
        const labels = Object.keys(theirs.points).filter((label) => label !== 'F3');
        assert.deepEqual(Object.keys(points).sort(), labels.sort());
        for (const label of labels)
          assertClose(points[label], theirs.points[label], 1e-10, `${label} of ${ours.variant}`);
      }
      assert.equal(ours.variant, theirs.variant);
    }
  });
});
