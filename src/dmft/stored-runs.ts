/** What stored DMFT runs and charge runs share: numbered groups, each with its `format_version`. */
import type { HDFArchive } from '../archive/archive.js';
import { InputError } from '../support/errors.js';

/** The keys and numbers of GROUP/run_N and GROUP/run_N_…, the newest first. */
export function storedRuns(archive: HDFArchive, group: string): { key: string; number: number }[] {
  return (archive.has(group) ? archive.keys(group) : [])
    .map((name) => ({ key: `${group}/${name}`, number: Number(/^run_(\d+)(?:_|$)/.exec(name)?.[1]) }))
    .filter(({ number }) => number > 0)
    .sort((a, b) => b.number - a.number);
}

export function nextRunName(archive: HDFArchive, group: string): string {
  return `run_${(storedRuns(archive, group)[0]?.number ?? 0) + 1}`;
}

/** Refuses a run that a later release wrote. `remedy` is the way on without it. */
export function checkRunFormat(archive: HDFArchive, key: string, readable: number, remedy: string): void {
  const version = archive.has(`${key}/format_version`) ? archive.get<number>(`${key}/format_version`) : readable;
  if (version <= readable) return;
  throw new InputError(
    `${key} has format version ${version}, and this Downfold reads up to ${readable}. Update Downfold, or ${remedy}.`,
    { file: archive.path },
  );
}
