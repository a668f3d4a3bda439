/** The k-averages that need no frequency. */
import { fromBasis } from '../linalg/functions.js';
import { Matrix, product } from '../linalg/matrix.js';
import type { Task } from '../support/task.js';
import type { Lattice } from './lattice.js';
import { symmetrised } from './symmetry.js';

/** For each correlated shell, symmetrised and in its local frame. */
export interface Moments {
  /** Σ_k w_k P P†. */
  overlap: Matrix[];
  /** Σ_k w_k P H P†, in eV. */
  hamiltonian: Matrix[];
  /** Σ_k w_k Tr H, in eV. */
  trace: number;
}

const known = new WeakMap<Lattice, Moments[]>();

function addTo(sum: Matrix, term: Matrix, weight: number): void {
  for (let i = 0; i < sum.data.length; i++) sum.data[i] += weight * term.data[i];
}

/** With `of`, that function of H stands in place of H. */
async function computeMoments(
  lattice: Lattice,
  spin: number,
  task: Task,
  of = (h: Matrix): Matrix => h,
): Promise<Moments> {
  const problem = lattice.problem(spin);
  const orbitals = lattice.dims.reduce((sum, dim) => sum + dim, 0);
  const [overlap, hamiltonian] = [Matrix.zeros(orbitals), Matrix.zeros(orbitals)];
  let trace = 0;
  // H is summed first over each run of k-points that share their projector.
  for (let k = 0; k < problem.nK;) {
    const projector = problem.projector(k);
    const hopping = Matrix.zeros(projector.cols);
    let weight = 0;
    do {
      if (k % 256 === 0) await task.step(k, problem.nK);
      addTo(hopping, of(problem.hopping(k)), problem.weight(k));
      weight += problem.weight(k++);
    } while (k < problem.nK && problem.projector(k) === projector);
    if (projector.cols === 0) continue;
    addTo(overlap, product(projector, 'N', projector, 'H'), weight);
    addTo(hamiltonian, fromBasis(hopping, projector), 1);
    trace += hopping.trace().re;
  }
  const shells = (whole: Matrix): Matrix[] => {
    let start = 0;
    const blocks = lattice.dims.map((dim) => whole.block((start += dim) - dim, start - dim, dim, dim));
    return symmetrised(blocks, lattice.operations).map((block, shell) =>
      lattice.frames[shell].transposed ? block.transpose() : block,
    );
  };
  return { overlap: shells(overlap), hamiltonian: shells(hamiltonian), trace };
}

/** The result is kept, and must not be changed. */
export async function momentsOf(lattice: Lattice, spin: number, task: Task): Promise<Moments> {
  const moments = known.get(lattice) ?? [];
  known.set(lattice, moments);
  return (moments[lattice.stored(spin)] ??= await computeMoments(lattice, spin, task));
}

/** ⟨H²⟩ − ⟨H⟩² of each correlated shell, in eV²: how strongly its orbitals couple to all else. */
export async function variancesOf(lattice: Lattice, spin: number, task: Task): Promise<Matrix[]> {
  const [first, second] = [
    await momentsOf(lattice, spin, task),
    await computeMoments(lattice, spin, task, (h) => h.mul(h)),
  ];
  return first.hamiltonian.map((mean, shell) => second.hamiltonian[shell].sub(mean.mul(mean)));
}
