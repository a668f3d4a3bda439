import type { Complex } from '../linalg/complex.js';
import { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { describe } from '../support/options.js';
import type { DensityOptions } from './density.js';
import { Gf, type GfOperand } from './gf.js';
import type { Mesh } from './samples.js';
import type { MomentOptions, TailFit, TailOptions } from './tail.js';

/** Something for each block: a record, or [name, value] pairs. */
export type PerBlock<T> =
  Readonly<Record<string, T>> | readonly (readonly [string, T])[] | Iterable<readonly [string, T]>;

/** One operand for all blocks, or one for each by name. */
export type BlockGfOperand = GfOperand | BlockGf | Readonly<Record<string, GfOperand>>;

function pairsOf<T>(blocks: PerBlock<T>): (readonly [string, T])[] {
  if (typeof blocks !== 'object' || blocks === null) {
    throw new ArgumentError(`BlockGf: expected blocks by name, found ${describe(blocks)}`);
  }
  return Symbol.iterator in blocks ? [...(blocks as Iterable<readonly [string, T]>)] : Object.entries(blocks);
}

/** A block-diagonal Green's function: named blocks on one mesh. Iterating gives [name, Gf] pairs in order. */
export class BlockGf<M extends Mesh = Mesh> {
  readonly mesh: M;
  readonly names: readonly string[];
  readonly blocks: Readonly<Record<string, Gf<M>>>;

  /** Holds the given functions themselves, not copies. */
  constructor(blocks: PerBlock<Gf<M>>) {
    const pairs = pairsOf(blocks);
    if (pairs.length === 0) throw new ArgumentError('a BlockGf needs at least one block');
    this.names = pairs.map(([name]) => name);
    this.mesh = pairs[0][1]?.mesh;
    pairs.forEach(([name, g], i) => {
      if (!(g instanceof Gf)) throw new ArgumentError(`block '${name}' must be a Gf, found ${describe(g)}`);
      if (this.names.indexOf(name) !== i) throw new ArgumentError(`block '${name}' is given twice`);
      if (!g.mesh.equals(this.mesh)) {
        throw new ArgumentError(`block '${name}' is on ${g.mesh}, but '${this.names[0]}' is on ${this.mesh}`);
      }
    });
    this.blocks = Object.fromEntries(pairs);
  }

  /** Zero, with blocks of the given sizes: `BlockGf.zeros(mesh, { up: 3, down: 3 })`. */
  static zeros<M extends Mesh>(mesh: M, sizes: PerBlock<number>): BlockGf<M> {
    return new BlockGf(pairsOf(sizes).map(([name, size]) => [name, new Gf(mesh, size)] as const));
  }

  /** The block itself, not a copy. */
  get(name: string): Gf<M> {
    if (this.has(name)) return this.blocks[name];
    throw new ArgumentError(`there is no block '${name}'; the blocks are ${this.names.join(', ')}`);
  }

  has(name: string): boolean {
    return Object.hasOwn(this.blocks, name);
  }

  /** Copies `value`, of the block's shape and mesh, into a block. */
  set(name: string, value: Gf): this {
    const block = this.get(name);
    if (!(
      value instanceof Gf &&
      value.mesh.equals(this.mesh) &&
      value.rows === block.rows &&
      value.cols === block.cols
    )) {
      throw new ArgumentError(`block '${name}' takes a ${block}, found ${value}`);
    }
    block.data.set(value.data);
    return this;
  }

  entries(): [string, Gf<M>][] {
    return this.names.map((name) => [name, this.blocks[name]]);
  }

  [Symbol.iterator](): Iterator<[string, Gf<M>]> {
    return this.entries()[Symbol.iterator]();
  }

  /** Applies `change` to each block. */
  map<N extends Mesh>(change: (g: Gf<M>, name: string) => Gf<N>): BlockGf<N> {
    return new BlockGf(this.entries().map(([name, g]) => [name, change(g, name)] as const));
  }

  clone(): BlockGf<M> {
    return this.map((g) => g.clone());
  }

  add(other: BlockGfOperand): BlockGf<M> {
    return this.map((g, name) => g.add(this.operand(other, name)));
  }

  sub(other: BlockGfOperand): BlockGf<M> {
    return this.map((g, name) => g.sub(this.operand(other, name)));
  }

  /** The matrix product at each point, with `other` on the right. */
  mul(other: BlockGfOperand): BlockGf<M> {
    return this.map((g, name) => g.mul(this.operand(other, name)));
  }

  scale(factor: Complex | number): BlockGf<M> {
    return this.map((g) => g.scale(factor));
  }

  inverse(): BlockGf<M> {
    return this.map((g) => g.inverse());
  }

  transpose(): BlockGf<M> {
    return this.map((g) => g.transpose());
  }

  conj(): BlockGf<M> {
    return this.map((g) => g.conj());
  }

  adjoint(): BlockGf<M> {
    return this.map((g) => g.adjoint());
  }

  /** U G U†, with one U for all blocks or one for each. */
  rotate(u: Matrix | Readonly<Record<string, Matrix>>): BlockGf<M> {
    return this.map((g, name) => g.rotate(this.operand(u, name) as Matrix));
  }

  /** The largest modulus of any element at any point. */
  maxAbs(): number {
    return Math.max(...this.entries().map(([, g]) => g.maxAbs()));
  }

  /** The density matrix of each block. */
  density(options: DensityOptions = {}): Record<string, Matrix> {
    return Object.fromEntries(this.entries().map(([name, g]) => [name, g.density(options)]));
  }

  /** The number of electrons in all blocks. */
  totalDensity(options: DensityOptions = {}): number {
    return this.entries().reduce((sum, [, g]) => sum + g.totalDensity(options), 0);
  }

  /** Each block on another mesh; see `Gf.toMesh`. */
  toMesh<N extends Mesh>(mesh: N, options: MomentOptions = {}): BlockGf<N> {
    return this.map((g) => g.toMesh(mesh, options));
  }

  /** The high-frequency moments of each block. */
  fitTail(options: TailOptions = {}): Record<string, TailFit> {
    return Object.fromEntries(this.entries().map(([name, g]) => [name, g.fitTail(options)]));
  }

  /** Each block with its fitted tail; see `Gf.replaceTail`. */
  replaceTail(options: MomentOptions & { window: readonly number[] }): BlockGf<M> {
    return this.map((g) => g.replaceTail(options));
  }

  toString(): string {
    const blocks = this.entries().map(([name, g]) => `${name} ${g.rows}×${g.cols}`);
    return `BlockGf (${blocks.join(', ')}) on ${this.mesh}`;
  }

  /** @internal */
  private operand(other: BlockGfOperand, name: string): GfOperand {
    if (typeof other !== 'object' || other === null || other instanceof Matrix || other instanceof Gf) return other;
    if ('re' in other && 'im' in other && !this.has('re')) return other as Complex;
    const parts = (other instanceof BlockGf ? other.blocks : other) as Readonly<Record<string, GfOperand>>;
    const names = Object.keys(parts);
    if (names.length !== this.names.length || !names.every((key) => this.has(key))) {
      throw new ArgumentError(`the blocks differ: ${this.names.join(', ')} and ${names.join(', ')}`);
    }
    return parts[name];
  }
}
