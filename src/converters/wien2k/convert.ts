import { type Ctqmcout, readCtqmcout } from '../../formats/wien2k/ctqmcout.js';
import { readOubwin } from '../../formats/wien2k/oubwin.js';
import { readOutband } from '../../formats/wien2k/outband.js';
import { readWien2kOutputs } from '../../formats/wien2k/outputs.js';
import { readParproj } from '../../formats/wien2k/parproj.js';
import { readWien2kPmat } from '../../formats/wien2k/pmat.js';
import { readWien2kStruct } from '../../formats/wien2k/struct.js';
import { readSymqmc } from '../../formats/wien2k/symqmc.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkFlags } from '../../support/options.js';
import type { Task } from '../../support/task.js';
import { checkPath, findFile } from '../../text/input.js';
import { type Conversion, type ConvertOptions, runConverter } from '../conversion.js';
import type { DftInput, DftMisc, DftTransport, KPointData } from '../dft-input.js';
import { optionalPart, requiredFile } from '../optional-parts.js';
import { normalised, shellEquivalence } from '../shells.js';
import { packBands, packParproj, packPartial } from './parts.js';

/** Each part is converted if its file is there; true demands it, and false leaves it out. */
export interface ConvertWien2kOptions extends ConvertOptions {
  /** Partial projectors, from `.parproj` and `.sympar`. */
  parproj?: boolean;
  /** Bands on a path, from `.outband`. */
  bands?: boolean;
  /** Velocities, from `.pmat`. */
  transport?: boolean;
}

/** One file per spin. With spin-orbit coupling the files of both spins are the same, so either serves. */
function spinFiles(stem: string, { SP, SO }: Ctqmcout): string[] {
  const both = [`${stem}up`, `${stem}dn`];
  if (SO) return [[...both, stem].find(findFile) ?? both[0]];
  return SP ? both : [stem];
}

async function readWindows(seed: string, main: Ctqmcout, data: KPointData): Promise<Int32Array[] | undefined> {
  const files = spinFiles(`${seed}.oubwin`, main);
  if (!files.some(findFile)) return undefined;
  const windows: Int32Array[] = [];
  for (const [spin, file] of files.entries()) {
    const { spinOrbit, window } = await readOubwin(file);
    if (window.length !== 2 * data.nK) {
      warn(
        `${file} has ${window.length / 2} k-points, and .ctqmcout has ${data.nK}: it is from another run, and is left out.`,
      );
      return undefined;
    }
    if (Number(spinOrbit) !== main.SO)
      throw new InputError(`it has SO = ${Number(spinOrbit)}, and .ctqmcout has ${main.SO}`, { file });
    for (let k = 0; k < data.nK; k++) {
      const [own, other] = [window[2 * k + 1] - window[2 * k] + 1, data.nOrbitals[k * data.nSpin + spin]];
      if (own !== other)
        throw new InputError(`it has ${own} bands at k-point ${k + 1}, and .ctqmcout has ${other}`, { file });
    }
    windows.push(window);
  }
  return windows;
}

async function readMisc(seed: string, main: Ctqmcout, data: KPointData): Promise<DftMisc> {
  const bandWindow = await readWindows(seed, main, data);
  const cell = findFile(`${seed}.struct`) && (await readWien2kStruct(`${seed}.struct`));
  const rotSymmetries = findFile(`${seed}.outputs`) && (await readWien2kOutputs(`${seed}.outputs`));
  return {
    ...(bandWindow && { bandWindow }),
    ...(cell && { latticeType: cell.latticeType, latticeConstants: cell.constants, latticeAngles: cell.angles }),
    ...(rotSymmetries && { rotSymmetries }),
  };
}

async function readTransport(files: string[], { nK, misc }: DftInput): Promise<DftTransport> {
  const transport: DftTransport = { bandWindowOptics: [], velocities: [] };
  for (const [spin, file] of files.entries()) {
    const { window, velocities } = await readWien2kPmat(file);
    if (velocities.length !== nK)
      throw new InputError(`it has ${velocities.length} k-points, and .ctqmcout has ${nK}`, { file });
    const wanted = misc.bandWindow?.[spin];
    const short = velocities.filter(
      (_, k) => wanted && (window[2 * k] > wanted[2 * k] || window[2 * k + 1] < wanted[2 * k + 1]),
    );
    if (short.length > 0) {
      warn(
        `${file} lacks some bands of the window at ${short.length} of ${nK} k-points; transport will leave those bands out.`,
      );
    }
    transport.bandWindowOptics.push(window);
    transport.velocities.push(velocities);
  }
  return transport;
}

async function wien2kInput(seed: string, options: ConvertWien2kOptions, task: Task): Promise<DftInput> {
  const advice = "dmftproj writes it. Give the case's files less their endings, such as SrVO3/SrVO3";
  const main = await readCtqmcout(requiredFile(`${seed}.ctqmcout`, advice));
  const { energyUnit, SP, SO, chargeBelow, densityRequired, shells, rotMat, rotMatTimeInv, dimReps, T } = main;
  // dmftproj copies a shell's own flag from its input, and heeds only that of the run.
  const corrShells = main.corrShells.map((shell) => ({ ...shell, SO }));
  const data = packBands(main, main);
  await task.step(1, 5);
  const input: DftInput = {
    ...{ energyUnit, SP, SO, chargeBelow, densityRequired, shells, corrShells, rotMat, rotMatTimeInv, dimReps, T },
    ...data,
    ...shellEquivalence(corrShells),
    dftCode: 'wien2k',
    kDepProjection: true,
    symmOp: true,
    useRotations: true,
    bzWeights: normalised(main.weights),
    symmcorr: { ...(await readSymqmc(`${seed}.symqmc`, corrShells, SP === 1)), orbits: corrShells },
    misc: await readMisc(seed, main, data),
  };
  await task.step(2, 5);
  await optionalPart('parproj', options.parproj, `${seed}.parproj`, async () => {
    input.parproj = packParproj(await readParproj(`${seed}.parproj`, main), main, data);
    input.symmpar = { ...(await readSymqmc(`${seed}.sympar`, shells, SP === 1)), orbits: shells };
  });
  await task.step(3, 5);
  await optionalPart('bands', options.bands, `${seed}.outband`, async () => {
    const outband = await readOutband(`${seed}.outband`, main);
    const path = packBands(outband, main);
    input.bands = { ...path, parproj: packPartial(outband.partial, shells, path) };
  });
  await task.step(4, 5);
  const pmat = spinFiles(`${seed}.pmat`, main);
  await optionalPart('transport', options.transport, pmat[0], async () => {
    input.transport = await readTransport(pmat, input);
  });
  return input;
}

/** Converts what dmftproj wrote for a Wien2k case (a path with no ending) to `case.h5`, unless `output` names another. */
export async function convertWien2k(seed: string, options: ConvertWien2kOptions = {}): Promise<Conversion> {
  return runConverter(options, {
    caller: 'convertWien2k',
    source: checkPath(seed),
    output: `${seed}.h5`,
    known: ['parproj', 'bands', 'transport'],
    build(task) {
      checkFlags(options, ['parproj', 'bands', 'transport']);
      return wien2kInput(seed, options, task);
    },
  });
}
