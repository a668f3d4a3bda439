import { cross3, dot3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkInteger, checkOptions } from '../support/options.js';
import type { KPath } from '../systems/k-path.js';
import type { KPlane } from '../systems/k-plane.js';
import type { BandVectors } from '../topology/berry/at-points.js';
import type { FermiScan } from '../topology/berry/fermi-sea.js';
import { checkResult } from './checks.js';
import {
  axis,
  colour,
  curve,
  DIVERGING,
  DIVERGING_LINES,
  type Figure,
  horizontalGuide,
  type Layout,
  NEUTRAL,
  risingOrder,
} from './core.js';
import { energyAxis, kPathAxis, pathCurves, pathMarkers } from './k-path.js';
import { planeRaster } from './k-plane.js';
import { panels } from './panels.js';

export interface BerryFigureOptions {
  /** By default z on a path, and on a plane the component along its normal. */
  component?: 'x' | 'y' | 'z';
  /** On a plane, one band in place of the sum over the occupied ones. */
  band?: number;
  energyRange?: readonly [number, number];
}

const AXES = ['x', 'y', 'z'] as const;
const OPTIONS = ['component', 'band', 'energyRange'] as const;

const symbolOf = ({ quantity, unit }: BandVectors, index: string): string =>
  `${quantity === 'berryCurvature' ? 'Ω' : '<i>m</i>'}<sub>${index}</sub> (${unit.replace('μB', 'μ<sub>B</sub>')})`;

/** A colour axis that the few spikes at near-crossings do not wash out. An end that clips says so. */
function signedColours(values: number[], title: string, colorscale: unknown, kept: number): Layout {
  const sizes = Float64Array.from(values, Math.abs).sort();
  const [most, largest] = [sizes[Math.floor(kept * (sizes.length - 1))], sizes[sizes.length - 1]];
  const clipped = largest > 3 * most && most > 1e-9 * largest;
  const limit = clipped ? Number(most.toPrecision(2)) : Math.max(largest, 1e-9);
  const ends = clipped && { tickvals: [-limit, 0, limit], ticktext: [`≤ −${limit}`, '0', `≥ ${limit}`] };
  return {
    colorscale,
    cmin: -limit,
    cmax: limit,
    colorbar: { title: { text: title, side: 'right' }, thickness: 14, ...ends },
  };
}

function alongPath(result: BandVectors, path: KPath, options: BerryFigureOptions): Figure {
  const c = AXES.indexOf(options.component ?? 'z');
  const { energies, values, occupied, fermiEnergy } = result;
  const shades = values.flatMap((bands) => bands.map((vector) => vector[c]));
  const coloraxis = signedColours(shades, symbolOf(result, AXES[c]), DIVERGING_LINES, 0.85);
  const bands: Figure = {
    data: [
      pathCurves(path, energies, { colour: NEUTRAL, width: 0.7 }),
      pathMarkers(path, energies, { size: 5, color: shades, coloraxis: 'coloraxis' }),
    ],
    layout: {
      width: 640,
      height: 460,
      coloraxis,
      xaxis: kPathAxis(path),
      yaxis: energyAxis(options.energyRange),
      shapes: fermiEnergy === undefined ? [] : [horizontalGuide(fermiEnergy)],
    },
  };
  if (!occupied) return bands;
  const sums = AXES.map((name, i) =>
    pathCurves(
      path,
      occupied.map((vector) => [vector[i]]),
      { name, colour: colour(i) },
    ),
  );
  const both = panels(
    [bands, { data: sums, layout: { xaxis: kPathAxis(path), yaxis: axis(symbolOf(result, 'occupied')) } }],
    { columns: 1 },
  );
  return { data: both.data, layout: { ...both.layout, width: 640 } };
}

function planeAxis(direction: number[], other: string): Layout {
  const name = AXES.find((_, i) => direction[i] > 1 - 1e-9) ?? other;
  return axis(`Δ<i>k</i><sub>${name}</sub> (Å<sup>−1</sup>)`, { constrain: 'domain' });
}

function overPlane(result: BandVectors, plane: KPlane, options: BerryFigureOptions): Figure {
  const band =
    options.band === undefined && result.occupied
      ? undefined
      : checkInteger('band', options.band ?? 0, 0, result.energies[0].length - 1);
  const direction = options.component ? AXES.map((name) => Number(name === options.component)) : cross3(...plane.axes);
  const values = result.values.map((bands, k) =>
    dot3(band === undefined && result.occupied ? result.occupied[k] : bands[band ?? 0], direction),
  );
  const index = AXES.find((_, i) => direction[i] > 1 - 1e-9) ?? '⊥';
  return {
    data: [{ type: 'heatmap', ...planeRaster(plane, values), coloraxis: 'coloraxis', hoverongaps: false }],
    layout: {
      width: 600,
      height: 500,
      title: { text: band === undefined ? `Bands below ${result.fermiEnergy} eV` : `Band ${band}` },
      xaxis: planeAxis(plane.axes[0], '1'),
      yaxis: { ...planeAxis(plane.axes[1], '2'), scaleanchor: 'x' },
      coloraxis: signedColours(values, symbolOf(result, index), DIVERGING, 0.98),
    },
  };
}

/** What `berryCurvature` or `bandOrbitalMoments` gave on a path (coloured bands) or on a plane (a map). */
export function berryFigure(result: BandVectors, options: BerryFigureOptions = {}): Figure {
  checkResult('berryFigure', result, 'berryCurvature or bandOrbitalMoments', ['energies', 'values']);
  checkOptions('berryFigure', options, OPTIONS);
  checkChoice('component', options.component ?? 'z', AXES);
  if (result.path ? options.band !== undefined : options.energyRange)
    throw new ArgumentError('berryFigure: band applies to a plane, and energyRange to a path');
  if (result.path) return alongPath(result, result.path, options);
  if (result.plane) return overPlane(result, result.plane, options);
  throw new ArgumentError('berryFigure needs values on a kPath or a kPlane');
}

/** More curves than this cannot be told apart. */
const MOST_CURVES = 6;

/** By default the largest components, less those that vanish. */
export function fermiScanFigure(scan: FermiScan, options: { components?: readonly string[] } = {}): Figure {
  checkOptions('fermiScanFigure', options, ['components']);
  checkResult('fermiScanFigure', scan, 'a scan over fermiEnergies', ['fermiEnergies', 'components']);
  const order = risingOrder(scan.fermiEnergies);
  const sizes = scan.components.map((_, c) => scan.values.reduce((most, row) => Math.max(most, Math.abs(row[c])), 0));
  const largest = [...sizes.keys()]
    .sort((a, b) => sizes[b] - sizes[a])
    .filter((c) => sizes[c] >= 1e-8 * Math.max(...sizes));
  const shown =
    options.components?.map((name) => scan.components.indexOf(checkChoice('A component', name, scan.components))) ??
    largest.slice(0, MOST_CURVES).sort((a, b) => a - b);
  const hidden = options.components ? 0 : largest.length - shown.length;
  const symbol = { anomalousHall: 'σ', spinHall: 'σ', spinMoment: '<i>m</i>', orbitalMoment: '<i>m</i>' }[
    scan.quantity
  ];
  const title = {
    anomalousHall: 'Hall conductivity',
    spinHall: 'Spin Hall conductivity',
    spinMoment: 'Spin moment',
    orbitalMoment: 'Orbital moment',
  }[scan.quantity];
  const unit = scan.unit.replace('μB', 'μ<sub>B</sub>');
  return {
    data: shown.map((c, i) => {
      const [lower, upper] = [scan.components[c].slice(0, 2), scan.components[c].slice(2)];
      const name = `${symbol}${upper && `<sup>${upper}</sup>`}<sub>${lower}</sub>`;
      return curve(
        order.map((e) => scan.fermiEnergies[e]),
        order.map((e) => scan.values[e][c]),
        { name, colour: colour(i), mode: order.length < 15 ? 'lines+markers' : 'lines' },
      );
    }),
    layout: {
      ...(hidden > 0 && { title: { text: `${hidden} smaller components not drawn` } }),
      showlegend: true,
      xaxis: axis('<i>E</i><sub>F</sub> (eV)'),
      yaxis: axis(`${title} (${unit})`),
      shapes: [horizontalGuide(0)],
    },
  };
}
