import assert from 'node:assert/strict';
import { berryCurvature, HDFArchive, kaneMeleModel, Matrix, NdArray, pointGroup, System } from 'downfold';
import { assertClose, unpack, withWarnings } from '#test/helpers/index.js';

const K = [[0.13, -0.29]];

// Downfold 1.0 wrote this file: a Kane–Mele model in convention II, with every setting. It is never written again.
describe('a system stored in format 1', () => {
  it('opens whole', async () => {
    const [system, model] = [await System.load(unpack('system-1')), kaneMeleModel({ rashba: 0.1 })];
    assertClose([system.lattice, system.centres], [model.lattice, model.centres], 1e-15);
    for (const name of ['H', 'S']) assertClose(system.operator(name, K[0]), model.operator(name, K[0]), 1e-14);
    assertClose(system.operator('my/op', K[0]), Matrix.diagonal([1, 2, 3, 4]), 0);
    assertClose(system.operator('A', K[0])[1], Matrix.diagonal(model.centres.map(([, y]) => y)), 1e-15);
    assertClose((await berryCurvature(system, K)).values, (await berryCurvature(model, K)).values, 1e-9);
    const { matrices, periodic, convention, labels, fermiEnergy, frozenWindow, structure } = system;
    assert.deepEqual(
      [matrices, periodic, convention, labels, fermiEnergy, frozenWindow],
      [['H', 'S', 'my/op', 'A'], [true, true, false], 'II', ['A ↑', 'A ↓', 'B ↑', 'B ↓'], 0.25, [-Infinity, 2]],
    );
    assert.deepEqual(
      [structure.labels, structure.magneticMoments],
      [
        ['B', 'N'],
        [
          [0, 0, 0],
          [0, 0, 0],
        ],
      ],
    );
    assertClose(structure.positions, [1 / 3, 1 / 3, 0, 2 / 3, 2 / 3, 0], 0);
    assertClose(
      system.symmetry.operations.map(({ rotation }) => rotation),
      pointGroup(['C3z']).operations.map(({ rotation }) => rotation),
      1e-15,
    );
    assert.deepEqual(
      system.path.ticks.map(({ label, index }) => [label, index]),
      [
        ['Γ', 0],
        ['K', 2],
      ],
    );
    assertClose(system.path.distances, [0, (2 * Math.PI) / 3, (4 * Math.PI) / 3], 1e-14);
    assert.deepEqual([system.model.abInitio, system.model.projections], [true, ['B:pz', 'N:pz']]);
    assert.deepEqual((await withWarnings(() => system.setSymmetry(system.symmetry))).warnings, []);
  });

  it('is told from one of a later format, and from a damaged one', async () => {
    const refused = async (change, message) => {
      const file = unpack('system-1');
      await HDFArchive.use(file, 'a', change);
      await assert.rejects(System.load(file), { name: 'InputError', message });
    };
    await refused((archive) => archive.set('system/system_version', 2), /of format 2.*Update Downfold/);
    await refused((archive) => archive.delete('system/lattice'), /damaged: lattice must be/);
    await refused((archive) => archive.set('system/centres', new NdArray([3, 3], 'float')), /does not fit 3 orbitals/);
    await refused((archive) => archive.set('system/matrices', []), /H is missing/);
    await refused((archive) => archive.set('system/settings', '{"periodic":[true]}'), /convention must be/);
    await refused((archive) => archive.set('system/settings', '{'), /damaged/);
  });
});
