/** The matrices that take Bloch states to Wannier functions. */
import type { AmnFile } from '../formats/wannier90/amn.js';
import type { ChkFile } from '../formats/wannier90/chk.js';
import { blockOf } from '../formats/wannier90/common.js';
import type { EigFile } from '../formats/wannier90/eig.js';
import type { UMatFile } from '../formats/wannier90/u-mat.js';
import { eigh } from '../linalg/eigh.js';
import { unitaryDeviation } from '../linalg/functions.js';
import { gemm } from '../linalg/gemm.js';
import { Matrix, product } from '../linalg/matrix.js';
import { svd } from '../linalg/svd.js';
import { InputError, NumericalError } from '../support/errors.js';
import { type BandWindows, flaggedBands } from './windows.js';

/** V(k), with |w_nk⟩ = Σ_m |ψ_mk⟩ V_mn(k). Rows belong to the bands of the `.eig`, and are zero outside the window. */
export interface Gauge {
  numKpoints: number;
  numBands: number;
  numWann: number;
  /** `[k][band][function][re, im]` */
  data: Float64Array;
}

/** V(k), as a view. */
export function gaugeAt({ numBands, numWann, data }: Gauge, k: number): Matrix {
  return new Matrix(numBands, numWann, blockOf(data, k, 2 * numBands * numWann));
}

/** A(k), as a view. */
export function projectionsAt({ numBands, numProjections, data }: AmnFile, k: number): Matrix {
  return new Matrix(numBands, numProjections, blockOf(data, k, 2 * numBands * numProjections));
}

export function buildGauge(
  numKpoints: number,
  numBands: number,
  numWann: number,
  at: (k: number) => Float64Array,
): Gauge {
  const data = new Float64Array(2 * numKpoints * numBands * numWann);
  for (let k = 0; k < numKpoints; k++) data.set(at(k), 2 * k * numBands * numWann);
  return { numKpoints, numBands, numWann, data };
}

/** A matrix of `numBands` rows in which row `bands[i]` is row i of `packed`. */
export function spreadRows(
  packed: Float64Array,
  bands: readonly number[],
  numBands: number,
  cols: number,
): Float64Array {
  const rows = new Float64Array(2 * numBands * cols);
  bands.forEach((band, i) => rows.set(blockOf(packed, i, 2 * cols), 2 * band * cols));
  return rows;
}

function checkOrthonormal(gauge: Gauge, file: string): Gauge {
  for (let k = 0; k < gauge.numKpoints; k++) {
    const deviation = unitaryDeviation(gaugeAt(gauge, k));
    if (deviation > 1e-4) {
      throw new InputError(
        `expected orthonormal columns at k-point ${k + 1}, found a deviation of ${deviation.toPrecision(2)}`,
        { file },
      );
    }
  }
  return gauge;
}

export function gaugeFromChk(chk: ChkFile, file = '.chk'): Gauge {
  const { numBands, numWann, subspace, kpoints } = chk;
  const gauge = buildGauge(kpoints.length, numBands, numWann, (k) => {
    const u = blockOf(chk.u, k, 2 * numWann * numWann);
    if (!subspace) return u;
    const packed = gemm(numBands, numWann, numWann, blockOf(subspace.u, k, 2 * numBands * numWann), 'N', u, 'N');
    return spreadRows(packed, flaggedBands(subspace.inWindow, numBands, k), numBands, numWann);
  });
  return checkOrthonormal(gauge, file);
}

/** The band of each row at one k-point, if the rows' weights allow that layout. */
type Layout = (weights: number[], windows: BandWindows, k: number) => number[] | undefined;

const EMPTY_ROW = 1e-14;

const indexedByBand: Layout = (weights, { numBands, outer, onEdge }, k) =>
  weights.every((weight, band) => weight < EMPTY_ROW || outer[k * numBands + band] || onEdge[k * numBands + band])
    ? weights.map((_, band) => band)
    : undefined;

/** Energies that were printed again may have moved a band across an edge; then the rows in use decide. */
const packedFromBottom: Layout = (weights, { numBands, outer, onEdge }, k) => {
  const used = weights.findLastIndex((weight) => weight >= EMPTY_ROW) + 1;
  const [inside, edge] = [outer, onEdge].map((flags) => flaggedBands(flags, numBands, k));
  const widened = [...new Set([...inside, ...edge])].sort((a, b) => a - b);
  return [inside, widened].find((bands) => used <= bands.length);
};

/**
 * V = U_dis·U from `_u.mat` and `_u_dis.mat`. Wannier90 packs the rows of U_dis from the bottom of the window and other
 * programs index them by band; the empty rows and the frozen bands tell which. `file` names the second in errors.
 */
export function gaugeFromUMatrices(u: UMatFile, uDis?: UMatFile, windows?: BandWindows, file = '_u_dis.mat'): Gauge {
  const { numWann, kpoints } = u;
  const rotation = (k: number): Float64Array => blockOf(u.data, k, 2 * numWann * numWann);
  if (!uDis)
    return checkOrthonormal(buildGauge(kpoints.length, numWann, numWann, rotation), file.replace('_u_dis', '_u'));
  const fail = (reason: string): never => {
    throw new InputError(reason, { file });
  };
  const numBands = uDis.numRows;
  if (uDis.numWann !== numWann || uDis.kpoints.length !== kpoints.length) {
    fail(
      `expected ${kpoints.length} k-points and ${numWann} Wannier functions, as in _u.mat, found ${uDis.kpoints.length} and ${uDis.numWann}`,
    );
  }
  if (!windows) return fail('its rows cannot be matched to bands without the .eig and the .win');
  if (windows.numBands !== numBands || windows.outer.length !== numBands * kpoints.length) {
    fail(
      `expected ${windows.numBands} bands at ${windows.outer.length / windows.numBands} k-points, as in the .eig, found ${numBands} at ${kpoints.length}`,
    );
  }
  const subspace = (k: number): Float64Array => blockOf(uDis.data, k, 2 * numBands * numWann);
  const weights = kpoints.map((_, k) =>
    Array.from({ length: numBands }, (_, row) =>
      blockOf(subspace(k), row, 2 * numWann).reduce((sum, x) => sum + x * x, 0),
    ),
  );
  const readings = [packedFromBottom, indexedByBand].map((layout) =>
    weights.map((rows, k) => {
      const bands = layout(rows, windows, k);
      const frozen = flaggedBands(windows.frozen, numBands, k).filter((band) => !windows.onEdge[k * numBands + band]);
      return bands && frozen.every((band) => rows[bands.indexOf(band)] > 0.99) ? bands : undefined;
    }),
  );
  const fitting = readings.find((reading) => !reading.includes(undefined));
  if (!fitting) {
    const k = readings[0].indexOf(undefined);
    const [outer, frozen] = [windows.outer, windows.frozen].map((flags) => flaggedBands(flags, numBands, k).length);
    const [used, full] = [EMPTY_ROW, 0.99].map((least) => weights[k].filter((weight) => weight >= least).length);
    return fail(
      `the windows of the .win hold ${outer} bands at k-point ${k + 1}, ${frozen} of them frozen, which does not fit its ${used} rows in use, ${full} of them whole. Were the windows changed after the run?`,
    );
  }
  const at = (k: number): Float64Array =>
    spreadRows(
      gemm(numBands, numWann, numWann, subspace(k), 'N', rotation(k), 'N'),
      fitting[k] ?? [],
      numBands,
      numWann,
    );
  return checkOrthonormal(buildGauge(kpoints.length, numBands, numWann, at), file);
}

/** A (A†A)^(−1/2), with the ratio of the smallest singular value of A to the largest. */
export function lowdin(a: Matrix): { u: Matrix; conditioning: number } {
  const { u, s: values, v } = svd(a);
  return { u: u.mul(v.adjoint()), conditioning: Math.min(...values) / Math.max(...values) || 0 };
}

/** Löwdin's orthonormalisation A (A†A)^(−1/2) of the projections at every k-point. */
export function lowdinGauge(amn: AmnFile): Gauge {
  const { numKpoints, numBands, numProjections } = amn;
  return buildGauge(numKpoints, numBands, numProjections, (k) => {
    const { u, conditioning } = lowdin(projectionsAt(amn, k));
    if (numProjections > numBands || conditioning < 1e-12) {
      throw new NumericalError(
        `The ${numProjections} projections on ${numBands} bands are linearly dependent at k-point ${k + 1}`,
      );
    }
    return u.data;
  });
}

/** The energies within the subspace at one k-point, and the W that turns V into eigenstates V·W. */
export function subspaceEigenstates(
  gauge: Gauge,
  { energies }: EigFile,
  k: number,
): { values: Float64Array; vectors: Matrix } {
  const v = gaugeAt(gauge, k);
  const scaled = v.data.map((x, i) => x * energies[k * v.rows + Math.floor(i / (2 * v.cols))]);
  return eigh(product(v, 'H', new Matrix(v.rows, v.cols, scaled), 'N'));
}

/** V(k1)†·X·V(k2) for a matrix X between the bands of two k-points. */
export function toWannierGauge(gauge: Gauge, matrix: Float64Array, k1: number, k2: number = k1): Float64Array {
  const { numBands, numWann } = gauge;
  const right = gemm(numBands, numWann, numBands, matrix, 'N', gaugeAt(gauge, k2).data, 'N');
  return gemm(numWann, numWann, numBands, gaugeAt(gauge, k1).data, 'H', right, 'N');
}
