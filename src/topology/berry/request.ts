/** Chooses the matrices that a quantity is computed from. */
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkFinite, checkFlags } from '../../support/options.js';
import { curlOf, inConvention } from '../../systems/convention.js';
import type { BandOptions } from '../../systems/expectation.js';
import { channelsOf } from '../../systems/k-loop.js';
import { type Model, requireMatrix } from '../../systems/model.js';
import type { LatticeOperator } from '../../systems/operator.js';
import type { ChannelMap } from './connection.js';
import type { Quantity, Request } from './jobs.js';

export interface BerryOptions extends BandOptions {
  /**
   * False takes the orbitals as points at their centres, so that only H and the spin are used. That is exact for a
   * tight-binding model. By default, a system that has the position matrix A uses it and its relatives.
   */
  externalTerms?: boolean;
}

export interface SpinCurrentOptions {
  /** 'ryoo' needs `.sIu` and `.sHu`; 'qiao' needs `.spn` and `.mmn`, and is postw90's. By default, the first that can run. */
  method?: 'ryoo' | 'qiao';
  /** η in eV, in the denominators (E_n − E_l)² + η². Zero unless given. */
  broadening?: number;
}

export interface OrbitalMomentOptions {
  /**
   * The top of the frozen window in eV, such as `system.frozenWindow[1]`. Bands up to it are taken as exact eigenstates,
   * so that their rows of the matrix B are E·A. Without it, B is interpolated for all bands, as in postw90.
   */
  frozenMax?: number;
}

export const BERRY_OPTIONS: readonly ['signal', 'onProgress', 'degeneracy', 'externalTerms'] = [
  'signal',
  'onProgress',
  'degeneracy',
  'externalTerms',
];

export function berryRequest(
  caller: string,
  source: Model,
  quantity: Quantity,
  options: BerryOptions & SpinCurrentOptions & OrbitalMomentOptions,
): Request {
  checkFlags(options, ['externalTerms']);
  const external = quantity !== 'spin' && (options.externalTerms ?? source.matrices.has('A'));
  const points = !external && quantity !== 'spin';
  if (points && source.centresUnknown) {
    warn(
      `${caller}: no file gave the Wannier centres, so all orbitals are taken as points at the cell's origin. Pass { centres } to fromWannier90.`,
    );
  } else if (points && source.abInitio && options.externalTerms === undefined) {
    warn(
      `${caller}: the system has no position matrix, so its Wannier functions are taken as points. Pass { externalTerms: false } to accept that.`,
    );
  }
  const { frozenMax = -Infinity } = options;
  if (Math.abs(frozenMax) !== Infinity) checkFinite('frozenMax', frozenMax);
  // Points need r measured from the centres. So does a change of B alone, or it would depend on the convention.
  const model = points || frozenMax > -Infinity ? inConvention(source, 'I') : source;
  const operators: LatticeOperator[] = [];
  const at: ChannelMap = {};
  let next = quantity === 'spin' ? 1 : 4;
  const include = (name: keyof ChannelMap, ...parts: LatticeOperator[]): void => {
    at[name] = next;
    operators.push(...parts);
    next += parts.length * parts[0].components;
  };
  const matrix = (name: string): LatticeOperator => {
    if (name === 'S' || model.matrices.has(name)) return requireMatrix(model, name, caller);
    return requireMatrix(model, name, `${caller} (unless externalTerms is false)`);
  };
  const split = (name: string): LatticeOperator[] => [matrix(name), matrix(name).scaled(0, -1)];

  if (quantity === 'spin' || quantity === 'spinCurvature') include('S', matrix('S'));
  if (external) include('A', matrix('A'));
  if (external && quantity !== 'spinCurvature') include('curl', curlOf(model, matrix('A')));
  if (external && (quantity === 'bandMoment' || quantity === 'magnetisation')) {
    include('B', ...split('B'));
    include('C', matrix('C'));
  }
  if (quantity === 'spinCurvature' && (external || options.method)) {
    if (!external)
      throw new ArgumentError(`${caller}: a method applies only with the external terms, from a position matrix`);
    const fallback = model.matrices.has('SA') && model.matrices.has('SHA') ? 'ryoo' : 'qiao';
    const ryoo = checkChoice('method', options.method ?? fallback, ['ryoo', 'qiao']) === 'ryoo';
    include('SX', ...split(ryoo ? 'SA' : 'SR'));
    include('SHX', ...split(ryoo ? 'SHA' : 'SHR'));
    if (!ryoo) include('SH', ...split('SH'));
  }
  const channels = channelsOf(model, { velocity: quantity !== 'spin', operators, degeneracy: options.degeneracy });
  return { ...channels, quantity, at, frozenMax, broadening: checkFinite('broadening', options.broadening ?? 0) };
}
