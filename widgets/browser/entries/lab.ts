/**
 * The prebuilt extension of JupyterLab 4 and Notebook 7: a Module Federation container. It bundles nothing of Jupyter's,
 * and takes Lumino and the widget base classes from the scope that the application shares.
 */
import type * as Base from '@jupyter-widgets/base';
import { FIGURE_MIME, MODULE, PLOTLY_MIME } from '../../core/wire.js';
import type { Lumino } from '../lab/lumino.js';
import { widgetClasses } from '../lab/model.js';
import { figureRenderer, widgetRenderer } from '../lab/renderers.js';
import { setPlotlySource } from '../plot.js';
import { addStyles } from '../theme.js';

/** The name of the Plotly bundle beside this file, put in by the build. */
declare const DOWNFOLD_PLOTLY: string;

type Scope = Record<string, Record<string, { loaded?: unknown; get(): Promise<() => unknown> }> | undefined>;

const containers = ((globalThis as { _JUPYTERLAB?: Record<string, unknown> })._JUPYTERLAB ??= {});
let scope: Scope = {};

/** The copy of a singleton that other extensions get too: the one in use, or else the latest. */
async function shared<T>(name: string): Promise<T | undefined> {
  const versions = Object.entries(scope[name] ?? {})
    .sort(([a], [b]) => b.localeCompare(a, 'en', { numeric: true }))
    .map(([, entry]) => entry);
  const entry = versions.find(({ loaded }) => loaded) ?? versions.at(0);
  if (!entry) return undefined;
  entry.loaded = 1;
  return (await entry.get())() as T;
}

async function widgetPlugins(): Promise<object[]> {
  const base = await shared<typeof Base>('@jupyter-widgets/base');
  if (!base) return [];
  const activate = (_: unknown, registry: Base.IJupyterWidgetRegistry): void =>
    registry.registerWidget({ ...MODULE, exports: widgetClasses(base) });
  return [{ id: 'downfold:widgets', autoStart: true, requires: [base.IJupyterWidgetRegistry], activate }];
}

async function renderers(): Promise<object[]> {
  const lumino = await shared<Lumino>('@lumino/widgets');
  if (!lumino) return [];
  // Plotly's own extension has every kind of trace, which other kernels may need.
  const plain = 'jupyterlab-plotly' in containers ? [] : [figureRenderer(lumino, PLOTLY_MIME, 2)];
  return [widgetRenderer(lumino), figureRenderer(lumino, FIGURE_MIME, -5), ...plain];
}

setPlotlySource(new URL(DOWNFOLD_PLOTLY, (document.currentScript as HTMLScriptElement).src).href);
addStyles();
containers[MODULE.name] = {
  init(given: Scope): void {
    scope = given;
  },
  async get(name: string): Promise<() => object> {
    const exported = await (name === './extension' ? widgetPlugins() : renderers());
    return () => ({ __esModule: true, default: exported });
  },
};
