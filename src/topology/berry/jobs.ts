/** The workers' side of every quantity that is a sum over bands. */
import { defineJob, type Job } from '../../parallel/job.js';
import { type Batch, type Channels, forEachFrame } from '../../systems/k-loop.js';
import { type Calculator, type ChannelMap, curvatureCalculator } from './connection.js';
import { bandMomentCalculator, magnetisationCalculator } from './orbital.js';
import { spinCurvatureCalculator } from './spin-current.js';

export type Quantity = 'curvature' | 'bandMoment' | 'magnetisation' | 'spin' | 'spinCurvature';

export interface Request extends Channels {
  quantity: Quantity;
  at: ChannelMap;
  broadening: number;
  frozenMax: number;
}

export const COMPONENTS: Readonly<Record<Quantity, number>> = {
  curvature: 3,
  bandMoment: 3,
  magnetisation: 6,
  spin: 3,
  spinCurvature: 27,
};

function calculatorOf({ quantity, at, broadening, frozenMax, table: { size } }: Request): Calculator {
  if (quantity === 'curvature') return curvatureCalculator(size, at);
  if (quantity === 'bandMoment') return bandMomentCalculator(size, at, frozenMax);
  if (quantity === 'magnetisation') return magnetisationCalculator(size, at, frozenMax);
  if (quantity === 'spinCurvature') return spinCurvatureCalculator(size, at, broadening);
  return (frame, out) => [0, 1, 2].forEach((c) => frame.expectation(Number(at.S) + c, out, c * size));
}

/** Gives [point][energy, then the components][band]. The bands of a level all get its mean energy and values. */
export const bandJob: Job<Request, Batch, Float64Array> = defineJob(
  import.meta.url,
  'bandJob',
  (request: Request, batch: Batch) => {
    const { size } = request.table;
    const length = (1 + COMPONENTS[request.quantity]) * size;
    const values = new Float64Array((batch.kpoints.length / 3) * length);
    const calculate = calculatorOf(request);
    forEachFrame(request, batch, (frame, point) => {
      values.set(frame.energies, point * length);
      calculate(frame, values.subarray(point * length + size, (point + 1) * length));
      for (let offset = 0; offset < length; offset += size) frame.averageLevels(values, point * length + offset);
    });
    return values;
  },
);

export interface SeaRequest extends Request {
  /** Ascending. */
  fermiEnergies: Float64Array;
}

/** The number of ascending `values` that are at most `limit`. */
export function countUpTo(values: ArrayLike<number>, limit: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Gives [Fermi energy][component]: the weighted sum over the bands that each Fermi energy is the first to fill. */
export const seaJob: Job<SeaRequest, Batch, Float64Array> = defineJob(
  import.meta.url,
  'seaJob',
  async (request: SeaRequest, batch: Batch) => {
    const { size } = request.table;
    const components = COMPONENTS[request.quantity];
    const values = await bandJob.run(request, batch);
    const steps = new Float64Array(request.fermiEnergies.length * components);
    for (let point = 0, at = 0; at < values.length; point++, at += (1 + components) * size) {
      const weight = batch.weights?.[point] ?? 1;
      for (let band = 0; band < size; band++) {
        const step = countUpTo(request.fermiEnergies, values[at + band]) * components;
        if (step === steps.length) break;
        for (let c = 0; c < components; c++) steps[step + c] += weight * values[at + (1 + c) * size + band];
      }
    }
    return steps;
  },
);
