import assert from 'node:assert/strict';
import {
  ArgumentError,
  brillouinZone,
  buildWin,
  crystalSymmetry,
  haldaneModel,
  kPath,
  NumericalError,
  standardPath,
  System,
  TightBinding,
} from 'downfold';
import {
  add3,
  cross3,
  dot3,
  inverse3,
  mat3,
  matVec3,
  mul3,
  norm3,
  reciprocal3,
  scale3,
  sub3,
  vecMat3,
} from '#src/linalg/real3.js';
import { Random } from '#src/support/random.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';

const h = 1 / 2;
// prettier-ignore
const [P, F, I, C, R] = [
  [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
  [[0, h, h], [h, 0, h], [h, h, 0]],
  [[-h, h, h], [h, -h, h], [h, h, -h]],
  [[h, h, 0], [-h, h, 0], [0, 0, 1]],
  [[2 / 3, 1 / 3, 1 / 3], [-1 / 3, 1 / 3, 1 / 3], [-1 / 3, -2 / 3, 1 / 3]],
];
// prettier-ignore
const [box, hexagonal] = [
  (a, b = a, c = a, shear = 0) => [[a, 0, 0], [0, b, 0], [0, shear, c]],
  (a, c) => [[a, 0, 0], [-a / 2, a * Math.sqrt(0.75), 0], [0, 0, c]],
];
// prettier-ignore
const LATTICES = {
  CUB: (a) => box(a),
  FCC: (a) => mul3(F, box(a)),
  BCC: (a) => mul3(I, box(a)),
  TET: (a, c) => box(a, a, c),
  BCT: (a, c) => mul3(I, box(a, a, c)),
  ORC: (a, b, c) => box(a, b, c),
  ORCF: (a, b, c) => mul3(F, box(a, b, c)),
  ORCI: (a, b, c) => mul3(I, box(a, b, c)),
  ORCC: (a, b, c) => mul3(C, box(a, b, c)),
  HEX: hexagonal,
  RHL: (a, c) => mul3(R, hexagonal(a, c)),
  MCL: box,
  MCLC: (...sizes) => mul3(C, box(...sizes)),
  TRI: (a, b, c, d, e, f) => [[a, 0, 0], [d, b, 0], [e, f, c]],
  SQR: (a) => box(a).slice(0, 2),
  RECT: (a, b) => box(a, b).slice(0, 2),
  CRECT: (a, b) => mul3(C, box(a, b)).slice(0, 2),
  HEX2D: (a) => hexagonal(a, 1).slice(0, 2),
  OBL: (a, b, c) => [[a, 0, 0], [c, b, 0]],
};
const EXACT = { tolerance: 1e-6 };

const completed = (lattice) => mat3((i, j) => lattice[i]?.[j] ?? P[i][j]);
const one = { positions: [[0, 0, 0]], labels: ['X'] };

/** Whole numbers with determinant ±1 that mix the first `size` axes. */
function unimodular(random, size) {
  const rows = P.map((row, i) => scale3(row, i < size && random.integer(2) ? -1 : 1));
  for (let step = 0; step < 5; step++) {
    const i = random.integer(size);
    rows[i] = add3(rows[i], scale3(rows[(i + 1 + random.integer(size - 1)) % size], random.integer(5) - 2));
  }
  return rows;
}

function rotation(random) {
  const [u, v] = mat3(() => random.normal());
  return [u, cross3(u, v), cross3(u, cross3(u, v))].map((row) => scale3(row, 1 / norm3(row)));
}

function assertOnBoundary(lattice, { points, variant }) {
  const reciprocal = reciprocal3(lattice);
  const { bounds } = brillouinZone(lattice);
  for (const [label, k] of Object.entries(points).slice(1)) {
    const beyond = Math.max(...bounds.map(({ normal, distance }) => dot3(normal, vecMat3(k, reciprocal)) - distance));
    assertClose(beyond, 0, 1e-9, `${label} of ${variant} ${JSON.stringify(lattice)}`);
  }
}

describe('standardPath', () => {
  it('finds the same points on the boundary of the zone, in any basis and orientation', async () => {
    const random = new Random(1);
    const seen = new Set();
    for (const [bravais, make] of Object.entries(LATTICES)) {
      const rounds = { MCLC: 24, TRI: 16, RHL: 8, ORCF: 8, BCT: 6 }[bravais] ?? 2;
      for (let round = 0; round < rounds; round++) {
        const given = make(...Array.from({ length: 6 }, () => random.uniform(2, 9)));
        const [lattice, periodic] = [completed(given), given.map(() => true)];
        const path = await standardPath(given, EXACT);
        assert.equal(path.bravais, bravais);
        assertOnBoundary(lattice, path);
        seen.add(path.variant);

        const change = unimodular(random, given.length);
        const other = await standardPath(mul3(mul3(change, lattice), rotation(random)), { ...EXACT, periodic });
        assert.equal(other.variant, path.variant);
        assertClose(
          other.ticks.map(({ distance }) => distance),
          path.ticks.map(({ distance }) => distance),
          1e-8,
        );
        const { pointGroup } = await crystalSymmetry(lattice, one, { ...EXACT, periodic });
        const cartesian = (k) => vecMat3(k, reciprocal3(lattice));
        const maps = ({ rotation: turn }) =>
          Object.entries(path.points).every(([label, k]) => {
            const back = cartesian(matVec3(inverse3(change), other.points[label]));
            return norm3(sub3(back, matVec3(turn, cartesian(k)))) < 1e-8;
          });
        assert.ok(pointGroup.operations.some(maps), `${path.variant} ${JSON.stringify(given)}`);
      }
    }
    const variants = [...seen].filter((name) => !(name in LATTICES)).sort();
    assert.equal(variants.join(' '), 'BCT1 BCT2 MCLC1 MCLC3 MCLC5 ORCF1 ORCF2 RHL1 RHL2 TRI1a TRI1b');
  });

  it('names the variants that lie between two others', async () => {
    const cases = {
      ORCF3: LATTICES.ORCF(2.4, 3, 4),
      MCLC2: LATTICES.MCLC(Math.sqrt(20), 5, 4, 2),
      MCLC4: LATTICES.MCLC(Math.sqrt(30), 5, 6, 2),
      TRI2a: reciprocal3([
        [1, 0, 0],
        [0, 1.2, 0],
        [0.2, 0.4, 1.5],
      ]),
    };
    for (const [variant, lattice] of Object.entries(cases)) {
      const path = await standardPath(lattice, EXACT);
      assert.equal(path.variant, variant);
      assertOnBoundary(lattice, path);
    }
  });

  it('keeps the axes of a standard cell, and gives them in a left-handed one', async () => {
    const { points, corners } = await standardPath(LATTICES.FCC(5.43));
    assert.deepEqual(points.W, [1 / 2, 1 / 4, 3 / 4]);
    assert.equal(corners.map((corner) => corner?.[0] ?? '|').join(''), 'ΓXWKΓLUWLK|UX');
    const swapped = await standardPath([
      [0, 0, 5],
      [0, 4, 0],
      [3, 0, 0],
    ]);
    assertClose([swapped.points.X, swapped.points.Z].flat().map(Math.abs), [0, 0, h, h, 0, 0], 0);
  });

  it('takes the lattice of the atoms where the cell has more symmetry', async () => {
    const cases = [
      ['TET', box(4), [0, 0.4, 0]],
      ['ORCC', box(4), [0.4, 0.4, 0]],
      ['RHL1', box(4), [0.4, 0.4, 0.4]],
      ['MCL', box(4), [0.4, 0.3, 0]],
      ['MCLC1', LATTICES.FCC(4), [0.1, 0.1, 0.35]],
      ['TRI2a', box(4), [0.1, 0.2, 0.4]],
      ['BCT2', LATTICES.BCC(4), [0.3, 0.3, 0]],
      ['ORCC', hexagonal(3, 5), [0.3, 0, 0]],
    ];
    for (const [variant, lattice, position] of cases) {
      const path = await standardPath(lattice, { structure: { positions: [[0, 0, 0], position], labels: ['A', 'B'] } });
      assert.equal(path.variant, variant);
      assertOnBoundary(lattice, path);
      assert.ok(path.segments.every(([from, to]) => norm3(sub3(path.points[from], path.points[to])) > 0.01));
      if (variant === 'TET') assertClose(path.points.Z.map(Math.abs), [0, h, 0], 0);
    }
  });

  it("gives a supercell the primitive cell's points, with a warning", async () => {
    const fcc = [[0, 0, 0], ...F];
    const structure = { positions: fcc, labels: fcc.map(() => 'Cu') };
    const { result, warnings } = await withWarnings(() => standardPath(box(3.6), { structure }));
    assert.deepEqual([result.variant, result.primitiveCells], ['FCC', 4]);
    assert.deepEqual(
      [result.points.X, result.points.L],
      [
        [0, 1, 0],
        [h, h, h],
      ],
    );
    assert.match(warnings.join(), /holds 4 cells of FCC.*folded/);

    const lattice = LATTICES.BCT(3, 7);
    const model = new TightBinding({ lattice, orbitals: [[0, 0, 0]] });
    for (const cell of [...P, [1, 1, 1]]) model.hop(-1, 0, 0, cell);
    const primitive = model.build();
    primitive.setStructure(one);
    const large = primitive.supercell([
      [2, 1, 0],
      [0, -1, 1],
      [1, 0, 2],
    ]);
    const { result: path } = await withWarnings(() => standardPath(large));
    assert.deepEqual([path.variant, path.primitiveCells], ['BCT2', 3]);
    const folded = await large.bands(Object.values(path.points));
    const unfolded = await primitive.bands(Object.values((await standardPath(primitive)).points));
    unfolded.forEach(([energy], k) => assert.ok(folded[k].some((other) => Math.abs(other - energy) < 1e-10)));
  });

  it('lets magnetic order enlarge the cell, but a ferromagnet keep its labels', async () => {
    const up = [0, 0, 2];
    assert.equal(
      (await standardPath(LATTICES.BCC(2.87), { structure: { ...one, magneticMoments: [up] } })).variant,
      'BCC',
    );
    const structure = {
      positions: [0, 1, 2, 3].map((step) => [step / 4, step / 4, step / 4]),
      labels: ['Ni', 'O', 'Ni', 'O'],
      magneticMoments: [up, [0, 0, 0], scale3(up, -1), [0, 0, 0]],
    };
    const { variant, primitiveCells } = await standardPath(
      mat3((i, j) => (i === j ? 4.17 : 4.17 / 2)),
      { structure },
    );
    assert.deepEqual([variant, primitiveCells], ['RHL1', 1]);
  });

  it('warns when the lattice hangs on the tolerance', async () => {
    const outcome = async (c, options) => {
      const { result, warnings } = await withWarnings(() => standardPath(box(4, 4, c), options));
      return [result.variant, ...warnings.map((text) => /Within (.*);/.exec(text)[1])];
    };
    assert.deepEqual(await outcome(4.00001), ['CUB']);
    assert.deepEqual(await outcome(4.0005), ['CUB', '0.0001 Å it is TET']);
    assert.deepEqual(await outcome(4.005), ['TET', '0.01 Å it is CUB']);
    assert.deepEqual(await outcome(4.005, { tolerance: 1e-3 }), ['TET']);
    assert.deepEqual(await outcome(4.05), ['TET']);
  });

  it('follows the periodic directions of a layer or a ribbon', async () => {
    const graphene = haldaneModel({ mass: 0, t2: 0 });
    const path = await standardPath(graphene);
    assert.equal(path.variant, 'HEX2D');
    assertClose(await graphene.bands([path.points.K]), [0, 0], 1e-12);
    assert.deepEqual((await standardPath(graphene.slab(0, 3))).points, { Γ: [0, 0, 0], X: [0, h, 0] });

    const leaning = [
      [0, 3, 0],
      [9, 1, 2],
      [0, 0, 3],
    ];
    const periodic = [true, false, true];
    const square = await standardPath(leaning, { periodic });
    assert.deepEqual([square.variant, square.points.M], ['SQR', [h, 0, h]]);
    assertClose(square.distances.at(-1), (Math.PI / 3) * (2 + Math.SQRT2), 1e-12);
    const stacked = (position) => ({ periodic, structure: { positions: [[0, 0, 0], position], labels: ['A', 'A'] } });
    assert.equal((await standardPath(leaning, stacked([-1 / 9, 1 / 3, -2 / 9]))).variant, 'SQR');
    assert.equal((await standardPath(leaning, stacked([0.1, 1 / 3, 0]))).variant, 'OBL');
    const { result: split } = await withWarnings(() => standardPath(leaning, stacked([h, 1, h])));
    assert.deepEqual([split.variant, split.primitiveCells], ['SQR', 2]);
  });

  it('is taken by bandStructure, kPath and buildWin', async () => {
    const lattice = box(4);
    const path = await standardPath(lattice);
    const model = new TightBinding({ lattice, orbitals: [[0, 0, 0]] });
    for (const cell of P) model.hop(-1, 0, 0, cell);
    const { energies } = await model.build().bandStructure({ path });
    assertClose(
      path.ticks.map(({ index }) => energies[index]),
      [-6, -2, 2, -6, 6, -2, 2, 6],
      1e-12,
    );
    assertClose(kPath(lattice, path.corners, { points: 5 }).distances.at(-1), path.distances.at(-1), 1e-12);
    const atoms = [{ label: 'H', position: [0, 0, 0] }];
    const { kpointPath } = buildWin({ lattice, atoms, mpGrid: [2, 2, 2], projections: ['H:s'], path });
    assert.equal(kpointPath.map(({ from, to }) => from.label + to.label).join(' '), 'ΓX XM MΓ ΓR RX MR');
  });

  it('refuses what has no zone', async () => {
    await assert.rejects(standardPath(box(4), { periodic: [false] }), /needs a periodic direction/);
    await assert.rejects(standardPath(System.fromKP('kx sx', { kmax: 1 })), /needs a lattice model/);
    await assert.rejects(standardPath(box(4), { tolerance: 0 }), ArgumentError);
    await assert.rejects(standardPath({ lattice: box(4) }), ArgumentError);
    const structure = {
      positions: [
        [0, 0, 0],
        [1, 0, 0],
      ],
      labels: ['A', 'A'],
    };
    await assert.rejects(standardPath(box(4), { structure }), NumericalError);
  });
});
