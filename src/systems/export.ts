/** A system, its bands and its Fermi surface as files for other programs. */
import { writeBxsf } from '../formats/volumetric/bxsf.js';
import { writeWannier90Bands } from '../formats/wannier90/band.js';
import { writeCentres } from '../formats/wannier90/centres.js';
import { type HrFile, writeHr } from '../formats/wannier90/hr.js';
import { writeTb } from '../formats/wannier90/tb.js';
import { writeWsvec } from '../formats/wannier90/wsvec.js';
import { scale3, sub3, type Vec3, vec3, vecMat3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { MAX_LISTED_POINTS } from '../support/limits.js';
import { checkInteger, checkOptions } from '../support/options.js';
import { TASK_OPTIONS, type TaskOptions } from '../support/task.js';
import { type CsvCell, writeCsv } from '../text/csv.js';
import { checkPath } from '../text/input.js';
import { checkList, checkMesh, flatKPoints, type KPointsLike, type VectorLike } from './checks.js';
import { inConvention } from './convention.js';
import { BAND_OPTIONS, type BandOptions } from './expectation.js';
import { meshAddress } from './k-plane.js';
import { fermiEnergyOf, type Model, requireLattice, requireMatrix } from './model.js';
import { LatticeOperator, negated, ORIGIN } from './operator.js';
import { blocksOf } from './set-matrix.js';
import { modelOf, type System } from './system.js';

/** The blocks at the listed vectors, one after the other; of one component, or of all. */
function stacked(operator: LatticeOperator, vectors: readonly Vec3[], component?: number): Float64Array {
  const length = 2 * operator.size ** 2 * (component === undefined ? operator.components : 1);
  const data = new Float64Array(vectors.length * length);
  const start = (component ?? 0) * length;
  vectors.forEach((r, index) => data.set(operator.find(r)?.subarray(start, start + length) ?? [], index * length));
  return data;
}

/** ⟨0m|r|Rn⟩ from the cell's origin. Point orbitals have only their centres in it. */
function positionMatrix(model: Model): LatticeOperator {
  const position = model.matrices.get('A');
  const matrices = new Map([['A', position ?? new LatticeOperator(model.centres.length, 3)]]);
  return requireMatrix(
    inConvention({ ...model, matrices, convention: position ? model.convention : 'I' }, 'II'),
    'A',
    'export',
  );
}

/**
 * Writes `_hr.dat`, `_tb.dat`, `_wsvec.dat` and `_centres.xyz` under `seed`; with spin also `_sx_hr.dat`, `_sy_hr.dat`
 * and `_sz_hr.dat`; and with a path the three band files. Weights and replicas are folded into the matrices, so every
 * program gets the same bands from them, whether it reads `_wsvec.dat` or not.
 */
export async function exportWannier90(
  seed: string,
  system: System,
  options: { fullPrecision?: boolean } = {},
): Promise<void> {
  checkOptions('exportWannier90', options, [], ['fullPrecision']);
  checkPath(seed);
  const model = modelOf('exportWannier90', system);
  const { numWann, lattice, path } = system;
  requireLattice(model, 'exportWannier90');
  const [hamiltonian, position, spin] = [
    requireMatrix(model, 'H', 'export'),
    positionMatrix(model),
    model.matrices.get('S'),
  ];
  const support = new LatticeOperator(0);
  for (const { r } of [hamiltonian, position, spin].flatMap((operator) => operator?.blocks ?? []))
    [r, negated(r), ORIGIN].forEach((vector) => support.at(vector));
  const vectors = blocksOf(support).map(({ r }) => r);
  const rVectors = Int32Array.from(vectors.flat());
  const table = (data: Float64Array): HrFile => ({
    numWann,
    rVectors,
    degeneracies: new Int32Array(vectors.length).fill(1),
    hamiltonian: data,
  });
  const elements = vectors.length * numWann ** 2;
  const atoms =
    model.structure?.positions.map((at, a) => ({
      label: String(model.structure?.labels[a]),
      position: vecMat3(at, lattice),
    })) ?? [];

  await writeHr(`${seed}_hr.dat`, table(stacked(hamiltonian, vectors)), options);
  await writeTb(
    `${seed}_tb.dat`,
    { ...table(stacked(hamiltonian, vectors)), lattice, position: stacked(position, vectors) },
    options,
  );
  await writeWsvec(`${seed}_wsvec.dat`, {
    numWann,
    rVectors,
    offsets: Int32Array.from({ length: elements + 1 }, (_, i) => i),
    shifts: new Int32Array(3 * elements),
  });
  await writeCentres(`${seed}_centres.xyz`, { centres: system.centres, atoms });
  if (spin)
    for (const [c, axis] of ['x', 'y', 'z'].entries())
      await writeHr(`${seed}_s${axis}_hr.dat`, table(stacked(spin, vectors, c)), options);
  if (path) await writeWannier90Bands(seed, { ...path, energies: await system.bands(path) });
}

/** Writes a CSV table with one row for each k-point and band: k, the distance if on a path, E, and the spin if there is one. */
export async function exportBands(
  file: string,
  system: System,
  kpoints: KPointsLike,
  options: BandOptions = {},
): Promise<void> {
  checkOptions('exportBands', options, BAND_OPTIONS);
  checkPath(file);
  modelOf('exportBands', system);
  const spin = system.hasSpin ? await system.spinTexture(kpoints, options) : undefined;
  const energies =
    spin?.energies ?? (await system.bands(kpoints, { signal: options.signal, onProgress: options.onProgress }));
  const { distances } = kpoints as { distances?: number[] };
  const [flat, reciprocal] = [flatKPoints(kpoints), system.reciprocal];
  function* rows(): Generator<CsvCell[]> {
    yield [
      'k1',
      'k2',
      'k3',
      'kx (1/Å)',
      'ky (1/Å)',
      'kz (1/Å)',
      ...(distances ? ['distance (1/Å)'] : []),
      'band',
      'E (eV)',
      ...(spin ? ['Sx', 'Sy', 'Sz', 'degenerate'] : []),
    ];
    for (const [i, bands] of energies.entries()) {
      const k = flat.subarray(3 * i, 3 * i + 3);
      const place = [...k, ...vecMat3(k, reciprocal), ...(distances ? [distances[i]] : [])];
      for (const [n, energy] of bands.entries())
        yield [
          ...place,
          n,
          energy,
          ...(spin ? [spin.sx[i][n], spin.sy[i][n], spin.sz[i][n], spin.degenerate[i][n]] : []),
        ];
    }
  }
  await writeCsv(file, rows());
}

export interface FermiSurfaceFileOptions extends TaskOptions {
  /** Intervals along each reciprocal vector, or one number for all; 50 unless given. */
  mesh?: number | VectorLike;
  /** In eV; the system's own unless given. */
  fermiEnergy?: number;
  /** Counted from 0. By default those that cross the Fermi energy. */
  bands?: readonly number[];
}

/** Writes the bands on a grid over the reciprocal cell as a `.bxsf`, for XCrySDen or FermiSurfer. Returns the bands in it. */
export async function exportFermiSurface(
  file: string,
  system: System,
  options: FermiSurfaceFileOptions = {},
): Promise<number[]> {
  checkOptions('exportFermiSurface', options, [...TASK_OPTIONS, 'mesh', 'fermiEnergy', 'bands']);
  checkPath(file);
  const fermiEnergy = fermiEnergyOf('exportFermiSurface', modelOf('exportFermiSurface', system), options.fermiEnergy);
  checkList('bands', options.bands ?? []).forEach((band) => checkInteger('A band', band, 0, system.numWann - 1));
  const mesh = checkMesh(options.mesh ?? 50, system.periodic, MAX_LISTED_POINTS);
  const shape = vec3((axis) => mesh[axis] + 1);
  const corner = scale3([1, 1, 1], system.isKP ? 0.5 : 0);
  const kpoints = Array.from({ length: shape[0] * shape[1] * shape[2] }, (_, i) =>
    sub3(
      meshAddress(shape, i).map((step, axis) => step / mesh[axis]),
      corner,
    ),
  );
  const all = await system.bands(kpoints, { signal: options.signal, onProgress: options.onProgress });
  const crosses = (n: number): boolean =>
    all.some((at) => at[n] < fermiEnergy) && all.some((at) => at[n] > fermiEnergy);
  const bands = [...(options.bands ?? [...all[0].keys()].filter(crosses))];
  if (bands.length === 0)
    throw new ArgumentError(
      `exportFermiSurface: no band crosses ${fermiEnergy} eV on this mesh. Name the bands to write them anyway.`,
    );
  const energies = Float64Array.from(
    { length: bands.length * all.length },
    (_, i) => all[i % all.length][bands[Math.floor(i / all.length)]],
  );
  await writeBxsf(file, {
    fermiEnergy,
    origin: vecMat3(negated(corner), system.reciprocal),
    span: system.reciprocal,
    shape,
    bands,
    energies,
  });
  return bands;
}
