/** Bounds on what an argument may ask for, so that a slip of a few zeros is refused before memory or time runs out. */
import { ArgumentError } from './errors.js';

/** Numbers in one array: 8 GiB of doubles. */
export const MAX_NUMBERS: number = 2 ** 30;
/** Points of a k-mesh that is summed over and never listed. */
export const MAX_MESH_POINTS = 1e9;
/** Points of a k-mesh that is reduced by symmetry or converted. */
export const MAX_HELD_POINTS = 1e8;
/** Points of a path, plane or mesh that comes back as a list. */
export const MAX_LISTED_POINTS = 1e7;
/** Orbitals of a model that is built or enlarged. Its matrices are dense. */
export const MAX_ORBITALS = 20_000;

/** Returns the product of `sizes` if it is at most `limit`. `unit` says what is counted. */
export function checkSize(name: string, sizes: readonly number[], limit: number, unit = 'points'): number {
  const count = sizes.reduce((product, size) => product * size, 1);
  if (count <= limit) return count;
  const factors = sizes.length > 1 ? `${sizes.join(' × ')} = ` : '';
  throw new ArgumentError(`${name} would have ${factors}${count} ${unit}; the limit is ${limit}`);
}
