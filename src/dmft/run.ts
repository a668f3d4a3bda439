import path from 'node:path';
import type { SumkDFT } from '../sumk/sumk-dft.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkFinite, describe } from '../support/options.js';
import { withTask } from '../support/task.js';
import { settleSymmetries, warnOfLostOrder, warnOfOrder } from './assumed-symmetry.js';
import { iterate } from './iteration.js';
import { firstEmbedding, handBack, normalisers } from './lattice.js';
import { hasConverged, MEMORY, mix } from './mixing.js';
import type { DmftOptions } from './options.js';
import { planRun } from './plan.js';
import type { DmftIteration, IterationRecord } from './records.js';
import { finalState, progressOf, type DmftResult } from './result.js';
import { RunStore, usualArchive } from './store.js';

/** `runDmft` with no word on convergence. `settled` is whether Σ has converged, whatever the solvers said of their own work. */
export async function runLoop(sk: SumkDFT, options: DmftOptions): Promise<{ result: DmftResult; settled: boolean }> {
  const plan = planRun(sk, options);
  const dftEnergy = checkFinite('dftEnergy', options.dftEnergy ?? 0);
  const file = options.archive ?? usualArchive(sk.path);
  if (file !== undefined && file !== false && (typeof file !== 'string' || file === '')) {
    throw new ArgumentError(`runDmft: archive must be a path or false, found ${describe(file)}`);
  }
  const { group = 'dmft' } = options;
  if (typeof group !== 'string' || group === '')
    throw new ArgumentError(`runDmft: group must be a name, found ${describe(group)}`);
  const store = file ? new RunStore(plan, path.resolve(file), group) : undefined;
  const firstStream = typeof plan.start === 'object' ? (plan.start.solverCalls ?? 0) : 0;
  const history: DmftIteration[] = [];
  const isOver = (): boolean =>
    history.length >= plan.iterations || (options.stopWhenConverged !== false && hasConverged(history, plan.tolerance));

  return withTask('DMFT', options, async (task) => {
    let recent: IterationRecord[] = [];
    if (store && options.resume !== false) {
      for (const summary of await store.resume()) if (!isOver()) history.push(summary);
      if (history.length > 0) recent = await store.read(history.map((_, i) => i + 1).slice(-MEMORY));
    }
    const unaveraged = await settleSymmetries(plan, task);
    if (options.magnetic === undefined) warnOfLostOrder(plan);
    const normaliser = await normalisers(plan, task);
    while (!isOver()) {
      const { embedding, mu } =
        recent.length > 0
          ? { embedding: mix(plan, recent), mu: history[history.length - 1].mu }
          : await firstEmbedding(plan, task);
      const record = await iterate(
        plan,
        embedding,
        { index: history.length, muGuess: mu, normalisers: normaliser, firstStream },
        task,
      );
      history.push(record.summary);
      recent = [...recent, record].slice(-MEMORY);
      await store?.append(history.length, record);
      task.show(() => progressOf(plan, [...history], record));
      await task.step(history.length, plan.iterations);
    }

    const last = recent[recent.length - 1];
    const settled = hasConverged(history, plan.tolerance);
    if (unaveraged !== undefined) warnOfOrder(plan, last.output.sigma, unaveraged);
    const state = await finalState(plan, last, dftEnergy, task);
    // Σ has no place in a `SumkDFT` that was moved to another mesh meanwhile.
    if (sk.mesh.equals(plan.mesh)) handBack(plan, sk);
    const result = {
      ...progressOf(plan, history, last),
      ...state,
      converged: settled && last.impurities.every(({ solved }) => solved),
      magnetic: plan.magnetic,
      iterations: history.length,
      solverCalls: firstStream + history.length * plan.sites.length,
      stored: store?.location,
    };
    return { result, settled };
  });
}

/**
 * Iterates Σ to self-consistency (Georges, Kotliar, Krauth and Rozenberg, Rev. Mod. Phys. 68, 13), with one impurity
 * for each inequivalent shell, in the blocks and basis of `sk.blockStructure`. It leaves `sk` with the final Σ, double
 * counting and μ; a run that fails leaves it as it was.
 */
export async function runDmft(sk: SumkDFT, options: DmftOptions): Promise<DmftResult> {
  const { result, settled } = await runLoop(sk, options);
  if (!settled) {
    const { change, noise } = result.history[result.iterations - 1];
    const beside = noise > 0 ? `, beside a noise of ${noise.toPrecision(2)} eV` : '';
    const hint = result.stored ? ' Run it again with more iterations to go on from here.' : '';
    warn(
      `DMFT has not converged in ${result.iterations} iterations: the last changed Σ by ${change.toPrecision(2)} eV${beside}.${hint}`,
    );
  }
  return result;
}
