import { solve } from '../../linalg/lu.js';
import { product, squareSize, type Matrix, type MatrixLike } from '../../linalg/matrix.js';
import { lowestEigenstates } from '../../linalg/threaded.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkFinite, checkOptions } from '../../support/options.js';
import { type Task, TASK_OPTIONS, withTask } from '../../support/task.js';
import { cleanSample } from './clean.js';
import { indexAtFillings } from './fillings.js';
import { fractionsOf, type Fractions, type BottSites } from './periods.js';
import { requestOf, SAMPLE_OPTIONS, type BottArguments, type SampleOptions } from './request.js';
import { asMatrix, byEnergy, checkGap, countBelow, filledStates, gapObjection, spanOf } from './states.js';
import { definedIndex, positionOperators, winding, type PositionOperators, type Winding } from './winding.js';

export interface BottOptions extends SampleOptions {
  /** The states below it are filled. Default 0. */
  fermiEnergy?: number;
  /** [lower, upper] energies around the Fermi level with no state between. Saves the search for a gap. */
  gap?: readonly number[];
}

export interface BottVectorOptions extends SampleOptions {
  /** The states below it are filled. Default 0. */
  fermiEnergy?: number;
  /** The left eigenvectors as columns, for the biorthogonal projector. Default: the orthogonal one on the right ones. */
  left?: MatrixLike;
}

export interface AllBottOptions extends SampleOptions {
  /** The Fermi levels. Default: every eigenvalue, with the states before it filled. */
  energies?: ArrayLike<number>;
  /** Leaves out the eigenvalues from this one up. */
  energyMax?: number;
}

/** The index against the Fermi level. It is NaN where it is not defined, as in the band of a clean sample. */
export interface BottCurve {
  kind: 'bottCurve';
  quantity: string;
  energies: number[];
  indices: number[];
}

/** Beyond this, U and V are too far from unitary for an insulator. */
const DISTORTED = 5;

export function warnOutsideGap(fermiEnergy: number, objection: string | undefined, { distortion }: Winding): void {
  const reason =
    objection ?? (distortion > DISTORTED && distortion < Infinity ? 'U and V are far from unitary' : undefined);
  if (reason)
    warn(
      `The Fermi level ${fermiEnergy} seems to lie outside a gap: ${reason}. The index is an invariant only where the states at it are localised.`,
    );
}

/**
 * The Bott index Im Tr log(U V U⁻¹ V⁻¹)/2π of the states below the Fermi level, with U = P exp(2πi x/L_x) P and V from y.
 * In a gap it is the Chern number in the sign of the Hall conductance, σ_xy = index · e²/h, which is −`chernNumber`.
 */
export async function bott(...args: BottArguments<BottOptions>): Promise<number> {
  const { ham, fractions, options } = requestOf('bott', args, ['fermiEnergy', 'gap']);
  const fermiEnergy = checkFinite('fermiEnergy', options.fermiEnergy ?? 0);
  const [gap, dagger] = [options.gap === undefined ? undefined : checkGap(options.gap), options.dagger ?? false];
  return withTask('Bott index', options, async (task) => {
    const clean = cleanSample(ham, fractions);
    const inRealSpace = async (): Promise<[Winding, string | undefined]> => {
      const { states, objection } = await filledStates(ham, fermiEnergy, gap, task);
      return [await winding(await positionOperators(states, fractions, task), dagger, task), objection];
    };
    const [result, objection] = clean
      ? [clean.winding(fermiEnergy, dagger), gapObjection(clean.spectrum, fermiEnergy)]
      : await inRealSpace();
    warnOutsideGap(fermiEnergy, objection, result);
    return definedIndex(result);
  });
}

/** The index of two invertible matrices. */
export async function bottFromMatrices(
  u: MatrixLike,
  v: MatrixLike,
  options: { dagger?: boolean } = {},
): Promise<number> {
  checkOptions('bottFromMatrices', options, [], ['dagger']);
  // Scaling changes no phase, and lets one threshold tell what is singular.
  const [first, second] = [u, v]
    .map(asMatrix)
    .map((matrix) => matrix.scale(Math.sqrt(matrix.rows) / (matrix.norm() || 1)));
  if (squareSize('U', first) !== squareSize('V', second))
    throw new ArgumentError(`U has ${first.rows} rows, but V has ${second.rows}`);
  return definedIndex(await winding({ u: first, v: second }, options.dagger ?? false));
}

/** U and V between the columns of `vectors` whose energies lie below the Fermi level. */
export async function projectedPositions(
  lattice: BottSites,
  vectors: MatrixLike,
  energies: ArrayLike<number>,
  options: Omit<BottVectorOptions, 'dagger'> = {},
): Promise<PositionOperators> {
  checkOptions('projectedPositions', options, ['orb', 'size', 'fermiEnergy', 'left', ...TASK_OPTIONS]);
  const { rows } = byEnergy(vectors, energies);
  const fractions = fractionsOf(lattice, rows.cols, options.orb, options.size);
  const filled = countBelow(energies, checkFinite('fermiEnergy', options.fermiEnergy ?? 0));
  const states = spanOf(rows, filled);
  const left = options.left === undefined ? undefined : spanOf(byEnergy(options.left, energies).rows, filled).conj();
  const duals = left && solve(product(left, 'N', states, 'T'), left);
  return withTask('Projected positions', options, (task) => positionOperators(states, fractions, task, duals));
}

/** The index from eigenvectors (columns), in any order, and a real energy for each: the route for non-Hermitian problems. */
export async function bottFromVectors(
  lattice: BottSites,
  vectors: MatrixLike,
  energies: ArrayLike<number>,
  options: BottVectorOptions = {},
): Promise<number> {
  checkOptions('bottFromVectors', options, [...SAMPLE_OPTIONS, 'fermiEnergy', 'left'], ['dagger']);
  const { dagger = false, ...sample } = options;
  const { fermiEnergy = 0 } = options;
  return withTask('Bott index', options, async (task) => {
    const result = await winding(
      await projectedPositions(lattice, vectors, energies, { ...sample, ...task.inner }),
      dagger,
      task,
    );
    const complete = energies.length === asMatrix(vectors).rows;
    warnOutsideGap(
      fermiEnergy,
      complete ? gapObjection(Float64Array.from(energies).sort(), fermiEnergy) : undefined,
      result,
    );
    return definedIndex(result);
  });
}

/** The Fermi levels that were asked for, and how many states each fills. */
export function fillingsOf(
  spectrum: ArrayLike<number>,
  { energies, energyMax }: AllBottOptions,
): { energies: number[]; counts: number[] } {
  if (energies !== undefined && energyMax !== undefined)
    throw new ArgumentError('Give either energies or energyMax, not both');
  if (energies) {
    const levels = Array.from(energies, (energy) => checkFinite('An energy', energy));
    return { energies: levels, counts: levels.map((energy) => countBelow(spectrum, energy)) };
  }
  const own = Array.from(spectrum).slice(
    0,
    energyMax === undefined ? undefined : countBelow(spectrum, checkFinite('energyMax', energyMax)),
  );
  return { energies: own, counts: own.map((_, i) => i) };
}

export const mostFilled = (spectrum: ArrayLike<number>, options: AllBottOptions): number =>
  Math.max(0, ...fillingsOf(spectrum, options).counts);

async function curveOf(
  states: Matrix,
  spectrum: ArrayLike<number>,
  fractions: Fractions,
  options: AllBottOptions,
  task: Task,
): Promise<BottCurve> {
  const { energies, counts } = fillingsOf(spectrum, options);
  const indices = await indexAtFillings(
    await positionOperators(states, fractions, task),
    counts,
    options.dagger ?? false,
    task,
  );
  return { kind: 'bottCurve', quantity: 'Bott index', energies, indices };
}

/** The index at many Fermi levels, from one diagonalisation. */
export async function allBott(...args: BottArguments<AllBottOptions>): Promise<BottCurve> {
  const { ham, fractions, options } = requestOf('allBott', args, ['energies', 'energyMax']);
  return withTask('Bott indices', options, async (task) => {
    const clean = options.energies && cleanSample(ham, fractions);
    if (clean) {
      const { energies } = fillingsOf([], options);
      const indices = energies.map((energy) => clean.winding(energy, options.dagger ?? false).index);
      return { kind: 'bottCurve', quantity: 'Bott index', energies, indices };
    }
    const { values, states } = await lowestEigenstates(ham, (spectrum) => mostFilled(spectrum, options), task);
    return curveOf(states, values, fractions, options, task);
  });
}

/** `allBott` from eigenvectors (columns) and their energies. */
export async function allBottFromVectors(
  lattice: BottSites,
  vectors: MatrixLike,
  energies: ArrayLike<number>,
  options: AllBottOptions = {},
): Promise<BottCurve> {
  checkOptions('allBottFromVectors', options, [...SAMPLE_OPTIONS, 'energies', 'energyMax'], ['dagger']);
  const sorted = byEnergy(vectors, energies);
  const fractions = fractionsOf(lattice, sorted.rows.cols, options.orb, options.size);
  const states = spanOf(sorted.rows, mostFilled(sorted.energies, options));
  return withTask('Bott indices', options, (task) => curveOf(states, sorted.energies, fractions, options, task));
}
