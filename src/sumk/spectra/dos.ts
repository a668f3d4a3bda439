/** A(ω) = −Im Σ_k w_k Tr G(k, ω + iη) / π, and its projections. */
import { hermitianFunction } from '../../linalg/functions.js';
import type { Matrix } from '../../linalg/matrix.js';
import { NdArray } from '../../linalg/ndarray.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkFlags } from '../../support/options.js';
import type { Task } from '../../support/task.js';
import { checkBandMatrices } from '../density.js';
import { rowLength } from '../engine/rows.js';
import type { Lattice } from '../lattice.js';
import { sumSpins } from '../spin-sums.js';
import { shellOfRows, type SumState } from '../state.js';
import { fermi, REAL_AXIS_OPTIONS, type RealAxis, realAxis, type RealAxisOptions, rowsAt } from './axis.js';
import { characterDos, isUnsymmetrised } from './characters.js';
import { onKMesh } from './model.js';
import {
  plainTarget,
  type Projection,
  PROJECTION_TYPES,
  projectionOf,
  projectionOn,
  type ProjectionType,
  type ShellLabels,
  shellLabels,
  type Target,
  targetsOf,
  unitRows,
} from './projections.js';

export interface DensityOfStatesOptions extends RealAxisOptions {
  /** Default 'wann'. */
  projType?: ProjectionType;
  /** A full mesh such as [40, 40, 40], on which a Wannier model is interpolated. Default: the archive's k-points. */
  kMesh?: readonly number[];
  /** Multiplies by the Fermi function at the `SumkDFT`'s β, or by a step if it has none. */
  occupied?: boolean;
  /** Weights each state by its occupation instead: G becomes √N G √N, with the N(k) of `bandDensityMatrices`. */
  occupations?: Record<string, readonly Matrix[]>;
}

export const DOS_OPTIONS: readonly (keyof DensityOfStatesOptions)[] = [
  ...REAL_AXIS_OPTIONS,
  'projType',
  'kMesh',
  'occupied',
  'occupations',
];

/** In states per eV and cell. Each record has the keys 'up' and 'down', or 'ud'. */
export interface DensityOfStates {
  kind: 'densityOfStates';
  /** In eV, from μ. */
  energies: Float64Array;
  total: Record<string, Float64Array>;
  /** The trace on each shell: [shell][spin][energy]. */
  projected: Record<string, Float64Array>[];
  /** The diagonal, in the local frame: [shell][spin][orbital][energy]. */
  orbitals: Record<string, Float64Array[]>[];
  /** i(G − G†)/2π, complex: [shell][spin] of shape [energy, orbital, orbital]. */
  matrices: Record<string, NdArray>[];
  shells: ShellLabels[];
  projType: ProjectionType;
  broadening: number;
}

/** i(G − G†)/2π of the sum of some shells, as [energy][a][b][re, im]. */
function spectralMatrices(lattice: Lattice, rows: Float64Array, shells: readonly number[]): NdArray {
  const dim = lattice.dims[shells[0]];
  const count = rows.length / rowLength(lattice.dims);
  const result = new Float64Array(2 * count * dim * dim);
  for (const g of shells.map((shell) => shellOfRows(lattice, rows, shell))) {
    for (let start = 0, at = 0; start < g.length; start += 2 * dim * dim) {
      for (let a = 0; a < dim; a++) {
        for (let b = 0, other = start + 2 * a; b < dim; b++, at += 2, other += 2 * dim) {
          result[at] -= (g[at + 1] + g[other + 1]) / (2 * Math.PI);
          result[at + 1] += (g[at] - g[other]) / (2 * Math.PI);
        }
      }
    }
  }
  return new NdArray([count, dim, dim], 'complex', result);
}

function diagonalMatrices(diagonal: readonly Float64Array[]): NdArray {
  const [dim, count] = [diagonal.length, diagonal[0].length];
  const data = new Float64Array(2 * count * dim * dim);
  diagonal.forEach((values, a) => values.forEach((value, i) => (data[2 * ((i * dim + a) * dim + a)] = value)));
  return new NdArray([count, dim, dim], 'complex', data);
}

function diagonalOf({ shape: [count, dim], data }: NdArray): Float64Array[] {
  return Array.from({ length: dim }, (_, a) =>
    new Float64Array(count).map((_, i) => data[2 * ((i * dim + a) * dim + a)]),
  );
}

export function sumOfCurves(curves: readonly Float64Array[]): Float64Array {
  const sum = new Float64Array(curves[0].length);
  for (const values of curves) for (let i = 0; i < sum.length; i++) sum[i] += values[i];
  return sum;
}

function squareRoots(lattice: Lattice, occupations: Record<string, readonly Matrix[]>): Matrix[][] {
  return checkBandMatrices('occupations', lattice, occupations).map((perK) =>
    perK.map((n) => (n.rows === 0 ? n : hermitianFunction(n, (value) => Math.sqrt(Math.max(0, value))))),
  );
}

/** The projectors P√N, and last √N itself, whose trace is the total. */
function occupiedProjection(lattice: Lattice, type: Exclude<ProjectionType, 'elk'>, roots: Matrix[][]): Projection {
  const { targets, operations } = targetsOf(lattice, type);
  const size = lattice.points.maxBands;
  const bands = plainTarget({ name: '', orbitals: Array<string>(size).fill('') }, (k, spin) =>
    unitRows(size, lattice.bands(k, spin)),
  );
  const weighted = [...targets, bands].map((target): Target => ({
    ...target,
    projector: (k, spin, part) => target.projector(k, spin, part).mul(roots[spin][k]),
  }));
  const keep = {
    from: targets.length,
    to: targets.length,
    matrix: bands.frame.matrix.data,
    transposed: false,
    weight: 1,
  };
  return projectionOn(lattice, {
    targets: weighted,
    operations: operations.length > 0 ? [...operations, keep] : [],
    bySpin: true,
  });
}

export async function densityOfStates(
  given: SumState,
  options: DensityOfStatesOptions,
  task: Task,
): Promise<DensityOfStates> {
  const projType = checkChoice('projType', options.projType ?? 'wann', PROJECTION_TYPES);
  checkFlags(options, ['occupied']);
  const { occupied, occupations } = options;
  if (occupied && occupations) throw new ArgumentError('Give either occupied or occupations, not both');
  if (occupations && options.kMesh)
    throw new ArgumentError("occupations belong to the archive's own k-points and bands. With kMesh, use occupied.");
  const { state, energies } = realAxis(given, options);
  const base = onKMesh(state.lattice, options.kMesh);
  const type = projType === 'elk' ? 'none' : projType;
  const { lattice, groups, labels } = occupations
    ? occupiedProjection(base, type, squareRoots(base, occupations))
    : projectionOf(base, type);
  const axis: RealAxis = { state: { ...state, lattice }, energies };
  const rows = lattice.spins.map((_, spin) => rowsAt(axis, spin));
  const sums = await sumSpins(axis.state, rows, { trace: true, local: groups.length > 0 }, task);
  const length = rowLength(lattice.dims);
  const factors = energies.map((energy) => (occupied ? fermi(energy, state.beta) : 1));
  const shells =
    projType === 'elk' ? base.input.shells.map(shellLabels) : labels.slice(0, occupations ? -1 : undefined);
  const empty = <T>(): Record<string, T>[] => shells.map(() => ({}));
  const dos: DensityOfStates = {
    kind: 'densityOfStates',
    energies,
    total: {},
    projected: empty(),
    orbitals: empty(),
    matrices: empty(),
    shells,
    projType,
    broadening: state.broadening,
  };
  for (const [spin, name] of lattice.spins.entries()) {
    let matrices = groups.map((group) => spectralMatrices(lattice, sums[spin], group));
    dos.total[name] = occupations
      ? sumOfCurves(diagonalOf(matrices[matrices.length - 1]))
      : factors.map((factor, i) => (-factor * sums[spin][i * length + 1]) / Math.PI);
    if (projType === 'elk') {
      const plain = { state: { ...state, lattice: base }, energies };
      matrices = (await characterDos(plain, spin, occupations?.[name], task)).map(diagonalMatrices);
    }
    shells.forEach((_, shell) => {
      const { data } = (dos.matrices[shell][name] = matrices[shell]);
      if (occupied) data.forEach((_, i) => (data[i] *= factors[Math.floor((i * energies.length) / data.length)]));
      dos.orbitals[shell][name] = diagonalOf(matrices[shell]);
      dos.projected[shell][name] = sumOfCurves(dos.orbitals[shell][name]);
    });
  }
  if (projType === 'elk' && isUnsymmetrised(base)) {
    warn(
      "Elk's band characters are not symmetrised, so on this reduced mesh only their sums over a shell and its equivalent atoms are right.",
    );
  }
  return dos;
}
