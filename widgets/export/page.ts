/** A notebook as one HTML file that draws its figures and widgets with no kernel and no network. */
import { stripVTControlCharacters } from 'node:util';
import type { Figure } from '../../src/figures/core.js';
import { figureElement, jsonScript, standalonePage, svgPicture } from '../../src/figures/page.js';
import { escapeXml } from '../../src/figures/svg/text.js';
import { joined, type Json, PLOTLY_MIME, VIEW_MIME } from '../core/wire.js';
import { highlight, markdownHtml } from './markdown.js';
import { PAGE_CSS } from './style.js';

/** What is read of nbformat 4. */
export interface PageNotebook {
  cells: readonly {
    cell_type: string;
    source: string | string[];
    outputs?: readonly object[];
    attachments?: unknown;
  }[];
  metadata?: { widgets?: unknown };
}

function preformatted(text: string, alert = false): string {
  return text ? `<pre${alert ? ' class="alert"' : ''}>${escapeXml(stripVTControlCharacters(text))}</pre>` : '';
}

function stillHtml(data: Json): string {
  const text = joined(data['text/plain']);
  if (data['text/html']) return joined(data['text/html']);
  if (data['text/markdown']) return markdownHtml(joined(data['text/markdown']));
  if (data['text/latex']) return markdownHtml(joined(data['text/latex']));
  if (data['image/svg+xml']) return svgPicture(joined(data['image/svg+xml']), text);
  const type = ['image/png', 'image/jpeg', 'image/gif'].find((mime) => data[mime]);
  if (type) return `<img alt="${escapeXml(text)}" src="data:${type};base64,${escapeXml(joined(data[type]))}">`;
  return preformatted(text);
}

function outputHtml(output: Json): string {
  if (output.output_type === 'stream') return preformatted(joined(output.text), output.name === 'stderr');
  if (output.output_type === 'error') {
    const lines = (output.traceback ?? []) as string[];
    return preformatted(lines.join('\n') || `${String(output.ename)}: ${String(output.evalue)}`, true);
  }
  const data = (output.data ?? {}) as Json;
  const still = stillHtml(data);
  if (data[VIEW_MIME])
    return `<div data-df-widget="${escapeXml(String((data[VIEW_MIME] as Json).model_id))}">${still}</div>`;
  return data[PLOTLY_MIME] ? figureElement(data[PLOTLY_MIME] as Figure, still) : still;
}

/** Puts in the pictures that were pasted into a cell. */
function withAttachments(source: string, attachments: unknown = {}): string {
  return Object.entries(attachments as Record<string, Json>).reduce((text, [name, bundle]) => {
    const [type, data] = Object.entries(bundle)[0] ?? [];
    return text.replaceAll(`(attachment:${name})`, `(data:${type};base64,${joined(data).replace(/\s/g, '')})`);
  }, source);
}

function cellHtml({ cell_type: type, source, outputs = [], attachments }: PageNotebook['cells'][number]): string {
  if (type === 'markdown')
    return `<div class="prose">${markdownHtml(withAttachments(joined(source), attachments))}</div>`;
  if (type !== 'code') return preformatted(joined(source));
  const shown = outputs.map((output) => outputHtml(output as Json)).filter(Boolean);
  const code = joined(source).trim() ? `<pre class="code">${highlight(joined(source).trimEnd())}</pre>` : '';
  return code + shown.map((html) => `<div class="output">${html}</div>`).join('');
}

/** Widgets are drawn from `metadata.widgets`. The page is named after the first heading, or else `title`. */
export function notebookPage(notebook: PageNotebook, options: { title?: string } = {}): Promise<string> {
  const prose = notebook.cells.find((cell) => cell.cell_type === 'markdown');
  const title = /^# +(.+)/m.exec(joined(prose?.source))?.[1] ?? options.title ?? 'Notebook';
  const state = jsonScript(notebook.metadata?.widgets ?? {}, 'df-widget-state');
  return standalonePage(title, `<main>\n${notebook.cells.map(cellHtml).join('\n')}\n</main>\n${state}`, PAGE_CSS);
}
