/** From a sum over a reduced mesh to one over the zone. */
import { storedHarmonics } from '../blocks/orbitals/shell-basis.js';
import type { DftInput, Shell, ShellSymmetries } from '../converters/dft-input.js';
import { fromBasis } from '../linalg/functions.js';
import { Matrix } from '../linalg/matrix.js';
import { HARTREE } from '../support/constants.js';
import { ArgumentError } from '../support/errors.js';
import type { ShellOperation } from './engine/kernel.js';
import type { Frame } from './frames.js';

/** An old archive names no code, and only Wien2k's has the rydberg as its unit. */
function isFromWien2k({ dftCode, energyUnit }: DftInput): boolean {
  return dftCode ? dftCode === 'wien2k' : Math.abs(energyUnit - HARTREE / 2) < 1e-3;
}

/**
 * Whether the group is known to hold the inversion. That changes no orbital but for its sign, as the identity does. On
 * two orbitals, such as e_g, so may a twofold axis.
 */
function hasInversion({ mat, orbits }: ShellSymmetries): boolean {
  if (orbits.every(({ dim }) => dim <= 2)) return false;
  const isSign = (m: Matrix): boolean => m.sub(Matrix.identity(m.rows).scale(Math.sign(m.re(0, 0)))).maxAbs() < 1e-4;
  return mat.filter((matrices) => matrices.every(isSign)).length > 1;
}

/** Complex conjugation of each shell's orbitals, if it is known. An archive with spin does not store it. */
function conjugations(input: DftInput, symmetries: ShellSymmetries): Matrix[] | undefined {
  if (!input.SP) return symmetries.matTinv;
  if (symmetries !== input.symmcorr) return undefined;
  const found = input.corrShells.flatMap(({ l, dim }, shell) => {
    const stored = storedHarmonics(input, shell);
    if (!stored) return [];
    const ofHarmonics = Matrix.build(2 * l + 1, 2 * l + 1, (a, b) => (a + b === 2 * l ? (-1) ** (a + l) : 0));
    return [stored.t.mul(ofHarmonics).mul(stored.t.transpose()).block(stored.first, stored.first, dim, dim)];
  });
  return found.length === input.corrShells.length ? found : undefined;
}

/**
 * Without spin-orbit coupling Wien2k takes k and −k as one point, also in a crystal with no inversion. Its operations
 * then restore only half of the zone, and time reversal gives the rest.
 */
function groupOfMesh(input: DftInput, symmetries: ShellSymmetries): ShellSymmetries {
  const { perm, timeInv, mat } = symmetries;
  const isHalf = isFromWien2k(input) && !input.SO && !hasInversion(symmetries);
  const reversal = isHalf && conjugations(input, symmetries);
  if (!reversal) return symmetries;
  return {
    ...symmetries,
    perm: [...perm, ...perm],
    timeInv: [...timeInv, ...timeInv.map((reverses) => !reverses)],
    mat: [...mat, ...mat.map((matrices) => matrices.map((m, shell) => reversal[shell].mul(m.conj())))],
  };
}

/** The average over the group, G_j = Σ_g M_g G_i M_g† / |group| with j the image of i, in the given frames. */
export function symmetryOperations(
  input: DftInput,
  symmetries: ShellSymmetries,
  frames: readonly Frame[],
): ShellOperation[] {
  const { orbits, perm, timeInv, mat } = groupOfMesh(input, symmetries);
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
    result[to] = result[to].add(fromBasis(transposed ? matrices[from].transpose() : matrices[from], m).scale(weight));
  }
  return result;
}
