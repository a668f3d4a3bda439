/**
 * Operators in the Wannier gauge on the ab-initio mesh, by finite differences in k. A, B and C follow Lopez et al.,
 * PRB 85, 014435; SR and SHR follow Qiao et al., PRB 98, 214402; SA and SHA follow Ryoo et al., PRB 99, 235113.
 */
import { blockOf } from '../formats/wannier90/common.js';
import type { MmnFile } from '../formats/wannier90/mmn.js';
import { makeHermitian } from '../linalg/functions.js';
import { gemm } from '../linalg/gemm.js';
import { Matrix } from '../linalg/matrix.js';
import { cross3, dot3, scale3, type Vec3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { type BVectors, oppositeVectors, pairIndex } from './b-vectors.js';
import { type Gauge, toWannierGauge } from './gauge.js';
import type { SeedFileName, SeedFiles } from './seed-files.js';
import { phaseNear } from './spread.js';

/**
 * With ∂ = ∂/∂k and σ the Pauli matrices, in eV and Å:
 *
 * | Name | Element | Components | Needs |
 * |---|---|---|---|
 * | H | ⟨u\|H\|u⟩ | 1 | eig |
 * | S | ⟨u\|σ\|u⟩ | 3 | spn |
 * | SH | ⟨u\|σH\|u⟩ | 3 | spn, eig |
 * | A | i⟨u\|∂u⟩, made Hermitian | 3 | mmn |
 * | B | i⟨u\|H\|∂u⟩ | 3 | mmn, eig |
 * | C | i ε_cab ⟨∂_a u\|H\|∂_b u⟩ | 3 | uHu |
 * | O | i ε_cab ⟨∂_a u\|∂_b u⟩ | 3 | uIu |
 * | G | ⟨∂_a u\|∂_b u⟩ | 9, `[a][b]` | uIu |
 * | SR, SA | i⟨u\|σ\|∂u⟩ | 9, `[spin][direction]` | spn and mmn; sIu |
 * | SHR, SHA | i⟨u\|σH\|∂u⟩ | 9, `[spin][direction]` | spn, mmn and eig; sHu |
 */
export type WannierMatrixName = 'H' | 'S' | 'SH' | 'A' | 'B' | 'C' | 'O' | 'G' | 'SR' | 'SHR' | 'SA' | 'SHA';

export const MATRIX_FILES: Record<WannierMatrixName, SeedFileName[]> = {
  H: ['eig'],
  S: ['spn'],
  SH: ['spn', 'eig'],
  A: ['mmn'],
  B: ['mmn', 'eig'],
  C: ['mmn', 'uHu'],
  O: ['mmn', 'uIu'],
  G: ['mmn', 'uIu'],
  SR: ['spn', 'mmn'],
  SHR: ['spn', 'mmn', 'eig'],
  SA: ['mmn', 'sIu'],
  SHA: ['mmn', 'sHu'],
};

export interface WannierMatrixOptions {
  /** Keeps the terms of the sum over b apart, each with its weight, in the order of `bVectors()`. A is then left as it is, not Hermitian. */
  perNeighbour?: boolean;
  /** Takes the diagonal of A from −Σ_b w_b b Im ln M_nn, as Wannier90's `transl_inv` does. */
  translationInvariant?: boolean;
}

export interface WannierMatrices {
  numWann: number;
  components: number;
  /** 1, or with `perNeighbour` the number of b-vectors; for C, O and G its square, as `[b of the bra][b of the ket]`. */
  terms: number;
  /** `[k][term][component][m][n][re, im]` */
  data: Float64Array;
}

/** What the matrices are made from. `WannierData` is one. */
export interface MatrixSource {
  load<Name extends SeedFileName>(name: Name): Promise<SeedFiles[Name]>;
  gauge(): Promise<Gauge>;
  bVectors(): Promise<BVectors>;
  overlaps(): Promise<MmnFile>;
  guidingCentres(): Promise<Vec3[] | undefined>;
}

/** One term at one k-point: component `i·factors.length + j` gains `matrices[i]` times `factors[j]`, and times i if `imaginary`. */
interface Recipe {
  components: number;
  terms: number;
  imaginary: boolean;
  term(k: number, term: number): { matrices: Float64Array[]; factors: number[] };
}

/** Reads the matrices between bands that a name needs. */
async function bandMatrices(
  source: MatrixSource,
  name: WannierMatrixName,
  n: number,
): Promise<(k: number) => Float64Array[]> {
  const spn = MATRIX_FILES[name].includes('spn') ? await source.load('spn') : undefined;
  const eig = MATRIX_FILES[name].includes('eig') ? await source.load('eig') : undefined;
  const identity = Float64Array.from({ length: 2 * n * n }, (_, i) => +(i % (2 * n + 2) === 0));
  return (k) => {
    const matrices = spn ? [0, 1, 2].map((axis) => blockOf(spn.data, 3 * k + axis, 2 * n * n)) : [identity];
    if (!eig) return matrices;
    return matrices.map((matrix) => {
      const scaled = new Float64Array(matrix.length);
      for (let i = 0; i < scaled.length; i++) scaled[i] = matrix[i] * eig.energies[k * n + ((i >> 1) % n)];
      return scaled;
    });
  };
}

async function connection(
  source: MatrixSource,
  stencil: BVectors,
  translationInvariant: boolean,
): Promise<(k: number, b: number) => Float64Array[]> {
  const { numBands: n, data } = await source.overlaps();
  const guides = translationInvariant ? await source.guidingCentres() : undefined;
  return (k, b) => {
    const matrix = blockOf(data, pairIndex(stencil, k, b), 2 * n * n).slice();
    for (let i = 0, at = 0; translationInvariant && i < n; i++, at += 2 * n + 2) {
      matrix.set([0, phaseNear(matrix[at], matrix[at + 1], guides ? -dot3(stencil.vectors[b], guides[i]) : 0)], at);
    }
    return [matrix];
  };
}

/** ⟨u_k|X|u_k+b⟩ in the Wannier gauge. */
async function firstOrder(
  source: MatrixSource,
  name: WannierMatrixName,
  gauge: Gauge,
  stencil: BVectors,
): Promise<(k: number, b: number) => Float64Array[]> {
  const { numBands, numWann } = gauge;
  const size = 2 * numBands * numBands;
  if (name === 'SA' || name === 'SHA') {
    const { data } = await source.load(name === 'SA' ? 'sIu' : 'sHu');
    return (k, b) => {
      const pair = pairIndex(stencil, k, b);
      return [0, 1, 2].map((axis) =>
        toWannierGauge(gauge, blockOf(data, 3 * pair + axis, size), k, stencil.neighbours[pair]),
      );
    };
  }
  const { data } = await source.load('mmn');
  const operators = await bandMatrices(source, name, numBands);
  const v = (k: number): Float64Array => blockOf(gauge.data, k, 2 * numBands * numWann);
  let left = { k: -1, matrices: [] as Float64Array[] };
  return (k, b) => {
    if (left.k !== k)
      left = { k, matrices: operators(k).map((x) => gemm(numWann, numBands, numBands, v(k), 'H', x, 'N')) };
    const pair = pairIndex(stencil, k, b);
    const right = gemm(numBands, numWann, numBands, blockOf(data, pair, size), 'N', v(stencil.neighbours[pair]), 'N');
    return left.matrices.map((x) => gemm(numWann, numWann, numBands, x, 'N', right, 'N'));
  };
}

async function recipe(source: MatrixSource, name: WannierMatrixName, options: WannierMatrixOptions): Promise<Recipe> {
  const gauge = await source.gauge();
  if (name === 'H' || name === 'S' || name === 'SH') {
    const operators = await bandMatrices(source, name, gauge.numBands);
    const term: Recipe['term'] = (k) => ({
      matrices: operators(k).map((x) => toWannierGauge(gauge, x, k)),
      factors: [1],
    });
    return { components: name === 'H' ? 1 : 3, terms: 1, imaginary: false, term };
  }
  const stencil = await source.bVectors();
  const count = stencil.numNeighbours;
  if (name !== 'A' && oppositeVectors(stencil).includes(-1)) {
    throw new ArgumentError(`The matrix ${name} needs −b beside each b, which a gamma_only calculation does not give`);
  }
  const weighted = stencil.vectors.map((b, i) => scale3(b, stencil.weights[i]));
  if (name === 'C' || name === 'O' || name === 'G') {
    const { data, numBands } = await source.load(name === 'C' ? 'uHu' : 'uIu');
    const term: Recipe['term'] = (k, index) => {
      const [b1, b2] = [Math.floor(index / count), index % count];
      const [bra, ket] = [pairIndex(stencil, k, b1), pairIndex(stencil, k, b2)];
      const matrix = blockOf(data, ket * count + (bra % count), 2 * numBands * numBands);
      const factors =
        name === 'G' ? weighted[b1].flatMap((x) => scale3(weighted[b2], x)) : cross3(weighted[b1], weighted[b2]);
      return { matrices: [toWannierGauge(gauge, matrix, stencil.neighbours[bra], stencil.neighbours[ket])], factors };
    };
    return { components: name === 'G' ? 9 : 3, terms: count * count, imaginary: name !== 'G', term };
  }
  const at = await (name === 'A'
    ? connection(source, stencil, options.translationInvariant ?? false)
    : firstOrder(source, name, gauge, stencil));
  return {
    components: name.startsWith('S') ? 9 : 3,
    terms: count,
    imaginary: true,
    term: (k, b) => ({ matrices: at(k, b), factors: weighted[b] }),
  };
}

function addScaled(target: Float64Array, matrix: Float64Array, factor: number, imaginary: boolean): void {
  const [re, im] = imaginary ? [0, factor] : [factor, 0];
  for (let i = 0; i < matrix.length; i += 2) {
    target[i] += re * matrix[i] - im * matrix[i + 1];
    target[i + 1] += re * matrix[i + 1] + im * matrix[i];
  }
}

function makeAllHermitian(data: Float64Array, n: number): void {
  for (let at = 0; at < data.length; at += 2 * n * n)
    makeHermitian(new Matrix(n, n, data.subarray(at, at + 2 * n * n)));
}

export async function wannierMatrices(
  source: MatrixSource,
  name: WannierMatrixName,
  options: WannierMatrixOptions,
): Promise<WannierMatrices> {
  const { numKpoints, numWann } = await source.gauge();
  const { components, terms, imaginary, term } = await recipe(source, name, options);
  const kept = options.perNeighbour ? terms : 1;
  const size = 2 * numWann * numWann;
  const data = new Float64Array(numKpoints * kept * components * size);
  for (let k = 0; k < numKpoints; k++) {
    for (let t = 0; t < terms; t++) {
      const { matrices, factors } = term(k, t);
      let component = (k * kept + (t % kept)) * components;
      for (const matrix of matrices)
        for (const factor of factors) addScaled(blockOf(data, component++, size), matrix, factor, imaginary);
    }
  }
  if (name === 'A' && !options.perNeighbour) makeAllHermitian(data, numWann);
  return { numWann, components, terms: kept, data };
}
