import { type Mat3, scale3, type Vec3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { integerColumns, losslessColumns } from '../../text/columns.js';
import { parseFloats, splitWords, toFloat } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import type { TextReader } from '../../text/reader.js';
import { checkShape } from '../shape.js';
import { floatLines, rowsOf } from '../wannier90/common.js';
import { elementSymbol, reverseAxes, type VolumeAtom, type VolumeGrid } from './grid.js';

/** XCrySDen's structure file, with the first of its 3D grids. Lattices have their vectors as rows, in Å. */
export interface XsfFile {
  lattice?: Mat3;
  conventionalLattice?: Mat3;
  atoms: VolumeAtom[];
  grid?: VolumeGrid;
}

function readAtom(text: TextReader): VolumeAtom {
  const [name, ...rest] = splitWords(text.contentLine('an atom'));
  // Three more numbers are a force.
  const position = parseFloats(rest.slice(0, 3).join(' '), 'the position of an atom', text.where, 3) as Vec3;
  return { label: /^\d+$/.test(name) ? elementSymbol(Number(name)) : name, position };
}

/** A section with a fixed number of rows must be followed by a keyword. */
function expectNoRow(text: TextReader, what: string): void {
  if (!text.atEnd() && toFloat(splitWords(text.peekLine() ?? '')[2] ?? '') !== undefined)
    text.fail(`expected a keyword after ${what}, found another row`);
}

function readGrid(text: TextReader): VolumeGrid {
  const shape = text.counts(
    ['the points along the first axis', 'the points along the second', 'the points along the third'],
    2,
  ) as Vec3;
  const origin = Array.from(text.floats(3, 'the origin')) as Vec3;
  const steps = rowsOf(text.floats(9, 'the spanning vectors')).map((span, axis) =>
    scale3(span, 1 / (shape[axis] - 1)),
  ) as Mat3;
  const values = text.floats(shape[0] * shape[1] * shape[2], `a grid of ${shape.join(' × ')}`);
  const closing = text.word('END_DATAGRID_3D');
  if (!/^END_?DATAGRID/i.test(closing))
    text.fail(`expected END_DATAGRID_3D after ${values.length} values, found ${JSON.stringify(closing)}`);
  return { origin, steps, shape, values: reverseAxes(values, shape) };
}

export function readXsf(path: string): Promise<XsfFile> {
  return withText(path, (text) => {
    const xsf: XsfFile = { atoms: [] };
    let [grids, announced] = [0, false];
    for (let line = text.nextContentLine(); line !== undefined; line = text.nextContentLine()) {
      const keyword = splitWords(line)[0]?.toUpperCase() ?? '';
      if (keyword === 'ANIMSTEPS') text.fail('expected one structure, found an animation');
      else if (keyword === 'PRIMVEC') xsf.lattice = rowsOf(text.floats(9, 'the lattice'));
      else if (keyword === 'CONVVEC') xsf.conventionalLattice = rowsOf(text.floats(9, 'the conventional lattice'));
      else if (keyword === 'PRIMCOORD') {
        const count = text.count('the number of atoms', 0);
        text.skipLine();
        for (xsf.atoms = []; xsf.atoms.length < count;) xsf.atoms.push(readAtom(text));
      } else if (keyword === 'ATOMS') {
        while (!text.atEnd() && toFloat(splitWords(text.peekLine() ?? '')[3] ?? '') !== undefined)
          xsf.atoms.push(readAtom(text));
      } else if (/^(BEGIN_)?DATAGRID_?3D/.test(keyword)) {
        const grid = readGrid(text);
        if (grids++ === 0) xsf.grid = grid;
      }
      if (/^(PRIM|CONV)VEC$/.test(keyword)) expectNoRow(text, 'three vectors');
      if (keyword === 'PRIMCOORD') expectNoRow(text, `${xsf.atoms.length} atoms`);
      announced ||= /^BEGIN_BLOCK_DATAGRID_?3D/.test(keyword);
    }
    if (!xsf.lattice && !xsf.grid && xsf.atoms.length === 0)
      text.fail('expected PRIMVEC, ATOMS or a 3D grid, found none');
    if (announced && grids === 0) text.fail('expected BEGIN_DATAGRID_3D in the block of grids, found none');
    if (grids > 1) warn(`${text.file} holds ${grids} grids; the first was read`);
    return xsf;
  });
}

export async function writeXsf(path: string, { lattice, conventionalLattice, atoms, grid }: XsfFile): Promise<void> {
  const rows = (vectors: Vec3[]): string => vectors.map((row) => `${losslessColumns(row, 14, 7)}\n`).join('');
  function* lines(): Generator<string> {
    yield '# Written by Downfold\n';
    if (lattice) yield `CRYSTAL\nPRIMVEC\n${rows(lattice)}`;
    if (conventionalLattice) yield `CONVVEC\n${rows(conventionalLattice)}`;
    if (atoms.length > 0) yield lattice ? `PRIMCOORD\n${integerColumns([atoms.length, 1], 6)}\n` : 'ATOMS\n';
    for (const { label, position } of atoms) yield (label.replace(/[\s,!#]/g, '_') || 'X').padEnd(4) + rows([position]);
    if (!grid) return;
    const { origin, steps, shape, values } = grid;
    checkShape('values', values, shape);
    if (Math.min(...shape) < 2)
      throw new ArgumentError(`An .xsf grid needs two points along each axis, found ${shape.join(' × ')}`);
    yield `\nBEGIN_BLOCK_DATAGRID_3D\n3D_field\nBEGIN_DATAGRID_3D_UNKNOWN\n${integerColumns(shape, 6)}\n`;
    yield rows([origin, ...steps.map((step, axis) => scale3(step, shape[axis] - 1))]);
    yield* floatLines(reverseAxes(values, [shape[2], shape[1], shape[0]]), 6, 13, 6);
    yield 'END_DATAGRID_3D\nEND_BLOCK_DATAGRID_3D\n';
  }
  await writeAtomic(path, lines());
}
