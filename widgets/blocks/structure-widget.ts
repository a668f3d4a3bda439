/** What the two block widgets share: a draft of a `SumkDFT`'s block structure, its history, and staying in step. */
import type { MimeBundle } from '../../kernel/frontend.js';
import { DEFAULT_THRESHOLD, hermitianSamples } from '../../src/blocks/analysis.js';
import { rotateQuantities, type LocalQuantities } from '../../src/blocks/assessment.js';
import type { OrbitalBasis } from '../../src/blocks/orbitals/basis.js';
import { transformedBasis } from '../../src/blocks/orbitals/labels.js';
import { shellBases, type ShellBasis } from '../../src/blocks/orbitals/shell-basis.js';
import type { ShellStructure } from '../../src/blocks/shell-structure.js';
import type { BlockStructure } from '../../src/blocks/structure.js';
import { mapValues } from '../../src/blocks/transformation.js';
import type { BlockMatrices } from '../../src/blocks/types.js';
import { SumkDFT } from '../../src/sumk/sumk-dft.js';
import { range } from '../../src/support/counting.js';
import { ArgumentError } from '../../src/support/errors.js';
import { checkChoice, checkInteger, checkOptions, checkPositive, describe } from '../../src/support/options.js';
import { History } from '../core/history.js';
import { finishWithCell, followCells, settleWidgets } from '../core/registry.js';
import { ViewWidget } from '../core/view-widget.js';
import { structureBundle } from '../display/blocks.js';
import { structureCode } from './code.js';
import { QUANTITIES, shellState } from './describe.js';
import type { StructureAction, StructureState } from './state.js';

export interface StructureWidgetOptions {
  /** The inequivalent shell that is shown first. Default 0. */
  shell?: number;
  /** What the heat map shows first. Default `'levels'`. */
  quantity?: 'levels' | 'density' | 'g';
  /** Where the threshold starts. Default 1e-5. */
  threshold?: number;
  /** Which orbitals the rows are, as `'vasp'` or `'wannier90/blocked'`. Default: the DFT code's usual order. */
  orbitals?: string;
  /** The name of the `SumkDFT`'s variable, for the copied code. Default `'sk'`. */
  name?: string;
}

/** A step of the history. `controls` is whatever else a widget needs to restore. */
export interface Draft<Controls> {
  structure: BlockStructure;
  /** The shell that the step changed. */
  shell: number;
  threshold: number;
  controls: Controls;
}

const NUMBERS = 'numbers';

function initialState(caller: string, sk: SumkDFT, options: StructureWidgetOptions): StructureState {
  if (!(sk instanceof SumkDFT)) throw new ArgumentError(`${caller} needs a SumkDFT, found ${describe(sk)}`);
  checkOptions(caller, options, ['shell', 'quantity', 'threshold', 'orbitals', 'name']);
  if (!/^[\p{ID_Start}$_][\p{ID_Continue}$.[\]]*$/u.test(options.name ?? 'sk')) {
    throw new ArgumentError(`name must be the name of a variable, found ${describe(options.name)}`);
  }
  const { corrShells, inequivToCorr } = sk.input;
  return {
    ...{ ready: false, applied: true, canUndo: false, canRedo: false, code: '', gName: 'G(τ)', orbitals: NUMBERS },
    ...{ orbitalChoices: [], matrices: [], blocks: [], groups: [], neglected: [] },
    shell: checkInteger('shell', options.shell ?? 0, 0, inequivToCorr.length - 1),
    shells: inequivToCorr.map(
      (icrsh, ish) =>
        `${ish}: atom ${corrShells[icrsh].atom}, ${'spdf'[corrShells[icrsh].l] ?? `l = ${corrShells[icrsh].l}`}`,
    ),
    quantity: checkChoice('quantity', options.quantity ?? 'levels', QUANTITIES),
    threshold: checkPositive('threshold', options.threshold ?? DEFAULT_THRESHOLD),
  };
}

export abstract class StructureWidget<State extends StructureState, Action, Controls> extends ViewWidget<
  State,
  Action | StructureAction
> {
  /** @internal */ protected readonly sk: SumkDFT;
  /** @internal The `SumkDFT`'s structure when it was last looked at. */ protected seen: BlockStructure;
  /** @internal */ private readonly history: History<Draft<Controls>>;
  /** @internal */ private readonly bases: ShellBasis[][];
  /** @internal */ private readonly chosenBases: string[];
  /** @internal */ private readonly variable: string;
  /** @internal */ private quantities: LocalQuantities[] | undefined;
  /** @internal What `quantities` were computed from. */ private sources: unknown[] = [];
  /** @internal */ private computing: Promise<void> = Promise.resolve();

  /** @internal */
  protected constructor(
    kind: string,
    sk: SumkDFT,
    options: StructureWidgetOptions,
    own: { state: Omit<State, keyof StructureState>; writable: (keyof State & string)[] },
  ) {
    super(kind, { ...initialState(new.target.name, sk, options), ...own.state } as State, [
      'shell',
      'quantity',
      'orbitals',
      'threshold',
      ...own.writable,
    ]);
    const { shell, threshold } = this.state;
    this.sk = sk;
    this.variable = options.name ?? 'sk';
    this.seen = sk.blockStructure.copy();
    this.bases = sk.input.inequivToCorr.map((icrsh) => shellBases(sk.input, icrsh));
    const ids = this.bases.map((bases) => [...bases.map(({ id }) => id), NUMBERS]);
    const wanted = checkChoice('orbitals', options.orbitals ?? ids[shell][0], ids[shell]);
    this.chosenBases = ids.map((own) => (options.orbitals && own.includes(wanted) ? wanted : own[0]));
    this.history = new History({ structure: this.seen, shell, threshold, controls: this.controlsOf(this.seen) });
    followCells(this);
    finishWithCell(this.afterCell());
  }

  /** A copy of the structure that the widget shows, applied or not. */
  get structure(): BlockStructure {
    return this.draft.structure.copy();
  }

  /** TypeScript that gives a `SumkDFT` this structure with no widget. */
  get code(): string {
    return structureCode(this.draft.structure, this.variable);
  }

  /** Gives the structure to the `SumkDFT`, as the Apply button does. */
  apply(): void {
    this.sk.blockStructure = this.structure;
    this.seen = this.draft.structure;
    this.draw();
  }

  /** Catches up with the `SumkDFT`. In a notebook this happens after every cell. */
  refresh(): Promise<void> {
    const run = (): Promise<void> => this.catchUp();
    return (this.computing = this.computing.then(run, run));
  }

  /** @internal */
  afterCell(): Promise<void> {
    return this.refresh().catch((error) => this.showError(error));
  }

  /** @internal */
  override fallback(): MimeBundle {
    return structureBundle(this.draft.structure, this.constructor.name);
  }

  /** @internal The controls that stand for a structure which came from the `SumkDFT`. */
  protected abstract controlsOf(structure: BlockStructure): Controls;

  /** @internal The widget's own part of the state. */
  protected ownState?(rotated: LocalQuantities): Partial<State>;

  /** @internal */
  protected abstract edit(action: Action): void;

  /** @internal Reacts to a view's change of anything but the shell and the quantity. */
  protected abstract adjust(patch: Partial<State>): void;

  /** @internal */
  protected get draft(): Draft<Controls> {
    return this.history.current;
  }

  /** @internal */
  protected get shellStructure(): ShellStructure {
    const { solverBlocks, degShells } = this.draft.structure;
    return { blocks: solverBlocks[this.state.shell], degenerate: degShells[this.state.shell] };
  }

  /** @internal */
  protected get transformation(): BlockMatrices {
    return this.draft.structure.transformationOf(this.sk.input.inequivToCorr[this.state.shell]);
  }

  /** @internal The shown shell's quantities, in the SumK space. */
  protected get local(): LocalQuantities {
    if (this.quantities) return this.quantities[this.state.shell];
    throw new ArgumentError('The local quantities are not ready.');
  }

  /** @internal */
  protected get basis(): OrbitalBasis | undefined {
    return this.bases[this.state.shell].find(({ id }) => id === this.chosenBases[this.state.shell])?.basis;
  }

  /** @internal The names of the orbitals that `t` makes of the shell's. */
  protected labels(t: BlockMatrices[string]): readonly string[] {
    const { basis } = this;
    const plain = t.diag().every(({ re }) => re === 1);
    if (!basis) return range(t.rows).map((i) => (plain ? String(i) : `φ${i}`));
    return plain ? basis.labels : transformedBasis(basis, t).labels;
  }

  /** @internal Records a step. */
  protected push(step: Partial<Draft<Controls>>, gesture?: string): void {
    const { shell, threshold } = this.state;
    this.history.push({ ...this.draft, shell, threshold, ...step }, gesture && `${gesture} ${shell}`);
  }

  /** @internal */
  protected override changed(patch: Partial<State>): void {
    const { shell, quantity, threshold, orbitals } = this.state;
    checkInteger('shell', shell, 0, this.bases.length - 1);
    checkChoice('quantity', quantity, QUANTITIES);
    checkPositive('The threshold', threshold);
    if ('orbitals' in patch)
      this.chosenBases[shell] = checkChoice('orbitals', orbitals, [...this.bases[shell].map(({ id }) => id), NUMBERS]);
    this.adjust(patch);
    this.draw();
  }

  /** @internal */
  protected override async act(action: Action | StructureAction): Promise<void> {
    const { type } = action as StructureAction;
    if (type === 'apply') {
      this.apply();
      return settleWidgets();
    }
    if (type === 'undo' || type === 'redo') {
      const [left, reached] = [this.draft, this.history[type]()];
      if (left !== reached) this.update({ shell: (type === 'undo' ? left : reached).shell } as Partial<State>);
    } else this.edit(action as Action);
    this.draw();
  }

  /** @internal */
  private async catchUp(): Promise<void> {
    const { sk } = this;
    const sources = [sk.mesh, sk.beta, sk.chemicalPotential, sk.hField, sk.sigmaImp, sk.dcImp];
    const stale = sources.some((source, i) => source !== this.sources[i]);
    const moved = !sk.blockStructure.equals(this.seen);
    if (moved) {
      this.seen = sk.blockStructure.copy();
      this.push({ structure: this.seen, controls: this.controlsOf(this.seen) });
    }
    if (stale) {
      // A sum that fails is not tried again until something changes, and its old results are not shown as new.
      this.sources = sources;
      this.quantities = undefined;
      try {
        this.quantities = await localQuantities(sk);
      } finally {
        this.draw();
      }
      this.notify(null);
    } else if (moved) this.draw();
  }

  /** @internal */
  private draw(): void {
    const { shell, quantity } = this.state;
    const common: Partial<StructureState> = {
      ...this.history.flags,
      ready: this.quantities !== undefined,
      applied: this.draft.structure.equals(this.seen),
      code: this.code,
      threshold: this.draft.threshold,
      gName: this.sk.mesh.kind === 'reFreq' ? 'A(ω)' : 'G(τ)',
      orbitals: this.chosenBases[shell],
      orbitalChoices: [
        ...this.bases[shell].map(({ id, description }): [string, string] => [id, description]),
        [NUMBERS, 'Numbers only'],
      ],
    };
    if (!this.quantities) return this.update({ ...common, neglected: [] } as Partial<StructureState> as Partial<State>);
    const { transformation } = this;
    const rotated = rotateQuantities(this.local, transformation);
    const shown = shellState(
      this.shellStructure,
      rotated,
      mapValues(transformation, (t) => this.labels(t)),
      quantity,
    );
    this.update({ ...common, ...shown, ...this.ownState?.(rotated) } as Partial<State>);
  }
}

async function localQuantities(sk: SumkDFT): Promise<LocalQuantities[]> {
  const quiet = { onProgress(): void {} };
  const levels = await sk.localProperty({ propToBeDiagonal: 'eal', ...quiet });
  const density = await sk.localProperty({ propToBeDiagonal: 'dm', ...quiet });
  const g = await sk.extractGLoc({ transformToSolverBlocks: false, ...quiet });
  return sk.input.inequivToCorr.map((icrsh, ish) => ({
    levels: levels[ish],
    density: density[ish],
    g: mapValues(g[icrsh].blocks, hermitianSamples),
  }));
}
