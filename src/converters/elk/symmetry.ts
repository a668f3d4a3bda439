/** Elk's crystal symmetries → matrices on the correlated shells. Each stored operation is the inverse of Elk's. */
import { eulerAngles, wignerD } from '../../blocks/orbitals/rotation.js';
import type { ElkProj } from '../../formats/elk/proj.js';
import type { ElkSymmetry } from '../../formats/elk/symcrys.js';
import { unitaryDeviation } from '../../linalg/functions.js';
import { Matrix } from '../../linalg/matrix.js';
import {
  add3,
  det3,
  inverse3,
  type Mat3,
  mat3,
  matVec3,
  mul3,
  sub3,
  transpose3,
  type Vec3,
} from '../../linalg/real3.js';
import { nearestUnitary } from '../../linalg/svd.js';
import { InputError } from '../../support/errors.js';
import type { CorrelatedShell, ShellSymmetries } from '../dft-input.js';
import { correlatedRows } from './projectors.js';

/** How far a structure may be off its symmetry, which Elk's `epslat` allows: in reduced coordinates, and as a strain. */
const [SAME_PLACE, SAME_SHAPE] = [1e-2, 2e-3];
const REMEDY = 'If both are of one run, lower epslat in elk.in';

/** A rotation in lattice coordinates → Cartesian ones. The rows of `lattice` are its vectors. */
export function cartesianRotation(rotation: Mat3, lattice: Mat3, file: string): Mat3 {
  const columns = transpose3(lattice);
  const cartesian = mul3(mul3(columns, rotation), inverse3(columns));
  const matrix = Matrix.from(cartesian);
  const deviation = unitaryDeviation(matrix);
  if (deviation <= 1e-12) return cartesian;
  if (!(deviation < SAME_SHAPE))
    throw new InputError(`an operation is no rotation of the lattice in LATTICE.OUT. ${REMEDY}`, { file });
  const nearest = nearestUnitary(matrix);
  return mat3((row, col) => nearest.re(row, col));
}

/** For each atom, the label of the one that the operation takes to it. */
function permutation({ rotation, translation }: ElkSymmetry, species: readonly Vec3[][], file: string): number[] {
  let first = 1;
  return species.flatMap((atoms) => {
    const images = atoms.map((atom) => matVec3(rotation, add3(atom, translation)));
    const offset = (first += atoms.length) - atoms.length;
    return atoms.map((atom, i) => {
      const gaps = images.map((image) => Math.max(...sub3(image, atom).map((x) => Math.abs(x - Math.round(x)))));
      const source = gaps.reduce((best, gap, j) => (gap < gaps[best] ? j : best), 0);
      if (gaps[source] < SAME_PLACE) return offset + source;
      throw new InputError(`an operation takes no atom of GEOMETRY.OUT to atom ${offset + i}. ${REMEDY}`, { file });
    });
  });
}

/**
 * The SU(2) matrix w + i q·σ of the inverse of a rotation with the quaternion (w, q). Its free sign makes w positive, or
 * for a half turn the largest component of q.
 */
function inverseSpinRotation(rotation: Mat3): Matrix {
  const sign = Math.sign(det3(rotation));
  const r = rotation.map((row) => row.map((x) => sign * x));
  const trace = r[0][0] + r[1][1] + r[2][2];
  const skew = [r[2][1] - r[1][2], r[0][2] - r[2][0], r[1][0] - r[0][1]];
  const axis = [0, 1, 2].find((i) => r[i][i] >= Math.max(r[0][0], r[1][1], r[2][2]) - 1e-9) ?? 0;
  const halfTurn = [0, ...[0, 1, 2].map((i) => r[axis][i] + r[i][axis] + (i === axis ? 2 : 0))];
  const raw = trace > -1 + 1e-4 ? [1 + trace, ...skew] : halfTurn;
  const [w, x, y, z] = raw.map((value) => value / Math.hypot(...raw));
  return new Matrix(2, 2, Float64Array.of(w, z, y, x, -y, x, w, -z));
}

export interface Crystal {
  lattice: Mat3;
  /** Reduced positions, [species][atom]. */
  species: Vec3[][];
  symmetries: ElkSymmetry[];
  /** SYMCRYS.OUT */
  file: string;
}

/** The inverse of a Cartesian rotation or reflection, on the complex harmonics. */
function inverseOnHarmonics(l: number, cartesian: Mat3): Matrix {
  return wignerD(l, eulerAngles(transpose3(cartesian))).scale(Math.sign(det3(cartesian)) ** l);
}

function permutations({ species, symmetries, file }: Crystal, proj: ElkProj): number[][] {
  const nAtoms = species.flat().length;
  if (nAtoms === proj.nAtoms) return symmetries.map((symmetry) => permutation(symmetry, species, file));
  throw new InputError(`GEOMETRY.OUT has ${nAtoms} atoms, and PROJ.OUT has ${proj.nAtoms}`, { file });
}

/**
 * What Elk has done to each shell's projectors, on the complex harmonics: the first proper operation that takes the first
 * atom of the kind to this one. The inverse would give the local frame, so its files are in neither that nor the global one.
 */
export function appliedRotations(crystal: Crystal, proj: ElkProj): Matrix[] {
  const { lattice, symmetries, file } = crystal;
  const perm = permutations(crystal, proj);
  return proj.shells.map(({ atom, l, inequivalent }) => {
    const first = proj.shells.find((shell) => shell.inequivalent === inequivalent)?.atom;
    const found = symmetries.find(({ rotation }, op) => perm[op][atom - 1] === first && det3(rotation) > 0);
    if (!found || atom === first) return Matrix.identity(2 * l + 1);
    return inverseOnHarmonics(l, cartesianRotation(found.rotation, lattice, file)).adjoint();
  });
}

/** With `applied`, each matrix leads from a shell's own orbitals to its image's. Without, all atoms count as alike. */
export function shellSymmetries(
  crystal: Crystal,
  proj: ElkProj,
  orbits: CorrelatedShell[],
  applied?: readonly Matrix[],
): ShellSymmetries {
  const { lattice, symmetries, file } = crystal;
  const perm = permutations(crystal, proj);
  const rows = proj.shells.map((shell, i) => (applied ? correlatedRows(shell).mul(applied[i]) : correlatedRows(shell)));
  const mat = symmetries.map(({ rotation, spinRotation }, op) => {
    const cartesian = cartesianRotation(rotation, lattice, file);
    const spin = inverseSpinRotation(cartesianRotation(spinRotation, lattice, file));
    if (proj.nSpinor === 2 && !proj.spinOrbit && Math.hypot(spin.re(0, 1), spin.im(0, 1)) > 1e-4) {
      const remedy = 'an archive with separate spins cannot use it. Run Elk with symtype 0';
      throw new InputError(`operation ${op + 1} turns the spin over, and ${remedy}`, { file });
    }
    return proj.shells.map(({ l, atom, inequivalent }, shell) => {
      const image = proj.shells.findIndex((to) => to.inequivalent === inequivalent && to.atom === perm[op][atom - 1]);
      const left = rows[applied && image >= 0 ? image : shell];
      const orbital = left.mul(inverseOnHarmonics(l, cartesian)).mul(rows[shell].adjoint());
      return proj.spinOrbit ? spin.kron(orbital) : orbital;
    });
  });
  return {
    nAtoms: proj.nAtoms,
    orbits,
    perm,
    timeInv: symmetries.map(() => false),
    mat,
    matTinv: orbits.map(({ dim }) => Matrix.identity(dim)),
  };
}

/** Each shell's rotation is the first proper operation that takes it to the first shell of its kind. */
export function localRotations(
  crystal: Crystal,
  { orbits, perm, mat }: ShellSymmetries,
  firsts: readonly number[],
): Matrix[] {
  return orbits.map(({ atom, dim }, shell) => {
    if (firsts[shell] === shell) return Matrix.identity(dim);
    const target = orbits[firsts[shell]].atom;
    const found = [...perm.keys()].filter((op) => perm[op][atom - 1] === target);
    const op = found.find((i) => det3(crystal.symmetries[i].rotation) > 0);
    if (op !== undefined) return mat[op][shell].adjoint();
    const fault =
      found.length === 0
        ? 'no operation relates them'
        : 'only a mirror or an inversion relates them, and Elk then multiplies their projectors by a matrix that it never set. Run Elk with symtype 0';
    throw new InputError(`PROJ.OUT calls atoms ${target} and ${atom} equivalent, but ${fault}`, crystal);
  });
}
