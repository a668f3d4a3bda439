/** What `downfold inspect` prints about a file, as pairs of a label and a text. */

export type Facts = [string, string][];

export interface InspectFormat {
  /** Tested on the file's name, less any `.gz`. */
  name: RegExp;
  title: string;
  /** Reads the whole file, so that a fault anywhere in it shows. */
  read(path: string): Promise<unknown>;
}

const LABELS: Record<string, string> = {
  nK: 'k-points',
  numKpoints: 'k-points',
  kpoints: 'k-points',
  numWann: 'Wannier functions',
  mpGrid: 'k-mesh',
  kMesh: 'k-mesh',
  nSpin: 'spins',
  window: 'band windows (from 0)',
  wannierPlotList: 'plotted functions (from 0)',
  fermiEnergy: 'Fermi energy',
  omegaI: 'Ω_I',
  omegaD: 'Ω_D',
  omegaOD: 'Ω_OD',
  omegaTotal: 'Ω',
  excludeBands: 'excluded bands (from 0)',
};
const SHOWN_ITEMS = 8;
const SHOWN_CHARACTERS = 100;

/** `numBands` and `nBands` as 'bands', `disWinMax` as 'dis win max'. */
function labelOf(key: string): string {
  if (Object.hasOwn(LABELS, key)) return LABELS[key];
  if (!/^[a-z][a-zA-Z]*$/.test(key)) return key;
  return key
    .replace(/^(num|n)(?=[A-Z](?!ter))/, '')
    .replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .trim();
}

const short = (value: number): string => String(Number(value.toPrecision(10)));
const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
const isNumbers = (value: unknown): value is ArrayLike<number> =>
  ArrayBuffer.isView(value) || (Array.isArray(value) && value.every((item) => typeof item === 'number'));

function numbersText(values: ArrayLike<number>): string {
  if (values.length <= SHOWN_ITEMS) return Array.from(values, short).join(' ');
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) [least, most] = [Math.min(least, values[i]), Math.max(most, values[i])];
  return `${values.length} numbers from ${short(least)} to ${short(most)}`;
}

function valueText(key: string, value: unknown): string {
  if (typeof value === 'number') return short(value);
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value === 'string') return value;
  if (key === 'kpoints' && ArrayBuffer.isView(value)) return String((value as Float64Array).length / 3);
  if (isNumbers(value)) return numbersText(value);
  if (!Array.isArray(value)) return isRecord(value) && 'rows' in value ? `${value.rows} × ${value.cols} matrix` : '…';
  if (/lattice|span|steps|axes/i.test(key) && value.length <= 3 && value.every(isNumbers))
    return value.map((row) => `(${numbersText(Array.from(row, (x) => Number(x.toFixed(6))))})`).join(' ');
  if (key === 'energies')
    return numbersText(value.flat().flatMap((row: number | Float64Array) => (isNumbers(row) ? Array.from(row) : row)));
  const names = value.map((item) => (isRecord(item) ? item.label : item));
  if (!names.every((name) => typeof name === 'string')) {
    const arePoints = value.every((item) => Array.isArray(item) && item.length === 3 && isNumbers(item));
    return arePoints || (isRecord(value[0]) && !('rows' in value[0]))
      ? String(value.length)
      : `a list of ${value.length}`;
  }
  return `${value.length}: ${names.slice(0, SHOWN_ITEMS).join(', ')}${value.length > SHOWN_ITEMS ? ', …' : ''}`;
}

/** The fields of what a reader returned: values as they are, lists by their length, and numbers by their range. */
export function factsOf(content: unknown): Facts {
  const facts = new Map<string, string>();
  const add = (record: Record<string, unknown>, prefix: string): void => {
    for (const [key, value] of Object.entries(record)) {
      if (value === undefined) continue;
      if (isRecord(value) && !('rows' in value) && prefix === '')
        add(value, key === 'parameters' ? '' : `${labelOf(key)}: `);
      else if (!facts.has(prefix + labelOf(key))) facts.set(prefix + labelOf(key), valueText(key, value));
    }
  };
  add(isRecord(content) ? content : { [Array.isArray(content) ? 'entries' : 'value']: content }, '');
  return [...facts].filter(([, text]) => text !== '').map((pair) => pair.map(printable) as [string, string]);
}

/** Text from a file, cut to a line and with nothing in it that a terminal would obey. */
export function printable(text: string): string {
  const line = text.replace(/\p{Cc}/gu, ' ');
  return line.length > SHOWN_CHARACTERS ? `${line.slice(0, SHOWN_CHARACTERS)}…` : line;
}
