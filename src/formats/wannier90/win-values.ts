/** The values of a `.win`'s keywords, to and from text. */
import { ArgumentError, InputError, type InputLocation } from '../../support/errors.js';
import { describe } from '../../support/options.js';
import { parseFloats, parseIntegers, parseLogical } from '../../text/fields.js';
import { KEYWORD_TYPES, type KeywordType, toKeyword, type WinValue } from './win-keywords.js';

const MAX_INDEX = 1_000_000;

/** `1, 3, 4-6` as `[0, 2, 3, 4, 5]`. */
function parseIndices(text: string, what: string, where: InputLocation): number[] {
  const indices = new Set<number>();
  const words = text
    .replace(/\s+/g, ' ')
    .replace(/ ?[-:] ?/g, '-')
    .split(/[ ,;]+/);
  for (const word of words.filter((item) => item !== '')) {
    const range = /^(\d+)(?:-(\d+))?$/.exec(word);
    const [first, last] = [Number(range?.[1]), Number(range?.[2] ?? range?.[1])];
    if (!(first >= 1 && first <= last && last <= MAX_INDEX)) {
      throw new InputError(
        `expected a number or a rising range from 1 to ${MAX_INDEX} for ${what}, found ${describe(word)}`,
        where,
      );
    }
    for (let index = first; index <= last; index++) {
      if (indices.has(index - 1)) throw new InputError(`${what} lists ${index} twice`, where);
      indices.add(index - 1);
    }
  }
  return [...indices];
}

function formatIndices(indices: readonly number[]): string {
  const runs: number[][] = [];
  for (const index of indices) {
    const run = runs.at(-1);
    if (run?.[1] === index) run[1]++;
    else runs.push([index + 1, index + 1]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(', ');
}

/** The value of a keyword that Wannier90 lacks stays text. */
export function parseWinValue(name: string, text: string, where: InputLocation): WinValue {
  const what = toKeyword(name);
  switch (KEYWORD_TYPES.get(name)) {
    case 'logical':
      return parseLogical(text, what, where);
    case 'integer': {
      // Wannier90 reads the first alone, and its own inputs have `berry_curv_adpt_kmesh = 5 5 5`.
      const values = parseIntegers(text, what, where);
      return new Set(values).size === 1 ? values[0] : parseIntegers(text, what, where, 1)[0];
    }
    case 'real':
      return parseFloats(text, what, where, 1)[0];
    case 'vector':
      return parseFloats(text, what, where, 3);
    case 'mesh':
      return parseIntegers(text, what, where, 3);
    case 'sizes':
      return parseIntegers(text, what, where);
    case 'indices':
      return parseIndices(text, what, where);
    case 'text':
      return text.toLowerCase();
    default:
      return text;
  }
}

const isWhole = (value: unknown, min: number): boolean => Number.isSafeInteger(value) && (value as number) >= min;
const isList = (value: unknown, each: (item: unknown) => boolean, min = 0, max = Infinity): boolean =>
  Array.isArray(value) && value.length >= min && value.length <= max && value.every(each);

const RULES: Record<KeywordType, [string, (value: unknown) => boolean]> = {
  logical: ['true or false', (value) => typeof value === 'boolean'],
  integer: ['a whole number', (value) => isWhole(value, -Infinity)],
  real: ['a finite number', Number.isFinite],
  text: ['one line of text with no ! or #', (value) => typeof value === 'string' && !/[\r\n!#]/.test(value)],
  indices: [
    'a list of distinct indices that count from 0',
    (value) =>
      isList(value, (item) => isWhole(item, 0)) && new Set(value as number[]).size === (value as number[]).length,
  ],
  sizes: ['a list of one to three whole numbers', (value) => isList(value, (item) => isWhole(item, 0), 1, 3)],
  mesh: ['three whole numbers above zero', (value) => isList(value, (item) => isWhole(item, 1), 3, 3)],
  vector: ['three finite numbers', (value) => isList(value, Number.isFinite, 3, 3)],
};

/** Checks the value against the keyword's type. */
export function formatWinValue(name: string, value: WinValue): string {
  const type = KEYWORD_TYPES.get(name);
  const text = Array.isArray(value) ? value.join(' ') : String(value);
  const [expected, fits] = RULES[type ?? 'text'];
  if (!fits(type ? value : text)) throw new ArgumentError(`${name} must be ${expected}, found ${describe(value)}`);
  return type === 'indices' ? formatIndices(value as number[]) : text;
}
