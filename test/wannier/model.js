/**
 * The files of a Wannier90 seed for a tight-binding model of s orbitals, in which everything is known exactly:
 * the overlap of an orbital with itself along b is exp(−i b·τ − b² WIDTH² / 2).
 */
import { buildWin, findBVectors, Matrix } from 'downfold';
import { eigh } from '#src/linalg/eigh.js';
import { randomMatrix } from '#src/linalg/functions.js';
import { add3, dot3, inverse3, matVec3, norm3, reciprocal3, sub3, transpose3, vecMat3 } from '#src/linalg/real3.js';
import { Random } from '#src/support/random.js';

export const WIDTH = 0.5;
export const range = (count) => [...Array(count).keys()];
export const cis = (angle, size = 1) => ({ re: size * Math.cos(angle), im: size * Math.sin(angle) });
export const stack = (matrices) => Float64Array.from(matrices.flatMap((matrix) => [...matrix.data]));
const CELLS = range(125).map((i) => [Math.floor(i / 25) - 2, (Math.floor(i / 5) % 5) - 2, (i % 5) - 2]);

/** One lattice of each crystal system. */
export const LATTICES = {
  cubic: [
    [-2.7, 0, 2.7],
    [0, 2.7, 2.7],
    [-2.7, 2.7, 0],
  ],
  tetragonal: [
    [-1.9, 1.9, 6.3],
    [1.9, -1.9, 6.3],
    [1.9, 1.9, -6.3],
  ],
  orthorhombic: [
    [3.1, 0, 0],
    [0, 4.3, 0],
    [0, 0, 5.9],
  ],
  hexagonal: [
    [3.2, 0, 0],
    [-1.6, 1.6 * Math.sqrt(3), 0],
    [0, 0, 5.2],
  ],
  trigonal: [
    [4.1, 0.7, 0.7],
    [0.7, 4.1, 0.7],
    [0.7, 0.7, 4.1],
  ],
  monoclinic: [
    [5.1, 0, 0],
    [0, 3.7, 0],
    [-1.3, 0, 4.6],
  ],
  triclinic: [
    [3.9, 0.2, 0.1],
    [0.8, 4.4, -0.3],
    [-0.6, 1.1, 5.2],
  ],
};

/** Four orbitals in a triclinic cell. */
export const TRICLINIC = {
  lattice: LATTICES.triclinic,
  sites: [
    [0.1, 0.05, 0],
    [0.45, 0.2, 0.3],
    [-0.2, 0.5, 0.15],
    [0.2, -0.3, 0.55],
  ],
  levels: [-1.5, -0.8, 0.2, 1.4],
  mpGrid: [4, 3, 3],
};

/** Three bond centres and a corner of a cube. */
export const CUBIC = {
  lattice: [
    [4, 0, 0],
    [0, 4, 0],
    [0, 0, 4],
  ],
  sites: [
    [0.5, 0, 0],
    [0, 0.5, 0],
    [0, 0, 0.5],
    [0, 0, 0],
  ],
  levels: [0, 0, 0, 1.3],
  mpGrid: [4, 4, 4],
};

export function hamiltonian({ lattice, sites, levels }, k) {
  return Matrix.build(sites.length, sites.length, (i, j) =>
    CELLS.reduce(
      (sum, cell) => {
        const distance = norm3(vecMat3(add3(cell, sub3(sites[j], sites[i])), lattice));
        const term = cis(
          2 * Math.PI * dot3(k, cell),
          distance === 0 ? levels[i] : distance < 4.5 ? -3 * Math.exp(-distance) : 0,
        );
        return { re: sum.re + term.re, im: sum.im + term.im };
      },
      { re: 0, im: 0 },
    ),
  );
}

/** The 48 operations of the cube on the bands and on the first `numWann` orbitals. */
function symmetryFile({ sites }, kpoints, states, numWann) {
  const orders = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
  ];
  const rotations = orders.flatMap((order) =>
    range(8).map((signs) =>
      order.map((col, row) => range(3).map((j) => (j === col ? 1 - 2 * ((signs >> row) & 1) : 0))),
    ),
  );
  const same = (a, b) => sub3(a, b).every((x) => Math.abs(x - Math.round(x)) < 1e-9);
  const imagesOf = (k) =>
    rotations.map((r) => kpoints.findIndex((other) => same(other, matVec3(transpose3(inverse3(r)), kpoints[k]))));
  const first = kpoints.map((_, k) => Math.min(...imagesOf(k)));
  const irreducible = [...new Set(first)];
  const operations = irreducible.flatMap((k) =>
    imagesOf(k).map((image, s) => {
      const onSites = Matrix.build(sites.length, sites.length, (to, from) => {
        const moved = matVec3(rotations[s], sites[from]);
        return same(moved, sites[to]) ? cis(-2 * Math.PI * dot3(kpoints[image], sub3(moved, sites[to]))) : 0;
      });
      return {
        image,
        wannier: onSites.select(range(numWann)),
        bands: states[image].adjoint().mul(onSites).mul(states[k]),
      };
    }),
  );
  return {
    numBands: sites.length,
    numWann,
    numSymmetries: 48,
    toIrreducible: Int32Array.from(first, (k) => irreducible.indexOf(k)),
    irreducible: Int32Array.from(irreducible),
    images: Int32Array.from(operations, ({ image }) => image),
    wannier: stack(operations.map(({ wannier }) => wannier)),
    bands: stack(operations.map(({ bands }) => bands)),
  };
}

/** `noise` spoils the projections; `symmetry` adds the `.dmn` of the cube; `operators` adds `.spn`, `.uHu`, `.uIu`, `.sHu` and `.sIu`. */
export function modelFiles(
  model,
  { numWann = model.sites.length, parameters = {}, kpoints: listed, noise = 0, symmetry, operators } = {},
) {
  const { lattice, sites, mpGrid } = model;
  const numBands = sites.length;
  const win = buildWin({
    lattice,
    mpGrid,
    kpoints: listed,
    atoms: sites.map((position) => ({ label: 'H', position })),
    projections: sites.slice(0, numWann).map((position) => ({ position, orbitals: 's' })),
    parameters: { numBands, ...parameters },
  });
  const { kpoints } = win;
  const random = new Random(7);
  const solved = kpoints.map((k) => eigh(hamiltonian(model, k)));
  const states = solved.map(({ vectors }) => vectors.mul(Matrix.diagonal(sites.map(() => cis(random.uniform(0, 7))))));
  const { numNeighbours, neighbours, shifts } = findBVectors(
    { lattice, mpGrid, kpoints },
    { gammaOnly: parameters.gammaOnly, order: parameters.higherOrderN },
  );
  const shape = { numKpoints: kpoints.length, numBands, numNeighbours };
  const pointOf = (pair) => Math.floor(pair / numNeighbours);
  /** The states at k + b, seen from k. */
  const moved = range(neighbours.length).map((pair) => {
    const b = vecMat3(
      sub3(add3(kpoints[neighbours[pair]], shifts.subarray(3 * pair)), kpoints[pointOf(pair)]),
      reciprocal3(lattice),
    );
    const factors = sites.map((site) =>
      cis(-dot3(b, vecMat3(site, lattice)), Math.exp(-(dot3(b, b) * WIDTH ** 2) / 2)),
    );
    return Matrix.diagonal(factors).mul(states[neighbours[pair]]);
  });
  const trial = Matrix.identity(numBands).block(0, 0, numBands, numWann);
  const files = {
    win,
    eig: {
      numKpoints: kpoints.length,
      numBands,
      energies: Float64Array.from(solved.flatMap(({ values }) => [...values])),
    },
    amn: {
      numKpoints: kpoints.length,
      numBands,
      numProjections: numWann,
      data: stack(states.map((c) => c.adjoint().mul(trial.add(randomMatrix(random, numBands, numWann).scale(noise))))),
    },
    mmn: { ...shape, neighbours, shifts, data: stack(moved.map((c, pair) => states[pointOf(pair)].adjoint().mul(c))) },
  };
  if (symmetry) files.dmn = symmetryFile(model, kpoints, states, numWann);
  if (!operators) return files;
  const h = kpoints.map((k) => hamiltonian(model, k));
  const one = kpoints.map(() => Matrix.identity(numBands));
  const between = (x) => ({
    ...shape,
    data: stack(
      moved.flatMap((ket, pair) =>
        range(numNeighbours).map((b) =>
          moved[pointOf(pair) * numNeighbours + b].adjoint().mul(x[pointOf(pair)]).mul(ket),
        ),
      ),
    ),
  });
  const withSpin = (x) => ({
    ...shape,
    data: stack(
      moved.flatMap((ket, pair) =>
        SPIN.map((s) => states[pointOf(pair)].adjoint().mul(s).mul(x[pointOf(pair)]).mul(ket)),
      ),
    ),
  });
  const spn = {
    numKpoints: kpoints.length,
    numBands,
    data: stack(
      states.flatMap((c) => SPIN.map((s) => c.adjoint().mul(s).mul(c)).map((m) => m.add(m.adjoint()).scale(0.5))),
    ),
  };
  return { ...files, spn, uHu: between(h), uIu: between(one), sHu: withSpin(h), sIu: withSpin(one) };
}

/** Pauli matrices that pair the four orbitals. */
export const SPIN = [
  [
    [0, 1],
    [1, 0],
  ],
  [
    [0, { re: 0, im: -1 }],
    [{ re: 0, im: 1 }, 0],
  ],
  [
    [1, 0],
    [0, -1],
  ],
].map((pauli) => Matrix.identity(2).kron(Matrix.from(pauli)));
