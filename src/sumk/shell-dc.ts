/** The double counting as `SumkDFT` holds it: a matrix for each correlated shell and spin, in the local frame. */
import type { BlockStructure } from '../blocks/structure.js';
import type { BlockMatrices } from '../blocks/types.js';
import { hermitianDeviation } from '../linalg/eigh.js';
import { hermitianPart } from '../linalg/functions.js';
import { Matrix, type MatrixLike } from '../linalg/matrix.js';
import { NdArray } from '../linalg/ndarray.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkFinite, checkInteger, checkOptions, describe } from '../support/options.js';
import {
  DOUBLE_COUNTING_FORMULAS,
  doubleCountingOf,
  type DoubleCounting,
  type DoubleCountingFormula,
} from './double-counting.js';
import type { Lattice } from './lattice.js';

/** In eV. A number stands for that multiple of the identity. */
export type DcBlock = number | Matrix | NdArray | MatrixLike;
/** One value for all spins of a shell, or one for each by name. */
export type DcShell = DcBlock | Readonly<Record<string, DcBlock>>;

export interface CalcDcOptions {
  /** The inequivalent shell. Default 0. */
  ish?: number;
  /** In eV. */
  U?: number;
  J?: number;
  /** Default 'FLL'. */
  formula?: DoubleCountingFormula;
  /** A fixed potential in eV, in place of a formula. Its energy is value · N. */
  value?: number;
}

function toMatrix(value: DcBlock, dim: number, what: string): Matrix {
  if (typeof value === 'number') return Matrix.identity(dim).scale(checkFinite(what, value));
  const matrix = Matrix.from(value);
  if (matrix.rows !== dim || matrix.cols !== dim)
    throw new ArgumentError(`${what} must be ${dim}×${dim}, found ${matrix.rows}×${matrix.cols}`);
  if (!(hermitianDeviation(matrix) <= 1e-6) || !matrix.data.every(Number.isFinite))
    throw new ArgumentError(`${what} must be finite and Hermitian`);
  return hermitianPart(matrix);
}

/** A list over the correlated shells, from one over those or over the inequivalent ones, or from one number for all. */
function perCorrelatedShell<T>(lattice: Lattice, given: number | ArrayLike<T> | NdArray, what: string): (T | number)[] {
  const { corrToInequiv, inequivToCorr } = lattice.input;
  if (typeof given === 'number') return corrToInequiv.map(() => given);
  const isVector = given instanceof NdArray && given.shape.length === 1 && given.dtype !== 'complex';
  const list = (isVector ? given.data : given) as ArrayLike<T | number>;
  const length = Array.isArray(list) || ArrayBuffer.isView(list) ? list.length : undefined;
  if (length === corrToInequiv.length) return Array.from(list);
  if (length === inequivToCorr.length) return corrToInequiv.map((ish) => list[ish]);
  throw new ArgumentError(
    `${what} must be a list with an entry for each of the ${corrToInequiv.length} correlated or the ${inequivToCorr.length} inequivalent shells, found ${describe(given)}`,
  );
}

/** Checks and copies the energies that `setDc` is given. */
export function dcEnergies(lattice: Lattice, dcEnerg: number | ArrayLike<number> | NdArray): number[] {
  return perCorrelatedShell(lattice, dcEnerg, 'dcEnerg').map((energy) => checkFinite('Each of dcEnerg', energy));
}

function isBlock(shell: DcShell): shell is DcBlock {
  return typeof shell === 'number' || Array.isArray(shell) || typeof (shell as Matrix)?.toArray === 'function';
}

/** Checks and copies the potentials that `setDc` is given. */
export function dcMatrices(lattice: Lattice, dcImp: number | ArrayLike<DcShell> | NdArray): BlockMatrices[] {
  const { dims, spins } = lattice;
  return perCorrelatedShell(lattice, dcImp, 'The double counting').map((shell, index) => {
    const what = `The double counting of shell ${index}`;
    const blocks = isBlock(shell) ? Object.fromEntries(spins.map((name) => [name, shell])) : shell;
    const names = Object.keys(blocks ?? {});
    if (names.length !== spins.length || !spins.every((name) => names.includes(name))) {
      throw new ArgumentError(
        `${what} needs the blocks ${spins.join(', ')}, found ${names.join(', ') || describe(shell)}`,
      );
    }
    return Object.fromEntries(
      spins.map((name) => [name, toMatrix(blocks[name], dims[index], `${what}, block '${name}',`)]),
    );
  });
}

/** The double counting of an inequivalent shell from its density matrix in solver blocks. */
export function shellDoubleCounting(
  lattice: Lattice,
  structure: BlockStructure,
  density: BlockMatrices,
  options: CalcDcOptions,
): DoubleCounting {
  checkOptions('calcDc', options, ['ish', 'U', 'J', 'formula', 'value']);
  const { SO, SP, inequivToCorr } = lattice.input;
  const ish = checkInteger('ish', options.ish ?? 0, 0, inequivToCorr.length - 1);
  if (Array.isArray(density))
    throw new ArgumentError(`calcDc needs one shell's density matrix, found a list. Pass its entry ${ish}.`);
  structure.checkMatrix(density, { ish });
  const occupations: [number, number] = [0, 0];
  let orbitals = 0;
  for (const block of structure.solverBlocks[ish]) {
    const electrons = checkFinite(`The occupation of block '${block.name}'`, density[block.name].trace().re);
    for (const spin of SO ? [0, 1] : [lattice.spins.indexOf(block.sumkBlock)])
      occupations[spin] += SO ? electrons / 2 : electrons;
    orbitals += block.orbitals.length / 2;
  }
  if (options.value !== undefined) {
    if (options.formula !== undefined) throw new ArgumentError('calcDc: give either a formula or a value, not both');
    const value = checkFinite('value', options.value);
    return { potential: [value, value], energy: value * (occupations[0] + occupations[1]) };
  }
  let formula = checkChoice('formula', options.formula ?? 'FLL', DOUBLE_COUNTING_FORMULAS);
  if (SO && formula.startsWith('s'))
    throw new ArgumentError(
      `calcDc: with spin-orbit coupling the spins are not separate, so '${formula}' does not apply. Use '${formula.slice(1)}'.`,
    );
  if (!SP && (formula === 'FLL' || formula === 'AMF')) formula = `c${formula}`;
  return doubleCountingOf(formula, {
    U: checkFinite('U', options.U),
    J: checkFinite('J', options.J),
    orbitals,
    occupations,
  });
}

/** The potential on the orbitals of a correlated shell that are in a solver block, and zero on the others. */
export function potentialMatrices(
  lattice: Lattice,
  structure: BlockStructure,
  shell: number,
  { potential }: DoubleCounting,
): BlockMatrices {
  const kept = structure.effectiveTransformationSumk[shell];
  return Object.fromEntries(
    lattice.spins.map((name, spin) => [name, kept[name].adjoint().mul(kept[name]).scale(potential[spin])]),
  );
}
