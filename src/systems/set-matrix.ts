/** Real-space matrices as users set and read them. */
import { Matrix, type MatrixLike } from '../linalg/matrix.js';
import type { Vec3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkOptions, describe } from '../support/options.js';
import { checkCell, type VectorLike } from './checks.js';
import { NEEDED_TO_MOVE } from './convention.js';
import { MATRIX_KINDS, type Model, requireLattice, requireMatrix } from './model.js';
import { componentMatrices, LatticeOperator } from './operator.js';
import { assignSymmetry } from './symmetry/assign.js';

/** ⟨0m|X|Rn⟩ at one lattice vector R: a matrix, or one for each Cartesian component in row-major order. */
export type RBlock = { r?: VectorLike; matrix: MatrixLike } | { r?: VectorLike; components: readonly MatrixLike[] };

export interface SetMatrixOptions {
  /** Adds to a matrix that exists. */
  add?: boolean;
  /** Replaces a matrix that exists. */
  reset?: boolean;
  /** Takes the Hermitian part (X + X†)/2. Without it, a matrix that should be Hermitian and is not is refused. */
  hermitian?: boolean;
}

const HERMITIAN_TOLERANCE = 1e-8;

/** WannierBerri's Ham, AA, SS, … are H, A, S, … here. */
export function matrixName(name: string): string {
  if (typeof name !== 'string') throw new ArgumentError(`A matrix is named by a string, found ${describe(name)}`);
  if (name === 'Ham') return 'H';
  return name.length === 2 && name[0] === name[1] && MATRIX_KINDS.has(name[0]) ? name[0] : name;
}

export function operatorOfBlocks(model: Model, blocks: RBlock | readonly RBlock[]): LatticeOperator {
  const size = model.centres.length;
  let operator: LatticeOperator | undefined;
  for (const block of [blocks].flat()) {
    checkOptions<Record<string, unknown>>('A block of a real-space matrix', block, ['r', 'matrix', 'components']);
    const r = checkCell('r', block.r ?? [0]);
    if (r.some((steps, axis) => steps !== 0 && !model.periodic[axis])) {
      throw new ArgumentError(`R = [${r.join(', ')}] leaves the cell along an open direction`);
    }
    const matrices = ('components' in block ? block.components : [block.matrix]).map((matrix) => Matrix.from(matrix));
    operator ??= new LatticeOperator(size, matrices.length);
    if (
      matrices.length !== operator.components ||
      matrices.some((m) => m.rows !== size || m.cols !== size || !Number.isFinite(m.norm()))
    ) {
      throw new ArgumentError(
        `The block at R = [${r.join(', ')}] must hold ${operator.components} finite ${size}×${size} matrices`,
      );
    }
    const target = operator.at(r);
    matrices.forEach((matrix, c) => matrix.data.forEach((value, i) => (target[2 * c * size * size + i] += value)));
  }
  if (!operator?.components) throw new ArgumentError('A real-space matrix needs at least one block');
  return operator;
}

/** The matrices that are products with H, or with σ. */
const PRODUCTS: Readonly<Record<string, readonly string[]>> = {
  H: ['B', 'C', 'SH', 'SHR', 'SHA'],
  S: ['SH', 'SR', 'SHR', 'SA', 'SHA'],
};

/** Sees to what no longer holds once a matrix is set. */
function followChange(model: Model, name: string, replaced: boolean): void {
  const stale = PRODUCTS[name]?.filter((product) => model.matrices.has(product)) ?? [];
  if (stale.length > 0) {
    warn(
      `The matrices ${stale.join(', ')} still hold the earlier ${name}. Set them too, or pass { externalTerms: false } to orbital moments and spinHall.`,
    );
  }
  if (!model.symmetry) return;
  if (name === 'S' && !replaced) return assignSymmetry(model, model.symmetry);
  model.symmetry = undefined;
  warn(`Setting ${name} may break the point group, so it was cleared. If it still holds, declare it again.`);
}

export function setMatrix(model: Model, name: string, given: LatticeOperator, options: SetMatrixOptions): void {
  checkOptions('Setting a matrix', options, [], ['add', 'reset', 'hermitian']);
  const [kind, existing] = [MATRIX_KINDS.get(name), model.matrices.get(name)];
  if (existing && !options.add === !options.reset) {
    throw new ArgumentError(`The system has a matrix ${name} already: pass either { reset: true } or { add: true }`);
  }
  if (name === 'H' && options.reset) requireLattice(model, 'Replacing H');
  const components = kind ? 3 ** kind.indices.length : options.add && existing ? existing.components : given.components;
  if (given.components !== components)
    throw new ArgumentError(`The matrix ${name} has ${components} components, found ${given.components}`);
  if (kind) for (const needed of NEEDED_TO_MOVE[name] ?? []) requireMatrix(model, needed, `Setting ${name}`);
  const operator = options.hermitian ? given.hermitianPart() : given;
  const deviation = (kind?.hermitian ?? true) ? operator.distance(operator.adjoint()) : 0;
  if (deviation > HERMITIAN_TOLERANCE) {
    throw new ArgumentError(
      `The matrix ${name} differs from its adjoint by ${deviation.toExponential(2)}: X(−R) must be X(R)†. Add the missing blocks, or pass { hermitian: true }.`,
    );
  }
  model.matrices.set(name, options.add && existing ? operator.add(existing) : operator);
  if (kind) followChange(model, name, existing !== undefined);
}

/** The operator's blocks, ordered by R. */
export function blocksOf(operator: LatticeOperator): { r: Vec3; components: Matrix[] }[] {
  return operator.blocks
    .sort((a, b) => a.r[0] - b.r[0] || a.r[1] - b.r[1] || a.r[2] - b.r[2])
    .map(({ r, data }) => ({ r: [...r], components: componentMatrices(operator.size, data) }));
}
