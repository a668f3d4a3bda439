import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { assertClose, scratch } from '#test/helpers/index.js';
import { MPI_ENV, mpirunArguments } from '#test/helpers/mpi.js';
import { folderWithData } from '#test/helpers/notebooks.js';

const mpirun = (ranks, script, cwd) =>
  spawnSync('mpirun', mpirunArguments(ranks, script), {
    cwd,
    encoding: 'utf8',
    timeout: 240_000,
    maxBuffer: 1 << 26,
    env: { ...process.env, ...MPI_ENV, DOWNFOLD_THREADS: '', OMPI_MCA_mpi_yield_when_idle: '1' },
  });

function failing(code) {
  const script = path.join(scratch(), 'script.ts');
  writeFileSync(
    script,
    `import { mpiRank, onRoot } from 'downfold';\nconst { rank } = mpiRank();\n${code}\nawait onRoot(() => 1);\nconsole.log('finished');`,
  );
  const result = mpirun(2, script);
  assert.ok(result.status > 0, `status ${result.status}: ${result.stderr}`);
  assert.doesNotMatch(result.stdout, /finished/);
  return result.stderr;
}

describe('under mpirun', () => {
  it('one, two and three ranks give the same G_loc, μ, Hall conductivity, Monte Carlo, spectra and phase diagram, and print once', () => {
    const [one, ...others] = [1, 2, 3].map((ranks) => {
      const { status, stdout, stderr } = mpirun(
        ranks,
        fileURLToPath(new URL('mpi-script.ts', import.meta.url)),
        folderWithData(),
      );
      assert.equal(status, 0, stderr);
      assert.equal(stderr.match(/has not converged/g).length, 1);
      const result = JSON.parse(stdout);
      assert.deepEqual(
        [result.size, result.writer, result.threads],
        [ranks, 0, Math.max(1, Math.floor(availableParallelism() / ranks))],
      );
      return result;
    });
    assert.ok(Math.abs(one.hall[2]) > 1);
    for (const other of others)
      for (const key of ['g', 'mu', 'hall', 'n', 'dos', 'seebeck', 'diagram'])
        assertClose(other[key], one[key], 1e-10, key);
  });

  it("a job's warning on another rank is printed, once", () => {
    const script = path.join(scratch(), 'script.mjs');
    const [job, jobs] = [import.meta.resolve('#src/parallel/job.js'), import.meta.resolve('./jobs.js')];
    writeFileSync(
      script,
      `import { runJob } from '${job}';\nimport { troubled } from '${jobs}';\nawait runJob(troubled, null, ['fine', 'warn']);`,
    );
    const { status, stderr } = mpirun(2, script);
    assert.deepEqual([status, stderr.match(/careful/g)], [0, ['careful']]);
  });

  it('calls that overlap take turns, and ranks with different data are refused', () => {
    const script = path.join(scratch(), 'script.mjs');
    const modules = ['#src/parallel/job.js', '#src/support/task.js', './jobs.js'];
    const [job, task, jobs] = modules.map((name) => import.meta.resolve(name));
    writeFileSync(
      script,
      `import { setTimeout as sleep } from 'node:timers/promises';
      import { mpiRank, onRoot } from 'downfold';
      import { sumJob } from '${job}';
      import { withTask } from '${task}';
      import { scaled } from '${jobs}';
      const { rank } = mpiRank();
      const sum = (factor) => sumJob(scaled, Float64Array.of(factor), [1, 10]).then(([total]) => total);
      // Left alone, the ranks would finish these in opposite orders.
      const late = (i) => withTask('late', {}, () => sleep(30 * (rank ? 3 - i : i)).then(() => sum(i)));
      const nested = withTask('outer', {}, () => Promise.all([late(1), late(2)]));
      console.log(JSON.stringify(await Promise.all([nested, late(1), onRoot(() => 5), late(2)])));
      await sum(rank).catch((error) => console.log(error.message));`,
    );
    const { status, stdout, stderr } = mpirun(2, script);
    assert.equal(status, 0, stderr);
    assert.match(stdout, /^\[\[11,22\],11,5,22\]\nRank 1 is not at the same calculation/);
  });

  for (const rank of [0, 1]) {
    it(`an error on rank ${rank} ends all ranks with its message`, () => {
      assert.match(failing(`if (rank === ${rank}) throw new Error('trouble here');`), /trouble here/);
    });
  }

  it('a rank that leaves early does not hang the others', () => {
    assert.match(failing('if (rank === 1) process.exit(0);'), /Rank 1 ended while rank 0 waited/);
  });
});
