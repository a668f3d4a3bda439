/** The pieces that several groups share, and the groups that are read on request. */
import type {
  DftInput,
  DftLatticeModel,
  DftTransport,
  KPointData,
  PartialProjectors,
  Shell,
  ShellSymmetries,
} from '../dft-input.js';
import { resized } from '../k-point-data.js';
import type { Entry, Group } from './entry.js';
import { type DftInputPart, type Groups, MODEL_VERSION } from './groups.js';

/** The groups of one conversion, whether or not the archive has them. */
export type GroupOf = (role: keyof Groups) => Group;

/** A dictionary, or in the oldest archives a list in the same order. */
export function readShell(entry: Entry): Shell {
  const list = entry.isList ? entry.items() : undefined;
  const shell: Partial<Shell> = {};
  (['atom', 'sort', 'l', 'dim', 'SO', 'irep', 'natom'] as const).forEach((name, i) => {
    const value = list ? list.at(i) : entry.member(name);
    if (value) shell[name] = value.int();
    else if (i < 4) entry.fail(`a shell with '${name}'`);
  });
  return shell as Shell;
}

/** The band axes of `hopping` and `proj_mat` may be padded to different lengths; the shorter one is kept. */
export function readKPointData(group: Group): KPointData {
  const [hopping, projectors] = [group.get('hopping').complex(4), group.get('proj_mat').complex(5)];
  const [nK, nSpin] = hopping.shape;
  const stated = group.get('n_k');
  if (stated.int() !== nK) stated.fail(`${nK}, as in hopping`);
  const maxBands = Math.min(hopping.shape[2], hopping.shape[3], projectors.shape[4]);
  return {
    nK,
    nSpin,
    maxBands,
    maxDim: projectors.shape[3],
    nOrbitals: Int32Array.from(group.get('n_orbitals').real(2).data),
    hopping: resized(hopping.data, [...hopping.shape.slice(2), 2], [maxBands, maxBands, 2]),
    projMat: resized(projectors.data, [projectors.shape[4], 2], [maxBands, 2]),
  };
}

export function readWindows(entry: Entry): Int32Array[] {
  return entry.items().map((spin) => Int32Array.from(spin.real(2).data, (band) => band - 1));
}

export function readSymmetries(group: Group): ShellSymmetries {
  return {
    nAtoms: group.get('n_atoms').int(),
    orbits: group.get('orbits').items().map(readShell),
    perm: group
      .get('perm')
      .items()
      .map((item) => item.ints()),
    timeInv: group.get('time_inv').flags(),
    mat: group
      .get('mat')
      .items()
      .map((item) => item.matrices()),
    matTinv: group.get('mat_tinv').matrices(),
  };
}

function readPartial(group: Group, maxBands: number): PartialProjectors {
  const { shape, data } = group.get('proj_mat_all').complex(6);
  const projMatAll = resized(data, [shape[5], 2], [maxBands, 2]);
  return { nParproj: group.get('n_parproj').ints(), maxParproj: shape[3], maxDim: shape[4], projMatAll };
}

function readParproj(group: Group, symmetries: Group, input: DftInput): Partial<DftInput> {
  const parproj = {
    ...readPartial(group, input.maxBands),
    densMatBelow: group
      .get('dens_mat_below')
      .items()
      .map((spin) => spin.matrices()),
    rotMatAll: group.get('rot_mat_all').matrices(),
    rotMatAllTimeInv: group.get('rot_mat_all_time_inv').flags(),
  };
  return input.symmOp ? { parproj, symmpar: readSymmetries(symmetries) } : { parproj };
}

function readBands(group: Group): Partial<DftInput> {
  const data = readKPointData(group);
  // Elk's converter writes a single 0 in place of partial projectors.
  const partial = group
    .optional('n_parproj')
    ?.ints()
    .some((count) => count > 0);
  const kpts = group.optional('kpts')?.real(2).data;
  return { bands: { ...data, ...(partial && { parproj: readPartial(group, data.maxBands) }), ...(kpts && { kpts }) } };
}

function readTransport(group: Group): DftTransport {
  const bandWindowOptics = readWindows(group.get('band_window_optics'));
  const stored = group.get('velocities_k');
  // Velocities from Wannier interpolation are one array with no axis of spin.
  const spins = group.rank('velocities_k') === 4 ? [stored] : stored.items();
  const velocities = spins.map((perK, spin) =>
    perK.items().map((block, k) => {
      const empty = bandWindowOptics[spin]?.[2 * k + 1] < bandWindowOptics[spin]?.[2 * k];
      return empty ? new Float64Array() : block.complex(3).data;
    }),
  );
  return { bandWindowOptics, velocities };
}

function readModel(group: Group): DftLatticeModel {
  const version = group.get('version');
  if (version.int() > MODEL_VERSION) version.fail(`a version up to ${MODEL_VERSION} (update Downfold)`);
  const { shape, data } = group.get('h_r').complex(4);
  const [lattice, centres] = ['lattice', 'centres'].map((key) => group.optional(key)?.real(2).data);
  return {
    ...(lattice && { lattice }),
    ...(centres && { centres }),
    nOrbitals: shape[3],
    rVectors: Int32Array.from(group.get('r_vectors').real(2).data),
    hR: data,
  };
}

/** The members of a `DftInput` that one further group fills. */
export function readPart(groupOf: GroupOf, part: DftInputPart, input: DftInput): Partial<DftInput> {
  const group = groupOf(part);
  switch (part) {
    case 'parproj':
      return readParproj(group, groupOf('symmpar'), input);
    case 'bands':
      return readBands(group);
    case 'contours': {
      const [bzVkl, bmat] = ['BZ_vkl', 'bmat'].map((key) => group.get(key).real(2).data);
      return {
        contours: { ...readKPointData(group), bzVkl, bmat, bzIknr: Int32Array.from(group.get('BZ_iknr').real(1).data) },
      };
    }
    case 'bandCharacters': {
      const { shape, data } = group.get('band_dens_muffin').real(5);
      return {
        bandCharacters: { nSpin: shape[1], maxDim: shape[3], weights: resized(data, [shape[4]], [input.maxBands]) },
      };
    }
    case 'transport':
      return { transport: readTransport(group) };
    case 'model':
      return { model: readModel(group) };
  }
}
