/** Which files a wannierisation writes, and which keywords of the `.win` ask for them. */
import { toKeyword } from '../../formats/wannier90/win-keywords.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, describe } from '../../support/options.js';
import { findFile } from '../../text/input.js';
import type { WannierData } from '../data.js';

/**
 * `u` is `_u.mat` with `_u_dis.mat`; `hr`, `tb` and `r` come with `_wsvec.dat`; `bands` is the three band files on the
 * `.win`'s path; `functions` is an `.xsf` or `.cube` for each function, from the UNK files.
 */
export type WannierOutput = 'chk' | 'u' | 'hr' | 'tb' | 'r' | 'centres' | 'bands' | 'fermiSurface' | 'functions';

/** For each output, the keywords that ask for it, and the ending by which an earlier one shows. */
const OUTPUTS: Record<WannierOutput, { keywords: string[]; ending?: string }> = {
  chk: { keywords: [] },
  u: { keywords: ['writeUMatrices'], ending: '_u.mat' },
  hr: { keywords: ['writeHr', 'hrPlot'], ending: '_hr.dat' },
  tb: { keywords: ['writeTb'], ending: '_tb.dat' },
  r: { keywords: ['writeRmn'], ending: '_r.dat' },
  centres: { keywords: ['writeXyz'], ending: '_centres.xyz' },
  bands: { keywords: ['bandsPlot'] },
  fermiSurface: { keywords: ['fermiSurfacePlot'] },
  functions: { keywords: ['wannierPlot'] },
};

export const WANNIER_OUTPUTS: readonly WannierOutput[] = Object.keys(OUTPUTS) as WannierOutput[];

const OTHER_OUTPUTS = [
  'transport',
  'writeVdwData',
  'writeR2mn',
  'writeProj',
  'writeBvec',
  'writeHrDiag',
  'writeNdegenApplied',
];

function warnOfKeywords(names: string[]): void {
  if (names.length === 0) return;
  warn(
    `These keywords have no effect here, and need wannier90.x with restart = plot: ${names.map(toKeyword).join(', ')}`,
  );
}

/** What the `.win` asks for, the checkpoint, and whatever an earlier run left under `seed` that would now be out of date. */
export function requestedOutputs(seed: string, { win }: WannierData): WannierOutput[] {
  warnOfKeywords(OTHER_OUTPUTS.filter((name) => win?.parameters[name]));
  return WANNIER_OUTPUTS.filter((name) => {
    const { keywords, ending } = OUTPUTS[name];
    return (
      name === 'chk' || keywords.some((keyword) => win?.parameters[keyword]) || (ending && findFile(seed + ending))
    );
  });
}

export function plotFormat({ win }: WannierData): 'xsf' | 'cube' {
  const name = win?.parameters.wannierPlotFormat?.toLowerCase() ?? 'xcrysden';
  return checkChoice('wannier_plot_format', name, ['xcrysden', 'xcrys', 'cube']) === 'cube' ? 'cube' : 'xsf';
}

/** Refuses outputs that the seed does not allow. */
export function checkOutputs(files: readonly WannierOutput[], data: WannierData): Set<WannierOutput> {
  if (!Array.isArray(files)) throw new ArgumentError(`files must be a list, found ${describe(files)}`);
  const wanted = new Set(files.map((name: unknown) => checkChoice('each of the files', name, WANNIER_OUTPUTS)));
  if (wanted.has('bands') && !data.win?.kpointPath.length && !data.win?.blocks.explicit_kpath?.length)
    throw new ArgumentError('The band files need a kpoint_path in the .win');
  if (wanted.has('functions')) plotFormat(data);
  return wanted;
}

/** Warns of the keywords with which Wannier90 would write these outputs otherwise. */
export function warnOfPlotKeywords(wanted: Set<WannierOutput>, data: WannierData): void {
  const parameters = data.win?.parameters ?? {};
  const says = (name: string, word: string): boolean => String(parameters[name]).toLowerCase().includes(word);
  const cube = wanted.has('functions') && plotFormat(data) === 'cube';
  const applies = {
    bandsPlotMode: wanted.has('bands') && says('bandsPlotMode', 'cut'),
    bandsPlotProject: wanted.has('bands'),
    wannierPlotMode: cube && says('wannierPlotMode', 'mol'),
    wannierPlotRadius: cube,
    wannierPlotScale: cube,
  };
  warnOfKeywords(Object.entries(applies).flatMap(([name, does]) => (does && parameters[name] ? [name] : [])));
}
