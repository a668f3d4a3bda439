import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import * as df from 'downfold';
import { randomMatrix } from '#src/linalg/functions.js';
import { Random } from '#src/support/random.js';
import { assertClose, downfold, exampleData, scratch, withWarnings } from '#test/helpers/index.js';
import { randomHermitian, randomUnitary } from '#test/helpers/matrices.js';
import { folderOf, inLocalFrames, localG, range, refused, silently } from './helpers.js';

const { Matrix } = df;
const base = { output: null, kMesh: [3, 2, 4], density: 1, fermiEnergy: 0 };

/** Writes H(0) and, for each `[R, H(R)]` of `hops`, that block and its adjoint at −R. */
async function writeModel(seed, onsite, hops = []) {
  const blocks = [[[0, 0, 0], onsite], ...hops, ...hops.map(([r, h]) => [r.map((x) => -x), h.adjoint()])];
  const hr = {
    numWann: onsite.rows,
    rVectors: Int32Array.from(blocks.flatMap(([r]) => r)),
    degeneracies: Int32Array.from(blocks, (_, i) => (i === 0 ? 1 : 2)),
    hamiltonian: Float64Array.from(blocks.flatMap(([, h], i) => [...h.scale(i === 0 ? 1 : 2).data])),
  };
  await df.writeHr(`${seed}_hr.dat`, hr, { fullPrecision: true });
  return seed;
}

const newSeed = () => path.join(scratch(), 'model');
const exampleCopy = (name) => {
  const folder = scratch();
  cpSync(exampleData(name), folder, { recursive: true });
  return path.join(folder, name);
};

describe('the Wannier90 converter in orbital mode', () => {
  it('sums H(R) on any mesh, with its weights, less the Fermi energy', async () => {
    const random = new Random(1);
    for (const kMesh of [[1, 1, 1], [5, 1, 2], [2, 3, 4], 'auto']) {
      const onsite = randomHermitian(random, 3);
      const hops = [
        [1, 0, 0],
        [2, -1, 1],
        [0, 1, -3],
      ].map((r) => [r, randomMatrix(random, 3)]);
      const seed = await writeModel(newSeed(), onsite, hops);
      const { input } = await silently(() =>
        df.convertWannier90(seed, { ...base, kMesh, fermiEnergy: 2, shells: [{ l: 0 }, { l: 0 }] }),
      );
      assert.equal(input.nK, kMesh === 'auto' ? 5 * 3 * 7 : kMesh[0] * kMesh[1] * kMesh[2]);
      for (const k of range(input.nK)) {
        const want = hops.reduce(
          (sum, [r, h]) => {
            const angle = 2 * Math.PI * r.reduce((dot, x, axis) => dot + x * input.kpts[3 * k + axis], 0);
            const term = h.scale({ re: Math.cos(angle), im: Math.sin(angle) });
            return sum.add(term).add(term.adjoint());
          },
          onsite.sub(Matrix.identity(3).scale(2)),
        );
        assertClose(df.hoppingAt(input, k, 0), want, 1e-12);
        assertClose(df.projectorAt(input, k, 0, 1, 1), Matrix.from([[0, 1, 0]]), 0);
      }
    }
  });

  it('gives equivalent sites one local G, whatever their frames and degeneracies', async () => {
    const random = new Random(2);
    for (const levels of [
      [-1, 0.2, 0.9],
      [0.3, 0.3, 1],
      [0, 0, 0],
    ]) {
      for (const rotMatType of ['hloc_diag', 'wannier']) {
        const [a, b] = [randomUnitary(random, 3), randomUnitary(random, 3)];
        const pair = (h) => Matrix.blockDiagonal([a, b].map((u) => u.mul(h).mul(u.adjoint())));
        const hops = [
          [1, 0, 0],
          [0, 0, 1],
        ].map((r) => [r, pair(randomMatrix(random, 3).scale(0.3))]);
        const seed = await writeModel(newSeed(), pair(Matrix.diagonal(levels)), hops);
        const shells = [0, 1].map(() => ({ l: 1, sort: 0 }));
        const { input } = await silently(() => df.convertWannier90(seed, { ...base, shells, rotMatType }));
        const [first, second] = inLocalFrames(localG(input), input.rotMat);
        assertClose(second, first, 1e-9);
        const onsite = inLocalFrames([a.mul(Matrix.diagonal(levels)).mul(a.adjoint())], input.rotMat)[0];
        if (rotMatType === 'wannier') assertClose(input.rotMat[0], Matrix.identity(3), 0);
        else assertClose(onsite, Matrix.diagonal(levels), 1e-12);
        const { warnings } = await withWarnings(() =>
          df.convertWannier90(seed, { ...base, shells, rotMatType: 'none' }),
        );
        assert.match(warnings[0], /with no rotation.*one self-energy does not fit both/);
      }
    }
  });

  /** Two copies of a site in random frames. `noise` is added to the second one's levels. */
  async function twoSites(random, levels, hop, noise, shell) {
    const frames = [0, 1].map(() => randomUnitary(random, levels.length));
    const pair = (...hs) => Matrix.blockDiagonal(frames.map((u, i) => u.mul(hs[i] ?? hs[0]).mul(u.adjoint())));
    const hops = [
      [1, 0, 0],
      [0, 1, 0],
      [1, 1, 0],
      [0, 0, 1],
    ].map((r) => [r, pair(hop())]);
    const onsite = Matrix.diagonal(levels);
    const noisy = onsite.add(randomHermitian(random, levels.length).scale(noise));
    const seed = await writeModel(newSeed(), pair(onsite, noisy), hops);
    const { input } = await silently(() => df.convertWannier90(seed, { ...base, shells: [shell, shell] }));
    return inLocalFrames(localG(input), input.rotMat);
  }

  it('matches sites of two Kramers doublets, which three moments do not fix', async () => {
    const random = new Random(3);
    const flip = Matrix.identity(2).kron(Matrix.build(2, 2, (a, b) => b - a));
    const hop = () => {
      const h = randomMatrix(random, 4).scale(0.15);
      return h.add(flip.mul(h.conj()).mul(flip.transpose()));
    };
    for (const split of [0, 0.5, 1]) {
      assertClose(...(await twoSites(random, [0, 0, split, split], hop, 0, { l: 2, dim: 2, SO: 1, sort: 0 })), 1e-9);
    }
  });

  it('matches sites with levels so close that rounding mixes them', async () => {
    const random = new Random(4);
    const hop = () => randomMatrix(random, 3).scale(0.3);
    for (const split of [3e-5, 3e-4, 3e-3]) {
      assertClose(...(await twoSites(random, [0, split, 0.4], hop, 3e-7, { l: 1, sort: 0 })), 3e-6);
    }
  });

  it('equivalent sites whose levels differ by 1e-4 eV: says by how much, and offers a tolerance', async () => {
    const seed = await writeModel(newSeed(), Matrix.diagonal([1, 1.0001]));
    const options = { ...base, shells: [0, 1].map(() => ({ l: 0, sort: 0 })) };
    await refused(() => df.convertWannier90(seed, options), /differ by 1\.0e-4 eV.*w90zero: 0\.00012/);
    assert.deepEqual(
      (await silently(() => df.convertWannier90(seed, { ...options, w90zero: 0.00012 }))).input.corrToInequiv,
      [0, 0],
    );
  });

  it('warns of sites with equal levels that no rotation relates', async () => {
    const seed = await writeModel(newSeed(), Matrix.zeros(2), [[[1, 0, 0], Matrix.diagonal([1, 2])]]);
    const { warnings } = await withWarnings(() =>
      df.convertWannier90(seed, { ...base, shells: [0, 1].map(() => ({ l: 0, sort: 0 })) }),
    );
    assert.match(warnings[0], /even after the best rotation/);
  });

  it('adds spin-orbit coupling: a quartet at −λ/2 and a doublet at λ', async () => {
    const seed = await writeModel(newSeed(), Matrix.diagonal([0, 0, 0, 5]));
    const { input } = await df.convertWannier90(seed, { ...base, shells: [{ l: 2, dim: 3 }], addLambda: 0.2 });
    assertClose(df.eigvalsh(df.hoppingAt(input, 0, 0)), [-0.1, -0.1, -0.1, -0.1, 0.2, 0.2, 5, 5], 1e-12);
    assert.deepEqual([input.SO, input.SP, input.nSpin, input.corrShells[0].dim], [1, 1, 1, 6]);
    await assert.rejects(df.convertWannier90(seed, { ...base, shells: [{ l: 1 }], addLambda: 0.2 }), /t2g/);
  });

  it('takes one seed per spin, with weights that add up to 1', async () => {
    for (const endings of [
      ['_up', '_down'],
      ['.1', '.2'],
    ]) {
      const seed = newSeed();
      await writeModel(seed + endings[0], Matrix.diagonal([-1]), [[[1, 0, 0], Matrix.diagonal([0.1])]]);
      await writeModel(seed + endings[1], Matrix.diagonal([1]));
      const conversion = await silently(() =>
        df.convertWannier90(seed, { ...base, output: undefined, shells: [{ l: 0 }] }),
      );
      assertClose(
        [0, 1].map((spin) => df.hoppingAt(conversion.input, 0, spin).re(0, 0)),
        [-0.8, 1],
        1e-12,
      );
      const [density] = await (await df.SumkDFT.open(conversion.path, { beta: 40, nIw: 500 })).densityMatrix();
      assertClose([density.up_0.re(0, 0), density.down_0.re(0, 0)], [1, 0], 1e-6);
    }
  });

  it('spinors ordered spin by spin (VASP 5) or interleaved', async () => {
    const h = randomHermitian(new Random(3), 6);
    const options = { ...base, shells: [{ l: 0, SO: 1 }], rotMatType: 'wannier' };
    const pairs = await df.convertWannier90(await writeModel(newSeed(), h), options);
    const seed = await writeModel(newSeed(), h.select([0, 2, 4, 1, 3, 5]));
    const blocks = await df.convertWannier90(seed, { ...options, reorderOrbitalAndSpinVasp5: true });
    assert.deepEqual(blocks.input, pairs.input);
    assert.equal(pairs.input.corrShells[0].dim, 2);
    await refused(
      () => df.convertWannier90(seed, { ...options, shells: [{ l: 2, dim: 6, SO: 1 }] }),
      /has 6 .* need 12 .*without spin/,
    );
  });

  it('refuses an H(R) that is not Hermitian, and writes nothing', async () => {
    const seed = await writeModel(
      newSeed(),
      Matrix.from([
        [0, 1],
        [0, 0],
      ]),
    );
    await refused(
      () => df.convertWannier90(seed, { ...base, output: undefined, shells: [{ l: 0 }] }),
      /not Hermitian.*off by 1\.0 eV/,
    );
    assert.ok(!existsSync(`${seed}.h5`));
  });

  it('applies _wsvec.dat on request, and says when it would matter', async () => {
    const [seed, kMesh] = [exampleData('nio', 'nio'), [5, 1, 1]];
    const { warnings } = await withWarnings(() => df.convertWannier90(seed, { output: null, kMesh }));
    assert.match(warnings[0], /_wsvec.dat is not applied/);
    const { input } = await silently(() =>
      df.convertWannier90(seed, { output: null, kMesh, useWsvec: true, fermiEnergy: 0 }),
    );
    const system = await df.System.fromWannier90(seed);
    assertClose(df.eigvalsh(df.hoppingAt(input, 1, 0)), await system.bands([[0.2, 0, 0]]), 1e-4);
    assertClose(input.model.lattice, system.lattice, 1e-12);
  });
});

describe('.inp with comments, a missing or wrong line, no Fermi energy', () => {
  const convert = async (inp) => {
    const seed = await writeModel(path.join(folderOf({ 'model.inp': inp }), 'model'), Matrix.diagonal([3, 3, 3]));
    return (await df.convertWannier90(seed, { output: null })).input;
  };

  it('is read with comments, tabs and Fortran numbers', async () => {
    const input = await silently(() =>
      convert('\ufeff# Å\r\n0\t2 1 1 ! mesh\r\n\r\n1.5d0\r\n1\r\n0 0 2 3 0 0 # d\r\n2.5D0'),
    );
    assertClose([input.nK, input.densityRequired, df.hoppingAt(input, 1, 0).re(0, 0)], [2, 1.5, 0.5], 1e-14);
  });

  it('warns when there is no Fermi energy, or the filling is out of reach', async () => {
    const { result, warnings } = await withWarnings(() => convert('-1\n7\n1\n0 0 2 3 0 0\n'));
    assert.equal(df.hoppingAt(result, 0, 0).re(0, 0), 3);
    assert.match(warnings.join('\n'), /no Fermi energy[^]*from 0 to 6 electrons/);
  });

  const WRONG = [
    ['1\n1\n0 0 2 3 0 0\n', /k-mesh/, 1],
    ['0 2 2\n1\n1\n0 0 2 3 0 0\n', /k-mesh/, 1],
    ['0 2 2 2\n1\n0 0 2 3 0 0\n', /number of correlated shells.*found 6/, 3],
    ['0 2 2 2\n1\n2\n0 0 2 3 0 0\n12.5\n', /shell 2 of 2/, 5],
    ['0 2 2 2\n1\n1\n0 0 2 3 0 0\n1 0 2 3 0 0\n', /Fermi energy, after 1 shell/, 5],
    ['0 2 2 2\n1\n1\n0 0 2 3 0\n', /expected 6 .*found 5/, 4],
    ['0 2 2 2\n1\n1\n0 0 2 5 0 0\n', /has 3 Wannier functions, and the correlated shells need 5/],
  ];
  for (const [inp, cause, line] of WRONG)
    it(`refuses ${JSON.stringify(inp)}`, () => refused(() => convert(inp), cause, line));

  it('refuses a mesh that no memory holds', () =>
    assert.rejects(convert('0 9000 9000 9000\n1\n1\n0 0 2 3 0 0\n0\n'), /729000000000 points; the limit is/));

  it('is written as it is read', async () => {
    const [file, inp] = [`${newSeed()}.inp`, await df.readWannier90Inp(exampleData('nio', 'nio.inp'))];
    await df.writeWannier90Inp(file, inp);
    assert.deepEqual(await df.readWannier90Inp(file), inp);
  });
});

describe('the Wannier90 converter in band mode', () => {
  const options = { output: null, blochBasis: true };

  it('gives the G_loc of orbital mode for NiO', async () => {
    const seed = exampleData('nio', 'nio');
    const gLoc = async ({ input }) =>
      (await (await df.SumkDFT.fromInput(input, { beta: 40, nIw: 50 })).extractGLoc())[0].get('up_0');
    const bands = await silently(() => df.convertWannier90(seed, options));
    const settings = { output: null, kMesh: [6, 6, 6], fermiEnergy: 11.873, density: 14, shells: [{ l: 2 }] };
    const exact = newSeed();
    const blocks = (await df.System.fromWannier90(seed)).getRMat('H');
    const hr = {
      numWann: 8,
      rVectors: Int32Array.from(blocks.flatMap(({ r }) => r)),
      degeneracies: Int32Array.from(blocks, () => 1),
    };
    const hamiltonian = Float64Array.from(blocks.flatMap(({ components }) => [...components[0].data]));
    await df.writeHr(`${exact}_hr.dat`, { ...hr, hamiltonian }, { fullPrecision: true });
    // U has ten decimals and Wannier90's own H(R) has six, and G magnifies an error by up to (β/π)² = 160.
    assertClose(await gLoc(await df.convertWannier90(exact, settings)), await gLoc(bands), 160 * 5e-9);
    assertClose(
      await gLoc(await df.convertWannier90(seed, { ...settings, useWsvec: false })),
      await gLoc(bands),
      160 * 5e-7,
    );
    assertClose([bands.input.densityRequired, bands.input.misc.fermiEnergy], [14.000001851851852, 11.873], 1e-12);
  });

  it('needs only the files that DFTTools needs, or the checkpoint in place of the U matrices', async () => {
    const want = (await df.convertWannier90(exampleData('srvo3', 'srvo3'), options)).input;
    for (const gone of [
      ['.win', '.chk.gz', '_hr.dat.gz'],
      ['_u.mat.gz', '_u_dis.mat.gz', '.nnkp.gz', '.wout.gz'],
    ]) {
      const seed = exampleCopy('srvo3');
      for (const ending of gone) rmSync(seed + ending);
      const { input } = await silently(() => df.convertWannier90(seed, options));
      assertClose([input.projMat, input.misc.bandWindow], [want.projMat, want.misc.bandWindow], 1e-9);
    }
  });

  it('finds occupations by their energies, and refuses those of another run', async () => {
    const seed = exampleCopy('srvo3');
    const want = (await df.convertWannier90(seed, options)).input.misc.fermiWeights;
    const text = gunzipSync(readFileSync(`${seed}.nscf.out.gz`)).toString();
    const [head, ...blocks] = text.split(/(?=^ +k =.*bands \(ev\))/m);
    writeFileSync(`${seed}.nscf.out`, head + blocks.reverse().join(''));
    assertClose((await df.convertWannier90(seed, options)).input.misc.fermiWeights, want, 1e-3);
    writeFileSync(`${seed}.nscf.out`, head + blocks.slice(0, 2).join(''));
    await refused(() => df.convertWannier90(seed, options), /none of its 2 k-points has the energies/);
    writeFileSync(`${seed}.nscf.out`, text.replaceAll('occupation numbers', ''));
    await refused(() => df.convertWannier90(seed, options), /verbosity = 'high'/);
    for (const ending of ['.nscf.out', '.nscf.out.gz']) rmSync(seed + ending);
    await refused(() => df.convertWannier90(seed, options), /nscf.out: no such file/);
    assert.equal(
      (await df.convertWannier90(seed, { ...options, density: 1, fermiEnergy: 12 })).input.densityRequired,
      1,
    );
  });

  it("takes both spins' occupations from VASP, and VASP 5's spinors", async () => {
    const run = async (energies, occupations, nonCollinear, more) => {
      const seed = newSeed();
      const [nSpin, nBands] = [energies.length, energies[0].length];
      for (const [spin, own] of (nSpin > 1 ? ['.up', '.dn'] : ['']).entries()) {
        await df.writeEig(`${seed}${own}.eig`, {
          numKpoints: 1,
          numBands: nBands,
          energies: Float64Array.from(energies[spin]),
        });
        await df.writeUMat(`${seed}${own}_u.mat`, {
          kpoints: [[0, 0, 0]],
          numRows: nBands,
          numWann: nBands,
          data: Matrix.identity(nBands).data,
        });
      }
      const flat = {
        energies: Float64Array.from(energies.flat()),
        occupations: Float64Array.from(occupations),
        projections: new Float64Array(2 * nSpin * nBands),
      };
      await df.writeLocproj(path.join(seed, '..', 'LOCPROJ'), {
        nSpin,
        nonCollinear,
        nK: 1,
        nBands,
        fermiEnergy: 1,
        orbitals: [{ ion: 0, label: 's' }],
        ...flat,
      });
      return (await silently(() => df.convertWannier90(seed, { ...options, ...more }))).input;
    };
    const polarised = await run(
      [
        [0, 0.5],
        [0.8, 2],
      ],
      [1, 1, 0.75, 0],
      false,
      { shells: [{ l: 0 }] },
    );
    assertClose(
      [polarised.densityRequired, polarised.misc.fermiWeights, localG(polarised, 0, 1)],
      [2.75, [1, 1, 0.75, 0], [5, 0]],
      1e-12,
    );
    const spinors = await run([[0, 2, 3, 4]], [1, 0, 0, 0], true, {
      shells: [{ l: 0, SO: 1 }],
      reorderOrbitalAndSpinVasp5: true,
    });
    assertClose([spinors.densityRequired, localG(spinors, 0)], [1, Matrix.diagonal([1, -0.5])], 1e-12);
  });
});

describe('downfold convert', () => {
  it('prints a summary, and refuses a wrong option with one message', async () => {
    const [seed, output] = [exampleData('srvo3', 'srvo3'), path.join(scratch(), 'é 1.h5')];
    const done = downfold([
      'convert',
      'wannier90',
      seed,
      '-o',
      output,
      '--rot-mat-type',
      'wannier',
      '--k-mesh',
      '2,3,4',
      '--main-group=coarse',
    ]);
    assert.match(done.stdout, /k-points +24\n/);
    assert.equal((await df.loadDftInput(output, { groupNames: { main: 'coarse' } })).nK, 24);
    const failed = downfold(['convert', 'hk', seed, '--bloch-basis']);
    assert.notEqual(failed.status, 0);
    assert.match(failed.stderr, /convert hk has no option --bloch-basis/);
  });
});
