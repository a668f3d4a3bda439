/** The self-energy as `SumkDFT` holds it: one `BlockGf` per correlated shell, in the local frame, with a block per spin. */
import type { BlockStructure } from '../blocks/structure.js';
import { BlockGf } from '../gf/block-gf.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { describe } from '../support/options.js';
import type { Lattice } from './lattice.js';
import type { SumkMesh } from './state.js';
import { symmetrised } from './symmetry.js';

export function checkSigmaMesh(sigma: readonly BlockGf[], mesh: SumkMesh, remedy: string): void {
  sigma.forEach((g, shell) => {
    if (!mesh.equals(g.mesh))
      throw new ArgumentError(`Σ of shell ${shell} is on ${g.mesh}, but the SumkDFT is on ${mesh}. ${remedy}`);
  });
}

/** Checks and copies what `putSigma` is given: solver blocks per inequivalent shell, or else spin blocks per correlated shell. */
export function sigmaPerShell(
  structure: BlockStructure,
  mesh: SumkMesh,
  given: readonly BlockGf[] | BlockGf,
  inSolverBlocks: boolean,
): BlockGf[] {
  const sigma = given instanceof BlockGf ? [given] : given;
  const count = (inSolverBlocks ? structure.inequivToCorr : structure.corrToInequiv).length;
  if (!Array.isArray(sigma) || sigma.length !== count) {
    const shells = inSolverBlocks ? 'inequivalent' : 'correlated';
    throw new ArgumentError(
      `putSigma needs a list of ${count} BlockGf, one for each ${shells} shell, found ${describe(sigma)}`,
    );
  }
  sigma.forEach((g: BlockGf, ish) => {
    structure.checkGf(g, { ish, space: inSolverBlocks ? 'solver' : 'sumk' });
    for (const [name, { data, rows }] of g) {
      for (let i = 0; i < data.length; i++) {
        if (Number.isFinite(data[i])) continue;
        throw new ArgumentError(
          `Σ of shell ${ish}, block '${name}', holds ${data[i]} at point ${Math.floor(i / (2 * rows * rows))}`,
        );
      }
    }
  });
  checkSigmaMesh(sigma, mesh, 'Call setMesh(sigma.mesh) first, or bring Σ to that mesh.');
  if (!inSolverBlocks) return sigma.map((g: BlockGf) => g.clone());
  return structure.corrToInequiv.map((ishFrom, ishTo) =>
    structure.convertGf(sigma[ishFrom], { spaceFrom: 'solver', spaceTo: 'sumk', ishFrom, ishTo }),
  );
}

/** In eV. */
const ASYMMETRY = 1e-3;
const PROBES = 8;
const warned = new WeakSet<Lattice>();

/** A sum over a reduced mesh is that over the zone only if Σ has the mesh's symmetry. This warns once if it has not. */
export function checkSigmaSymmetry(lattice: Lattice, sigma: readonly BlockGf[]): void {
  if (lattice.operations.length === 0 || warned.has(lattice)) return;
  let largest = 0;
  for (let probe = 0; probe < PROBES; probe++) {
    for (const name of lattice.spins) {
      const matrices = sigma.map((blocks, shell) => {
        const matrix = blocks.get(name).at(Math.floor((probe * blocks.mesh.size) / PROBES));
        return lattice.frames[shell].transposed ? matrix.transpose() : matrix;
      });
      largest = Math.max(
        largest,
        ...symmetrised(matrices, lattice.operations).map((mean, shell) => mean.sub(matrices[shell]).maxAbs()),
      );
    }
  }
  if (largest <= ASYMMETRY) return;
  warned.add(lattice);
  warn(
    `Σ breaks the symmetry by which the k-mesh is reduced, by ${largest.toPrecision(2)} eV, so the sums differ from those over the whole zone. ` +
      'If that is noise, average it with symmDegGf; if it is order, use a mesh of lower symmetry.',
  );
}
