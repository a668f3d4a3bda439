import * as grids from '../../src/formats/volumetric/index.js';
import * as files from '../../src/formats/wannier90/index.js';
import type { InspectFormat } from './facts.js';

/** A file of matrices by lattice vector, with the count of those in place of their components. */
function byVector<T extends { rVectors: Int32Array }>(read: (path: string) => Promise<T>): InspectFormat['read'] {
  return async (path) => {
    const { rVectors, ...rest } = await read(path);
    return { ...rest, latticeVectors: rVectors.length / 3 };
  };
}

async function checkpoint(path: string): Promise<object> {
  const { subspace, u, overlaps, ...rest } = await files.readChk(path);
  const omegaTotal = rest.spreads.reduce((sum, spread) => sum + spread, 0);
  return {
    ...rest,
    disentangled: subspace !== undefined,
    omegaI: subspace?.omegaI,
    omegaTotal,
    rotations: u,
    overlaps,
  };
}

export const WANNIER90_FORMATS: InspectFormat[] = [
  { name: /\.win$/i, title: 'Wannier90 input', read: files.readWin },
  { name: /\.(wout|werr)$/i, title: 'Wannier90 log', read: files.readWout },
  { name: /\.nnkp$/i, title: 'Wannier90 neighbour list', read: files.readNnkp },
  { name: /\.amn$/i, title: 'Wannier90 projections', read: files.readAmn },
  { name: /\.mmn$/i, title: 'Wannier90 overlaps', read: files.readMmn },
  { name: /\.eig$/i, title: 'Wannier90 band energies', read: files.readEig },
  { name: /\.chk(\.fmt)?$/i, title: 'Wannier90 checkpoint', read: checkpoint },
  { name: /\.spn(\.fmt|_formatted)?$/i, title: 'Wannier90 spin matrices', read: files.readSpn },
  { name: /\.uHu$/i, title: 'Wannier90 matrices ⟨u|H|u⟩ between neighbours', read: files.readUhu },
  { name: /\.uIu$/i, title: 'Wannier90 matrices ⟨u|u⟩ between neighbours', read: files.readUiu },
  { name: /\.sHu$/i, title: 'Wannier90 matrices ⟨u|σH|u⟩', read: files.readShu },
  { name: /\.sIu$/i, title: 'Wannier90 matrices ⟨u|σ|u⟩', read: files.readSiu },
  { name: /\.dmn$/i, title: 'Wannier90 symmetry matrices', read: files.readDmn },
  { name: /^UNK\d+\.(1|2|NC)$/i, title: 'Wannier90 Bloch states on a grid', read: files.readUnk },
  { name: /_u\.mat$/i, title: 'Wannier90 rotations', read: files.readUMat },
  { name: /_v\.mat$/i, title: 'Wannier90 subspace with its rotations', read: files.readUMat },
  { name: /_u_dis\.mat$/i, title: 'Wannier90 disentangled subspace', read: files.readUMat },
  { name: /(^|_)hr\.dat$/i, title: 'Wannier90 Hamiltonian', read: byVector(files.readHr) },
  { name: /_r\.dat$/i, title: 'Wannier90 position operator', read: byVector(files.readRDat) },
  { name: /(^|_)tb\.dat$/i, title: 'Wannier90 tight-binding model', read: byVector(files.readTb) },
  { name: /_wsvec\.dat$/i, title: 'Wannier90 Wigner–Seitz shifts', read: byVector(files.readWsvec) },
  { name: /\.xyz$/i, title: 'Wannier90 centres', read: files.readCentres },
  {
    name: /_band\.dat$/i,
    title: 'Wannier90 bands',
    read: (path) =>
      files
        .readBandDat(path)
        .then((file) => ({ numKpoints: file.distances.length, numBands: file.energies[0].length, ...file })),
  },
  { name: /_band\.kpt$/i, title: 'Wannier90 k-path', read: files.readBandKpt },
  { name: /_band\.labelinfo\.dat$/i, title: 'Wannier90 labels of the k-path', read: files.readBandLabels },
  { name: /\.xsf$/i, title: 'XCrySDen structure', read: grids.readXsf },
  { name: /\.bxsf$/i, title: 'XCrySDen band grid', read: grids.readBxsf },
  { name: /\.cube?$/i, title: 'Gaussian cube', read: grids.readCube },
];
