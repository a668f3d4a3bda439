import { BlockGf } from '../gf/block-gf.js';
import { Matrix, squareSize } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { elementSizes, pointCount, type Series } from './series.js';
import type { BlockMatrices } from './types.js';

/** Below this share of the squared norm, off-diagonal elements are rounding. */
const ROUNDING = 1e-24;

export function offDiagonalShare(blocks: readonly Series[]): number {
  let [off, spread, total] = [0, 0, 0];
  for (const series of blocks) {
    elementSizes(series).weight.forEach((weight, e) => {
      total += weight;
      if (e % (series.rows + 1)) off += weight;
    });
  }
  for (let point = 0; point < pointCount(blocks[0]); point++) {
    for (const part of [0, 1]) {
      const diagonal = blocks.flatMap(({ rows, data }) =>
        Array.from({ length: rows }, (_, i) => data[2 * (point * rows * rows + i * (rows + 1)) + part]),
      );
      const mean = diagonal.reduce((a, b) => a + b) / diagonal.length;
      spread += (blocks[0].measure?.[point] ?? 1) * diagonal.reduce((sum, value) => sum + (value - mean) ** 2, 0);
    }
  }
  return off <= ROUNDING * total ? 0 : off / (off + spread);
}

/**
 * Σ_(i≠j) |M_ij|² / Σ_ij |M_ij − δ_ij tr M / n|², from 0 to 1, with both sums over all blocks and mesh points.
 * The denominator leaves out the multiple of the identity, so μ plays no part, and no rotation changes it.
 */
export function offDiagonalWeight(value: Matrix | BlockMatrices | BlockGf): number {
  if (value instanceof BlockGf) return offDiagonalShare(Object.values(value.blocks));
  const matrices = value instanceof Matrix ? [value] : Object.values(value);
  if (matrices.length === 0) throw new ArgumentError('offDiagonalWeight needs at least one block');
  for (const matrix of matrices) squareSize('offDiagonalWeight', matrix);
  return offDiagonalShare(matrices);
}
