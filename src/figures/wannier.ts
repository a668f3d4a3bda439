/** The course of a wannierisation, and a Wannier function as an isosurface. */
import { add3, norm3, sub3, type Vec3, vecMat3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { checkFinite, checkOptions } from '../support/options.js';
import { levelSurface } from '../systems/geometry/level-sets.js';
import { meshAddress } from '../systems/k-plane.js';
import { atomsInGrid, type WannierFunction } from '../wannier/functions.js';
import type { WannierConvergence } from '../wannier/wannierise/wannierise.js';
import { checkResult } from './checks.js';
import { axis, colour, curve, escapeLabel, type Figure, NEUTRAL, type Trace } from './core.js';
import { logAxis } from './log-axis.js';
import { panels } from './panels.js';
import { extent } from './svg/spec.js';

/** The value after each step, and beside it the size of each step's change. */
function stagePanels(history: number[], title: string, symbol: string, index: number): Figure[] {
  const steps = history.map((_, step) => step);
  const changes = history.slice(1).map((value, step) => Math.abs(value - history[step]) || NaN);
  const style = { colour: colour(index), mode: history.length > 40 ? 'lines' : 'lines+markers' } as const;
  const xaxis = axis('Step', history.length <= 8 ? { dtick: 1 } : {});
  const [low, high] = extent(history);
  const flat = high - low < 1e-4 && { range: [low - 1e-4, high + 1e-4] };
  const value = {
    data: [curve(steps, history, style)],
    layout: { title: { text: title }, xaxis, yaxis: axis(`${symbol} (Å<sup>2</sup>)`, { ...flat }) },
  };
  const yaxis = axis(`|Δ${symbol}| (Å<sup>2</sup>)`, logAxis(changes));
  return [
    value,
    { data: [curve(steps.slice(1), changes, style)], layout: { title: { text: 'Change in each step' }, xaxis, yaxis } },
  ];
}

/** One row for each stage that took a step. Takes the result of `wannierise`. */
export function wannierConvergenceFigure(result: Omit<WannierConvergence, 'kind'>): Figure {
  checkResult('wannierConvergenceFigure', result, 'wannierise', ['disentanglement', 'localisation']);
  const { disentanglement, localisation } = result;
  const rows = [
    stagePanels(disentanglement.history, 'Disentanglement', 'Ω<sub>I</sub>', 0),
    stagePanels(localisation.history, 'Localisation', 'Ω', 1),
  ];
  const moved = rows.filter((_, i) => [disentanglement, localisation][i].history.length > 1);
  return panels(moved.length > 0 ? moved.flat() : rows[localisation.history.length > 0 ? 1 : 0].slice(0, 1));
}

function lobe({ grid }: WannierFunction, level: number): { trace: Trace; points: Vec3[] } {
  const { vertices, triangles } = levelSurface(grid.values, grid.shape, level);
  const points = vertices.map(({ from, to, t }) => {
    const [a, b] = [meshAddress(grid.shape, from), meshAddress(grid.shape, to)];
    return add3(
      grid.origin,
      vecMat3(
        a.map((step, i) => step + t * (b[i] - step)),
        grid.steps,
      ),
    );
  });
  const [x, y, z] = [0, 1, 2].map((i) => points.map((point) => Math.round(1e3 * point[i]) / 1e3));
  const [i, j, k] = [0, 1, 2].map((corner) => triangles.filter((_, n) => n % 3 === corner));
  const name = `<i>w</i> = ${level > 0 ? '+' : '−'}${Math.abs(level).toPrecision(2)}`;
  const lighting = { ambient: 0.55, diffuse: 0.7, specular: 0.2, roughness: 0.5 };
  return {
    points,
    trace: {
      type: 'mesh3d',
      x,
      y,
      z,
      i,
      j,
      k,
      name,
      lighting,
      color: colour(level > 0 ? 1 : 0),
      opacity: 0.85,
      showlegend: true,
      hoverinfo: 'name',
    },
  };
}

/** The surfaces where the function is ± `level` times its largest value (default 0.2), with the atoms nearby. */
export function wannierFunctionFigure(field: WannierFunction, options: { level?: number } = {}): Figure {
  checkResult('wannierFunctionFigure', field, 'wannierFunctions, one at a time', ['grid', 'centre']);
  checkOptions('wannierFunctionFigure', options, ['level']);
  const share = checkFinite('level', options.level ?? 0.2);
  if (!(share > 0 && share < 1))
    throw new ArgumentError(`level is a share of the largest value, between 0 and 1, found ${share}`);
  const level = share * field.grid.values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const lobes = [level, -level].map((value) => lobe(field, value)).filter(({ points }) => points.length > 0);
  const distance = (point: Vec3): number => norm3(sub3(point, field.centre));
  const reach = 1 + lobes.flatMap(({ points }) => points).reduce((most, point) => Math.max(most, distance(point)), 2);
  const atoms = atomsInGrid(field).filter(({ position }) => distance(position) < reach);
  const [x, y, z] = [0, 1, 2].map((i) => atoms.map(({ position }) => position[i]));
  const text = atoms.map(({ label }) => escapeLabel(label));
  const [xaxis, yaxis, zaxis] = field.centre.map((middle, i) =>
    axis(`${'xyz'[i]} (Å)`, { range: [middle - reach, middle + reach], showspikes: false }),
  );
  return {
    data: [
      ...lobes.map(({ trace }) => trace),
      {
        type: 'scatter3d',
        mode: 'markers+text',
        x,
        y,
        z,
        text,
        marker: { size: 6, color: NEUTRAL },
        hoverinfo: 'text',
        showlegend: false,
      },
    ],
    layout: {
      width: 600,
      legend: { x: 1, xanchor: 'right' },
      height: 520,
      margin: { l: 0, r: 0, t: 44, b: 0 },
      title: { text: `Wannier function ${field.index}` },
      scene: { xaxis, yaxis, zaxis, aspectmode: 'cube', camera: { eye: { x: 1.9, y: 1.15, z: 0.75 } } },
    },
  };
}
