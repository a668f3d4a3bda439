/** CSV (RFC 4180) in which text stays text when a spreadsheet opens it. */
import { InputError } from '../support/errors.js';
import { writeAtomic } from './output.js';

export type CsvCell = string | number | boolean | null | undefined;

/** Text that a spreadsheet would take for a formula gets a leading apostrophe. A missing value or NaN is an empty cell. */
function csvCell(cell: CsvCell): string {
  if (typeof cell !== 'string') return cell === null || cell === undefined || Number.isNaN(cell) ? '' : String(cell);
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function* csvLines(rows: Iterable<Iterable<CsvCell>>): Generator<string> {
  for (const row of rows) yield `${Array.from(row, csvCell).join(',')}\n`;
}

/** Writes rows of cells, the header first. Numbers keep every digit. */
export function writeCsv(path: string, rows: Iterable<Iterable<CsvCell>>): Promise<void> {
  return writeAtomic(path, csvLines(rows));
}

/**
 * The rows that hold anything, with the line that each starts on. The separator is a comma, a semicolon or a tab,
 * whichever the first row has; with the last two, a comma in a number may be its decimal mark. Excel's line `sep=;` and
 * columns at the right that are empty throughout are dropped.
 */
export function parseCsv(
  content: string,
  file: string,
): { rows: { line: number; cells: string[] }[]; decimalComma: boolean } {
  const unquoted = /[^\r\n]*\S[^\r\n]*/.exec(content.slice(0, 10_000).replace(/"[^"]*"/g, 'x'))?.[0].trim() ?? '';
  const separator = [';', '\t'].find((mark) => unquoted.includes(mark)) ?? ',';
  const cell = new RegExp(`(?: *"((?:[^"]|"")*)" *|([^"${separator}\\r\\n]*))(${separator}|\\r\\n?|\\n|$)`, 'y');
  const rows = [{ line: 1, cells: [] as string[] }];
  for (let line = 1; ;) {
    const match = cell.exec(content);
    if (!match) throw new InputError('a quotation mark is not closed, or stands inside a cell', { file, line });
    const text = match[1]?.replaceAll('""', '"') ?? match[2].trim();
    rows[rows.length - 1].cells.push(text.replace(/^'(?=\s*[=+\-@＝＋－＠]|[\t\r\n])/, ''));
    line += match[0].match(/\r\n?|\n/g)?.length ?? 0;
    if (match[3] === '') break;
    if (match[3] !== separator) rows.push({ line, cells: [] });
  }
  const filled = rows.filter(({ cells }, i) => cells.some(Boolean) && !(i === 0 && /^sep=$/i.test(cells[0])));
  const width = filled.reduce((most, { cells }) => Math.max(most, cells.findLastIndex(Boolean) + 1), 0);
  for (const { cells } of filled) cells.splice(width);
  return { rows: filled, decimalComma: separator !== ',' };
}
