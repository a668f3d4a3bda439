/** A system from `_hr.dat` or `_tb.dat`. */
import { readCentres } from '../../formats/wannier90/centres.js';
import { readHr } from '../../formats/wannier90/hr.js';
import { readRDat } from '../../formats/wannier90/r-dat.js';
import { readTb, type TbFile } from '../../formats/wannier90/tb.js';
import type { WinFile } from '../../formats/wannier90/win.js';
import { readWsvec } from '../../formats/wannier90/wsvec.js';
import { dot3, type Mat3, mat3, sub3, type Vec3, vec3 } from '../../linalg/real3.js';
import { ArgumentError, InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { MAX_LISTED_POINTS } from '../../support/limits.js';
import { findFile } from '../../text/input.js';
import { checkCentres, checkLattice, checkMesh } from '../checks.js';
import { addReplica, meshLayout, onReplicas } from '../from-mesh.js';
import { type Model, pointModel } from '../model.js';
import { diagonalOf, diagonalOperator, hermitianOfFile, LatticeOperator, ORIGIN } from '../operator.js';
import { listedReplicas, shortestReplicas } from '../wigner-seitz.js';
import { atOrigin, checkCount, type Wannier90Options, warnOfNoCentres } from './wannier90-options.js';

type Hoppings = Omit<TbFile, 'lattice'> & { lattice?: Mat3 };

export const vectorAt = (vectors: Int32Array, index: number): Vec3 => vec3((axis) => vectors[3 * index + axis]);

/** The file's blocks over their degeneracies. */
export function weighted(
  { numWann, rVectors, degeneracies }: Pick<Hoppings, 'numWann' | 'rVectors' | 'degeneracies'>,
  data: Float64Array,
): LatticeOperator {
  const length = data.length / degeneracies.length;
  const operator = new LatticeOperator(numWann, length / (2 * numWann ** 2));
  degeneracies.forEach((degeneracy, index) => {
    const block = operator.at(vectorAt(rVectors, index));
    for (let i = 0; i < length; i++) block[i] += data[index * length + i] / degeneracy;
  });
  return operator;
}

async function positionsBeside(seed: string, hoppings: Hoppings): Promise<Float64Array | undefined> {
  const file = findFile(`${seed}_r.dat`);
  if (!file) return undefined;
  const { numWann, rVectors, position } = await readRDat(file);
  checkCount('Wannier functions', numWann, hoppings.numWann, file);
  checkCount('lattice vectors', rVectors.length / 3, hoppings.degeneracies.length, file);
  if (rVectors.some((value, i) => value !== hoppings.rVectors[i]))
    throw new InputError('its lattice vectors are not those of the Hamiltonian', { file });
  return position;
}

async function centresBeside(seed: string, win: WinFile | undefined, size: number): Promise<Vec3[] | undefined> {
  const file = findFile(`${seed}_centres.xyz`);
  if (!file || win?.parameters.translateHomeCell) return undefined;
  const { centres } = await readCentres(file);
  checkCount('Wannier centres', centres.length, size, file);
  return centres;
}

function fillsMesh({ degeneracies }: Hoppings, mesh: Vec3): boolean {
  const cells = degeneracies.reduce((sum, degeneracy) => sum + 1 / degeneracy, 0);
  return Math.abs(cells - mesh[0] * mesh[1] * mesh[2]) < 1e-6;
}

/** Gives what moves an operator's elements to their shortest replicas, if the files or the options say how. */
async function replicaMover(
  seed: string,
  win: WinFile | undefined,
  hoppings: Hoppings,
  geometry: { lattice: Mat3; centres?: Vec3[] },
  options: Wannier90Options,
): Promise<(operator: LatticeOperator) => LatticeOperator> {
  const { mpGrid, useWsDistance = true, wsDistanceTol } = win?.parameters ?? {};
  const origin = win?.kpoints.length && mpGrid ? meshLayout(win.kpoints, mpGrid, `${seed}.win`).origin : ORIGIN;
  const file = findFile(`${seed}_wsvec.dat`);
  if (options.wsDistance === false) return (operator) => operator;
  const size = options.mpGrid
    ? checkMesh(options.mpGrid, undefined, MAX_LISTED_POINTS)
    : (options.wsDistance ?? useWsDistance) && mpGrid && fillsMesh(hoppings, mpGrid)
      ? mpGrid
      : undefined;
  // Weights other than 1 show that these are the Wigner–Seitz vectors of some mesh. Folding them onto another is wrong.
  if (size && !fillsMesh(hoppings, size) && hoppings.degeneracies.some((degeneracy) => degeneracy > 1))
    throw new ArgumentError(`The lattice vectors of ${seed} are not those of the mpGrid ${size.join('×')}`);
  // Wannier90 writes the file, with no shifts, also when use_ws_distance is off.
  const overruled = options.wsDistance && !useWsDistance;
  if (file && !options.mpGrid && !overruled) {
    const wsvec = await readWsvec(file);
    checkCount('Wannier functions', wsvec.numWann, hoppings.numWann, file);
    checkCount('lattice vectors', wsvec.rVectors.length / 3, hoppings.degeneracies.length, file);
    const replicas = listedReplicas(wsvec, () => 1);
    return (operator) => {
      const moved = new LatticeOperator(operator.size, operator.components);
      for (const replica of replicas) {
        const block = operator.find(replica.from);
        if (!block)
          throw new InputError(`it lists R = [${replica.from.join(', ')}], which the Hamiltonian lacks`, { file });
        addReplica(moved, replica, block, dot3(origin, sub3(replica.r, replica.from)));
      }
      return moved;
    };
  }
  if (size && geometry.centres) {
    const replicas = shortestReplicas(geometry.lattice, size, geometry.centres, wsDistanceTol);
    return (operator) => onReplicas(operator, { size, origin }, replicas);
  }
  if (options.wsDistance || options.mpGrid)
    throw new ArgumentError("Wannier90's distance correction needs a _wsvec.dat, or both centres and mpGrid");
  if (size) warnOfNoCentres(seed);
  return (operator) => operator;
}

export async function hoppingModel(
  seed: string,
  file: string,
  format: 'tb' | 'hr',
  win: WinFile | undefined,
  options: Wannier90Options,
): Promise<Model> {
  if (options.finiteDifference || options.rVectors)
    throw new ArgumentError(`finiteDifference and rVectors need the gauge; ${file} holds its matrices ready-made`);
  const hoppings: Hoppings = await (format === 'tb' ? readTb(file) : readHr(file));
  const size = hoppings.numWann;
  checkCount('Wannier functions', size, win?.parameters.numWann ?? size, file);
  const found = options.lattice ? checkLattice(options.lattice) : (hoppings.lattice ?? win?.lattice);
  if (!found)
    warn(
      `${file}: with no .win beside it, the lattice is taken to be cubic, of 1 Å. Energies at reduced k are right; for anything else pass { lattice }.`,
    );
  const lattice = found ?? mat3((i, j) => Number(i === j));

  const positions = hoppings.position ?? (await positionsBeside(seed, hoppings));
  const position = positions && weighted(hoppings, positions);
  const centres = options.centres
    ? checkCentres(options.centres, size)
    : position
      ? diagonalOf(position)
      : await centresBeside(seed, win, size);
  const move = await replicaMover(seed, win, hoppings, { lattice, centres }, options);
  const model = pointModel(
    lattice,
    centres ?? atOrigin(size),
    hermitianOfFile(move(weighted(hoppings, hoppings.hamiltonian)), file),
  );
  const missing = options.matrices?.find((name) => name !== 'H' && !(name === 'A' && position));
  if (missing)
    throw new ArgumentError(
      `The matrix ${missing} cannot come from ${file}; it needs the gauge (.chk or _u.mat) and its own file`,
    );
  if (!position || options.matrices?.includes('A') === false)
    return { ...model, abInitio: true, centresUnknown: !centres };
  // A file whose position matrix holds only the centres is a model of point orbitals.
  if (position.distance(diagonalOperator(diagonalOf(position))) === 0) return model;

  const moved = move(position);
  const skew = moved.distance(moved.adjoint()) / 2;
  if (skew > 1e-5)
    warn(
      `${file}: the position matrix is not Hermitian, by up to ${skew.toPrecision(2)} Å. Its Hermitian part is used, as postw90 does.`,
    );
  model.matrices.set('A', moved.hermitianPart());
  return { ...model, convention: 'II', abInitio: true };
}
