/** Several figures in one. */
import type { Figure, Layout, Trace } from './core.js';
import { list, part, titleOf } from './svg/spec.js';

const MAPS = ['heatmap', 'contour'];

/** The part of a trace that holds its colour scale. */
const colourOwner = (trace: Trace): Layout => (MAPS.includes(trace.type ?? '') ? trace : part(trace.marker));

function hasOwnBar(trace: Trace): boolean {
  const owner = colourOwner(trace);
  return !owner.coloraxis && Boolean(owner.showscale ?? (owner === trace || owner.colorbar));
}

const hasColourAxis = ({ data }: Figure): boolean => data.some((trace) => colourOwner(trace).coloraxis);
const hasBar = (figure: Figure): boolean => hasColourAxis(figure) || figure.data.some(hasOwnBar);

const withBar = (owner: Layout, place: Layout): Layout => ({
  ...owner,
  colorbar: { ...part(owner.colorbar), ...place },
});

/** The trace on the colour axis of panel `n`, or with its own colour bar at `place`. */
function recoloured(trace: Trace, n: string, place: Layout): Trace {
  const owner = colourOwner(trace);
  if (!owner.coloraxis && !hasOwnBar(trace)) return trace;
  const moved = owner.coloraxis ? { ...owner, coloraxis: `coloraxis${n}` } : withBar(owner, place);
  return owner === trace ? moved : { ...trace, marker: moved };
}

/**
 * Sets figures that have one pair of axes each in a grid, row by row. Each title becomes its panel's caption, each
 * colour bar stands beside its panel, and traces of the same name share one entry in the legend.
 */
export function panels(figures: readonly Figure[], options: { columns?: number; title?: string } = {}): Figure {
  const columns = Math.min(figures.length, options.columns ?? 2);
  const rows = Math.ceil(figures.length / columns);
  const height = 90 + 300 * rows;
  const barsBetween = figures.some((figure, index) => (index + 1) % columns !== 0 && hasBar(figure));
  const [gapX, gapY] = [barsBetween ? 0.26 : 0.12, 90 / (height - 90)];
  const [w, h] = [(1 + gapX) / columns - gapX, (1 + gapY) / rows - gapY];
  const [data, shapes, annotations]: [Trace[], Layout[], Layout[]] = [[], [], []];
  const layout: Layout = { height, shapes, annotations, ...(columns > 1 && { width: 900 }) };
  if (options.title !== undefined) layout.title = { text: options.title };
  const named = new Set<string>();
  figures.forEach((figure, index) => {
    const n = index === 0 ? '' : String(index + 1);
    const [left, top] = [(index % columns) * (w + gapX), 1 - Math.floor(index / columns) * (h + gapY)];
    const right = Math.min(1, left + w);
    const renumber = (ref: unknown, letter: string): string =>
      ref === 'paper' ? `${letter}${n} domain` : String(ref ?? letter).replace(letter, letter + n);
    const place = (item: unknown): Layout => ({
      ...part(item),
      xref: renumber(part(item).xref, 'x'),
      yref: renumber(part(item).yref, 'y'),
    });
    const own = figure.layout;
    layout[`xaxis${n}`] = { ...part(own.xaxis), anchor: `y${n}`, domain: [left, right] };
    layout[`yaxis${n}`] = {
      ...part(own.yaxis),
      ...(part(own.yaxis).scaleanchor !== undefined && { scaleanchor: `x${n}` }),
      anchor: `x${n}`,
      domain: [Math.max(0, top - h), top],
    };
    const bar = { x: right, y: top, len: h, xanchor: 'left', yanchor: 'top', ypad: 0 };
    if (hasColourAxis(figure)) layout[`coloraxis${n}`] = withBar(part(own.coloraxis), bar);
    if (own.barmode) layout.barmode = own.barmode;
    shapes.push(...list(own.shapes).map(place));
    annotations.push(...list(own.annotations).map(place));
    const text = titleOf(own);
    if (text) {
      annotations.push(
        place({ text, xref: 'paper', yref: 'paper', x: 0.5, y: 1, yanchor: 'bottom', showarrow: false }),
      );
    }
    for (const trace of figure.data) {
      const name = trace.showlegend === false ? undefined : trace.name;
      const legend = name ? { legendgroup: name, showlegend: !named.has(name) } : {};
      if (name) named.add(name);
      data.push({ ...recoloured(trace, n, bar), ...legend, xaxis: `x${n}`, yaxis: `y${n}` });
    }
  });
  // The legend's usual place is that of the first row's last colour bar.
  if (hasBar(figures[columns - 1])) {
    layout.legend =
      rows > 1 && !figures.some((figure, i) => i >= columns && (i + 1) % columns === 0 && hasBar(figure))
        ? { y: 1 - h - gapY, yanchor: 'top' }
        : { orientation: 'h', yref: 'container', y: 0, yanchor: 'bottom' };
  }
  return { data, layout };
}
