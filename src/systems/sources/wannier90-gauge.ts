/** A system from the Wannier gauge on the DFT mesh. */
import { readWsvec, shiftsAreApplied } from '../../formats/wannier90/wsvec.js';
import { cis } from '../../linalg/complex.js';
import { add3, dot3, mat3, scale3, sub3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { ArgumentError, DownfoldError, InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice } from '../../support/options.js';
import type { Task } from '../../support/task.js';
import { findFile } from '../../text/input.js';
import { oppositeVectors } from '../../wannier/b-vectors.js';
import type { WannierData } from '../../wannier/data.js';
import type { WannierMatrixName } from '../../wannier/matrices.js';
import { checkCentres } from '../checks.js';
import { fromMidpoints, NEEDED_TO_MOVE, symmetricPart } from '../convention.js';
import { type MeshLayout, meshLayout, onReplicas, operatorFromMesh } from '../from-mesh.js';
import { meshIndex } from '../k-plane.js';
import { MATRIX_KINDS, type Model, pointModel } from '../model.js';
import { diagonalOf, diagonalOperator, LatticeOperator, ORIGIN } from '../operator.js';
import { listedReplicas, overreach, type Replica, shortestReplicas } from '../wigner-seitz.js';
import {
  atOrigin,
  checkCount,
  type FiniteDifference,
  type Wannier90Options,
  warnOfNoCentres,
} from './wannier90-options.js';

const SCHEMES: readonly FiniteDifference[] = ['wannier90', 'marzari-vanderbilt', 'centred', 'midpoint'];

/** In Å. Centres move less than this when a run is taken a few steps further. */
const STALE_REACH = 0.05;

/** Nothing if the file was left by a run before that of the checkpoint. */
async function replicasOfFile(data: WannierData, file: string): Promise<Replica[] | undefined> {
  const wsvec = await readWsvec(file);
  checkCount('Wannier functions', wsvec.numWann, data.numWann, file);
  const counts = new Int32Array(data.kpoints.length);
  for (let at = 0; at < wsvec.rVectors.length; at += 3)
    counts[meshIndex(data.mpGrid, ...vec3((axis) => wsvec.rVectors[at + axis]))]++;
  if (counts.includes(0) || wsvec.shifts.some((shift, i) => shift % data.mpGrid[i % 3] !== 0)) {
    throw new InputError(`its vectors do not belong to the ${data.mpGrid.join('×')} mesh of the files beside it`, {
      file,
    });
  }
  const replicas = listedReplicas(wsvec, (r) => counts[meshIndex(data.mpGrid, ...r)]);
  if (!data.has('chk') || wsvec.shifts.every((shift) => shift === 0)) return replicas;
  if (overreach(data.lattice, data.mpGrid, await data.centres(), replicas) < STALE_REACH) return replicas;
  warn(`${file} does not fit the centres in ${data.path('chk')}, so it is not used. Is it from an earlier run?`);
  return undefined;
}

async function replicasOf(
  data: WannierData,
  centres: Vec3[] | undefined,
  file: string | undefined,
  options: Wannier90Options,
): Promise<Replica[]> {
  const { useWsDistance = true, wsDistanceTol } = data.win?.parameters ?? {};
  if (checkChoice('rVectors', options.rVectors ?? 'wigner-seitz', ['wigner-seitz', 'box']) === 'box') {
    if (options.wsDistance) throw new ArgumentError("rVectors: 'box' leaves no room for wsDistance");
    return shortestReplicas(
      mat3((i, j) => Number(i === j)),
      data.mpGrid,
      atOrigin(data.numWann),
    );
  }
  const followsFile = file && !options.centres && options.wsDistance !== false && !(options.wsDistance && centres);
  const listed = followsFile && !(await shiftsAreApplied(file)) && (await replicasOfFile(data, file));
  if (listed) return listed;
  const wanted = options.wsDistance ?? useWsDistance;
  if (wanted && !centres) warnOfNoCentres(data.seed);
  return shortestReplicas(data.lattice, data.mpGrid, (wanted && centres) || atOrigin(data.numWann), wsDistanceTol);
}

/** A checkpoint holds overlaps but not their b-vectors, which need not be the usual ones. H is right without them. */
async function hasUsableOverlaps(data: WannierData): Promise<boolean> {
  if (data.has('mmn') || !data.has('chk')) return data.has('mmn');
  try {
    return Boolean(await data.overlaps());
  } catch (error) {
    if (!(error instanceof DownfoldError)) throw error;
    warn(`The position matrix is left out. ${error.message}`);
    return false;
  }
}

async function namesToLoad(data: WannierData, wanted: readonly string[] | undefined): Promise<WannierMatrixName[]> {
  const all = [...MATRIX_KINDS.keys()] as WannierMatrixName[];
  if (!wanted) {
    const overlaps = await hasUsableOverlaps(data);
    const bothWays = data.has('mmn') && !oppositeVectors(await data.bVectors()).includes(-1);
    const available = (name: WannierMatrixName): boolean =>
      data.hasMatrices(name) &&
      (name === 'A' ? overlaps : bothWays || !NEEDED_TO_MOVE[name]) &&
      (NEEDED_TO_MOVE[name] ?? []).every((needed) => available(needed as WannierMatrixName));
    return all.filter(available);
  }
  const names = new Set(['H', ...wanted]);
  for (const name of names)
    for (const needed of NEEDED_TO_MOVE[checkChoice('A matrix', name, all)] ?? []) names.add(needed);
  return all.filter((name) => names.has(name));
}

/** The sum over b with each term's phase taken about the orbitals' centres, or about the middle of their bond. */
async function centredSum(
  data: WannierData,
  name: WannierMatrixName,
  model: Model,
  midpoint: boolean,
  transform: (values: Float64Array) => LatticeOperator,
): Promise<LatticeOperator> {
  const { vectors } = await data.bVectors();
  const { terms, components, data: values } = await data.matrices(name, { perNeighbour: true });
  const { centres, lattice } = model;
  const length = 2 * components * centres.length ** 2;
  const sum = new LatticeOperator(centres.length, components);
  const part = new Float64Array(values.length / terms);
  for (let term = 0; term < terms; term++) {
    const ket = vectors[term % vectors.length];
    const bra = terms > vectors.length ? vectors[Math.floor(term / vectors.length)] : ORIGIN;
    const [mean, step] = [scale3(add3(ket, bra), 0.5), scale3(sub3(ket, bra), 0.5)];
    const [rowPhase, columnPhase] = midpoint ? [step, step] : [scale3(bra, -1), ket];
    for (let k = 0; k < data.kpoints.length; k++)
      part.set(values.subarray((k * terms + term) * length, (k * terms + term + 1) * length), k * length);
    for (const { r, data: block } of transform(part).blocks) {
      const target = sum.at(r);
      const cellPhase = midpoint ? -dot3(mean, vecMat3(r, lattice)) : 0;
      centres.forEach((from, m) =>
        centres.forEach((to, n) => {
          const { re, im } = cis(cellPhase + dot3(rowPhase, from) + dot3(columnPhase, to));
          for (let at = sum.index(0, m, n); at < length; at += length / components) {
            target[at] += re * block[at] - im * block[at + 1];
            target[at + 1] += re * block[at + 1] + im * block[at];
          }
        }),
      );
    }
  }
  return sum;
}

/** Eight printed decimals. Coarser rounding would do harm, and is always ignored. */
const HARMLESS_ROUNDING = 1e-8;

/**
 * What Wannier90's H(R) gains from summing over the k-points as listed, 0.16666667 for 1/6: a few μeV, kept so that
 * bands and hoppings are Wannier90's own to the last printed digit.
 */
function roundingTerm(data: WannierData, layout: MeshLayout, values: Float64Array): LatticeOperator {
  const term = new LatticeOperator(data.numWann);
  const errors = data.kpoints.map((k) =>
    vec3((axis) => {
      const steps = (k[axis] - layout.origin[axis]) * layout.size[axis];
      return (steps - Math.round(steps)) / layout.size[axis];
    }),
  );
  const largest = errors.reduce((most, error) => Math.max(most, ...error.map(Math.abs)), 0);
  if (largest < 1e-13 || largest > HARMLESS_ROUNDING) return term;
  const cell = shortestReplicas(data.lattice, data.mpGrid, atOrigin(data.numWann));
  for (let axis = 0; axis < 3; axis++) {
    const weighted = values.map((value, i) => value * errors[Math.floor(i / (2 * data.numWann ** 2))][axis]);
    term.addWeighted(0, operatorFromMesh(weighted, data.numWann, layout, cell), 0, (r) => -2 * Math.PI * r[axis]);
  }
  return term.scaled(0, 1);
}

export const givesCentres = (data: WannierData): boolean =>
  data.has('chk') || data.has('mmn') || (data.has('centres') && !data.win?.parameters.translateHomeCell);

/**
 * `onDisk` is false for data whose gauge may be newer than the `_wsvec.dat` beside its seed. `otherCentres` serve if
 * the data give none.
 */
export async function gaugeModel(
  data: WannierData,
  onDisk: boolean,
  options: Wannier90Options,
  task: Task,
  otherCentres?: Vec3[],
): Promise<Model> {
  const { translInv, translInvFull } = data.win?.parameters ?? {};
  const scheme = checkChoice(
    'finiteDifference',
    options.finiteDifference ?? (translInvFull ? 'midpoint' : translInv ? 'marzari-vanderbilt' : 'wannier90'),
    SCHEMES,
  );
  const centred = scheme === 'centred' || scheme === 'midpoint';
  const centres = options.centres
    ? checkCentres(options.centres, data.numWann)
    : givesCentres(data)
      ? await data.centres()
      : otherCentres;
  const model = pointModel(data.lattice, centres ?? atOrigin(data.numWann));
  const layout: MeshLayout = meshLayout(data.kpoints, data.mpGrid, data.path('win'));
  const replicas = await replicasOf(
    data,
    centres,
    onDisk || !centres ? findFile(`${data.seed}_wsvec.dat`) : undefined,
    options,
  );
  const transform = (values: Float64Array): LatticeOperator => operatorFromMesh(values, data.numWann, layout, replicas);

  const names = await namesToLoad(data, options.matrices);
  for (const [done, name] of names.entries()) {
    await task.step(done, names.length);
    const translationInvariant = name === 'A' && scheme === 'marzari-vanderbilt';
    let operator =
      centred && NEEDED_TO_MOVE[name]
        ? await centredSum(data, name, model, scheme === 'midpoint', transform)
        : transform((await data.matrices(name, { translationInvariant })).data);
    if (name === 'H')
      operator.add(onReplicas(roundingTerm(data, layout, (await data.matrices(name)).data), layout, replicas));
    if (name === 'G') operator = symmetricPart(operator);
    model.matrices.set(name, MATRIX_KINDS.get(name)?.hermitian ? operator.hermitianPart() : operator);
  }
  if (scheme === 'midpoint') {
    model.matrices = fromMidpoints(model);
    // Wannier90's centres are the better estimate of ⟨r⟩, so what the finite differences leave on the diagonal goes.
    const position = options.centres ? undefined : model.matrices.get('A');
    position?.add(diagonalOperator(diagonalOf(position)), -1);
  }
  return { ...model, convention: centred ? 'I' : 'II', centresUnknown: !centres };
}
