/** Finite pieces of a two-dimensional `System`, closed to a torus. */
import { Matrix } from '../../linalg/matrix.js';
import { add3, cross3, dot3, norm3, scale3, sub3, vecMat3, type Vec3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkFinite, checkInteger, checkOptions, describe } from '../../support/options.js';
import { Random } from '../../support/random.js';
import { System } from '../../systems/system.js';
import type { SampleSize, BottSites } from './periods.js';

/** All that a Bott index needs to know. `finiteSample` makes one; any object of this shape will do. */
export interface BottSample {
  lattice: BottSites;
  ham: Matrix;
  /** The orbitals of a site, which are adjacent in `ham`. Default 1. */
  orb?: number;
  /** Default: inferred from the sites. */
  size?: SampleSize;
  /** The spin operator of the spin Bott index. */
  spin?: Matrix;
}

export interface FiniteSampleOptions {
  /** The cells along the first two lattice vectors. */
  cells: readonly number[];
  /** Each site's levels move by a random amount between ±disorder/2, in eV. */
  disorder?: number;
  /** 'site', the default, moves all orbitals of a site together, which keeps time reversal. */
  disorderOn?: 'site' | 'orbital';
  /** The share of the sites to remove at random, or their numbers. Sites go cell by cell, the second index fastest. */
  vacancies?: number | readonly number[];
  /** Default 1. */
  seed?: number;
}

/** Orbitals closer than this share of the shorter lattice vector are on one site. */
const SAME_SITE = 0.08;
/** A hopping along the third vector above this, in eV, means that the system is not a layer. */
const INTERLAYER = 1e-3;

/** x and y: the Cartesian ones for a layer in that plane, and otherwise along and across the first vector. */
function planeOf([a, b]: readonly Vec3[]): (r: Vec3) => [number, number] {
  const normal = cross3(a, b);
  if (Math.abs(normal[2]) > (1 - 1e-9) * norm3(normal)) return (r) => [r[0], r[1]];
  const [x, y] = [a, cross3(normal, a)].map((axis) => scale3(axis, 1 / norm3(axis)));
  return (r) => [dot3(r, x), dot3(r, y)];
}

/** The site of each orbital of a cell, numbered from 0. */
function sitesOf({ centres, lattice }: System): number[] {
  const reach = SAME_SITE * Math.min(norm3(lattice[0]), norm3(lattice[1]));
  const firsts = centres.map((centre) => centres.findIndex((other) => norm3(sub3(centre, other)) < reach));
  const distinct = [...new Set(firsts)];
  return firsts.map((first) => distinct.indexOf(first));
}

function vacantSites(vacancies: number | readonly number[], count: number, random: Random): Set<number> {
  if (Array.isArray(vacancies))
    return new Set(vacancies.map((site) => checkInteger('A vacant site', site, 0, count - 1)));
  const share = checkFinite('vacancies', vacancies);
  if (share < 0 || share >= 1)
    throw new ArgumentError(`vacancies must be a share from 0 to below 1, or a list of sites, found ${share}`);
  const vacant = new Set<number>();
  while (vacant.size < Math.round(share * count)) vacant.add(random.integer(count));
  return vacant;
}

/** One component of a named matrix on the torus. `rowOf` gives each orbital of each cell its row, or −1. */
function onTorus(
  blocks: { r: Vec3; components: Matrix[] }[],
  component: number,
  [nx, ny]: number[],
  rowOf: number[],
  size: number,
): Matrix {
  const result = Matrix.zeros(size);
  const wrap = (value: number, period: number): number => ((value % period) + period) % period;
  for (const { r, components } of blocks) {
    const { rows: n, data } = components[component];
    for (let cell = 0; cell < nx * ny; cell++) {
      const other = wrap(Math.floor(cell / ny) + r[0], nx) * ny + wrap(cell + r[1], ny);
      for (let element = 0; element < n * n; element++) {
        const row = rowOf[cell * n + Math.floor(element / n)];
        const column = rowOf[other * n + (element % n)];
        if (row < 0 || column < 0) continue;
        result.data[2 * (row * size + column)] += data[2 * element];
        result.data[2 * (row * size + column) + 1] += data[2 * element + 1];
      }
    }
  }
  return result;
}

const MAX_STATES = 8000;

/** A periodic sample of a layer spanned by the first two lattice vectors. A system with spin also gives σ_z. */
export function finiteSample(system: System, options: FiniteSampleOptions): BottSample {
  checkOptions('finiteSample', options, ['cells', 'disorder', 'disorderOn', 'vacancies', 'seed']);
  if (!(system instanceof System) || system.isKP || !system.periodic[0] || !system.periodic[1]) {
    throw new ArgumentError(
      'finiteSample needs a tight-binding System that is periodic along its first two lattice vectors',
    );
  }
  if (options.cells?.length !== 2)
    throw new ArgumentError(`cells must be two counts, found ${describe(options.cells)}`);
  const cells = Array.from(options.cells, (count) => checkInteger('A count of cells', count, 1));
  const { numWann: n, lattice, centres } = system;
  const total = cells[0] * cells[1] * n;
  if (total > MAX_STATES)
    throw new ArgumentError(`The sample would have ${total} states, and the limit is ${MAX_STATES}`);
  const disorder = checkFinite('disorder', options.disorder ?? 0);
  const onOrbitals = checkChoice('disorderOn', options.disorderOn ?? 'site', ['site', 'orbital']) === 'orbital';
  const hoppings = system.getRMat('H');
  const across = hoppings.reduce(
    (most, { r, components }) => (r[2] === 0 ? most : Math.max(most, components[0].maxAbs())),
    0,
  );
  if (across > INTERLAYER) {
    warn(
      `The system hops by up to ${across.toPrecision(2)} eV along its third lattice vector. The sample is its plane k₃ = 0.`,
    );
  }

  const inCell = sitesOf(system);
  const perCell = Math.max(...inCell) + 1;
  const siteOf = (state: number): number => Math.floor(state / n) * perCell + inCell[state % n];
  const seed = options.seed ?? 1;
  const vacant = vacantSites(options.vacancies ?? 0, cells[0] * cells[1] * perCell, new Random(seed, 1));
  const kept: number[] = [];
  const rowOf = Array.from({ length: total }, (_, state) => (vacant.has(siteOf(state)) ? -1 : kept.push(state) - 1));
  const ham = onTorus(hoppings, 0, cells, rowOf, kept.length);
  const random = new Random(seed);
  const shifts = rowOf.map(() => disorder * random.uniform(-0.5, 0.5));
  kept.forEach((state, row) => (ham.data[2 * row * (kept.length + 1)] += shifts[onOrbitals ? state : siteOf(state)]));

  const inPlane = planeOf(lattice);
  const positionOf = (state: number): Vec3 => {
    const cell = Math.floor(state / n);
    return add3(centres[state % n], vecMat3([Math.floor(cell / cells[1]), cell % cells[1], 0], lattice));
  };
  return {
    lattice: kept.map((state) => inPlane(positionOf(state))),
    ham,
    size: cells.map((count, axis) => inPlane(scale3(lattice[axis], count))),
    ...(system.hasSpin && { spin: onTorus(system.getRMat('S'), 2, cells, rowOf, kept.length) }),
  };
}
