/** Where the velocities ħv come from: a DFT code's momentum matrices, or the gradient of a Wannier Hamiltonian. */
import type { DftInput, DftLatticeModel, DftMisc, DftTransport } from '../../converters/dft-input.js';
import { unpackModel } from '../../converters/lattice-model.js';
import { checkMesh } from '../../converters/orbital-basis.js';
import { eigh } from '../../linalg/eigh.js';
import { fromBasis, inBasis } from '../../linalg/functions.js';
import { Matrix } from '../../linalg/matrix.js';
import { det3, type Mat3, vec3, vecMat3 } from '../../linalg/real3.js';
import { sharedFloat64 } from '../../parallel/threads.js';
import { BOHR, HARTREE } from '../../support/constants.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkSize, MAX_MESH_POINTS } from '../../support/limits.js';
import { forEachBlochSum } from '../../systems/fourier/sum.js';
import { fourierTable } from '../../systems/fourier/table.js';
import { meshAddress } from '../../systems/k-plane.js';
import { LatticeOperator } from '../../systems/operator.js';
import { Lattice } from '../lattice.js';
import { cellOf, modelAt, requireModel } from '../spectra/model.js';

/** At k, `counts[k]` of the window's bands from `firsts[k]` on have velocities. */
export interface Velocities {
  firsts: Int32Array;
  counts: Int32Array;
  /** The numbers of `data` that each k has room for. */
  stride: number;
  /** √w_k ħv in eV·Å. Each k starts with [axis][band][band][re, im]. */
  data: Float64Array;
}

/** Some of the k-points. */
export interface ZonePart {
  lattice: Lattice;
  velocities(spin: number): Velocities;
}

export interface VelocitySource {
  /** In Å³. */
  volume: number;
  /** Cartesian; a sum over the k-points is averaged over them. */
  rotations: readonly Float64Array[];
  parts: number;
  part(index: number): ZonePart;
}

/** H(k) of a model is made in parts of about this many numbers, so that memory does not grow with the mesh. */
const PART_SIZE = 3e5;
/** In eV. */
const DEGENERACY = 1e-5;

function emptyVelocities({ points: { nK, maxBands } }: Lattice): Velocities {
  const stride = 6 * maxBands ** 2;
  return { firsts: new Int32Array(nK), counts: new Int32Array(nK), stride, data: sharedFloat64(nK * stride) };
}

/** Of the primitive cell, in bohr³. */
function storedVolume({ cellVol, latticeType = '', latticeConstants, latticeAngles }: DftMisc): number {
  if (cellVol) return cellVol;
  const cells = { P: 1, S: 1, H: 1, F: 4, B: 2, R: 3, CXY: 2, CYZ: 2, CXZ: 2 }[latticeType];
  if (!cells || !latticeConstants || !latticeAngles)
    throw new ArgumentError('The archive lacks the unit cell. Convert with case.struct present.');
  const [a, b, c] = latticeAngles.map(Math.cos);
  // Wien2k gives these two by hexagonal constants, whatever it lists as angles.
  const shape = 'HR'.includes(latticeType) ? Math.sqrt(3) / 2 : Math.sqrt(1 + 2 * a * b * c - a * a - b * b - c * c);
  return (latticeConstants.reduce((volume, length) => volume * length) * shape) / cells;
}

function storedVelocities(lattice: Lattice, transport: DftTransport, spin: number): Velocities {
  const result = emptyVelocities(lattice);
  const optics = transport.bandWindowOptics[lattice.stored(spin)];
  let missing = 0;
  lattice.weights.forEach((weight, k) => {
    const [lowest, bands] = [lattice.firstBand(k, spin), lattice.bands(k, spin)];
    const first = Math.max(lowest, optics[2 * k]);
    const m = Math.max(0, Math.min(lowest + bands - 1, optics[2 * k + 1]) - first + 1);
    const [size, skipped] = [optics[2 * k + 1] - optics[2 * k] + 1, first - optics[2 * k]];
    const [source, scale] = [transport.velocities[lattice.stored(spin)][k], Math.sqrt(weight) * HARTREE * BOHR];
    result.firsts[k] = first - lowest;
    result.counts[k] = m;
    missing += bands - m;
    for (let axis = 0, to = k * result.stride; axis < 3; axis++) {
      for (let e = 0; e < m * m; e++) {
        const from = 6 * ((skipped + Math.floor(e / m)) * size + skipped + (e % m)) + 2 * axis;
        result.data[to++] = scale * source[from];
        result.data[to++] = scale * source[from + 1];
      }
    }
  });
  if (missing > 0 && spin === 0)
    warn(
      `${missing} states of the projectors' window have no momentum matrix elements, and carry no current. If they lie in the energies you need, widen the window of case.inop.`,
    );
  return result;
}

function storedSource(lattice: Lattice, transport: DftTransport): VelocitySource {
  const { bandWindow, rotSymmetries } = lattice.input.misc;
  if (!bandWindow) throw new ArgumentError('The archive lacks the band window. Convert with case.oubwin present.');
  if (!rotSymmetries) throw new ArgumentError('The archive lacks the point group. Convert with case.outputs present.');
  return {
    volume: storedVolume(lattice.input.misc) * BOHR ** 3,
    rotations: rotSymmetries,
    parts: 1,
    part: () => ({ lattice, velocities: (spin) => storedVelocities(lattice, transport, spin) }),
  };
}

/** ħv_mn(R) = i (R + τ_n − τ_m) H_mn(R), with the orbitals' centres τ. */
function gradient(model: DftLatticeModel, cell: Mat3, spin: number): LatticeOperator {
  const hamiltonian = unpackModel(model, spin);
  const centre = (orbital: number, axis: number): number => model.centres?.[3 * orbital + axis] ?? 0;
  const result = new LatticeOperator(model.nOrbitals, 3);
  for (let axis = 0; axis < 3; axis++)
    result.addWeighted(axis, hamiltonian, 0, (r, m, n) => vecMat3(r, cell)[axis] + centre(n, axis) - centre(m, axis));
  return result.scaled(0, 1);
}

function modelSource(input: DftInput, kMesh: readonly number[] | undefined): VelocitySource {
  const model = requireModel(
    input,
    kMesh ? 'kMesh' : 'Without momentum matrices, transport',
    'For Wien2k convert with case.pmat present, and for Elk with PMAT.OUT.',
  );
  const cell = cellOf(model, 'Transport');
  const { kpts } = input;
  if (!kMesh && (input.symmOp || !kpts))
    throw new ArgumentError("The archive's k-points do not cover the zone. Pass kMesh, such as [30, 30, 30].");
  if (!model.centres && model.nOrbitals > input.corrShells[0].dim)
    warn(
      "The archive lacks the orbitals' centres, so velocities between atoms take them all at the cell's origin. Convert with the _centres.xyz or .wout beside the seed.",
    );
  const mesh = kMesh && checkMesh('kMesh', kMesh);
  const nK = mesh ? checkSize('kMesh', mesh, MAX_MESH_POINTS) : input.nK;
  const size = Math.ceil(PART_SIZE / model.nOrbitals ** 2);
  const tables = Array.from({ length: input.nSpin }, (_, spin) => fourierTable([gradient(model, cell, spin)]));
  const part = (index: number): ZonePart => {
    const start = index * size;
    const kpoints = Array.from({ length: Math.min(size, nK - start) }, (_, k) =>
      vec3((axis) => (mesh ? meshAddress(mesh, start + k)[axis] / mesh[axis] : (kpts?.[3 * (start + k) + axis] ?? 0))),
    );
    const lattice = new Lattice(input, modelAt(input, model, kpoints));
    const velocities = (spin: number): Velocities => {
      const result = emptyVelocities(lattice);
      result.counts.fill(model.nOrbitals);
      forEachBlochSum(tables[lattice.stored(spin)], Float64Array.from(kpoints.flat()), (v, k) => {
        const scale = Math.sqrt(mesh ? 1 / nK : input.bzWeights[start + k]);
        for (let i = 0; i < v.length; i++) result.data[k * v.length + i] = scale * v[i];
      });
      return result;
    };
    return { lattice, velocities };
  };
  return {
    volume: Math.abs(det3(cell)),
    rotations: [Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1)],
    parts: Math.ceil(nK / size),
    part,
  };
}

export function velocitySource(lattice: Lattice, kMesh: readonly number[] | undefined): VelocitySource {
  const { input } = lattice;
  // DFTTools leaves velocities in a Wannier90 archive that belong to another mesh and gauge.
  return input.transport && input.dftCode !== 'w90' && !kMesh
    ? storedSource(lattice, input.transport)
    : modelSource(input, kMesh);
}

export interface BandVelocities {
  energies: Float64Array;
  /** The eigenstates, as columns. */
  vectors: Matrix;
  /** Between the eigenstates, one for each axis. */
  matrices: Matrix[];
  /** The part of `velocities.data` that they came from. */
  stored: Matrix[];
}

export function inEigenstates(lattice: Lattice, velocities: Velocities, k: number, spin: number): BandVelocities {
  const [first, m] = [velocities.firsts[k], velocities.counts[k]];
  const { values, vectors } = eigh(lattice.hopping(k, spin).block(first, first, m, m));
  const start = k * velocities.stride;
  const stored = [0, 1, 2].map(
    (axis) => new Matrix(m, m, velocities.data.subarray(start + 2 * m * m * axis).subarray(0, 2 * m * m)),
  );
  return { energies: values, vectors, stored, matrices: stored.map((v) => inBasis(v, vectors)) };
}

export const isDegenerate = (energies: Float64Array, m: number, n: number): boolean =>
  Math.abs(energies[m] - energies[n]) < DEGENERACY;

/** Keeps, in place, the elements inside each DFT level, or those between levels. */
export function keepTransitions(
  lattice: Lattice,
  velocities: Velocities,
  k: number,
  spin: number,
  within: boolean,
): void {
  if (velocities.counts[k] === 0) return;
  const { energies, vectors, matrices, stored } = inEigenstates(lattice, velocities, k, spin);
  matrices.forEach((v, axis) => {
    const kept = Matrix.build(v.rows, v.rows, (m, n) => (isDegenerate(energies, m, n) === within ? v.get(m, n) : 0));
    stored[axis].data.set(fromBasis(kept, vectors).data);
  });
}
