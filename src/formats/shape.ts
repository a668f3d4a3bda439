import { ArgumentError } from '../support/errors.js';
import { checkInteger, describe } from '../support/options.js';

/** Refuses data for a writer whose length is not the product of `shape`, or that holds NaN or Infinity. */
export function checkShape(name: string, data: ArrayLike<number>, shape: readonly number[]): void {
  const size = shape.reduce((product, n) => product * checkInteger(`each size of ${name}`, n), 1);
  if (data?.length !== size) {
    const count = shape.length > 1 ? `${shape.join(' × ')} = ${size}` : size;
    throw new ArgumentError(`${name} must hold ${count} numbers, found ${data?.length ?? describe(data)}`);
  }
  for (let i = 0; i < size; i++) {
    if (!Number.isFinite(data[i])) throw new ArgumentError(`${name}[${i}] must be a finite number, found ${data[i]}`);
  }
}
