import assert from 'node:assert/strict';
import { expandProjections, formatWin, readWin, readWout, trialOrbitalName } from 'downfold';
import { assertClose, exampleData } from '#test/helpers/index.js';
import { fileWith } from '#test/text/forms.js';

const BOHR = 0.52917720859;
const win = (text) => readWin(fileWith(text, 'x.win'));
const CELL =
  'begin unit_cell_cart\n2 0 0\n0 2 0\n0 0 4\nend unit_cell_cart\nbegin atoms_frac\nO 0 0 0\nCu .5 .5 .5\nO 0 0 .5\nend atoms_frac\n';
const orbitals = async (lines, more = '') =>
  expandProjections(await win(`${CELL}${more}\nbegin projections\n${lines}\nend projections`));

describe('.win', () => {
  it('indented end and unit lines, bohr, atoms_cart, unknown blocks, ranges in exclude_bands', async () => {
    const file = await win(`
      NUM_WANN : 2   ! two
      Exclude_Bands = 1,3, 5 - 7 9
      spinors .TRUE.
      dis_win_max=1.7d1
      later_keyword = Some Text
      Begin Unit_Cell_Cart
          Bohr
        2 0 0
        0 2 0
        0 0 4
          END unit_cell_cart
      begin atoms_cart
        ang
        Fe1 ${BOHR} 0 ${BOHR}
      end Atoms_Cart
      begin Mine
        A b
      end mine`);
    assert.deepEqual(file.parameters, {
      numWann: 2,
      excludeBands: [0, 2, 4, 5, 6, 8],
      spinors: true,
      disWinMax: 17,
      laterKeyword: 'Some Text',
    });
    assertClose(file.lattice[2], [0, 0, 4 * BOHR], 1e-15);
    assertClose(file.atoms[0].position, [0.5, 0, 0.25], 1e-15);
    assert.deepEqual(file.blocks, { mine: ['A b'] });
  });

  it("takes the loose forms that Wannier90's own inputs have", async () => {
    const file = await win(
      `berry_curv_adpt_kmesh = 5 5 5\n${CELL.replace('end unit', 'end_unit').replace('n atoms', 'natoms')}`,
    );
    assert.deepEqual([file.parameters, file.lattice[2], file.atoms.length], [{ berryCurvAdptKmesh: 5 }, [0, 0, 4], 3]);
    await assert.rejects(win('num_wann = 1 2'), /expected 1 whole number for num_wann, found 2/);
    assert.throws(() => formatWin({ ...file, projections: ['End_Projections ! early'] }), /cannot stand in a .win/);
  });

  it('names the line of a fault', async () => {
    const faults = [
      ['num_wann = 2\nnum_wann = 3', /line 2: num_wann is "3" here, but has another value in line 1/],
      ['\nspinors = maybe', /line 2: expected true or false for spinors, found "maybe"/],
      ['dis_win_max = 6,4', /expected 1 number for dis_win_max, found 2/],
      ['begin kpoints\n0 0 0', /line 1: expected "end kpoints"/],
      ['mp_grid 2 1 1\nbegin kpoints\n0 0 0\nend kpoints', /expected 2 k-points for mp_grid 2 1 1, found 1/],
      ['begin unit_cell_cart\nnm\n1 0 0\n0 1 0\n0 0 1\nend unit_cell_cart', /line 2: .*the unit, ang or bohr.*"nm"/],
      ['exclude_bands = 1-9999999999', /rising range/],
    ];
    for (const [text, message] of faults) await assert.rejects(win(text), message);
  });

  it("orbitals in Wannier90's own order, whatever order the projections list", async () => {
    const list = await orbitals('Cu: dxy; s; l=2,mr=2; sp\no : py,pz');
    assert.deepEqual(
      list.map((orbital) => `${orbital.atom} ${trialOrbitalName(orbital)}`),
      ['1 sp-1', '1 sp-2', '1 s', '1 dxz', '1 dxy', '0 pz', '0 py', '2 pz', '2 py'],
    );
  });

  it('reads sites, axes, radial parts and spins', async () => {
    const [down, up, other] = await orbitals(
      'bohr\nc=0,0,4:fx(x2-3y2):z=0,3,0:x=0,0,1:r=2:zona=1.5(d)[1,0,0]\nf=.1,.2,.3:s',
      'spinors=t',
    );
    assert.deepEqual(down, {
      position: [0, 0, BOHR],
      l: 3,
      mr: 6,
      radial: 2,
      zAxis: [0, 1, 0],
      xAxis: [0, 0, 1],
      zona: 1.5,
      spin: -1,
      spinAxis: [1, 0, 0],
    });
    assert.deepEqual([up.spin, other.spin, other.position], [1, -1, [0.1, 0.2, 0.3]]);
    assert.equal((await orbitals('random\nCu:s', 'num_wann=4')).length, 4);
    await assert.rejects(orbitals('Ni:d'), /the label of an atom \(O, Cu\).*found "ni"/);
    await assert.rejects(orbitals('Cu:d(u)'), /spinors is false/);
    await assert.rejects(orbitals('Cu:l=1,mr=4'), /mr from 1 to 3/);
  });
});

describe('.wout', () => {
  it('gives the results of the log', async () => {
    const wout = await readWout(exampleData('srvo3', 'srvo3.wout'));
    assert.deepEqual(
      [wout.omegaI, wout.omegaTotal, wout.spreads[0], wout.frozenWindow],
      [5.459272758, 5.464869516, 1.8216232, [11, 13.6]],
    );
    assert.deepEqual(
      [wout.finished, wout.disentanglementConverged, wout.atoms.length, wout.bWeights.length],
      [true, true, 5, 6],
    );
  });

  it('keeps no verdict or spread of an earlier localisation in the same file', async () => {
    const head = ' Wannier90\n | Iter  Delta Spread\n';
    const first = `${head} Wannierisation convergence criteria satisfied\n Omega I = 3.0\n Omega Total = 4.0\n`;
    const wout = await readWout(fileWith(`${first}${head} Omega IOD_C = 1.0\n Omega Total_C = 1.5\n`));
    assert.deepEqual([wout.localisationConverged, wout.omegaI, wout.omegaTotal], [undefined, undefined, 1.5]);
  });

  it('gives the message of a run that stopped', async () => {
    const wout = await readWout(fileWith(' Wannier90\n Exiting.......\n Error: You must specify num_wann\n'));
    assert.deepEqual([wout.finished, wout.error], [false, 'Error: You must specify num_wann']);
  });
});
