/**
 * The shells' local frames. The kernels work with the projectors F·P, so that Σ goes in and G comes out in the local
 * frame with no rotation per frequency: F = R†. A frame that reverses time is R followed by complex conjugation, so
 * G_global = R G_localᵀ R†, and the kernels see the transposes of Σ and G.
 */
import type { Shell } from '../converters/dft-input.js';
import { Matrix } from '../linalg/matrix.js';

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
