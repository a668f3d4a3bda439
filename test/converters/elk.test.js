/** Elk's files for a model of tellurium's lattice: three atoms on a screw axis, with p orbitals and Slater–Koster hopping. */
import assert from 'node:assert/strict';
import * as df from 'downfold';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { folderOf, range, refused, silently, splitText } from './helpers.js';

const { Matrix } = df;
const LATTICE = [
  [1, 0, 0],
  [-0.5, Math.sqrt(0.75), 0],
  [0, 0, 1.3],
];
const ATOMS = [
  [0.27, 0, 0],
  [0, 0.27, 1 / 3],
  [-0.27, -0.27, 2 / 3],
];
const UNIT = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
/** Rotation and translation, which take x to rotation·(x + translation). */
const SCREWS = [
  [UNIT, 0],
  [
    [
      [0, -1, 0],
      [1, -1, 0],
      [0, 0, 1],
    ],
    1 / 3,
  ],
  [
    [
      [-1, 1, 0],
      [-1, 0, 0],
      [0, 0, 1],
    ],
    2 / 3,
  ],
];
const i = (im) => ({ re: 0, im });
/** ⟨Y_1m|x, y, z⟩ */
const TO_HARMONICS = Matrix.from([
  [1, i(1), 0],
  [0, 0, Math.SQRT2],
  [-1, i(1), 0],
]).scale(Math.SQRT1_2);
const PAULI = [
  [
    [0, 1],
    [1, 0],
  ],
  [
    [0, i(-1)],
    [i(1), 0],
  ],
  [
    [1, 0],
    [0, -1],
  ],
].map((rows) => Matrix.from(rows));
const cartesian = (x) => range(3).map((axis) => x.reduce((sum, value, row) => sum + value * LATTICE[row][axis], 0));

function hamiltonian(k, lambda) {
  let h = Matrix.zeros(9);
  for (const cell of range(125).map((n) => [n % 5, Math.floor(n / 5) % 5, Math.floor(n / 25)].map((x) => x - 2))) {
    const angle = 2 * Math.PI * cell.reduce((sum, x, axis) => sum + x * k[axis], 0);
    for (const [a, b] of range(9).map((n) => [n % 3, Math.floor(n / 3)])) {
      const d = cartesian(cell.map((x, axis) => x + ATOMS[b][axis] - ATOMS[a][axis]));
      const length = Math.hypot(...d);
      if (length < 0.1 || length > 1.05) continue;
      const hop = Matrix.build(3, 3, (m, n) => (0.01 * ((d[m] * d[n]) / length ** 2 - (m === n ? 0.3 : 0))) / length);
      h = h.add(Matrix.zeros(9).assign(3 * a, 3 * b, hop.scale({ re: Math.cos(angle), im: Math.sin(angle) })));
    }
  }
  if (lambda === undefined) return h;
  const momentum = (c) => Matrix.build(3, 3, (m, n) => i((-(c - m) * (m - n) * (n - c)) / 2));
  return PAULI.reduce(
    (sum, s, c) => sum.add(s.kron(Matrix.identity(3).kron(momentum(c))).scale(lambda)),
    Matrix.identity(2).kron(h),
  );
}

/** The 3 × 3 × 2 mesh, moved by `shift` along z and reduced by `operations`. */
function meshOf(operations, shift) {
  const points = new Map();
  for (const k of range(18).map((n) => [(n % 3) / 3, (Math.floor(n / 3) % 3) / 3, Math.floor(n / 9) / 2 + shift])) {
    const images = operations.map(
      ([s]) =>
        range(2)
          .map((col) => (Math.round(3 * (k[0] * s[0][col] + k[1] * s[1][col])) + 9) % 3)
          .join() + k[2],
    );
    const key = images.sort()[0];
    points.set(key, { k, weight: (points.get(key)?.weight ?? 0) + 1 / 18 });
  }
  return [...points.values()];
}

/** The turn of x, y, z that takes the first atom to `atom`. Elk applies it to that atom's projectors. */
function turnTo(atom) {
  const [c, s] = [Math.cos, Math.sin].map((f) => f((2 * Math.PI * atom) / 3));
  return Matrix.from([
    [c, -s, 0],
    [s, c, 0],
    [0, 0, 1],
  ]);
}

/** `spin` is 'none', 'collinear' (spin down 1 eV higher) or 'so'. `turn` acts on each atom's x, y and z. */
function elkFiles(operations, spin, sets = [3], { turn = () => Matrix.identity(3), shift = 0.1 } = {}) {
  const mesh = meshOf(operations, shift);
  const [nSpinor, SO] = [spin === 'none' ? 1 : 2, spin === 'so'];
  const states = mesh.map(({ k }) => df.eigh(hamiltonian(k, SO ? 0.004 : undefined)));
  const levels = ({ values }) =>
    spin === 'collinear' ? [...values, ...values.map((e) => e + 1 / 27.211385056)] : [...values];
  const point = (n) => `${n + 1} ${mesh[n].k.join(' ')}`;
  const rows = (matrix) => matrix.map((row) => row.join(' ')).join('\n');
  const projector = (atom, n, s) => {
    const window = SO ? [1, 18] : [1 + 9 * s, 9 + 9 * s];
    const own = states[n].vectors.block(3 * atom + (SO ? 9 * s : 0), 0, 3, SO ? 18 : 9);
    return `${s + 1} ${window.join(' ')} : spinor index\n${splitText(TO_HARMONICS.mul(turn(atom)).mul(own))}\n`;
  };
  const wanproj = (atom) =>
    `${mesh.length} 3 3 : sizes\n${mesh
      .map(
        (_, n) =>
          `${point(n)} : k\n${range(nSpinor)
            .map((s) => projector(atom, n, s))
            .join('\n')}`,
      )
      .join('')}`;
  let atom = 0;
  const shells = sets.map(
    (count) =>
      `${count} : equivalent atoms\n${range(count)
        .map(() => `${++atom} ${atom} : atom\n1 2 3 : lm\n1 : Cubic\n\n`)
        .join('')}`,
  );
  return {
    'PROJ.OUT': `1 ${mesh.length} ${nSpinor} ${+SO} 3 : nproj\n1 : index\n1 3 1 3 : species\n${shells.join('')}`,
    ...Object.fromEntries(range(3).map((a) => [`WANPROJ_L01_S01_A000${a + 1}.OUT`, wanproj(a)])),
    'EFERMI.OUT': '0.0\n',
    'EIGVAL.OUT': `${mesh.length} : nkpt\n${9 * nSpinor} : nstsv\n${states.map((s, n) => `\n${point(n)} : k\n (state, eigenvalue)\n${rows(levels(s).map((e, j) => [j + 1, e, 0.5]))}\n`).join('')}`,
    'KPOINTS.OUT': `${mesh.length} : nkpt\n${mesh.map(({ weight }, n) => `${point(n)} ${weight} 100\n`).join('')}`,
    'GEOMETRY.OUT': `scale\n 1.0\n\natoms\n1 : nspecies\n'Te.in' : spfname\n3 : natoms\n${rows(ATOMS)}\n`,
    'LATTICE.OUT': `┌──────┐\n│ Real-space lattice vectors │\n└──────┘\n${LATTICE.map((v, n) => `vector a${'₁₂₃'[n]} : ${v.join(' ')}\n`).join('')}Unit cell volume, Ω : 1.1258\n`,
    'SYMCRYS.OUT': `(in lattice coordinates)\n${operations.length} : nsymcrys\n${operations.map(([s, t, turn], n) => `Crystal symmetry : ${n + 1}\n translation :\n0 0 ${t}\n rotation :\n${rows(s)}\n spin :\n${rows(turn ?? (SO ? s : UNIT))}\n`).join('')}`,
  };
}

const convert = async (files, options) =>
  (await silently(() => df.convertElk(folderOf(files), { output: null, ...options }))).input;
const warningsOf = async (work) => (await withWarnings(work)).warnings.join('\n');
const gLoc = async (input) => (await df.SumkDFT.fromInput(input, { beta: 10, nIw: 3 })).extractGLoc();

describe('the Elk converter', () => {
  for (const spin of ['none', 'collinear', 'so']) {
    it(`gives on a mesh reduced by a screw axis the G_loc of the full mesh (spin: ${spin})`, async () => {
      const [reduced, full] = [
        await convert(elkFiles(SCREWS, spin, [3], { shift: 0 })),
        await convert(elkFiles(SCREWS.slice(0, 1), spin, [1, 1, 1], { shift: 0 })),
      ];
      assert.deepEqual([reduced.nK, full.nK, reduced.corrToInequiv], [10, 18, [0, 0, 0]]);
      const [[got], want] = [await gLoc(reduced), await gLoc(full)];
      for (const name of got.names) {
        const inLocalFrame = (g, shell) =>
          reduced.rotMat[shell].adjoint().mul(g.get(name).at(3)).mul(reduced.rotMat[shell]);
        assertClose(
          want.map(inLocalFrame),
          range(3).map(() => got.get(name).at(3)),
          1e-9,
        );
        assert.ok(want[1].get(name).at(3).sub(got.get(name).at(3)).maxAbs() > 0.01);
      }
      assertClose(reduced.densityRequired, spin === 'none' ? 4.5 : 9, 1e-12);
      if (spin === 'collinear')
        assertClose(df.hoppingAt(reduced, 1, 1).sub(df.hoppingAt(reduced, 1, 0)), Matrix.identity(9), 1e-12);
    });

    it(`gives it from projectors that Elk has rotated, with fixRotations (spin: ${spin})`, async () => {
      const reduced = await convert(elkFiles(SCREWS, spin, [3], { turn: turnTo }), { fixRotations: true });
      const [want] = await gLoc(await convert(elkFiles(SCREWS.slice(0, 1), spin, [1, 1, 1])));
      const sk = await df.SumkDFT.fromInput(reduced, { beta: 10, nIw: 3 });
      for (const got of await sk.extractGLoc({ transformToSolverBlocks: false }))
        for (const name of got.names) assertClose(got.get(name).at(3), want.get(`${name}_0`).at(3), 1e-9);
    });
  }

  it('warns of rotated projectors without fixRotations, also in a stored archive, and refuses it for others', async () => {
    const turned = (shift) => df.convertElk(folderOf(elkFiles(SCREWS, 'none', [3], { turn: turnTo, shift })));
    assert.match(await warningsOf(() => turned(0.1)), /Elk rotates the projectors.*fixRotations/);
    const { result, warnings } = await withWarnings(() => turned(0));
    for (const text of [warnings.join(), await warningsOf(() => df.SumkDFT.open(result.path))])
      assert.match(text, /atoms differ by .* eV at Γ.*fixRotations/);
    await refused(
      () => df.convertElk(folderOf(elkFiles(SCREWS, 'none', [3], { shift: 0 })), { fixRotations: true }),
      /not images of each other/,
    );
  });

  it('warns of orbitals that are not orthonormal', async () => {
    const files = elkFiles(SCREWS.slice(0, 1), 'none', [1, 1, 1], { turn: () => Matrix.diagonal([1, 0.5, 1]) });
    assert.match(await warningsOf(() => df.convertElk(folderOf(files))), /atom 1 are off orthonormal by 0.75/);
  });

  it("Elk's LATTICE.OUT with Unicode symbols", async () => {
    const { cellVol, rotSymmetries } = (await convert(elkFiles(SCREWS, 'none'), { fixRotations: true })).misc;
    assertClose(
      [cellVol, rotSymmetries[1]],
      [1.1258, [-0.5, -Math.sqrt(0.75), 0, Math.sqrt(0.75), -0.5, 0, 0, 0, 1]],
      1e-12,
    );
  });

  it('refuses symmetries that turn a collinear spin over, and equivalent atoms that no symmetry relates', async () => {
    const flipping = [
      SCREWS[0],
      [
        UNIT,
        0,
        [
          [0, 1, 0],
          [1, 0, 0],
          [0, 0, -1],
        ],
      ],
    ];
    await refused(
      () => df.convertElk(folderOf(elkFiles(flipping, 'collinear', [1, 1, 1]))),
      /operation 2 turns the spin over/,
    );
    await refused(
      () => df.convertElk(folderOf(elkFiles(SCREWS.slice(0, 1), 'none'))),
      /atoms 1 and 2 equivalent, but no operation/,
    );
  });
});
