/** The density of states by linear tetrahedra: Blöchl, Jepsen and Andersen, PRB 49, 16223, appendices A and C. */
import { norm3, reciprocal3, type Vec3, vec3, vecMat3 } from '../linalg/real3.js';
import { defineJob, type Job, sumJob } from '../parallel/job.js';
import { sharedFloat64 } from '../parallel/threads.js';
import { ArgumentError } from '../support/errors.js';
import { checkSize, MAX_NUMBERS } from '../support/limits.js';
import { checkFinite, checkInteger, checkOptions } from '../support/options.js';
import { TASK_OPTIONS, type TaskOptions, withTask } from '../support/task.js';
import { checkGroups } from '../systems/band-values.js';
import { expectationJob } from '../systems/expectation.js';
import { channelsOf, overPoints } from '../systems/k-loop.js';
import { meshAddress, meshIndex } from '../systems/k-plane.js';
import type { Model } from '../systems/model.js';
import { modelOf, type System } from '../systems/system.js';
import { countUpTo } from './berry/jobs.js';
import { regularPoints, ZONE_OPTIONS, zoneOf, type ZoneOptions } from './berry/zone.js';

export interface TetrahedronDosOptions extends ZoneOptions, TaskOptions {
  /** Ascending, in eV. By default 501 points over all bands. */
  energies?: ArrayLike<number>;
  /** Named groups of orbitals to project on, as in `{ d: [0, 1, 2, 3, 4] }`. */
  orbitals?: Record<string, readonly number[]>;
}

/** Each band counts once, so double it for a system without spin. It draws itself in a notebook. */
export interface TetrahedronDos {
  kind: 'tetrahedronDos';
  energies: number[];
  /** States per eV and cell. */
  dos: number[];
  /** States per cell below each energy. A flat band shows here alone. */
  integrated: number[];
  projected: Record<string, number[]>;
  fermiEnergy?: number;
}

interface Request {
  /** Boxes, and corner points, along each axis. */
  mesh: Vec3;
  extent: Vec3;
  star?: Int32Array;
  /** The corner of a box, in bits, at which its shortest diagonal starts. */
  diagonal: number;
  size: number;
  /** [point][energy, then each group's weight][band] */
  values: Float64Array;
  groups: number;
  energies: Float64Array;
}

/** The two inner corners of each of the six tetrahedra around the diagonal from 0 to 7. */
// prettier-ignore
const INNER_CORNERS = [[1, 3], [1, 5], [2, 3], [2, 6], [4, 5], [4, 6]];

/** Writes the filled part of a tetrahedron at the energy x, with e1 < x ≤ e4, and its slope. */
function filling(e1: number, e2: number, e3: number, e4: number, x: number, out: Float64Array): void {
  if (x <= e2) {
    out[1] = (3 * (x - e1) ** 2) / ((e2 - e1) * (e3 - e1) * (e4 - e1));
    out[0] = (out[1] * (x - e1)) / 3;
  } else if (x > e3) {
    out[1] = (3 * (e4 - x) ** 2) / ((e4 - e1) * (e4 - e2) * (e4 - e3));
    out[0] = 1 - (out[1] * (e4 - x)) / 3;
  } else {
    const d = x - e2;
    const scale = 1 / ((e3 - e1) * (e4 - e1));
    const cubic = (e3 - e1 + e4 - e2) / ((e3 - e2) * (e4 - e2));
    out[0] = scale * ((e2 - e1) ** 2 + 3 * (e2 - e1) * d + 3 * d * d - cubic * d ** 3);
    out[1] = 3 * scale * (e2 - e1 + 2 * d - cubic * d * d);
  }
}

/** Narrower than this, in eV, a tetrahedron is flat to rounding. */
const FLAT = 1e-10;

/** Gives [DOS, partly filled, newly full, then each group's DOS][energy] for a range of boxes. */
export const tetrahedronJob: Job<Request, [number, number], Float64Array> = defineJob(
  import.meta.url,
  'tetrahedronJob',
  (request: Request, [start, end]: [number, number]) => {
    const { mesh, extent, star, diagonal, size, values, groups, energies } = request;
    const count = energies.length;
    const sums = new Float64Array((3 + groups) * count);
    const [e, part, weights] = [4, 2, groups].map((length) => new Float64Array(length));
    for (let box = start; box < end; box++) {
      const [i, j, k] = meshAddress(mesh, box);
      const corners = Array.from({ length: 8 }, (_, corner) => {
        const bits = corner ^ diagonal;
        const point = meshIndex(extent, i + (bits & 1), j + ((bits >> 1) & 1), k + (bits >> 2));
        return (star?.[point] ?? point) * (1 + groups) * size;
      });
      for (const inner of INNER_CORNERS) {
        const at = [corners[0], corners[inner[0]], corners[inner[1]], corners[7]];
        for (let band = 0; band < size; band++) {
          for (let c = 0; c < 4; c++) {
            let place = c;
            for (; place > 0 && e[place - 1] > values[at[c] + band]; place--) e[place] = e[place - 1];
            e[place] = values[at[c] + band];
          }
          for (let g = 0, o = size + band; g < groups; g++, o += size) {
            weights[g] = (values[at[0] + o] + values[at[1] + o] + values[at[2] + o] + values[at[3] + o]) / 4;
          }
          let index = countUpTo(energies, e[0]);
          for (; index < count && energies[index] <= e[3] && e[3] - e[0] > FLAT; index++) {
            filling(e[0], e[1], e[2], e[3], energies[index], part);
            sums[index] += part[1];
            sums[count + index] += part[0];
            for (let g = 0; g < groups; g++) sums[(3 + g) * count + index] += weights[g] * part[1];
          }
          if (index < count) sums[2 * count + index]++;
        }
      }
    }
    return sums;
  },
);

function shortestDiagonal(model: Model, mesh: Vec3): number {
  const lengths = [0, 1, 2, 3].map((bits) =>
    norm3(
      vecMat3(
        vec3((axis) => ((bits >> axis) & 1 ? -1 : 1) / mesh[axis]),
        reciprocal3(model.lattice),
      ),
    ),
  );
  return lengths.findIndex((length) => length < Math.min(...lengths) + 1e-9);
}

function energyGrid(
  given: ArrayLike<number> | undefined,
  { values, size, groups }: Pick<Request, 'values' | 'size' | 'groups'>,
): Float64Array {
  if (given !== undefined) {
    const energies = Float64Array.from(given, (energy) => checkFinite('An energy', energy));
    checkInteger('The number of energies', energies.length, 1);
    if (energies.some((energy, i) => energy < energies[i - 1]))
      throw new ArgumentError('tetrahedronDos: the energies must ascend');
    return energies;
  }
  let [low, high] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at += (1 + groups) * size)
    [low, high] = [Math.min(low, values[at]), Math.max(high, values[at + size - 1])];
  const margin = 0.05 * (high - low) || 1;
  return Float64Array.from({ length: 501 }, (_, i) => low - margin + ((high - low + 2 * margin) * i) / 500);
}

const BOXES_PER_INPUT = 2000;

/** The density of states with no broadening, from bands that are linear between the points of the mesh. */
export async function tetrahedronDos(system: System, options: TetrahedronDosOptions): Promise<TetrahedronDos> {
  checkOptions('tetrahedronDos', options, [...TASK_OPTIONS, ...ZONE_OPTIONS, 'energies', 'orbitals'], ['useSymmetry']);
  const model = modelOf('tetrahedronDos', system);
  const groups = checkGroups(model, Object.values(options.orbitals ?? {}));
  if (model.continuum && options.shift)
    throw new ArgumentError("tetrahedronDos: a k·p model's mesh ends on the faces of its cell, so it takes no shift");
  // A group of orbitals need not share the crystal's symmetry, and a k·p model's cell does not wrap around.
  const zone = zoneOf(model, groups.length > 0 || model.continuum ? { ...options, useSymmetry: false } : options);
  const { mesh, star } = zone;
  const extent = vec3((axis) => mesh[axis] + Number(Boolean(model.continuum) && model.periodic[axis]));
  const points = model.continuum
    ? regularPoints(
        mesh,
        vec3((axis) => (model.periodic[axis] ? -mesh[axis] / 2 : 0)),
        extent,
      )
    : zone.points;
  const [size, boxes] = [model.centres.length, mesh[0] * mesh[1] * mesh[2]];
  const values = sharedFloat64(
    checkSize('The bands on this mesh', [points.count, 1 + groups.length, size], MAX_NUMBERS, 'numbers'),
  );
  const channels = { ...channelsOf(model, { vectors: groups.length > 0 }), groups };
  await withTask('Bands', options, (task) =>
    overPoints(model, expectationJob, channels, points, task, (part, start) =>
      values.set(part, start * (1 + groups.length) * size),
    ),
  );
  const bands = { values, size, groups: groups.length };
  const energies = energyGrid(options.energies, bands);
  const request = { ...bands, mesh, extent, star, diagonal: shortestDiagonal(model, mesh), energies };
  const ranges = Array.from({ length: Math.ceil(boxes / BOXES_PER_INPUT) }, (_, i): [number, number] => [
    i * BOXES_PER_INPUT,
    Math.min(boxes, (i + 1) * BOXES_PER_INPUT),
  ]);
  const sums = await withTask('Tetrahedra', options, (task) =>
    sumJob(tetrahedronJob, request, ranges, { task, inline: boxes * size < 3e4 }),
  );
  const row = (index: number): number[] =>
    Array.from(energies, (_, i) => sums[index * energies.length + i] / (6 * boxes));
  let full = 0;
  return {
    kind: 'tetrahedronDos',
    energies: [...energies],
    dos: row(0),
    integrated: row(1).map((partly, i) => partly + (full += sums[2 * energies.length + i]) / (6 * boxes)),
    projected: Object.fromEntries(Object.keys(options.orbitals ?? {}).map((name, g) => [name, row(3 + g)])),
    fermiEnergy: model.fermiEnergy,
  };
}
