/** VASP's POSCAR and CONTCAR. */
import { det3, inverse3, type Mat3, mat3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { fixedColumn, integerColumns, oneLine } from '../../text/columns.js';
import { floatsBeforeRemark, leadingFloats, splitWords } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import type { TextReader } from '../../text/reader.js';
import { checkShape } from '../shape.js';

export interface Poscar {
  title: string;
  /** Rows are the lattice vectors, in Å, with the scale applied. */
  lattice: Mat3;
  /** One name for each entry of `counts`. VASP 4 files have none. */
  species?: string[];
  /** The number of ions of each species. */
  counts: number[];
  /** Reduced coordinates, one per ion. */
  positions: Vec3[];
  /** With selective dynamics, whether each coordinate may move. */
  movable?: boolean[][];
}

/** The first three numbers of the next line; whatever follows them is a comment. */
function vector(text: TextReader, what: string): Vec3 {
  const line = text.contentLine(what);
  const values = floatsBeforeRemark(line, what, text.where);
  if (values.length < 3) text.fail(`expected 3 numbers for ${what}, found ${values.length}`);
  if (values.length > 3 && /\d,\d/.test(line))
    text.fail(`expected 3 numbers for ${what}, found ${values.length}: a comma parts numbers, and is no decimal mark`);
  return vec3((axis) => values[axis]);
}

/** The factor on each Cartesian axis. One negative number is the cell's volume. */
function axisScales(text: TextReader): { scales: Vec3; lattice: Mat3 } {
  const given = floatsBeforeRemark(text.contentLine('the scale'), 'the scale', text.where);
  const perAxis = given.length >= 3;
  if (given.length === 0 || given[0] === 0 || (perAxis && given.slice(0, 3).some((scale) => scale <= 0))) {
    text.fail('expected a scale that is not zero, or three positive scales');
  }
  const rows = [1, 2, 3].map((n) => vector(text, `lattice vector ${n}`));
  const volume = Math.abs(det3(rows));
  if (!(volume > 1e-12 && volume < Infinity)) text.fail('the lattice vectors span no volume');
  const scales = vec3((axis) => (perAxis ? given[axis] : given[0] > 0 ? given[0] : Math.cbrt(-given[0] / volume)));
  return { scales, lattice: mat3((row, axis) => rows[row][axis] * scales[axis]) };
}

function readSpecies(text: TextReader): Pick<Poscar, 'species' | 'counts'> {
  const names: string[] = [];
  const counts: number[] = [];
  // VASP wraps both lists after twenty entries.
  let line = text.contentLine('the species or their counts');
  for (; /^[A-Za-z]/.test(line); line = text.contentLine('the number of ions of each species')) {
    names.push(...splitWords(line).map((name) => name.replace(/[_/].*/, '')));
  }
  counts.push(...leadingFloats(line));
  while (counts.length < names.length && /^\s*\d/.test(text.peekLine() ?? '')) {
    counts.push(...leadingFloats(text.contentLine('the number of ions of each species')));
  }
  if (counts.length === 0 || !counts.every((count) => Number.isInteger(count) && count > 0)) {
    text.fail('expected a positive whole number of ions for each species');
  }
  if (names.length > 0 && names.length !== counts.length) {
    text.fail(`found ${names.length} species and ${counts.length} counts of ions`);
  }
  return names.length > 0 ? { species: names, counts } : { counts };
}

export function readPoscar(path: string): Promise<Poscar> {
  return withText(path, (text) => {
    const title = text.line('the title').trim();
    const { scales, lattice } = axisScales(text);
    const { species, counts } = readSpecies(text);
    let mode = text.contentLine("'Direct' or 'Cartesian'");
    const selective = /^s/i.test(mode);
    if (selective) mode = text.contentLine("'Direct' or 'Cartesian'");
    if (!/^[a-z]/i.test(mode)) text.fail("expected 'Direct' or 'Cartesian', found numbers");
    const nIons = counts.reduce((a, b) => a + b);
    text.need(3 * nIons, `${nIons} ions`);
    const inverse = inverse3(lattice);
    const positions: Vec3[] = [];
    const movable: boolean[][] = [];
    for (let ion = 1; ion <= nIons; ion++) {
      const what = `the position of ion ${ion} of ${nIons}`;
      const r = vec3(() => text.float(what));
      const scaled = vec3((axis) => r[axis] * scales[axis]);
      positions.push(/^[ck]/i.test(mode) ? vecMat3(scaled, inverse) : r);
      if (selective) movable.push([0, 1, 2].map(() => text.logical(`the dynamics of ion ${ion}`)));
      text.skipLine();
    }
    // Velocities may follow, but only after a line of their own.
    let surplus = 0;
    for (; leadingFloats(text.peekLine() ?? '').length >= 3; surplus++) text.skipLine();
    if (surplus > 0) text.fail(`the counts add up to ${nIons} ions, and ${nIons + surplus} positions are listed`);
    return { title, lattice, ...(species && { species }), counts, positions, ...(selective && { movable }) };
  });
}

export async function writePoscar(path: string, poscar: Poscar): Promise<void> {
  const { counts, species = counts } = poscar;
  checkShape('lattice', poscar.lattice.flat(), [3, 3]);
  checkShape('counts', counts, [species.length]);
  checkShape('positions', poscar.positions.flat(), [counts.reduce((a, b) => a + b, 0), 3]);
  const row = (values: Vec3): string => values.map((value) => fixedColumn(value, 22, 16)).join('');
  const flags = (ion: number): string => poscar.movable?.[ion].map((free) => (free ? ' T' : ' F')).join('') ?? '';
  const lines = [
    oneLine(poscar.title),
    '1.0',
    ...poscar.lattice.map(row),
    ...(poscar.species ? [poscar.species.map(oneLine).join(' ')] : []),
    integerColumns(poscar.counts, 6),
    ...(poscar.movable ? ['Selective dynamics'] : []),
    'Direct',
    ...poscar.positions.map((position, ion) => row(position) + flags(ion)),
  ];
  await writeAtomic(path, `${lines.join('\n')}\n`);
}
