/** Finds the best source of a system among the files of a Wannier90 seed. */
import { readWin } from '../../formats/wannier90/win.js';
import { ArgumentError, InputError } from '../../support/errors.js';
import { checkChoice, checkOptions } from '../../support/options.js';
import { TASK_OPTIONS, withTask } from '../../support/task.js';
import { checkPath, findFile, plainName } from '../../text/input.js';
import { WannierData } from '../../wannier/data.js';
import { findSeedFile } from '../../wannier/seed-files.js';
import { checkList } from '../checks.js';
import type { Model } from '../model.js';
import { withPeriodic } from '../open.js';
import { matrixName } from '../set-matrix.js';
import { gaugeModel } from './wannier90-gauge.js';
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
  return has('chk') || data.numBands === data.numWann || data.has('uDis') ? data : undefined;
}

async function fromGauge(data: WannierData, onDisk: boolean, options: Wannier90Options): Promise<Model> {
  if (options.lattice || options.mpGrid)
    throw new ArgumentError('lattice and mpGrid apply to _hr.dat and _tb.dat alone; the gauge comes with its own');
  const model = await withTask('Loading the system', options, (task) => gaugeModel(data, onDisk, options, task));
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
      'found no Hamiltonian for this seed. It takes .eig with .chk; or .eig, .win and _u.mat (with _u_dis.mat after disentanglement); or _tb.dat; or _hr.dat';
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
