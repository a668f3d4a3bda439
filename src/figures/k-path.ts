/** What figures along a k-path share. */
import { checkRange } from '../support/options.js';
import type { KPath } from '../systems/k-path.js';
import { axis, curve, type CurveStyle, escapeLabel, type Layout, type Trace } from './core.js';

/**
 * The label of a k-point, or of the two at a jump ('X|G'), with Γ for the ways that files spell it. Some lattices have
 * a point G of their own, so that letter stays where `k` is known and is not Γ.
 */
export function pointLabel(label: string, k: readonly number[] = []): string {
  const atGamma = k.every((value) => Math.abs(value - Math.round(value)) < 1e-6);
  const spellings = /(?<=^|\|)(\$?\\?gamma\$?|gm?)(?=$|\|)/gi;
  return escapeLabel(
    label.replace(spellings, (name) => (name === label && name.length === 1 && !atGamma ? name : 'Γ')),
  );
}

/** A tick and a grid line at each corner. The two sides of a jump share one, as in 'K|U'. With no labels, the length. */
export function kPathAxis({ ticks, distances, kpoints }: KPath): Layout {
  const range = [distances[0], distances.at(-1)];
  if (ticks.length === 0) return axis('Distance along the path (Å<sup>−1</sup>)', { range });
  const tickvals = [...new Set(ticks.map(({ distance }) => distance))];
  const ticktext = tickvals.map((at) => {
    const here = ticks.filter(({ distance }) => distance === at);
    return [...new Set(here.map(({ label, index }) => pointLabel(label, kpoints[index])))].join('|');
  });
  return { tickvals, ticktext, showgrid: true, range };
}

export function energyAxis(range?: readonly [number, number]): Layout {
  return axis('<i>E</i> (eV)', range && { range: checkRange('energyRange', range) });
}

/** All columns of values[k][band] as one trace, with no line across a jump. */
export function pathCurves({ distances }: KPath, values: readonly (readonly number[])[], style: CurveStyle): Trace {
  const [x, y]: number[][] = [[], []];
  for (let band = 0; band < values[0].length; band++) {
    distances.forEach((distance, k) => {
      if (x.length > 0 && (k === 0 || distance === distances[k - 1])) [x, y].forEach((list) => list.push(NaN));
      x.push(distance);
      y.push(values[k][band]);
    });
  }
  return curve(x, y, style);
}

/** A marker for each band at each point; `marker` may hold lists in the order of values.flat(). */
export function pathMarkers(
  { distances }: KPath,
  values: readonly (readonly number[])[],
  marker: Layout,
  name?: string,
): Trace {
  const x = values.flatMap((bands, k) => bands.map(() => distances[k]));
  return { ...curve(x, values.flat(), { mode: 'markers', name }), marker: { line: { width: 0 }, ...marker } };
}
