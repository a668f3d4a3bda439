import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import path from 'node:path';
import {
  BlockGf,
  convertWannier90,
  doubleCountingOf,
  Gf,
  HDFArchive,
  InterruptedError,
  Matrix,
  MeshImFreq,
  MeshImTime,
  MeshReFreq,
  NdArray,
  reduceKMesh,
  SumkDFT,
} from 'downfold';
import { Random } from '#src/support/random.js';
import { assertClose, exampleData, scratch, testData } from '#test/helpers/index.js';
import { inputOf, poleSigma, randomHermitian } from './models.js';

const random = new Random(12);
const twoShells = (rest) =>
  inputOf({ nK: 4, dims: [3, 2], filling: 4, hopping: () => randomHermitian(random, 6), ...rest });
const zeroSigma = (sk, mesh = sk.mesh) =>
  sk.input.inequivToCorr.map((_, ish) => sk.blockStructure.createGf({ mesh, ish }));
const mesh = { beta: 10, nIw: 100 };

describe('SumkDFT', () => {
  it('A Σ on another mesh or β than the SumkDFT', async () => {
    const sk = await SumkDFT.fromInput(twoShells(), mesh);
    for (const other of [
      new MeshImFreq({ beta: 20, nIw: 100 }),
      new MeshImFreq({ beta: 10, nIw: 99 }),
      new MeshReFreq({ window: [-1, 1], nW: 200 }),
    ]) {
      assert.throws(
        () => sk.putSigma(zeroSigma(sk, other)),
        (error) => error.message.includes(`${other}`) && error.message.includes(`${sk.mesh}`),
      );
    }
    assert.equal(sk.sigmaImp, undefined);
  });

  it('A change of mesh after a first call', async () => {
    const input = twoShells();
    const sk = await SumkDFT.fromInput(input, mesh);
    sk.putSigma(zeroSigma(sk));
    await sk.extractGLoc();
    await sk.totalDensity();
    for (const next of [new MeshImFreq({ beta: 2, nIw: 100 }), new MeshReFreq({ window: [-1, 1], nW: 200 })]) {
      sk.setMesh(next);
      await assert.rejects(sk.extractGLoc(), /Put a Σ on the new mesh/);
      const fresh = await SumkDFT.fromInput(input, { mesh: next });
      assert.deepEqual(await sk.extractGLoc({ withSigma: false }), await fresh.extractGLoc());
      if (next.kind === 'imFreq') assert.equal(await sk.totalDensity({ withSigma: false }), await fresh.totalDensity());
    }
  });

  it('keeps its own copy of Σ and the double counting, and a running sum keeps its state', async () => {
    const sk = await SumkDFT.fromInput(twoShells(), mesh);
    const [sigma, dc] = [zeroSigma(sk), Matrix.identity(3)];
    sk.putSigma(sigma);
    sk.setDc([dc, 0]);
    const before = await sk.totalDensity();
    sigma[0].get('up_0').data.fill(1);
    dc.set(0, 0, 5);
    const running = sk.totalDensity();
    sk.setMu(3);
    sk.setDc(2);
    assert.equal(await running, before);
  });

  it('makes a copy that sums alike, and whose changes do not reach the original', async () => {
    const sk = await SumkDFT.fromInput(twoShells(), { ...mesh, hField: 0.1 });
    sk.putSigma(zeroSigma(sk).map((g) => g.add(0.3)));
    sk.setDc(0.1, [1, 2]);
    sk.setMu(0.2);
    const [before, copy] = [await sk.extractGLoc(), sk.copy()];
    assert.ok(copy instanceof SumkDFT);
    assert.deepEqual([await copy.extractGLoc(), copy.dcEnerg], [before, [1, 2]]);
    copy.sigmaImp[0].get('up').data.fill(1);
    copy.dcImp[0].up.set(0, 0, 5);
    copy.blockStructure.pickGfStructSolver([{ up_0: [0], down_0: [0] }, null]);
    copy.setMu(3);
    copy.hField = 0;
    copy.setMesh(new MeshReFreq({ window: [-1, 1], nW: 3 }));
    assert.deepEqual([await sk.extractGLoc(), sk.beta], [before, 10]);
  });

  it('takes the double counting in the forms that an archive gives', async () => {
    const sk = await SumkDFT.fromInput(twoShells(), mesh);
    const vector = (...values) => new NdArray([values.length], 'float', Float64Array.from(values));
    const [one, two] = [Matrix.identity(3), Matrix.identity(2).scale(2)];
    const forms = [
      [Float64Array.of(1, 2), Float64Array.of(4, 4)],
      [vector(1, 2), vector(4, 4)],
      [[one.toArray(), new NdArray([2, 2], 'float', Float64Array.of(2, 0, 0, 2))], 4],
    ];
    for (const form of forms) {
      sk.initDc();
      sk.setDc(...form);
      assertClose([sk.dcImp[0].up, sk.dcImp[1].down], [one, two], 0);
      assert.deepEqual(sk.dcEnerg, [4, 4]);
    }
    assert.throws(() => sk.setDc(0, [1, NaN]), /Each of dcEnerg/);
    assert.throws(() => sk.setDc('12'), /must be a list/);
  });

  it('refuses what does not fit', async () => {
    const sk = await SumkDFT.fromInput(twoShells(), mesh);
    const broken = zeroSigma(sk);
    broken[1].get('down_0').data[19] = NaN;
    assert.throws(() => sk.putSigma(broken), /shell 1, block 'down_0', holds NaN at point 2/);
    assert.throws(() => sk.putSigma(broken.slice(1)), /list of 2 BlockGf/);
    assert.throws(() => sk.putSigma(broken.reverse()), /3/);
    assert.throws(() => sk.setDc([Matrix.identity(2), 0]), /must be 3×3, found 2×2/);
    assert.throws(() => sk.setDc([{ up: 1 }, 0]), /needs the blocks up, down/);
    assert.throws(
      () =>
        sk.setDc([
          0,
          Matrix.from([
            [0, 1],
            [0, 0],
          ]),
        ]),
      /Hermitian/,
    );
    const densities = await sk.densityMatrix();
    assert.throws(() => sk.calcDc(densities, { value: 1 }), /one shell's density matrix/);
    assert.throws(() => sk.downfold(0, 0, 'up', broken[0]), /Expected a Gf/);
    await assert.rejects(sk.calcDensityCorrection({ filename: 3 }), /expected the path/);
    assert.throws(() => sk.setMu(NaN), /finite/);
    assert.throws(() => sk.setMesh(new MeshImTime({ beta: 1, nTau: 5 })), /A k-sum needs/);
    await assert.rejects(sk.extractGLoc({ with_Sigma: false }), /Did you mean 'withSigma'/);
    await assert.rejects(sk.extractGLoc({ broadening: -1 }), /negative/);
    await assert.rejects(sk.save(), /needs the option path/);
    await assert.rejects(SumkDFT.fromInput('srvo3.h5'), /needs a DftInput/);
    await assert.rejects(SumkDFT.fromInput(sk.input, { mesh: sk.mesh, beta: 3 }), /beta is 3, but the mesh has 10/);
    await assert.rejects(SumkDFT.fromInput(twoShells({ dims: [4, 2], SO: 1, SP: 1 }), { hField: 0.1 }), /spin-orbit/);
    const empty = path.join(scratch(), 'empty.h5');
    await HDFArchive.use(empty, 'w', (archive) => archive.set('x', 1));
    await assert.rejects(SumkDFT.open(empty), /dft_input/);
    await assert.rejects(SumkDFT.open(testData('missing.h5')), /missing\.h5/);
    assert.ok(!existsSync(testData('missing.h5')));
  });

  it('stops when it is told to, and works afterwards', async () => {
    const sk = await SumkDFT.fromInput(inputOf({ nK: 2000, dims: [3], hopping: () => randomHermitian(random, 3) }), {
      hField: 0.1,
    });
    const expected = await sk.totalDensity();
    const controller = new AbortController();
    await assert.rejects(
      sk.calcMu({ signal: controller.signal, onProgress: () => controller.abort() }),
      InterruptedError,
    );
    await assert.rejects(sk.extractGLoc({ signal: controller.signal }), InterruptedError);
    assert.deepEqual([sk.chemicalPotential, await sk.totalDensity()], [0, expected]);
  });

  it('saves and loads its settings, all or none', async () => {
    const output = path.join(scratch(), 'srvo3.h5');
    const conversion = await convertWannier90(exampleData('srvo3', 'srvo3'), {
      output,
      kMesh: [3, 3, 3],
      useWsvec: false,
    });
    const sk = await SumkDFT.fromInput(conversion, { ...mesh, hField: 1, useDftBlocks: true });
    sk.putSigma(zeroSigma(sk).map((g) => g.map(() => poleSigma(random, 1).on(sk.mesh))));
    sk.setDc(
      [
        {
          up: 2,
          down: [
            [1, 0, 0],
            [0, 2, 0],
            [0, 0, 3],
          ],
        },
      ],
      [4],
    );
    sk.setMu(1);
    await sk.save();
    await HDFArchive.use(output, 'r', (archive) =>
      assert.equal(archive.info('user_data/chemical_potential').type, 'float'),
    );

    const other = await SumkDFT.open(output, { beta: 5 });
    await assert.rejects(other.load(), /Σ of shell 0 is on/);
    assert.equal(other.chemicalPotential, 0);
    await other.load(['chemicalPotential']);
    assert.deepEqual([other.chemicalPotential, other.hField], [1, 0]);
    await assert.rejects(other.load(undefined, { group: 'nowhere' }), /found none/);
    other.setMesh(sk.mesh);
    await other.load();
    assert.deepEqual(other.dcEnerg, [4]);
    assert.deepEqual(await other.extractGLoc(), await sk.extractGLoc());

    sk.clearSigma();
    await sk.save();
    await HDFArchive.use(output, 'r', (archive) => assert.ok(!archive.has('user_data/Sigma_imp_local')));
  });

  it('keeps two conversions in one archive apart, with their symmetries and their settings', async () => {
    const [output, seed] = [path.join(scratch(), 'two.h5'), exampleData('srvo3', 'srvo3')];
    const groupNames = { main: 'reduced' };
    const full = await convertWannier90(seed, { output, kMesh: [2, 2, 2], useWsvec: false });
    const reduced = await reduceKMesh(full, seed, { kMesh: [4, 4, 4], output, groupNames });
    const open = () => Promise.all([SumkDFT.open(output, mesh), SumkDFT.open(output, { ...mesh, groupNames })]);
    const sks = await open();
    assert.deepEqual(
      sks.map(({ input }) => [input.nK, input.symmOp]),
      [
        [8, false],
        [10, true],
      ],
    );
    assert.deepEqual(await sks[1].densityMatrix(), await (await SumkDFT.fromInput(reduced, mesh)).densityMatrix());
    for (const [i, sk] of sks.entries()) {
      sk.setMu(i + 1);
      await sk.save();
    }
    const later = await open();
    for (const sk of later) await sk.load();
    assert.deepEqual(
      later.map((sk) => sk.chemicalPotential),
      [1, 2],
    );
    const direct = await SumkDFT.fromInput(reduced, mesh);
    await direct.load();
    assert.equal(direct.chemicalPotential, 2);
    await assert.rejects(SumkDFT.fromInput(full, { groupNames }), /unknown option 'groupNames'/);
  });

  it('does not take half-filled bands of different widths for degenerate', async () => {
    const hopping = (k) => Matrix.diagonal([0.5, 0.8, 0.5].map((width) => width * Math.cos((Math.PI * k) / 3)));
    const sk = await SumkDFT.fromInput(inputOf({ nK: 6, dims: [3], hopping }), { useDftBlocks: true });
    assert.deepEqual(sk.degShells[0].map((group) => group.toSorted()).sort(), [
      ['down_0', 'down_2', 'up_0', 'up_2'],
      ['down_1', 'up_1'],
    ]);
  });

  it('gives the levels, overlaps and band range of a known model', async () => {
    const hopping = (k) =>
      Matrix.from([
        [k, 1],
        [1, -3],
      ]);
    const sk = await SumkDFT.fromInput(
      inputOf({ nK: 2, dims: [1], hopping, projector: () => Matrix.from([[0.5, 0]]) }),
      { hField: 0.2 },
    );
    sk.setMu(1);
    sk.setDc(2);
    const [[levels], [overlap]] = [await sk.effAtomicLevels(), await sk.checkProjectors()];
    assertClose([levels.up, levels.down, overlap.down], [0.25 * 0.3 - 3, 0, 0.25 * 0.7 - 3, 0, 0.25, 0], 1e-14);
    assertClose(await sk.bandEnergyRange(), [-1.5 - Math.sqrt(3.25), -1 + Math.sqrt(5)], 1e-14);
  });
});

describe('double counting', () => {
  const density = { up_0: Matrix.diagonal([0.9, 0.5, 0.4]), down_0: Matrix.diagonal([0.1, 0.2, 0.3]) };

  it('every potential is the derivative of its energy', () => {
    for (const formula of ['cFLL', 'sFLL', 'cAMF', 'sAMF', 'cHeld']) {
      const at = (up, down) => doubleCountingOf(formula, { U: 5, J: 0.8, orbitals: 5, occupations: [up, down] });
      const slopes = [at(4.6, 2).energy - at(3.6, 2).energy, at(4.1, 2.5).energy - at(4.1, 1.5).energy];
      assertClose(at(4.1, 2).potential, slopes, 1e-12, formula);
    }
    assert.throws(() => doubleCountingOf('FLL', { U: 5, orbitals: 5, occupations: [1, 1] }), /J must be/);
    assert.throws(() => doubleCountingOf('FLL', { U: 5, J: 1, orbitals: 5, occupations: 2 }), /\[up, down\]/);
  });

  it('Shell index 0: sets that shell and leaves the others', async () => {
    const sk = await SumkDFT.fromInput(twoShells(), mesh);
    sk.setDc(7, [8, 9]);
    sk.calcDc(density, { ish: 0, value: 0 });
    assertClose([sk.dcImp[0].up.maxAbs(), sk.dcImp[1].up.re(1, 1), ...sk.dcEnerg], [0, 7, 0, 9], 0);
    assertClose(sk.calcDc(density, { value: 2 }).energy, 4.8, 1e-14);
    assert.throws(() => sk.calcDc(density, { ish: 1, value: 1 }), /2/);
    assert.throws(() => sk.calcDc(density, { U: 4 }), /J must be/);
  });

  it('resolves the spins for a polarised archive, or when asked to', async () => {
    const [plain, polarised] = [
      await SumkDFT.fromInput(twoShells(), mesh),
      await SumkDFT.fromInput(twoShells({ SP: 1 }), mesh),
    ];
    const resolved = [4 * 1.9 - 1.3, 4 * 1.9 - 0.1];
    assertClose(plain.calcDc(density, { U: 4, J: 1 }).potential, [4 * 1.9 - 0.7, 4 * 1.9 - 0.7], 1e-14);
    assertClose(plain.calcDc(density, { U: 4, J: 1, formula: 'sFLL' }).potential, resolved, 1e-14);
    polarised.calcDc(density, { U: 4, J: 1, formula: 'FLL' });
    assertClose([polarised.dcImp[0].up.re(2, 2), polarised.dcImp[0].down.re(0, 0)], resolved, 1e-14);
  });

  it('acts only on the orbitals that the solver has', async () => {
    const sk = await SumkDFT.fromInput(twoShells(), mesh);
    sk.blockStructure.pickGfStructSolver([{ up_0: [0, 2], down_0: [0, 2] }, null]);
    sk.calcDc({ up_0: Matrix.diagonal([1, 0]), down_0: Matrix.diagonal([0.5, 0]) }, { U: 4, J: 0.6, formula: 'Held' });
    assertClose(sk.dcImp[0].down, Matrix.diagonal([3, 0, 3]), 1e-14);
  });

  it('is found from the occupation of a shell', async () => {
    const sk = await SumkDFT.fromInput(twoShells(), mesh);
    await assert.rejects(sk.calcDcForDensity({ density: 1 }), /needs a Σ/);
    sk.putSigma(
      [3, 2].map((dim) => new BlockGf({ up_0: poleSigma(random, dim).on(sk.mesh), down_0: new Gf(sk.mesh, dim) })),
    );
    const value = await sk.calcDcForDensity({ ish: 1, density: 3.1 });
    const [, { up_0: up, down_0: down }] = await sk.densityMatrix();
    assertClose([up.add(down).trace().re, sk.dcImp[1].up.re(0, 0), sk.dcImp[0].up.maxAbs()], [3.1, value, 0], 1e-6);
    await assert.rejects(sk.calcDcForDensity({ ish: 1, density: 4.5 }), /No double counting gives/);
  });
});
