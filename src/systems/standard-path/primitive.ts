/** The primitive cell of a crystal, a layer or a chain, and the rotations that it has. */
import {
  add3,
  cross3,
  det3,
  inverse3,
  type Mat3,
  mat3,
  mul3,
  norm3,
  scale3,
  sub3,
  type Vec3,
  vec3,
  vecMat3,
} from '../../linalg/real3.js';
import { NumericalError } from '../../support/errors.js';
import { unit3 } from '../geometry/clip.js';
import { shortestBasis } from '../geometry/zone.js';
import { crystalSymmetry } from '../symmetry/structure.js';

export interface Atom {
  /** Cartesian, in Å. */
  position: Vec3;
  label: string | number;
  moment: Vec3;
}

export interface PrimitiveCell {
  /** The shortest basis, with the periodic vectors first. */
  lattice: Mat3;
  /** x′ = rotation·x, in that basis. */
  rotations: Mat3[];
  /** How many of it the given cell holds. */
  count: number;
}

/** Relative to the largest moment. */
const SAME_MOMENT = 1e-3;

/**
 * Euclid's algorithm on integer vectors, by their integer `height`. The result spans the same lattice, and all its
 * vectors but the first have no height.
 */
export function levelled(vectors: readonly Vec3[], height: (vector: Vec3) => number): Vec3[] {
  const rows = [...vectors];
  for (let i = 1; i < rows.length; i++) {
    while (height(rows[i]) !== 0) {
      const rest = sub3(rows[0], scale3(rows[i], Math.round(height(rows[0]) / height(rows[i]))));
      [rows[0], rows[i]] = [rows[i], rest];
    }
  }
  return rows;
}

/** The periodic vectors, completed at right angles by so much vacuum that no symmetry reaches across it. */
function boxed(vectors: Vec3[], atoms: Atom[]): Mat3 {
  const [a, b, c] = vectors;
  if (c) return [a, b, c];
  const spread = atoms.reduce((most, { position }) => Math.max(most, norm3(sub3(position, atoms[0].position))), 0);
  const length = 5 * spread + 2 * Math.max(...vectors.map(norm3));
  const across = (u: Vec3, v: Vec3): Vec3 => scale3(unit3(cross3(u, v)), length);
  const second = b ?? across(a, Math.abs(a[0]) < Math.abs(a[1]) ? [1, 0, 0] : [0, 1, 0]);
  return [a, second, across(a, second)];
}

/** Whether two atoms are of one kind and moment, and a lattice vector apart. */
function matcher(lattice: Mat3, atoms: Atom[], tolerance: number): (a: Atom, b: Atom) => boolean {
  const inverse = inverse3(lattice);
  const largest = atoms.reduce((most, { moment }) => Math.max(most, norm3(moment)), 0);
  return (a, b) => {
    if (a.label !== b.label) return false;
    const steps = vecMat3(sub3(a.position, b.position), inverse).map((step) => step - Math.round(step));
    return norm3(vecMat3(steps, lattice)) <= tolerance && norm3(sub3(a.moment, b.moment)) <= SAME_MOMENT * largest;
  };
}

/** Magnetic moments enlarge the cell, but take no rotation away: bcc iron stays cubic. */
export async function primitiveCell(vectors: Vec3[], atoms: Atom[], tolerance: number): Promise<PrimitiveCell> {
  const given = shortestBasis(boxed(vectors, atoms));
  const same = matcher(given, atoms, tolerance);
  const shifts = atoms
    .map(({ position }) => sub3(position, atoms[0].position))
    .filter((shift) =>
      atoms.every((atom) => {
        const moved = { ...atom, position: add3(atom.position, shift) };
        return atoms.some((other) => same(moved, other));
      }),
    );
  const count = shifts.length;

  // In steps of 1/count of the given vectors, every translation is whole numbers.
  const fine = mat3((i, j) => given[i][j] / count);
  const steps = shifts.map((shift) => vec3((i) => Math.round(vecMat3(shift, inverse3(fine))[i])));
  const [c, ...flat] = levelled([...mat3((i, j) => count * Number(i === j)), ...steps], (v) => v[2]);
  const [b, ...line] = levelled(flat, (v) => v[1]);
  const [a] = levelled(line, (v) => v[0]);
  const found = mul3([a, b, c], fine);
  const lattice = shortestBasis(boxed(found.slice(0, vectors.length), atoms));

  const repeats = matcher(lattice, atoms, tolerance);
  const kept = atoms.filter((atom, i) => atoms.findIndex((other) => repeats(atom, other)) === i);
  if (Math.abs(det3([a, b, c])) !== count ** 2 || kept.length * count !== atoms.length) {
    throw new NumericalError(
      `The translations within ${tolerance} Å form no lattice. Do two atoms coincide? If not, try another tolerance.`,
    );
  }
  const positions = kept.map(({ position }) => vecMat3(position, inverse3(lattice)));
  const { operations } = await crystalSymmetry(
    lattice,
    { positions, labels: kept.map(({ label }) => label) },
    { tolerance, periodic: vectors.map(() => true) },
  );
  return { lattice, rotations: operations.map(({ reduced }) => reduced), count };
}
