/** Checks of the vectors and lists that users pass in. */
import { det3, dot3, type Mat3, mat3, norm3, scale3, sub3, type Vec3, vec3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { checkSize, MAX_HELD_POINTS } from '../support/limits.js';
import { checkFinite, checkInteger, describe } from '../support/options.js';

/** One to three coordinates; those left out are zero. */
export type VectorLike = ArrayLike<number>;

/** A list of reduced k-points, or anything that holds one, such as a path or a plane. */
export type KPointsLike = readonly VectorLike[] | { readonly kpoints: readonly VectorLike[] };

const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

/** A lone name or number in place of a list is refused, since a string would be read letter by letter. */
export function checkList<T extends ArrayLike<unknown>>(name: string, value: T): T {
  if (isList(value as unknown)) return value;
  throw new ArgumentError(`${name} must be a list, found ${describe(value)}`);
}

export function checkVector(name: string, value: unknown, fill = 0): Vec3 {
  if (!isList(value) || value.length < 1 || value.length > 3) {
    throw new ArgumentError(`${name} must be a list of up to three numbers, found ${describe(value)}`);
  }
  return vec3((axis) => (axis < value.length ? checkFinite(name, value[axis]) : fill));
}

export function checkCell(name: string, value: unknown): Vec3 {
  const cell = checkVector(name, value);
  if (cell.every(Number.isInteger)) return cell;
  throw new ArgumentError(`${name} counts lattice vectors, so it must be whole numbers, found [${cell.join(', ')}]`);
}

export function checkDirection(name: string, value: unknown): Vec3 {
  const vector = checkVector(name, value);
  const length = norm3(vector);
  if (length === 0) throw new ArgumentError(`${name} must not be the zero vector`);
  return vec3((axis) => vector[axis] / length);
}

/** The cell with its open vectors at right angles to the periodic ones. Only then do reciprocal vectors lie along a layer. */
export function uprightLattice(lattice: Mat3, periodic: readonly boolean[]): Mat3 {
  const across = (vector: Vec3, others: Vec3[]): Vec3 =>
    others.reduce((rest, other) => sub3(rest, scale3(other, dot3(rest, other) / dot3(other, other))), vector);
  const span: Vec3[] = [];
  for (const row of lattice.filter((_, axis) => periodic[axis])) span.push(across(row, span));
  return lattice.map((row, axis) => (periodic[axis] ? row : across(row, span))) as Mat3;
}

/** One to three lattice vectors. Fewer than three are completed by unit vectors at right angles to them. */
export function checkLattice(value: unknown): Mat3 {
  if (!Array.isArray(value) || value.length < 1 || value.length > 3) {
    throw new ArgumentError(`lattice must be a list of up to three vectors, found ${describe(value)}`);
  }
  const rows = value.map((row) => checkVector('A lattice vector', row));
  const lattice = mat3((i, j) => rows[i]?.[j] ?? Number(i === j));
  if (!(Math.abs(det3(lattice)) > 1e-10 * lattice.reduce((product, row) => product * norm3(row), 1)))
    throw new ArgumentError(
      'The lattice vectors span no cell. Fewer than three should lie along x, or in the xy plane.',
    );
  const given = rows.map(() => true);
  return uprightLattice(lattice, given).map((row, axis) => rows[axis] ?? scale3(row, 1 / norm3(row))) as Mat3;
}

/** Directions that are not listed are open. */
export function checkPeriodic(value: unknown): [boolean, boolean, boolean] {
  if (!Array.isArray(value) || value.length > 3 || value.some((flag) => typeof flag !== 'boolean')) {
    throw new ArgumentError(`periodic must be a list of up to three booleans, found ${describe(value)}`);
  }
  return [value[0] ?? false, value[1] ?? false, value[2] ?? false];
}

/** Points along each axis. One number stands for all periodic directions; an open direction has one point. */
export function checkMesh(
  value: unknown,
  periodic: readonly boolean[] = [true, true, true],
  limit: number = MAX_HELD_POINTS,
): Vec3 {
  const mesh = typeof value === 'number' ? vec3((axis) => (periodic[axis] ? value : 1)) : checkVector('mesh', value, 1);
  const sizes = vec3((axis) => {
    if (isList(value) && periodic[axis] && axis >= value.length) {
      throw new ArgumentError(`mesh has ${value.length} entries, but direction ${axis} is periodic too`);
    }
    checkInteger('Each entry of mesh', mesh[axis], 1);
    return periodic[axis] ? mesh[axis] : 1;
  });
  checkSize('The mesh', sizes, limit);
  return sizes;
}

/** As [point][3]. */
export function flatKPoints(source: KPointsLike): Float64Array {
  const list: unknown = typeof source === 'object' && source !== null && 'kpoints' in source ? source.kpoints : source;
  if (!Array.isArray(list)) throw new ArgumentError(`Expected a list of k-points, found ${describe(list)}`);
  const flat = new Float64Array(3 * list.length);
  list.forEach((k, i) => flat.set(checkVector('Each k-point', k), 3 * i));
  return flat;
}

export function checkCentres(centres: readonly VectorLike[], size: number): Vec3[] {
  if (checkList('centres', centres).length !== size)
    throw new ArgumentError(`Expected a centre for each of ${size} orbitals, found ${centres.length}`);
  return centres.map((centre) => checkVector('A centre', centre));
}
