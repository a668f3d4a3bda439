/** The settings of a `SumkDFT` in an archive, under DFTTools' names. */
import { HDFArchive } from '../archive/archive.js';
import { asFloat } from '../archive/stored-as.js';
import '../blocks/codec.js';
import { STANDARD_GROUPS } from '../converters/archive/groups.js';
import { ArgumentError, InputError } from '../support/errors.js';
import { checkChoice, checkOptions, describe } from '../support/options.js';

const KEYS = {
  chemicalPotential: 'chemical_potential',
  hField: 'h_field',
  dcImp: 'dc_imp',
  dcEnerg: 'dc_energ',
  blockStructure: 'block_structure',
  sigmaImp: 'Sigma_imp_local',
} as const;

/** What `save` can store. */
export type SumkSetting = 'chemicalPotential' | 'hField' | 'dcImp' | 'dcEnerg' | 'blockStructure' | 'sigmaImp';

export const SUMK_SETTINGS: readonly SumkSetting[] = Object.keys(KEYS) as SumkSetting[];

export interface SumkStoreOptions {
  /** Default 'user_data', or `MAIN_user_data` for a conversion in a renamed group `MAIN`. */
  group?: string;
  /** Default: the archive that was opened. */
  path?: string;
}

/** Where a `SumkDFT`'s input came from. */
export interface Origin {
  path: string | undefined;
  mainGroup: string;
}

function placeOf(
  caller: string,
  own: Origin,
  names: readonly SumkSetting[],
  options: SumkStoreOptions,
): { path: string; group: string } {
  checkOptions(caller, options, ['group', 'path']);
  if (!Array.isArray(names)) throw new ArgumentError(`${caller}: expected a list of names, found ${describe(names)}`);
  for (const name of names) checkChoice(`${caller}: each name`, name, SUMK_SETTINGS);
  const path = options.path ?? own.path;
  if (path === undefined)
    throw new ArgumentError(`${caller}: this SumkDFT did not come from an archive, so it needs the option path`);
  const { group = own.mainGroup === STANDARD_GROUPS.main ? 'user_data' : `${own.mainGroup}_user_data` } = options;
  if (typeof group !== 'string') throw new ArgumentError(`${caller}: group must be a name, found ${describe(group)}`);
  return { path, group };
}

/** A setting that has no value is removed, so that an older one is not loaded in its place. */
export async function saveSettings(
  own: Origin,
  names: readonly SumkSetting[],
  valueOf: (name: SumkSetting) => unknown,
  options: SumkStoreOptions,
): Promise<void> {
  const { path, group } = placeOf('save', own, names, options);
  await HDFArchive.use(path, 'a', (archive) => {
    for (const name of names) {
      const value = valueOf(name);
      const isNumeric = name === 'chemicalPotential' || name === 'hField' || name === 'dcEnerg';
      if (value === undefined) archive.delete(`${group}/${KEYS[name]}`);
      else archive.set(`${group}/${KEYS[name]}`, isNumeric ? asFloat(value) : value);
    }
  });
}

/** The named settings, which must be there; or all that are. */
export async function loadSettings(
  own: Origin,
  names: readonly SumkSetting[] | undefined,
  options: SumkStoreOptions,
): Promise<Map<SumkSetting, unknown>> {
  const { path, group } = placeOf('load', own, names ?? [], options);
  return HDFArchive.use(path, 'r', (archive) => {
    const keyOf = (name: SumkSetting): string => `${group}/${KEYS[name]}`;
    const found = names ?? SUMK_SETTINGS.filter((name) => archive.has(keyOf(name)));
    if (!names && found.length === 0)
      throw new InputError(`expected saved settings in the group '${group}', found none`, { file: path });
    return new Map(found.map((name) => [name, archive.get<unknown>(keyOf(name))]));
  });
}
