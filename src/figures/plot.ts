import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkFinite, checkInteger, checkOptions, checkPositive, describe } from '../support/options.js';
import { axis, colour, curve, escapeLabel, type Figure, isFigure, isSpatial, type Layout, type Trace } from './core.js';
import { logAxis } from './log-axis.js';
import { panels } from './panels.js';
import { part } from './svg/spec.js';

/** One curve of a `plot`. NaN leaves a gap. */
export interface Curve {
  /** 0, 1, 2, … if left out. */
  x?: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Half the length of each error bar. */
  error?: ArrayLike<number>;
  /** Its entry in the legend. */
  name?: string;
  /** A CSS colour. */
  colour?: string;
  dash?: 'solid' | 'dash' | 'dot' | 'dashdot';
  mode?: 'lines' | 'markers' | 'lines+markers';
}

/** In titles, labels and names, `<i>`, `<b>`, `<sub>` and `<sup>` format; everything else shows as typed. */
export interface PlotOptions {
  title?: string;
  xLabel?: string;
  yLabel?: string;
  xRange?: readonly [number, number];
  yRange?: readonly [number, number];
  xLog?: boolean;
  yLog?: boolean;
  /** In pixels. */
  width?: number;
  height?: number;
}

const OPTIONS = ['title', 'xLabel', 'yLabel', 'xRange', 'yRange', 'xLog', 'yLog', 'width', 'height'] as const;

function formatted(text: string): string {
  return String(text)
    .split(/(<\/?(?:i|b|sub|sup)>)/)
    .map((piece, i) => (i % 2 === 1 ? piece : escapeLabel(piece)))
    .join('');
}

function numbersOf(name: string, values: unknown, length?: number): number[] {
  const isList = Array.isArray(values) || ArrayBuffer.isView(values);
  const all = isList ? Array.from(values as unknown[]) : [];
  const stray = all.findIndex((value) => typeof value !== 'number');
  if (!isList || stray >= 0) {
    throw new ArgumentError(`plot: ${name} must be a list of numbers, found ${describe(isList ? all[stray] : values)}`);
  }
  if (length !== undefined && all.length !== length) {
    throw new ArgumentError(`plot: ${name} has ${all.length} values and y has ${length}`);
  }
  return all as number[];
}

function axisOf(letter: 'x' | 'y', data: Trace[], label = '', range?: readonly [number, number], log = false): Layout {
  const ends = range && [0, 1].map((i) => (log ? checkPositive : checkFinite)(`${letter}Range[${i}]`, range[i]));
  return axis(formatted(label), {
    ...(log && logAxis(ends ?? data.flatMap((trace) => trace[letter] as number[]))),
    ...(ends && { range: log ? ends.map(Math.log10) : ends }),
  });
}

/** A figure of your own curves: `plot(x, y, { xLabel: 'U (eV)' })`, or `plot([{ x, y, name }, …])` for several. */
export function plot(x: ArrayLike<number>, y: ArrayLike<number>, options?: PlotOptions): Figure;
export function plot(curves: Curve | readonly Curve[], options?: PlotOptions): Figure;
export function plot(first: unknown, second?: unknown, third?: PlotOptions): Figure {
  const pair = Array.isArray(second) || ArrayBuffer.isView(second);
  const curves = (pair ? [{ x: first, y: second }] : [first].flat()) as Curve[];
  const options = ((pair ? third : second) ?? {}) as PlotOptions;
  checkOptions('plot', options, OPTIONS, ['xLog', 'yLog']);
  const data = curves.map((one, index) => {
    checkOptions('plot', one, ['x', 'y', 'error', 'name', 'colour', 'dash', 'mode']);
    const y = numbersOf('y', one.y);
    const trace = curve(one.x === undefined ? y.map((_, i) => i) : numbersOf('x', one.x, y.length), y, {
      name: one.name === undefined ? undefined : formatted(one.name),
      colour: one.colour ?? colour(index),
      dash: checkChoice('dash', one.dash ?? 'solid', ['solid', 'dash', 'dot', 'dashdot'] as const),
      mode: checkChoice('mode', one.mode ?? 'lines', ['lines', 'markers', 'lines+markers'] as const),
    });
    const array = one.error && numbersOf('error', one.error, y.length);
    return array ? { ...trace, error_y: { type: 'data', array, thickness: 1, width: 2 } } : trace;
  });
  const { title, width, height } = options;
  const layout = {
    xaxis: axisOf('x', data, options.xLabel, options.xRange, options.xLog),
    yaxis: axisOf('y', data, options.yLabel, options.yRange, options.yLog),
    ...(title !== undefined && { title: { text: formatted(title) } }),
    ...(width !== undefined && { width: checkPositive('width', width) }),
    ...(height !== undefined && { height: checkPositive('height', height) }),
  };
  return { data, layout };
}

/** One legend serves the grid, so if a name has two looks, or a look two names, each name also tells its panel. */
function withClearNames(figures: readonly Figure[]): readonly Figure[] {
  const isListed = (trace: Trace): boolean => Boolean(trace.name) && trace.showlegend !== false;
  const lookOf = ({ line, marker }: Trace): string =>
    [part(line).color ?? part(marker).color, part(line).dash].map(String).join();
  const lists = figures.map(({ data }) => data.filter(isListed).map((trace) => [trace.name, lookOf(trace)]));
  const fits = (own: (typeof lists)[0], [name, look]: (typeof own)[0]): boolean => {
    const near = own.filter((entry) => entry[0] === name || entry[1] === look);
    return near.length === 0 || near.some((entry) => entry[0] === name && entry[1] === look);
  };
  if (lists.every((own) => lists.flat().every((entry) => fits(own, entry)))) return figures;
  return figures.map(({ data, layout }, i) => ({
    data: data.map((trace) => (isListed(trace) ? { ...trace, name: `${trace.name} (panel ${i + 1})` } : trace)),
    layout,
  }));
}

/** Sets figures with one pair of axes each, such as those of `plot`, side by side in `columns` columns (2 by default). */
export function plotGrid(figures: readonly Figure[], options: { columns?: number; title?: string } = {}): Figure {
  checkOptions('plotGrid', options, ['columns', 'title']);
  const isSingle = (figure: Figure): boolean =>
    isFigure(figure) && figure.data.every((trace) => !isSpatial(trace) && !/\d/.test(`${trace.xaxis}${trace.yaxis}`));
  if (!Array.isArray(figures) || figures.length === 0 || !figures.every(isSingle)) {
    throw new ArgumentError('plotGrid: expected a list of figures with one pair of axes each');
  }
  const columns = checkInteger('columns', options.columns ?? 2, 1);
  return panels(withClearNames(figures), { columns, title: options.title && formatted(options.title) });
}
