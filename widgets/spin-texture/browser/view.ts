/** The spin-texture widget's three linked views. */
import { axis, curve, type Figure, horizontalGuide, type Layout, NEUTRAL } from '../../../src/figures/core.js';
import { spinBandsFigure } from '../../../src/figures/spin-texture/bands.js';
import { contoursFigure } from '../../../src/figures/spin-texture/contours.js';
import { componentLabel, shortVector, unitDirection } from '../../../src/figures/spin-texture/shading.js';
import { fermiSurfaceFigure, wireTrace } from '../../../src/figures/spin-texture/surface.js';
import { add3, scale3, type Vec3, vecMat3 } from '../../../src/linalg/real3.js';
import { squareAbout } from '../../../src/systems/geometry/clip.js';
import type { PlaneWindow } from '../../../src/systems/geometry/plane.js';
import { bandTable, contourTable, surfaceTable } from '../../../src/systems/geometry/tables.js';
import { h, select } from '../../browser/dom.js';
import { copyCodeButton } from '../../browser/toolbar.js';
import type { BandCut } from '../settings.js';
import { type Context, controls, zoomTo } from './controls.js';
import { Panel } from './panel.js';

const CUT_NAMES = { path: 'along the path', x: 'across the window', y: 'up the window', normal: 'along the normal' };

const title = (text: string): HTMLElement => h('span', { class: 'df-title' }, text);

/** Remembers the last result, for as long as the inputs are the very same objects. */
function remembered<T>(inputs: () => unknown[], compute: () => T): () => T {
  let last: { inputs: unknown[]; value: T } | undefined;
  return () => {
    const now = inputs();
    if (!last?.inputs.every((input, i) => input === now[i])) last = { inputs: now, value: compute() };
    return last.value;
  };
}

function draggedRange(event: Record<string, unknown>, name: string): [number, number] | undefined {
  const [low, high] = [0, 1].map((end) => Number(event[`${name}.range[${end}]`]));
  return low < high ? [low, high] : undefined;
}

function bandsPanel(context: Context): Panel {
  const shown = (): number[] => context.state.bandsInRange.filter((n) => context.state.bands?.includes(n) ?? true);
  const cut = select<BandCut>('', [], (value) => context.set({ cut: value }));
  cut.element.lastElementChild?.setAttribute('aria-label', 'Where the bands are cut');
  const panel = new Panel(context, {
    name: 'bands',
    head: [title('Bands'), cut.element],
    table: () => (context.state.bandStructure ? bandTable(context.state.bandStructure, shown()) : []),
  });
  const lines = remembered(
    () => [context.state.bandStructure, context.state.direction, context.state.bands, context.state.bandsInRange],
    () =>
      context.state.bandStructure &&
      spinBandsFigure(context.state.bandStructure, { direction: context.state.direction, bands: shown() }),
  );
  const cutAxis = (figure: Figure): Layout => {
    const { cut: along, contours } = context.state;
    const [x, y] = contours?.window.axes ?? [];
    const direction = { path: undefined, x, y, normal: contours?.window.normal }[along];
    const label = direction && `${componentLabel('k', direction).replace('<', 'Δ<')} (Å<sup>−1</sup>)`;
    return { ...(figure.layout.xaxis as Layout), ...(label && axis(label)), fixedrange: true };
  };
  context.watch(['cut', 'facts'], () => {
    cut.setChoices(context.state.facts.cuts.map((name) => [name, CUT_NAMES[name]]));
    cut.show(context.state.cut);
  });
  const markEnergy = (): void => {
    const { energy, bandStructure } = context.state;
    if (!panel.figure || !bandStructure) return;
    const { distances } = bandStructure.path;
    panel.figure = { ...panel.figure, layout: { ...panel.figure.layout, shapes: [horizontalGuide(energy)] } };
    panel.plot.sketch([
      curve([distances[0], distances[distances.length - 1]], [energy, energy], {
        colour: NEUTRAL,
        width: 1.5,
        dash: 'dash',
      }),
    ]);
  };
  context.watch(['bandStructure', 'direction', 'bands', 'bandsInRange', 'energyRange'], () => {
    const { energyRange, direction } = context.state;
    const figure = lines();
    panel.pending(figure ? '' : 'computing…');
    if (!figure) return;
    const yaxis = { ...(figure.layout.yaxis as Layout), range: energyRange };
    const layout = { ...figure.layout, xaxis: cutAxis(figure), yaxis, shapes: [] };
    void panel.draw({ data: figure.data, layout }, unitDirection(direction), { uirevision: energyRange.join() });
    markEnergy();
  });
  context.watch(['energy'], markEnergy);
  panel.plot.on('plotly_click', ({ points }: { points: { y: number }[] }) => {
    if (context.live && points.length > 0) context.set({ energy: Number(points[0].y.toFixed(4)) });
  });
  panel.plot.on('plotly_relayout', (event: Record<string, unknown>) => {
    const all = context.state.bandStructure?.energies.flatMap((row) => [row[0] - 0.1, row[row.length - 1] + 0.1]) ?? [];
    const range = event['yaxis.autorange'] ? [Math.min(...all), Math.max(...all)] : draggedRange(event, 'yaxis');
    if (context.live && range)
      context.set({ energyRange: range.map((end) => Number(end.toFixed(5))) as [number, number] });
  });
  return panel;
}

function reducedAt({ origin, steps }: PlaneWindow, x: number, y: number): Vec3 {
  return add3(origin, add3(scale3(steps[0], x), scale3(steps[1], y)));
}

/** The centre of the area that a closed line holds. */
function centroid(x: number[], y: number[]): [number, number] {
  const weights = x.slice(1).map((_, i) => x[i] * y[i + 1] - x[i + 1] * y[i]);
  const area = weights.reduce((sum, weight) => sum + weight, 0);
  const mean = (v: number[]): number =>
    weights.reduce((sum, weight, i) => sum + weight * (v[i] + v[i + 1]), 0) / (3 * area);
  return area === 0 ? [x[0], y[0]] : [mean(x), mean(y)];
}

function contoursPanel(context: Context): Panel {
  const where = h('span', { class: 'df-muted' });
  const panel = new Panel(context, {
    name: 'contours',
    head: [title('Contours'), where],
    table: () => (context.state.contours ? contourTable(context.state.contours) : []),
  });
  let axesDrawn = '';
  context.watch(['contours'], () => {
    const { contours } = context.state;
    panel.pending(!contours ? 'computing…' : Number.isNaN(contours.residual) ? 'preview' : '');
    if (!contours) return;
    const { origin, size, normal } = contours.window;
    where.textContent = `about k = ${shortVector(origin)}`;
    const figure = contoursFigure(contours);
    const shown = (): void => void (panel.element.dataset.energy = String(contours.energy));
    const axesNow = [size, normal].join();
    // Only a preview of a live widget is sure to be replaced by a figure that can be hovered and exported.
    if (context.live && Number.isNaN(contours.residual) && axesNow === axesDrawn) {
      panel.plot.sketch(figure.data, 'instead');
      return shown();
    }
    axesDrawn = axesNow;
    void panel.draw(figure, normal, { uirevision: [origin, axesNow].join() }).then(() => {
      if (context.state.contours !== contours) return;
      panel.plot.sketch(undefined);
      shown();
    });
  });
  panel.plot.on('plotly_click', ({ points }: { points: { customdata?: number[] }[] }) => {
    const { contours } = context.state;
    const line = contours?.contours[points[0]?.customdata?.at(-1) ?? -1];
    if (!context.live || !contours || !line) return;
    const middle = (v: number[]): number => (Math.min(...v) + Math.max(...v)) / 2;
    const [x, y] = line.closed ? centroid(line.x, line.y) : [middle(line.x), middle(line.y)];
    const radius = Math.max(1e-4, ...line.x.map((u, i) => Math.hypot(u - x, line.y[i] - y)));
    zoomTo(context, reducedAt(contours.window, x, y), 3 * radius);
  });
  panel.plot.on('plotly_relayout', (event: Record<string, unknown>) => {
    const window = context.state.contours?.window;
    const [xs, ys] = [draggedRange(event, 'xaxis'), draggedRange(event, 'yaxis')];
    if (!context.live || !window) return;
    if (event['xaxis.autorange'])
      return zoomTo(context, window.origin, Math.min(2 * window.size, context.state.extent.size));
    if (!xs && !ys) return;
    const [[x0, x1], [y0, y1]] = [xs ?? [0, 0], ys ?? [0, 0]];
    zoomTo(context, reducedAt(window, (x0 + x1) / 2, (y0 + y1) / 2), Math.max(x1 - x0, y1 - y0));
  });
  return panel;
}

function surfacePanel(context: Context): Panel {
  const panel = new Panel(context, {
    name: 'fermi-surface',
    head: [title('Fermi surface')],
    table: () => (context.state.surface ? surfaceTable(context.state.surface) : []),
  });
  const sheets = remembered(
    () => [context.state.surface, context.state.direction],
    () => context.state.surface && fermiSurfaceFigure(context.state.surface, { direction: context.state.direction }),
  );
  const planeOutline = (): Vec3[] => {
    const { contours, size, facts } = context.state;
    if (!contours) return [];
    const { origin, axes, outline } = contours.window;
    const middle = vecMat3(origin, facts.reciprocal);
    if (size !== null || outline.length === 0) return squareAbout(middle, axes, contours.window.size);
    return outline.map(([x, y]) => add3(middle, add3(scale3(axes[0], x), scale3(axes[1], y))));
  };
  const draw = (): void => {
    const figure = sheets();
    if (!figure) return;
    const ring = planeOutline();
    const plane = wireTrace([[...ring, ...ring.slice(0, 1)]], '#009e73', 5);
    void panel.draw({ ...figure, data: [...figure.data, plane] }, unitDirection(context.state.direction), {
      margin: { l: 0, r: 0, t: 0, b: 0 },
    });
  };
  let shown = '';
  context.watch(['direction'], draw);
  context.watch(['surface', 'surfaceDetail'], () => {
    // The slider may have moved on since this surface was sent.
    const { surface, energy, surfaceDetail } = context.state;
    if (surface?.energy === energy && surfaceDetail !== 'stale') draw();
  });
  context.watch(['contours'], () => {
    // A 3D redraw is slow without a graphics card, so the outline waits for the plane to rest.
    const now = JSON.stringify(planeOutline());
    if (Number.isNaN(context.state.contours?.residual) || now === shown) return;
    shown = now;
    draw();
  });
  context.watch(['surfaceDetail'], () => {
    panel.pending({ stale: 'computing…', coarse: 'coarse', fine: '' }[context.state.surfaceDetail]);
    panel.element.dataset.stale = String(context.state.surfaceDetail === 'stale');
  });
  return panel;
}

export function spinTextureView(root: HTMLElement, context: Context): void {
  const { facts } = context.state;
  const panels = [bandsPanel(context), contoursPanel(context), ...(facts.solid ? [surfacePanel(context)] : [])];
  root.append(
    ...controls(context, copyCodeButton(root, context)),
    h('div', { class: 'df-spin-grid' }, ...panels.map(({ element }) => element)),
  );
  const hint = root.appendChild(h('div', { class: 'df-muted df-spin-hint' }));
  context.watch(['facts'], () => {
    const hints = [
      context.state.facts.hasSpin
        ? 'Arrows show the spin in the plane.'
        : 'The system has no spin matrix, so colours tell the bands.',
      context.live &&
        'Click a band to set the energy, or a pocket to zoom into it. Drag a box to zoom, double-click to widen.',
      'Thin grey lines are the edges of the zone.',
      facts.solid && 'The green outline is the plane.',
    ];
    hint.textContent = hints.filter(Boolean).join(' ');
  });
}
