/**
 * The Bravais lattice of a primitive cell, and the standard cell of Setyawan and Curtarolo for it. All vectors here are
 * whole numbers in the basis of the primitive cell.
 */
import {
  add3,
  cross3,
  det3,
  dot3,
  inverse3,
  type Mat3,
  mat3,
  matVec3,
  mul3,
  scale3,
  sub3,
  transpose3,
  type Vec3,
  vec3,
  vecMat3,
} from '../../linalg/real3.js';
import { shortestBasis } from '../geometry/zone.js';
import { levelled, type PrimitiveCell } from './primitive.js';
import { type Bravais, type Shape, TIE } from './tables.js';

export interface StandardCell {
  bravais: Bravais;
  /** The standard primitive vectors. */
  basis: Mat3;
  shape: Shape;
}

interface Setting {
  bravais: Bravais;
  basis: Mat3;
  /** The conventional axes of a centred lattice. */
  axes?: Mat3;
}

const UNIT = mat3((i, j) => Number(i === j));
const STEPS = [-1, 0, 1];
const NEIGHBOURS = STEPS.flatMap((a) => STEPS.flatMap((b) => STEPS.map((c): Vec3 => [a, b, c])));

const trace = (m: Mat3): number => m[0][0] + m[1][1] + m[2][2];
/** Of a proper rotation. */
const orderOf = (rotation: Mat3): number => [2, 3, 4, 6, 1][trace(rotation) + 1];
const isWhole = (vector: Vec3): boolean => vector.every(Number.isInteger);
const rounded = (m: Mat3): Mat3 => mat3((i, j) => Math.round(m[i][j]));
const half = (a: Vec3, b: Vec3): Vec3 => scale3(add3(a, b), 0.5);
const minus = (a: Vec3): Vec3 => scale3(a, -1);
const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));

/** Lengths and angles in a lattice that has been given its symmetry exactly. */
class Metric {
  readonly matrix: Mat3;

  constructor(lattice: Mat3, group: Mat3[]) {
    const images = group.map((rotation) => mul3(transpose3(rotation), lattice));
    this.matrix = mat3((i, j) => images.reduce((sum, rows) => sum + dot3(rows[i], rows[j]), 0) / group.length);
  }

  dot(a: Vec3, b: Vec3): number {
    return dot3(vecMat3(a, this.matrix), b);
  }

  length(a: Vec3): number {
    return Math.sqrt(this.dot(a, a));
  }

  cosine(a: Vec3, b: Vec3): number {
    return this.dot(a, b) / this.length(a) / this.length(b);
  }

  sorted(vectors: Vec3[]): Vec3[] {
    return [...vectors].sort((a, b) => this.length(a) - this.length(b));
  }

  /** The shortest of ±`vector` plus multiples of `base`, at no more than 90° to `base`. */
  against(vector: Vec3, base: Vec3): Vec3 {
    const rest = sub3(vector, scale3(base, Math.round(this.dot(vector, base) / this.dot(base, base))));
    return this.dot(rest, base) < 0 ? minus(rest) : rest;
  }

  /** The shortest basis of the plane of u and v, shorter vector first, with an angle of 60° to 90°. */
  plane(u: Vec3, v: Vec3): [Vec3, Vec3] {
    const rest = this.against(v, u);
    return this.length(rest) < (1 - 1e-12) * this.length(u) ? this.plane(rest, u) : [u, rest];
  }
}

/** The shortest lattice vector along the axis of a proper rotation. */
function axisOf(rotation: Mat3): Vec3 {
  const [a, b, c] = mat3((i, j) => rotation[i][j] - UNIT[i][j]);
  const axis = [cross3(a, b), cross3(b, c), cross3(c, a)].filter((vector) => vector.some(Boolean))[0];
  return vec3((i) => axis[i] / axis.reduce(gcd));
}

/** The shortest basis of the lattice plane at right angles to the axis. */
function planeOf(rotation: Mat3, metric: Metric): [Vec3, Vec3] {
  const normal = axisOf(transpose3(rotation));
  const [, u, v] = levelled(UNIT, (vector) => dot3(vector, normal));
  return metric.plane(u, v);
}

/** Three axes at right angles, with the names of their simple, body-centred and face-centred lattices. */
function rectangular(axes: Mat3, simple: Bravais, body: Bravais, face: Bravais = body): Setting {
  const [a, b, c] = axes;
  const points = Math.abs(det3(axes));
  if (points === 1) return { bravais: simple, basis: axes };
  if (points === 4) return { bravais: face, basis: [half(b, c), half(a, c), half(a, b)], axes };
  const centre = half(add3(a, b), c);
  if (isWhole(centre)) return { bravais: body, basis: [sub3(centre, a), sub3(centre, b), sub3(centre, c)], axes };
  const [u, v, w] = isWhole(half(a, b)) ? [a, b, c] : isWhole(half(a, c)) ? [a, c, b] : [b, c, a];
  return { bravais: 'ORCC', basis: [half(u, minus(v)), half(u, v), w], axes: [u, v, w] };
}

function trigonal(rotation: Mat3, metric: Metric): Setting {
  const turned = (vector: Vec3): Vec3 => matVec3(rotation, vector);
  const [a] = planeOf(rotation, metric);
  const axes: Mat3 = [a, turned(a), axisOf(rotation)];
  if (Math.abs(det3(axes)) === 1) return { bravais: 'HEX', basis: axes };
  const [edge] = [1, -1].map((sign) => vec3((i) => (axes[2][i] + sign * (a[i] - axes[1][i])) / 3)).filter(isWhole);
  return { bravais: 'RHL', basis: [edge, turned(edge), turned(turned(edge))] };
}

/**
 * a is the twofold axis. In a centred lattice b is the shortest vector that centres with it. The paper wants b ≤ c. Where
 * the shortest c is less than b, the next one serves if a > b sin α; otherwise it would put points outside the zone.
 */
function monoclinic(rotation: Mat3, metric: Metric): Setting {
  const a = axisOf(rotation);
  const [u, v] = planeOf(rotation, metric);
  const shortest = [u, v, sub3(v, u)];
  const b = shortest.find((vector) => isWhole(half(a, vector)));
  if (!b) return { bravais: 'MCL', basis: [a, u, v] };
  const [short, long] = shortest.filter((vector) => vector !== b);
  const isLong = (vector: Vec3): boolean => metric.length(vector) > (1 - TIE) * metric.length(b);
  const wide = metric.dot(b, b) * (1 - metric.cosine(b, short) ** 2) < (1 - TIE) * metric.dot(a, a);
  const next = wide && !isLong(short) && isLong(long) ? long : short;
  const c = metric.dot(next, b) < 0 ? minus(next) : next;
  return { bravais: 'MCLC', basis: [half(a, b), half(minus(a), b), c], axes: [a, b, c] };
}

/**
 * The shortest reciprocal vectors, with their angles all obtuse or all acute. The angle nearest to 90° lies between the
 * first two, of which the shorter is first.
 */
function triclinic(lattice: Mat3): Setting {
  const vectors = shortestBasis(transpose3(inverse3(lattice)));
  const cosine = (a: Vec3, b: Vec3): number => dot3(a, b) / Math.sqrt(dot3(a, a) * dot3(b, b));
  const [[a, b, c]] = vectors
    .map((last) => [...vectors.filter((vector) => vector !== last), last])
    .sort((p, q) => Math.abs(cosine(p[0], p[1])) - Math.abs(cosine(q[0], q[1])));
  const acute = Math.abs(cosine(a, b)) > TIE && dot3(a, b) * dot3(b, c) * dot3(c, a) > 0;
  const [first, second] = [a, b].map((vector) => (dot3(vector, c) > 0 === acute ? vector : minus(vector)));
  return { bravais: 'TRI', basis: rounded(transpose3(inverse3(mul3([first, second, c], transpose3(lattice))))) };
}

function bulkSetting(group: Mat3[], metric: Metric, lattice: Mat3): Setting {
  const [twofold, threefold, fourfold] = [2, 3, 4].map((order) => group.filter((r) => orderOf(r) === order));
  if (threefold.length > 2) {
    const a = axisOf(fourfold[0] ?? twofold[0]);
    const b = matVec3(threefold[0], a);
    return rectangular([a, b, matVec3(threefold[0], b)], 'CUB', 'BCC', 'FCC');
  }
  if (threefold.length > 0) return trigonal(threefold[0], metric);
  if (fourfold.length > 0) {
    const [a] = planeOf(fourfold[0], metric);
    return rectangular([a, matVec3(fourfold[0], a), axisOf(fourfold[0])], 'TET', 'BCT');
  }
  if (twofold.length > 1) return rectangular(metric.sorted(twofold.map(axisOf)) as Mat3, 'ORC', 'ORCI', 'ORCF');
  return twofold.length > 0 ? monoclinic(twofold[0], metric) : triclinic(lattice);
}

function layerSetting(group: Mat3[], metric: Metric): Setting {
  const [u, v] = metric.plane(UNIT[0], UNIT[1]);
  const normal = UNIT[2];
  if (group.some((r) => orderOf(r) === 3)) return { bravais: 'HEX2D', basis: [u, minus(v), normal] };
  if (group.some((r) => orderOf(r) === 4)) return { bravais: 'SQR', basis: [u, v, normal] };
  const flip = group.find((rotation) => rotation[2][2] < 0);
  if (!flip) return { bravais: 'OBL', basis: [u, v, normal] };
  const [a, b] = metric.sorted([axisOf(flip), ...planeOf(flip, metric).filter((vector) => vector[2] === 0)]);
  if (!isWhole(half(a, b))) return { bravais: 'RECT', basis: [a, b, normal] };
  return { bravais: 'CRECT', basis: [half(a, b), half(minus(a), b), normal], axes: [a, b, normal] };
}

/** The rotations of the lattice that turn the group into itself, and so one standard cell into another. */
function resettings(group: Mat3[], metric: Metric): Mat3[] {
  const keeps = (a: Vec3, b: Vec3, i: number, j: number): boolean =>
    Math.abs(metric.dot(a, b) - metric.matrix[i][j]) <= 1e-10 * metric.length(UNIT[i]) * metric.length(UNIT[j]);
  const [first, second, third] = UNIT.map((_, i) => NEIGHBOURS.filter((vector) => keeps(vector, vector, i, i)));
  const members = new Set(group.map(String));
  return first
    .flatMap((a) => second.filter((b) => keeps(a, b, 0, 1)).map((b) => [a, b]))
    .flatMap(([a, b]) => third.filter((c) => keeps(a, c, 0, 2) && keeps(b, c, 1, 2)).map((c) => transpose3([a, b, c])))
    .filter((turn) => group.every((r) => members.has(String(rounded(mul3(mul3(turn, r), inverse3(turn)))))));
}

/**
 * Of the equivalent standard cells, the one whose primitive or conventional axes are most like the `preferred` Cartesian
 * vectors. In three dimensions it is right-handed.
 */
export function standardCell({ lattice, rotations }: PrimitiveCell, preferred: Vec3[]): StandardCell {
  const dimension = preferred.length;
  // The zone has inversion, so −R can stand for an improper R. That of a layer also has the half turn about its normal.
  const proper = rotations.map((rotation) => mat3((i, j) => det3(rotation) * rotation[i][j]));
  const turned = dimension === 2 ? proper.map((r) => mat3((i, j) => (i < 2 ? -r[i][j] : r[i][j]))) : [];
  const group = [...new Map([...proper, ...turned].map((rotation) => [String(rotation), rotation])).values()];
  const metric = new Metric(lattice, group);
  const line: Setting = { bravais: 'LINE', basis: UNIT };
  const setting = dimension === 1 ? line : (dimension === 2 ? layerSetting : bulkSetting)(group, metric, lattice);

  const likeness = (basis: Mat3): number =>
    preferred.reduce((sum, vector, i) => {
      const own = vecMat3(basis[i], lattice);
      return sum + dot3(own, vector) / Math.sqrt(dot3(own, own) * dot3(vector, vector));
    }, 0);
  const { basis } = resettings(group, metric)
    .map((turn) => [setting.basis, setting.axes ?? setting.basis].map((rows) => mul3(rows, transpose3(turn))))
    .map((cells) => ({ basis: cells[0], score: Math.max(...cells.map(likeness)) }))
    .filter((choice) => dimension < 3 || det3(choice.basis) * det3(lattice) > 0)
    .reduce((best, next) => (next.score > best.score + TIE ? next : best));

  const [a, b, c] = setting.axes ?? setting.basis;
  const products = mul3(mul3(setting.basis, metric.matrix), transpose3(setting.basis));
  const shape: Shape = {
    a: metric.length(a),
    b: metric.length(b),
    c: metric.length(c),
    cosAlpha: metric.cosine(b, c),
    cosGamma: metric.cosine(a, b),
    reciprocal: inverse3(products),
  };
  return { bravais: setting.bravais, basis, shape };
}
