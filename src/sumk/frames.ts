/**
 * The shells' local frames. The kernels work with the projectors F·P, so that Σ goes in and G comes out in the local
 * frame with no rotation per frequency: F = R†. A frame that reverses time is R followed by complex conjugation, so
 * G_global = R G_localᵀ R†, and the kernels see the transposes of Σ and G.
 */
import type { Shell, ShellSymmetries } from '../converters/dft-input.js';
import { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import type { ShellOperation } from './engine/kernel.js';

export interface Frame {
  matrix: Matrix;
  transposed: boolean;
}

/** What a rotation in a DFT code's file is good to. */
const ROUNDING = 1e-6;

/** Whether R* is R times a phase, so that the two are one frame. */
function isRealUpToPhase(rotation: Matrix): boolean {
  const square = rotation.transpose().mul(rotation);
  return square.sub(Matrix.identity(square.rows).scale(square.get(0, 0))).maxAbs() < ROUNDING;
}

/** Time reversal matters only with spin-orbit coupling. */
export function localFrames(rotations: readonly Matrix[], timeInv: readonly boolean[], spinOrbit: boolean): Frame[] {
  return rotations.map((rotation, shell) => {
    const transposed = spinOrbit && timeInv[shell];
    // DFTTools turns Σ with R*. Where that is the same frame, taking it too keeps the last digits equal.
    return { matrix: transposed && isRealUpToPhase(rotation) ? rotation.transpose() : rotation.adjoint(), transposed };
  });
}

export function globalFrames(shells: readonly Shell[]): Frame[] {
  return shells.map(({ dim }) => ({ matrix: Matrix.identity(dim), transposed: false }));
}

/** The average over the group, G_j = Σ_g M_g G_i M_g† / |group| with j the image of i, in the given frames. */
export function symmetryOperations(symmetries: ShellSymmetries, frames: readonly Frame[]): ShellOperation[] {
  const { orbits, perm, timeInv, mat } = symmetries;
  const inverses = frames.map(({ matrix }) => matrix.inverse());
  const isLike = (a: Shell, b: Shell): boolean => a.l === b.l && a.dim === b.dim && a.irep === b.irep;
  // An atom may carry several like shells: the n-th goes to the n-th.
  const likeOn = (atom: number, shell: Shell): number[] =>
    orbits.flatMap((other, index) => (other.atom === atom && isLike(other, shell) ? [index] : []));
  return mat.flatMap((matrices, g) =>
    orbits.map((orbit, from): ShellOperation => {
      const atom = perm[g][orbit.atom - 1];
      const to: number | undefined = likeOn(atom, orbit)[likeOn(orbit.atom, orbit).indexOf(from)];
      if (to === undefined) {
        throw new ArgumentError(
          `Symmetry operation ${g} takes atom ${orbit.atom} to atom ${atom}, which has no shell with l = ${orbit.l} and ${orbit.dim} orbitals`,
        );
      }
      const matrix = frames[to].matrix.mul(matrices[from]).mul(timeInv[g] ? inverses[from].conj() : inverses[from]);
      return { from, to, matrix: matrix.data, transposed: timeInv[g], weight: 1 / mat.length };
    }),
  );
}

/** Applies the operations to one matrix per shell. With none, the matrices come back as they are. */
export function symmetrised(matrices: Matrix[], operations: readonly ShellOperation[]): Matrix[] {
  if (operations.length === 0) return matrices;
  const result = matrices.map(({ rows }) => Matrix.zeros(rows));
  for (const { from, to, matrix, transposed, weight } of operations) {
    const m = new Matrix(matrices[from].rows, matrices[from].rows, matrix);
    result[to] = result[to].add(
      m
        .mul(transposed ? matrices[from].transpose() : matrices[from])
        .mul(m.adjoint())
        .scale(weight),
    );
  }
  return result;
}
