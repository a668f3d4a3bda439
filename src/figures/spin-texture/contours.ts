import { dot3, norm3 } from '../../linalg/real3.js';
import { checkOptions, checkPositive } from '../../support/options.js';
import type { EnergyContours } from '../../systems/geometry/contours.js';
import { checkResult } from '../checks.js';
import { axis, colour, curve, type Figure, NEUTRAL, type Trace } from '../core.js';
import { INK } from '../theme.js';
import {
  COLOUR_BAR,
  componentLabel,
  hoverTemplate,
  ShadedLines,
  shortNumber,
  shortVector,
  spinColour,
  spinColourAxis,
} from './shading.js';

export interface ContoursFigureOptions {
  /** The length of the arrow for a spin of 1 in the plane, as a fraction of the window; 0.08 unless given. */
  arrowLength?: number;
}

/** In fractions of the window. */
const ARROW_GAP = 0.095;
const MOST_ARROWS = 110;
/** A spin with less than this in the plane gets no arrow. */
const SHORTEST_ARROW = 0.03;

export interface Arrow {
  x: number;
  y: number;
  /** The spin along the window's axes. */
  u: number;
  v: number;
}

/** Arrows at about even distances along each contour, on points where the band is not degenerate. */
export function spinArrows({ contours, window }: EnergyContours): Arrow[] {
  const arcs = contours.map(({ x, y }) => {
    let sum = 0;
    return x.map((_, i) => (sum += i > 0 ? Math.hypot(x[i] - x[i - 1], y[i] - y[i - 1]) : 0));
  });
  const total = arcs.reduce((sum, arc) => sum + arc[arc.length - 1], 0);
  const gap = Math.max(ARROW_GAP * window.size, total / MOST_ARROWS);
  return contours.flatMap(({ x, y, spin, degenerate }, index) => {
    const arc = arcs[index];
    const length = arc[arc.length - 1];
    const count = Math.max(Math.min(8, Math.ceil((2 * length) / gap)), Math.round(length / gap));
    const nearest = (n: number): number => {
      const miss = arc.map((along) => Math.abs(along - ((n + 0.5) * length) / count));
      return miss.indexOf(Math.min(...miss));
    };
    return [...new Set(Array.from({ length: count }, (_, n) => nearest(n)))].flatMap((i) => {
      if (!spin || degenerate[i]) return [];
      const [u, v] = window.axes.map((direction) => dot3(spin[i], direction));
      return Math.hypot(u, v) < SHORTEST_ARROW ? [] : [{ x: x[i], y: y[i], u, v }];
    });
  });
}

/** Each arrow as a filled outline, with its tail on the contour. `scale` is the length for a spin of 1. */
function arrowTrace(arrows: Arrow[], scale: number, size: number): Trace {
  const corners = arrows.flatMap(({ x, y, u, v }) => {
    const spin = Math.hypot(u, v);
    const length = scale * spin;
    const head = Math.min(0.02 * size, 0.6 * length);
    const [shaft, barb, neck] = [0.0014 * size, 0.36 * head, length - head];
    const along = [0, neck, neck, length, neck, neck, 0, 0, NaN];
    const across = [shaft, shaft, barb, 0, -barb, -shaft, -shaft, shaft, NaN];
    return along.map((a, i) => [x + (a * u - across[i] * v) / spin, y + (a * v + across[i] * u) / spin]);
  });
  const [x, y] = [0, 1].map((i) => corners.map((corner) => corner[i]));
  const line = { width: 0.4, color: INK.light.text, simplify: false };
  return {
    type: 'scatter',
    mode: 'lines',
    x,
    y,
    fill: 'toself',
    fillcolor: line.color,
    line,
    hoverinfo: 'skip',
    showlegend: false,
  };
}

/**
 * Contours with arrows for the spin in the plane and colour for the spin along its normal. Degenerate stretches are
 * dotted and get no arrows. With no spin, the colour tells the band.
 */
export function contoursFigure(result: EnergyContours, options: ContoursFigureOptions = {}): Figure {
  checkOptions('contoursFigure', options, ['arrowLength']);
  const { energy, window, contours } = checkResult('contoursFigure', result, 'energyContours', ['contours', 'window']);
  const { size, normal, origin, axes, outline } = window;
  const withSpin = contours.some(({ spin }) => spin);
  const [single, shared] = [new ShadedLines(), new ShadedLines()];
  const dotted = new Set<string>();
  for (const [index, { band, x, y, kpoints, spin, degenerate }] of contours.entries()) {
    const points = kpoints.map((k, i) => ({
      x: x[i],
      y: y[i],
      details: [band, energy, ...k, ...(spin?.[i] ?? []), index],
    }));
    // Two degenerate bands have one line, and dots drawn twice would fill each other's gaps.
    const place = (i: number): string =>
      [x[i - 1] + x[i], y[i - 1] + y[i]].map((sum) => Math.round((200 * sum) / size)).join();
    for (let i = 1; i < points.length; i++) {
      const shade = spin ? spinColour((dot3(spin[i - 1], normal) + dot3(spin[i], normal)) / 2) : colour(band);
      if (!(spin && degenerate[i - 1] && degenerate[i])) single.add(points[i - 1], points[i], shade);
      else if (!dotted.has(`${band - 1} ${place(i)}`)) shared.add(points[i - 1], points[i], shade);
      if (degenerate[i]) dotted.add(`${band} ${place(i)}`);
    }
  }
  const hovertemplate = hoverTemplate(withSpin);
  const degenerateLines = shared.traces({ width: 3, dash: '3px,3px' }, () => ({
    hovertemplate: hovertemplate.replace('<extra>', '<br>Degenerate: <i>S</i> is the mean over the level<extra>'),
  }));
  const ring = [...outline, ...outline.slice(0, 1)];
  const zone = curve(
    ring.map(([x]) => x),
    ring.map(([, y]) => y),
    { colour: NEUTRAL, width: 1 },
  );
  const scale = size * checkPositive('arrowLength', options.arrowLength ?? 0.08);
  const arrows = arrowTrace(spinArrows(result), scale, size);

  const atGamma = norm3(origin) < 1e-9;
  const [xaxis, yaxis] = axes.map((direction) => {
    const label = componentLabel('k', direction);
    const title = `${atGamma ? label : label.replace('<', 'Δ<')} (Å<sup>−1</sup>)`;
    return axis(title, { range: [-size / 2, size / 2], constrain: 'domain' });
  });
  const note = (text: string, y: number): object => ({
    text,
    xref: 'x domain',
    yref: 'y domain',
    x: 0.5,
    y,
    showarrow: false,
    font: { size: 12, color: NEUTRAL },
  });
  return {
    data: [
      { ...zone, hoverinfo: 'skip' },
      ...degenerateLines,
      ...single.traces({ width: withSpin ? 3.5 : 2.5 }, () => ({ hovertemplate })),
      ...(withSpin ? [arrows, COLOUR_BAR] : []),
    ],
    layout: {
      width: 560,
      height: 500,
      title: {
        text: `<i>E</i> = ${shortNumber(energy, 4)} eV${atGamma ? '' : `, about <i>k</i> = ${shortVector(origin)}`}`,
      },
      xaxis,
      yaxis: { ...yaxis, scaleanchor: 'x' },
      annotations: [
        ...(contours.length === 0 ? [note('No band crosses this energy here', 0.5)] : []),
        ...(degenerateLines.length > 0 ? [note('Dotted: degenerate, so no arrows', 0.015)] : []),
      ],
      ...(withSpin && { coloraxis: spinColourAxis(normal) }),
    },
  };
}
