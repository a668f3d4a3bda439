/** The DFT bands that a Wannier fit is measured against. */
import path from 'node:path';
import { readSpinTable } from '../../formats/models/spin-table.js';
import { readDoscarFermiEnergy } from '../../formats/vasp/doscar.js';
import { readEigenval } from '../../formats/vasp/eigenval.js';
import { readVaspKpoints } from '../../formats/vasp/kpoints.js';
import { readOutcar } from '../../formats/vasp/outcar.js';
import type { Procar } from '../../formats/vasp/procar.js';
import { readSpn } from '../../formats/wannier90/spn.js';
import { type Vec3, vec3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { ArgumentError, InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkInteger, checkOptions } from '../../support/options.js';
import { checkPath, findFile } from '../../text/input.js';
import { checkList, type VectorLike } from '../checks.js';

export interface ReferenceBands {
  /** Reduced. */
  kpoints: readonly VectorLike[];
  /** In eV, [k][band]. */
  energies: readonly (readonly number[])[];
  /** ⟨σ⟩, [k][band]. */
  spins?: readonly (readonly VectorLike[])[];
  fermiEnergy?: number;
  /** Named points of a path. */
  labels?: readonly { label: string; index: number }[];
}

export function rowsOfBands(flat: ArrayLike<number>, first: number, points: number, bands: number): number[][] {
  return Array.from({ length: points }, (_, k) => Array.from({ length: bands }, (_, n) => flat[first + k * bands + n]));
}

async function spinsIn(folder: string, points: number, bands: number): Promise<Vec3[][] | undefined> {
  const table = findFile(path.join(folder, 'Sxyz_exp_values_from_spn_file.dat'));
  if (table) {
    const spins = await readSpinTable(table);
    if (spins.length !== points * bands)
      throw new InputError(
        `expected ${points * bands} rows, for EIGENVAL's ${points} k-points and ${bands} bands, found ${spins.length}`,
        { file: table },
      );
    return Array.from({ length: points }, (_, k) => spins.slice(k * bands, (k + 1) * bands));
  }
  const file = findFile(path.join(folder, 'wannier90.spn')) ?? findFile(path.join(folder, 'wannier90.spn_formatted'));
  if (!file) return undefined;
  const { numKpoints, numBands, data } = await readSpn(file);
  if (numKpoints !== points || numBands !== bands) {
    warn(
      `${file} has ${numKpoints} k-points and ${numBands} bands, but EIGENVAL ${points} and ${bands}, so its spins are not used.`,
    );
    return undefined;
  }
  return Array.from({ length: points }, (_, k) =>
    Array.from({ length: bands }, (_, n) => vec3((c) => data[2 * (((3 * k + c) * bands + n) * bands + n)])),
  );
}

/**
 * The bands of a VASP run: `EIGENVAL`, with labels from `KPOINTS`, the Fermi energy of `DOSCAR` or `OUTCAR`, and spins
 * from `Sxyz_exp_values_from_spn_file.dat` or `wannier90.spn`, as far as the folder has them.
 */
export async function readVaspBands(folder: string, options: { spin?: number } = {}): Promise<ReferenceBands> {
  checkOptions('readVaspBands', options, ['spin']);
  const beside = (name: string): string | undefined => findFile(path.join(folder, name));
  const { nSpin, nK, nBands, kpoints, energies } = await readEigenval(path.join(checkPath(folder), 'EIGENVAL'));
  if (nSpin > 1 && options.spin === undefined)
    throw new ArgumentError(`${folder} holds two spin channels: use readVaspBands(folder, { spin: 0 }) or { spin: 1 }`);
  const spin = checkInteger('spin', options.spin ?? 0, 0, nSpin - 1);
  const [doscar, outcar, listed] = ['DOSCAR', 'OUTCAR', 'KPOINTS'].map(beside);
  const line = listed ? await readVaspKpoints(listed) : undefined;
  const isPath = line?.mode === 'line' && line.segments.length * line.pointsPerSegment === nK;
  return {
    kpoints: rowsOfBands(kpoints, 0, nK, 3),
    energies: rowsOfBands(energies, spin * nK * nBands, nK, nBands),
    spins: await spinsIn(folder, nK, nBands),
    fermiEnergy:
      (doscar ? await readDoscarFermiEnergy(doscar) : undefined) ??
      (outcar ? (await readOutcar(outcar)).fermiEnergy : undefined),
    labels: isPath
      ? line.segments.flatMap(({ fromLabel, toLabel }, i) => [
          { label: fromLabel, index: i * line.pointsPerSegment },
          { label: toLabel, index: (i + 1) * line.pointsPerSegment - 1 },
        ])
      : undefined,
  };
}

export interface ProcarSelection {
  /** Counted from 0; all unless given. */
  ions?: readonly number[];
  /** By their names in the file; all unless given. */
  orbitals?: readonly string[];
  /** The charge unless given; the spin's components are there in a non-collinear run. */
  component?: 'charge' | 'x' | 'y' | 'z';
  /** The channel of a collinear run; 0 unless given. */
  spin?: number;
}

/** The weight of each band on chosen ions and orbitals, [k][band]: the way to find the bands worth wannierising. */
export function procarWeights(procar: Procar, selection: ProcarSelection = {}): number[][] {
  checkOptions('procarWeights', selection, ['ions', 'orbitals', 'component', 'spin']);
  const { nSpin, nK, nBands, nIons, nComponents, orbitals, projections } = procar;
  const components = ['charge', 'x', 'y', 'z'].slice(0, nComponents);
  const component = components.indexOf(checkChoice('component', selection.component ?? 'charge', components));
  const ions = checkList('ions', selection.ions ?? range(nIons)).map((ion) =>
    checkInteger('An ion', ion, 0, nIons - 1),
  );
  const columns = checkList('orbitals', selection.orbitals ?? orbitals).map((name) =>
    orbitals.indexOf(checkChoice('An orbital', name, orbitals)),
  );
  const offsets = ions.flatMap((ion) => columns.map((column) => (component * nIons + ion) * orbitals.length + column));
  const sums = Array.from({ length: nSpin * nK * nBands }, (_, state) =>
    offsets.reduce((sum, offset) => sum + projections[state * nComponents * nIons * orbitals.length + offset], 0),
  );
  return rowsOfBands(sums, checkInteger('spin', selection.spin ?? 0, 0, nSpin - 1) * nK * nBands, nK, nBands);
}
