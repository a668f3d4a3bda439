import { ArgumentError } from '../support/errors.js';
import { checkSize, MAX_NUMBERS } from '../support/limits.js';
import { checkInteger, describe } from '../support/options.js';
import { isScalar, toComplex, type Complex, type Scalar } from './complex.js';
import { gemm, type Op } from './gemm.js';
import { solveRaw } from './lu-raw.js';

/** What `Matrix.from` takes: rows of numbers or complex numbers, a `Matrix`, or a mathjs matrix. */
export type MatrixLike = readonly ArrayLike<Scalar>[] | { toArray(): unknown };

/** A dense complex matrix. Arithmetic returns a new matrix; only `set` and `assign` change one. */
export class Matrix {
  readonly rows: number;
  readonly cols: number;
  /** Row by row, re and im interleaved: element (i, j) starts at 2·(i·cols + j). */
  readonly data: Float64Array;

  /** A zero matrix, or one that shares `data`. */
  constructor(rows: number, cols: number, data?: Float64Array) {
    this.rows = checkInteger('The number of rows', rows);
    this.cols = checkInteger('The number of columns', cols);
    if (data && data.length !== 2 * rows * cols) {
      throw new ArgumentError(`A ${rows}×${cols} matrix needs ${2 * rows * cols} numbers, found ${data.length}`);
    }
    if (!data && 2 * rows * cols > MAX_NUMBERS) checkSize('The matrix', [rows, cols], MAX_NUMBERS / 2, 'elements');
    this.data = data ?? new Float64Array(2 * rows * cols);
  }

  static from(source: MatrixLike): Matrix {
    if (source instanceof Matrix) return source.clone();
    const rows: unknown =
      typeof source === 'object' && source !== null && 'toArray' in source ? source.toArray() : source;
    if (!Array.isArray(rows))
      throw new ArgumentError(`Matrix.from: expected a list of rows, found ${describe(source)}`);
    rows.forEach((row: unknown, i) => {
      if (!Array.isArray(row) && !ArrayBuffer.isView(row)) {
        throw new ArgumentError(`Matrix.from: row ${i} must be a list, found ${describe(row)}`);
      }
      const { length } = row as ArrayLike<unknown>;
      if (length !== rows[0].length) {
        throw new ArgumentError(`Matrix.from: row ${i} has ${length} entries, but row 0 has ${rows[0].length}`);
      }
    });
    return Matrix.build(rows.length, rows[0]?.length ?? 0, (i, j) => rows[i][j]);
  }

  static build(rows: number, cols: number, element: (row: number, col: number) => Scalar): Matrix {
    const result = new Matrix(rows, cols);
    for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) result.set(i, j, element(i, j));
    return result;
  }

  static zeros(rows: number, cols: number = rows): Matrix {
    return new Matrix(rows, cols);
  }

  static identity(size: number): Matrix {
    const result = new Matrix(size, size);
    for (let i = 0; i < size; i++) result.data[2 * i * (size + 1)] = 1;
    return result;
  }

  static diagonal(values: ArrayLike<Scalar>): Matrix {
    const result = new Matrix(values.length, values.length);
    for (let i = 0; i < values.length; i++) result.set(i, i, values[i]);
    return result;
  }

  /** The direct sum of the blocks. */
  static blockDiagonal(blocks: readonly Matrix[]): Matrix {
    const result = new Matrix(
      blocks.reduce((sum, b) => sum + b.rows, 0),
      blocks.reduce((sum, b) => sum + b.cols, 0),
    );
    let [row, col] = [0, 0];
    for (const block of blocks) {
      result.assign(row, col, block);
      row += block.rows;
      col += block.cols;
    }
    return result;
  }

  private offset(row: number, col: number): number {
    if (row >>> 0 !== row || col >>> 0 !== col || row >= this.rows || col >= this.cols) {
      throw new ArgumentError(`There is no element (${row}, ${col}) in a ${this.rows}×${this.cols} matrix`);
    }
    return 2 * (row * this.cols + col);
  }

  get(row: number, col: number): Complex {
    const at = this.offset(row, col);
    return { re: this.data[at], im: this.data[at + 1] };
  }

  re(row: number, col: number): number {
    return this.data[this.offset(row, col)];
  }

  im(row: number, col: number): number {
    return this.data[this.offset(row, col) + 1];
  }

  set(row: number, col: number, value: Scalar): this {
    const at = this.offset(row, col);
    if (!isScalar(value)) {
      throw new ArgumentError(`Element (${row}, ${col}) must be a number or { re, im }, found ${describe(value)}`);
    }
    this.data[at] = typeof value === 'number' ? value : value.re;
    this.data[at + 1] = typeof value === 'number' ? 0 : value.im;
    return this;
  }

  /** Copies `block` in, with its first element at (row, col). */
  assign(row: number, col: number, block: Matrix): this {
    if (block.data.length === 0) return this;
    this.offset(row + block.rows - 1, col + block.cols - 1);
    for (let i = 0; i < block.rows; i++) {
      this.data.set(block.data.subarray(2 * i * block.cols, 2 * (i + 1) * block.cols), this.offset(row + i, col));
    }
    return this;
  }

  /** The elements in the listed rows and columns. */
  select(rows: ArrayLike<number>, cols: ArrayLike<number> = rows): Matrix {
    const result = new Matrix(rows.length, cols.length);
    for (let i = 0, out = 0; i < rows.length; i++) {
      for (let j = 0; j < cols.length; j++, out += 2) {
        const at = this.offset(rows[i], cols[j]);
        result.data[out] = this.data[at];
        result.data[out + 1] = this.data[at + 1];
      }
    }
    return result;
  }

  /** The `rows` × `cols` block whose first element is (row, col). */
  block(row: number, col: number, rows: number, cols: number): Matrix {
    const result = new Matrix(rows, cols);
    if (result.data.length > 0) this.offset(row + rows - 1, col + cols - 1);
    for (let i = 0; i < rows && cols > 0; i++) {
      const at = this.offset(row + i, col);
      result.data.set(this.data.subarray(at, at + 2 * cols), 2 * i * cols);
    }
    return result;
  }

  clone(): Matrix {
    return new Matrix(this.rows, this.cols, this.data.slice());
  }

  private combine(other: Matrix, sign: number, verb: string): Matrix {
    if (other.rows !== this.rows || other.cols !== this.cols) {
      throw new ArgumentError(`Cannot ${verb} a ${this.rows}×${this.cols} and a ${other.rows}×${other.cols} matrix`);
    }
    const result = this.clone();
    for (let i = 0; i < result.data.length; i++) result.data[i] += sign * other.data[i];
    return result;
  }

  add(other: Matrix): Matrix {
    return this.combine(other, 1, 'add');
  }

  sub(other: Matrix): Matrix {
    return this.combine(other, -1, 'subtract');
  }

  scale(factor: Scalar): Matrix {
    if (!isScalar(factor))
      throw new ArgumentError(`A factor must be a number or { re, im }, found ${describe(factor)}`);
    const { re, im } = toComplex(factor);
    const { data } = this;
    const result = new Matrix(this.rows, this.cols);
    for (let i = 0; i < data.length; i += 2) {
      result.data[i] = re * data[i] - im * data[i + 1];
      result.data[i + 1] = re * data[i + 1] + im * data[i];
    }
    return result;
  }

  /** The matrix product. */
  mul(other: Matrix): Matrix {
    return product(this, 'N', other, 'N');
  }

  transpose(): Matrix {
    const { rows, cols, data } = this;
    const result = new Matrix(cols, rows);
    for (let i = 0, at = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++, at += 2) {
        result.data[2 * (j * rows + i)] = data[at];
        result.data[2 * (j * rows + i) + 1] = data[at + 1];
      }
    }
    return result;
  }

  conj(): Matrix {
    return conjugateInPlace(this.clone());
  }

  /** The conjugate transpose. */
  adjoint(): Matrix {
    return conjugateInPlace(this.transpose());
  }

  inverse(): Matrix {
    return new Matrix(this.rows, this.cols, solveRaw(squareSize('An inverse', this), this.data));
  }

  /** The Kronecker product; this matrix carries the slow index. */
  kron(other: Matrix): Matrix {
    const result = new Matrix(this.rows * other.rows, this.cols * other.cols);
    for (let i = 0; i < this.rows; i++) {
      for (let j = 0; j < this.cols; j++) result.assign(i * other.rows, j * other.cols, other.scale(this.get(i, j)));
    }
    return result;
  }

  /** The diagonal elements. */
  diag(): Complex[] {
    return Array.from({ length: Math.min(this.rows, this.cols) }, (_, i) => this.get(i, i));
  }

  trace(): Complex {
    squareSize('A trace', this);
    return this.diag().reduce((sum, z) => ({ re: sum.re + z.re, im: sum.im + z.im }), { re: 0, im: 0 });
  }

  /** The Frobenius norm. */
  norm(): number {
    let sum = 0;
    for (let i = 0; i < this.data.length; i++) sum += this.data[i] * this.data[i];
    if (isSafeSquare(sum)) return Math.sqrt(sum);
    const largest = this.maxAbs();
    return largest > 0 && largest < Infinity
      ? largest * Math.sqrt(this.data.reduce((total, x) => total + (x / largest) ** 2, 0))
      : largest;
  }

  /** The largest modulus of an element; NaN if there is one. */
  maxAbs(): number {
    const { data } = this;
    let largest = 0;
    for (let i = 0; i < data.length; i += 2) largest = Math.max(largest, data[i] * data[i] + data[i + 1] * data[i + 1]);
    if (isSafeSquare(largest)) return Math.sqrt(largest);
    largest = 0;
    for (let i = 0; i < data.length; i += 2) {
      if (data[i] !== 0 || data[i + 1] !== 0) largest = Math.max(largest, Math.hypot(data[i], data[i + 1]));
    }
    return largest;
  }

  toArray(): Complex[][] {
    return Array.from({ length: this.rows }, (_, i) => Array.from({ length: this.cols }, (_, j) => this.get(i, j)));
  }
}

/** Whether a sum of squares has neither overflowed nor lost digits by underflow. */
const isSafeSquare = (square: number): boolean => square > 1e-290 && square < Infinity;

function conjugateInPlace(matrix: Matrix): Matrix {
  for (let i = 1; i < matrix.data.length; i += 2) matrix.data[i] = 0 - matrix.data[i];
  return matrix;
}

/** The size of a matrix that must be square; `what` starts the error message. */
export function squareSize(what: string, matrix: Matrix): number {
  if (matrix.rows === matrix.cols) return matrix.rows;
  throw new ArgumentError(`${what} needs a square matrix, found ${matrix.rows}×${matrix.cols}`);
}

/** op(A)·op(B), with no copy for a transpose or an adjoint. */
export function product(a: Matrix, opA: Op, b: Matrix, opB: Op): Matrix {
  const flipA = opA === 'T' || opA === 'H';
  const flipB = opB === 'T' || opB === 'H';
  const m = flipA ? a.cols : a.rows;
  const k = flipA ? a.rows : a.cols;
  const inner = flipB ? b.cols : b.rows;
  const n = flipB ? b.rows : b.cols;
  if (k !== inner) throw new ArgumentError(`Cannot multiply a ${m}×${k} by a ${inner}×${n} matrix`);
  return new Matrix(m, n, gemm(m, n, k, a.data, opA, b.data, opB));
}
