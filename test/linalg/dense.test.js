import assert from 'node:assert/strict';
import * as math from 'mathjs';
import {
  det,
  eig,
  eigh,
  eigvals,
  eigvalsh,
  leastSquares,
  lu,
  Matrix,
  nearestUnitary,
  solve,
  svd,
  toMathjs,
} from '#src/linalg/index.js';
import { quickEigvals } from '#src/linalg/eig.js';
import { lowestEigenstates, threadedProduct } from '#src/linalg/threaded.js';
import { fftPlan } from '#src/linalg/fft.js';
import { fromBasis, randomMatrix, scaleColumns, unitaryDeviation } from '#src/linalg/functions.js';
import { evaluateExpression } from '#src/linalg/mathjs.js';
import { product } from '#src/linalg/matrix.js';
import { Random } from '#src/support/random.js';
import { assertClose } from '#test/helpers/index.js';
import { randomHermitian, randomUnitary } from '#test/helpers/matrices.js';

const SIZES = [1, 2, 3, 5, 8, 17, 33, 70];

/** Matrices that trouble eigensolvers: degenerate, rank-deficient, zero, graded, huge and tiny. */
function awkward(random, n) {
  const spectrum = (f) =>
    fromBasis(Matrix.diagonal(Array.from({ length: n }, (_, i) => f(i))), randomUnitary(random, n));
  return [
    randomHermitian(random, n),
    spectrum((i) => i % 2),
    spectrum((i) => 10 ** -i),
    Matrix.zeros(n),
    Matrix.identity(n),
    Matrix.build(n, n, () => 1),
    Matrix.build(n, n, (i, j) => Number(Math.abs(i - j) === 1)),
    randomHermitian(random, n).scale(1e-200),
    randomHermitian(random, n).scale(1e200),
  ];
}

describe('dense linear algebra', () => {
  it('multiplies as the definition says, for every shape and op', () => {
    const random = new Random(1);
    const undo = { N: (m) => m, T: (m) => m.transpose(), C: (m) => m.conj(), H: (m) => m.adjoint() };
    for (const [m, n, k] of [
      [1, 1, 1],
      [2, 3, 4],
      [7, 9, 5],
      [131, 3, 200],
      [4, 40, 1],
      [1, 300, 3],
    ]) {
      const [a, b] = [randomMatrix(random, m, k), randomMatrix(random, k, n)];
      const expected = Matrix.build(m, n, (i, j) => {
        const sum = { re: 0, im: 0 };
        for (let l = 0; l < k; l++) {
          sum.re += a.re(i, l) * b.re(l, j) - a.im(i, l) * b.im(l, j);
          sum.im += a.re(i, l) * b.im(l, j) + a.im(i, l) * b.re(l, j);
        }
        return sum;
      });
      for (const p of 'NTCH')
        for (const q of 'NTCH') assertClose(product(undo[p](a), p, undo[q](b), q), expected, 1e-12);
    }
  });

  it('solves, inverts and factors', () => {
    const random = new Random(2);
    for (const n of SIZES) {
      const [a, b] = [randomMatrix(random, n), randomMatrix(random, n, 3)];
      assertClose(a.mul(solve(a, b)), b, 1e-11);
      assertClose(a.inverse().mul(a), Matrix.identity(n), 1e-11);
      const { lower, upper, permutation } = lu(a);
      assertClose(
        lower.mul(upper),
        a.select(
          permutation,
          permutation.toSorted((p, q) => p - q),
        ),
        1e-12,
      );
    }
  });

  it('agrees with mathjs, and converts both ways', () => {
    const a = randomMatrix(new Random(3), 5);
    assertClose(det(a), math.det(toMathjs(a)), 1e-11);
    assertClose(a.inverse(), Matrix.from(math.inv(toMathjs(a))), 1e-12);
  });

  it('diagonalises Hermitian matrices, awkward ones too', () => {
    const random = new Random(4);
    for (const a of SIZES.flatMap((n) => awkward(random, n))) {
      const { values, vectors } = eigh(a);
      assert.ok(unitaryDeviation(vectors) < 1e-13);
      assertClose(a.mul(vectors), scaleColumns(vectors, values), 1e-14 * a.norm());
      assertClose(eigvalsh(a), values.toSorted(), 0);
    }
  });

  it('finds the eigensystem of general matrices', () => {
    const random = new Random(5);
    const cyclic = (n) => Matrix.build(n, n, (i, j) => Number((i + 1) % n === j));
    const jordan = (n) => Matrix.build(n, n, (i, j) => Number(i + 1 === j || i === j));
    for (const a of SIZES.flatMap((n) => [randomMatrix(random, n), cyclic(n), jordan(n), ...awkward(random, n)])) {
      const { values, vectors } = eig(a);
      assertClose(a.mul(vectors), scaleColumns(vectors, values), 1e-13 * a.norm());
      assertClose(vectors.norm() ** 2, a.rows, 1e-11);
      assertClose(eigvals(a), values, 1e-13 * a.norm());
      assertClose(Matrix.diagonal(values).trace(), a.trace(), 1e-13 * a.norm());
    }
  });

  it('keeps the eigenvalues of a matrix whose rows and columns are badly scaled', () => {
    const h = randomHermitian(new Random(7), 17);
    const scales = Array.from({ length: 17 }, (_, i) => 10 ** i);
    const a = Matrix.diagonal(scales).mul(
      scaleColumns(
        h,
        scales.map((scale) => 1 / scale),
      ),
    );
    const { values, vectors } = eig(a);
    for (const found of [values, eigvals(a)])
      assertClose(Float64Array.from(found, ({ re }) => re).sort(), eigvalsh(h), 1e-12);
    assertClose(a.mul(vectors), scaleColumns(vectors, values), 1e-12);
  });

  it('measures matrices whose squares are out of range', () => {
    for (const scale of [1e-200, 1e200]) {
      const a = Matrix.from([[{ re: 3, im: 4 }, 12]]).scale(scale);
      assertClose([a.norm() / scale, a.maxAbs() / scale], [13, 12], 1e-14);
    }
  });

  it('finds eigenvalues by the quick method', () => {
    for (const n of SIZES) {
      const a = randomMatrix(new Random(n), n);
      const sorted = (values) => values.toSorted((p, q) => p.re - q.re);
      assertClose(sorted(quickEigvals(a)), sorted(eigvals(a)), 1e-7);
    }
  });

  it('gives the lowest states and products on the workers', async () => {
    const h = randomHermitian(new Random(8), 450);
    const { values, states } = await lowestEigenstates(h, () => 201);
    const image = await threadedProduct(h, states, 'T');
    assertClose(image, scaleColumns(states.transpose(), values), 1e-11);
    assert.ok(unitaryDeviation(states) < 1e-12);
  });

  it('decomposes into singular values at any rank', () => {
    const random = new Random(6);
    const shapes = [
      [7, 3],
      [3, 7],
      [40, 12],
    ].map(([m, n]) => randomMatrix(random, m, n));
    for (const a of [...shapes, ...[1, 2, 5, 17].flatMap((n) => awkward(random, n))]) {
      const { u, s, v } = svd(a);
      assert.ok(unitaryDeviation(u) < 1e-13 && unitaryDeviation(v) < 1e-13);
      assertClose(scaleColumns(u, s).mul(v.adjoint()), a, 1e-14 * a.norm());
      assertClose(s, s.toSorted().reverse(), 0);
    }
    const [a, x, u] = [randomMatrix(random, 20, 4), randomMatrix(random, 4, 2), randomUnitary(random, 4)];
    assertClose(leastSquares(a, a.mul(x)), x, 1e-13);
    assert.throws(() => leastSquares(a, a, { cutoff: 1e-9 }), /cutoff must be a finite number/);
    assertClose(nearestUnitary(u.mul(Matrix.diagonal([1, 2, 3, 4]))), u, 1e-13);
  });

  it('transforms any length as the Fourier sum does', () => {
    for (const n of [1, 2, 3, 16, 21, 100]) {
      for (const sign of [1, -1]) {
        const x = randomMatrix(new Random(n), n, 1);
        const angle = (j, k) => (sign * 2 * Math.PI * j * k) / n;
        const expected = Matrix.build(n, n, (j, k) => ({ re: Math.cos(angle(j, k)), im: Math.sin(angle(j, k)) })).mul(
          x,
        );
        fftPlan(n, sign)(x.data);
        assertClose(x, expected, 1e-11);
      }
    }
  });

  it('names what is wrong with a matrix', () => {
    assert.throws(() => Matrix.from([[1, 2], [3]]), /row 1 has 1 entries/);
    assert.throws(() => Matrix.from([['1']]), /must be a number/);
    assert.throws(
      () =>
        Matrix.from([
          [1, 2],
          [2, 4],
        ]).inverse(),
      /singular/,
    );
    assert.throws(
      () =>
        Matrix.from([
          [1, NaN],
          [0, 4],
        ]).inverse(),
      /NaN/,
    );
    assert.throws(
      () =>
        eigh(
          Matrix.from([
            [1, 2],
            [0, 1],
          ]),
        ),
      /not Hermitian/,
    );
    assert.throws(() => eigh(Matrix.from([[NaN]])), /NaN/);
    assert.throws(() => Matrix.zeros(2).mul(Matrix.zeros(3)), /2×2 by a 3×3/);
    assert.throws(() => Matrix.zeros(2).get(0, 2), /no element/);
  });

  it('evaluates typed arithmetic, and nothing else', () => {
    assertClose(evaluateExpression('-i/sqrt(2)'), { re: 0, im: -Math.SQRT1_2 }, 1e-15);
    assertClose(evaluateExpression('exp(i π/2) + x', { x: 2 }), { re: 2, im: 1 }, 1e-15);
    assertClose(evaluateExpression('1/2 i'), { re: 0, im: 0.5 }, 1e-15);
    for (const text of [
      '',
      '1/0',
      '1/sqrt(2) i',
      'x = 1',
      'f(x) = x',
      'sin.constructor',
      'import({})',
      '"a"',
      'evaluate("1")',
      '1:9',
      '[1, 2]',
      'sin',
      '2 +',
    ]) {
      assert.throws(() => evaluateExpression(text), { name: 'ArgumentError' }, text);
    }
  });
});
