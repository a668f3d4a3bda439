import { type MimeBundle, registerRenderer } from '../../kernel/frontend.js';
import { Matrix } from '../../src/linalg/matrix.js';
import { NdArray } from '../../src/linalg/ndarray.js';
import { range } from '../../src/support/counting.js';
import { escapeXml } from '../../src/figures/svg/text.js';
import { plainBlock } from '../core/html.js';
import { showClass, tableBundle } from './show.js';

const MOST_ROWS = 20;
const MOST_COLUMNS = 14;
const MOST_MATRICES = 24;
const DIGITS = 5;

/** The indices to show of `count`, with −1 for the stretch left out. */
function shownIndices(count: number, most: number): number[] {
  if (count <= most) return range(count);
  return Array.from({ length: most }, (_, i) => (i < most - 4 ? i : i === most - 4 ? -1 : count - most + i));
}

/** Rounds to `DIGITS` digits. Beside elements of size `scale`, rounding noise shows as 0 and small values keep two. */
function formatReal(value: number, scale: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value) || Number.isSafeInteger(value)) return String(value);
  if (size < 1e-14 * scale) return '0';
  const digits = Math.max(2, DIGITS - Math.floor(Math.log10(scale / size)));
  const rounded = Number(value.toPrecision(digits));
  return size < 1e-4 || size >= 1e6 ? rounded.toExponential() : String(rounded);
}

function formatComplex(re: number, im: number, scale: number): string {
  const [real, imaginary] = [formatReal(re, scale), formatReal(Math.abs(im), scale)];
  if (imaginary === '0') return real;
  if (real === '0') return `${im < 0 ? '-' : ''}${imaginary}i`;
  return `${real} ${im < 0 ? '-' : '+'} ${imaginary}i`;
}

/** A table whose cells are tinted by their size, so that a block structure stands out. */
function gridBundle(
  caption: string,
  rows: number,
  cols: number,
  element: (row: number, col: number) => number[],
): MimeBundle {
  const [is, js] = [shownIndices(rows, MOST_ROWS), shownIndices(cols, MOST_COLUMNS)];
  const values = is.map((i) => js.map((j) => (i < 0 || j < 0 ? [0, 0] : element(i, j))));
  const sizes = values.map((row) => row.map(([re, im]) => Math.hypot(re, im)));
  const scale = Math.max(0, ...sizes.flat().filter(Number.isFinite));
  const texts = values.map((row, a) =>
    row.map(([re, im], b) => (is[a] < 0 || js[b] < 0 ? '…' : formatComplex(re, im, scale))),
  );
  const index = (i: number): string => (i < 0 ? '…' : String(i));
  const cell = (text: string, size: number): string => {
    const tint = (0.3 * Math.sqrt(size / scale) || 0).toFixed(2);
    const style = text === '0' ? 'opacity:0.4' : `white-space:nowrap;background-color:rgba(0,114,178,${tint})`;
    return `<td style="${style}">${text.replaceAll('-', '−')}</td>`;
  };
  const line = (row: string[], a: number): string =>
    `<tr style="background:none"><th>${index(is[a])}</th>${row.map((text, b) => cell(text, sizes[a][b])).join('')}</tr>`;
  const head = `<thead><tr><th></th>${js.map((j) => `<th>${index(j)}</th>`).join('')}</tr></thead>`;
  const table = `<table style="margin-left:0;table-layout:auto">${head}<tbody>${texts.map(line).join('')}</tbody></table>`;
  return {
    ...tableBundle(texts, { caption }),
    'text/html': plainBlock(`<div style="opacity:0.7">${escapeXml(caption)}</div>${table}`),
  };
}

function matrixBundle(m: Matrix, name = 'Matrix'): MimeBundle {
  return gridBundle(`${name} ${m.rows}×${m.cols}`, m.rows, m.cols, (i, j) => [m.re(i, j), m.im(i, j)]);
}

/** The matrices in nested lists and records, each with its path; undefined if there is anything else, or too much. */
function matricesIn(value: unknown, path = '', depth = 0): [string, Matrix][] | undefined {
  if (value instanceof Matrix) return [[path, value]];
  const isList = Array.isArray(value);
  const isRecord =
    typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
  if (depth === 2 || !(isList ? value.length <= MOST_MATRICES : isRecord)) return undefined;
  const found: [string, Matrix][] = [];
  for (const key of Object.keys(value as object)) {
    // A descriptor, so that no getter runs.
    const item: unknown = Object.getOwnPropertyDescriptor(value, key)?.value;
    const inner = matricesIn(item, isList ? `${path}[${key}]` : `${path} ${key}`.trim(), depth + 1);
    if (!inner || found.push(...inner) > MOST_MATRICES) return undefined;
  }
  return found.length > 0 ? found : undefined;
}

showClass(Matrix, (m) => matrixBundle(m));

registerRenderer((value) => {
  const bundles =
    value instanceof Matrix ? undefined : matricesIn(value)?.map(([path, m]) => matrixBundle(m, `${path}:`));
  const all = (type: string, between: string): string | undefined =>
    bundles?.map((bundle) => bundle[type]).join(between);
  const html = `<div style="display:flex;flex-wrap:wrap;gap:4px 28px">${all('text/html', '')}</div>`;
  return bundles && { 'text/plain': all('text/plain', '\n'), 'text/html': html };
});

showClass(NdArray, (array) => {
  const { shape, dtype, data } = array;
  const [rows, cols] = [1, 1, ...shape].slice(-2);
  const leading = shape.length > 2 ? `; shown: [${'0, '.repeat(shape.length - 2)}:, :]` : '';
  const at = (n: number): number[] => (dtype === 'complex' ? [data[2 * n], data[2 * n + 1]] : [data[n], 0]);
  const caption = `NdArray of ${dtype}, shape (${shape.join(', ')})${leading}`;
  return gridBundle(caption, array.size > 0 ? rows : 0, cols, (i, j) => at(i * cols + j));
});
