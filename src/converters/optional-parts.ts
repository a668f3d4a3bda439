import { InputError } from '../support/errors.js';
import { findFile } from '../text/input.js';

/**
 * Converts a part that needs `file`. With `wanted` undefined it does so if the file is there, and a fault then says how
 * to do without the part.
 */
export async function optionalPart<T>(
  option: string,
  wanted: boolean | undefined,
  file: string,
  convert: () => Promise<T>,
): Promise<T | undefined> {
  if (wanted !== undefined) return wanted ? convert() : undefined;
  try {
    return findFile(file) === undefined ? undefined : await convert();
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    throw new InputError(`${cause.reason}. To convert without it, set ${option} to false`, cause, { cause });
  }
}

/** The first file that a converter reads. Without it the path is most likely of another kind, and `advice` says which is wanted. */
export function requiredFile(file: string, advice: string): string {
  if (findFile(file) === undefined) throw new InputError(`no such file. ${advice}`, { file });
  return file;
}
