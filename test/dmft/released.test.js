import assert from 'node:assert/strict';
import path from 'node:path';
import { ExternalSolver, HDFArchive, HubbardISolver, kanamori, runDmft, SumkDFT } from 'downfold';
import { assertClose, scratch, unpack, withWarnings } from '#test/helpers/index.js';
import { exchangeProblem, monteCarloRun } from './released-cases.js';

describe('a DMFT run stored in format 1', () => {
  it('goes on from its last iteration, to where a new run ends', async () => {
    const file = unpack('dmft-run-1');
    const runs = () => HDFArchive.use(file, 'r', (archive) => archive.keys('dmft'));
    const run = async (archive) =>
      runDmft(await SumkDFT.open(file, { beta: 2, nIw: 40 }), {
        solver: new HubbardISolver(),
        interaction: kanamori({ U: 2 }),
        tolerance: 1e-8,
        archive,
      });
    const before = await runs();
    const resumed = await run(file);
    assert.deepEqual(await runs(), before);
    assert.ok(resumed.converged && resumed.iterations > 2);
    assertClose(resumed.mu, (await run(false)).mu, 1e-6);
  });

  it('gives back a Monte Carlo run in a rotated basis, whatever the last digits of that basis', async () => {
    const { sk, options } = await monteCarloRun(unpack('dmft-monte-carlo-1'));
    sk.blockStructure.setTransformation(0, sk.blockStructure.transformationOf(0).up.scale(1 + 4e-16));
    const solver = { settings: options.solver.settings, solve: () => assert.fail('the stored run was not found') };
    const { result } = await withWarnings(() => runDmft(sk, { ...options, solver, iterations: 1 }));
    const [{ Z, errors, doubleOccupancy }] = result.impurities;
    assertClose(
      [result.mu, Z[0], errors.Z[0], doubleOccupancy[0], result.energies.total],
      [-0.9738449, 0.8039028, 0.0048449, 0.0043701, 0.2018537],
      1e-6,
    );
  });

  it('is refused in a newer format, whatever its fingerprint', async () => {
    const { sk, options } = await monteCarloRun(unpack('dmft-monte-carlo-1'));
    await HDFArchive.use(sk.path, 'a', (archive) => archive.set('dmft/run_2_0/format_version', 2));
    await assert.rejects(runDmft(sk, options), /run_2_0 has format version 2, and this Downfold reads up to 1/);
  });
});

describe("an external solver's files in format 1", () => {
  const REPLAY =
    'const [seen, answer, input, output] = process.argv.slice(1); fs.copyFileSync(input, seen); fs.copyFileSync(answer, output);';
  const solve = (seen, answer) =>
    new ExternalSolver({
      command: [process.execPath, '-e', REPLAY, seen, answer],
      parameters: { n_cycles: 100, name: 'a', fit: true, w: 0.5 },
      folder: scratch(),
    }).solve(exchangeProblem());
  const contentOf = (file) =>
    HDFArchive.use(file, 'r', (archive) => Object.fromEntries(archive.keys().map((key) => [key, archive.get(key)])));

  it('are written as then, and read as then, but not in a newer format', async () => {
    const [seen, answer] = [path.join(scratch(), 'seen.h5'), unpack('exchange-output-1')];
    const { sigma, errors, interactionEnergy } = await solve(seen, answer);
    assertClose(
      [sigma.get('down').get(24), errors.sigma.get('up').get(0).im, interactionEnergy],
      [1.25, -1 / Math.PI, 0.001, 0.375],
      1e-15,
    );

    const [now, then] = [await contentOf(seen), await contentOf(unpack('exchange-input-1'))];
    for (const key of ['exchange_format', 'beta', 'n_iw', 'gf_struct', 'seed', 'parameters', 'levels'])
      assert.deepEqual(now[key], then[key]);
    assertClose(now.U, then.U, 1e-12);
    for (const key of ['Delta_iw', 'G0_iw']) assertClose(now[key].sub(then[key]).maxAbs(), 0, 1e-12);

    await HDFArchive.use(answer, 'a', (archive) => archive.set('exchange_format', 2));
    await assert.rejects(solve(seen, answer), /exchange_format 2, and this Downfold reads 1/);
  });
});
