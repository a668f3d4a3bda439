import assert from 'node:assert/strict';
import { BlockGf, Gf, Matrix, MeshImFreq, MeshImTime, MeshLegendre, MeshReFreq } from 'downfold';
import { assertClose } from '#test/helpers/index.js';
import { randomModel } from './models.js';

const mesh = new MeshImFreq({ beta: 10, nIw: 40 });
const h = Matrix.from([
  [0.3, { re: 0, im: -0.4 }],
  [{ re: 0, im: 0.4 }, 0.3],
]);
const u = Matrix.from([
  [1, { re: 0, im: -1 }],
  [1, { re: 0, im: 1 }],
]).scale(Math.SQRT1_2);

describe('meshes', () => {
  it('order their points as TRIQS does', () => {
    assertClose(new MeshImFreq({ beta: Math.PI, nIw: 2 }).values, [-3, -1, 1, 3], 1e-15);
    assertClose(new MeshImFreq({ beta: Math.PI, nIw: 2, statistic: 'Boson' }).values, [-2, 0, 2], 1e-15);
    assertClose(new MeshReFreq({ window: [-1, 2], nW: 4 }).values, [-1, 0, 1, 2], 0);
    assertClose(new MeshImTime({ beta: 2, nTau: 3 }).values, [0, 1, 2], 0);
    assert.equal(mesh.indexOf(0), 40);
  });

  it('refuse bad parameters', () => {
    assert.throws(() => new MeshImFreq({ beta: -1 }), /beta must be above zero/);
    assert.throws(() => new MeshImFreq({ beta: 1, n_iw: 3 }), /Did you mean 'nIw'/);
    assert.throws(() => new MeshReFreq({ window: [1, -1], nW: 5 }), /lowest, highest/);
  });
});

describe('Gf', () => {
  const g = Gf.omega(mesh, 2).sub(h).inverse();

  it('gives the resolvent, which the eigenvectors make diagonal', () => {
    const levels = Gf.omega(mesh, 2)
      .sub(Matrix.diagonal([0.7, -0.1]))
      .inverse();
    assertClose(g.rotate(u), levels, 1e-14);
    assertClose(
      g.density(),
      u
        .adjoint()
        .mul(Matrix.diagonal([0.7, -0.1].map((e) => 1 / (1 + Math.exp(10 * e)))))
        .mul(u),
      1e-10,
    );
  });

  it("obeys Dyson's equation", () => {
    for (let seed = 0; seed < 5; seed++) {
      const sigma = randomModel(seed).on(mesh).add(1.5);
      const full = g.inverse().sub(sigma).inverse();
      assertClose(full, g.add(g.mul(sigma).mul(full)), 1e-12);
    }
  });

  it('integrates a real-axis spectrum', () => {
    const real = new MeshReFreq({ window: [-3, 3], nW: 6001 });
    const peaks = Gf.omega(real, 2, { broadening: 0.1 }).sub(h).inverse();
    const filled = (e) => (Math.atan((3 + e) / 0.1) - Math.atan(e / 0.1)) / Math.PI;
    assertClose(u.mul(peaks.density()).mul(u.adjoint()), Matrix.diagonal([0.7, -0.1].map(filled)), 1e-5);
    const flat = Gf.constant(real, { re: 0, im: -Math.PI });
    assertClose(flat.totalDensity({ beta: 1 }), Math.log((1 + Math.exp(3)) / (1 + Math.exp(-3))), 1e-12);
    const coarse = new MeshReFreq({ window: [-1, 1], nW: 8 });
    assertClose(Gf.omega(real).toMesh(coarse), Gf.omega(coarse), 1e-12);
  });

  it('refuses other meshes, other shapes, and operations that mean nothing', () => {
    assert.throws(() => g.add(new Gf(new MeshImFreq({ beta: 11, nIw: 40 }), 2)), /meshes differ.*beta: 10.*beta: 11/);
    assert.throws(() => g.add(new Gf(mesh, 3)), /2×2 and 3×3/);
    assert.throws(() => new Gf(mesh, 2).inverse(), /no inverse at point 0/);
    assert.throws(() => new Gf(new MeshLegendre({ beta: 1, nL: 3 }), 1).inverse(), /cannot be inverted/);
    assert.throws(() => g.toMesh(new MeshImTime({ beta: 9, nTau: 5 })), /one beta/);
    assert.throws(() => g.toMesh(new MeshReFreq({ window: [0, 1], nW: 5 })), /analytic continuation/);
  });
});

describe('BlockGf', () => {
  it('takes one Gf for all blocks, and conjugates each', () => {
    const g = BlockGf.zeros(mesh, { up: 2, down: 2 }).add(Gf.omega(mesh, 2)).sub(h);
    const point = mesh.indexOf(0);
    assertClose(
      [g.get('down').get(point, 1), g.adjoint().get('down').get(point, 1)],
      [-0.3, Math.PI / 10, -0.3, -Math.PI / 10],
      1e-15,
    );
    assertClose(
      [g.conj(), g.adjoint()].map((own) => own.get('up').get(point, 0, 1).im),
      [-0.4, 0.4],
      0,
    );
  });

  it('works block by block, matching blocks by name', () => {
    const g = new BlockGf({ up: Gf.omega(mesh), down: Gf.omega(mesh) }).sub({ down: 0.1, up: -0.2 }).inverse();
    const { up, down } = g.density();
    assertClose([up.re(0, 0), down.re(0, 0)], [1 / (1 + Math.exp(-2)), 1 / (1 + Math.exp(1))], 1e-10);
    assert.equal(g.sub(new BlockGf([...g].reverse())).maxAbs(), 0);
    assert.throws(() => g.add({ up: 1 }), /blocks differ/);
    assert.throws(() => g.get('dn'), /blocks are up, down/);
  });
});
