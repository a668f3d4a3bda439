/** A system from `_hr.dat` or `_tb.dat`. */
import { readCentres } from '../../formats/wannier90/centres.js';
import { readHr } from '../../formats/wannier90/hr.js';
import { readRDat } from '../../formats/wannier90/r-dat.js';
import { readTb, type TbFile } from '../../formats/wannier90/tb.js';
import type { WinFile } from '../../formats/wannier90/win.js';
import { readWsvec, shiftsAreApplied } from '../../formats/wannier90/wsvec.js';
import { dot3, type Mat3, mat3, norm3, sub3, type Vec3, vec3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { ArgumentError, InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { MAX_LISTED_POINTS } from '../../support/limits.js';
import { findFile } from '../../text/input.js';
import { checkCentres, checkLattice, checkMesh } from '../checks.js';
import { addReplica, meshLayout, onReplicas } from '../from-mesh.js';
import { meshIndex } from '../k-plane.js';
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

/** In Å. */
const SAME_CENTRE = 1e-2;

/** Wannier90 writes its position matrix without guiding centres, so the diagonal can lie on another branch of Im ln M. */
async function centresOfPosition(seed: string, win: WinFile | undefined, position: LatticeOperator): Promise<Vec3[]> {
  const diagonal = diagonalOf(position);
  if (!win?.parameters.guidingCentres) return diagonal;
  const listed = await centresBeside(seed, win, position.size);
  if (!listed) {
    if (!findFile(`${seed}_wsvec.dat`))
      warn(
        `${seed}: with guiding_centres, the position matrix may miss the Wannier centres, which decide the distance correction. Put _wsvec.dat or _centres.xyz beside it, or pass { centres }.`,
      );
    return diagonal;
  }
  const misfit = Math.max(...diagonal.map((centre, m) => norm3(sub3(centre, listed[m]))));
  if (misfit < SAME_CENTRE) return diagonal;
  warn(
    `${seed}: the position matrix misses the centres of _centres.xyz by up to ${misfit.toPrecision(2)} Å, since Wannier90 writes it without guiding_centres. The bands are right; for Berry quantities use the checkpoint, or { externalTerms: false }.`,
  );
  return listed;
}

const cellCount = (degeneracies: Int32Array): number => degeneracies.reduce((sum, count) => sum + 1 / count, 0);

function fillsMesh({ degeneracies }: Hoppings, mesh: Vec3): boolean {
  return Math.abs(cellCount(degeneracies) - mesh[0] * mesh[1] * mesh[2]) < 1e-6;
}

/** The mesh whose Wigner–Seitz vectors these are, if weights other than 1 show that there is one. */
function meshOfWeights({ rVectors, degeneracies }: Hoppings): Vec3 | undefined {
  const cells = Math.round(cellCount(degeneracies));
  if (degeneracies.every((degeneracy) => degeneracy === 1)) return undefined;
  const divisors = range(cells + 1).filter((n) => cells % n === 0);
  const meshes = divisors.flatMap((i) => divisors.map((j): Vec3 => [i, j, cells / i / j]));
  return meshes.find((mesh) => {
    if (!Number.isInteger(mesh[2])) return false;
    const shares = new Float64Array(cells);
    degeneracies.forEach((degeneracy, i) => (shares[meshIndex(mesh, ...vectorAt(rVectors, i))] += 1 / degeneracy));
    return shares.every((share) => Math.abs(share - 1) < 1e-6);
  });
}

/** With no `.win`, nothing says whether Wannier90 corrected the distances. It does by default. */
function warnOfUnknownMesh(seed: string, hoppings: Hoppings, centres: Vec3[] | undefined): void {
  const apart = centres?.some((centre) => norm3(sub3(centre, centres[0])) > SAME_CENTRE) ?? hoppings.numWann > 1;
  const mesh = apart && meshOfWeights(hoppings);
  if (!mesh) return;
  warn(
    `${seed}: with no _wsvec.dat and no .win, the bands lack Wannier90's distance correction. Pass { ${centres ? '' : 'centres, '}mpGrid: [${mesh.join(', ')}] }, or { wsDistance: false } to accept that.`,
  );
}

/** Hoppings that Wannier90 has moved itself have no weights left. `file` is the `_wsvec.dat` that says it did. */
export function checkMovedHoppings({ degeneracies }: Pick<Hoppings, 'degeneracies'>, file: string): void {
  if (degeneracies.some((degeneracy) => degeneracy !== 1))
    throw new InputError(
      'it says write_ndegen_applied, but the Hamiltonian has weights other than 1. Are they from one run?',
      { file },
    );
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
  // Wannier90 writes the file, with no shifts, also when use_ws_distance is off.
  const overruled = options.wsDistance && !useWsDistance;
  const followsFile = !options.mpGrid && !overruled;
  if (file && (await shiftsAreApplied(file))) {
    checkMovedHoppings(hoppings, file);
    if (options.wsDistance === false && useWsDistance)
      warn(`${seed}: with write_ndegen_applied the distance correction is part of the hoppings, and stays.`);
    if (followsFile) return (operator) => operator;
  }
  if (options.wsDistance === false) return (operator) => operator;
  const size = options.mpGrid
    ? checkMesh(options.mpGrid, undefined, MAX_LISTED_POINTS)
    : (options.wsDistance ?? useWsDistance) && mpGrid && fillsMesh(hoppings, mpGrid)
      ? mpGrid
      : undefined;
  // Weights other than 1 show that these are the Wigner–Seitz vectors of some mesh. Folding them onto another is wrong.
  if (size && !fillsMesh(hoppings, size) && hoppings.degeneracies.some((degeneracy) => degeneracy > 1))
    throw new ArgumentError(`The lattice vectors of ${seed} are not those of the mpGrid ${size.join('×')}`);
  if (file && followsFile) {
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
  else if (!win) warnOfUnknownMesh(seed, hoppings, geometry.centres);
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
      `${file}: with no .win beside it, the lattice is taken to be cubic, of 1 Å. Energies at reduced k do not depend on it; for anything else pass { lattice }.`,
    );
  const lattice = found ?? mat3((i, j) => Number(i === j));

  const positions = hoppings.position ?? (await positionsBeside(seed, hoppings));
  const position = positions && weighted(hoppings, positions);
  const centres = options.centres
    ? checkCentres(options.centres, size)
    : position
      ? await centresOfPosition(seed, win, position)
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
