import { joined, type Json } from '../core/wire.js';
import { h } from './dom.js';

/** The picture, table or text of a MIME bundle. HTML is used only where it is `trusted`; an image runs no script. */
export function staticOutput(bundle: Json, trusted: boolean): HTMLElement {
  const alt = joined(bundle['text/plain']);
  if (bundle['image/svg+xml']) {
    const src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(joined(bundle['image/svg+xml']))}`;
    return h('img', { class: 'df-picture', src, alt });
  }
  if (bundle['image/png']) return h('img', { src: `data:image/png;base64,${joined(bundle['image/png'])}`, alt });
  if (!trusted || !bundle['text/html']) return h('pre', { class: 'df-text' }, alt);
  return Object.assign(h('div', { class: 'jp-RenderedHTMLCommon' }), { innerHTML: joined(bundle['text/html']) });
}
