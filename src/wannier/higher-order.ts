/** Finite differences of order n: weights with Σ_b w_b b_α b_β = δ_αβ whose higher even moments vanish up to degree 2n. */
import { Matrix } from '../linalg/matrix.js';
import { norm3, scale3 } from '../linalg/real3.js';
import { leastSquares } from '../linalg/svd.js';
import { range } from '../support/counting.js';
import { type BVector, groupByLength } from './shells.js';

/** The highest `higher_order_n`. */
export const MAX_ORDER = 12;

/** The weight of m·b as a share of the first-order weight of b, when the multiples run from 1 to `order`. */
export function multipleShare(m: number, order: number): number {
  return range(order).reduce((share, i) => (i + 1 === m ? share : share / (1 - (m / (i + 1)) ** 2)), 1 / m ** 2);
}

/** If the set is some vectors with their multiples up to `order`: those, and for each of the set its vector and factor. */
export function splitMultiples(
  vectors: BVector[],
  order: number,
): { base: BVector[]; origins: { index: number; m: number }[] } | undefined {
  const left = new Map(vectors.map((b, at) => [b.steps.join(), at]));
  const base: BVector[] = [];
  const origins: { index: number; m: number }[] = [];
  for (const b of [...vectors].sort((p, q) => norm3(p.vector) - norm3(q.vector))) {
    if (!left.has(b.steps.join())) continue;
    for (let m = 1; m <= order; m++) {
      const key = scale3(b.steps, m).join();
      const at = left.get(key);
      if (at === undefined) return undefined;
      origins[at] = { index: base.length, m };
      left.delete(key);
    }
    base.push(b);
  }
  return { base, origins };
}

/** For any set, as that of `higher_order_nearest_shells`: the weight of each vector, alike within a shell. */
export function higherOrderWeights(vectors: BVector[], order: number, tolerance: number): number[] | undefined {
  const shells = groupByLength(vectors, tolerance);
  const unit = norm3(shells[shells.length - 1][0].vector);
  const powers = range(order).flatMap((half) => {
    const degree = 2 * half + 2;
    return range(degree + 1).flatMap((x) => range(degree - x + 1).map((y) => [x, y, degree - x - y]));
  });
  const moments = Matrix.build(powers.length, shells.length, (row, s) =>
    shells[s].reduce(
      (sum, { vector }) => sum + vector.reduce((term, x, axis) => term * (x / unit) ** powers[row][axis], 1),
      0,
    ),
  );
  const target = Matrix.build(powers.length, 1, (row) => Number(row < 6 && powers[row].includes(2)));
  const weights = leastSquares(moments, target, 1e-12);
  if (moments.mul(weights).sub(target).maxAbs() > tolerance) return undefined;
  return vectors.map((b) => weights.data[2 * shells.findIndex((shell) => shell.includes(b))] / unit ** 2);
}
