import { setTimeout as sleep } from 'node:timers/promises';
import type { MimeBundle } from '../../kernel/frontend.js';
import { contoursFigure } from '../../src/figures/spin-texture/contours.js';
import { figureSvg } from '../../src/figures/svg/figure.js';
import type { Vec3 } from '../../src/linalg/real3.js';
import { ArgumentError } from '../../src/support/errors.js';
import { checkOptions, describe } from '../../src/support/options.js';
import { withTask } from '../../src/support/task.js';
import type { BandStructure } from '../../src/systems/band-values.js';
import { type EnergyContours, exactContours, previewContours } from '../../src/systems/geometry/contours.js';
import { dimensionOf, ownNormal, planeWindow, reach, zoneOf } from '../../src/systems/geometry/plane.js';
import { SPIN_DEGENERACY } from '../../src/systems/geometry/samples.js';
import { type FermiSurface, surfaceOf } from '../../src/systems/geometry/surface.js';
import { System } from '../../src/systems/system.js';
import { untilInterrupted } from '../core/interrupt.js';
import { Latest } from '../core/latest.js';
import { finishWithCell, followCells } from '../core/registry.js';
import { ViewWidget } from '../core/view-widget.js';
import { same } from '../core/wire.js';
import { spinTextureCode } from './code.js';
import { type Detail, Grids, quiet } from './grids.js';
import {
  type BandCut,
  checkSettings,
  cutsOf,
  levelOf,
  SETTINGS,
  type SpinTextureOptions,
  type SpinTextureSettings,
} from './settings.js';

/** What the view needs to know of the system. */
export interface SystemFacts {
  hasSpin: boolean;
  solid: boolean;
  numBands: number;
  reciprocal: Vec3[];
  cuts: BandCut[];
  /** The labelled points of the path, reduced. */
  points: [string, Vec3][];
}

export interface SpinTextureState extends SpinTextureSettings {
  facts: SystemFacts;
  /** The side of the window on the whole zone, and how far the zone reaches along the normal, in 1/Å. */
  extent: { size: number; depth: number };
  bandsInRange: number[];
  bandStructure: BandStructure | null;
  contours: EnergyContours | null;
  surface: FermiSurface | null;
  /** 'stale' while the surface on show belongs to earlier settings. */
  surfaceDetail: Detail | 'stale';
  code: string;
}

/** A slider that rests this long gets the fine answer. */
const REST_MS = 250;

function initialSettings(system: System, options: SpinTextureOptions): SpinTextureSettings {
  const middle = (): number => {
    const { values } = system.eigenstates(options.centre ?? [0, 0, 0]);
    return Number(((values[0] + values[values.length - 1]) / 2).toFixed(2));
  };
  const range = options.energyRange;
  const energy = options.energy ?? system.fermiEnergy ?? (range ? (range[0] + range[1]) / 2 : middle());
  const span = options.size ? 0.5 : 2;
  return checkSettings(system, {
    energy,
    energyRange: [Number((energy - span).toFixed(2)), Number((energy + span).toFixed(2))],
    centre: [0, 0, 0],
    normal: ownNormal(system),
    offset: 0,
    size: null,
    direction: 'z',
    bands: null,
    cut: system.path && !options.size ? 'path' : 'x',
    degeneracy: SPIN_DEGENERACY,
    ...withoutUndefined(options),
  });
}

function withoutUndefined(options: SpinTextureOptions): SpinTextureOptions {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

function factsOf(system: System): SystemFacts {
  const { path, hasSpin, reciprocal } = system;
  const points = new Map(path?.ticks.map(({ label, index }) => [label, path.kpoints[index]]));
  const solid = dimensionOf(system) === 3;
  return { hasSpin, solid, numBands: system.numWann, reciprocal, cuts: cutsOf(system), points: [...points] };
}

/**
 * Three linked views of a system's spin texture: bands, constant-energy contours on a plane, and the Fermi surface.
 * Each change gets a coarse answer at once and an exact one after. With no spin matrix the colours tell the bands.
 */
export class SpinTexture extends ViewWidget<SpinTextureState> {
  private grids: Grids;
  private readonly refining = new Latest((error) => this.showError(error));
  private previewing: Promise<unknown> = Promise.resolve();
  /** The settings that the contours and the surface on show were made with. */
  private drawn: { contours?: unknown; surface?: unknown } = {};
  private matrices: unknown[];

  constructor(
    readonly system: System,
    options: SpinTextureOptions = {},
  ) {
    if (!(system instanceof System)) throw new ArgumentError(`SpinTexture needs a System, found ${describe(system)}`);
    checkOptions('SpinTexture', options, SETTINGS);
    const results = { bandsInRange: [], bandStructure: null, contours: null, surface: null, code: '' };
    const known = { facts: factsOf(system), extent: { size: 1, depth: 1 }, surfaceDetail: 'stale' as const };
    super('spin-texture', { ...initialSettings(system, options), ...known, ...results }, SETTINGS);
    this.grids = new Grids(system);
    this.matrices = this.sources();
    this.onClose(() => this.refining.cancel());
    if (!options.energyRange) this.previewing = untilInterrupted(() => this.fitEnergyRange());
    followCells(this);
    finishWithCell(this.recompute());
  }

  /** What is chosen now, in the widget or from a cell. */
  get settings(): SpinTextureSettings {
    return structuredClone(
      Object.fromEntries(SETTINGS.map((key) => [key, this.state[key]])),
    ) as unknown as SpinTextureSettings;
  }

  /** Code that gives the three figures with no widget, from a variable `system`. */
  get code(): string {
    return spinTextureCode(this.system, this.settings);
  }

  /** Changes settings from a cell, and resolves when the exact answer is drawn. */
  async set(options: SpinTextureOptions): Promise<void> {
    checkOptions('SpinTexture.set', options, SETTINGS);
    this.update(checkSettings(this.system, { ...this.settings, ...withoutUndefined(options) }));
    this.notify(null);
    const work = this.recompute();
    finishWithCell(work);
    await work;
  }

  /** The numbers on show, once they are final. A two-dimensional system has no surface. */
  async results(): Promise<{ bands: BandStructure; contours: EnergyContours; surface: FermiSurface | undefined }> {
    await this.recompute();
    const { bandStructure, contours, surface, facts } = this.state;
    const final = same(this.drawn.contours, this.contourKey()) && (!facts.solid || this.state.surfaceDetail === 'fine');
    if (!bandStructure || !contours || !final) throw this.unfinished();
    return structuredClone({ bands: bandStructure, contours, surface: surface ?? undefined });
  }

  /** @internal */
  override fallback(): MimeBundle {
    const { contours, energy } = this.state;
    const text = `SpinTexture at ${energy} eV${contours ? `: ${contours.contours.length} contours in the plane` : ''}`;
    return { 'text/plain': text, ...(contours && { 'image/svg+xml': figureSvg(contoursFigure(contours)) }) };
  }

  /** @internal A cell may have given the system other matrices, or another path. */
  afterCell(): unknown {
    const now = this.sources();
    if (now.every((source, i) => source === this.matrices[i])) return undefined;
    [this.matrices, this.grids, this.drawn] = [now, new Grids(this.system), {}];
    const facts = factsOf(this.system);
    this.update({ facts, cut: facts.cuts.includes(this.state.cut) ? this.state.cut : 'x' });
    return this.recompute();
  }

  /** @internal */
  protected override changed(): Promise<unknown> {
    checkSettings(this.system, this.settings);
    return this.preview(REST_MS);
  }

  /** Trims the default range to where the bands are. */
  private async fitEnergyRange(): Promise<void> {
    const given = this.state.energyRange;
    const { energies } = await this.grids.cut(this.settings);
    const ends = [this.state.energy, ...energies.flatMap((row) => [row[0], row[row.length - 1]])];
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    const margin = 0.1 * (high - low);
    const fitted = [Math.max(given[0], low - margin), Math.min(given[1], high + margin)].map((end) =>
      Number(end.toFixed(3)),
    );
    if (this.state.energyRange === given && fitted[0] < fitted[1]) this.update({ energyRange: [fitted[0], fitted[1]] });
  }

  private sources(): unknown[] {
    const { model } = this.system;
    return [model.matrices.get('H'), model.matrices.get('S'), model.path];
  }

  private contourKey(): unknown {
    const { energy, bands, degeneracy, centre, normal, offset, size } = this.state;
    return [energy, bands, degeneracy, centre, normal, offset, size];
  }

  private surfaceKey(): unknown {
    const { energy, bands, degeneracy, centre, size } = this.state;
    return [energy, bands, degeneracy, size, size && centre];
  }

  /** Both answers. An error shows under the widget. */
  private async recompute(): Promise<void> {
    await this.preview(0).catch((error) => this.showError(error));
    await this.refining.settled();
  }

  /** Draws what the grids at hand, or a coarse one, give; then starts on the fine answer. Previews run in turn. */
  private preview(rest: number): Promise<unknown> {
    this.refining.cancel();
    const work = async (): Promise<void> => {
      const { system, settings, grids } = this;
      const [contourKey, surfaceKey] = [this.contourKey(), this.surfaceKey()];
      const patch: Partial<SpinTextureState> = { bandStructure: await grids.cut(settings), code: this.code };
      if (!same(contourKey, this.drawn.contours)) {
        patch.contours = previewContours(await grids.plane(settings, 'coarse'), levelOf(system, settings));
        this.drawn.contours = undefined;
      }
      if (!same(surfaceKey, this.drawn.surface)) [patch.surfaceDetail, this.drawn.surface] = ['stale', undefined];
      const whole = planeWindow('SpinTexture', system, { normal: settings.normal });
      const extent = { size: whole.size, depth: reach(zoneOf(system), whole.normal) };
      this.update({ ...patch, extent, bandsInRange: grids.bandsInRange(settings, await grids.cut(settings)) });
      if (!this.closed) void this.refining.run((signal) => this.refine(rest, signal));
    };
    const next = (): Promise<void> => untilInterrupted(work);
    return (this.previewing = this.previewing.then(next, next));
  }

  private async refine(rest: number, signal: AbortSignal): Promise<void> {
    await sleep(rest, undefined, { signal });
    const { system, settings, grids } = this;
    const [level, contourKey, surfaceKey] = [levelOf(system, settings), this.contourKey(), this.surfaceKey()];
    const surface = async (detail: Detail): Promise<void> => {
      if (!this.state.facts.solid || same(surfaceKey, this.drawn.surface)) return;
      const samples = await grids.volume(settings, detail, signal);
      signal.throwIfAborted();
      if (detail === 'fine') this.drawn.surface = surfaceKey;
      const bandsInRange = this.state.bandStructure ? grids.bandsInRange(settings, this.state.bandStructure) : [];
      this.update({ surface: surfaceOf(samples, level), surfaceDetail: detail, bandsInRange });
    };
    await surface(grids.volumeDetail(settings) ?? 'coarse');
    if (!same(contourKey, this.drawn.contours)) {
      const samples = await grids.plane(settings, 'fine', signal);
      const contours = await withTask('The contours', quiet(signal), (task) =>
        exactContours(system, samples, level, task),
      );
      signal.throwIfAborted();
      this.drawn.contours = contourKey;
      this.update({ contours });
    }
    await surface('fine');
  }
}
