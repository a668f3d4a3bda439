/** Matrices at a single k-point. */
import { cis } from '../linalg/complex.js';
import { inBasis } from '../linalg/functions.js';
import { Matrix } from '../linalg/matrix.js';
import { dot3, reciprocal3, vecMat3 } from '../linalg/real3.js';
import { checkChoice, checkOptions } from '../support/options.js';
import { checkVector, type VectorLike } from './checks.js';
import { type Model, type PhaseConvention, requireMatrix } from './model.js';
import { blochSum, componentMatrices } from './operator.js';

export interface BlochOptions {
  /** 'II' unless given, which makes the matrix periodic in k. */
  convention?: PhaseConvention;
}

/** The components of a named matrix at the reduced point k, in the basis of the orbitals. */
export function blochMatrices(model: Model, name: string, point: VectorLike, options: BlochOptions): Matrix[] {
  checkOptions('A matrix at k', options, ['convention']);
  const k = checkVector('k', point);
  let matrices = componentMatrices(model.centres.length, blochSum(requireMatrix(model, name, 'System'), k));
  if (name === 'H' && model.continuum) matrices = [matrices[0].add(model.continuum.hamiltonian(k))];
  if (checkChoice('convention', options.convention ?? 'II', ['I', 'II']) === 'II') return matrices;
  const cartesian = vecMat3(k, reciprocal3(model.lattice));
  const phases = Matrix.diagonal(model.centres.map((centre) => cis(dot3(cartesian, centre))));
  return matrices.map((matrix) => inBasis(matrix, phases));
}
