import type { Vec3 } from '../../linalg/real3.js';
import { integerColumns, losslessColumns, oneLine } from '../../text/columns.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { checkShape } from '../shape.js';
import { blockOf, DEFAULT_HEADER, floatLines, transposeEach } from './common.js';

/** `seed_u.mat` or `seed_u_dis.mat`. `WannierData.gauge` joins the two and puts the rows at their bands. */
export interface UMatFile {
  header?: string;
  kpoints: Vec3[];
  /** `numWann` in `_u.mat`; the number of bands in `_u_dis.mat`. */
  numRows: number;
  numWann: number;
  /** `[k][row][function][re, im]`, with the rows as they stand in the file. */
  data: Float64Array;
}

export function readUMat(path: string): Promise<UMatFile> {
  return withText(path, (text) => {
    const header = text.header();
    const numKpoints = text.count('the number of k-points');
    const numWann = text.count('the number of Wannier functions');
    const numRows = text.count('the number of bands', numWann);
    const size = 2 * numRows * numWann;
    const data = text.allocate(numKpoints * size, `${numKpoints} matrices of ${numRows} × ${numWann}`);
    const kpoints: Vec3[] = [];
    for (let k = 0; k < numKpoints; k++) {
      if (text.atEnd()) text.fail(`the file is cut short: expected ${numKpoints} k-points, found ${k}`);
      const point = text.lineFloats('a k-point');
      if (point.length !== 3) {
        text.fail(
          `expected the 3 coordinates of k-point ${k + 1} (matrices of ${numRows} × ${numWann}), found ${point.length} numbers`,
        );
      }
      kpoints.push(point as Vec3);
      text.floatsInto(data, k * size, size, `the matrix of k-point ${k + 1}`);
    }
    text.expectEnd(`${numKpoints} k-points`);
    return { header, kpoints, numRows, numWann, data: transposeEach(data, numWann, numRows) };
  });
}

export async function writeUMat(path: string, file: UMatFile): Promise<void> {
  const { header = DEFAULT_HEADER, kpoints, numRows, numWann, data } = file;
  checkShape('data', data, [kpoints.length, numRows, numWann, 2]);
  function* lines(): Generator<string> {
    yield ` ${oneLine(header)}\n${integerColumns([kpoints.length, numWann, numRows], 12)}\n`;
    for (const [k, point] of kpoints.entries()) {
      yield `\n${losslessColumns(point, 15, 10)}\n`;
      yield* floatLines(transposeEach(blockOf(data, k, 2 * numRows * numWann).slice(), numRows, numWann), 2, 15, 10);
    }
  }
  await writeAtomic(path, lines());
}
