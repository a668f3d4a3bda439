import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import path from 'node:path';
import * as df from 'downfold';
import { readDoscarFermiEnergy } from '#src/formats/vasp/doscar.js';
import { fileOf, range, refused } from '#test/converters/helpers.js';
import { assertClose, scratch, withWarnings } from '#test/helpers/index.js';

describe('POSCAR with a negative scale, no species line, selective dynamics, Cartesian positions', () => {
  const cell = '1 0 0\n1 2 0\n0 0 4\n';
  const FORMS = {
    plain: `t\n2.0 ! scale\n${cell}Ni_pv/6a2f O\n1 1\nDirect\n0 0 0 Ni\n0.25 0.5 0.125 O\n\n0 0 0\n0 0 0\n`,
    'a negative scale': `t\n-64\n${cell}Ni O\n1 1\ncart\n0 0 0\n0.75 1 0.5\n`,
    'no species line': `\n2\n${cell}1 1\nd\n0 0 0\n0.25 0.5 0.125`,
    'three scales and selective dynamics': `t\n2 4 8\n1 0 0\n1 1 0\n0 0 1\nNi O\n1 1\nSelective dynamics\nKartesian\n0 0 0 F F F\n0.75 0.5 0.125 T .true. F\n`,
  };
  for (const [name, text] of Object.entries(FORMS)) {
    it(name, async () => {
      const poscar = await df.readPoscar(fileOf(text));
      assertClose(
        [poscar.lattice, poscar.positions],
        [
          [2, 0, 0, 2, 4, 0, 0, 0, 8],
          [0, 0, 0, 0.25, 0.5, 0.125],
        ],
        1e-14,
      );
      assert.deepEqual(poscar.species, name === 'no species line' ? undefined : ['Ni', 'O']);
      const copy = path.join(scratch(), 'POSCAR');
      await df.writePoscar(copy, poscar);
      const again = await df.readPoscar(copy);
      assertClose([again.lattice, again.positions], [poscar.lattice, poscar.positions], 1e-15);
      assert.deepEqual(
        again.movable,
        text.includes('Selective')
          ? [
              [false, false, false],
              [true, true, false],
            ]
          : undefined,
      );
    });
  }

  it('refuses what does not add up', async () => {
    await refused(() => df.readPoscar(fileOf(`t\n1\n${cell}Ni O\n1\nDirect\n0 0 0`)), /2 species and 1 counts/, 7);
    await refused(() => df.readPoscar(fileOf(`t\n1\n${cell}Ni\n2\nDirect\n0 0 0`)), /ion 2 of 2/);
    await refused(() => df.readPoscar(fileOf(`t\n1\n${cell}Ni\n99999999\nDirect\n0 0 0`)), /cut short/);
    await refused(() => df.readPoscar(fileOf('t\n1\n1 0 0\n2 0 0\n0 0 1\n1\nDirect\n0 0 0')), /no volume/, 5);
  });
});

describe('VASP 5 and 6 headers', () => {
  const body =
    '   ISITE:     1    R=      0.0 0.0 0.0  Hydrogen-like    :   dx2-y2 \n \norbital     1     1     1  -1.5  1.0\n     1  0.25 -0.5\n';

  it('of LOCPROJ', async () => {
    const five = await df.readLocproj(fileOf(`     1     1     1     1  # of spin, # of k-points\n${body}`));
    const six = await df.readLocproj(fileOf(`     1     1     1     1 -12.2610613  # of spin, Efermi\n${body}`));
    assert.deepEqual(six, { ...five, fermiEnergy: -12.2610613 });
    assertClose([five.energies, five.occupations, five.projections], [-1.5, 1, 0.25, -0.5], 0);
    assert.equal(five.fermiEnergy, undefined);
    await refused(() => df.readLocproj(fileOf(`1 1 1 2\n${body}`)), /header has 2 projectors, and 1 are listed/);
    await refused(() => df.readLocproj(fileOf(`1 2 1 1\n${body}`)), /cut short.*k-point 2 of 2/);
    await refused(() => df.readLocproj(fileOf(`1 99999 99999 1\n${body}`)), /limit/);
    await refused(() => df.readLocproj(fileOf(`1 1 1 1\n${body.replace('0.25', '*****')}`)), /expected a number/, 5);
  });

  it('of EIGENVAL, with two spins', async () => {
    const text = (rows) => `2 2 1 2\n1 1 1 1 1\n1e-4\n CAR\n NiO\n 16 1 2\n\n0.5 0 0 1.0\n${rows}`;
    const [five, six] = [
      await df.readEigenval(fileOf(text('1 -1 -2\n2 3 4'))),
      await df.readEigenval(fileOf(text('1 -1 -2 1 0.5\n2 3 4 0 0'))),
    ];
    assertClose([five.energies, six.energies, six.occupations], [-1, 3, -2, 4, -1, 3, -2, 4, 1, 0, 0.5, 0], 0);
    assert.equal(five.occupations, undefined);
    await refused(() => df.readEigenval(fileOf(text('1 -1 -2\n3 3 4'))), /expected band 2 of 2, found 3/, 10);
  });
});

describe("VASP's other files", () => {
  it('DOSCAR, with two spins and wrapped rows', async () => {
    const head = '5.0 -5.0 2 1.25 1.0\n';
    const dos = await df.readDoscar(
      fileOf(`1 1 1 0\n1\n1\nCAR\nFe\n${head}-5 1 2 3 4\n5 6 7 8 9\n${head}-5 .1 .2\n .3 .4\n5 .5 .6\n .7 .8\n`),
    );
    assertClose(
      [dos.fermiEnergy, dos.energies, dos.total, dos.integrated, dos.projected],
      [1.25, -5, 5, 1, 6, 2, 7, 3, 8, 4, 9, 0.1, 0.5, 0.2, 0.6, 0.3, 0.7, 0.4, 0.8],
      0,
    );
  });

  it('DOSCAR, whose count touches EMIN from 10000 energies on', async () => {
    const rows = range(10001).map((i) => `${i / 1000 - 5} 1.0 2.0\n`);
    const head =
      '1 1 1 0\n1 1 1 1 1\n1e-4\nCAR\nNi\n      5.00000000     -5.0000000010001      1.25000000      1.00000000\n';
    const file = fileOf(head + rows.join(''));
    const { energies, fermiEnergy } = await df.readDoscar(file);
    assert.deepEqual([energies.length, fermiEnergy, await readDoscarFermiEnergy(file)], [10001, 1.25, 1.25]);
  });

  it('INCAR, with several LOCPROJ and a remark in brackets', async () => {
    assert.deepEqual(
      await df.readIncar(fileOf('LOCPROJ = 1 : d : Pr\nLOCPROJ = 2 : p : Pr\nPREC = Accurate (level)')),
      {
        LOCPROJ: '1 : d : Pr\n2 : p : Pr',
        PREC: 'Accurate',
      },
    );
  });

  it('KPOINTS in each mode', async () => {
    const read = (text) => df.readVaspKpoints(fileOf(`t\n${text}`));
    assert.deepEqual(await read('0\nMonkhorst-Pack\n4 4 2\n0.5 0 0'), {
      mode: 'monkhorst',
      title: 't',
      mesh: [4, 4, 2],
      shift: [0.5, 0, 0],
    });
    assert.deepEqual((await read('0\ngamma\n6 6 6')).shift, [0, 0, 0]);
    assert.equal((await read('0\nAuto\n25')).length, 25);
    assert.deepEqual((await read('0\nRec\n.5 0 0\n0 .5 0\n0 0 1\n0 0 0')).basis[1], [0, 0.5, 0]);
    assert.deepEqual((await read('10\nLine\nrec\n0 0 0 ! Γ\n.5 0 0 1 X\n')).segments, [
      { from: [0, 0, 0], to: [0.5, 0, 0], fromLabel: 'Γ', toLabel: 'X' },
    ]);
    const list = await read('2\nRec\n0 0 0 1 G\n.5 0 0 3\nTetra\n1 0.25\n4 1 2 2 2');
    const copy = path.join(scratch(), 'IBZKPT');
    await df.writeIbzkpt(copy, list);
    assert.deepEqual(await df.readVaspKpoints(copy), list);
    assertClose([list.weights, list.tetrahedra.corners], [1, 3, 0, 1, 1, 1], 0);
    await refused(() => read('1\nRec\n0 0 0 1\n.5 0 0 3'), /to end after 1 k-points/);
  });

  it('INCAR', async () => {
    const text =
      'Title line\nsystem = 2 Fe\nISPIN = 2; lsorbit=.TRUE. spin-orbit\nMAGMOM = 2*0 \\\n 3.5 ! up\nALGO = F\nWANNIER90_WIN = "a = 1\nb = 2"\n__proto__ = 1';
    assert.deepEqual(await df.readIncar(fileOf(text)), {
      SYSTEM: '2 Fe',
      ISPIN: 2,
      LSORBIT: true,
      MAGMOM: [0, 0, 3.5],
      ALGO: 'F',
      WANNIER90_WIN: 'a = 1\nb = 2',
    });
  });

  it('OUTCAR', async () => {
    const table = (axis) =>
      ` magnetization (${axis})\n\n# of ion  s  tot\n-----\n 1 0.1 2.5\n 2 0.0 -0.5\n-----\ntot 0.1 2.0\n`;
    const outcar = await df.readOutcar(
      fileOf(` vasp.5.4.4.18Apr17\n E-fermi :   1.0000  XC\n E-fermi :  -2.5000  XC\n${table('x')}`),
    );
    assert.deepEqual(outcar, {
      version: '5.4.4.18Apr17',
      fermiEnergy: -2.5,
      magneticMoments: [
        [0, 0, 2.5],
        [0, 0, -0.5],
      ],
    });
    await refused(() => df.readOutcar(fileOf('words')), /expected VASP's OUTCAR/);
  });

  it('PROCAR: two spins with phases, and non-collinear', async () => {
    const sizes = '# of k-points:    1         # of bands:    1         # of ions:    2\n\n';
    const band = (energy) =>
      ` k-point     1 :    0.50000000-0.25000000 0.00000000     weight = 1.00000000\n\nband     1 # energy   ${energy} # occ.  1.00000000\n \nion      s     p    tot\n`;
    const rows = (x) => `    1  ${x} 0.200  0.9\n    2  0.300 0.400  0.7\ntot    1 1 1\n`;
    const phases = 'ion   s   p\n    1  0.1 0.2 0.3 0.4 0.5\n    2  0.1 0.2 0.3 0.4 0.5\ncharge 1 1 1\n\n';
    const two = await df.readProcar(
      fileOf(`PROCAR lm decomposed + phase\n${[1, 2].map((s) => sizes + band(-s) + rows(s) + phases).join('')}`),
    );
    assert.deepEqual([two.nSpin, two.nComponents, two.orbitals], [2, 1, ['s', 'p']]);
    assertClose(
      [two.kpoints, two.energies, two.projections],
      [0.5, -0.25, 0, -1, -2, 1, 0.2, 0.3, 0.4, 2, 0.2, 0.3, 0.4],
      0,
    );
    const four = await df.readProcar(fileOf(`PROCAR\n${sizes}${band(3)}${range(4).map(rows).join('')}`));
    assertClose([four.nComponents, four.projections.filter((_, n) => n % 4 === 0)], [4, 0, 1, 2, 3], 0);
    await refused(
      () => df.readProcar(fileOf(`PROCAR\n${sizes.replace('1', '2')}${band(3)}${rows(0)}`)),
      /k-point 2 of 2/,
    );
  });

  it('PLOCAR, in double precision with spinors', async () => {
    const bytes = Buffer.concat(
      [Int32Array.of(8, 1, 2, 1, 1, 1, 1, 1), Float64Array.of(1, 0.1, 0.2, 1, 0.3, 0.4)].map((a) =>
        Buffer.from(a.buffer),
      ),
    );
    const plocar = await df.readPlocar(fileOf(bytes));
    assertClose(
      [plocar.nSpin, plocar.orbitals.length, plocar.occupations, plocar.projections],
      [1, 2, 1, 0.1, 0.2, 0.3, 0.4],
      0,
    );
    await refused(() => df.readPlocar(fileOf(bytes.subarray(0, -8))), /expected 48 bytes .* found 40/);
  });
});

describe("VASP's writers", () => {
  it('refuse data whose parts disagree, and leave no file', async () => {
    const file = path.join(scratch(), 'out');
    const poscar = await df.readPoscar(fileOf('t\n1\n1 0 0\n0 1 0\n0 0 1\nNi\n1\nDirect\n0 0 0\n'));
    await assert.rejects(df.writePoscar(file, { ...poscar, counts: [2] }), /positions must hold 2 × 3 = 6 .* found 3/);
    await assert.rejects(df.writePoscar(file, { ...poscar, species: ['Ni', 'O'] }), /counts must hold 2 numbers/);
    const list = await df.readVaspKpoints(fileOf('t\n1\nrec\n0 0 0 1\n'));
    await assert.rejects(df.writeIbzkpt(file, { ...list, weights: Float64Array.of(1, 1) }), /kpoints must hold 2 × 3/);
    await assert.rejects(df.writeIbzkpt(file, { ...list, weights: Float64Array.of(NaN) }), /weights\[0\]/);
    assert.ok(!existsSync(file));
  });
});

describe('plo.cfg', () => {
  const read = (text) => df.readPlovaspConfig(fileOf(text));
  const shell = '[Shell 1]\nLSHELL = 1\nEWINDOW = -1 1\n';

  it('takes any case, separator, comment and Fortran number', async () => {
    const text =
      '; note\r\n[GENERAL] # x\r\n  efermi : 1d0\r\nhk .true.\r\n[ shell 3 ]\r\n\tLshell 1 ! p\r\nIONS = 1..2 [4, 5]\r\n  [6 .. 7]\r\nBANDS=2 9\r\nTRANSFORM =\r\n 2*0 1\r\n\r\n 1 2*0\r\nNormIon = T';
    assert.deepEqual(await read(text), {
      efermi: 1,
      hk: true,
      shells: [
        {
          lshell: 1,
          ions: [0, 1, [3, 4], [5, 6]],
          transform: [
            [0, 0, 1],
            [1, 0, 0],
          ],
        },
      ],
      groups: [{ shells: [0], bands: [1, 8], normion: true }],
    });
  });

  const WRONG = [
    ['IONS = 0', /ions from 1 up/, 4],
    ['IONS = 8..5', /found '8\.\.5'/, 4],
    ['IONS = [1, 2', /found '\[1'/, 4],
    ['IONS = 1..99999999999', /ions from 1 up/, 4],
    ['IONS = [1, 2] 2', /ion 2 twice/, 4],
    ['IONS = 1\nIONS = 2', /given already, in line 4/, 5],
    ['IONS = 1\nNORMALISE = True', /unknown setting NORMALISE/, 5],
    ['IONS = 1\nCORR = maybe', /true or false/, 5],
    ['IONS = 1\nCORR = False', /at least one shell/, 5],
    ['IONS = 1\nBANDS = 5 2', /lower one first/, 5],
    ['IONS = 1\nTRANSFORM = 1 0 0\n 0 1', /expected 3 numbers.*found 2/, 6],
    ['IONS = 1 2\nNORMION = True\nCOMPLEMENT = True', /all orthonormal/, 6],
    ['IONS = 1\n[Shell 1]', /there already/, 5],
    ['IONS = 1\n[General]\nDOSMESH = -1 1', /NPOINTS/, 6],
  ];
  for (const [text, cause, line] of WRONG)
    it(`refuses ${JSON.stringify(text)}`, () => refused(() => read(shell + text), cause, line));

  it("warns of a group's setting in a shell, and checks an object as it checks a file", async () => {
    const { warnings } = await withWarnings(() => read(`${shell}IONS = 1\n[Group 1]\nSHELLS = 1\nEWINDOW = -2 2`));
    assert.match(warnings[0], /line 3: EWINDOW belongs to the group/);
    const general = await withWarnings(() => read(`${shell}IONS = 1\n[General]\nCOMPLEMENT = True`));
    assert.match(general.warnings[0], /line 6: COMPLEMENT belongs to the group, and is ignored in \[General\]/);
    assert.equal(general.result.groups[0].complement, undefined);
    await assert.rejects(
      df.plovasp({ shells: [{ lshell: 4, ions: [0] }], groups: [{ bands: [0, 1] }] }),
      /LSHELL must be 0, 1, 2 or 3, found 4/,
    );
    await assert.rejects(
      df.plovasp({ shells: [{ lshell: 0, ions: [0] }], groups: [{ eWindow: [0, 1] }] }),
      /Did you mean 'ewindow'/,
    );
  });
});
