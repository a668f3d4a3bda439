import { ArgumentError } from './errors.js';

/**
 * Refuses an options object that holds a key outside `known` and `flags`, so that a misspelt option is never ignored.
 * The `flags` must be true or false where they are given, so that 'false' or 0 is never taken for its opposite.
 */
export function checkOptions<T extends object>(
  caller: string,
  options: T,
  known: readonly (keyof T & string)[],
  flags: readonly (keyof T & string)[] = [],
): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new ArgumentError(`${caller}: expected an object of options, found ${describe(options)}`);
  }
  const plain = (name: string): string => name.replaceAll('_', '').toLowerCase();
  const names: string[] = [...new Set([...known, ...flags])];
  for (const key of Object.keys(options)) {
    if (names.includes(key)) continue;
    const near = names.find((name) => plain(name) === plain(key));
    const hint = near ? `Did you mean '${near}'?` : `The options are: ${names.join(', ') || 'none'}.`;
    throw new ArgumentError(`${caller}: unknown option '${key}'. ${hint}`);
  }
  checkFlags(options, flags);
}

/** Refuses a named option that is given, but is not true or false. */
export function checkFlags<T extends object>(options: T, names: readonly (keyof T & string)[]): void {
  for (const name of names) {
    const value = options[name];
    if (value !== undefined && typeof value !== 'boolean') refuse(name, 'true or false', value);
  }
}

/** A short rendering of any value for an error message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return `an object (${value.constructor?.name ?? 'plain'})`;
  return String(value);
}

function refuse(name: string, expected: string, value: unknown): never {
  throw new ArgumentError(`${name} must be ${expected}, found ${describe(value)}`);
}

/** Returns `value` if it is a finite number. */
export function checkFinite(name: string, value: unknown): number {
  return typeof value === 'number' && Number.isFinite(value) ? value : refuse(name, 'a finite number', value);
}

/** Returns `value` if it is a finite number above zero. */
export function checkPositive(name: string, value: unknown): number {
  return checkFinite(name, value) > 0 ? (value as number) : refuse(name, 'above zero', value);
}

/** Returns `value` if it is a whole number from `min` to `max`, both included. */
export function checkInteger(name: string, value: unknown, min = 0, max: number = Infinity): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= min && value <= max) return value;
  return refuse(
    name,
    max === Infinity ? `a whole number from ${min} up` : `a whole number from ${min} to ${max}`,
    value,
  );
}

/** Returns a copy of `range` if it is two finite numbers, of which the second is higher, or with `orEqual` no lower. */
export function checkRange(name: string, range: ArrayLike<number>, orEqual = false): [number, number] {
  if (range?.length !== 2) return refuse(name, '[lowest, highest]', range);
  const [low, high] = [checkFinite(name, range[0]), checkFinite(name, range[1])];
  if (low < high || (orEqual && low === high)) return [low, high];
  throw new ArgumentError(`${name} must be [lowest, highest], found [${low}, ${high}]`);
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<T extends string | number>(name: string, value: unknown, choices: readonly T[]): T {
  return choices.includes(value as T)
    ? (value as T)
    : refuse(name, `one of ${choices.map(describe).join(', ')}`, value);
}
