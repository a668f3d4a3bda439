/** A(k, ω) along a path. */
import type { DftInput } from '../../converters/dft-input.js';
import { type Mat3, vec3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { ArgumentError } from '../../support/errors.js';
import { checkFinite, checkInteger, describe } from '../../support/options.js';
import type { Task } from '../../support/task.js';
import { checkVector } from '../../systems/checks.js';
import { type KPath, kPath, type PathCorner } from '../../systems/k-path.js';
import { Lattice } from '../lattice.js';
import type { SumState } from '../state.js';
import { REAL_AXIS_OPTIONS, realAxis, type RealAxisOptions } from './axis.js';
import { bandEnergies, dftFermiLevel } from './dft-bands.js';
import { cellOf, modelAt, requireModel } from './model.js';
import { type ResolvedOptions, resolvedSpectrum, type ResolvedSpectrum } from './resolved.js';

export interface SpectralFunctionOptions extends RealAxisOptions, ResolvedOptions {
  /**
   * For a Wannier model, corners such as [['G', [0, 0, 0]], ['X', [0.5, 0, 0]]] with null for a jump, or a `KPath`.
   * 'mesh' takes the archive's own k-points in order. Default: the path that Wien2k's or Elk's converter stored.
   */
  path?: readonly (PathCorner | null)[] | KPath | 'mesh';
  /** About how many k-points to put between the corners, in all. Default 400. */
  points?: number;
  /** Names for points of a stored path, such as [['G', 0], ['X', 40]]. */
  labels?: readonly (readonly [label: string, index: number])[];
  /** Where the DFT bands have their zero, on the archive's scale. Default: with Σ their own Fermi level, else μ. */
  dftMu?: number;
}

export const SPECTRAL_FUNCTION_OPTIONS: readonly (keyof SpectralFunctionOptions)[] = [
  ...REAL_AXIS_OPTIONS,
  'projType',
  'shellList',
  'path',
  'points',
  'labels',
  'dftMu',
];

export interface SpectralFunction extends ResolvedSpectrum {
  kind: 'spectralFunction';
  /** A stored path may have no `kpoints`. */
  path: KPath;
  /** What the path's distances are in. */
  distanceUnit: '1/Å' | 'reduced' | 'index';
  /** The DFT bands less `dftMu`, ascending: [spin][k][band]. */
  bands: Record<string, number[][]>;
  dftMu: number;
}

type Route = Pick<SpectralFunction, 'path' | 'distanceUnit'> & { lattice: Lattice };

/** Its reciprocal vectors have unit length. */
const UNKNOWN_CELL: Mat3 = [
  [2 * Math.PI, 0, 0],
  [0, 2 * Math.PI, 0],
  [0, 0, 2 * Math.PI],
];

function storedRoute(own: Lattice, { path, points, labels = [] }: SpectralFunctionOptions): Route {
  const { input } = own;
  const data = path === 'mesh' ? input : input.bands;
  if (!data) {
    throw new ArgumentError(
      input.model
        ? "Give a path, such as { path: [['G', [0, 0, 0]], ['X', [0.5, 0, 0]]] }"
        : "The archive holds no path (dft_bands_input). Convert with Wien2k's case.outband or Elk's BAND.OUT present; or convert a DFT run along the path and pass { path: 'mesh' }.",
    );
  }
  if (points !== undefined) throw new ArgumentError('points needs a path given by its corners');
  const { nK, kpts } = data;
  const distances = range(nK);
  if (!Array.isArray(labels) || !labels.every(Array.isArray))
    throw new ArgumentError(`labels must be a list such as [['G', 0], ['X', 40]], found ${describe(labels)}`);
  const ticks = labels.map(([label, index]) => ({
    label: String(label),
    index,
    distance: checkInteger(`The index of ${label}`, index, 0, nK - 1),
  }));
  const kpoints = kpts ? distances.map((k) => vec3((axis) => kpts[3 * k + axis])) : [];
  return {
    lattice: path === 'mesh' ? own : new Lattice(input, data),
    path: { kpoints, distances, ticks },
    distanceUnit: 'index',
  };
}

function modelRoute(
  input: DftInput,
  given: readonly (PathCorner | null)[] | KPath,
  options: SpectralFunctionOptions,
): Route {
  const model = requireModel(input, 'A path of your own', 'Leave path out to use a stored one.');
  if (options.labels) throw new ArgumentError('labels is for a stored path; corners carry their own');
  let path = given as KPath;
  if (Array.isArray(given)) {
    const cell = model.lattice ? cellOf(model, 'A path') : UNKNOWN_CELL;
    const ends = kPath(cell, given, { points: 1 }).ticks.map(({ distance }) => distance);
    const share = (ends.find((end) => end > 0) ?? 0) / ends[ends.length - 1];
    const points = checkInteger('points', options.points ?? 400, 2);
    path = kPath(cell, given, { points: Math.max(1, Math.round((points - 1) * share)) });
  } else if (!(path?.kpoints?.length > 0) || path.distances?.length !== path.kpoints.length || !path.ticks) {
    throw new ArgumentError(`path must be a list of corners, a KPath or 'mesh', found ${describe(given)}`);
  } else if (options.points !== undefined) throw new ArgumentError('points needs a path given by its corners');
  const kpoints = path.kpoints.map((k) => checkVector('Each k-point', k));
  const distanceUnit = model.lattice || path === given ? '1/Å' : 'reduced';
  return { lattice: new Lattice(input, modelAt(input, model, kpoints)), path, distanceUnit };
}

export async function spectralFunction(
  state: SumState,
  options: SpectralFunctionOptions,
  task: Task,
): Promise<SpectralFunction> {
  const axis = realAxis(state, options);
  const { path: given } = options;
  const { lattice, ...route } =
    given === undefined || given === 'mesh'
      ? storedRoute(state.lattice, options)
      : modelRoute(state.lattice.input, given, options);
  // Points along a line say nothing about the filling, so there the archive's zero stands.
  const ownLevel = async (): Promise<number> => (given === 'mesh' ? 0 : dftFermiLevel(state.lattice, task));
  const dftMu = checkFinite('dftMu', options.dftMu ?? (state.sigma ? await ownLevel() : state.mu));
  const bands: SpectralFunction['bands'] = {};
  for (const [spin, name] of lattice.spins.entries())
    bands[name] = (await bandEnergies(lattice, spin, task)).map((levels) => levels.map((level) => level - dftMu));
  return {
    kind: 'spectralFunction',
    ...(await resolvedSpectrum(axis, lattice, options, task)),
    ...route,
    bands,
    dftMu,
  };
}
