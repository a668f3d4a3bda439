/** The table of matrices by lattice vector that `_hr.dat`, `_r.dat` and `_tb.dat` share. */
import { checkOptions } from '../../support/options.js';
import { exactColumn, integerColumns } from '../../text/columns.js';
import type { TextReader } from '../../text/reader.js';
import { checkShape } from '../shape.js';

export interface PrecisionOption {
  /** Writes every digit, in place of the few that Wannier90 prints. */
  fullPrecision?: boolean;
}

export function numberFormat(
  caller: string,
  options: PrecisionOption,
  usual: (value: number) => string,
): (value: number) => string {
  checkOptions(caller, options, [], ['fullPrecision']);
  return options.fullPrecision ? (value) => exactColumn(value, 25) : usual;
}

export interface TableShape {
  numWann: number;
  numVectors: number;
  /** Matrices for each R: 1 for H, 3 for r. */
  components: number;
  /** Whether R opens every line, or stands once above its matrix. */
  vectorInLine: boolean;
}

export function readSizes(text: TextReader): [number, number] {
  const numWann = text.count('the number of Wannier functions');
  text.endLine('the number of Wannier functions');
  const numVectors = text.count('the number of lattice vectors');
  text.endLine('the number of lattice vectors');
  text.need(4 * numVectors * numWann * numWann, `${numVectors} lattice vectors and ${numWann} Wannier functions`);
  return [numWann, numVectors];
}

export function readDegeneracies(text: TextReader, count: number): Int32Array {
  const what = `the degeneracies of the header's ${count} lattice vectors`;
  const values = new Int32Array(count);
  for (let i = 0; i < count; i++) values[i] = text.count(`degeneracy ${i + 1} of the header's ${count}`);
  text.endLine(what);
  return values;
}

export function readVector(text: TextReader, target: Int32Array, offset: number): void {
  for (let axis = 0; axis < 3; axis++) target[offset + axis] = text.count('a component of R', -1e6, 1e6);
}

/** Reads `[R][component][m][n][re, im]`. The elements of one R may come in any order. */
export function readTable(text: TextReader, shape: TableShape): { rVectors: Int32Array; data: Float64Array } {
  const { numWann: n, numVectors, components, vectorInLine } = shape;
  const total = numVectors * n * n;
  const promise = `${total} elements (${numVectors} lattice vectors, ${n} Wannier functions)`;
  const data = text.allocate(2 * components * total, promise);
  const rVectors = new Int32Array(3 * numVectors);
  const again = new Int32Array(3);
  const lastSeen = new Int32Array(n * n).fill(-1);
  const listed = new Set<string>();
  for (let r = 0; r < numVectors; r++) {
    const vector = rVectors.subarray(3 * r, 3 * r + 3);
    for (let i = 0; i < n * n; i++) {
      if (text.atEnd()) text.fail(`the file is cut short: expected ${promise}, found ${r * n * n + i}`);
      if (i === 0) {
        readVector(text, vector, 0);
        if (listed.size === listed.add(vector.join()).size)
          text.fail(`R = (${vector.join(', ')}) is listed twice, or has more than ${n * n} elements`);
      } else if (vectorInLine) {
        readVector(text, again, 0);
        if (again[0] !== vector[0] || again[1] !== vector[1] || again[2] !== vector[2]) {
          text.fail(`expected ${n * n} elements for R = (${vector.join(', ')}), found ${i}`);
        }
      }
      const element = n * text.index('a Wannier function', n) + text.index('a Wannier function', n);
      if (lastSeen[element] === r) text.fail(`this element of R = (${vector.join(', ')}) is listed twice`);
      lastSeen[element] = r;
      for (let c = 0; c < components; c++)
        text.floatsInto(data, 2 * ((r * components + c) * n * n + element), 2, 'a matrix element');
      text.endLine('a matrix element');
    }
  }
  return { rVectors, data };
}

export function* tableLines(
  rVectors: Int32Array,
  data: Float64Array,
  { numWann: n, numVectors, components, vectorInLine }: TableShape,
  format: (value: number) => string,
): Generator<string> {
  checkShape('rVectors', rVectors, [numVectors, 3]);
  checkShape('the matrices', data, [numVectors, components, n, n, 2]);
  for (let r = 0; r < numVectors; r++) {
    const vector = integerColumns(rVectors.slice(3 * r, 3 * r + 3), 5);
    if (!vectorInLine) yield `\n${vector}\n`;
    for (let col = 0; col < n; col++) {
      for (let row = 0; row < n; row++) {
        let line = (vectorInLine ? vector : '') + integerColumns([row + 1, col + 1], 5);
        for (let c = 0; c < components; c++) {
          const at = 2 * (((r * components + c) * n + row) * n + col);
          line += format(data[at]) + format(data[at + 1]);
        }
        yield `${line}\n`;
      }
    }
  }
}
