/** Downfold's one model and one view for Jupyter's widget manager. */
import type * as Base from '@jupyter-widgets/base';
import { decodeState, encode, encodeState, type Json, splitBuffers } from '../../core/wire.js';
import { mount } from '../mount.js';
import { type Request, Store } from '../store.js';

/** Resolves when the kernel has dealt with the request, and the model has taken in what it answered. */
function transmit(model: Base.WidgetModel, request: Request): Promise<void> {
  return new Promise((resolve) => {
    const status = ({ content }: { content: object }): void => {
      if ((content as Json).execution_state === 'idle') model.state_change.then(() => resolve(), resolve);
    };
    const { state, paths, buffers } = splitBuffers(
      'patch' in request ? encodeState(request.patch) : { content: encode(request.action) },
    );
    const data = 'patch' in request ? { method: 'update', state } : { method: 'custom', ...state };
    model.comm?.send({ ...data, buffer_paths: paths } as never, { iopub: { status } }, {}, buffers);
  });
}

const stores = new WeakMap<Base.WidgetModel, Store>();

function storeOf(model: Base.WidgetModel): Store {
  const known = stores.get(model);
  if (known) return known;
  const transport = (): ((request: Request) => Promise<void>) | undefined =>
    model.comm_live ? (request) => transmit(model, request) : undefined;
  const store = new Store(model.attributes as Json, transport());
  model.on('change', () => store.receive((model.changedAttributes() || {}) as Json));
  model.on('comm_live_update', () => store.connect(transport()));
  stores.set(model, store);
  return store;
}

export function widgetClasses(base: typeof Base): Base.ExportMap {
  class DownfoldModel extends base.DOMWidgetModel {
    /** The base class would pass the buffers through JSON. Encoding afresh gives each one memory of its own. */
    override serialize(state: Json): never {
      return encodeState(decodeState(state)) as never;
    }

    /** JupyterLab holds on to a closed model for as long as it has the kernel, so the model lets go of its state. */
    override async close(byKernel?: boolean): Promise<void> {
      await super.close(byKernel);
      stores.delete(this);
      this.off();
      Object.assign(this, { attributes: {}, changed: {}, _previousAttributes: {}, state_change: Promise.resolve() });
    }
  }

  class DownfoldView extends base.DOMWidgetView {
    private unmount: (() => void) | undefined;

    override render(): void {
      this.el.classList.add('df-host');
      this.unmount = mount(this.el, storeOf(this.model));
    }

    override remove(): unknown {
      this.unmount?.();
      this.unmount = undefined;
      return super.remove();
    }
  }

  return { DownfoldModel, DownfoldView };
}
