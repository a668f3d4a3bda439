import type { OrbitalBasis } from '../blocks/orbitals/basis.js';
import { labelledBasis } from '../blocks/orbitals/labels.js';
import { shellBases, usualSpinOrder } from '../blocks/orbitals/shell-basis.js';
import { checkSpinOrder, type ImpurityOrbitals, type SpinOrder } from '../impurity/orbitals.js';
import { Matrix } from '../linalg/matrix.js';
import { SumkDFT } from '../sumk/sumk-dft.js';
import { ArgumentError } from '../support/errors.js';
import { checkInteger, checkOptions, describe } from '../support/options.js';

function spinful(basis: OrbitalBasis): OrbitalBasis {
  if (basis.withSpin) return basis;
  const labels = ['↑', '↓'].flatMap((spin) => basis.labels.map((label) => `${label} ${spin}`));
  return { l: basis.l, withSpin: true, labels, coefficients: Matrix.identity(2).kron(basis.coefficients) };
}

/**
 * The solver's spin-orbitals of an inequivalent shell, in terms of the DFT code's orbitals: the converter's local
 * rotation and the block structure's transformation are both in them. Wien2k's and Elk's archives say what their
 * orbitals are; Wannier90's and VASP's are taken in those codes' orders, with three d orbitals as t2g and two as e_g.
 */
export function impurityOrbitals(sk: SumkDFT, options: { ish?: number; spinOrder?: SpinOrder } = {}): ImpurityOrbitals {
  if (!(sk instanceof SumkDFT)) throw new ArgumentError(`impurityOrbitals: expected a SumkDFT, found ${describe(sk)}`);
  checkOptions('impurityOrbitals', options, ['ish', 'spinOrder']);
  const { input, blockStructure } = sk;
  const ish = checkInteger('ish', options.ish ?? 0, 0, sk.nInequivShells - 1);
  const icrsh = input.inequivToCorr[ish];
  const { l, dim, SO } = input.corrShells[icrsh];
  const asked = checkSpinOrder(options.spinOrder);
  const candidates = shellBases({ ...input, useRotations: false }, icrsh);
  const likeliest = candidates.find(({ id }) => !(SO && asked) || id === 'archive' || id.endsWith(`/${asked}`));
  const stored = likeliest?.id === 'archive';
  const known = stored || ['w90', 'vasp', 'wien2k'].includes(input.dftCode ?? '');
  const shell = known && likeliest ? spinful(likeliest.basis) : undefined;
  const spinOrder = SO ? (asked ?? usualSpinOrder(input)) : 'blocked';

  // A stored basis is that of the local frame. Elsewhere the local orbitals are the columns of R.
  const local = input.useRotations && !stored ? input.rotMat[icrsh].transpose() : Matrix.identity(dim);
  const blocks = blockStructure.solverBlocks[ish];
  const coefficients = Matrix.zeros(
    blocks.reduce((sum, { orbitals }) => sum + orbitals.length, 0),
    SO ? dim : 2 * dim,
  );
  const places: string[] = [];
  for (const { name, sumkBlock, orbitals } of blocks) {
    const rows = blockStructure.effectiveTransformationSolver[ish][name].conj().mul(local);
    coefficients.assign(places.length, dim * sk.spinBlockNames.indexOf(sumkBlock), rows);
    places.push(...orbitals.map((_, i) => (orbitals.length > 1 ? `${name}[${i}]` : name)));
  }
  const labels = shell ? labelledBasis(l, true, coefficients.mul(shell.coefficients)).labels : places;
  return { labels: [...labels], coefficients, spinOrder, l, shell };
}

/** σ_z between the flavours. */
export function spinOfFlavours({ coefficients, spinOrder, shell }: ImpurityOrbitals): Matrix {
  const rows = shell ? coefficients.mul(shell.coefficients) : coefficients;
  const isUp = (a: number): boolean => (shell || spinOrder === 'blocked' ? a < rows.cols / 2 : a % 2 === 0);
  const spins = Matrix.diagonal(Array.from({ length: rows.cols }, (_, a) => (isUp(a) ? 1 : -1)));
  return rows.conj().mul(spins).mul(rows.transpose());
}
