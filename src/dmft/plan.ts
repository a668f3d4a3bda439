/** The options of a run, checked, with their defaults filled in and one entry for each impurity. */
import type { BlockMatrices } from '../blocks/types.js';
import { MeshImFreq } from '../gf/mesh.js';
import { type FlavourBlock, flavourBlocks } from '../impurity/flavour-blocks.js';
import { checkInteraction, type Interaction } from '../impurity/interaction/interaction.js';
import type { ImpurityOrbitals } from '../impurity/orbitals.js';
import type { ImpuritySolver } from '../impurity/solver.js';
import type { NdArray } from '../linalg/ndarray.js';
import { DOUBLE_COUNTING_FORMULAS, type DoubleCounting, type DoubleCountingFormula } from '../sumk/double-counting.js';
import { shellDoubleCounting } from '../sumk/shell-dc.js';
import { SumkDFT } from '../sumk/sumk-dft.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkFinite, checkInteger, checkOptions, checkPositive, describe } from '../support/options.js';
import { DMFT_OPTIONS, type DmftOptions, type DmftStart, type PerShell, USUAL_MIXING_FACTOR } from './options.js';
import { impurityOrbitals } from './orbitals.js';
import { checkStart } from './start.js';
import { symmetriser, type Symmetriser } from './symmetry.js';

export interface Site {
  ish: number;
  /** The equivalent shells that it stands for. */
  multiplicity: number;
  solver: ImpuritySolver;
  interaction: Interaction;
  orbitals: ImpurityOrbitals;
  blocks: FlavourBlock[];
  tensor: NdArray;
  splitting: number;
  doubleCountingRule: DoubleCountingFormula | number;
  doubleCountingOf(density: BlockMatrices): DoubleCounting;
  symmetrise: Symmetriser;
}

export interface Plan {
  /** The run's own copy, which neither another run nor a widget can change. */
  sk: SumkDFT;
  mesh: MeshImFreq;
  sites: Site[];
  iterations: number;
  tolerance: number;
  mixing: 'anderson' | 'linear';
  mixingFactor: number;
  magnetic: boolean;
  /** Whether to average over it, which only spin-orbit coupling calls for. */
  timeReversal: 'no' | 'if the DFT has it' | 'yes';
  doubleCountingDensity: 'impurity' | 'dft';
  start: 'hartree' | 'zero' | DmftStart;
  mu: number | undefined;
}

function perShell<T>(name: string, value: PerShell<T>, count: number): readonly T[] {
  if (!Array.isArray(value)) return new Array<T>(count).fill(value as T);
  if (value.length === count) return value;
  throw new ArgumentError(`runDmft: ${name} lists ${value.length} entries for ${count} inequivalent shells`);
}

/** With one impurity that spans all bands, the double counting only shifts μ. */
function defaultDoubleCounting({ input, blockStructure, nInequivShells }: SumkDFT): 'none' {
  const perSpin =
    blockStructure.solverBlocks[0].reduce((sum, { orbitals }) => sum + orbitals.length, 0) / (input.SO ? 1 : 2);
  if (nInequivShells === 1 && perSpin * input.corrShells.length === input.maxBands) return 'none';
  throw new ArgumentError(
    `runDmft: the double counting shifts the correlated orbitals against the others, so it must be chosen. ` +
      `Set doubleCounting to 'FLL', 'Held', 'AMF', 'none' or a potential in eV.`,
  );
}

export function planRun(original: SumkDFT, options: DmftOptions): Plan {
  if (!(original instanceof SumkDFT))
    throw new ArgumentError(`runDmft: expected a SumkDFT, found ${describe(original)}`);
  const sk = original.copy();
  checkOptions('runDmft', options, DMFT_OPTIONS, ['stopWhenConverged', 'magnetic', 'resume']);
  const { mesh, input, blockStructure, nInequivShells: count } = sk;
  if (!(mesh instanceof MeshImFreq)) throw new ArgumentError(`runDmft needs a SumkDFT on a MeshImFreq, found ${mesh}`);
  const solvers = perShell('solver', options.solver, count);
  const interactions = perShell('interaction', options.interaction, count);
  const rules = perShell('doubleCounting', options.doubleCounting ?? defaultDoubleCounting(sk), count);
  const splittings = perShell('splitting', options.splitting ?? 0, count).map((value) =>
    checkFinite('splitting', value),
  );
  const polarised = (input.SP === 1 && input.SO === 0) || sk.hField !== 0 || splittings.some((value) => value !== 0);
  const start = checkStart(sk, options.start);
  const earlier = typeof start === 'object' ? start : undefined;
  const magnetic = options.magnetic ?? (polarised || earlier?.magnetic === true);
  if (polarised && !magnetic) {
    throw new ArgumentError(
      'runDmft: magnetic is false, but the archive, a field or a splitting tells the spins apart',
    );
  }
  const mixingFactor = checkPositive('mixingFactor', options.mixingFactor ?? USUAL_MIXING_FACTOR);
  if (mixingFactor > 1) throw new ArgumentError(`mixingFactor must be at most 1, found ${mixingFactor}`);

  const sites = solvers.map((solver, ish): Site => {
    const interaction = checkInteraction('runDmft', interactions[ish]);
    if (typeof solver?.solve !== 'function') {
      throw new ArgumentError(`runDmft: expected a solver such as new SegmentSolver(), found ${describe(solver)}`);
    }
    const given = rules[ish] === 'none' ? 0 : rules[ish];
    const rule =
      typeof given === 'number'
        ? checkFinite('doubleCounting', given)
        : checkChoice('doubleCounting', given, DOUBLE_COUNTING_FORMULAS);
    const orbitals = impurityOrbitals(sk, { ish, spinOrder: options.spinOrder });
    const { U, J } = interaction;
    return {
      ish,
      multiplicity: input.corrToInequiv.filter((other) => other === ish).length,
      solver,
      interaction,
      orbitals,
      blocks: flavourBlocks(blockStructure.solverBlocks[ish].map(({ name, orbitals }) => [name, orbitals.length])),
      tensor: interaction.tensor(orbitals),
      splitting: splittings[ish],
      doubleCountingRule: rule,
      doubleCountingOf: (density) =>
        shellDoubleCounting(
          sk.lattice,
          blockStructure,
          density,
          typeof rule === 'number' ? { ish, value: rule } : { ish, U, J, formula: rule },
        ),
      symmetrise: symmetriser(blockStructure, ish, magnetic),
    };
  });
  return {
    sk,
    mesh,
    sites,
    magnetic,
    timeReversal: magnetic || !input.SO ? 'no' : options.magnetic === false ? 'yes' : 'if the DFT has it',
    mixingFactor,
    mixing: checkChoice('mixing', options.mixing ?? 'anderson', ['anderson', 'linear'] as const),
    iterations: checkInteger('iterations', options.iterations ?? 20, 1),
    tolerance: checkPositive('tolerance', options.tolerance ?? 1e-4),
    doubleCountingDensity: checkChoice('doubleCountingDensity', options.doubleCountingDensity ?? 'impurity', [
      'impurity',
      'dft',
    ] as const),
    start,
    mu: options.mu === undefined ? undefined : checkFinite('mu', options.mu),
  };
}
