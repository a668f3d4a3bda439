import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { type BandFiles, readWannier90Bands } from '../../formats/wannier90/band.js';
import { type NnkpFile, readNnkp } from '../../formats/wannier90/nnkp.js';
import { type WinFile, writeWin } from '../../formats/wannier90/win.js';
import { readWout, type WoutFile } from '../../formats/wannier90/wout.js';
import { runProgram } from '../../parallel/program.js';
import { onRoot } from '../../parallel/world.js';
import { ArgumentError, DownfoldError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkOptions, checkPositive, describe } from '../../support/options.js';
import { TASK_OPTIONS, type TaskOptions, withTask } from '../../support/task.js';
import { checkPath, findFile } from '../../text/input.js';
import { type Retrieval, retrieveFiles, stageFiles, type Staging } from './staging.js';

export interface Wannier90RunOptions extends Staging, Retrieval, TaskOptions {
  /** Gets the retrieved files. The run itself has a new folder inside it. */
  folder: string;
  /** Default: the name of `input`, or `wannier90`. */
  seedName?: string;
  /** Runs `wannier90.x -pp`, which writes the `.nnkp` and takes no `input`. */
  postprocSetup?: boolean;
  /** The program and its first arguments, as in `['mpirun', '-np', '4', 'wannier90.x']`. No shell reads them. */
  command?: readonly string[];
  /** In seconds. */
  timeout?: number;
}

export interface Wannier90Run {
  /** In the run's own folder, with the checkpoint and the inputs beside it: for `WannierData.open` or as the next `input`. */
  seed: string;
  retrieved: string[];
  wout: WoutFile;
  nnkp?: NnkpFile;
  bands?: BandFiles;
}

const FILE_LISTS = [
  'additionalSymlinkList',
  'additionalCopyList',
  'additionalRetrieveList',
  'excludeRetrieveList',
] as const;
const OPTIONS = [
  'folder',
  'seedName',
  'input',
  'postprocSetup',
  'command',
  'timeout',
  ...FILE_LISTS,
  ...TASK_OPTIONS,
] as const;

/** Wannier90 ends with status 0 on some errors, so its log decides. */
async function execute(
  command: string[],
  seed: string,
  folder: string,
  limits: { signal: AbortSignal; timeout?: number },
): Promise<WoutFile> {
  const failure = await runProgram(command, { ...limits, cwd: folder, log: `${seed}.log` }).catch(
    (error: unknown) => error,
  );
  limits.signal.throwIfAborted();
  const logs = [];
  for (const path of [`${seed}.wout`, `${seed}.werr`, `${seed}.node_00000.werr`]) {
    if (findFile(path)) logs.push(await readWout(path).catch(() => undefined));
  }
  const reason = logs.find((log) => log?.error)?.error;
  if (reason) throw new DownfoldError(`Wannier90 stopped: ${reason}. Its files are in ${folder}`);
  if (failure) throw failure;
  const wout = await readWout(`${seed}.wout`);
  if (!wout.finished) throw new DownfoldError(`Wannier90 did not reach its end. Its files are in ${folder}`);
  return wout;
}

/** Runs an installed `wannier90.x` on `win`, and returns what it found. The files of `input` are never changed. */
export async function runWannier90(win: WinFile, options: Wannier90RunOptions): Promise<Wannier90Run> {
  checkOptions('runWannier90', options, OPTIONS, ['postprocSetup']);
  const { input, command = ['wannier90.x'], timeout } = options;
  const folder = checkPath(options.folder);
  const name = options.seedName ?? (input === undefined ? 'wannier90' : basename(checkPath(input)));
  const preprocessing = options.postprocSetup ?? win.parameters.postprocSetup === true;
  if (!/^\w[\w.+-]{0,40}$/.test(name))
    throw new ArgumentError(`seedName must be a short word of letters, digits and _.+-, found ${describe(name)}`);
  if (preprocessing === (input !== undefined))
    throw new ArgumentError(
      preprocessing
        ? 'A run with postprocSetup takes no input'
        : 'runWannier90 needs an input, the seed of the .amn and .mmn, or postprocSetup',
    );
  if (!Array.isArray(command) || command.length === 0)
    throw new ArgumentError(`command must be a list of the program and its arguments, found ${describe(command)}`);
  for (const key of FILE_LISTS) {
    const list = options[key] ?? [];
    if (!Array.isArray(list) || list.some((item) => typeof item !== 'string'))
      throw new ArgumentError(`${key} must be a list of names, found ${describe(list)}`);
  }
  if (timeout !== undefined) checkPositive('timeout', timeout);
  const program = basename(command[0]) === command[0] ? command[0] : resolve(command[0]);
  const run = async (signal: AbortSignal): Promise<Wannier90Run> => {
    await mkdir(folder, { recursive: true });
    const work = await mkdtemp(join(folder, 'run-'));
    const seed = join(work, name);
    try {
      await writeWin(`${seed}.win`, win);
      await stageFiles(seed, win, options);
    } catch (error) {
      await rm(work, { recursive: true, force: true });
      throw error;
    }
    const wout = await execute([program, ...command.slice(1), ...(preprocessing ? ['-pp'] : []), name], seed, work, {
      signal,
      timeout,
    });
    return {
      seed,
      wout,
      retrieved: await retrieveFiles(seed, folder, options, preprocessing),
      ...(preprocessing && { nnkp: await readNnkp(`${seed}.nnkp`) }),
      ...(findFile(`${seed}_band.dat`) && { bands: await readWannier90Bands(seed) }),
    };
  };
  const result = await withTask('Wannier90', options, (task) => onRoot(() => run(task.signal)));
  for (const message of new Set(result.wout.warnings)) warn(`Wannier90: ${message}`);
  return result;
}
