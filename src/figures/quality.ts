import { checkChoice, checkOptions } from '../support/options.js';
import type { WannierQuality } from '../systems/quality/report.js';
import { checkResult } from './checks.js';
import {
  axis,
  colour,
  curve,
  type Figure,
  horizontalGuide,
  type Layout,
  NEUTRAL,
  SEQUENTIAL,
  verticalGuide,
} from './core.js';
import { energyAxis, kPathAxis, pathCurves, pathMarkers } from './k-path.js';
import { logAxis } from './log-axis.js';
import { panels } from './panels.js';

export interface QualityFigureOptions {
  /** Which error to show; 'energy' unless given. */
  error?: 'energy' | 'spin';
}

/** Smaller errors are rounding, and are drawn at this height. */
const FLOOR = { energy: 1e-3, spin: 1e-6 };

/**
 * Four panels: the two sets of bands; the Wannier bands coloured by their error; the error against energy; and by band.
 * The frozen window is shaded, and the dashed line is the Fermi energy.
 */
export function qualityFigure(quality: WannierQuality, options: QualityFigureOptions = {}): Figure {
  checkResult('qualityFigure', quality, 'wannierQuality', ['dft', 'wannier', 'errors']);
  checkOptions('qualityFigure', options, ['error']);
  const kind = checkChoice(
    'error',
    options.error ?? 'energy',
    quality.spinErrors ? (['energy', 'spin'] as const) : (['energy'] as const),
  );
  const { path, dft, wannier, frozenWindow, fermiEnergy, byBand, byEnergy } = quality;
  const title = kind === 'energy' ? '|Δ<i>E</i>| (meV)' : '|Δ⟨σ⟩|';
  const shown = (error = NaN): number => Math.max(FLOOR[kind], Math.abs(error) * (kind === 'energy' ? 1000 : 1));
  const errors = ((kind === 'spin' && quality.spinErrors) || quality.errors).flat().map((error) => shown(error));
  const energies = dft.flat();
  const [low, high] = [Math.min, Math.max].map((pick) => [...energies, ...wannier.flat()].reduce((a, b) => pick(a, b)));
  const range: [number, number] = [low - 0.03 * (high - low), high + 0.03 * (high - low)];

  const marks = (along: 'x' | 'y'): Layout[] => {
    const across = along === 'x' ? 'y' : 'x';
    const band = frozenWindow && {
      ...{ type: 'rect', fillcolor: colour(5), opacity: 0.15, line: { width: 0 }, layer: 'below' },
      ...{
        [`${along}ref`]: along,
        [`${along}0`]: Math.max(frozenWindow[0], range[0]),
        [`${along}1`]: Math.min(frozenWindow[1], range[1]),
      },
      ...{ [`${across}ref`]: `${across} domain`, [`${across}0`]: 0, [`${across}1`]: 1 },
    };
    return [
      ...(band ? [band] : []),
      ...(fermiEnergy === undefined ? [] : [(along === 'x' ? verticalGuide : horizontalGuide)(fermiEnergy)]),
    ];
  };
  const onPath = (text: string): Layout => ({
    title: { text },
    xaxis: kPathAxis(path),
    yaxis: energyAxis(range),
    shapes: marks('y'),
  });
  const logs = errors.map(Math.log10);
  const known = logs.filter(Number.isFinite);
  const [cmin, cmax] = [
    Math.floor(known.reduce((a, b) => Math.min(a, b), 0)),
    Math.ceil(known.reduce((a, b) => Math.max(a, b), -2)),
  ];
  const decades = Array.from({ length: cmax - cmin + 1 }, (_, i) => cmin + i);
  const colorbar = {
    title: { text: title, side: 'right' },
    thickness: 14,
    tickvals: decades,
    ticktext: decades.map((power) => `10<sup>${String(power).replace('-', '−')}</sup>`),
  };
  const perBand = (name: 'rms' | 'max', index: number): Figure['data'][number] =>
    curve(
      [...byBand.keys()],
      byBand.map((band) => shown(band[kind]?.[name])),
      { name, colour: colour(index), mode: 'lines+markers' },
    );
  const grid = panels([
    {
      data: [
        pathMarkers(path, dft, { size: 3.5, color: colour(1) }, 'DFT'),
        pathCurves(path, wannier, { name: 'Wannier', colour: colour(0), width: 1.2 }),
      ],
      layout: onPath(frozenWindow ? 'Bands, with the frozen window shaded' : 'Bands'),
    },
    {
      data: [
        pathMarkers(
          path,
          wannier.map((bands, k) =>
            bands.map((energy, n) => (Number.isNaN(logs[k * bands.length + n]) ? NaN : energy)),
          ),
          { size: 4, color: logs, coloraxis: 'coloraxis' },
        ),
      ],
      layout: { ...onPath('Error along the path'), coloraxis: { colorscale: SEQUENTIAL, cmin, cmax, colorbar } },
    },
    {
      data: [
        { ...curve(energies, errors, { mode: 'markers' }), marker: { size: 2.5, color: NEUTRAL, opacity: 0.45 } },
        curve(
          byEnergy.map(({ window }) => (window[0] + window[1]) / 2),
          byEnergy.map((bin) => shown(bin[kind]?.rms)),
          { name: 'rms', colour: colour(2), mode: 'lines+markers' },
        ),
      ],
      layout: {
        title: { text: 'Error by energy' },
        xaxis: energyAxis(range),
        yaxis: axis(title, logAxis(errors)),
        shapes: marks('x'),
      },
    },
    {
      data: [perBand('rms', 2), perBand('max', 3)],
      layout: {
        title: { text: 'Error by band' },
        xaxis: axis('Wannier band', byBand.length < 8 ? { dtick: 1 } : {}),
        yaxis: axis(title, logAxis(byBand.flatMap((band) => [shown(band[kind]?.rms), shown(band[kind]?.max)]))),
      },
    },
  ]);
  return {
    data: grid.data,
    layout: { ...grid.layout, legend: { ...(grid.layout.legend as Layout), itemsizing: 'constant' } },
  };
}
