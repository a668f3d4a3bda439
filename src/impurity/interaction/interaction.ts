import { orbitalBasis, type OrbitalBasis, type OrbitalBasisName } from '../../blocks/orbitals/basis.js';
import { Matrix } from '../../linalg/matrix.js';
import type { NdArray } from '../../linalg/ndarray.js';
import { ArgumentError } from '../../support/errors.js';
import { checkFinite, checkInteger, checkOptions, describe } from '../../support/options.js';
import { blockedCoefficients, type ImpurityOrbitals } from '../orbitals.js';
import { hundCoupling, slaterIntegrals, sphericalSlaterTensor } from './slater.js';
import {
  buildTensor,
  checkTensor,
  densityDensityPart,
  forEachElement,
  tensorOffset,
  transformTensor,
  withSpin,
} from './tensor.js';

/** A local interaction, before it meets the orbitals of an impurity. */
export interface Interaction {
  readonly kind: 'interaction';
  /** Its type and parameters, in words. */
  readonly description: string;
  /** The U and J that the double counting uses, in eV. */
  readonly U: number;
  readonly J: number;
  /** U_abcd between the flavours, for H = ½ Σ U_abcd c†_a c†_b c_d c_c. */
  tensor(orbitals: ImpurityOrbitals): NdArray;
}

export interface KanamoriOptions {
  U: number;
  /** Hund's coupling. Default 0. */
  J?: number;
  /** Between different orbitals. Default U − 2J. */
  Up?: number;
  /** Keeps only the terms n_a n_b, in the solver's basis. */
  densityDensity?: boolean;
}

export interface SlaterOptions {
  /** F_0. */
  U?: number;
  J?: number;
  /** [F_0, F_2, …, F_2l], in place of U and J. */
  F?: readonly number[];
  /** What the shell's orbitals are. Default: what the archive's DFT code implies. */
  basis?: OrbitalBasisName | OrbitalBasis;
  /** Keeps only the terms n_a n_b, in the solver's basis. */
  densityDensity?: boolean;
}

export function checkInteraction(caller: string, given: Interaction): Interaction {
  if (given?.kind === 'interaction') return given;
  throw new ArgumentError(`${caller}: expected an interaction such as kanamori({ U, J }), found ${describe(given)}`);
}

function interaction(
  name: string,
  U: number,
  J: number,
  densityDensity: boolean | undefined,
  full: (orbitals: ImpurityOrbitals) => NdArray,
): Interaction {
  return {
    kind: 'interaction',
    description: densityDensity ? `${name}, density-density` : name,
    U,
    J,
    tensor: (orbitals) => (densityDensity ? densityDensityPart(full(orbitals)) : full(orbitals)),
  };
}

/** Kanamori's tensor between `size` real orbitals: U on one, U′ between two, and J for exchange and pair hopping. */
export function kanamoriTensor(size: number, options: { U: number; J: number; Up?: number }): NdArray {
  checkOptions('kanamoriTensor', options, ['U', 'J', 'Up']);
  const [U, J] = [checkFinite('U', options.U), checkFinite('J', options.J)];
  const Up = checkFinite('Up', options.Up ?? U - 2 * J);
  return buildTensor(checkInteger('The number of orbitals', size, 1, 20), (a, b, c, d) => {
    if (a === c && b === d) return a === b ? U : Up;
    return (a === d && b === c) || (a === b && c === d) ? J : 0;
  });
}

/** Kanamori's interaction. It is defined between real orbitals, and follows them into the solver's basis. */
export function kanamori(options: KanamoriOptions): Interaction {
  checkOptions('kanamori', options, ['U', 'J', 'Up'], ['densityDensity']);
  const [U, J] = [checkFinite('U', options.U), checkFinite('J', options.J ?? 0)];
  const Up = checkFinite('Up', options.Up ?? U - 2 * J);
  const name = `Kanamori, U = ${U} eV, J = ${J} eV${options.Up === undefined ? '' : `, U′ = ${Up} eV`}`;
  return interaction(name, U, J, options.densityDensity, (orbitals) => {
    const { shell, coefficients } = orbitals;
    const real = shell
      ? coefficients
          .mul(shell.coefficients)
          .mul(orbitalBasis(shell.l, 'triqs', { spin: 'blocked' }).coefficients.adjoint())
      : blockedCoefficients(orbitals);
    return transformTensor(withSpin(kanamoriTensor(real.cols / 2, { U, J, Up })), real);
  });
}

function checkIntegrals(integrals: readonly number[]): number[] {
  const isList = typeof integrals === 'object' && [1, 2, 3, 4].includes(integrals?.length);
  if (isList) return Array.from(integrals, (value) => checkFinite('A Slater integral', value));
  throw new ArgumentError(`The Slater integrals must be a list [F_0, F_2, …] of 1 to 4, found ${describe(integrals)}`);
}

function checkBasis(caller: string, basis: OrbitalBasis): OrbitalBasis {
  if (basis?.coefficients instanceof Matrix) return basis;
  throw new ArgumentError(`${caller}: expected a basis such as orbitalBasis(2, 'wannier90'), found ${describe(basis)}`);
}

/** Slater's tensor for the integrals [F_0, F_2, …] between the orbitals of a basis, or its spin-orbitals if it has spin. */
export function slaterTensor(integrals: readonly number[], basis: OrbitalBasis): NdArray {
  const F = checkIntegrals(integrals);
  if (F.length !== checkBasis('slaterTensor', basis).l + 1) {
    throw new ArgumentError(`A shell with l = ${basis.l} has ${basis.l + 1} Slater integrals, found ${F.length}`);
  }
  const spherical = sphericalSlaterTensor(F);
  return transformTensor(basis.withSpin ? withSpin(spherical) : spherical, basis.coefficients);
}

/** The flavours in spherical harmonics with spin. */
function asHarmonics(orbitals: ImpurityOrbitals, given: SlaterOptions['basis']): OrbitalBasis {
  const size = orbitals.coefficients.cols / 2;
  const l = orbitals.l ?? (size - 1) / 2;
  const whole = size === 2 * l + 1 && Number.isInteger(l);
  const basis = typeof given === 'string' ? (whole ? orbitalBasis(l, given) : undefined) : (given ?? orbitals.shell);
  if (!basis) {
    throw new ArgumentError(
      `Slater's interaction depends on what the ${size} orbitals are, and that is not known here. Give slater() a ` +
        `basis: a name such as 'wannier90' for a whole shell, or orbitalBasis(2, 'wannier90', { subshell: 't2g' }).`,
    );
  }
  if (basis.labels.length !== (basis.withSpin ? 2 : 1) * size) {
    throw new ArgumentError(`slater: the basis (${basis.labels.join(', ')}) does not fit a shell of ${size} orbitals`);
  }
  const coefficients = basis.withSpin
    ? orbitals.coefficients.mul(basis.coefficients)
    : blockedCoefficients(orbitals).mul(Matrix.identity(2).kron(basis.coefficients));
  return { l: basis.l, withSpin: true, labels: orbitals.labels, coefficients };
}

/** The rotationally invariant Coulomb interaction of an s, p, d or f shell, or of a part of one. */
export function slater(options: SlaterOptions): Interaction {
  checkOptions('slater', options, ['U', 'J', 'F', 'basis'], ['densityDensity']);
  const F = options.F === undefined ? undefined : checkIntegrals(options.F);
  if (F && (options.U !== undefined || options.J !== undefined))
    throw new ArgumentError('slater: give either F, or U and J');
  const [U, J] = F ? [F[0], hundCoupling(F)] : [checkFinite('U', options.U), checkFinite('J', options.J)];
  const { basis } = options;
  const values = F ? `F = ${F.join(', ')} eV` : `U = ${U} eV, J = ${J} eV`;
  const order =
    basis === undefined
      ? ''
      : `, orbitals ${typeof basis === 'string' ? basis : checkBasis('slater', basis).labels.join(', ')}`;
  return interaction(`Slater, ${values}${order}`, U, J, options.densityDensity, (orbitals) => {
    const flavours = asHarmonics(orbitals, basis);
    return slaterTensor(F ?? slaterIntegrals(flavours.l, U, J), flavours);
  });
}

/**
 * Any tensor U_abcd = ⟨ab|V|cd⟩ between the shell's orbitals, without spin, such as one from constrained RPA.
 * For the double counting, U is the mean of U_abab, and U − J the mean of U_abab − U_abba over a ≠ b.
 */
export function tensorInteraction(tensor: NdArray, options: { densityDensity?: boolean } = {}): Interaction {
  checkOptions('tensorInteraction', options, [], ['densityDensity']);
  const own = checkTensor('tensorInteraction', tensor);
  const [n, data] = [own.shape[0], own.data];
  let [direct, parallel] = [0, 0];
  forEachElement(n, (at, a, b, c, d) => {
    const [swapped, reversed] = [tensorOffset(n, b, a, d, c), tensorOffset(n, c, d, a, b)];
    const defect = Math.hypot(
      data[at] - data[swapped],
      data[at + 1] - data[swapped + 1],
      data[at] - data[reversed],
      data[at + 1] + data[reversed + 1],
    );
    if (!(defect < 1e-5)) {
      throw new ArgumentError(
        `tensorInteraction: U_abcd must equal U_badc and U*_cdab, but at ${[a, b, c, d]} it is off by ${defect}`,
      );
    }
    if (a !== c || b !== d) return;
    direct += data[at];
    parallel += data[at] - data[tensorOffset(n, a, b, b, a)];
  });
  const U = direct / n ** 2;
  const J = n > 1 ? U - parallel / (n * (n - 1)) : 0;
  return interaction(`A tensor on ${n} orbitals`, U, J, options.densityDensity, (orbitals) => {
    if (orbitals.coefficients.cols !== 2 * n) {
      throw new ArgumentError(`The tensor has ${n} orbitals, but the shell has ${orbitals.coefficients.cols / 2}`);
    }
    return transformTensor(withSpin(own), blockedCoefficients(orbitals));
  });
}
