/** What a spectrum is projected on. Projectors that carry no Σ enter the engine as further shells. */
import { shellBases } from '../../blocks/orbitals/shell-basis.js';
import type { DftInput, PartialProjectors, Shell } from '../../converters/dft-input.js';
import { cornerOf } from '../../converters/k-point-data.js';
import { Matrix } from '../../linalg/matrix.js';
import { ArgumentError } from '../../support/errors.js';
import type { ShellOperation } from '../engine/kernel.js';
import type { BandProblem } from '../engine/records.js';
import { type Frame, globalFrames, localFrames } from '../frames.js';
import { Lattice } from '../lattice.js';
import { symmetryOperations } from '../symmetry.js';

/**
 * 'wann': the correlated shells. 'all': those, and the other orbitals of a model as one more shell. 'wien2k': the
 * partial projectors of all shells. 'vasp': all orbitals of an H(k) group. 'elk': the muffin-tin band characters.
 */
export type ProjectionType = 'none' | 'wann' | 'all' | 'wien2k' | 'vasp' | 'elk';

export const PROJECTION_TYPES: readonly ProjectionType[] = ['none', 'wann', 'all', 'wien2k', 'vasp', 'elk'];

/** The names of a shell and of its orbitals, in the local frame. */
export interface ShellLabels {
  name: string;
  orbitals: string[];
}

/** A shell to project on: the sum of P G P† over its parts, such as radial functions. */
export interface Target {
  labels: ShellLabels;
  frame: Frame;
  parts: number;
  /** ⟨orbital|band⟩ in the global frame. */
  projector(k: number, spin: number, part: number): Matrix;
}

export interface Targets {
  targets: Target[];
  /** Between the targets, on a reduced mesh. */
  operations: ShellOperation[];
  /** Whether the projectors depend on the spin even where the bands do not. */
  bySpin?: boolean;
}

const numbered = (dim: number, first = 0): string[] => Array.from({ length: dim }, (_, i) => String(first + i));

export function shellLabels({ l, atom, dim }: Shell): ShellLabels {
  return { name: `${'spdf'[l] ?? `l = ${l}`}, atom ${atom}`, orbitals: numbered(dim) };
}

function correlatedLabels(input: DftInput): ShellLabels[] {
  return input.corrShells.map((shell, index) => {
    const labels = shellLabels(shell);
    const basis = shellBases(input, index).at(0);
    const isKnown = basis?.id === 'archive' || ['w90', 'vasp'].includes(input.dftCode ?? '');
    return isKnown && basis?.basis.labels.length === shell.dim
      ? { ...labels, orbitals: [...basis.basis.labels] }
      : labels;
  });
}

/** A lattice whose shells are the correlated ones, then each part of each target. */
class ProjectedLattice extends Lattice {
  override readonly dims: number[];
  override readonly frames: Frame[];
  override readonly operations: ShellOperation[];
  /** For each target, its shells. */
  readonly groups: number[][];
  private readonly base: Lattice;
  private readonly targets: readonly Target[];
  private readonly bySpin: boolean;

  constructor(base: Lattice, { targets, operations, bySpin = false }: Targets) {
    super(base.input, base.points === base.input ? undefined : base.points);
    this.base = base;
    this.targets = targets;
    this.bySpin = bySpin;
    this.dims = [...base.dims];
    this.frames = [...base.frames];
    this.groups = targets.map(({ parts, frame }) =>
      Array.from({ length: parts }, () => {
        this.dims.push(frame.matrix.rows);
        return this.frames.push(frame) - 1;
      }),
    );
    this.operations = operations.flatMap((operation) =>
      this.groups[operation.from].map((from) => ({ ...operation, from, to: this.groups[operation.to][0] })),
    );
  }

  override get sharesSpins(): boolean {
    return super.sharesSpins && !this.bySpin;
  }

  override problem(spin: number): BandProblem {
    const own = this.base.problem(spin);
    const rows = this.dims.reduce((sum, dim) => sum + dim, 0);
    const projector = (k: number): Matrix => {
      const all = new Matrix(rows, this.bands(k, spin));
      if (all.cols === 0) return all;
      const first = own.projector(k);
      all.assign(0, 0, first);
      let row = first.rows;
      for (const target of this.targets) {
        for (let part = 0; part < target.parts; part++, row += target.frame.matrix.rows)
          all.assign(row, 0, target.frame.matrix.mul(target.projector(k, spin, part)));
      }
      return all;
    };
    return { ...own, dims: this.dims, projector };
  }
}

/** Rows `first` … of the unit matrix on the bands, padded with zeros. */
export function unitRows(dim: number, bands: number, first = 0): Matrix {
  return Matrix.build(dim, bands, (a, n) => Number(first + a === n));
}

export function plainTarget(labels: ShellLabels, projector: Target['projector']): Target {
  return { labels, parts: 1, frame: { matrix: Matrix.identity(labels.orbitals.length), transposed: false }, projector };
}

function correlatedTargets(lattice: Lattice): Targets {
  const { input, points, frames, dims, operations } = lattice;
  const size = points.maxDim * points.maxBands;
  const targets = correlatedLabels(input).map((labels, shell) => ({
    labels,
    frame: frames[shell],
    parts: 1,
    projector(k: number, spin: number): Matrix {
      const start = ((k * points.nSpin + lattice.stored(spin)) * dims.length + shell) * size;
      return cornerOf(points.projMat, start, points.maxBands, dims[shell], lattice.bands(k, spin));
    },
  }));
  return { targets, operations };
}

function requireFullMesh(lattice: Lattice, type: ProjectionType): void {
  if (lattice.operations.length === 0) return;
  throw new ArgumentError(`projType '${type}' needs a full k-mesh: the archive holds no symmetry of those orbitals`);
}

function allOrbitals(lattice: Lattice): Targets {
  const { input, points, dims } = lattice;
  const own = correlatedTargets(lattice);
  const first = dims.reduce((sum, dim) => sum + dim, 0);
  const rest = points.maxBands - first;
  const isOrbitalBasis = lattice.spins.every((_, spin) =>
    Array.from({ length: points.nK }).every((_, k) =>
      own.targets.every(({ projector }, shell) => {
        const start = dims.slice(0, shell).reduce((sum, dim) => sum + dim, 0);
        const bands = lattice.bands(k, spin);
        return (
          bands === points.maxBands &&
          projector(k, spin, 0)
            .sub(unitRows(dims[shell], bands, start))
            .maxAbs() === 0
        );
      }),
    ),
  );
  if (!isOrbitalBasis) {
    const remedy = input.model ? "Use 'wann', or interpolate the model with kMesh or a path" : "Use 'wann'";
    throw new ArgumentError(`projType 'all' needs H(k) in a basis of orbitals, the correlated ones first. ${remedy}.`);
  }
  if (rest === 0) return own;
  requireFullMesh(lattice, 'all');
  const rows = unitRows(rest, points.maxBands, first);
  const labels = { name: 'other orbitals', orbitals: numbered(rest, first) };
  return { targets: [...own.targets, plainTarget(labels, () => rows)], operations: [] };
}

function partialTargets(lattice: Lattice): Targets {
  const { input, points } = lattice;
  const isMesh = points === input;
  const data: PartialProjectors | undefined = isMesh
    ? input.parproj
    : points === input.bands
      ? input.bands.parproj
      : undefined;
  if (!data || !input.parproj) {
    throw new ArgumentError(
      `The archive lacks Wien2k's partial projectors${isMesh ? '' : ' at these k-points'}. Convert with case.parproj and case.sympar present, and for a path case.outband.`,
    );
  }
  const { rotMatAll, rotMatAllTimeInv } = input.parproj;
  const frames = input.useRotations
    ? localFrames(rotMatAll, rotMatAllTimeInv, input.SO === 1)
    : globalFrames(input.shells);
  const targets = input.shells.map((shell, index) => ({
    labels: shellLabels(shell),
    frame: frames[index],
    parts: data.nParproj[index],
    projector(k: number, spin: number, part: number): Matrix {
      const block = ((k * points.nSpin + lattice.stored(spin)) * input.shells.length + index) * data.maxParproj + part;
      const start = block * data.maxDim * points.maxBands;
      return cornerOf(data.projMatAll, start, points.maxBands, shell.dim, lattice.bands(k, spin));
    },
  }));
  if (!isMesh || !input.symmOp) return { targets, operations: [] };
  if (!input.symmpar) throw new ArgumentError('The archive lacks dft_symmpar_input. Convert with case.sympar present.');
  return { targets, operations: symmetryOperations(input, input.symmpar, frames) };
}

function vaspTargets(lattice: Lattice): Targets {
  const { input, points } = lattice;
  if (input.projOrHk !== 'hk' || points !== input)
    throw new ArgumentError(
      "projType 'vasp' needs the k-points of a VASP archive that was converted with projOrHk: 'hk'",
    );
  requireFullMesh(lattice, 'vasp');
  const labels = { name: 'all orbitals', orbitals: numbered(input.maxBands) };
  return {
    targets: [plainTarget(labels, (k, spin) => unitRows(input.maxBands, lattice.bands(k, spin)))],
    operations: [],
  };
}

export function targetsOf(lattice: Lattice, type: Exclude<ProjectionType, 'elk'>): Targets {
  if (type === 'none') return { targets: [], operations: [] };
  return { wann: correlatedTargets, all: allOrbitals, wien2k: partialTargets, vasp: vaspTargets }[type](lattice);
}

/** The lattice to sum on, and for each labelled shell the shells of that lattice that add up to it. */
export interface Projection {
  lattice: Lattice;
  groups: number[][];
  labels: ShellLabels[];
}

export function projectionOn(base: Lattice, targets: Targets): Projection {
  const lattice = new ProjectedLattice(base, targets);
  return { lattice, groups: lattice.groups, labels: targets.targets.map(({ labels }) => labels) };
}

export function projectionOf(lattice: Lattice, type: Exclude<ProjectionType, 'elk'>): Projection {
  if (type === 'none') return { lattice, groups: [], labels: [] };
  const own = { lattice, groups: lattice.dims.map((_, shell) => [shell]), labels: correlatedLabels(lattice.input) };
  if (type === 'wann') return own;
  const all = targetsOf(lattice, type);
  if (type !== 'all') return projectionOn(lattice, all);
  if (all.targets.length === own.groups.length) return own;
  const rest = projectionOn(lattice, { ...all, targets: all.targets.slice(-1) });
  return { ...rest, groups: [...own.groups, ...rest.groups], labels: [...own.labels, ...rest.labels] };
}
