import assert from 'node:assert/strict';
import { Gf, Matrix, MeshImFreq } from 'downfold';
import { Random } from '#src/support/random.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { randomModel } from './models.js';

function noisy(g, size) {
  const random = new Random(3);
  return new Gf(
    g.mesh,
    g.rows,
    g.cols,
    g.data.map((value) => value + size * random.normal()),
  );
}

describe('tails and densities', () => {
  for (const [beta, nIw, width, tolerance] of [
    [40, 1025, 10, 1e-11],
    [10, 150, 30, 1e-8],
    [40, 100, 10, 1e-6],
    [1, 30, 0.1, 1e-12],
  ]) {
    it(`the density of a spectrum within ±${width} eV from ${nIw} frequencies at β = ${beta} is right to ${tolerance}`, async () => {
      const mesh = new MeshImFreq({ beta, nIw });
      const { warnings } = await withWarnings(() => {
        for (let seed = 0; seed < 8; seed++) {
          const model = randomModel(seed, { width });
          assertClose(model.on(mesh).density(), model.density(mesh), tolerance);
          assertClose(model.on(mesh).scale(0.3).density(), model.density(mesh).scale(0.3), tolerance);
        }
      });
      assert.deepEqual(warnings, []);
    });
  }

  it('fits one window at two temperatures whose end frequencies coincide', () => {
    for (const beta of [10, 30]) {
      const g = Gf.omega(new MeshImFreq({ beta, nIw: 400 }))
        .sub(1.5)
        .inverse();
      const { moments } = g.fitTail({ window: [9, 52], order: 3 });
      assertClose(
        moments.map((moment) => moment.re(0, 0)),
        [0, 1, 1.5, 2.25],
        1e-9,
      );
    }
  });

  const mesh = new MeshImFreq({ beta: 20, nIw: 500 });
  const model = randomModel(1);
  const hartree = Matrix.from([
    [2, { re: 0, im: 1 }],
    [{ re: 0, im: -1 }, 3],
  ]);
  const sigma = model.on(mesh).add(hartree);

  it('finds the moments, and keeps those that are given', () => {
    const { moments } = sigma.fitTail();
    assertClose(moments[0], hartree, 1e-12);
    [1e-10, 1e-9, 1e-7, 1e-5].forEach((tolerance, i) => assertClose(moments[i + 1], model.moment(i + 1), tolerance));
    const given = sigma.fitTail({ knownMoments: [hartree, 1, model.moment(2)], window: [30, 100], order: 3 }).moments;
    assertClose(given.slice(0, 3), [hartree, Matrix.identity(2), model.moment(2)], 0);
    assertClose(given[3], model.moment(3), 1e-7);
  });

  it('measures noise, states errors that cover it, and replaces a noisy tail', () => {
    const measured = noisy(sigma, 1e-4);
    const { moments, errors, residual } = measured.fitTail();
    assertClose(residual, 1e-4 * Math.SQRT2, 2e-5);
    for (const k of [1, 2]) assertClose(moments[k], model.moment(k), 4 * errors[k]);
    assert.ok(errors[1] < 2e-3);
    const smooth = measured.replaceTail({ window: [10, 60], knownMoments: [hartree, 1] });
    assertClose(smooth.at(999), sigma.at(999), 5e-6);
    assertClose(smooth.at(500), measured.at(500), 0);
    assertClose(noisy(model.on(mesh), 1e-5).density(), model.density(mesh), 1e-4);
  });

  it('warns of a mesh that is too short, and of a constant', async () => {
    const short = randomModel(2, { width: 30, count: 30 }).on(new MeshImFreq({ beta: 40, nIw: 30 }));
    assert.match((await withWarnings(() => short.density())).warnings.join(), /uncertain by about/);
    const { result, warnings } = await withWarnings(() => sigma.density());
    assert.match(warnings.join(), /tends to a constant/);
    assertClose(result, model.density(mesh), 1e-9);
    assert.throws(() => new Gf(new MeshImFreq({ beta: 1, nIw: 2 }), 1).density(), /3 or more/);
    assert.throws(() => new Gf(mesh, 1, 1, new Float64Array(2000).fill(NaN)).density(), /not finite/);
  });

  it('gives zero for zero', () => {
    assertClose(new Gf(mesh, 2).density(), Matrix.zeros(2), 0);
  });
});
