import assert from 'node:assert/strict';
import { Gf, Matrix, MeshReFreq, offDiagonalWeight, orbitalBasis, TransBasis } from 'downfold';
import { formatAngularBasis } from '#src/formats/wien2k/angular-basis.js';
import { fromBasis, randomMatrix, unitaryDeviation } from '#src/linalg/functions.js';
import { Random } from '#src/support/random.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { randomUnitary } from '#test/helpers/matrices.js';
import { randomBands, spinOrbitShell, sumkOf, weaklyCoupled } from './models.js';

const inSumk = { transformToSolverBlocks: false };
const orbitalsOf = (sk, ish = 0) => sk.blockStructure.solverBlocks[ish].map(({ orbitals }) => orbitals.join());

function shuffled(random, count) {
  const order = [...Array(count).keys()];
  for (let i = count - 1; i > 0; i--) {
    const j = random.integer(i + 1);
    [order[i], order[j]] = [order[j], order[i]];
  }
  return order;
}

/** Blocks A, a rotated A, a rotated and conjugated A, and two that are unrelated, on shuffled orbitals. */
async function hiddenBlocks(random, size, options) {
  const [a, other, single] = [size, size, 1].map((n) => randomBands(random, n));
  const [u, v] = [randomUnitary(random, size), randomUnitary(random, size)];
  const order = shuffled(random, 4 * size + 1);
  const hoppings = a.map((h, k) =>
    Matrix.blockDiagonal([h, fromBasis(h, u), fromBasis(h.conj(), v), other[k], single[k]]).select(order),
  );
  const blocks = [0, 1, 2, 3, 4].map((b) =>
    order.flatMap((source, i) => (Math.floor(source / size) === b ? [i] : [])).join(),
  );
  const padded = hoppings.map((h, k) => Matrix.blockDiagonal([h, Matrix.diagonal([k / 3])]));
  return { sk: await sumkOf(padded, { SO: 1, l: 3, ...options }), blocks: [...blocks, String(4 * size + 1)] };
}

describe('the analysis of blocks', () => {
  for (const [axis, options] of [
    ['Matsubara', {}],
    ['real', { mesh: new MeshReFreq({ window: [-3, 3], nW: 60 }) }],
  ]) {
    it(`recovers hidden blocks and degeneracies under random unitaries, on the ${axis} axis`, async () => {
      const random = new Random(11);
      for (let trial = 0; trial < 6; trial++) {
        const { sk, blocks } = await hiddenBlocks(random, 1 + (trial % 3), options);
        const [g] = sk.analyseBlockStructureFromGf(await sk.extractGLoc(inSumk), { threshold: 1e-7 });
        assert.deepEqual(orbitalsOf(sk).sort(), blocks.toSorted());
        const nameOf = (orbitals) => `ud_${orbitalsOf(sk).indexOf(orbitals)}`;
        assert.deepEqual(
          sk.blockStructure.degShells[0].map((group) => Object.keys(group).sort()),
          [blocks.slice(0, 3).map(nameOf).sort()],
        );
        assertClose(sk.symmDegGf(g.clone()).sub(g).maxAbs(), 0, 1e-7);
        const noisy = g.map((part) =>
          part.add(Gf.fromFunction(g.mesh, () => randomMatrix(random, part.rows).scale(0.01))),
        );
        const averaged = sk.symmDegGf(noisy.clone());
        const error = (h) =>
          new Matrix(1, h.get(nameOf(blocks[2])).data.length / 2, h.sub(g).get(nameOf(blocks[2])).data).norm();
        assertClose(error(averaged) / error(noisy), 1 / Math.sqrt(3), 0.1, 'the noise of a mean of three');
      }
    });
  }

  it('relates blocks that have a symmetry of their own, through noise', async () => {
    const random = new Random(12);
    const [u, v] = [randomUnitary(random, 4), randomUnitary(random, 4)];
    const hoppings = randomBands(random, 2).map((h) => {
      const twice = Matrix.identity(2).kron(h);
      return Matrix.blockDiagonal([
        fromBasis(twice, u),
        fromBasis(twice, v).add(randomBands(random, 4)[0].scale(1e-7)),
      ]);
    });
    const sk = await sumkOf(hoppings, { SO: 1, l: 3 });
    const [g] = sk.analyseBlockStructureFromGf(await sk.extractGLoc());
    assert.deepEqual(sk.blockStructure.degShells[0].map(Object.keys), [['ud_0', 'ud_1']]);
    assertClose(sk.symmDegGf(g.clone()).sub(g).maxAbs(), 0, 1e-6);
  });

  it('does not call full orbitals degenerate if their levels differ', async () => {
    const sk = await sumkOf([Matrix.diagonal([-5, -6, -6])]);
    await sk.analyseBlockStructure();
    assert.deepEqual(sk.blockStructure.degShells, [
      [
        ['up_0', 'down_0'],
        ['up_1', 'up_2', 'down_1', 'down_2'],
      ],
    ]);
  });

  it('Analysing the block structure twice', async () => {
    const sk = await weaklyCoupled();
    const first = (await sk.analyseBlockStructure()).copy();
    assert.deepEqual(orbitalsOf(sk), ['0,1', '2', '0,1', '2']);
    await sk.analyseBlockStructure({ threshold: 0.05 });
    assert.deepEqual(sk.blockStructure.degShells, [
      [
        ['up_0', 'up_1', 'down_0', 'down_1'],
        ['up_2', 'down_2'],
      ],
    ]);
    assert.ok(first.equals(await sk.analyseBlockStructure()));
    const gs = sk.analyseBlockStructureFromGf(await sk.extractGLoc());
    const fromGf = sk.blockStructure.copy();
    sk.analyseBlockStructureFromGf(gs);
    assert.ok(fromGf.equals(sk.blockStructure) && fromGf.degShells[0].length === 2);
    sk.blockStructure.degShells = [[]];
    assert.ok(fromGf.equals(sk.analyseDegShells(gs)));
  });

  it('leaves out the orbitals that a G in the solver space lacks', async () => {
    const sk = await sumkOf([Matrix.diagonal([-0.5, 0, 0.7])]);
    sk.blockStructure.pickGfStructSolver([{ up_0: [1], down_0: [1] }]);
    const [g] = sk.analyseBlockStructureFromGf(await sk.extractGLoc());
    assert.deepEqual(
      [orbitalsOf(sk), g.names],
      [
        ['1', '1'],
        ['up_0', 'down_0'],
      ],
    );
    assert.deepEqual(sk.degShells[0].map(Object.keys), [['up_0', 'down_0']]);
    sk.analyseBlockStructureFromGf(await sk.extractGLoc(inSumk));
    assert.deepEqual(orbitalsOf(sk), ['0', '1', '2', '0', '1', '2']);
  });

  it('Analysing the block structure after a rotation', async () => {
    const random = new Random(13);
    const u = randomUnitary(random, 3);
    const sk = await sumkOf(
      randomBands(random, 2).map((h, k) => fromBasis(Matrix.blockDiagonal([h, Matrix.diagonal([k])]), u)),
    );
    assert.deepEqual(orbitalsOf(sk), ['0,1,2', '0,1,2']);
    sk.blockStructure.setTransformation(0, u.adjoint());
    await sk.analyseBlockStructure();
    assert.deepEqual(orbitalsOf(sk), ['0,1', '2', '0,1', '2']);
    for (const options of [inSumk, {}]) {
      const { warnings } = await withWarnings(async () =>
        sk.analyseBlockStructureFromGf(await sk.extractGLoc(options)),
      );
      assert.deepEqual([orbitalsOf(sk), warnings], [['0,1', '2', '0,1', '2'], []]);
    }
  });

  it('Shells of different sizes, and shell index 0', async () => {
    const sk = await sumkOf([Matrix.diagonal([0, 0.1, 0.2, 0.3, 0.4])], { dims: [2, 3] });
    await sk.analyseBlockStructure({ includeShells: [0] });
    assert.deepEqual(
      [orbitalsOf(sk, 0), orbitalsOf(sk, 1)],
      [
        ['0', '1', '0', '1'],
        ['0,1,2', '0,1,2'],
      ],
    );
    await assert.rejects(sk.analyseBlockStructure({ includeShells: [2] }), /from 0 to 1/);
  });
});

describe('rotations of a SumkDFT', () => {
  it('has a G_loc that is covariant under any rotation, with Σ', async () => {
    const random = new Random(14);
    for (let trial = 0; trial < 4; trial++) {
      const sk = await sumkOf(randomBands(random, 7), {
        dims: [3, 3],
        corrToInequiv: [0, 0],
        inequivToCorr: [0],
        dimReps: [[]],
        T: [Matrix.zeros(5)],
        nIw: 30,
      });
      const sigma = sk.blockStructure
        .createGf({ mesh: sk.mesh })
        .map(() => Gf.omega(sk.mesh, 3).sub(randomBands(random, 3)[0]).inverse());
      sk.putSigma([sigma]);
      const [g] = await sk.extractGLoc();
      const [up, down] = [randomUnitary(random, 3), randomUnitary(random, 3)];
      sk.blockStructure.setTransformation(0, { up, down });
      sk.putSigma([sigma.rotate({ up_0: up, down_0: down })]);
      assertClose((await sk.extractGLoc())[0].sub(g.rotate({ up_0: up, down_0: down })).maxAbs(), 0, 1e-12);
    }
  });

  it('diagonalises the levels, then the density matrix on top of that, within the blocks', async () => {
    const sk = await spinOrbitShell();
    const blocks = (await sk.analyseBlockStructure()).solverBlocks;
    const [levels] = await sk.effAtomicLevels();
    const [{ ud }] = await sk.calculateDiagonalizationMatrix();
    assert.ok(offDiagonalWeight(levels) > 0.01 && offDiagonalWeight(fromBasis(levels.ud, ud)) < 1e-20);
    assert.ok(offDiagonalWeight((await sk.densityMatrix())[0]) > 1e-6);
    await sk.calculateDiagonalizationMatrix({ propToBeDiagonal: 'dm' });
    const { result, warnings } = await withWarnings(() => sk.densityMatrix());
    assert.ok(offDiagonalWeight(result[0]) < 1e-20);
    assert.deepEqual([sk.blockStructure.solverBlocks, warnings], [blocks, []]);
  });

  it('leaves the structure alone on request, and in TransBasis', async () => {
    const sk = await weaklyCoupled();
    await sk.calculateDiagonalizationMatrix({ writeToBlockstructure: false });
    const basis = new TransBasis(sk);
    assertClose(await basis.calculateDiagonalisationMatrix(), 2 / 3, 1e-12);
    assertClose(
      basis.eig,
      [-0.01, 0.01, 0.4].map((level) => level + 0.2 / 3),
      1e-12,
    );
    assert.equal(sk.blockStructure.transformation, null);
    const [g] = await sk.extractGLoc();
    assert.ok(offDiagonalWeight(g) > 1e-4 && offDiagonalWeight(basis.rotateGf(g)) < 1e-20);
    await assert.rejects(basis.writeTransFile('unused'), /does not hold the spherical harmonics/);
  });

  it("names a Wannier90 shell's orbitals in its local frame", async () => {
    assert.deepEqual((await weaklyCoupled()).shellOrbitals().labels, ['xz', 'yz', 'xy']);
    const rotMat = [Matrix.identity(3).select([0, 1, 2], [2, 0, 1])];
    assert.deepEqual((await weaklyCoupled({ useRotations: true, rotMat })).shellOrbitals().labels, ['xy', 'xz', 'yz']);
  });

  it("fits an f shell with spin into dmftproj's lines", () => {
    for (const [kets, tolerance] of [
      [orbitalBasis(3, 'jj').coefficients, 1e-11],
      [randomUnitary(new Random(15), 14), 1e-4],
    ]) {
      const lines = formatAngularBasis({ kets, representations: [6, 8] })
        .trimEnd()
        .split('\n');
      assert.equal(lines.map((line) => line[0]).join(''), '     *       *');
      assert.ok(lines.every((line) => line.length <= 250));
      const read = new Matrix(14, 14, Float64Array.from(lines.flatMap((line) => line.slice(1).split(' '))));
      assertClose(read, kets, tolerance);
      assert.ok(unitaryDeviation(read) < tolerance);
    }
  });
});
