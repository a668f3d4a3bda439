/** Under MPI, calls that overlap must reach the other ranks in one order, so each waits for those made before it. */
import { AsyncLocalStorage } from 'node:async_hooks';

/** The calls that one call makes, or that the script makes itself. */
interface Queue {
  last?: Promise<unknown>;
}

const enclosing = new AsyncLocalStorage<Queue>();
let outermost: Queue | undefined;

/** From now on, `inTurn` runs one call at a time. */
export function takeTurns(): void {
  outermost ??= {};
}

/** Runs `work` at once, unless calls take turns and an earlier one from the same caller has yet to end. */
export function inTurn<T>(work: () => Promise<T>): Promise<T> {
  if (!outermost) return work();
  const queue = enclosing.getStore() ?? outermost;
  const start = (): Promise<T> => enclosing.run({}, work);
  const result = queue.last ? queue.last.then(start, start) : start();
  const own = result.finally(() => {
    if (queue.last === own) queue.last = undefined;
  });
  return (queue.last = own) as Promise<T>;
}
