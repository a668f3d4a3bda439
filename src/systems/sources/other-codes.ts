/** Systems from FPLO, PythTB and TBmodels. */
import { readFplo } from '../../formats/models/fplo.js';
import { readPythTb } from '../../formats/models/pythtb.js';
import { readTbModels } from '../../formats/models/tbmodels.js';
import { vecMat3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { MAX_LISTED_POINTS } from '../../support/limits.js';
import { checkInteger, checkOptions } from '../../support/options.js';
import { checkCell, checkLattice, checkMesh, checkPeriodic, checkVector, type VectorLike } from '../checks.js';
import { onReplicas } from '../from-mesh.js';
import { type Model, pointModel } from '../model.js';
import { hermitianOfFile, LatticeOperator, ORIGIN } from '../operator.js';
import { withPeriodic } from '../open.js';
import { Terms } from '../terms.js';
import { shortestReplicas } from '../wigner-seitz.js';

export interface FploOptions {
  /** The channel, 0 or 1, of a spin-polarised run without spin-orbit coupling. */
  spin?: number;
  /** The DFT mesh. With it, each hopping moves to its shortest replica. */
  mpGrid?: VectorLike;
  periodic?: readonly boolean[];
}

export async function fploModel(path: string, options: FploOptions): Promise<Model> {
  checkOptions('System.fromFplo', options, ['spin', 'mpGrid', 'periodic']);
  const { lattice, centres, names, hasSpin, channels } = await readFplo(path);
  if (channels.length > 1 && options.spin === undefined)
    throw new ArgumentError(`${path} holds two spin channels: pass { spin: 0 } or { spin: 1 }`);
  const [hamiltonian, spin] = [1, 3].map((components) => new LatticeOperator(centres.length, components));
  for (const { i, j, r, values } of channels[checkInteger('spin', options.spin ?? 0, 0, channels.length - 1)]) {
    hamiltonian.addElement(r, 0, i, j, values[0], values[1]);
    if (hasSpin) for (let c = 0; c < 3; c++) spin.addElement(r, c, i, j, values[2 + 2 * c], values[3 + 2 * c]);
  }
  const model = pointModel(lattice, centres, hermitianOfFile(hamiltonian, path));
  if (hasSpin) model.matrices.set('S', spin.hermitianPart());
  if (options.mpGrid) {
    const size = checkMesh(options.mpGrid, undefined, MAX_LISTED_POINTS);
    const replicas = shortestReplicas(lattice, size, centres);
    for (const [name, operator] of model.matrices)
      model.matrices.set(name, onReplicas(operator, { size, origin: ORIGIN }, replicas));
  }
  return withPeriodic({ ...model, abInitio: true, labels: names.length > 0 ? names : undefined }, options.periodic);
}

export async function pythTbModel(path: string): Promise<Model> {
  const { onsite, hoppings, ...options } = await readPythTb(path);
  const terms = new Terms(options);
  onsite.forEach((energy, orbital) => terms.onsite(energy, orbital));
  for (const { amplitude, i, j, r } of hoppings) terms.bond(amplitude, i, j, checkCell('R', r));
  return terms.model;
}

export async function tbModelsModel(path: string): Promise<Model> {
  const { lattice: cell, positions, hoppings } = await readTbModels(path);
  if (!cell)
    warn(`${path}: the model has no unit cell, so it is taken to be cubic, of 1 Å. Energies at reduced k are right.`);
  const lattice = checkLattice(cell ?? [[1]]);
  const half = new LatticeOperator(positions.length);
  for (const { r, matrix } of hoppings) half.at(checkCell('R', r)).set(matrix.data);
  const centres = positions.map((position) => vecMat3(checkVector('A position', position), lattice));
  return {
    ...pointModel(lattice, centres, half.adjoint().add(half)),
    periodic: checkPeriodic(positions[0].map(() => true)),
  };
}
