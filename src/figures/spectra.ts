/** Densities of states and A(k, ω). */
import type { DensityOfStates } from '../sumk/spectra/dos.js';
import type { SpectralFunction } from '../sumk/spectra/path.js';
import type { ResolvedSpectrum } from '../sumk/spectra/resolved.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkInteger, checkOptions, checkPositive, checkRange } from '../support/options.js';
import { checkResult } from './checks.js';
import {
  axis,
  colour,
  type ColourScale,
  curve,
  escapeLabel,
  type Figure,
  horizontalGuide,
  type Layout,
  NEUTRAL,
  type Trace,
  verticalGuide,
} from './core.js';
import { kPathAxis } from './k-path.js';
import { roundTicks } from './svg/axis.js';

export const OMEGA_TITLE = '<i>ω</i> − <i>μ</i> (eV)';

/** Inferno: dark where there is no weight, and even in lightness. */
const INTENSITY: ColourScale = [
  '#000004',
  '#210c4a',
  '#57106e',
  '#8a226a',
  '#bc3754',
  '#e45a31',
  '#f98e09',
  '#f9cb35',
  '#fcffa4',
].map((shade, i) => [i / 8, shade]);

type Spins = Record<string, Float64Array>;

function isAlike(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  let [largest, miss] = [0, 0];
  for (let i = 0; i < a.length; i++)
    [largest, miss] = [Math.max(largest, Math.abs(a[i])), Math.max(miss, Math.abs(a[i] - b[i]))];
  return miss <= 2e-3 * largest;
}

function rangeOf(energies: Float64Array, given: readonly [number, number] | undefined): [number, number] {
  return given ? checkRange('energyRange', given) : [energies[0], energies[energies.length - 1]];
}

export interface DosFigureOptions {
  /** One curve for each shell, or for each orbital. Default: orbitals if there are at most eight. */
  by?: 'total' | 'shell' | 'orbital';
  energyRange?: readonly [number, number];
}

/** The spins are added if they agree; otherwise spin down points down. Curves that coincide are drawn once. */
export function densityOfStatesFigure(dos: DensityOfStates, options: DosFigureOptions = {}): Figure {
  checkOptions('densityOfStatesFigure', options, ['by', 'energyRange']);
  const { energies, total, shells } = checkResult('densityOfStatesFigure', dos, 'densityOfStates', [
    'projected',
    'matrices',
  ]);
  const few = shells.reduce((sum, { orbitals }) => sum + orbitals.length, 0) <= 8;
  const by = checkChoice('by', options.by ?? (few ? 'orbital' : 'shell'), ['total', 'shell', 'orbital']);
  const spins = Object.keys(total);
  const parts: { names: string[]; shell: number; values: Spins }[] = [];
  shells.forEach(({ name, orbitals }, shell) => {
    const isNamed = orbitals.some((label) => !/^\d+$/.test(label));
    if (by === 'shell') parts.push({ names: [name], shell, values: dos.projected[shell] });
    (by === 'orbital' ? orbitals : []).forEach((label, a) => {
      const values = Object.fromEntries(spins.map((spin) => [spin, dos.orbitals[shell][spin][a]]));
      const twin = parts.find(
        (part) => part.shell === shell && spins.every((spin) => isAlike(part.values[spin], values[spin])),
      );
      if (twin) twin.names.push(label);
      else parts.push({ names: [isNamed && shells.length === 1 ? label : `${name}: ${label}`], shell, values });
    });
  });
  const isPolarised =
    spins.length > 1 && ![total, ...parts.map(({ values }) => values)].every(({ up, down }) => isAlike(up, down));
  const draw = (values: Spins, name: string, shade: string, width: number): Trace[] =>
    isPolarised
      ? [
          curve(energies, values.up, { name, colour: shade, width }),
          curve(
            energies,
            values.down.map((value) => -value),
            { colour: shade, width },
          ),
        ]
      : [
          curve(
            energies,
            energies.map((_, i) => spins.reduce((sum, spin) => sum + values[spin][i], 0)),
            { name, colour: shade, width },
          ),
        ];
  const label = (names: string[]): string => escapeLabel(names.join(', ')) + (names.length > 1 ? ' (each)' : '');
  const side = (text: string, y: number): Layout => ({
    text,
    xref: 'paper',
    yref: 'paper',
    x: 0.01,
    y,
    xanchor: 'left',
    showarrow: false,
  });
  return {
    data: [
      ...draw(total, 'total', parts.length > 0 ? NEUTRAL : colour(0), 2.2),
      ...parts.flatMap(({ names, values }, i) => draw(values, label(names), colour(i), 1.6)),
    ],
    layout: {
      showlegend: parts.length > 0,
      xaxis: axis(OMEGA_TITLE, { range: rangeOf(energies, options.energyRange) }),
      yaxis: axis('<i>A</i>(<i>ω</i>) (states/eV per cell)', { rangemode: 'tozero' }),
      shapes: [verticalGuide(0)],
      annotations: isPolarised ? [side('spin up', 0.99), side('spin down', 0.01)] : [],
    },
  };
}

/** Which part of a spectrum is drawn. */
export interface SpectrumPart {
  /** 'up', 'down' or 'ud'. Default: the sum. */
  spin?: string;
  /** An index into the result's `shells`. Default: all bands. */
  shell?: number;
  /** An orbital of that shell, or of the first. */
  orbital?: number;
  /** The top of the colour scale, in 1/eV. By default a few of the brightest points exceed it. */
  maximum?: number;
}

export const PART_OPTIONS: readonly (keyof SpectrumPart)[] = ['spin', 'shell', 'orbital', 'maximum'];

/** [k][energy], and the words for it. */
export function spectrumPart(
  spectrum: ResolvedSpectrum,
  part: SpectrumPart,
): { values: Float64Array[]; title: string } {
  const all = Object.keys(spectrum.total);
  const spins = part.spin === undefined ? all : [checkChoice('spin', part.spin, all)];
  const { orbital, shell = orbital === undefined ? undefined : 0 } = part;
  const words = part.spin === undefined ? [] : [`spin ${part.spin}`];
  if (shell !== undefined) {
    if (spectrum.shells.length === 0)
      throw new ArgumentError("This spectrum has no orbitals. Compute it with { projType: 'wann' }.");
    const { name, orbitals } = spectrum.shells[checkInteger('shell', shell, 0, spectrum.shells.length - 1)];
    words.unshift(
      orbital === undefined ? name : `${name}: ${orbitals[checkInteger('orbital', orbital, 0, orbitals.length - 1)]}`,
    );
  }
  const [first, second] = spins.map((spin) =>
    shell === undefined
      ? spectrum.total[spin]
      : orbital === undefined
        ? spectrum.projected[shell][spin]
        : spectrum.orbitals[shell][spin][orbital],
  );
  return {
    values: second ? first.map((row, k) => row.map((value, i) => value + second[k][i])) : first,
    title: escapeLabel(words.join(', ')),
  };
}

/** The value that all but a few of the brightest points stay under. */
function brightLevel(values: ArrayLike<number>, share = 0.995): number {
  const stride = Math.ceil(values.length / 50021);
  const sample = Float64Array.from({ length: Math.floor(values.length / stride) }, (_, i) => values[i * stride])
    .filter(Number.isFinite)
    .sort();
  return sample[Math.floor(share * (sample.length - 1))] || 1;
}

/** A colour bar whose top is exceeded says so. */
export function intensityScale(
  values: ArrayLike<number>,
  maximum: number | undefined,
): { max: number; colorscale: ColourScale; autocolorscale: false; colorbar: Layout } {
  const title = { text: '<i>A</i>(<b>k</b>, <i>ω</i>) (1/eV)', side: 'right' };
  const max = checkPositive('maximum', maximum ?? Number(brightLevel(values).toPrecision(2)));
  const ticks = [...roundTicks(0, max, 5).filter(({ at }) => at < 0.92 * max), { at: max, label: `≥ ${rounded(max)}` }];
  const clipped = Array.from(values).some((value) => value > max) && {
    tickvals: ticks.map(({ at }) => at),
    ticktext: ticks.map(({ label }) => label),
  };
  return {
    max,
    colorscale: INTENSITY,
    autocolorscale: false,
    colorbar: { title, thickness: 14, ...clipped },
  };
}

/** Four digits keep a saved notebook small. */
export const rounded = (value: number): number => Number(value.toPrecision(4));

/** More cells than this along an axis are averaged in groups: a figure has no more pixels. */
const MOST_CELLS = 500;

/** Cuts points into cells: the index at which each starts, and its lower edge, with one more for the end. */
function cells(points: ArrayLike<number>, first: number, end: number): { starts: number[]; edges: number[] } {
  const size = Math.ceil((end - first) / MOST_CELLS);
  const starts = [...Array.from({ length: Math.ceil((end - first) / size) }, (_, i) => first + i * size), end];
  const edges = starts.map((i) => (points[Math.max(first, i - 1)] + points[Math.min(end - 1, i)]) / 2);
  return { starts, edges: end - first > 1 ? edges : [edges[0] - 0.01, edges[0] + 0.01] };
}

export interface SpectralFunctionFigureOptions extends SpectrumPart {
  energyRange?: readonly [number, number];
  /** Whether the DFT bands are drawn over it. Default true. */
  bands?: boolean;
}

/** The DFT bands as lines. Where the number of bands in the window changes, their order says nothing, so lines break. */
function bandLines({ path: { distances }, bands }: SpectralFunction, spin?: string): { x: number[]; y: number[] } {
  const sets = spin === undefined ? Object.values(bands) : [bands[spin]];
  const [x, y]: number[][] = [[], []];
  const isRepeat = (set: number[][]): boolean =>
    set.every((own, k) => own.length === sets[0][k].length && own.every((e, n) => Math.abs(e - sets[0][k][n]) < 1e-4));
  for (const levels of sets.filter((set, i) => i === 0 || !isRepeat(set))) {
    for (let band = 0; levels.some(({ length }) => band < length); band++) {
      levels.forEach((own, k) => {
        if (k === 0 || distances[k] === distances[k - 1] || own.length !== levels[k - 1].length)
          [x, y].forEach((list) => list.push(NaN));
        x.push(distances[k]);
        y.push(own[band] ?? NaN);
      });
    }
  }
  return { x, y };
}

export function spectralFunctionFigure(
  spectrum: SpectralFunction,
  options: SpectralFunctionFigureOptions = {},
): Figure {
  checkOptions('spectralFunctionFigure', options, [...PART_OPTIONS, 'energyRange'], ['bands']);
  const { energies, path, distanceUnit } = checkResult('spectralFunctionFigure', spectrum, 'spaghettis', [
    'total',
    'path',
  ]);
  const { values, title } = spectrumPart(spectrum, options);
  const [low, high] = rangeOf(energies, options.energyRange);
  const [first, last] = [
    energies.findIndex((energy) => energy >= low),
    energies.findLastIndex((energy) => energy <= high),
  ];
  if (first < 0 || last < first) throw new ArgumentError(`The spectrum has no energy from ${low} to ${high} eV`);
  const [across, up] = [cells(path.distances, 0, values.length), cells(energies, first, last + 1)];
  const z = up.starts.slice(1).map((top, i) =>
    across.starts.slice(1).map((right, j) => {
      let sum = 0;
      for (let k = across.starts[j]; k < right; k++) for (let e = up.starts[i]; e < top; e++) sum += values[k][e];
      return rounded(sum / ((right - across.starts[j]) * (top - up.starts[i])));
    }),
  );
  const { max, ...scale } = intensityScale(z.flat(), options.maximum);
  const lines = bandLines(spectrum, options.spin);
  const corners = [...new Set(path.ticks.map(({ distance }) => distance))];
  const xaxis = kPathAxis(path);
  if (corners.length === 0 && distanceUnit === 'index') xaxis.title = { text: 'k-point' };
  return {
    data: [
      {
        type: 'heatmap',
        x: across.edges,
        y: up.edges,
        z,
        zmin: 0,
        zmax: max,
        ...scale,
        hovertemplate: '%{y:.3f} eV: %{z:.3g}/eV<extra></extra>',
      },
      ...(options.bands === false
        ? []
        : [{ ...curve(lines.x, lines.y, { name: 'DFT', colour: '#56b4e9', width: 1 }), hoverinfo: 'skip' }]),
    ],
    layout: {
      width: 660,
      height: 480,
      ...(title && { title: { text: title } }),
      xaxis,
      yaxis: axis(OMEGA_TITLE, { range: [up.edges[0], up.edges.at(-1)] }),
      showlegend: options.bands !== false,
      legend: { orientation: 'h', x: 1, xanchor: 'right', y: 1, yanchor: 'bottom' },
      shapes: [
        horizontalGuide(0),
        ...corners.map((x) => ({ ...verticalGuide(x), line: { color: NEUTRAL, width: 0.7 } })),
      ],
    },
  };
}
