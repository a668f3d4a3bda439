import assert from 'node:assert/strict';
import { BlockGf, Matrix, SumkDFT } from 'downfold';
import { Random } from '#src/support/random.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { inputOf, poleSigma, randomHermitian, randomUnitary } from './models.js';

const mesh = { beta: 5, nIw: 4 };
const each = { transformToSolverBlocks: false };

describe('frames and symmetry', () => {
  it('two sites that time reversal exchanges have one G in their frames, from the whole mesh or half of it', async () => {
    const random = new Random(1);
    // The operation is U K with U² = −1: site 0 goes to site 1 by m, and back by −mᵀ.
    const [m, r, h] = [randomUnitary(random, 4), randomUnitary(random, 4), randomHermitian(random, 8)];
    const back = m.transpose().scale(-1);
    const u = Matrix.zeros(8).assign(4, 0, m).assign(0, 4, back);
    const corrShells = [1, 2].map((atom) => ({ atom, sort: 1, l: 3, dim: 4, SO: 1, irep: 0 }));
    const shared = {
      corrShells,
      dims: [4, 4],
      SO: 1,
      SP: 1,
      hopping: (k) => (k === 0 ? h : u.mul(h.conj()).mul(u.adjoint())),
      corrToInequiv: [0, 0],
      inequivToCorr: [0],
      dimReps: [[]],
      T: [Matrix.zeros(14)],
      useRotations: true,
      rotMat: [r, m.mul(r.conj())],
      rotMatTimeInv: [false, true],
    };
    const whole = inputOf({ nK: 2, ...shared });
    const one = Matrix.identity(4);
    const symmcorr = {
      nAtoms: 2,
      orbits: corrShells,
      perm: [
        [1, 2],
        [2, 1],
      ],
      timeInv: [false, true],
      mat: [
        [one, one],
        [m, back],
      ],
      matTinv: [one, one],
    };
    const sigma = poleSigma(random, 4);
    const found = [];
    for (const input of [whole, inputOf({ nK: 1, ...shared, symmOp: true, symmcorr })]) {
      const sk = await SumkDFT.fromInput(input, mesh);
      const { warnings } = await withWarnings(() => sk.putSigma(new BlockGf({ ud_0: sigma.on(sk.mesh) })));
      assert.deepEqual(warnings, []);
      found.push(...(await sk.extractGLoc(each)));
    }
    for (const g of found.slice(1)) assertClose(g.sub(found[0]).maxAbs(), 0, 1e-13);
  });

  it('a twofold axis that leaves both e_g orbitals alone is not taken for the inversion', async () => {
    const h = randomHermitian(new Random(3), 2);
    const corrShells = [{ atom: 1, sort: 1, l: 2, dim: 2, SO: 0, irep: 1 }];
    const one = Matrix.identity(2);
    const shared = { dims: [2], hopping: (k) => (k === 0 ? h : h.conj()), corrShells, dftCode: 'wien2k' };
    const group = { perm: [[1], [1]], timeInv: [false, false], mat: [[one], [one]] };
    const symmcorr = { nAtoms: 1, orbits: corrShells, ...group, matTinv: [one] };
    const whole = await SumkDFT.fromInput(inputOf({ nK: 2, ...shared }), mesh);
    const half = await SumkDFT.fromInput(inputOf({ nK: 1, ...shared, symmOp: true, symmcorr }), mesh);
    const [[found], [expected]] = [await half.extractGLoc(), await whole.extractGLoc()];
    assertClose(found.sub(expected).maxAbs(), 0, 1e-13);
  });

  it("Wien2k's mesh of a crystal without inversion stands for k and −k, with spin or without", async () => {
    const random = new Random(2);
    // Any basis of p orbitals, in which H(−k) = Θ H(k)* Θ†. The crystal has the identity alone.
    const t = randomUnitary(random, 3);
    const conjugation = Matrix.build(3, 3, (a, b) => (a + b === 2 ? (a === 1 ? 1 : -1) : 0));
    const theta = t.mul(conjugation).mul(t.transpose());
    const h = [randomHermitian(random, 3), randomHermitian(random, 3)];
    const corrShells = [{ atom: 1, sort: 1, l: 1, dim: 3, SO: 0, irep: 0 }];
    const one = Matrix.identity(3);
    for (const SP of [0, 1]) {
      const hopping = (k, spin) => (k === 0 ? h[spin] : theta.mul(h[spin].conj()).mul(theta.adjoint()));
      const shared = { dims: [3], SP, hopping, corrShells, T: [t], dftCode: 'wien2k' };
      const symmcorr = { nAtoms: 1, orbits: corrShells, perm: [[1]], timeInv: [false], mat: [[one]] };
      const inputs = [
        inputOf({ nK: 2, ...shared }),
        inputOf({ nK: 1, ...shared, symmOp: true, symmcorr: { ...symmcorr, matTinv: [SP ? one : theta] } }),
      ];
      const [whole, half] = await Promise.all(inputs.map((input) => SumkDFT.fromInput(input, mesh)));
      const [[found], [expected]] = [await half.extractGLoc(), await whole.extractGLoc()];
      assertClose(found.sub(expected).maxAbs(), 0, 1e-13);
      assertClose((await half.effAtomicLevels())[0].down, (await whole.effAtomicLevels())[0].down, 1e-13);
    }
  });

  it('averages over atoms of different sorts if a symmetry relates them, as in reduced archives from VASP', async () => {
    const one = Matrix.identity(1);
    const plain = inputOf({ nK: 1, dims: [1, 1], hopping: () => Matrix.diagonal([1, 2]) });
    const perm = [
      [1, 2],
      [2, 1],
    ];
    const group = { perm, timeInv: [false, false], mat: perm.map(() => [one, one]), matTinv: [one, one] };
    const symmcorr = { nAtoms: 2, orbits: plain.corrShells, ...group };
    const levels = await (await SumkDFT.fromInput({ ...plain, symmOp: true, symmcorr })).effAtomicLevels();
    assertClose(
      levels.map(({ up }) => up.re(0, 0)),
      [1.5, 1.5],
      1e-14,
    );
  });
});
