import { ArgumentError } from '../support/errors.js';
import { checkOptions } from '../support/options.js';
import type { BandStructure } from '../systems/band-values.js';
import type { TetrahedronDos } from '../topology/dos.js';
import { checkResult } from './checks.js';
import { axis, colour, curve, escapeLabel, type Figure, horizontalGuide, NEUTRAL, verticalGuide } from './core.js';
import { energyAxis, kPathAxis, pathCurves, pathMarkers } from './k-path.js';

export interface BandFigureOptions {
  energyRange?: readonly [number, number];
  /** Other bands at the same points, [k][band], drawn as circles: those of a DFT code, say. */
  reference?: { name: string; energies: readonly (readonly number[])[] };
}

/** The diameter in pixels of a weight of 1; the area follows the weight. */
const FULL_WEIGHT = 9;

/** Bands along their path, with circles for the orbital weights if there are any. The dashed line is the Fermi energy. */
export function bandStructureFigure(structure: BandStructure, options: BandFigureOptions = {}): Figure {
  checkOptions('bandStructureFigure', options, ['energyRange', 'reference']);
  checkResult('bandStructureFigure', structure, 'bandStructure', ['path', 'energies']);
  const { path, energies, weights, fermiEnergy } = structure;
  const { reference } = options;
  if (reference && reference.energies.length !== energies.length) {
    throw new ArgumentError(`The reference has ${reference.energies.length} k-points, but the path ${energies.length}`);
  }
  const fat = Object.entries(weights ?? {}).map(([name, values], i) =>
    pathMarkers(
      path,
      energies,
      { size: values.flat().map((weight) => FULL_WEIGHT * Math.sqrt(weight)), color: colour(i), opacity: 0.55 },
      escapeLabel(name),
    ),
  );
  const circles = reference
    ? [pathMarkers(path, reference.energies, { size: 4, color: colour(fat.length + 1) }, escapeLabel(reference.name))]
    : [];
  return {
    data: [
      ...circles,
      ...fat,
      pathCurves(path, energies, weights ? { colour: NEUTRAL, width: 1 } : { colour: colour(0), width: 1.8 }),
    ],
    layout: {
      width: 600,
      height: 460,
      xaxis: kPathAxis(path),
      yaxis: energyAxis(options.energyRange),
      legend: { itemsizing: 'constant' },
      shapes: fermiEnergy === undefined ? [] : [horizontalGuide(fermiEnergy)],
    },
  };
}

export function tetrahedronDosFigure(result: TetrahedronDos): Figure {
  const { energies, dos, projected, fermiEnergy } = checkResult('tetrahedronDosFigure', result, 'tetrahedronDos', [
    'dos',
  ]);
  const parts = Object.entries(projected).map(([name, values], i) =>
    curve(energies, values, { name: escapeLabel(name), colour: colour(i + 1) }),
  );
  return {
    data: [curve(energies, dos, { colour: colour(0), ...(parts.length > 0 && { name: 'total' }) }), ...parts],
    layout: {
      xaxis: energyAxis(),
      yaxis: axis('Density of states (1/eV per cell)', { rangemode: 'tozero' }),
      shapes: fermiEnergy === undefined ? [] : [verticalGuide(fermiEnergy)],
    },
  };
}
