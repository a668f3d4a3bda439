import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import * as df from 'downfold';
import { readWien2kQdmft } from '#src/formats/wien2k/qdmft.js';
import { exampleData, run } from '#test/helpers/index.js';
import { fileWith } from '#test/text/forms.js';

const MB = 2 ** 20;

describe('limits', () => {
  it('a header that claims a billion k-points is refused under a cap on memory, also when gzipped', () => {
    const program = fileURLToPath(new URL('absurd-headers.js', import.meta.url));
    const { crashes, refusals, largestGrowth, largestIn, peak } = JSON.parse(
      run(process.execPath, ['--max-old-space-size=128', program]),
    );
    assert.deepEqual(crashes, []);
    const withKpoints =
      'IBZKPT EIGENVAL LOCPROJ PROCAR vasp.ctrl x.hk x.ctqmcout x.outband x.oubwin EIGVAL.OUT KPOINTS.OUT PROJ.OUT BC.OUT x.amn x.mmn x.chk x.spn x.uHu x.sIu x.dmn x_u_dis.mat x_hr.dat x_band.kpt';
    assert.deepEqual(
      withKpoints.split(' ').filter((name) => !refusals[name]),
      [],
    );
    assert.ok(largestGrowth < 32 * MB, `${largestIn} set aside ${largestGrowth} bytes`);
    assert.ok(peak < 400 * MB, `the process grew to ${peak} bytes`);
  });

  it('refuses a repeat count that would fill the memory, also in a table with no count', async () => {
    await assert.rejects(
      readWien2kQdmft(fileWith('0.5\n40.0\n999999999*1\n')),
      /line 3: expected a repeat count of at most \d+ .* found 999999999/,
    );
    assert.equal((await readWien2kQdmft(fileWith(`0.5\n40.0\n50\n${'100*1\n'.repeat(50)}`))).matrices[0].rows, 50);
  });

  it('refuses meshes, paths and models that no machine holds, and says the limit', async () => {
    const system = df.System.random({ numWann: 2 });
    const corners = [
      ['G', [0, 0, 0]],
      ['X', [0.5, 0, 0]],
    ];
    const huge = [2000, 2000, 2000];
    const CALLS = [
      () => new df.MeshImFreq({ beta: 10, nIw: 1e9 }),
      () => new df.MeshReFreq({ window: [-1, 1], nW: 1e9 }),
      () => new df.MeshImTime({ beta: 10, nTau: 1e9 }),
      () => new df.Gf(new df.MeshImFreq({ beta: 10, nIw: 1e7 }), 14),
      () => df.Matrix.zeros(1e5),
      () => new df.NdArray(huge),
      () => df.kPath(system.lattice, corners, { points: 1e9 }),
      () => df.kPath(system.lattice, [['A', [0, 1e-9, 0]], ...corners]),
      () => df.kPlane(system.lattice, { points: 1e5 }),
      () => df.kGrid([1000, 1000, 1000]),
      () => df.anomalousHall(system, { mesh: huge, fermiEnergy: 0 }),
      () => df.chernNumber(system, { mesh: 1e5, fermiEnergy: 0 }),
      () => system.supercell(huge),
      () => system.slab(2, 1e9),
      () => df.System.random({ numWann: 1e6 }),
      () => df.convertWannier90(exampleData('srvo3', 'srvo3'), { kMesh: huge, output: null }),
    ];
    for (const call of CALLS) {
      await assert.rejects(
        async () => call(),
        { name: 'ArgumentError', message: /limit is \d+|from \d+ to \d+, found/ },
        String(call),
      );
    }
  });
});
