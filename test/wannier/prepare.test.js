import assert from 'node:assert/strict';
import { existsSync, lstatSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { buildNnkp, buildWin, expandProjections, formatWin, readNnkp, readWin, runWannier90 } from 'downfold';
import { assertClose, exampleData, scratch } from '#test/helpers/index.js';
import { LATTICES } from './model.js';

const CUO = {
  lattice: LATTICES.monoclinic,
  mpGrid: [2, 2, 2],
  atoms: [
    { label: 'Cu', position: [0, 0, 0] },
    { label: 'O', positionCart: [2.55, 0, 0] },
  ],
};
const lines = (projections, parameters) => buildWin({ ...CUO, projections, parameters }).projections;

describe('buildWin', () => {
  it('writes every form of projection', () => {
    assert.deepEqual(lines([{ atom: 'Cu', orbitals: ['SP', 'P', 'D'] }, { atom: 'O', l: -3 }, 'O:s']), [
      'Cu:sp;p;d',
      'O:l=-3',
      'O:s',
    ]);
    assert.deepEqual(
      lines([
        { atom: 'O', l: [0, 1], radial: 2, zona: 0.5 },
        { position: [0, 0.5, 0], l: 2, mr: [2, 3] },
      ]),
      ['O:l=0;l=1:r=2:zona=0.5', 'f=0,0.5,0:l=2,mr=2,3'],
    );
    assert.deepEqual(lines([{ positionCart: [0, 0, 0], orbitals: 'PZ', zAxis: [1, 1, 1] }]), [
      'c=0,0,0:pz:z=1,1,1:x=0.8164965809,-0.4082482905,-0.4082482905',
    ]);
    assert.deepEqual(lines([{ atom: 'Cu', orbitals: 'fxyz', spin: 'down', spinAxis: [1, 0, 0] }], { spinors: true }), [
      'Cu:l=3,mr=5(d)[1,0,0]',
    ]);
    assert.equal(
      expandProjections(
        buildWin({ ...CUO, projections: ['Cu:s'], randomProjections: true, parameters: { numWann: 3 } }),
      ).length,
      3,
    );
  });

  it('fills in the mesh and the count, and writes keywords as Wannier90 spells them', () => {
    const win = buildWin({
      ...CUO,
      projections: ['Cu:d'],
      parameters: { excludeBands: [0, 1, 2, 7], writeUMatrices: true },
      path: { points: { G: [0, 0, 0], X: [0.5, 0, 0] }, segments: [['G', 'X']] },
    });
    assertClose(win.atoms[1].position, [0.5, 0, 0], 1e-15);
    assert.match(formatWin(win), /^exclude_bands = 1-3, 8\nwrite_u_matrices = true\nmp_grid = 2 2 2\nnum_wann = 5\n/);
    assert.deepEqual([win.kpoints[1], win.kpointPath[0].to], [[0, 0, 0.5], { label: 'X', k: [0.5, 0, 0] }]);
  });

  it('refuses what Wannier90 would refuse or misread', () => {
    const faults = [
      [{ parameters: { NUM_WANN: 5 } }, /Did you mean 'numWann'/],
      [{ parameters: { numWann: 6 } }, /numWann is 6, but there are 5 projections/],
      [{ parameters: { numBands: 4 } }, /numBands must be a whole number from 5/],
      [{ parameters: { disWinMax: 3, disFrozMax: 4 } }, /within the outer window/],
      [{ parameters: { writeHr: 'yes' } }, /writeHr must be true or false/],
      [{ parameters: { restart: 'plot\nnum_iter = 3' } }, /one line of text/],
      [{ parameters: { bandsPlot: true } }, /needs a path/],
      [{ kpoints: [[0, 0, 0]] }, /expected 8 k-points .* found 1/],
      [{ projections: [{ atom: 'Fe', l: 2 }] }, /label of an atom \(Cu, O\)/],
      [{ projections: [{ atom: 'Cu', position: [0, 0, 0], l: 2 }] }, /one of atom, position and positionCart, found 2/],
      [{ path: { points: {}, segments: [['G', 'X']] } }, /no point "G"/],
    ];
    for (const [change, message] of faults)
      assert.throws(() => buildWin({ ...CUO, projections: ['Cu:d'], ...change }), message);
  });
});

describe('buildNnkp', () => {
  it('gives what wannier90.x -pp wrote for the examples', async () => {
    for (const name of ['srvo3', 'nio', 'te']) {
      const [ours, theirs] = [
        buildNnkp(await readWin(exampleData(name, `${name}.win`))),
        await readNnkp(exampleData(name, `${name}.nnkp`)),
      ];
      for (const key of ['neighbours', 'shifts', 'excludeBands', 'spinors'])
        assert.deepEqual(ours[key], theirs[key], key);
      const numbers = ({ projections }) =>
        projections.map((p) => [p.position, p.l, p.mr, p.radial, p.zAxis, p.xAxis, p.zona, p.spin ?? 0]);
      assertClose(numbers(ours), numbers(theirs), 1e-5);
    }
  });
});

describe('runWannier90, with a stand-in for the program', function () {
  this.timeout(20000);
  const win = buildWin({ ...CUO, projections: ['Cu:d'] });
  const standIn = (log) => [
    process.execPath,
    '-e',
    `const { writeFileSync: write } = require('fs'), seed = process.argv[1];
    for (const ending of ['.chk', '_hr.dat', '_u.mat', '.extra']) write(seed + ending, 'new');
    write(seed + '.wout', ${JSON.stringify(log)});`,
  ];
  function inputs(...endings) {
    const seed = path.join(scratch(), 'dft');
    for (const ending of endings) writeFileSync(seed + ending, 'old');
    return seed;
  }

  it('links what is only read, copies the checkpoint, and retrieves by the rules', async () => {
    const [input, folder] = [
      inputs('.amn', '.mmn', '.eig', '.chk', '.note', '.other'),
      path.join(scratch(), 'a; b $(c)'),
    ];
    const options = { input, folder, command: standIn('All done: wannier90 exiting') };
    const run = await runWannier90(win, {
      ...options,
      additionalCopyList: [`${input}.no*`],
      excludeRetrieveList: ['*.mat', '*.extra'],
      additionalRetrieveList: ['*.extra'],
    });
    assert.deepEqual(
      ['.amn', '.mmn', '.eig', '.chk', '.note'].map((ending) => lstatSync(run.seed + ending).isSymbolicLink()),
      [true, true, true, false, false],
    );
    assert.deepEqual([readFileSync(`${input}.chk`, 'utf8'), existsSync(`${run.seed}.other`)], ['old', false]);
    assert.deepEqual(
      run.retrieved,
      ['dft.extra', 'dft.wout', 'dft_hr.dat'].map((name) => path.join(folder, name)),
    );
  });

  it('reports a missing input, a failed run and a missing program', async () => {
    const [folder, input] = [scratch(), inputs('.amn', '.mmn')];
    await assert.rejects(runWannier90(win, { folder, input: inputs('.amn') }), /dft.mmn: no such file/);
    assert.deepEqual(readdirSync(folder), []);
    await assert.rejects(runWannier90(win, { folder, input, postprocSetup: true }), /takes no input/);
    await assert.rejects(runWannier90(win, { folder, input, additionalRetrieveList: '*.chk' }), /list of names/);
    await assert.rejects(runWannier90(win, { folder, input, seedName: '../x' }), /seedName/);
    await assert.rejects(
      runWannier90(win, { folder, input, command: standIn('Exiting.......\nkmesh is wrong') }),
      /Wannier90 stopped: kmesh is wrong/,
    );
    await assert.rejects(runWannier90(win, { folder, input, command: standIn('Wannier90') }), /did not reach its end/);
    await assert.rejects(
      runWannier90(win, { folder, input, command: [path.join(folder, 'none')] }),
      /could not be started/,
    );
  });
});
