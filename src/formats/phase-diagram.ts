/** A quantity over two parameters as CSV: a header, then x, y, the value and perhaps its error and count on each line. */
import { InputError } from '../support/errors.js';
import { parseCsv, writeCsv } from '../text/csv.js';
import { toFloat } from '../text/fields.js';
import { readWholeText } from '../text/input.js';

export interface DiagramAxis {
  name: string;
  values: number[];
}

export interface PhaseDiagram {
  kind: 'phaseDiagram';
  quantity: string;
  x: DiagramAxis;
  y: DiagramAxis;
  /** [y][x]; NaN where there is none. */
  values: number[][];
  /** For a mean over samples: its standard error, and the number of samples in it. */
  errors?: number[][];
  counts?: number[][];
}

export function writePhaseDiagram(
  path: string,
  { quantity, x, y, values, errors, counts }: PhaseDiagram,
): Promise<void> {
  const tables = errors && counts ? [values, errors, counts] : [values];
  return writeCsv(path, [
    [x.name, y.name, quantity, 'Standard error', 'Samples'].slice(0, 2 + tables.length),
    ...y.values.flatMap((second, row) =>
      x.values.map((first, column) => [first, second, ...tables.map((table) => table[row][column])]),
    ),
  ]);
}

/** Also reads pybott's files. The lines may come in any order, but must fill the grid. */
export async function readPhaseDiagram(path: string): Promise<PhaseDiagram> {
  const { file, content } = await readWholeText(path);
  const { rows, decimalComma } = parseCsv(content, file);
  const [head, ...body] = rows;
  if (
    body.length === 0 ||
    !(head.cells.length === 3 || (head.cells.length === 5 && /err/i.test(head.cells[3]))) ||
    head.cells.every((cell) => toFloat(cell) !== undefined)
  ) {
    throw new InputError(
      'expected a header that names x, y, the value and perhaps its error and count, and lines of numbers below it',
      {
        file,
        line: head?.line,
      },
    );
  }
  const points = new Map<string, number[]>();
  for (const { line, cells } of body) {
    if (cells.length !== head.cells.length)
      throw new InputError(`expected ${head.cells.length} cells, found ${cells.length}`, { file, line });
    const numbers = cells.map((cell, column) => {
      const value = column >= 2 && /^(nan)?$/i.test(cell) ? NaN : toFloat(decimalComma ? cell.replace(',', '.') : cell);
      if (value === undefined)
        throw new InputError(`expected a number for ${head.cells[column]}, found '${cell}'`, { file, line });
      return value;
    });
    const key = `${numbers[0]}, ${numbers[1]}`;
    if (points.has(key)) throw new InputError(`the point (${key}) is listed twice`, { file, line });
    points.set(key, numbers);
  }
  const [x, y] = [0, 1].map((column) => ({
    name: head.cells[column],
    values: [...new Set([...points.values()].map((point) => point[column]))].sort((a, b) => a - b),
  }));
  if (x.values.length * y.values.length !== points.size) {
    throw new InputError(`expected ${x.values.length} × ${y.values.length} points, found ${points.size}`, { file });
  }
  const table = (column: number): number[][] =>
    y.values.map((second) => x.values.map((first) => points.get(`${first}, ${second}`)?.[column] ?? NaN));
  return {
    kind: 'phaseDiagram',
    quantity: head.cells[2],
    x,
    y,
    values: table(2),
    ...(head.cells.length === 5 && { errors: table(3), counts: table(4) }),
  };
}
