import type { MimeBundle } from '../../kernel/frontend.js';
import { type SpectrumPart, spectrumPart } from '../../src/figures/spectra.js';
import { figureSvg } from '../../src/figures/svg/figure.js';
import { realAxis } from '../../src/sumk/spectra/axis.js';
import {
  SPECTRAL_FUNCTION_OPTIONS,
  type SpectralFunction,
  spectralFunction,
  type SpectralFunctionOptions,
} from '../../src/sumk/spectra/path.js';
import type { SumState } from '../../src/sumk/state.js';
import { SumkDFT } from '../../src/sumk/sumk-dft.js';
import { ArgumentError } from '../../src/support/errors.js';
import { checkInteger, checkOptions, checkPositive, describe } from '../../src/support/options.js';
import { withTask } from '../../src/support/task.js';
import { Latest } from '../core/latest.js';
import { finishWithCell } from '../core/registry.js';
import { ViewWidget } from '../core/view-widget.js';
import { type ExplorerState, mapFigure } from './state.js';

export type SpectralExplorerOptions = Omit<SpectralFunctionOptions, 'signal' | 'onProgress'>;

function partsOf({ total, shells }: SpectralFunction): [string, SpectrumPart][] {
  const spins = 'up' in total ? ['up', 'down'] : [];
  return [
    ['all bands', {}],
    ...spins.map((spin): [string, SpectrumPart] => [`spin ${spin}`, { spin }]),
    ...shells.flatMap(({ name, orbitals }, shell): [string, SpectrumPart][] => [
      [name, { shell }],
      ...orbitals.map((label, orbital): [string, SpectrumPart] => [`${name}: ${label}`, { shell, orbital }]),
    ]),
  ];
}

/**
 * A(k, ω) along a path, with its cuts in energy and in momentum under the cursor, and a slider for the broadening.
 * It takes the options of `sk.spaghettis`, and keeps the Σ and μ that `sk` has when it is made.
 */
export class SpectralExplorer extends ViewWidget<ExplorerState> {
  private readonly source: SumState;
  private readonly options: SpectralExplorerOptions;
  private readonly latest = new Latest((error) => this.showError(error));
  private spectrum: SpectralFunction | undefined;

  constructor(sk: SumkDFT, options: SpectralExplorerOptions = {}) {
    if (!(sk instanceof SumkDFT)) throw new ArgumentError(`SpectralExplorer needs a SumkDFT, found ${describe(sk)}`);
    checkOptions(
      'SpectralExplorer',
      options,
      SPECTRAL_FUNCTION_OPTIONS.filter((key) => key !== 'signal' && key !== 'onProgress'),
    );
    const source = sk.state(options);
    const { broadening } = realAxis(source, options).state;
    super('spectral-explorer', { broadening, part: 0, showBands: true, parts: [], frame: null, map: null }, [
      'broadening',
      'part',
      'showBands',
    ]);
    this.source = source;
    const points = options.points ?? (Array.isArray(options.path) ? 240 : undefined);
    this.options = { ...options, projType: options.projType ?? 'wann', points };
    this.onClose(() => this.latest.cancel());
    finishWithCell(this.refresh());
  }

  /** In eV, as chosen now. */
  get broadening(): number {
    return this.state.broadening;
  }

  /** The spectrum at the broadening chosen now. */
  async result(): Promise<SpectralFunction> {
    await this.refresh();
    if (this.spectrum?.broadening === this.broadening) return this.spectrum;
    throw this.unfinished();
  }

  /** @internal */
  override fallback(): MimeBundle {
    const { frame, map, showBands } = this.state;
    const picture = frame && map && figureSvg(mapFigure({ ...frame, values: map.values }, showBands));
    return {
      'text/plain': `SpectralExplorer at a broadening of ${this.broadening} eV`,
      ...(picture && { 'image/svg+xml': picture }),
    };
  }

  /** @internal */
  protected override changed(patch: Partial<ExplorerState>): Promise<void> {
    if ('broadening' in patch) checkPositive('The broadening', patch.broadening);
    if ('part' in patch) checkInteger('The part', patch.part, 0, this.state.parts.length - 1);
    return this.refresh();
  }

  private refresh(): Promise<void> {
    return this.latest.run(async (signal) => {
      const { broadening, part } = this.state;
      if (this.spectrum?.broadening !== broadening) {
        const quiet = { signal, onProgress(): void {} };
        this.spectrum = await withTask('A(k, ω)', quiet, (task) =>
          spectralFunction(this.source, { ...this.options, broadening }, task),
        );
      }
      const { energies, path, distanceUnit, bands } = this.spectrum;
      const parts = partsOf(this.spectrum);
      const values = new Float32Array(path.distances.length * energies.length);
      spectrumPart(this.spectrum, parts[part][1]).values.forEach((row, k) => values.set(row, k * energies.length));
      this.update({
        parts: parts.map(([name]) => name),
        frame: { energies, path, distanceUnit, bands },
        map: { values, broadening },
      });
    });
  }
}
