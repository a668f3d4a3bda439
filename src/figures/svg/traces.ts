/** The flat traces of a static figure. Each first tells its axes what they must hold, and is drawn once they are laid out. */
import type { Layout, Trace } from '../core.js';
import type { Axis } from './axis.js';
import { colourMap, type ColourMap, hexColour } from './colours.js';
import { svgImage } from './png.js';
import { paint, pathData, type Point, stepped, stretches, svgLine, svgMarks, svgRect } from './shapes.js';
import { type Box, extent, list, numberOr, numbers, part } from './spec.js';
import { svgText } from './text.js';

export interface TraceContext {
  x: Axis;
  y: Axis;
  layout: Layout;
  /** The trace's colour if it sets none. */
  colour: string;
  /** The traces on the same axes, itself included. */
  neighbours: Trace[];
}

export interface Drawing {
  draw(box: Box): string;
  /** Its sample in the legend, centred on a point. */
  sample?(x: number, y: number): string;
  colours?: ColourMap;
}

function coordinates(trace: Trace, letter: 'x' | 'y', axis: Axis, count: number): number[] {
  const [start, step] = [numberOr(trace[`${letter}0`], 0), numberOr(trace[`d${letter}`], 1)];
  const values = trace[letter] ? list(trace[letter]) : Array.from({ length: count }, (_, i) => start + i * step);
  return values.map((value) => axis.linear(value));
}

function linearPoints(trace: Trace, { x, y }: TraceContext): Point[] {
  const count = list(trace.y ?? trace.x).length;
  const ys = coordinates(trace, 'y', y, count);
  return coordinates(trace, 'x', x, count).map((value, i) => [value, ys[i]]);
}

function marks(points: Point[], marker: Layout, colour: unknown, colours: ColourMap | undefined, box: Box): string {
  const groups = new Map<string, { colour: unknown; size: number; points: Point[] }>();
  const own = (value: unknown, i: number): unknown => (Array.isArray(value) ? value[i] : value);
  points.forEach(([x, y], i) => {
    if (!(x >= box.left - 9 && x <= box.right + 9 && y >= box.top - 9 && y <= box.bottom + 9)) return;
    let fill = own(marker.color, i) ?? colour;
    if (colours && typeof fill === 'number') {
      const step = (colours.max - colours.min) / 64;
      fill = hexColour(colours.at(Math.round(fill / step) * step));
    }
    const size = Math.round(2 * numberOr(own(marker.size, i), 6)) / 2;
    const group = groups.get(`${size} ${String(fill)}`) ?? { colour: fill, size, points: [] };
    groups.set(`${size} ${String(fill)}`, group);
    group.points.push([x, y]);
  });
  const open = String(marker.symbol).endsWith('-open');
  return [...groups.values()].map((group) => svgMarks(group.points, group.colour, group.size, open)).join('');
}

function scatter(trace: Trace, context: TraceContext): Drawing {
  const { x, y, neighbours } = context;
  const linear = linearPoints(trace, context);
  const mode = String(trace.mode ?? (linear.length < 20 ? 'lines+markers' : 'lines'));
  const marker = part(trace.marker);
  const color = part(trace.line).color ?? (typeof marker.color === 'string' ? marker.color : context.colour);
  const line = { ...part(trace.line), color };
  const errors = numbers(part(trace.error_y).array);
  const bars = errors.map((error, i) => [-error, error].map((offset) => y.linear(Number(list(trace.y)[i]) + offset)));
  x.include(
    linear.map((point) => point[0]),
    mode.includes('markers'),
  );
  y.include([...linear.map((point) => point[1]), ...bars.flat(), trace.fill === 'tozeroy' ? y.linear(0) : NaN], true);
  const shaded = list(marker.color).some((value) => typeof value === 'number');
  const colours = shaded ? colourMap(marker, context.layout, numbers(marker.color), false) : undefined;
  const toPixels = (points: Point[]): Point[] => points.map(([u, v]) => [x.pixel(u), y.pixel(v)]);

  const area = (points: Point[]): string => {
    const below = neighbours[neighbours.indexOf(trace) - 1] as Trace | undefined;
    const outlines = stretches(points).map((run): Point[] => {
      const ends = [run[run.length - 1], run[0]];
      if (trace.fill === 'toself') return run;
      if (trace.fill === 'tozerox') return [...run, ...ends.map(([, v]): Point => [x.pixel(0), v])];
      if (trace.fill !== 'tozeroy' && below) return [...run, ...toPixels(linearPoints(below, context)).reverse()];
      return [...run, ...ends.map(([u]): Point => [u, y.pixel(0)])];
    });
    const opacity = trace.fillcolor ? '' : ' fill-opacity="0.5"';
    return `<path d="${outlines.map(pathData).join('')}" ${paint('fill', trace.fillcolor ?? color)}${opacity}/>`;
  };
  const draw = (box: Box): string => {
    const points = toPixels(linear);
    const corners = stepped(points, part(trace.line).shape);
    const whiskers = bars.flatMap((ends, i) => [...ends, NaN].map((end): Point => [linear[i]?.[0], end]));
    const labels = mode.includes('text') ? list(trace.text) : [];
    return [
      trace.fill && trace.fill !== 'none' ? area(corners) : '',
      svgLine(toPixels(whiskers), { color, width: 1 }),
      mode.includes('lines') ? svgLine(corners, line) : '',
      mode.includes('markers') ? marks(points, marker, color, colours, box) : '',
      ...points.flatMap(([u, v], i) =>
        labels[i] && Number.isFinite(u + v) ? svgText(u, mode === 'text' ? v : v - 11, String(labels[i])) : [],
      ),
    ].join('');
  };
  const sample = (u: number, v: number): string =>
    (mode.includes('lines')
      ? svgLine(
          [-12, 12].map((offset) => [u + offset, v]),
          line,
        )
      : '') + (mode.includes('markers') ? svgMarks([[u, v]], color, 6, String(marker.symbol).endsWith('-open')) : '');
  return { draw, sample, colours };
}

function bar(trace: Trace, context: TraceContext): Drawing {
  const lying = trace.orientation === 'h';
  const [along, across] = lying ? [context.y, context.x] : [context.x, context.y];
  const read = (one: Trace): Point[] => linearPoints(one, context).map(([u, v]) => (lying ? [v, u] : [u, v]));
  const points = read(trace);
  const all = context.neighbours.filter(({ type }) => type === 'bar');
  const index = all.indexOf(trace);
  const mode = context.layout.barmode ?? 'group';
  const places = [...new Set(points.map(([at]) => at))].sort((a, b) => a - b);
  const gap = places.length > 1 ? extent(places.slice(1).map((at, i) => at - places[i]))[0] : 1;
  const width = numberOr(trace.width, (0.8 * gap) / (mode === 'group' ? all.length : 1));
  const shift = mode === 'group' ? (index - (all.length - 1) / 2) * width : 0;
  const under = mode === 'stack' ? all.slice(0, index).flatMap(read) : [];
  const blocks = points
    .filter(([at, value]) => Number.isFinite(at + value))
    .map(([at, value]) => {
      const base = under.reduce((sum, [where, height]) => sum + (where === at ? height : 0), 0);
      return { from: at + shift - width / 2, to: at + shift + width / 2, base, top: base + value };
    });
  along.include(
    blocks.flatMap(({ from, to }) => [from, to]),
    true,
  );
  const logarithmic = across.spec.type === 'log';
  across.include(
    blocks.flatMap(({ base, top }) => (logarithmic ? [top] : [base, top])),
    true,
  );
  const { color = context.colour } = part(trace.marker);
  const fill = (i: number): string => paint('fill', Array.isArray(color) ? color[i] : color);
  const block = ({ from, to, base, top }: (typeof blocks)[number], i: number): string => {
    const [a, b] = [along.pixel(from), along.pixel(to)];
    const [c, d] = [logarithmic ? across.pixels[0] : across.pixel(base), across.pixel(top)];
    return svgRect(
      lying ? { left: c, right: d, top: a, bottom: b } : { left: a, right: b, top: c, bottom: d },
      fill(i),
    );
  };
  return {
    draw: () => blocks.map(block).join(''),
    sample: (u, v) => svgRect({ left: u - 6, right: u + 6, top: v - 6, bottom: v + 6 }, fill(0)),
  };
}

/** The edges of `count` cells, from their centres or from the edges themselves. */
function cellEdges(given: number[], count: number): number[] {
  if (given.length > count) return given.slice(0, count + 1);
  if (given.length === 1) return [given[0] - 0.5, given[0] + 0.5];
  const last = given.length - 1;
  const inner = given.slice(1).map((centre, i) => (centre + given[i]) / 2);
  return [2 * given[0] - inner[0], ...inner, 2 * given[last] - inner[last - 1]];
}

/** A heat map with more cells than this is stored as an image. */
const MOST_RECTANGLES = 256;

function heatmap(trace: Trace, { x, y, layout }: TraceContext): Drawing {
  let z = list(trace.z).map(numbers);
  if (trace.transpose) z = (z[0] ?? []).map((_, column) => z.map((row) => row[column]));
  const columns = z[0]?.length ?? 0;
  const xs = cellEdges(coordinates(trace, 'x', x, columns), columns);
  const ys = cellEdges(coordinates(trace, 'y', y, z.length), z.length);
  x.include(xs, false);
  y.include(ys, false);
  const colours = colourMap(trace, layout, z.flat(), true);
  const draw = (box: Box): string => {
    const [us, vs] = [xs.map((edge) => x.pixel(edge)), ys.map((edge) => y.pixel(edge))];
    if (columns * z.length <= MOST_RECTANGLES) {
      const cell = (value: number, i: number, j: number): string => {
        const place = { left: us[j], right: us[j + 1], top: vs[i], bottom: vs[i + 1] };
        return Number.isFinite(value) ? svgRect(place, paint('fill', hexColour(colours.at(value)))) : '';
      };
      const cells = z.flatMap((row, i) => row.map((value, j) => cell(value, i, j)));
      return `<g shape-rendering="crispEdges">${cells.join('')}</g>`;
    }
    const cellsUnder = (edges: number[], from: number, to: number): number[] =>
      Array.from({ length: Math.ceil(to - from) }, (_, p) =>
        edges.findIndex((edge, i) => (from + p + 0.5 - edge) * (from + p + 0.5 - edges[i + 1]) <= 0),
      );
    const [across, down] = [cellsUnder(us, box.left, box.right), cellsUnder(vs, box.top, box.bottom)];
    const shade = (level: number): number[] => colours.at(colours.min + (level / 63) * (colours.max - colours.min));
    const shades = Array.from({ length: 64 }, (_, level) => [...shade(level), 255]);
    const rgba = new Uint8Array(4 * across.length * down.length);
    down.forEach((i, row) =>
      across.forEach((j, column) => {
        const level = Math.round((63 * (z[i]?.[j] - colours.min)) / (colours.max - colours.min));
        if (!Number.isNaN(level))
          rgba.set(shades[Math.min(63, Math.max(0, level))], 4 * (row * across.length + column));
      }),
    );
    return svgImage(box, across.length, down.length, rgba);
  };
  return { draw, colours };
}

/** Counts in equal bins, drawn as bars. */
function histogram(trace: Trace, context: TraceContext): Drawing {
  const lying = trace.x === undefined;
  const values = numbers(lying ? trace.y : trace.x).filter(Number.isFinite);
  const [low, high] = extent(values);
  const count = numberOr(trace.nbinsx ?? trace.nbinsy, 0) || Math.min(60, Math.ceil(Math.sqrt(values.length)));
  const width = (high - low) / count || 1;
  const norm = String(trace.histnorm);
  const share = norm === 'percent' ? 100 / values.length : norm.startsWith('probability') ? 1 / values.length : 1;
  const sizes = new Array<number>(count).fill(0);
  for (const value of values)
    sizes[Math.min(count - 1, Math.floor((value - low) / width))] += norm.endsWith('density') ? share / width : share;
  const centres = sizes.map((_, i) => low + (i + 0.5) * width);
  const [x, y] = lying ? [sizes, centres] : [centres, sizes];
  const bars = { ...trace, type: 'bar', x, y, width, orientation: lying ? 'h' : 'v' };
  return bar(bars, { ...context, neighbours: [bars] });
}

export const FLAT_TRACES: Record<string, (trace: Trace, context: TraceContext) => Drawing> = {
  scatter,
  bar,
  histogram,
  heatmap,
  contour: heatmap,
};
