/** The part of a k-sum that depends on neither Σ nor μ, prepared on first use. */
import type { DftInput, KPointData } from '../converters/dft-input.js';
import { hoppingAt, projectorAt } from '../converters/k-point-data.js';
import { makeHermitian } from '../linalg/functions.js';
import { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import type { Task } from '../support/task.js';
import type { ShellOperation } from './engine/kernel.js';
import { buildRecords, type BandProblem, type Records } from './engine/records.js';
import { globalFrames, localFrames, type Frame } from './frames.js';
import { symmetryOperations } from './symmetry.js';

/** In eV. Below the first, H − H† is rounding; above the second, H is not a Hamiltonian. */
const HERMITIAN_ROUNDING = 1e-9;
const HERMITIAN_LIMIT = 1e-4;

export class Lattice {
  readonly input: DftInput;
  readonly points: KPointData;
  readonly weights: Float64Array;
  /** ['up', 'down'], or ['ud'] with spin-orbit coupling. A spin is an index into this list. */
  readonly spins: readonly string[];
  /** The dimension of each correlated shell. */
  readonly dims: number[];
  readonly frames: Frame[];
  /** What turns a sum over a reduced mesh into one over the zone; empty for a full mesh. */
  readonly operations: ShellOperation[];
  private readonly prepared = new Map<string, Records>();
  private hasWarned = false;

  /** The input's own mesh, or `points` of equal weight with the same shells: a path, a plane or a finer full mesh. */
  constructor(input: DftInput, points?: KPointData) {
    this.input = input;
    this.points = points ?? input;
    this.weights = points ? new Float64Array(points.nK).fill(1 / points.nK) : input.bzWeights;
    this.spins = input.SO ? ['ud'] : ['up', 'down'];
    this.dims = input.corrShells.map(({ dim }) => dim);
    this.frames = input.useRotations
      ? localFrames(input.rotMat, input.rotMatTimeInv, input.SO === 1)
      : globalFrames(input.corrShells);
    if (input.symmOp && !input.symmcorr)
      throw new ArgumentError('The mesh is reduced by symmetry, but the input has no symmetry operations');
    this.operations =
      !points && input.symmOp && input.symmcorr ? symmetryOperations(input, input.symmcorr, this.frames) : [];
  }

  /** The index of a spin in the stored arrays, which hold only one unless they are spin-polarised. */
  stored(spin: number): number {
    return Math.min(spin, this.points.nSpin - 1);
  }

  /** Whether H(k) and the projectors are the same for both spins. */
  get sharesSpins(): boolean {
    return this.points.nSpin === 1;
  }

  bands(k: number, spin: number): number {
    return this.points.nOrbitals[k * this.points.nSpin + this.stored(spin)];
  }

  /** The DFT code's index of the window's first band at a point of the mesh. With spin-orbit coupling Elk lists a window per spin, and uses their union. */
  firstBand(k: number, spin: number): number {
    const windows = this.input.misc.bandWindow ?? [];
    return this.input.SO ? Math.min(...windows.map((window) => window[2 * k])) : windows[this.stored(spin)]?.[2 * k];
  }

  /** Σ_k w_k · bands: the electrons that one spin block can hold. */
  capacity(spin: number): number {
    return this.weights.reduce((sum, weight, k) => sum + weight * this.bands(k, spin), 0);
  }

  hopping(k: number, spin: number): Matrix {
    const hopping = hoppingAt(this.points, k, this.stored(spin));
    const change = makeHermitian(hopping);
    if (change <= HERMITIAN_ROUNDING) return hopping;
    const fault = `H(k) at k-point ${k} differs from its adjoint by ${(2 * change).toExponential(1)} eV`;
    if (!(change <= HERMITIAN_LIMIT)) throw new ArgumentError(`${fault}, so it is not a Hamiltonian`);
    if (!this.hasWarned) warn(`${fault}. Its Hermitian part is used.`);
    this.hasWarned = true;
    return hopping;
  }

  /** With the projectors in the local frames. Where they are the same as at the last k-point, so is the object. */
  problem(spin: number): BandProblem {
    const { points, dims, frames } = this;
    const width = points.projMat.length / (points.nK * points.nSpin);
    let last: { k: number; projector: Matrix } | undefined;
    const isAsAt = (k: number, other: number): boolean => {
      const start = (k * points.nSpin + this.stored(spin)) * width;
      const shift = (other - k) * points.nSpin * width;
      for (let i = start; i < start + width; i++) if (points.projMat[i] !== points.projMat[i + shift]) return false;
      return this.bands(k, spin) === this.bands(other, spin);
    };
    return {
      nK: points.nK,
      dims,
      sigmaShells: dims.length,
      weight: (k) => this.weights[k],
      bands: (k) => this.bands(k, spin),
      hopping: (k) => this.hopping(k, spin),
      projector: (k) => {
        if (last && isAsAt(k, last.k)) return last.projector;
        const projector = new Matrix(
          dims.reduce((sum, dim) => sum + dim, 0),
          this.bands(k, spin),
        );
        dims.reduce((row, dim, shell) => {
          if (projector.cols > 0)
            projector.assign(row, 0, frames[shell].matrix.mul(projectorAt(points, k, this.stored(spin), shell, dim)));
          return row + dim;
        }, 0);
        last = { k, projector };
        return projector;
      },
    };
  }

  async records(spin: number, keepBands: boolean, task: Task): Promise<Records> {
    const key = `${this.sharesSpins ? 0 : spin} ${keepBands}`;
    const records = this.prepared.get(key) ?? (await buildRecords(this.problem(spin), keepBands, task));
    this.prepared.set(key, records);
    return records;
  }
}
