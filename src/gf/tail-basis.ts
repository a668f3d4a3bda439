/**
 * The linear algebra of a tail fit, which depends on the frequencies but not on the data. Frequencies x and energies e
 * are in units of the highest fitted frequency.
 *
 * Poles come in pairs ±e, which splits the fit into two real problems:
 *   even, [G(ix) + G(−ix)]/2  = m₀ − Σ (R₊ − R₋) e/(x² + e²), which holds the moments m₂, m₄, …
 *   odd,  [G(ix) − G(−ix)]/2i =    − Σ (R₊ + R₋) x/(x² + e²), which holds m₁, m₃, …
 */
import { Matrix, product } from '../linalg/matrix.js';
import { svd } from '../linalg/svd.js';

export type Parity = 'even' | 'odd';

/** What is taken as given: the first `moments` of m₁, m₂, …; and whether m₀ is left to the fit. */
export interface TailConditions {
  moments: number;
  freeConstant: boolean;
}

export interface HalfBasis {
  /** [frequency][pole] */
  kernel: Matrix;
  /** The orders of the given moments, and the map from those moments to the shortest residues that have them. */
  orders: number[];
  fromMoments: Matrix;
  /** The projector on residues that leave the given moments alone. */
  free: Matrix;
  /** Whether the mean over frequencies is taken out, for a free m₀. */
  centred: boolean;
  /** The singular value decomposition of kernel·free. */
  u: Matrix;
  s: Float64Array;
  v: Matrix;
}

export interface TailBasis {
  /** The positive pole energies. */
  energies: Float64Array;
  even: HalfBasis;
  odd: HalfBasis;
}

/** The spacing of poles in asinh(e/x_min), fine enough to represent any spectrum to rounding. */
const POLE_SPACING = 0.2;

export function columnMeans(a: Matrix): Matrix {
  return Matrix.build(1, a.rows, () => 1 / a.rows).mul(a);
}

export function centred(a: Matrix): Matrix {
  return a.sub(Matrix.build(a.rows, 1, () => 1).mul(columnMeans(a)));
}

function halfBasis(xs: number[], energies: Float64Array, parity: Parity, given: TailConditions): HalfBasis {
  const count = energies.length;
  const kernel = Matrix.build(xs.length, count, (i, l) => {
    return -(parity === 'even' ? energies[l] : xs[i]) / (xs[i] ** 2 + energies[l] ** 2);
  });
  const orders = Array.from({ length: given.moments }, (_, k) => k + 1).filter(
    (k) => (k % 2 === 0) === (parity === 'even'),
  );
  let free = Matrix.identity(count);
  let fromMoments = new Matrix(count, 0);
  if (orders.length > 0) {
    const { u, s, v } = svd(Matrix.build(orders.length, count, (k, l) => energies[l] ** (orders[k] - 1)));
    fromMoments = product(v.mul(Matrix.diagonal(s.map((value) => 1 / value))), 'N', u, 'H');
    free = free.sub(product(v, 'N', v, 'H'));
  }
  const centre = parity === 'even' && given.freeConstant;
  const design = kernel.mul(free);
  return { kernel, orders, fromMoments, free, centred: centre, ...svd(centre ? centred(design) : design) };
}

const MAX_CACHED = 400;
const cache = new Map<string, TailBasis>();

/** The basis for a spectrum within ±`width`. */
export function tailBasis(xs: number[], width: number, given: TailConditions): TailBasis {
  const key = `${width} ${given.moments} ${given.freeConstant} ${xs.join()}`;
  let basis = cache.get(key);
  if (!basis) {
    const reach = Math.asinh(width / xs[0]);
    const count = 5 + Math.ceil(reach / POLE_SPACING);
    const node = (l: number): number => Math.sin((Math.PI * (l + 0.5)) / (2 * count));
    const energies = new Float64Array(count).map((_, l) => xs[0] * Math.sinh(reach * node(l)));
    basis = { energies, even: halfBasis(xs, energies, 'even', given), odd: halfBasis(xs, energies, 'odd', given) };
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(key, basis);
  }
  return basis;
}
