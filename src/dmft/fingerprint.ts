/** What identifies a run. A release that changes either function would no longer find the runs that users have stored. */
import { createHash } from 'node:crypto';
import { asFloat } from '../archive/stored-as.js';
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

/** To nine decimals, since the last digits of what is computed may differ between machines and releases. */
function rounded(value: unknown): unknown {
  const round = (x: number): number => Math.round(x * 1e9) / 1e9 || 0;
  if (typeof value === 'number') return round(value);
  if (value instanceof Float64Array) return value.map(round);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, own]) => [key, rounded(own)]));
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
    } else if (typeof value === 'object' && value !== null) Object.entries(value).flat().forEach(add);
    else hash.update(`${value};`);
  };
  const { start } = plan;
  const earlier = typeof start === 'object' && [
    start.sigma.map((g) => g.entries().map(([, { data }]) => data)),
    start.doubleCounting,
    start.mu,
    start.solverCalls,
  ];
  add([
    parametersOf(plan),
    earlier,
    filling,
    input.corrShells,
    input.corrToInequiv,
    input.symmOp && input.symmcorr,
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
      blockStructure.solverBlocks,
      blockStructure.degShells,
      blockStructure.transformation,
      plan.sites.map(({ tensor, interaction, orbitals }) => [
        tensor.data,
        interaction.U,
        interaction.J,
        orbitals.spinOrder,
      ]),
    ]),
  );
  return hash.digest('hex');
}
