/** The lowest moments of each shell's spectral function, from which the local frames are chosen. */
import { hermitianPart } from '../linalg/functions.js';
import { Matrix, product } from '../linalg/matrix.js';
import type { DftLatticeModel, KPointData, Shell } from './dft-input.js';
import { hoppingAt, projectorAt } from './k-point-data.js';
import { shellOffsets } from './shells.js';

/** One matrix per spin of each. */
export interface LocalMoments {
  /** ⟨H⟩ on the shell, in eV. */
  levels: Matrix[];
  /** ⟨H²⟩ − ⟨H⟩² on the shell, in eV²: the strength of its hybridisation. */
  spread: Matrix[];
}

function moments(nSpin: number, raw: (spin: number) => [first: Matrix, second: Matrix]): LocalMoments {
  const perSpin = Array.from({ length: nSpin }, (_, spin) => raw(spin).map(hermitianPart));
  return { levels: perSpin.map(([h]) => h), spread: perSpin.map(([h, square]) => square.sub(h.mul(h))) };
}

/** Exact, from ⟨H²⟩ = Σ_R H(R) H(R)†. The shells lie on the first orbitals. */
export function momentsOfModel(model: DftLatticeModel, nSpin: number, shells: readonly Shell[]): LocalMoments[] {
  const { nOrbitals: n, rVectors, hR } = model;
  const count = rVectors.length / 3;
  return shellOffsets(shells).map((offset, shell) =>
    moments(nSpin, (spin) => {
      const { dim } = shells[shell];
      let [first, second] = [Matrix.zeros(dim), Matrix.zeros(dim)];
      for (let r = 0; r < count; r++) {
        const start = 2 * n * ((spin * count + r) * n + offset);
        const rows = new Matrix(dim, n, hR.subarray(start, start + 2 * dim * n));
        if (rVectors.subarray(3 * r, 3 * r + 3).every((x) => x === 0)) first = rows.block(0, offset, dim, dim);
        second = second.add(product(rows, 'N', rows, 'H'));
      }
      return [first, second];
    }),
  );
}

/** From the projectors on a full mesh, of equal weights unless it has others. */
export function momentsOfBands(
  data: KPointData & { bzWeights?: Float64Array },
  shells: readonly Shell[],
): LocalMoments[] {
  return shells.map(({ dim }, shell) =>
    moments(data.nSpin, (spin) => {
      let [first, second] = [Matrix.zeros(dim), Matrix.zeros(dim)];
      for (let k = 0; k < data.nK; k++) {
        const projector = projectorAt(data, k, spin, shell, dim);
        const rows = projector.mul(hoppingAt(data, k, spin));
        const weighted = rows.scale(data.bzWeights?.[k] ?? 1 / data.nK);
        first = first.add(product(weighted, 'N', projector, 'H'));
        second = second.add(product(weighted, 'N', rows, 'H'));
      }
      return [first, second];
    }),
  );
}

/** ⟨(H − ε)ⁿ⟩ on one shell for n = 3 to 6, as [n − 3][spin], on a full mesh of equal weights. */
export function higherMoments(data: KPointData, shell: number, dim: number, level: number): Matrix[][] {
  const sums = [3, 4, 5, 6].map(() => Array.from({ length: data.nSpin }, () => Matrix.zeros(dim)));
  for (let spin = 0; spin < data.nSpin; spin++) {
    for (let k = 0; k < data.nK; k++) {
      const hamiltonian = hoppingAt(data, k, spin);
      for (let at = 0; at < hamiltonian.data.length; at += 2 * (hamiltonian.rows + 1)) hamiltonian.data[at] -= level;
      const rows = [projectorAt(data, k, spin, shell, dim)];
      while (rows.length < 4) rows.push(rows[rows.length - 1].mul(hamiltonian));
      sums.forEach((sum, i) => {
        sum[spin] = sum[spin].add(product(rows[(i + 3) >> 1], 'N', rows[(i + 4) >> 1], 'H'));
      });
    }
  }
  return sums.map((perSpin) => perSpin.map((sum) => sum.scale(1 / data.nK)));
}
