/** The files of a seed → H(R), with the lattice and the centres where they are known. */
import { readCentres } from '../../formats/wannier90/centres.js';
import { readHr } from '../../formats/wannier90/hr.js';
import { readWin } from '../../formats/wannier90/win.js';
import { readWsvec, shiftsAreApplied } from '../../formats/wannier90/wsvec.js';
import { add3 } from '../../linalg/real3.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { LatticeOperator } from '../../systems/operator.js';
import { checkMovedHoppings, vectorAt, weighted } from '../../systems/sources/wannier90-hoppings.js';
import { findFile } from '../../text/input.js';
import type { DftLatticeModel } from '../dft-input.js';
import { mapBlocks, packModel } from '../lattice-model.js';
import { totalDim } from '../shells.js';
import type { Settings } from './options.js';
import { interleavedOrder, withSpinOrbit } from './spin.js';

/** Shares each element among the replicas that the seed's `_wsvec.dat` lists for it. */
async function withReplicas(plain: LatticeOperator, seed: string): Promise<LatticeOperator> {
  const file = `${seed}_wsvec.dat`;
  if (await shiftsAreApplied(file)) {
    checkMovedHoppings(await readHr(`${seed}_hr.dat`), file);
    return plain;
  }
  const { numWann: n, rVectors, offsets, shifts } = await readWsvec(file);
  const count = rVectors.length / 3;
  if (n !== plain.size || count !== plain.blocks.length) {
    const other = `_hr.dat has ${plain.size} on ${plain.blocks.length}`;
    throw new InputError(`it has ${n} functions on ${count} R vectors, and ${other}`, { file });
  }
  const operator = new LatticeOperator(n);
  for (let i = 0; i < count; i++) {
    const r = vectorAt(rVectors, i);
    const block = plain.find(r);
    if (!block) throw new InputError(`it has R = (${r.join(', ')}), which _hr.dat lacks`, { file });
    for (let e = 0; e < n * n; e++) {
      const [from, to] = [offsets[i * n * n + e], offsets[i * n * n + e + 1]];
      const [re, im] = [block[2 * e] / (to - from), block[2 * e + 1] / (to - from)];
      for (let s = from; s < to; s++)
        operator.addElement(add3(r, vectorAt(shifts, s)), 0, Math.floor(e / n), e % n, re, im);
    }
  }
  return operator;
}

/** What a file that the archive can do without holds, or undefined, with a warning if it cannot be read. */
export async function ifReadable<T>(file: string, read: (file: string) => Promise<T>): Promise<T | undefined> {
  try {
    return findFile(file) === undefined ? undefined : await read(file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn(`${error.message}. The file is left out.`);
    return undefined;
  }
}

/** Refuses shells that need more functions than the `counts` of each seed. */
export function checkRoom(counts: readonly number[], { shells, lambda, reorder }: Settings, file: string): void {
  const fail = (reason: string): never => {
    throw new InputError(reason, { file });
  };
  const [needed, spinors] = [totalDim(shells) / (lambda ? 2 : 1), shells[0].SO === 1 && !lambda];
  if (counts.at(-1) !== counts[0]) fail(`spin up has ${counts[0]} Wannier functions, and spin down has ${counts[1]}`);
  const note = spinors ? ' (with SO = 1, dim counts orbitals without spin)' : '';
  if (needed > counts[0])
    fail(`it has ${counts[0]} Wannier functions, and the correlated shells need ${needed}${note}`);
  if ((spinors || reorder) && counts[0] % 2) fail(`spinors come in pairs, and it has ${counts[0]} Wannier functions`);
}

/** The H(R) of each seed, as in its `_hr.dat`. */
export async function readHamiltonians(settings: Settings): Promise<LatticeOperator[]> {
  const hamiltonians: LatticeOperator[] = [];
  for (const seed of settings.seeds) {
    const hr = await readHr(`${seed}_hr.dat`);
    hamiltonians.push(weighted(hr, hr.hamiltonian));
  }
  checkRoom(
    hamiltonians.map(({ size }) => size),
    settings,
    `${settings.seeds[0]}_hr.dat`,
  );
  return hamiltonians;
}

export function applyWsvec(hamiltonians: readonly LatticeOperator[], { seeds }: Settings): Promise<LatticeOperator[]> {
  return Promise.all(hamiltonians.map((plain, spin) => withReplicas(plain, seeds[spin])));
}

/** The model in the archive's order of orbitals, with any added spin-orbit coupling, less the Fermi energy. */
export function arrangedModel(
  hamiltonians: readonly LatticeOperator[],
  settings: Settings,
  fermiEnergy: number,
): DftLatticeModel {
  const { lambda, reorder, shells } = settings;
  if (lambda) return packModel([withSpinOrbit(hamiltonians, lambda, shells.length)], fermiEnergy);
  const order = interleavedOrder(hamiltonians[0].size);
  const arranged = reorder
    ? hamiltonians.map((h) => mapBlocks(h, h.size, (block) => block.select(order)))
    : hamiltonians;
  return packModel(arranged, fermiEnergy);
}

/** The lattice from `.win` and the centres from `_centres.xyz`, for `count` orbitals in the archive's order. */
export async function readGeometry(
  { seed: commonSeed, seeds: [seed], lambda, reorder }: Settings,
  count: number,
): Promise<Pick<DftLatticeModel, 'lattice' | 'centres'>> {
  const win = findFile(`${seed}.win`) ? `${seed}.win` : `${commonSeed}.win`;
  const lattice = (await ifReadable(win, readWin))?.lattice;
  let centres = (await ifReadable(`${seed}_centres.xyz`, readCentres))?.centres ?? [];
  if (lambda) centres = centres.flatMap((centre) => [centre, centre]);
  if (reorder) centres = centres.map((_, i, all) => all[interleavedOrder(all.length)[i]]);
  return {
    ...(lattice && { lattice: Float64Array.from(lattice.flat()) }),
    ...(centres.length === count && { centres: Float64Array.from(centres.flat()) }),
  };
}
