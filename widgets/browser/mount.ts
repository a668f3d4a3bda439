/** Puts a view on the page, with what every view shares: the theme, notices, and the state without a kernel. */
import type { Notice } from '../core/view-widget.js';
import { type Json, STATE_FORMAT } from '../core/wire.js';
import { h } from './dom.js';
import type { Store } from './store.js';
import { currentTheme, onTheme } from './theme.js';
import type { ViewContext } from './view.js';
import { VIEWS } from './views.js';

const CONTROLS = 'input, select, button, textarea';

export function offlineNote(text: string = 'The greyed controls need a running kernel.'): HTMLElement {
  return h('div', { class: 'df-offline', role: 'note' }, h('b', {}, 'No kernel'), text);
}

/** Keeps every control outside a `local()` element disabled, and shows the note if there is one. */
function disableControls(root: HTMLElement, note: HTMLElement): () => void {
  const disable = (): void => {
    const controls = [...root.querySelectorAll<HTMLInputElement>(CONTROLS)].filter((c) => !c.closest('[data-local]'));
    for (const control of controls) {
      if (!control.disabled) control.disabled = true;
      control.title = 'Needs a running kernel';
    }
    note.hidden = controls.length === 0;
  };
  const observer = new MutationObserver(disable);
  observer.observe(root, { subtree: true, childList: true, attributeFilter: ['disabled'] });
  disable();
  return () => observer.disconnect();
}

function mountOnce(host: HTMLElement, store: Store): () => void {
  const { _kind: kind, _format: format } = store.state;
  if (!Object.hasOwn(VIEWS, String(kind)) || Number(format) > STATE_FORMAT) {
    const text = 'This widget was made by a later Downfold. Update Downfold and run "downfold install" again.';
    host.replaceChildren(h('div', { class: 'df-widget' }, h('div', { class: 'df-notice df-error' }, text)));
    return () => undefined;
  }
  const root = h('div', { class: `df-view df-kind-${String(kind)}`, tabindex: -1 });
  const notice = h('div', { role: 'alert' });
  const note = offlineNote();
  const frame = h(
    'div',
    { class: 'df-widget', 'data-lm-suppress-shortcuts': 'true' },
    !store.live && note,
    root,
    notice,
  );
  host.replaceChildren(frame);
  // The notebook's shortcuts match the focused element itself, before Jupyter looks at the frame's attribute.
  frame.addEventListener('focusin', ({ target }) =>
    (target as Element).setAttribute('data-lm-suppress-shortcuts', 'true'),
  );
  // JupyterLab would take a focused control's keys for its own commands: arrows to move on, D D to delete the cell.
  frame.addEventListener('keydown', (event) => {
    const forJupyter =
      event.ctrlKey || event.metaKey || event.key === 'Escape' || (event.shiftKey && event.key === 'Enter');
    if (!forJupyter) event.stopPropagation();
  });

  const cleanups: (() => void)[] = [];
  const watchers: { keys: readonly string[]; draw: () => void }[] = [];
  const context: ViewContext<Json, unknown> = {
    get state() {
      return store.state;
    },
    get theme() {
      return currentTheme();
    },
    live: store.live,
    set: (patch) => store.request({ patch }),
    send: (action) => store.request({ action }),
    watch(keys, draw) {
      watchers.push({ keys, draw });
      draw();
    },
    onDispose: (cleanup) => cleanups.push(cleanup),
  };
  context.watch(['_notice'], () => {
    const current = store.state._notice as Notice | null | undefined;
    frame.dataset.theme = context.theme;
    notice.className = current ? `df-notice df-${current.level}` : '';
    notice.textContent = current?.text ?? '';
  });
  cleanups.push(
    onTheme(() => [...watchers].forEach(({ draw }) => draw())),
    store.listen((changed) => {
      frame.setAttribute('aria-busy', String(store.busy));
      for (const { keys, draw } of [...watchers]) if (keys.some((key) => changed.includes(key))) draw();
    }),
  );
  VIEWS[String(kind)](root, context as never);
  if (!store.live) cleanups.push(disableControls(root, note));
  return () => cleanups.forEach((cleanup) => cleanup());
}

/** Draws the widget in `host`, afresh whenever the kernel comes or goes, until the returned function is called. */
export function mount(host: HTMLElement, store: Store): () => void {
  let { live } = store;
  let unmount = mountOnce(host, store);
  const stop = store.listen(() => {
    if (store.live === live) return;
    live = store.live;
    unmount();
    unmount = mountOnce(host, store);
  });
  return () => {
    stop();
    unmount();
    host.replaceChildren();
  };
}
