import type { DmftProgress } from '../dmft/result.js';
import type { DmftIteration } from '../dmft/records.js';
import { checkResult } from './checks.js';
import { axis, colour, curve, escapeLabel, type Figure, NEUTRAL, type Trace } from './core.js';
import { logAxis } from './log-axis.js';
import { panels } from './panels.js';

interface Flavour {
  shell: number;
  labels: string[];
  /** Over the iterations, and the last Σ over the frequencies. */
  curves: Record<'occupations' | 'Z' | 're' | 'im', number[]>;
}

const COINCIDENT = 1e-5;

/** Flavours that coincide in every panel share their curves, and are named together. */
function distinctFlavours({ impurities, history, sigma }: DmftProgress, omega: readonly number[]): Flavour[] {
  const found: Flavour[] = [];
  impurities.forEach(({ labels }, shell) => {
    const diagonals = omega.map((_, n) => sigma[shell].entries().flatMap(([, g]) => g.at(g.mesh.nIw + n).diag()));
    labels.forEach((label, index) => {
      const curves = {
        occupations: history.map((step) => step.occupations[shell][index]),
        Z: history.map((step) => step.Z[shell][index]),
        re: diagonals.map((diagonal) => diagonal[index].re),
        im: diagonals.map((diagonal) => diagonal[index].im),
      };
      const own = Object.values(curves).flat();
      const isNear = (value: number, i: number): boolean =>
        Math.abs(value - own[i]) < COINCIDENT * Math.max(1, Math.abs(value));
      const twin = found.find((other) => other.shell === shell && Object.values(other.curves).flat().every(isNear));
      if (twin) twin.labels.push(label);
      else found.push({ shell, labels: [label], curves });
    });
  });
  return found;
}

/** 'xz, yz' for both spins of those orbitals. */
function jointLabel(labels: readonly string[]): string {
  const bothSpins = (label: string): boolean =>
    ['↑', '↓'].every((spin) => labels.includes(label.replace(/ [↑↓]$/, ` ${spin}`)));
  return [...new Set(labels.map((label) => (bothSpins(label) ? label.replace(/ [↑↓]$/, '') : label)))].join(', ');
}

/** μ, the occupations, Z and the change of Σ against the iteration, and the last Σ(iω). */
export function dmftFigure(run: DmftProgress): Figure {
  const { history, sigma, impurities } = checkResult('dmftFigure', run, 'runDmft', ['history', 'sigma', 'impurities']);
  const numbers = history.map((_, i) => i + 1);
  const { mesh } = sigma[0];
  const omega = Array.from(mesh.values.subarray(mesh.nIw)).filter((value, n) => value < 10 || n < 10);
  const flavours = distinctFlavours(run, omega);
  const style = (flavour: Flavour, i: number): { name: string; colour: string; mode: 'lines+markers' } => ({
    name: escapeLabel(`${impurities.length > 1 ? `shell ${flavour.shell}: ` : ''}${jointLabel(flavour.labels)}`),
    colour: colour(i),
    mode: 'lines+markers',
  });
  const overIterations = (title: string, data: Trace[], more = {}): Figure => ({
    data,
    layout: { xaxis: axis('Iteration', history.length < 8 ? { dtick: 1 } : {}), yaxis: axis(title, more) },
  });
  const perFlavour = (field: 'occupations' | 'Z'): Trace[] =>
    flavours.map((flavour, i) => curve(numbers, flavour.curves[field], style(flavour, i)));
  const plain = (pick: (step: DmftIteration) => number): Trace =>
    curve(numbers, history.map(pick), { colour: NEUTRAL, mode: 'lines+markers' });
  const noise = history.some((step) => step.noise > 0)
    ? [
        curve(
          numbers,
          history.map((step) => step.noise),
          { name: 'noise', colour: NEUTRAL, dash: 'dot' },
        ),
      ]
    : [];

  const mode = omega.length > 30 ? 'lines' : 'lines+markers';
  const selfEnergy = (part: 're' | 'im', title: string): Figure => ({
    data: flavours.map((flavour, i) => curve(omega, flavour.curves[part], { ...style(flavour, i), mode })),
    layout: {
      xaxis: axis('<i>ω<sub>n</sub></i> (eV)', { rangemode: 'tozero' }),
      yaxis: axis(`${title} Σ(i<i>ω<sub>n</sub></i>) (eV)`),
    },
  });
  return panels(
    [
      overIterations('<i>μ</i> (eV)', [plain((step) => step.mu)]),
      overIterations('Occupation', perFlavour('occupations')),
      overIterations('<i>Z</i>', perFlavour('Z')),
      overIterations(
        'Change of Σ (eV)',
        [plain((step) => step.change), ...noise],
        logAxis(history.flatMap((step) => [step.change, step.noise])),
      ),
      selfEnergy('re', 'Re'),
      selfEnergy('im', 'Im'),
    ],
    { columns: 3 },
  );
}
