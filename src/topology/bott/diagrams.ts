/** Phase diagrams. The samples are built on the calling thread, a few at a time, and solved on the workers. */
import { writePhaseDiagram, type DiagramAxis, type PhaseDiagram } from '../../formats/phase-diagram.js';
import { Matrix } from '../../linalg/matrix.js';
import { defineJob, runJob, type Job } from '../../parallel/job.js';
import { workerCount } from '../../parallel/threads.js';
import { ArgumentError } from '../../support/errors.js';
import { holdWarnings, warn } from '../../support/host.js';
import { checkFinite, checkInteger, checkOptions, describe } from '../../support/options.js';
import { Random } from '../../support/random.js';
import { TASK_OPTIONS, withTask, type Task, type TaskOptions } from '../../support/task.js';
import { checkWritable } from '../../text/output.js';
import { allBott } from './bott.js';
import type { SampleSize } from './periods.js';
import type { BottSample } from './sample.js';
import { allSpinBott } from './spin.js';
import { asMatrix } from './states.js';

interface DiagramOptions extends TaskOptions {
  /** Maps the spin Bott index, with each sample's `spin`. */
  spinBott?: boolean;
  /** Also writes the diagram to this CSV file. */
  output?: string;
}

export interface PhaseDiagramOptions extends DiagramOptions {
  x: { name?: string; values: ArrayLike<number> };
  y: { name?: string; values: ArrayLike<number> };
  /** Default 0. */
  fermiEnergy?: number;
}

export interface DisorderDiagramOptions extends DiagramOptions {
  disorder: ArrayLike<number>;
  energies: ArrayLike<number>;
  /** Samples at each strength of disorder. Default 10. */
  realisations?: number;
  /** Default 1. */
  seed?: number;
}

interface PackedSample {
  lattice: number[][];
  orb: number | undefined;
  size: SampleSize | undefined;
  /** The Hamiltonian and, if it is needed, the spin. */
  matrices: { rows: number; cols: number; data: Float64Array }[];
}

export const sampleJob: Job<number[], PackedSample, number[]> = defineJob(
  import.meta.url,
  'sampleJob',
  async (energies, { matrices, ...geometry }) => {
    const [ham, spin] = matrices.map(({ rows, cols, data }) => new Matrix(rows, cols, data));
    const options = { energies, onProgress(): void {} };
    return (await (spin ? allSpinBott({ ...geometry, ham, spin }, options) : allBott({ ...geometry, ham }, options)))
      .indices;
  },
);

function pack(sample: BottSample, withSpin: boolean): PackedSample {
  if (!Array.isArray(sample?.lattice) || !sample.ham) {
    throw new ArgumentError(`The function must return a sample, such as finiteSample gives, found ${describe(sample)}`);
  }
  if (withSpin && !sample.spin) throw new ArgumentError('spinBott needs samples with a spin operator');
  const { lattice, orb, size, ham, spin } = sample;
  const matrices = (withSpin && spin ? [ham, spin] : [ham])
    .map(asMatrix)
    .map(({ rows, cols, data }) => ({ rows, cols, data }));
  return { lattice: lattice.map((site) => Array.from(site)), orb, size, matrices };
}

function axisOf(name: string, values: ArrayLike<number>): DiagramAxis {
  if (!(values?.length > 0))
    throw new ArgumentError(`The values of ${name} must be a list of numbers, found ${describe(values)}`);
  return { name, values: Array.from(values, (value) => checkFinite(`A value of ${name}`, value)) };
}

/** The samples that wait for a worker take at most about this many bytes for each. */
const BATCH_BYTES = 16e6;
const MOST_WARNINGS = 3;

/** Solves samples 0 … count − 1 at the energies, drawing `diagram` as it fills. Each warning is given once. */
async function solveAll(
  samples: { count: number; make(index: number): BottSample | Promise<BottSample>; energies: number[] },
  diagram: (results: readonly number[][]) => PhaseDiagram,
  options: DiagramOptions,
  task: Task,
): Promise<PhaseDiagram> {
  if (options.output !== undefined) await checkWritable(options.output);
  const results: number[][] = [];
  const { warnings } = await holdWarnings(async () => {
    while (results.length < samples.count) {
      const batch: PackedSample[] = [];
      const isFull = (): boolean =>
        batch.length % workerCount() === 0 &&
        batch.length * batch[0]?.matrices[0].data.byteLength >= BATCH_BYTES * workerCount();
      while (results.length + batch.length < samples.count && batch.length < 32 * workerCount() && !isFull()) {
        batch.push(pack(await samples.make(results.length + batch.length), options.spinBott ?? false));
      }
      results.push(...(await runJob(sampleJob, samples.energies, batch, { task, report: false })));
      task.show(() => diagram(results));
      await task.step(results.length, samples.count);
    }
  });
  const distinct = [...new Set(warnings)];
  distinct.slice(0, MOST_WARNINGS).forEach(warn);
  if (distinct.length > MOST_WARNINGS) warn(`The samples gave ${distinct.length - MOST_WARNINGS} more warnings`);
  const missing = results.flat().filter(Number.isNaN).length;
  if (missing > 0)
    warn(
      `The index is not defined at ${missing} of ${results.flat().length} points, where the Fermi level lies in a band. They are left out.`,
    );
  if (options.output !== undefined) await writePhaseDiagram(options.output, diagram(results));
  return diagram(results);
}

const quantityOf = ({ spinBott }: DiagramOptions): string => (spinBott ? 'Spin Bott index' : 'Bott index');

/** The index over two parameters. */
export async function bottPhaseDiagram(
  sample: (x: number, y: number) => BottSample | Promise<BottSample>,
  options: PhaseDiagramOptions,
): Promise<PhaseDiagram> {
  checkOptions('bottPhaseDiagram', options, ['x', 'y', 'fermiEnergy', 'output', ...TASK_OPTIONS], ['spinBott']);
  const [x, y] = (['x', 'y'] as const).map((key) => {
    checkOptions(`bottPhaseDiagram, ${key}`, options[key], ['name', 'values']);
    return axisOf(options[key].name ?? key, options[key].values);
  });
  const columns = x.values.length;
  const samples = {
    count: columns * y.values.length,
    make: (index: number) => sample(x.values[index % columns], y.values[Math.floor(index / columns)]),
    energies: [checkFinite('fermiEnergy', options.fermiEnergy ?? 0)],
  };
  const diagram = (results: readonly number[][]): PhaseDiagram => {
    const values = y.values.map((_, row) => x.values.map((_, column) => results[row * columns + column]?.[0] ?? NaN));
    return { kind: 'phaseDiagram', quantity: quantityOf(options), x, y, values };
  };
  return withTask('Phase diagram', options, (task) => solveAll(samples, diagram, options, task));
}

/** The mean index, with its standard error, over disorder (x) and the Fermi level (y). Each sample gets its own seed. */
export async function bottDisorderDiagram(
  sample: (disorder: number, seed: number) => BottSample | Promise<BottSample>,
  options: DisorderDiagramOptions,
): Promise<PhaseDiagram> {
  checkOptions(
    'bottDisorderDiagram',
    options,
    ['disorder', 'energies', 'realisations', 'seed', 'output', ...TASK_OPTIONS],
    ['spinBott'],
  );
  const [x, y] = [axisOf('Disorder', options.disorder), axisOf('Fermi level', options.energies)];
  const columns = x.values.length;
  const samples = {
    count: columns * checkInteger('realisations', options.realisations ?? 10, 1),
    make: (index: number) => sample(x.values[index % columns], new Random(options.seed ?? 1, index).integer(2 ** 31)),
    energies: y.values,
  };
  const diagram = (results: readonly number[][]): PhaseDiagram => {
    const found = y.values.map((_, row) =>
      x.values.map((_, column) =>
        results.flatMap((indices, index) =>
          index % columns === column && !Number.isNaN(indices[row]) ? [indices[row]] : [],
        ),
      ),
    );
    const mean = (list: number[]): number => list.reduce((a, b) => a + b, 0) / list.length;
    const error = (list: number[]): number =>
      Math.sqrt(Math.max(0, mean(list.map((value) => value * value)) - mean(list) ** 2) / (list.length - 1));
    const over = (measure: (list: number[]) => number): number[][] => found.map((row) => row.map(measure));
    return {
      kind: 'phaseDiagram',
      quantity: quantityOf(options),
      x,
      y,
      values: over(mean),
      errors: over(error),
      counts: over((list) => list.length),
    };
  };
  return withTask('Disorder diagram', options, (task) => solveAll(samples, diagram, options, task));
}
