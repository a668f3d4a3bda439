import { type Mat3, mat3, matVec3, sub3, type Vec3, vec3 } from '../../linalg/real3.js';
import { checkOptions } from '../../support/options.js';
import { checkLattice, checkMesh, checkVector, type VectorLike } from '../checks.js';
import { meshAddress, meshIndex } from '../k-plane.js';
import { checkGroup, type PointGroup, reducedKMatrix } from './point-group.js';

export interface IrreducibleMesh {
  mesh: Vec3;
  /** One reduced point of each star. */
  kpoints: Vec3[];
  /** Each star's share of the zone; they sum to 1. */
  weights: number[];
  /** The operations that map the mesh onto itself. Average a tensor over these after summing it on the stars. */
  group: PointGroup;
  /** For each point of the full mesh, in the order of `kGrid`: its star, and the operation that takes the star's point to it. */
  star: Int32Array;
  operation: Uint8Array;
}

/** The map of mesh addresses, i′ = matrix·i + offset, if the operation keeps the mesh. */
function addressMap(reduced: Mat3, mesh: Vec3, shift: Vec3): { matrix: Mat3; offset: Vec3 } | undefined {
  const matrix = mat3((i, j) => (reduced[i][j] * mesh[i]) / mesh[j]);
  const offset = sub3(matVec3(matrix, shift), shift);
  const whole = [...matrix.flat(), ...offset].every((value) => Math.abs(value - Math.round(value)) < 1e-9);
  return whole ? { matrix, offset: vec3((i) => Math.round(offset[i])) } : undefined;
}

/** The stars of the mesh (i + shift)/mesh. Operations that do not keep the mesh are left out, so no sum changes. */
export function irreducibleMesh(
  lattice: readonly VectorLike[],
  group: PointGroup,
  size: VectorLike,
  options: { shift?: VectorLike } = {},
): IrreducibleMesh {
  checkOptions('irreducibleMesh', options, ['shift']);
  const mesh = checkMesh(checkVector('mesh', size, 1));
  const shift = checkVector('shift', options.shift ?? [0]);
  const basis = checkLattice(lattice);
  const kept = checkGroup(group).operations.flatMap((operation) => {
    const map = addressMap(reducedKMatrix(operation, basis), mesh, shift);
    return map ? [{ operation, ...map }] : [];
  });
  const total = mesh[0] * mesh[1] * mesh[2];
  const star = new Int32Array(total).fill(-1);
  const operation = new Uint8Array(total);
  const kpoints: Vec3[] = [];
  const weights: number[] = [];
  for (let index = 0; index < total; index++) {
    if (star[index] >= 0) continue;
    const address = meshAddress(mesh, index);
    let members = 0;
    kept.forEach(({ matrix, offset }, g) => {
      const [i, j, k] = matVec3(matrix, address);
      const image = meshIndex(mesh, i + offset[0], j + offset[1], k + offset[2]);
      if (star[image] >= 0) return;
      star[image] = kpoints.length;
      operation[image] = g;
      members++;
    });
    kpoints.push(vec3((axis) => (address[axis] + shift[axis]) / mesh[axis]));
    weights.push(members / total);
  }
  return { mesh, kpoints, weights, group: { operations: kept.map((entry) => entry.operation) }, star, operation };
}
