/** Bands with their spins, velocities and orbital weights. */
import type { Vec3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { checkInteger, checkOptions } from '../support/options.js';
import { TASK_OPTIONS, type TaskOptions } from '../support/task.js';
import { flatKPoints, type KPointsLike } from './checks.js';
import { BAND_OPTIONS, type BandOptions, componentsLast, degenerateBands, expectationValues } from './expectation.js';
import { channelsOf } from './k-loop.js';
import { checkKPath, type KPath } from './k-path.js';
import { type Model, requireMatrix } from './model.js';
import type { LatticeOperator } from './operator.js';

/** Each field is [k][band]. Spins are in Pauli units, from −1 to 1. */
export interface BandSpins {
  energies: number[][];
  sx: number[][];
  sy: number[][];
  sz: number[][];
  /** The band shares its level with another, so its spin is the level's mean and no direction of its own. */
  degenerate: boolean[][];
}

export interface BandStructureOptions extends BandOptions {
  /** Adds the spins. */
  spin?: boolean;
  /** Adds the weight of each named group of orbitals, as in `{ d: [0, 1, 2, 3, 4], p: [5, 6, 7] }`. */
  orbitals?: Record<string, readonly number[]>;
}

/** Bands along a path, which draw themselves in a notebook. Arrays are [k][band]. */
export interface BandStructure {
  kind: 'bandStructure';
  path: KPath;
  energies: number[][];
  fermiEnergy?: number;
  spin?: BandSpins;
  weights?: Record<string, number[][]>;
}

export async function bandEnergies(model: Model, kpoints: KPointsLike, options: TaskOptions): Promise<number[][]> {
  checkOptions('bands', options, TASK_OPTIONS);
  return (await expectationValues('Bands', model, channelsOf(model, {}), flatKPoints(kpoints), options))[0];
}

export async function bandSpins(model: Model, kpoints: KPointsLike, options: BandOptions): Promise<BandSpins> {
  checkOptions('spinTexture', options, BAND_OPTIONS);
  const channels = channelsOf(model, {
    operators: [requireMatrix(model, 'S', 'spinTexture')],
    degeneracy: options.degeneracy,
  });
  const [energies, sx, sy, sz] = await expectationValues(
    'Spin texture',
    model,
    channels,
    flatKPoints(kpoints),
    options,
  );
  return { energies, sx, sy, sz, degenerate: degenerateBands(energies, channels.degeneracy) };
}

export async function bandVelocities(model: Model, kpoints: KPointsLike, options: BandOptions): Promise<Vec3[][]> {
  checkOptions('velocities', options, BAND_OPTIONS);
  const channels = channelsOf(model, { velocity: true, degeneracy: options.degeneracy });
  const fields = await expectationValues('Velocities', model, channels, flatKPoints(kpoints), options);
  return componentsLast(fields.slice(1)) as Vec3[][];
}

export async function bandExpectations(
  model: Model,
  operator: LatticeOperator,
  kpoints: KPointsLike,
  options: BandOptions,
): Promise<number[][][]> {
  const channels = channelsOf(model, { operators: [operator], degeneracy: options.degeneracy });
  return componentsLast(
    (await expectationValues('Expectation values', model, channels, flatKPoints(kpoints), options)).slice(1),
  );
}

export function checkGroups<T extends readonly (readonly number[])[]>(model: Model, groups: T): T {
  for (const group of groups) {
    if (!Array.isArray(group) || new Set(group).size !== group.length)
      throw new ArgumentError('A group of orbitals is a list of different indices');
    group.forEach((orbital) => checkInteger('An orbital', orbital, 0, model.centres.length - 1));
  }
  return groups;
}

/** [group][k][band] */
export async function groupWeights(
  model: Model,
  kpoints: KPointsLike,
  groups: readonly (readonly number[])[],
  options: BandOptions,
): Promise<number[][][]> {
  checkGroups(model, groups);
  const request = { ...channelsOf(model, { vectors: true, degeneracy: options.degeneracy }), groups };
  return (await expectationValues('Orbital weights', model, request, flatKPoints(kpoints), options)).slice(1);
}

export async function bandStructureOf(
  model: Model,
  path: KPath | undefined,
  options: BandStructureOptions,
): Promise<BandStructure> {
  if (!path) {
    throw new ArgumentError(
      'bandStructure needs a path: pass kPath(system.lattice, corners), or put a kpoint_path in the .win',
    );
  }
  checkKPath(path);
  const { spin: withSpin, orbitals, degeneracy, ...task } = options;
  const spin = withSpin ? await bandSpins(model, path, { ...task, degeneracy }) : undefined;
  const energies = spin?.energies ?? (await bandEnergies(model, path, task));
  const result: BandStructure = { kind: 'bandStructure', path, energies, fermiEnergy: model.fermiEnergy, spin };
  if (orbitals) {
    const weights = await groupWeights(model, path, Object.values(orbitals), { ...task, degeneracy });
    result.weights = Object.fromEntries(Object.keys(orbitals).map((name, i) => [name, weights[i]]));
  }
  return result;
}
