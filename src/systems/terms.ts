import { isScalar, type Scalar } from '../linalg/complex.js';
import { hermitianDeviation } from '../linalg/eigh.js';
import { Matrix, type MatrixLike } from '../linalg/matrix.js';
import { type Vec3, vecMat3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { MAX_ORBITALS } from '../support/limits.js';
import { checkInteger, checkOptions } from '../support/options.js';
import { checkLattice, checkList, checkPeriodic, checkVector, uprightLattice, type VectorLike } from './checks.js';
import { type Model, pointModel, requireMatrix } from './model.js';
import { negated, ORIGIN } from './operator.js';
import { pauliSum, spinOfPairs, spinPairs } from './spin.js';

export interface TightBindingOptions {
  /** One to three lattice vectors, in Å. Missing ones are open, and 1 Å long. */
  lattice: readonly VectorLike[];
  /** The reduced position of each orbital. */
  orbitals: readonly VectorLike[];
  /** Gives each orbital an up and a down state, adjacent in the basis. */
  spinful?: boolean;
  /** Which of the lattice vectors repeat; by default all that are given. The others are sheared to right angles with them. */
  periodic?: readonly boolean[];
  labels?: readonly string[];
}

/** In eV: a number, `{ re, im }`, or in a spinful model also a 2×2 matrix or the four factors of 1, σx, σy and σz. */
export type Amplitude = Scalar | MatrixLike | readonly number[];

/** A tight-binding Hamiltonian that grows term by term. */
export class Terms {
  readonly model: Model;
  private readonly spins: number;

  constructor(options: TightBindingOptions) {
    checkOptions('TightBinding', options, ['lattice', 'orbitals', 'periodic', 'labels'], ['spinful']);
    const { orbitals, labels, spinful } = options;
    const lattice = checkLattice(options.lattice);
    checkInteger('The number of orbitals', checkList('orbitals', orbitals).length, 1, MAX_ORBITALS);
    if (labels && checkList('labels', labels).length !== orbitals.length) {
      throw new ArgumentError(`TightBinding: ${labels.length} labels for ${orbitals.length} orbitals`);
    }
    const suffixes = spinful ? [' ↑', ' ↓'] : [''];
    this.spins = suffixes.length;
    const centres = orbitals.flatMap((at) => suffixes.map(() => vecMat3(checkVector('An orbital', at), lattice)));
    const periodic = checkPeriodic(options.periodic ?? options.lattice.map(() => true));
    this.model = { ...pointModel(uprightLattice(lattice, periodic), centres), periodic };
    this.model.labels = labels?.flatMap((label) => suffixes.map((suffix) => label + suffix));
    if (spinful) this.model.matrices.set('S', spinOfPairs(centres.length, spinPairs(centres.length, 'interleaved')));
  }

  private block(amplitude: Amplitude): Matrix {
    let block: Matrix;
    if (isScalar(amplitude)) block = Matrix.identity(this.spins).scale(amplitude);
    else if (Array.isArray(amplitude) && amplitude.length === 4 && amplitude.every((c) => typeof c === 'number')) {
      block = pauliSum(amplitude[0], amplitude[1], amplitude[2], amplitude[3]);
    } else block = Matrix.from(amplitude as MatrixLike);
    if (block.rows !== this.spins || block.cols !== this.spins) {
      throw new ArgumentError(
        `An amplitude of this model is a number${this.spins === 2 ? ' or a 2×2 matrix' : ', since it is not spinful'}; found ${block.rows}×${block.cols}`,
      );
    }
    if (!Number.isFinite(block.norm())) throw new ArgumentError('An amplitude must be finite');
    return block;
  }

  private add(block: Matrix, i: number, j: number, cell: Vec3): void {
    const hamiltonian = requireMatrix(this.model, 'H', 'TightBinding');
    for (const index of [i, j]) checkInteger('An orbital', index, 0, hamiltonian.size / this.spins - 1);
    for (let s = 0; s < this.spins; s++) {
      for (let t = 0; t < this.spins; t++) {
        hamiltonian.addElement(cell, 0, this.spins * i + s, this.spins * j + t, block.re(s, t), block.im(s, t));
      }
    }
  }

  onsite(energy: Amplitude, orbital: number): void {
    const block = this.block(energy);
    if (hermitianDeviation(block) > 1e-12)
      throw new ArgumentError('An on-site energy must be real, or a Hermitian matrix');
    this.add(block, orbital, orbital, ORIGIN);
  }

  /** Adds ⟨0 i|H|R j⟩ and its Hermitian conjugate. */
  bond(amplitude: Amplitude, i: number, j: number, r: Vec3): void {
    const open = r.findIndex((steps, axis) => steps !== 0 && !this.model.periodic[axis]);
    if (open >= 0)
      throw new ArgumentError(`The hop to [${r.join(', ')}] leaves the cell along the open direction ${open}`);
    const block = this.block(amplitude);
    this.add(block, i, j, r);
    this.add(block.adjoint(), j, i, negated(r));
  }
}
