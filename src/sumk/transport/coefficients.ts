/** Conductivity, thermopower and thermal conductivity from the transport distribution. */
import { eigh } from '../../linalg/eigh.js';
import { fromBasis } from '../../linalg/functions.js';
import { Matrix } from '../../linalg/matrix.js';
import { BOHR, BOLTZMANN, CONDUCTIVITY_UNIT, HARTREE } from '../../support/constants.js';
import { ArgumentError } from '../../support/errors.js';
import { checkChoice, checkOptions, describe } from '../../support/options.js';
import { fermi } from '../spectra/axis.js';
import type { TransportDistribution } from './distribution.js';
import { COMPONENTS, type TensorComponent } from './tensor.js';

export interface TransportCoefficients {
  kind: 'transportCoefficients';
  /** In K. */
  temperature: number;
  /** Ω in eV. */
  frequencies: Float64Array;
  /** Re σ(Ω) in S/cm, for the directions that were asked for. */
  opticalConductivity: Partial<Record<TensorComponent, Float64Array>>;
  /** σ = L₀, in S/cm. */
  conductivity: Record<TensorComponent, number>;
  /** S = −(k_B/e) L₀⁻¹L₁, in µV/K. */
  seebeck: Record<TensorComponent, number>;
  /** The electrons' κ = (k_B/e)² T (L₂ − L₁L₀⁻¹L₁) at no current, in W/(m·K). */
  thermalConductivity: Record<TensorComponent, number>;
  /** L_n = π (e²/ħ) ∫ dω (−f′)(βω)ⁿ Γ(ω, 0) for n = 0, 1, 2, in S/cm. */
  moments: Record<TensorComponent, number>[];
}

export interface TransportCoefficientOptions {
  /** 'dfttools' takes that program's rounded factors, which lower S by 0.004% and κ by 0.11%. Default 'codata'. */
  constants?: 'codata' | 'dfttools';
}

/** k_B/e in µV/K, and what turns (L₂ − …)/β into W/(m·K). DFTTools' factor is for atomic units and 10⁴ S/cm. */
const FACTORS = {
  codata: { seebeck: 1e6 * BOLTZMANN, kappa: 100 * BOLTZMANN },
  dfttools: { seebeck: 86.17, kappa: (293178 * BOHR) / (CONDUCTIVITY_UNIT * HARTREE ** 2) },
};

/** The inverse on the directions that conduct: a layer or a chain does not along all three. */
function inverseOnRange(tensor: Matrix): Matrix {
  const { values, vectors } = eigh(tensor);
  const inverses = values.map((value) => (Math.abs(value) > 1e-12 * Math.abs(values[2]) ? 1 / value : 0));
  return fromBasis(Matrix.diagonal(inverses), vectors);
}

const named = (tensor: Matrix): Record<TensorComponent, number> =>
  Object.fromEntries(COMPONENTS.map((name, i) => [name, tensor.data[2 * i]])) as Record<TensorComponent, number>;

/** Re σ_ab(Ω) = π (e²/ħ) ∫ dω Γ_ab(ω, Ω) [f(ω) − f(ω + Ω)] / Ω, and the static coefficients. */
export function conductivityAndSeebeck(
  distribution: TransportDistribution,
  options: TransportCoefficientOptions = {},
): TransportCoefficients {
  checkOptions('conductivityAndSeebeck', options, ['constants']);
  if (distribution?.kind !== 'transportDistribution')
    throw new ArgumentError(`Expected the result of await sk.transportDistribution(), found ${describe(distribution)}`);
  const factors = FACTORS[checkChoice('constants', options.constants ?? 'codata', ['codata', 'dfttools'] as const)];
  const { beta, energies, frequencies, gamma, staticGamma } = distribution;
  const unit = Math.PI * CONDUCTIVITY_UNIT * (energies[1] - energies[0]);
  const integral = (values: Float64Array, frequency: number, power: number): number =>
    unit *
    energies.reduce((sum, energy, i) => {
      const open = fermi(energy, beta) * fermi(-energy - frequency, beta);
      const rate = frequency > 0 ? -Math.expm1(-beta * frequency) / frequency : beta;
      return sum + values[i] * open * rate * (beta * energy) ** power;
    }, 0);
  const [l0, l1, l2] = [0, 1, 2].map((power) =>
    Matrix.build(3, 3, (a, b) => integral(staticGamma[COMPONENTS[3 * a + b]], 0, power)),
  );
  const ratio = inverseOnRange(l0).mul(l1);
  return {
    kind: 'transportCoefficients',
    temperature: 1 / (BOLTZMANN * beta),
    frequencies,
    opticalConductivity: Object.fromEntries(
      Object.entries(gamma).map(([name, rows]) => [
        name,
        frequencies.map((frequency, q) => integral(rows[q], frequency, 0)),
      ]),
    ),
    conductivity: named(l0),
    seebeck: named(ratio.scale(-factors.seebeck)),
    thermalConductivity: named(l2.sub(l1.mul(ratio)).scale(factors.kappa / beta)),
    moments: [l0, l1, l2].map(named),
  };
}
