import type { BlockGf } from '../gf/block-gf.js';
import { Gf } from '../gf/gf.js';
import { MeshImFreq, type MeshReFreq } from '../gf/mesh.js';
import { cAbs, cAdd, cDiv, cMul, cSub, type Complex } from '../linalg/complex.js';
import { Matrix } from '../linalg/matrix.js';
import { svd } from '../linalg/svd.js';
import { ArgumentError, NumericalError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkFinite, checkInteger, checkOptions } from '../support/options.js';
import { assemble, blocksOf, thinned, type OnRealAxis } from './elements.js';

export interface PadeOptions {
  mesh: MeshReFreq;
  /** Evaluates at ω + i·broadening, in eV. Default 0. */
  broadening?: number;
  /** The noise of the data. The approximant stops growing when it fits within it. Default: rounding. */
  error?: number | Gf | BlockGf;
  /** The most poles. Default 30. */
  maxOrder?: number;
}

interface Sample {
  z: Complex;
  value: Complex;
  tolerance: number;
}

/**
 * The rational function through as few of the samples as it takes to fit the others, in barycentric form, chosen
 * greedily (Nakatsukasa, Sète and Trefethen, SIAM J. Sci. Comput. 40, A1494). Unlike a continued fraction through
 * all points, it is stable in double precision. `misfit` is the worst residual, in tolerances.
 */
function approximant(samples: readonly Sample[], maxOrder: number): { at(z: Complex): Complex; misfit: number } {
  const support: Sample[] = [];
  let weights: Complex[] = [];
  const at = (z: Complex): Complex => {
    let [numerator, denominator] = [
      { re: 0, im: 0 },
      { re: 0, im: 0 },
    ];
    for (const [j, point] of support.entries()) {
      if (cAbs(cSub(z, point.z)) === 0) return point.value;
      const term = cDiv(weights[j], cSub(z, point.z));
      [numerator, denominator] = [cAdd(numerator, cMul(term, point.value)), cAdd(denominator, term)];
    }
    return support.length > 0 ? cDiv(numerator, denominator) : numerator;
  };
  for (let rest = [...samples]; ;) {
    const misfits = rest.map(({ z, value, tolerance }) => cAbs(cSub(at(z), value)) / tolerance);
    const misfit = Math.max(...misfits);
    if (!(misfit > 1) || support.length > maxOrder || support.length + 2 > rest.length) return { at, misfit };
    support.push(rest[misfits.indexOf(misfit)]);
    rest = rest.filter((sample) => !support.includes(sample));
    const loewner = Matrix.build(rest.length, support.length, (i, j) =>
      cDiv(
        cSub(rest[i].value, support[j].value),
        cMul(cSub(rest[i].z, support[j].z), { re: rest[i].tolerance, im: 0 }),
      ),
    );
    const { v } = svd(loewner);
    weights = support.map((_, j) => v.get(j, v.cols - 1));
  }
}

/** Noise in the complex plane stays within this many of its standard deviations. */
const DEVIATIONS = 4;
const ROUNDING = 1e-13;

/**
 * Continues G or Σ from Matsubara frequencies to the real axis, element by element, with multipoint Padé approximants.
 * It is sharp for data without noise. With noise only the features near ω = 0 can be trusted; use `maxEnt`.
 */
export function pade<G extends Gf | BlockGf>(g: G, options: PadeOptions): OnRealAxis<G> {
  checkOptions('pade', options, ['mesh', 'broadening', 'error', 'maxOrder']);
  const blocks = blocksOf('pade', g, options.mesh, options.error);
  const { mesh } = g;
  if (!(mesh instanceof MeshImFreq) || mesh.nIw < 4)
    throw new ArgumentError(`pade needs a MeshImFreq of at least 4 frequencies, found ${mesh}`);
  const broadening = checkFinite('broadening', options.broadening ?? 0);
  if (broadening < 0) throw new ArgumentError(`broadening must not be negative, found ${broadening}`);
  const maxOrder = checkInteger('maxOrder', options.maxOrder ?? 30, 1, 100);
  const points = thinned(mesh.nIw, 100, 60).map((n) => mesh.nIw + n);
  const floor = ROUNDING * g.maxAbs() + Number.MIN_VALUE;
  let worst = 0;
  const continued = blocks.map(({ g: block, error }) => {
    const elements = Array.from({ length: block.rows ** 2 }, (_, element) => {
      const [row, col] = [Math.floor(element / block.rows), element % block.rows];
      const samples = points.map((point) => ({
        z: { re: 0, im: mesh.values[point] },
        value: block.get(point, row, col),
        tolerance: floor + (error ? (DEVIATIONS * cAbs(error.get(point, row, col))) / Math.SQRT2 : 0),
      }));
      const { at, misfit } = approximant(samples, maxOrder);
      worst = Math.max(worst, error ? misfit : misfit / 1e4);
      return at;
    });
    return Gf.fromFunction(options.mesh, ({ re }) =>
      Matrix.build(block.rows, block.rows, (row, col) => elements[row * block.rows + col]({ re, im: broadening })),
    );
  });
  if (!continued.every(({ data }) => data.every(Number.isFinite)))
    throw new NumericalError('pade: a pole lies on a point of the real mesh. Give a broadening.');
  if (worst > 1) {
    const cause =
      options.error === undefined ? ', which seem to be noisy. Give their error' : ' within their error. Raise it';
    warn(`pade: ${maxOrder} poles do not fit the data${cause}, or use maxEnt.`);
  }
  return assemble('pade', g, continued);
}
