import { Matrix } from '../linalg/matrix.js';
import { type Vec3, vec3 } from '../linalg/real3.js';
import { InputError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkSize, MAX_NUMBERS } from '../support/limits.js';

/** One lattice vector with its matrices, [component][m][n][re, im]. */
export interface Block {
  readonly r: Vec3;
  readonly data: Float64Array;
}

const keyOf = (r: Vec3): string => `${r[0]},${r[1]},${r[2]}`;

export const ORIGIN: Vec3 = [0, 0, 0];

export const negated = (r: Vec3): Vec3 => [0 - r[0], 0 - r[1], 0 - r[2]];

/** A lattice-periodic operator X_mn(R) = ⟨0m|X|Rn⟩ with Cartesian components. A block that is absent is zero. */
export class LatticeOperator {
  readonly size: number;
  readonly components: number;
  private readonly byVector = new Map<string, Block>();

  constructor(size: number, components = 1) {
    this.size = size;
    this.components = components;
  }

  get blocks(): Block[] {
    return [...this.byVector.values()];
  }

  find(r: Vec3): Float64Array | undefined {
    return this.byVector.get(keyOf(r))?.data;
  }

  /** The block at `r`, made if it is absent. */
  at(r: Vec3): Float64Array {
    let data = this.find(r);
    if (!data) {
      const length = 2 * this.components * this.size ** 2;
      checkSize('A real-space matrix', [this.byVector.size + 1, length], MAX_NUMBERS, 'numbers');
      data = new Float64Array(length);
      this.byVector.set(keyOf(r), { r: [r[0] + 0, r[1] + 0, r[2] + 0], data });
    }
    return data;
  }

  remove(r: Vec3): void {
    this.byVector.delete(keyOf(r));
  }

  /** Where the real part of an element lies in a block. */
  index(component: number, m: number, n: number): number {
    return 2 * ((component * this.size + m) * this.size + n);
  }

  addElement(r: Vec3, component: number, m: number, n: number, re: number, im: number): void {
    const data = this.at(r);
    const at = this.index(component, m, n);
    data[at] += re;
    data[at + 1] += im;
  }

  /** Adds (re + i im) · other in place. */
  add(other: LatticeOperator, re = 1, im = 0): this {
    for (const { r, data } of other.blocks) {
      const target = this.at(r);
      for (let i = 0; i < data.length; i += 2) {
        const x = data[i];
        const y = data[i + 1];
        target[i] += re * x - im * y;
        target[i + 1] += re * y + im * x;
      }
    }
    return this;
  }

  scaled(re: number, im = 0): LatticeOperator {
    return new LatticeOperator(this.size, this.components).add(this, re, im);
  }

  /** X†_mn(R) = X_nm(−R)*. */
  adjoint(): LatticeOperator {
    const result = new LatticeOperator(this.size, this.components);
    for (const { r, data } of this.blocks) {
      const target = result.at(negated(r));
      for (let c = 0; c < this.components; c++) {
        for (let m = 0; m < this.size; m++) {
          for (let n = 0; n < this.size; n++) {
            const from = this.index(c, m, n);
            const to = this.index(c, n, m);
            target[to] = data[from];
            target[to + 1] = -data[from + 1];
          }
        }
      }
    }
    return result;
  }

  hermitianPart(): LatticeOperator {
    return this.scaled(0.5).add(this.adjoint(), 0.5);
  }

  /** The largest modulus of an element. */
  maxAbs(): number {
    let largest = 0;
    for (const { data } of this.blocks) {
      for (let i = 0; i < data.length; i += 2) largest = Math.max(largest, data[i] ** 2 + data[i + 1] ** 2);
    }
    return Math.sqrt(largest);
  }

  /** The largest modulus of an element of X − other. */
  distance(other: LatticeOperator): number {
    return this.scaled(1).add(other, -1).maxAbs();
  }

  /** Adds weight(R, m, n) · source[from]_mn(R) to the component `to`, in place. */
  addWeighted(
    to: number,
    source: LatticeOperator,
    from: number,
    weight: (r: Vec3, m: number, n: number) => number,
  ): this {
    for (const { r, data } of source.blocks) {
      const target = this.at(r);
      let read = source.index(from, 0, 0);
      let write = this.index(to, 0, 0);
      for (let m = 0; m < this.size; m++) {
        for (let n = 0; n < this.size; n++) {
          const factor = weight(r, m, n);
          target[write++] += factor * data[read++];
          target[write++] += factor * data[read++];
        }
      }
    }
    return this;
  }
}

/** The operator with `values` on the diagonal of the home cell; values[orbital][component]. */
export function diagonalOperator(values: readonly (readonly number[])[]): LatticeOperator {
  const result = new LatticeOperator(values.length, values[0].length);
  values.forEach((row, m) => row.forEach((value, c) => result.addElement(ORIGIN, c, m, m, value, 0)));
  return result;
}

/** X_mn(k) = Σ_R exp(2πi k·R) X_mn(R) at one reduced k-point, as [component][m][n][re, im]. */
export function blochSum(operator: LatticeOperator, k: Vec3): Float64Array {
  const sum = new Float64Array(2 * operator.components * operator.size ** 2);
  for (const { r, data } of operator.blocks) {
    const angle = 2 * Math.PI * (k[0] * r[0] + k[1] * r[1] + k[2] * r[2]);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let i = 0; i < sum.length; i += 2) {
      sum[i] += cos * data[i] - sin * data[i + 1];
      sum[i + 1] += cos * data[i + 1] + sin * data[i];
    }
  }
  return sum;
}

/** Copies of the components in [component][m][n][re, im]. */
export function componentMatrices(size: number, data: Float64Array): Matrix[] {
  const length = 2 * size * size;
  return Array.from(
    { length: data.length / length },
    (_, c) => new Matrix(size, size, data.slice(c * length, (c + 1) * length)),
  );
}

/** The real parts on the home cell's diagonal of a vector operator. */
export function diagonalOf(vector: LatticeOperator): Vec3[] {
  return Array.from({ length: vector.size }, (_, m) => vec3((c) => vector.find(ORIGIN)?.[vector.index(c, m, m)] ?? 0));
}

/** In eV: what printing with few decimals can explain, and what is surely a broken file. */
const [ROUNDING, BROKEN] = [2e-5, 1e-2];

/** The Hermitian part of a Hamiltonian from a file, which must be Hermitian but for rounding. */
export function hermitianOfFile(hamiltonian: LatticeOperator, file: string): LatticeOperator {
  const deviation = hamiltonian.distance(hamiltonian.adjoint());
  const reason = `H(−R) differs from H(R)† by up to ${deviation.toPrecision(2)} eV`;
  if (deviation > BROKEN) throw new InputError(`expected a Hermitian Hamiltonian, but ${reason}`, { file });
  if (deviation > ROUNDING) warn(`${file}: ${reason}. The Hermitian part is used.`);
  return hamiltonian.hermitianPart();
}
