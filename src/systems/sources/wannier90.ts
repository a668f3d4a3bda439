/** Finds the best source of a system among the files of a Wannier90 seed. */
import { readWin } from '../../formats/wannier90/win.js';
import { ArgumentError, InputError } from '../../support/errors.js';
import { holdWarnings, warn } from '../../support/host.js';
import { checkChoice, checkOptions } from '../../support/options.js';
import { TASK_OPTIONS, withTask } from '../../support/task.js';
import { checkPath, findFile, plainName } from '../../text/input.js';
import { WannierData } from '../../wannier/data.js';
import { findSeedFile } from '../../wannier/seed-files.js';
import { checkList } from '../checks.js';
import { type Model, requireMatrix } from '../model.js';
import { withPeriodic } from '../open.js';
import { blochSum } from '../operator.js';
import { matrixName } from '../set-matrix.js';
import { gaugeModel, givesCentres } from './wannier90-gauge.js';
import { hoppingModel } from './wannier90-hoppings.js';
import { settingsOfWin, type Wannier90Options } from './wannier90-options.js';

const OPTIONS = [
  ...TASK_OPTIONS,
  'source',
  'matrices',
  'wsDistance',
  'rVectors',
  'finiteDifference',
  'lattice',
  'mpGrid',
  'centres',
  'periodic',
] as const;

/** The seed's data, if it holds all that H needs in the Wannier gauge. */
async function completeData(seed: string): Promise<WannierData | undefined> {
  const has = (name: 'win' | 'chk' | 'uMat' | 'eig'): boolean => findSeedFile(seed, name) !== undefined;
  if (!has('eig') || !(has('chk') || (has('win') && has('uMat')))) return undefined;
  const data = await WannierData.open(seed);
  const placed = data.has('uDis') && (!data.win?.parameters.disFrozProj || data.has('amn'));
  return has('chk') || data.numBands === data.numWann || placed ? data : undefined;
}

/** In eV. Well above what the rounding of `_hr.dat` adds up to. */
const SAME_HAMILTONIAN = 1e-3;

async function sharesGauge(model: Model, data: WannierData): Promise<boolean> {
  const { data: values } = await data.matrices('H');
  const { kpoints, numWann } = data;
  return [0, kpoints.length >> 1, kpoints.length - 1].every((k) =>
    blochSum(requireMatrix(model, 'H', 'System'), kpoints[k]).every(
      (value, i) => Math.abs(value - values[2 * k * numWann ** 2 + i]) < SAME_HAMILTONIAN,
    ),
  );
}

/** For a gauge with no overlaps: the `_tb.dat`, or `_hr.dat` with `_r.dat`, of the same run, if it has something to add. */
async function positionsBeside(data: WannierData, options: Wannier90Options): Promise<Model | undefined> {
  const { matrices, wsDistance, centres, source, finiteDifference, rVectors } = options;
  const wanted = matrices?.includes('A') ?? true;
  const format = data.has('tb') ? 'tb' : data.has('hr') && data.has('rDat') ? 'hr' : undefined;
  if (!format || data.hasMatrices('A') || source || finiteDifference || rVectors) return undefined;
  if (!wanted && (centres || givesCentres(data))) return undefined;
  const asked = { wsDistance, centres, matrices: wanted ? undefined : [] };
  const held = await holdWarnings(() => hoppingModel(data.seed, data.path(format), format, data.win, asked));
  const same = await sharesGauge(held.result, data);
  if (same) held.warnings.forEach(warn);
  else warn(`${data.path(format)} comes from another run than ${data.path('uMat')}, so its positions are not used.`);
  return same ? held.result : undefined;
}

async function fromGauge(data: WannierData, onDisk: boolean, options: Wannier90Options): Promise<Model> {
  if (options.lattice || options.mpGrid)
    throw new ArgumentError('lattice and mpGrid apply to _hr.dat and _tb.dat alone; the gauge comes with its own');
  const model = await withTask('Loading the system', options, async (task) => {
    const beside = onDisk ? await positionsBeside(data, options) : undefined;
    const position = beside?.matrices.get('A');
    const matrices = options.matrices?.filter((name) => name !== 'A' || !position);
    const gauged = await gaugeModel(data, onDisk, { ...options, matrices }, task, beside?.centres);
    if (position) gauged.matrices.set('A', position);
    return gauged;
  });
  return withPeriodic({ ...model, abInitio: true, ...settingsOfWin(data.win, model) }, options.periodic);
}

/** Whether a Hamiltonian lies beside the seed, in any of its forms. */
export async function hasHamiltonian(seed: string): Promise<boolean> {
  return Boolean(findFile(`${seed}_tb.dat`) ?? findFile(`${seed}_hr.dat`) ?? (await completeData(seed)));
}

export async function wannier90Model(given: string | WannierData, asked: Wannier90Options): Promise<Model> {
  checkOptions('System.fromWannier90', asked, OPTIONS, ['wsDistance']);
  const options = { ...asked, matrices: asked.matrices && checkList('matrices', asked.matrices).map(matrixName) };
  if (given instanceof WannierData) {
    checkChoice('With a WannierData, source', options.source ?? 'gauge', ['gauge']);
    return fromGauge(given, false, options);
  }
  const ending = findFile(checkPath(given)) ? /(?:_(hr|tb)\.dat|\.win|\.chk|\.chk\.fmt)$/.exec(plainName(given)) : null;
  const seed = ending ? plainName(given).slice(0, ending.index) : given;
  const source = options.source ? checkChoice('source', options.source, ['gauge', 'tb', 'hr']) : ending?.[1];
  const data = source === 'gauge' ? await WannierData.open(seed) : source ? undefined : await completeData(seed);
  if (data) return fromGauge(data, true, options);

  const format = (['tb', 'hr'] as const).find((name) => (source ? name === source : findFile(`${seed}_${name}.dat`)));
  if (!format) {
    const reason =
      'found no Hamiltonian for this seed. It takes .eig with .chk; or .eig, .win and _u.mat (with _u_dis.mat after disentanglement, and .amn after dis_froz_proj); or _tb.dat; or _hr.dat';
    throw new InputError(reason, { file: seed });
  }
  const win = findFile(`${seed}.win`) ? await readWin(`${seed}.win`) : undefined;
  const model = await hoppingModel(
    seed,
    ending?.[1] === format ? given : `${seed}_${format}.dat`,
    format,
    win,
    options,
  );
  return withPeriodic({ ...model, ...settingsOfWin(win, model) }, options.periodic);
}
