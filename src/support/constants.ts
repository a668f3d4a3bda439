/** Physical constants, from CODATA 2018. A format that fixes other values keeps them beside its reader. */

/** In Å. */
export const BOHR = 0.529177210903;
/** In eV. */
export const HARTREE = 27.211386245988;
/** In eV/K, and so k_B/e in V/K. */
export const BOLTZMANN = 8.617333262e-5;
/** ħ²/2mₑ in eV·Å². */
export const FREE_ELECTRON = 3.80998211;
/** e²/ħ per Å, in S/cm. */
export const CONDUCTIVITY_UNIT = 24341.34805787947;
