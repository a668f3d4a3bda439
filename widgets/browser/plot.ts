/** Plotly, loaded on first use and dressed for the theme. */
import type * as Plotly from 'plotly.js';
import { type Figure, type Layout, type Trace, TRACE_TYPES } from '../../src/figures/core.js';
import { DEFAULT_SIZE, inTheme, themeTemplate } from '../../src/figures/theme.js';
import { h, local } from './dom.js';
import { type DrawnAxis, paintTraces } from './sketch.js';
import type { Theme } from './view.js';

type Library = typeof Plotly;

const loaded = (): Library | undefined => (globalThis as { DownfoldPlotly?: Library }).DownfoldPlotly;

let source = '';
let loading: Promise<Library> | undefined;

/** Says where the Plotly bundle is, on a page that does not hold it. */
export function setPlotlySource(url: string): void {
  source = url;
}

export function plotly(): Promise<Library> {
  return (loading ??= new Promise((resolve, reject) => {
    const done = (): void => {
      const library = loaded();
      if (library) return resolve(library);
      loading = undefined;
      reject(new Error('Plotly could not be loaded. Reload the page.'));
    };
    if (loaded()) done();
    else document.head.append(h('script', { src: source, onload: done, onerror: done }));
  }));
}

/** Made once, since Plotly takes a new template as a reason to draw everything again. */
const TEMPLATES = { light: themeTemplate('light'), dark: themeTemplate('dark') };

/** A place for a figure, as wide as its container. */
export class Plot {
  readonly element: HTMLElement = local(h('div', { class: 'df-plot' }));
  private readonly graph = this.element.appendChild(h('div'));
  private readonly resizing = new ResizeObserver(() => this.resize());
  private readonly listeners: [string, (event: never) => void][] = [];
  private wanted: { figure: Figure; theme: Theme } | undefined;
  private drawn: typeof this.wanted;
  private drawing: Promise<void> | undefined;
  private readonly canvas = h('canvas');
  private sketched: Trace[] | undefined;
  private width = 0;
  private disposed = false;

  /** `config` is Plotly's. */
  constructor(private readonly config: Layout = {}) {
    this.resizing.observe(this.element);
  }

  /** Draws the figure, keeping the user's zoom and camera. Of calls that pile up, only the last is drawn. */
  draw(figure: Figure, theme: Theme): Promise<void> {
    this.wanted = { figure, theme };
    this.element.style.minHeight = `${Number(figure.layout.height ?? DEFAULT_SIZE.height)}px`;
    return (this.drawing ??= this.drain());
  }

  /** Paints line traces over the figure, or instead of its own, on the axes as they are: for what follows a slider. */
  sketch(traces: Trace[] | undefined, how: 'over' | 'instead' = 'over'): void {
    this.sketched = traces;
    this.element.dataset.sketch = traces ? how : '';
    this.paint();
  }

  /** Listens to a Plotly event such as 'plotly_click'. */
  on(name: string, listener: (event: never) => void): void {
    this.listeners.push([name, listener]);
  }

  /** The layout as drawn, with the ranges and the camera that the user chose. */
  get layout(): Layout {
    return (this.graph as unknown as { layout?: Layout }).layout ?? {};
  }

  /** A picture of a figure, black on white whatever the theme. */
  async image(format: 'svg' | 'png', figure: Figure): Promise<Blob> {
    const paper = { ...DEFAULT_SIZE, template: TEMPLATES.light, paper_bgcolor: '#ffffff' };
    const layout = { ...paper, ...structuredClone(figure.layout) } as Partial<Plotly.Layout>;
    const data = figure.data as Plotly.Data[];
    // A 3D scene is pixels even inside an SVG.
    const scale = format === 'png' || layout.scene ? 4 : 1;
    const size = { width: Number(layout.width), height: Number(layout.height), scale };
    const url = await (await plotly()).toImage({ data, layout }, { format, ...size });
    const body = url.slice(url.indexOf(',') + 1);
    if (format === 'svg') return new Blob([decodeURIComponent(body)], { type: 'image/svg+xml' });
    return new Blob([Uint8Array.from(atob(body), (c) => c.charCodeAt(0))], { type: 'image/png' });
  }

  dispose(): void {
    this.disposed = true;
    this.resizing.disconnect();
    this.wanted = this.drawn = undefined;
    // A drawing under way would build again what is purged now.
    void (this.drawing ?? Promise.resolve()).then(() => this.purge());
  }

  private purge(): void {
    const canvases = this.graph.querySelectorAll<HTMLCanvasElement>('.gl-container canvas');
    loaded()?.purge(this.graph);
    // A browser has few WebGL contexts, and would take those of other figures while these wait to be collected.
    for (const canvas of canvases) canvas.getContext('webgl')?.getExtension('WEBGL_lose_context')?.loseContext();
  }

  private paint(): void {
    const { xaxis, yaxis } = (this.graph as unknown as { _fullLayout?: Record<string, DrawnAxis> })._fullLayout ?? {};
    if (!this.sketched || !this.drawn || !xaxis?._length) return this.canvas.remove();
    const { theme } = this.drawn;
    if (!this.canvas.parentNode) this.element.append(this.canvas);
    paintTraces(
      this.canvas,
      this.sketched.map((trace) => inTheme(trace, theme)),
      xaxis,
      yaxis,
    );
  }

  private resize(): void {
    const figure = this.wanted ?? this.drawn;
    const { clientWidth } = this.element;
    if (figure && clientWidth > 0 && (this.wanted || clientWidth !== this.width))
      void this.draw(figure.figure, figure.theme);
  }

  private async drain(): Promise<void> {
    try {
      const library = await plotly();
      // JupyterLab hides its panels for a moment while it changes theme.
      if (this.element.clientWidth === 0) await new Promise(requestAnimationFrame);
      // An element that is not laid out yet has no width; the observer asks again when it has.
      while (this.wanted && !this.disposed && this.element.clientWidth > 0) {
        const { figure, theme } = (this.drawn = this.wanted);
        this.wanted = undefined;
        await this.react(library, figure, theme);
        this.paint();
      }
    } catch (error) {
      this.element.replaceChildren(h('div', { class: 'df-notice df-error' }, (error as Error).message));
    }
    this.drawing = undefined;
  }

  private async react(library: Library, figure: Figure, theme: Theme): Promise<void> {
    const unknown = figure.data.find(({ type = 'scatter' }) => !TRACE_TYPES.includes(type));
    if (unknown) throw new Error(`Downfold draws the Plotly traces ${TRACE_TYPES.join(', ')}; not ${unknown.type}.`);
    this.width = this.element.clientWidth;
    // Plotly writes the user's zoom into the layout that it is given.
    const layout = {
      uirevision: 'kept',
      template: TEMPLATES[theme],
      height: DEFAULT_SIZE.height,
      ...structuredClone(figure.layout),
      width: Math.min(this.width, Number(figure.layout.width ?? DEFAULT_SIZE.width)),
    };
    const config = { displaylogo: false, modeBarButtonsToRemove: ['select2d', 'lasso2d'], ...this.config };
    const isNew = !this.graph.hasChildNodes();
    if (!this.graph.parentNode) this.element.replaceChildren(this.graph);
    const data = figure.data.map((trace) => inTheme(trace, theme)) as Plotly.Data[];
    const graph = await library.react(
      this.graph,
      data,
      layout as Partial<Plotly.Layout>,
      config as Partial<Plotly.Config>,
    );
    if (isNew) graph.on('plotly_relayout', () => this.paint());
    for (const [name, listener] of this.listeners.splice(0))
      graph.on(name as 'plotly_afterplot', listener as () => void);
  }
}
