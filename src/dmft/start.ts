/** The checks of where a run starts. */
import type { SumkDFT } from '../sumk/sumk-dft.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkFinite, checkFlags, checkInteger } from '../support/options.js';
import type { DmftOptions, DmftStart } from './options.js';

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
