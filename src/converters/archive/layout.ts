/** `DftInput` → the entries of each group, with the types and shapes that DFTTools' converter for that code gives. */
import { asFloat, asInt } from '../../archive/stored-as.js';
import type { Matrix } from '../../linalg/matrix.js';
import { NdArray } from '../../linalg/ndarray.js';
import type {
  DftBands,
  DftInput,
  DftLatticeModel,
  DftTransport,
  KPointData,
  PartialProjectors,
  ShellSymmetries,
} from '../dft-input.js';
import { resized } from '../k-point-data.js';
import { type Groups, MODEL_VERSION } from './groups.js';

type Entries = Record<string, unknown>;

const complex = (shape: number[], data: Float64Array): NdArray => new NdArray(shape, 'complex', data);
const integers = (shape: number[], data: ArrayLike<number>): NdArray => new NdArray(shape, 'int', data);
const triples = (data?: Float64Array): NdArray | undefined => data && new NdArray([data.length / 3, 3], 'float', data);
const floatOrNone = (value?: number): unknown => (value === undefined ? undefined : asFloat(value));
const windowArray = (window: Int32Array): NdArray =>
  integers(
    [window.length / 2, 2],
    window.map((band) => band + 1),
  );

function realIfReal(matrix: Matrix): Matrix | NdArray {
  if (matrix.data.some((x, i) => i % 2 === 1 && x !== 0)) return matrix;
  return new NdArray(
    [matrix.rows, matrix.cols],
    'float',
    matrix.data.filter((_, i) => i % 2 === 0),
  );
}

/** VASP's archives have room for every band that is in the window at some k-point. */
function paddedBands({ projOrHk, misc, maxBands }: DftInput): number {
  if (projOrHk === undefined || !misc.bandWindow) return maxBands;
  const bands = misc.bandWindow.flatMap((window) => [...window]);
  return Math.max(maxBands, bands.reduce((a, b) => Math.max(a, b)) - bands.reduce((a, b) => Math.min(a, b)) + 1);
}

function kPointEntries(data: KPointData, input: DftInput, padded = data.maxBands): Entries {
  const { nK, nSpin, maxBands, maxDim } = data;
  return {
    n_k: nK,
    n_orbitals: integers([nK, nSpin], data.nOrbitals),
    hopping: complex([nK, nSpin, padded, padded], resized(data.hopping, [maxBands, maxBands, 2], [padded, padded, 2])),
    proj_mat: complex([nK, nSpin, input.corrShells.length, maxDim, maxBands], data.projMat),
  };
}

function mainEntries(input: DftInput): Entries {
  const { nK, nSpin, maxBands, dftCode } = input;
  const dimReps = input.inequivToCorr.map((_, ish) => input.dimReps[ish] ?? []);
  return {
    ...kPointEntries(input, input, input.projOrHk === 'proj' ? paddedBands(input) : maxBands),
    dft_code: dftCode,
    energy_unit: asFloat(input.energyUnit),
    k_dep_projection: Number(input.kDepProjection),
    SP: input.SP,
    SO: input.SO,
    charge_below: dftCode === 'w90' && input.chargeBelow === 0 ? asInt(0) : asFloat(input.chargeBelow),
    density_required: asFloat(input.densityRequired),
    symm_op: Number(input.symmOp),
    n_shells: input.shells.length,
    shells: asInt(input.shells),
    n_corr_shells: input.corrShells.length,
    corr_shells: asInt(input.corrShells),
    n_inequiv_shells: input.inequivToCorr.length,
    corr_to_inequiv: asInt(input.corrToInequiv),
    inequiv_to_corr: asInt(input.inequivToCorr),
    use_rotations: Number(input.useRotations),
    rot_mat: input.rotMat,
    rot_mat_time_inv: input.rotMatTimeInv.map(Number),
    n_reps: dimReps.map((dims) => Math.max(1, dims.length)),
    dim_reps: asInt(dimReps.map((dims) => (dims.length > 0 ? dims : 0))),
    T: dftCode === 'hk' ? input.T.map(realIfReal) : input.T,
    bz_weights: input.bzWeights,
    kpts: triples(input.kpts),
    kpt_weights: input.kptWeights,
    kpt_basis: triples(input.kptBasis),
    proj_or_hk: input.projOrHk,
    proj_mat_csc: input.projMatCsc && complex([nK, nSpin, maxBands, maxBands], input.projMatCsc),
  };
}

function fermiWeightArray(input: DftInput, weights: Float64Array): NdArray {
  const { nK, nSpin, maxBands } = input;
  if (input.dftCode !== 'vasp') return new NdArray([nK, nSpin, maxBands], 'float', weights);
  const padded = paddedBands(input);
  return complex([nK, nSpin, padded], resized(weights, [maxBands, 1], [padded, 2]));
}

function miscEntries(input: DftInput): Entries | undefined {
  const { fermiWeights, bandWindow, rotSymmetries, ...misc } = input.misc;
  const windows = bandWindow?.map(windowArray);
  const stacked = input.dftCode === 'w90' && fermiWeights && windows;
  const entries = {
    dft_fermi_energy: floatOrNone(misc.fermiEnergy),
    dft_fermi_weights: fermiWeights && fermiWeightArray(input, fermiWeights),
    band_window: stacked
      ? integers(
          [stacked.length, input.nK, 2],
          stacked.flatMap(({ data }) => [...data]),
        )
      : windows,
    kpts_cart: triples(misc.kptsCart),
    lattice_type: misc.latticeType,
    lattice_constants: misc.latticeConstants,
    lattice_angles: misc.latticeAngles,
    n_symmetries: rotSymmetries?.length,
    rot_symmetries: rotSymmetries?.map(triples),
    vkl: triples(misc.vkl),
    nstsv: misc.nstsv,
    cell_vol: floatOrNone(misc.cellVol),
  };
  return Object.values(entries).some((value) => value !== undefined) ? entries : undefined;
}

function symmetryEntries(symmetries: ShellSymmetries, { SP, SO }: DftInput): Entries {
  const { nAtoms, orbits, perm, timeInv, mat, matTinv } = symmetries;
  const labels = { orbits: asInt(orbits), perm: asInt(perm), time_inv: timeInv.map(Number) };
  return { n_symm: mat.length, n_atoms: nAtoms, SP, SO, ...labels, mat, mat_tinv: matTinv };
}

/** What DFTTools' VASP converter writes in place of symmetries; its SP counts spins. */
function noSymmetryEntries({ corrShells, nSpin, SO }: DftInput): Entries {
  const one = [new NdArray([1, 1], 'float', [1])];
  return {
    n_symm: 0,
    n_atoms: 1,
    SP: nSpin,
    SO,
    orbits: asInt(corrShells),
    perm: [0],
    time_inv: [0],
    mat: one,
    mat_tinv: one,
  };
}

function partialEntries(partial: PartialProjectors, { nK, nSpin, maxBands }: KPointData): Entries {
  const { nParproj, maxParproj, maxDim, projMatAll } = partial;
  return {
    n_parproj: integers([nParproj.length], nParproj),
    proj_mat_all: complex([nK, nSpin, nParproj.length, maxParproj, maxDim, maxBands], projMatAll),
  };
}

function bandEntries(bands: DftBands, input: DftInput): Entries {
  const none = { n_parproj: integers([1], [0]), proj_mat_all: integers([1], [0]) };
  const partial = bands.parproj ? partialEntries(bands.parproj, bands) : none;
  return { ...kPointEntries(bands, input), ...partial, kpts: triples(bands.kpts) };
}

function transportEntries({ bandWindowOptics, velocities }: DftTransport): Entries {
  const block = (data: Float64Array): NdArray => {
    const n = Math.sqrt(data.length / 6);
    return n > 0 ? complex([n, n, 3], data) : new NdArray([1, 1, 3], 'complex');
  };
  return {
    band_window_optics: bandWindowOptics.map(windowArray),
    velocities_k: velocities.map((perK) => perK.map(block)),
  };
}

function modelEntries({ lattice, centres, nOrbitals, rVectors, hR }: DftLatticeModel, nSpin: number): Entries {
  const count = rVectors.length / 3;
  return {
    version: MODEL_VERSION,
    lattice: triples(lattice),
    centres: triples(centres),
    r_vectors: integers([count, 3], rVectors),
    h_r: complex([nSpin, count, nOrbitals, nOrbitals], hR),
  };
}

/** The entries of each group by its role; undefined for a group that `input` does not fill. */
export function archiveLayout(input: DftInput): Record<keyof Groups, Entries | undefined> {
  const { symmcorr, parproj, symmpar, bands, contours, bandCharacters: characters, transport, model } = input;
  const noSymmetry = input.dftCode === 'vasp' ? noSymmetryEntries(input) : undefined;
  return {
    main: mainEntries(input),
    misc: miscEntries(input),
    symmcorr: symmcorr ? symmetryEntries(symmcorr, input) : noSymmetry,
    parproj: parproj && {
      ...partialEntries(parproj, input),
      dens_mat_below: parproj.densMatBelow,
      rot_mat_all: parproj.rotMatAll,
      rot_mat_all_time_inv: parproj.rotMatAllTimeInv.map(Number),
    },
    symmpar: symmpar && symmetryEntries(symmpar, input),
    bands: bands && bandEntries(bands, input),
    contours: contours && {
      ...kPointEntries(contours, input),
      BZ_n_k: contours.bzIknr.length,
      BZ_iknr: integers([contours.bzIknr.length], contours.bzIknr),
      BZ_vkl: triples(contours.bzVkl),
      bmat: triples(contours.bmat),
    },
    bandCharacters: characters && {
      band_dens_muffin: new NdArray(
        [input.nK, characters.nSpin, input.shells.length, characters.maxDim, input.maxBands],
        'float',
        characters.weights,
      ),
    },
    transport: transport && transportEntries(transport),
    model: model && modelEntries(model, input.nSpin),
  };
}
