/** Constant-energy contours on a plane of reciprocal space, with the spin along them. */
import { type Vec3, vec3 } from '../../linalg/real3.js';
import { warn } from '../../support/host.js';
import { checkInteger, checkOptions } from '../../support/options.js';
import { type Task, withTask } from '../../support/task.js';
import type { System } from '../system.js';
import { type Crossing, levelLines } from './level-sets.js';
import { type PlaneWindow, planeWindow, pointInWindow, type WindowOptions } from './plane.js';
import {
  type BandSamples,
  checkLevel,
  crossingBands,
  isDegenerate,
  type Level,
  LEVEL_OPTIONS,
  type LevelOptions,
  sampleBands,
  spinBetween,
} from './samples.js';

export interface ContourOptions extends LevelOptions, WindowOptions {
  /** Along each side of the grid on which contours are sought; 73 unless given. A pocket within one cell is missed. */
  points?: number;
}

/** One line. Every list has an entry for each of its points; a closed line repeats its first point. */
export interface Contour {
  band: number;
  closed: boolean;
  /** From the middle of the window along its axes, in 1/Å. */
  x: number[];
  y: number[];
  /** Reduced. */
  kpoints: Vec3[];
  /** Cartesian ⟨σ⟩, if the system has spin. */
  spin?: Vec3[];
  /** Where another band has the same energy, so that `spin` is only the mean over the level. */
  degenerate: boolean[];
}

export interface EnergyContours {
  kind: 'energyContours';
  energy: number;
  window: PlaneWindow;
  contours: Contour[];
  /** The greatest |E(k) − energy| over all points, in eV; NaN in a preview, which interpolates on a grid. */
  residual: number;
}

export const CONTOUR_POINTS = 73;

/** In eV. */
const TOLERANCE = 1e-6;
const MOST_ITERATIONS = 40;

export interface PlaneSamples extends BandSamples {
  window: PlaneWindow;
  points: number;
  /** Each grid point's [x, y]. */
  places: [number, number][];
}

export async function samplePlane(
  system: System,
  window: PlaneWindow,
  wanted: { points: number; spin: boolean; degeneracy: number },
  task: Task,
): Promise<PlaneSamples> {
  const { points } = wanted;
  const at = (i: number): number => window.size * (i / (points - 1) - 0.5);
  // Rows along a reciprocal axis are summed much faster.
  const rowsAlongX = window.steps[0].filter(Boolean).length === 1;
  const places = Array.from({ length: points * points }, (_, n): [number, number] => {
    const [slow, fast] = [at(Math.floor(n / points)), at(n % points)];
    return rowsAlongX ? [fast, slow] : [slow, fast];
  });
  const kpoints = places.map(([x, y]) => pointInWindow(window, x, y));
  return { ...(await sampleBands(system, kpoints, wanted, task)), window, points, places };
}

interface Line {
  band: number;
  crossings: Crossing[];
}

function linesOf(samples: PlaneSamples, level: Level): Line[] {
  const shape = [samples.points, samples.points];
  return crossingBands(samples, level).flatMap((band) =>
    levelLines(samples.energies[band], shape, level.energy).map((crossings) => ({ band, crossings })),
  );
}

function placeOf({ places }: PlaneSamples, { from, to, t }: Crossing): [number, number] {
  return [0, 1].map((i) => places[from][i] + t * (places[to][i] - places[from][i])) as [number, number];
}

function shapeOf(samples: PlaneSamples, { band, crossings }: Line): Omit<Contour, 'spin' | 'degenerate'> {
  const places = crossings.map((crossing) => placeOf(samples, crossing));
  return {
    band,
    closed: crossings[0] === crossings[crossings.length - 1],
    x: places.map(([x]) => x),
    y: places.map(([, y]) => y),
    kpoints: places.map(([x, y]) => pointInWindow(samples.window, x, y)),
  };
}

/** Contours and spins interpolated on the grid, with no further diagonalisation. */
export function previewContours(samples: PlaneSamples, level: Level): EnergyContours {
  const contours = linesOf(samples, level).map((line): Contour => {
    const spins = samples.spins?.[line.band];
    return {
      ...shapeOf(samples, line),
      ...(spins && { spin: line.crossings.map((crossing) => spinBetween(spins, crossing)) }),
      degenerate: line.crossings.map(({ from, to }) =>
        [from, to].some((point) => isDegenerate(samples, line.band, point)),
      ),
    };
  });
  return { kind: 'energyContours', energy: level.energy, window: samples.window, contours, residual: NaN };
}

/** Moves each crossing along its edge onto the level, all at once, by Anderson and Björck's false position. */
async function solveCrossings(
  system: System,
  samples: PlaneSamples,
  lines: Line[],
  energy: number,
  task: Task,
): Promise<void> {
  let open = lines.flatMap(({ band, crossings }) =>
    [...new Set(crossings)].map((crossing) => {
      const [fa, fb] = [crossing.from, crossing.to].map((point) => samples.energies[band][point] - energy);
      return { band, crossing, a: 0, b: 1, fa, fb };
    }),
  );
  for (let iteration = 0; iteration < MOST_ITERATIONS && open.length > 0; iteration++) {
    const kpoints = open.map(({ crossing }) => pointInWindow(samples.window, ...placeOf(samples, crossing)));
    const energies = await system.bands(kpoints, task.inner);
    open = open.filter((root, i) => {
      const f = energies[i][root.band] - energy;
      if (Math.abs(f) < TOLERANCE) return false;
      if (f * root.fb <= 0) [root.a, root.fa] = [root.b, root.fb];
      else root.fa *= f / root.fb < 1 ? 1 - f / root.fb : 0.5;
      [root.b, root.fb] = [root.crossing.t, f];
      root.crossing.t = (root.a * root.fb - root.b * root.fa) / (root.fb - root.fa);
      return true;
    });
  }
}

/** Contours whose points are solved onto the level, with the spin of the eigenstate at each. */
export async function exactContours(
  system: System,
  samples: PlaneSamples,
  level: Level,
  task: Task,
): Promise<EnergyContours> {
  const { energy, degeneracy } = level;
  const lines = linesOf(samples, level);
  await solveCrossings(system, samples, lines, energy, task);
  const shapes = lines.map((line) => shapeOf(samples, line));
  const exact = await sampleBands(
    system,
    shapes.flatMap(({ kpoints }) => kpoints),
    { spin: true, degeneracy },
    task,
  );
  let [count, residual] = [0, 0];
  const contours = shapes.map((shape): Contour => {
    const points = shape.x.map(() => count++);
    for (const point of points) residual = Math.max(residual, Math.abs(exact.energies[shape.band][point] - energy));
    const spins = exact.spins?.[shape.band];
    return {
      ...shape,
      ...(spins && { spin: points.map((point) => vec3((axis) => spins[3 * point + axis])) }),
      degenerate: points.map((point) => isDegenerate(exact, shape.band, point)),
    };
  });
  if (residual > 2 * TOLERANCE) {
    warn(`Some contour points are ${residual.toExponential(1)} eV off the energy ${energy} eV: a band jumps there`);
  }
  return { kind: 'energyContours', energy, window: samples.window, contours, residual };
}

/**
 * The lines E_n(k) = energy in a square window on any plane. They are found on a grid; then each point is solved onto
 * the energy to 1e-6 eV, and its spin is that of the eigenstate there, with no interpolation.
 */
export async function energyContours(system: System, options: ContourOptions = {}): Promise<EnergyContours> {
  checkOptions('energyContours', options, [...LEVEL_OPTIONS, 'centre', 'normal', 'offset', 'size', 'points']);
  const level = checkLevel('energyContours', system, options);
  const window = planeWindow('energyContours', system, options);
  const points = checkInteger('points', options.points ?? CONTOUR_POINTS, 2, 2001);
  return withTask('Contours', options, async (task) => {
    const samples = await samplePlane(system, window, { points, spin: false, degeneracy: level.degeneracy }, task);
    return exactContours(system, samples, level, task);
  });
}
