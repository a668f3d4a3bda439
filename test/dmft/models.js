import { convertSystem, SumkDFT, TightBinding } from 'downfold';

export const CUBE = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** The Hubbard model on a square lattice, with one site to a cell or a chequerboard of two inequivalent ones. */
export async function squareLattice({ sites = 1, density = sites, beta = 10, output, sorts = [0, 1] } = {}) {
  const model = new TightBinding({
    lattice: CUBE,
    orbitals: [
      [0, 0, 0],
      [0.5, 0.5, 0],
    ].slice(0, sites),
  });
  if (sites === 1)
    for (const cell of [
      [1, 0, 0],
      [0, 1, 0],
    ])
      model.hop(-0.25, 0, 0, cell);
  else
    for (const cell of [
      [0, 0, 0],
      [-1, 0, 0],
      [0, -1, 0],
      [-1, -1, 0],
    ])
      model.hop(-0.25, 0, 1, cell);
  const shells = sorts.slice(0, sites).map((sort) => ({ l: 0, sort }));
  const { input } = await convertSystem(model.build(), { kMesh: [16, 16, 1], density, shells, output, fermiEnergy: 0 });
  const options = { beta, nIw: 20 * beta };
  return output ? SumkDFT.open(output, options) : SumkDFT.fromInput(input, options);
}

/** The band energies of the two-site cell on its mesh, of which each stands for ±ε. */
export const chequerboardBands = () =>
  Array.from({ length: 256 }, (_, k) =>
    Math.abs(Math.cos((Math.PI * (k % 16)) / 16) * Math.cos((Math.PI * (k >> 4)) / 16)),
  );
