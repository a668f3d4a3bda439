/** Single k-points: the lattice Green's function, and the way between bands and orbitals. */
import { projectorAt } from '../converters/k-point-data.js';
import { BlockGf } from '../gf/block-gf.js';
import { Gf } from '../gf/gf.js';
import type { Matrix } from '../linalg/matrix.js';
import { ArgumentError, NumericalError } from '../support/errors.js';
import { checkChoice, checkInteger, describe } from '../support/options.js';
import type { Task } from '../support/task.js';
import { Kernel } from './engine/kernel.js';
import type { Lattice } from './lattice.js';
import { channelOf, meshRows, type SumState } from './state.js';

/** G(k, z) on the bands in the window, with one block per spin. */
export async function latticeGf(state: SumState, k: number, task: Task): Promise<BlockGf> {
  const { lattice, mesh } = state;
  checkInteger('The k-point', k, 0, lattice.points.nK - 1);
  const blocks: [string, Gf][] = [];
  for (const [spin, name] of lattice.spins.entries()) {
    const bands = lattice.bands(k, spin);
    if (bands === 0) throw new ArgumentError(`The window holds no band at k-point ${k} for spin '${name}'`);
    const { records, rows } = await channelOf(state, spin, meshRows(state, spin), task, true);
    const data = new Kernel(records, rows).lattice(k);
    if (!data.every(Number.isFinite))
      throw new NumericalError(`G is infinite at k-point ${k}. Use a broadening above zero.`);
    blocks.push([name, new Gf(mesh, bands, bands, data)]);
  }
  return new BlockGf(blocks);
}

export function checkGf(g: Gf): Gf {
  if (g instanceof Gf) return g;
  throw new ArgumentError(`Expected a Gf, such as one block of a BlockGf, found ${describe(g)}`);
}

/** ⟨orbital|band⟩ of a correlated shell, in the global frame. */
export function shellProjector(lattice: Lattice, k: number, shell: number, block: string): Matrix {
  checkInteger('The k-point', k, 0, lattice.points.nK - 1);
  checkInteger('The correlated shell', shell, 0, lattice.dims.length - 1);
  const spin = lattice.spins.indexOf(checkChoice('The spin block', block, lattice.spins));
  return projectorAt(lattice.points, k, lattice.stored(spin), shell, lattice.dims[shell]);
}

/** G_local = R† G_global R, or the reverse. Where the frame reverses time, G_local is transposed. */
export function rotateLocal(lattice: Lattice, shell: number, g: Gf, direction: 'toLocal' | 'toGlobal'): Gf {
  const { matrix, transposed } =
    lattice.frames[checkInteger('The correlated shell', shell, 0, lattice.dims.length - 1)];
  const flip = (value: Gf): Gf => (transposed ? value.transpose() : value);
  const toLocal = checkChoice('The direction', direction, ['toLocal', 'toGlobal']) === 'toLocal';
  return toLocal ? flip(g.rotate(matrix)) : flip(g).rotate(matrix.adjoint());
}
