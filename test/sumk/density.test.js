import assert from 'node:assert/strict';
import { BlockGf, Gf, Matrix, MeshReFreq, SumkDFT } from 'downfold';
import { ruleFrom } from '#src/sumk/quadrature.js';
import { Random } from '#src/support/random.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { exactBandDensity, inputOf, poleSigma, randomHermitian, randomMatrix } from './models.js';

const fermi = (energy, beta) => 1 / (1 + Math.exp(beta * energy));
const both = (g) => new BlockGf({ up_0: g, down_0: g });

/** Bands that are cosines of the given centres and half-widths. */
const chain = (bands, filling, rest) =>
  inputOf({
    nK: 24,
    dims: [1],
    filling,
    hopping: (k) =>
      Matrix.diagonal(bands.map(([centre, width]) => centre + width * Math.cos((Math.PI * (k + 0.5)) / 24))),
    ...rest,
  });

/** Where electrons above `middle` and holes below it balance, by bisection on their logarithms. */
function balance(input, middle, beta) {
  const energies = [];
  for (let k = 0; k < input.nK; k++) for (const band of [0, 1]) energies.push(input.hopping[8 * k + 6 * band]);
  let [low, high] = [middle - 3, middle + 3];
  for (let step = 0; step < 60; step++) {
    const mu = (low + high) / 2;
    const excess = energies.reduce((sum, e) => sum + (e > middle ? fermi(e - mu, beta) : -fermi(mu - e, beta)), 0);
    [low, high] = excess > 0 ? [low, mu] : [mu, high];
  }
  return low;
}

describe('occupations', () => {
  it('the Matsubara rule gives the Fermi function at any temperature', () => {
    for (const beta of [0.1, 5, 40, 1000, 1e5]) {
      const { nodes, weights } = ruleFrom(0, beta);
      for (const energy of [-80, -7, -0.3, 1e-3, 0.05, 2, 25]) {
        const sum = nodes.reduce(
          (s, node, j) => s - ((weights[j] / beta) * energy) / (((node * Math.PI) / beta) ** 2 + energy ** 2),
          0,
        );
        assertClose(0.5 + 2 * sum, fermi(energy, beta), 1e-9, `β = ${beta}, ε = ${energy}`);
      }
    }
  });

  it('agree with exact diagonalisation of the bands and the poles of Σ', async () => {
    const random = new Random(7);
    for (const [beta, nIw, dim, bands] of [
      [10, 150, 3, 3],
      [40, 1025, 2, 5],
      [200, 1500, 5, 8],
      [2, 40, 4, 3],
      [20, 200, 7, 9],
    ]) {
      const input = inputOf({
        nK: 3,
        dims: [dim],
        hopping: () => randomHermitian(random, bands).scale(2),
        projector: dim === 3 || dim === 5 ? undefined : (rows, cols) => randomMatrix(random, rows, cols),
      });
      const sk = await SumkDFT.fromInput(input, { beta, nIw });
      const sigma = poleSigma(random, dim);
      sk.putSigma(both(sigma.on(sk.mesh)));
      sk.setMu(0.4);
      const exact = [0, 1, 2].map((k) => exactBandDensity(input, k, sigma, 0.4, beta));
      const mean = (value) =>
        exact
          .map(value)
          .reduce((a, b) => a.add(b))
          .scale(1 / 3);
      assertClose(await sk.totalDensity(), 2 * mean(({ density }) => density).trace().re, 1e-7, 'total');
      assertClose(
        (await sk.densityMatrix())[0].down_0,
        mean(({ p, density }) => p.mul(density).mul(p.adjoint())),
        1e-7,
        'local',
      );
      assertClose(await sk.bandEnergy(), 2 * mean(({ h, density }) => h.mul(density)).trace().re, 1e-7, 'energy');
      assertClose(
        (await sk.bandDensityMatrices()).up,
        exact.map(({ density }) => density),
        1e-7,
        'bands',
      );
    }
  });

  it('follow every frequency of a noisy Σ', async () => {
    const random = new Random(8);
    const sk = await SumkDFT.fromInput(inputOf({ nK: 6, dims: [2], hopping: () => randomHermitian(random, 3) }), {
      beta: 40,
      nIw: 600,
    });
    const clean = poleSigma(random, 2).on(sk.mesh);
    const measure = async (sigma) => {
      sk.putSigma(both(sigma));
      let sum = 0;
      for (let k = 0; k < 6; k++)
        sum +=
          (await sk.latticeGf(k))
            .get('up')
            .trace()
            .element()
            .re.reduce((a, b) => a + b) /
          3 /
          40;
      return { sum, density: await sk.totalDensity() };
    };
    const reference = await measure(clean);
    for (const size of [1e-3, 1e-2, 0.3]) {
      const noisy = clean.clone();
      for (let n = 0; n < 150; n++) {
        const value = noisy.at(600 + n).add(randomMatrix(random, 2).scale(size));
        noisy.set(600 + n, value).set(599 - n, value.adjoint());
      }
      const { sum, density } = await measure(noisy);
      assertClose(density - reference.density, sum - reference.sum, 3e-7, `noise of ${size} eV`);
    }
  });

  it('warn of a mesh that ends before Σ has settled, and of a Σ that is not physical', async () => {
    const sk = await SumkDFT.fromInput(chain([[0, 1]], 1), { beta: 100, nIw: 12 });
    sk.putSigma(both(poleSigma(new Random(9), 1, [-6, -0.2, 0.4, 5]).on(sk.mesh)));
    assert.match((await withWarnings(() => sk.totalDensity())).warnings[0], /not settled/);
    sk.putSigma(both(Gf.constant(sk.mesh, { re: 0, im: -0.1 })));
    assert.match((await withWarnings(() => sk.totalDensity())).warnings[0], /Σ\(−iω\) differs/);
  });

  it('on the real axis integrate the spectrum, and say how much of it the window holds', async () => {
    const input = inputOf({ nK: 1, dims: [1], hopping: () => Matrix.diagonal([0.3]) });
    const sk = await SumkDFT.fromInput(input, { mesh: new MeshReFreq({ window: [-5, 5], nW: 4001 }) });
    const { result, warnings } = await withWarnings(() => sk.totalDensity({ broadening: 0.1 }));
    assertClose(result, (2 * (Math.atan(5.3 / 0.1) - Math.atan(0.3 / 0.1))) / Math.PI, 1e-5);
    assert.match(warnings[0], /holds 98\.7% of the spectral weight/);
    sk.setMesh(sk.mesh, { beta: 10 });
    assertClose(await sk.totalDensity(), 2 * fermi(0.3, 10), 1e-9);
  });
});

describe('calcMu', () => {
  it('μ far from the first guess (15 eV)', async () => {
    for (const centre of [15, -15]) {
      const sk = await SumkDFT.fromInput(chain([[centre, 1]], 1));
      const { result, warnings } = await withWarnings(() => sk.calcMu());
      assertClose([result, sk.chemicalPotential, sk.muSearch.density], [centre, centre, 1], 1e-6);
      assert.deepEqual([warnings, sk.muSearch.gap], [[], undefined]);
      assert.ok(sk.muSearch.evaluations < 20);
    }
  });

  it('μ in a gap: returns the physical value, and says that it is a gap', async () => {
    for (const [gap, beta] of [
      [3, 40],
      [0.6, 40],
      [0.9, 40],
      [1.1, 40],
      [2, 10],
      [0.5, 400],
    ]) {
      for (const mu of [-4, 0.01, 0.2, 6]) {
        // Unequal widths put the balance off the centre of the gap.
        const input = chain(
          [
            [-gap / 2 - 0.05, 0.05],
            [gap / 2 + 2, 2],
          ],
          2,
        );
        const sk = await SumkDFT.fromInput(input, { beta });
        const { result, warnings } = await withWarnings(() => sk.calcMu({ mu }));
        assertClose(result, balance(input, 0, beta), 1e-4, `gap ${gap}, β ${beta}, from ${mu}`);
        assert.match(warnings[0], /lies in a gap/);
        assert.ok(sk.muSearch.gap[0] < result && result < sk.muSearch.gap[1]);
      }
    }
  });

  it('keeps its digits in a gap where a few carriers in 1e9 are left', async () => {
    for (const gap of [7, 7.5, 8]) {
      const input = chain(
        [
          [-gap / 2 - 0.05, 0.05],
          [gap / 2 + 2, 2],
        ],
        2,
      );
      const sk = await SumkDFT.fromInput(input, { beta: 5, nIw: 80 });
      sk.putSigma([sk.blockStructure.createGf({ mesh: sk.mesh })]);
      assertClose((await withWarnings(() => sk.calcMu())).result, balance(input, 0, 5), 2e-5, `gap ${gap}`);
    }
  });

  it('finds the middle of a gap when the filling is rounded, and of a gap that Σ opens', async () => {
    const rounded = await SumkDFT.fromInput(
      chain(
        [
          [-2, 1],
          [3, 1],
        ],
        2.00001,
      ),
    );
    assertClose((await withWarnings(() => rounded.calcMu())).result, 0.5, 1e-4);
    const opened = await SumkDFT.fromInput(
      chain(
        [
          [0, 0.5],
          [0, 0.5],
        ],
        2,
      ),
    );
    opened.putSigma(both(Gf.constant(opened.mesh, 4)));
    const { result, warnings } = await withWarnings(() => opened.calcMu());
    assertClose(result, 2, 1e-4);
    assert.match(warnings[0], /lies in a gap/);
  });

  it('a filling that cannot be reached: says so at once', async () => {
    for (const filling of [2.5, 2, 0, -1]) {
      const sk = await SumkDFT.fromInput(chain([[0, 1]], 1));
      await assert.rejects(
        sk.calcMu({ filling, onProgress: () => assert.fail('a k-sum was started') }),
        /between 0 and the 2 that the bands hold/,
      );
      assert.equal(sk.chemicalPotential, 0);
    }
  });

  it('reaches the precision for any filling, and repeats to the bit', async () => {
    const random = new Random(10);
    const input = inputOf({ nK: 20, dims: [2], hopping: () => randomHermitian(random, 3) });
    const sk = await SumkDFT.fromInput(input, { beta: 20, nIw: 200, hField: 0.2 });
    sk.putSigma(both(poleSigma(random, 2).on(sk.mesh)));
    for (const filling of [0.01, 0.7, 3, 5.9]) {
      const mu = await sk.calcMu({ mu: 0, filling, precision: 1e-9 });
      assertClose(await sk.totalDensity(), filling, 1e-9);
      assert.equal(await sk.calcMu({ mu: 0, filling, precision: 1e-9 }), mu);
    }
  });
});
