import { resolve } from 'node:path';
import type { BlockConversion } from '../blocks/structure.js';
import type { BlockMatrices } from '../blocks/types.js';
import { resolveGroups, STANDARD_GROUPS } from '../converters/archive/groups.js';
import { loadDftInput } from '../converters/archive/read.js';
import { checkDftInput } from '../converters/check.js';
import { Conversion } from '../converters/conversion.js';
import type { DftInput } from '../converters/dft-input.js';
import type { BlockGf } from '../gf/block-gf.js';
import type { Gf } from '../gf/gf.js';
import type { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { checkInteger, checkOptions, describe } from '../support/options.js';
import { TASK_OPTIONS, withTask, type TaskOptions } from '../support/task.js';
import type { MuSearch } from './chemical-potential.js';
import { contourOf } from './contour.js';
import { bandDensities, bandEnergy, localDensities, totalDensity } from './density.js';
import { dcOfOccupation, muOfFilling } from './filling.js';
import { atomicLevels, bandRange, projectorOverlaps } from './levels.js';
import { localGf } from './local-gf.js';
import {
  KSUM_OPTIONS,
  LOCAL_OPTIONS,
  type CalcMuOptions,
  type DcForDensityOptions,
  type KSumOptions,
  type LocalOptions,
  type SumkOpenOptions,
  type SumkOptions,
} from './options.js';
import { checkGf, latticeGf, rotateLocal, shellProjector } from './projection.js';
import { SumkTools } from './tools.js';

const OPEN_OPTIONS: readonly (keyof SumkOptions)[] = ['mesh', 'beta', 'nIw', 'hField', 'useDftBlocks', ...TASK_OPTIONS];
const DROPPED_ELEMENT = 1e-5;

/**
 * Sums over the Brillouin zone of G(k, z) = [z + μ − H(k) − Σ_shells P(k)†(Σ(z) − dc)P(k)]⁻¹
 * (Aichhorn et al., Comput. Phys. Commun. 204, 200). Energies are in eV.
 */
export class SumkDFT extends SumkTools {
  /** How the last `calcMu` ended: the density that it reached, and the gap if it met one. */
  muSearch: MuSearch | undefined;

  /** From an archive of any converter. Stored settings are taken only by `load`. */
  static async open(path: string, options: SumkOpenOptions = {}): Promise<SumkDFT> {
    checkOptions('SumkDFT.open', options, [...OPEN_OPTIONS, 'groupNames'], ['useDftBlocks']);
    const { groupNames } = options;
    const input = await loadDftInput(path, { groupNames });
    return new SumkDFT(input, options, { path: resolve(path), mainGroup: resolveGroups(groupNames).main }).start(
      options,
    );
  }

  /** From a converter's result in memory, which is not copied and must not be changed afterwards. */
  static async fromInput(source: DftInput | Conversion, options: SumkOptions = {}): Promise<SumkDFT> {
    checkOptions('SumkDFT.fromInput', options, OPEN_OPTIONS, ['useDftBlocks']);
    const { input, path, mainGroup } =
      source instanceof Conversion ? source : { input: source, path: undefined, mainGroup: STANDARD_GROUPS.main };
    if (!(input?.hopping instanceof Float64Array)) {
      throw new ArgumentError(`SumkDFT.fromInput needs a DftInput or a converter's result, found ${describe(source)}`);
    }
    checkDftInput(input, 'The DFT input');
    return new SumkDFT(input, options, { path: path && resolve(path), mainGroup }).start(options);
  }

  /** @internal */
  private async start(options: SumkOptions): Promise<this> {
    if (options.useDftBlocks)
      await this.analyseBlockStructure({ signal: options.signal, onProgress: options.onProgress });
    return this;
  }

  /** @internal */
  private toSolver(shell: number, { showWarnings = true }: LocalOptions): BlockConversion {
    return {
      spaceFrom: 'sumk',
      spaceTo: 'solver',
      ishFrom: shell,
      ignoreUnpicked: true,
      showWarnings: showWarnings === true ? DROPPED_ELEMENT : showWarnings,
    };
  }

  /** G_loc = Σ_k w_k P G P†, symmetrised and in the local frame: one per inequivalent shell, in solver blocks. */
  extractGLoc(options: LocalOptions = {}): Promise<BlockGf[]> {
    return this.sum('extractGLoc', options, LOCAL_OPTIONS, async (state, task) => {
      if (options.transformToSolverBlocks === false) return localGf(state, [...this.lattice.dims.keys()], task);
      const shells = this.input.inequivToCorr;
      return (await localGf(state, shells, task)).map((g, ish) =>
        this.blockStructure.convertGf(g, this.toSolver(shells[ish], options)),
      );
    });
  }

  /** n_ab = G_loc,ab(τ = 0⁻), arranged like the result of `extractGLoc`. */
  densityMatrix(options: LocalOptions = {}): Promise<BlockMatrices[]> {
    return this.sum('densityMatrix', options, LOCAL_OPTIONS, async (state, task) => {
      const densities = await localDensities(state, contourOf(state), task);
      if (options.transformToSolverBlocks === false) return densities;
      return this.input.inequivToCorr.map((shell) =>
        this.blockStructure.convertMatrix(densities[shell], this.toSolver(shell, options)),
      );
    });
  }

  /** The electrons in all bands of the window. */
  totalDensity(options: KSumOptions = {}): Promise<number> {
    return this.sum('totalDensity', options, KSUM_OPTIONS, (state, task) =>
      totalDensity(state, contourOf(state), task),
    );
  }

  /** Finds, sets and returns the μ that gives the filling, starting from `mu`. In a gap it warns; see `muSearch`. */
  calcMu(options: CalcMuOptions = {}): Promise<number> {
    return this.sum('calcMu', options, [...KSUM_OPTIONS, 'precision', 'filling'], async (state, task) => {
      this.muSearch = await muOfFilling(state, options.filling ?? this.filling, options.precision ?? 1e-6, task);
      this.setMu(this.muSearch.mu);
      return this.chemicalPotential;
    });
  }

  /** Finds, sets and returns the uniform double counting that puts `density` electrons into an inequivalent shell, at fixed μ. */
  calcDcForDensity(options: DcForDensityOptions): Promise<number> {
    return this.sum(
      'calcDcForDensity',
      options,
      ['ish', 'density', 'precision', 'mu', 'broadening', ...TASK_OPTIONS],
      async (state, task) => {
        const ish = checkInteger('ish', options.ish ?? 0, 0, this.nInequivShells - 1);
        const value = await dcOfOccupation(
          state,
          this.blockStructure,
          ish,
          options.density,
          options.precision ?? 1e-6,
          task,
        );
        this.setShellDc(ish, { potential: [value, value], energy: value * options.density });
        return value;
      },
    );
  }

  /** The lowest and the highest band energy, on the archive's scale. */
  async bandEnergyRange(options: TaskOptions = {}): Promise<[number, number]> {
    checkOptions('bandEnergyRange', options, TASK_OPTIONS);
    return withTask('bandEnergyRange', options, (task) => bandRange(this.lattice, task));
  }

  /** Σ_σ Σ_k w_k Tr[H(k) N(k)] on the archive's energy scale, without μ and the field. */
  bandEnergy(options: KSumOptions = {}): Promise<number> {
    return this.sum('bandEnergy', options, KSUM_OPTIONS, (state, task) => bandEnergy(state, contourOf(state), task));
  }

  /** N(k) = G(k, τ = 0⁻) on the bands, as [spin block][k]. */
  bandDensityMatrices(options: KSumOptions = {}): Promise<Record<string, Matrix[]>> {
    return this.sum('bandDensityMatrices', options, KSUM_OPTIONS, async (state, task) => {
      const densities = await bandDensities(state, contourOf(state), task);
      return Object.fromEntries(this.spinBlockNames.map((name, spin) => [name, densities[spin]]));
    });
  }

  /** Σ_k w_k P (H ∓ h) P† − μ − dc, in the local frame: one per inequivalent shell, with a block per spin. */
  async effAtomicLevels(options: Pick<KSumOptions, 'mu' | 'withDc'> & TaskOptions = {}): Promise<BlockMatrices[]> {
    checkOptions('effAtomicLevels', options, ['mu', 'withDc', ...TASK_OPTIONS]);
    const state = this.state({ ...options, withSigma: false });
    const levels = await withTask('effAtomicLevels', options, (task) => atomicLevels(state, task));
    return this.input.inequivToCorr.map((shell) => levels[shell]);
  }

  /** Σ_k w_k P P† of each correlated shell and spin, in the local frame: the identity for orthonormal orbitals. */
  async checkProjectors(options: TaskOptions = {}): Promise<BlockMatrices[]> {
    checkOptions('checkProjectors', options, TASK_OPTIONS);
    return withTask('checkProjectors', options, (task) => projectorOverlaps(this.lattice, task));
  }

  /** G(k, z) on the bands in the window at the k-point `ik`, with a block per spin. */
  latticeGf(ik: number, options: KSumOptions = {}): Promise<BlockGf> {
    return this.sum('latticeGf', options, KSUM_OPTIONS, (state, task) => latticeGf(state, ik, task));
  }

  /** P G P†: from the bands at `ik` to a correlated shell, in the global frame. */
  downfold(ik: number, icrsh: number, block: string, g: Gf): Gf {
    return checkGf(g).rotate(shellProjector(this.lattice, ik, icrsh, block));
  }

  /** P† G P: from a correlated shell, in the global frame, to the bands at `ik`. */
  upfold(ik: number, icrsh: number, block: string, g: Gf): Gf {
    return checkGf(g).rotate(shellProjector(this.lattice, ik, icrsh, block).adjoint());
  }

  /** Between a correlated shell's local frame and the global one. */
  rotloc(icrsh: number, g: Gf, direction: 'toLocal' | 'toGlobal'): Gf {
    return rotateLocal(this.lattice, icrsh, checkGf(g), direction);
  }

  /** Σ − dc of each correlated shell, in the global frame, as `upfold` takes it. */
  addDc(): BlockGf[] {
    const { sigma } = this.state();
    const own =
      sigma ?? this.dcImp.map((_, ish) => this.blockStructure.createGf({ mesh: this.mesh, ish, space: 'sumk' }));
    return own.map((blocks, shell) => blocks.sub(this.dcImp[shell]).map((g) => this.rotloc(shell, g, 'toGlobal')));
  }

  override toString(): string {
    const { nK, maxBands, corrShells } = this.input;
    const shells = corrShells.map(({ dim }) => dim).join(' + ');
    return `SumkDFT(${nK} k-points, up to ${maxBands} bands, ${shells} correlated orbitals, μ = ${this.chemicalPotential} eV, ${this.mesh})`;
  }
}
