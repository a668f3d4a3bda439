/** The methods of `SumkDFT` that choose the solver's blocks and basis. The work is done in src/blocks. */
import {
  analyseDegeneracies,
  analyseGfs,
  analyseMatrices,
  type BlockAnalysisOptions,
  type GfAnalysisOptions,
} from '../blocks/analysis.js';
import '../blocks/codec.js';
import { diagonaliseBlocks, type EigenbasisOptions } from '../blocks/diagonalise.js';
import { checkList } from '../blocks/maps.js';
import type { OrbitalBasis } from '../blocks/orbitals/basis.js';
import { shellBases } from '../blocks/orbitals/shell-basis.js';
import { fullBlocks } from '../blocks/solver-blocks.js';
import type { BlockStructure } from '../blocks/structure.js';
import { symmDegGf } from '../blocks/symmetrise.js';
import type { BlockMatrices } from '../blocks/types.js';
import type { BlockGf } from '../gf/block-gf.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkInteger, checkOptions, describe } from '../support/options.js';
import { TASK_OPTIONS, type TaskOptions, withTask } from '../support/task.js';
import { splitByBandwidth } from './bandwidths.js';
import type { LocalOptions } from './options.js';
import { SumkSettings } from './settings.js';

export interface AnalyseBlockStructureOptions extends BlockAnalysisOptions, TaskOptions {
  /** Density matrices in the SumK space, per correlated or inequivalent shell. Default: at the present μ and Σ. */
  dm?: readonly BlockMatrices[];
  /** Levels, arranged like `dm`. Default: `effAtomicLevels()`. */
  hloc?: readonly BlockMatrices[];
}

export interface DiagonalisationOptions extends EigenbasisOptions, TaskOptions {
  /** `'eal'` (default): the effective atomic levels. `'dm'`: the density matrix. */
  propToBeDiagonal?: 'eal' | 'dm';
  /** Rotates within each solver block, and not across the whole SumK block. */
  calcInSolverBlocks?: boolean;
}

export interface DiagonalizationMatrixOptions extends DiagonalisationOptions {
  /** Default true: the result becomes `blockStructure.transformation`. */
  writeToBlockstructure?: boolean;
  /** The correlated shells to rotate, each together with its equivalents. Default: all. */
  shells?: readonly number[];
}

export const DIAGONALISATION_OPTIONS: readonly (keyof DiagonalisationOptions)[] = [
  'propToBeDiagonal',
  'calcInSolverBlocks',
  'order',
  'degeneracy',
  ...TASK_OPTIONS,
];

export abstract class SumkBlocks extends SumkSettings {
  abstract densityMatrix(options?: LocalOptions): Promise<BlockMatrices[]>;
  abstract effAtomicLevels(options?: TaskOptions): Promise<BlockMatrices[]>;

  /** Short for `blockStructure.gfStructSumk`, as are the next five. */
  get gfStructSumk(): BlockStructure['gfStructSumk'] {
    return this.blockStructure.gfStructSumk;
  }

  get gfStructSolver(): BlockStructure['gfStructSolver'] {
    return this.blockStructure.gfStructSolver;
  }

  get solverToSumk(): BlockStructure['solverToSumk'] {
    return this.blockStructure.solverToSumk;
  }

  get sumkToSolver(): BlockStructure['sumkToSolver'] {
    return this.blockStructure.sumkToSolver;
  }

  get solverToSumkBlock(): BlockStructure['solverToSumkBlock'] {
    return this.blockStructure.solverToSumkBlock;
  }

  get degShells(): BlockStructure['degShells'] {
    return this.blockStructure.degShells;
  }

  set degShells(groups: BlockStructure['degShells']) {
    this.blockStructure.degShells = groups;
  }

  /**
   * Sets, and returns, the blocks that the density matrix and the levels have in the solver's basis. Blocks in which
   * both are equal are marked as degenerate, unless their bands differ in width. Earlier blocks, names and dropped orbitals play no part.
   */
  async analyseBlockStructure(options: AnalyseBlockStructureOptions = {}): Promise<BlockStructure> {
    checkOptions('analyseBlockStructure', options, ['threshold', 'includeShells', 'dm', 'hloc', ...TASK_OPTIONS]);
    const dm = options.dm ?? (await this.localProperty({ ...options, propToBeDiagonal: 'dm' }));
    const hloc = options.hloc ?? (await this.localProperty({ ...options, propToBeDiagonal: 'eal' }));
    const structure = analyseMatrices(this.blockStructure, { dm, hloc }, options);
    if (!options.dm && !options.hloc) {
      await withTask('analyseBlockStructure', options, (task) =>
        splitByBandwidth(this.lattice, structure, options, task),
      );
    }
    return (this.blockStructure = structure);
  }

  /**
   * Sets the blocks that Green's functions (one per shell) have in the solver's basis, and marks those that are equal
   * up to a unitary or a conjugation. Returns the functions in the new blocks. The threshold is on G(τ), or on A(ω).
   */
  analyseBlockStructureFromGf(g: readonly BlockGf[], options: GfAnalysisOptions = {}): BlockGf[] {
    checkOptions('analyseBlockStructureFromGf', options, ['threshold', 'includeShells', 'space'], ['analyseDegShells']);
    const { structure, gs } = analyseGfs(this.blockStructure, g, options);
    this.blockStructure = structure;
    return gs;
  }

  /** Keeps the blocks, and marks those that are equal up to a unitary or a conjugation in `g` (solver space). */
  analyseDegShells(g: readonly BlockGf[], options: BlockAnalysisOptions = {}): BlockStructure {
    checkOptions('analyseDegShells', options, ['threshold', 'includeShells']);
    return (this.blockStructure = analyseDegeneracies(this.blockStructure, g, options));
  }

  /** Averages the degenerate blocks of a Green's function, or of matrices, in the solver space. Changes and returns it. */
  symmDegGf<T extends BlockGf | BlockMatrices>(value: T, options: { ish?: number } | number = {}): T {
    if (typeof options === 'number') return symmDegGf(this.blockStructure, value, options);
    checkOptions('symmDegGf', options, ['ish']);
    return symmDegGf(this.blockStructure, value, options.ish);
  }

  /**
   * The transformation of each correlated shell that makes the levels or the density matrix diagonal, by default
   * within each solver block. It includes any earlier transformation.
   */
  async calculateDiagonalizationMatrix(options: DiagonalizationMatrixOptions = {}): Promise<BlockMatrices[]> {
    checkOptions(
      'calculateDiagonalizationMatrix',
      options,
      [...DIAGONALISATION_OPTIONS, 'shells'],
      ['writeToBlockstructure', 'calcInSolverBlocks'],
    );
    const { corrToInequiv, inequivToCorr } = this.input;
    const { shells = inequivToCorr, calcInSolverBlocks = true, order, degeneracy } = options;
    if (!Array.isArray(shells)) throw new ArgumentError(`shells must be a list, found ${describe(shells)}`);
    const chosen = new Set(
      shells.map((icrsh) => corrToInequiv[checkInteger('a shell', icrsh, 0, this.nCorrShells - 1)]),
    );
    const property = await this.localProperty(options);
    const structure = this.blockStructure;
    const found = inequivToCorr.map((icrsh, ish) => {
      if (!chosen.has(ish)) return undefined;
      const blocks = calcInSolverBlocks ? structure.solverBlocks[ish] : fullBlocks(structure.gfStructSumkDict[icrsh]);
      return diagonaliseBlocks(property[ish], blocks, structure.transformationOf(icrsh), { order, degeneracy });
    });
    if (options.writeToBlockstructure ?? true)
      for (const ish of chosen) structure.setTransformation(ish, found[ish] ?? null);
    return corrToInequiv.map((ish, icrsh) => found[ish] ?? structure.transformationOf(icrsh));
  }

  /** From one Green's function per correlated shell in the SumK space to one per inequivalent shell in solver blocks. */
  transformToSolverBlocks(g: readonly BlockGf[], options: { showWarnings?: boolean | number } = {}): BlockGf[] {
    checkOptions('transformToSolverBlocks', options, ['showWarnings']);
    checkList('transformToSolverBlocks', g, this.nCorrShells, 'correlated');
    return this.input.inequivToCorr.map((ishFrom) =>
      this.blockStructure.convertGf(g[ishFrom], { spaceFrom: 'sumk', ishFrom, ...options }),
    );
  }

  /** From one Green's function per inequivalent shell in solver blocks to one per correlated shell in the SumK space. */
  transformToSumkBlocks(g: readonly BlockGf[]): BlockGf[] {
    checkList('transformToSumkBlocks', g, this.nInequivShells, 'inequivalent');
    return this.input.corrToInequiv.map((ishFrom, ishTo) =>
      this.blockStructure.convertGf(g[ishFrom], { spaceTo: 'sumk', ishFrom, ishTo }),
    );
  }

  /**
   * The orbitals that the rows of a correlated shell stand for in the SumK space. Wien2k's and Elk's archives say;
   * for the others this is the DFT code's usual order, which custom projections need not follow.
   */
  shellOrbitals(icrsh = 0): OrbitalBasis {
    const [likeliest] = shellBases(this.input, checkInteger('the correlated shell', icrsh, 0, this.nCorrShells - 1));
    if (likeliest) return likeliest.basis;
    const { l, dim } = this.input.corrShells[icrsh];
    throw new ArgumentError(`The archive does not say which orbitals the ${dim} rows of shell ${icrsh} (l = ${l}) are`);
  }

  /** @internal The levels or the density matrix of each inequivalent shell, in the SumK space. */
  async localProperty({
    propToBeDiagonal = 'eal',
    signal,
    onProgress,
  }: DiagonalisationOptions): Promise<BlockMatrices[]> {
    if (checkChoice('propToBeDiagonal', propToBeDiagonal, ['eal', 'dm']) === 'eal')
      return this.effAtomicLevels({ signal, onProgress });
    const densities = await this.densityMatrix({ transformToSolverBlocks: false, signal, onProgress });
    return this.input.inequivToCorr.map((icrsh) => densities[icrsh]);
  }
}
