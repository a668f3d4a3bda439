import path from 'node:path';
import { type ElkEigval, readElkEfermi, readElkEigval } from '../../formats/elk/eigval.js';
import { type ElkGrid, readElkGeometry } from '../../formats/elk/input.js';
import { readElkKpoints } from '../../formats/elk/kpoints.js';
import { readElkLattice } from '../../formats/elk/lattice.js';
import { readElkProj } from '../../formats/elk/proj.js';
import { readElkSymcrys } from '../../formats/elk/symcrys.js';
import { Matrix } from '../../linalg/matrix.js';
import { vec3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { checkFinite, checkFlags } from '../../support/options.js';
import type { Task } from '../../support/task.js';
import { checkPath } from '../../text/input.js';
import { type Conversion, type ConvertOptions, runConverter } from '../conversion.js';
import type { DftInput } from '../dft-input.js';
import { optionalPart, requiredFile } from '../optional-parts.js';
import { checkMesh } from '../orbital-basis.js';
import { checkProjectors } from './check.js';
import { checkSamePoints, elkBandCharacters, elkBands, elkContours, elkTransport, type GroundState } from './parts.js';
import { basisOf, correlatedShells, HARTREE, readProjection, representationsOf } from './projectors.js';
import { appliedRotations, cartesianRotation, localRotations, shellSymmetries } from './symmetry.js';

/** Each part is converted if its file is there; true demands it, and false leaves it out. */
export interface ConvertElkOptions extends ConvertOptions {
  /** Bands on a path, from PROJ_WANBAND.OUT. */
  bands?: boolean;
  /** Bands on a plane or grid, from PROJ_FS.OUT. */
  contours?: boolean;
  /** Muffin-tin characters, from BC.OUT. */
  bandCharacters?: boolean;
  /** Velocities, from PMAT.OUT. */
  transport?: boolean;
  /**
   * Takes account of the rotation that Elk gives the projectors of equivalent atoms. DFTTools does not, so the default is
   * not to, with a warning if local quantities are then wrong.
   */
  fixRotations?: boolean;
  /** The grid of the contours, in place of `plot3d` in elk.in: its origin and the far ends of its three edges. */
  kgrid?: readonly (readonly number[])[];
  /** The number of points along each edge of `kgrid`. */
  ngrid?: readonly number[];
}

const NEEDS_INTERFACE =
  "Give the folder in which Elk has run task 805. Elk's own releases lack that task and the block wanproj: " +
  'build a version with the TRIQS interface, such as github.com/UoB-Compton-scattering-group/Elk-10.6.2-TRIQS';
const PARTS = ['bands', 'contours', 'bandCharacters', 'transport'] as const;

function givenGrid({ kgrid, ngrid }: ConvertElkOptions): ElkGrid | undefined {
  if (kgrid === undefined && ngrid === undefined) return undefined;
  if (!Array.isArray(kgrid) || kgrid.length !== 4)
    throw new ArgumentError('kgrid must be four points, and comes with ngrid');
  const corners = kgrid.map((corner) => vec3((axis) => checkFinite('a coordinate of kgrid', corner?.[axis])));
  return { corners, size: checkMesh('ngrid', ngrid) };
}

/** All electrons, and those below the window. With separate spins, the states of spin down follow those of spin up. */
function charges(
  { occupations, nStates }: ElkEigval,
  weights: Float64Array,
  { data, windows }: GroundState,
): Pick<DftInput, 'densityRequired' | 'chargeBelow'> {
  const sum = (k: number, from: number, to: number): number =>
    weights[k] * occupations.subarray(k * nStates + from, k * nStates + to).reduce((a, b) => a + b, 0);
  let [densityRequired, chargeBelow] = [0, 0];
  for (let k = 0; k < data.nK; k++) {
    densityRequired += sum(k, 0, nStates);
    for (let spin = 0; spin < data.nSpin; spin++) chargeBelow += sum(k, (spin * nStates) / 2, windows[spin][2 * k]);
  }
  return { densityRequired, chargeBelow };
}

function shellEntries(
  { proj, crystal }: GroundState,
  fixRotations = false,
): Pick<
  DftInput,
  | 'shells'
  | 'corrShells'
  | 'corrToInequiv'
  | 'inequivToCorr'
  | 'dimReps'
  | 'T'
  | 'symmcorr'
  | 'rotMat'
  | 'rotMatTimeInv'
> {
  const copies = proj.spinOrbit ? 2 : 1;
  const corrShells = correlatedShells(proj);
  const corrToInequiv = proj.shells.map(({ inequivalent }) => inequivalent);
  const inequivToCorr = [...new Set(corrToInequiv)].map((ish) => corrToInequiv.indexOf(ish));
  const applied = fixRotations ? appliedRotations(crystal, proj) : undefined;
  const symmcorr = shellSymmetries(crystal, proj, corrShells, applied);
  const bases = proj.shells.map((shell, i) => (applied ? basisOf(shell).mul(applied[i]) : basisOf(shell)));
  return {
    shells: corrShells.map(({ atom, sort, natom, l }) => ({ atom, sort, natom, l, dim: copies * (2 * l + 1) })),
    corrShells,
    corrToInequiv,
    inequivToCorr,
    dimReps: inequivToCorr.map((i) => representationsOf(proj.shells[i]).dims.map((dim) => copies * dim)),
    T: bases.map((basis) => Matrix.identity(copies).kron(basis)),
    symmcorr,
    rotMat: localRotations(
      crystal,
      symmcorr,
      corrToInequiv.map((ish) => inequivToCorr[ish]),
    ),
    rotMatTimeInv: corrShells.map(() => false),
  };
}

async function elkInput(folder: string, options: ConvertElkOptions, task: Task): Promise<DftInput> {
  checkFlags(options, [...PARTS, 'fixRotations']);
  const grid = givenGrid(options);
  const at = (name: string): string => path.join(folder, `${name}.OUT`);
  const proj = await readElkProj(requiredFile(at('PROJ'), NEEDS_INTERFACE));
  const [eigval, fermiEnergy] = [await readElkEigval(at('EIGVAL')), await readElkEfermi(at('EFERMI'))];
  const projection = await readProjection(folder, '.OUT', proj, { ...eigval, file: at('EIGVAL'), zero: fermiEnergy });
  const { kpoints, weights } = await readElkKpoints(at('KPOINTS'));
  checkSamePoints(kpoints, projection.kpoints, at('KPOINTS'));
  const { lattice, volume } = await readElkLattice(at('LATTICE'));
  const file = at('SYMCRYS');
  const crystal = {
    lattice,
    species: await readElkGeometry(at('GEOMETRY')),
    symmetries: await readElkSymcrys(file),
    file,
  };
  const ground = { ...projection, folder, proj, crystal, fermiEnergy, nStates: eigval.nStates };
  await task.step(1, 3);
  const rotSymmetries = crystal.symmetries.map(({ rotation }) =>
    Float64Array.from(cartesianRotation(rotation, lattice, file).flat()),
  );
  const input: DftInput = {
    ...ground.data,
    ...shellEntries(ground, options.fixRotations),
    ...charges(eigval, weights, ground),
    dftCode: 'elk',
    energyUnit: HARTREE,
    kDepProjection: true,
    SP: proj.nSpinor === 2 ? 1 : 0,
    SO: proj.spinOrbit ? 1 : 0,
    symmOp: true,
    useRotations: true,
    bzWeights: weights,
    misc: { bandWindow: ground.windows, vkl: kpoints, nstsv: eigval.nStates, cellVol: volume, rotSymmetries },
  };
  checkProjectors(input, options.fixRotations, at('PROJ'));
  await task.step(2, 3);
  const part = (
    name: (typeof PARTS)[number],
    marker: string,
    convert: () => Promise<Partial<DftInput>>,
  ): Promise<Partial<DftInput> | undefined> => optionalPart(name, options[name], at(marker), convert);
  return {
    ...input,
    ...(await part('bands', 'PROJ_WANBAND', async () => ({ bands: await elkBands(ground) }))),
    ...(await part('contours', 'PROJ_FS', async () => ({ contours: await elkContours(ground, grid) }))),
    ...(await part('bandCharacters', 'BC', () => elkBandCharacters(ground))),
    ...(await part('transport', 'PMAT', async () => ({ transport: await elkTransport(ground) }))),
  };
}

/** Converts the `.OUT` files in an Elk folder to `elk.h5` there, unless `output` names another archive. */
export async function convertElk(folder: string, options: ConvertElkOptions = {}): Promise<Conversion> {
  return runConverter(options, {
    caller: 'convertElk',
    source: checkPath(folder),
    output: path.join(folder, 'elk.h5'),
    known: [...PARTS, 'fixRotations', 'kgrid', 'ngrid'],
    build: (task) => elkInput(folder, options, task),
  });
}
