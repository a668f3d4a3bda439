/** A seed with fewer bands: a chosen few, or the disentangled subspace. */
import { blockOf } from '../formats/wannier90/common.js';
import { Matrix, product } from '../linalg/matrix.js';
import { range } from '../support/counting.js';
import { ArgumentError } from '../support/errors.js';
import { checkOptions } from '../support/options.js';
import { completeWin, type GivenFiles, WannierData } from './data.js';
import { buildGauge, type Gauge, gaugeAt, projectionsAt, subspaceEigenstates, toWannierGauge } from './gauge.js';
import { rotateOverlaps } from './spread.js';
import { checkBandList } from './unk.js';

/** Each matrix of `data` in the new bands. `ends` gives the k-points of its bra and its ket. */
function inBands(basis: Gauge, data: Float64Array, ends: (index: number) => [number, number]): Float64Array {
  const [before, after] = [2 * basis.numBands ** 2, 2 * basis.numWann ** 2];
  const result = new Float64Array((data.length / before) * after);
  for (let i = 0; i < data.length / before; i++)
    result.set(toWannierGauge(basis, blockOf(data, i, before), ...ends(i)), i * after);
  return result;
}

/** Every file of band matrices, for the bands that are the columns of `basis`. */
async function changeBands(data: WannierData, basis: Gauge): Promise<GivenFiles> {
  const { numKpoints, numWann: numBands } = basis;
  const files: GivenFiles = {};
  if (data.has('spn')) {
    const spn = await data.load('spn');
    files.spn = { ...spn, numBands, data: inBands(basis, spn.data, (i) => [Math.floor(i / 3), Math.floor(i / 3)]) };
  }
  if (data.has('amn')) {
    const amn = await data.load('amn');
    const reduced = buildGauge(
      numKpoints,
      numBands,
      amn.numProjections,
      (k) => product(gaugeAt(basis, k), 'H', projectionsAt(amn, k), 'N').data,
    );
    files.amn = { ...amn, numBands, data: reduced.data };
  }
  if (!data.has('mmn')) return files;
  const { neighbours, numNeighbours: count } = (files.mmn = rotateOverlaps(await data.load('mmn'), basis));
  const withSpin = (i: number): [number, number] => [Math.floor(i / (3 * count)), neighbours[Math.floor(i / 3)]];
  const twoNeighbours = (i: number): [number, number] => [
    neighbours[Math.floor(i / count ** 2) * count + (i % count)],
    neighbours[Math.floor(i / count)],
  ];
  for (const name of ['uHu', 'uIu', 'sHu', 'sIu'] as const) {
    if (!data.has(name)) continue;
    const file = await data.load(name);
    files[name] = {
      ...file,
      numBands,
      data: inBands(basis, file.data, name.startsWith('s') ? withSpin : twoNeighbours),
    };
  }
  return files;
}

/**
 * The seed with only `bands`, in memory: its `.eig`, `.mmn`, `.amn` and operator files, and a `.win` that excludes the rest.
 * `functions` names the trial orbitals to keep. The old gauge does not carry over, so wannierise again.
 */
export async function truncateBands(
  data: WannierData,
  bands: readonly number[],
  options: { functions?: readonly number[] } = {},
): Promise<WannierData> {
  checkOptions('truncateBands', options, ['functions']);
  const kept = checkBandList('bands', bands, data.numBands).sort((a, b) => a - b);
  const functions =
    options.functions && checkBandList('functions', options.functions, data.numWann).sort((a, b) => a - b);
  if (functions && functions.length > kept.length)
    throw new ArgumentError(`${kept.length} bands cannot hold ${functions.length} functions`);
  const win = completeWin(data, {
    numBands: kept.length,
    numWann: functions?.length ?? Math.min(kept.length, data.numWann),
  });
  const { excludeBands = [], selectProjections } = win.parameters;
  const original = range(data.numBands + excludeBands.length).filter((band) => !excludeBands.includes(band));
  win.parameters.excludeBands = [...excludeBands, ...original.filter((_, band) => !kept.includes(band))].sort(
    (a, b) => a - b,
  );
  if (functions) win.parameters.selectProjections = functions.map((index) => selectProjections?.[index] ?? index);
  const selection = Matrix.identity(data.numBands).select(range(data.numBands), kept);
  const files = await changeBands(
    data,
    buildGauge(data.kpoints.length, data.numBands, kept.length, () => selection.data),
  );
  if (data.has('eig')) {
    const eig = await data.load('eig');
    files.eig = {
      ...eig,
      numBands: kept.length,
      energies: eig.energies.filter((_, i) => kept.includes(i % data.numBands)),
    };
  }
  return WannierData.from({ ...files, win }, data.seed);
}

/** The seed within its disentangled subspace, in memory: as many bands as functions, and the same Wannier functions. */
export async function reduceToSubspace(data: WannierData): Promise<WannierData> {
  const { numWann, numBands, kpoints } = data;
  const [gauge, eig] = [await data.gauge(), await data.load('eig')];
  // New eigenstates would have other phases than the UNK files.
  if (numBands === numWann) return data;
  const states = kpoints.map((_, k) => subspaceEigenstates(gauge, eig, k));
  const basis = buildGauge(kpoints.length, numBands, numWann, (k) => gaugeAt(gauge, k).mul(states[k].vectors).data);
  const win = completeWin(data, { numBands: numWann });
  const outdated = /^(dis[A-Z_]|translateHomeCell)/;
  win.parameters = Object.fromEntries(Object.entries(win.parameters).filter(([name]) => !outdated.test(name)));
  win.blocks = Object.fromEntries(Object.entries(win.blocks).filter(([name]) => !outdated.test(name)));
  const rotations = buildGauge(kpoints.length, numWann, numWann, (k) => states[k].vectors.adjoint().data);
  const files: GivenFiles = {
    ...(await changeBands(data, basis)),
    win,
    eig: { ...eig, numBands: numWann, energies: Float64Array.from(states.flatMap(({ values }) => [...values])) },
    uMat: { kpoints, numRows: numWann, numWann, data: rotations.data },
    centres: { centres: await data.centres(), atoms: [] },
  };
  return WannierData.from(files, data.seed);
}
