/** The two periods of a sample on a torus, and each state's position along them. */
import type { Matrix } from '../../linalg/matrix.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkFinite, checkInteger, checkPositive, describe } from '../../support/options.js';

/** [x, y] of each site. */
export type BottSites = readonly ArrayLike<number>[];

/** The periods along x and y, or the two period vectors of an oblique sample. */
export type SampleSize = readonly number[] | readonly (readonly number[])[];

type Point = [number, number];

/** Each state's position in units of the two periods, which are taken in right-handed order. */
export type Fractions = [Float64Array, Float64Array];

const cross = (a: Point, b: Point): number => a[0] * b[1] - a[1] * b[0];
const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1]];

function coordinates(points: readonly Point[], [a, b]: readonly Point[]): number[][] {
  return [points.map((p) => cross(p, b) / cross(a, b)), points.map((p) => cross(a, p) / cross(a, b))];
}

function extent(values: readonly number[]): number {
  return (
    values.reduce((most, value) => Math.max(most, value)) - values.reduce((least, value) => Math.min(least, value))
  );
}

/** The extent and the one spacing that closes the ring: the next in their pattern, or else their mean. */
function periodOf(values: readonly number[]): { period: number; regular: boolean } {
  const tolerance = 1e-4 * extent(values);
  const sorted = values.toSorted((a, b) => a - b);
  const gaps = sorted
    .slice(1)
    .map((value, i) => value - sorted[i])
    .filter((gap) => gap > tolerance);
  for (let length = 1; 2 * length <= gaps.length + 1; length++) {
    const repeats = gaps.every((gap, i) => Math.abs(gap - gaps[i % length]) <= tolerance);
    if (repeats && (gaps.length + 1) % length === 0)
      return { period: extent(values) + gaps[length - 1], regular: true };
  }
  return { period: extent(values) * (1 + 1 / gaps.length), regular: false };
}

/**
 * The period along one direction. Each row of sites gives its own, which a ragged edge does not disturb; where too few
 * rows agree, all sites are taken together.
 */
function periodAlong(along: readonly number[], across: readonly number[]): { period: number; regular: boolean } {
  const order = [...along.keys()].sort((i, j) => across[i] - across[j]);
  const tolerance = 1e-4 * extent(across);
  const rows: number[][] = [];
  order.forEach((site, i) => {
    if (i === 0 || across[site] - across[order[i - 1]] > tolerance) rows.push([]);
    rows[rows.length - 1].push(along[site]);
  });
  const periods = rows.map(periodOf).flatMap(({ period, regular }) => (regular ? [period] : []));
  const votes = periods.map((period) => periods.filter((other) => Math.abs(other - period) < 1e-4 * period).length);
  const most = Math.max(0, ...votes);
  return 2 * most > rows.length ? { period: periods[votes.indexOf(most)], regular: true } : periodOf(along);
}

/** The directions of the longest edges of the convex hull. */
function outlineDirections(points: readonly Point[]): Point[] {
  const sorted = points.toSorted((p, q) => p[0] - q[0] || p[1] - q[1]);
  const edges = [sorted, sorted.toReversed()].flatMap((list) => {
    const chain: Point[] = [];
    for (const point of list) {
      while (chain.length > 1) {
        const [along, ahead] = [
          minus(chain[chain.length - 1], chain[chain.length - 2]),
          minus(point, chain[chain.length - 2]),
        ];
        if (cross(along, ahead) > 1e-6 * Math.hypot(...along) * Math.hypot(...ahead)) break;
        chain.pop();
      }
      chain.push(point);
    }
    return chain.slice(1).map((point, i) => minus(point, chain[i]));
  });
  return edges.sort((a, b) => Math.hypot(...b) - Math.hypot(...a)).slice(0, 6);
}

/** A parallelogram must be this much smaller than the rectangle around the sites, for the sample to count as oblique. */
const OBLIQUE_GAIN = 0.9;

function inferPeriods(points: readonly Point[]): Point[] {
  const axes: Point[] = [
    [1, 0],
    [0, 1],
  ];
  const area = (frame: Point[]): number =>
    coordinates(points, frame).reduce(
      (product, values) => product * extent(values),
      Math.abs(cross(frame[0], frame[1])),
    );
  const directions = outlineDirections(points);
  const frames = directions.flatMap((a, i) =>
    directions
      .slice(0, i)
      .filter((b) => Math.abs(cross(a, b)) > 0.1 * Math.hypot(...a) * Math.hypot(...b))
      .map((b) => [a, b]),
  );
  if (frames.length === 0)
    throw new ArgumentError('The sites lie on one line, so they are not a sample in two dimensions');
  const tightest = frames.reduce((best, frame) => (area(frame) < area(best) ? frame : best));
  const frame = area(tightest) < OBLIQUE_GAIN * area(axes) ? tightest : axes;
  const [first, second] = coordinates(points, frame);
  const found = [periodAlong(first, second), periodAlong(second, first)];
  const periods = frame.map(([x, y], axis): Point => [x * found[axis].period, y * found[axis].period]);
  if (!found.every(({ regular }) => regular)) {
    const shown = periods
      .map((period) => `(${period.map((value) => Number(value.toPrecision(5))).join(', ')})`)
      .join(' and ');
    warn(`The sites form no regular pattern, so the periods are only estimated, as ${shown}. Give them as size.`);
  }
  return periods;
}

function pointOf(name: string, value: ArrayLike<number>): Point {
  if (value?.length !== 2) throw new ArgumentError(`${name} must be [x, y], found ${describe(value)}`);
  return [checkFinite(name, value[0]), checkFinite(name, value[1])];
}

function givenPeriods(size: SampleSize): Point[] {
  if (size?.length !== 2)
    throw new ArgumentError(`size must be two periods or two period vectors, found ${describe(size)}`);
  const periods = Array.from<number | readonly number[], Point>(size, (period, axis) => {
    if (typeof period === 'object') return pointOf('A period vector', period);
    return axis === 0 ? [checkPositive('A period', period), 0] : [0, checkPositive('A period', period)];
  });
  if (Math.abs(cross(periods[0], periods[1])) > 1e-9 * Math.hypot(...periods[0]) * Math.hypot(...periods[1]))
    return periods;
  throw new ArgumentError('The two period vectors are parallel');
}

/** Whether the sites leave one wide strip of the torus empty, as when a period is too long or in other units. */
function leaveStrip(along: Float64Array): boolean {
  const sorted = along.map((s) => s - Math.floor(s)).sort();
  const gaps = sorted.map((s, i) => (sorted[i + 1] ?? sorted[0] + 1) - s).sort();
  const [next, widest] = [gaps[gaps.length - 2] ?? 0, gaps[gaps.length - 1]];
  return widest > Math.max(0.25, 2.5 * next);
}

/** The positions of `states` states, of which each site holds `orb` in a row. */
export function fractionsOf(lattice: BottSites, states: number, orb = 1, size?: SampleSize): Fractions {
  if (!Array.isArray(lattice))
    throw new ArgumentError(`The lattice must be a list of [x, y], found ${describe(lattice)}`);
  if (lattice.length * checkInteger('orb', orb, 1) !== states || states === 0) {
    throw new ArgumentError(
      `${lattice.length} sites with orb = ${orb} hold ${lattice.length * orb} states, but the matrix has ${states} rows`,
    );
  }
  const points = lattice.map((site, i) => pointOf(`Site ${i}`, site));
  const periods = size === undefined ? inferPeriods(points) : givenPeriods(size);
  if (cross(periods[0], periods[1]) < 0) periods.reverse();
  const [first, second] = coordinates(points, periods).map((values) =>
    new Float64Array(states).map((_, state) => values[Math.floor(state / orb)]),
  );
  if (size !== undefined && [first, second].some(leaveStrip)) {
    warn(
      'The sites do not fit the periods: they leave a wide strip of the torus empty, so the index may be wrong. size is the whole sample, in the units of the sites.',
    );
  }
  return [first, second];
}

/** Warns if hoppings that are short on the true torus would be long on this one. */
export function checkPeriodsFit(ham: Matrix, [first, second]: Fractions): void {
  let [far, all] = [0, 0];
  for (let i = 0; i < ham.rows; i++) {
    for (let j = 0, at = 2 * i * ham.cols; j < i; j++, at += 2) {
      const weight = ham.data[at] ** 2 + ham.data[at + 1] ** 2;
      if (weight === 0) continue;
      const [u, v] = [first[i] - first[j], second[i] - second[j]];
      const wraps = Math.max(Math.abs(u), Math.abs(v)) > 0.5;
      if (wraps) all += weight;
      if (wraps && Math.max(Math.abs(u - Math.round(u)), Math.abs(v - Math.round(v))) > 0.3) far += weight;
    }
  }
  if (ham.rows >= 64 && far > 0.3 * all)
    warn('The hoppings across the edges do not fit the periods of the sample, so the index may be wrong. Check size.');
}
