/** Slips that people make in a file or a call, each with the value or the message that is right. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import * as df from 'downfold';
import { readDoscarFermiEnergy } from '#src/formats/vasp/doscar.js';
import { fileOf, refused } from '#test/converters/helpers.js';
import { assertClose, scratch, withWarnings } from '#test/helpers/index.js';

const POSCAR = 't\n1.0\n2 0 0\n0 2 0\n0 0 2\nNi\n1\nDirect\n0 0 0.25\n';

describe('slips in a file', () => {
  it('more positions than a POSCAR counts: names both numbers', () =>
    refused(() => df.readPoscar(fileOf(`${POSCAR}0.5 0.5 0.5\n`)), /add up to 1 ions, and 2 positions/));

  it('a typographic minus, NaN or ***** is not taken for the start of a remark', async () => {
    await refused(() => df.readIncar(fileOf('MAGMOM = 2 −2')), /MAGMOM, found "−2" \(a typographic dash/, 1);
    await refused(() => df.readVaspKpoints(fileOf('t\n0\nG\n2 2 2\n0.5 NaN 0')), /the shift, found "NaN"/, 5);
    assert.deepEqual(await df.readIncar(fileOf('ENCUT = 500 info: 2nd try')), { ENCUT: 500 });
    const win = await df.readWin(
      fileOf(
        'num_wann 1\nbegin unit_cell_cart\n1 0 0\n0 1 0\n0 0 1\nend unit_cell_cart\nbegin projections\nf=NaN,0,0:s\nend projections',
      ),
    );
    assert.throws(() => df.expandProjections(win), /NaN/i);
  });

  it('a DOSCAR that lost a line of its header does not give a density of states as the Fermi energy', async () => {
    const doscar = (header) => fileOf(`${header}\nCAR\nNiO\n5.0 -5.0 301 1.25 1.0\n-5.0 0.0 0.0 2.0 2.0\n`);
    assert.equal(await readDoscarFermiEnergy(doscar('2 2 1 0\n1 1 1 1 1\n1e-4')), 1.25);
    await refused(() => readDoscarFermiEnergy(doscar('2 2 1 0\n1e-4')), /EMAX, EMIN, NEDOS/, 6);
  });

  it('a cut inside the last number is told from a missing line end', async () => {
    const whole = '    1    1   -1.250000E-01\n    2    1   12.345678E-02';
    for (const lost of [0, 1, 4, 9, 10, 11, 12]) {
      const { warnings } = await withWarnings(() => df.readEig(fileOf(whole.slice(0, whole.length - lost))));
      assert.equal(/may be cut short: its last number, 1/.test(warnings.join()), lost > 0, `${lost} characters lost`);
    }
    assert.deepEqual((await withWarnings(() => df.readEig(fileOf('1 1 0.125\n2 1 0.5')))).warnings, []);
  });

  it('decimal commas in a POSCAR are not taken for separators', () =>
    refused(() => df.readPoscar(fileOf(POSCAR.replace('2 0 0', '2,5 0,5 0,25'))), /no decimal mark/, 3));

  it("a CSV file with Excel's sep= line and a separator at the end of each line", async () => {
    const { values } = await df.readPhaseDiagram(fileOf('sep=;\nM;W;B;\n0;0;0,5;\n1;0;;\n'));
    assert.deepEqual(values, [[0.5, NaN]]);
    await refused(() => df.readPhaseDiagram(fileOf('M,W,B,Gap,Size\n0,0,1,2,3\n')), /its error and count/, 1);
  });

  it('a negative number of electrons in an .inp is a placeholder', async () =>
    assert.equal((await df.readWannier90Inp(fileOf('-1\n-100000\n1\n0 0 2 3 0 0\n'))).density, undefined));

  it('a _centres.xyz whose count leaves out the atoms', async () => {
    const { centres, atoms } = await df.readCentres(fileOf('1\nold\nX 0 0 1\nC 0 0 0\nXe 1 1 1\n'));
    assert.deepEqual([centres, atoms.map(({ label }) => label)], [[[0, 0, 1]], ['C', 'Xe']]);
    await refused(() => df.readCentres(fileOf('1\nold\nX 0 0 1\nX 0 0 0\n')), /1 more line/);
  });

  it('reads the moment of a single ion, whose table in OUTCAR has no closing rule', async () => {
    const table = ' vasp.6.4\n magnetization (x)\n\n# of ion  s  tot\n-----\n 1 0.1 2.5\n';
    assert.deepEqual((await df.readOutcar(fileOf(`${table}\n total amount of memory\n`))).magneticMoments, [
      [0, 0, 2.5],
    ]);
    await refused(() => df.readOutcar(fileOf(table)), /moments of ion 2 or the end of their table/);
  });
});

describe('Lattice vectors that are not integers', () => {
  const lattice = [
    [2.46, 0, 0],
    [-1.23, 2.1304, 0],
    [0, 0, 0.7],
  ];

  it('are kept whole in Cartesian k, and refused where whole cells are counted', () => {
    const system = df.System.random({ numWann: 1, lattice });
    const { distances } = df.kPath(system.lattice, [
      ['G', [0, 0, 0]],
      ['M', [0, 0.5, 0]],
      ['L', [0, 0.5, 0.5]],
    ]);
    assertClose(distances.at(-1), Math.PI / 2.1304 + Math.PI / 0.7, 1e-12);
    assertClose(system.supercell([2, 1, 3]).lattice, [4.92, 0, 0, -1.23, 2.1304, 0, 0, 0, 2.1], 1e-12);
    assert.throws(() => system.supercell([[1.5, 0, 0]]), /must be whole numbers, found \[1.5, 0, 0\]/);
  });

  it('are refused as the R of an _hr.dat', () =>
    refused(() => df.readHr(fileOf('x\n1\n1\n1\n0.5 0 0 1 1 1.0 0.0\n')), /whole number.*0\.5/, 5));
});

describe('A label such as =1+1', () => {
  it('stays text in the CSV file of a phase diagram, and comes back as it was', async () => {
    const file = path.join(scratch(), 'diagram.csv');
    const [x, y] = ['=1+1', '<img onerror="a,b">'].map((name) => ({ name, values: [0] }));
    const diagram = { kind: 'phaseDiagram', quantity: '@SUM(A1)', x, y, values: [[-1]] };
    await df.writePhaseDiagram(file, diagram);
    assert.equal(readFileSync(file, 'utf8'), `'=1+1,"<img onerror=""a,b"">",'@SUM(A1)\n0,0,-1\n`);
    assert.deepEqual(await df.readPhaseDiagram(file), diagram);
  });
});
