/** The curvature of a Wannier model's bands. */
import { unpackModel } from '../../converters/lattice-model.js';
import { eigh } from '../../linalg/eigh.js';
import { inBasis } from '../../linalg/functions.js';
import { Matrix } from '../../linalg/matrix.js';
import { type Mat3, vec3, vecMat3 } from '../../linalg/real3.js';
import { BOHR, HARTREE } from '../../support/constants.js';
import { range } from '../../support/counting.js';
import { checkSize, MAX_LISTED_POINTS } from '../../support/limits.js';
import type { Task } from '../../support/task.js';
import { flatKPoints, type KPointsLike } from '../../systems/checks.js';
import { forEachBlochSum } from '../../systems/fourier/sum.js';
import { fourierTable } from '../../systems/fourier/table.js';
import { LatticeOperator } from '../../systems/operator.js';
import type { Lattice } from '../lattice.js';
import { cellOf, requireModel } from '../spectra/model.js';
import { PAIRS } from './tensor.js';
import { isDegenerate } from './velocities.js';

/** Each record is [spin][k][band], by ascending energy. */
export interface InverseMass {
  /** In eV, on the archive's scale. */
  energies: Record<string, number[][]>;
  /** (m_e/ħ²) ∂²ε/∂k_a∂k_b on the Cartesian axes. Degenerate bands each get their mean. */
  tensors: Record<string, Mat3[][]>;
}

/** ħ²/m_e in eV·Å². */
const FREE_CURVATURE = HARTREE * BOHR ** 2;
const BATCH = 256;

/** H, its three first derivatives, and its second ones in the order of `PAIRS`. The bands do not depend on the centres. */
function derivatives(hamiltonian: LatticeOperator, cell: Mat3): LatticeOperator[] {
  const [first, second] = [3, PAIRS.length].map((components) => new LatticeOperator(hamiltonian.size, components));
  for (const axis of range(3)) first.addWeighted(axis, hamiltonian, 0, (r) => vecMat3(r, cell)[axis]);
  PAIRS.forEach(([a, b], pair) =>
    second.addWeighted(pair, hamiltonian, 0, (r) => -vecMat3(r, cell)[a] * vecMat3(r, cell)[b]),
  );
  return [hamiltonian, first.scaled(0, 1), second];
}

/** ∂_a∂_b ε_n = ⟨n|∂_a∂_b H|n⟩ + 2 Re Σ_m ⟨n|∂_a H|m⟩⟨m|∂_b H|n⟩ / (ε_n − ε_m), with m in the other levels. */
function curvatures([hamiltonian, ...others]: Matrix[]): [energies: number[], tensors: Mat3[]] {
  const { values, vectors } = eigh(hamiltonian);
  const d = others.map((matrix) => inBasis(matrix, vectors));
  const bands = range(values.length);
  const own = bands.map((n) =>
    PAIRS.map(([a, b], pair) =>
      bands.reduce(
        (sum, m) =>
          isDegenerate(values, n, m)
            ? sum
            : sum + (2 * (d[a].re(n, m) * d[b].re(n, m) + d[a].im(n, m) * d[b].im(n, m))) / (values[n] - values[m]),
        d[3 + pair].re(n, n),
      ),
    ),
  );
  const tensors = bands.map((n): Mat3 => {
    const level = bands.filter((m) => isDegenerate(values, n, m));
    const row = (a: number): Mat3[number] =>
      vec3((b) => {
        const pair = PAIRS.findIndex(([low, high]) => low === Math.min(a, b) && high === Math.max(a, b));
        return level.reduce((sum, m) => sum + own[m][pair], 0) / level.length / FREE_CURVATURE;
      });
    return [row(0), row(1), row(2)];
  });
  return [Array.from(values), tensors];
}

export async function inverseMass(lattice: Lattice, kpoints: KPointsLike, task: Task): Promise<InverseMass> {
  const model = requireModel(lattice.input, 'The inverse mass');
  const cell = cellOf(model, 'The inverse mass');
  const flat = flatKPoints(kpoints);
  const [nK, n] = [flat.length / 3, model.nOrbitals];
  checkSize('The inverse mass', [nK, n], MAX_LISTED_POINTS, 'tensors');
  const result: InverseMass = { energies: {}, tensors: {} };
  for (const [spin, name] of lattice.spins.entries()) {
    const table = fourierTable(derivatives(unpackModel(model, lattice.stored(spin)), cell));
    const found: ReturnType<typeof curvatures>[] = [];
    for (let start = 0; start < nK; start += BATCH) {
      await task.step(spin * nK + start, lattice.spins.length * nK);
      forEachBlochSum(table, flat.subarray(3 * start, 3 * (start + BATCH)), (sums) => {
        const matrices = range(4 + PAIRS.length).map(
          (i) => new Matrix(n, n, sums.slice(2 * n * n * i, 2 * n * n * (i + 1))),
        );
        found.push(curvatures(matrices));
      });
    }
    result.energies[name] = found.map(([energies]) => energies);
    result.tensors[name] = found.map(([, tensors]) => tensors);
  }
  return result;
}
