/** The correlated density matrix on the DFT bands, in the form that each DFT code reads back. */
import { HDFArchive } from '../archive/archive.js';
import { cornerOf, setCorner } from '../converters/k-point-data.js';
import type { BandMatrix } from '../formats/band-matrix.js';
import { writeElkDmatDmft } from '../formats/elk/dmatdmft.js';
import { writeVaspGamma } from '../formats/vasp/gamma.js';
import { writeWien2kQdmft } from '../formats/wien2k/qdmft.js';
import { inBasis } from '../linalg/functions.js';
import { Matrix } from '../linalg/matrix.js';
import { NdArray } from '../linalg/ndarray.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkFinite, checkFlags, checkInteger, checkOptions, checkPositive } from '../support/options.js';
import type { Task } from '../support/task.js';
import { checkPath } from '../text/input.js';
import { contourOf } from './contour.js';
import { bandDensities, checkBandMatrices } from './density.js';
import type { Lattice } from './lattice.js';
import { checkNumbers, KSUM_OPTIONS, type KSumOptions } from './options.js';
import type { SumState } from './state.js';

export type DensityCorrectionType = 'vasp' | 'wien2k' | 'elk' | 'qe';

export interface DensityCorrectionOptions extends KSumOptions {
  /** Default: the archive's DFT code, with 'qe' for Wannier90. */
  dmType?: DensityCorrectionType;
  /** Default: GAMMA, dens_mat.dat, DMATDMFT.OUT, or for 'qe' the archive. With null nothing is written. */
  filename?: string | null;
  /** Writes the mean of the spins for both, so that a spin-polarised Elk or Wien2k run stays unmagnetised. */
  spinAverage?: boolean;
  /** For VASP: the k-points to write, such as the irreducible ones of a full mesh. */
  kptsToWrite?: ArrayLike<number>;
  /** For Wien2k and Elk, whose files must end with it: the interaction energy less the double counting, in eV. */
  correlationEnergy?: number;
  /** For VASP and Quantum ESPRESSO: mixes the diagonal of ΔN with that of the last cycle. */
  kerker?: KerkerOptions;
}

/** At each k the new diagonal has the share α k²/(k² + γ²), with k from the archive's `kpts_cart`. */
export interface KerkerOptions {
  /** The last cycle's result. Without one, nothing is mixed. */
  previous?: Pick<DensityCorrection, 'deltaN'>;
  /** Default 0.1. */
  alpha?: number;
  /** Default 1. */
  gamma?: number;
}

export const DENSITY_CORRECTION_OPTIONS: readonly (keyof DensityCorrectionOptions)[] = [
  ...KSUM_OPTIONS,
  'dmType',
  'filename',
  'spinAverage',
  'kptsToWrite',
  'correlationEnergy',
  'kerker',
];

export interface DensityCorrection {
  dmType: DensityCorrectionType;
  /** [spin][k] on the DFT bands: N(k), and for VASP and Quantum ESPRESSO N(k) less the DFT occupations. */
  deltaN: Record<string, Matrix[]>;
  /** Σ_k w_k Tr of `deltaN`. */
  density: Record<string, number>;
  /** Σ_σ Σ_k w_k Tr[H ΔN] in eV. Zero for Wien2k and Elk, which find it themselves. */
  bandEnergyCorrection: number;
  /** What was written. */
  files: string[];
}

const TYPES: readonly DensityCorrectionType[] = ['vasp', 'wien2k', 'elk', 'qe'];
const FILES = { vasp: 'GAMMA', wien2k: 'dens_mat.dat', elk: 'DMATDMFT.OUT' };

function checkRequest(
  { lattice: { input }, beta }: SumState,
  options: DensityCorrectionOptions,
): DensityCorrectionType {
  checkFlags(options, ['spinAverage']);
  if (options.filename !== undefined && options.filename !== null) checkPath(options.filename);
  const own = TYPES.find((type) => type === (input.dftCode === 'w90' ? 'qe' : input.dftCode));
  if (!(options.dmType ?? own))
    throw new ArgumentError(`The archive names no DFT code that reads a density. Pass dmType: ${TYPES.join(', ')}.`);
  const type = checkChoice('dmType', options.dmType ?? own, TYPES);
  const isDifference = type === 'vasp' || type === 'qe';
  // Wannier90 also serves VASP.
  if (input.dftCode && type !== own && !(input.dftCode === 'w90' && type === 'vasp'))
    throw new ArgumentError(`The archive comes from '${input.dftCode}', so its bands are not those of '${type}'`);
  if ((isDifference && !input.misc.fermiWeights) || (type !== 'wien2k' && !input.misc.bandWindow)) {
    const remedy =
      input.dftCode === 'w90' ? " Convert with blochBasis: true, with the DFT code's output beside the seed." : '';
    throw new ArgumentError(`The archive lacks the DFT ${isDifference ? 'occupations or ' : ''}band window.${remedy}`);
  }
  if (isDifference && input.SP && options.filename !== null)
    throw new ArgumentError(
      `The correction for '${type}' has one spin channel, but the DFT run has spin. Run it without spin, and let Σ carry the magnetism.`,
    );
  if (!isDifference && beta === undefined)
    throw new ArgumentError('The file states the temperature. Open the SumkDFT with beta.');
  const { kptsToWrite, correlationEnergy } = options;
  if (kptsToWrite !== undefined) {
    if (type !== 'vasp') throw new ArgumentError('kptsToWrite is for VASP');
    for (const k of checkNumbers('kptsToWrite', kptsToWrite)) checkInteger('Each of kptsToWrite', k, 0, input.nK - 1);
  }
  if (correlationEnergy !== undefined) {
    if (isDifference) throw new ArgumentError('correlationEnergy is for Wien2k and Elk');
    checkFinite('correlationEnergy', correlationEnergy);
  }
  if (options.kerker !== undefined && !isDifference) throw new ArgumentError('kerker is for VASP and Quantum ESPRESSO');
  if (options.spinAverage && input.SO)
    throw new ArgumentError('spinAverage needs separate spins, which spin-orbit coupling mixes');
  return type;
}

/** From the basis of H(k) to the DFT bands, which differ where VASP's converter stored H(k) in the orbitals. */
function onBands(lattice: Lattice, matrix: Matrix, k: number, spin: number): Matrix {
  const { input } = lattice;
  if (input.projOrHk !== 'hk' || matrix.rows === 0) return matrix;
  if (!input.projMatCsc)
    throw new ArgumentError(
      'The archive holds H(k) in the orbitals, and lacks the way back to the bands (proj_mat_csc)',
    );
  const start = (k * input.nSpin + lattice.stored(spin)) * input.maxBands ** 2;
  return inBasis(matrix, cornerOf(input.projMatCsc, start, input.maxBands, matrix.rows, matrix.rows));
}

/** N(k) on the DFT bands, less their occupations. */
function lessDft(lattice: Lattice, densities: Matrix[][], occupations: Float64Array): Matrix[][] {
  const { nSpin, maxBands } = lattice.input;
  return densities.map((perK, spin) =>
    perK.map((density, k) => {
      const start = (k * nSpin + lattice.stored(spin)) * maxBands;
      return onBands(lattice, density, k, spin).sub(Matrix.diagonal(occupations.subarray(start, start + density.rows)));
    }),
  );
}

/** Σ_σ Σ_k w_k Tr[H ΔN] */
function energyOf(lattice: Lattice, deltaN: Matrix[][]): number {
  let energy = 0;
  deltaN.forEach((perK, spin) =>
    perK.forEach((matrix, k) => {
      if (matrix.rows > 0)
        energy += lattice.weights[k] * onBands(lattice, lattice.hopping(k, spin), k, spin).mul(matrix).trace().re;
    }),
  );
  return energy;
}

/** Checks the options, and returns what mixes ΔN in place. */
function kerkerMixing(lattice: Lattice, options: KerkerOptions): (deltaN: Matrix[][]) => void {
  checkOptions('kerker', options, ['previous', 'alpha', 'gamma']);
  const [alpha, gamma] = [checkPositive('alpha', options.alpha ?? 0.1), checkPositive('gamma', options.gamma ?? 1)];
  const { kptsCart } = lattice.input.misc;
  if (!kptsCart) throw new ArgumentError('kerker needs the Cartesian k-points (kpts_cart), which the archive lacks');
  const { previous } = options;
  const earlier = previous === undefined ? [] : checkBandMatrices('kerker.previous.deltaN', lattice, previous?.deltaN);
  return (deltaN) =>
    earlier.forEach((perK, spin) =>
      perK.forEach((old, k) => {
        const square = Math.hypot(...kptsCart.subarray(3 * k, 3 * k + 3)) ** 2;
        const [share, matrix] = [(alpha * square) / (square + gamma ** 2), deltaN[spin][k]];
        for (let n = 0; n < old.rows; n++) matrix.set(n, n, share * matrix.re(n, n) + (1 - share) * old.re(n, n));
      }),
    );
}

/** [stored spin][k] */
function channelsOf(lattice: Lattice, densities: Matrix[][], spinAverage = false): BandMatrix[][] {
  const [up, down] = densities;
  const { nSpin } = lattice.input;
  const mean = (): Matrix[] =>
    up.map((matrix, k) => {
      if (matrix.rows === down[k].rows) return matrix.add(down[k]).scale(0.5);
      throw new ArgumentError(
        `The spins cannot be averaged: at k-point ${k} their windows hold ${matrix.rows} and ${down[k].rows} bands`,
      );
    });
  const perSpin = down && (nSpin === 1 || spinAverage) ? Array<Matrix[]>(nSpin).fill(mean()) : densities;
  return perSpin.map((perK, spin) => perK.map((matrix, k) => ({ firstBand: lattice.firstBand(k, spin), matrix })));
}

async function write(
  state: SumState,
  type: DensityCorrectionType,
  file: string,
  channels: BandMatrix[][],
  options: DensityCorrectionOptions,
): Promise<string[]> {
  const { nK, SP, maxBands, energyUnit } = state.lattice.input;
  const { kptsToWrite: kept, correlationEnergy } = options;
  const header = { mu: state.mu / energyUnit, beta: (state.beta ?? 0) * energyUnit };
  if (type === 'wien2k') {
    const files = SP ? [`${file}up`, `${file}dn`] : [file];
    for (const [spin, path] of files.entries())
      await writeWien2kQdmft(path, {
        ...header,
        correlationEnergy,
        matrices: (channels[spin] ?? channels[0]).map(({ matrix }) => matrix),
      });
    return files;
  }
  if (type === 'vasp') {
    await writeVaspGamma(file, kept ? Array.from(kept, (k) => channels[0][k]) : channels[0]);
  } else if (type === 'elk') {
    await writeElkDmatDmft(file, {
      ...header,
      correlationEnergy: correlationEnergy && correlationEnergy / energyUnit,
      points: channels[0].map((_, k) => channels.map((perK) => perK[k])),
    });
  } else {
    const all = new NdArray([nK, maxBands, maxBands], 'complex');
    channels[0].forEach(({ matrix }, k) => setCorner(all.data, k * maxBands ** 2, maxBands, matrix));
    await HDFArchive.use(file, 'a', (archive) => archive.set('dft_update/delta_N', all));
  }
  return [file];
}

export async function densityCorrection(
  state: SumState,
  archive: string | undefined,
  options: DensityCorrectionOptions,
  task: Task,
): Promise<DensityCorrection> {
  const { lattice } = state;
  const dmType = checkRequest(state, options);
  const file = options.filename === undefined ? (dmType === 'qe' ? archive : FILES[dmType]) : options.filename;
  if (file === undefined)
    throw new ArgumentError('This SumkDFT has no archive for Quantum ESPRESSO to read. Pass a filename.');
  const mix = options.kerker === undefined ? undefined : kerkerMixing(lattice, options.kerker);
  const whole = await bandDensities(state, contourOf(state), task);
  const occupations = dmType === 'vasp' || dmType === 'qe' ? lattice.input.misc.fermiWeights : undefined;
  const densities = occupations ? lessDft(lattice, whole, occupations) : whole;
  mix?.(densities);
  const bySpin = <T>(value: (perK: Matrix[]) => T): Record<string, T> =>
    Object.fromEntries(lattice.spins.map((name, spin) => [name, value(densities[spin])]));
  return {
    dmType,
    deltaN: bySpin((perK) => perK),
    density: bySpin((perK) => perK.reduce((sum, matrix, k) => sum + lattice.weights[k] * matrix.trace().re, 0)),
    bandEnergyCorrection: occupations ? energyOf(lattice, densities) : 0,
    files:
      file === null
        ? []
        : await write(state, dmType, file, channelsOf(lattice, densities, options.spinAverage), options),
  };
}
