/** Distinctions that TRIQS makes and JavaScript does not. */
import type { ElementType } from './tree.js';

export type NumberType = 'float' | 'int' | 'int32';

/** A value with the way to store it. `asFloat`, `asInt`, `asTuple` and `asGroup` make one. */
export class StoredAs {
  readonly value: unknown;
  /** @internal */
  readonly as: 'float' | 'int' | 'tuple' | 'group';

  /** @internal */
  constructor(as: StoredAs['as'], value: unknown) {
    this.as = as;
    this.value = value;
  }
}

/** Stores every real number in `value` as a float, even if it is whole. */
export function asFloat(value: unknown): StoredAs {
  return new StoredAs('float', value);
}

/** Stores every real number in `value` as a 64-bit integer. One that is not whole is an error. */
export function asInt(value: unknown): StoredAs {
  return new StoredAs('int', value);
}

/** Stores a list as a Python tuple. */
export function asTuple(value: readonly unknown[]): StoredAs {
  return new StoredAs('tuple', value);
}

/** Stores a record as a plain group, such as `dft_input`, and not as a Python dictionary. */
export function asGroup(value: object): StoredAs {
  return new StoredAs('group', value);
}

/** Stands for an entry whose type Downfold does not know. The entry stays in its archive untouched. */
export class UnknownEntry {
  readonly key: string;
  readonly description: string;

  /** @internal */
  constructor(key: string, description: string) {
    this.key = key;
    this.description = description;
  }
}

/** How each list or record that came from an archive was stored, so that it is written back the same way. */
export const origins: WeakMap<object, { format: string | undefined; types: Map<string, ElementType> }> = new WeakMap();

/** The entries of DFTTools and solid_dmft that are floats whatever their value. */
export const FLOAT_FIELDS: ReadonlySet<string> = new Set([
  'beta',
  'broadening',
  'charge_below',
  'chemical_potential',
  'chemical_potential_post',
  'chemical_potential_pre',
  'dc_energ',
  'density_required',
  'dft_fermi_energy',
  'energy_unit',
  'h_field',
  'mu',
]);
