/** Every converter against DFTTools' own archives, judged by h5compare.py. */
import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import * as df from 'downfold';
import { assertClose, run, scratch, shared, venv, withWarnings } from '#test/helpers/index.js';
import { folderOf, inLocalFrames, localG, quietly, range, refused, silently } from './helpers.js';
import { wien2kFiles } from './wien2k-files.js';

const data = (...parts) => shared('data', ...parts);
const tools = (...parts) => data('public', 'dft-tools', ...parts);

/** Converts, and compares the archive with `reference`, less the entries named in `skip`. */
async function reproduces(reference, convert, { tolerance = 1e-8, skip = [] } = {}) {
  const output = path.join(scratch(), 'out.h5');
  const { input } = await quietly(() => convert(output));
  run(venv(), [shared('tools', 'h5compare.py'), reference, output, '--tol', String(tolerance), '--skip', ...skip]);
  return input;
}

const spread = (matrices) => Math.max(...matrices.map((m) => m.sub(matrices[0]).maxAbs()));

describe('archives of DFTTools', () => {
  it('all read, and read the same once written again', async () => {
    const files = readdirSync(data(), { recursive: true }).filter((name) => name.endsWith('.h5'));
    let count = 0;
    for (const file of files.map((name) => data(name))) {
      if (!(await df.HDFArchive.use(file, 'r', (archive) => archive.has('dft_input')))) continue;
      const { result: input, warnings } = await withWarnings(() => df.loadDftInput(file));
      assert.match(warnings.join(), file.includes('elk_equiv') ? /^[^\n]*Elk rotates the projectors/ : /^$/, file);
      const copy = path.join(scratch(), 'copy.h5');
      await quietly(() => df.writeDftInput(copy, input));
      assert.deepEqual(await quietly(() => df.loadDftInput(copy)), input, file);
      count++;
    }
    assert.ok(count >= 31, `${count} archives`);
  });
});

describe('the Wannier90 converter against DFTTools', () => {
  for (const name of ['srvo3', 'nio']) {
    for (const blochBasis of [false, true]) {
      const archive = `${name}${blochBasis ? '-bloch' : ''}.h5`;
      it(archive, () =>
        reproduces(data('expected', 'archives', archive), (output) =>
          df.convertWannier90(data('examples', name, name), { output, blochBasis, rotMatType: 'wannier' }),
        ),
      );
    }
  }

  const LAVO3 = [
    ['Pbnm', 'hloc_diag', {}],
    ['Pnma', 'wannier', { rotMatType: 'wannier' }],
    ['Pnma', 'lambda', { rotMatType: 'wannier', addLambda: [0.2, 0.2, 0.2] }],
  ];
  for (const [cell, kind, options] of LAVO3) {
    it(`LaVO3-${cell}_${kind}, with rot_mat judged by its effect`, async () => {
      const seed = tools('w90_convert', `LaVO3-${cell}`);
      const convert = (output) => df.convertWannier90(seed, { output, ...options });
      const input = await reproduces(`${seed}_${kind}.ref.h5`, convert, { skip: ['rot_mat'] });
      const theirs = (await df.loadDftInput(`${seed}_${kind}.ref.h5`)).rotMat;
      const h = range(input.nK).reduce(
        (sum, k) => sum.add(df.hoppingAt(input, k, 0).scale(1 / input.nK)),
        df.Matrix.zeros(input.maxBands),
      );
      const levels = range(4).map((i) => h.block(i * input.maxDim, i * input.maxDim, input.maxDim, input.maxDim));
      assertClose(inLocalFrames(levels, input.rotMat), inLocalFrames(levels, theirs), 1e-6, 'local Hamiltonians');

      // The phases that LAPACK happened to give leave the four sites with different Green's functions.
      const g = localG(input, { re: levels[0].re(0, 0), im: 0.3 });
      assert.ok(spread(inLocalFrames(g, theirs)) > 0.05);
      if (kind !== 'lambda') assert.ok(spread(inLocalFrames(g, input.rotMat)) < 1e-4);
    });
  }

  it("band mode takes the occupations and the Fermi energy from VASP's LOCPROJ and OUTCAR", async () => {
    // The Wannier90 files of this reference are not public, so they are rebuilt from its bands and projectors.
    const reference = tools('w90_convert', 'SrVO3_col_blochbasis.ref.h5');
    const want = await df.loadDftInput(reference);
    const { nK, maxBands, corrShells, misc } = want;
    const numWann = corrShells[0].dim + corrShells[1].dim;
    const folder = folderOf(
      Object.fromEntries(
        ['LOCPROJ', 'OUTCAR'].map((name) => [name, readFileSync(tools('w90_convert', `SrVO3_col.${name}`))]),
      ),
    );
    const seed = path.join(folder, 'seed');
    const kpoints = range(nK).map((k) => [...want.kpts.subarray(3 * k, 3 * k + 3)]);
    const energies = Float64Array.from(
      range(nK).flatMap((k) =>
        df
          .hoppingAt(want, k, 0)
          .diag()
          .map(({ re }) => re + misc.fermiEnergy),
      ),
    );
    await df.writeEig(`${seed}.eig`, { numKpoints: nK, numBands: maxBands, energies });
    const matrices = (at) => Float64Array.from(range(nK).flatMap((k) => [...at(k).data]));
    const rowsAt = (k) => corrShells.flatMap(({ dim }, shell) => df.projectorAt(want, k, 0, shell, dim).toArray());
    const gauge = matrices((k) => df.Matrix.from(rowsAt(k)).adjoint());
    await df.writeUMat(`${seed}_u.mat`, {
      kpoints,
      numRows: numWann,
      numWann,
      data: matrices(() => df.Matrix.identity(numWann)),
    });
    await df.writeUMat(`${seed}_u_dis.mat`, { kpoints, numRows: maxBands, numWann, data: gauge });
    const [first] = misc.bandWindow[0];
    writeFileSync(`${seed}.win`, `num_wann = ${numWann}\nexclude_bands = 1-${first}\n`);
    const shells = want.corrShells;
    await reproduces(reference, (output) => df.convertWannier90(seed, { output, shells, blochBasis: true }), {
      tolerance: 1e-6,
      skip: ['rot_mat'],
    });
  });
});

describe('the H(k) converter against DFTTools', () => {
  it('hk_convert', () =>
    reproduces(tools('hk_convert.ref.h5'), (output) => df.convertHk(tools('hk_convert_hamiltonian.hk'), { output })));
});

describe('the Wien2k converter against DFTTools', () => {
  it('wien2k_convert, and the velocities of SrVO3.ref.h5', async () => {
    const input = await reproduces(tools('wien2k_convert.ref.h5'), (output) =>
      df.convertWien2k(tools('SrVO3'), { output }),
    );
    const { transport } = await df.loadDftInput(tools('SrVO3.ref.h5'));
    assert.deepEqual(input.transport.bandWindowOptics, transport.bandWindowOptics);
    assertClose(input.transport.velocities, transport.velocities, 1e-12);
  });

  it('Wien2k files with stray blank lines', () => {
    const names = readdirSync(tools()).filter((name) => /^SrVO3\.[a-z]+$/.test(name));
    const folder = folderOf(
      Object.fromEntries(names.map((name) => [name, readFileSync(tools(name), 'utf8').replaceAll('\n', '\r\n \r\n')])),
    );
    return reproduces(tools('wien2k_convert.ref.h5'), (output) =>
      df.convertWien2k(path.join(folder, 'SrVO3'), { output, transport: true }),
    );
  });

  // These two archives come without their text files, which are written here from their content.
  const again = async (name) => {
    const folder = folderOf(wien2kFiles(await df.loadDftInput(tools(name))));
    await reproduces(tools(name), (output) => df.convertWien2k(path.join(folder, 'case'), { output }), {
      skip: ['dft_misc_input'],
    });
    return (await df.convertWien2k(path.join(folder, 'case'))).path;
  };

  it('bands on a path', () => again('SrVO3_spectral.h5'));

  it('symmetrisation with spin-orbit coupling', async () => {
    const expected = await df.HDFArchive.open(data('expected', 'sumk', 'sriro3-wien2k-soc.h5'), 'r');
    const given = expected.get('input');
    const sk = await df.SumkDFT.open(await again('SrIrO3_rot.h5'), {
      beta: given.beta,
      nIw: given.n_iw,
      hField: given.h_field,
    });
    sk.setMu(given.mu);
    assertClose(
      (await sk.effAtomicLevels())[0].ud,
      expected.get('expected/eff_atomic_levels/0/ud').add(df.Matrix.from(given.dc_imp[0].ud)),
      1e-9,
    );
    await expected.close();
  });
});

describe('the Elk converter against DFTTools', () => {
  // These entries are results of SumkDFTTools that DFTTools' tests added to the same files.
  const skip = [
    'occik',
    'dos_elk',
    'dos_mesh',
    'dos_occ',
    'dos_occ_elk',
    'mesh',
    'spag_wann',
    'fs_elk',
    'fs_elk_user',
    'omega_elk',
    'omega_range_elk',
  ];
  const referenceIn = (folder) =>
    path.join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.ref.h5')),
    );
  const copyOf = (name) =>
    folderOf(
      Object.fromEntries(readdirSync(tools('elk', name)).map((file) => [file, readFileSync(tools('elk', name, file))])),
    );

  for (const name of [
    'bandcharacter_convert',
    'bands_convert',
    'convert',
    'equiv_convert',
    'spectralcontours_convert',
    'transport_convert',
  ]
    .map((x) => `elk_${x}`)
    .concat('occ_test')) {
    it(name, () =>
      reproduces(referenceIn(tools('elk', name)), (output) => df.convertElk(tools('elk', name), { output }), {
        tolerance: 1e-7,
        skip,
      }),
    );
  }

  it("makes Ni₃Al's three sites images of each other at Γ with fixRotations, which DFTTools' archive does not", async () => {
    const folder = tools('elk', 'elk_equiv_convert');
    const atGamma = (input) =>
      input.rotMat.map((rotation, shell) => {
        const p = rotation.adjoint().mul(df.projectorAt(input, 0, 0, shell, 5));
        return p.mul(df.hoppingAt(input, 0, 0)).mul(p.adjoint());
      });
    const { input } = await silently(() => df.convertElk(folder, { output: null, fixRotations: true }));
    assert.ok(spread(atGamma(input)) < 1e-9);
    assert.ok(spread(atGamma(await quietly(() => df.loadDftInput(referenceIn(folder))))) > 0.2);
  });

  it('takes a grid for the contours, or else unfolds the stars', async () => {
    const folder = folderOf({ 'elk.in': 'tasks\n807\n' }, copyOf('elk_spectralcontours_convert'));
    const kgrid = [
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ];
    await reproduces(referenceIn(folder), (output) => df.convertElk(folder, { output, kgrid, ngrid: [10, 10, 1] }), {
      tolerance: 1e-7,
      skip,
    });
    await refused(() => df.convertElk(folder, { kgrid, ngrid: [7, 7, 1] }), /no symmetry relates/);
    const { result, warnings } = await withWarnings(() => df.convertElk(folder, { output: null }));
    assert.match(warnings[0], /no plot3d grid/);
    // Three planes of 11 × 11 points, which share three lines and Γ.
    assert.equal(result.input.contours.bzIknr.length, 3 * 121 - 3 * 11 + 1);
  });

  it('names both counts when a file is from another run', async () => {
    const folder = copyOf('elk_transport_convert');
    writeFileSync(path.join(folder, 'PMAT.OUT'), readFileSync(path.join(folder, 'PMAT.OUT')).subarray(0, 80716));
    await refused(
      () => df.convertElk(folder),
      /PMAT.OUT: it has 1 k-points, and the projectors have 10.*set transport to false/,
    );
    cpSync(tools('elk', 'elk_convert', 'EIGVAL.OUT'), path.join(folder, 'EIGVAL.OUT'));
    await refused(() => df.convertElk(folder), /10 k-points, and EIGVAL.OUT has 29/);
  });
});

describe('PLOVasp and the VASP converter against DFTTools', () => {
  const at = (name) => tools('plovasp', 'converter', name);
  const CASES = [
    [at('pg_output.ref.h5'), at('example.cfg'), at('one_site')],
    [at('lunio3.ref.h5'), at('lunio3.cfg'), at('lunio3')],
    [at('nio.ref.h5'), at('nio.cfg'), at('nio')],
    [data('expected', 'plovasp-nio', 'nio.h5'), data('expected', 'plovasp-nio', 'plo.cfg'), at('nio')],
  ];
  for (const [reference, config, vaspDir] of CASES) {
    it(`${path.basename(config)}, in one call and through the .ctrl and .pg files`, async () => {
      await reproduces(reference, (output) => df.convertVaspFolder(vaspDir, config, { output }), { tolerance: 1e-6 });
      const basename = path.join(scratch(), 'vasp');
      await quietly(() => df.plovasp(config, { vaspDir, basename }));
      await reproduces(reference, (output) => df.convertVasp(basename, { output }), { tolerance: 1e-6 });
    });
  }

  it("reads DFTTools' .ctrl and .pg files, and writes the same ones and the same DOS", async () => {
    const theirs = data('expected', 'plovasp-nio');
    await reproduces(path.join(theirs, 'nio.h5'), (output) => df.convertVasp(path.join(theirs, 'nio'), { output }));
    const ours = scratch();
    await df.plovasp(path.join(theirs, 'plo.cfg'), { vaspDir: at('nio'), basename: path.join(ours, 'nio') });
    for (const name of ['nio.ctrl', 'nio.pg1', 'pdos_0_0.dat', 'pdos_1_0.dat']) {
      const [got, want] = [ours, theirs].map((folder) =>
        readFileSync(path.join(folder, name), 'utf8').split('#END OF HEADER'),
      );
      const numbers = (text) => text.replace(/#.*/g, '').trim().split(/\s+/).map(Number);
      assertClose(numbers(got.pop()), numbers(want.pop()), 1e-7, name);
      const header = (texts) =>
        texts.map((text) =>
          JSON.parse(text, (_, value) => (typeof value === 'number' ? Number(value.toFixed(8)) : value)),
        );
      assert.deepEqual(header(got), header(want));
    }
  });
});
