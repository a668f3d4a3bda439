/** Two-dimensional textbook models, with a lattice constant of 1 Å. */
import { FREE_ELECTRON } from '../support/constants.js';
import { checkFinite, checkOptions, checkPositive } from '../support/options.js';
import { TightBinding } from './builder.js';
import { kPath, type PathCorner } from './k-path.js';
import { pauliSum } from './spin.js';
import { System } from './system.js';

// prettier-ignore
const HONEYCOMB = { lattice: [[1, 0], [0.5, Math.sqrt(3) / 2]], orbitals: [[1 / 3, 1 / 3], [2 / 3, 2 / 3]], labels: ['A', 'B'] };
// prettier-ignore
const HONEYCOMB_PATH: PathCorner[] = [['Γ', [0, 0]], ['K', [2 / 3, 1 / 3]], ['M', [0.5, 0.5]], ['K′', [1 / 3, 2 / 3]], ['Γ', [0, 0]]];
// prettier-ignore
const SQUARE_PATH: PathCorner[] = [['Γ', [0, 0]], ['X', [0.5, 0]], ['M', [0.5, 0.5]], ['Γ', [0, 0]]];
/** The cells of the three B sites next to A. */
// prettier-ignore
const NEIGHBOURS = [[0, 0], [-1, 0], [0, -1]];
/** Second neighbours, each a third of a turn from the last. */
// prettier-ignore
const SECOND_NEIGHBOURS = [[1, 0], [-1, 1], [0, -1]];

function parameters<T extends Record<string, number>>(caller: string, given: Partial<T>, defaults: T): T {
  checkOptions(caller, given, Object.keys(defaults));
  return Object.fromEntries(
    Object.entries(defaults).map(([name, value]) => [name, checkFinite(name, given[name] ?? value)]),
  ) as T;
}

function finished(system: System, corners: PathCorner[]): System {
  system.path = kPath(system.lattice, corners);
  return system;
}

/**
 * Haldane, PRL 61, 2015 (1988): on-site −mass on A and +mass on B, first neighbours t, second neighbours t2·exp(±iφ).
 * It is a Chern insulator for |mass| < 3√3 |t2 sin φ|.
 */
export function haldaneModel(options: { t?: number; t2?: number; phi?: number; mass?: number } = {}): System {
  const { t, t2, phi, mass } = parameters('haldaneModel', options, { t: -1, t2: 0.15, phi: Math.PI / 2, mass: 0.2 });
  const model = new TightBinding(HONEYCOMB).onsite(-mass, 0).onsite(mass, 1);
  for (const cell of NEIGHBOURS) model.hop(t, 0, 1, cell);
  for (const cell of SECOND_NEIGHBOURS) {
    model.hop({ re: t2 * Math.cos(phi), im: t2 * Math.sin(phi) }, 0, 0, cell);
    model.hop({ re: t2 * Math.cos(phi), im: -t2 * Math.sin(phi) }, 1, 1, cell);
  }
  return finished(model.build(), HONEYCOMB_PATH);
}

/**
 * Kane and Mele, PRL 95, 146802 (2005): a Haldane model with t2 = ±spinOrbit for each spin, and the Rashba term
 * i·rashba·(σ × d̂)_z on the bonds d. The basis is A↑, A↓, B↑, B↓.
 */
export function kaneMeleModel(
  options: { t?: number; spinOrbit?: number; rashba?: number; mass?: number } = {},
): System {
  const { t, spinOrbit, rashba, mass } = parameters('kaneMeleModel', options, {
    t: -1,
    spinOrbit: 0.06,
    rashba: 0,
    mass: 0.1,
  });
  const model = new TightBinding({ ...HONEYCOMB, spinful: true }).onsite(-mass, 0).onsite(mass, 1);
  for (const [i, j] of NEIGHBOURS) {
    const [x, y] = [Math.sqrt(3) * (0.5 + i + j / 2), 0.5 + 1.5 * j];
    model.hop(t, 0, 1, [i, j]).hop(pauliSum(0, y, -x, 0).scale({ re: 0, im: rashba }), 0, 1, [i, j]);
  }
  for (const cell of SECOND_NEIGHBOURS) {
    for (const site of [0, 1])
      model.hop(pauliSum(0, 0, 0, 1 - 2 * site).scale({ re: 0, im: spinOrbit }), site, site, cell);
  }
  return finished(model.build(), HONEYCOMB_PATH);
}

/**
 * Qi, Wu and Zhang, PRB 74, 085308 (2006): H = sin kx σx + sin ky σy + (mass + cos kx + cos ky) σz.
 * It is a Chern insulator for 0 < |mass| < 2.
 */
export function qiWuZhangModel(options: { mass?: number } = {}): System {
  const { mass } = parameters('qiWuZhangModel', options, { mass: -1 });
  // prettier-ignore
  const model = new TightBinding({ lattice: [[1, 0], [0, 1]], orbitals: [[0, 0]], spinful: true }).onsite([0, 0, 0, mass], 0);
  // prettier-ignore
  for (const [x, y] of [[1, 0], [0, 1]]) {
    model.hop([0, 0, 0, 0.5], 0, 0, [x, y]).hop(pauliSum(0, x, y, 0).scale({ re: 0, im: -0.5 }), 0, 0, [x, y]);
  }
  return finished(model.build(), SQUARE_PATH);
}

/**
 * The Rashba gas, a k·p model: H = ħ²k²/2m + alpha (σx ky − σy kx) + zeeman σz, with `mass` in electron masses,
 * `alpha` in eV·Å and k within ±kmax in 1/Å.
 */
export function rashbaModel(options: { mass?: number; alpha?: number; zeeman?: number; kmax?: number } = {}): System {
  const { mass, alpha, zeeman, kmax } = parameters('rashbaModel', options, { mass: 1, alpha: 1, zeeman: 0, kmax: 0.5 });
  const stiffness = FREE_ELECTRON / checkPositive('mass', mass);
  const system = System.fromKP(([x, y]) => pauliSum(stiffness * (x * x + y * y), alpha * y, -alpha * x, zeeman), {
    gradient: ([x, y]) => [
      pauliSum(2 * stiffness * x, 0, -alpha, 0),
      pauliSum(2 * stiffness * y, alpha, 0, 0),
      pauliSum(0, 0, 0, 0),
    ],
    kmax,
    periodic: [true, true],
  });
  // prettier-ignore
  return finished(system.setSpinPairs([[0, 1]]), [['−kx', [-0.5, 0]], ['Γ', [0, 0]], ['+kx', [0.5, 0]]]);
}
