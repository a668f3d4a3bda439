/**
 * Figures as plain Plotly data. Whoever draws one supplies the fonts, backgrounds and axis lines for the light or dark
 * theme, so a figure sets none of them. Text may hold Plotly's <i>, <b>, <sub> and <sup>; text that comes from a user
 * or a file goes through `escapeLabel` first.
 */

/** One Plotly trace. Typed arrays may stand for lists of numbers, and NaN breaks a line. */
export interface Trace {
  /** 'scatter' if left out. */
  type?: string;
  name?: string;
  [attribute: string]: unknown;
}

/** A Plotly layout, or a part of one such as an axis. */
export type Layout = Record<string, unknown>;

/** A Plotly figure. It draws itself as a cell's value, and `saveFigure` writes it to a file. */
export interface Figure {
  data: Trace[];
  layout: Layout;
}

export type ColourScale = [number, string][];

/** The trace types that the browser bundle holds. */
export const TRACE_TYPES: readonly string[] = [
  'scatter',
  'bar',
  'heatmap',
  'contour',
  'histogram',
  'scatter3d',
  'mesh3d',
  'surface',
  'cone',
];

export const isSpatial = ({ type }: Trace): boolean => ['scatter3d', 'mesh3d', 'surface', 'cone'].includes(type ?? '');

/** Okabe and Ito's colours, which stay apart under colour blindness, and on both themes. */
export const PALETTE: readonly string[] = [
  '#0072b2',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#8c6bb1',
  '#7f7f7f',
];

/** For guides and reference curves: visible on both themes. */
export const NEUTRAL = '#888888';

const evenly = (...colours: string[]): ColourScale => colours.map((c, i) => [i / (colours.length - 1), c]);

/** Blue, white, red: for signed values in a heat map. */
export const DIVERGING: ColourScale = evenly('#2166ac', '#67a9cf', '#f7f7f7', '#ef8a62', '#b2182b');

/** Blue, grey, red: for signed values on lines and points, which must stay visible at zero. */
export const DIVERGING_LINES: ColourScale = evenly('#1f5fd0', '#6f97d0', '#b0b0b0', '#de8566', '#c81e2b');

/** Viridis: for magnitudes. */
export const SEQUENTIAL: ColourScale = evenly(
  '#440154',
  '#472d7b',
  '#3b528b',
  '#2c728e',
  '#21918c',
  '#28ae80',
  '#5ec962',
  '#addc30',
  '#fde725',
);

export function colour(index: number): string {
  return PALETTE[index % PALETTE.length];
}

/** The indices of `values` in rising order of the values. */
export function risingOrder(values: ArrayLike<number>): number[] {
  return Array.from(values, (_, i) => i).sort((a, b) => values[a] - values[b]);
}

/** Makes any text show as typed in a name, title, tick or hover label: no markup, TeX or template is read in it. */
export function escapeLabel(text: string): string {
  return text.replace(/[&<>$%]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function isFigure(value: unknown): value is Figure {
  if (typeof value !== 'object' || value === null) return false;
  const { data, layout } = value as Partial<Figure>;
  const isRecord = (item: unknown): boolean => typeof item === 'object' && item !== null && !Array.isArray(item);
  return Array.isArray(data) && data.every(isRecord) && isRecord(layout);
}

/** An axis with a title such as '<i>E</i> (eV)', and any other Plotly attributes. */
export function axis(title: string, more: Layout = {}): Layout {
  return { title: { text: title }, ...more };
}

export interface CurveStyle {
  name?: string;
  colour?: string;
  dash?: 'solid' | 'dash' | 'dot' | 'dashdot';
  width?: number;
  mode?: 'lines' | 'markers' | 'lines+markers';
}

/** A curve y(x). It has an entry in the legend only if it has a name. */
export function curve(x: ArrayLike<number>, y: ArrayLike<number>, style: CurveStyle = {}): Trace {
  const { name, colour: color, dash = 'solid', width = 2, mode = 'lines' } = style;
  return {
    type: 'scatter',
    mode,
    x: Array.from(x),
    y: Array.from(y),
    name: name ?? '',
    showlegend: name !== undefined,
    line: { dash, width, ...(color && { color }) },
    marker: { size: 5, ...(color && { color }) },
  };
}

const GUIDE = { color: NEUTRAL, width: 1, dash: 'dash' };

/** A dashed line across the plot at height `y`, for `layout.shapes`. */
export function horizontalGuide(y: number): Layout {
  return { type: 'line', xref: 'x domain', yref: 'y', x0: 0, x1: 1, y0: y, y1: y, line: GUIDE };
}

/** A dashed line up the plot at `x`, for `layout.shapes`. */
export function verticalGuide(x: number): Layout {
  return { type: 'line', xref: 'x', yref: 'y domain', x0: x, x1: x, y0: 0, y1: 1, line: GUIDE };
}

/** The figure with its typed arrays as lists and its NaN and infinities as null, as JSON needs. */
export function plainFigure({ data, layout }: Figure): Figure {
  const lists = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value;
  return JSON.parse(JSON.stringify({ data, layout }, lists)) as Figure;
}
