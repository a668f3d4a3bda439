import type { WinFile } from '../../formats/wannier90/win.js';
import type { Vec3 } from '../../linalg/real3.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import type { TaskOptions } from '../../support/task.js';
import type { VectorLike } from '../checks.js';
import type { Model } from '../model.js';
import { pathOfWin } from './wannier90-path.js';

/**
 * How the matrices that hold r come from the overlaps between neighbouring k-points.
 * - 'wannier90': as postw90 does, with r measured from the origin. Its error grows with the centres' distance from there.
 * - 'marzari-vanderbilt': the same with the diagonal of A from Im ln M, which is postw90's `transl_inv`.
 * - 'centred': r is measured from each orbital's centre, so the origin does not matter.
 * - 'midpoint': r is measured from the middle of each bond (J.-M. Lihm), which converges fastest with the DFT mesh.
 */
export type FiniteDifference = 'wannier90' | 'marzari-vanderbilt' | 'centred' | 'midpoint';

export interface Wannier90Options extends TaskOptions {
  /** Where H comes from; 'gauge' is `.chk`, or `_u.mat`, with `.eig`. */
  source?: 'gauge' | 'tb' | 'hr';
  /** The matrices to load beside H, such as ['S']. By default, all that the files allow. */
  matrices?: readonly string[];
  /** Wannier90's `use_ws_distance`. By default it follows `_wsvec.dat`, or else the `.win`. */
  wsDistance?: boolean;
  /** With the gauge: 'box' keeps R inside the mesh's parallelepiped, as spinWannier does, at the cost of symmetry. */
  rVectors?: 'wigner-seitz' | 'box';
  /** By default 'wannier90'; 'marzari-vanderbilt' if the `.win` sets `transl_inv`, and 'midpoint' for `transl_inv_full`. */
  finiteDifference?: FiniteDifference;
  /** For a `_hr.dat` with no `.win`: the lattice vectors in Å. */
  lattice?: readonly VectorLike[];
  /** For a `_hr.dat` or `_tb.dat` with no `.win` and no `_wsvec.dat`: the DFT mesh, to choose the shortest replicas. */
  mpGrid?: VectorLike;
  /** Cartesian, in Å, in place of the files' centres. */
  centres?: readonly VectorLike[];
  periodic?: readonly boolean[];
}

/** What a `.win` says beside the matrices. */
export function settingsOfWin(win: WinFile | undefined, model: Pick<Model, 'lattice'>): Partial<Model> {
  if (!win) return {};
  const { fermiEnergy, disFrozMin = win.parameters.disWinMin ?? -Infinity, disFrozMax } = win.parameters;
  return {
    fermiEnergy,
    frozenWindow: disFrozMax === undefined ? undefined : [disFrozMin, disFrozMax],
    path: pathOfWin(win, model.lattice),
    structure:
      win.atoms.length > 0
        ? { positions: win.atoms.map((atom) => atom.position), labels: win.atoms.map((atom) => atom.label) }
        : undefined,
    projections: win.projections,
  };
}

export function checkCount(what: string, found: number, expected: number, file: string): void {
  if (found !== expected)
    throw new InputError(`expected ${expected} ${what}, as in the files beside it, found ${found}`, { file });
}

export function warnOfNoCentres(seed: string): void {
  warn(
    `${seed}: with no _wsvec.dat and no Wannier centres, the bands lack Wannier90's distance correction. Pass { centres }, or { wsDistance: false } to accept that.`,
  );
}

export const atOrigin = (count: number): Vec3[] => Array.from({ length: count }, () => [0, 0, 0]);
