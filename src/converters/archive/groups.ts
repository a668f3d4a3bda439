import { ArgumentError } from '../../support/errors.js';
import { checkOptions, describe } from '../../support/options.js';

/**
 * The groups of an archive that hold one conversion; a name may be a path. If `main` is renamed, each group that is not
 * named follows it, as `MAIN_misc`, `MAIN_symmcorr` and so on, so that two conversions share no group.
 */
export interface DftGroupNames {
  /** In place of `dft_input`. */
  main?: string;
  misc?: string;
  symmcorr?: string;
  parproj?: string;
  symmpar?: string;
  bands?: string;
  contours?: string;
  bandCharacters?: string;
  transport?: string;
  model?: string;
}

export type Groups = Required<DftGroupNames>;

export const STANDARD_GROUPS: Readonly<Groups> = {
  main: 'dft_input',
  misc: 'dft_misc_input',
  symmcorr: 'dft_symmcorr_input',
  parproj: 'dft_parproj_input',
  symmpar: 'dft_symmpar_input',
  bands: 'dft_bands_input',
  contours: 'dft_contours_input',
  bandCharacters: 'dft_bandchar_input',
  transport: 'dft_transp_input',
  model: 'downfold_lattice_model',
};

/** The name of every group, from the option `groupNames`. */
export function resolveGroups(given: DftGroupNames = {}): Groups {
  const roles = Object.keys(STANDARD_GROUPS) as (keyof Groups)[];
  checkOptions('groupNames', given, roles);
  const groups = { ...STANDARD_GROUPS };
  for (const role of roles) {
    const { [role]: name = groups.main === STANDARD_GROUPS.main ? groups[role] : `${groups.main}_${role}` } = given;
    groups[role] = typeof name === 'string' ? name.split('/').filter(Boolean).join('/') : '';
    if (groups[role] === '') throw new ArgumentError(`groupNames.${role} must be a name, found ${describe(name)}`);
  }
  for (const role of roles) {
    const other = roles.find((own) => own !== role && `${groups[own]}/`.startsWith(`${groups[role]}/`));
    if (other) throw new ArgumentError(`groupNames: ${role} is '${groups[role]}', which would hold ${other} too`);
  }
  return groups;
}

/** The parts that an archive may lack. 'parproj' brings `symmpar` with it. */
export type DftInputPart = 'parproj' | 'bands' | 'contours' | 'bandCharacters' | 'transport' | 'model';

export const DFT_INPUT_PARTS: readonly DftInputPart[] = [
  'parproj',
  'bands',
  'contours',
  'bandCharacters',
  'transport',
  'model',
];

/** The layout of `downfold_lattice_model`. */
export const MODEL_VERSION = 1;
