/** The options of `wannierise`, and how they combine with the `.win`. */
import type { WinFile } from '../../formats/wannier90/win.js';
import { KEYWORD_TYPES, toKeyword, type WinParameters } from '../../formats/wannier90/win-keywords.js';
import { formatWinValue } from '../../formats/wannier90/win-values.js';
import { type Vec3, vecMat3 } from '../../linalg/real3.js';
import { ArgumentError, InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkFinite, checkInteger, checkOptions } from '../../support/options.js';
import { TASK_OPTIONS, type TaskOptions } from '../../support/task.js';
import { parseFloats } from '../../text/fields.js';
import { completeWin, trialSites, type WannierData } from '../data.js';
import type { Objective } from './functional.js';

/** Each keyword of the `.win` that is given here replaces the file's. Energies in eV, spreads in Å². */
export interface WannieriseOptions extends TaskOptions {
  disWinMin?: number;
  disWinMax?: number;
  disFrozMin?: number;
  disFrozMax?: number;
  /** Chooses bands by their projectability too: those below `disProjMin` are left out, and from `disProjMax` on frozen. */
  disFrozProj?: boolean;
  /** Default 0.01. */
  disProjMin?: number;
  /** Default 0.95. */
  disProjMax?: number;
  /** Default 200. */
  disNumIter?: number;
  /** Default 0.5. */
  disMixRatio?: number;
  /** On the relative change of Ω_I. Default 1e-10. */
  disConvTol?: number;
  /** Default 3. */
  disConvWindow?: number;
  /** Default 100. With 0 the functions are the projected trial orbitals. */
  numIter?: number;
  /** On the change of Ω. Default 1e-10. */
  convTol?: number;
  /** Steps in a row that must meet `convTol`. Default 3. */
  convWindow?: number;
  /** `false` here keeps every phase on the principal branch, even where that inflates the spread. */
  guidingCentres?: boolean;
  useBlochPhases?: boolean;
  selectProjections?: number[];
  /** Default: whether there is a `.dmn`. */
  siteSymmetry?: boolean;
  /** Default 1e-3. */
  symmetrizeEps?: number;
  /** Localises only the first so many functions. */
  slwfNum?: number;
  slwfConstrain?: boolean;
  slwfLambda?: number;
  /** `wannierise` goes on from the gauge that is there; `plot` takes it as it is; `default` is one or the other, by its stage. */
  restart?: 'default' | 'wannierise' | 'plot';
  /**
   * Gives a stationary point a small seeded push, and moves on if that leads lower. This can break the symmetry of the
   * functions. Default: whether the `.win` sets `conv_noise_amp`.
   */
  escapeSaddles?: boolean;
}

const KEYWORDS = [
  'disWinMin',
  'disWinMax',
  'disFrozMin',
  'disFrozMax',
  'disFrozProj',
  'disProjMin',
  'disProjMax',
  'disNumIter',
  'disMixRatio',
  'disConvTol',
  'disConvWindow',
  'numIter',
  'convTol',
  'convWindow',
  'guidingCentres',
  'useBlochPhases',
  'selectProjections',
  'siteSymmetry',
  'symmetrizeEps',
  'slwfNum',
  'slwfConstrain',
  'slwfLambda',
  'restart',
] as const;

const OTHER_BLOCKS = ['nnkpts', 'explicit_kpath', 'explicit_kpath_labels'];

/** What the `.win` holds that might have changed the functions, and does not. */
function ignoredSettings({ parameters, blocks }: WinFile): string[] {
  const switches: Record<string, string> = { dis_spheres: 'disSpheresNum', slwf_centres: 'slwfConstrain' };
  const unknown = Object.keys(parameters).filter((name) => !KEYWORD_TYPES.has(name));
  return [
    ...unknown.map((name) => `the unknown keyword ${toKeyword(name)}`),
    ...['cpPp', 'develFlag', 'useSsFunctional'].filter((name) => parameters[name]).map(toKeyword),
    ...Object.keys(blocks).flatMap((name) => {
      if (!Object.hasOwn(switches, name)) return OTHER_BLOCKS.includes(name) ? [] : [`the unknown block ${name}`];
      return parameters[switches[name]] ? [] : [`the block ${name}, for lack of ${toKeyword(switches[name])}`];
    }),
  ];
}

/** The seed's `.win` with the options in it. */
export function effectiveWin(data: WannierData, options: WannieriseOptions): WinFile {
  checkOptions(
    'wannierise',
    options,
    [...KEYWORDS, ...TASK_OPTIONS],
    ['disFrozProj', 'guidingCentres', 'useBlochPhases', 'siteSymmetry', 'slwfConstrain', 'escapeSaddles'],
  );
  const win = completeWin(data);
  const { parameters } = win;
  for (const name of KEYWORDS) {
    const value = options[name];
    if (value === undefined) continue;
    formatWinValue(name, value);
    Object.assign(parameters, { [name]: value });
  }
  const ignored = ignoredSettings(win);
  if (ignored.length > 0) warn(`${data.path('win')}: these are ignored: ${ignored.join(', ')}`);
  return win;
}

function checkNotNegative(name: string, value: number): number {
  if (checkFinite(name, value) >= 0) return value;
  throw new ArgumentError(`${name} must not be negative, found ${value}`);
}

export interface StoppingRule {
  numIter: number;
  convTol: number;
  convWindow: number;
}

export function disentanglementRule(parameters: WinParameters): StoppingRule & { mixing: number } {
  const { disNumIter = 200, disMixRatio = 0.5, disConvTol = 1e-10, disConvWindow = 3 } = parameters;
  if (!(disMixRatio > 0 && disMixRatio <= 1))
    throw new ArgumentError(`dis_mix_ratio must be above 0 and at most 1, found ${disMixRatio}`);
  return {
    numIter: checkInteger('dis_num_iter', disNumIter),
    convTol: checkNotNegative('dis_conv_tol', disConvTol),
    convWindow: checkInteger('dis_conv_window', disConvWindow, 1),
    mixing: disMixRatio,
  };
}

export function localisationRule({ numIter = 100, convTol = 1e-10, convWindow = -1 }: WinParameters): StoppingRule {
  return {
    numIter: checkInteger('num_iter', numIter),
    convTol: checkNotNegative('conv_tol', convTol),
    convWindow: convWindow > 1 ? convWindow : 3,
  };
}

/** With `slwf_constrain`, each function is held to its line of `slwf_centres`, or else to its trial orbital. */
export function objectiveOf(data: WannierData): Objective {
  const { slwfNum = data.numWann, slwfConstrain, slwfLambda = 1 } = data.win?.parameters ?? {};
  const count = checkInteger('slwf_num', slwfNum, 1, data.numWann);
  if (!slwfConstrain) return { count };
  const where = { file: data.path('win') };
  const centres = trialSites(data) ?? [];
  for (const line of data.win?.blocks.slwf_centres ?? []) {
    const [index, ...position] = parseFloats(line, 'a line of slwf_centres', where, 4);
    centres[checkInteger('a function in slwf_centres', index, 1, data.numWann) - 1] = vecMat3(position, data.lattice);
  }
  const all = Array.from({ length: data.numWann }, (_, i): Vec3 => {
    if (i < count && !centres[i])
      throw new InputError(`expected a projection or a line of slwf_centres for function ${i + 1}, found none`, where);
    return centres[i] ?? [0, 0, 0];
  });
  return { count, anchors: { centres: all, stiffness: checkNotNegative('slwf_lambda', slwfLambda) } };
}
