/** Starting points from the trial orbitals (Souza, Marzari and Vanderbilt, PRB 65, 035109, secs. III D and III G). */
import { blockOf } from '../../formats/wannier90/common.js';
import { eigh } from '../../linalg/eigh.js';
import { Matrix, product } from '../../linalg/matrix.js';
import { range } from '../../support/counting.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import type { WannierData } from '../data.js';
import { buildGauge, type Gauge, gaugeAt, lowdin, projectionsAt, spreadRows } from '../gauge.js';
import type { KpointBands } from './bands.js';

const POOR_PROJECTION = 1e-6;

/** A(k) of the `.amn`, in the columns that `select_projections` names; the unit matrix with `use_bloch_phases`. */
export async function trialProjections(data: WannierData): Promise<Matrix[]> {
  const { numBands, numWann, kpoints } = data;
  const { useBlochPhases, selectProjections } = data.win?.parameters ?? {};
  if (useBlochPhases) {
    if (numBands > numWann)
      throw new InputError(`use_bloch_phases needs ${numWann} bands for ${numWann} functions, found ${numBands}`, {
        file: data.path('win'),
      });
    return kpoints.map(() => Matrix.identity(numWann));
  }
  const amn = await data.load('amn');
  const columns = selectProjections ?? range(amn.numProjections);
  if (columns.length !== numWann) {
    throw new InputError(
      `expected ${numWann} projections, as num_wann says, found ${columns.length}. Choose them with select_projections`,
      { file: data.path(selectProjections ? 'win' : 'amn') },
    );
  }
  const missing = columns.find((column) => column >= amn.numProjections);
  if (missing !== undefined)
    throw new InputError(`select_projections names ${missing + 1}, but there are ${amn.numProjections} projections`, {
      file: data.path('amn'),
    });
  return kpoints.map((_, k) => projectionsAt(amn, k).select(range(numBands), columns));
}

/** The frozen bands as the first columns, and then `free`, whose rows are the free bands. */
export function joinSubspace(
  { frozen, free }: KpointBands,
  chosen: Float64Array,
  numBands: number,
  numWann: number,
): Float64Array {
  const wanted = numWann - frozen.length;
  const v = new Float64Array(2 * numBands * numWann);
  frozen.forEach((band, i) => (v[2 * (band * numWann + i)] = 1));
  free.forEach((band, i) => v.set(blockOf(chosen, i, 2 * wanted), 2 * (band * numWann + frozen.length)));
  return v;
}

/** At each k-point, the frozen bands and the combinations of the free ones that lie most within the trial orbitals' span. */
export function projectedSubspace(trial: Matrix[], bands: KpointBands[]): Gauge {
  const { rows: numBands, cols: numWann } = trial[0];
  return buildGauge(trial.length, numBands, numWann, (k) => {
    const { outer, frozen, free } = bands[k];
    const wanted = numWann - frozen.length;
    if (wanted === 0) return joinSubspace(bands[k], new Float64Array(0), numBands, numWann);
    const { u } = lowdin(trial[k].select(outer, range(numWann)));
    if (frozen.length === 0) return spreadRows(u.data, outer, numBands, numWann);
    const part = u.select(
      free.map((band) => outer.indexOf(band)),
      range(numWann),
    );
    const { vectors } = eigh(product(part, 'N', part, 'H'));
    return joinSubspace(bands[k], vectors.block(0, free.length - wanted, free.length, wanted).data, numBands, numWann);
  });
}

/** The gauge within `subspace` that is nearest to the trial orbitals. */
export function projectedGauge(trial: Matrix[], subspace: Gauge | undefined): Gauge {
  const { rows: numBands, cols: numWann } = trial[0];
  const poor: number[] = [];
  const gauge = buildGauge(trial.length, numBands, numWann, (k) => {
    const v = subspace && gaugeAt(subspace, k);
    const { u, conditioning } = lowdin(v ? product(v, 'H', trial[k], 'N') : trial[k]);
    if (conditioning < POOR_PROJECTION) poor.push(k + 1);
    return (v ? v.mul(u) : u).data;
  });
  if (poor.length > 0) {
    warn(
      `The trial orbitals do not span the bands at ${poor.length} k-points (the first is ${poor[0]}), so the start is partly arbitrary there. Try other projections`,
    );
  }
  return gauge;
}
