import { exactColumn, integerColumns, oneLine } from '../../text/columns.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { checkShape } from '../shape.js';
import { DEFAULT_HEADER, integerLines, transposeEach } from './common.js';

/**
 * `seed.dmn`: how the symmetry operations act on the bands and on the Wannier functions (Sakuma, PRB 87, 235109).
 * A symmetric gauge obeys U(Rk) = bands(R, k) · U(k) · wannier(R, k)†.
 */
export interface DmnFile {
  header?: string;
  numBands: number;
  numWann: number;
  numSymmetries: number;
  /** `[k]`: the place of each k-point's representative in `irreducible`. */
  toIrreducible: Int32Array;
  /** `[irreducible]`: the index of the k-point. */
  irreducible: Int32Array;
  /** `[irreducible][symmetry]`: the index of Rk. */
  images: Int32Array;
  /** `[irreducible][symmetry][m][n][re, im]` */
  wannier: Float64Array;
  /** `[irreducible][symmetry][m][n][re, im]` */
  bands: Float64Array;
}

/** The file does not state the number of Wannier functions, so that follows from its length. */
export function readDmn(path: string): Promise<DmnFile> {
  return withText(path, (text) => {
    const header = text.header();
    const names = ['bands', 'symmetries', 'irreducible k-points', 'k-points'];
    const [numBands, numSymmetries, numIrreducible, numKpoints] = text.counts(
      names.map((name) => `the number of ${name}`),
    );
    const indices = (count: number, what: string, size: number): Int32Array => {
      text.need(count, what);
      return Int32Array.from({ length: count }, () => text.index(what, size, 9));
    };
    const count = numIrreducible * numSymmetries;
    const toIrreducible = indices(numKpoints, 'an irreducible k-point', numIrreducible);
    const irreducible = indices(numIrreducible, 'a k-point', numKpoints);
    const images = indices(count, 'the image of a k-point', numKpoints);
    const bandSize = 2 * count * numBands * numBands;
    text.need(bandSize, `${count} matrices of ${numBands} bands`);
    const values = new Float64Array(2 * bandSize);
    let found = 0;
    while (found < values.length && !text.atEnd()) values[found++] = text.float('a symmetry matrix');
    text.expectEnd(`twice ${count} matrices of at most ${numBands} bands`);
    const numWann = Math.sqrt((found - bandSize) / (2 * count));
    if (!Number.isInteger(numWann) || numWann < 1) {
      text.fail(
        `expected ${bandSize} numbers for the bands and ${2 * count} times a square for the Wannier functions, found ${found} in all`,
      );
    }
    const wannier = transposeEach(values.slice(0, found - bandSize), numWann, numWann);
    const bands = transposeEach(values.slice(found - bandSize, found), numBands, numBands);
    return { header, numBands, numWann, numSymmetries, toIrreducible, irreducible, images, wannier, bands };
  });
}

export async function writeDmn(path: string, dmn: DmnFile): Promise<void> {
  const { header = DEFAULT_HEADER, numBands, numWann, numSymmetries, toIrreducible, irreducible, images } = dmn;
  checkShape('images', images, [irreducible.length, numSymmetries]);
  function* matrices(name: 'wannier' | 'bands', size: number): Generator<string> {
    checkShape(name, dmn[name], [irreducible.length, numSymmetries, size, size, 2]);
    const data = transposeEach(dmn[name].slice(), size, size);
    for (let at = 0; at < data.length; at += 2) {
      yield `${at % (2 * size * size) === 0 ? '\n' : ''} (${exactColumn(data[at])},${exactColumn(data[at + 1])})\n`;
    }
  }
  function* lines(): Generator<string> {
    yield ` ${oneLine(header)}\n${integerColumns([numBands, numSymmetries, irreducible.length, toIrreducible.length], 9)}\n`;
    for (const list of [toIrreducible, irreducible, images])
      yield* [
        '\n',
        ...integerLines(
          list.map((index) => index + 1),
          10,
          9,
        ),
      ];
    yield* matrices('wannier', numWann);
    yield* matrices('bands', numBands);
  }
  await writeAtomic(path, lines());
}
