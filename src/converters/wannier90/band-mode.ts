/** Band mode: the Kohn–Sham bands on Wannier90's mesh, with the projectors P = (U_dis U)†. */
import { type AmnFile, readAmn } from '../../formats/wannier90/amn.js';
import { type EigFile, readEig } from '../../formats/wannier90/eig.js';
import { readNnkp } from '../../formats/wannier90/nnkp.js';
import { readUMat } from '../../formats/wannier90/u-mat.js';
import { readWin, type WinFile } from '../../formats/wannier90/win.js';
import { readWout } from '../../formats/wannier90/wout.js';
import { matVec3, type Vec3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import type { Task } from '../../support/task.js';
import { findFile } from '../../text/input.js';
import { WannierData } from '../../wannier/data.js';
import { type Gauge, gaugeAt, gaugeFromUMatrices } from '../../wannier/gauge.js';
import { checkAgreement } from '../../wannier/seed-files.js';
import { selectWindows, WINDOWS_NEED_AMN } from '../../wannier/windows.js';
import type { DftInput, DftLatticeModel, DftMisc, KPointData } from '../dft-input.js';
import { emptyKPointData, setBandEnergy, setProjector } from '../k-point-data.js';
import { modelInput } from '../lattice-model.js';
import { localFrames } from '../local-frames.js';
import { momentsOfBands } from '../local-moments.js';
import { modelMismatch } from '../model-check.js';
import { shellOffsets } from '../shells.js';
import { applyWsvec, arrangedModel, checkRoom, readGeometry, readHamiltonians } from './model.js';
import { type DftBandsOnMesh, matchOccupations, readDftBands } from './occupations.js';
import type { Settings } from './options.js';
import { interleavedOrder } from './spin.js';

interface Channel {
  eig: EigFile;
  gauge: Gauge;
  kpoints: Vec3[];
  /** DFT bands, from 0. */
  excluded: number[];
}

/** The `.win` of the seed or of the common seed of both spins; failing that, the windows that the `.wout` prints. */
async function readWindowSettings(seed: string, commonSeed: string): Promise<WinFile | undefined> {
  const file = [`${seed}.win`, `${commonSeed}.win`].find(findFile);
  if (file !== undefined) return readWin(file);
  if (findFile(`${seed}.wout`) === undefined) return undefined;
  const { outerWindow, frozenWindow, projectabilityWindow } = await readWout(`${seed}.wout`);
  const [disWinMin, disWinMax] = outerWindow ?? [];
  const parameters: WinFile['parameters'] = { disWinMin, disWinMax };
  if (projectabilityWindow) {
    parameters.disFrozProj = true;
    [parameters.disProjMin, parameters.disProjMax] = projectabilityWindow;
    [parameters.disFrozMin, parameters.disFrozMax] = frozenWindow ?? [];
  }
  return { parameters, atoms: [], kpoints: [], kpointPath: [], projections: [], blocks: {} };
}

/** The `.amn`, which decides the windows after `dis_froz_proj`. */
async function readProjections(seed: string, eig: EigFile): Promise<AmnFile> {
  const file = `${seed}.amn`;
  if (findFile(file) === undefined) throw new InputError(WINDOWS_NEED_AMN, { file });
  const amn = await readAmn(file);
  checkAgreement(amn, file, eig, 'the .eig');
  return amn;
}

async function readChannel(seed: string, commonSeed: string): Promise<Channel> {
  const [eig, win] = [await readEig(`${seed}.eig`), await readWindowSettings(seed, commonSeed)];
  const excluded = findFile(`${seed}.nnkp`)
    ? (await readNnkp(`${seed}.nnkp`)).excludeBands
    : (win?.parameters.excludeBands ?? []);
  const [uFile, disFile] = [`${seed}_u.mat`, `${seed}_u_dis.mat`];
  const projected = win?.parameters.disFrozProj;
  if ((findFile(uFile) === undefined || (projected && !findFile(`${seed}.amn`))) && findFile(`${seed}.chk`)) {
    const data = await WannierData.open(seed);
    await data.load('eig');
    return { eig, excluded, gauge: await data.gauge(), kpoints: data.kpoints };
  }
  if (findFile(uFile) === undefined)
    throw new InputError('no such file. Run Wannier90 with write_u_matrices = true', { file: uFile });
  const u = await readUMat(uFile);
  if (u.kpoints.length !== eig.numKpoints) {
    throw new InputError(`it has ${u.kpoints.length} k-points, and the .eig has ${eig.numKpoints}`, { file: uFile });
  }
  if (eig.numBands === u.numWann)
    return { eig, excluded, gauge: gaugeFromUMatrices(u, undefined, undefined, disFile), kpoints: u.kpoints };
  if (findFile(disFile) === undefined) {
    const reason = `no such file, and it is needed: there are ${eig.numBands} bands for ${u.numWann} Wannier functions`;
    throw new InputError(reason, { file: disFile });
  }
  const windows = win && selectWindows(eig, win, projected ? await readProjections(seed, eig) : undefined);
  const gauge = gaugeFromUMatrices(u, await readUMat(disFile), windows, disFile);
  return { eig, excluded, gauge, kpoints: u.kpoints };
}

function checkChannels([up, down = up]: Channel[], file: string): void {
  const sizes = ({ eig }: Channel): string => `${eig.numBands} bands at ${eig.numKpoints} k-points`;
  if (sizes(up) !== sizes(down))
    throw new InputError(`spin up has ${sizes(up)}, and spin down ${sizes(down)}`, { file });
  if (up.kpoints.some((k, i) => k.some((x, axis) => Math.abs(x - down.kpoints[i][axis]) > 1e-6))) {
    throw new InputError('the two spins have different k-points', { file });
  }
}

function projectedBands(channels: Channel[], { shells, reorder }: Settings, fermiEnergy: number): KPointData {
  const { numKpoints, numBands, numWann } = channels[0].gauge;
  const data = emptyKPointData(new Int32Array(numKpoints * channels.length).fill(numBands), channels.length, shells);
  const [order, bands] = [reorder ? interleavedOrder(numWann) : range(numWann), range(numBands)];
  const rows = shellOffsets(shells).map((offset, shell) => order.slice(offset, offset + shells[shell].dim));
  channels.forEach(({ eig, gauge }, spin) => {
    for (let k = 0; k < numKpoints; k++) {
      for (const band of bands) setBandEnergy(data, k, spin, band, eig.energies[k * numBands + band] - fermiEnergy);
      const projector = gaugeAt(gauge, k).adjoint();
      rows.forEach((own, shell) => setProjector(data, k, spin, shell, projector.select(own, bands)));
    }
  });
  return data;
}

/** The occupations, and the place of the bands among those of the DFT code. */
function occupiedBands(dft: DftBandsOnMesh, channels: Channel[]): Required<Pick<DftMisc, 'fermiWeights'>> & DftMisc {
  const { file } = dft;
  if (dft.energies.length !== channels.length) {
    throw new InputError(`it has ${dft.energies.length} spins, and there are seeds for ${channels.length}`, { file });
  }
  const { numKpoints, numBands } = channels[0].eig;
  const kept = channels.map(({ excluded }) => range(dft.nBands).filter((band) => !excluded.includes(band)));
  if (kept.some((bands) => bands.length !== numBands)) {
    const counts = `${dft.nBands} bands less ${dft.nBands - kept[0].length} excluded ones`;
    throw new InputError(`it has ${counts}, and the .eig has ${numBands}`, { file });
  }
  const perSpin = channels.map(({ eig }, spin) => matchOccupations(dft, spin, eig, kept[spin]));
  const fermiWeights = Float64Array.from(perSpin[0].flatMap((_, k) => perSpin.flatMap((perK) => perK[k])));
  const kptsCart = Float64Array.from(
    channels[0].kpoints.flatMap((k) => (dft.reciprocal ? matVec3(dft.reciprocal, k) : [])),
  );
  const unbroken = kept.every((bands) => bands[numBands - 1] - bands[0] === numBands - 1);
  if (!unbroken)
    warn(
      `${file}: bands are excluded between others, so the archive has no band_window and cannot correct the density.`,
    );
  const window = (bands: number[]): Int32Array =>
    new Int32Array(2 * numKpoints).map((_, i) => bands[i % 2 ? numBands - 1 : 0]);
  return { fermiWeights, ...(unbroken && { bandWindow: kept.map(window) }), ...(dft.reciprocal && { kptsCart }) };
}

/** H(R), if there is an `_hr.dat` and it belongs to the same run. */
async function matchingModel(
  input: DftInput,
  settings: Settings,
  useWsvec: boolean | undefined,
): Promise<DftLatticeModel | undefined> {
  const { seeds } = settings;
  if (!seeds.every((seed) => findFile(`${seed}_hr.dat`))) return undefined;
  const plain = await readHamiltonians(settings);
  // On Wannier90's own mesh the replicas change nothing, so they are applied unless that is refused.
  const replicas = useWsvec ?? seeds.every((seed) => findFile(`${seed}_wsvec.dat`));
  const model = arrangedModel(
    replicas ? await applyWsvec(plain, settings) : plain,
    settings,
    input.misc.fermiEnergy ?? 0,
  );
  const off = modelMismatch(input, model);
  if (off < 1e-3) return { ...model, ...(await readGeometry(settings, model.nOrbitals)) };
  warn(
    `${seeds[0]}_hr.dat differs by ${off.toPrecision(2)} eV from the bands and U matrices beside it, and is left out. Are they from one run?`,
  );
  return undefined;
}

export async function bandMode(settings: Settings, useWsvec: boolean | undefined, task: Task): Promise<DftInput> {
  const { seed, seeds, shells, tolerance } = settings;
  const channels: Channel[] = [];
  for (const own of seeds) channels.push(await readChannel(own, seed));
  const file = `${seeds[0]}_u.mat`;
  checkChannels(channels, file);
  checkRoom(
    channels.map(({ gauge }) => gauge.numWann),
    settings,
    file,
  );
  await task.step(1, 3);

  const dft = await readDftBands(seed, task.inner);
  const occupied = dft && occupiedBands(dft, channels);
  const perState = (channels.length > 1 || shells[0].SO ? 1 : 2) / channels[0].kpoints.length;
  const density =
    settings.given.density ?? (occupied ? perState * occupied.fermiWeights.reduce((a, b) => a + b) : undefined);
  const fermiEnergy = settings.given.fermiEnergy ?? dft?.fermiEnergy;
  if (density === undefined || fermiEnergy === undefined) {
    const reason = dft
      ? 'it has no Fermi energy; give the option fermiEnergy'
      : "no such file, nor VASP's LOCPROJ or EIGENVAL beside it. Band mode reads the occupations there, unless the options density and fermiEnergy are given";
    throw new InputError(reason, { file: dft?.file ?? `${seed}.nscf.out` });
  }
  await task.step(2, 3);

  const data = projectedBands(channels, settings, fermiEnergy);
  const rotMat = localFrames(shells, momentsOfBands(data, shells), {
    type: settings.rotMatType,
    tolerance,
    data,
    file,
  });
  const input = modelInput(data, shells, {
    dftCode: 'w90',
    densityRequired: density,
    rotMat,
    misc: { fermiEnergy, ...occupied },
  });
  input.kpts = Float64Array.from(channels[0].kpoints.flat());
  const model = await matchingModel(input, settings, useWsvec);
  return model ? { ...input, model } : input;
}
