/** The lattice in Wien2k's `case.struct`. */
import { toFloat } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import type { TextReader } from '../../text/reader.js';

export interface Wien2kStruct {
  /** P, F, B, CXY, CYZ, CXZ, R or H. */
  latticeType: string;
  /** In bohr, whatever unit the file names. */
  constants: Float64Array;
  /** In radians. */
  angles: Float64Array;
}

function filledLine(text: TextReader, what: string): string {
  for (;;) {
    const line = text.line(what);
    if (line.trim() !== '') return line;
  }
}

export function readWien2kStruct(path: string): Promise<Wien2kStruct> {
  return withText(path, (text) => {
    text.line('the title');
    // Only the columns count: sgroup and symmetso leave out the words 'LATTICE,NONEQUIV.ATOMS' and 'MODE OF CALC'.
    const line = filledLine(text, 'the lattice type');
    const latticeType = /^\s*(CXY|CYZ|CXZ|[PSFBRH])\b/i.exec(line)?.[1].toUpperCase();
    if (!latticeType) return text.fail('expected the lattice type: P, F, B, CXY, CYZ, CXZ, R or H');
    filledLine(text, 'the mode of calculation');
    const cell = filledLine(text, 'the lattice constants and angles');
    // Columns of ten characters, which touch from 100° on.
    const words = cell.trim().split(/\s+/);
    const fields = words.length === 6 ? words : [0, 1, 2, 3, 4, 5].map((i) => cell.slice(10 * i, 10 * i + 10));
    const values = Float64Array.from(fields, (field) => toFloat(field) ?? NaN);
    if (!values.every((value) => value > 0)) text.fail('expected three lattice constants and three angles');
    return { latticeType, constants: values.slice(0, 3), angles: values.slice(3).map((deg) => (deg * Math.PI) / 180) };
  });
}
