/** Charge self-consistent DFT+DMFT with VASP (Schüler et al., J. Phys.: Condens. Matter 30, 475901). */
import { existsSync, renameSync } from 'node:fs';
import { resolve } from 'node:path';
import { convertVaspFolder } from '../../converters/vasp/convert.js';
import { loadConfig } from '../../converters/vasp/plovasp.js';
import { readOszicarEnergy } from '../../formats/vasp/oszicar.js';
import { MeshImFreq } from '../../gf/mesh.js';
import { mpiRank } from '../../parallel/world.js';
import { SumkDFT } from '../../sumk/sumk-dft.js';
import { ArgumentError, InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice, checkInteger, checkOptions, checkPositive, describe } from '../../support/options.js';
import { type Task, withTask } from '../../support/task.js';
import { type DmftOptions, type DmftStart, USUAL_MIXING_FACTOR } from '../options.js';
import { MU_PRECISION } from '../lattice.js';
import type { DmftResult } from '../result.js';
import { runLoop } from '../run.js';
import { checkStartMesh } from '../start.js';
import type { RunLocation } from '../store.js';
import { CSC_OPTIONS, type CscCycle, type CscOptions, PASSED_ON } from './options.js';
import { newestChargeRun, saveChargeRun } from './store.js';
import { VaspProcess, type VaspSettings } from './vasp-process.js';

export interface CscResult {
  converged: boolean;
  /** Those of a resumed run included. */
  history: CscCycle[];
  /** The last cycle's. */
  dmft: DmftResult;
  /** On the last bands, with the last Σ and μ. */
  sk: SumkDFT;
  /** Where the cycles are kept. */
  stored: RunLocation;
}

function vaspSettings(options: CscOptions): VaspSettings {
  const { command } = options;
  if (!Array.isArray(command) || command.length === 0 || command.some((word) => typeof word !== 'string'))
    throw new ArgumentError(
      `command must be a list such as ['mpirun', '-np', '16', 'vasp_std'], found ${describe(command)}`,
    );
  if (mpiRank().size > 1)
    throw new ArgumentError(
      'Start the charge self-consistency without mpirun, and put mpirun into its command for VASP',
    );
  const folder = resolve(options.folder ?? '.');
  if (!existsSync(folder)) throw new InputError('no such folder', { file: folder });
  const lock = resolve(folder, 'vasp.lock');
  if (existsSync(lock))
    throw new InputError('it is there already, so another run may be using this folder. If none is, delete it', {
      file: lock,
    });
  const timeout = checkPositive('timeout', options.timeout ?? 3600);
  const stopTimeout = checkPositive('stopTimeout', options.stopTimeout ?? timeout);
  return {
    command,
    folder,
    timeout,
    stopTimeout,
    lockHolder: checkChoice('lockHolder', options.lockHolder ?? 'vasp', ['vasp', 'dmft'] as const),
  };
}

/** VASP may wait for GAMMA before it has printed the energy of its first step. */
async function dftEnergyIn(file: string, cycle: number): Promise<number> {
  try {
    return await readOszicarEnergy(file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn(`Cycle ${cycle} has no DFT energy, and so no total energy: ${error.message}`);
    return NaN;
  }
}

function hasSettled(history: readonly CscCycle[], tolerance: number): boolean {
  const values = history.slice(-3).map(({ totalEnergy, occupations }) => [totalEnergy, ...occupations]);
  return (
    values.length === 3 &&
    values.slice(1).every((now, i) => now.every((value, j) => Math.abs(value - values[i][j]) < tolerance))
  );
}

/** Where the next cycle starts: `factor` of the way from the last one's start to its result. */
function mixed(earlier: DmftStart | undefined, result: DmftResult, factor: number): DmftStart {
  const { mu, sigma, doubleCounting, magnetic, solverCalls } = result;
  if (!earlier) return { mu, sigma, doubleCounting, magnetic, solverCalls };
  const between = (old: number, now: number): number => old + factor * (now - old);
  return {
    mu,
    magnetic,
    solverCalls,
    sigma: sigma.map((blocks, ish) =>
      blocks.map((g, name) => {
        const [old, next] = [earlier.sigma[ish].get(name).data, g.clone()];
        next.data.set(g.data.map((value, i) => between(old[i], value)));
        return next;
      }),
    ),
    doubleCounting: doubleCounting.map(({ potential: [up, down], energy }, ish) => {
      const old = earlier.doubleCounting[ish];
      return {
        potential: [between(old.potential[0], up), between(old.potential[1], down)],
        energy: between(old.energy, energy),
      };
    }),
  };
}

/** A few iterations on fixed bands. They are not meant to converge. */
async function iterateOn(
  sk: SumkDFT,
  options: CscOptions,
  iterations: number,
  start: DmftStart | undefined,
  task: Task,
): Promise<DmftResult> {
  const own = Object.fromEntries(PASSED_ON.map((key) => [key, options[key]])) as unknown as DmftOptions;
  // The splitting only starts an order.
  const later = start && { start, splitting: undefined };
  const { result } = await runLoop(sk, { ...own, ...later, iterations, ...task.inner });
  return result;
}

/** Starts VASP, and alternates its steps with DMFT iterations, whose density correction it gets through GAMMA. */
export async function runCsc(options: CscOptions): Promise<CscResult> {
  checkOptions('runCsc', options, CSC_OPTIONS, ['resume']);
  if (!options.solver || !options.interaction) throw new ArgumentError('runCsc needs a solver and an interaction');
  const settings = vaspSettings(options);
  const at = (name: string): string => resolve(settings.folder, name);
  const count = (name: 'cycles' | 'firstIterations' | 'iterations' | 'dftSteps', usual: number): number =>
    checkInteger(name, options[name] ?? usual, 1);
  const [cycles, firstIterations, iterations, dftSteps] = [
    count('cycles', 20),
    count('firstIterations', 5),
    count('iterations', 1),
    count('dftSteps', 1),
  ];
  const tolerance = checkPositive('tolerance', options.tolerance ?? 1e-3);
  const threshold =
    options.blockThreshold === undefined ? undefined : checkPositive('blockThreshold', options.blockThreshold);
  if (threshold && options.prepare) throw new ArgumentError('runCsc: give either blockThreshold or prepare');
  const mesh = new MeshImFreq({ beta: options.beta ?? 40, nIw: options.nIw });
  const plo = await loadConfig(typeof options.plo === 'object' ? options.plo : at(options.plo ?? 'plo.cfg'));
  const [output, filename] = [at(options.archive ?? 'vasp.h5'), at('GAMMA')];
  let saved = options.resume ? await newestChargeRun(output) : undefined;
  if (saved) checkStartMesh('runCsc', saved.start, mesh);
  if (!saved && existsSync(filename)) {
    renameSync(filename, `${filename}.old`);
    warn(`${filename} is from an earlier run, and was renamed to GAMMA.old so that VASP does not start from it.`);
  }

  return withTask('Charge self-consistency', options, async (task) => {
    const vasp = new VaspProcess(settings, task.signal);
    const nextBands = async (): Promise<SumkDFT> => {
      await vasp.stepDone();
      const sk = await SumkDFT.fromInput(await convertVaspFolder(settings.folder, plo, { output, ...task.inner }), {
        mesh,
      });
      if (sk.input.SP)
        throw new ArgumentError(
          'GAMMA has one spin channel, so VASP must run with ISPIN = 1 and collinear. Let Σ carry the magnetism.',
        );
      if (saved) sk.blockStructure = saved.blockStructure;
      else await (options.prepare ? options.prepare(sk) : sk.analyseBlockStructure({ threshold, ...task.inner }));
      return sk;
    };
    try {
      for (let done = 1; ; done++) {
        const sk = await nextBands();
        const dftEnergy = await dftEnergyIn(at('OSZICAR'), (saved?.history.length ?? 0) + 1);
        const dmft = await iterateOn(sk, options, saved ? iterations : firstIterations, saved?.start, task);
        const { bandEnergyCorrection: bandCorrection } = await sk.calcDensityCorrection({ filename, ...task.inner });
        const { mu, sigma, energies, impurities } = dmft;
        const cycle: CscCycle = {
          mu,
          dftEnergy,
          bandCorrection,
          correlationEnergy: energies.correlation,
          totalEnergy: dftEnergy + bandCorrection + energies.correlation,
          occupations: impurities.map(({ occupations }) => occupations.reduce((a, b) => a + b)),
        };
        const history = [...(saved?.history ?? []), cycle];
        const start = mixed(saved?.start, dmft, options.mixingFactor ?? USUAL_MIXING_FACTOR);
        const { key } = (saved = await saveChargeRun(output, {
          ...saved,
          history,
          start,
          blockStructure: sk.blockStructure,
        }));
        options.onCycle?.(cycle, history.length);
        await task.step(done, cycles);
        const converged = hasSettled(history, tolerance);
        if (converged || done === cycles) {
          await vasp.finish();
          if (!converged)
            warn(`The charge has not converged in ${history.length} cycles. Resume the run to go on from here.`);
          return { converged, history, dmft, sk, stored: { file: output, key } };
        }
        vasp.release();
        for (let step = 1; step < dftSteps; step++) {
          const between = await nextBands();
          between.putSigma(sigma);
          between.setDc(sk.dcImp, sk.dcEnerg);
          await between.calcMu({ mu, precision: MU_PRECISION, ...task.inner });
          await between.calcDensityCorrection({ filename, ...task.inner });
          vasp.release();
        }
      }
    } finally {
      await vasp.close();
    }
  });
}
