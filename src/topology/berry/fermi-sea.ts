/** Sums over the occupied states at zero temperature, for one Fermi energy or many in one pass. */
import { cross3, det3, norm3, type Vec3 } from '../../linalg/real3.js';
import { CONDUCTIVITY_UNIT } from '../../support/constants.js';
import { ArgumentError } from '../../support/errors.js';
import { checkChoice, checkFinite, checkInteger, checkOptions } from '../../support/options.js';
import { withTask } from '../../support/task.js';
import { checkList } from '../../systems/checks.js';
import { overPoints } from '../../systems/k-loop.js';
import { fermiEnergyOf, type Model } from '../../systems/model.js';
import { symmetrizeTensor, type TensorKind } from '../../systems/symmetry/point-group.js';
import { modelOf, type System } from '../../systems/system.js';
import { COMPONENTS, countUpTo, type Quantity, seaJob } from './jobs.js';
import { MAGNETONS } from './orbital.js';
import {
  BERRY_OPTIONS,
  type BerryOptions,
  berryRequest,
  type OrbitalMomentOptions,
  type SpinCurrentOptions,
} from './request.js';
import { ZONE_OPTIONS, zoneOf, type ZoneOptions } from './zone.js';

export interface SeaOptions extends BerryOptions, ZoneOptions {}

/** In eV; the system's own unless given. */
export interface AtFermiEnergy {
  fermiEnergy?: number;
  fermiEnergies?: undefined;
}

export interface AtFermiEnergies {
  fermiEnergies: ArrayLike<number>;
}

export interface HallOptions extends SeaOptions {
  /** 'e2/h' gives the sheet conductance of a system with two periodic directions. 'S/cm' unless given. */
  unit?: 'S/cm' | 'e2/h';
}

/** A quantity against the Fermi energy, which draws itself in a notebook. */
export interface FermiScan {
  kind: 'fermiScan';
  quantity: 'anomalousHall' | 'spinHall' | 'spinMoment' | 'orbitalMoment';
  unit: string;
  fermiEnergies: number[];
  /** The Cartesian indices of each component, such as 'xy'. */
  components: string[];
  /** [Fermi energy][component] */
  values: number[][];
}

type Levels = AtFermiEnergy | AtFermiEnergies;

interface Integral {
  name: FermiScan['quantity'];
  label: string;
  quantity: Quantity;
  tensor: TensorKind;
  components: string[];
  unit: string;
  /** From the means over the zone of the calculator's components. */
  finish(sums: number[], fermiEnergy: number): number[];
}

const AXES = ['x', 'y', 'z'];
const MOMENT: TensorKind = { indices: ['axial'], timeReversal: -1 };
const LEVEL_OPTIONS = [...BERRY_OPTIONS, ...ZONE_OPTIONS, 'fermiEnergy', 'fermiEnergies'] as const;

async function integrate(
  model: Model,
  integral: Integral,
  options: SeaOptions & SpinCurrentOptions & OrbitalMomentOptions & Levels,
): Promise<FermiScan> {
  const { name, quantity, components, unit } = integral;
  const single = (options as AtFermiEnergy).fermiEnergy;
  if (options.fermiEnergies && single !== undefined)
    throw new ArgumentError(`${name}: give fermiEnergy or fermiEnergies, not both`);
  const fermiEnergies =
    options.fermiEnergies === undefined
      ? [fermiEnergyOf(name, model, single)]
      : Array.from(checkList('fermiEnergies', options.fermiEnergies), (energy) =>
          checkFinite('A Fermi energy', energy),
        );
  checkInteger('The number of fermiEnergies', fermiEnergies.length, 1);
  const zone = zoneOf(model, options);
  const sorted = Float64Array.from(fermiEnergies).sort();
  const request = { ...berryRequest(name, model, quantity, options), fermiEnergies: sorted };
  const width = COMPONENTS[quantity];
  const sums = new Float64Array(sorted.length * width);
  await withTask(integral.label, options, (task) =>
    overPoints(model, seaJob, request, zone.points, task, (steps) => steps.forEach((step, i) => (sums[i] += step))),
  );
  for (let i = width; i < sums.length; i++) sums[i] += sums[i - width];
  const values = fermiEnergies.map((energy) => {
    const end = countUpTo(sorted, energy) * width;
    return symmetrizeTensor(zone.group, integral.tensor, integral.finish([...sums.subarray(end - width, end)], energy));
  });
  return { kind: 'fermiScan', quantity: name, unit, fermiEnergies, components, values };
}

/** e²/ħ over the cell's volume, in the chosen unit. */
function conductanceUnit(caller: string, model: Model, unit: HallOptions['unit'] = 'S/cm'): number {
  if (checkChoice('unit', unit, ['S/cm', 'e2/h']) === 'S/cm') return CONDUCTIVITY_UNIT / Math.abs(det3(model.lattice));
  const [a, b, c] = model.lattice.filter((_, axis) => model.periodic[axis]);
  if (!b || c) throw new ArgumentError(`${caller}: the unit e2/h needs a system with two periodic directions`);
  return (2 * Math.PI) / norm3(cross3(a, b));
}

const vectorOrScan = (scan: FermiScan, options: Levels): Vec3 | FermiScan =>
  options.fermiEnergies ? scan : (scan.values[0] as Vec3);

/** The intrinsic anomalous Hall conductivity σ_ab = −(e²/ħ) ε_abc ∫ d³k/(2π)³ Σ_occupied Ω_c, as [σyz, σzx, σxy] in S/cm. */
export function anomalousHall(system: System, options: HallOptions & AtFermiEnergy): Promise<Vec3>;
export function anomalousHall(system: System, options: HallOptions & AtFermiEnergies): Promise<FermiScan>;
export async function anomalousHall(system: System, options: HallOptions & Levels): Promise<Vec3 | FermiScan> {
  checkOptions<HallOptions & AtFermiEnergy>('anomalousHall', options as HallOptions, [...LEVEL_OPTIONS, 'unit']);
  const model = modelOf('anomalousHall', system);
  const factor = -conductanceUnit('anomalousHall', model, options.unit);
  const integral: Integral = {
    name: 'anomalousHall',
    label: 'Hall conductivity',
    quantity: 'curvature',
    tensor: MOMENT,
    components: ['yz', 'zx', 'xy'],
    unit: options.unit === 'e2/h' ? 'e²/h' : 'S/cm',
    finish: (sums) => sums.map((sum) => factor * sum),
  };
  return vectorOrScan(await integrate(model, integral, options), options);
}

/**
 * The intrinsic spin Hall conductivity σ^s_ab in (ħ/e) S/cm, as [a][b][s]: the current along a of spin along s, in a
 * field along b.
 */
export function spinHall(
  system: System,
  options: HallOptions & SpinCurrentOptions & AtFermiEnergy,
): Promise<number[][][]>;
export function spinHall(
  system: System,
  options: HallOptions & SpinCurrentOptions & AtFermiEnergies,
): Promise<FermiScan>;
export async function spinHall(
  system: System,
  options: HallOptions & SpinCurrentOptions & Levels,
): Promise<number[][][] | FermiScan> {
  checkOptions<HallOptions & SpinCurrentOptions & AtFermiEnergy>('spinHall', options as HallOptions, [
    ...LEVEL_OPTIONS,
    'unit',
    'method',
    'broadening',
  ]);
  const model = modelOf('spinHall', system);
  const factor = conductanceUnit('spinHall', model, options.unit) / 2;
  const integral: Integral = {
    name: 'spinHall',
    label: 'Spin Hall conductivity',
    quantity: 'spinCurvature',
    tensor: { indices: ['polar', 'polar', 'axial'], timeReversal: 1 },
    components: AXES.flatMap((a) => AXES.flatMap((b) => AXES.map((s) => a + b + s))),
    unit: options.unit === 'e2/h' ? '(ħ/e) e²/h' : '(ħ/e) S/cm',
    finish: (sums) => sums.map((sum) => factor * sum),
  };
  const scan = await integrate(model, integral, options);
  return options.fermiEnergies
    ? scan
    : AXES.map((_, a) => AXES.map((_, b) => scan.values[0].slice(9 * a + 3 * b, 9 * a + 3 * b + 3)));
}

/** The spin magnetic moment −Σ_occupied ⟨σ⟩ of a cell, in Bohr magnetons. It points against the spin. */
export function spinMoment(system: System, options: SeaOptions & AtFermiEnergy): Promise<Vec3>;
export function spinMoment(system: System, options: SeaOptions & AtFermiEnergies): Promise<FermiScan>;
export async function spinMoment(system: System, options: SeaOptions & Levels): Promise<Vec3 | FermiScan> {
  checkOptions<SeaOptions & AtFermiEnergy>('spinMoment', options as SeaOptions, LEVEL_OPTIONS);
  const integral: Integral = {
    name: 'spinMoment',
    label: 'Spin moment',
    quantity: 'spin',
    tensor: MOMENT,
    components: AXES,
    unit: 'μB',
    finish: (sums) => sums.map((sum) => -sum),
  };
  return vectorOrScan(await integrate(modelOf('spinMoment', system), integral, options), options);
}

/** The orbital magnetic moment of a cell, (e/2ħ) Σ_occupied Im⟨∇u| × (H + E − 2E_F) |∇u⟩, in Bohr magnetons. */
export function orbitalMoment(
  system: System,
  options: SeaOptions & OrbitalMomentOptions & AtFermiEnergy,
): Promise<Vec3>;
export function orbitalMoment(
  system: System,
  options: SeaOptions & OrbitalMomentOptions & AtFermiEnergies,
): Promise<FermiScan>;
export async function orbitalMoment(
  system: System,
  options: SeaOptions & OrbitalMomentOptions & Levels,
): Promise<Vec3 | FermiScan> {
  checkOptions<SeaOptions & OrbitalMomentOptions & AtFermiEnergy>('orbitalMoment', options as SeaOptions, [
    ...LEVEL_OPTIONS,
    'frozenMax',
  ]);
  const integral: Integral = {
    name: 'orbitalMoment',
    label: 'Orbital moment',
    quantity: 'magnetisation',
    tensor: MOMENT,
    components: AXES,
    unit: 'μB',
    finish: (sums, fermiEnergy) => AXES.map((_, c) => -MAGNETONS * (sums[c] - 2 * fermiEnergy * sums[3 + c])),
  };
  return vectorOrScan(await integrate(modelOf('orbitalMoment', system), integral, options), options);
}
