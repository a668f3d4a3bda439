import { blockOf } from '../../formats/wannier90/common.js';
import { gemm } from '../../linalg/gemm.js';
import type { Vec3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkPositive } from '../../support/options.js';
import { withTask } from '../../support/task.js';
import { trialSites, WannierData, windowProjections } from '../data.js';
import { buildGauge, type Gauge, gaugeAt } from '../gauge.js';
import { computeSpreads, rotateOverlaps, type WannierSpreads } from '../spread.js';
import { flaggedBands } from '../windows.js';
import { bandsInWindows, type KpointBands } from './bands.js';
import { checkpointOf } from './checkpoint.js';
import { FreeBandIteration, type SubspaceIteration } from './disentangle.js';
import { linksOf } from './links.js';
import { localise } from './localise.js';
import { projectedGauge, projectedSubspace, trialProjections } from './projection.js';
import {
  disentanglementRule,
  effectiveWin,
  localisationRule,
  objectiveOf,
  type WannieriseOptions,
} from './settings.js';
import { SiteSymmetry, SymmetricIteration } from './site-symmetry.js';

export interface WannierStage {
  /** In Å², at the start and after each step: Ω_I in disentanglement, and the minimised spread in localisation. */
  history: number[];
  /** True also for a stage that was not asked for. */
  converged: boolean;
}

export interface WannierConvergence {
  kind: 'wannierConvergence';
  disentanglement: WannierStage;
  localisation: WannierStage;
}

export interface Wannierisation extends WannierSpreads, Omit<WannierConvergence, 'kind'> {
  kind: 'wannierisation';
  /** Whether both stages converged. */
  converged: boolean;
  /** The seed with the new gauge, in memory: for `System.fromWannier90`, `writeWannierisation` and `wannierFunctions`. */
  data: WannierData;
}

/** Files on disk that describe an earlier gauge. */
const OUTDATED = { uMat: null, uDis: null, hr: null, tb: null, rDat: null, wsvec: null, centres: null };

/** Adds a value to a stage's history, and reports it. */
type Recorder = (stage: WannierStage, value: number) => Promise<void>;

async function bandsOf(data: WannierData, restart: boolean): Promise<KpointBands[]> {
  const { numBands, numWann, kpoints, win } = data;
  const stored = restart && data.has('chk') ? (await data.load('chk')).subspace?.inWindow : undefined;
  if (numBands > numWann && win && !stored)
    return bandsInWindows(await data.load('eig'), win, numWann, await windowProjections(data));
  return kpoints
    .map((_, k) => (stored ? flaggedBands(stored, numBands, k) : range(numBands)))
    .map((outer) => ({ outer, frozen: [], free: outer }));
}

async function symmetryOf(data: WannierData, bands: KpointBands[]): Promise<SiteSymmetry | undefined> {
  const { siteSymmetry = data.has('dmn'), symmetrizeEps = 1e-3 } = data.win?.parameters ?? {};
  return siteSymmetry
    ? new SiteSymmetry(await data.load('dmn'), bands, checkPositive('symmetrize_eps', symmetrizeEps), data.path('dmn'))
    : undefined;
}

async function iterate(
  iteration: SubspaceIteration,
  data: WannierData,
  stage: WannierStage,
  record: Recorder,
): Promise<Gauge> {
  const { numIter, convTol, convWindow, mixing } = disentanglementRule(data.win?.parameters ?? {});
  let omega = iteration.measure();
  await record(stage, omega);
  let [calm, change] = [0, 0];
  for (let step = 0; step < numIter && calm < convWindow; step++) {
    iteration.advance(mixing);
    const next = iteration.measure();
    [change, omega] = [Math.abs(next - omega) / Math.max(Math.abs(next), 1e-3), next];
    calm = change < convTol ? calm + 1 : 0;
    await record(stage, omega);
  }
  stage.converged = numIter === 0 || calm >= convWindow;
  if (!stage.converged) {
    warn(
      `Disentanglement did not converge in ${numIter} steps: the last changed Ω_I by ${change.toExponential(1)} of itself, and dis_conv_tol is ${convTol}. Raise dis_num_iter`,
    );
  }
  return iteration.subspace();
}

/** The trial orbitals, projected on the disentangled subspace. */
async function startingGauge(
  data: WannierData,
  bands: KpointBands[],
  symmetry: SiteSymmetry | undefined,
  stage: WannierStage,
  record: Recorder,
): Promise<Gauge> {
  const trial = await trialProjections(data);
  const project = (subspace?: Gauge): Gauge =>
    symmetry ? symmetry.symmetrise(projectedGauge(trial, subspace)) : projectedGauge(trial, subspace);
  if (data.numBands === data.numWann) return project();
  const links = linksOf(await data.load('mmn'), await data.bVectors());
  const first = projectedSubspace(trial, bands);
  const iteration = symmetry
    ? new SymmetricIteration(links, bands, project(first), symmetry)
    : new FreeBandIteration(links, bands, first);
  return project(await iterate(iteration, data, stage, record));
}

function guideCandidates(data: WannierData, earlier: Vec3[] | undefined): Vec3[][] {
  const sites = earlier ?? trialSites(data);
  return range(data.numWann).map((i) => {
    const site = sites ? [sites[i]] : [];
    return earlier || data.win?.parameters.guidingCentres ? [...site, [0, 0, 0]] : [[0, 0, 0], ...site];
  });
}

/**
 * Disentangles the bands and localises the Wannier functions, from the `.amn`, `.mmn` and `.eig` of a seed and by the
 * settings of its `.win`. It writes nothing: see `writeWannierisation`.
 */
export async function wannierise(
  source: string | WannierData,
  options: WannieriseOptions = {},
): Promise<Wannierisation> {
  const given = source instanceof WannierData ? source : await WannierData.open(source);
  const win = effectiveWin(given, options);
  const { parameters } = win;
  const restart =
    parameters.restart && checkChoice('restart', parameters.restart as string, ['default', 'wannierise', 'plot']);
  const data = await given.with({ win, ...(!restart && { ...OUTDATED, chk: null }) });
  const rule = localisationRule(parameters);
  const finished = restart === 'default' && !(data.has('chk') && (await data.load('chk')).stage === 'postdis');
  if (restart === 'plot' || finished) rule.numIter = 0;
  const total = rule.numIter + 2 + (data.numBands > data.numWann ? disentanglementRule(parameters).numIter : 0);

  return withTask('Wannierising', options, async (task) => {
    const [disentanglement, localisation]: WannierStage[] = [0, 1].map(() => ({ history: [], converged: true }));
    const record: Recorder = (stage, value) => {
      stage.history.push(value);
      task.show((): WannierConvergence => ({ kind: 'wannierConvergence', disentanglement, localisation }));
      return task.step(Math.min(total, disentanglement.history.length + localisation.history.length), total);
    };
    if (!restart) await data.load('mmn');
    const stencil = await data.bVectors();
    const bands = await bandsOf(data, Boolean(restart));
    const symmetry = await symmetryOf(data, bands);
    const start = restart ? await data.gauge() : await startingGauge(data, bands, symmetry, disentanglement, record);
    const startOverlaps = restart ? await data.overlaps() : rotateOverlaps(await data.load('mmn'), start);
    const best = await localise(data, linksOf(startOverlaps, stencil), {
      ...rule,
      escapeSaddles: options.escapeSaddles ?? Number(parameters.convNoiseAmp) > 0,
      guides:
        options.guidingCentres === false
          ? undefined
          : guideCandidates(data, restart ? await data.centres() : undefined),
      homes: symmetry ? undefined : (trialSites(data) ?? range(data.numWann).map(() => [0, 0, 0])),
      objective: objectiveOf(data),
      constrain: (field) => symmetry?.project(field),
      onStep: (value) => record(localisation, value),
    });
    localisation.converged = rule.numIter === 0 || best.converged;
    if (!localisation.converged) {
      const steps = localisation.history.length - 1;
      const remedy = steps < rule.numIter ? 'The descent stalled, so' : 'Raise num_iter, or';
      warn(`Localisation did not converge to ${rule.convTol} Å² in ${steps} steps. ${remedy} try other projections`);
    }
    const { numKpoints, numBands, numWann } = start;
    const gauge = buildGauge(numKpoints, numBands, numWann, (k) =>
      gemm(numBands, numWann, numWann, gaugeAt(start, k).data, 'N', blockOf(best.u, k, 2 * numWann ** 2), 'N'),
    );
    const overlaps = rotateOverlaps(startOverlaps, { numKpoints, numBands: numWann, numWann, data: best.u });
    const spreads = computeSpreads(overlaps, stencil, best.guides);
    const principal = computeSpreads(overlaps, stencil).omegaTotal;
    if (!parameters.guidingCentres && Math.abs(principal - spreads.omegaTotal) > 1e-6) {
      warn(
        `Guiding centres were used: without them the branch cut of the logarithm would make the spread ${principal.toFixed(4)} Å²`,
      );
      parameters.guidingCentres = true;
    }
    const chk = await checkpointOf(
      data,
      gauge,
      bands.map(({ outer }) => outer),
      overlaps,
      spreads,
    );
    delete parameters.restart;
    const converged = disentanglement.converged && localisation.converged;
    return {
      kind: 'wannierisation',
      ...spreads,
      converged,
      disentanglement,
      localisation,
      data: await data.with({ ...OUTDATED, chk }),
    };
  });
}
