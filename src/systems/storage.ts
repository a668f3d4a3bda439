/** A system as a group of an HDF5 archive. The names in this file are those of a released format. */
import { HDFArchive } from '../archive/archive.js';
import { NdArray } from '../linalg/ndarray.js';
import { type Vec3, vec3 } from '../linalg/real3.js';
import { ArgumentError, InputError } from '../support/errors.js';
import { checkChoice, checkFinite, checkOptions } from '../support/options.js';
import { checkPath } from '../text/input.js';
import { checkCell, checkLattice, checkList, checkPeriodic, checkVector } from './checks.js';
import { NEEDED_TO_MOVE } from './convention.js';
import { checkKPath } from './k-path.js';
import { MATRIX_KINDS, type Model, requireLattice } from './model.js';
import { LatticeOperator } from './operator.js';
import { checkGroup } from './symmetry/point-group.js';
import { checkStructure } from './symmetry/structure.js';

const VERSION = 1;

/** `blocks` is [R][component][m][n]. */
interface StoredMatrix {
  name: string;
  r_vectors: NdArray;
  blocks: NdArray;
}

interface Stored {
  system_version: number;
  lattice: NdArray;
  centres: NdArray;
  matrices: StoredMatrix[];
  /** JSON of the `SETTINGS`. An open end of the frozen window is null. */
  settings: string;
}

// prettier-ignore
const SETTINGS = [
  'periodic', 'convention', 'abInitio', 'centresUnknown', 'labels', 'projections', 'fermiEnergy', 'frozenWindow', 'path', 'structure', 'symmetry',
] as const;

type Settings = Pick<Model, (typeof SETTINGS)[number]>;

function storedMatrix(name: string, { blocks, components, size }: LatticeOperator): StoredMatrix {
  const all = new NdArray([blocks.length, components, size, size], 'complex');
  blocks.forEach(({ data }, index) => all.data.set(data, index * data.length));
  const vectors = blocks.flatMap(({ r }) => r);
  return { name, r_vectors: new NdArray([blocks.length, 3], 'int', vectors), blocks: all };
}

export async function saveModel(path: string, model: Model, options: { key?: string }): Promise<void> {
  checkOptions('save', options, ['key']);
  requireLattice(model, 'save');
  const { lattice, centres, matrices } = model;
  const stored: Stored = {
    system_version: VERSION,
    lattice: new NdArray([3, 3], 'float', lattice.flat()),
    centres: new NdArray([centres.length, 3], 'float', centres.flat()),
    matrices: [...matrices].map(([name, operator]) => storedMatrix(name, operator)),
    settings: JSON.stringify(Object.fromEntries(SETTINGS.map((name) => [name, model[name]]))),
  };
  await HDFArchive.use(checkPath(path), 'a', (archive) => archive.set(options.key ?? 'system', stored));
}

function rowsOf(name: string, array: unknown): Vec3[] {
  if (!(array instanceof NdArray) || array.data.length !== 3 * array.shape[0])
    throw new ArgumentError(`${name} must be rows of three numbers`);
  return Array.from({ length: array.shape[0] }, (_, row) => vec3((axis) => array.data[3 * row + axis]));
}

function operatorOf({ name, r_vectors: vectors, blocks }: StoredMatrix, size: number): LatticeOperator {
  const cells = rowsOf(`r_vectors of ${name}`, vectors).map((r) => checkCell('R', r));
  const kind = MATRIX_KINDS.get(name);
  const components = kind ? 3 ** kind.indices.length : blocks?.shape?.[1];
  const length = 2 * components * size * size;
  if (!(blocks instanceof NdArray) || blocks.data.length !== cells.length * length)
    throw new ArgumentError(`the matrix ${name} does not fit ${size} orbitals and ${cells.length} lattice vectors`);
  if (!blocks.data.every(Number.isFinite)) throw new ArgumentError(`the matrix ${name} is not finite`);
  const operator = new LatticeOperator(size, components);
  cells.forEach((r, i) => operator.at(r).set(blocks.data.subarray(i * length, (i + 1) * length)));
  return operator;
}

function settingsOf(json: string): Settings {
  const given = JSON.parse(json) as Settings;
  checkOptions('settings', given, SETTINGS, ['abInitio', 'centresUnknown']);
  const { fermiEnergy, frozenWindow, path, structure, symmetry } = given;
  return {
    ...given,
    periodic: checkPeriodic(given.periodic),
    convention: checkChoice('convention', given.convention, ['I', 'II']),
    fermiEnergy: fermiEnergy === undefined ? undefined : checkFinite('fermiEnergy', fermiEnergy),
    frozenWindow: frozenWindow && [frozenWindow[0] ?? -Infinity, frozenWindow[1] ?? Infinity],
    path: path && checkKPath(path),
    structure: structure && checkStructure(structure),
    symmetry: symmetry && checkGroup(symmetry),
  };
}

function modelOfStored(stored: Stored): Model {
  const centres = rowsOf('centres', stored.centres).map((centre) => checkVector('A centre', centre));
  const matrices = new Map(
    checkList('matrices', stored.matrices).map((matrix) => [matrix.name, operatorOf(matrix, centres.length)]),
  );
  const needed = [...matrices.keys()].flatMap((name) => (MATRIX_KINDS.has(name) && NEEDED_TO_MOVE[name]) || []);
  const missing = ['H', ...needed].find((name) => !matrices.has(name));
  if (missing) throw new ArgumentError(`the matrix ${missing} is missing`);
  return {
    ...settingsOf(stored.settings),
    lattice: checkLattice(rowsOf('lattice', stored.lattice)),
    centres,
    matrices,
  };
}

export async function loadModel(path: string, options: { key?: string }): Promise<Model> {
  checkOptions('System.load', options, ['key']);
  const { key = 'system' } = options;
  const refuse = (reason: string): never => {
    throw new InputError(reason, { file: path });
  };
  const stored = await HDFArchive.use(path, 'r', (archive) => {
    // The version comes first, since a later format may hold what this release cannot decode.
    const version: unknown = archive.has(`${key}/system_version`) ? archive.get(`${key}/system_version`) : undefined;
    if (typeof version === 'number' && version > VERSION)
      refuse(
        `the system under '${key}' is of format ${version}, and this Downfold reads up to ${VERSION}. Update Downfold.`,
      );
    const value = archive.get<Stored>(key);
    return version === VERSION ? value : refuse(`expected a saved system under '${key}', found something else`);
  });
  try {
    return modelOfStored(stored);
  } catch (error) {
    if (!(error instanceof ArgumentError || error instanceof SyntaxError)) throw error;
    return refuse(`the system under '${key}' is damaged: ${error.message}`);
  }
}
