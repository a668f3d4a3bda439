/** A figure as a small, still SVG, drawn with no browser. */
import { colour, type Figure, isSpatial, type Layout, plainFigure, type Trace } from '../core.js';
import { DEFAULT_SIZE, FONT, INK } from '../theme.js';
import { Axis } from './axis.js';
import type { ColourMap } from './colours.js';
import { boxOf, COLOUR_BAR_WIDTH, colourBarSvg, frameSvg, type Locate, noteSvg, shapeSvg } from './furniture.js';
import { sceneSvg } from './scene.js';
import { svgRect } from './shapes.js';
import { type Box, extent, list, numberOr, numbers, part, titleOf } from './spec.js';
import { px, svgText, textWidth } from './text.js';
import { type Drawing, FLAT_TRACES } from './traces.js';

const axisNames = (trace: Trace): string => `${String(trace.xaxis ?? 'x')} ${String(trace.yaxis ?? 'y')}`;

class Axes {
  readonly all = new Map<string, Axis>();

  constructor(private readonly layout: Layout) {}

  /** The axis named 'x', 'y2' and so on. */
  get(name: string): Axis {
    const axis = this.all.get(name) ?? new Axis(part(this.layout[`${name[0]}axis${name.slice(1)}`]));
    this.all.set(name, axis);
    return axis;
  }

  settle(): void {
    for (const axis of this.all.values()) {
      const twin = this.all.get(String(axis.spec.matches));
      axis.settle();
      twin?.include(axis.range, false);
    }
    for (const axis of this.all.values()) if (!axis.spec.matches) axis.settle();
    for (const axis of this.all.values()) axis.range = this.all.get(String(axis.spec.matches))?.range ?? axis.range;
  }

  place(paper: Box): void {
    for (const [name, axis] of this.all) {
      const owner = this.all.get(String(axis.spec.overlaying)) ?? axis;
      axis.pixels = span(paper, name[0], owner.spec.domain);
    }
    for (const axis of this.all.values()) {
      const anchor = this.all.get(String(axis.spec.scaleanchor));
      if (anchor) for (const each of [axis, anchor]) each.shrinkTo(Math.min(axis.scale, anchor.scale));
    }
  }
}

function span(paper: Box, letter: string, domain: unknown): [number, number] {
  const [from, to] = letter === 'x' ? [paper.left, paper.right] : [paper.bottom, paper.top];
  const [low = 0, high = 1] = numbers(domain);
  return [from + low * (to - from), from + high * (to - from)];
}

interface Drawn extends Drawing {
  trace: Trace;
}

function legendOf(drawn: Drawn[], layout: Layout): Drawn[] {
  const entries = drawn.filter(({ trace, sample }) => sample && trace.name && trace.showlegend !== false);
  const wanted = layout.showlegend ?? (drawn.length > 1 || drawn[0]?.trace.showlegend === true);
  return wanted ? entries : [];
}

/** One colour bar for each distinct scale. */
function distinctBars(maps: (ColourMap | undefined)[]): ColourMap[] {
  const shown = maps.filter((map): map is ColourMap => map?.bar !== undefined);
  return [...new Map(shown.map((map) => [JSON.stringify([map.min, map.max, map.bar]), map])).values()];
}

/** Whether a colour bar has a place of its own, beside a panel. */
const isPlaced = ({ bar }: ColourMap): boolean => numberOr(bar?.x, Infinity) <= 1 && bar?.yanchor === 'top';

/** Black on white, whatever the theme. Contours are shown as a heat map, and a 3D scene as an image without axes. */
export function figureSvg(figure: Figure): string {
  const { data, layout } = plainFigure(figure);
  const traces = data.filter(({ visible }) => visible !== false && visible !== 'legendonly');
  const axes = new Axes(layout);
  const flat = traces.filter(({ type = 'scatter' }) => Object.hasOwn(FLAT_TRACES, type));
  const drawn = flat.map((trace): Drawn => {
    const [x, y] = axisNames(trace)
      .split(' ')
      .map((name) => axes.get(name));
    const neighbours = flat.filter((other) => axisNames(other) === axisNames(trace));
    const context = { x, y, layout, neighbours, colour: colour(data.indexOf(trace)) };
    return { trace, ...FLAT_TRACES[trace.type ?? 'scatter'](trace, context) };
  });
  axes.settle();

  const legend = legendOf(drawn, layout);
  const legendWidth = extent([0, ...legend.map(({ trace }) => 44 + Math.min(200, textWidth(trace.name ?? '')))])[1];
  const allBars = distinctBars(drawn.map(({ colours }) => colours));
  const [placedBars, flatBars] = [allBars.filter(isPlaced), allBars.filter((map) => !isPlaced(map))];
  const tickWidths =
    axes.all
      .get('y')
      ?.ticks(6)
      .map(({ label }) => textWidth(label)) ?? [];
  const secondAxis = [...axes.all.values()].some(({ spec }) => spec.side === 'right') ? 56 : 0;
  const [width, height] = [numberOr(layout.width, DEFAULT_SIZE.width), numberOr(layout.height, DEFAULT_SIZE.height)];
  const barCount = Math.max(
    flatBars.length,
    placedBars.some(({ bar }) => Number(bar?.x) > 0.99) ? 1 : 0,
    traces.some((trace) => trace.intensity ?? trace.type === 'surface') ? 1 : 0,
  );
  const paper = {
    left: flat.length > 0 ? Math.max(64, 40 + extent([0, ...tickWidths])[1]) : 8,
    right: Math.max(width / 3, width - 16 - secondAxis - legendWidth - barCount * COLOUR_BAR_WIDTH),
    top: titleOf(layout) && list(layout.annotations).length > 0 ? 56 : 36,
    bottom: height - (flat.length > 0 ? 52 : 8),
  };
  axes.place(paper);

  const locate: Locate = (letter, reference = letter, value) => {
    const [name, domain] = String(reference).split(' ');
    const axis = axes.all.get(name);
    if (axis && !domain) return axis.pixel(axis.linear(value));
    const [from, to] = axis?.pixels ?? span(paper, letter, undefined);
    return from + Number(value) * (to - from);
  };
  const shapes = list(layout.shapes).map(part);
  const shapesOn = (names: string, below: boolean): string =>
    shapes
      .filter((shape) => (shape.layer === 'below') === below)
      .filter(({ xref = 'x', yref = 'y' }) => {
        const references = [xref, yref].map((reference) => String(reference).split(' ')[0]);
        return references.every((name) => name === 'paper' || names.split(' ').includes(name));
      })
      .map((shape) => shapeSvg(shape, locate))
      .join('');
  const body = [...new Set(flat.map(axisNames))].map((names) => {
    const [x, y] = names.split(' ').map((name) => axes.get(name));
    const box = boxOf(x, y);
    const marks = drawn
      .filter(({ trace }) => axisNames(trace) === names)
      .map(({ trace, draw }) => (trace.opacity ? `<g opacity="${Number(trace.opacity)}">${draw(box)}</g>` : draw(box)));
    const { under, over } = frameSvg(x, y);
    // A nested svg clips without an id, which could clash with another picture on the page.
    const [left, top, w, h] = [box.left, box.top, box.right - box.left, box.bottom - box.top].map(px);
    const clip = `<svg x="${left}" y="${top}" width="${w}" height="${h}" viewBox="${left} ${top} ${w} ${h}">`;
    return `${under}${clip}${shapesOn(names, true)}${marks.join('')}${shapesOn(names, false)}</svg>${over}`;
  });

  const deep = traces.filter(isSpatial);
  const scenes = [...new Set(deep.map((trace) => String(trace.scene ?? 'scene')))].map((name) => {
    const { x, y } = part(part(layout[name]).domain);
    const [[left, right], [bottom, top]] = [span(paper, 'x', x), span(paper, 'y', y)];
    const members = deep.filter((trace) => (trace.scene ?? 'scene') === name);
    return sceneSvg(members, part(layout[name]), layout, { left, right, top, bottom });
  });

  const bars = distinctBars([...flatBars, ...scenes.flatMap(({ maps }) => maps)]).slice(0, barCount);
  const side = paper.right + secondAxis + 14;
  const entryAt = side + barCount * COLOUR_BAR_WIDTH;
  const pitch = Math.min(19, (height - paper.top - 12) / legend.length);
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="${FONT}" font-size="12" fill="${INK.light.text}" stroke-linejoin="round">`,
    svgRect({ left: 0, top: 0, right: width, bottom: height }, 'fill="#ffffff"'),
    ...body,
    ...scenes.map(({ svg }) => svg),
    ...list(layout.annotations).map((note) => noteSvg(part(note), locate)),
    ...bars.map((map, i) => colourBarSvg(map, side + i * COLOUR_BAR_WIDTH, paper.top, paper.bottom)),
    ...placedBars.map((map) => {
      const [x, y, length] = [map.bar?.x, map.bar?.y, map.bar?.len].map((value) => numberOr(value, 1));
      const [bottom, top] = span(paper, 'y', [y - length, y]);
      return colourBarSvg(map, locate('x', 'paper', x) + 14, top, bottom);
    }),
    ...legend.map(({ trace, sample }, i) => {
      const y = paper.top + 8 + pitch * i;
      return (sample?.(entryAt + 12, y) ?? '') + svgText(entryAt + 30, y, trace.name ?? '', { anchor: 'start' });
    }),
    titleOf(layout) ? svgText((paper.left + paper.right) / 2, 18, titleOf(layout), { size: 15 }) : '',
    '</svg>',
  ].join('');
}
