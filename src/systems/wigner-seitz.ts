/** Which lattice vectors carry each element of an operator that is known on a k-mesh: Pizzi et al., JPCM 32, 165902, §4.2. */
import { add3, dot3, inverse3, type Mat3, norm3, sub3, transpose3, type Vec3, vec3, vecMat3 } from '../linalg/real3.js';
import { checkSize, MAX_LISTED_POINTS, MAX_NUMBERS } from '../support/limits.js';
import { meshAddress } from './k-plane.js';

/** A lattice vector, and its share [m][n] of the elements of all vectors that differ from it by the mesh's supercell. */
export interface Replica {
  r: Vec3;
  weights: Float64Array;
}

/** Wannier90's `ws_distance_tol`, in Å. */
const WS_TOLERANCE = 1e-5;

/** The vectors r + (supercell vector) that are at most `radius` long, shortest first. */
function imagesWithin(lattice: Mat3, mesh: Vec3, r: Vec3, radius: number): { r: Vec3; at: Vec3; length: number }[] {
  const reach = transpose3(inverse3(lattice)).map((row) => radius * norm3(row));
  const spans = reach.map((cells, axis) => Math.ceil((2 * cells) / mesh[axis]));
  checkSize('The search for replicas between such distant centres', spans, MAX_LISTED_POINTS, 'cells');
  const [is, js, ks] = [0, 1, 2].map((axis) => {
    const first = r[axis] + mesh[axis] * Math.ceil((-reach[axis] - r[axis]) / mesh[axis]);
    return Array.from(
      { length: Math.floor((reach[axis] - first) / mesh[axis]) + 1 },
      (_, step) => first + step * mesh[axis],
    );
  });
  return is
    .flatMap((i) => js.flatMap((j) => ks.map((k): Vec3 => [i, j, k])))
    .map((image) => ({ r: image, at: vecMat3(image, lattice), length: norm3(vecMat3(image, lattice)) }))
    .filter(({ length }) => length <= radius)
    .sort((a, b) => a.length - b.length);
}

/**
 * For each pair of orbitals, the replicas with the shortest |R + τ_n − τ_m| share the element equally. With all
 * `centres` at one point, this is the Wigner–Seitz cell with its degeneracy weights.
 */
export function shortestReplicas(
  lattice: Mat3,
  mesh: Vec3,
  centres: readonly Vec3[],
  tolerance: number = WS_TOLERANCE,
): Replica[] {
  checkSize('The hoppings on this mesh', [...mesh, 2 * centres.length ** 2], MAX_NUMBERS, 'numbers');
  const offsets = centres.flatMap((from) => centres.map((to) => sub3(to, from)));
  const widest = offsets.reduce((largest, offset) => Math.max(largest, norm3(offset)), 0);
  const replicas: Replica[] = [];
  for (let index = 0; index < mesh[0] * mesh[1] * mesh[2]; index++) {
    const address = meshAddress(mesh, index);
    const near = vec3((axis) => address[axis] - mesh[axis] * Math.round(address[axis] / mesh[axis]));
    const [{ length: shortest }] = imagesWithin(lattice, mesh, near, norm3(vecMat3(near, lattice)) + tolerance);
    const images = imagesWithin(lattice, mesh, near, shortest + 2 * (widest + tolerance));
    const weights = new Array<Float64Array | undefined>(images.length);
    const distances = new Float64Array(images.length);
    offsets.forEach((offset, pair) => {
      let [least, ties] = [Infinity, 0];
      for (let i = 0; i < images.length; i++)
        least = Math.min(least, (distances[i] = norm3(add3(images[i].at, offset))));
      for (let i = 0; i < images.length; i++) if (distances[i] < least + tolerance) ties++;
      for (let i = 0; i < images.length; i++) {
        if (distances[i] < least + tolerance) (weights[i] ??= new Float64Array(offsets.length))[pair] = 1 / ties;
      }
    });
    weights.forEach((share, i) => share && replicas.push({ r: images[i].r, weights: share }));
  }
  return replicas;
}

/** The farthest, in Å, that any hopping reaches past the plane halfway to a neighbouring supercell. 0 for the shortest replicas. */
export function overreach(lattice: Mat3, mesh: Vec3, centres: readonly Vec3[], replicas: readonly Replica[]): number {
  let farthest = 0;
  for (let index = 0; index < 13; index++) {
    const cell = meshAddress([3, 3, 3], index);
    const period = vecMat3(
      vec3((axis) => (cell[axis] - 1) * mesh[axis]),
      lattice,
    );
    const length = norm3(period);
    const heights = centres.map((centre) => dot3(centre, period) / length);
    const offsets = Float64Array.from(heights.flatMap((from) => heights.map((to) => to - from)));
    for (const { r, weights } of replicas) {
      const height = dot3(vecMat3(r, lattice), period) / length;
      for (let pair = 0; pair < weights.length; pair++)
        if (weights[pair] > 0) farthest = Math.max(farthest, Math.abs(height + offsets[pair]) - length / 2);
    }
  }
  return farthest;
}

/** The replicas that a `_wsvec.dat` lists. `degeneracy` gives that of each of its Wigner–Seitz vectors. */
export function listedReplicas(
  file: { numWann: number; rVectors: Int32Array; offsets: Int32Array; shifts: Int32Array },
  degeneracy: (r: Vec3) => number,
): (Replica & { from: Vec3 })[] {
  const pairs = file.numWann ** 2;
  const replicas: (Replica & { from: Vec3 })[] = [];
  for (let index = 0; index < file.rVectors.length / 3; index++) {
    const from = vec3((axis) => file.rVectors[3 * index + axis]);
    const share = 1 / degeneracy(from);
    const own: typeof replicas = [];
    for (let pair = 0; pair < pairs; pair++) {
      const [start, end] = [file.offsets[index * pairs + pair], file.offsets[index * pairs + pair + 1]];
      for (let shift = start; shift < end; shift++) {
        const r = vec3((axis) => from[axis] + file.shifts[3 * shift + axis]);
        let replica = own.find((known) => known.r[0] === r[0] && known.r[1] === r[1] && known.r[2] === r[2]);
        if (!replica) own.push((replica = { r, from, weights: new Float64Array(pairs) }));
        replica.weights[pair] += share / (end - start);
      }
    }
    replicas.push(...own);
  }
  return replicas;
}
