import { type Mat3, reciprocal3, type Vec3 } from '../../linalg/real3.js';
import { InputError } from '../../support/errors.js';
import { fixedColumn, integerColumns, losslessColumns, oneLine } from '../../text/columns.js';
import { parseFloats, parseIntegers, parseLogical, splitKeyValue } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { checkShape } from '../shape.js';
import { type Block, blockText, readBlocks } from './blocks.js';
import { DEFAULT_HEADER, rowsOf, triples } from './common.js';
import type { NeighbourList } from './mmn.js';
import type { TrialOrbital } from './projections.js';

/** `seed.nnkp`: what Wannier90 asks a DFT code to compute. */
export interface NnkpFile extends NeighbourList {
  header?: string;
  /** Asks for the projections alone. */
  calcOnlyA: boolean;
  /** Rows are the lattice vectors, in Å. */
  lattice: Mat3;
  kpoints: Vec3[];
  spinors: boolean;
  projections: TrialOrbital[];
  /** How many projections the DFT code is to choose itself. */
  autoProjections?: number;
  excludeBands: number[];
}

function numbersOf(block: Block, name: string, parse = parseFloats): number[] {
  return block.lines.flatMap(({ text, where }) => parse(text, name, where));
}

/** The numbers of a block that opens with a count, each item being `size` numbers. */
function counted(block: Block, name: string, size: number, parse = parseFloats): number[] {
  const [count, ...values] = numbersOf(block, name, parse);
  if (!Number.isInteger(count) || values.length !== count * size) {
    throw new InputError(
      `expected ${count * size} numbers for the ${count} entries of ${name}, found ${values.length}`,
      block.where,
    );
  }
  return values;
}

function readProjections(block: Block, spinors: boolean): TrialOrbital[] {
  const size = spinors ? 17 : 13;
  const values = counted(block, 'projections', size);
  return Array.from({ length: values.length / size }, (_, i) => {
    const row = values.slice(i * size, (i + 1) * size);
    const [position, [l, mr, radial], zAxis, xAxis] = triples(row.slice(0, 12));
    const spin = spinors && ({ spin: row[13] < 0 ? -1 : 1, spinAxis: row.slice(14) as Vec3 } as const);
    return { position, l, mr, radial, zAxis, xAxis, zona: row[12], ...spin };
  });
}

/** The list of an `nnkpts` block: lines of a k-point, its neighbour and the shift, with the k-points in order. */
export function parseNeighbourLines(
  lines: Block['lines'],
  numKpoints: number,
  numNeighbours: number,
  where: Block['where'],
): NeighbourList {
  if (lines.length !== numKpoints * numNeighbours || lines.length === 0) {
    throw new InputError(
      `expected ${numKpoints * numNeighbours} pairs (${numKpoints} k-points, ${numNeighbours} neighbours), found ${lines.length}`,
      where,
    );
  }
  const list = { numNeighbours, neighbours: new Int32Array(lines.length), shifts: new Int32Array(3 * lines.length) };
  lines.forEach((line, pair) => {
    const [k, neighbour, ...shift] = parseIntegers(line.text, 'a pair of k-points', line.where, 5);
    const due = Math.floor(pair / numNeighbours) + 1;
    if (k !== due) throw new InputError(`expected a neighbour of k-point ${due}, found one of ${k}`, line.where);
    if (neighbour < 1 || neighbour > numKpoints)
      throw new InputError(`expected a k-point from 1 to ${numKpoints}, found ${neighbour}`, line.where);
    list.neighbours[pair] = neighbour - 1;
    list.shifts.set(shift, 3 * pair);
  });
  return list;
}

export function readNnkp(path: string): Promise<NnkpFile> {
  return withText(path, (text) => {
    const header = text.header();
    const { blocks, outside } = readBlocks(text);
    const need = (name: string): Block => blocks.get(name) ?? text.fail(`expected a block ${name}, found none`);
    const flag = outside.find((line) => splitKeyValue(line.text).key === 'calc_only_a');
    const cell = numbersOf(need('real_lattice'), 'the lattice');
    if (cell.length !== 9)
      throw new InputError(`expected 9 numbers for the lattice, found ${cell.length}`, need('real_lattice').where);
    const kpoints = triples(counted(need('kpoints'), 'kpoints', 3));
    const spinors = blocks.has('spinor_projections');
    const [orbitals, automatic, excluded] = [
      spinors ? 'spinor_projections' : 'projections',
      'auto_projections',
      'exclude_bands',
    ].map((name) => blocks.get(name));
    const { lines, where } = need('nnkpts');
    const [numNeighbours] = parseIntegers(lines[0]?.text ?? '', 'the number of neighbours', where, 1);
    return {
      header,
      calcOnlyA: flag ? parseLogical(splitKeyValue(flag.text).value, 'calc_only_A', flag.where) : false,
      lattice: rowsOf(cell),
      kpoints,
      spinors,
      projections: orbitals ? readProjections(orbitals, spinors) : [],
      ...(automatic && { autoProjections: numbersOf(automatic, 'auto_projections', parseIntegers)[0] }),
      ...parseNeighbourLines(lines.slice(1), kpoints.length, numNeighbours, where),
      excludeBands: excluded ? counted(excluded, 'exclude_bands', 1, parseIntegers).map((band) => band - 1) : [],
    };
  });
}

function projectionLines(orbital: TrialOrbital, spinors: boolean): string[] {
  const { position, l, mr, radial, zAxis, xAxis, zona, spin = 1, spinAxis = [0, 0, 1] } = orbital;
  return [
    losslessColumns(position, 11, 5) + integerColumns([l, mr, radial], 3),
    losslessColumns([...zAxis, ...xAxis], 11, 7) + losslessColumns([zona], 8, 2),
    ...(spinors ? [integerColumns([spin], 5) + losslessColumns(spinAxis, 11, 7)] : []),
  ];
}

export async function writeNnkp(path: string, nnkp: NnkpFile): Promise<void> {
  const {
    header = DEFAULT_HEADER,
    lattice,
    kpoints,
    spinors,
    projections,
    autoProjections,
    numNeighbours,
    excludeBands,
  } = nnkp;
  checkShape('neighbours', nnkp.neighbours, [kpoints.length, numNeighbours]);
  checkShape('shifts', nnkp.shifts, [kpoints.length, numNeighbours, 3]);
  const whole = (value: number): string => integerColumns([value], 6);
  const pairs = Array.from(nnkp.neighbours, (neighbour, pair) =>
    integerColumns(
      [Math.floor(pair / numNeighbours) + 1, neighbour + 1, ...nnkp.shifts.slice(3 * pair, 3 * pair + 3)],
      6,
    ),
  );
  const parts = [
    `${oneLine(header)}\n`,
    `calc_only_A  :  ${nnkp.calcOnlyA ? 'T' : 'F'}\n`,
    blockText(
      'real_lattice',
      lattice.map((row) => losslessColumns(row, 12, 7)),
    ),
    blockText(
      'recip_lattice',
      reciprocal3(lattice).map((row) => row.map((x) => fixedColumn(x, 15, 10)).join('')),
    ),
    blockText('kpoints', [whole(kpoints.length), ...kpoints.map((k) => losslessColumns(k, 14, 8))]),
    blockText(spinors ? 'spinor_projections' : 'projections', [
      whole(projections.length),
      ...projections.flatMap((orbital) => projectionLines(orbital, spinors)),
    ]),
    ...(autoProjections === undefined ? [] : [blockText('auto_projections', [autoProjections, 0].map(whole))]),
    blockText('nnkpts', [whole(numNeighbours), ...pairs]),
    blockText('exclude_bands', [excludeBands.length, ...excludeBands.map((band) => band + 1)].map(whole)),
  ];
  await writeAtomic(path, parts.join('\n'));
}
