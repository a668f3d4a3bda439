/** The points and weights of an integral over the Brillouin zone. */
import { type Vec3, vec3 } from '../../linalg/real3.js';
import { MAX_MESH_POINTS } from '../../support/limits.js';
import { checkFlags } from '../../support/options.js';
import { checkMesh, checkVector, type VectorLike } from '../../systems/checks.js';
import { listedPoints, type PointSource } from '../../systems/k-loop.js';
import { meshAddress } from '../../systems/k-plane.js';
import type { Model } from '../../systems/model.js';
import { irreducibleMesh } from '../../systems/symmetry/irreducible.js';
import { type PointGroup, pointGroup, reducedKMatrix } from '../../systems/symmetry/point-group.js';

export interface ZoneOptions {
  /** Points along each reciprocal vector, or one number for all. An open direction has one point. */
  mesh: number | VectorLike;
  /** Moves the mesh by this part of a step. Unshifted, it holds Γ; a k·p model's is centred on Γ. */
  shift?: VectorLike;
  /** Whether to use the system's point group, if it has one. True unless given. */
  useSymmetry?: boolean;
}

export const ZONE_OPTIONS: readonly ['mesh', 'shift', 'useSymmetry'] = ['mesh', 'shift', 'useSymmetry'];

export interface Zone {
  mesh: Vec3;
  /** With weights that sum to 1. */
  points: PointSource;
  /** Tensors that are summed on `points` must be averaged over it. */
  group: PointGroup;
  /** For each point of the full mesh, the one of `points` that stands for it; absent if they are the same. */
  star?: Int32Array;
}

/** All points (address + shift)/mesh, for the addresses within `extent`. */
export function regularPoints(mesh: Vec3, shift: Vec3, extent: Vec3 = mesh): PointSource {
  const count = extent[0] * extent[1] * extent[2];
  return {
    count,
    slice(start, end) {
      const kpoints = new Float64Array(3 * (end - start));
      for (let index = start, at = 0; index < end; index++) {
        const address = meshAddress(extent, index);
        for (let axis = 0; axis < 3; axis++) kpoints[at++] = (address[axis] + shift[axis]) / mesh[axis];
      }
      return { kpoints, weights: new Float64Array(end - start).fill(1 / count) };
    },
  };
}

export function zoneOf(model: Model, options: ZoneOptions): Zone {
  const mesh = checkMesh(options.mesh, model.periodic, MAX_MESH_POINTS);
  const given = checkVector('shift', options.shift ?? [0]);
  const shift = vec3((axis) => (model.periodic[axis] ? given[axis] + (model.continuum ? (1 - mesh[axis]) / 2 : 0) : 0));
  checkFlags(options, ['useSymmetry']);
  if (!model.symmetry || options.useSymmetry === false || (model.continuum && options.shift)) {
    return { mesh, points: regularPoints(mesh, shift), group: pointGroup() };
  }
  // A k·p model's cell has no periodic images, so an operation must map it onto itself.
  const operations = model.symmetry.operations.filter(
    (operation) => !model.continuum || reducedKMatrix(operation, model.lattice).flat().filter(Boolean).length === 3,
  );
  const { kpoints, weights, group, star } = irreducibleMesh(model.lattice, { operations }, mesh, { shift });
  return { mesh, points: listedPoints(Float64Array.from(kpoints.flat()), Float64Array.from(weights)), group, star };
}
