/** Charge runs in an archive: csc/run_N holds all that the next cycle needs, and is replaced whole after each. */
import { HDFArchive } from '../../archive/archive.js';
import { asFloat, asGroup } from '../../archive/stored-as.js';
import '../../blocks/codec.js';
import type { BlockStructure } from '../../blocks/structure.js';
import { InputError } from '../../support/errors.js';
import type { DmftStart } from '../options.js';
import { checkRunFormat, nextRunName, storedRuns } from '../stored-runs.js';
import type { CscCycle } from './options.js';

const GROUP = 'csc';
const FORMAT_VERSION = 1;

export interface ChargeRun {
  /** Its place in the archive, once it has one. */
  key?: string;
  history: CscCycle[];
  start: DmftStart;
  blockStructure: BlockStructure;
}

export function newestChargeRun(file: string): Promise<ChargeRun> {
  return HDFArchive.use(file, 'r', (archive) => {
    const key = storedRuns(archive, GROUP)[0]?.key;
    if (key === undefined) throw new InputError('it holds no cycle to resume from', { file });
    checkRunFormat(archive, key, FORMAT_VERSION, 'start a new run');
    return {
      key,
      history: archive.get<CscCycle[]>(`${key}/history`),
      start: archive.get<DmftStart>(`${key}/start`),
      blockStructure: archive.get<BlockStructure>(`${key}/block_structure`),
    };
  });
}

/** A new run goes beside the earlier ones. Returns the run with its key. */
export function saveChargeRun(file: string, run: ChargeRun): Promise<ChargeRun & { key: string }> {
  return HDFArchive.use(file, 'a', (archive) => {
    const key = run.key ?? `${GROUP}/${nextRunName(archive, GROUP)}`;
    const [history, start] = [run.history, run.start].map(asFloat);
    archive.set(key, asGroup({ format_version: FORMAT_VERSION, history, start, block_structure: run.blockStructure }));
    return { ...run, key };
  });
}
