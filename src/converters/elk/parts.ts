/** The further runs of Elk: bands on a path, contours, band characters and momentum matrices. */
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { type ElkBand, readElkBand } from '../../formats/elk/band.js';
import { readElkBc } from '../../formats/elk/bc.js';
import { readElkEigval } from '../../formats/elk/eigval.js';
import { type ElkGrid, readElkPlot3d } from '../../formats/elk/input.js';
import { readElkPmat } from '../../formats/elk/pmat.js';
import { type ElkProj, readElkProj } from '../../formats/elk/proj.js';
import { readElkWanproj, wanprojName } from '../../formats/elk/wanproj.js';
import { type Mat3, norm3, reciprocal3, transpose3, vec3, vecMat3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { findFile } from '../../text/input.js';
import type { DftBands, DftContours, DftInput, DftTransport } from '../dft-input.js';
import { zeros } from '../k-point-data.js';
import { unfoldOnGrid, unfoldStars } from './contours.js';
import { type ElkEnergies, type ElkProjection, readProjection } from './projectors.js';
import type { Crystal } from './symmetry.js';

/** What the ground state gave. */
export interface GroundState extends ElkProjection {
  folder: string;
  proj: ElkProj;
  crystal: Crystal;
  /** In hartree. */
  fermiEnergy: number;
  nStates: number;
}

async function furtherProjection(
  { folder, proj }: GroundState,
  ending: string,
  bands: ElkEnergies,
): Promise<ElkProjection> {
  const file = path.join(folder, `PROJ${ending}`);
  const own = await readElkProj(file);
  if (!isDeepStrictEqual({ ...own, nK: 0 }, { ...proj, nK: 0 }))
    throw new InputError('its shells differ from those of PROJ.OUT', { file });
  return readProjection(folder, ending, own, bands);
}

const firstDifference = (a: Float64Array, b: Float64Array): number =>
  a.findIndex((x, i) => !(Math.abs(x - b[i]) < 1e-6));
const samePoints = (a: Float64Array, b: Float64Array): boolean => a.length === b.length && firstDifference(a, b) < 0;

/** The cause, if a further run has the k-points of the ground state. */
const ignoredBlock = (task: number, block: string): string =>
  `Task ${task} of Elk 10.6.2 ignores ${block} and takes the ground state's k-points; that of Elk 8.4.21 does not`;

/** Elk's task 20 writes BAND.OUT too, so it may be of another path with as many points. */
function checkDistances({ distances }: ElkBand, kpoints: Float64Array, lattice: Mat3, file: string): void {
  const reciprocal = reciprocal3(lattice);
  for (let k = 1; k < distances.length; k++) {
    const step = vec3((axis) => kpoints[3 * k + axis] - kpoints[3 * k - 3 + axis]);
    if (Math.abs(norm3(vecMat3(step, reciprocal)) - distances[k] + distances[k - 1]) > 1e-5)
      throw new InputError(`its path is not that of the projectors, from point ${k + 1} on; run task 820 again`, {
        file,
      });
  }
}

export async function elkBands(ground: GroundState): Promise<DftBands> {
  const { folder, proj, crystal } = ground;
  const [file, ending] = [path.join(folder, 'BAND.OUT'), '_WANBAND.OUT'];
  try {
    const bands = await readElkBand(file);
    const { data, kpoints } = await furtherProjection(ground, ending, { ...bands, file, zero: 0 });
    checkDistances(bands, kpoints, crystal.lattice, file);
    return { ...data, kpts: kpoints };
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    // On the mesh, BAND.OUT has whatever was in Elk's memory for distances, which can fail in any of these steps.
    const first = path.join(folder, wanprojName(proj.shells[0]) + ending);
    const own = await readElkWanproj(first, proj.nSpinor).catch(() => undefined);
    if (!own || !samePoints(own.kpoints, ground.kpoints)) throw cause;
    throw new InputError(`it is not on a path. ${ignoredBlock(820, 'plot1d')}`, { file: first }, { cause });
  }
}

export async function elkContours(ground: GroundState, given: ElkGrid | undefined): Promise<DftContours> {
  const { folder, crystal, fermiEnergy: zero } = ground;
  const [file, inputFile] = ['EIGVAL_FS.OUT', 'elk.in'].map((name) => path.join(folder, name));
  const { data, kpoints } = await furtherProjection(ground, '_FS.OUT', { ...(await readElkEigval(file)), file, zero });
  const rotations = crystal.symmetries.map(({ rotation }) => rotation);
  const grid = given ?? (findFile(inputFile) === undefined ? undefined : await readElkPlot3d(inputFile));
  const onGrid = grid && unfoldOnGrid(kpoints, rotations, grid);
  const cause = samePoints(kpoints, ground.kpoints) ? `. ${ignoredBlock(807, 'plot3d')}` : '';
  if (given && !onGrid)
    throw new InputError(`the grid has points that no symmetry relates to these k-points${cause}`, { file });
  if (!onGrid)
    warn(
      `${inputFile} has no plot3d grid that fits ${file}, so the contours are on all images of its k-points${cause}.`,
    );
  const bmat = Float64Array.from(transpose3(reciprocal3(crystal.lattice)).flat());
  return { ...data, ...(onGrid ?? unfoldStars(kpoints, rotations)), bmat };
}

/** The characters come with a shell for every atom and l, in place of the projected ones. */
export async function elkBandCharacters(
  ground: GroundState,
): Promise<Required<Pick<DftInput, 'shells' | 'bandCharacters'>>> {
  const { proj, data, windows, crystal } = ground;
  const file = path.join(ground.folder, 'BC.OUT');
  const bc = await readElkBc(file);
  const sizes = (of: Pick<typeof bc, 'nK' | 'nAtoms' | 'nSpinor' | 'nStates'>): string =>
    `${of.nK} k-points, ${of.nAtoms} atoms, ${of.nSpinor} spins and ${of.nStates} states`;
  const wanted = sizes({ ...proj, nStates: ground.nStates });
  if (sizes(bc) !== wanted) throw new InputError(`it has ${sizes(bc)}, and the ground state has ${wanted}`, { file });
  if (!bc.irreducible)
    warn(`${file} is in complex harmonics, so on a reduced mesh only its sums over m can be trusted.`);
  const [copies, ls, size] = [proj.spinOrbit ? 2 : 1, range(bc.lMax + 1), (bc.lMax + 1) ** 2];
  const sorts = crystal.species.flatMap((atoms, species) => atoms.map(() => species + 1));
  const shells = sorts.flatMap((sort, atom) => ls.map((l) => ({ atom: atom + 1, sort, l, dim: copies * (2 * l + 1) })));
  const maxDim = copies * (2 * bc.lMax + 1);
  const weights = zeros(data.nOrbitals.length * shells.length * maxDim * data.maxBands, 'The band characters');
  data.nOrbitals.forEach((count, block) => {
    const [k, spin] = [Math.floor(block / data.nSpin), block % data.nSpin];
    shells.forEach(({ atom, l, dim }, shell) => {
      for (let row = 0; row < dim; row++) {
        const component = spin + Math.floor(row / (2 * l + 1));
        const firstState = ((k * bc.nAtoms + atom - 1) * bc.nSpinor + component) * bc.nStates + windows[spin][2 * k];
        const to = ((block * shells.length + shell) * maxDim + row) * data.maxBands;
        for (let band = 0; band < count; band++)
          weights[to + band] = bc.weights[(firstState + band) * size + l * l + (row % (2 * l + 1))];
      }
    });
  });
  return { shells, bandCharacters: { nSpin: data.nSpin, maxDim, weights } };
}

export async function elkTransport({ folder, windows, data, kpoints, nStates }: GroundState): Promise<DftTransport> {
  const file = path.join(folder, 'PMAT.OUT');
  const bandWindowOptics = windows.slice(0, data.nSpin);
  const pmat = await readElkPmat(file, bandWindowOptics);
  if (pmat.nStates !== nStates)
    throw new InputError(`it has ${pmat.nStates} states, and EIGVAL.OUT has ${nStates}`, { file });
  checkSamePoints(pmat.kpoints, kpoints, file);
  return { bandWindowOptics, velocities: pmat.velocities };
}

/** `own` is of `file`, and `wanted` of the projectors. */
export function checkSamePoints(own: Float64Array, wanted: Float64Array, file: string): void {
  if (own.length !== wanted.length)
    throw new InputError(`it has ${own.length / 3} k-points, and the projectors have ${wanted.length / 3}`, { file });
  const at = firstDifference(own, wanted);
  if (at >= 0) throw new InputError(`its k-point ${Math.floor(at / 3) + 1} is not that of the projectors`, { file });
}
