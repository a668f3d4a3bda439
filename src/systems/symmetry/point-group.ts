import { det3, dot3, inverse3, type Mat3, mat3, mul3, transpose3, type Vec3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { checkFinite, checkInteger, checkOptions, describe } from '../../support/options.js';
import { checkDirection, checkList, type VectorLike } from '../checks.js';

export interface PointOperation {
  /** Cartesian, acting on columns; proper or improper. */
  rotation: Mat3;
  timeReversal: boolean;
}

/** A closed set of operations, the identity first. */
export interface PointGroup {
  operations: PointOperation[];
}

/**
 * A name ('Identity', 'Inversion', 'TimeReversal', 'Mx', 'C4z', …), a product such as 'TimeReversal*C2x', a Cartesian
 * matrix, a turn by 2π/order about an axis, or a mirror given by its normal.
 */
export type SymmetryGenerator =
  | string
  | { rotation: readonly VectorLike[]; timeReversal?: boolean }
  | { order: number; axis: VectorLike; timeReversal?: boolean }
  | { mirror: VectorLike; timeReversal?: boolean };

/** Lattices come from files with five or six decimals. */
const MATRIX_TOLERANCE = 1e-3;
/** The cubic group with time reversal. */
const LARGEST_GROUP = 96;

const scaledUnit = (factor: number): Mat3 => mat3((i, j) => (i === j ? factor : 0));
const mirror = (normal: Vec3): Mat3 => mat3((i, j) => Number(i === j) - 2 * normal[i] * normal[j]);

function turn(order: number, axis: Vec3): Mat3 {
  const [cos, sin] = [Math.cos((2 * Math.PI) / order), Math.sin((2 * Math.PI) / order)];
  const skew = (i: number, j: number): number => ((i + 1) % 3 === j ? -1 : 1) * axis[3 - i - j];
  return mat3((i, j) => (1 - cos) * axis[i] * axis[j] + (i === j ? cos : sin * skew(i, j)));
}

function compose(a: PointOperation, b: PointOperation): PointOperation {
  return { rotation: mul3(a.rotation, b.rotation), timeReversal: a.timeReversal !== b.timeReversal };
}

function closeTo(a: Mat3, b: Mat3): boolean {
  return a.every((row, i) => row.every((value, j) => Math.abs(value - b[i][j]) < MATRIX_TOLERANCE));
}

export function sameOperation(a: PointOperation, b: PointOperation): boolean {
  return a.timeReversal === b.timeReversal && closeTo(a.rotation, b.rotation);
}

function named(name: string): PointOperation {
  if (name === 'Identity' || name === 'TimeReversal')
    return { rotation: scaledUnit(1), timeReversal: name !== 'Identity' };
  if (name === 'Inversion') return { rotation: scaledUnit(-1), timeReversal: false };
  const match = /^(?:M|C([2346]))([xyz])$/.exec(name);
  if (!match) {
    throw new ArgumentError(
      `Unknown symmetry ${describe(name)}. The names are Identity, Inversion, TimeReversal, Mx, My, Mz, and C2, C3, C4 or C6 with an axis, as in C4z.`,
    );
  }
  const axis = scaledUnit(1)['xyz'.indexOf(match[2])];
  return { rotation: match[1] ? turn(Number(match[1]), axis) : mirror(axis), timeReversal: false };
}

function operationOf(generator: SymmetryGenerator): PointOperation {
  if (typeof generator === 'string')
    return generator
      .split('*')
      .map((name) => named(name.trim()))
      .reduce(compose);
  checkOptions<Record<string, unknown>>(
    'A symmetry',
    generator,
    ['rotation', 'order', 'axis', 'mirror'],
    ['timeReversal'],
  );
  const timeReversal = generator.timeReversal ?? false;
  if ('mirror' in generator) return { rotation: mirror(checkDirection('mirror', generator.mirror)), timeReversal };
  if (!('rotation' in generator)) {
    return {
      rotation: turn(checkInteger('order', generator.order, 1, 6), checkDirection('axis', generator.axis)),
      timeReversal,
    };
  }
  const rotation = mat3((i, j) => checkFinite('An element of a rotation', generator.rotation[i]?.[j]));
  if (!closeTo(mul3(rotation, transpose3(rotation)), scaledUnit(1))) {
    throw new ArgumentError('A rotation must be an orthogonal matrix in Cartesian coordinates');
  }
  return { rotation, timeReversal };
}

/** The group of all products of the generators. Of an operation with a translation, give the rotation alone. */
export function pointGroup(generators: readonly SymmetryGenerator[] = []): PointGroup {
  const given = checkList('The symmetries', generators).map(operationOf);
  const operations: PointOperation[] = [];
  const include = (candidate: PointOperation): void => {
    if (!operations.some((known) => sameOperation(known, candidate))) operations.push(candidate);
    if (operations.length > LARGEST_GROUP)
      throw new ArgumentError('These symmetries generate no crystallographic point group');
  };
  [named('Identity'), ...given].forEach(include);
  for (const operation of operations) for (const generator of given) include(compose(generator, operation));
  return { operations };
}

/** The closed group of a list of generators, or of a group that a user may have put together. */
export function checkGroup(given: readonly SymmetryGenerator[] | PointGroup): PointGroup {
  const generators = (given as PointGroup | undefined)?.operations ?? given;
  return pointGroup(checkList('The symmetries', generators as SymmetryGenerator[]));
}

/** The whole numbers M with k′ = M·k for reduced k, or an error if the operation does not fit the lattice. */
export function reducedKMatrix({ rotation, timeReversal }: PointOperation, lattice: Mat3): Mat3 {
  const exact = mul3(mul3(lattice, rotation), inverse3(lattice));
  const whole = mat3((i, j) => Math.round(exact[i][j]));
  if (!closeTo(exact, whole)) {
    const rows = rotation.map((row) => `[${row.map((value) => Number(value.toFixed(3))).join(', ')}]`);
    throw new ArgumentError(`The rotation [${rows.join(', ')}] does not map the lattice onto itself`);
  }
  return timeReversal ? mat3((i, j) => 0 - whole[i][j]) : whole;
}

/** How a quantity transforms: one entry per Cartesian index, and its sign under time reversal. */
export interface TensorKind {
  readonly indices: readonly ('polar' | 'axial')[];
  readonly timeReversal: 1 | -1;
}

/** The matrix T with X′_a = Σ_b T_ab X_b, over the tensor's components in row-major order. */
export function tensorMatrix({ rotation, timeReversal }: PointOperation, kind: TensorKind): number[][] {
  let matrix = [[timeReversal ? kind.timeReversal : 1]] as number[][];
  for (const index of kind.indices) {
    const sign = index === 'axial' ? Math.sign(det3(rotation)) : 1;
    matrix = matrix.flatMap((row) => rotation.map((turned) => row.flatMap((a) => turned.map((b) => sign * a * b))));
  }
  return matrix;
}

/** The mean of a tensor's images under the group. */
export function symmetrizeTensor(group: PointGroup, kind: TensorKind, tensor: ArrayLike<number>): number[] {
  const mean = Array.from(tensor, () => 0);
  for (const operation of group.operations) {
    tensorMatrix(operation, kind).forEach((row, a) =>
      row.forEach((t, b) => (mean[a] += (t * tensor[b]) / group.operations.length)),
    );
  }
  return mean;
}

/** The image of an axial vector that changes sign under time reversal, such as a magnetic moment. */
export function turnedMoment(operation: PointOperation, moment: Vec3): number[] {
  return tensorMatrix(operation, { indices: ['axial'], timeReversal: -1 }).map((row) => dot3(row, moment));
}
