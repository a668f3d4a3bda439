import { dot3 } from '../../linalg/real3.js';
import { checkFinite, checkInteger, checkOptions } from '../../support/options.js';
import type { BandStructure } from '../../systems/band-values.js';
import { checkResult } from '../checks.js';
import { colour, type Figure, horizontalGuide } from '../core.js';
import { energyAxis, kPathAxis } from '../k-path.js';
import {
  COLOUR_BAR,
  hoverTemplate,
  ShadedLines,
  spinColour,
  spinColourAxis,
  type SpinDirection,
  unitDirection,
} from './shading.js';

export interface SpinBandsFigureOptions {
  /** The component of the spin that gives the colour; 'z' unless given. */
  direction?: SpinDirection;
  /** Where the dashed line goes, in eV; the Fermi energy unless given. */
  energy?: number;
  energyRange?: readonly [number, number];
  /** Counted from 0; all unless given. */
  bands?: readonly number[];
}

/** Bands coloured by a component of their spin; with no spin, by their index. Degenerate bands have their mean spin. */
export function spinBandsFigure(structure: BandStructure, options: SpinBandsFigureOptions = {}): Figure {
  checkOptions('spinBandsFigure', options, ['direction', 'energy', 'energyRange', 'bands']);
  const { path, energies, spin } = checkResult('spinBandsFigure', structure, 'bandStructure', ['path', 'energies']);
  const { energy = structure.fermiEnergy, energyRange, bands = energies[0].map((_, n) => n) } = options;
  const direction = unitDirection(options.direction ?? 'z');
  const lines = new ShadedLines();
  for (const n of bands) {
    checkInteger('A band', n, 0, energies[0].length - 1);
    const spins = path.kpoints.map((_, i) => (spin ? [spin.sx[i][n], spin.sy[i][n], spin.sz[i][n]] : []));
    const points = path.kpoints.map((k, i) => ({
      x: path.distances[i],
      y: energies[i][n],
      details: [n, energies[i][n], ...k, ...spins[i]],
    }));
    for (let i = 1; i < points.length; i++) {
      if (points[i].x === points[i - 1].x) continue;
      // A line that ends on a crossing keeps its own spin up to it.
      const single = [i - 1, i].filter((end) => !spin?.degenerate[end][n]);
      const ends = single.length > 0 ? single : [i - 1, i];
      const mean = ends.reduce((sum, end) => sum + dot3(spins[end], direction), 0) / ends.length;
      lines.add(points[i - 1], points[i], spin ? spinColour(mean) : colour(n));
    }
  }
  const traces = lines.traces({ width: 2.5 }, () => ({ hovertemplate: hoverTemplate(spin !== undefined) }));
  return {
    data: [...traces, ...(spin ? [COLOUR_BAR] : [])],
    layout: {
      width: 600,
      height: 460,
      xaxis: kPathAxis(path),
      yaxis: energyAxis(energyRange),
      shapes: energy === undefined ? [] : [horizontalGuide(checkFinite('energy', energy))],
      ...(spin && { coloraxis: spinColourAxis(direction) }),
    },
  };
}
