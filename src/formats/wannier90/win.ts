import { det3, inverse3, type Mat3, norm3, scale3, type Vec3, vecMat3 } from '../../linalg/real3.js';
import { ArgumentError, InputError, type InputLocation } from '../../support/errors.js';
import { describe } from '../../support/options.js';
import { losslessColumns } from '../../text/columns.js';
import { parseFloats, splitKeyValue, splitWords, stripComment } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import type { TextReader } from '../../text/reader.js';
import { BLOCK_MARK, type Block, blockText, readBlocks, type SourceLine } from './blocks.js';
import { WANNIER90_BOHR } from './common.js';
import { toCamelCase, toKeyword, type WinParameters } from './win-keywords.js';
import { formatWinValue, parseWinValue } from './win-values.js';

export interface WinAtom {
  label: string;
  /** In reduced coordinates. */
  position: Vec3;
}

export interface WinPathSegment {
  from: { label: string; k: Vec3 };
  to: { label: string; k: Vec3 };
}

/** `seed.win`: Wannier90's input. A block that the file lacks is an empty list. */
export interface WinFile {
  parameters: WinParameters;
  /** Rows are the lattice vectors, in Å. */
  lattice?: Mat3;
  /** In the file's order, from `atoms_frac` or `atoms_cart`. */
  atoms: WinAtom[];
  kpoints: Vec3[];
  kpointPath: WinPathSegment[];
  /** The lines of the projections block. `expandProjections` turns them into orbitals. */
  projections: string[];
  /** The lines of every other block, by its lower-case name. */
  blocks: Record<string, string[]>;
}

function readParameters(lines: SourceLine[]): WinParameters {
  const given = new Map<string, { value: WinParameters[string]; where: InputLocation }>();
  for (const { text, where } of lines) {
    const { key, value: raw } = splitKeyValue(text);
    if (!/^[a-z]\w*$/.test(key)) throw new InputError(`expected a keyword, found ${describe(text)}`, where);
    if (raw === '') throw new InputError(`expected a value after ${key}, found none`, where);
    const name = toCamelCase(key);
    const value = parseWinValue(name, raw, where);
    const earlier = given.get(name);
    if (earlier && String(earlier.value) !== String(value)) {
      throw new InputError(
        `${key} is ${describe(raw)} here, but has another value in line ${earlier.where.line}`,
        where,
      );
    }
    if (['numWann', 'numBands', 'mpGrid'].includes(name) && [value].flat().some((size) => Number(size) < 1)) {
      throw new InputError(`expected ${key} above zero, found ${raw}`, where);
    }
    given.set(name, { value, where });
  }
  return Object.fromEntries([...given].map(([name, { value }]) => [name, value]));
}

/** The length of a block's unit in Å, and its lines after the one that names the unit. */
function withUnit({ lines }: Block): [number, SourceLine[]] {
  const unit = /^(?:(bohrs?)|ang|angstroms?|å|ångstr[oö]m)$/i.exec(lines[0]?.text ?? '');
  return [unit?.[1] ? WANNIER90_BOHR : 1, unit ? lines.slice(1) : lines];
}

function readLattice(block: Block): Mat3 {
  const [unit, lines] = withUnit(block);
  const rows = lines.map(({ text, where }) =>
    scale3(parseFloats(text, 'a lattice vector (or the unit, ang or bohr)', where, 3), unit),
  );
  if (rows.length !== 3) throw new InputError(`expected 3 lattice vectors, found ${rows.length}`, block.where);
  if (!(Math.abs(det3(rows)) > 1e-10 * norm3(rows[0]) * norm3(rows[1]) * norm3(rows[2]))) {
    throw new InputError('expected lattice vectors that span a cell, found three in one plane', block.where);
  }
  return rows as Mat3;
}

function readAtoms(frac: Block | undefined, cart: Block | undefined, lattice: Mat3 | undefined): WinAtom[] {
  const atom = ({ text, where }: SourceLine): WinAtom => {
    const [label, ...rest] = splitWords(text);
    return { label, position: parseFloats(rest.join(' '), `the position of ${describe(label)}`, where, 3) as Vec3 };
  };
  if (!cart) return frac?.lines.map(atom) ?? [];
  if (frac) throw new InputError('expected atoms_frac or atoms_cart, found both', cart.where);
  if (!lattice) throw new InputError('atoms_cart needs a unit_cell_cart block, found none', cart.where);
  const [unit, lines] = withUnit(cart);
  return lines
    .map(atom)
    .map(({ label, position }) => ({ label, position: vecMat3(scale3(position, unit), inverse3(lattice)) }));
}

function readKpoints(block: Block | undefined, mpGrid: Vec3 | undefined): Vec3[] {
  if (!block) return [];
  const expected = mpGrid ? mpGrid[0] * mpGrid[1] * mpGrid[2] : block.lines.length;
  if (block.lines.length !== expected) {
    throw new InputError(
      `expected ${expected} k-points for mp_grid ${mpGrid?.join(' ')}, found ${block.lines.length}`,
      block.where,
    );
  }
  return block.lines.map(({ text, where }) => {
    // Lists copied from a DFT input have a weight as well.
    const values = parseFloats(text, 'a k-point', where);
    if (values.length !== 3 && values.length !== 4)
      throw new InputError(`expected 3 numbers for a k-point, found ${values.length}`, where);
    return [values[0], values[1], values[2]];
  });
}

function readSegment({ text, where }: SourceLine): WinPathSegment {
  const words = splitWords(text);
  if (words.length !== 8) {
    throw new InputError(`expected 8 words, twice a label and 3 coordinates, found ${words.length}`, where);
  }
  const [from, to] = [0, 4].map((at) => ({
    label: words[at],
    k: parseFloats(words.slice(at + 1, at + 4).join(' '), 'a point of the path', where, 3) as Vec3,
  }));
  return { from, to };
}

function parseWin(text: TextReader): WinFile {
  const { blocks, outside } = readBlocks(text);
  const take = (name: string): Block | undefined => {
    const block = blocks.get(name);
    blocks.delete(name);
    return block;
  };
  const linesOf = (block: Block | undefined): string[] => block?.lines.map((line) => line.text) ?? [];
  const parameters = readParameters(outside);
  const cell = take('unit_cell_cart');
  const lattice = cell && readLattice(cell);
  return {
    parameters,
    ...(lattice && { lattice }),
    atoms: readAtoms(take('atoms_frac'), take('atoms_cart'), lattice),
    kpoints: readKpoints(take('kpoints'), parameters.mpGrid),
    kpointPath: take('kpoint_path')?.lines.map(readSegment) ?? [],
    projections: linesOf(take('projections')),
    blocks: Object.fromEntries([...blocks].map(([name, block]) => [name, linesOf(block)])),
  };
}

export function readWin(path: string): Promise<WinFile> {
  return withText(path, parseWin);
}

function checked(text: string, pattern: RegExp, what: string): string {
  if (typeof text === 'string' && pattern.test(text)) return text;
  throw new ArgumentError(`${describe(text)} cannot stand in a .win as ${what}`);
}

/** The text of a `.win`, in Å and reduced positions. Values are checked against the types of their keywords. */
export function formatWin(win: WinFile): string {
  const numbers = (values: Vec3): string => losslessColumns(values, 15, 10);
  const label = (text: string): string => checked(text, /^[^\s,!#]+$/, 'a label').padEnd(3);
  const free = (line: string): string => {
    if (!BLOCK_MARK.test(stripComment(checked(line, /^[^\r\n]*$/, 'a line of a block')))) return line;
    throw new ArgumentError(`${describe(line)} cannot stand in a .win as a line of a block`);
  };
  const keywords = Object.entries(win.parameters).flatMap(([name, value]) => {
    const text = value === undefined ? '' : formatWinValue(name, value);
    return text === '' ? [] : [`${checked(toKeyword(name), /^[a-z]\w*$/, 'a keyword')} = ${text}\n`];
  });
  const blocks: [string, string[]][] = [
    ['projections', win.projections.map(free)],
    ['unit_cell_cart', win.lattice ? ['ang', ...win.lattice.map(numbers)] : []],
    ['atoms_frac', win.atoms.map((atom) => label(atom.label) + numbers(atom.position))],
    [
      'kpoint_path',
      win.kpointPath.map(({ from, to }) => [from, to].map((end) => label(end.label) + numbers(end.k)).join('  ')),
    ],
    ...Object.entries(win.blocks).map(([name, lines]): [string, string[]] => [
      checked(name, /^[a-z]\w*$/i, 'a block'),
      lines.map(free),
    ]),
    ['kpoints', win.kpoints.map(numbers)],
  ];
  const kept = blocks.filter(([name, lines]) => lines.length > 0 || Object.hasOwn(win.blocks, name));
  return [keywords.join(''), ...kept.map(([name, lines]) => blockText(name, lines))].join('\n');
}

export async function writeWin(path: string, win: WinFile): Promise<void> {
  await writeAtomic(path, formatWin(win));
}
