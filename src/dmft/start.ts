/** The checks of where a run starts. */
import type { SumkDFT } from '../sumk/sumk-dft.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkChoice, checkFinite, checkFlags, checkInteger } from '../support/options.js';
import type { DmftOptions, DmftStart } from './options.js';
import { symmetriser } from './symmetry.js';

/** A change of Σ below this, in eV, is no magnetic order. */
const UNPOLARISED = 0.01;

export function checkStartMesh(caller: string, { sigma }: DmftStart, mesh: SumkDFT['mesh']): void {
  const other = sigma.find((g) => !g.mesh.equals(mesh));
  if (other) throw new ArgumentError(`${caller}: the earlier Σ is on ${other.mesh}, but this run is on ${mesh}`);
}

export function checkStart(sk: SumkDFT, start: DmftOptions['start'] = 'hartree'): 'hartree' | 'zero' | DmftStart {
  if (typeof start === 'string') return checkChoice('start', start, ['hartree', 'zero'] as const);
  if (start?.sigma?.length !== sk.nInequivShells || start.doubleCounting?.length !== sk.nInequivShells) {
    throw new ArgumentError(
      `runDmft: start must be 'hartree', 'zero', or { sigma, doubleCounting, mu } with an entry for each shell`,
    );
  }
  checkFinite('start.mu', start.mu);
  checkInteger('start.solverCalls', start.solverCalls ?? 0);
  checkFlags(start, ['magnetic']);
  for (const own of start.doubleCounting) {
    if (own?.potential?.length === 2 && [...own.potential, own.energy].every(Number.isFinite)) continue;
    throw new ArgumentError('runDmft: each entry of start.doubleCounting must be { potential: [up, down], energy }');
  }
  sk.blockStructure.checkGf(start.sigma);
  checkStartMesh('runDmft', start, sk.mesh);
  return start;
}

/** For a start that does not say whether it is magnetic, in a run that is not. */
export function warnOfLostOrder({ blockStructure }: SumkDFT, { sigma }: DmftStart): void {
  const lost = Math.max(
    ...sigma.map((g, ish) => {
      const [magnetic, averaged] = [true, false].map((flag) => symmetriser(blockStructure, ish, flag).gf(g));
      return magnetic.sub(averaged).maxAbs();
    }),
  );
  if (lost <= UNPOLARISED) return;
  warn(
    `runDmft averages the spins of the first Σ, which changes it by ${lost.toPrecision(2)} eV. Set magnetic: true to keep its order.`,
  );
}
