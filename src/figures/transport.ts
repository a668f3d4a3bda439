import type { TransportCoefficients } from '../sumk/transport/coefficients.js';
import type { TransportDistribution } from '../sumk/transport/distribution.js';
import type { TransportFunction } from '../sumk/transport/function.js';
import { checkOptions } from '../support/options.js';
import { checkResult } from './checks.js';
import { axis, colour, curve, type Figure, risingOrder, type Trace, verticalGuide } from './core.js';
import { logAxis } from './log-axis.js';
import { OMEGA_TITLE } from './spectra.js';

/** Dashes keep components apart that symmetry makes equal. */
function components(symbol: string, x: Float64Array, values: Record<string, Float64Array>): Trace[] {
  const order = risingOrder(x);
  const sorted = (all: Float64Array): number[] => order.map((i) => all[i]);
  return Object.entries(values).map(([name, y], i) =>
    curve(sorted(x), sorted(y), {
      name: `<i>${symbol}<sub>${name}</sub></i>`,
      colour: colour(i),
      dash: (['solid', 'dash', 'dot'] as const)[i % 3],
      mode: x.length < 10 ? 'lines+markers' : 'lines',
    }),
  );
}

/** By default the axis is logarithmic if a Drude peak would hide the rest. */
export function opticalConductivityFigure(result: TransportCoefficients, options: { log?: boolean } = {}): Figure {
  checkOptions('opticalConductivityFigure', options, [], ['log']);
  checkResult('opticalConductivityFigure', result, 'conductivityAndSeebeck', ['opticalConductivity']);
  const { frequencies, opticalConductivity, temperature } = result;
  const sorted = Float64Array.from(Object.values(opticalConductivity).flatMap((values) => [...values])).sort();
  const log = options.log ?? (sorted[0] > 0 && sorted[sorted.length - 1] > 30 * sorted[sorted.length >> 1]);
  return {
    data: components('σ', frequencies, opticalConductivity),
    layout: {
      title: { text: `<i>T</i> = ${temperature.toFixed(0)} K` },
      showlegend: true,
      xaxis: axis('<i>Ω</i> (eV)'),
      yaxis: axis('Re <i>σ</i>(<i>Ω</i>) (S/cm)', log ? logAxis(sorted) : { rangemode: 'tozero' }),
    },
  };
}

function aboutMu(data: Trace[], title: string): Figure {
  return {
    data,
    layout: {
      showlegend: true,
      xaxis: axis(OMEGA_TITLE),
      yaxis: axis(title, { rangemode: 'tozero' }),
      shapes: [verticalGuide(0)],
    },
  };
}

/** Γ(ω, Ω = 0) in the thermal window. */
export function transportDistributionFigure(result: TransportDistribution): Figure {
  checkResult('transportDistributionFigure', result, 'transportDistribution', ['staticGamma']);
  const { energies, gamma, staticGamma } = result;
  const isInside = (_: number, i: number): boolean => staticGamma.xx[i] + staticGamma.yy[i] + staticGamma.zz[i] !== 0;
  const asked = Object.entries(staticGamma).filter(([name]) => name in gamma);
  const values = Object.fromEntries(asked.map(([name, all]) => [name, all.filter(isInside)]));
  return aboutMu(
    components('Γ', energies.filter(isInside), values),
    '<i>Γ</i>(<i>ω</i>, <i>Ω</i> = 0) (Å<sup>−1</sup>)',
  );
}

export function transportFunctionFigure(result: TransportFunction): Figure {
  checkResult('transportFunctionFigure', result, 'transportFunction', ['energies', 'values']);
  const { energies, values } = result;
  return aboutMu(components('Φ', energies, values), '<i>Φ</i>(<i>ω</i>) (eV/Å)');
}
