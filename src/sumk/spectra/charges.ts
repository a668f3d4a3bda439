/** Occupations of bands, and of shells that need not be correlated. */
import type { BlockMatrices } from '../../blocks/types.js';
import { eigh } from '../../linalg/eigh.js';
import { fromBasis, inBasis, meanMatrix } from '../../linalg/functions.js';
import { Matrix } from '../../linalg/matrix.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkChoice } from '../../support/options.js';
import type { Task } from '../../support/task.js';
import { contourOf } from '../contour.js';
import { bandDensities } from '../density.js';
import type { Lattice } from '../lattice.js';
import { KSUM_OPTIONS, type KSumOptions } from '../options.js';
import type { SumState } from '../state.js';
import { symmetrised } from '../symmetry.js';
import { characterWeights, isUnsymmetrised } from './characters.js';
import { PROJECTION_TYPES, type ProjectionType, type ShellLabels, shellLabels, targetsOf } from './projections.js';

export interface PartialChargesOptions extends KSumOptions {
  /** Default: 'wien2k' or 'elk' if the archive has their projectors or characters, else 'wann'. */
  projType?: Exclude<ProjectionType, 'none'>;
}

export const CHARGE_OPTIONS: readonly (keyof PartialChargesOptions)[] = [...KSUM_OPTIONS, 'projType'];

export interface PartialCharges {
  kind: 'partialCharges';
  /** The density matrix of each shell in its local frame, [shell][spin]. Wien2k's holds the bands below the window too. */
  matrices: BlockMatrices[];
  /** The part of `matrices` from the bands in the window. */
  inWindow: BlockMatrices[];
  /** The electrons in each shell. */
  charges: number[];
  shells: ShellLabels[];
  projType: Exclude<ProjectionType, 'none'>;
}

function projected(
  lattice: Lattice,
  type: Exclude<ProjectionType, 'elk'>,
  densities: Matrix[][],
): [ShellLabels[], Matrix[][]] {
  const { targets, operations } = targetsOf(lattice, type);
  const perSpin = densities.map((perK, spin) => {
    const sums = targets.map(({ frame, parts, projector }) => {
      let sum = Matrix.zeros(frame.matrix.rows);
      perK.forEach((density, k) => {
        for (let part = 0; part < parts && density.rows > 0; part++) {
          const p = frame.matrix.mul(projector(k, spin, part));
          sum = sum.add(fromBasis(density, p).scale(lattice.weights[k]));
        }
      });
      return sum;
    });
    return symmetrised(sums, operations).map((sum, shell) => (targets[shell].frame.transposed ? sum.transpose() : sum));
  });
  return [targets.map(({ labels }) => labels), perSpin];
}

/** Each shell's mean over the atoms that the symmetries take it to, which makes its trace that of the whole zone. */
function meanOverAtoms({ input: { shells, symmcorr } }: Lattice, matrices: Matrix[]): Matrix[] {
  const perm = symmcorr?.perm ?? [];
  return shells.map(({ atom, l }) => {
    const atoms = new Set([atom, ...perm.map((images) => images[atom - 1])]);
    return meanMatrix(matrices.filter((_, other) => shells[other].l === l && atoms.has(shells[other].atom)));
  });
}

function byCharacters(lattice: Lattice, densities: Matrix[][]): [ShellLabels[], Matrix[][]] {
  const { shells, maxBands } = lattice.input;
  const sums = densities.map((perK, spin) => {
    const diagonal = new Float64Array(shells.reduce((sum, { dim }) => sum + dim, 0));
    characterWeights(lattice, spin, perK).forEach(
      (weight, i) => (diagonal[Math.floor(i / maxBands) % diagonal.length] += weight),
    );
    let at = 0;
    return shells.map(({ dim }) => Matrix.diagonal(diagonal.subarray(at, (at += dim))));
  });
  if (!isUnsymmetrised(lattice)) return [shells.map(shellLabels), sums];
  warn("On this reduced mesh Elk's band characters give each shell's charge, but not its share among the orbitals.");
  return [shells.map(shellLabels), sums.map((matrices) => meanOverAtoms(lattice, matrices))];
}

/** n = Σ_k w_k P N(k) P† of each shell. */
export async function partialCharges(
  state: SumState,
  options: PartialChargesOptions,
  task: Task,
): Promise<PartialCharges> {
  const { lattice } = state;
  const { parproj, bandCharacters } = lattice.input;
  const projType = checkChoice(
    'projType',
    options.projType ?? (parproj ? 'wien2k' : bandCharacters ? 'elk' : 'wann'),
    PROJECTION_TYPES,
  );
  if (projType === 'none')
    throw new ArgumentError('partialCharges needs something to project on; totalDensity gives the total');
  const densities = await bandDensities(state, contourOf(state), task);
  const [shells, sums] =
    projType === 'elk' ? byCharacters(lattice, densities) : projected(lattice, projType, densities);
  const collect = (below: Matrix[][] | undefined): BlockMatrices[] =>
    shells.map((_, shell) =>
      Object.fromEntries(
        lattice.spins.map((name, spin) => [
          name,
          below ? sums[spin][shell].add(below[lattice.stored(spin)][shell]) : sums[spin][shell],
        ]),
      ),
    );
  const matrices = collect(projType === 'wien2k' ? parproj?.densMatBelow : undefined);
  const charges = matrices.map((blocks) => Object.values(blocks).reduce((sum, matrix) => sum + matrix.trace().re, 0));
  return { kind: 'partialCharges', matrices, inWindow: collect(undefined), charges, shells, projType };
}

/** ⟨n|N(k)|n⟩ in the DFT eigenstates, by ascending energy: [spin][k][band]. */
export async function bandOccupations(state: SumState, task: Task): Promise<Record<string, number[][]>> {
  const { lattice } = state;
  const densities = await bandDensities(state, contourOf(state), task);
  const diagonal = (density: Matrix, k: number, spin: number): number[] => {
    if (density.rows === 0) return [];
    const { vectors } = eigh(lattice.hopping(k, spin));
    const inBands = inBasis(density, vectors);
    return Array.from({ length: density.rows }, (_, n) => inBands.re(n, n));
  };
  return Object.fromEntries(
    lattice.spins.map((name, spin) => [name, densities[spin].map((density, k) => diagonal(density, k, spin))]),
  );
}
