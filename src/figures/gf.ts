import { BlockGf } from '../gf/block-gf.js';
import { Gf } from '../gf/gf.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkOptions, checkRange, describe } from '../support/options.js';
import { axis, colour, curve, escapeLabel, type Figure } from './core.js';
import { panels } from './panels.js';

export type GfPart = 're' | 'im' | 'abs' | 'spectral';

export interface GfFigureOptions {
  /** The symbol on the axes; 'G' unless given. */
  symbol?: string;
  /** Its unit, such as 'eV' or '1/eV'. */
  unit?: string;
  title?: string;
  /** One panel for each. 'spectral' is −Im G/π. By default the real and imaginary parts, unless one of them is zero. */
  parts?: readonly GfPart[];
  /** The stretch of the mesh to show. By default all of it, or on a Matsubara mesh 0 to 20 eV. */
  range?: readonly [number, number];
  /** Whether to draw the largest off-diagonal elements too, dotted. True unless given. */
  offDiagonal?: boolean;
}

interface Series {
  names: string[];
  diagonal: boolean;
  x: number[];
  re: number[];
  im: number[];
  size: number;
}

const ABSCISSAE: Record<string, { title: string; argument: string }> = {
  imFreq: { title: '<i>ω<sub>n</sub></i> (eV)', argument: '(i<i>ω<sub>n</sub></i>)' },
  dlrImFreq: { title: '<i>ω<sub>n</sub></i> (eV)', argument: '(i<i>ω<sub>n</sub></i>)' },
  reFreq: { title: '<i>ω</i> (eV)', argument: '(<i>ω</i>)' },
  imTime: { title: '<i>τ</i> (1/eV)', argument: '(<i>τ</i>)' },
  dlrImTime: { title: '<i>τ</i> (1/eV)', argument: '(<i>τ</i>)' },
  legendre: { title: 'Legendre order <i>l</i>', argument: '<sub><i>l</i></sub>' },
  dlr: { title: 'Pole (eV)', argument: ' weight' },
};

const PARTS: Record<GfPart, { value(re: number, im: number): number; label(symbol: string): string }> = {
  re: { value: (re) => re, label: (symbol) => `Re ${symbol}` },
  im: { value: (_, im) => im, label: (symbol) => `Im ${symbol}` },
  abs: { value: Math.hypot, label: (symbol) => `|${symbol}|` },
  spectral: { value: (_, im) => -im / Math.PI, label: (symbol) => `−Im ${symbol} / π` },
};

/** Curves closer than this fraction of their size, in each part, would cover each other, and share one line and name. */
const COINCIDENT = 1e-4;
/** A part under this fraction of the whole is rounding. */
const ROUNDING = 1e-9;
const MOST_OFF_DIAGONAL = 4;

const largest = (values: number[]): number => values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0);

function seriesOf(label: string, g: Gf | BlockGf, [low, high]: readonly [number, number]): Series[] {
  const blocks = g instanceof BlockGf ? g.entries() : [['', g] as const];
  const all: Series[] = [];
  for (const [block, one] of blocks) {
    for (let row = 0; row < one.rows; row++) {
      for (let col = 0; col < one.cols; col++) {
        const whole = one.element(row, col);
        const inside = (values: number[]): number[] => values.filter((_, i) => whole.x[i] >= low && whole.x[i] <= high);
        const [x, re, im] = [whole.x, whole.re, whole.im].map(inside);
        const size = Math.max(largest(re), largest(im));
        const name = [label, block, one.rows * one.cols > 1 ? `[${row},${col}]` : ''].filter(Boolean).join(' ');
        const near = (a: number[], b: number[]): boolean => {
          const slack = COINCIDENT * largest(a) + ROUNDING * size;
          return a.every((v, i) => Math.abs(v - b[i]) <= slack);
        };
        const twin = all.find((other) => other.diagonal === (row === col) && near(re, other.re) && near(im, other.im));
        if (twin) twin.names.push(name);
        else all.push({ names: [name], diagonal: row === col, x, re, im, size });
      }
    }
  }
  return all;
}

function legendName({ names }: Series): string {
  return escapeLabel(names.length <= 2 ? names.join(' = ') : `${names[0]} and ${names.length - 1} equal`);
}

/** The elements of a Green's function against its mesh. A record such as `{ before: g0, after: g }` compares several. */
export function gfFigure(
  functions: Gf | BlockGf | Readonly<Record<string, Gf | BlockGf>>,
  options: GfFigureOptions = {},
): Figure {
  checkOptions('gfFigure', options, ['symbol', 'unit', 'title', 'parts', 'range'], ['offDiagonal']);
  const isGf = (value: unknown): value is Gf | BlockGf => value instanceof Gf || value instanceof BlockGf;
  const named = isGf(functions) ? [['', functions] as const] : Object.entries(functions ?? {});
  if (named.length === 0 || Array.isArray(functions) || !named.every(([, g]) => isGf(g))) {
    throw new ArgumentError(`gfFigure: expected a Gf, a BlockGf or a record of them, found ${describe(functions)}`);
  }
  const { mesh } = named[0][1];
  const { title: abscissa, argument } = ABSCISSAE[mesh.kind];
  const stranger = named.find(([, g]) => ABSCISSAE[g.mesh.kind].title !== abscissa);
  if (stranger) throw new ArgumentError(`gfFigure: ${stranger[1].mesh} and ${mesh} cannot share an axis`);
  const matsubara = /imFreq$/i.test(mesh.kind);
  const lowest = Math.min(...[...mesh.values].filter((value) => value > 0).slice(0, 1));
  const usual = matsubara ? ([0, Math.max(20, 20 * lowest)] as const) : ([-Infinity, Infinity] as const);
  const range = options.range ? checkRange('range', options.range) : usual;

  const all = named.flatMap(([label, g]) => seriesOf(label, g, range));
  if (all.every(({ x }) => x.length === 0))
    throw new ArgumentError(`gfFigure: ${mesh} has no point from ${range[0]} to ${range[1]}`);
  const size = largest(all.map((series) => series.size));
  const off = all
    .filter((series) => !series.diagonal && series.size > COINCIDENT * size)
    .sort((a, b) => b.size - a.size);
  const shownOff = options.offDiagonal === false ? [] : off.slice(0, MOST_OFF_DIAGONAL);
  const shown = [...all.filter((series) => series.diagonal), ...shownOff];
  const present = (['re', 'im'] as const).filter((part) =>
    shown.some((series) => largest(series[part]) > ROUNDING * size),
  );
  const parts = options.parts ?? (present.length > 0 ? present : (['re'] as const));
  if (!Array.isArray(parts) || parts.length === 0)
    throw new ArgumentError(`gfFigure: parts must be a list such as ['re', 'im'], found ${describe(parts)}`);
  const symbol = `<i>${escapeLabel(options.symbol ?? 'G')}</i>${argument}`;
  const unit = options.unit === undefined ? '' : ` (${escapeLabel(options.unit)})`;
  const figures = parts.map((part): Figure => {
    const { value, label } = PARTS[checkChoice('parts', part, ['re', 'im', 'abs', 'spectral'] as const)];
    const data = shown.map((series, index) =>
      curve(
        series.x,
        series.re.map((re, i) => value(re, series.im[i])),
        {
          name: legendName(series) || undefined,
          colour: colour(index),
          dash: series.diagonal ? (index < 8 ? 'solid' : 'dash') : 'dot',
          mode: series.x.length <= 64 ? 'lines+markers' : 'lines',
        },
      ),
    );
    return {
      data,
      layout: { xaxis: axis(abscissa, matsubara ? { rangemode: 'tozero' } : {}), yaxis: axis(label(symbol) + unit) },
    };
  });
  const hidden = options.offDiagonal === false ? 0 : off.length - shownOff.length;
  const title = [
    options.title && escapeLabel(options.title),
    hidden > 0 && `(${hidden} smaller off-diagonal curves not drawn)`,
  ]
    .filter(Boolean)
    .join(' ');
  return panels(figures, { title: title || undefined });
}
