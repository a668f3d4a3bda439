import { diagonaliseBlocks } from '../blocks/diagonalise.js';
import { storedHarmonics } from '../blocks/orbitals/shell-basis.js';
import { fullBlocks } from '../blocks/solver-blocks.js';
import { expandTransformation } from '../blocks/transformation.js';
import { writeAngularBasis } from '../formats/wien2k/angular-basis.js';
import type { BlockGf } from '../gf/block-gf.js';
import { inBasis } from '../linalg/functions.js';
import { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkInteger, checkOptions, describe } from '../support/options.js';
import { DIAGONALISATION_OPTIONS, type DiagonalisationOptions } from './blocks.js';
import { SumkDFT } from './sumk-dft.js';

/**
 * One rotation w of a shell, for both spins, that makes a property diagonal: w† M w. It leaves the `SumkDFT` as it is;
 * to use it there, pass `w.adjoint()` to `blockStructure.setTransformation`.
 */
export class TransBasis {
  /** Column i is new orbital i, in the orbitals of the SumK space. */
  w: Matrix;
  /** The diagonal of w† M w, once it has been calculated. */
  eig: number[] = [];
  /** @internal */ private readonly sk: SumkDFT;
  /** @internal */ private readonly icrsh: number;

  /** `shell` is a correlated shell; default 0. */
  constructor(sk: SumkDFT, options: { shell?: number } = {}) {
    checkOptions('TransBasis', options, ['shell']);
    if (!(sk instanceof SumkDFT)) throw new ArgumentError(`TransBasis needs a SumkDFT, found ${describe(sk)}`);
    this.sk = sk;
    this.icrsh = checkInteger('shell', options.shell ?? 0, 0, sk.nCorrShells - 1);
    this.w = Matrix.identity(sk.input.corrShells[this.icrsh].dim);
  }

  /** ⟨new orbital|l, m⟩ of the whole atomic shell: the archive's T, rotated by w. */
  get T(): Matrix {
    const stored = storedHarmonics(this.sk.input, this.icrsh);
    if (!stored)
      throw new ArgumentError(
        `The archive does not hold the spherical harmonics of shell ${this.icrsh}, as Wien2k's do`,
      );
    return Matrix.identity(stored.t.rows).assign(stored.first, stored.first, this.w.adjoint()).mul(stored.t);
  }

  /** Finds w from the first spin block. Returns Σ_i |w_ii|² / n, which is 1 if nothing turns. */
  async calculateDiagonalisationMatrix(options: DiagonalisationOptions = {}): Promise<number> {
    checkOptions('calculateDiagonalisationMatrix', options, DIAGONALISATION_OPTIONS, ['calcInSolverBlocks']);
    const { sk, icrsh } = this;
    const ish = sk.input.corrToInequiv[icrsh];
    const property = (await sk.localProperty(options))[ish];
    const { order, degeneracy, calcInSolverBlocks = false } = options;
    const structure = sk.blockStructure;
    const sizes = structure.gfStructSumkDict[icrsh];
    const [first, ...others] = sk.spinBlockNames;
    const blocks = calcInSolverBlocks ? structure.solverBlocks[ish] : fullBlocks(sizes);
    const start = calcInSolverBlocks ? structure.transformationOf(icrsh) : expandTransformation(null, sizes);
    this.w = diagonaliseBlocks(property, blocks, start, { order, degeneracy })[first].adjoint();
    this.eig = inBasis(property[first], this.w)
      .diag()
      .map(({ re }) => re);
    for (const spin of others) {
      const difference = inBasis(property[spin].sub(property[first]), this.w);
      const left = difference.sub(Matrix.diagonal(difference.diag())).maxAbs();
      if (left > 1e-5)
        warn(
          `The rotation is that of spin ${first}; spin ${spin} keeps off-diagonal elements of ${left.toPrecision(2)}.`,
        );
    }
    return this.w.diag().reduce((sum, { re, im }) => sum + re * re + im * im, 0) / this.w.rows;
  }

  /** A Green's function in the shell's solver blocks, in the same blocks of the basis w. */
  rotateGf(g: BlockGf): BlockGf {
    const from = this.sk.blockStructure;
    const ish = this.sk.input.corrToInequiv[this.icrsh];
    const target = from.copy().setSolverBlocks(ish, from.solverBlocks[ish]).setTransformation(ish, this.w.adjoint());
    return target.convertGf(g, { from, ishFrom: ish, showWarnings: 1e-5 });
  }

  /** Writes the new basis for dmftproj's `fromfile` option, so that the property is diagonal from the start. */
  async writeTransFile(path: string): Promise<void> {
    const { input } = this.sk;
    const { SO } = input.corrShells[this.icrsh];
    const kets = this.T.conj();
    const own = storedHarmonics(input, this.icrsh)?.dims ?? [];
    await writeAngularBasis(
      path,
      SO ? { kets, representations: own } : { kets: Matrix.identity(2).kron(kets), representations: [...own, ...own] },
    );
  }
}
