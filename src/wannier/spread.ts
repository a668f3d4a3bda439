/** Centres and spreads from the overlaps (Marzari and Vanderbilt, PRB 56, 12847, eqs. 31 to 36). */
import { blockOf } from '../formats/wannier90/common.js';
import type { MmnFile } from '../formats/wannier90/mmn.js';
import { add3, dot3, scale3, type Vec3 } from '../linalg/real3.js';
import { type BVectors, pairIndex } from './b-vectors.js';
import { type Gauge, toWannierGauge } from './gauge.js';

/** Lengths in Å. Ω = Ω_I + Ω_D + Ω_OD is the sum of the spreads. */
export interface WannierSpreads {
  /** Cartesian. */
  centres: Vec3[];
  /** ⟨r²⟩ − ⟨r⟩² of each function. */
  spreads: number[];
  omegaI: number;
  omegaD: number;
  omegaOD: number;
  omegaTotal: number;
}

/** V(k)†·M·V(k + b) for every matrix of the `.mmn`, in its order. */
export function rotateOverlaps(mmn: MmnFile, gauge: Gauge): MmnFile {
  const { numBands, numWann } = gauge;
  const data = new Float64Array(2 * mmn.neighbours.length * numWann * numWann);
  mmn.neighbours.forEach((neighbour, pair) => {
    const rotated = toWannierGauge(
      gauge,
      blockOf(mmn.data, pair, 2 * numBands * numBands),
      Math.floor(pair / mmn.numNeighbours),
      neighbour,
    );
    data.set(rotated, pair * rotated.length);
  });
  return { ...mmn, numBands: numWann, data };
}

/** Im ln z on the branch nearest to `near`. */
export function phaseNear(re: number, im: number, near: number): number {
  const phase = Math.atan2(im, re);
  return phase + 2 * Math.PI * Math.round((near - phase) / (2 * Math.PI));
}

/** From overlaps in the Wannier gauge. Each phase is taken on the branch nearest to −b·guide, or else on the principal one. */
export function computeSpreads(overlaps: MmnFile, stencil: BVectors, guides?: readonly Vec3[]): WannierSpreads {
  const { numKpoints, numBands: n, data } = overlaps;
  const centres = Array.from({ length: n }, (): Vec3 => [0, 0, 0]);
  const second = new Float64Array(n);
  const phaseSums = stencil.vectors.map(() => new Float64Array(n));
  let [omegaI, omegaOD, omegaD] = [0, 0, 0];
  for (const [b, vector] of stencil.vectors.entries()) {
    const weight = stencil.weights[b] / numKpoints;
    const near = centres.map((_, i) => (guides ? -dot3(vector, guides[i]) : 0));
    for (let k = 0; k < numKpoints; k++) {
      const matrix = blockOf(data, pairIndex(stencil, k, b), 2 * n * n);
      let [all, diagonal] = [0, 0];
      for (let i = 0; i < matrix.length; i++) all += matrix[i] ** 2;
      for (let i = 0; i < n; i++) {
        const re = matrix[2 * i * (n + 1)];
        const im = matrix[2 * i * (n + 1) + 1];
        const phase = phaseNear(re, im, near[i]);
        diagonal += re * re + im * im;
        second[i] += weight * (1 - re * re - im * im + phase * phase);
        phaseSums[b][i] += weight * phase;
        omegaD += weight * phase * phase;
      }
      omegaI += weight * (n - all);
      omegaOD += weight * (all - diagonal);
    }
    for (let i = 0; i < n; i++) centres[i] = add3(centres[i], scale3(vector, -phaseSums[b][i]));
  }
  const spreads = centres.map((centre, i) => second[i] - dot3(centre, centre));
  omegaD -= centres.reduce((sum, centre) => sum + dot3(centre, centre), 0);
  return { centres, spreads, omegaI, omegaD, omegaOD, omegaTotal: omegaI + omegaD + omegaOD };
}

/** The total that `use_ss_functional` minimises, in which M_nn is averaged over k first (Stengel and Spaldin, PRB 73, 075121). */
export function stengelSpaldinSpread({ numKpoints, numBands: n, data }: MmnFile, stencil: BVectors): number {
  let total = 0;
  stencil.weights.forEach((weight, b) => {
    for (let i = 0; i < n; i++) {
      let [re, im] = [0, 0];
      for (let k = 0; k < numKpoints; k++) {
        const at = 2 * (pairIndex(stencil, k, b) * n * n + i * (n + 1));
        re += data[at];
        im += data[at + 1];
      }
      total += weight * (1 - (re * re + im * im) / numKpoints ** 2);
    }
  });
  return total;
}
