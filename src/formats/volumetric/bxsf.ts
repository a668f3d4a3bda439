import type { Mat3, Vec3 } from '../../linalg/real3.js';
import { integerColumns, losslessColumns } from '../../text/columns.js';
import { parseFloats } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { checkShape } from '../shape.js';
import { blockOf, floatLines, rowsOf } from '../wannier90/common.js';

/** XCrySDen's band grid, for Fermi surfaces. The grid includes both ends of each spanning vector. */
export interface BxsfFile {
  /** In eV. */
  fermiEnergy: number;
  /** Cartesian, in Å⁻¹. */
  origin: Vec3;
  /** Rows are the vectors from the first point to the last, as a rule the reciprocal lattice, in Å⁻¹. */
  span: Mat3;
  shape: Vec3;
  /** The index of each band, from 0. */
  bands: number[];
  /** In eV, as `[band][i][j][k]`. */
  energies: Float64Array;
}

export function readBxsf(path: string): Promise<BxsfFile> {
  return withText(path, (text) => {
    let fermiEnergy: number | undefined;
    for (let line = ''; !/^(BEGIN_)?BANDGRID_3D/i.test(line); line = text.contentLine('BEGIN_BANDGRID_3D')) {
      const value = /^Fermi\s+Energy\s*[:=]?\s*(\S+)/i.exec(line)?.[1];
      if (value !== undefined) [fermiEnergy] = parseFloats(value, 'the Fermi energy', text.where, 1);
    }
    if (fermiEnergy === undefined) return text.fail('expected a line "Fermi Energy:" before the grid, found none');
    const numBands = text.count('the number of bands');
    const shape = text.counts([
      'the points along the first axis',
      'the points along the second',
      'the points along the third',
    ]) as Vec3;
    const origin = Array.from(text.floats(3, 'the origin')) as Vec3;
    const span = rowsOf(text.floats(9, 'the spanning vectors'));
    const size = shape[0] * shape[1] * shape[2];
    const promise = `${numBands} bands on a grid of ${shape.join(' × ')}`;
    const energies = text.allocate(numBands * size, promise);
    const bands = Array.from({ length: numBands }, (_, band) => {
      if (text.atEnd()) text.fail(`the file is cut short: expected ${promise}, found ${band} bands`);
      const line = text.contentLine('a band');
      const number =
        /^BAND\s*:?\s*(\d+)$/i.exec(line)?.[1] ??
        text.fail(`expected band ${band + 1} of ${promise}, found ${JSON.stringify(line.slice(0, 40))}`);
      text.floatsInto(energies, band * size, size, `one of ${promise}`);
      return Number(number) - 1;
    });
    const closing = text.word('END_BANDGRID_3D');
    if (!/^END_BANDGRID/i.test(closing))
      text.fail(`expected END_BANDGRID_3D after ${promise}, found ${JSON.stringify(closing)}`);
    return { fermiEnergy, origin, span, shape, bands, energies };
  });
}

export async function writeBxsf(
  path: string,
  { fermiEnergy, origin, span, shape, bands, energies }: BxsfFile,
): Promise<void> {
  checkShape('energies', energies, [bands.length, ...shape]);
  function* lines(): Generator<string> {
    yield `BEGIN_INFO\n  # Written by Downfold\n  Fermi Energy:${losslessColumns([fermiEnergy], 14, 6)}\nEND_INFO\n\n`;
    yield `BEGIN_BLOCK_BANDGRID_3D\nfrom_downfold\nBEGIN_BANDGRID_3D_fermi\n${integerColumns([bands.length], 6)}\n${integerColumns(shape, 6)}\n`;
    for (const row of [origin, ...span]) yield `${losslessColumns(row, 14, 7)}\n`;
    for (const [i, band] of bands.entries()) {
      yield `BAND:${integerColumns([band + 1], 6)}\n`;
      yield* floatLines(blockOf(energies, i, shape[0] * shape[1] * shape[2]), 6, 14, 8);
    }
    yield 'END_BANDGRID_3D\nEND_BLOCK_BANDGRID_3D\n';
  }
  await writeAtomic(path, lines());
}
