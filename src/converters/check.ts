/** The one place where a `DftInput` is checked, whether a converter made it or an archive held it. */
import { unitaryDeviation } from '../linalg/functions.js';
import type { Matrix } from '../linalg/matrix.js';
import { ArgumentError, InputError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { describe } from '../support/options.js';
import type { DftInput, KPointData, PartialProjectors, Shell, ShellSymmetries } from './dft-input.js';
import { warnOfTurnedProjectors } from './elk/check.js';
import { worstHermitianElement } from './hermitian.js';

const HERMITIAN_TOLERANCE = 1e-4;
const UNITARY_TOLERANCE = 1e-3;
const WEIGHT_TOLERANCE = 1e-5;

/** Thrown inside this file, and given its file by `blaming`. */
class Fault extends Error {}

function demand(condition: boolean, reason: () => string): void {
  if (!condition) throw new Fault(reason());
}

function checkLength(name: string, list: ArrayLike<unknown> | undefined, length: number): void {
  demand(list === undefined || list.length === length, () => `${name} has ${list?.length} entries, expected ${length}`);
}

function checkNumbers(name: string, values: Float64Array | undefined, length: number): void {
  checkLength(name, values, length);
  for (let i = 0; values && i < values.length; i++) {
    if (values[i] - values[i] !== 0) throw new Fault(`${name} holds ${values[i]}`);
  }
}

function checkKPointData(name: string, data: KPointData, input: DftInput): void {
  const { nK, nSpin, maxBands, maxDim } = data;
  demand(nK >= 1 && maxBands >= 1, () => `${name} has ${nK} k-points and ${maxBands} bands`);
  const wanted = input.SP + 1 - input.SO;
  demand(
    nSpin === wanted,
    () => `${name} has ${nSpin} spins, but SP = ${input.SP} and SO = ${input.SO} mean ${wanted}`,
  );
  checkLength(`${name}/n_orbitals`, data.nOrbitals, nK * nSpin);
  for (const n of data.nOrbitals) {
    demand(n >= 0 && n <= maxBands, () => `${name}/n_orbitals holds ${n}, and hopping has room for ${maxBands}`);
  }
  for (const { dim } of input.corrShells) {
    demand(dim <= maxDim, () => `${name}/proj_mat has room for ${maxDim} orbitals, and a shell has ${dim}`);
  }
  checkNumbers(`${name}/hopping`, data.hopping, 2 * nK * nSpin * maxBands ** 2);
  checkNumbers(`${name}/proj_mat`, data.projMat, 2 * nK * nSpin * input.corrShells.length * maxDim * maxBands);
  const { off, place } = worstHermitianElement(data);
  demand(
    off <= HERMITIAN_TOLERANCE,
    () => `${name}/hopping is not Hermitian: ${place} is off by ${off.toPrecision(2)} eV`,
  );
}

function checkOnShells(name: string, matrices: readonly Matrix[], shells: readonly Shell[]): void {
  checkLength(name, matrices, shells.length);
  matrices.forEach(({ rows, cols, data }, i) => {
    const { dim } = shells[i];
    demand(rows === dim && cols === dim, () => `${name} of shell ${i} is ${rows}×${cols}, expected ${dim}×${dim}`);
    checkNumbers(name, data, 2 * dim * dim);
  });
}

function warnIfNotUnitary(file: string, name: string, matrices: readonly Matrix[], consequence: string): void {
  const off = matrices.reduce((worst, matrix) => Math.max(worst, unitaryDeviation(matrix)), 0);
  if (off > UNITARY_TOLERANCE) warn(`${file}: ${name} is off unitary by ${off.toPrecision(2)}, ${consequence}.`);
}

function checkShells(input: DftInput): void {
  const { corrShells, corrToInequiv, inequivToCorr } = input;
  demand(corrShells.length > 0, () => 'there is no correlated shell');
  for (const { dim } of [...input.shells, ...corrShells]) {
    demand(Number.isInteger(dim) && dim > 0, () => `a shell has the dimension ${dim}`);
  }
  checkLength('corr_to_inequiv', corrToInequiv, corrShells.length);
  inequivToCorr.forEach((shell, ish) => {
    demand(corrToInequiv[shell] === ish, () => `inequiv_to_corr and corr_to_inequiv disagree about shell ${shell}`);
  });
  corrShells.forEach(({ dim, SO }, i) => {
    const first = inequivToCorr[corrToInequiv[i]];
    demand(
      first !== undefined,
      () => `corr_to_inequiv holds ${corrToInequiv[i]}, with ${inequivToCorr.length} inequivalent shells`,
    );
    const other = corrShells[first].dim;
    demand(
      dim === other,
      () => `correlated shells ${first} and ${i} are equivalent, but have ${other} and ${dim} orbitals`,
    );
    demand(SO === input.SO, () => `correlated shell ${i} has SO = ${SO}, and the calculation has SO = ${input.SO}`);
  });
  checkOnShells('rot_mat', input.rotMat, corrShells);
  checkLength('rot_mat_time_inv', input.rotMatTimeInv, corrShells.length);
}

function checkWeightsAndFilling(input: DftInput): void {
  const { bzWeights, nK } = input;
  checkNumbers('bz_weights', bzWeights, nK);
  const sum = bzWeights.reduce((a, b) => a + b, 0);
  demand(
    bzWeights.every((weight) => weight >= 0),
    () => 'a k-point has a negative weight',
  );
  demand(Math.abs(sum - 1) < WEIGHT_TOLERANCE, () => `the weights of the k-points add up to ${sum}, expected 1`);
  checkNumbers('the filling', Float64Array.of(input.densityRequired, input.chargeBelow), 2);
  checkNumbers('kpts', input.kpts, 3 * nK);
}

function checkMisc({ misc, nK, nSpin, maxBands }: DftInput): void {
  checkNumbers('dft_fermi_weights', misc.fermiWeights, nK * nSpin * maxBands);
  const spins = misc.bandWindow?.length ?? nSpin;
  demand(spins >= nSpin, () => `band_window has ${spins} spins, expected ${nSpin}`);
  for (const window of misc.bandWindow ?? []) checkLength('band_window', window, 2 * nK);
}

function checkSymmetries(name: string, symmetries: ShellSymmetries, shells: readonly Shell[]): void {
  const { orbits, perm, mat } = symmetries;
  demand(mat.length > 0, () => `${name} has no operation`);
  checkLength(`${name}/orbits`, orbits, shells.length);
  checkLength(`${name}/perm`, perm, mat.length);
  checkLength(`${name}/time_inv`, symmetries.timeInv, mat.length);
  // VASP's archives give each atom its own sort unless told otherwise, also where a symmetry relates them.
  const key = (atom: number, { l, dim }: Shell): string => `${atom} ${l} ${dim}`;
  const known = new Set(orbits.map((orbit) => key(orbit.atom, orbit)));
  mat.forEach((matrices, op) => {
    checkOnShells(`${name}/mat/${op}`, matrices, shells);
    for (const orbit of orbits) {
      const image = perm[op][orbit.atom - 1];
      demand(
        known.has(key(image, orbit)),
        () => `operation ${op} of ${name} takes atom ${orbit.atom} to atom ${image}, which has no such shell`,
      );
    }
  });
}

function checkPartial(name: string, partial: PartialProjectors, data: KPointData, shells: readonly Shell[]): void {
  checkLength(`${name}/n_parproj`, partial.nParproj, shells.length);
  const fits = shells.every(({ dim }, i) => dim <= partial.maxDim && partial.nParproj[i] <= partial.maxParproj);
  demand(fits, () => `${name}/proj_mat_all is too small for the shells`);
  const count = 2 * data.nOrbitals.length * shells.length * partial.maxParproj * partial.maxDim * data.maxBands;
  checkNumbers(`${name}/proj_mat_all`, partial.projMatAll, count);
}

function checkTransport({ transport, nK, nSpin }: DftInput): void {
  checkLength('velocities_k', transport?.velocities, nSpin);
  checkLength('band_window_optics', transport?.bandWindowOptics, nSpin);
  transport?.velocities.forEach((perK, spin) => {
    const window = transport.bandWindowOptics[spin];
    checkLength('velocities_k', perK, nK);
    checkLength('band_window_optics', window, 2 * nK);
    perK.forEach((block, k) => {
      checkNumbers(`velocities_k at k-point ${k}`, block, 6 * Math.max(0, window[2 * k + 1] - window[2 * k] + 1) ** 2);
    });
  });
}

function checkOtherGroups(input: DftInput): void {
  const { parproj, symmpar, bands, contours, bandCharacters, model, shells } = input;
  if (parproj) {
    checkPartial('dft_parproj_input', parproj, input, shells);
    checkOnShells('rot_mat_all', parproj.rotMatAll, shells);
    checkLength('dens_mat_below', parproj.densMatBelow, input.nSpin);
    for (const matrices of parproj.densMatBelow) checkOnShells('dens_mat_below', matrices, shells);
  }
  if (symmpar) checkSymmetries('dft_symmpar_input', symmpar, shells);
  if (bands) checkKPointData('dft_bands_input', bands, input);
  if (bands?.parproj) checkPartial('dft_bands_input', bands.parproj, bands, shells);
  if (contours) {
    checkKPointData('dft_contours_input', contours, input);
    checkNumbers('BZ_vkl', contours.bzVkl, 3 * contours.bzIknr.length);
    demand(
      contours.bzIknr.every((k) => k >= 0 && k < contours.nK),
      () => 'BZ_iknr names a k-point that is not there',
    );
  }
  if (bandCharacters) {
    const { weights, nSpin, maxDim } = bandCharacters;
    checkNumbers('band_dens_muffin', weights, input.nK * nSpin * shells.length * maxDim * input.maxBands);
  }
  if (model) checkNumbers('H(R)', model.hR, (2 * input.nSpin * model.rVectors.length * model.nOrbitals ** 2) / 3);
  checkTransport(input);
  checkMisc(input);
}

function blaming(file: string, check: () => void): void {
  try {
    check();
  } catch (error) {
    throw error instanceof Fault ? new InputError(error.message, { file }) : error;
  }
}

/** The part of `checkDftInput` that is about what the k-sums can do without. */
export function checkFurtherParts(input: DftInput, file: string): void {
  blaming(file, () => checkOtherGroups(input));
}

/** Refuses an argument that is no `DftInput` at all. */
export function checkIsDftInput(caller: string, input: DftInput): DftInput {
  if (input?.hopping instanceof Float64Array && typeof input.misc === 'object') return input;
  throw new ArgumentError(`${caller}: expected a DftInput, such as a converter's input, found ${describe(input)}`);
}

/**
 * Refuses an input whose parts do not fit together, that holds NaN, or whose H(k) is not Hermitian, and warns of
 * rotations that are not unitary. `file` says where it came from.
 */
export function checkDftInput(input: DftInput, file: string): void {
  blaming(file, () => {
    checkShells(input);
    checkKPointData('dft_input', input, input);
    checkWeightsAndFilling(input);
    demand(!input.symmOp || input.symmcorr !== undefined, () => 'the mesh is reduced, but the symmetries are missing');
    if (input.symmcorr) checkSymmetries('dft_symmcorr_input', input.symmcorr, input.corrShells);
    checkOtherGroups(input);
  });
  if (input.useRotations) warnIfNotUnitary(file, 'rot_mat', input.rotMat, 'so local quantities lose weight');
  const leak = 'so the symmetries mix the correlated orbitals with others, and local quantities are wrong';
  warnIfNotUnitary(file, 'a symmetry matrix', input.symmcorr?.mat.flat() ?? [], leak);
  warnOfTurnedProjectors(input, file);
}
