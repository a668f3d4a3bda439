/** How well Wannier bands reproduce the DFT bands. */
import { norm3, reciprocal3, sub3, type Vec3, vecMat3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { checkChoice, checkFinite, checkInteger, checkOptions } from '../../support/options.js';
import { TASK_OPTIONS, type TaskOptions } from '../../support/task.js';
import { checkVector } from '../checks.js';
import { degenerateBands } from '../expectation.js';
import { SPIN_DEGENERACY } from '../geometry/samples.js';
import type { KPath } from '../k-path.js';
import type { System } from '../system.js';
import { fittedBands, type FittedBands } from './fitted.js';
import { alignBands, nearestPartners } from './pairing.js';
import { readVaspBands, type ReferenceBands } from './reference.js';

export interface QualityOptions extends TaskOptions {
  /**
   * How the DFT energies come onto the Wannier scale. 'bands', the default, matches the bands themselves, since a run
   * along a path has a poor Fermi energy; 'fermi' matches the two Fermi energies; a number is added to them, in eV.
   */
  align?: 'bands' | 'fermi' | number;
  /** The DFT band, from 0, of the lowest Wannier band. By default the best fit. */
  firstBand?: number;
  /** 'consecutive', the default, pairs the bands in a row. 'nearest' lets other DFT bands cross them; it flatters a bad fit. */
  pairing?: 'consecutive' | 'nearest';
  /** On the Wannier scale, in eV. By default those of the `.win`. */
  frozenWindow?: readonly [number, number];
  fermiEnergy?: number;
}

/** Of the absolute errors of `count` states; NaN if there are none. */
export interface ErrorSummary {
  count: number;
  mean: number;
  rms: number;
  max: number;
}

/** `energy` is in eV; `spin` is the length of the difference of ⟨σ⟩. */
export interface FitErrors {
  energy: ErrorSummary;
  spin?: ErrorSummary;
}

/** Energies are in eV on the Wannier scale, and arrays are [k][Wannier band]. It shows itself in a notebook. */
export interface WannierQuality {
  kind: 'wannierQuality';
  path: KPath;
  wannier: number[][];
  /** Each Wannier band's partner. */
  dft: number[][];
  /** Wannier less DFT. */
  errors: number[][];
  /** NaN where either band is degenerate, so that its spin is arbitrary. */
  spinErrors?: number[][];
  summary: { all: FitErrors; frozen?: FitErrors; /** Within 1 eV. */ nearFermi?: FitErrors };
  byBand: FitErrors[];
  /** In windows of 0.25 eV of the DFT energy. */
  byEnergy: (FitErrors & { window: [number, number] })[];
  /** DFT states inside the frozen window that no Wannier band stands for. It should be 0. */
  unmatched: number;
  /** What was added to the DFT energies. */
  shift: number;
  firstBand: number;
  /** K-points at which the Wannier bands were interpolated from the band files. */
  interpolated: number;
  fermiEnergy?: number;
  frozenWindow?: [number, number];
}

const BIN = 0.25;

function summarise(values: number[]): ErrorSummary {
  const errors = values.filter((value) => !Number.isNaN(value)).map(Math.abs);
  const mean = (power: number): number => errors.reduce((sum, error) => sum + error ** power, 0) / errors.length;
  return {
    count: errors.length,
    mean: mean(1),
    rms: Math.sqrt(mean(2)),
    max: errors.reduce((a, b) => Math.max(a, b), errors[0] ?? NaN),
  };
}

type States = Pick<WannierQuality, 'dft' | 'errors' | 'spinErrors'>;

function errorsWhere({ dft, errors, spinErrors }: States, keep: (energy: number, band: number) => boolean): FitErrors {
  const chosen = (values: number[][]): number[] =>
    values.flatMap((bands, k) => bands.filter((_, n) => keep(dft[k][n], n)));
  return { energy: summarise(chosen(errors)), ...(spinErrors && { spin: summarise(chosen(spinErrors)) }) };
}

function checkWindow(window: readonly number[]): [number, number] {
  if (window?.length === 2 && window[0] <= window[1]) return [window[0], window[1]];
  throw new ArgumentError('An energy window is [low, high] in eV');
}

/** The errors of the states whose DFT energy lies in the window, ends included. */
export function qualityInWindow(
  quality: Pick<WannierQuality, 'dft' | 'errors' | 'spinErrors'>,
  window: readonly [number, number],
): FitErrors {
  const [low, high] = checkWindow(window);
  return errorsWhere(quality, (energy) => energy >= low && energy <= high);
}

/** Two labelled points in a row are the two sides of a corner or of a jump, and add no length. */
function pathThrough(kpoints: Vec3[], { lattice }: FittedBands, labels: ReferenceBands['labels'] = []): KPath {
  const reciprocal = reciprocal3(lattice);
  const labelled = new Set(labels.map(({ index }) => checkInteger("A label's index", index, 0, kpoints.length - 1)));
  let distance = 0;
  const distances = kpoints.map(
    (k, i) =>
      (distance +=
        i === 0 || (labelled.has(i) && labelled.has(i - 1)) ? 0 : norm3(vecMat3(sub3(k, kpoints[i - 1]), reciprocal))),
  );
  return {
    kpoints,
    distances,
    ticks: labels.map(({ label, index }) => ({ label, index, distance: distances[index] })),
  };
}

/** With the bands in ascending order, which VASP's highest ones need not be. */
function checkReference({ kpoints, energies, spins, ...rest }: ReferenceBands): ReferenceBands & { kpoints: Vec3[] } {
  checkInteger('The number of DFT k-points', kpoints?.length, 1);
  for (const [name, rows] of Object.entries({ energies, spins: spins ?? energies })) {
    if (rows?.length !== kpoints.length || rows.some((bands) => bands.length !== energies[0].length)) {
      throw new ArgumentError(
        `The DFT ${name} must hold the same bands at each of the ${kpoints.length} k-points, found ${rows?.length} rows`,
      );
    }
  }
  const orders = energies.map((bands) =>
    bands
      .map((energy, n) => [checkFinite('A DFT energy', energy), n])
      .sort((a, b) => a[0] - b[0])
      .map(([, n]) => n),
  );
  const sorted = <T>(rows: readonly (readonly T[])[]): T[][] => orders.map((order, k) => order.map((n) => rows[k][n]));
  return {
    ...rest,
    kpoints: kpoints.map((k) => checkVector('Each k-point', k)),
    energies: sorted(energies),
    spins: spins && sorted(spins),
  };
}

function fixedShift(
  align: QualityOptions['align'] = 'bands',
  wannier: number | undefined,
  dft: number | undefined,
): number | undefined {
  if (typeof align === 'number') return checkFinite('align', align);
  if (checkChoice('align', align, ['bands', 'fermi']) === 'bands') return undefined;
  if (wannier === undefined || dft === undefined)
    throw new ArgumentError("wannierQuality: align 'fermi' needs a Fermi energy on both sides");
  return wannier - dft;
}

/**
 * Compares a system, or a Wannier90 seed, with DFT bands, or the folder of a VASP run along a path.
 * A seed with no Hamiltonian is judged by its band files.
 */
export async function wannierQuality(
  wannier: System | string,
  bands: ReferenceBands | string,
  options: QualityOptions = {},
): Promise<WannierQuality> {
  checkOptions('wannierQuality', options, [
    ...TASK_OPTIONS,
    'align',
    'firstBand',
    'pairing',
    'frozenWindow',
    'fermiEnergy',
  ]);
  const nearest = checkChoice('pairing', options.pairing ?? 'consecutive', ['consecutive', 'nearest']) === 'nearest';
  const reference = checkReference(typeof bands === 'string' ? await readVaspBands(bands) : bands);
  const { kpoints } = reference;
  const fitted = await fittedBands(wannier, kpoints, reference.spins !== undefined, {
    signal: options.signal,
    onProgress: options.onProgress,
  });
  const spare = reference.energies[0].length - fitted.energies[0].length;
  if (spare < 0)
    throw new ArgumentError(
      `wannierQuality: there are ${fitted.energies[0].length} Wannier bands, but only ${reference.energies[0].length} DFT bands`,
    );
  const frozenWindow = options.frozenWindow ? checkWindow(options.frozenWindow) : fitted.frozenWindow;
  const ownFermi =
    options.fermiEnergy === undefined ? fitted.fermiEnergy : checkFinite('fermiEnergy', options.fermiEnergy);
  const { firstBand, shift } = alignBands(fitted.energies, reference.energies, frozenWindow, {
    firstBand: options.firstBand === undefined ? undefined : checkInteger('firstBand', options.firstBand, 0, spare),
    shift: fixedShift(options.align, ownFermi, reference.fermiEnergy),
  });
  const fermiEnergy = ownFermi ?? (reference.fermiEnergy === undefined ? undefined : reference.fermiEnergy + shift);

  const partners = fitted.energies.map((own, k) =>
    nearest ? nearestPartners(own, reference.energies[k], shift) : own.map((_, n) => firstBand + n),
  );
  const all = reference.energies.map((row) => row.map((energy) => energy + shift));
  const dft = partners.map((row, k) => row.map((partner) => all[k][partner]));
  const states: States = { dft, errors: fitted.energies.map((row, k) => row.map((energy, n) => energy - dft[k][n])) };
  const [ownSpins, dftSpins] = [fitted.spins, reference.spins];
  if (ownSpins && dftSpins) {
    const [mine, theirs] = [fitted.energies, all].map((energies) => degenerateBands(energies, SPIN_DEGENERACY));
    states.spinErrors = partners.map((row, k) =>
      row.map((partner, n) =>
        mine[k][n] || theirs[k][partner]
          ? NaN
          : norm3(sub3(ownSpins[k][n], checkVector('A DFT spin', dftSpins[k][partner]))),
      ),
    );
  }
  const bins = [...new Set(dft.flat().map((energy) => Math.floor(energy / BIN)))].sort((a, b) => a - b);
  const isFrozen = (energy: number): boolean =>
    frozenWindow !== undefined && energy >= frozenWindow[0] && energy <= frozenWindow[1];
  // A window with no lower end starts at the first band that Wannier90 was given.
  const lowest = frozenWindow?.[0] === -Infinity ? firstBand : 0;
  return {
    kind: 'wannierQuality',
    path: pathThrough(kpoints, fitted, reference.labels),
    wannier: fitted.energies,
    ...states,
    summary: {
      all: errorsWhere(states, () => true),
      frozen: frozenWindow && qualityInWindow(states, frozenWindow),
      nearFermi: fermiEnergy === undefined ? undefined : qualityInWindow(states, [fermiEnergy - 1, fermiEnergy + 1]),
    },
    byBand: dft[0].map((_, band) => errorsWhere(states, (_energy, n) => n === band)),
    byEnergy: bins.map((bin) => ({
      window: [bin * BIN, (bin + 1) * BIN],
      ...errorsWhere(states, (energy) => Math.floor(energy / BIN) === bin),
    })),
    unmatched: all.reduce(
      (count, row, k) =>
        count + row.filter((energy, n) => n >= lowest && isFrozen(energy) && !partners[k].includes(n)).length,
      0,
    ),
    ...{ shift, firstBand, interpolated: fitted.interpolated, fermiEnergy, frozenWindow },
  };
}
