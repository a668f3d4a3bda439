import { HDFArchive } from '../../archive/archive.js';
import { asGroup } from '../../archive/stored-as.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkOptions } from '../../support/options.js';
import { checkDftInput, checkIsDftInput } from '../check.js';
import type { DftInput } from '../dft-input.js';
import { type DftGroupNames, type Groups, resolveGroups, STANDARD_GROUPS } from './groups.js';
import { archiveLayout } from './layout.js';

export interface WriteDftInputOptions {
  /** Other names for the groups, so that one archive can hold several conversions. */
  groupNames?: DftGroupNames;
}

/** Groups that are read along with the main one and would spoil it if they came from an earlier conversion. */
const ALWAYS_REPLACED: readonly (keyof Groups)[] = ['misc', 'model'];

/** Writes an input that has been checked. */
export async function storeDftInput(path: string, input: DftInput, groups: Groups): Promise<void> {
  const { main } = groups;
  const earlier = await HDFArchive.use(path, 'a', (archive) => {
    if (main !== STANDARD_GROUPS.main && archive.has(main) && !archive.has(`${main}/hopping`)) {
      throw new InputError(`'${main}' is not a conversion, and would be lost; choose another name`, { file: path });
    }
    const [layout, kept] = [archiveLayout(input), new Array<string>()];
    for (const role of Object.keys(layout) as (keyof Groups)[]) {
      const [name, entries] = [groups[role], layout[role]];
      if (entries) archive.set(name, asGroup(entries));
      else if (ALWAYS_REPLACED.includes(role)) archive.delete(name);
      else if (archive.has(name)) kept.push(name);
    }
    return kept;
  });
  if (earlier.length > 0) {
    warn(
      `${path} still holds ${earlier.join(', ')} from an earlier conversion, which may not belong to the new ${main}.`,
    );
  }
}

/** Checks `input` and writes its groups, all or none. Every other group of an existing archive is kept. */
export async function writeDftInput(path: string, input: DftInput, options: WriteDftInputOptions = {}): Promise<void> {
  checkOptions('writeDftInput', options, ['groupNames']);
  checkDftInput(checkIsDftInput('writeDftInput', input), path);
  await storeDftInput(path, input, resolveGroups(options.groupNames));
}
