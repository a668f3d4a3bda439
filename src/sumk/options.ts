/** The options of `SumkDFT`'s methods. */
import type { DftGroupNames } from '../converters/archive/groups.js';
import { MeshDLRImFreq } from '../gf/mesh-dlr.js';
import { MeshImFreq, MeshReFreq } from '../gf/mesh.js';
import { ArgumentError } from '../support/errors.js';
import { checkFinite, checkPositive, describe } from '../support/options.js';
import { TASK_OPTIONS, type TaskOptions } from '../support/task.js';
import type { SumkMesh } from './state.js';

export interface SumkMeshOptions {
  /** Default: Matsubara frequencies from `beta` and `nIw`. */
  mesh?: SumkMesh;
  /** In 1/eV; default 40. With a real-frequency mesh it is the temperature of the occupations, and has no default. */
  beta?: number;
  /** Default 1025. */
  nIw?: number;
}

export interface SumkOptions extends SumkMeshOptions, TaskOptions {
  /** A Zeeman energy in eV, which lowers spin up and raises spin down. */
  hField?: number;
  /** Starts with the blocks that `analyseBlockStructure` finds, in place of one block per spin. */
  useDftBlocks?: boolean;
}

export interface SumkOpenOptions extends SumkOptions {
  /** The groups that hold the conversion, if they do not have their standard names. */
  groupNames?: DftGroupNames;
}

export interface KSumOptions extends TaskOptions {
  /** In eV. Default: the `SumkDFT`'s own, which this does not change. */
  mu?: number;
  /** Default true: Σ is used if one was put. */
  withSigma?: boolean;
  /** Default true: the double counting is subtracted from Σ. Without a Σ it is never used. */
  withDc?: boolean;
  /** On the real axis, Im z in eV. Default: twice the spacing of the mesh. */
  broadening?: number;
}

export const KSUM_OPTIONS: readonly (keyof KSumOptions)[] = [
  'mu',
  'withSigma',
  'withDc',
  'broadening',
  ...TASK_OPTIONS,
];

export interface LocalOptions extends KSumOptions {
  /** True: one result per inequivalent shell, in solver blocks. False: one per correlated shell, with a block per spin. */
  transformToSolverBlocks?: boolean;
  /** Warns when the solver blocks drop an element above this size. True, the default, means 1e-5. */
  showWarnings?: boolean | number;
}

export const LOCAL_OPTIONS: readonly (keyof LocalOptions)[] = [
  ...KSUM_OPTIONS,
  'transformToSolverBlocks',
  'showWarnings',
];

export interface CalcMuOptions extends KSumOptions {
  /** Of the density, and of μ in eV. Default 1e-6. */
  precision?: number;
  /** The electrons in the window. Default: the archive's. */
  filling?: number;
}

export interface DcForDensityOptions extends Omit<KSumOptions, 'withSigma' | 'withDc'> {
  /** The electrons that the shell's solver blocks must hold. */
  density: number;
  /** The inequivalent shell. Default 0. */
  ish?: number;
  /** Of the density, and of the potential in eV. Default 1e-6. */
  precision?: number;
}

/** A copy of a list, or a typed array, of at least one finite number. */
export function checkNumbers(name: string, list: ArrayLike<number>): number[] {
  if (typeof list !== 'object' || !(list?.length > 0))
    throw new ArgumentError(`${name} must be a list of numbers, found ${describe(list)}`);
  return Array.from(list, (value) => checkFinite(`Each of ${name}`, value));
}

function checkSumkMesh(mesh: unknown): SumkMesh {
  if (
    mesh instanceof MeshReFreq ||
    mesh instanceof MeshDLRImFreq ||
    (mesh instanceof MeshImFreq && mesh.statistic === 'Fermion')
  )
    return mesh;
  throw new ArgumentError(
    `A k-sum needs a MeshReFreq, a MeshDLRImFreq or a fermionic MeshImFreq, found ${describe(mesh)}`,
  );
}

export function meshFromOptions({ mesh, beta, nIw }: SumkMeshOptions): { mesh: SumkMesh; beta: number | undefined } {
  if (beta !== undefined) checkPositive('beta', beta);
  if (mesh === undefined) return { mesh: new MeshImFreq({ beta: beta ?? 40, nIw }), beta: beta ?? 40 };
  const checked = checkSumkMesh(mesh);
  if (nIw !== undefined) throw new ArgumentError('Give either mesh or nIw, not both');
  if (checked.kind === 'reFreq') return { mesh: checked, beta };
  if (beta !== undefined && beta !== checked.beta)
    throw new ArgumentError(`beta is ${beta}, but the mesh has ${checked.beta}`);
  return { mesh: checked, beta: checked.beta };
}
