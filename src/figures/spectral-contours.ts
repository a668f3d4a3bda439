/** Constant-energy maps of A(k, ω). */
import { dot3 } from '../linalg/real3.js';
import type { SpectralContours } from '../sumk/spectra/contours.js';
import { checkInteger, checkOptions } from '../support/options.js';
import { checkResult } from './checks.js';
import { axis, type Figure } from './core.js';
import { planeRaster } from './k-plane.js';
import { intensityScale, PART_OPTIONS, rounded, spectrumPart, type SpectrumPart } from './spectra.js';
import { componentLabel } from './spin-texture/shading.js';

export interface SpectralContoursFigureOptions extends SpectrumPart {
  /** Which of the result's energies. Default 0, the first. */
  index?: number;
}

const PER_ANGSTROM = ' (Å<sup>−1</sup>)';

/** A map of a plane; points that fill a volume show as a cloud of the brightest. */
export function spectralContoursFigure(
  contours: SpectralContours,
  options: SpectralContoursFigureOptions = {},
): Figure {
  checkOptions('spectralContoursFigure', options, [...PART_OPTIONS, 'index']);
  const { energies, plane, cartesian } = checkResult('spectralContoursFigure', contours, 'spectralContours', [
    'total',
    'cartesian',
  ]);
  const index = checkInteger('index', options.index ?? 0, 0, energies.length - 1);
  const part = spectrumPart(contours, options);
  const values = part.values.map((row) => row[index]);
  const where = energies[index] === 0 ? 'Fermi surface' : `<i>ω</i> − <i>μ</i> = ${rounded(energies[index])} eV`;
  const title = { text: [where, part.title].filter(Boolean).join(', ') };
  const { max, ...scale } = intensityScale(values, options.maximum);
  if (plane) {
    const [across, up] = plane.axes.map((direction) => componentLabel('k', direction) + PER_ANGSTROM);
    // A plane counts from its centre, and the axes from Γ.
    const [x, y] = plane.axes.map((direction) => cartesian.map((k) => dot3(k, direction)));
    const raster = planeRaster({ ...plane, x, y }, values);
    const z = raster.z.map((row) => row.map(rounded));
    return {
      data: [{ type: 'heatmap', ...raster, z, zmin: 0, zmax: max, zsmooth: 'best', ...scale }],
      layout: {
        width: 560,
        height: 500,
        title,
        xaxis: axis(across, { constrain: 'domain' }),
        yaxis: axis(up, { scaleanchor: 'x', constrain: 'domain' }),
      },
    };
  }
  const kept = [...values.keys()].filter((k) => values[k] > max / 10);
  const [x, y, z] = [0, 1, 2].map((i) => kept.map((k) => rounded(cartesian[k][i])));
  const marker = { size: 3, color: kept.map((k) => rounded(values[k])), cmin: 0, cmax: max, ...scale };
  const [xaxis, yaxis, zaxis] = [...'xyz'].map((name) => axis(`k${name} (1/Å)`));
  return {
    data: [{ type: 'scatter3d', mode: 'markers', x, y, z, marker }],
    layout: { height: 520, title, scene: { xaxis, yaxis, zaxis, aspectmode: 'data' } },
  };
}
