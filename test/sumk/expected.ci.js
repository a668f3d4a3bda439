import assert from 'node:assert/strict';
import { HDFArchive, Matrix, SumkDFT } from 'downfold';
import { hoppingAt, projectorAt } from '#src/converters/k-point-data.js';
import { eigh } from '#src/linalg/eigh.js';
import { Lattice } from '#src/sumk/lattice.js';
import { Random } from '#src/support/random.js';
import { assertClose, shared, withWarnings } from '#test/helpers/index.js';
import { randomUnitary } from './models.js';

const CASES = [
  'srvo3',
  'srvo3-bloch',
  'srvo3-soc',
  'srvo3-wien2k',
  'nio',
  'nio-vasp',
  'lavo3',
  'lunio3-vasp',
  'sriro3-wien2k-soc',
  'elk-three-sites',
];

const read = (path, key) => HDFArchive.use(path, 'r', (archive) => archive.get(key));

/** Compares lists of BlockGf, or of records of matrices, which the archive may hold as real arrays. */
function assertShellsClose(actual, expected, tolerance, what) {
  assert.equal(actual.length, expected.length, what);
  expected.forEach((shell, index) => {
    const [got, want] = [actual[index].blocks ?? actual[index], shell.blocks ?? shell];
    assert.deepEqual(Object.keys(got).sort(), Object.keys(want).sort(), what);
    for (const [name, value] of Object.entries(want)) {
      const numbers = value.dtype === 'float' ? Array.from(value.data).flatMap((re) => [re, 0]) : value;
      assertClose(got[name], numbers, tolerance, `${what}, shell ${index}, block ${name}`);
    }
  });
}

/** The electrons in the first shell of an unpolarised archive, from its bands and the Fermi function. */
function fermiOccupation({ input, beta }, mu) {
  return input.bzWeights.reduce((sum, weight, k) => {
    const { values, vectors } = eigh(hoppingAt(input, k, 0));
    const roots = Matrix.diagonal(values.map((energy) => (1 + Math.exp(beta * (energy - mu))) ** -0.5));
    return sum + 2 * weight * projectorAt(input, k, 0, 0, input.corrShells[0].dim).mul(vectors).mul(roots).norm() ** 2;
  }, 0);
}

describe('SumkDFT against DFTTools', () => {
  for (const name of CASES) {
    describe(name, () => {
      let input, expected, sk;

      beforeEach(async () => {
        const file = shared('data', 'expected', 'sumk', `${name}.h5`);
        input ??= await read(file, 'input');
        expected ??= await read(file, 'expected');
        sk ??= await SumkDFT.open(shared('data', input.archive), {
          beta: input.beta,
          nIw: input.n_iw,
          hField: input.h_field,
        });
        sk.setMesh(input.Sigma[0].mesh);
        sk.setMu(input.mu);
        sk.setDc(input.dc_imp);
        // The cases' Σ has no symmetry, which a reduced mesh remarks on.
        await withWarnings(() => sk.putSigma(input.Sigma));
      });

      it('gives G_loc on both axes, and the levels', async () => {
        assertShellsClose(await sk.extractGLoc(), expected.G_loc, 1e-9, 'G_loc');
        assertShellsClose(await sk.effAtomicLevels(), expected.eff_atomic_levels, 1e-9, 'levels');
        sk.setMesh(input.Sigma_w[0].mesh);
        sk.putSigma(input.Sigma_w);
        assertShellsClose(await sk.extractGLoc({ broadening: input.broadening }), expected.G_loc_w, 1e-9, 'G_loc_w');
      });

      it('gives the densities and μ, with no warning', async () => {
        const { warnings } = await withWarnings(async () => {
          assertClose(await sk.totalDensity(), expected.total_density, 1e-5, 'total density');
          assertClose(await sk.totalDensity({ withSigma: false }), expected.total_density_no_sigma, 1e-5, 'without Σ');
          assertShellsClose(await sk.densityMatrix(), expected.density, 1e-5, 'density');
          const ofGLoc = (await sk.extractGLoc()).map((g) => g.density());
          assertShellsClose(ofGLoc, expected.density, 1e-5, 'density of G_loc');
          assertClose(await sk.calcMu(), expected.mu, 1e-4, 'μ');
        });
        assert.deepEqual(warnings, []);
      });

      it('gives the double counting', () => {
        for (const formula of ['FLL', 'Held', 'AMF']) {
          expected.density.forEach((density, ish) => sk.calcDc(density, { ish, U: 4, J: 0.65, formula }));
          assertShellsClose(sk.dcImp, expected[`dc_${formula}`].dc_imp, 1e-9, formula);
          assertClose(sk.dcEnerg, expected[`dc_${formula}`].dc_energ, 1e-9, `${formula} energy`);
        }
      });
    });
  }

  it("makes SrIrO3's two sites equal in any basis, with each operation that can give the second its frame", async () => {
    const { input } = await SumkDFT.open(shared('data/public/dft-tools/SrIrO3_rot.h5'));
    const { mat, timeInv } = input.symmcorr;
    const reversing = mat.filter((_, g) => timeInv[g]);
    assert.equal(reversing.length, 8);
    const basis = randomUnitary(new Random(1), 10);
    for (const [operation] of reversing) {
      const sk = await SumkDFT.fromInput({ ...input, rotMat: [basis, operation.mul(basis.conj())] });
      const [first, second] = await sk.densityMatrix({ transformToSolverBlocks: false });
      assertClose(second.ud, first.ud, 1e-6);
    }
  });

  it("finds time reversal in Wien2k's archive, with spin or without, where the group lacks the inversion", async () => {
    const { input } = await SumkDFT.open(shared('data/public/dft-tools/SrVO3.ref.h5'));
    const { perm, mat, matTinv } = input.symmcorr;
    // SrVO3 does have the inversion, so G at each single k is even under time reversal, off its diagonal too.
    const symmcorr = { ...input.symmcorr, perm: [perm[0]], timeInv: [false], mat: [[Matrix.identity(mat[0][0].rows)]] };
    const plain = await SumkDFT.fromInput({ ...input, symmOp: false });
    const [expected] = await plain.effAtomicLevels();
    const [{ up: reversed }] = await (await SumkDFT.fromInput({ ...input, symmcorr })).effAtomicLevels();
    assertClose(reversed, expected.up, 1e-6);
    assert.ok(expected.up.sub(expected.up.transpose()).maxAbs() > 1e-3);
    const spinful = new Lattice({ ...input, SP: 1, symmcorr });
    const [, { matrix }] = spinful.operations;
    assertClose(matrix, matTinv[0], 1e-6);
  });

  it('reproduces srvo3_Gloc.ref.h5', async () => {
    const sk = await SumkDFT.open(shared('data/public/dft-tools/SrVO3.ref.h5'), { useDftBlocks: true });
    sk.putSigma([sk.blockStructure.createGf({ mesh: sk.mesh })]);
    const expected = await read(shared('data/public/dft-tools/srvo3_Gloc.ref.h5'), 'Gloc');
    assertShellsClose(await sk.extractGLoc(), [expected], 1e-6, 'G_loc');
  });

  for (const [file, mu] of [
    ['SrVO3.ref.h5', 0],
    ['NiO.ref.h5', 13.9],
  ]) {
    it(`reproduces the double-counting benchmarks of ${file}`, async () => {
      const path = shared('data/public/dft-tools', file);
      const sk = await SumkDFT.open(path);
      const [density] = await sk.densityMatrix({ mu });
      const electrons = density.up_0.trace().re + density.down_0.trace().re;
      if (!sk.input.symmOp) assertClose(electrons, fermiOccupation(sk, mu), 1e-9, 'the exact occupation');
      // The benchmarks carry the error of DFTTools' frequency sum: 7e-6 electrons for NiO, which U turns into 3e-5 eV.
      // So their own occupation is recovered from one value, and the other five must follow from it.
      const theirs = ((await read(path, 'DC_FLL_benchmark')).dc_imp.data[0] + (5 - 0.3) / 2) / (5 - 0.3 / 2);
      assertClose(electrons, theirs, 1e-5, 'the occupation');
      const scaled = { up_0: density.up_0.scale(theirs / electrons), down_0: density.down_0.scale(theirs / electrons) };
      for (const formula of ['FLL', 'Held', 'AMF']) {
        const { dc_imp: potential, dc_energ: energies } = await read(path, `DC_${formula}_benchmark`);
        sk.calcDc(scaled, { U: 5, J: 0.3, formula });
        assertShellsClose([{ up: sk.dcImp[0].up }], [{ up: potential }], 1e-9, formula);
        assertClose(sk.dcEnerg, energies, 1e-9, `${formula} energy`);
      }
    });
  }
});
