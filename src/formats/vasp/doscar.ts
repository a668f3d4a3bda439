/** VASP's DOSCAR. */
import { leadingFloats, parseFloats } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import type { TextReader } from '../../text/reader.js';

export interface Doscar {
  title: string;
  nIons: number;
  /** In eV. */
  fermiEnergy: number;
  /** In eV, not shifted. Empty in a file that holds only its header. */
  energies: Float64Array;
  /** [spin][energy], in states per eV and cell. */
  total: Float64Array[];
  /** [spin][energy] */
  integrated: Float64Array[];
  /** [ion][column][energy], in the file's columns: orbital by orbital, with spin or (total, x, y, z) running fastest. */
  projected: Float64Array[][];
}

/** EMAX, EMIN, NEDOS and the Fermi energy, or as many as the line has. From 10000 on, NEDOS touches EMIN. */
function readRange(text: TextReader, what: string): number[] {
  const line = text.contentLine(what).replace(/^(\S+\.\d{8}\s*-?\d+\.\d{8})(\d{5}\s)/, '$1 $2');
  const values = parseFloats(line, what, text.where);
  if (values.length > 3 && !(values[0] >= values[1] && Number.isInteger(values[2]) && values[2] >= 0))
    text.fail(`expected EMAX, EMIN, NEDOS and the Fermi energy in ${what}, found other numbers`);
  return values;
}

function readHeader(text: TextReader): { title: string; nIons: number; count: number; fermiEnergy: number } {
  text.int('the number of ions');
  const nIons = text.count('the number of ions');
  text.skipLine();
  for (let line = 0; line < 3; line++) text.contentLine('the header');
  const title = text.header();
  const [, , count, fermiEnergy] = readRange(text, 'the sixth line');
  if (fermiEnergy === undefined) text.fail('expected the Fermi energy after the number of energies');
  return { title, nIons, count, fermiEnergy };
}

/** The columns of a block of `count` rows. A row of `width` numbers may run over several lines. */
function readColumns(text: TextReader, first: number[], count: number, what: string): Float64Array[] {
  text.need(first.length * (count - 1), what);
  const columns = first.map(() => new Float64Array(count));
  const row = Float64Array.from(first);
  for (let i = 0; i < count; i++) {
    if (i > 0) {
      text.floatsInto(row, 0, row.length, `row ${i + 1} of ${count} of ${what}`);
      text.endLine(`the ${row.length} columns of ${what}`);
    }
    row.forEach((value, column) => (columns[column][i] = value));
  }
  return columns;
}

export function readDoscar(path: string): Promise<Doscar> {
  return withText(path, (text) => {
    const { count, ...header } = readHeader(text);
    if (count === 0 || text.atEnd()) {
      return { ...header, energies: new Float64Array(), total: [], integrated: [], projected: [] };
    }
    const first = text.lineFloats('the total DOS');
    if (first.length !== 3 && first.length !== 5) text.fail(`expected 3 or 5 columns of DOS, found ${first.length}`);
    const [energies, ...columns] = readColumns(text, first, count, 'the total DOS');
    const projected: Float64Array[][] = [];
    while (!text.atEnd()) {
      const what = `the DOS of ion ${projected.length + 1}`;
      if (readRange(text, `the header of ${what}`)[2] !== count) text.fail(`expected ${what} on ${count} energies`);
      const row = text.lineFloats(what);
      // Old versions wrap long rows.
      while (count > 1 && Math.abs(leadingFloats(text.peekLine() ?? '')[0] - energies[1]) > 1e-9) {
        row.push(...text.lineFloats(what));
      }
      projected.push(readColumns(text, row, count, what).slice(1));
    }
    if (projected.length > 0 && projected.length !== header.nIons) {
      text.fail(`expected the DOS of ${header.nIons} ions, found ${projected.length}`);
    }
    const nSpin = columns.length / 2;
    return { ...header, energies, total: columns.slice(0, nSpin), integrated: columns.slice(nSpin), projected };
  });
}

/** The Fermi energy alone; `undefined` if the file ends before that line, as it does while VASP runs. */
export function readDoscarFermiEnergy(path: string): Promise<number | undefined> {
  return withText(path, (text) => {
    for (let line = 0; line < 4; line++) text.nextContentLine();
    if (text.peekLine() !== undefined) text.header();
    return text.atEnd() ? undefined : readRange(text, 'the sixth line').at(3);
  });
}
