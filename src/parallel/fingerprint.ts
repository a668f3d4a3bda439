/** The most that is looked at of a typed array, and of a list. */
const NUMBERS = 1 << 14;
const ITEMS = 16;
const DEPTH = 8;

const number = new Float64Array(1);
const halves = new Int32Array(number.buffer);

function mix(hash: number, value: number): number {
  number[0] = value || 0;
  hash = Math.imul(hash ^ halves[0], 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ halves[1], 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** A cheap hash of plain data, from a sample of what is large: equal data give equal hashes. */
export function fingerprint(value: unknown, hash = 0, depth = 0): number {
  if (typeof value === 'string') return [...value].reduce((sum, letter) => mix(sum, letter.charCodeAt(0)), hash);
  if (typeof value !== 'object' || value === null) return mix(hash, Number(value));
  if (depth === DEPTH) return hash;
  const isTyped = ArrayBuffer.isView(value);
  const list = (isTyped || Array.isArray(value) ? value : Object.values(value)) as ArrayLike<unknown>;
  // An odd step meets both the real and the imaginary parts.
  const step = isTyped || Array.isArray(value) ? Math.floor(list.length / (isTyped ? NUMBERS : ITEMS)) | 1 : 1;
  hash = mix(hash, list.length);
  for (let i = 0; i < list.length; i += step) hash = fingerprint(list[i], hash, depth + 1);
  return hash;
}
