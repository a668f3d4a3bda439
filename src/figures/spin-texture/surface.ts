import { dot3, norm3, sub3, type Vec3 } from '../../linalg/real3.js';
import { checkOptions } from '../../support/options.js';
import type { FermiSheet, FermiSurface } from '../../systems/geometry/surface.js';
import { checkResult } from '../checks.js';
import { colour, type Figure, NEUTRAL, type Trace } from '../core.js';
import { pointLabel } from '../k-path.js';
import { shortNumber, spinColourAxis, type SpinDirection, unitDirection } from './shading.js';

const column = (values: ArrayLike<number>, axis: number): number[] =>
  Array.from({ length: values.length / 3 }, (_, n) => values[3 * n + axis]);

/** Lines through each list of Cartesian points. */
export function wireTrace(paths: readonly (readonly Vec3[])[], color: string, width: number): Trace {
  const [x, y, z] = [0, 1, 2].map((axis) => paths.flatMap((path) => [...path.map((point) => point[axis]), null]));
  return { type: 'scatter3d', mode: 'lines', x, y, z, line: { color, width }, hoverinfo: 'skip', showlegend: false };
}

function sheetTrace({ band, vertices, triangles, spin }: FermiSheet, energy: number, direction: Vec3): Trace {
  const [x, y, z] = [0, 1, 2].map((axis) => column(vertices, axis));
  const [i, j, k] = [0, 1, 2].map((corner) => column(triangles, corner));
  const spins = spin && x.map((_, n) => [0, 1, 2].map((axis) => Math.round(1e3 * spin[3 * n + axis]) / 1e3));
  const hoverSpin = spin ? '<br><i>S</i> ≈ (%{customdata[0]:.2f}, %{customdata[1]:.2f}, %{customdata[2]:.2f})' : '';
  const hoverK = '<i>k</i> = (%{x:.3f}, %{y:.3f}, %{z:.3f}) Å<sup>−1</sup>';
  return {
    type: 'mesh3d',
    ...{ x, y, z, i, j, k },
    ...(spins
      ? { intensity: spins.map((s) => dot3(s, direction)), customdata: spins, coloraxis: 'coloraxis' }
      : { color: colour(band), name: `Band ${band}`, showlegend: true }),
    lighting: {
      ambient: 0.62,
      diffuse: 0.55,
      specular: 0.12,
      roughness: 0.6,
      fresnel: 0.1,
      vertexnormalsepsilon: 0,
      facenormalsepsilon: 0,
    },
    hovertemplate: `Band ${band}<br><i>E</i> = ${shortNumber(energy, 4)} eV<br>${hoverK}${hoverSpin}<extra></extra>`,
  };
}

/** The sheets inside their zone or cube, coloured by the spin along `direction` ('z' unless given), or else by band. */
export function fermiSurfaceFigure(surface: FermiSurface, options: { direction?: SpinDirection } = {}): Figure {
  checkOptions('fermiSurfaceFigure', options, ['direction']);
  const { energy, sheets, region, landmarks } = checkResult('fermiSurfaceFigure', surface, 'fermiSurface', ['sheets']);
  const direction = unitDirection(options.direction ?? 'z');
  const corners = region.flat();
  const [low, high] = [Math.min, Math.max].map((pick) => [0, 1, 2].map((axis) => pick(...corners.map((c) => c[axis]))));
  const middle = low.map((value, axis) => (value + high[axis]) / 2) as Vec3;
  const half = 1.05 * Math.max(...corners.map((corner) => norm3(sub3(corner, middle))));
  const along = (axis: number, distance: number): Vec3 => middle.map((v, i) => v + (i === axis ? distance : 0)) as Vec3;
  const spokes = [0, 1, 2].map((axis) => [
    middle,
    along(axis, Math.min(half, high[axis] - middle[axis] + 0.25 * half)),
  ]);
  const labels = [
    ...spokes.map(([, k], axis) => ({ text: `<i>k<sub>${'xyz'[axis]}</sub></i>`, k, size: 0 })),
    ...landmarks.map(({ label, k }) => ({ text: pointLabel(label, k), k, size: 4 })),
  ];
  const [x, y, z] = [0, 1, 2].map((axis) => labels.map(({ k }) => k[axis]));
  const marker = { size: labels.map(({ size }) => size), color: NEUTRAL, opacity: 1 };
  const text = labels.map((label) => label.text);
  const [xaxis, yaxis, zaxis] = middle.map((value) => ({
    visible: false,
    showspikes: false,
    range: [value - 1.1 * half, value + 1.1 * half],
  }));
  const nothing = {
    text: 'No band crosses this energy here',
    xref: 'paper',
    yref: 'paper',
    x: 0.5,
    y: 0.02,
    showarrow: false,
  };
  return {
    data: [
      ...sheets.map((sheet) => sheetTrace(sheet, energy, direction)),
      wireTrace([...region.map((face) => [...face, face[0]]), ...spokes], NEUTRAL, 2),
      {
        type: 'scatter3d',
        mode: 'markers+text',
        x,
        y,
        z,
        text,
        marker,
        textfont: { size: 14 },
        hoverinfo: 'skip',
        showlegend: false,
      },
    ],
    layout: {
      width: 600,
      height: 520,
      margin: { l: 0, r: 0, t: 44, b: 0 },
      title: { text: `<i>E</i> = ${shortNumber(energy, 4)} eV` },
      scene: {
        xaxis,
        yaxis,
        zaxis,
        aspectmode: 'manual',
        aspectratio: { x: 2, y: 2, z: 2 },
        camera: { eye: { x: 2, y: 0.75, z: 0.8 }, projection: { type: 'orthographic' } },
      },
      annotations: sheets.length === 0 ? [{ ...nothing, font: { size: 12, color: NEUTRAL } }] : [],
      ...(sheets.some(({ spin }) => spin) && { coloraxis: spinColourAxis(direction) }),
    },
  };
}
