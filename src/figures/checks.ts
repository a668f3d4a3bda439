import { ArgumentError } from '../support/errors.js';
import { checkFinite, describe } from '../support/options.js';

/** Refuses a value that lacks the `fields` of what `source` returns, as a promise that was not awaited does. */
export function checkResult<T extends object>(
  caller: string,
  result: T,
  source: string,
  fields: readonly (keyof T)[],
): T {
  if (fields.every((field) => result?.[field] !== undefined)) return result;
  const hint = result instanceof Promise ? '. Put await before the call' : '';
  throw new ArgumentError(`${caller}: expected the result of ${source}, found ${describe(result)}${hint}`);
}

export function checkRange(name: string, range: readonly number[]): [number, number] {
  if (range?.length === 2 && checkFinite(name, range[0]) < checkFinite(name, range[1])) return [range[0], range[1]];
  throw new ArgumentError(
    `${name} must be [lowest, highest], found ${Array.isArray(range) ? `[${range.join(', ')}]` : describe(range)}`,
  );
}
