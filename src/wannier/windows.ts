/** Which bands lie in the outer and the frozen window. */
import type { AmnFile } from '../formats/wannier90/amn.js';
import type { EigFile } from '../formats/wannier90/eig.js';
import type { WinFile } from '../formats/wannier90/win.js';
import type { WinParameters } from '../formats/wannier90/win-keywords.js';
import { norm3, reciprocal3, sub3, vecMat3 } from '../linalg/real3.js';
import { range } from '../support/counting.js';
import { ArgumentError } from '../support/errors.js';
import { parseFloats } from '../text/fields.js';

/** Flags as `[k][band]`. */
export interface BandWindows {
  numBands: number;
  outer: Uint8Array;
  frozen: Uint8Array;
  /** Bands within 1e-4 eV of an edge of the outer window. */
  onEdge: Uint8Array;
}

const NEAR_EDGE = 1e-4;

export const WINDOWS_NEED_AMN =
  'no such file. With dis_froz_proj, only it or the checkpoint says which bands were in the window';

/** Whether each k-point is disentangled: with a `dis_spheres` block, only those inside a sphere are. */
function insideSpheres({ parameters, blocks, lattice, kpoints }: WinFile): boolean[] | undefined {
  if (!parameters.disSpheresNum || !lattice) return undefined;
  const spheres = (blocks.dis_spheres ?? []).map((line) =>
    parseFloats(line, 'a line of dis_spheres', { file: '.win' }, 4),
  );
  if (spheres.length !== parameters.disSpheresNum) {
    throw new ArgumentError(
      `dis_spheres_num is ${parameters.disSpheresNum}, but the block dis_spheres has ${spheres.length} lines`,
    );
  }
  const reciprocal = reciprocal3(lattice);
  return kpoints.map((k) =>
    spheres.some(
      (sphere) =>
        norm3(
          vecMat3(
            sub3(k, sphere).map((x) => x - Math.round(x)),
            reciprocal,
          ),
        ) < sphere[3],
    ),
  );
}

/** Σ_n |A_mn|² as `[k][band]`, over the projections that become Wannier functions. */
function projectabilities({ numKpoints, numBands, numProjections, data }: AmnFile, chosen?: number[]): Float64Array {
  const columns = chosen?.filter((column) => column < numProjections) ?? range(numProjections);
  return new Float64Array(numKpoints * numBands).map((_, row) =>
    columns.reduce((sum, column) => {
      const at = 2 * (row * numProjections + column);
      return sum + data[at] ** 2 + data[at + 1] ** 2;
    }, 0),
  );
}

/** Within the outer window, freezes the bands that project well, and drops those that project badly and are not frozen. */
function applyProjectability(
  { numBands, outer, frozen, onEdge }: BandWindows,
  parameters: WinParameters,
  amn?: AmnFile,
): void {
  const { disProjMin = 0.01, disProjMax = 0.95, selectProjections } = parameters;
  if (!amn) throw new ArgumentError('With dis_froz_proj the windows follow from the .amn, and there is none');
  if (!(disProjMin >= 0 && disProjMin <= disProjMax && disProjMax <= 1))
    throw new ArgumentError(`Expected 0 ≤ dis_proj_min ≤ dis_proj_max ≤ 1, found ${disProjMin} and ${disProjMax}`);
  projectabilities(amn, selectProjections).forEach((share, i) => {
    if (share > 1 + 1e-6) {
      throw new ArgumentError(
        `dis_froz_proj needs orthonormal projections, as from atom_proj of pw2wannier90.x, but band ${(i % numBands) + 1} at k-point ${Math.floor(i / numBands) + 1} has a projectability of ${share.toFixed(4)}`,
      );
    }
    if (outer[i] && share >= disProjMax) frozen[i] = 1;
    if (!frozen[i] && share < disProjMin) outer[i] = onEdge[i] = 0;
  });
}

/**
 * The windows as Wannier90 applies them. Edges belong to the window, an edge that is not set is open, and there is a
 * frozen window only if `dis_froz_max` is set. `dis_froz_proj` needs the `.amn`, and can leave gaps in both.
 */
export function selectWindows({ numBands, energies }: EigFile, win: WinFile | undefined, amn?: AmnFile): BandWindows {
  const parameters = win?.parameters ?? {};
  const { disWinMin = -Infinity, disWinMax = Infinity, disFrozMin = disWinMin, disFrozMax = -Infinity } = parameters;
  const inside = win && !parameters.disFrozProj ? insideSpheres(win) : undefined;
  const first = (parameters.disSpheresFirstWann ?? 1) - 1;
  const flags = (test: (energy: number, i: number) => boolean): Uint8Array =>
    Uint8Array.from(energies, (energy, i) => +test(energy, i));
  const outer = flags((energy, i) =>
    inside?.[Math.floor(i / numBands)] === false
      ? i % numBands >= first && i % numBands < first + (parameters.numWann ?? 0)
      : energy >= disWinMin && energy <= disWinMax,
  );
  const windows = {
    numBands,
    outer,
    frozen: flags((energy, i) => outer[i] === 1 && energy >= disFrozMin && energy <= disFrozMax),
    onEdge: flags((energy) => Math.min(Math.abs(energy - disWinMin), Math.abs(energy - disWinMax)) <= NEAR_EDGE),
  };
  if (!parameters.disFrozProj) return windows;
  applyProjectability(windows, parameters, amn);
  return windows;
}

/** The bands of k-point `k` whose flag is set. */
export function flaggedBands(flags: Uint8Array, numBands: number, k: number): number[] {
  return range(numBands).filter((band) => flags[k * numBands + band]);
}
