/** Elk's files for a model of tellurium's lattice: three atoms on a screw axis, with p orbitals and Slater–Koster hopping. */
import assert from 'node:assert/strict';
import * as df from 'downfold';
import { readElkPlot3d } from '#src/formats/elk/input.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { fileOf, folderOf, range, refused, silently, splitText } from './helpers.js';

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

describe("What Elk's versions and settings write", () => {
  let plain;
  before(() => (plain = elkFiles(SCREWS, 'none', [3], { shift: 0 })));
  const edited = (files, name, ...change) => ({ ...files, [name]: files[name].replace(...change) });
  const withAtoms = (head, atoms) => ({
    ...plain,
    'GEOMETRY.OUT': `${head}\natoms\n1\n'Te.in'\n3\n${atoms.map((x) => x.join(' ')).join('\n')}\n`,
  });
  /** A further run on the k-points of `files`. */
  const further = (files, ending) =>
    Object.fromEntries(
      Object.entries(files)
        .filter(([name]) => /PROJ|EIGVAL/.test(name))
        .map(([name, text]) => [name.replace('.OUT', `_${ending}.OUT`), text]),
    );
  const bandFile = (distances) =>
    range(9)
      .map((band) => distances.map((x) => `${x} ${band / 100}\n`).join(''))
      .join('     \n');

  it('plain Elk has no projectors, and the message names a version that has', () =>
    refused(
      () => df.convertElk(folderOf({ 'EIGVAL.OUT': plain['EIGVAL.OUT'] })),
      /own releases lack that task.*Elk-10.6.2-TRIQS/,
    ));

  it('10.6.2 has no remark after the lm indices', async () => {
    assert.deepEqual(await convert(edited(plain, 'PROJ.OUT', / : lm/g, '')), await convert(plain));
  });

  it('10.6.2 runs tasks 820 and 807 on the mesh, with stray numbers for distances', async () => {
    for (const distances of [range(10), ['0.4667658434-309', ...Array(9).fill(0)]]) {
      const folder = folderOf({ ...plain, ...further(plain, 'WANBAND'), 'BAND.OUT': bandFile(distances) });
      await refused(() => df.convertElk(folder), /Task 820 of Elk 10.6.2 ignores plot1d.*set bands to false/);
    }
    const folder = folderOf({ ...plain, ...further(plain, 'FS') });
    assert.match(await warningsOf(() => df.convertElk(folder)), /Task 807 of Elk 10.6.2 ignores plot3d/);
  });

  it("task 20 may have left another path's BAND.OUT", async () => {
    const files = { ...plain, ...further(elkFiles(SCREWS, 'none'), 'WANBAND') };
    const points = meshOf(SCREWS, 0.1).map(({ k }) => k);
    const distances = [0];
    for (const [n, k] of points.slice(1).entries()) {
      const [a, b, c] = k.map((x, axis) => 2 * Math.PI * (x - points[n][axis]));
      distances.push(distances[n] + Math.sqrt((4 / 3) * (a * a + a * b + b * b) + (c / 1.3) ** 2));
    }
    assertClose([...(await convert({ ...files, 'BAND.OUT': bandFile(distances) })).bands.kpts], points.flat(), 1e-12);
    const other = distances.map((x, n) => (n < 4 ? x : x + 0.01));
    await refused(
      () => df.convertElk(folderOf({ ...files, 'BAND.OUT': bandFile(other) })),
      /BAND.OUT: its path is not that of the projectors, from point 5 on/,
    );
  });

  it('a non-collinear run without spinorb has its spinors cut in two, or no window at all', async () => {
    const cut = edited(elkFiles(SCREWS, 'collinear'), 'PROJ.OUT', '2 0 3 : nproj', '2 1 3 : nproj');
    for (const files of [cut, edited(cut, 'WANPROJ_L01_S01_A0001.OUT', '1 1 9 : spinor', '1 0 0 : spinor')])
      await refused(() => df.convertElk(folderOf(files)), /non-collinear run.*set spinorb to .true./);
  });

  it('a wide epslat lets the atoms and the cell be off their symmetry', async () => {
    const rounded = ATOMS.map((x) => x.map((value) => value.toFixed(3)));
    const withCell = (height) => edited(withAtoms('', rounded), 'LATTICE.OUT', String(Math.sqrt(0.75)), height);
    const [got, want] = [await convert(withCell('0.866')), await convert(plain)];
    assert.deepEqual(got.symmcorr.perm, want.symmcorr.perm);
    assertClose(got.rotMat, want.rotMat, 1e-8);
    await refused(() => df.convertElk(folderOf(withCell('0.85'))), /no rotation of the lattice.*epslat/);
    const moved = withAtoms('', [[0.3, 0, 0], ...ATOMS.slice(1)]);
    await refused(() => df.convertElk(folderOf(moved)), /takes no atom.*epslat/);
  });

  it('with molecule, GEOMETRY.OUT is Cartesian', async () => {
    const head = (flag) => `avec\n${LATTICE.map((v) => v.join(' ')).join('\n')}\n\nmolecule\n ${flag}\n`;
    const { perm } = (await convert(plain)).symmcorr;
    for (const files of [withAtoms(head('T'), ATOMS.map(cartesian)), withAtoms(head('F'), ATOMS)])
      assert.deepEqual((await convert(files)).symmcorr.perm, perm);
  });

  it('atoms that only the inversion relates have no valid projectors', () => {
    const inversion = [UNIT.map((row) => row.map((x) => -x)), 0];
    const files = {
      ...elkFiles([SCREWS[0], inversion], 'none', [2, 1]),
      'GEOMETRY.OUT': "atoms\n1\n'Te.in'\n3\n0.1 0.2 0.3\n0.9 0.8 0.7\n0 0 0\n",
    };
    return refused(() => df.convertElk(folderOf(files)), /atoms 1 and 2 equivalent, but only a mirror.*symtype 0/);
  });

  it('of two plot3d blocks the last counts', async () => {
    const block = (n) => `plot3d\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n${n} ${n} 1\n\n`;
    assert.deepEqual((await readElkPlot3d(fileOf(block(4) + block(8)))).size, [8, 8, 1]);
  });
});
