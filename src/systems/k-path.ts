import { type Mat3, norm3, reciprocal3, sub3, type Vec3, vec3, vecMat3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { checkSize, MAX_LISTED_POINTS } from '../support/limits.js';
import { checkInteger, checkOptions, describe } from '../support/options.js';
import { checkLattice, checkList, checkVector, type VectorLike } from './checks.js';

/** A labelled, reduced k-point, as in `['K', [1 / 3, 1 / 3, 0]]`. */
export type PathCorner = readonly [string, VectorLike];

export interface KPath {
  /** Reduced. */
  kpoints: Vec3[];
  /** The length along the path at each point, in 1/Å. A jump adds none. */
  distances: number[];
  /** The corners. Both sides of a jump are listed, at one distance. */
  ticks: { label: string; index: number; distance: number }[];
}

export function checkKPath(path: KPath): KPath {
  const { kpoints, distances, ticks }: Partial<KPath> = path ?? {};
  if (Array.isArray(kpoints) && distances?.length === kpoints.length && Array.isArray(ticks)) return path;
  throw new ArgumentError(`A path is what kPath returns, found ${describe(path)}`);
}

/**
 * Straight lines through the corners; `null` between two corners is a jump. The first line gets `points` intervals and
 * the others as many as keep the spacing, which is the rule of Wannier90's `bands_num_points`.
 */
export function kPath(
  lattice: readonly VectorLike[],
  corners: readonly (PathCorner | null)[],
  options: { points?: number } = {},
): KPath {
  checkOptions('kPath', options, ['points']);
  const points = checkInteger('points', options.points ?? 100, 1);
  const reciprocal: Mat3 = reciprocal3(checkLattice(lattice));
  const path: KPath = { kpoints: [], distances: [], ticks: [] };
  let previous: Vec3 | undefined;
  let [distance, spacing] = [0, 0];
  for (const corner of checkList('kPath: the corners', corners)) {
    if (corner === null) {
      previous = undefined;
      continue;
    }
    if (!Array.isArray(corner) || typeof corner[0] !== 'string') {
      throw new ArgumentError(`kPath: a corner is written ['X', [0.5, 0, 0]], found ${describe(corner)}`);
    }
    const to = checkVector(`The corner ${corner[0]}`, corner[1]);
    const from = previous ?? to;
    const length = norm3(vecMat3(sub3(to, from), reciprocal));
    spacing ||= length / points;
    const steps = length > 0 ? Math.max(1, Math.round(length / spacing)) : 1;
    checkSize('The path', [path.kpoints.length + steps], MAX_LISTED_POINTS);
    for (let step = 1; step <= steps; step++) {
      path.kpoints.push(step === steps ? to : vec3((i) => from[i] + ((to[i] - from[i]) * step) / steps));
      path.distances.push(distance + (length * step) / steps);
    }
    distance += length;
    path.ticks.push({ label: corner[0], index: path.kpoints.length - 1, distance });
    previous = to;
  }
  if (distance === 0) throw new ArgumentError('kPath: a path needs two different corners with no jump between them');
  return path;
}
