/**
 * The rotations R that make equivalent shells look the same: R† G R is one function on all of them.
 *
 * Diagonalising each shell's levels fixes R only up to a phase per level and a unitary per degenerate level, and a wrong
 * choice spoils every off-diagonal element of Σ. That freedom is fixed here by matching the hybridisation as well.
 */
import { eigh, eigvalsh } from '../linalg/eigh.js';
import { inBasis, meanMatrix } from '../linalg/functions.js';
import { Matrix, product } from '../linalg/matrix.js';
import { nearestUnitary, svd } from '../linalg/svd.js';
import { range } from '../support/counting.js';
import { InputError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { Random } from '../support/random.js';
import type { DftInput, KPointData, Shell } from './dft-input.js';
import { higherMoments, type LocalMoments, momentsOfBands } from './local-moments.js';
import { identityRotations, shellEquivalence } from './shells.js';

/**
 * 'hloc_diag' makes the local Hamiltonian diagonal, with rising levels. 'wannier' keeps the orbitals of the first shell
 * of each kind and turns the others to match it. 'none' leaves all as they are.
 */
export type RotMatType = 'hloc_diag' | 'wannier' | 'none';

export const ROT_MAT_TYPES: readonly RotMatType[] = ['hloc_diag', 'wannier', 'none'];

/** Hybridisations that differ by less than this fraction count as equal. */
const SAME_SPREAD = 1e-2;

/** Noise mixes the eigenvectors of levels within this many times its size, so the hybridisation may know them better. */
const CLOSE_LEVELS = 1e3;

/** In eV: the noise that six printed decimals may add up to. */
const PRINTED = 1e-5;

/** Hybridisations that differ by less than this fraction leave nothing to improve. */
const MATCHED_SPREAD = 1e-5;

/** In eV: what the noise of a DFT run may do to the levels of equivalent shells. */
const SAME_LEVEL = 1e-3;

/** The runs of rising `values` that lie within `tolerance` of a neighbour. */
function degenerateSets(values: Float64Array, tolerance: number): number[][] {
  const sets: number[][] = [];
  values.forEach((value, i) =>
    i > 0 && value - values[i - 1] < tolerance ? sets[sets.length - 1].push(i) : sets.push([i]),
  );
  return sets;
}

/** The basis of the space of `vectors` that is nearest to as many of the orbitals. */
function nearestToOrbitals(vectors: Matrix): Matrix {
  let projector = product(vectors, 'N', vectors, 'H');
  const chosen = range(vectors.cols).map(() => {
    const weights = projector.diag().map(({ re }) => re);
    const best = weights.findIndex((weight) => weight > Math.max(...weights) - 1e-4);
    const column = projector.select(range(vectors.rows), [best]);
    projector = projector.sub(product(column, 'N', column, 'H').scale(1 / weights[best]));
    return best;
  });
  const overlap = vectors.select(
    chosen.sort((a, b) => a - b),
    range(vectors.cols),
  );
  return vectors.mul(nearestUnitary(overlap.adjoint()));
}

/** Eigenvectors that do not depend on the solver's phases, nor on noise within a degenerate level. */
function levelBasis(levels: Matrix, tolerance: number): Matrix {
  const { values, vectors } = eigh(levels);
  const basis = Matrix.zeros(levels.rows);
  for (const set of degenerateSets(values, tolerance)) {
    basis.assign(0, set[0], nearestToOrbitals(vectors.select(range(levels.rows), set)));
  }
  return basis;
}

type Pairs = [a: Matrix, b: Matrix][];

/** Those combinations of the orthonormal `space` that best solve B X = X A for all pairs, up to `precision`·|A|. */
function solutionsIn(space: Matrix[], pairs: Pairs, precision: number): Matrix[] {
  const n = space[0].rows;
  const equations = new Matrix(pairs.length * n * n, space.length);
  space.forEach((x, unknown) => {
    pairs.forEach(([a, b], p) =>
      equations.assign(p * n * n, unknown, new Matrix(n * n, 1, b.mul(x).sub(x.mul(a)).data)),
    );
  });
  const { values, vectors } = eigh(product(equations, 'H', equations, 'N'));
  const noise = Math.max(10 * values[0], (precision * Math.max(...pairs.map(([a]) => a.maxAbs()))) ** 2, 1e-20);
  const count = values.filter((value) => value <= noise).length;
  return range(count).map((j) => space.reduce((sum, x, i) => sum.add(x.scale(vectors.get(i, j))), Matrix.zeros(n)));
}

/** An invertible member of `space`, the nearest to `preferred` if that is one; undefined if there is none. */
function regularIn(space: Matrix[], preferred: Matrix): Matrix | undefined {
  const n = preferred.rows;
  const near = (guess: Matrix): Matrix =>
    space.reduce((sum, x) => sum.add(x.scale(product(x, 'H', guess, 'N').trace())), Matrix.zeros(n));
  if (svd(near(preferred)).s[n - 1] > 0.05) return near(preferred);
  const random = new Random(1);
  const generic = near(Matrix.build(n, n, () => random.normal()));
  return svd(generic).s[n - 1] > 1e-6 ? generic : undefined;
}

/**
 * The U with U† (moments of `own`) U = moments of `first`. It mixes only levels within `window` of each other. `higher`
 * gives the next moments of both, as [shell][power][spin], if these leave a choice: two Kramers doublets need two more.
 */
function rotationOnto(first: LocalMoments, own: LocalMoments, higher: () => Matrix[][][], window: number): Matrix {
  const [target, source] = [eigh(meanMatrix(first.levels)), eigh(meanMatrix(own.levels))];
  const paired = (a: Matrix[], b: Matrix[]): Pairs =>
    a.map((matrix, i) => [inBasis(matrix, target.vectors), inBasis(b[i], source.vectors)]);
  const rest = ({ levels, spread }: LocalMoments): Matrix[] => [
    ...spread,
    ...levels.slice(1).map((h) => h.sub(levels[0])),
  ];
  const n = target.values.length;
  const sets = degenerateSets(target.values, window);
  const free = sets.flatMap((set) => set.flatMap((i) => set.map((j) => Matrix.zeros(n).set(i, j, 1))));
  const spaces = [solutionsIn(free, paired(rest(first), rest(own)), 1e-5)];
  if (spaces[0].length > 1) {
    // These come from the mesh, which may break the symmetry a little.
    const [a, b] = higher();
    a.forEach((moment, power) => spaces.unshift(solutionsIn(spaces[0], paired(moment, b[power]), 1e-3)));
  }
  const unturned = product(source.vectors, 'H', target.vectors, 'N');
  // With no regular solution the shells are not equivalent, which the caller reports.
  const x =
    spaces.reduce<Matrix | undefined>((found, space) => found ?? regularIn(space, unturned), undefined) ??
    Matrix.identity(n);
  const within = Matrix.blockDiagonal(sets.map((set) => nearestUnitary(x.select(set))));
  return product(source.vectors.mul(within), 'N', target.vectors, 'H');
}

function distance(a: Matrix[], b: Matrix[], rotation: Matrix): number {
  return Math.max(...a.map((matrix, spin) => inBasis(b[spin], rotation).sub(matrix).maxAbs()));
}

function levelDistance(first: LocalMoments, own: LocalMoments): number {
  const gaps = first.levels.flatMap((levels, spin) => {
    const others = eigvalsh(own.levels[spin]);
    return Array.from(eigvalsh(levels), (value, i) => Math.abs(value - others[i]));
  });
  return Math.max(...gaps);
}

export interface FrameSettings {
  type: RotMatType;
  /** In eV: how far the levels of equivalent shells may differ. */
  tolerance: number;
  /** The bands and projectors of the same shells. */
  data: KPointData;
  /** The file to blame. */
  file: string;
}

/** One rotation per shell. Refuses equivalent shells whose levels differ by more than the tolerance. */
export function localFrames(
  shells: readonly Shell[],
  moments: readonly LocalMoments[],
  settings: FrameSettings,
): Matrix[] {
  const { type, tolerance, data, file } = settings;
  const { corrToInequiv, inequivToCorr } = shellEquivalence(shells);
  const bases = moments.map(({ levels }) =>
    type === 'hloc_diag' ? levelBasis(meanMatrix(levels), tolerance) : undefined,
  );
  const known: Matrix[][][] = [];
  return identityRotations(shells).rotMat.map((identity, i) => {
    const first = inequivToCorr[corrToInequiv[i]];
    if (first === i) return bases[i] ?? identity;
    const both = `shells ${first} and ${i} have the same sort, but`;
    if (shells[first].dim !== shells[i].dim) throw new InputError(`${both} different sizes`, { file });
    const gap = levelDistance(moments[first], moments[i]);
    if (type !== 'none' && gap > tolerance) {
      const offer = `Give them different sorts, or accept the difference with w90zero: ${(1.2 * gap).toPrecision(2)}`;
      throw new InputError(
        `${both} their levels differ by ${gap.toExponential(1)} eV, more than ${tolerance}. ${offer}`,
        { file },
      );
    }
    const { dim } = shells[i];
    const level = meanMatrix(moments[first].levels).trace().re / dim;
    const higher = (): Matrix[][][] =>
      [first, i].map((shell) => (known[shell] ??= higherMoments(data, shell, dim, level)));
    const match = (window: number): { rotation: Matrix; levels: number; spread: number } => {
      const rotation = type === 'none' ? identity : rotationOnto(moments[first], moments[i], higher, window);
      const miss = (m: keyof LocalMoments): number => distance(moments[first][m], moments[i][m], rotation);
      return { rotation, levels: miss('levels'), spread: miss('spread') };
    };
    const scale = Math.max(...moments[first].spread.map((matrix) => matrix.maxAbs()));
    const byLevels = match(tolerance);
    const looser =
      byLevels.spread > MATCHED_SPREAD * scale ? match(CLOSE_LEVELS * Math.max(tolerance, PRINTED)) : byLevels;
    const isBetter = looser.levels <= tolerance && looser.spread < byLevels.spread / 2;
    const { rotation, levels, spread } = isBetter ? looser : byLevels;
    if (levels > dim * tolerance || spread > SAME_SPREAD * scale + 1e-9) {
      const how = type === 'none' ? 'with no rotation' : 'even after the best rotation';
      const sizes = `local Hamiltonians differ by ${levels.toPrecision(2)} eV and their hybridisations by ${spread.toPrecision(2)} eV²`;
      warn(`${file}: ${both} ${how} their ${sizes}, so one self-energy does not fit both.`);
    }
    return rotation.mul(bases[first] ?? identity);
  });
}

/** For the converters that choose no rotation: warns of shells that share an impurity but do not look the same. */
export function warnOfUnequalShells(input: DftInput, file: string): void {
  const { corrShells, inequivToCorr } = input;
  if (inequivToCorr.length === corrShells.length) return;
  localFrames(corrShells, momentsOfBands(input, corrShells), {
    type: 'none',
    tolerance: SAME_LEVEL,
    data: input,
    file,
  });
}
