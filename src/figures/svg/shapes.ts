/** SVG for lines and marks, in pixels. */
import { NEUTRAL, type Layout } from '../core.js';
import { type Box, numberOr } from './spec.js';
import { escapeXml, px } from './text.js';

export type Point = readonly [number, number];

const DASHES: Record<string, string> = { dash: '7 5', dot: '2 4', dashdot: '8 4 2 4', longdash: '13 6' };

/** How far in pixels a simplified line may stray. */
const STRAY = 0.15;

/** Douglas and Peucker's simplification, which keeps a stored picture small. */
function simplify(points: Point[]): Point[] {
  const keep = new Set([0, points.length - 1]);
  const spans = [[0, points.length - 1]];
  for (let span = spans.pop(); span; span = spans.pop()) {
    const [[x0, y0], [x1, y1]] = span.map((i) => points[i]);
    const [dx, dy] = [x1 - x0, y1 - y0];
    let [farthest, distance] = [-1, STRAY * STRAY];
    for (let i = span[0] + 1; i < span[1]; i++) {
      const [x, y] = [points[i][0] - x0, points[i][1] - y0];
      const t = Math.min(1, Math.max(0, (x * dx + y * dy) / (dx * dx + dy * dy) || 0));
      const squared = (x - t * dx) ** 2 + (y - t * dy) ** 2;
      if (squared > distance) [farthest, distance] = [i, squared];
    }
    if (farthest < 0) continue;
    keep.add(farthest);
    spans.push([span[0], farthest], [farthest, span[1]]);
  }
  return points.filter((_, i) => keep.has(i));
}

/** The stretches of a line between its gaps. */
export function stretches(points: readonly Point[]): Point[][] {
  const runs: Point[][] = [[]];
  for (const point of points) {
    if (Number.isFinite(point[0] + point[1])) runs[runs.length - 1].push(point);
    else runs.push([]);
  }
  return runs.filter((run) => run.length > 1);
}

/** The corners of a line whose `shape` is one of Plotly's steps, such as 'hv': across, then up. */
export function stepped(points: Point[], shape: unknown): Point[] {
  if (!['hv', 'vh', 'hvh', 'vhv'].includes(String(shape))) return points;
  return points.flatMap(([x, y], i): Point[] => {
    const [u, v] = points[i - 1] ?? [NaN, NaN];
    if (!Number.isFinite(u + v + x + y)) return [[x, y]];
    const [xm, ym] = [(u + x) / 2, (v + y) / 2];
    const [xs, ys] = {
      hv: [[x], [v]],
      vh: [[u], [y]],
      hvh: [
        [xm, xm],
        [v, y],
      ],
      vhv: [
        [u, x],
        [ym, ym],
      ],
    }[shape as 'hv'];
    return [...xs.map((at, n): Point => [at, ys[n]]), [x, y]];
  });
}

export function pathData(points: readonly Point[]): string {
  const text = ([x, y]: Point): string => `${px(x)} ${px(y)}`;
  return stretches(points)
    .map((run) => `M${simplify(run).map(text).join(' ')}`)
    .join('');
}

export function paint(name: 'fill' | 'stroke', colour: unknown): string {
  return `${name}="${escapeXml(String(colour))}"`;
}

/** A line with Plotly's `color`, `width` and `dash`. */
export function svgLine(points: readonly Point[], style: Layout): string {
  const [data, width] = [pathData(points), numberOr(style.width, 2)];
  if (!data || width === 0) return '';
  const name = String(style.dash);
  const lengths = Object.hasOwn(DASHES, name) ? DASHES[name] : name.match(/\d+(\.\d+)?/g)?.join(' ');
  const dash = lengths ? ` stroke-dasharray="${lengths}"` : '';
  return `<path d="${data}" fill="none" ${paint('stroke', style.color ?? NEUTRAL)} stroke-width="${width}"${dash}/>`;
}

export function svgRect({ left, right, top, bottom }: Box, attributes: string): string {
  const size = `width="${px(Math.abs(right - left))}" height="${px(Math.abs(bottom - top))}"`;
  return `<rect x="${px(Math.min(left, right))}" y="${px(Math.min(top, bottom))}" ${size} ${attributes}/>`;
}

/** Round marks of one colour and diameter: filled ones as a single path of zero-length strokes. */
export function svgMarks(points: readonly Point[], colour: unknown, size: number, open = false): string {
  if (open) {
    const rings = points.map(([x, y]) => `<circle cx="${px(x)}" cy="${px(y)}" r="${px(size / 2)}"/>`);
    return `<g fill="none" ${paint('stroke', colour)}>${rings.join('')}</g>`;
  }
  const dots = new Set(points.map(([x, y]) => `M${px(x)} ${px(y)}h0`));
  return `<path d="${[...dots].join('')}" ${paint('stroke', colour)} stroke-width="${size}" stroke-linecap="round"/>`;
}
