import { resolve } from 'node:path';
import { writeWannier90Bands } from '../../formats/wannier90/band.js';
import { writeCentres } from '../../formats/wannier90/centres.js';
import { writeChk } from '../../formats/wannier90/chk.js';
import { writeHr } from '../../formats/wannier90/hr.js';
import { writeRDat } from '../../formats/wannier90/r-dat.js';
import { writeTb } from '../../formats/wannier90/tb.js';
import { writeUMat } from '../../formats/wannier90/u-mat.js';
import { readWin, type WinFile } from '../../formats/wannier90/win.js';
import { writeWsvec } from '../../formats/wannier90/wsvec.js';
import { inverse3, vecMat3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkOptions, describe } from '../../support/options.js';
import { checkPath } from '../../text/input.js';
import { cartesianAtoms, WannierData } from '../data.js';
import { findSeedFile } from '../seed-files.js';
import { flaggedBands, selectWindows } from '../windows.js';
import { checkOutputs, plotFormat, type WannierOutput, warnOfPlotKeywords } from './outputs.js';

export interface WannierOutputOptions {
  /** By default `chk`, `u`, `centres`, and with an `.eig` also `hr` and `tb`. */
  files?: readonly WannierOutput[];
  /** Every digit of H(R) and r(R). */
  fullPrecision?: boolean;
}

/** Writes the file with this ending. */
type Put = (ending: string, write: (path: string) => Promise<unknown>) => Promise<void>;

/** Readers place the rows of `_u_dis.mat` by the windows of `win`, the file beside it. Options may have set others. */
async function checkWindows(data: WannierData, win: WinFile | undefined, seed: string): Promise<void> {
  const { subspace } = await data.load('chk');
  if (!subspace || !data.has('eig')) return;
  const projected = win?.parameters.disFrozProj || data.win?.parameters.disFrozProj;
  if (projected && !data.has('amn')) return;
  const [eig, amn] = [await data.load('eig'), projected ? await data.load('amn') : undefined];
  const [theirs, ours] = [selectWindows(eig, win, amn), selectWindows(eig, data.win, amn)];
  const misplaced = data.kpoints.some((_, k) => {
    const [read, used] = [theirs.outer, subspace.inWindow].map((flags) => flaggedBands(flags, data.numBands, k));
    return used.some((band, row) => band !== (read[row] ?? band));
  });
  const remedy = `Put the windows of this run in ${seed}.win, or write under another seed`;
  if (misplaced) throw new ArgumentError(`By the .win, the rows of _u_dis.mat would be read as other bands. ${remedy}`);
  const exceeds = (flags: Uint8Array, limit: Uint8Array): boolean => flags.some((flag, i) => flag > limit[i]);
  if (exceeds(subspace.inWindow, theirs.outer) || exceeds(theirs.frozen, ours.frozen))
    warn(`${seed}_u_dis.mat does not fit the windows of the .win, and cannot be read with it. ${remedy}`);
}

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
    const bands = { ...path, energies: await system.bands(path) };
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
  for (const field of await wannierFunctions(data, { centred: false })) {
    await put(`_${String(field.index + 1).padStart(5, '0')}.${plotFormat(data)}`, (path) =>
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
  const data = result?.data;
  if (!(data instanceof WannierData))
    throw new ArgumentError(`writeWannierisation: expected the result of wannierise, found ${describe(result)}`);
  const usual: WannierOutput[] = data.has('eig') ? ['chk', 'u', 'centres', 'hr', 'tb'] : ['chk', 'u', 'centres'];
  const wanted = checkOutputs(options.files ?? usual, data);
  const ownSeed = resolve(checkPath(seed)) === resolve(data.seed);
  const kept = (name: 'win' | 'eig'): string | undefined => (ownSeed ? findSeedFile(seed, name) : undefined);
  const keptWin = kept('win');
  if (wanted.has('u')) await checkWindows(data, keptWin ? await readWin(keptWin) : data.win, seed);
  warnOfPlotKeywords(wanted, data);
  const written: string[] = [];
  const put: Put = async (ending, write) => {
    await write(seed + ending);
    written.push(seed + ending);
  };
  for (const name of ['win', 'eig'] as const)
    if (data.has(name) && !kept(name)) await put(`.${name}`, () => data.write(seed, [name]));
  await writeGauge(data, wanted, put);
  if (wanted.has('hr') || wanted.has('tb') || wanted.has('r'))
    await writeRealSpace(data, wanted, put, options.fullPrecision ?? false);
  if (wanted.has('bands') || wanted.has('fermiSurface')) await writeInterpolated(seed, data, wanted, put);
  if (wanted.has('functions')) await writeFunctions(data, put);
  return written;
}
