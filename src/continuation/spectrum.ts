/** One scalar function f(z) = constant + ∫ A(x)/(z − x) dx with A ≥ 0, from its values on the imaginary axis. */
import type { Gf } from '../gf/gf.js';
import { MeshImFreq, type MeshImTime } from '../gf/mesh.js';
import type { Complex } from '../linalg/complex.js';
import { nonNegativeLeastSquares } from '../linalg/nnls.js';
import { dot, projectOut } from '../linalg/real-vector.js';
import { thinned } from './elements.js';
import { chiSquared, lowerAlpha, reduce, type ReducedProblem } from './entropy.js';

export type ImaginaryGf = Gf<MeshImFreq | MeshImTime>;

export interface SpectrumSettings {
  /** Rising frequencies, in eV. A is linear between them. */
  grid: Float64Array;
  /** Fits the constant and the total weight. Otherwise they are 0 and, if the data allow it, 1. */
  selfEnergy: boolean;
  alpha: number | undefined;
  model: ((omega: number) => number) | undefined;
}

export interface Spectrum {
  constant: number;
  /** A on the grid. */
  density: Float64Array;
  alpha: number;
  /** Per datum, of this spectrum and of the best that any spectrum can do. */
  chiSquared: number;
  bestChiSquared: number;
}

interface Datum {
  value: number;
  error: number;
  kernel(x: number): number;
  /** 1 if the constant adds to it. */
  constant: number;
}

/** Errors are at least this share of the largest value, which keeps the problem within double precision. */
export const SMALLEST_ERROR = 1e-6;

function dataOf(g: ImaginaryGf, error: ImaginaryGf | undefined): Datum[] {
  const { mesh } = g;
  const floor = SMALLEST_ERROR * g.maxAbs() + 1e-12;
  const datum = (at: number, kernel: Datum['kernel'], constant = 0): Datum => ({
    value: g.data[at],
    error: Math.hypot(error?.data[at] ?? 0, floor),
    kernel,
    constant,
  });
  if (mesh instanceof MeshImFreq) {
    return thinned(mesh.nIw, 100, 40).flatMap((n) => {
      const [at, omega] = [2 * (mesh.nIw + n), mesh.values[mesh.nIw + n]];
      return [
        datum(at, (x) => -x / (x * x + omega * omega), 1),
        datum(at + 1, (x) => -omega / (x * x + omega * omega)),
      ];
    });
  }
  return Array.from(mesh.values, (tau, point) =>
    datum(
      2 * point,
      (x) => -Math.exp(x > 0 ? -tau * x : (mesh.beta - tau) * x) / (1 + Math.exp(-mesh.beta * Math.abs(x))),
    ),
  );
}

/** A Gaussian with the mean of `weights` and twice their variance, on a faint flat floor. */
function broadModel(grid: Float64Array, weights: Float64Array): (omega: number) => number {
  const total = weights.reduce((a, b) => a + b);
  const mean = weights.reduce((sum, w, j) => sum + w * grid[j], 0) / total;
  const variance = 2 * (weights.reduce((sum, w, j) => sum + w * (grid[j] - mean) ** 2, 0) / total) + 0.01;
  return (omega) => Math.exp(-((omega - mean) ** 2) / (2 * variance)) + 1e-4;
}

interface Posed {
  problem: ReducedProblem;
  /** The weights on the grid with the least χ², and that χ². */
  sharpest: Float64Array;
  best: number;
}

const inErrors = (data: readonly Datum[], pick: (datum: Datum) => number): Float64Array =>
  Float64Array.from(data, (datum) => pick(datum) / datum.error);

/** A constant is fitted by leaving its direction out of the data. */
function pose(data: readonly Datum[], grid: Float64Array, direction?: Float64Array): Posed {
  const columns = Array.from(grid, (x) => inErrors(data, ({ kernel }) => kernel(x)));
  const values = inErrors(data, ({ value }) => value);
  if (direction) for (const vector of [...columns, values]) projectOut(vector, direction);
  const problem = reduce(columns, values);
  const sharpest = nonNegativeLeastSquares(problem.columns, problem.data);
  return { problem, sharpest, best: chiSquared(problem, sharpest) };
}

/** The weight of G is not 1 if the data differ from that by this many standard deviations. */
const NOT_NORMALISED = 5;

/** With the total weight held at 1, unless the data rule that out, as for a trace or orbitals that are not normalised. */
function poseGreen(data: readonly Datum[], grid: Float64Array): Posed {
  const error = data.reduce((least, datum) => Math.min(least, datum.error), Infinity);
  const held = pose([...data, { value: 1, error, kernel: () => 1, constant: 0 }], grid);
  if (held.best < data.length) return held;
  const free = pose(data, grid);
  return held.best - free.best > NOT_NORMALISED ** 2 * Math.max(1, free.best / data.length) ? free : held;
}

/**
 * α is the largest at which χ² is within two standard deviations of the least that any spectrum reaches, or of the
 * number of data if that is more. Errors that are all too small therefore do not lead to overfitting.
 */
export function fitSpectrum(g: ImaginaryGf, error: ImaginaryGf | undefined, settings: SpectrumSettings): Spectrum {
  const { grid, selfEnergy } = settings;
  const data = dataOf(g, error);
  const flat = inErrors(data, ({ constant }) => constant);
  const flatLength = Math.sqrt(dot(flat, flat));
  const unit = flat.map((value) => value / flatLength);
  const { problem, sharpest, best } = selfEnergy ? pose(data, grid, unit) : poseGreen(data, grid);
  const target = Math.max(best, 0.8 * problem.count) * (1 + 2 * Math.sqrt(2 / problem.count));
  const widths = grid.map((_, j) => (grid[Math.min(j + 1, grid.length - 1)] - grid[Math.max(j - 1, 0)]) / 2);
  const none = new Float64Array(grid.length);
  let fit = { weights: none as Float64Array, alpha: Infinity, chiSquared: chiSquared(problem, none) };
  if (fit.chiSquared > target) {
    const shape = settings.model ?? broadModel(grid, sharpest);
    const model = grid.map((x, j) => shape(x) * widths[j]);
    const scale = sharpest.reduce((a, b) => a + b) / model.reduce((a, b) => a + b);
    fit = lowerAlpha(
      problem,
      model.map((m) => m * scale),
      settings.alpha ? 0 : target,
      settings.alpha ?? 1e-4,
    );
  }
  const unexplained = ({ value, kernel }: Datum): number =>
    fit.weights.reduce((rest, w, j) => rest - w * kernel(grid[j]), value);
  return {
    constant: selfEnergy ? dot(inErrors(data, unexplained), unit) / flatLength : 0,
    density: fit.weights.map((w, j) => w / widths[j]),
    alpha: fit.alpha,
    chiSquared: fit.chiSquared / problem.count,
    bestChiSquared: best / problem.count,
  };
}

/** f(ω + i0): the Kramers–Kronig integral of the piecewise linear A, taken exactly. A is zero at both ends. */
export function onRealAxis(grid: Float64Array, { constant, density }: Spectrum, omega: number): Complex {
  const last = grid.length - 1;
  const height = (j: number): number => (j > 0 && j < last ? density[j] : 0);
  const slope = (j: number): number => (j >= 0 && j < last ? (height(j + 1) - height(j)) / (grid[j + 1] - grid[j]) : 0);
  const value = { re: constant, im: 0 };
  for (let j = 0; j <= last; j++) {
    const distance = omega - grid[j];
    if (distance !== 0) value.re += (slope(j) - slope(j - 1)) * distance * Math.log(Math.abs(distance));
    if (j < last && distance >= 0 && omega < grid[j + 1]) value.im = -Math.PI * (height(j) + slope(j) * distance);
  }
  return value;
}
