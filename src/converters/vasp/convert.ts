import path from 'node:path';
import type { PlovaspConfig } from '../../formats/plovasp/config.js';
import { readPloCtrl } from '../../formats/plovasp/ctrl.js';
import { readPloGroup } from '../../formats/plovasp/pg.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkFlags, checkInteger } from '../../support/options.js';
import { checkPath } from '../../text/input.js';
import { type Conversion, type ConvertOptions, runConverter } from '../conversion.js';
import { requiredFile } from '../optional-parts.js';
import { vaspInput } from './input.js';
import { loadConfig, project } from './plovasp.js';
import { readVaspRun } from './run.js';

export interface ConvertVaspOptions extends ConvertOptions {
  /** 'proj' (the default) stores the bands with their projectors, and 'hk' stores H(k) between the orbitals. */
  projOrHk?: 'proj' | 'hk';
  /** An archive holds one group. If there are several, this says which, from 0. */
  group?: number;
}

export interface ConvertVaspFolderOptions extends ConvertVaspOptions {
  /** Goes on, with a warning, although the mesh is reduced by symmetry. */
  allowReducedMesh?: boolean;
}

function chosenGroup({ group }: ConvertVaspOptions, count: number): number {
  if (group !== undefined || count === 1) return checkInteger('group', group ?? 0, 0, count - 1);
  throw new ArgumentError(`An archive holds one group, and there are ${count}: choose with the option group, from 0`);
}

const basisOf = ({ projOrHk }: ConvertVaspOptions): 'proj' | 'hk' =>
  checkChoice('projOrHk', projOrHk ?? 'proj', ['proj', 'hk'] as const);

/** Converts PLOVasp's `basename.ctrl` and `basename.pg1` to `basename.h5`, unless `output` names another archive. */
export async function convertVasp(basename: string, options: ConvertVaspOptions = {}): Promise<Conversion> {
  return runConverter(options, {
    caller: 'convertVasp',
    source: checkPath(basename),
    output: `${basename}.h5`,
    known: ['projOrHk', 'group'],
    async build(task) {
      const advice = "Give PLOVasp's files less their endings, or a VASP folder with its configuration (--config)";
      const ctrl = await readPloCtrl(requiredFile(`${basename}.ctrl`, advice));
      if (ctrl.weights.some((weight) => Math.abs(weight - ctrl.weights[0]) > 1e-4 * weight)) {
        warn(
          `${basename}.ctrl: the weights differ, so the mesh is reduced by symmetry, and local quantities are wrong until they are symmetrised.`,
        );
      }
      const file = `${basename}.pg${chosenGroup(options, ctrl.nGroups) + 1}`;
      const group = await readPloGroup(file, ctrl);
      await task.step(1, 2);
      return vaspInput(ctrl, group, basisOf(options), file);
    },
  });
}

/** From a VASP folder and a PLOVasp configuration straight to an archive: `vasp.h5` there, unless `output` names another. */
export async function convertVaspFolder(
  folder: string,
  config: string | PlovaspConfig,
  options: ConvertVaspFolderOptions = {},
): Promise<Conversion> {
  return runConverter(options, {
    caller: 'convertVaspFolder',
    source: checkPath(folder),
    output: path.join(folder, 'vasp.h5'),
    known: ['projOrHk', 'group', 'allowReducedMesh'],
    async build(task) {
      checkFlags(options, ['allowReducedMesh']);
      const [settings, basis] = [await loadConfig(config), basisOf(options)];
      const group = settings.groups[chosenGroup(options, settings.groups.length)];
      const run = await readVaspRun(folder, {
        signal: task.signal,
        onProgress: ({ done, total }) => task.report(done, total),
        fermiEnergy: settings.efermi,
        allowReducedMesh: options.allowReducedMesh,
      });
      const { ctrl, groups } = await project({ ...settings, groups: [group] }, run, task);
      const input = vaspInput(ctrl, groups[0], basis, run.projectionFile);
      return { ...input, misc: { ...input.misc, fermiEnergy: run.fermiEnergy } };
    },
  });
}
