/** Wannier functions in real space: w_n(r) = (1/N) Σ_k e^{ik·r} Σ_m u_mk(r) V_mn(k). */
import { dirname } from 'node:path';
import { writeCube } from '../formats/volumetric/cube.js';
import type { VolumeAtom, VolumeGrid } from '../formats/volumetric/grid.js';
import { writeXsf } from '../formats/volumetric/xsf.js';
import { blockOf } from '../formats/wannier90/common.js';
import { gemm } from '../linalg/gemm.js';
import { add3, inverse3, type Mat3, mat3, sub3, type Vec3, vec3, vecMat3 } from '../linalg/real3.js';
import { range } from '../support/counting.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkChoice, checkInteger, checkOptions } from '../support/options.js';
import { TASK_OPTIONS, type TaskOptions, withTask } from '../support/task.js';
import { MAX_NUMBERS } from '../text/limits.js';
import { checkPath, plainName } from '../text/input.js';
import { cartesianAtoms, type WannierData } from './data.js';
import { gaugeAt } from './gauge.js';
import { checkBandList, readUnkOf } from './unk.js';

export interface WannierFunctionOptions extends TaskOptions {
  /** Where the UNK files are. Default: beside the seed. */
  folder?: string;
  /** Counted from 0. Default: `wannier_plot_list`, or all. */
  functions?: readonly number[];
  /** Cells along each axis. Default: `wannier_plot_supercell`, or 2. */
  supercell?: number | readonly number[];
  /** The grid lies around each function's centre, unless this is false; then it is Wannier90's, around the origin. */
  centred?: boolean;
  /** For spinors: the length of the spinor, or one component. Default: `wannier_plot_spinor_mode`, or 'total'. */
  spinor?: 'total' | 'up' | 'down';
}

export interface WannierFunction {
  kind: 'wannierFunction';
  index: number;
  /** Cartesian, in Å. */
  centre: Vec3;
  /** The real part, with the phase that makes the largest value positive. For spinors the modulus; that of one component has the sign of its real part, unless `wannier_plot_spinor_phase` is false. */
  grid: VolumeGrid;
  /** The share of ∫|w|² that lies in the imaginary part, and so is not in `grid`. 0 for spinors. */
  imaginaryWeight: number;
  lattice: Mat3;
  /** Those of the home cell. */
  atoms: VolumeAtom[];
}

/** A grid over several cells, which starts `first` steps from the origin. */
interface Box {
  cell: Vec3;
  first: Vec3;
  shape: Vec3;
}

/** `target[i][j][l]` += e^{ik·r}·`periodic[z][y][x]` */
function addBlochWave(target: Float64Array, periodic: Float64Array, k: Vec3, { cell, first, shape }: Box): void {
  const [xs, ys, zs] = shape.map((count, axis) =>
    Array.from({ length: count }, (_, i) => {
      const step = first[axis] + i;
      const angle = (2 * Math.PI * k[axis] * step) / cell[axis];
      return { home: step - cell[axis] * Math.floor(step / cell[axis]), re: Math.cos(angle), im: Math.sin(angle) };
    }),
  );
  let at = 0;
  for (const x of xs) {
    for (const y of ys) {
      const planeRe = x.re * y.re - x.im * y.im;
      const planeIm = x.re * y.im + x.im * y.re;
      for (const z of zs) {
        const re = planeRe * z.re - planeIm * z.im;
        const im = planeRe * z.im + planeIm * z.re;
        const from = 2 * ((z.home * cell[1] + y.home) * cell[0] + x.home);
        target[at++] += re * periodic[from] - im * periodic[from + 1];
        target[at++] += re * periodic[from + 1] + im * periodic[from];
      }
    }
  }
}

/** The real part of `field`, once turned so that its largest element is real and positive. */
function realPart(field: Float64Array): { values: Float64Array; imaginaryWeight: number } {
  let [peak, most, whole] = [0, 0, 0];
  for (let at = 0; at < field.length; at += 2) {
    const weight = field[at] ** 2 + field[at + 1] ** 2;
    whole += weight;
    if (weight > most) [peak, most] = [at, weight];
  }
  const [re, im] = [field[peak], field[peak + 1]].map((part) => part / (Math.sqrt(most) || 1));
  const values = new Float64Array(field.length / 2).map((_, i) => re * field[2 * i] + im * field[2 * i + 1]);
  return { values, imaginaryWeight: Math.max(0, 1 - values.reduce((sum, x) => sum + x * x, 0) / whole) || 0 };
}

function spinorValues([up, down]: Float64Array[], mode: 'total' | 'up' | 'down', signed: boolean): Float64Array {
  if (mode === 'total')
    return new Float64Array(up.length / 2).map((_, i) =>
      Math.hypot(up[2 * i], up[2 * i + 1], down[2 * i], down[2 * i + 1]),
    );
  const field = mode === 'up' ? up : down;
  return realPart(field).values.map(
    (value, i) => (signed && value < 0 ? -1 : 1) * Math.hypot(field[2 * i], field[2 * i + 1]),
  );
}

/** The functions on a grid over several cells, in the normalisation of the UNK files. */
export async function wannierFunctions(
  data: WannierData,
  options: WannierFunctionOptions = {},
): Promise<WannierFunction[]> {
  checkOptions(
    'wannierFunctions',
    options,
    ['folder', 'functions', 'supercell', 'spinor', ...TASK_OPTIONS],
    ['centred'],
  );
  const { lattice, kpoints, numBands, numWann, mpGrid } = data;
  const parameters = data.win?.parameters ?? {};
  const folder = checkPath(options.folder ?? dirname(data.seed));
  const chosen = checkBandList('functions', options.functions ?? parameters.wannierPlotList ?? range(numWann), numWann);
  const sizes = [options.supercell ?? parameters.wannierPlotSupercell ?? 2].flat();
  const cells = vec3((axis) => checkInteger('each size of the supercell', sizes[sizes.length === 1 ? 0 : axis], 1));
  const mode = checkChoice('spinor', options.spinor ?? String(parameters.wannierPlotSpinorMode ?? 'total'), [
    'total',
    'up',
    'down',
  ] as const);
  const channel = parameters.spinors ? 'NC' : parameters.spin === 'down' ? '2' : '1';
  if (cells.some((count, axis) => count > mpGrid[axis])) {
    warn(
      `The functions repeat every ${mpGrid.join(' × ')} cells, so a supercell of ${cells.join(' × ')} shows their images too`,
    );
  }
  const [gauge, centres] = [await data.gauge(), await data.centres()];
  const { grid: cell, numComponents } = await readUnkOf(folder, 0, channel, { numBands });
  const shape = vec3((axis) => cells[axis] * cell[axis]);
  const boxes = chosen.map((index): Box => {
    const centre = vecMat3(centres[index], inverse3(lattice));
    const start = (axis: number): number =>
      options.centred === false
        ? -Math.floor(cells[axis] / 2) * cell[axis] - 1
        : Math.round(centre[axis] * cell[axis] - shape[axis] / 2);
    return { cell, first: vec3(start), shape };
  });
  const [points, size] = [cell, shape].map(([p, q, r]) => p * q * r);
  if (2 * size * chosen.length * numComponents > MAX_NUMBERS) {
    throw new ArgumentError(
      `${chosen.length} functions on a grid of ${shape.join(' × ')} need more than 8 GiB. Ask for fewer functions or cells`,
    );
  }
  const fields = Array.from({ length: chosen.length * numComponents }, () => new Float64Array(2 * size));
  const bands = range(numBands);
  await withTask('Wannier functions', options, async (task) => {
    for (const [k, point] of kpoints.entries()) {
      const unk = await readUnkOf(folder, k, channel, { numBands, grid: cell });
      const columns = gaugeAt(gauge, k)
        .select(bands, chosen)
        .scale(1 / kpoints.length);
      const rotated = gemm(chosen.length, numComponents * points, numBands, columns.data, 'T', unk.data, 'N');
      fields.forEach((field, i) =>
        addBlochWave(field, blockOf(rotated, i, 2 * points), point, boxes[Math.floor(i / numComponents)]),
      );
      await task.step(k + 1, kpoints.length);
    }
  });
  const steps = mat3((i, j) => lattice[i][j] / cell[i]);
  const atoms = cartesianAtoms(data);
  return chosen.map((index, i) => {
    const { values, imaginaryWeight } =
      numComponents === 1
        ? realPart(fields[i])
        : {
            values: spinorValues(fields.slice(2 * i), mode, parameters.wannierPlotSpinorPhase !== false),
            imaginaryWeight: 0,
          };
    if (imaginaryWeight > 0.01)
      warn(
        `Function ${index} is not real: ${(100 * imaginaryWeight).toFixed(0)}% of its weight is imaginary, and not in the grid`,
      );
    const grid = { origin: vecMat3(boxes[i].first, steps), steps, shape, values };
    return { kind: 'wannierFunction', index, centre: centres[index], grid, imaginaryWeight, lattice, atoms };
  });
}

/** Every periodic image of the atoms that lies within the grid. */
export function atomsInGrid({ grid, lattice, atoms }: WannierFunction): VolumeAtom[] {
  const toReduced = inverse3(lattice);
  const low = vecMat3(grid.origin, toReduced);
  const high = add3(low, vecMat3(vecMat3(grid.shape, grid.steps), toReduced));
  return atoms.flatMap(({ label, position }) => {
    const [from, to] = [low, high].map((corner) => sub3(corner, vecMat3(position, toReduced)));
    const [is, js, ls] = from.map((start, axis) =>
      Array.from({ length: Math.floor(to[axis]) - Math.ceil(start) + 1 }, (_, i) => Math.ceil(start) + i),
    );
    return is.flatMap((i) =>
      js.flatMap((j) => ls.map((l) => ({ label, position: add3(position, vecMat3([i, j, l], lattice)) }))),
    );
  });
}

/** Writes an `.xsf` or a `.cube`, by the ending of `path`. */
export async function writeWannierFunction(path: string, field: WannierFunction): Promise<void> {
  const { lattice, atoms, grid } = field;
  const format = /\.(xsf|cube)$/i.exec(plainName(checkPath(path)))?.[1].toLowerCase();
  if (!format) throw new ArgumentError(`${path}: expected a name that ends in .xsf or .cube`);
  await (format === 'xsf'
    ? writeXsf(path, { lattice, atoms, grid })
    : writeCube(path, { atoms: atomsInGrid(field), grid }));
}
