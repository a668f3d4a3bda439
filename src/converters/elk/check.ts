/** Whether Elk's projectors are what its archive takes them for: orthonormal, and alike on equivalent atoms. */
import { fromBasis } from '../../linalg/functions.js';
import { Matrix } from '../../linalg/matrix.js';
import { range } from '../../support/counting.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import type { DftInput } from '../dft-input.js';
import { hoppingAt, projectorAt } from '../k-point-data.js';

/** In eV. Elk's own symmetry is good to about 1e-4. */
const SAME_LEVELS = 3e-3;
const ADVICE = 'Convert with fixRotations (--fix-rotations)';

/**
 * At Γ every operation must take P H P† of a shell to that of its image. Returns by how much they fail to between
 * different atoms, in eV; undefined if the mesh has no Γ.
 */
function mismatchAtGamma(input: DftInput): number | undefined {
  const { corrShells, corrToInequiv, symmcorr, misc } = input;
  const k = range(input.nK).find((i) => misc.vkl?.subarray(3 * i, 3 * i + 3).every((x) => Math.abs(x) < 1e-8));
  if (k === undefined || !symmcorr) return undefined;
  const mismatch = (matrix: Matrix, spin: number): number => {
    const local = corrShells.map(({ dim }, shell) => fromBasis(matrix, projectorAt(input, k, spin, shell, dim)));
    const differences = symmcorr.mat.flatMap((matrices, op) =>
      corrShells.map(({ atom }, from) => {
        const image = symmcorr.perm[op][atom - 1];
        const to = corrShells.findIndex((shell, i) => shell.atom === image && corrToInequiv[i] === corrToInequiv[from]);
        return to < 0 || to === from ? 0 : fromBasis(local[from], matrices[from]).sub(local[to]).maxAbs();
      }),
    );
    return differences.reduce((a, b) => Math.max(a, b), 0);
  };
  return range(input.nSpin).reduce((worst, spin) => {
    const h = hoppingAt(input, k, spin);
    if (h.rows === 0) return worst;
    // The levels alone may have more symmetry than the site, so the next moment is compared too, in the same unit.
    return Math.max(worst, mismatch(h, spin), mismatch(h.mul(h), spin) / (h.maxAbs() || 1));
  }, 0);
}

/** For an archive from Elk, whoever converted it. */
export function warnOfTurnedProjectors(input: DftInput, file: string): void {
  const mismatch = input.dftCode === 'elk' ? (mismatchAtGamma(input) ?? 0) : 0;
  if (mismatch < SAME_LEVELS) return;
  warn(
    `${file}: Elk rotates the projectors of equivalent atoms, and these symmetry matrices ignore it, as DFTTools' do. ` +
      `The atoms differ by ${mismatch.toPrecision(2)} eV at Γ, so local quantities are wrong. ${ADVICE}.`,
  );
}

function warnIfNotOrthonormal(input: DftInput, file: string): void {
  input.corrShells.forEach(({ atom, l, dim }, shell) => {
    const off = range(input.nOrbitals.length).reduce((worst, block) => {
      const p = projectorAt(input, Math.floor(block / input.nSpin), block % input.nSpin, shell, dim);
      return Math.max(worst, p.mul(p.adjoint()).sub(Matrix.identity(dim)).maxAbs());
    }, 0);
    if (off < 1e-3) return;
    const advice =
      l === 1
        ? "Elk's cubic p orbitals are not orthogonal: set cubic to .false."
        : 'Widen the window, and list the largest l last';
    warn(
      `${file}: the orbitals with l = ${l} on atom ${atom} are off orthonormal by ${off.toPrecision(2)}, so local quantities are wrong. ${advice} in elk.in.`,
    );
  });
}

/** What only the converter can know or say. */
export function checkProjectors(input: DftInput, fixRotations: boolean | undefined, file: string): void {
  warnIfNotOrthonormal(input, file);
  const mismatch = mismatchAtGamma(input);
  if (fixRotations && mismatch !== undefined && mismatch >= SAME_LEVELS) {
    const fault = `with fixRotations equivalent atoms differ by ${mismatch.toPrecision(2)} eV at Γ`;
    throw new InputError(
      `${fault}, so their orbitals are not images of each other. Project on whole shells, or run Elk with symtype 0`,
      { file },
    );
  }
  const isTurned = input.rotMat.some((rotation) => rotation.sub(Matrix.identity(rotation.rows)).maxAbs() > 1e-6);
  if (!fixRotations && mismatch === undefined && isTurned)
    warn(`${file}: Elk rotates the projectors of equivalent atoms, which makes local quantities wrong. ${ADVICE}.`);
}
