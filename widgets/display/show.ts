/** What the files beside this one use to say how a kind of value shows. */
import { type MimeBundle, registerRenderer } from '../../kernel/frontend.js';
import { type Figure, plainFigure } from '../../src/figures/core.js';
import { figureSvg } from '../../src/figures/svg/figure.js';
import { part, titleOf } from '../../src/figures/svg/spec.js';
import { plainText } from '../../src/figures/svg/text.js';
import { htmlTable, type TableParts } from '../core/html.js';
import { FIGURE_MIME, PLOTLY_MIME } from '../core/wire.js';

/** An interactive figure, with a static picture for readers that have no Plotly. */
export function figureBundle(figure: Figure, text?: string): MimeBundle {
  const plain = plainFigure(figure);
  const [title, x, y] = [plain.layout, plain.layout.xaxis, plain.layout.yaxis].map((owner) => titleOf(part(owner)));
  const subject = plainText(title || (x && y ? `${y} against ${x}` : y));
  return {
    [PLOTLY_MIME]: plain,
    [FIGURE_MIME]: { version: 1 },
    'image/svg+xml': figureSvg(plain),
    'text/plain': `${text ?? (subject ? `Figure: ${subject}` : 'Figure')}\n(Run the cell or trust the notebook to see the picture.)`,
  };
}

/** A table, as HTML and as aligned text. */
export function tableBundle(rows: readonly (readonly (string | number)[])[], parts: TableParts = {}): MimeBundle {
  const all = [...(parts.head ? [parts.head] : []), ...rows].map((row) => row.map(String));
  const widths: number[] = [];
  for (const row of all) row.forEach((text, i) => (widths[i] = Math.max(widths[i] ?? 0, text.length)));
  const pad = (text: string, i: number): string => (parts.rowHeads ? text.padEnd(widths[i]) : text.padStart(widths[i]));
  const lines = all.map((row) => row.map(pad).join('  ').trimEnd());
  return {
    'text/html': htmlTable(rows, parts),
    'text/plain': [...(parts.caption ? [parts.caption] : []), ...lines].join('\n'),
  };
}

/** Shows the instances of a class as `bundle` says. */
export function showClass<T>(type: { prototype: T }, bundle: (value: T) => MimeBundle): void {
  registerRenderer((value) =>
    Object.prototype.isPrototypeOf.call(type.prototype, value as object) ? bundle(value as T) : undefined,
  );
}

/** Shows the objects whose `kind` is `kind` as `bundle` says. */
export function showKind<T extends { kind: string }>(kind: T['kind'], bundle: (value: T) => MimeBundle): void {
  registerRenderer((value) =>
    typeof value === 'object' && (value as T | null)?.kind === kind ? bundle(value as T) : undefined,
  );
}
