/** The general H(k) file: a header of shells, then one matrix per k-point. */
import { Matrix } from '../../linalg/matrix.js';
import { ArgumentError } from '../../support/errors.js';
import { checkFinite, checkOptions } from '../../support/options.js';
import { exactColumn } from '../../text/columns.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import type { TextReader } from '../../text/reader.js';
import { checkShape } from '../shape.js';
import {
  type CorrelatedShellLine,
  readCorrelatedShells,
  readRepresentations,
  readShells,
  representatives,
  type ShellLine,
} from './blocks.js';

export interface HkLayout {
  /** Each H(k) is its real part and then its imaginary part (the default), or else pairs of re and im. */
  firstRealPartMatrix?: boolean;
  /** Only the elements with column ≥ row are given. */
  onlyUpperTriangle?: boolean;
  /** One weight per k-point follows the header. */
  weightsInFile?: boolean;
  /** All matrices of spin up, then all of spin down. */
  spinPolarized?: boolean;
}

export const HK_LAYOUT: readonly (keyof HkLayout)[] = [
  'firstRealPartMatrix',
  'onlyUpperTriangle',
  'weightsInFile',
  'spinPolarized',
];

export interface HkHeader {
  nK: number;
  density: number;
  shells: ShellLine[];
  corrShells: CorrelatedShellLine[];
  /** Per inequivalent correlated shell, the dimensions of its irreducible representations. */
  dimReps: number[][];
}

export interface HkFile extends HkHeader {
  /** As in the file, not normalised. */
  weights?: Float64Array;
  /** [spin][k], in eV, as in the file: not made Hermitian. */
  hamiltonians: Matrix[][];
}

function readHkHeader(text: TextReader): HkHeader {
  const nK = text.count('the number of k-points');
  const density = text.float('the number of electrons');
  const shells = readShells(text);
  const corrShells = readCorrelatedShells(text);
  const dimReps = [...new Set(representatives(corrShells))].map(() => readRepresentations(text));
  return { nK, density, shells, corrShells, dimReps };
}

/** The (row, column) of each element that the file holds, in its order. */
function* elements(size: number, { onlyUpperTriangle }: HkLayout): Generator<[number, number]> {
  for (let row = 0; row < size; row++) for (let col = onlyUpperTriangle ? row : 0; col < size; col++) yield [row, col];
}

export async function readHk(path: string, layout: HkLayout = {}): Promise<HkFile> {
  checkOptions('readHk', layout, [], HK_LAYOUT);
  return withText(path, (text) => {
    const header = readHkHeader(text);
    const { nK } = header;
    const size = header.shells.reduce((sum, shell) => sum + shell.dim, 0);
    const count = layout.onlyUpperTriangle ? (size * (size + 1)) / 2 : size * size;
    const nSpin = layout.spinPolarized ? 2 : 1;
    const promised = `${nSpin * nK} ${layout.onlyUpperTriangle ? 'triangles' : 'matrices'} of size ${size}`;
    const hint = '(see the options onlyUpperTriangle, weightsInFile and spinPolarized)';
    text.need(2 * count * nK * nSpin, promised);
    const weights = layout.weightsInFile ? text.floats(nK, 'the weights') : undefined;
    const [stride, gap] = layout.firstRealPartMatrix === false ? [2, 1] : [1, count];
    const places = [...elements(size, layout)];
    const values = new Float64Array(2 * count);
    const readMatrix = (index: number): Matrix => {
      text.floatsInto(values, 0, 2 * count, `number ${index + 1} of ${promised} ${hint}`);
      const { data } = new Matrix(size, size);
      places.forEach(([row, col], i) => {
        const [re, im] = [values[stride * i], values[stride * i + gap]];
        if (layout.onlyUpperTriangle) [data[2 * (col * size + row)], data[2 * (col * size + row) + 1]] = [re, -im];
        [data[2 * (row * size + col)], data[2 * (row * size + col) + 1]] = [re, im];
      });
      return new Matrix(size, size, data);
    };
    const hamiltonians = Array.from({ length: nSpin }, (_, spin) =>
      Array.from({ length: nK }, (_, k) => readMatrix(spin * nK + k)),
    );
    text.expectEnd(`${promised} ${hint}`);
    return { ...header, ...(weights && { weights }), hamiltonians };
  });
}

/** The rows of the real part, then those of the imaginary part. */
export function splitMatrixText(matrix: Matrix): string {
  let lines = '';
  for (let part = 0; part < 2; part++) {
    for (let row = 0; row < matrix.rows; row++) {
      for (let col = 0; col < matrix.cols; col++)
        lines += exactColumn(matrix.data[2 * (row * matrix.cols + col) + part]);
      lines += '\n';
    }
  }
  return lines;
}

function* hkLines({ nK, density, shells, corrShells, dimReps, weights, hamiltonians }: HkFile): Generator<string> {
  const header = [
    [nK],
    [density],
    [shells.length],
    ...shells.map((s) => [s.atom, s.sort, s.l, s.dim]),
    [corrShells.length],
    ...corrShells.map((s) => [s.atom, s.sort, s.l, s.dim, s.SO, s.irep]),
    ...dimReps.map((dims) => [dims.length, ...dims]),
  ];
  for (const values of header) yield `${values.join(' ')}\n`;
  for (const weight of weights ?? []) yield `${weight}\n`;
  for (const matrix of hamiltonians.flat()) yield splitMatrixText(matrix);
}

/** Writes whole matrices, real part first, with the weights if `data` has them. */
export async function writeHk(path: string, data: HkFile): Promise<void> {
  const { nK, weights, hamiltonians } = data;
  const size = data.shells.reduce((sum, shell) => sum + shell.dim, 0);
  checkFinite('density', data.density);
  if (weights) checkShape('weights', weights, [nK]);
  const fits = (perK: Matrix[]): boolean => perK.length === nK && perK.every((h) => h.rows === size && h.cols === size);
  if (![1, 2].includes(hamiltonians.length) || !hamiltonians.every(fits))
    throw new ArgumentError(`hamiltonians must hold, for one or two spins, ${nK} matrices of ${size} × ${size}`);
  await writeAtomic(path, hkLines(data));
}
