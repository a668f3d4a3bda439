/** The transport distribution of the Kubo formula without vertex corrections (Aichhorn et al., CPC 204, 200). */
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkPositive, checkRange } from '../../support/options.js';
import type { Task } from '../../support/task.js';
import { checkNumbers, KSUM_OPTIONS, type KSumOptions } from '../options.js';
import { checkRealSigma, fermi, rowsAt } from '../spectra/axis.js';
import { channelOf, spinsAreEqual, type SumState } from '../state.js';
import { sumBubbles, type Term } from './bubble.js';
import { checkDirections, combined, COMPONENTS, PAIRS, sharesOf, type TensorComponent } from './tensor.js';
import { keepTransitions, velocitySource } from './velocities.js';

export interface TransportOptions extends KSumOptions {
  /** In 1/eV. Default: the `SumkDFT`'s. */
  beta?: number;
  /** Im z in eV, which is ħ/2τ. Default 0 with a Σ; without one it must be given. */
  broadening?: number;
  /** The components of the optical conductivity. Default ['xx']. The static tensors are always whole. */
  directions?: readonly TensorComponent[];
  /** Photon energies Ω in eV, each moved to the nearest multiple of the step. Default [0]. */
  frequencies?: ArrayLike<number>;
  /** The energies about μ that carry a static current. Default ±16/β. It is widened by Ω. */
  energyWindow?: readonly [number, number];
  /** The spacing of the energies in eV. Default: Σ's own points; without Σ, 1/2β or the broadening if that is less. */
  step?: number;
  /** A full mesh on which a Wannier model is interpolated. Default: the archive's k-points. */
  kMesh?: readonly number[];
  /** Keeps only the velocities inside the DFT levels, or only those between them. Default 'all'. */
  transitions?: 'all' | 'intra' | 'inter';
}

export const TRANSPORT_OPTIONS: readonly (keyof TransportOptions)[] = [
  ...KSUM_OPTIONS,
  'beta',
  'directions',
  'frequencies',
  'energyWindow',
  'step',
  'kMesh',
  'transitions',
];

/** Γ_ab(ω, Ω) = Σ_σ Σ_k w_k Re Tr[ħv_a A(k, ω + Ω) ħv_b A(k, ω)] / V, in 1/Å. */
export interface TransportDistribution {
  kind: 'transportDistribution';
  beta: number;
  /** ω in eV, from μ. */
  energies: Float64Array;
  /** Ω in eV, as used. */
  frequencies: Float64Array;
  /** [direction][Ω][ω]. It is zero where ω lies above the window or ω + Ω below it. */
  gamma: Partial<Record<TensorComponent, Float64Array[]>>;
  /** All components at Ω = 0: [component][ω]. */
  staticGamma: Record<TensorComponent, Float64Array>;
}

/** In steps. */
const ROUNDING = 1e-6;
const MOST_ENERGIES = 1e6;

export function temperatureOf(state: SumState, beta: number | undefined): number {
  if ((beta ?? state.beta) === undefined) throw new ArgumentError('Transport needs a temperature: pass beta, in 1/eV');
  return checkPositive('beta', beta ?? state.beta);
}

interface Grid {
  energies: Float64Array;
  step: number;
  /** Each Ω in steps. */
  shifts: number[];
  /** The largest shift, and the number of energies in the window. */
  margin: number;
  inside: number;
}

function gridOf({ sigma, mesh, broadening }: SumState, beta: number, options: TransportOptions): Grid {
  const [low, high] = checkRange('energyWindow', options.energyWindow ?? [-16 / beta, 16 / beta], true);
  if (!(low < 0 && high > 0)) throw new ArgumentError(`energyWindow must hold μ, at 0, found [${low}, ${high}]`);
  if (Math.max(fermi(-low, beta), fermi(high, beta)) > 1e-5)
    warn(
      `energyWindow cuts into the thermal window, which reaches to about ±${(12 / beta).toPrecision(2)} eV. The coefficients are too small.`,
    );
  const own = sigma && mesh.kind === 'reFreq' && options.step === undefined ? mesh : undefined;
  const step = checkPositive('step', options.step ?? own?.delta ?? Math.min(0.5 / beta, broadening));
  if (beta * step > 1.5)
    warn(
      `Energies ${step.toPrecision(2)} eV apart do not resolve k_B T = ${(1 / beta).toPrecision(2)} eV. Pass a smaller step.`,
    );
  const wanted = checkNumbers('frequencies', options.frequencies ?? [0]);
  if (wanted.some((value) => value < 0)) throw new ArgumentError('frequencies must be energies from 0 up');
  const shifts = wanted.map((value) => Math.round(value / step));
  if (wanted.some((value, i) => Math.abs(value / step - shifts[i]) > 1e-3))
    warn(
      `The frequencies were moved to multiples of the step, ${Number(step.toPrecision(6))} eV. The result lists those used.`,
    );
  const origin = own?.values[0] ?? 0;
  const first = Math.ceil((low - origin) / step - ROUNDING);
  const inside = Math.floor((high - origin) / step + ROUNDING) - first + 1;
  const margin = shifts.reduce((a, b) => Math.max(a, b));
  if (inside < 3 || inside + 2 * margin > MOST_ENERGIES)
    throw new ArgumentError(
      `A step of ${step} eV gives ${inside} energies in the window and ${inside + 2 * margin} in all; from 3 to ${MOST_ENERGIES} can be used`,
    );
  const energies = new Float64Array(inside + 2 * margin).map((_, i) => origin + (first - margin + i) * step);
  return { energies, step, shifts, margin, inside };
}

/** The task for the `index`-th of `count` equal pieces of work. */
export function pieceOf(task: Task, index: number, count: number): Task {
  return {
    ...task,
    report: (done, total) => task.report(index + done / total, count),
    step: (done, total) => task.step(index + done / total, count),
  };
}

export async function transportDistribution(
  given: SumState,
  options: TransportOptions,
  task: Task,
): Promise<TransportDistribution> {
  checkRealSigma(given);
  const state = { ...given, broadening: options.broadening ?? 0 };
  const beta = temperatureOf(state, options.beta);
  if (!state.sigma && state.broadening === 0)
    throw new ArgumentError('Without Σ nothing scatters. Pass a broadening in eV, which is ħ/2τ.');
  const directions = checkDirections(options.directions);
  const transitions = checkChoice('transitions', options.transitions ?? 'all', ['all', 'intra', 'inter']);
  const { energies, step, shifts, margin, inside } = gridOf(state, beta, options);
  const source = velocitySource(state.lattice, options.kMesh);
  const rows = state.lattice.spins.map((_, spin) => rowsAt({ state, energies }, spin));
  if (rows.every((own) => own.every((value, i) => i % 2 === 0 || value === 0)))
    throw new ArgumentError('Σ is real, so nothing scatters. Pass a broadening in eV, which is ħ/2τ.');

  const needed = PAIRS.map((_, pair) => directions.some((name) => sharesOf(name, source.rotations)[pair] !== 0));
  const terms = PAIRS.flatMap(([a, b], pair) =>
    [...new Set([0, ...(needed[pair] ? shifts : [])])].map((shift): Term => ({
      a,
      b,
      shift,
      start: margin - shift,
      count: inside + shift,
    })),
  );
  const sums = new Float64Array(terms.reduce((sum, term) => sum + term.count, 0));
  const spins = spinsAreEqual(state, rows) ? 1 : rows.length;
  for (let index = 0; index < source.parts; index++) {
    const { lattice, velocities } = source.part(index);
    for (let spin = 0; spin < spins; spin++) {
      const piece = pieceOf(task, index * spins + spin, source.parts * spins);
      const quiet: Task = { ...piece, step: () => piece.step(0, 1) };
      const own = velocities(spin);
      for (let k = 0; transitions !== 'all' && k < lattice.points.nK; k++) {
        if (k % 256 === 0) await piece.step(0, 1);
        keepTransitions(lattice, own, k, spin, transitions === 'intra');
      }
      const channel = await channelOf({ ...state, lattice }, spin, rows[spin], quiet, true);
      const part = await sumBubbles(channel, own, terms, energies.length, piece);
      part.forEach((value, i) => (sums[i] += (value * rows.length) / spins / source.volume));
    }
  }

  let at = 0;
  const byTerm = new Map(
    terms.map(({ a, b, shift, count }) => [[a, b, shift].join(), sums.subarray(at, (at += count))]),
  );
  const component = (name: TensorComponent, shift: number): Float64Array => {
    const values = new Float64Array(energies.length);
    const sum = combined(
      sharesOf(name, source.rotations),
      inside + shift,
      (pair) => byTerm.get([...PAIRS[pair], shift].join()) ?? values,
    );
    values.set(sum, margin - shift);
    return values;
  };
  return {
    kind: 'transportDistribution',
    beta,
    energies,
    frequencies: Float64Array.from(shifts, (shift) => shift * step),
    gamma: Object.fromEntries(directions.map((name) => [name, shifts.map((shift) => component(name, shift))])),
    staticGamma: Object.fromEntries(
      COMPONENTS.map((name) => [name, component(name, 0)]),
    ) as TransportDistribution['staticGamma'],
  };
}
