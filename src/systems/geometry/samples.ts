/** Bands and spins on a set of k-points, laid out band by band for contouring. */
import { type Vec3, vec3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { ArgumentError } from '../../support/errors.js';
import { checkFinite, checkInteger, checkPositive } from '../../support/options.js';
import type { Task, TaskOptions } from '../../support/task.js';
import { checkList } from '../checks.js';
import { modelOf, type System } from '../system.js';
import type { Crossing } from './level-sets.js';

/** What contours and Fermi surfaces both take. */
export interface LevelOptions extends TaskOptions {
  /** In eV; the system's Fermi energy unless given. */
  energy?: number;
  /** Counted from 0 in order of energy; all unless given. */
  bands?: readonly number[];
  /** Bands closer than this, in eV, count as degenerate and get their mean spin. 1e-3 unless given. */
  degeneracy?: number;
}

export const LEVEL_OPTIONS: readonly ['energy', 'bands', 'degeneracy', 'signal', 'onProgress'] = [
  'energy',
  'bands',
  'degeneracy',
  'signal',
  'onProgress',
];

/** Wannier models break Kramers degeneracy by fractions of a meV, and the spins of such a pair are noise. */
export const SPIN_DEGENERACY = 1e-3;

export interface Level {
  energy: number;
  bands: number[];
  degeneracy: number;
}

export function checkLevel(caller: string, system: System, options: LevelOptions): Level {
  const { fermiEnergy } = modelOf(caller, system);
  const { energy = fermiEnergy, bands = range(system.numWann) } = options;
  if (energy === undefined) throw new ArgumentError(`${caller}: the system has no Fermi energy, so give an energy`);
  checkList(`${caller}: bands`, bands);
  return {
    energy: checkFinite('energy', energy),
    bands: [...new Set(bands.map((band) => checkInteger('A band', band, 0, system.numWann - 1)))].sort((a, b) => a - b),
    degeneracy: checkPositive('degeneracy', options.degeneracy ?? SPIN_DEGENERACY),
  };
}

export interface BandSamples {
  /** [band][point] */
  energies: Float64Array[];
  /** [band][point · 3 + component], if asked for and the system has spin. */
  spins: Float64Array[] | undefined;
  /** Each band's least and greatest energy. */
  ranges: [number, number][];
  degeneracy: number;
}

/** Points for one call, which bounds the memory that its nested lists take. */
const CHUNK = 8192;

export async function sampleBands(
  system: System,
  kpoints: readonly Vec3[],
  wanted: { spin: boolean; degeneracy: number },
  task: Task,
): Promise<BandSamples> {
  const { degeneracy } = wanted;
  const arrays = (length: number): Float64Array[] =>
    Array.from({ length: system.numWann }, () => new Float64Array(length));
  const energies = arrays(kpoints.length);
  const spins = wanted.spin && system.hasSpin ? arrays(3 * kpoints.length) : undefined;
  for (let start = 0; start < kpoints.length; start += CHUNK) {
    await task.step(start, kpoints.length);
    const chunk = kpoints.slice(start, start + CHUNK);
    const texture = spins && (await system.spinTexture(chunk, { ...task.inner, degeneracy }));
    const levels = texture?.energies ?? (await system.bands(chunk, task.inner));
    energies.forEach((band, n) => levels.forEach((row, point) => (band[start + point] = row[n])));
    (texture ? [texture.sx, texture.sy, texture.sz] : []).forEach((component, axis) =>
      spins?.forEach((band, n) => component.forEach((row, point) => (band[3 * (start + point) + axis] = row[n]))),
    );
  }
  const ranges = energies.map((band): [number, number] => [
    band.reduce((a, b) => Math.min(a, b), Infinity),
    band.reduce((a, b) => Math.max(a, b), -Infinity),
  ]);
  return { energies, spins, ranges, degeneracy };
}

export function crossingBands({ ranges }: BandSamples, { bands, energy }: Level): number[] {
  return bands.filter((band) => ranges[band][0] < energy && energy <= ranges[band][1]);
}

export function isDegenerate({ energies, degeneracy }: BandSamples, band: number, point: number): boolean {
  const near = (other: number): boolean => Math.abs(energies[other]?.[point] - energies[band][point]) < degeneracy;
  return near(band - 1) || near(band + 1);
}

/** The spin between two sampled points, by linear interpolation. */
export function spinBetween(spins: Float64Array, { from, to, t }: Crossing): Vec3 {
  return vec3((axis) => (1 - t) * spins[3 * from + axis] + t * spins[3 * to + axis]);
}
