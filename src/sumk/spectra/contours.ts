/** A(k, ω) at fixed energies on a plane or grid: the Fermi surface, and contours beside it. */
import type { DftContours } from '../../converters/dft-input.js';
import {
  cross3,
  dot3,
  type Mat3,
  norm3,
  reciprocal3,
  scale3,
  sub3,
  type Vec3,
  vec3,
  vecMat3,
} from '../../linalg/real3.js';
import { BOHR } from '../../support/constants.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import type { Task } from '../../support/task.js';
import { type KPlane, kPlane, type KPlaneOptions } from '../../systems/k-plane.js';
import { Lattice } from '../lattice.js';
import { checkNumbers, KSUM_OPTIONS, type KSumOptions } from '../options.js';
import type { SumState } from '../state.js';
import { checkRealSigma } from './axis.js';
import { cellOf, modelAt, requireModel } from './model.js';
import { type ResolvedOptions, resolvedSpectrum, type ResolvedSpectrum } from './resolved.js';

export interface SpectralContoursOptions extends KSumOptions, ResolvedOptions {
  /** In eV from μ. Default [0], the Fermi surface. Between the points of its mesh, Σ is linear. */
  energies?: ArrayLike<number>;
  /** For a Wannier model. Default: Elk's stored grid if there is one, else the plane of the first two reciprocal vectors. */
  plane?: KPlaneOptions;
}

export const CONTOUR_OPTIONS: readonly (keyof SpectralContoursOptions)[] = [
  ...KSUM_OPTIONS,
  'projType',
  'shellList',
  'energies',
  'plane',
];

export interface SpectralContours extends ResolvedSpectrum {
  kind: 'spectralContours';
  /** Reduced. */
  kpoints: Vec3[];
  /** In 1/Å. */
  cartesian: Vec3[];
  /** If the points are a regular grid on one plane. */
  plane?: KPlane;
}

/** In 1/Å. */
const SAME_POINT = 1e-5;

/** The plane that the points are a grid on, with the last index running fastest. */
function planeThrough(kpoints: Vec3[], points: Vec3[]): KPlane | undefined {
  if (points.length < 4) return undefined;
  const offsets = points.map((point) => sub3(point, points[0]));
  const cols = offsets.findIndex((offset, j) => norm3(sub3(offset, scale3(offsets[1], j))) > SAME_POINT);
  if (cols < 2 || points.length % cols !== 0) return undefined;
  const [u, v] = [offsets[cols], offsets[1]];
  const isAt = (offset: Vec3, i: number): boolean =>
    norm3(sub3(sub3(offset, scale3(u, Math.floor(i / cols))), scale3(v, i % cols))) < SAME_POINT * cols;
  if (!offsets.every(isAt) || norm3(cross3(u, v)) < SAME_POINT ** 2) return undefined;
  const [first, second] = [u, cross3(cross3(u, v), u)].map((axis) => scale3(axis, 1 / norm3(axis)));
  const [x, y] = [first, second].map((axis) => points.map((point) => dot3(point, axis)));
  return { kpoints, shape: [points.length / cols, cols], axes: [first, second], x, y };
}

function storedPoints({ bzVkl, bmat }: DftContours): Pick<SpectralContours, 'kpoints' | 'cartesian' | 'plane'> {
  const kpoints = Array.from({ length: bzVkl.length / 3 }, (_, k) => vec3((axis) => bzVkl[3 * k + axis]));
  const column = (i: number): Vec3 => vec3((j) => bmat[3 * j + i] / BOHR);
  const reciprocal: Mat3 = [column(0), column(1), column(2)];
  const cartesian = kpoints.map((k) => vecMat3(k, reciprocal));
  return { kpoints, cartesian, plane: planeThrough(kpoints, cartesian) };
}

export async function spectralContours(
  given: SumState,
  options: SpectralContoursOptions,
  task: Task,
): Promise<SpectralContours> {
  checkRealSigma(given);
  if (given.mesh.kind !== 'reFreq' && options.broadening === undefined)
    throw new ArgumentError('Pass a broadening in eV, such as 0.02');
  const energies = Float64Array.from(checkNumbers('energies', options.energies ?? [0]));
  const axis = { state: { ...given, broadening: options.broadening ?? given.broadening }, energies };
  const { input } = given.lattice;
  const { contours } = input;
  if (contours && !options.plane) {
    const spectrum = await resolvedSpectrum(axis, new Lattice(input, contours), options, task);
    if (spectrum.shells.length > 0 && contours.bzIknr.length > contours.nK) {
      warn(
        "Each point of Elk's grid gets the projections of its irreducible point, unrotated. Only their sums over a shell and its equivalents hold at every point.",
      );
    }
    const unfold = (rows: Float64Array[]): Float64Array[] => Array.from(contours.bzIknr, (k) => rows[k].slice());
    for (const bySpin of [spectrum.total, ...spectrum.projected])
      for (const spin in bySpin) bySpin[spin] = unfold(bySpin[spin]);
    for (const bySpin of spectrum.orbitals) for (const spin in bySpin) bySpin[spin] = bySpin[spin].map(unfold);
    return { kind: 'spectralContours', ...spectrum, ...storedPoints(contours) };
  }
  const model = requireModel(
    input,
    'A plane of k-points',
    "Elk's converter stores a grid if EIGVAL_FS.OUT is present.",
  );
  const cell = cellOf(model, 'A plane of k-points');
  const plane = kPlane(cell, options.plane);
  const { kpoints } = plane;
  const spectrum = await resolvedSpectrum(axis, new Lattice(input, modelAt(input, model, kpoints)), options, task);
  const reciprocal = reciprocal3(cell);
  return {
    kind: 'spectralContours',
    ...spectrum,
    kpoints,
    cartesian: kpoints.map((k) => vecMat3(k, reciprocal)),
    plane,
  };
}
