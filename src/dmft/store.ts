/**
 * Runs in an archive: GROUP/run_N_HASH holds `parameters`, `block_structure` and `iteration_1`, `iteration_2`, …
 * Each iteration is saved all or not at all, so a run that is killed loses only the one it was in.
 */
import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { HDFArchive } from '../archive/archive.js';
import { asFloat, asGroup } from '../archive/stored-as.js';
import '../blocks/codec.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { fingerprintOf, parametersOf } from './fingerprint.js';
import type { Plan } from './plan.js';
import type { DmftIteration, IterationRecord } from './records.js';
import { checkRunFormat, nextRunName, storedRuns } from './stored-runs.js';

const FORMAT_VERSION = 1;

export interface RunLocation {
  file: string;
  key: string;
}

function isReadOnly(file: string): boolean {
  try {
    // The lock is made beside the archive.
    for (const entry of [file, path.dirname(realpathSync(file))]) accessSync(entry, constants.W_OK);
    // The system would let an administrator write all the same.
    return (statSync(file).mode & 0o222) === 0;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ENOENT';
  }
}

/** Where a run goes if no archive is named: into the one that was opened, unless that is read-only. */
export function usualArchive(opened: string | undefined): string | undefined {
  if (opened === undefined || !isReadOnly(opened)) return opened;
  warn(`${opened} is read-only, so runDmft does not store this run. Pass archive with another path, or false.`);
  return undefined;
}

export class RunStore {
  private readonly fingerprint: string;
  /** Unknown until the run is found, or its first iteration is saved. */
  location: RunLocation | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly file: string,
    private readonly group: string,
  ) {
    if (plan.sites.some(({ solver }) => !solver.settings)) {
      throw new ArgumentError(
        'runDmft: the solver has no settings, by which a stored run is told from others. Add them, or pass archive: false.',
      );
    }
    this.fingerprint = fingerprintOf(plan);
  }

  /** Finds the newest run with these very settings. Returns the summaries of all its iterations. */
  async resume(): Promise<DmftIteration[]> {
    const { file } = this;
    if (!existsSync(file)) return [];
    return HDFArchive.use(file, 'r', (archive) => {
      const keys = storedRuns(archive, this.group).map((run) => run.key);
      // A newer format may have another fingerprint for these very settings, so any such run is refused.
      for (const run of keys) checkRunFormat(archive, run, FORMAT_VERSION, 'pass another group or resume: false');
      const key = keys.find(
        (run) => archive.has(`${run}/fingerprint`) && archive.get(`${run}/fingerprint`) === this.fingerprint,
      );
      if (key === undefined) return [];
      this.location = { file, key };
      const history: DmftIteration[] = [];
      while (archive.has(`${key}/iteration_${history.length + 1}`))
        history.push(archive.get(`${key}/iteration_${history.length + 1}/summary`));
      return history;
    });
  }

  /** The stored iterations with these numbers, which count from 1. */
  read(numbers: readonly number[]): Promise<IterationRecord[]> {
    return HDFArchive.use(this.file, 'r', (archive) =>
      numbers.map((number) => archive.get<IterationRecord>(`${this.location?.key}/iteration_${number}`)),
    );
  }

  async append(number: number, record: IterationRecord): Promise<void> {
    const key = await HDFArchive.use(this.file, 'a', (archive) => {
      // The hash in the name keeps apart two runs that start at the same moment, and so take the same number.
      const name = `${nextRunName(archive, this.group)}_${this.fingerprint.slice(0, 8)}`;
      const run = this.location?.key ?? `${this.group}/${name}`;
      if (!this.location) {
        const { fingerprint, plan } = this;
        archive.set(
          run,
          asGroup({
            format_version: FORMAT_VERSION,
            fingerprint,
            parameters: parametersOf(plan),
            block_structure: plan.sk.blockStructure,
          }),
        );
      }
      archive.set(`${run}/iteration_${number}`, asFloat(record));
      return run;
    });
    this.location = { file: this.file, key };
  }
}
