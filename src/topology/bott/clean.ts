/**
 * A sample whose Hamiltonian repeats along its periods falls apart into one small problem per k. U moves a state one
 * step along the first direction of the k-mesh and V along the second, so U V U⁻¹ V⁻¹ has a block for each plaquette.
 * The index is the very same as from the whole matrices.
 */
import { cis, type Complex } from '../../linalg/complex.js';
import { eigvals } from '../../linalg/eig.js';
import { eigh } from '../../linalg/eigh.js';
import { Matrix, product } from '../../linalg/matrix.js';
import { range } from '../../support/counting.js';
import { NumericalError } from '../../support/errors.js';
import type { Fractions } from './periods.js';
import { countBelow } from './states.js';
import { SINGULAR, turns, type Winding } from './winding.js';

export interface CleanSample {
  /** All energies, ascending. */
  spectrum: Float64Array;
  winding(fermiEnergy: number, dagger: boolean): Winding;
}

/** Positions are compared on a grid of this many steps to a period: a prime, so that none lies on a boundary. */
const STEPS = 999_983;
const FEWEST_CELLS = 4;

function isInvariant({ rows: n, data }: Matrix, image: readonly number[], tolerance: number): boolean {
  const differs = (p: number, q: number): boolean =>
    Math.abs(data[p] - data[q]) + Math.abs(data[p + 1] - data[q + 1]) > tolerance;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) if (differs(2 * (i * n + j), 2 * (image[i] * n + image[j]))) return false;
  }
  return true;
}

/** For each period, the most repeats along it that leave H as it is, and where one repeat takes each state. */
function translations(ham: Matrix, fractions: Fractions): { repeats: number; image: number[] }[] {
  const states = range(ham.rows);
  const tolerance = 1e-13 * ham.block(0, 0, 1, ham.cols).maxAbs();
  const step = (s: number): number => Math.round((s - Math.floor(s)) * STEPS + 0.123) % STEPS;
  const keyOf = (i: number, du = 0, dv = 0): number => step(fractions[0][i] + du) * STEPS + step(fractions[1][i] + dv);
  const atPosition = new Map<number, number[]>();
  const rank = states.map(
    (i) => (atPosition.get(keyOf(i)) ?? (atPosition.set(keyOf(i), []).get(keyOf(i)) as number[])).push(i) - 1,
  );
  return [0, 1].map((axis) => {
    for (let repeats = ham.rows; repeats > 1; repeats--) {
      const moved = (i: number): number =>
        atPosition.get(keyOf(i, (1 - axis) / repeats, axis / repeats))?.[rank[i]] ?? -1;
      if (ham.rows % repeats !== 0 || moved(0) < 0) continue;
      const image = states.map(moved);
      if (!image.includes(-1) && isInvariant(ham, image, tolerance)) return { repeats, image };
    }
    return { repeats: 1, image: states };
  });
}

/** The sample in k-space, or nothing if it has too few repeats. */
export function cleanSample(ham: Matrix, fractions: Fractions): CleanSample | undefined {
  const [first, second] = translations(ham, fractions);
  const [nx, ny] = [first.repeats, second.repeats];
  if (nx * ny < FEWEST_CELLS) return undefined;
  const places = new Map<number, { orbital: number; x: number; y: number }>();
  const cell: number[] = [];
  for (let state = 0; state < ham.rows; state++) {
    if (places.has(state)) continue;
    const orbital = cell.push(state) - 1;
    for (let x = 0, start = state; x < nx; x++, start = first.image[start]) {
      for (let y = 0, at = start; y < ny; y++, at = second.image[at]) places.set(at, { orbital, x, y });
    }
  }
  const size = cell.length;
  if (size * nx * ny !== ham.rows) return undefined;
  const hoppings = cell.flatMap((row, a) =>
    [...places].flatMap(([column, place]) => {
      const value = ham.get(row, column);
      return value.re === 0 && value.im === 0 ? [] : [{ a, value, place }];
    }),
  );
  const bands = range(nx * ny).map((k) => {
    const h = Matrix.zeros(size);
    for (const { a, value, place } of hoppings) {
      const { re, im } = cis(2 * Math.PI * ((Math.floor(k / ny) * place.x) / nx + ((k % ny) * place.y) / ny));
      h.data[2 * (a * size + place.orbital)] += value.re * re - value.im * im;
      h.data[2 * (a * size + place.orbital) + 1] += value.re * im + value.im * re;
    }
    return eigh(h);
  });
  const phases = fractions.map((along) => Matrix.diagonal(cell.map((state) => cis(2 * Math.PI * along[state]))));
  const next = [(k: number): number => (k + ny) % (nx * ny), (k: number): number => k - (k % ny) + ((k + 1) % ny)];

  function winding(fermiEnergy: number, dagger: boolean): Winding {
    const singular = { index: NaN, distortion: Infinity };
    const filled = countBelow(bands[0].values, fermiEnergy);
    if (bands.some(({ values }) => countBelow(values, fermiEnergy) !== filled)) return singular;
    if (filled === 0) return { index: 0, distortion: 1 };
    const states = bands.map(({ vectors }) => vectors.block(0, 0, size, filled));
    const [u, v] = phases.map((phase, axis) =>
      states.map((own, k) => product(states[next[axis](k)], 'H', phase.mul(own), 'N')),
    );
    const values: Complex[] = [];
    let [forward, backward] = [0, 0];
    for (let k = 0; k < bands.length; k++) {
      const [uv, vu] = [u[next[1](k)].mul(v[k]), v[next[0](k)].mul(u[k])];
      try {
        const inverse = vu.inverse();
        forward += vu.norm() ** 2;
        backward += inverse.norm() ** 2;
        values.push(...eigvals(dagger ? product(vu, 'H', uv, 'N') : inverse.mul(uv)));
      } catch (error) {
        if (error instanceof NumericalError) return singular;
        throw error;
      }
    }
    if (!(Math.sqrt(backward / values.length) < SINGULAR)) return singular;
    return { index: turns(values, dagger), distortion: Math.sqrt(forward * backward) / values.length };
  }
  return { spectrum: Float64Array.from(bands.flatMap(({ values }) => [...values])).sort(), winding };
}
