/** The files of a VASP folder, checked against each other. */
import path from 'node:path';
import { readDoscarFermiEnergy } from '../../formats/vasp/doscar.js';
import { readEigenval } from '../../formats/vasp/eigenval.js';
import { readIncar } from '../../formats/vasp/incar.js';
import { readVaspKpoints, type VaspKpointList, type VaspTetrahedra } from '../../formats/vasp/kpoints.js';
import { type Locproj, readLocproj } from '../../formats/vasp/locproj.js';
import { readPlocar } from '../../formats/vasp/plocar.js';
import { type Poscar, readPoscar } from '../../formats/vasp/poscar.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import type { TaskOptions } from '../../support/task.js';
import { findFile } from '../../text/input.js';
import { normalised } from '../shells.js';

export interface VaspRun {
  folder: string;
  poscar: Poscar;
  /** Reduced coordinates, [k][3]. */
  kpoints: Float64Array;
  /** They add up to 1. */
  weights: Float64Array;
  tetrahedra?: VaspTetrahedra;
  projections: Locproj;
  /** LOCPROJ or PLOCAR. */
  projectionFile: string;
  /** In eV. */
  fermiEnergy: number;
}

export interface VaspRunOptions extends TaskOptions {
  /** In place of the one in DOSCAR or LOCPROJ. */
  fermiEnergy?: number;
  allowReducedMesh?: boolean;
}

const NO_SYMMETRY = 'Run VASP with ISYM = -1';

/** The file of projections in `folder`, if it has one. */
export function findProjections(folder: string): string | undefined {
  return ['LOCPROJ', 'PLOCAR'].map((name) => path.join(folder, name)).find(findFile);
}

async function readProjections(file: string, options: TaskOptions): Promise<Locproj> {
  if (path.basename(file) === 'LOCPROJ') return readLocproj(file, options);
  const eigenvalFile = path.join(path.dirname(file), 'EIGENVAL');
  const [plocar, eigenval] = [await readPlocar(file), await readEigenval(eigenvalFile)];
  const [own, other] = [eigenval, plocar].map(
    ({ nSpin, nK, nBands }) => `${nSpin} spins, ${nK} k-points and ${nBands} bands`,
  );
  if (own !== other) throw new InputError(`it has ${own}, and PLOCAR has ${other}`, { file: eigenvalFile });
  return { ...plocar, energies: eigenval.energies };
}

/** VASP writes no IBZKPT when KPOINTS lists the points itself. */
async function readMesh(folder: string): Promise<VaspKpointList & { file: string }> {
  const [generated, given] = ['IBZKPT', 'KPOINTS'].map((name) => path.join(folder, name));
  const file = [generated, given].find(findFile) ?? generated;
  const mesh = await readVaspKpoints(file);
  if (mesh.mode !== 'list')
    throw new InputError('expected a list of k-points there or in KPOINTS', { file: generated });
  if (mesh.cartesian)
    throw new InputError('expected k-points in reciprocal coordinates, found Cartesian ones', { file });
  if (mesh.weights.some((weight) => weight < 0) || !mesh.weights.some((weight) => weight > 0)) {
    throw new InputError('expected weights from 0 up that are not all 0', { file });
  }
  return { ...mesh, file };
}

/** On a full mesh all weights are equal, and those that VASP generates are 1. */
function checkFullMesh({ title, weights, file }: VaspKpointList & { file: string }, allowed: boolean): void {
  const unit = /^automatically generated/i.test(title) ? 1 : weights[0];
  if (weights.every((weight) => Math.abs(weight - unit) <= 1e-4 * unit)) return;
  const heaviest = weights.reduce((a, b) => Math.max(a, b));
  const fault = `the mesh is reduced by symmetry (${weights.length} k-points with weights up to ${heaviest}), which makes local quantities wrong`;
  if (!allowed)
    throw new InputError(`${fault}. ${NO_SYMMETRY}, or set allowReducedMesh if you symmetrise them yourself`, { file });
  warn(`${file}: ${fault} until they are symmetrised.`);
}

/** Before version 6, VASP lists the two parts of a spinor as if they were spins, with no energies for the second. */
async function checkSpinors(folder: string, { nSpin }: Locproj, file: string): Promise<void> {
  const incar = path.join(folder, 'INCAR');
  if (nSpin !== 2 || findFile(incar) === undefined) return;
  // The conversion does not need INCAR, so one that cannot be read does not stop it.
  const tags = await readIncar(incar).catch((): Record<string, unknown> => ({}));
  const tag = ['LSORBIT', 'LNONCOLLINEAR'].find((name) => tags[name] === true);
  if (tag === undefined) return;
  const remedy = 'A non-collinear run needs the file of VASP 6, whose header has 4';
  throw new InputError(`it has two separate spins, and INCAR sets ${tag}. ${remedy}`, { file });
}

async function findFermiEnergy(folder: string, { fermiEnergy: own }: Locproj, projectionFile: string): Promise<number> {
  const file = path.join(folder, 'DOSCAR');
  const listed = findFile(file) === undefined ? undefined : await readDoscarFermiEnergy(file);
  if (listed !== undefined && own !== undefined && Math.abs(listed - own) > 1e-4) {
    warn(
      `${file} has the Fermi energy ${listed} eV, and LOCPROJ has ${own} eV. That of LOCPROJ, which belongs to its bands, is used.`,
    );
    return own;
  }
  const found = listed ?? own;
  if (found !== undefined) return found;
  throw new InputError('there is no Fermi energy here or in DOSCAR; give EFERMI in [General]', {
    file: projectionFile,
  });
}

export async function readVaspRun(folder: string, options: VaspRunOptions): Promise<VaspRun> {
  const { fermiEnergy, allowReducedMesh = false, ...task } = options;
  const projectionFile = findProjections(folder);
  if (projectionFile === undefined) {
    throw new InputError('no such file, nor a PLOCAR. VASP writes it if INCAR has a LOCPROJ line', {
      file: path.join(folder, 'LOCPROJ'),
    });
  }
  const [poscar, mesh] = [await readPoscar(path.join(folder, 'POSCAR')), await readMesh(folder)];
  checkFullMesh(mesh, allowReducedMesh);
  const projections = await readProjections(projectionFile, task);
  const fail = (reason: string): never => {
    throw new InputError(reason, { file: projectionFile });
  };
  if (projections.nK !== mesh.weights.length) {
    fail(
      `it has ${projections.nK} k-points, and ${path.basename(mesh.file)} has ${mesh.weights.length}. ${NO_SYMMETRY}`,
    );
  }
  await checkSpinors(folder, projections, projectionFile);
  const beyond = projections.orbitals.find(({ ion }) => ion >= poscar.positions.length);
  if (beyond) fail(`it projects on ion ${beyond.ion + 1}, and POSCAR has ${poscar.positions.length} ions`);
  return {
    folder,
    poscar,
    kpoints: mesh.kpoints,
    weights: normalised(mesh.weights),
    tetrahedra: mesh.tetrahedra,
    projections,
    projectionFile,
    fermiEnergy: fermiEnergy ?? (await findFermiEnergy(folder, projections, projectionFile)),
  };
}

/** The species of an ion, from 0. */
export function speciesOf({ counts }: Poscar, ion: number): number {
  let end = 0;
  return counts.findIndex((count) => ion < (end += count));
}
