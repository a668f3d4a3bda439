import { escapeXml } from '../../src/figures/svg/text.js';

const TEXT_ONLY = 'tex2jax_ignore mathjax_ignore';

/** Wraps markup so that Jupyter reads no TeX in it. */
export function plainBlock(html: string): string {
  return `<div class="df-output ${TEXT_ONLY}">${html}</div>`;
}

export interface TableParts {
  caption?: string;
  head?: readonly string[];
  /** Whether each row's first cell is a heading. */
  rowHeads?: boolean;
}

/** A table of text. Every cell is escaped. */
export function htmlTable(rows: readonly (readonly (string | number)[])[], parts: TableParts = {}): string {
  const cell = (tag: string, text: string | number, style = ''): string =>
    `<${tag}${style && ` style="${style}"`}>${escapeXml(String(text))}</${tag}>`;
  const line = (row: readonly (string | number)[]): string =>
    row
      .map((text, i) => cell(i === 0 && parts.rowHeads ? 'th' : 'td', text, parts.rowHeads ? 'text-align:left' : ''))
      .join('');
  const caption = parts.caption ? `<div style="font-weight:600;margin:4px 0">${escapeXml(parts.caption)}</div>` : '';
  const align = parts.rowHeads ? 'text-align:left' : '';
  const head = parts.head
    ? `<thead><tr>${parts.head.map((text) => cell('th', text, align)).join('')}</tr></thead>`
    : '';
  const body = rows.map((row) => `<tr>${line(row)}</tr>`).join('');
  return plainBlock(`${caption}<table style="margin-left:0;table-layout:auto">${head}<tbody>${body}</tbody></table>`);
}
