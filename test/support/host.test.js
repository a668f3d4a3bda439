import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { holdWarnings, setHost, warn } from '#src/support/host.js';
import { withWarnings } from '#test/helpers/index.js';

describe('held warnings', () => {
  it('are heard again after two holds that overlap', async () => {
    const { warnings } = await withWarnings(async () => {
      await Promise.all([holdWarnings(async () => {}), holdWarnings(() => nextTurn())]);
      warn('later');
    });
    assert.deepEqual(warnings, ['later']);
  });

  it('are only those of the work itself', async () => {
    const saying = async (message) => {
      await nextTurn();
      warn(message);
    };
    const { warnings } = await withWarnings(async () => {
      const [a, , b] = await Promise.all([
        holdWarnings(() => saying('a')),
        saying('free'),
        holdWarnings(() => saying('b')),
      ]);
      assert.deepEqual([a.warnings, b.warnings], [['a'], ['b']]);
    });
    assert.deepEqual(warnings, ['free']);
  });

  it('are heard again after an interrupt that the work never returns from', async () => {
    const { warnings } = await withWarnings(() => {
      const controller = new AbortController();
      const restore = setHost({ signal: () => controller.signal });
      void holdWarnings(() => new Promise(() => {}));
      controller.abort();
      restore();
      warn('later');
    });
    assert.deepEqual(warnings, ['later']);
  });
});
