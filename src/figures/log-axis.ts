import type { Layout } from './core.js';
import { tickLabel } from './svg/axis.js';
import { extent } from './svg/spec.js';

/** A logarithmic axis for `values`: ticks at 1, 2 and 5 over a few decades, at powers of ten over many. */
export function logAxis(values: ArrayLike<number>): Layout {
  const [low, high] = extent(Array.from(values, Math.log10));
  // Within a decade, Plotly's own ticks are even and written in full.
  if (!(high - low > 0.8)) return { type: 'log' };
  if (high - low > 2.5) return { type: 'log', dtick: Math.ceil((high - low) / 8) };
  const tickvals = [-1, 0, 1, 2, 3].flatMap((i) => [1, 2, 5].map((digit) => Number(`${digit}e${Math.floor(low) + i}`)));
  return { type: 'log', tickvals, ticktext: tickvals.map((at) => tickLabel(at, 10 ** (low < 0 ? low : high))) };
}
