/** Spin matrices for orbitals that are taken to be pure spin states. */
import { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkFinite, checkInteger } from '../support/options.js';
import { checkDirection, checkList, type VectorLike } from './checks.js';
import { diagonalOperator, LatticeOperator, ORIGIN } from './operator.js';

/**
 * How spinors are ordered. 'interleaved': up and down of each orbital in turn, as from Quantum ESPRESSO ('qe') and
 * VASP 6 ('vasp6'). 'blocks': all up and then all down, as from VASP 5 ('vasp5', or 'vasp').
 */
export type SpinorOrder = 'interleaved' | 'blocks' | 'qe' | 'vasp' | 'vasp5' | 'vasp6';

const ORDERS: readonly SpinorOrder[] = ['interleaved', 'blocks', 'qe', 'vasp', 'vasp5', 'vasp6'];

/** c₀ + c_x σ_x + c_y σ_y + c_z σ_z. */
export function pauliSum(c0: number, x: number, y: number, z: number): Matrix {
  return new Matrix(2, 2, Float64Array.of(c0 + z, 0, x, -y, x, y, c0 - z, 0));
}

/** The [up, down] indices of each orbital. */
export function spinPairs(size: number, order: SpinorOrder): [number, number][] {
  const blocks = ['blocks', 'vasp', 'vasp5'].includes(checkChoice('The order of spinors', order, ORDERS));
  if (size % 2) throw new ArgumentError(`Spinors come in pairs, but the system has ${size} orbitals`);
  return Array.from({ length: size / 2 }, (_, i) => (blocks ? [i, i + size / 2] : [2 * i, 2 * i + 1]));
}

/** The Pauli matrices on each [up, down] pair. Every orbital must be in exactly one pair. */
export function spinOfPairs(size: number, pairs: readonly (readonly number[])[]): LatticeOperator {
  const listed = new Set(
    checkList('The spin pairs', pairs)
      .flat()
      .map((index) => checkInteger('An orbital of a spin pair', index, 0, size - 1)),
  );
  if (pairs.some((pair) => pair.length !== 2) || listed.size !== size || 2 * pairs.length !== size) {
    throw new ArgumentError(`The spin pairs must list each of the ${size} orbitals once, as [up, down]`);
  }
  const spin = new LatticeOperator(size, 3);
  [pauliSum(0, 1, 0, 0), pauliSum(0, 0, 1, 0), pauliSum(0, 0, 0, 1)].forEach((sigma, c) => {
    for (const pair of pairs) {
      pair.forEach((m, s) => pair.forEach((n, t) => spin.addElement(ORIGIN, c, m, n, sigma.re(s, t), sigma.im(s, t))));
    }
  });
  return spin;
}

/** A diagonal spin matrix: each orbital has its value, +1 or −1, along `axis`. */
export function spinAlongAxis(size: number, spins: ArrayLike<number>, axis: VectorLike): LatticeOperator {
  if (checkList('The spins', spins).length !== size)
    throw new ArgumentError(`Expected a spin for each of ${size} orbitals, found ${spins.length}`);
  const unit = checkDirection('axis', axis);
  return diagonalOperator(
    Array.from(spins, (spin) => {
      if (Math.abs(checkFinite('A spin', spin)) > 1)
        throw new ArgumentError(`Spins are in Pauli units, from −1 to 1; found ${spin}`);
      return unit.map((component) => spin * component);
    }),
  );
}
