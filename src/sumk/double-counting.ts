import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkFinite, checkOptions, checkPositive, describe } from '../support/options.js';

/**
 * The fully localised limit, Held's formula for a Kanamori interaction, and around mean field. The 'c' forms use the
 * charge alone and the 's' forms the occupation of each spin. `calcDc` takes 'FLL' and 'AMF' as the 's' forms for a
 * spin-polarised archive, and otherwise as the 'c' forms.
 */
export type DoubleCountingFormula = 'FLL' | 'Held' | 'AMF' | 'cFLL' | 'sFLL' | 'cHeld' | 'cAMF' | 'sAMF';

export const DOUBLE_COUNTING_FORMULAS: readonly DoubleCountingFormula[] = [
  'FLL',
  'Held',
  'AMF',
  'cFLL',
  'sFLL',
  'cHeld',
  'cAMF',
  'sAMF',
];

/** In eV. */
export interface DoubleCounting {
  /** ∂E/∂N_σ for spin up and down. */
  potential: [up: number, down: number];
  energy: number;
}

/**
 * The double counting of a shell with M = `orbitals` orbitals per spin and N = N↑ + N↓ electrons:
 * - FLL: E = U N(N − 1)/2 − J Σ_σ N_σ(N_σ − 1)/2.
 * - AMF: E = U N²/2 − (U + (M − 1)J)/M · Σ_σ N_σ²/2 (both Czyżyk and Sawatzky, Phys. Rev. B 49, 14211).
 * - Held: E = Ū N(N − 1)/2, with Ū = U − 5J(M − 1)/(2M − 1) (Held, Adv. Phys. 56, 829).
 */
export function doubleCountingOf(
  formula: DoubleCountingFormula,
  shell: { U: number; J: number; orbitals: number; occupations: readonly [up: number, down: number] },
): DoubleCounting {
  checkChoice('The double-counting formula', formula, DOUBLE_COUNTING_FORMULAS);
  checkOptions('doubleCountingOf', shell, ['U', 'J', 'orbitals', 'occupations']);
  const [U, J, orbitals] = [
    checkFinite('U', shell.U),
    checkFinite('J', shell.J),
    checkPositive('orbitals', shell.orbitals),
  ];
  if (shell.occupations?.length !== 2)
    throw new ArgumentError(`occupations must be [up, down], found ${describe(shell.occupations)}`);
  const total = shell.occupations.reduce((sum, value) => sum + checkFinite('Each occupation', value), 0);
  const [up, down] = formula.startsWith('c') ? [total / 2, total / 2] : shell.occupations;
  if (formula.endsWith('Held')) {
    const mean = U - (5 * J * (orbitals - 1)) / (2 * orbitals - 1);
    return { potential: [mean * (total - 0.5), mean * (total - 0.5)], energy: (mean * total * (total - 1)) / 2 };
  }
  if (formula.endsWith('FLL')) {
    return {
      potential: [U * (total - 0.5) - J * (up - 0.5), U * (total - 0.5) - J * (down - 0.5)],
      energy: (U * total * (total - 1) - J * (up * (up - 1) + down * (down - 1))) / 2,
    };
  }
  const self = (U + (orbitals - 1) * J) / orbitals;
  return {
    potential: [U * total - self * up, U * total - self * down],
    energy: (U * total * total - self * (up * up + down * down)) / 2,
  };
}
