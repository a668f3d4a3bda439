import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { HartreeFockSolver, HDFArchive, kanamori, runCsc } from 'downfold';
import { assertClose, downfold, root, scratch, unpack, withWarnings } from '#test/helpers/index.js';

const command = (...mode) => [process.execPath, path.join(root, 'test/dmft/stand-in-vasp.js'), ...mode];
const FILES = {
  POSCAR: 'chain\n4.0\n1 0 0\n0 1 0\n0 0 1\nFe\n1\nDirect\n0 0 0\n',
  IBZKPT: `mesh\n4\nReciprocal\n${[0, 1, 2, 3].map((k) => `${k / 4} 0 0 1\n`).join('')}`,
  'plo.cfg': '[Shell 1]\nLSHELL = 0\nIONS = 1\nEWINDOW = -20 20\nNORMALIZE = True\n',
};
const SMALL = { beta: 40, nIw: 100, doubleCounting: 1, tolerance: 1e-6, firstIterations: 2 };

/** The d charge at which the stand-in's level and the Hartree term U n/2 − dc agree with it. */
function exactCharge(U) {
  let n = 0.3;
  for (let i = 0; i < 200; i++) {
    const half = (0.5 + n + (U * n) / 2 - SMALL.doubleCounting + 1) / 2;
    n = (n + [1.1, 0.8, 0.5, 0.8].reduce((sum, t) => sum + (1 - half / Math.hypot(half, t)) / 4, 0)) / 2;
  }
  return n;
}

describe('charge self-consistency with a stand-in for VASP', function () {
  this.timeout(120_000);
  let folder;
  const at = (name) => path.join(folder, name);
  const run = (more) =>
    withWarnings(() =>
      runCsc({
        ...SMALL,
        folder,
        command: command(),
        solver: new HartreeFockSolver(),
        interaction: kanamori({ U: 0.5 }),
        ...more,
      }),
    );
  const settings = (more) => {
    const own = { command: command(), solver: { type: 'hartreeFock' }, interaction: { type: 'kanamori', U: 0.5 } };
    writeFileSync(at('csc.json'), JSON.stringify({ ...SMALL, ...own, ...more }));
    return at('csc.json');
  };
  function assertClean() {
    assert.deepEqual(['vasp.lock', 'STOPCAR'].map(at).filter(existsSync), []);
    assert.throws(() => process.kill(Number(readFileSync(at('pid'), 'utf8')), 0), /ESRCH/);
  }

  beforeEach(() => {
    folder = scratch();
    for (const [name, text] of Object.entries(FILES)) writeFileSync(at(name), text);
  });

  it('reaches the exact fixed point, and stops VASP by STOPCAR', async () => {
    const { result } = await run({ cycles: 40 });
    assert.ok(result.converged);
    assertClose(result.history.at(-1).occupations, [exactCharge(0.5)], 1e-5);
    assertClose(Number(readFileSync(at('CHGCAR'), 'utf8')), exactCharge(0.5), 1e-5);
    assertClose(result.history.at(-1).dftEnergy, -10 - exactCharge(0.5), 1e-5);
    assertClean();
  });

  it('mixes Σ between cycles', async () => {
    const [startOf, ends] = [
      () => HDFArchive.use(at('vasp.h5'), 'r', (archive) => archive.get('csc/run_1/start').sigma[0]),
      [],
    ];
    for (const resume of [false, true])
      ends.push((await run({ cycles: 1, mixingFactor: 0.25, resume })).result.dmft.sigma[0]);
    const [first, second, start] = [...ends, await startOf()].map((sigma) => sigma.entries()[0][1].data[0]);
    assert.ok(Math.abs(second - first) > 1e-6);
    assertClose(start, first + 0.25 * (second - first), 1e-12);
  });

  it('goes on from a run stored in format 1, stores a new one beside it, and refuses a newer format', async () => {
    unpack('csc-run-1', at('vasp.h5'));
    const inArchive = (work) => HDFArchive.use(at('vasp.h5'), 'a', work);
    await assert.rejects(run({ resume: true, beta: 5 }), /earlier Σ is on MeshImFreq\(\{ beta: 40/);
    // The stored run was started with a splitting.
    const { result } = await run({ resume: true, cycles: 1 });
    assert.deepEqual([result.stored.key, result.history.length, result.dmft.magnetic], ['csc/run_1', 2, true]);
    assertClose([result.history[0].totalEnergy, result.history[1].occupations[0]], [-10.6376806, 0.4845976], 1e-6);

    const fresh = await run({ cycles: 2, command: command('late') });
    assert.match(fresh.warnings.join(), /Cycle 1 has no DFT energy/);
    assert.deepEqual(
      fresh.result.history.map(({ dftEnergy }) => dftEnergy),
      [NaN, -10.3],
    );
    assert.deepEqual(await inArchive((archive) => archive.get('csc/run_1/history')), result.history);
    await inArchive((archive) => archive.set('csc/run_2/format_version', 2));
    await assert.rejects(run({ resume: true }), /csc\/run_2 has format version 2, and this Downfold reads up to 1/);
  });

  it('takes several DFT steps a cycle, with the opposite meaning of the lock, and sets an old GAMMA aside', async () => {
    writeFileSync(at('GAMMA'), 'earlier');
    const { warnings } = await run({ cycles: 2, dftSteps: 3, lockHolder: 'dmft', command: command('inverse') });
    assert.equal(readFileSync(at('charges'), 'utf8').trim().split('\n').length, 4);
    assert.equal(readFileSync(at('GAMMA.old'), 'utf8'), 'earlier');
    assert.match(warnings.join(), /not converged in 2 cycles/);
    assertClean();
  });

  for (const [mode, message] of [
    ['hang', /did not finish a step within/],
    ['crash', /status 1[^]*ZBRENT/],
    ['quit', /ended before the last cycle/],
    ['stale', /without writing new projections/],
  ]) {
    it(`reports the fault '${mode}' and cleans up`, async () => {
      await assert.rejects(run({ command: command(mode), timeout: mode === 'hang' ? 3 : 60 }), message);
      assertClean();
    });
  }

  it('kills a VASP that ignores STOPCAR, and keeps the result', async () => {
    const { result, warnings } = await run({ command: command('deaf'), cycles: 1, stopTimeout: 0.2 });
    assert.equal(result.history.length, 1);
    assert.match(warnings.join(), /of STOPCAR and was killed/);
    assertClean();
  });

  it('refuses a missing program, a folder in use and wrong settings', async () => {
    await assert.rejects(run({ command: [at('no-vasp')] }), /could not be started/);
    writeFileSync(at('vasp.lock'), '');
    await assert.rejects(run({}), /another run/);
    assert.ok(existsSync(at('vasp.lock')));
    assert.match(downfold(['csc', settings({ solver: { type: 'magic' } })]).stderr, /csc\.json.*solver\.type/);
  });

  it('cleans up after SIGTERM on the command line, and resumes', async () => {
    const child = spawn(process.execPath, [
      path.join(root, 'dist/cli/main.js'),
      'csc',
      settings({ command: command('hang') }),
    ]);
    assert.match(String(await once(child.stdout, 'data')), /^cycle 1: /);
    child.kill('SIGTERM');
    assert.notEqual((await once(child, 'exit'))[0], 0);
    assertClean();
    const { stdout, stderr } = downfold(['csc', settings(), '--resume', '--cycles', '1']);
    assert.match(stdout, /^cycle 2: .*\nNOT converged after 2 cycles/, stderr);
  });
});
