/** What every converter shares: its options, its last steps, and its result. */
import { inspect } from 'node:util';
import { warn } from '../support/host.js';
import { checkOptions } from '../support/options.js';
import { TASK_OPTIONS, type Task, type TaskOptions, withTask } from '../support/task.js';
import { checkPath } from '../text/input.js';
import { DFT_INPUT_PARTS, resolveGroups } from './archive/groups.js';
import { storeDftInput, type WriteDftInputOptions } from './archive/write.js';
import { checkDftInput } from './check.js';
import type { DftInput } from './dft-input.js';

export interface ConvertOptions extends TaskOptions, WriteDftInputOptions {
  /** The archive to write, or to write into. By default it is named after the input; `null` writes nothing. */
  output?: string | null;
}

const CODES: Record<string, string> = { w90: 'Wannier90', vasp: 'VASP', wien2k: 'Wien2k', elk: 'Elk', hk: 'H(k)' };
const PART_NAMES = {
  parproj: 'partial projectors',
  bands: 'bands on a path',
  contours: 'contours',
  bandCharacters: 'band characters',
  transport: 'velocities',
  model: 'H(R)',
};

const short = (value: number): string => String(Number(value.toFixed(6)));

/** The facts of an input that a user checks first, as pairs of a name and a value. */
export function summariseDftInput(input: DftInput): [string, string][] {
  const { corrShells, corrToInequiv, symmcorr, misc } = input;
  const fewest = input.nOrbitals.reduce((a, b) => Math.min(a, b));
  const parts = DFT_INPUT_PARTS.filter((part) => input[part]).map((part) => PART_NAMES[part]);
  const shells = corrShells.map(({ atom, l, dim }, i): [string, string] => [
    `Correlated shell ${i}`,
    `atom ${atom}, ${'spdf'[l] ?? `l = ${l}`}, ${dim} ${input.SO ? 'spin-' : ''}orbital${dim > 1 ? 's' : ''}, impurity ${corrToInequiv[i]}`,
  ]);
  const rows: [string, string | undefined][] = [
    ['Source', CODES[input.dftCode ?? ''] ?? input.dftCode],
    ['k-points', symmcorr ? `${input.nK}, reduced by ${symmcorr.mat.length} symmetries` : `${input.nK}`],
    ['Bands', fewest < input.maxBands ? `${fewest} to ${input.maxBands}` : `${fewest}`],
    ['Spin', input.SO ? 'spinors' : input.SP ? 'polarised' : 'unpolarised'],
    ['Electrons in the bands', short(input.densityRequired - input.chargeBelow)],
    ['DFT Fermi energy', misc.fermiEnergy ? `${short(misc.fermiEnergy)} eV, subtracted` : undefined],
    ...shells,
    ['Also stored', parts.join(', ') || undefined],
  ];
  return rows.filter((row): row is [string, string] => row[1] !== undefined);
}

/** The result of a converter. */
export class Conversion {
  /** The archive, as it was given; undefined if none was written. */
  readonly path: string | undefined;
  readonly input: DftInput;
  /** @internal */
  readonly mainGroup: string;

  /** @internal */
  constructor(path: string | undefined, input: DftInput, mainGroup: string) {
    this.mainGroup = mainGroup;
    this.path = path;
    this.input = input;
  }

  toString(): string {
    const rows = summariseDftInput(this.input);
    const width = Math.max(...rows.map(([name]) => name.length));
    const lines = rows.map(([name, value]) => `  ${name.padEnd(width)}  ${value}`);
    return [this.path === undefined ? 'Converted in memory' : `Wrote ${this.path}`, ...lines].join('\n');
  }
}

Object.defineProperty(Conversion.prototype, inspect.custom, { value: Conversion.prototype.toString });

function warnOfFilling(input: DftInput, source: string): void {
  const perBand = input.SP ? 1 : 2;
  const room = input.nOrbitals.reduce(
    (sum, n, i) => sum + perBand * n * input.bzWeights[Math.floor(i / input.nSpin)],
    0,
  );
  const filling = input.densityRequired - input.chargeBelow;
  if (filling >= -1e-3 && filling <= room + 1e-3) return;
  warn(
    `${source}: the bands hold from 0 to ${short(room)} electrons, so no chemical potential gives ${short(filling)}.`,
  );
}

export interface Converter<T> {
  caller: string;
  /** Names the input in messages. */
  source: string;
  /** The archive, unless the options name one. */
  output: string | null;
  /** The options beyond those that all converters take. */
  known: readonly (keyof T & string)[];
  build(task: Task): DftInput | Promise<DftInput>;
}

/** Checks the options, builds the input, checks it, and only then touches the archive. */
export async function runConverter<T extends ConvertOptions>(options: T, converter: Converter<T>): Promise<Conversion> {
  checkOptions(converter.caller, options, ['output', 'groupNames', ...converter.known, ...TASK_OPTIONS]);
  const output = options.output === undefined ? converter.output : options.output;
  const path = output === null ? undefined : checkPath(output);
  const groups = resolveGroups(options.groupNames);
  return withTask(`Converting ${converter.source}`, options, async (task) => {
    const input = await converter.build(task);
    checkDftInput(input, converter.source);
    warnOfFilling(input, converter.source);
    task.signal.throwIfAborted();
    if (path !== undefined) await storeDftInput(path, input, groups);
    task.report(1, 1);
    return new Conversion(path, input, groups.main);
  });
}
