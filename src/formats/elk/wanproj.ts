/** Elk's WANPROJ_Lll_Sss_Aaaaa.OUT: the projectors of one shell. */
import type { Matrix } from '../../linalg/matrix.js';
import { withText } from '../../text/input.js';
import { readSplitMatrix } from '../dfttools/blocks.js';
import type { ElkShell } from './proj.js';
import { countLine, kPointLine } from './values.js';

export interface ElkWanproj {
  /** Reduced coordinates, [k][3]. */
  kpoints: Float64Array;
  /** Per spinor component, [k][first, last], among all states, from 0. */
  windows: Int32Array[];
  /** [k][spinor component], from the window to all 2l + 1 complex harmonics. */
  projectors: Matrix[][];
}

/** The file's name, less its ending. */
export function wanprojName({ l, species, speciesAtom }: ElkShell): string {
  const digits = (value: number, width: number): string => String(value).padStart(width, '0');
  return `WANPROJ_L${digits(l, 2)}_S${digits(species, 2)}_A${digits(speciesAtom, 4)}`;
}

/** What to do about a non-collinear run, whose projectors Elk cuts in two as if the spins were separate. */
export const NON_COLLINEAR_REMEDY = 'set spinorb to .true. in elk.in, with socscf 0 for no coupling';

/** `coupled` is PROJ.OUT's flag for spin-orbit coupling, which a non-collinear run sets too. */
export function readElkWanproj(path: string, nSpinor: number, coupled = false): Promise<ElkWanproj> {
  const hint = coupled ? `. Elk also writes this for a non-collinear run: then ${NON_COLLINEAR_REMEDY}` : '';
  return withText(path, (text) => {
    const [nK, size] = countLine(text, [
      ['the number of k-points', 1],
      ['lmmax', 1, 7],
    ]);
    const kpoints = text.allocate(3 * nK, `${nK} k-points`);
    const windows = Array.from({ length: nSpinor }, () => new Int32Array(2 * nK));
    const projectors = Array.from({ length: nK }, (_, k) => {
      kpoints.set(kPointLine(text, k, nK).slice(0, 3), 3 * k);
      return windows.map((window, spin) => {
        const [, first, last] = countLine(text, [
          ['the spinor index', spin + 1, spin + 1],
          ['the first band', 0],
          ['the last band', 0],
        ]);
        // Elk also writes 0 0 for spin up where only spin down has no band, so this cannot be read as an empty window.
        if (first === 0 || last < first)
          text.fail(`no band lies in the window at k-point ${k + 1}; widen it in elk.in${hint}`);
        window.set([first - 1, last - 1], 2 * k);
        const projector = readSplitMatrix(text, size, last - first + 1, `the projector at k-point ${k + 1} of ${nK}`);
        text.endLine(`the projector on ${last - first + 1} bands`);
        return projector;
      });
    });
    text.expectEnd(`${nK} k-points`);
    return { kpoints, windows, projectors };
  });
}
