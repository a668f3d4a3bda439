/** A gauge in the forms that Wannier90 stores. */
import type { ChkFile, ChkSubspace } from '../../formats/wannier90/chk.js';
import { blockOf } from '../../formats/wannier90/common.js';
import type { EigFile } from '../../formats/wannier90/eig.js';
import type { MmnFile } from '../../formats/wannier90/mmn.js';
import { range } from '../../support/counting.js';
import { DownfoldError } from '../../support/errors.js';
import { type BVectors, bVectorsOfWin, pairIndex } from '../b-vectors.js';
import type { WannierData } from '../data.js';
import { type Gauge, gaugeAt, subspaceEigenstates } from '../gauge.js';
import type { WannierSpreads } from '../spread.js';

/** V = U_dis·U. Wannier90 takes the columns of U_dis for eigenstates of H within the subspace, so they are made so. */
function splitGauge(
  gauge: Gauge,
  eig: EigFile,
  outer: number[][],
  omegaI: number,
): { u: Float64Array; subspace: ChkSubspace } {
  const { numKpoints, numBands, numWann } = gauge;
  const u = new Float64Array(2 * numKpoints * numWann * numWann);
  const subspace = { omegaI, inWindow: new Uint8Array(numKpoints * numBands), u: new Float64Array(gauge.data.length) };
  for (let k = 0; k < numKpoints; k++) {
    const { vectors } = subspaceEigenstates(gauge, eig, k);
    u.set(vectors.adjoint().data, 2 * k * numWann * numWann);
    subspace.u.set(gaugeAt(gauge, k).mul(vectors).select(outer[k], range(numWann)).data, 2 * k * numBands * numWann);
    for (const band of outer[k]) subspace.inWindow[k * numBands + band] = 1;
  }
  return { u, subspace };
}

/** The overlaps in the order of the neighbours that Wannier90 finds. If it would find others, they stay in the `.mmn`'s. */
function inWannier90Order(data: WannierData, overlaps: MmnFile, stencil: BVectors): Float64Array {
  let own: BVectors;
  try {
    own = bVectorsOfWin(data, data.win);
  } catch (error) {
    if (error instanceof DownfoldError) return overlaps.data;
    throw error;
  }
  const match = own.steps.map((steps) => stencil.steps.findIndex((other) => other.join() === steps.join()));
  if (match.length !== stencil.numNeighbours || match.includes(-1)) return overlaps.data;
  const size = 2 * data.numWann ** 2;
  const ordered = new Float64Array(overlaps.data.length);
  data.kpoints.forEach((_, k) =>
    match.forEach((b, i) =>
      ordered.set(blockOf(overlaps.data, pairIndex(stencil, k, b), size), pairIndex(own, k, i) * size),
    ),
  );
  return ordered;
}

/** `outer` lists the bands in the window at each k-point, and `overlaps` are in the gauge. */
export async function checkpointOf(
  data: WannierData,
  gauge: Gauge,
  outer: number[][],
  overlaps: MmnFile,
  spreads: WannierSpreads,
): Promise<ChkFile> {
  const { numBands, numWann, lattice, mpGrid, kpoints } = data;
  return {
    numBands,
    numWann,
    lattice,
    mpGrid,
    kpoints,
    numNeighbours: overlaps.numNeighbours,
    excludeBands: data.win?.parameters.excludeBands ?? [],
    stage: 'postwann',
    ...(numBands > numWann ? splitGauge(gauge, await data.load('eig'), outer, spreads.omegaI) : { u: gauge.data }),
    overlaps: inWannier90Order(data, overlaps, await data.bVectors()),
    centres: spreads.centres,
    spreads: spreads.spreads,
  };
}
