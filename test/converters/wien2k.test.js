import assert from 'node:assert/strict';
import path from 'node:path';
import * as df from 'downfold';
import { emptyKPointData, setBandEnergy, setCorner, setProjector } from '#src/converters/k-point-data.js';
import { randomMatrix } from '#src/linalg/functions.js';
import { Random } from '#src/support/random.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { randomUnitary } from '#test/helpers/matrices.js';
import { folderOf, range, refused, silently } from './helpers.js';
import { wien2kFiles } from './wien2k-files.js';

/** Two equivalent p shells and an s shell, on two k-points whose numbers of bands differ, also between the spins. */
function randomInput(SP, SO) {
  const random = new Random(SP + SO);
  const nSpin = SP + 1 - SO;
  const shells = [
    [1, 1, 1],
    [2, 1, 1],
    [3, 2, 0],
  ].map(([atom, sort, l]) => ({ atom, sort, l, dim: (2 * l + 1) * (SO + 1) }));
  const corrShells = shells.slice(0, 2).map((shell) => ({ ...shell, SO, irep: 1 }));
  const unitaries = (list) => list.map(({ dim }) => randomUnitary(random, dim));
  const bandsOn = (nK) => {
    const data = emptyKPointData(
      Int32Array.from(range(nK * nSpin), (i) => 2 + i),
      nSpin,
      corrShells,
    );
    const size = data.maxDim * data.maxBands;
    const partial = {
      nParproj: [2, 2, 1],
      maxParproj: 2,
      maxDim: data.maxDim,
      projMatAll: new Float64Array(2 * nK * nSpin * 6 * size),
    };
    data.nOrbitals.forEach((count, block) => {
      const [k, spin] = [Math.floor(block / nSpin), block % nSpin];
      for (const band of range(count)) setBandEnergy(data, k, spin, band, 2 * random.normal());
      corrShells.forEach(({ dim }, i) => setProjector(data, k, spin, i, randomMatrix(random, dim, count)));
      for (const slot of range(5))
        setCorner(
          partial.projMatAll,
          (6 * block + slot) * size,
          data.maxBands,
          randomMatrix(random, shells[slot >> 1].dim, count),
        );
    });
    return [data, partial];
  };
  const symmetries = (orbits) => ({
    nAtoms: 3,
    orbits,
    perm: [
      [1, 2, 3],
      [2, 1, 3],
    ],
    timeInv: [false, SP === 1],
    mat: [unitaries(orbits), unitaries(orbits)],
    matTinv: SP ? orbits.map(({ dim }) => df.Matrix.identity(dim)) : unitaries(orbits),
  });
  const [[mesh, onMesh], [line, onLine]] = [bandsOn(2), bandsOn(3)];
  return {
    ...{
      ...mesh,
      SP,
      SO,
      shells,
      corrShells,
      energyUnit: 2,
      chargeBelow: 10,
      densityRequired: 11.5,
      bzWeights: Float64Array.of(0.25, 0.75),
    },
    ...{
      rotMat: unitaries(corrShells),
      rotMatTimeInv: [false, SP === 1],
      dimReps: [[shells[0].dim]],
      T: unitaries(shells.slice(0, 1)),
    },
    symmcorr: symmetries(corrShells),
    symmpar: symmetries(shells),
    parproj: {
      ...onMesh,
      densMatBelow: range(nSpin).map(() => unitaries(shells)),
      rotMatAll: unitaries(shells),
      rotMatAllTimeInv: [false, SP === 1, false],
    },
    bands: { ...line, parproj: onLine },
  };
}

const convert = (files, options) => df.convertWien2k(path.join(folderOf(files), 'case'), options);
const oubwin = (windows, SO = 0) =>
  `${windows.length}\n${SO}\n${windows.map((w) => `1\n${w.join(' ')}\n0.5\n`).join('')}`;
const pmat = (windows) =>
  windows
    .map(
      ([first, last], k) =>
        `${k + 1} ${first} ${last}\n0.1 0.2 0.3 ${k ? 'GAMMA' : '1'}\n${range(
          (3 * (last - first + 1) * (last - first + 2)) / 2,
        )
          .map((i) => ` (${i}.0, 1.0E-001)\n`)
          .join('')}`,
    )
    .join('');

describe('the Wien2k converter', () => {
  for (const [name, SP, SO] of [
    ['no spin', 0, 0],
    ['spin polarisation', 1, 0],
    ['spin-orbit coupling', 1, 1],
  ]) {
    it(`keeps every number, through stray blank lines and an archive, with ${name}`, async () => {
      const want = randomInput(SP, SO);
      const conversion = await silently(() => convert(wien2kFiles(want, '\n \n')));
      const got = await df.loadDftInput(conversion.path);
      for (const key of Object.keys(want)) assert.deepEqual(got[key], want[key], key);
      assert.deepEqual(got.corrToInequiv, [0, 0]);
    });
  }

  it("gives each shell the run's SO, whatever its own flag says", async () => {
    const want = randomInput(1, 1);
    const files = wien2kFiles({ ...want, corrShells: want.corrShells.map((shell) => ({ ...shell, SO: 0 })) });
    assert.deepEqual((await convert(files, { output: null })).input.corrShells, want.corrShells);
  });

  it('keeps several conversions apart in one archive, under other names', async () => {
    const output = path.join(folderOf({}), 'both.h5');
    const cases = [
      [randomInput(0, 0), undefined],
      [randomInput(1, 0), { main: 'magnetic' }],
      [randomInput(1, 1), { main: '/soc/input', symmcorr: 'soc/symmetries' }],
    ];
    for (const [want, groupNames] of cases) await silently(() => convert(wien2kFiles(want), { output, groupNames }));
    for (const [want, groupNames] of cases) {
      const got = await df.loadDftInput(output, { groupNames });
      for (const key of Object.keys(want)) assert.deepEqual(got[key], want[key], key);
    }
    assert.deepEqual(await df.HDFArchive.use(output, 'r', (archive) => archive.keys('soc')), [
      'input',
      'input_bands',
      'input_parproj',
      'input_symmpar',
      'symmetries',
    ]);
    await refused(() => df.loadDftInput(output, { groupNames: { main: 'soc/input' } }), /soc\/input_symmcorr/);
    const input = await df.loadDftInput(output, { parts: ['bands'] });
    assert.ok(input.bands && !input.parproj);
    await refused(() => df.writeDftInput(output, input, { groupNames: { main: 'soc' } }), /'soc' is not a conversion/);
    for (const groupNames of [{ misc: 'dft_input' }, { bands: 'dft_input/bands' }, { main: '' }, { dft: 'a' }, 'a']) {
      await assert.rejects(df.writeDftInput(output, input, { groupNames }), df.ArgumentError);
    }
  });

  it('leaves out the groups of an earlier conversion that no longer fit, unless they are asked for', async () => {
    const { path: output } = await convert(wien2kFiles(randomInput(0, 0)));
    const want = randomInput(1, 0);
    await withWarnings(() => convert(wien2kFiles(want), { output, parproj: false }));
    await df.HDFArchive.use(output, 'a', (archive) =>
      archive.set('dft_misc_input/band_window', [new df.NdArray([5, 2], 'int')]),
    );
    const { result, warnings } = await withWarnings(() => df.loadDftInput(output));
    assert.deepEqual(
      [result.hopping, result.bands, result.parproj, result.misc],
      [want.hopping, want.bands, undefined, {}],
    );
    assert.match(warnings.join('\n'), /dft_misc_input may be from an earlier.*\n.*dft_parproj_input may be/);
    await refused(() => df.loadDftInput(output, { parts: ['parproj'] }), /proj_mat_all/);
  });

  it('band counts in pmat that differ from the window', async () => {
    const files = {
      ...wien2kFiles(randomInput(1, 0)),
      'case.oubwinup': oubwin([
        [5, 6],
        [4, 7],
      ]),
      'case.oubwindn': oubwin([
        [5, 7],
        [4, 8],
      ]),
    };
    const wide = {
      'case.pmatup': pmat([
        [4, 6],
        [4, 7],
      ]),
      'case.pmatdn': pmat([
        [1, 8],
        [2, 9],
      ]),
    };
    const { transport, misc } = (await silently(() => convert({ ...files, ...wide }))).input;
    assertClose(
      [transport.bandWindowOptics, misc.bandWindow],
      [
        [3, 5, 3, 6, 0, 7, 1, 8],
        [4, 5, 3, 6, 4, 6, 3, 7],
      ],
      0,
    );
    const xOf = (row, col) => transport.velocities[0][0].slice(6 * (3 * row + col), 6 * (3 * row + col) + 2);
    assertClose([xOf(0, 2), xOf(2, 0), xOf(1, 2)], [6, 0.1, 6, -0.1, 12, 0.1], 1e-15);

    const { result, warnings } = await withWarnings(() =>
      convert({
        ...files,
        ...wide,
        'case.pmatup': pmat([
          [6, 5],
          [4, 7],
        ]),
      }),
    );
    assert.match(warnings[0], /lacks some bands of the window at 1 of 2 k-points/);
    assert.equal((await df.loadDftInput(result.path)).transport.velocities[0][0].length, 0);
    const stale = { ...files, ...wide, 'case.pmatdn': pmat([[1, 2]]) };
    await refused(() => convert(stale), /has 1 k-points, and .ctqmcout has 2.*set transport to false/);
    assert.equal((await convert(stale, { transport: false })).input.transport, undefined);
  });

  it('checks oubwin against the bands, and reads touching columns in struct', async () => {
    const files = wien2kFiles(randomInput(1, 1));
    const struct =
      'Title\nCXZ LATTICE,NONEQUIV.ATOMS:  3\nMODE OF CALC=RELA unit=ang\n  7.000000  8.000000109.000000 90.000000 90.000000120.000000\n';
    const { misc } = (
      await silently(() =>
        convert({
          ...files,
          'case.struct': struct,
          'case.oubwindn': oubwin(
            [
              [5, 6],
              [4, 6],
            ],
            1,
          ),
        }),
      )
    ).input;
    assert.equal(misc.latticeType, 'CXZ');
    assertClose(
      [misc.latticeConstants, misc.latticeAngles[2], misc.bandWindow],
      [7, 8, 109, (2 * Math.PI) / 3, 4, 5, 3, 5],
      1e-15,
    );
    await refused(
      () =>
        convert({
          ...files,
          'case.oubwinup': oubwin(
            [
              [5, 6],
              [4, 7],
            ],
            1,
          ),
        }),
      /4 bands at k-point 2, and .ctqmcout has 3/,
    );
    assert.match(
      (await withWarnings(() => convert({ ...files, 'case.oubwinup': oubwin([[5, 6]], 1) }))).warnings[0],
      /another run/,
    );
  });

  it('refuses each file when it is cut short', async () => {
    const files = wien2kFiles(randomInput(0, 0));
    for (const [name, text] of Object.entries(files)) {
      await refused(
        () => convert({ ...files, [name]: text.slice(0, text.indexOf('\n', text.length / 2)) }),
        new RegExp(`${name}, line \\d+: the file is cut short`),
      );
    }
  });
});
