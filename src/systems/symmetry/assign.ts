/** Tells a system its point group. */
import { eigvalsh } from '../../linalg/eigh.js';
import { Matrix } from '../../linalg/matrix.js';
import { type Mat3, matVec3, norm3, sub3, type Vec3, vec3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { blochMatrices } from '../bloch.js';
import type { Model } from '../model.js';
import { type PointGroup, reducedKMatrix, turnedMoment } from './point-group.js';

/** In eV. */
const BAND_TOLERANCE = 1e-3;
export const FIELD_TOLERANCE = 1e-2;
/** Allows for positions with three decimals. */
const CIRCULATION_TOLERANCE = 5e-3;
const PROBES: Vec3[] = [
  [0.1371, 0.2943, -0.4177],
  [0.4462, -0.1583, 0.2219],
  [-0.3124, 0.0837, 0.0731],
];

/** Tr(H σ) per band, in eV. It turns like a magnetic moment, and so shows what the energies cannot: a magnet with inversion. */
export function spinField(model: Model, k: Vec3): Vec3 {
  const [{ data, rows }] = blochMatrices(model, 'H', k, {});
  const spin = blochMatrices(model, 'S', k, {});
  return vec3((c) => data.reduce((sum, value, i) => sum + value * spin[c].data[i], 0) / rows);
}

/**
 * Im Tr H(k₁)H(k₂)H(k₃) of the traceless parts, as a share of its usual size. Between point orbitals, an operation
 * keeps it and time reversal changes its sign, so it shows a magnetic flux that leaves the energies symmetric.
 */
function circulation(model: Model, points: Vec3[]): number {
  const size = model.centres.length;
  const [a, b, c] = points.map((k) => {
    const [hamiltonian] = blochMatrices(model, 'H', k, { convention: 'I' });
    return hamiltonian.sub(Matrix.identity(size).scale(hamiltonian.trace().re / size));
  });
  const scale = (a.norm() * b.norm() * c.norm()) / Math.sqrt(size);
  return scale > 1e-18 ? a.mul(b).mul(c).trace().im / scale : 0;
}

/** What shows, on the stars of a few general points, that the model lacks the symmetry. `maps` act on reduced k. */
function breach(model: Model, { operations }: PointGroup, maps: Mat3[]): string | undefined {
  const probes = PROBES.map((probe) => vec3((axis) => (model.periodic[axis] ? probe[axis] : 0)));
  const star = maps.map((map) => matVec3(map, probes[0]));
  const [own, ...images] = star.map((k) => eigvalsh(blochMatrices(model, 'H', k, {})[0]));
  const deviation = Math.max(0, ...images.map((bands) => Math.max(...bands.map((e, n) => Math.abs(e - own[n])))));
  if (deviation > BAND_TOLERANCE) {
    return `The bands break this symmetry by ${deviation.toPrecision(2)} eV, so sums on the irreducible mesh will differ from those on the full one. symmetrize() makes a symmetry exact.`;
  }
  if (model.matrices.has('S')) {
    const fields = star.map((k) => spinField(model, k));
    const misfit = Math.max(...fields.map((field, g) => norm3(sub3(field, turnedMoment(operations[g], fields[0])))));
    if (misfit > FIELD_TOLERANCE) {
      return `The spins break this symmetry, by a field of ${misfit.toPrecision(2)} eV, so sums on the irreducible mesh will be wrong. A magnet needs its magneticMoments, and has no plain time reversal.`;
    }
  }
  if (model.abInitio || model.matrices.has('A')) return undefined;
  const senses = maps.map((map, g) => {
    const points = probes.map((k) => matVec3(map, k));
    return (operations[g].timeReversal ? -1 : 1) * circulation(model, points);
  });
  if (senses.every((sense) => Math.abs(sense - senses[0]) < CIRCULATION_TOLERANCE)) return undefined;
  return 'The bands have this symmetry, but the states break it, so Berry quantities on the irreducible mesh will be wrong. Complex hoppings may break time reversal and mirrors, and the orbitals must lie on their sites.';
}

/** Refuses a group that the lattice does not have, and warns of one that the matrices do not have. */
export function assignSymmetry(model: Model, group: PointGroup): void {
  const maps = group.operations.map((operation) => reducedKMatrix(operation, model.lattice));
  if (
    maps.some((map) =>
      map.some((row, i) => row.some((value, j) => value !== 0 && !model.periodic[i] && model.periodic[j])),
    )
  ) {
    throw new ArgumentError('A symmetry may not turn a periodic direction into an open one');
  }
  const reason = breach(model, group, maps);
  if (reason) warn(reason);
  model.symmetry = group.operations.length > 1 ? group : undefined;
}
