import { BlockStructure } from '../blocks/structure.js';
import type { BlockMatrices } from '../blocks/types.js';
import type { DftInput } from '../converters/dft-input.js';
import type { BlockGf } from '../gf/block-gf.js';
import type { NdArray } from '../linalg/ndarray.js';
import { range } from '../support/counting.js';
import { ArgumentError } from '../support/errors.js';
import { checkFinite, checkFlags, checkOptions, describe } from '../support/options.js';
import type { DoubleCounting } from './double-counting.js';
import { Lattice } from './lattice.js';
import {
  type KSumOptions,
  type LocalOptions,
  meshFromOptions,
  type SumkMeshOptions,
  type SumkOptions,
} from './options.js';
import {
  loadSettings,
  type Origin,
  saveSettings,
  SUMK_SETTINGS,
  type SumkSetting,
  type SumkStoreOptions,
} from './saved.js';
import { checkSigmaMesh, checkSigmaSymmetry, sigmaPerShell } from './self-energy.js';
import {
  dcEnergies,
  dcMatrices,
  potentialMatrices,
  shellDoubleCounting,
  type CalcDcOptions,
  type DcShell,
} from './shell-dc.js';
import type { SumkMesh, SumState } from './state.js';

function fullBlocks({ input, spins, dims }: Lattice): BlockStructure {
  return new BlockStructure({
    gfStructSumk: dims.map((dim) => spins.map((name) => [name, dim] as const)),
    corrToInequiv: input.corrToInequiv,
    solverBlocks: input.inequivToCorr.map((shell) =>
      spins.map((sumkBlock) => ({ name: `${sumkBlock}_0`, sumkBlock, orbitals: range(dims[shell]) })),
    ),
  });
}

/** What a `SumkDFT` holds: the DFT input, and the mesh, μ, field, Σ, double counting and blocks that its sums use. */
export class SumkSettings {
  /** It must not be changed: what is prepared from it is kept. */
  readonly input: DftInput;
  /** The archive, if there is one. */
  readonly path: string | undefined;
  /** @internal The archive's group that holds the input. */
  readonly mainGroup: string;
  /** @internal */
  readonly lattice: Lattice;
  /** @internal */
  private held: Pick<SumState, 'mesh' | 'beta' | 'mu' | 'hField' | 'sigma'> & {
    dc: BlockMatrices[];
    dcEnerg: number[];
    structure: BlockStructure;
  };

  protected constructor(input: DftInput, options: SumkOptions, { path, mainGroup }: Origin) {
    const lattice = (this.lattice = new Lattice(input));
    this.input = input;
    this.path = path;
    this.mainGroup = mainGroup;
    const dc = dcMatrices(lattice, 0);
    this.held = {
      ...meshFromOptions(options),
      mu: 0,
      hField: 0,
      sigma: undefined,
      dc,
      dcEnerg: dc.map(() => 0),
      structure: fullBlocks(lattice),
    };
    this.hField = options.hField ?? 0;
  }

  get mesh(): SumkMesh {
    return this.held.mesh;
  }

  set mesh(mesh: SumkMesh) {
    this.setMesh(mesh);
  }

  /** In 1/eV. A real-frequency mesh has one only if it was given. */
  get beta(): number | undefined {
    return this.held.beta;
  }

  /** In eV, on the archive's scale. It starts at 0. */
  get chemicalPotential(): number {
    return this.held.mu;
  }

  set chemicalPotential(mu: number) {
    this.setMu(mu);
  }

  /** A Zeeman energy in eV, which lowers spin up and raises spin down. */
  get hField(): number {
    return this.held.hField;
  }

  set hField(field: number) {
    if (checkFinite('hField', field) !== 0 && this.input.SO) {
      throw new ArgumentError(
        'hField needs separate spins, which spin-orbit coupling mixes. Put the Zeeman term into Σ.',
      );
    }
    this.held.hField = field;
  }

  get blockStructure(): BlockStructure {
    return this.held.structure;
  }

  set blockStructure(structure: BlockStructure) {
    if (!(structure instanceof BlockStructure))
      throw new ArgumentError(`Expected a BlockStructure, found ${describe(structure)}`);
    const shape = ({ gfStructSumk }: BlockStructure): string =>
      gfStructSumk
        .map((blocks) =>
          blocks
            .map(([name, size]) => `${name} ${size}`)
            .sort()
            .join(', '),
        )
        .join('; ');
    const { corrToInequiv, inequivToCorr } = this.input;
    if (shape(structure) !== shape(this.held.structure) || structure.solverBlocks.length !== inequivToCorr.length) {
      throw new ArgumentError(
        `The block structure has the shells (${shape(structure)}), ${structure.solverBlocks.length} of them inequivalent, but the archive has (${shape(this.held.structure)}) and ${inequivToCorr.length}`,
      );
    }
    if (String(structure.corrToInequiv) !== String(corrToInequiv)) structure.corrToInequiv = corrToInequiv;
    this.held.structure = structure;
  }

  /** The electrons that the window must hold. */
  get filling(): number {
    return this.input.densityRequired - this.input.chargeBelow;
  }

  /** ['up', 'down'], or ['ud'] with spin-orbit coupling. */
  get spinBlockNames(): readonly string[] {
    return this.lattice.spins;
  }

  get nCorrShells(): number {
    return this.input.corrShells.length;
  }

  get nInequivShells(): number {
    return this.input.inequivToCorr.length;
  }

  /** Σ of each correlated shell, in its local frame, with a block per spin and without the double counting. */
  get sigmaImp(): readonly BlockGf[] | undefined {
    return this.held.sigma;
  }

  /** In eV, for each correlated shell and spin, in the local frame. */
  get dcImp(): readonly BlockMatrices[] {
    return this.held.dc;
  }

  /** In eV, for each correlated shell. */
  get dcEnerg(): readonly number[] {
    return this.held.dcEnerg;
  }

  /** Changes the frequencies of all later sums. A Σ on the old mesh must then be replaced or cleared. */
  setMesh(mesh: SumkMesh, options: Pick<SumkMeshOptions, 'beta'> = {}): void {
    checkOptions('setMesh', options, ['beta']);
    if (mesh === undefined) throw new ArgumentError('setMesh needs a mesh');
    Object.assign(this.held, meshFromOptions({ mesh, beta: options.beta }));
  }

  setMu(mu: number): void {
    this.held.mu = checkFinite('μ', mu);
  }

  /**
   * Takes a copy of Σ: one `BlockGf` per inequivalent shell, in solver blocks. With `transformToSumkBlocks: false`,
   * one per correlated shell, with a block per spin, so that equivalent shells may differ.
   */
  putSigma(sigma: readonly BlockGf[] | BlockGf, options: { transformToSumkBlocks?: boolean } = {}): void {
    checkOptions('putSigma', options, [], ['transformToSumkBlocks']);
    this.held.sigma = sigmaPerShell(this.blockStructure, this.mesh, sigma, options.transformToSumkBlocks ?? true);
    checkSigmaSymmetry(this.lattice, this.held.sigma);
  }

  /** The same as `putSigma`. */
  setSigma(sigma: readonly BlockGf[] | BlockGf, options: { transformToSumkBlocks?: boolean } = {}): void {
    this.putSigma(sigma, options);
  }

  clearSigma(): void {
    this.held.sigma = undefined;
  }

  /** Sets the double counting to zero. */
  initDc(): void {
    this.setDc(0);
  }

  /** Sets the potential and its energy (default 0), each as a list over the correlated or the inequivalent shells, or one number for each shell alike. */
  setDc(dcImp: number | ArrayLike<DcShell> | NdArray, dcEnerg: number | ArrayLike<number> | NdArray = 0): void {
    Object.assign(this.held, { dc: dcMatrices(this.lattice, dcImp), dcEnerg: dcEnergies(this.lattice, dcEnerg) });
  }

  /** Sets the double counting of an inequivalent shell, and of its equivalents, from its density matrix in solver blocks. */
  calcDc(density: BlockMatrices, options: CalcDcOptions): DoubleCounting {
    const result = shellDoubleCounting(this.lattice, this.blockStructure, density, options);
    this.setShellDc(options.ish ?? 0, result);
    return result;
  }

  /** @internal */
  protected setShellDc(ish: number, result: DoubleCounting): void {
    const { lattice, blockStructure, held } = this;
    const isChosen = (shell: number): boolean => this.input.corrToInequiv[shell] === ish;
    held.dc = held.dc.map((old, shell) =>
      isChosen(shell) ? potentialMatrices(lattice, blockStructure, shell, result) : old,
    );
    held.dcEnerg = held.dcEnerg.map((old, shell) => (isChosen(shell) ? result.energy : old));
  }

  /** A copy with its own mesh, μ, field, Σ, double counting and blocks. It shares the input and the archive. */
  copy(): this {
    const { sigma, dc, dcEnerg, structure } = this.held;
    const copy = Object.assign(Object.create(Object.getPrototypeOf(this) as object) as this, this);
    copy.held = {
      ...this.held,
      sigma: sigma?.map((g) => g.clone()),
      dc: dcMatrices(this.lattice, dc),
      dcEnerg: [...dcEnerg],
      structure: structure.copy(),
    };
    return copy;
  }

  /** Stores the named settings, by default all, in the archive. */
  async save(names: readonly SumkSetting[] = SUMK_SETTINGS, options: SumkStoreOptions = {}): Promise<void> {
    await saveSettings(this, names, (name) => this[name], options);
  }

  /** Takes the named settings, by default all that were stored, from the archive. If one does not fit, none is taken. */
  async load(names?: readonly SumkSetting[], options: SumkStoreOptions = {}): Promise<void> {
    const values = await loadSettings(this, names, options);
    const earlier = { ...this.held };
    try {
      for (const [name, value] of values) {
        if (name === 'dcImp') this.setDc(value as DcShell[], this.dcEnerg);
        else if (name === 'dcEnerg') this.setDc(this.dcImp, value as number[]);
        else if (name === 'sigmaImp') this.putSigma(value as BlockGf[], { transformToSumkBlocks: false });
        else if (name === 'blockStructure') this.blockStructure = value as BlockStructure;
        else this[name] = value as number;
      }
    } catch (error) {
      this.held = earlier;
      throw error;
    }
  }

  /**
   * What a sum with these options is about. Later changes to the settings do not reach it.
   * @internal
   */
  state(options: KSumOptions = {}): SumState {
    checkFlags<LocalOptions>(options, ['withSigma', 'withDc', 'transformToSolverBlocks']);
    const { mesh, beta, hField } = this.held;
    const sigma = options.withSigma === false ? undefined : this.held.sigma;
    if (sigma) checkSigmaMesh(sigma, mesh, 'Put a Σ on the new mesh, call clearSigma(), or pass { withSigma: false }.');
    const broadening = checkFinite('broadening', options.broadening ?? (mesh.kind === 'reFreq' ? 2 * mesh.delta : 0));
    if (broadening < 0) throw new ArgumentError(`broadening must not be negative, found ${broadening}`);
    return {
      lattice: this.lattice,
      mesh,
      beta,
      hField,
      mu: checkFinite('μ', options.mu ?? this.held.mu),
      broadening: mesh.kind === 'reFreq' ? broadening : 0,
      sigma,
      dc: options.withDc === false ? undefined : this.held.dc,
    };
  }
}
