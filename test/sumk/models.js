/** Random DFT inputs, and the k-sum done the slow and obvious way. */
import { Gf, Matrix } from 'downfold';
import { emptyKPointData, hoppingAt, projectorAt, setHopping, setProjector } from '#src/converters/k-point-data.js';
import { eigh } from '#src/linalg/eigh.js';

export const randomMatrix = (random, rows, cols = rows) =>
  Matrix.build(rows, cols, () => ({ re: random.uniform() - 0.5, im: random.uniform() - 0.5 }));

export function randomHermitian(random, size) {
  const m = randomMatrix(random, size);
  return m.add(m.adjoint());
}

export const randomUnitary = (random, size) => eigh(randomHermitian(random, size)).vectors;

/** An input from H(k, spin) and the projector of all shells, which by default picks the first orbitals. */
export function inputOf({ nK, dims, hopping, projector, filling, SP = 0, SO = 0, ...rest }) {
  const nSpin = SP + 1 - SO;
  const corrShells = dims.map((dim, i) => ({ atom: i + 1, sort: i + 1, l: 3, dim, SO, irep: 0 }));
  const hoppings = Array.from({ length: nK * nSpin }, (_, i) => hopping(Math.floor(i / nSpin), i % nSpin));
  const points = emptyKPointData(
    Int32Array.from(hoppings, (h) => h.rows),
    nSpin,
    corrShells,
  );
  const orbitals = dims.reduce((a, b) => a + b);
  hoppings.forEach((h, i) => {
    const [k, spin] = [Math.floor(i / nSpin), i % nSpin];
    const p = projector?.(orbitals, h.rows) ?? Matrix.build(orbitals, h.rows, (a, b) => +(a === b));
    setHopping(points, k, spin, h);
    dims.reduce(
      (row, dim, shell) => (setProjector(points, k, spin, shell, p.block(row, 0, dim, h.rows)), row + dim),
      0,
    );
  });
  return {
    ...points,
    energyUnit: 1,
    kDepProjection: true,
    SP,
    SO,
    chargeBelow: 0,
    densityRequired: filling ?? 1,
    symmOp: false,
    shells: corrShells.map(({ atom, sort, l, dim }) => ({ atom, sort, l, dim })),
    corrShells,
    corrToInequiv: dims.map((_, i) => i),
    inequivToCorr: dims.map((_, i) => i),
    useRotations: false,
    rotMat: dims.map((dim) => Matrix.identity(dim)),
    rotMatTimeInv: dims.map(() => false),
    dimReps: dims.map(() => []),
    T: dims.map(() => Matrix.zeros(7 * (SO + 1))),
    bzWeights: new Float64Array(nK).fill(1 / nK),
    misc: {},
    ...rest,
  };
}

/** Σ(z) = level + V (z − poles)⁻¹ V†, with the parts that an exact calculation needs. */
export function poleSigma(random, dim, poles = [-2, 0.3, 3]) {
  const level = randomHermitian(random, dim);
  const coupling = randomMatrix(random, dim, poles.length).scale(1.5);
  const at = (z) =>
    level.add(
      coupling
        .mul(Matrix.identity(poles.length).scale(z).sub(Matrix.diagonal(poles)).inverse())
        .mul(coupling.adjoint()),
    );
  const on = (mesh) => Gf.fromFunction(mesh, (z) => at(mesh.kind === 'reFreq' ? { re: z.re, im: 0.1 } : z));
  return { level, coupling, poles, on };
}

/** G(k, z) from `sigmas`, the matrices Σ − dc of each shell in the global frame. */
export function plainLattice(input, k, spin, z, sigmas) {
  const stored = Math.min(spin, input.nSpin - 1);
  const h = hoppingAt(input, k, stored);
  const projectors = input.corrShells.map(({ dim }, shell) => projectorAt(input, k, stored, shell, dim));
  const inverse = projectors.reduce(
    (m, p, shell) => m.sub(p.adjoint().mul(sigmas[shell]).mul(p)),
    Matrix.identity(h.rows).scale(z).sub(h),
  );
  return { g: inverse.inverse(), projectors };
}

/** G_loc of each shell at z, with Σ − dc given and G returned in the local frames. */
export function plainLocal(input, spin, z, sigmas) {
  const flip = (m, shell) => (input.SO && input.rotMatTimeInv[shell] ? m.transpose() : m);
  const global = sigmas.map((sigma, shell) =>
    input.rotMat[shell].mul(flip(sigma, shell)).mul(input.rotMat[shell].adjoint()),
  );
  let sums = sigmas.map(({ rows }) => Matrix.zeros(rows));
  input.bzWeights.forEach((weight, k) => {
    const { g, projectors } = plainLattice(input, k, spin, z, global);
    sums = sums.map((sum, shell) => sum.add(projectors[shell].mul(g).mul(projectors[shell].adjoint()).scale(weight)));
  });
  return sums.map((sum, shell) => flip(input.rotMat[shell].adjoint().mul(sum).mul(input.rotMat[shell]), shell));
}

/** N(k) with the poles of one shell's Σ as extra levels, so that it follows from the Fermi function with no frequency sum. */
export function exactBandDensity(input, k, { level, coupling, poles }, mu, beta) {
  const h = hoppingAt(input, k, 0);
  const p = projectorAt(input, k, 0, 0, level.rows);
  const v = p.adjoint().mul(coupling);
  const bands = h.add(p.adjoint().mul(level).mul(p)).sub(Matrix.identity(h.rows).scale(mu));
  const { values, vectors } = eigh(
    Matrix.blockDiagonal([bands, Matrix.diagonal(poles)])
      .assign(0, h.rows, v)
      .assign(h.rows, 0, v.adjoint()),
  );
  const fermi = Matrix.diagonal(values.map((energy) => 1 / (1 + Math.exp(beta * energy))));
  return { h, p, density: vectors.mul(fermi).mul(vectors.adjoint()).block(0, 0, h.rows, h.rows) };
}
