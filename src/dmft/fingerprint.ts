/** What identifies a run. A release that changes these functions would no longer find the runs that users have stored. */
import { createHash } from 'node:crypto';
import { asFloat, StoredAs } from '../archive/stored-as.js';
import { Matrix } from '../linalg/matrix.js';
import type { Plan } from './plan.js';

/** The settings of a run, as they are stored for people to read. */
export function parametersOf(plan: Plan): Record<string, unknown> {
  const { sk, mesh, sites, magnetic, mixing, doubleCountingDensity, start, mu } = plan;
  return {
    beta: asFloat(mesh.beta),
    nIw: mesh.nIw,
    hField: asFloat(sk.hField),
    magnetic,
    mixing,
    mixingFactor: asFloat(plan.mixingFactor),
    doubleCountingDensity,
    start: typeof start === 'string' ? start : 'earlier run',
    mu: mu === undefined ? 'from the filling' : asFloat(mu),
    shells: sites.map((site) => ({
      solver: { ...site.solver.settings },
      interaction: site.interaction.description,
      orbitals: site.orbitals.labels,
      doubleCounting:
        typeof site.doubleCountingRule === 'number' ? asFloat(site.doubleCountingRule) : site.doubleCountingRule,
      splitting: asFloat(site.splitting),
    })),
  };
}

/** These members in this order, since the order in memory depends on where an object was made. */
function inOrder<T extends object>(value: T, keys: readonly (keyof T & string)[]): Record<string, unknown> {
  return Object.fromEntries(keys.map((key) => [key, value[key]]));
}

function membersOf(value: object): [string, unknown][] {
  if (value instanceof StoredAs) return Object.entries(inOrder(value, ['as', 'value']));
  return Object.entries(value instanceof Matrix ? inOrder(value, ['rows', 'cols', 'data']) : value);
}

/** To nine decimals, since the last digits of what is computed may differ between machines and releases. */
function rounded(value: unknown): unknown {
  const round = (x: number): number => Math.round(x * 1e9) / 1e9 || 0;
  if (typeof value === 'number') return round(value);
  if (value instanceof Float64Array) return value.map(round);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(membersOf(value).map(([key, own]) => [key, rounded(own)]));
}

/** A hash of everything that the iterations depend on, so that a run never goes on with other data. */
export function fingerprintOf(plan: Plan): string {
  const { input, blockStructure, filling } = plan.sk;
  const hash = createHash('sha256');
  const add = (value: unknown): void => {
    if (ArrayBuffer.isView(value)) {
      for (let at = 0; at < value.byteLength; at += 2 ** 30) {
        hash.update(new Uint8Array(value.buffer, value.byteOffset + at, Math.min(2 ** 30, value.byteLength - at)));
      }
    } else if (typeof value === 'object' && value !== null) membersOf(value).flat().forEach(add);
    else hash.update(`${value};`);
  };
  const { start } = plan;
  const earlier = typeof start === 'object' && [
    start.sigma.map((g) => g.entries().map(([, { data }]) => data)),
    start.doubleCounting.map((own) => inOrder(own, ['potential', 'energy'])),
    start.mu,
    start.solverCalls,
  ];
  add([
    parametersOf(plan),
    earlier,
    filling,
    input.corrShells.map((shell) => inOrder(shell, ['SO', 'irep', 'atom', 'sort', 'l', 'dim'])),
    input.corrToInequiv,
    input.symmOp && input.symmcorr && inOrder(input.symmcorr, ['perm', 'timeInv', 'mat']),
    input.rotMatTimeInv,
    input.nOrbitals,
    input.hopping,
    input.projMat,
    input.bzWeights,
    input.useRotations,
    input.rotMat,
  ]);
  add(
    rounded([
      blockStructure.solverBlocks.map((blocks) =>
        blocks.map((block) => inOrder(block, ['name', 'sumkBlock', 'orbitals'])),
      ),
      blockStructure.degShells.map((groups) =>
        groups.map((group) => (Array.isArray(group) ? group : inOrder(group, Object.keys(group).sort()))),
      ),
      blockStructure.transformation,
      plan.sites.map(({ tensor, interaction, orbitals }) => [
        tensor.data,
        interaction.U,
        interaction.J,
        orbitals.spinOrder,
      ]),
    ]),
  );
  if (plan.timeReversal === 'yes') add('time reversal');
  return hash.digest('hex');
}
