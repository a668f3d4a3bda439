/** PROJ.OUT and the WANPROJ files → shells, bands and projectors. */
import path from 'node:path';
import type { ElkProj, ElkShell } from '../../formats/elk/proj.js';
import { type ElkWanproj, NON_COLLINEAR_REMEDY, readElkWanproj, wanprojName } from '../../formats/elk/wanproj.js';
import { Matrix } from '../../linalg/matrix.js';
import { range } from '../../support/counting.js';
import { InputError } from '../../support/errors.js';
import type { CorrelatedShell, KPointData } from '../dft-input.js';
import { emptyKPointData, setBandEnergy, setProjector } from '../k-point-data.js';
import { dftToolsCubicBasis } from '../shells.js';

/** In eV. DFTTools' value, which its archives record. */
export const HARTREE = 27.211385056;

/** Complex harmonics → all 2l + 1 orbitals of the shell's basis. */
export function basisOf({ basis, l }: ElkShell): Matrix {
  if (basis instanceof Matrix) return basis;
  return basis === 'cubic' ? dftToolsCubicBasis(l) : Matrix.identity(2 * l + 1);
}

/** Complex harmonics → the correlated orbitals. */
export function correlatedRows(shell: ElkShell): Matrix {
  return basisOf(shell).select(shell.orbitals, range(2 * shell.l + 1));
}

/** The basis as runs of orbitals before, in and after the correlated ones; one run if these are not side by side. */
export function representationsOf({ l, orbitals }: ElkShell): { dims: number[]; irep: number } {
  const [first, count] = [orbitals[0], orbitals.length];
  if (!orbitals.every((orbital, i) => orbital === first + i)) return { dims: [count], irep: 1 };
  return { dims: [first, count, 2 * l + 1 - first - count].filter((dim) => dim > 0), irep: first > 0 ? 2 : 1 };
}

export function correlatedShells({ shells, spinOrbit }: ElkProj): CorrelatedShell[] {
  const SO = Number(spinOrbit);
  return shells.map((shell) => {
    const { atom, species, natom, l, orbitals } = shell;
    return { atom, sort: species, natom, l, dim: orbitals.length * (SO + 1), SO, irep: representationsOf(shell).irep };
  });
}

/** Energies as [k][state], in hartree, with the one to subtract. */
export interface ElkEnergies {
  file: string;
  nK: number;
  nStates: number;
  energies: Float64Array;
  zero: number;
}

export interface ElkProjection {
  data: KPointData;
  /** Per spinor component, among all states. */
  windows: Int32Array[];
  kpoints: Float64Array;
}

function checkWindows(own: ElkWanproj, first: ElkWanproj, proj: ElkProj, bands: ElkEnergies, file: string): void {
  const fail = (reason: string): never => {
    throw new InputError(reason, { file });
  };
  const nK = own.projectors.length;
  if (nK !== proj.nK) fail(`it has ${nK} k-points, and the PROJ file has ${proj.nK}`);
  if (nK !== bands.nK) fail(`it has ${nK} k-points, and ${path.basename(bands.file)} has ${bands.nK}`);
  const [up, down = up] = own.windows;
  const highest = [up, down].map((window) => window.reduce((a, b) => Math.max(a, b)));
  if (Math.max(...highest) >= bands.nStates) {
    fail(`its window reaches state ${Math.max(...highest) + 1}, and ${path.basename(bands.file)} has ${bands.nStates}`);
  }
  const same = (a: Int32Array, b: Int32Array): boolean => a.every((band, i) => band === b[i]);
  if (!own.windows.every((window, spin) => same(window, first.windows[spin])))
    fail("its window differs from the first shell's");
  const nonCollinear = `as in a non-collinear run; ${NON_COLLINEAR_REMEDY}`;
  if (proj.spinOrbit && !same(up, down)) fail(`each spin has only a part of the spinors' window, ${nonCollinear}`);
  if (proj.nSpinor === 2 && !proj.spinOrbit && up.some((last, i) => i % 2 === 1 && last >= down[i - 1]))
    fail(`the windows of the two spins overlap, ${nonCollinear}`);
}

/** With spin-orbit coupling the rows are the orbitals with spin up, then with spin down. */
export async function readProjection(
  folder: string,
  ending: string,
  proj: ElkProj,
  bands: ElkEnergies,
): Promise<ElkProjection> {
  const files: ElkWanproj[] = [];
  for (const shell of proj.shells) {
    const file = path.join(folder, wanprojName(shell) + ending);
    const own = await readElkWanproj(file, proj.nSpinor, proj.spinOrbit);
    checkWindows(own, files[0] ?? own, proj, bands, file);
    const { rows } = own.projectors[0][0];
    if (rows !== 2 * shell.l + 1) throw new InputError(`it has ${rows} orbitals, and l is ${shell.l}`, { file });
    files.push(own);
  }
  const { kpoints, windows: parts } = files[0];
  const windows = proj.spinOrbit ? [parts[0]] : parts;
  const nSpin = windows.length;
  const count = (k: number, spin: number): number => windows[spin][2 * k + 1] - windows[spin][2 * k] + 1;
  const nOrbitals = new Int32Array(proj.nK * nSpin).map((_, i) => count(Math.floor(i / nSpin), i % nSpin));
  const data = emptyKPointData(nOrbitals, nSpin, correlatedShells(proj));
  const rows = proj.shells.map(correlatedRows);
  for (let k = 0; k < proj.nK; k++) {
    windows.forEach((window, spin) => {
      for (let band = 0; band < count(k, spin); band++) {
        const energy = bands.energies[k * bands.nStates + window[2 * k] + band];
        setBandEnergy(data, k, spin, band, (energy - bands.zero) * HARTREE);
      }
      files.forEach(({ projectors }, shell) => {
        const [up, down] = projectors[k].map((projector) => rows[shell].mul(projector));
        if (!proj.spinOrbit) return setProjector(data, k, spin, shell, spin ? down : up);
        const spinor = new Matrix(2 * up.rows, count(k, 0));
        spinor.assign(0, 0, up).assign(up.rows, 0, down);
        setProjector(data, k, 0, shell, spinor);
      });
    });
  }
  return { data, kpoints, windows: parts };
}
