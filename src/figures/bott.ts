import type { PhaseDiagram } from '../formats/phase-diagram.js';
import type { BottCurve } from '../topology/bott/bott.js';
import type { SpinBottResult } from '../topology/bott/spin.js';
import { checkResult } from './checks.js';
import { axis, colour, curve, DIVERGING, escapeLabel, type Figure, horizontalGuide, risingOrder } from './core.js';

const inOrder = <T>(order: number[], values: T[]): T[] => order.map((i) => values[i]);

/** A heat map, or for a single row a curve with its error bars. Points with no index stay blank. */
export function phaseDiagramFigure(diagram: PhaseDiagram): Figure {
  const { quantity, x, y } = checkResult('phaseDiagramFigure', diagram, 'a phase diagram', ['x', 'y', 'values']);
  const [across, up] = [risingOrder(x.values), risingOrder(y.values)];
  const sorted = (table: number[][]): number[][] => up.map((row) => inOrder(across, table[row]));
  const [xs, values, errors] = [
    inOrder(across, x.values),
    sorted(diagram.values),
    diagram.errors && sorted(diagram.errors),
  ];
  const [name, xaxis] = [escapeLabel(quantity), axis(escapeLabel(x.name))];
  if (y.values.length === 1) {
    const line = curve(xs, values[0], { colour: colour(0), mode: 'lines+markers' });
    const title = { text: `${escapeLabel(y.name)} = ${y.values[0]}` };
    return {
      data: [{ ...line, ...(errors && { error_y: { type: 'data', array: errors[0] } }) }],
      layout: { xaxis, yaxis: axis(name), title },
    };
  }
  const largest = values.flat().reduce((most, value) => Math.max(most, Math.abs(value) || 0), 1);
  const heatmap = {
    type: 'heatmap',
    x: xs,
    y: inOrder(up, y.values),
    z: values,
    zmin: -largest,
    zmax: largest,
    colorscale: DIVERGING,
    colorbar: { title: { text: name, side: 'right' } },
    ...(errors && { customdata: errors }),
    hovertemplate: `%{x:.3g}, %{y:.3g}: %{z:.3g}${errors ? ' ± %{customdata:.2g}' : ''}<extra></extra>`,
  };
  return { data: [heatmap], layout: { xaxis, yaxis: axis(escapeLabel(y.name)) } };
}

/** The index against the Fermi level. A value holds from the level before it up to its own. */
export function bottCurveFigure(result: BottCurve): Figure {
  const { quantity, energies, indices } = checkResult('bottCurveFigure', result, 'allBott', ['energies', 'indices']);
  const order = risingOrder(energies);
  // A lone level in a gap has no neighbour to draw a line to.
  const mode = indices.some(Number.isNaN) || indices.length === 1 ? 'lines+markers' : 'lines';
  const line = curve(inOrder(order, energies), inOrder(order, indices), { colour: colour(0), mode });
  return {
    data: [{ ...line, line: { ...(line.line as object), shape: 'vh' } }],
    layout: { xaxis: axis('Fermi level (eV)'), yaxis: axis(escapeLabel(quantity), { dtick: 1 }) },
  };
}

/** The eigenvalues of PσP. */
export function spinBottFigure(result: SpinBottResult): Figure {
  const { spectrum, index, gap } = checkResult('spinBottFigure', result, 'spinBott', ['spectrum', 'gap']);
  return {
    data: [
      curve(
        spectrum.map((_, i) => i),
        spectrum,
        { colour: colour(0), mode: 'markers' },
      ),
    ],
    layout: {
      title: { text: `Spin Bott index ${index}, gap ${gap.toPrecision(3)}` },
      xaxis: axis('State'),
      yaxis: axis('Eigenvalue of <i>PσP</i>'),
      shapes: [horizontalGuide(0)],
    },
  };
}
