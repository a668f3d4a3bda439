/** Which files go into a run of `wannier90.x`, and which come out. */
import { copyFile, readdir, symlink } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { readChk, writeChk } from '../../formats/wannier90/chk.js';
import type { WinFile } from '../../formats/wannier90/win.js';
import { InputError } from '../../support/errors.js';
import { chunksOf } from '../../text/bytes.js';
import { findFile, plainName, withInput } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';

/** Wannier90 only reads these, so they are linked. */
const OPTIONAL = '.eig .spn .uHu _htB.dat _htL.dat _htR.dat _htC.dat _htLC.dat _htCR.dat .unkg .dmn .kshell'.split(' ');

const RETRIEVED =
  `.wout .werr .r2mn _band.dat _band.agr _band.kpt _band.labelinfo.dat _band_proj.dat .bxsf _w.xsf _w.cube
  _?????.xsf _?????.cube _centres.xyz _hr.dat _tb.dat _r.dat .bvec _wsvec.dat _qc.dat _dos.dat _htB.dat _u.mat _u_dis.mat
  _v.mat .vdw`.split(/\s+/);

/** Whether `name` fits a pattern in which `*` is any text and `?` any one character. */
function matches(name: string, pattern: string): boolean {
  const source = pattern
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replace(/\*+/g, '.*')
    .replaceAll('?', '.');
  return new RegExp(`^${source}$`, 's').test(name);
}

/** A compressed file is unpacked, and one that cannot be linked is copied. */
async function place(source: string, target: string, how: 'link' | 'copy'): Promise<void> {
  const found = findFile(source);
  if (!found) throw new InputError('no such file', { file: source });
  if (found !== plainName(found)) await withInput(found, ({ bytes }) => writeAtomic(target, chunksOf(bytes)));
  else if (how === 'copy') await copyFile(found, target);
  else await symlink(resolve(found), target).catch(() => copyFile(found, target));
}

async function expand(pattern: string): Promise<string[]> {
  if (!/[*?]/.test(basename(pattern))) return [pattern];
  const names = (await readdir(dirname(pattern)).catch(() => [])).filter((name) => matches(name, basename(pattern)));
  if (names.length === 0) throw new InputError('no file fits this pattern', { file: pattern });
  return names.map((name) => join(dirname(pattern), name));
}

export interface Staging {
  /** The seed of the DFT code's files. */
  input?: string;
  /** Further files to link or to copy. A name may hold `*` and `?`. */
  additionalSymlinkList?: readonly string[];
  additionalCopyList?: readonly string[];
}

/** Fills the folder of `seed`. The checkpoint is copied, since the run writes over it. */
export async function stageFiles(seed: string, win: WinFile, staging: Staging): Promise<void> {
  const { input, additionalSymlinkList = [], additionalCopyList = [] } = staging;
  const { useBlochPhases, restart, wannierPlot, writeHr, writeTb } = win.parameters;
  const plan = new Map<string, [string, 'link' | 'copy']>();
  const addAll = async (patterns: readonly string[], how: 'link' | 'copy'): Promise<void> => {
    for (const pattern of patterns) {
      for (const path of await expand(pattern)) plan.set(join(dirname(seed), basename(plainName(path))), [path, how]);
    }
  };
  if (input !== undefined) {
    const required = restart ? [] : useBlochPhases ? ['.mmn'] : ['.amn', '.mmn'];
    if (writeHr || writeTb) required.push('.eig');
    const present = ['.amn', '.mmn', ...OPTIONAL].filter((ending) => findFile(input + ending));
    // A transport run writes _htB.dat unless it reads it.
    for (const ending of [...required, ...present])
      plan.set(seed + ending, [
        input + ending,
        ending.startsWith('_ht') && win.parameters.tranWriteHt ? 'copy' : 'link',
      ]);
    if (findFile(`${input}.chk`)) plan.set(`${seed}.chk`, [`${input}.chk`, 'copy']);
    else if (findFile(`${input}.chk.fmt`)) await writeChk(`${seed}.chk`, await readChk(`${input}.chk.fmt`));
    if (wannierPlot) await addAll([join(dirname(input), 'UNK*')], 'link');
  }
  await addAll(additionalSymlinkList, 'link');
  await addAll(additionalCopyList, 'copy');
  for (const [target, [source, how]] of plan) if (target !== `${seed}.win`) await place(source, target, how);
}

export interface Retrieval {
  /** Names or patterns to retrieve as well, such as `*.chk`. */
  additionalRetrieveList?: readonly string[];
  /** Patterns to leave behind. They do not apply to `additionalRetrieveList`. */
  excludeRetrieveList?: readonly string[];
}

/** Copies the results of the run at `seed` to `folder`, and returns their paths. Of a pre-processing run that includes the `.nnkp`. */
export async function retrieveFiles(
  seed: string,
  folder: string,
  retrieval: Retrieval,
  preprocessing: boolean,
): Promise<string[]> {
  const { additionalRetrieveList = [], excludeRetrieveList = [] } = retrieval;
  const usual = [...RETRIEVED, ...(preprocessing ? ['.nnkp'] : [])].map((ending) => basename(seed) + ending);
  const names = (await readdir(dirname(seed))).sort().filter((name) => {
    const fits = (patterns: readonly string[]): boolean => patterns.some((pattern) => matches(name, pattern));
    return fits(additionalRetrieveList) || (fits(usual) && !fits(excludeRetrieveList));
  });
  for (const name of names)
    await withInput(join(dirname(seed), name), ({ bytes }) => writeAtomic(join(folder, name), chunksOf(bytes)));
  return names.map((name) => join(folder, name));
}
