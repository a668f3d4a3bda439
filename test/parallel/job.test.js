import assert from 'node:assert/strict';
import { runJob, sumJob } from '#src/parallel/job.js';
import { sharedFloat64, splitRange, threadCount } from '#src/parallel/threads.js';
import { InputError, InterruptedError } from '#src/support/errors.js';
import { holdWarnings } from '#src/support/host.js';
import { withTask } from '#src/support/task.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { scaled, troubled, whichThread } from './jobs.js';

for (const threads of ['1', '2']) {
  describe(`jobs with DOWNFOLD_THREADS=${threads}`, () => {
    const earlier = process.env.DOWNFOLD_THREADS ?? '';
    before(() => (process.env.DOWNFOLD_THREADS = threads));
    after(() => (process.env.DOWNFOLD_THREADS = earlier));
    const inputs = Array.from({ length: 50 }, (_, i) => i);

    it('returns results in order, and sums them', async () => {
      const factors = sharedFloat64([1, 2]);
      assertClose(
        await runJob(scaled, factors, inputs),
        inputs.map((i) => [i, 2 * i]),
        0,
      );
      assertClose(await sumJob(scaled, factors, inputs), [1225, 2450], 0);
      assert.deepEqual(await runJob(scaled, factors, []), []);
    });

    it('uses as many threads as it may', async () => {
      assert.equal(new Set(await runJob(whichThread, null, inputs)).size, threadCount());
    });

    it('uses no more threads for calls that overlap, and keeps their warnings apart', async () => {
      const ids = await Promise.all(inputs.map(() => runJob(whichThread, null, [0, 1, 2])));
      assert.ok(new Set(ids.flat()).size <= threadCount());
      const held = await Promise.all(
        [1, 0, 3].map((n) => holdWarnings(() => runJob(troubled, null, ['fine', ...Array(n).fill('warn')]))),
      );
      assert.deepEqual(
        held.map(({ warnings }) => warnings.length),
        [1, 0, 3],
      );
    });

    it('gives a short call its turn during a long one, and stops one that still waits', async () => {
      const start = (signal) =>
        withTask('Work', { signal }, (task) => runJob(troubled, null, Array(1e5).fill('work'), { task }));
      const controller = new AbortController();
      const long = start(controller.signal);
      await assert.rejects(start(AbortSignal.timeout(10)), InterruptedError);
      assert.deepEqual(await runJob(troubled, null, ['a']), ['a']);
      controller.abort();
      await assert.rejects(long, InterruptedError);
    });

    it('passes on warnings and typed errors', async () => {
      assert.deepEqual((await withWarnings(() => runJob(troubled, null, ['warn', 'fine']))).warnings, ['careful']);
      await assert.rejects(runJob(troubled, null, ['fine', 'throw']), (e) => e instanceof InputError && e.line === 3);
    });

    it('stops on a signal, and works again afterwards', async () => {
      const endless = Array(1e5).fill('work');
      const stopped = withTask('Work', { signal: AbortSignal.timeout(50) }, (task) =>
        runJob(troubled, null, endless, { task }),
      );
      await assert.rejects(stopped, InterruptedError);
      assert.deepEqual(await runJob(troubled, null, ['a', 'b']), ['a', 'b']);
    });
  });
}

describe('splitRange', () => {
  it('covers the range once, with no empty part', () => {
    assert.deepEqual(splitRange(7, 3), [
      [0, 2],
      [2, 4],
      [4, 7],
    ]);
    assert.deepEqual(splitRange(2, 5), [
      [0, 1],
      [1, 2],
    ]);
    assert.deepEqual(splitRange(0, 5), []);
  });
});
