/** k·p models: H(k) as a function or an expression. */
import { isScalar, type Scalar } from '../../linalg/complex.js';
import { hermitianDeviation } from '../../linalg/eigh.js';
import { compileExpression } from '../../linalg/mathjs.js';
import { Matrix, type MatrixLike } from '../../linalg/matrix.js';
import { add3, inverse3, mat3, norm3, reciprocal3, scale3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { checkChoice, checkOptions, checkPositive } from '../../support/options.js';
import { checkLattice, checkPeriodic, type VectorLike } from '../checks.js';
import { type Model, pointModel } from '../model.js';
import { pauliSum } from '../spin.js';

/** A function of k, or a mathjs expression in kx, ky, kz, the Pauli matrices s0, sx, sy, sz and the `parameters`. */
export type KPHamiltonian = string | ((k: Vec3) => MatrixLike | Scalar);

export interface KPOptions {
  /** Integrals run over the cube ±kmax, in 1/Å; 1 unless this, `lattice` or `reciprocal` is given. */
  kmax?: number;
  /** Integrals run over the reciprocal cell of this lattice, centred on Γ. */
  lattice?: readonly VectorLike[];
  reciprocal?: readonly VectorLike[];
  /** What the function takes: Cartesian k in 1/Å, unless this says 'reduced'. */
  coordinates?: 'cartesian' | 'reduced';
  /** ∂H/∂kx, ∂H/∂ky and ∂H/∂kz in eV·Å, always along Cartesian axes. Without it, finite differences of fourth order. */
  gradient?: (k: Vec3) => readonly (MatrixLike | Scalar)[];
  /** The step of the finite differences, as a fraction of the shortest reciprocal vector; 1e-4 unless given. */
  step?: number;
  parameters?: Record<string, Scalar | Matrix>;
  periodic?: readonly boolean[];
}

function functionOf(expression: string, parameters: Record<string, Scalar | Matrix>): (k: Vec3) => unknown {
  const pauli = {
    s0: pauliSum(1, 0, 0, 0),
    sx: pauliSum(0, 1, 0, 0),
    sy: pauliSum(0, 0, 1, 0),
    sz: pauliSum(0, 0, 0, 1),
  };
  const used = Object.entries({ ...pauli, ...parameters }).filter(([name]) => expression.includes(name));
  const evaluate = compileExpression(expression, ['kx', 'ky', 'kz', ...Object.keys({ ...pauli, ...parameters })]);
  const scope = Object.fromEntries(used);
  return ([kx, ky, kz]) => evaluate({ ...scope, kx, ky, kz });
}

export function kpModel(hamiltonian: KPHamiltonian, options: KPOptions = {}): Model {
  checkOptions('System.fromKP', options, [
    'kmax',
    'lattice',
    'reciprocal',
    'coordinates',
    'gradient',
    'step',
    'parameters',
    'periodic',
  ]);
  if ([options.kmax, options.lattice, options.reciprocal].filter((given) => given !== undefined).length > 1) {
    throw new ArgumentError('System.fromKP: give one of kmax, lattice and reciprocal');
  }
  if (options.parameters && typeof hamiltonian !== 'string')
    throw new ArgumentError('System.fromKP: parameters go with an expression; a function has its own variables');
  const periodic = checkPeriodic(
    options.periodic ?? (options.lattice ?? options.reciprocal ?? [0, 0, 0]).map(() => true),
  );
  const side = Math.PI / checkPositive('kmax', options.kmax ?? 1);
  const box = mat3((i, j) => (i === j ? (periodic[i] ? side : 1) : 0));
  const lattice = options.reciprocal
    ? checkLattice(reciprocal3(checkLattice(options.reciprocal)).slice(0, options.reciprocal.length))
    : checkLattice(options.lattice ?? box);
  const reciprocal = reciprocal3(lattice);
  const cartesian =
    checkChoice('coordinates', options.coordinates ?? 'cartesian', ['cartesian', 'reduced']) === 'cartesian';
  const source = typeof hamiltonian === 'string' ? functionOf(hamiltonian, options.parameters ?? {}) : hamiltonian;
  if (typeof source !== 'function') throw new ArgumentError('System.fromKP needs a function of k or an expression');

  const argument = (k: Vec3): Vec3 => (cartesian ? vecMat3(k, reciprocal) : [...k]);
  const asMatrix = (value: unknown): Matrix =>
    isScalar(value) ? Matrix.from([[value]]) : Matrix.from(value as MatrixLike);
  const size = asMatrix(source(argument([0.11, 0.23, 0.37]))).rows;
  const checked = (value: unknown, k: Vec3): Matrix => {
    const matrix = asMatrix(value);
    const fits = matrix.rows === size && matrix.cols === size;
    if (fits && hermitianDeviation(matrix) <= 1e-9 * Math.max(1, matrix.maxAbs()) && matrix.norm() < Infinity)
      return matrix;
    const found = fits ? 'is not Hermitian, or not finite' : `is ${matrix.rows}×${matrix.cols}, not ${size}×${size}`;
    throw new ArgumentError(`The k·p model's matrix at k = [${argument(k).join(', ')}] ${found}`);
  };
  const at = (k: Vec3): Matrix => checked(source(argument(k)), k);
  at([0.11, 0.23, 0.37]);

  const step = checkPositive('step', options.step ?? 1e-4) * Math.min(...reciprocal.map(norm3));
  const steps = inverse3(reciprocal).map((row) => scale3(row, step));
  const difference = (k: Vec3, axis: number, times: number): Matrix =>
    at(add3(k, scale3(steps[axis], times))).sub(at(add3(k, scale3(steps[axis], -times))));
  const gradient = (k: Vec3): Matrix[] => {
    const given = options.gradient?.(argument(k));
    if (given && given.length !== 3)
      throw new ArgumentError(`gradient must give three matrices, found ${given.length}`);
    return [0, 1, 2].map((axis) =>
      given
        ? checked(given[axis], k)
        : difference(k, axis, 1)
            .scale(8)
            .sub(difference(k, axis, 2))
            .scale(1 / (12 * step)),
    );
  };
  const centres = Array.from({ length: size }, () => vec3(() => 0));
  return { ...pointModel(lattice, centres), periodic, continuum: { hamiltonian: at, gradient } };
}
