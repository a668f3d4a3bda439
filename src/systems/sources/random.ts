import { mat3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { checkSize, MAX_LISTED_POINTS, MAX_NUMBERS, MAX_ORBITALS } from '../../support/limits.js';
import { checkChoice, checkInteger, checkOptions } from '../../support/options.js';
import { Random } from '../../support/random.js';
import { checkLattice, checkList, checkPeriodic, type VectorLike } from '../checks.js';
import { NEEDED_TO_MOVE } from '../convention.js';
import { MATRIX_KINDS, type Model, pointModel } from '../model.js';
import { LatticeOperator, ORIGIN } from '../operator.js';
import { matrixName } from '../set-matrix.js';

export interface RandomSystemOptions {
  numWann: number;
  /** 0 unless given. */
  seed?: number;
  /** A random triclinic one unless given. */
  lattice?: readonly VectorLike[];
  periodic?: readonly boolean[];
  /** How many pairs ±R to draw beside R = 0; 10 unless given. */
  numVectors?: number;
  /** The largest coordinate of an R; 2 unless given. */
  maxR?: number;
  /** Matrices to fill beside H, such as 'A' and 'S'. Those that they build on come with them. */
  matrices?: readonly string[];
}

export function randomModel(options: RandomSystemOptions): Model {
  checkOptions('System.random', options, ['numWann', 'seed', 'lattice', 'periodic', 'numVectors', 'maxR', 'matrices']);
  const size = checkInteger('numWann', options.numWann, 1, MAX_ORBITALS);
  const maxR = checkInteger('maxR', options.maxR ?? 2);
  const random = new Random(options.seed ?? 0);
  const lattice = checkLattice(options.lattice ?? mat3((i, j) => 3 * Number(i === j) + random.uniform(-0.8, 0.8)));
  const periodic = checkPeriodic(options.periodic ?? (options.lattice ?? lattice).map(() => true));
  const centres = Array.from({ length: size }, () =>
    vecMat3(
      vec3(() => random.uniform()),
      lattice,
    ),
  );
  const draw = (): Vec3 => vec3((axis) => (periodic[axis] ? random.integer(2 * maxR + 1) - maxR : 0));
  const numVectors = checkInteger('numVectors', options.numVectors ?? 10, 0, MAX_LISTED_POINTS);
  checkSize('The Hamiltonian', [2 * numVectors + 1, size, size, 2], MAX_NUMBERS, 'numbers');
  const vectors = [ORIGIN, ...Array.from({ length: numVectors }, draw)];
  const model = { ...pointModel(lattice, centres), periodic };
  const names = new Set(['H', ...checkList('matrices', options.matrices ?? []).map(matrixName)]);
  for (const name of names) {
    const kind = MATRIX_KINDS.get(checkChoice('A matrix', name, [...MATRIX_KINDS.keys()]));
    for (const needed of NEEDED_TO_MOVE[name] ?? []) names.add(needed);
    const operator = new LatticeOperator(size, 3 ** (kind?.indices.length ?? 0));
    for (const r of vectors) operator.at(r).set(operator.at(r).map(() => random.uniform(-1, 1)));
    // A centre is the mean of r in its orbital.
    if (name === 'A')
      centres.forEach((centre, m) => centre.forEach((_, c) => (operator.at(ORIGIN)[operator.index(c, m, m)] = 0)));
    model.matrices.set(name, kind?.hermitian ? operator.hermitianPart() : operator);
  }
  return model;
}
