/** JupyterLab's renderers for Plotly figures, and for widgets that may have lost their kernel. */
import type { Figure } from '../../../src/figures/core.js';
import { FALLBACK_MIME, type Json, PLOTLY_MIME, VIEW_MIME } from '../../core/wire.js';
import { h } from '../dom.js';
import { mountFigure } from '../figure.js';
import { offlineNote } from '../mount.js';
import { mountSaved, savedModels } from '../saved.js';
import { staticOutput } from '../static.js';
import { currentTheme } from '../theme.js';
import type { Lumino, LuminoWidget } from './lumino.js';

interface Output {
  data: Json;
  trusted: boolean;
}

interface Manager {
  has_model(id: string): boolean;
  get_model(id: string): Promise<{ comm_live: boolean }>;
  restored: Record<'connect' | 'disconnect', (slot: () => void) => void>;
}

type StockRenderer = LuminoWidget & {
  renderModel(output: Output): Promise<void>;
  _manager?: { promise: Promise<Manager> };
};

/** What the widgets around an output offer. */
interface Surroundings {
  rendermime: { getFactory(mime: string): unknown; createRenderer(mime: string): StockRenderer };
  sessionContext: { ready: Promise<void> };
  context: { model: { getMetadata?(key: string): unknown } };
}

function around<K extends keyof Surroundings>(widget: LuminoWidget | null, key: K): Surroundings[K] | undefined {
  return widget ? ((widget as Partial<Surroundings>)[key] ?? around(widget.parent, key)) : undefined;
}

function extension(id: string, mime: string, rank: number, createRenderer: () => LuminoWidget): object {
  return { id, rank, dataType: 'json', rendererFactory: { safe: true, mimeTypes: [mime], createRenderer } };
}

export function figureRenderer({ Widget }: Lumino, mime: string, rank: number): object {
  class FigureRenderer extends Widget {
    private unmount: (() => void) | undefined;

    async renderModel({ data }: Output): Promise<void> {
      this.unmount?.();
      if (data[PLOTLY_MIME]) this.unmount = mountFigure(this.node, data[PLOTLY_MIME] as Figure);
      else this.node.replaceChildren(staticOutput(data, false));
    }

    override dispose(): void {
      this.unmount?.();
      super.dispose();
    }
  }
  return extension(`downfold:${mime}`, mime, rank, () => new FigureRenderer());
}

/** A widget that the manager finds sooner than this is never shown in its static form. */
const GRACE_MS = 250;

/** Shows the saved state or the static picture of a widget, and gives way to the live widget if the manager has it. */
export function widgetRenderer({ Panel, Widget }: Lumino): object {
  class WidgetRenderer extends Panel {
    private output: Output | undefined;
    private cleanups: (() => void)[] = [];

    async renderModel(output: Output): Promise<void> {
      this.clear();
      this.output = output;
      if (this.isAttached) this.onAfterAttach();
    }

    override dispose(): void {
      this.clear();
      super.dispose();
    }

    override onAfterAttach(): void {
      const { output } = this;
      if (!output) return;
      this.output = undefined;
      const id = String((output.data[FALLBACK_MIME] as Json).model_id);
      const timer = setTimeout(() => this.showStatic(output, id), GRACE_MS);
      this.cleanups.push(() => clearTimeout(timer));
      void this.showLive(output, id);
    }

    private clear(): void {
      for (const cleanup of this.cleanups.splice(0)) cleanup();
      for (const child of [...this.widgets]) child.dispose();
    }

    private showStatic(output: Output, id: string): void {
      const child = new Widget();
      this.addWidget(child);
      const models = savedModels(around(this, 'context')?.model.getMetadata?.('widgets'));
      if (output.trusted && models[id]) return void this.cleanups.push(mountSaved(child.node, models, id));
      const note = offlineNote(
        around(this, 'rendermime')?.getFactory(VIEW_MIME) || !output.trusted
          ? 'This is a saved picture. Run the cell to use the widget.'
          : 'Live widgets need the Python package jupyterlab_widgets, and a running kernel.',
      );
      const frame = h('div', { class: 'df-widget', 'data-theme': currentTheme() }, note);
      child.node.appendChild(frame).append(staticOutput(output.data, output.trusted));
    }

    private async showLive(output: Output, id: string): Promise<void> {
      let current = true;
      this.cleanups.push(() => (current = false));
      // The notebook gets its widget manager once its session is ready.
      await around(this, 'sessionContext')?.ready;
      await new Promise((resolve) => setTimeout(resolve));
      const rendermime = around(this, 'rendermime');
      if (!current || !rendermime?.getFactory(VIEW_MIME)) return;
      const stock = rendermime.createRenderer(VIEW_MIME);
      const manager = await stock._manager?.promise;
      if (!current) return;
      const attempt = async (): Promise<void> => {
        if (manager?.has_model(id) === false) return;
        // State from the running kernel is the user's own, whether or not the notebook's file is trusted.
        const allowed = output.trusted || (await manager?.get_model(id))?.comm_live;
        if (!current || !allowed) return;
        this.clear();
        this.addWidget(stock);
        void stock.renderModel(output);
      };
      manager?.restored.connect(attempt);
      this.cleanups.push(() => manager?.restored.disconnect(attempt));
      await attempt();
    }
  }
  return extension('downfold:saved-widgets', FALLBACK_MIME, -20, () => new WidgetRenderer());
}
