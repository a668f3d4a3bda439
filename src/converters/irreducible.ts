/** A Wannier model on the irreducible part of a mesh, with the operations that restore the whole zone. */
import { unitaryDeviation } from '../linalg/functions.js';
import { gemm } from '../linalg/gemm.js';
import { Matrix } from '../linalg/matrix.js';
import type { Vec3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { checkFlags, checkPositive, describe } from '../support/options.js';
import type { Task } from '../support/task.js';
import type { LatticeOperator } from '../systems/operator.js';
import { averageOver, cosetChain, relabelCells } from '../systems/symmetry/average.js';
import { irreducibleMesh } from '../systems/symmetry/irreducible.js';
import { sameOperation } from '../systems/symmetry/point-group.js';
import type { Representation } from '../systems/symmetry/representation.js';
import type { SpaceOperation } from '../systems/symmetry/structure.js';
import { orbitalSymmetry, type SymmetrizeOptions } from '../systems/symmetry/symmetrize.js';
import { System } from '../systems/system.js';
import { checkIsDftInput } from './check.js';
import { Conversion, type ConvertOptions, runConverter } from './conversion.js';
import type { CorrelatedShell, DftInput, DftLatticeModel } from './dft-input.js';
import { unpackModel } from './lattice-model.js';
import { checkMesh, orbitalBasisData } from './orbital-basis.js';
import { shellOffsets } from './shells.js';

export interface ReduceKMeshOptions
  extends ConvertOptions, Pick<SymmetrizeOptions, 'projections' | 'structure' | 'spinorOrder'> {
  /** The Γ-centred mesh to reduce. */
  kMesh: readonly number[];
  /** How far, in eV, an element of H(R) may lie from its mean over the group. Default 1e-5. */
  tolerance?: number;
  /** False leaves out the operations that reverse time, which a magnetic or complex Σ may break. Default true. */
  timeReversal?: boolean;
}

/** An operation, its action on the orbitals, and the image and matrix of each correlated shell. */
type Action = SpaceOperation & Representation & { images: number[]; blocks: Matrix[] };

const POINTS_AT_ONCE = 512;

/** Nothing if the operation takes a shell out of its own kind. Those that do not form a subgroup. */
function onShells(matrix: Matrix, shells: readonly CorrelatedShell[]): Pick<Action, 'images' | 'blocks'> | undefined {
  const offsets = shellOffsets(shells);
  const block = (to: number, from: number): Matrix =>
    matrix.block(offsets[to], offsets[from], shells[to].dim, shells[from].dim);
  const images = shells.map((shell, from) =>
    shells.findIndex(
      ({ sort, l, dim }, to) =>
        sort === shell.sort && l === shell.l && dim === shell.dim && unitaryDeviation(block(to, from)) < 1e-8,
    ),
  );
  return images.includes(-1) ? undefined : { images, blocks: images.map((to, from) => block(to, from)) };
}

function checkHamiltonian(hamiltonians: LatticeOperator[], actions: Action[], tolerance: number): void {
  const chain = cosetChain(actions) as Action[][];
  const mean = (h: LatticeOperator): LatticeOperator =>
    chain.reduce((current, step) => averageOver(current, { indices: [], timeReversal: 1 }, step), h);
  const largest = Math.max(...hamiltonians.map((h) => mean(h).distance(h)));
  if (largest <= tolerance) return;
  throw new ArgumentError(
    `reduceKMesh: H(R) breaks the crystal's symmetry by up to ${largest.toExponential(1)} eV, above the tolerance of ${tolerance} eV. ` +
      'Convert with useWsvec: true, or symmetrize the System and use convertSystem, or raise the tolerance to accept errors of that size.',
  );
}

/** Fills `hopping` with Σ_R exp(2πi k·R) H(R). */
async function sumAtPoints(
  model: DftLatticeModel,
  nSpin: number,
  kpoints: readonly Vec3[],
  hopping: Float64Array,
  task: Task,
): Promise<void> {
  const { rVectors, hR } = model;
  const [count, size] = [rVectors.length / 3, 2 * model.nOrbitals ** 2];
  for (let start = 0; start < kpoints.length; start += POINTS_AT_ONCE) {
    await task.step(start, kpoints.length);
    const points = kpoints.slice(start, start + POINTS_AT_ONCE);
    const phases = new Float64Array(2 * points.length * count);
    points.forEach(([x, y, z], k) => {
      for (let r = 0; r < count; r++) {
        const angle = 2 * Math.PI * (x * rVectors[3 * r] + y * rVectors[3 * r + 1] + z * rVectors[3 * r + 2]);
        phases[2 * (k * count + r)] = Math.cos(angle);
        phases[2 * (k * count + r) + 1] = Math.sin(angle);
      }
    });
    for (let spin = 0; spin < nSpin; spin++) {
      const sums = gemm(
        points.length,
        size / 2,
        count,
        phases,
        'N',
        hR.subarray(spin * count * size, (spin + 1) * count * size),
        'N',
      );
      points.forEach((_, k) =>
        hopping.set(sums.subarray(k * size, (k + 1) * size), ((start + k) * nSpin + spin) * size),
      );
    }
  }
}

async function reduced(input: DftInput, system: System, options: ReduceKMeshOptions, task: Task): Promise<DftInput> {
  const { model, nSpin } = input;
  if (!model || input.kDepProjection || input.maxBands !== model.nOrbitals || input.misc.fermiWeights) {
    throw new ArgumentError(
      "reduceKMesh needs H(R) in the orbital basis: the result of convertWannier90's orbital mode or of convertSystem",
    );
  }
  if (system.numWann !== model.nOrbitals) {
    throw new ArgumentError(
      `reduceKMesh: the system has ${system.numWann} orbitals, but the input has ${model.nOrbitals}`,
    );
  }
  checkFlags(options, ['timeReversal']);
  const mesh = checkMesh('kMesh', options.kMesh);
  const { projections, structure, spinorOrder } = options;
  const { symmetry, represent, cells } = await orbitalSymmetry(system.model, { projections, structure, spinorOrder });
  const candidates = symmetry.operations.flatMap((operation): Action[] => {
    const representation = represent(operation);
    const shells = onShells(representation.matrix, input.corrShells);
    return shells && (options.timeReversal !== false || !operation.timeReversal)
      ? [{ ...operation, ...representation, ...shells }]
      : [];
  });
  const operations = symmetry.pointGroup.operations.filter((point) =>
    candidates.some((action) => sameOperation(action, point)),
  );
  const { kpoints, weights, group } = irreducibleMesh(system.lattice, { operations }, mesh);
  const actions = candidates.filter((action) => group.operations.some((point) => sameOperation(action, point)));
  const hamiltonians = Array.from({ length: nSpin }, (_, spin) => relabelCells(unpackModel(model, spin), cells));
  checkHamiltonian(hamiltonians, actions, checkPositive('tolerance', options.tolerance ?? 1e-5));

  // The operations permute atoms, so each shell gets an atom of its own.
  const corrShells = input.corrShells.map((shell, index) => ({ ...shell, atom: index + 1 }));
  const data = orbitalBasisData(kpoints.length, nSpin, model.nOrbitals, corrShells, shellOffsets(corrShells));
  await sumAtPoints(model, nSpin, kpoints, data.hopping, task);
  return {
    ...input,
    ...data,
    corrShells,
    shells: corrShells.map(({ atom, sort, l, dim }) => ({ atom, sort, l, dim })),
    kpts: Float64Array.from(kpoints.flat()),
    bzWeights: Float64Array.from(weights),
    kptWeights: Float64Array.from(weights),
    symmOp: true,
    symmcorr: {
      nAtoms: corrShells.length,
      orbits: corrShells,
      perm: actions.map(({ images }) => images.map((image) => image + 1)),
      timeInv: actions.map(({ timeReversal }) => timeReversal),
      mat: actions.map(({ blocks }) => blocks),
      matTinv: corrShells.map(({ dim }) => Matrix.identity(dim)),
    },
  };
}

/**
 * Samples a converted Wannier model on the irreducible points of `kMesh`. `system`, or the Wannier90 seed, gives the
 * crystal and the projections; H(R) is then checked against the group. Nothing is written unless `output` is given.
 */
export async function reduceKMesh(
  source: Conversion | DftInput,
  system: System | string,
  options: ReduceKMeshOptions,
): Promise<Conversion> {
  if (typeof system !== 'string' && !(system instanceof System)) {
    throw new ArgumentError(`reduceKMesh needs a System or a Wannier90 seed, found ${describe(system)}`);
  }
  const input = source instanceof Conversion ? source.input : checkIsDftInput('reduceKMesh', source);
  return runConverter(options, {
    caller: 'reduceKMesh',
    source: 'the irreducible mesh',
    output: null,
    known: ['kMesh', 'tolerance', 'timeReversal', 'projections', 'structure', 'spinorOrder'],
    async build(task) {
      const crystal =
        typeof system === 'string' ? await System.fromWannier90(system, { matrices: [], ...task.inner }) : system;
      return reduced(input, crystal, options, task);
    },
  });
}
