/** The spin Bott index (Huang and Liu, Phys. Rev. B 98, 125130). */
import { eigh } from '../../linalg/eigh.js';
import { hermitianPart, inBasis } from '../../linalg/functions.js';
import { Matrix, product, type MatrixLike } from '../../linalg/matrix.js';
import { lowestEigenstates, threadedProduct } from '../../linalg/threaded.js';
import { defineJob, runJob, type Job } from '../../parallel/job.js';
import { sharedFloat64 } from '../../parallel/threads.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkFinite } from '../../support/options.js';
import { withTask, type Task } from '../../support/task.js';
import {
  fillingsOf,
  mostFilled,
  warnOutsideGap,
  type AllBottOptions,
  type BottCurve,
  type BottOptions,
} from './bott.js';
import type { Fractions } from './periods.js';
import { requestOf, type Request, type BottArguments } from './request.js';
import { countBelow, exactFilledStates, hermitianMatrix } from './states.js';
import { definedIndex, positionOperators, winding, type Winding } from './winding.js';

export interface SpinBottOptions {
  /** σ: a matrix, or its diagonal, for all states or for the first few, which then repeat. Default: the sample's. */
  spin?: MatrixLike | readonly number[];
  /** Where the spectrum of PσP is split. Default 0. */
  threshold?: number;
}

export interface SpinBottResult {
  kind: 'spinBott';
  /** (plus − minus)/2 */
  index: number;
  /** The Bott indices of the states above and below the threshold. */
  plus: number;
  minus: number;
  /** The eigenvalues of PσP on the filled states, ascending, and their gap around the threshold. */
  spectrum: number[];
  gap: number;
  /** The eigenvectors of PσP, as columns. */
  vectors: Matrix;
}

export interface SpinBottCurve extends BottCurve {
  /** The gap of PσP at each Fermi level. */
  gaps: number[];
}

function spinMatrix({ ham, options, spin }: Request<SpinBottOptions>): Matrix {
  const given = options.spin ?? spin;
  if (given === undefined)
    throw new ArgumentError('The spin Bott index needs the option spin, such as [1, -1] for alternating spins');
  const diagonal = typeof (given as number[])[0] === 'number' ? (given as number[]) : undefined;
  const size = diagonal?.length ?? 0;
  const matrix = diagonal
    ? Matrix.diagonal(
        Array.from({ length: ham.rows % size ? size : ham.rows }, (_, i) => checkFinite('spin', diagonal[i % size])),
      )
    : hermitianMatrix('The spin operator', given as MatrixLike);
  if (matrix.rows !== ham.rows)
    throw new ArgumentError(`The spin operator has ${matrix.rows} rows, but the Hamiltonian has ${ham.rows}`);
  return matrix;
}

/** U, V and PσP between the states. */
async function projected(states: Matrix, fractions: Fractions, spin: Matrix, task: Task): Promise<Matrix[]> {
  const { u, v } = await positionOperators(states, fractions, task);
  return [
    u,
    v,
    hermitianPart(await threadedProduct(await threadedProduct(states.conj(), spin, 'N', task), states, 'T', task)),
  ];
}

async function sectors(
  [u, v, spin]: Matrix[],
  threshold: number,
  dagger: boolean,
): Promise<{ minus: Winding; plus: Winding; gap: number; values: Float64Array; vectors: Matrix }> {
  const { values, vectors } = eigh(spin);
  const lower = countBelow(values, threshold);
  const sector = (first: number, count: number): Promise<Winding> => {
    const basis = vectors.block(0, first, vectors.rows, count);
    return winding({ u: inBasis(u, basis), v: inBasis(v, basis) }, dagger);
  };
  const gap = (values[lower] ?? Infinity) - (values[lower - 1] ?? -Infinity);
  return { minus: await sector(0, lower), plus: await sector(lower, values.length - lower), gap, values, vectors };
}

/** Below this share of the largest |eigenvalue|, the gap of PσP counts as closed. */
const CLOSED = 0.1;

/** Half the difference of the Bott indices of the two halves of PσP's spectrum. */
export async function spinBott(
  ...args: BottArguments<Omit<BottOptions, 'gap'> & SpinBottOptions>
): Promise<SpinBottResult> {
  const request = requestOf('spinBott', args, ['fermiEnergy', 'spin', 'threshold']);
  const { ham, fractions, options } = request;
  const spin = spinMatrix(request);
  const fermiEnergy = checkFinite('fermiEnergy', options.fermiEnergy ?? 0);
  const threshold = checkFinite('threshold', options.threshold ?? 0);
  return withTask('Spin Bott index', options, async (task) => {
    const { states, objection } = await exactFilledStates(ham, fermiEnergy, task);
    const found = await sectors(await projected(states, fractions, spin, task), threshold, options.dagger ?? false);
    const { gap, values } = found;
    warnOutsideGap(fermiEnergy, objection, found.plus);
    if (gap <= CLOSED * spin.maxAbs())
      warn(`The gap of PσP is closed (${gap.toPrecision(2)}), so the spin Bott index is no invariant here`);
    const [plus, minus] = [found.plus, found.minus].map(definedIndex);
    return {
      kind: 'spinBott',
      index: (plus - minus) / 2,
      plus,
      minus,
      spectrum: Array.from(values),
      gap,
      vectors: product(states, 'T', found.vectors, 'N'),
    };
  });
}

interface SpinOperators {
  size: number;
  matrices: Float64Array[];
  threshold: number;
  dagger: boolean;
}

export const spinFillingJob: Job<SpinOperators, number, [index: number, gap: number]> = defineJob(
  import.meta.url,
  'spinFillingJob',
  async ({ size, matrices, threshold, dagger }, count) => {
    const { plus, minus, gap } = await sectors(
      matrices.map((data) => new Matrix(size, size, data).block(0, 0, count, count)),
      threshold,
      dagger,
    );
    return [(plus.index - minus.index) / 2, gap];
  },
);

/** The spin Bott index and the gap of PσP at many Fermi levels, from one diagonalisation of the Hamiltonian. */
export async function allSpinBott(...args: BottArguments<AllBottOptions & SpinBottOptions>): Promise<SpinBottCurve> {
  const request = requestOf('allSpinBott', args, ['energies', 'energyMax', 'spin', 'threshold']);
  const { ham, fractions, options } = request;
  const spin = spinMatrix(request);
  const threshold = checkFinite('threshold', options.threshold ?? 0);
  return withTask('Spin Bott indices', options, async (task) => {
    const { values, states } = await lowestEigenstates(ham, (spectrum) => mostFilled(spectrum, options), task);
    const { energies, counts } = fillingsOf(values, options);
    const matrices = (await projected(states, fractions, spin, task)).map(({ data }) => sharedFloat64(data));
    const results = await runJob(
      spinFillingJob,
      { size: states.rows, matrices, threshold, dagger: options.dagger ?? false },
      counts,
      { task },
    );
    return {
      kind: 'bottCurve',
      quantity: 'Spin Bott index',
      energies,
      indices: results.map(([index]) => index),
      gaps: results.map(([, gap]) => gap),
    };
  });
}
