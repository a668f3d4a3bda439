/** An archive of DFTTools, of any version → `DftInput`. */
import { HDFArchive } from '../../archive/archive.js';
import { ArgumentError, InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkOptions, describe } from '../../support/options.js';
import { checkDftInput, checkFurtherParts } from '../check.js';
import type { DftInput, DftMisc } from '../dft-input.js';
import { warnOfTurnedProjectors } from '../elk/check.js';
import { resized } from '../k-point-data.js';
import { modelMismatch } from '../model-check.js';
import { identityRotations, shellEquivalence } from '../shells.js';
import { Group } from './entry.js';
import { DFT_INPUT_PARTS, type DftGroupNames, type DftInputPart, resolveGroups } from './groups.js';
import { type GroupOf, readKPointData, readPart, readShell, readSymmetries, readWindows } from './read-parts.js';

export interface ReadDftInputOptions {
  /**
   * The further parts to read; those that the archive lacks stay undefined. By default all are read, and one that does
   * not fit the main group, as after a new conversion, is left out with a warning and is no error.
   */
  parts?: readonly DftInputPart[];
  /** The groups that hold the conversion, if they do not have their standard names. */
  groupNames?: DftGroupNames;
}

/** `record` less its undefined members. */
function defined<T extends object>(record: T): T {
  return Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined)) as T;
}

function readMisc(groupOf: GroupOf, maxBands: number): DftMisc {
  // Old archives keep the lattice and the windows with the velocities.
  const places = [groupOf('misc'), groupOf('transport')];
  const find: Group['optional'] = (key) => places[0].optional(key) ?? places[1].optional(key);
  const [weights, window] = [find('dft_fermi_weights')?.real(3), find('band_window')];
  return defined({
    fermiEnergy: find('dft_fermi_energy')?.number(),
    fermiWeights: weights && resized(weights.data, [weights.shape[2]], [maxBands]),
    bandWindow: window && readWindows(window),
    kptsCart: find('kpts_cart')?.real(2).data,
    latticeType: find('lattice_type')?.string(),
    latticeConstants: find('lattice_constants')?.real(1).data,
    latticeAngles: find('lattice_angles')?.real(1).data,
    rotSymmetries: find('rot_symmetries')
      ?.items()
      .map((item) => item.real(2).data),
    vkl: find('vkl')?.real(2).data,
    nstsv: find('nstsv')?.int(),
    cellVol: find('cell_vol')?.number(),
  });
}

function readMain(groupOf: GroupOf): DftInput {
  const group = groupOf('main');
  const SO = group.get('SO').flag() ? 1 : 0;
  // DFTTools' VASP converter stores spinors with SP = 0.
  const SP = SO || group.get('SP').flag() ? 1 : 0;
  const corrShells = group
    .get('corr_shells')
    .items()
    .map((item) => ({ SO, irep: 0, ...readShell(item) }));
  const data = readKPointData(group);
  const [toInequiv, toCorr] = [group.optional('corr_to_inequiv'), group.optional('inequiv_to_corr')];
  const stored = toInequiv && toCorr && { corrToInequiv: toInequiv.ints(), inequivToCorr: toCorr.ints() };
  const unrotated = identityRotations(corrShells.filter(({ dim }) => dim > 0 && dim <= data.maxDim));
  const symmOp = group.get('symm_op').flag();
  const csc = group.optional('proj_mat_csc')?.complex(4);
  return defined({
    ...data,
    ...(stored ?? shellEquivalence(corrShells)),
    dftCode: group.optional('dft_code')?.string(),
    energyUnit: group.optional('energy_unit')?.number() ?? 1,
    kDepProjection: group.optional('k_dep_projection')?.flag() ?? true,
    SP,
    SO,
    chargeBelow: group.get('charge_below').number(),
    densityRequired: group.get('density_required').number(),
    symmOp,
    shells: group.get('shells').items().map(readShell),
    corrShells,
    useRotations: group.get('use_rotations').flag(),
    rotMat: group.optional('rot_mat')?.matrices() ?? unrotated.rotMat,
    rotMatTimeInv: group.optional('rot_mat_time_inv')?.flags() ?? unrotated.rotMatTimeInv,
    dimReps:
      group
        .optional('dim_reps')
        ?.items()
        .map((item) => (item.isList ? item.ints() : [])) ?? [],
    T: group.optional('T')?.matrices() ?? [],
    bzWeights: group.get('bz_weights').real(1).data,
    kpts: group.optional('kpts')?.real(2).data,
    kptWeights: group.optional('kpt_weights')?.real(1).data,
    kptBasis: group.optional('kpt_basis')?.real(2).data,
    projOrHk: (['proj', 'hk'] as const).find((mode) => mode === group.optional('proj_or_hk')?.string()),
    projMatCsc: csc && resized(csc.data, [...csc.shape.slice(2), 2], [data.maxBands, data.maxBands, 2]),
    misc: {},
    symmcorr: symmOp ? readSymmetries(groupOf('symmcorr')) : undefined,
  });
}

/** Reads and checks a conversion in an open archive. */
export function readDftInput(archive: HDFArchive, options: ReadDftInputOptions = {}): DftInput {
  checkOptions('readDftInput', options, ['parts', 'groupNames']);
  if (!(archive instanceof HDFArchive)) {
    throw new ArgumentError(`readDftInput: expected an open HDFArchive, found ${describe(archive)}`);
  }
  const { parts = DFT_INPUT_PARTS } = options;
  if (!Array.isArray(parts)) throw new ArgumentError(`parts must be a list, found ${describe(parts)}`);
  const groups = resolveGroups(options.groupNames);
  const groupOf: GroupOf = (role) => new Group(archive, groups[role]);
  if (!groupOf('main').exists) {
    const found = archive.keys().slice(0, 10).join(', ') || 'nothing';
    throw new InputError(`expected a group '${groups.main}', as a converter writes it; found ${found}`, {
      file: archive.path,
    });
  }
  const main = readMain(groupOf);
  checkDftInput(main, archive.path);
  const input = { ...main };
  const add = (role: 'misc' | DftInputPart, read: () => Partial<DftInput>): void => {
    try {
      const members = read();
      checkFurtherParts({ ...main, ...members }, archive.path);
      Object.assign(input, members);
    } catch (error) {
      if (!(error instanceof InputError) || (options.parts && role !== 'misc')) throw error;
      warn(`${error.message}. ${groups[role]} may be from an earlier conversion, and is left out.`);
    }
  };
  add('misc', () => ({ misc: readMisc(groupOf, main.maxBands) }));
  for (const part of parts.map((name) => checkChoice('an entry of parts', name, DFT_INPUT_PARTS))) {
    if (groupOf(part).exists) add(part, () => readPart(groupOf, part, main));
  }
  // TRIQS leaves the group alone when it converts into the archive again.
  if (input.model && modelMismatch(input, input.model) > 1e-3) {
    warn(`${archive.path}: ${groups.model} does not belong to the H(k) of ${groups.main}, and is left out.`);
    delete input.model;
  }
  warnOfTurnedProjectors(input, archive.path);
  return input;
}

/** Reads and checks a conversion in the archive at `path`. */
export function loadDftInput(path: string, options: ReadDftInputOptions = {}): Promise<DftInput> {
  return HDFArchive.use(path, 'r', (archive) => readDftInput(archive, options));
}
