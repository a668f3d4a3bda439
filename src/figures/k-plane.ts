import type { KPlane } from '../systems/k-plane.js';

/** A sliver of a plane gets no more columns than this. */
const MOST_COLUMNS = 4000;

/** Values on a plane as a heat map's rectangular pixels. A slanted plane's rows are shifted, so they are resampled along x. */
export function planeRaster(
  { shape: [rows, cols], x, y }: KPlane,
  values: readonly number[],
): { x: number[]; y: number[]; z: number[][] } {
  const step = x[cols] - x[0];
  const slant = x[cols - 1] - x[0];
  const span = (rows - 1) * step + Math.abs(slant);
  const pitch = Math.abs(slant) < 1e-6 * step ? step : Math.max(step / 2, span / MOST_COLUMNS);
  const xs = Array.from({ length: Math.round(span / pitch) + 1 }, (_, i) => x[0] + Math.min(0, slant) + i * pitch);
  const z = Array.from({ length: cols }, (_, j) =>
    xs.map((at) => {
      const place = (at - x[j]) / step;
      const i = Math.max(0, Math.min(rows - 2, Math.floor(place)));
      return place < -1e-3 || place > rows - 1 + 1e-3
        ? NaN
        : (i + 1 - place) * values[i * cols + j] + (place - i) * values[(i + 1) * cols + j];
    }),
  );
  return { x: xs, y: y.slice(0, cols), z };
}
