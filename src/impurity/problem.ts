/** What every solver does first: check the problem. */
import { BlockGf } from '../gf/block-gf.js';
import { Gf } from '../gf/gf.js';
import { MeshImFreq } from '../gf/mesh.js';
import { hermitianDeviation } from '../linalg/eigh.js';
import { hermitianPart } from '../linalg/functions.js';
import { Matrix } from '../linalg/matrix.js';
import type { NdArray } from '../linalg/ndarray.js';
import { ArgumentError } from '../support/errors.js';
import { checkInteger, checkOptions } from '../support/options.js';
import { TASK_OPTIONS } from '../support/task.js';
import { type FlavourBlock, flavourBlocks } from './flavour-blocks.js';
import { checkInteraction } from './interaction/interaction.js';
import { checkSpinOrder, type ImpurityOrbitals, orbitalsFromNames } from './orbitals.js';
import type { ImpurityProblem } from './solver.js';

export interface CheckedProblem {
  mesh: MeshImFreq;
  blocks: FlavourBlock[];
  labels: string[];
  orbitals: ImpurityOrbitals;
  levels: Record<string, Matrix>;
  delta: BlockGf<MeshImFreq>;
  /** The interaction between the flavours. */
  tensor: NdArray;
  stream: number;
}

/** A constant in Δ belongs to the levels. It shows as a Hermitian part that does not fall with the frequency. */
function checkDecay(name: string, delta: Gf<MeshImFreq>): void {
  const { nIw, size } = delta.mesh;
  const [middle, last] = [nIw + (nIw >> 1), size - 1].map((point) => hermitianPart(delta.at(point)).maxAbs());
  if (nIw >= 16 && last > 1e-4 && last > 0.9 * middle && last > delta.at(size - 1).maxAbs() / 2) {
    throw new ArgumentError(
      `The hybridisation of block '${name}' tends to a constant of ${last.toPrecision(2)} eV, not to zero. ` +
        `Move the constant into the levels, or use more frequencies.`,
    );
  }
}

/** Far above any noise, so that only a wrong sign or a function that was filled by half is caught. */
const GROSS = 0.2;

function checkPhysical(name: string, delta: Gf<MeshImFreq>): void {
  const { nIw, size } = delta.mesh;
  let [scale, imaginary, mismatch] = [0, 0, 0];
  for (let point = nIw; point < size; point++) {
    const value = delta.at(point);
    scale += value.maxAbs() + 1e-6;
    imaginary += value.trace().im;
    mismatch += value.sub(delta.at(size - 1 - point).adjoint()).maxAbs();
  }
  const subject = `The hybridisation of block '${name}'`;
  if (imaginary > GROSS * scale)
    throw new ArgumentError(`${subject} is not causal: Im Δ(iω) must be negative for ω > 0`);
  if (mismatch > GROSS * scale)
    throw new ArgumentError(`${subject} must obey Δ(−iω) = Δ(iω)†. Its mesh has both signs of ω`);
}

export function checkProblem(caller: string, problem: ImpurityProblem): CheckedProblem {
  checkOptions(caller, problem, [
    'levels',
    'delta',
    'interaction',
    'orbitals',
    'spinOrder',
    'stream',
    'latticeSigma',
    ...TASK_OPTIONS,
  ]);
  const interaction = checkInteraction(caller, problem.interaction);
  const delta = problem.delta as BlockGf<MeshImFreq>;
  if (!(delta instanceof BlockGf && delta.mesh instanceof MeshImFreq && delta.mesh.statistic === 'Fermion')) {
    throw new ArgumentError(`${caller}: delta must be a BlockGf on a fermionic MeshImFreq, found ${delta}`);
  }
  const names = Object.keys(problem.levels ?? {});
  if (names.length !== delta.names.length || !names.every((name) => delta.has(name))) {
    throw new ArgumentError(
      `${caller}: the levels have the blocks ${names.join(', ')}, but delta has ${delta.names.join(', ')}`,
    );
  }
  const levels = delta.entries().map(([name, g]): [string, Matrix] => {
    const level = Matrix.from(problem.levels[name]);
    if (level.rows !== g.rows || level.cols !== g.cols) {
      throw new ArgumentError(
        `${caller}: block '${name}' is ${level.rows}×${level.cols} in the levels, but ${g.rows}×${g.cols} in delta`,
      );
    }
    if (!(hermitianDeviation(level) <= 1e-5)) {
      throw new ArgumentError(`${caller}: the levels of block '${name}' must be finite and Hermitian`);
    }
    if (!Number.isFinite(g.maxAbs()))
      throw new ArgumentError(`${caller}: delta holds NaN or Infinity in block '${name}'`);
    checkDecay(name, g);
    checkPhysical(name, g);
    return [name, hermitianPart(level)];
  });

  const sizes = levels.map(([name, level]) => [name, level.rows] as const);
  const spinOrder = checkSpinOrder(problem.spinOrder);
  if (spinOrder && problem.orbitals) throw new ArgumentError(`${caller}: give either orbitals or spinOrder`);
  const orbitals = problem.orbitals ?? orbitalsFromNames(sizes, spinOrder);
  const count = sizes.reduce((sum, [, size]) => sum + size, 0);
  if (orbitals.coefficients.rows !== count) {
    throw new ArgumentError(
      `${caller}: the blocks hold ${count} spin-orbitals, but orbitals describes ${orbitals.coefficients.rows}`,
    );
  }
  return {
    mesh: delta.mesh,
    blocks: flavourBlocks(sizes),
    labels: orbitals.labels,
    orbitals,
    levels: Object.fromEntries(levels),
    delta,
    tensor: interaction.tensor(orbitals),
    stream: checkInteger('stream', problem.stream ?? 0),
  };
}
