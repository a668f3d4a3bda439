import { dot3, inverse3, type Mat3, matVec3, mul3, norm3, sub3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { ArgumentError, NumericalError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkOptions, checkPositive } from '../../support/options.js';
import { checkLattice, checkPeriodic, uprightLattice, type VectorLike } from '../checks.js';
import { type KPath, kPath, type PathCorner } from '../k-path.js';
import { requireLattice } from '../model.js';
import { checkStructure, type CrystalStructure } from '../symmetry/structure.js';
import { System } from '../system.js';
import { standardCell } from './bravais.js';
import { type Atom, primitiveCell } from './primitive.js';
import { tableOf, TIE } from './tables.js';

/** A path of about 400 points. All k-points are reduced, in the cell that was given. */
export interface StandardPath extends KPath {
  /** The Bravais lattice, such as 'FCC', 'BCT' or 'HEX2D'. */
  bravais: string;
  /** The shape of its zone, such as 'BCT2'. The same as `bravais` if there is only one. */
  variant: string;
  /** How many primitive cells the given one holds. */
  primitiveCells: number;
  /** The special points of the primitive cell's zone, also those that the path leaves out. */
  points: Record<string, Vec3>;
  /** The path as `kPath` takes it. */
  corners: (PathCorner | null)[];
  /** The path as `buildWin` takes it. */
  segments: [string, string][];
}

/** In Å: the default tolerance, and those at which a different answer earns a warning. */
const [STRICT, TOLERANCE, LOOSE] = [1e-4, 1e-3, 1e-2];
const POINTS = 400;
/** In Å. A wider gap between atoms along an open direction is the vacuum. */
const VACUUM = 5;

/** Brings together the atoms of a layer or chain that lie at both ends of the cell. */
function joined(positions: Vec3[], lattice: Mat3, periodic: boolean[]): Vec3[] {
  const cuts = vec3((axis) => {
    const heights = positions.map((position) => position[axis]).sort((a, b) => a - b);
    const gaps = heights.map((height, i) => (heights[i + 1] ?? heights[0] + 1) - height);
    const widest = gaps.indexOf(gaps.reduce((a, b) => Math.max(a, b)));
    return !periodic[axis] && gaps[widest] * norm3(lattice[axis]) > VACUUM ? heights[widest] : Infinity;
  });
  return positions.map((position) => vec3((axis) => position[axis] - Number(position[axis] > cuts[axis])));
}

const nameOf = (bravais: string, count: number): string => (count > 1 ? `${count} cells of ${bravais}` : bravais);

/** Warns if the answer hangs on the tolerance. */
async function warnIfBorderline(vectors: Vec3[], atoms: Atom[], found: string, given?: number): Promise<void> {
  const tolerance = given ?? TOLERANCE;
  for (const other of [...(tolerance > STRICT ? [STRICT] : []), ...(given === undefined ? [LOOSE] : [])]) {
    const name = await primitiveCell(vectors, atoms, other).then(
      (cell) => nameOf(standardCell(cell, vectors).bravais, cell.count),
      (error: unknown) => {
        if (error instanceof NumericalError) return found;
        throw error;
      },
    );
    if (name === found) continue;
    warn(
      `standardPath: the crystal is taken as ${found}, within ${tolerance} Å. Within ${other} Å it is ${name}; for those labels, pass { tolerance: ${other} }.`,
    );
  }
}

/**
 * The high-symmetry points and path of Setyawan and Curtarolo, for a system or for lattice vectors in any setting.
 * `structure` and `periodic` are the system's unless given; without atoms, the lattice alone decides. `tolerance` is how
 * far the cell and its atoms may be from a symmetry, in Å; 1e-3 unless given.
 */
export async function standardPath(
  crystal: System | readonly VectorLike[],
  options: { structure?: CrystalStructure; periodic?: readonly boolean[]; tolerance?: number } = {},
): Promise<StandardPath> {
  checkOptions('standardPath', options, ['structure', 'periodic', 'tolerance']);
  const system = crystal instanceof System ? crystal : undefined;
  if (system) requireLattice(system.model, 'standardPath');
  const rows = crystal instanceof System ? crystal.lattice : crystal;
  const lattice = checkLattice(rows);
  const periodic = checkPeriodic(options.periodic ?? system?.periodic ?? rows.map(() => true));
  const vectors = lattice.filter((_, axis) => periodic[axis]);
  if (vectors.length === 0) throw new ArgumentError('standardPath needs a periodic direction');
  const { positions, labels, magneticMoments } = checkStructure(
    options.structure ?? system?.structure ?? { positions: [[0, 0, 0]], labels: [0] },
  );
  const atoms = joined(positions, lattice, periodic).map((position, i): Atom => ({
    position: vecMat3(position, lattice),
    label: labels[i],
    moment: magneticMoments?.[i] ?? [0, 0, 0],
  }));

  const cell = await primitiveCell(vectors, atoms, checkPositive('tolerance', options.tolerance ?? TOLERANCE));
  const { bravais, basis, shape } = standardCell(cell, vectors);
  await warnIfBorderline(vectors, atoms, nameOf(bravais, cell.count), options.tolerance);
  if (cell.count > 1) {
    warn(
      `standardPath: the cell holds ${nameOf(bravais, cell.count)}. The labels are those of the primitive cell's zone, and the bands along the path are folded. For the zone of the cell itself, pass its lattice without atoms.`,
    );
  }

  const table = tableOf(bravais, shape);
  const inStandard = mul3(lattice, inverse3(mul3(basis, cell.lattice))).map((row) => vec3((i) => Math.round(row[i])));
  const inGiven = (k: Vec3): Vec3 => vec3((axis) => (periodic[axis] ? dot3(inStandard[axis], k) + 0 : 0));
  const points = Object.fromEntries(Object.entries(table.points).map(([label, k]) => [label, inGiven(k)]));
  const stops = table.path.split(' ');
  const corners = stops.map((label): PathCorner | null => (label === '|' ? null : [label, [...points[label]]]));
  // Where two variants meet, some points coincide.
  const segments = stops
    .slice(1)
    .map((label, i): [string, string] => [stops[i], label])
    .filter(([from, to]) => from !== '|' && to !== '|' && norm3(sub3(table.points[from], table.points[to])) > TIE);

  const upright = uprightLattice(lattice, periodic);
  const lengths = segments.map(([from, to]) => norm3(matVec3(inverse3(upright), sub3(points[to], points[from]))));
  const first = Math.ceil((POINTS * lengths[0]) / lengths.reduce((sum, length) => sum + length));
  const path = kPath(upright, corners, { points: first });
  return { bravais, variant: table.variant, primitiveCells: cell.count, points, corners, segments, ...path };
}
