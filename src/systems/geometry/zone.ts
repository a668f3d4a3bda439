import { dot3, type Mat3, norm3, reciprocal3, scale3, sub3, type Vec3, vecMat3 } from '../../linalg/real3.js';
import { checkLattice, type VectorLike } from '../checks.js';
import { polyhedron, type Polyhedron, unit3 } from './clip.js';

const STEPS = [-1, 0, 1];

/** A basis of the shortest vectors (Minkowski) in order of length, however skewed the given one is. */
export function shortestBasis(given: Mat3): Mat3 {
  const basis = [...given] as Mat3;
  for (let shortened = true; shortened;) {
    shortened = false;
    for (let i = 0; i < 3; i++) {
      const others = [basis[(i + 1) % 3], basis[(i + 2) % 3]];
      const shifts = [
        ...others.map((other) => scale3(other, Math.round(dot3(basis[i], other) / dot3(other, other)))),
        ...STEPS.flatMap((a) => STEPS.map((b) => vecMat3([a, b, 0], [...others, basis[i]]))),
      ];
      const best = shifts.map((shift) => sub3(basis[i], shift)).sort((a, b) => norm3(a) - norm3(b))[0];
      if (norm3(best) < (1 - 1e-12) * norm3(basis[i])) [basis[i], shortened] = [best, true];
    }
  }
  return basis.sort((a, b) => norm3(a) - norm3(b));
}

/** The first Brillouin zone, the Wigner–Seitz cell of the reciprocal lattice, in 1/Å. Rows of `lattice` are in Å. */
export function brillouinZone(lattice: readonly VectorLike[]): Polyhedron {
  const basis = shortestBasis(reciprocal3(checkLattice(lattice)));
  const neighbours = STEPS.flatMap((a) => STEPS.flatMap((b) => STEPS.map((c): Vec3 => vecMat3([a, b, c], basis))));
  const spaces = neighbours.filter((g) => norm3(g) > 0).map((g) => ({ normal: unit3(g), distance: norm3(g) / 2 }));
  return polyhedron(spaces, norm3(basis[0]) + norm3(basis[1]) + norm3(basis[2]));
}
