/** Chern numbers from the Berry phases of small plaquettes: Fukui, Hatsugai and Suzuki, JPSJ 74, 1674 (2005). */
import { cAbs, cMul, type Complex } from '../../linalg/complex.js';
import { det } from '../../linalg/lu.js';
import { Matrix, product } from '../../linalg/matrix.js';
import { det3, type Vec3, vec3 } from '../../linalg/real3.js';
import { defineJob, type Job, runJob } from '../../parallel/job.js';
import { range } from '../../support/counting.js';
import { ArgumentError, NumericalError } from '../../support/errors.js';
import { checkSize, MAX_LISTED_POINTS } from '../../support/limits.js';
import { checkFinite, checkInteger, checkOptions } from '../../support/options.js';
import { TASK_OPTIONS, type TaskOptions, withTask } from '../../support/task.js';
import { checkList } from '../../systems/checks.js';
import { type Channels, channelsOf, forEachFrame } from '../../systems/k-loop.js';
import { fermiEnergyOf, requireLattice } from '../../systems/model.js';
import { modelOf, type System } from '../../systems/system.js';

export interface ChernOptions extends TaskOptions {
  /** Takes the bands below this energy, which must lie in a gap. The system's own unless this or `bands` is given. */
  fermiEnergy?: number;
  /** Takes these bands, counted from 0, which must not touch the others. */
  bands?: readonly number[];
  /** The plane is spanned by the reciprocal vectors other than this one. By default the open direction, or 2. */
  normal?: number;
  /** The plane's reduced coordinate along `normal`; 0 unless given. */
  offset?: number;
  /** Plaquettes along each side to start from; 24 unless given. They are divided further where the states turn fast. */
  mesh?: number;
}

interface Request extends Channels {
  bands: readonly number[];
  fermiEnergy?: number;
  normal: number;
  offset: number;
  mesh: number;
}

/** A plaquette is divided while its Berry phase is above the first, or the overlap along an edge below the second. */
const [LARGEST_PHASE, SMALLEST_OVERLAP] = [0.2, 0.9];
const DEEPEST = 26;
/** In eV. */
const SMALLEST_GAP = 1e-7;

/** The chosen states at points (s, t) of the plane. */
function statesAt(request: Request, points: [number, number][]): Matrix[] {
  const { bands, fermiEnergy, normal, offset, table } = request;
  const kpoints = points.map(([s, t]): Vec3 => vec3((axis) => [offset, s, t][(axis - normal + 3) % 3]));
  const orbitals = range(table.size);
  const states: Matrix[] = [];
  forEachFrame(request, { kpoints: Float64Array.from(kpoints.flat()) }, ({ energies, vectors }, point) => {
    const refuse = (reason: string): never => {
      throw new NumericalError(
        `There is no Chern number: ${reason} k = [${kpoints[point].map((x) => x.toFixed(5)).join(', ')}]`,
      );
    };
    if (fermiEnergy !== undefined && energies.filter((energy) => energy < fermiEnergy).length !== bands.length) {
      refuse(`a band crosses the Fermi energy ${fermiEnergy} eV, between the plane's origin and`);
    }
    for (let n = 1; n < table.size; n++) {
      if (energies[n] - energies[n - 1] < SMALLEST_GAP && bands.includes(n) !== bands.includes(n - 1))
        refuse(`the bands ${n - 1} and ${n} touch at`);
    }
    states.push(new Matrix(table.size, table.size, vectors).select(orbitals, bands));
  });
  return states;
}

/** The Berry flux through the square at (s, t), whose corners' states are given anticlockwise. */
function fluxThrough(request: Request, s: number, t: number, side: number, corners: Matrix[], depth: number): number {
  const links: Complex[] = corners.map((state, i) => det(product(state, 'H', corners[(i + 1) % 4], 'N')));
  const loop = links.reduce(cMul);
  const phase = -Math.atan2(loop.im, loop.re);
  if (Math.abs(phase) < LARGEST_PHASE && links.every((link) => cAbs(link) > SMALLEST_OVERLAP)) return phase;
  if (depth === DEEPEST)
    throw new NumericalError(
      `There is no Chern number: the gap closes at (${s.toFixed(5)}, ${t.toFixed(5)}) of the plane`,
    );
  const h = side / 2;
  // prettier-ignore
  const [bottom, right, top, left, centre] = statesAt(request, [[s + h, t], [s + side, t + h], [s + h, t + side], [s, t + h], [s + h, t + h]]);
  return (
    fluxThrough(request, s, t, h, [corners[0], bottom, centre, left], depth + 1) +
    fluxThrough(request, s + h, t, h, [bottom, corners[1], right, centre], depth + 1) +
    fluxThrough(request, s + h, t + h, h, [centre, right, corners[2], top], depth + 1) +
    fluxThrough(request, s, t + h, h, [left, centre, top, corners[3]], depth + 1)
  );
}

/** The flux through one row of plaquettes. */
export const fluxJob: Job<Request, number, number> = defineJob(
  import.meta.url,
  'fluxJob',
  (request: Request, row: number) => {
    const { mesh } = request;
    const [near, far] = [row, row + 1].map((i) =>
      statesAt(
        request,
        Array.from({ length: mesh + 1 }, (_, j) => [i / mesh, j / mesh]),
      ),
    );
    let flux = 0;
    for (let j = 0; j < mesh; j++)
      flux += fluxThrough(request, row / mesh, j / mesh, 1 / mesh, [near[j], far[j], far[j + 1], near[j + 1]], 0);
    return flux;
  },
);

/**
 * C = (1/2π) ∫ Ω·dS of a set of bands over a plane of the zone, whose normal points along the lattice vector `normal`.
 * A layer's Hall conductance is σ_xy = −C e²/h. Where the gap closes there is none, and the error says where.
 */
export async function chernNumber(system: System, options: ChernOptions = {}): Promise<number> {
  checkOptions('chernNumber', options, [...TASK_OPTIONS, 'fermiEnergy', 'bands', 'normal', 'offset', 'mesh']);
  const model = modelOf('chernNumber', system);
  requireLattice(model, 'chernNumber');
  const normal = checkInteger(
    'normal',
    options.normal ?? (model.periodic.includes(false) ? model.periodic.indexOf(false) : 2),
    0,
    2,
  );
  if (model.periodic.some((periodic, axis) => !periodic && axis !== normal))
    throw new ArgumentError('chernNumber needs a plane of two periodic directions');
  if (options.bands && options.fermiEnergy !== undefined)
    throw new ArgumentError('chernNumber: give fermiEnergy or bands, not both');
  const offset = checkFinite('offset', options.offset ?? 0);
  const mesh = checkInteger('mesh', options.mesh ?? 24, 4);
  checkSize('The mesh', [mesh, mesh], MAX_LISTED_POINTS);
  const fermiEnergy = options.bands ? undefined : fermiEnergyOf('chernNumber', model, options.fermiEnergy);
  const origin = system.eigenstates(vec3((axis) => (axis === normal ? offset : 0))).values;
  const below = [...origin.keys()].filter((n) => origin[n] < Number(fermiEnergy));
  const bands = [...new Set(checkList('bands', options.bands ?? below))];
  bands.forEach((band) => checkInteger('A band', band, 0, origin.length - 1));
  const request: Request = { ...channelsOf(model, { vectors: true }), bands, fermiEnergy, normal, offset, mesh };
  const rows = range(mesh);
  const inline = mesh ** 2 * origin.length ** 3 < 1e6;
  const fluxes = await withTask('Chern number', options, (task) => runJob(fluxJob, request, rows, { task, inline }));
  const total = (Math.sign(det3(model.lattice)) * fluxes.reduce((sum, flux) => sum + flux)) / (2 * Math.PI);
  if (Math.abs(total - Math.round(total)) > 0.2) {
    throw new NumericalError(
      `The Berry flux, ${total.toFixed(3)}, is not near a whole number. Start from a finer mesh than ${mesh}.`,
    );
  }
  return Math.round(total) + 0;
}
