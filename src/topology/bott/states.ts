/** The filled states of a sample, and the checks on its Hamiltonian and Fermi level. */
import { hermitianDeviation } from '../../linalg/eigh.js';
import { Matrix, squareSize, type MatrixLike } from '../../linalg/matrix.js';
import { orthonormalRows, signProblem, statesBelowGap } from '../../linalg/projector.js';
import { lowestEigenstates } from '../../linalg/threaded.js';
import { range } from '../../support/counting.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkFinite, describe } from '../../support/options.js';
import type { Task } from '../../support/task.js';

export const asMatrix = (value: MatrixLike): Matrix => (value instanceof Matrix ? value : Matrix.from(value));

export function hermitianMatrix(name: string, value: MatrixLike, hint = ''): Matrix {
  const matrix = asMatrix(value);
  squareSize(name, matrix);
  const deviation = hermitianDeviation(matrix);
  if (!Number.isFinite(deviation)) throw new ArgumentError(`${name} holds NaN or Infinity`);
  if (deviation === 0 || deviation <= 1e-8 * matrix.maxAbs()) return matrix;
  throw new ArgumentError(
    `${name} is not Hermitian: it differs from its adjoint by ${deviation.toExponential(1)}.${hint}`,
  );
}

export const countBelow = (energies: ArrayLike<number>, energy: number): number =>
  Array.from(energies).filter((value) => value < energy).length;

const NEIGHBOURS = 10;

/** Why the Fermi level seems not to lie in a gap of these ascending energies, if it does not. */
export function gapObjection(energies: ArrayLike<number>, fermiEnergy: number): string | undefined {
  const filled = countBelow(energies, fermiEnergy);
  const last = energies.length - 1;
  if (filled === 0 || filled > last) return `${filled === 0 ? 'no state lies' : 'all states lie'} below it`;
  const [below, above] = [energies[filled - 1], energies[filled]];
  if (Math.min(fermiEnergy - below, above - fermiEnergy) <= 1e-10 * (energies[last] - energies[0]))
    return 'a state lies at it';
  const [first, end] = [Math.max(0, filled - 1 - NEIGHBOURS), Math.min(last, filled + NEIGHBOURS)];
  const spacing = (energies[end] - energies[first] - (above - below)) / Math.max(1, end - first - 1);
  if (above - below > 3 * spacing) return undefined;
  return `the levels around it are ${(above - below).toPrecision(2)} apart, and their neighbours ${spacing.toPrecision(2)}`;
}

export interface FilledStates {
  /** Orthonormal rows. */
  states: Matrix;
  objection?: string;
}

export function checkGap(gap: readonly number[]): [number, number] {
  const [low, high] = gap?.length === 2 ? gap.map((end) => checkFinite('An end of the gap', end)) : [NaN, NaN];
  if (low < high) return [low, high];
  throw new ArgumentError(
    `gap must be [lower end, upper end], found ${Array.isArray(gap) ? `[${gap}]` : describe(gap)}`,
  );
}

/** Smaller samples are diagonalised without a look for a gap. */
const WORTH_LOOKING = 300;

/** Good to about 1e-4: a sparse Hamiltonian with a wide gap at the Fermi level, given or found, is not diagonalised. */
export async function filledStates(
  ham: Matrix,
  fermiEnergy: number,
  [low, high]: readonly number[] = [NaN, NaN],
  task?: Task,
): Promise<FilledStates> {
  const given = low <= fermiEnergy && fermiEnergy <= high;
  const problem = given
    ? signProblem(ham, fermiEnergy, Math.min(fermiEnergy - low, high - fermiEnergy))
    : ham.rows >= WORTH_LOOKING && signProblem(ham, fermiEnergy);
  const found = problem && (await statesBelowGap(problem, task));
  if (found && found.rows > 0 && found.rows < ham.rows) return { states: found };
  if (given && problem && !found) warn(`There are states between ${low} and ${high}, so the gap is not used`);
  return exactFilledStates(ham, fermiEnergy, task);
}

export async function exactFilledStates(ham: Matrix, fermiEnergy: number, task?: Task): Promise<FilledStates> {
  const { values, states } = await lowestEigenstates(ham, (energies) => countBelow(energies, fermiEnergy), task);
  return { states, objection: gapObjection(values, fermiEnergy) };
}

/** The columns of `vectors` as rows, by rising energy. */
export function byEnergy(vectors: MatrixLike, energies: ArrayLike<number>): { rows: Matrix; energies: number[] } {
  const columns = asMatrix(vectors);
  if (energies?.length !== columns.cols) {
    throw new ArgumentError(`There are ${columns.cols} eigenvectors (columns), but ${energies?.length} energies`);
  }
  const order = Array.from(energies, (energy, i) => ({ energy: checkFinite(`Energy ${i}`, energy), i })).sort(
    (a, b) => a.energy - b.energy,
  );
  const all = range(columns.rows);
  return {
    rows: columns
      .select(
        all,
        order.map(({ i }) => i),
      )
      .transpose(),
    energies: order.map(({ energy }) => energy),
  };
}

/** An orthonormal basis of the first `count` rows, nested as they are. */
export function spanOf(rows: Matrix, count: number): Matrix {
  const basis = orthonormalRows(rows.block(0, 0, count, rows.cols));
  if (basis) return basis;
  throw new ArgumentError('The filled eigenvectors are not linearly independent');
}
