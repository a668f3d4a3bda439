import type { Complex } from '../linalg/complex.js';
import { Matrix } from '../linalg/matrix.js';
import { ArgumentError, NumericalError } from '../support/errors.js';
import { checkSize, MAX_NUMBERS } from '../support/limits.js';
import { checkFinite, checkInteger, checkOptions, describe } from '../support/options.js';
import { densityOf, type DensityOptions } from './density.js';
import { addScaled, checkMesh, type Mesh } from './samples.js';
import { fitTailOf, type MomentOptions, type TailFit, type TailOptions, withTailReplaced } from './tail.js';
import { valuesOnMesh } from './transform.js';

/** A number stands for that multiple of the identity, and a matrix for the same matrix at every point. */
export type GfOperand = Gf | Matrix | Complex | number;

function asComplex(value: Complex | number): Complex {
  if (typeof value === 'object' && value !== null && 're' in value) {
    return { re: checkFinite('re', value.re), im: checkFinite('im', value.im) };
  }
  if (typeof value === 'number') return { re: checkFinite('the operand', value), im: 0 };
  throw new ArgumentError(`expected a Gf, a Matrix or a number, found ${describe(value)}`);
}

/** A matrix-valued function on a mesh. Only `set` changes it; arithmetic returns a new one. */
export class Gf<M extends Mesh = Mesh> {
  readonly mesh: M;
  readonly rows: number;
  readonly cols: number;
  /** [point][row][col][re, im] */
  readonly data: Float64Array;

  /** Zero, or a view on `data`. */
  constructor(mesh: M, rows: number, cols: number = rows, data?: Float64Array) {
    this.mesh = checkMesh('Gf', mesh);
    this.rows = checkInteger('rows', rows);
    this.cols = checkInteger('cols', cols);
    const length = 2 * mesh.size * rows * cols;
    if (data !== undefined && (!(data instanceof Float64Array) || data.length !== length)) {
      throw new ArgumentError(
        `Gf: ${rows}×${cols} on ${mesh} needs a Float64Array of ${length}, found ${data instanceof Float64Array ? data.length : describe(data)}`,
      );
    }
    if (!data) checkSize("The Green's function", [mesh.size, rows, cols], MAX_NUMBERS / 2, 'elements');
    this.data = data ?? new Float64Array(length);
  }

  /** Samples `value` at each point. Its argument is iω_n on a Matsubara mesh; otherwise ω, τ or l in `re`. */
  static fromFunction<M extends Mesh>(mesh: M, value: (z: Complex, point: number) => Matrix | Complex | number): Gf<M> {
    checkMesh('Gf', mesh);
    const imaginary = mesh.kind === 'imFreq' || mesh.kind === 'dlrImFreq';
    const sample = (point: number): Matrix => {
      const x = mesh.values[point];
      const result = value(imaginary ? { re: 0, im: x } : { re: x, im: 0 }, point);
      return result instanceof Matrix ? result : Matrix.from([[asComplex(result)]]);
    };
    const first = sample(0);
    const g = new Gf(mesh, first.rows, first.cols);
    for (let point = 0; point < mesh.size; point++) g.set(point, point === 0 ? first : sample(point));
    return g;
  }

  /** The same matrix at every point. */
  static constant<M extends Mesh>(mesh: M, value: Matrix | Complex | number): Gf<M> {
    return Gf.fromFunction(mesh, () => value);
  }

  /** iω_n, or ω + i·broadening, times the identity: `Gf.omega(mesh, 3).sub(h).inverse()` is the resolvent of h. */
  static omega<M extends Mesh>(mesh: M, size = 1, options: { broadening?: number } = {}): Gf<M> {
    checkOptions('Gf.omega', options, ['broadening']);
    if (!checkMesh('Gf.omega', mesh).kind.endsWith('Freq'))
      throw new ArgumentError(`Gf.omega needs a mesh of frequencies, found ${mesh}`);
    const eta = checkFinite('broadening', options.broadening ?? 0);
    if (eta !== 0 && mesh.kind !== 'reFreq') throw new ArgumentError('Gf.omega: broadening is for the real axis');
    const one = Matrix.identity(size);
    return Gf.fromFunction(mesh, (z) => one.scale({ re: z.re, im: z.im + eta }));
  }

  /** The matrix at a point, as a view: changing it changes this function. */
  at(point: number): Matrix {
    const width = 2 * this.rows * this.cols;
    const start = checkInteger('the point', point, 0, this.mesh.size - 1) * width;
    return new Matrix(this.rows, this.cols, this.data.subarray(start, start + width));
  }

  get(point: number, row = 0, col: number = row): Complex {
    return this.at(point).get(row, col);
  }

  /** Overwrites the matrix at a point. */
  set(point: number, value: Matrix): this {
    this.checkShape(value);
    this.at(point).data.set(value.data);
    return this;
  }

  /** One element at every point, for plotting. */
  element(row = 0, col: number = row): { x: number[]; re: number[]; im: number[] } {
    const values = Array.from(this.mesh.values, (_, point) => this.get(point, row, col));
    return { x: Array.from(this.mesh.values), re: values.map((z) => z.re), im: values.map((z) => z.im) };
  }

  clone(): Gf<M> {
    return new Gf(this.mesh, this.rows, this.cols, this.data.slice());
  }

  /** Applies `change` to the matrix at each point. */
  map(change: (value: Matrix, point: number) => Matrix | Complex | number): Gf<M> {
    return Gf.fromFunction(this.mesh, (_, point) => change(this.at(point), point));
  }

  add(other: GfOperand): Gf<M> {
    return this.plus(other, 1);
  }

  sub(other: GfOperand): Gf<M> {
    return this.plus(other, -1);
  }

  scale(factor: Complex | number): Gf<M> {
    const { re, im } = asComplex(factor);
    const result = new Gf(this.mesh, this.rows, this.cols);
    addScaled(result.data, 0, this.data, 0, this.data.length, re, im);
    return result;
  }

  /** The matrix product at each point, with `other` on the right. */
  mul(other: GfOperand): Gf<M> {
    if (other instanceof Matrix) return this.map((value) => value.mul(other));
    if (!(other instanceof Gf)) return this.scale(other);
    this.checkPointwise('multiplied');
    this.checkSameMesh(other);
    return this.map((value, point) => value.mul(other.at(point)));
  }

  /** The matrix inverse at each point. */
  inverse(): Gf<M> {
    this.checkPointwise('inverted');
    return this.map((value, point) => {
      try {
        return value.inverse();
      } catch (cause) {
        if (!(cause instanceof NumericalError)) throw cause;
        throw new NumericalError(`the Gf has no inverse at point ${point} (${this.mesh.values[point]})`, { cause });
      }
    });
  }

  /** U G U†. U may be rectangular. */
  rotate(u: Matrix): Gf<M> {
    return this.sandwich(u, u.adjoint());
  }

  /** L G R. */
  sandwich(left: Matrix, right: Matrix): Gf<M> {
    return this.map((value) => left.mul(value).mul(right));
  }

  /** The transpose at each point. */
  transpose(): Gf<M> {
    return this.map((value) => value.transpose());
  }

  /** The complex conjugate at each point. */
  conj(): Gf<M> {
    return this.map((value) => value.conj());
  }

  /** The conjugate transpose at each point. */
  adjoint(): Gf<M> {
    return this.map((value) => value.adjoint());
  }

  /** The trace at each point, as a 1×1 function. */
  trace(): Gf<M> {
    return this.map((value) => value.trace());
  }

  /** The given rows and columns. */
  select(rows: readonly number[], cols: readonly number[] = rows): Gf<M> {
    return this.map((value) => value.select(rows, cols));
  }

  /** The largest modulus of any element at any point. */
  maxAbs(): number {
    return new Matrix(1, this.data.length / 2, this.data).maxAbs();
  }

  /** The density matrix n_ab = ⟨c†_b c_a⟩ = G_ab(τ = 0⁻). On the real axis it needs `beta`, or is taken at T = 0. */
  density(options: DensityOptions = {}): Matrix {
    return densityOf(this, options);
  }

  /** The trace of the density matrix. */
  totalDensity(options: DensityOptions = {}): number {
    return this.density(options).trace().re;
  }

  /**
   * The same function on another mesh of the same β: Fourier, Legendre and Lehmann transforms, more or fewer points.
   * A constant m₀ stays on meshes of frequencies. The others cannot hold it; `knownMoments` takes it out or puts it back.
   */
  toMesh<N extends Mesh>(mesh: N, options: MomentOptions = {}): Gf<N> {
    const data = valuesOnMesh(this, mesh, options);
    return new Gf(mesh, this.rows, this.cols, data);
  }

  /** The moments of G(iω) → m₀ + m₁/iω + m₂/(iω)² + … */
  fitTail(options: TailOptions = {}): TailFit {
    return fitTailOf(this, options);
  }

  /** The function with the tail that is fitted in `window` in place of its values from the window's start on. */
  replaceTail(options: MomentOptions & { window: readonly number[] }): Gf<M> {
    return new Gf(this.mesh, this.rows, this.cols, withTailReplaced(this, options));
  }

  toString(): string {
    return `Gf ${this.rows}×${this.cols} on ${this.mesh}`;
  }

  /** @internal */
  private plus(other: GfOperand, sign: number): Gf<M> {
    const result = this.clone();
    if (other instanceof Gf) {
      this.checkSameMesh(other);
      this.checkShape(other);
      addScaled(result.data, 0, other.data, 0, this.data.length, sign);
      return result;
    }
    this.checkPointwise('shifted by a constant');
    const shift = other instanceof Matrix ? other : Matrix.identity(this.rows).scale(asComplex(other));
    this.checkShape(shift);
    for (let point = 0; point < this.mesh.size; point++) {
      addScaled(result.data, point, shift.data, 0, shift.data.length, sign);
    }
    return result;
  }

  /** @internal */
  private checkSameMesh(other: Gf): void {
    if (!this.mesh.equals(other.mesh)) throw new ArgumentError(`the meshes differ: ${this.mesh} and ${other.mesh}`);
  }

  /** @internal */
  private checkShape(other: { rows: number; cols: number }): void {
    if (other.rows === this.rows && other.cols === this.cols) return;
    throw new ArgumentError(`the shapes differ: ${this.rows}×${this.cols} and ${other.rows}×${other.cols}`);
  }

  /** @internal */
  private checkPointwise(action: string): void {
    if (this.mesh.kind !== 'legendre' && this.mesh.kind !== 'dlr') return;
    throw new ArgumentError(`coefficients on ${this.mesh} cannot be ${action}; go to frequencies with toMesh first`);
  }
}
