import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { kPath, readWannier90Bands, System, writeWannier90Bands } from 'downfold';
import { assertClose, scratch } from '#test/helpers/index.js';

describe("Wannier90's band files", () => {
  it('are written from a path, with or without energies, and are read as a path', async () => {
    const [system, seed] = [System.random({ numWann: 2 }), path.join(scratch(), 'x')];
    const line = kPath(
      system.lattice,
      [
        ['G', [0, 0, 0]],
        ['X', [0.5, 0, 0]],
      ],
      { points: 4 },
    );
    await writeWannier90Bands(seed, line);
    assert.deepEqual(
      ['dat', 'kpt', 'labelinfo.dat'].map((ending) => existsSync(`${seed}_band.${ending}`)),
      [false, true, true],
    );
    await writeWannier90Bands(seed, { ...line, energies: await system.bands(line) });
    const files = await readWannier90Bands(seed);
    assert.deepEqual(files.ticks[1], { label: 'X', index: 4, distance: line.distances[4], k: [0.5, 0, 0] });
    assertClose((await system.bandStructure({ path: files })).energies, files.energies, 1e-14);
    await assert.rejects(
      writeWannier90Bands(seed, { ...line, ticks: [{ label: 'M', index: 5, distance: 1 }] }),
      /tick/,
    );
  });
});
