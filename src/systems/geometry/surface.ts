/** Fermi surfaces as triangles, inside the Brillouin zone or a cube about a pocket. */
import { add3, dot3, inverse3, type Mat3, norm3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { checkSize, MAX_HELD_POINTS, MAX_LISTED_POINTS } from '../../support/limits.js';
import { checkInteger, checkOptions, checkPositive } from '../../support/options.js';
import { type Task, withTask } from '../../support/task.js';
import { checkVector, type VectorLike } from '../checks.js';
import { meshAddress, meshIndex } from '../k-plane.js';
import type { System } from '../system.js';
import { clipPolygon, cube, type HalfSpace, ON_FACE, type Polyhedron } from './clip.js';
import { levelSurface } from './level-sets.js';
import { dimensionOf, zoneOf } from './plane.js';
import {
  type BandSamples,
  checkLevel,
  crossingBands,
  type Level,
  LEVEL_OPTIONS,
  type LevelOptions,
  sampleBands,
  spinBetween,
} from './samples.js';

export interface RegionOptions {
  /** The side, in 1/Å, of a cube to look in. The first Brillouin zone unless given. */
  size?: number;
  /** The cube's centre, reduced; Γ unless given. */
  centre?: VectorLike;
}

export interface FermiSurfaceOptions extends LevelOptions, RegionOptions {
  /** The grid has about points³ nodes; 26 unless given. */
  points?: number;
}

export interface FermiSheet {
  band: number;
  /** Cartesian k in 1/Å, [vertex · 3 + component]. */
  vertices: Float64Array;
  /** Three vertices each. */
  triangles: Uint32Array;
  /** Cartesian ⟨σ⟩, laid out like `vertices`, if the system has spin. Degenerate bands have their mean. */
  spin?: Float64Array;
}

export interface FermiSurface {
  kind: 'fermiSurface';
  energy: number;
  sheets: FermiSheet[];
  /** The faces of the zone or cube that holds the sheets, as Cartesian corners. */
  region: Vec3[][];
  /** The labelled points of the system's path that lie in the region, Cartesian. */
  landmarks: { label: string; k: Vec3 }[];
  /** The grid's longest step in 1/Å. Vertices and spins are interpolated linearly between its nodes. */
  spacing: number;
}

export const SURFACE_POINTS = 26;

/** A block of nodes that covers the region: node (i, j, k) is at the reduced point start + (i, j, k) · step. */
interface Grid {
  start: Vec3;
  step: Vec3;
  shape: Vec3;
  /** The points to diagonalise at, and which of them each node is equivalent to. */
  kpoints: Vec3[];
  sampleOf: Int32Array;
}

export interface VolumeSamples extends BandSamples, Omit<Grid, 'kpoints'> {
  region: Polyhedron;
  reciprocal: Mat3;
  landmarks: FermiSurface['landmarks'];
}

function gridOver(region: Polyhedron, reciprocal: Mat3, points: number, periodic: boolean): Grid {
  const corners = region.faces.flat().map((corner) => vecMat3(corner, inverse3(reciprocal)));
  const low = vec3((i) => Math.min(...corners.map((corner) => corner[i])));
  const high = vec3((i) => Math.max(...corners.map((corner) => corner[i])));
  const lengths = vec3((i) => norm3(reciprocal[i]) * (periodic ? 1 : high[i] - low[i]));
  const spacing = Math.cbrt(lengths[0] * lengths[1] * lengths[2]) / points;
  const nodesOf = (shape: Vec3): Vec3[] =>
    Array.from({ length: checkSize('The grid', shape, MAX_LISTED_POINTS) }, (_, n) => meshAddress(shape, n));
  if (!periodic) {
    // An odd count puts a node on the centre.
    const shape = vec3((i) => 2 * Math.max(1, Math.round(lengths[i] / spacing / 2)) + 1);
    const step = vec3((i) => (high[i] - low[i]) / (shape[i] - 1));
    const kpoints = nodesOf(shape).map((node) => vec3((i) => low[i] + node[i] * step[i]));
    return { start: low, step, shape, kpoints, sampleOf: Int32Array.from(kpoints.keys()) };
  }
  // Multiples of six put nodes on the points at halves and thirds, where small pockets sit.
  const mesh = vec3((i) => 6 * Math.max(1, Math.round(lengths[i] / spacing / 6)));
  const first = vec3((i) => Math.floor(low[i] * mesh[i] + 1e-6));
  const shape = vec3((i) => Math.ceil(high[i] * mesh[i] - 1e-6) - first[i] + 1);
  return {
    start: vec3((i) => first[i] / mesh[i]),
    step: vec3((i) => 1 / mesh[i]),
    shape,
    kpoints: nodesOf(mesh).map((node) => vec3((i) => node[i] / mesh[i])),
    sampleOf: new Int32Array(checkSize('The grid around the zone', shape, MAX_HELD_POINTS)).map((_, node) =>
      meshIndex(mesh, ...add3(first, meshAddress(shape, node))),
    ),
  };
}

const isInside = (point: number[], bounds: HalfSpace[], slack = ON_FACE): boolean =>
  bounds.every(({ normal, distance }) => dot3(normal, point) <= distance + slack);

export async function sampleVolume(
  system: System,
  wanted: RegionOptions & { points: number; degeneracy: number },
  task: Task,
): Promise<VolumeSamples> {
  const { reciprocal, path } = system;
  const { size, points, degeneracy } = wanted;
  const centre = vecMat3(checkVector('centre', wanted.centre ?? [0]), reciprocal);
  const region = size === undefined ? zoneOf(system) : cube(centre, checkPositive('size', size));
  const { kpoints, ...grid } = gridOver(region, reciprocal, points, size === undefined && !system.isKP);
  const corners = new Map(path?.ticks.map(({ label, index }) => [label, vecMat3(path.kpoints[index], reciprocal)]));
  const landmarks = [...corners]
    .filter(([, k]) => isInside(k, region.bounds, 1e-3))
    .map(([label, k]) => ({ label, k }));
  return {
    ...(await sampleBands(system, kpoints, { spin: true, degeneracy }, task)),
    ...grid,
    region,
    reciprocal,
    landmarks,
  };
}

function sheetOf(samples: VolumeSamples, band: number, energy: number): FermiSheet {
  const { start, step, shape, sampleOf, reciprocal, region } = samples;
  const spins = samples.spins?.[band];
  const values = new Float64Array(sampleOf.length).map((_, node) => samples.energies[band][sampleOf[node]]);
  const mesh = levelSurface(values, shape, energy);
  const corners = mesh.vertices.map(({ from, to, t }) => {
    const [a, b] = [meshAddress(shape, from), meshAddress(shape, to)];
    const k = vecMat3(
      vec3((i) => start[i] + step[i] * (a[i] + t * (b[i] - a[i]))),
      reciprocal,
    );
    return spins ? [...k, ...spinBetween(spins, { from: sampleOf[from], to: sampleOf[to], t })] : k;
  });
  const inside = new Set(corners.filter((corner) => isInside(corner, region.bounds)));
  const kept = new Map<number[], number>();
  const triangles: number[] = [];
  for (let at = 0; at < mesh.triangles.length; at += 3) {
    const whole = mesh.triangles.slice(at, at + 3).map((vertex) => corners[vertex]);
    const polygon = whole.every((corner) => inside.has(corner)) ? whole : clipPolygon(whole, region.bounds);
    const indices = polygon.map((corner) => kept.get(corner) ?? kept.set(corner, kept.size).size - 1);
    for (let n = 1; n < indices.length - 1; n++) triangles.push(indices[0], indices[n], indices[n + 1]);
  }
  const list = [...kept.keys()];
  const columns = (first: number): Float64Array =>
    new Float64Array(3 * list.length).map((_, n) => list[Math.floor(n / 3)][first + (n % 3)]);
  return { band, vertices: columns(0), triangles: Uint32Array.from(triangles), ...(spins && { spin: columns(3) }) };
}

export function surfaceOf(samples: VolumeSamples, level: Level): FermiSurface {
  const { region, landmarks, step, reciprocal } = samples;
  const sheets = crossingBands(samples, level)
    .map((band) => sheetOf(samples, band, level.energy))
    .filter(({ triangles }) => triangles.length > 0);
  const spacing = Math.max(...step.map((fraction, i) => fraction * norm3(reciprocal[i])));
  return { kind: 'fermiSurface', energy: level.energy, sheets, region: region.faces, landmarks, spacing };
}

/** The surfaces E_n(k) = energy, cut to the first Brillouin zone or to a cube, with the spin on them. */
export async function fermiSurface(system: System, options: FermiSurfaceOptions = {}): Promise<FermiSurface> {
  checkOptions('fermiSurface', options, [...LEVEL_OPTIONS, 'centre', 'size', 'points']);
  const level = checkLevel('fermiSurface', system, options);
  if (dimensionOf(system) < 3)
    throw new ArgumentError('fermiSurface needs three periodic directions; in two, use energyContours');
  if (options.centre && options.size === undefined) throw new ArgumentError('fermiSurface: a centre needs a size');
  const points = checkInteger('points', options.points ?? SURFACE_POINTS, 2, 200);
  const wanted = { centre: options.centre, size: options.size, points, degeneracy: level.degeneracy };
  return withTask('Fermi surface', options, async (task) => surfaceOf(await sampleVolume(system, wanted, task), level));
}
