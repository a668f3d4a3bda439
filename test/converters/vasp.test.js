import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import * as df from 'downfold';
import { shellBases } from '#src/blocks/orbitals/shell-basis.js';
import { cornerWeights } from '#src/converters/vasp/tetrahedron-dos.js';
import { Random } from '#src/support/random.js';
import { assertClose, downfold, withWarnings } from '#test/helpers/index.js';
import { randomUnitary } from '#test/helpers/matrices.js';
import { folderOf, localG, quietly, range, refused, silently } from './helpers.js';

const { Matrix } = df;
const POSCAR = 'test\n4.0\n1 0 0\n0 1 0\n0 0 1\nFe O\n2 1\nDirect\n0 0 0\n0.5 0.5 0.5\n0.5 0 0\n';
const NAMES = [
  [0, 's'],
  [1, 's'],
  [2, 'py'],
  [2, 'pz'],
  [2, 'px'],
];
const mesh = (weights, title = 'Automatically generated mesh') =>
  `${title}\n4\nReciprocal\n${weights.map((w, k) => `${k / 4} 0 0 ${w}\n`).join('')}`;

/**
 * A VASP folder whose orbitals, once normalised, are the first rows of a known unitary matrix at each of four k-points.
 * Band n lies at n − 2 + k/4 eV from the Fermi energy of 5.1 eV, and 0.1 eV higher for spin down.
 */
async function vaspFolder({ nSpin = 1, nonCollinear = false, files = {}, ...more } = {}) {
  const random = new Random(nSpin);
  const orbitals = NAMES.flatMap(([ion, label]) => range(nonCollinear ? 2 : 1).map(() => ({ ion, label })));
  const nBands = orbitals.length + 2;
  const unitaries = range(4 * nSpin).map(() => randomUnitary(random, nBands));
  const levels = range(4 * nSpin).map((block) =>
    range(nBands).map((n) => n - 2 + (block % 4) / 4 + 0.1 * (block >> 2)),
  );
  const folder = folderOf({ POSCAR, IBZKPT: `${mesh([1, 1, 1, 1])}Tetrahedra\n1 1.0\n1 1 2 3 4\n`, ...files });
  await df.writeLocproj(path.join(folder, 'LOCPROJ'), {
    ...{ nSpin, nonCollinear, nK: 4, nBands, fermiEnergy: 5.1, orbitals },
    energies: Float64Array.from(levels.flat(), (e) => e + 5.1),
    occupations: Float64Array.from(levels.flat(), (e) => Number(e < 0)),
    projections: Float64Array.from(
      unitaries.flatMap((u) => [...u.block(0, 0, orbitals.length, nBands).scale(0.7).transpose().data]),
    ),
    ...more,
  });
  /** Σ_k f(H(k))/4 between all orbitals. */
  const exact = (f, spin = 0) =>
    range(4).reduce(
      (sum, k) =>
        sum.add(
          unitaries[4 * spin + k]
            .mul(Matrix.diagonal(levels[4 * spin + k].map(f)))
            .mul(unitaries[4 * spin + k].adjoint())
            .scale(1 / 4),
        ),
      Matrix.zeros(nBands),
    );
  return { folder, exact, unitaries };
}

const resolvent = (e) => ({ re: (0.1 - e) / ((0.1 - e) ** 2 + 0.16), im: -0.4 / ((0.1 - e) ** 2 + 0.16) });
const [iron, oxygen] = [
  { lshell: 0, ions: [[0, 1]] },
  { lshell: 1, ions: [2] },
];
const all = [{ ewindow: [-20, 20] }];
/** The two iron ions have random orbitals, so the warning that they differ is let pass. */
async function inputOf(folder, config, options) {
  const { result, warnings } = await withWarnings(() =>
    df.convertVaspFolder(folder, config, { output: null, ...options }),
  );
  for (const warning of warnings) assert.match(warning, /shells 0 and 1 have the same sort/);
  return result.input;
}
const withConfig = (folder, text) =>
  df.plovasp(path.join(folderOf({ 'plo.cfg': text }, folder), 'plo.cfg'), { basename: null });

describe('PLOVasp and the VASP converter', () => {
  it('says which path is wanted when given a folder, as the converters of Wien2k and Elk do', async () => {
    await refused(() => df.convertVasp(folderOf({})), /ctrl: no such file.*--config/);
    await refused(() => df.convertWien2k(folderOf({})), /ctqmcout: no such file.*less their endings/);
    await refused(() => df.convertElk(folderOf({})), /PROJ.OUT: no such file.*task 805/);
  });

  it("refuses the parts of spinors that are listed as two spins, as VASP 5's are", async () => {
    const config = { shells: [oxygen], groups: all };
    const withIncar = async (INCAR) => (await vaspFolder({ nSpin: 2, files: { INCAR } })).folder;
    await refused(async () => inputOf(await withIncar('LSORBIT = .TRUE.\n'), config), /INCAR sets LSORBIT/);
    assert.equal((await inputOf(await withIncar('ISPIN = 2\nLSORBIT = .FALSE.\n'), config)).nSpin, 2);
  });

  for (const [name, options, copies] of [
    ['no spin', {}, 1],
    ['collinear spin', { nSpin: 2 }, 1],
    ['non-collinear spin', { nonCollinear: true }, 2],
  ]) {
    it(`give the exact G of two correlated shells, with ${name}, as projectors or as H(k)`, async () => {
      const { folder, exact } = await vaspFolder(options);
      const basename = path.join(folder, 'out');
      const groups = [{ bands: [0, 5 * copies + 1], complement: true }];
      const result = await silently(() =>
        df.plovasp({ basename, hk: true, shells: [iron, oxygen], groups }, { vaspDir: folder }),
      );
      assert.deepEqual(
        result.files,
        ['.ctrl', '.pg1', '.hk1'].map((ending) => basename + ending),
      );
      for (const projOrHk of ['proj', 'hk']) {
        const input = await df.loadDftInput((await quietly(() => df.convertVasp(basename, { projOrHk }))).path);
        assert.deepEqual([input.corrToInequiv, input.SO, input.shells.at(-1).dim], [[0, 0, 1], copies - 1, 2]);
        assert.equal(shellBases(input, 2)[0].id, copies === 2 ? 'vasp/interleaved' : 'vasp');
        assertClose(input.densityRequired, copies === 2 ? 2 : 4, 1e-12);
        for (const spin of range(input.nSpin)) {
          const blocks = (matrix) =>
            [
              [0, 1],
              [1, 1],
              [2, 3],
            ].map(([at, dim]) => matrix.block(copies * at, copies * at, copies * dim, copies * dim));
          assertClose(localG(input, undefined, spin), blocks(exact(resolvent, spin)), 1e-8);
          const sites = result.groups[0].sites.slice(0, 3);
          assertClose(
            sites.map((site) => site.localHamiltonian[spin]),
            blocks(exact((e) => e, spin)),
            1e-8,
          );
          assertClose(
            sites.map((site) => site.densityMatrix[spin]),
            blocks(exact((e) => Number(e < 0), spin)),
            1e-8,
          );
        }
      }
    });
  }

  it('an uncorrelated shell takes part in the normalisation and gets no projector', async () => {
    const { folder } = await vaspFolder();
    const groups = [{ bands: [0, 5] }];
    const input = await inputOf(folder, { shells: [{ ...iron, corr: false }, oxygen], groups });
    assert.deepEqual([input.shells.length, input.corrShells.map(({ atom }) => atom)], [3, [3]]);
    assertClose(localG(input), localG(await inputOf(folder, { shells: [iron, oxygen], groups }))[2], 1e-14);
    assert.ok(
      localG(input)[0]
        .sub(localG(await inputOf(folder, { shells: [oxygen], groups }))[0])
        .maxAbs() > 1e-3,
    );
  });

  it('a band exactly at the end of the window is inside, and each k-point keeps its own bands', async () => {
    const { folder, unitaries } = await vaspFolder();
    const config = { shells: [{ lshell: 0, ions: [0] }], groups: [{ ewindow: [-1.5, 0.25], normalize: false }] };
    const input = await df.loadDftInput((await df.convertVaspFolder(folder, config)).path);
    assertClose(
      [input.misc.bandWindow, input.nOrbitals, input.misc.fermiWeights],
      [
        [1, 2, 1, 2, 0, 1, 0, 1],
        [2, 2, 2, 2],
        [1, 0, 1, 0, 1, 1, 1, 1],
      ],
      0,
    );
    const filled = [[1], [1], [0, 1], [0, 1]].flatMap((bands, k) =>
      bands.map((n) => unitaries[k].block(0, n, 1, 1).norm() ** 2),
    );
    const [site] = (await df.plovasp(config, { vaspDir: folder, basename: null })).groups[0].sites;
    assertClose(site.occupation, (2 * 0.49 * filled.reduce((a, b) => a + b)) / 4, 1e-9);
  });

  it('a window with fewer bands than orbitals, or with none', async () => {
    const { folder } = await vaspFolder();
    await refused(
      () => withConfig(folder, '[Shell 1]\nLSHELL = 1\nIONS = 3\nEWINDOW = -1 0.9'),
      /fewer bands \(2\) than orbitals \(3\) at k-point 1/,
      4,
    );
    await refused(() => withConfig(folder, '[Shell 1]\nLSHELL = 1\nIONS = 3\nEWINDOW = 30 40'), /holds no band/, 4);
    await refused(
      () => withConfig(folder, '[Shell 1]\nLSHELL = 1\nIONS = 3\nBANDS = 1 8'),
      /band 8, and VASP has 7/,
      4,
    );
    await refused(
      () => withConfig(folder, '[Shell 1]\nLSHELL = 1\nIONS = 1\nBANDS = 1 7'),
      /no projector py on ion 1/,
      3,
    );
    await assert.rejects(inputOf(folder, { shells: [oxygen], groups: all }, { projOrHk: 'hk' }), /COMPLEMENT/);
  });

  it('applies a real or complex TRANSFORM, or a TRANSFILE with one matrix per ion', async () => {
    const { folder, exact } = await vaspFolder({
      files: { rotations: '# ion 1\n0 1\n# ion 2\n-1 0\n', odd: '1\n1\n1\n' },
    });
    const row = Matrix.from([[{ re: 0, im: 0.6 }, 0, 0.8]]);
    const want = row.mul(exact((e) => e).block(2, 2, 3, 3)).mul(row.adjoint());
    const fromFile = await withConfig(
      folder,
      '[Shell 1]\nLSHELL = 1\nIONS = 3\nBANDS = 1 7\nTRANSFORM = 0 0.6  0 0  0.8 0',
    );
    const fromObject = await df.plovasp(
      { shells: [{ ...oxygen, transform: row }], groups: all },
      { vaspDir: folder, basename: null },
    );
    assertClose(
      [fromFile, fromObject].map(({ groups }) => groups[0].sites[0].localHamiltonian),
      [want, want],
      1e-9,
    );
    const text = (name) => `[Shell 1]\nLSHELL = 0\nIONS = 2 1\nBANDS = 1 7\n${name}`;
    const [turned, plain] = [
      await withConfig(folder, text('TRANSFILE = rotations')),
      await withConfig(folder, text('')),
    ].map(({ groups }) => groups[0].bands[0][0].projector);
    assertClose(turned, Matrix.diagonal([{ re: 0, im: 1 }, -1]).mul(plain), 1e-12);
    await refused(() => withConfig(folder, text('TRANSFILE = odd')), /3 rows, which 2 ions cannot share/, 5);
    await refused(() => withConfig(folder, text('TRANSFILE = lost')), /no such file/, 5);
    await refused(() => withConfig(folder, text('TRANSFORM = 1 0 0')), /must have 1 columns.*it has 3/, 5);
  });

  it('warns of shells that share an impurity but differ, as two on one ion do', async () => {
    const { folder } = await vaspFolder();
    const orbital = (row) => ({ ...oxygen, transform: [row] });
    const convert = (shells) => df.convertVaspFolder(folder, { shells, groups: all }, { output: null });
    for (const shells of [[iron], [orbital([1, 0, 0]), orbital([0, 1, 0])]]) {
      assert.match((await withWarnings(() => convert(shells))).warnings[0], /one self-energy does not fit both/);
    }
    await silently(() => convert([{ ...iron, ions: [0, 1] }]));
  });

  it('refuses H(k) between orbitals that are not orthonormal', async () => {
    const { folder } = await vaspFolder();
    const config = (settings) => ({ shells: [iron, oxygen], groups: [{ bands: [0, 4], ...settings }] });
    const { hopping } = await inputOf(folder, config({}), { projOrHk: 'hk' });
    assertClose(df.eigvalsh(new Matrix(5, 5, hopping.slice(0, 50))), [-2, -1, 0, 1, 2], 1e-8);
    for (const settings of [{ normalize: false }, { normion: true }]) {
      await refused(() => inputOf(folder, config(settings), { projOrHk: 'hk' }), /not orthonormal/);
    }
  });

  it('takes sorts from brackets or SORT, and one of several groups', async () => {
    const { folder } = await vaspFolder();
    const sorts = async (shell) =>
      (await inputOf(folder, { shells: [{ lshell: 0, ...shell }], groups: all })).corrShells.map(({ sort }) => sort);
    assert.deepEqual(
      [await sorts({ ions: [0, 1] }), await sorts({ ions: [[0, 1]] }), await sorts({ ions: [0, 1], sort: 7 })],
      [
        [1, 2],
        [1, 1],
        [7, 7],
      ],
    );
    const config = {
      shells: [iron, oxygen],
      groups: [
        { shells: [0], bands: [0, 3] },
        { shells: [1], bands: [2, 6] },
      ],
    };
    await assert.rejects(inputOf(folder, config), /choose with the option group/);
    await df.plovasp(config, { vaspDir: folder, basename: path.join(folder, 'two') });
    const { input } = await df.convertVasp(path.join(folder, 'two'), { output: null, group: 1 });
    assertClose(input.projMat, (await inputOf(folder, config, { group: 1 })).projMat, 1e-11);
    assert.equal(input.maxBands, 5);
  });

  it('no Fermi level in LOCPROJ or DOSCAR', async () => {
    const config = { shells: [oxygen], groups: all };
    const { folder } = await vaspFolder({ fermiEnergy: undefined, files: { DOSCAR: '3 3 1 0\n' } });
    await refused(() => df.convertVaspFolder(folder, config), /no Fermi energy here or in DOSCAR; give EFERMI/);
    const lowest = async (settings) => (await inputOf(folder, settings)).hopping[0];
    assertClose(await lowest({ ...config, efermi: 3 }), 0.1, 1e-12);
    folderOf({ DOSCAR: '3 3 1 0\n1\n1\nCAR\ntitle\n 9.0 -9.0 301 4.1 1.0\n' }, folder);
    assertClose(await lowest(config), -1, 1e-12);
  });

  it('a symmetry-reduced mesh is caught', async () => {
    const config = { shells: [oxygen], groups: all };
    for (const IBZKPT of [mesh([1, 2, 2, 1]), mesh([2, 2, 2, 2]), mesh([0.1, 0.2, 0.3, 0.4], 'By hand')]) {
      const { folder } = await vaspFolder({ files: { IBZKPT } });
      await refused(() => df.convertVaspFolder(folder, config), /reduced by symmetry.*ISYM = -1/);
      assert.ok(!existsSync(path.join(folder, 'vasp.h5')));
      assert.match(
        (await withWarnings(() => df.convertVaspFolder(folder, config, { allowReducedMesh: true }))).warnings[0],
        /reduced by symmetry/,
      );
    }
    const { folder } = await vaspFolder({
      files: { IBZKPT: 'mesh\n1\nRec\n0 0 0 1\n', KPOINTS: mesh([0.25, 0.25, 0.25, 0.25], 'By hand') },
    });
    await refused(() => df.convertVaspFolder(folder, config), /4 k-points, and IBZKPT has 1/);
    rmSync(path.join(folder, 'IBZKPT'));
    assert.equal((await inputOf(folder, config)).nK, 4);
  });

  it('DOSMESH without tetrahedra', async () => {
    const { folder } = await vaspFolder({ files: { IBZKPT: mesh([1, 1, 1, 1]) } });
    await refused(
      () => withConfig(folder, '[General]\nDOSMESH = 11\n[Shell 1]\nLSHELL = 0\nIONS = 1\nBANDS = 1 7'),
      /needs the tetrahedra/,
      2,
    );
  });

  it('gives a DOS that holds one state per spin-orbital, and draws it', async () => {
    for (const nSpin of [1, 2]) {
      const { folder } = await vaspFolder({ nSpin, files: { POSCAR: POSCAR.replace('Fe O', 'Fe O<b>') } });
      const result = await df.plovasp(
        { basename: path.join(folder, 'x'), dosmesh: { points: 1001, window: [-3, 7] }, shells: [oxygen], groups: all },
        { vaspDir: folder },
      );
      const states = result.groups[0].sites[0].dos.flat().map((dos) => 0.01 * dos.reduce((a, b) => a + b));
      assertClose(
        states,
        range(3 * nSpin).map(() => 2 / nSpin),
        1e-4,
      );
      assert.equal(
        readFileSync(path.join(folder, 'pdos_0_0.dat'), 'utf8').split('\n')[0].trim().split(/ +/).length,
        1 + 3 * nSpin,
      );
      const figure = df.plovaspDosFigure(result);
      assert.equal(figure.data.length, 3 * nSpin);
      assert.doesNotMatch(figure.layout.title.text, /<b>/);
      assertClose(
        df.plovaspLevelsFigure(result).data[0].y,
        result.groups[0].sites[0].densityMatrix[0].diag().map(({ re }) => re),
        0,
      );
    }
  });

  it('runs from the command line', async () => {
    const { folder: cwd } = await vaspFolder({
      files: { 'plo.cfg': '[Shell 1]\nLSHELL = 1\nIONS = 3\nEWINDOW = -20 20\n' },
    });
    assert.match(
      downfold(['plovasp', 'plo.cfg'], { cwd }).stdout,
      /O \(number 3 in POSCAR\)[^]*Overlap\n +py +1\.00000 +0\.00000[^]*Wrote vasp.ctrl, vasp.pg1/,
    );
    assert.match(downfold(['convert', 'vasp', 'vasp'], { cwd }).stdout, /Wrote vasp.h5[^]*atom 3, p, 3 orbitals/);
  });
});

describe('the weights of a tetrahedron', () => {
  it('have the exact moments ∫λ_i = 1/4 and ∫λ_i ε = (ε_i + Σε)/20, also with equal corners', () => {
    const random = new Random(4);
    const weights = new Float64Array(4);
    for (const e of [
      [0, 0, 1, 1],
      [0, 1, 1, 1],
      [0, 0, 0, 1],
      [0, 0.5, 0.5, 1],
      ...range(5).map(() => [0, random.uniform(), random.uniform(), 1].sort()),
    ]) {
      const [zeroth, first] = [
        [0, 0, 0, 0],
        [0, 0, 0, 0],
      ];
      for (const energy of range(2000).map((n) => (n + 0.5) / 2000)) {
        cornerWeights(e, energy, weights);
        weights.forEach((w, c) => ([zeroth[c], first[c]] = [zeroth[c] + w / 2000, first[c] + (w * energy) / 2000]));
      }
      assertClose([zeroth, first], [e.map(() => 0.25), e.map((own) => (own + e.reduce((a, b) => a + b)) / 20)], 1e-5);
    }
  });
});
