import { resolve } from 'node:path';
import { writeWannier90Bands } from '../../formats/wannier90/band.js';
import { writeCentres } from '../../formats/wannier90/centres.js';
import { writeChk } from '../../formats/wannier90/chk.js';
import { writeHr } from '../../formats/wannier90/hr.js';
import { writeRDat } from '../../formats/wannier90/r-dat.js';
import { writeTb } from '../../formats/wannier90/tb.js';
import { writeUMat } from '../../formats/wannier90/u-mat.js';
import { toKeyword } from '../../formats/wannier90/win-keywords.js';
import { writeWsvec } from '../../formats/wannier90/wsvec.js';
import { inverse3, vecMat3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkOptions } from '../../support/options.js';
import { checkPath, findFile } from '../../text/input.js';
import { cartesianAtoms, type WannierData } from '../data.js';

/**
 * `u` is `_u.mat` with `_u_dis.mat`; `hr`, `tb` and `r` come with `_wsvec.dat`; `bands` is the three band files on the
 * `.win`'s path; `functions` is an `.xsf` or `.cube` for each function, from the UNK files.
 */
export type WannierOutput = 'chk' | 'u' | 'hr' | 'tb' | 'r' | 'centres' | 'bands' | 'fermiSurface' | 'functions';

export interface WannierOutputOptions {
  /** By default `chk`, `u`, `centres`, and with an `.eig` also `hr` and `tb`. */
  files?: readonly WannierOutput[];
  /** Every digit of H(R) and r(R). */
  fullPrecision?: boolean;
}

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

const NOT_FOLLOWED = [
  'transport',
  'writeVdwData',
  'writeR2mn',
  'writeProj',
  'writeBvec',
  'writeHrDiag',
  'bandsPlotProject',
  'hrCutoff',
  'distCutoff',
];

/** What the `.win` asks for, the checkpoint, and whatever an earlier run left under `seed` that would now be out of date. */
export function requestedOutputs(seed: string, { win }: WannierData): WannierOutput[] {
  const ignored = NOT_FOLLOWED.filter((name) => win?.parameters[name]);
  if (ignored.length > 0)
    warn(
      `These keywords have no effect here, and need wannier90.x with restart = plot: ${ignored.map(toKeyword).join(', ')}`,
    );
  return WANNIER_OUTPUTS.filter((name) => {
    const { keywords, ending } = OUTPUTS[name];
    return (
      name === 'chk' || keywords.some((keyword) => win?.parameters[keyword]) || (ending && findFile(seed + ending))
    );
  });
}

/** Writes the file with this ending. */
type Put = (ending: string, write: (path: string) => Promise<unknown>) => Promise<void>;

async function writeGauge(data: WannierData, wanted: Set<WannierOutput>, put: Put): Promise<void> {
  const { win, lattice, kpoints, numWann, numBands } = data;
  const chk = await data.load('chk');
  if (wanted.has('chk')) await put('.chk', (path) => writeChk(path, chk));
  if (wanted.has('u')) {
    const { subspace } = chk;
    await put('_u.mat', (path) => writeUMat(path, { kpoints, numWann, numRows: numWann, data: chk.u }));
    if (subspace)
      await put('_u_dis.mat', (path) => writeUMat(path, { kpoints, numWann, numRows: numBands, data: subspace.u }));
  }
  if (!wanted.has('centres')) return;
  const home = chk.centres.map((centre) =>
    vecMat3(
      vecMat3(centre, inverse3(lattice)).map((x) => x - Math.floor(x)),
      lattice,
    ),
  );
  await put('_centres.xyz', (path) =>
    writeCentres(path, {
      centres: win?.parameters.translateHomeCell ? home : chk.centres,
      atoms: cartesianAtoms(data),
    }),
  );
}

async function writeRealSpace(
  data: WannierData,
  wanted: Set<WannierOutput>,
  put: Put,
  fullPrecision: boolean,
): Promise<void> {
  const { realSpaceFiles } = await import('./real-space.js');
  const { tb, wsvec } = await realSpaceFiles(data, wanted.has('tb') || wanted.has('r'));
  const { position } = tb;
  if (wanted.has('hr')) await put('_hr.dat', (path) => writeHr(path, tb, { fullPrecision }));
  if (wanted.has('tb')) await put('_tb.dat', (path) => writeTb(path, tb, { fullPrecision }));
  if (wanted.has('r') && position)
    await put('_r.dat', (path) => writeRDat(path, { ...tb, position }, { fullPrecision }));
  await put('_wsvec.dat', (path) => writeWsvec(path, wsvec));
}

async function writeInterpolated(seed: string, data: WannierData, wanted: Set<WannierOutput>, put: Put): Promise<void> {
  const [{ System }, { exportFermiSurface }] = await Promise.all([
    import('../../systems/system.js'),
    import('../../systems/export.js'),
  ]);
  const system = await System.fromWannier90(data, { matrices: [] });
  const { path } = system;
  if (wanted.has('bands') && path) {
    const labels = path.ticks.map((tick) => ({ ...tick, k: path.kpoints[tick.index] }));
    const bands = { kpoints: path.kpoints, distances: path.distances, energies: await system.bands(path), labels };
    await put('_band.dat', () => writeWannier90Bands(seed, bands));
  }
  if (!wanted.has('fermiSurface')) return;
  const { fermiEnergy = 0, fermiSurfaceNumPoints = 50 } = data.win?.parameters ?? {};
  const bands = range(data.numWann);
  await put('.bxsf', (file) =>
    exportFermiSurface(file, system, { mesh: Number(fermiSurfaceNumPoints), fermiEnergy, bands }),
  );
}

async function writeFunctions(data: WannierData, put: Put): Promise<void> {
  const { wannierFunctions, writeWannierFunction } = await import('../functions.js');
  const format = checkChoice('wannier_plot_format', data.win?.parameters.wannierPlotFormat ?? 'xcrysden', [
    'xcrysden',
    'xcrys',
    'cube',
  ]);
  for (const field of await wannierFunctions(data, { centred: false })) {
    await put(`_${String(field.index + 1).padStart(5, '0')}.${format === 'cube' ? 'cube' : 'xsf'}`, (path) =>
      writeWannierFunction(path, field),
    );
  }
}

/**
 * Writes a wannierisation as Wannier90 would, and returns the paths. Under another seed than the one that was read, the
 * `.win` and `.eig` are written too, so that the new seed stands alone.
 */
export async function writeWannierisation(
  seed: string,
  result: { data: WannierData },
  options: WannierOutputOptions = {},
): Promise<string[]> {
  checkOptions('writeWannierisation', options, ['files'], ['fullPrecision']);
  const { data } = result;
  const usual: WannierOutput[] = data.has('eig') ? ['chk', 'u', 'centres', 'hr', 'tb'] : ['chk', 'u', 'centres'];
  const wanted = new Set(
    (options.files ?? usual).map((name) => checkChoice('each of the files', name, WANNIER_OUTPUTS)),
  );
  if (wanted.has('bands') && !data.win?.kpointPath.length)
    throw new ArgumentError('The band files need a kpoint_path in the .win');
  const written: string[] = [];
  const put: Put = async (ending, write) => {
    await write(seed + ending);
    written.push(seed + ending);
  };
  if (resolve(checkPath(seed)) !== resolve(data.seed)) {
    for (const name of ['win', 'eig'] as const)
      if (data.has(name)) await put(`.${name}`, () => data.write(seed, [name]));
  }
  await writeGauge(data, wanted, put);
  if (wanted.has('hr') || wanted.has('tb') || wanted.has('r'))
    await writeRealSpace(data, wanted, put, options.fullPrecision ?? false);
  if (wanted.has('bands') || wanted.has('fermiSurface')) await writeInterpolated(seed, data, wanted, put);
  if (wanted.has('functions')) await writeFunctions(data, put);
  return written;
}
