import assert from 'node:assert/strict';
import {
  BlockGf,
  densityDensityMatrix,
  Gf,
  HartreeFockSolver,
  HDFArchive,
  HubbardISolver,
  kanamori,
  kanamoriTensor,
  Matrix,
  MeshImFreq,
  MeshReFreq,
  NdArray,
  orbitalBasis,
  slater,
  slaterIntegrals,
  slaterTensor,
  tensorInteraction,
} from 'downfold';
import { spinOrbitMatrix } from '#src/blocks/orbitals/angular-momentum.js';
import { hartreeFockSelfEnergy } from '#src/impurity/interaction/tensor.js';
import { orbitalsFromNames } from '#src/impurity/orbitals.js';
import { fromBasis } from '#src/linalg/functions.js';
import { Random } from '#src/support/random.js';
import { assertClose, testData } from '#test/helpers/index.js';
import { randomHermitian, randomUnitary } from '#test/helpers/matrices.js';
import { galitskiiMigdalEnergy } from '#src/impurity/dyson.js';
import { exactImpurity, impurityProblem, kanamoriMatrix } from './exact.js';

const reference = (key) => HDFArchive.use(testData('expected', 'atoms.h5'), 'r', (archive) => archive.get(key));
const spins = (n) =>
  orbitalsFromNames([
    ['up', n],
    ['down', n],
  ]);

describe('interactions', () => {
  it('takes a real tensor, as NumPy stores one, and names what else is wrong', () => {
    const complex = kanamori({ U: 4, J: 0.5 }).tensor(spins(2));
    const real = new NdArray(
      complex.shape,
      'float',
      complex.data.filter((_, i) => i % 2 === 0),
    );
    assertClose(densityDensityMatrix(real), Matrix.from(kanamoriMatrix(2, 4, 0.5)), 1e-12);
    assert.throws(() => densityDensityMatrix(new NdArray([2, 2])), /shape \[n, n, n, n\], found \[2, 2\]/);
    assert.throws(() => slater({ F: 5 }), /must be a list/);
    assert.throws(() => slaterTensor([1, 2, 3]), /expected a basis/);
  });

  for (const [shell, l] of [
    ['d', 2],
    ['f', 3],
  ]) {
    it(`gives TRIQS's Slater tensors of the ${shell} shell`, async () => {
      const expected = await reference(shell);
      const integrals = slaterIntegrals(l, 6, 0.8);
      assertClose(integrals, expected.radial_integrals, 1e-9);
      assertClose(
        slaterTensor(integrals, orbitalBasis(l, 'spherical')),
        Array.from(expected.spherical.data).flatMap((x) => [x, 0]),
        1e-9,
      );
      assertClose(slaterTensor(integrals, orbitalBasis(l, 'triqs')), expected.cubic, 1e-9);
      assertClose(slater({ F: integrals }).J, 0.8, 1e-12);
    });
  }

  it("reduces to Kanamori's form in a p shell", () => {
    const [U, J] = [4, 0.5];
    const expected = kanamoriTensor(3, { U: U + (4 * J) / 5, J: (3 * J) / 5 });
    assertClose(slaterTensor(slaterIntegrals(1, U, J), orbitalBasis(1, 'wannier90')), expected, 1e-12);
    assertClose([tensorInteraction(expected).U, tensorInteraction(expected).J], [U, J], 1e-12);
  });

  it('has the density-density parts of the textbook', () => {
    assertClose(
      densityDensityMatrix(kanamori({ U: 4, J: 0.65 }).tensor(spins(3))),
      Matrix.from(kanamoriMatrix(3, 4, 0.65)),
      1e-12,
    );
  });

  it('asks what the orbitals are where Slater needs to know', () => {
    assert.throws(() => slater({ U: 4, J: 1 }).tensor(spins(3)), /not known here/);
    assert.throws(() => slater({ U: 4, J: 1, basis: 'vasp' }).tensor({ ...spins(3), l: 2 }), /not known here/);
    assert.throws(() => orbitalsFromNames([['ud', 6]]), /spinOrder/);
    assert.throws(() => kanamori({ U: 4, j: 1 }), /Did you mean 'J'/);
  });
});

describe('HubbardISolver', () => {
  it("gives TRIQS's G of a d atom", async () => {
    const { G, levels } = await reference('hubbard_i');
    const level = Matrix.from(levels);
    const interaction = slater({ U: 6, J: 0.8, basis: 'triqs' });
    const result = await new HubbardISolver().solve({
      levels: { up: level, down: level },
      delta: G.scale(0),
      interaction,
    });
    for (const name of G.names) for (const g of [result.g, result.atomicG]) assertClose(g.get(name), G.get(name), 1e-9);
  });

  it('follows any rotation of the spin-orbitals, with spin-orbit coupling', async () => {
    const random = new Random(7);
    const mesh = new MeshImFreq({ beta: 3, nIw: 400 });
    const levels = spinOrbitMatrix(orbitalBasis(1, 'triqs', { spin: 'blocked' }), 0.4)
      .add(randomHermitian(random, 6).scale(0.2))
      .sub(Matrix.identity(6).scale(5));
    const t = randomUnitary(random, 6);
    for (const interaction of [kanamori({ U: 3, J: 0.4 }), slater({ U: 3, J: 0.7, basis: 'triqs' })]) {
      const base = { delta: BlockGf.zeros(mesh, { ud: 6 }), interaction };
      const plain = await new HubbardISolver().solve({ ...base, levels: { ud: levels }, spinOrder: 'blocked' });
      const orbitals = { ...spins(3), coefficients: t.conj() };
      const turned = await new HubbardISolver().solve({ ...base, levels: { ud: fromBasis(levels, t) }, orbitals });
      assertClose(turned.sigma.get('ud'), plain.sigma.get('ud').rotate(t), 1e-9);
      assertClose(plain.atomicDensity.ud, plain.g.density().ud, 1e-8);
      assertClose(galitskiiMigdalEnergy(plain.g, plain.sigma), plain.interactionEnergy, 1e-7);
      const hartree = hartreeFockSelfEnergy(interaction.tensor(spins(3)), plain.atomicDensity.ud);
      assertClose(
        plain.sigma
          .get('ud')
          .at(0)
          .add(plain.sigma.get('ud').at(mesh.size - 1))
          .scale(0.5),
        hartree,
        1e-4,
      );
    }
  });

  it('gives U²/4z on the real axis at half filling', async () => {
    const realMesh = new MeshReFreq({ window: [-4, 4], nW: 41 });
    const level = Matrix.from([[-1.5]]);
    const { sigmaReal } = await new HubbardISolver({ realMesh, broadening: 0.1 }).solve({
      levels: { up: level, down: level },
      delta: BlockGf.zeros(new MeshImFreq({ beta: 10, nIw: 100 }), { up: 1, down: 1 }),
      interaction: kanamori({ U: 3 }),
    });
    assertClose(sigmaReal.get('up'), Gf.omega(realMesh, 1, { broadening: 0.1 }).inverse().scale(2.25).add(1.5), 1e-10);
  });

  it("obeys Hund's rules in an f shell: two electrons form ³H₄", async () => {
    const basis = orbitalBasis(3, 'spherical', { spin: 'blocked' });
    const spinOrbit = spinOrbitMatrix(basis, 1);
    const { atomicDensity } = await new HubbardISolver().solve({
      levels: { ud: spinOrbit.scale(0.001).sub(Matrix.identity(14).scale(7)) },
      delta: BlockGf.zeros(new MeshImFreq({ beta: 10_000, nIw: 2 }), { ud: 14 }),
      interaction: slater({ U: 6, J: 0.8, basis: 'spherical' }),
      spinOrder: 'blocked',
    });
    assertClose(atomicDensity.ud.trace().re, 2, 1e-10);
    // Σ l·s = [J(J + 1) − L(L + 1) − S(S + 1)]/(4S) in the limit of weak coupling.
    assertClose(spinOrbit.mul(atomicDensity.ud).trace().re, (20 - 30 - 2) / 4, 0.02);
  });
});

describe('HartreeFockSolver', () => {
  const mesh = new MeshImFreq({ beta: 10, nIw: 500 });

  it('is exact to first order in the interaction', async () => {
    const flavours = [-0.2, 0.1, -0.3, 0.2].map((level) => ({ level, bath: [[0.3, 0.6]] }));
    const exact = exactImpurity(flavours, kanamoriMatrix(2, 0.01, 0.002), mesh.beta);
    const result = await new HartreeFockSolver().solve({
      ...impurityProblem(flavours, mesh),
      interaction: kanamori({ U: 0.01, J: 0.002 }),
    });
    assertClose([...result.density.up.diag(), ...result.density.down.diag()], exact.pairs.diag(), 2e-5);
  });

  it('turns a local moment along a weak field, not against it', async () => {
    const coarse = new MeshImFreq({ beta: 10, nIw: 50 });
    const bath = Gf.omega(coarse).sub(0.3).inverse().scale(0.1);
    const { density } = await new HartreeFockSolver().solve({
      levels: { up: Matrix.from([[-0.501]]), down: Matrix.from([[-0.499]]) },
      delta: new BlockGf({ up: bath, down: bath }),
      interaction: kanamori({ U: 1 }),
    });
    assert.ok(density.up.re(0, 0) - density.down.re(0, 0) > 0.5);
  });

  it('refuses a hybridisation of the wrong sign or with half its frequencies, and reads spins before a digit', async () => {
    const bath = Gf.omega(mesh).sub(0.3).inverse();
    const level = Matrix.from([[-0.5]]);
    const solve = (g) =>
      new HartreeFockSolver().solve({
        levels: { up0: level, dn0: level },
        delta: new BlockGf({ up0: g, dn0: g }),
        interaction: kanamori({ U: 1 }),
      });
    assertClose((await solve(bath.scale(0))).density.dn0.re(0, 0), 0.5, 1e-8);
    await assert.rejects(solve(bath.scale(-1)), /block 'up0' is not causal/);
    bath.data.fill(0, 0, 2 * mesh.nIw);
    await assert.rejects(solve(bath), /must obey Δ\(−iω\)/);
  });

  it("converges at large U, and keeps Fock's off-diagonal terms", async () => {
    const t = randomUnitary(new Random(2), 2);
    const { levels, delta } = impurityProblem(
      [-7, -4, -7, -4].map((level) => ({ level, bath: [[0.3, 0.6]] })),
      mesh,
    );
    const interaction = kanamori({ U: 6, J: 0.8 });
    const plain = await new HartreeFockSolver().solve({ levels, delta, interaction });
    const turned = await new HartreeFockSolver().solve({
      levels: { up: fromBasis(levels.up, t), down: fromBasis(levels.down, t) },
      delta: delta.rotate(t),
      interaction,
      orbitals: { ...spins(2), coefficients: Matrix.identity(2).kron(t.conj()) },
    });
    assert.ok(plain.converged && turned.converged);
    assertClose(turned.sigma.get('up'), plain.sigma.get('up').rotate(t), 1e-7);
    assertClose(turned.interactionEnergy, plain.interactionEnergy, 1e-7);
  });
});
