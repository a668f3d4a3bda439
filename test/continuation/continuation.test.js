import assert from 'node:assert/strict';
import { BlockGf, Gf, Matrix, maxEnt, MeshImFreq, MeshImTime, MeshReFreq, pade } from 'downfold';
import { Random } from '#src/support/random.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { randomHermitian, randomUnitary } from '#test/helpers/matrices.js';
import { poleSum } from '../impurity/exact.js';

const matsubara = new MeshImFreq({ beta: 40, nIw: 400 });
const real = new MeshReFreq({ window: [-8, 8], nW: 801 });

/** Peaks as [weight, centre, width]. */
const gaussians = (peaks) => (x) =>
  peaks.reduce(
    (sum, [w, c, s]) => sum + (w * Math.exp(-((x - c) ** 2) / (2 * s * s))) / (s * Math.sqrt(2 * Math.PI)),
    0,
  );

function fromSpectrum(spectrum) {
  const poles = Array.from(real.values, (x) => [x, spectrum(x) * real.delta]);
  return Gf.fromFunction(matsubara, ({ im }) => poleSum(poles, im));
}

function noisy(g, size, seed) {
  const random = new Random(seed);
  return new Gf(
    g.mesh,
    g.rows,
    g.cols,
    g.data.map((value) => value + size * random.normal()),
  );
}

/** ∫ |A − expected| dω */
const distance = (g, expected) =>
  g.element().im.reduce((sum, im, i) => sum + Math.abs(-im / Math.PI - expected(real.values[i])) * real.delta, 0);

const METAL = gaussians([
  [0.3, -2, 0.6],
  [0.3, 0, 0.25],
  [0.4, 2.5, 0.8],
]);
const INSULATOR = gaussians([
  [0.6, -2.2, 0.6],
  [0.4, 1.8, 0.5],
]);

describe('maxEnt', () => {
  for (const [name, spectrum] of Object.entries({ metal: METAL, insulator: INSULATOR })) {
    it(`recovers the spectrum of a ${name} from noisy data, and better with less noise`, async () => {
      const exact = fromSpectrum(spectrum);
      for (const seed of [1, 2]) {
        const fit = async (error) => (await maxEnt(noisy(exact, error, seed), { mesh: real, error })).real;
        const [rough, fine] = [await fit(1e-3), await fit(1e-5)];
        assert.ok(
          distance(rough, spectrum) < 0.3 && distance(fine, spectrum) < 0.1,
          `${distance(rough, spectrum)}, ${distance(fine, spectrum)}`,
        );
        assertClose(-fine.get(400).im / Math.PI, spectrum(0), 0.02);
        assertClose(
          distance(fine, () => 0),
          1,
          2e-3,
        );
      }
    });
  }

  it('does not force the weight 1 on a G that has another', async () => {
    const exact = fromSpectrum(METAL);
    for (const [weight, error] of [
      [0.97, undefined],
      [3, 1e-5],
    ]) {
      const { result, warnings } = await withWarnings(() =>
        maxEnt(noisy(exact.scale(weight), 1e-5, 1), { mesh: real, error }),
      );
      assert.deepEqual(warnings, []);
      assertClose(distance(result.real.scale(1 / weight), METAL), 0, 0.1);
    }
  });

  it('does not overfit when the errors are understated or not given', async () => {
    const data = noisy(fromSpectrum(METAL), 1e-4, 3);
    const understated = await withWarnings(() => maxEnt(data, { mesh: real, error: 1e-5 }));
    assert.match(understated.warnings.join(), /errors are too small/);
    for (const result of [understated.result, await maxEnt(data, { mesh: real })])
      assert.ok(distance(result.real, METAL) < 0.2);
  });

  it('takes G(τ)', async () => {
    const data = noisy(fromSpectrum(INSULATOR).toMesh(new MeshImTime({ beta: 40, nTau: 401 })), 1e-4, 4);
    assert.ok(distance((await maxEnt(data, { mesh: real, error: 1e-4 })).real, INSULATOR) < 0.2);
  });

  it('continues Σ with its constant and its real part', async () => {
    const sigma = noisy(fromSpectrum(INSULATOR).scale(3).add(7), 1e-5, 5);
    const result = await maxEnt(new BlockGf({ up: sigma }), { mesh: real, error: 1e-5, selfEnergy: true });
    const g = result.real.get('up');
    assert.ok(distance(g, (x) => 3 * INSULATOR(x)) < 0.3);
    for (const point of [400, 0, 800]) {
      const omega = real.values[point];
      const principal = Array.from(real.values).reduce(
        (sum, x) => sum + (3 * INSULATOR(x + 0.01) * real.delta) / (omega - x - 0.01),
        7,
      );
      assertClose(g.get(point).re, principal, 0.01);
    }
    assertClose(
      (await maxEnt(Gf.constant(matsubara, 2), { mesh: real, selfEnergy: true })).real,
      Gf.constant(real, 2),
      1e-12,
    );
    assert.match((await withWarnings(() => maxEnt(sigma, { mesh: real }))).warnings.join(), /needs selfEnergy: true/);
  });

  it('continues off-diagonal elements', async () => {
    const u = randomUnitary(new Random(6), 2);
    const spectra = [gaussians([[1, -1, 1]]), gaussians([[1, 1, 1.2]])];
    const parts = spectra.map(fromSpectrum);
    const g = Gf.fromFunction(matsubara, (_, point) => Matrix.diagonal(parts.map((part) => part.get(point)))).rotate(u);
    const back = (await withWarnings(() => maxEnt(g, { mesh: real }))).result.real.rotate(u.adjoint());
    spectra.forEach((spectrum, a) => assert.ok(distance(back.select([a]), spectrum) < 0.05));
    assert.ok(back.select([0], [1]).maxAbs() < 0.03);
  });
});

describe('pade', () => {
  it('is exact for a few poles, in every element', () => {
    const h = randomHermitian(new Random(1), 4);
    const resolvent = (mesh, broadening) => Gf.omega(mesh, 4, { broadening }).sub(h).inverse().select([0, 1]).add(1.5);
    assertClose(pade(resolvent(matsubara, 0), { mesh: real, broadening: 0.1 }), resolvent(real, 0.1), 1e-7);
  });

  it('gives a smooth spectrum near ω = 0, also with noise', async () => {
    const exact = fromSpectrum(METAL);
    for (const [data, options, tolerance] of [
      [exact, {}, 1e-4],
      [noisy(exact, 1e-6, 2), { error: 1e-6 }, 1e-2],
    ]) {
      const { result } = await withWarnings(() => pade(data, { mesh: real, ...options }));
      assertClose(-result.get(400).im / Math.PI, METAL(0), tolerance);
    }
  });

  it('asks for a broadening where a pole lies on the mesh', () => {
    const mesh = new MeshReFreq({ window: [-10, 10], nW: 401 });
    const g = Gf.omega(new MeshImFreq({ beta: 10, nIw: 100 })).inverse();
    assert.throws(() => pade(g, { mesh }), /a pole lies on a point of the real mesh/);
  });

  it('says when noise has spoilt it', async () => {
    const { warnings } = await withWarnings(() => pade(noisy(fromSpectrum(METAL), 1e-3, 1), { mesh: real }));
    assert.match(warnings.join(), /seem to be noisy/);
  });
});

describe('the errors of a continuation', () => {
  it('must be finite, since a NaN would let a spectrum of zero pass as a fit', async () => {
    const g = Gf.omega(matsubara).inverse();
    const options = { mesh: real, error: g.map(() => Matrix.diagonal([NaN])) };
    assert.throws(() => pade(g, options), /no NaN/);
    await assert.rejects(maxEnt(g, options), /no NaN/);
  });
});
