import { ArgumentError } from '../support/errors.js';
import { describe } from '../support/options.js';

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
