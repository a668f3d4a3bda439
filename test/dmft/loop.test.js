import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  convertSystem,
  convertWannier90,
  dmftFigure,
  ExternalSolver,
  HartreeFockSolver,
  HDFArchive,
  HubbardISolver,
  impurityOrbitals,
  InterruptedError,
  kanamori,
  Matrix,
  MeshImFreq,
  MeshReFreq,
  runDmft,
  SegmentSolver,
  slater,
  SumkDFT,
  TightBinding,
} from 'downfold';
import { Random } from '#src/support/random.js';
import { assertClose, exampleData, quietly, scratch, withWarnings } from '#test/helpers/index.js';
import { randomUnitary } from '#test/helpers/matrices.js';
import { impurityProblem } from '#test/impurity/exact.js';
import { chequerboardBands, CUBE, squareLattice } from './models.js';

const numbers = ({ sigma, mu }) => [mu, ...sigma.flatMap((blocks) => blocks.entries().flatMap(([, g]) => [...g.data]))];

async function example(name, options, sumk) {
  const { input } = await convertWannier90(exampleData(name, name), {
    output: null,
    useWsvec: false,
    kMesh: [4, 4, 4],
    ...options,
  });
  return SumkDFT.fromInput(input, sumk);
}

describe('runDmft', () => {
  it("finds Slater's antiferromagnet on two inequivalent sites, with its energy", async () => {
    const [U, beta] = [1.5, 10];
    const sk = await squareLattice({ sites: 2, beta });
    const result = await runDmft(sk, {
      solver: new HartreeFockSolver(),
      interaction: kanamori({ U }),
      doubleCounting: 'none',
      splitting: [0.5, -0.5],
      tolerance: 1e-8,
    });
    const mean = (f) => chequerboardBands().reduce((sum, e) => sum + f(e) / 256, 0);
    const filled = (e, gap) => Math.tanh((beta * Math.hypot(e, gap)) / 2) / Math.hypot(e, gap);
    let m = 1;
    for (let step = 0; step < 500; step++) m = mean((e) => ((U * m) / 2) * filled(e, (U * m) / 2));
    const kinetic = (gap) => -2 * mean((e) => (e > 0 ? e * e * filled(e, gap) : 0));
    assert.ok(result.converged && m > 0.5);
    assertClose(
      result.impurities.map(({ spinMoment }) => spinMoment),
      [m, -m],
      1e-6,
    );
    assertClose(result.energies.interaction, (U * (1 - m * m)) / 2, 1e-6);
    assertClose(result.energies.bandCorrection, kinetic((U * m) / 2) - kinetic(0), 1e-6);
  });

  it('does not end on the unstable paramagnet after a small splitting', async () => {
    const sk = await squareLattice({ sites: 2, beta: 4 });
    const { impurities } = await quietly(() =>
      runDmft(sk, {
        solver: new HartreeFockSolver(),
        interaction: kanamori({ U: 2 }),
        doubleCounting: 'none',
        splitting: [0.02, -0.02],
        iterations: 5,
      }),
    );
    assert.ok(impurities[0].spinMoment > 0.02, `the moment is ${impurities[0].spinMoment}`);
  });

  it('counts equivalent sites in the energies, and stays paramagnetic unless asked', async () => {
    const sk = await squareLattice({ sites: 2, sorts: [0, 0] });
    const { energies, impurities, mu } = await runDmft(sk, {
      solver: new HartreeFockSolver(),
      interaction: kanamori({ U: 1.5 }),
      doubleCounting: 'AMF',
    });
    assertClose(
      [energies.interaction, energies.doubleCounting, energies.total, impurities[0].spinMoment, mu],
      [0.75, 0.75, 0, 0, 0],
      1e-6,
    );
  });

  it('has not converged while Σ and the double counting still move together', async () => {
    // For one orbital, around mean field is the Hartree field itself, so their difference is zero at once.
    for (const more of [{ start: 'zero' }, { splitting: 0.5 }]) {
      const { converged, impurities } = await runDmft(await squareLattice({ density: 0.8, beta: 2 }), {
        solver: new HartreeFockSolver(),
        interaction: kanamori({ U: 2 }),
        doubleCounting: 'sAMF',
        ...more,
      });
      assert.ok(converged);
      assertClose(impurities[0].occupations, [0.4, 0.4], 1e-4);
    }
  });

  it('keeps the degeneracy of the spins out of a magnetic run', async () => {
    const sk = await squareLattice({ sites: 2 });
    await sk.analyseBlockStructure();
    const result = await runDmft(sk, {
      solver: new HartreeFockSolver(),
      interaction: kanamori({ U: 1.5 }),
      doubleCounting: 'FLL',
      splitting: [0.5, -0.5],
    });
    assert.ok(result.impurities[0].spinMoment > 0.5);
  });

  it('keeps the order of a magnetic start, or says that it does not', async () => {
    const sk = await squareLattice({ sites: 2 });
    const options = { solver: new HartreeFockSolver(), interaction: kanamori({ U: 1.5 }), doubleCounting: 'none' };
    const run = (more) => withWarnings(() => runDmft(sk, { ...options, ...more }));
    const moment = ({ result }) => result.impurities[0].spinMoment;
    const first = await run({ splitting: [0.5, -0.5] });
    assertClose(moment(await run({ start: first.result })), moment(first), 1e-3);
    const { sigma, doubleCounting, mu } = first.result;
    const bare = await run({ start: { sigma, doubleCounting, mu }, iterations: 1 });
    assert.deepEqual([moment(first) > 0.8, moment(bare)], [true, 0]);
    assert.match(bare.warnings.join(), /averages the spins of the first Σ/);
    await assert.rejects(run({ start: { sigma, doubleCounting: [1, 2], mu } }), /start\.doubleCounting must be/);
  });

  it('keeps runs apart that share a SumkDFT and its archive, and leaves it alone if it fails', async () => {
    const sk = await squareLattice({ density: 0.8, beta: 2, output: path.join(scratch(), 'square.h5') });
    const run = (U, more) =>
      runDmft(sk, { solver: new HubbardISolver(), interaction: kanamori({ U }), iterations: 2, ...more });
    const together = await withWarnings(() => Promise.all([run(1), run(2)]));
    assert.equal(together.warnings.filter((text) => text.includes('has not converged')).length, 2);
    assert.notEqual(together.result[0].stored.key, together.result[1].stored.key);
    for (const [i, U] of [1, 2].entries())
      assertClose(numbers(together.result[i]), numbers(await quietly(() => run(U, { archive: false }))), 1e-12);
    const solver = { settings: {}, solve: () => Promise.reject(new Error('no answer')) };
    await assert.rejects(run(3, { solver }), /no answer/);
    assertClose([sk.chemicalPotential, await sk.totalDensity()], [together.result[1].mu, 0.8], 1e-6);
  });

  it('warns if blocks that are marked as degenerate are not', async () => {
    const model = new TightBinding({ lattice: CUBE, orbitals: new Array(2).fill([0, 0, 0]) });
    for (const [a, hopping] of [-0.25, -0.5].entries()) model.hop(hopping, a, a, [1, 0, 0]);
    const shells = [{ l: 2, dim: 2 }];
    const { input } = await convertSystem(model.build(), { kMesh: [8, 1, 1], density: 2, shells, fermiEnergy: 0 });
    const sk = await SumkDFT.fromInput(input, { beta: 5, nIw: 50 });
    await sk.analyseBlockStructure();
    const run = () =>
      withWarnings(() => runDmft(sk, { solver: new HartreeFockSolver(), interaction: kanamori({ U: 0.1 }) }));
    sk.degShells = [[['up_0', 'up_1', 'down_0', 'down_1']]];
    assert.match((await run()).warnings.join(), /marked as degenerate, but that changes G_loc by \d+%/);
    sk.analyseDegShells(await sk.extractGLoc());
    assert.deepEqual((await run()).warnings, []);
  });

  it('gives the same lattice in any solver basis and local frame', async () => {
    const options = {
      interaction: slater({ U: 5, J: 0.8 }),
      solver: new HartreeFockSolver(),
      doubleCounting: 'FLL',
      iterations: 2,
    };
    const run = async (rotMatType, t) => {
      const sk = await example('nio', { rotMatType }, { beta: 2, nIw: 100 });
      if (t) sk.blockStructure.setTransformation(0, t);
      const { mu, energies } = await quietly(() => runDmft(sk, options));
      return [mu, energies.total];
    };
    const plain = await run('wannier');
    assertClose(await run('hloc_diag'), plain, 1e-6);
    assertClose(await run('hloc_diag', randomUnitary(new Random(1), 5)), plain, 1e-6);
  });

  it('treats spin-orbit coupling, of which zero is the collinear problem', async () => {
    const solver = new HubbardISolver({ realMesh: new MeshReFreq({ window: [-3, 3], nW: 11 }) });
    const run = async (options) => {
      const sk = await example('srvo3', { rotMatType: 'wannier', ...options }, { beta: 4, nIw: 100 });
      return quietly(() => runDmft(sk, { solver, interaction: kanamori({ U: 3, J: 0.5 }), iterations: 2 }));
    };
    const [collinear, spinors] = [await run({}), await run({ addLambda: [1e-12, 1e-12, 1e-12] })];
    assertClose([spinors.mu, spinors.energies.total], [collinear.mu, collinear.energies.total], 1e-6);
    assertClose(spinors.sigmaReal[0].get('ud_0').select([0]), collinear.sigmaReal[0].get('up_0').select([0]), 1e-5);
  });

  it('holds a run with spin-orbit coupling to time reversal, or says that it does not', async () => {
    const run = async (field, more) => {
      const model = new TightBinding({ lattice: CUBE, orbitals: [[0, 0, 0]], spinful: true });
      model.hop(-0.2, 0, 0, [1, 0, 0]);
      const { input } = await convertSystem(model.build(), { kMesh: [8, 1, 1], density: 1, shells: [{ l: 0 }] });
      for (let at = 0; at < input.hopping.length; at += 8) input.hopping[at] -= field;
      const sk = await SumkDFT.fromInput(input, { beta: 4, nIw: 30 });
      sk.blockStructure.setTransformation(0, randomUnitary(new Random(2), 2));
      const options = { solver: new HubbardISolver(), interaction: kanamori({ U: 2 }), mixing: 'linear', mu: 1 };
      const { result, warnings } = await withWarnings(() => runDmft(sk, { ...options, iterations: 2, ...more }));
      return { moment: result.impurities[0].spinMoment, warnings: warnings.join() };
    };
    assertClose([(await run(1e-6)).moment, (await run(0.02, { magnetic: false })).moment], [0, 0], 1e-12);
    const free = await run(0.02);
    assert.ok(free.moment > 0.01);
    assert.match(free.warnings, /Σ breaks time reversal by/);
    assert.doesNotMatch((await run(0.02, { magnetic: true })).warnings, /time reversal/);
    await assert.rejects(run(0.5, { magnetic: false }), /lacks time-reversal symmetry by/);
  });

  it('finds the time reversal of t2g orbitals with spin-orbit coupling, in any basis', async () => {
    const sk = await example('srvo3', { addLambda: 0.2 }, { beta: 2, nIw: 30 });
    sk.blockStructure.setTransformation(0, randomUnitary(new Random(3), 6));
    const options = { solver: new HubbardISolver(), interaction: kanamori({ U: 3, J: 0.5 }), iterations: 1 };
    const run = async (magnetic) => numbers(await quietly(() => runDmft(sk, { ...options, magnetic })));
    assertClose(await run(false), await run(true), 1e-8);
  });

  it('warns of equivalent shells that are not alike', async () => {
    const run = async (second) => {
      const model = new TightBinding({ lattice: CUBE, orbitals: new Array(2).fill([0, 0, 0]) });
      for (const [a, hopping] of [-0.25, second].entries()) model.hop(hopping, a, a, [1, 0, 0]);
      const shells = new Array(2).fill({ l: 0, sort: 0 });
      const { input } = await convertSystem(model.build(), { kMesh: [8, 1, 1], density: 2, shells, fermiEnergy: 0 });
      const sk = await SumkDFT.fromInput(input, { beta: 5, nIw: 50 });
      return runDmft(sk, { solver: new HartreeFockSolver(), interaction: kanamori({ U: 0.1 }) });
    };
    assert.match((await withWarnings(() => run(-0.5))).warnings.join(), /shell 1 the Σ of shell 0.*differ by \d+%/);
    assert.deepEqual((await withWarnings(() => run(0.25))).warnings, []);
  });

  it("names the orbitals in the DFT code's order", async () => {
    const sk = await example('nio', { rotMatType: 'wannier' }, {});
    assert.deepEqual(impurityOrbitals(sk).labels.slice(0, 5), ['z² ↑', 'xz ↑', 'yz ↑', 'x²−y² ↑', 'xy ↑']);
    await assert.rejects(
      runDmft(sk, { solver: new HartreeFockSolver(), interaction: kanamori({ U: 1 }) }),
      /double counting.*must be chosen/,
    );
    const unknown = await SumkDFT.fromInput({ ...sk.input, dftCode: undefined });
    await assert.rejects(
      runDmft(unknown, { solver: new HartreeFockSolver(), interaction: slater({ U: 1, J: 1 }), doubleCounting: 0 }),
      /not known here/,
    );
  });

  it("holds its own double counting at the DFT occupation, not an earlier run's", async () => {
    const sk = await squareLattice({ density: 0.8 });
    const run = (U, start) =>
      runDmft(sk, {
        solver: new HartreeFockSolver(),
        interaction: kanamori({ U }),
        doubleCounting: 'FLL',
        doubleCountingDensity: 'dft',
        start,
      });
    assertClose((await run(2, await run(1))).doubleCounting[0].potential, [0.6, 0.6], 1e-6);
  });

  it('pairs the spins of one orbital in the double occupancy, in whatever order each spin has them', async () => {
    const sk = await example('srvo3', { rotMatType: 'wannier' }, { beta: 2, nIw: 30 });
    const pairOccupations = Matrix.build(6, 6, (a, b) => 10 * a + b);
    const solver = {
      solve: async (problem) => ({ ...(await new HubbardISolver().solve(problem)), pairOccupations }),
    };
    const run = async (down) => {
      sk.blockStructure.setTransformation(0, { up: Matrix.identity(3), down });
      const result = await quietly(() => runDmft(sk, { solver, interaction: kanamori({ U: 1 }), iterations: 1 }));
      return result.impurities[0].doubleOccupancy;
    };
    assert.deepEqual(await run(Matrix.identity(3).select([1, 2, 0], [0, 1, 2])), [5, 13, 24]);
    assert.equal(await run(randomUnitary(new Random(1), 3)), undefined);
  });

  it('keeps the order of blocks whose names are numbers', async () => {
    const run = async (names) => {
      const sk = await squareLattice({ density: 0.8 });
      const blocks = ['up', 'down'].map((sumkBlock, i) => ({ name: names[i], sumkBlock, orbitals: [0] }));
      sk.blockStructure.setSolverBlocks(0, blocks);
      const loop = { solver: new HartreeFockSolver(), interaction: kanamori({ U: 1 }), splitting: 0.4, iterations: 1 };
      return quietly(() => runDmft(sk, loop));
    };
    const [named, numbered] = [await run(['up', 'down']), await run(['1', '0'])];
    assert.deepEqual(numbered.sigma[0].names, ['1', '0']);
    assertClose(numbers(numbered), numbers(named), 1e-12);
  });

  it('resumes a run on a conversion from the archive, with the blocks that were saved there', async () => {
    const output = path.join(scratch(), 'srvo3.h5');
    const mesh = { beta: 2, nIw: 30 };
    const run = (sk) =>
      quietly(() => runDmft(sk, { solver: new HartreeFockSolver(), interaction: kanamori({ U: 1 }), iterations: 1 }));
    const conversion = await convertWannier90(exampleData('srvo3', 'srvo3'), {
      output,
      useWsvec: false,
      kMesh: [2, 2, 2],
    });
    const [first, second] = [await SumkDFT.fromInput(conversion, mesh), await SumkDFT.open(output, mesh)];
    await first.analyseBlockStructureFromGf(await first.extractGLoc(), { threshold: 1e-3 });
    await first.save(['blockStructure']);
    await second.load(['blockStructure']);
    assert.equal((await run(first)).stored.key, (await run(second)).stored.key);
  });

  it('does not resume a run in which other sites were equivalent', async () => {
    const { input } = await example('srvo3', {}, {});
    const archive = path.join(scratch(), 'runs.h5');
    // Each t2g orbital as a shell of its own: the arrays are the same for any choice of equivalents.
    const run = async (corrToInequiv) => {
      const shells = corrToInequiv.map((sort, i) => ({ ...input.corrShells[0], atom: i + 1, sort, l: 0, dim: 1 }));
      const sk = await SumkDFT.fromInput(
        {
          ...input,
          shells,
          corrShells: shells,
          corrToInequiv,
          inequivToCorr: [0, corrToInequiv.indexOf(1)],
          maxDim: 1,
          rotMat: shells.map(() => Matrix.identity(1)),
          rotMatTimeInv: shells.map(() => false),
          T: [0, 1].map(() => Matrix.identity(1)),
          dimReps: [[1], [1]],
        },
        { beta: 5, nIw: 64 },
      );
      const options = { interaction: kanamori({ U: 0.1 }), doubleCounting: 'none', iterations: 1, archive };
      return (await quietly(() => runDmft(sk, { solver: new HartreeFockSolver(), ...options }))).stored.key;
    };
    assert.notEqual(await run([0, 1, 0]), await run([0, 1, 1]));
  });

  describe('with the segment solver', () => {
    const options = (more) => ({
      solver: new SegmentSolver({ cycles: 3000, seed: 4, chains: 2, nL: 2 }),
      interaction: kanamori({ U: 2 }),
      iterations: 4,
      stopWhenConverged: false,
      ...more,
    });
    const open = () => squareLattice({ density: 0.8, beta: 5, output: path.join(scratch(), 'square.h5') });

    it('gives the same numbers again, also across an interrupt and a resume', async () => {
      const sk = await open();
      const whole = await quietly(() => runDmft(sk, options({ archive: false })));
      const controller = new AbortController();
      const onProgress = ({ done }) => done > 2.5 && controller.abort();
      await assert.rejects(runDmft(sk, options({ signal: controller.signal, onProgress })), InterruptedError);
      const stored = () =>
        HDFArchive.use(sk.path, 'r', (archive) =>
          archive
            .keys('dmft')
            .map((run) => archive.keys(`dmft/${run}`).filter((key) => key.startsWith('iteration')).length),
        );
      assert.deepEqual(await stored(), [2]);
      const resumed = await quietly(async () => runDmft(await SumkDFT.open(sk.path, { mesh: sk.mesh }), options()));
      assert.deepEqual(numbers(resumed), numbers(whole));
      assert.deepEqual(resumed.history, whole.history);
      assert.deepEqual(await stored(), [4]);
      assert.equal(
        await HDFArchive.use(sk.path, 'r', (archive) =>
          archive.get(`${resumed.stored.key}/parameters/shells/0/solver/seed`),
        ),
        4,
      );
      assertClose(await sk.totalDensity(), 0.8, 1e-6);
      assert.equal(dmftFigure(resumed).data[0].y.length, 4);

      const other = await withWarnings(() => runDmft(sk, options({ interaction: kanamori({ U: 3 }), iterations: 1 })));
      assert.deepEqual(await stored(), [4, 1]);
      assert.ok(!other.result.converged);
      assert.match(other.warnings.join(), /has not converged in 1 iterations/);
    });
  });

  it('converges in fewer iterations with Anderson mixing than with linear, to the same place', async () => {
    const run = async (mixing) =>
      runDmft(await squareLattice({ density: 0.7, beta: 4 }), {
        solver: new HubbardISolver(),
        interaction: kanamori({ U: 2 }),
        mixing,
        mixingFactor: 0.3,
        iterations: 100,
        tolerance: 1e-7,
      });
    const [anderson, linear] = [await run('anderson'), await run('linear')];
    assert.ok(
      anderson.converged && linear.converged && 2 * anderson.iterations < linear.iterations,
      `${anderson.iterations}, ${linear.iterations}`,
    );
    assertClose(numbers(anderson), numbers(linear), 1e-5);
  });
});

describe('ExternalSolver', () => {
  const program = fileURLToPath(new URL('stand-in-solver.js', import.meta.url));
  const run = async (solver) =>
    runDmft(await squareLattice(), { solver, interaction: kanamori({ U: 3 }), mu: 1.5, mixingFactor: 1 });
  const external = (mode, more) =>
    new ExternalSolver({
      command: [process.execPath, program, '; not a command'],
      parameters: { mode },
      folder: scratch(),
      ...more,
    });

  it('takes part in the loop, and leaves no files', async () => {
    const folder = scratch();
    const [outside, inside] = [await run(external('solve', { folder })), await run(new HubbardISolver())];
    assertClose(numbers(outside), numbers(inside), 1e-8);
    assertClose(outside.impurities[0].density.up_0, Matrix.from([[0.5]]), 1e-8);
    assert.deepEqual(readdirSync(folder), []);
  });

  it('takes a complex energy, and claims no errors that it was not given', async () => {
    const { energies, impurities } = await run(external('noisy'));
    assert.deepEqual([energies.interaction, energies.interactionError], [0.25, NaN]);
    assert.deepEqual(impurities[0].errors.occupations, [NaN, NaN]);
  });

  it('warns of a Σ that is not causal, and only then', async () => {
    const problem = impurityProblem(
      [0, 1].map(() => ({ level: -1.5, bath: [] })),
      new MeshImFreq({ beta: 1, nIw: 50 }),
    );
    const warningsOf = async (mode) =>
      (await withWarnings(() => external(mode).solve({ ...problem, interaction: kanamori({ U: 3 }) }))).warnings;
    assert.match((await warningsOf('acausal')).join(), /not causal: Im Σ reaches \+0\.72 eV/);
    assert.deepEqual(await warningsOf('solve'), []);
  });

  it('counts an edited script as another solver', () => {
    const script = path.join(scratch(), 'solve.py');
    const solver = new ExternalSolver({ command: ['python', script] });
    const settingsWith = (text) => (writeFileSync(script, text), solver.settings);
    assert.deepEqual(settingsWith('cycles = 1'), settingsWith('cycles = 1'));
    assert.notDeepEqual(settingsWith('cycles = 1'), settingsWith('cycles = 2'));
  });

  it('says what went wrong', async () => {
    await assert.rejects(run(external('fail')), /ended with status 1[^]*no licence/);
    await assert.rejects(run(external('misname')), /expected 'Sigma_iw' as a BlockGf/);
    await assert.rejects(run(external('hang', { timeout: 0.3 })), /did not end within 0.3 s/);
    await assert.rejects(run(external('solve', { command: ['no-such-solver'] })), /could not be started/);
  });
});
