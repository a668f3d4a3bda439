/** Rotations of atomic orbitals. All are active: R = R_z(α) R_y(β) R_z(γ) turns the orbital, and the axes stay. */
import { unitaryDeviation } from '../../linalg/functions.js';
import { Matrix } from '../../linalg/matrix.js';
import { det3 } from '../../linalg/real3.js';
import { factorial } from '../../support/counting.js';
import { ArgumentError } from '../../support/errors.js';
import { checkChoice, checkFinite, checkOptions, describe } from '../../support/options.js';
import { upFirst } from './angular-momentum.js';
import { operatorIn, t2gAsP, UNITARY_TOLERANCE, type OrbitalBasis } from './basis.js';

/** [α, β, γ] in radians, about z, y and z. */
export type EulerAngles = readonly [number, number, number];

export interface EulerOptions {
  /** What turns in a basis with spin. Default `'both'`. */
  rotate?: 'both' | 'orbital' | 'spin';
  /** Turns t2g orbitals as an l = 1 shell (yz, xz, xy as x, y, z), which never leaves t2g. e_g orbitals stay. */
  effective?: boolean;
}

/** A rotation of Cartesian vectors, as its three rows. */
export type RotationMatrix = readonly (readonly number[])[];

/** Wigner's D^j_m'm = e^(−im'α) d^j_m'm(β) e^(−imγ) = ⟨j m'|R|j m⟩, in the order m = −j … j. `j` may be half-integer. */
export function wignerD(j: number, angles: EulerAngles): Matrix {
  if (!Number.isInteger(2 * j) || j < 0 || j > 10) {
    throw new ArgumentError(`wignerD: j must be a whole or half-integer number from 0 to 10, found ${describe(j)}`);
  }
  if (!Array.isArray(angles) || angles.length !== 3) {
    throw new ArgumentError(`Euler angles must be a list [α, β, γ], found ${describe(angles)}`);
  }
  const [alpha, beta, gamma] = angles.map((angle) => checkFinite('an Euler angle', angle));
  const [cos, sin, top] = [Math.cos(beta / 2), Math.sin(beta / 2), 2 * j];
  return Matrix.build(top + 1, top + 1, (row, col) => {
    let sum = 0;
    for (let s = Math.max(0, col - row); s <= Math.min(col, top - row); s++) {
      const flips = row - col + s;
      const weight = factorial(col - s) * factorial(s) * factorial(flips) * factorial(top - row - s);
      sum += ((-1) ** flips * cos ** (top - flips - s) * sin ** (flips + s)) / weight;
    }
    const d = sum * Math.sqrt(factorial(row) * factorial(top - row) * factorial(col) * factorial(top - col));
    const phase = -(row - j) * alpha - (col - j) * gamma;
    return { re: d * Math.cos(phase), im: d * Math.sin(phase) };
  });
}

/** The SU(2) matrix of a rotation, in the order ↑, ↓. */
export function spinRotation(angles: EulerAngles): Matrix {
  return upFirst(wignerD(0.5, angles));
}

/** The Euler angles of a Cartesian rotation matrix (r' = R r). An improper one gives those of −R. */
export function eulerAngles(rotation: RotationMatrix): EulerAngles {
  const matrix = Matrix.from(rotation.map((row) => [...row]));
  if (matrix.rows !== 3 || matrix.cols !== 3 || !(unitaryDeviation(matrix) < 1e-4)) {
    throw new ArgumentError('eulerAngles: expected an orthogonal 3×3 matrix in Cartesian coordinates');
  }
  const sign = Math.sign(det3(rotation));
  const r = rotation.map((row) => row.map((value) => sign * value));
  const beta = Math.atan2(Math.hypot(r[0][2], r[1][2]), r[2][2]);
  // Near β = 0 only α + γ is well defined, and near π only α − γ; that combination is taken from the xy block.
  const alpha = Math.sin(beta) < 1e-12 ? 0 : Math.atan2(r[1][2], r[0][2]);
  const gamma =
    r[2][2] >= 0
      ? Math.atan2(r[1][0] - r[0][1], r[0][0] + r[1][1]) - alpha
      : alpha - Math.atan2(-r[1][0] - r[0][1], r[1][1] - r[0][0]);
  return [alpha, beta, gamma];
}

/** ⟨i|R|j⟩, which is not unitary if R carries the orbitals out of the basis. */
export function projectedRotation(basis: OrbitalBasis, angles: EulerAngles, options: EulerOptions = {}): Matrix {
  checkOptions('eulerTransformation', options, ['rotate'], ['effective']);
  const rotate = checkChoice('rotate', options.rotate ?? 'both', ['both', 'orbital', 'spin'] as const);
  if (options.effective && basis.l !== 2) throw new ArgumentError('an effective rotation needs a d shell');
  if (rotate === 'spin' && !basis.withSpin) throw new ArgumentError('cannot rotate the spin of a basis without spin');
  let orbital = Matrix.identity(2 * basis.l + 1);
  if (rotate !== 'spin' && options.effective) {
    const t2g = t2gAsP();
    orbital = orbital.add(
      t2g
        .transpose()
        .mul(wignerD(1, angles).sub(Matrix.identity(3)))
        .mul(t2g.conj()),
    );
  } else if (rotate !== 'spin') orbital = wignerD(basis.l, angles);
  const spin = rotate === 'orbital' ? Matrix.identity(2) : spinRotation(angles);
  return operatorIn(basis, basis.withSpin ? spin.kron(orbital) : orbital);
}

function closed(caller: string, matrix: Matrix): Matrix {
  const deviation = unitaryDeviation(matrix);
  if (deviation <= UNITARY_TOLERANCE) return matrix;
  throw new ArgumentError(
    `${caller}: this rotation carries the orbitals out of their subshell (off unitary by ${deviation.toPrecision(2)})`,
  );
}

/** The transformation T = ⟨i|R|j⟩† to the basis of turned orbitals R|i⟩, in which M' = T M T†. */
export function eulerTransformation(basis: OrbitalBasis, angles: EulerAngles, options: EulerOptions = {}): Matrix {
  return closed('eulerTransformation', projectedRotation(basis, angles, options)).adjoint();
}

/**
 * D_ij = ⟨i|R|j⟩ of a proper or improper Cartesian rotation. Inversion gives (−1)^l and leaves the spin alone.
 * With spin, D is defined up to a sign.
 */
export function orbitalRotation(basis: OrbitalBasis, rotation: RotationMatrix): Matrix {
  const proper = closed('orbitalRotation', projectedRotation(basis, eulerAngles(rotation)));
  return det3(rotation) < 0 && basis.l % 2 ? proper.scale(-1) : proper;
}
