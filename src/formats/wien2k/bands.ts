/** The bands and projectors that dmftproj writes in the same way to `.ctqmcout` and `.outband`. */
import type { Matrix } from '../../linalg/matrix.js';
import type { TextReader } from '../../text/reader.js';
import { readSplitMatrices, type ShellLine } from '../dfttools/blocks.js';

export interface ProjectedBands {
  /** [k][spin][band], in the file's unit of energy. */
  energies: Float64Array[][];
  /** [k][correlated shell][spin] */
  projectors: Matrix[][][];
}

/** The number of bands in the window, as [k][spin]. The file lists spin by spin. */
export function readBandCounts(text: TextReader, nK: number, nSpin: number): number[][] {
  text.need(nK * nSpin, `the numbers of bands at ${nK} k-points`);
  const counts = Array.from({ length: nK }, (): number[] => []);
  for (let spin = 0; spin < nSpin; spin++) {
    counts.forEach((perSpin, k) => perSpin.push(text.count(`the number of bands at k-point ${k + 1} of ${nK}`, 0)));
  }
  return counts;
}

export function readProjectors(text: TextReader, counts: number[][], shells: readonly ShellLine[]): Matrix[][][] {
  return counts.map((widths, k) => {
    const what = `a projector at k-point ${k + 1} of ${counts.length}`;
    return shells.map(({ dim }) => readSplitMatrices(text, dim, widths, what));
  });
}

export function readEnergies(text: TextReader, counts: number[][]): Float64Array[][] {
  const energies = counts.map((): Float64Array[] => []);
  counts[0].forEach((_, spin) => {
    counts.forEach((widths, k) => {
      energies[k].push(text.floats(widths[spin], `the energies at k-point ${k + 1} of ${counts.length}`));
    });
  });
  return energies;
}

/** The projectors of shell `name` as [k][radial function][spin]. `counts` is [k][spin]. */
export function readPartialProjectors(
  text: TextReader,
  counts: number[][],
  { dim }: ShellLine,
  radial: number,
  name: string,
): Matrix[][][] {
  return counts.map((widths, k) => {
    const what = `${name} at k-point ${k + 1} of ${counts.length}`;
    return Array.from({ length: radial }, () => readSplitMatrices(text, dim, widths, what));
  });
}

/** The number of radial functions of each shell. */
export function readRadialCounts(text: TextReader, nShells: number): number[] {
  return Array.from({ length: nShells }, (_, i) => text.count(`the number of projectors of shell ${i + 1}`, 1, 100));
}
