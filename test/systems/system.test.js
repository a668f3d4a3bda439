import assert from 'node:assert/strict';
import path from 'node:path';
import fc from 'fast-check';
import {
  chernNumber,
  energyContours,
  exportFermiSurface,
  exportWannier90,
  HDFArchive,
  kaneMeleModel,
  kGrid,
  kPath,
  kPlane,
  Matrix,
  rashbaModel,
  System,
  tetrahedronDos,
  TightBinding,
} from 'downfold';
import { inverse3, norm3, sub3, vecMat3 } from '#src/linalg/real3.js';
import { assertClose, scratch, withWarnings } from '#test/helpers/index.js';

const K = [0.13, -0.29, 0.41];
const seeds = (check, numRuns = 8) =>
  fc.assert(fc.asyncProperty(fc.nat(1e6), fc.integer({ min: 1, max: 7 }), check), { seed: 1, numRuns });
const chain = () => new TightBinding({ lattice: [[2.5]], orbitals: [[0]] }).onsite(0.3, 0).hop(-1, 0, 0, [1]);

describe('System', () => {
  it('sums lines along each axis, and scattered points, like the plain Bloch sum', () =>
    seeds(async (seed, numWann) => {
      const system = System.random({ seed, numWann, matrices: ['S'] });
      const line = (axis) => Array.from({ length: 9 }, (_, i) => K.with(axis, 0.11 * i));
      const kpoints = [K, ...line(0), ...line(2), [2.3, 0, -1], ...line(1), ...kGrid([1, 2, 3])];
      const { energies, sy } = await system.spinTexture(kpoints);
      assertClose(
        energies,
        kpoints.map((k) => system.eigenstates(k).values),
        1e-12,
      );
      assertClose(
        sy,
        kpoints.map((k) =>
          system
            .operator('S', k, { inBands: true })[1]
            .diag()
            .map(({ re }) => re),
        ),
        1e-10,
      );
    }));

  it('solves sparse, degenerate and large matrices in pairs like the general solver', async () => {
    const flat = new TightBinding({ lattice: [[1]], orbitals: [[0], [0]], spinful: true }).build();
    const blocks = kaneMeleModel({ mass: 0 }).supercell([3, 3]);
    const large = [64, 65].map((numWann) => System.random({ numWann, numVectors: 1, matrices: ['S'] }));
    const kpoints = [[0, 0], K, [0.5, 0], [1 / 3, 2 / 3], [1e-9, 0]];
    for (const system of [flat, blocks, kaneMeleModel({ rashba: 0.1 }).slab(0, 7), ...large]) {
      const { energies, sx } = await system.spinTexture(kpoints);
      assertClose(
        energies,
        kpoints.map((k) => system.eigenstates(k).values),
        1e-12,
      );
      assertClose(await system.bands(kpoints), energies, 1e-12);
      assertClose(
        sx,
        await system
          .expectation(
            system.getRMat('S').map(({ r, components }) => ({ r, components: components.slice(0, 2) })),
            kpoints,
          )
          .then((all) => all.map((bands) => bands.map(([x]) => x))),
        1e-9,
      );
    }
  });

  it('gives the same on the workers as on the calling thread', async () => {
    const system = System.random({ numWann: 16, matrices: ['S'] });
    const kpoints = kGrid([4, 15, 25]);
    const all = await system.spinTexture(kpoints);
    for (const k of [0, 777, 1499]) assertClose(all.sz[k], (await system.spinTexture([kpoints[k]])).sz, 1e-10);
  });

  it('has velocities that are the slopes of its bands in Cartesian k', () =>
    seeds(async (seed, numWann) => {
      const system = System.random({ seed, numWann });
      const [velocities] = await system.velocities([K]);
      for (const [axis, row] of inverse3(system.reciprocal).entries()) {
        const [low, high] = await system.bands([-1e-6, 1e-6].map((step) => K.map((x, i) => x + step * row[i])));
        assertClose(
          velocities.map((v) => v[axis]),
          high.map((energy, n) => (energy - low[n]) / 2e-6),
          1e-5,
        );
      }
    }));

  it('has orbital weights that are the squares of the eigenvectors', async () => {
    const system = System.random({ numWann: 3 });
    const squares = system
      .eigenstates(K)
      .vectors.transpose()
      .toArray()
      .map((state) => state.map(({ re, im }) => re * re + im * im));
    assertClose(await system.orbitalWeights([K]), squares, 1e-12);
    assertClose(
      await system.expectation({ matrix: Matrix.diagonal([0, 1, 0]) }, [K]),
      squares.map((state) => state[1]),
      1e-12,
    );
  });

  it('Nearly degenerate bands: the spin of a Kramers pair is its mean, not an arbitrary arrow', async () => {
    const texture = await kaneMeleModel({ mass: 1e-7, rashba: 1e-7 }).spinTexture([[0.1, 0.27]]);
    assert.deepEqual(texture.degenerate, [[true, true, true, true]]);
    assertClose([texture.sx, texture.sy, texture.sz], new Array(12).fill(0), 1e-6);
  });

  it('folds its bands into a supercell, also a slanted one', () =>
    seeds(async (seed, numWann) => {
      const system = System.random({ seed, numWann });
      const large = system.supercell([
        [1, 1, 0],
        [-1, 1, 0],
        [0, 0, -1],
      ]);
      const k = vecMat3(vecMat3(K, large.reciprocal), inverse3(system.reciprocal));
      const folded = (await system.bands([k, [k[0] + 0.5, k[1] + 0.5, k[2]]])).flat().sort((a, b) => a - b);
      assertClose(await large.bands([K]), folded, 1e-11);
    }));

  it('has the levels of a finite chain in a slab', async () => {
    const slab = chain().build().slab(0, 6);
    assert.deepEqual(slab.periodic, [false, false, false]);
    assertClose(
      await slab.bands([[0.3]]),
      [1, 2, 3, 4, 5, 6].map((n) => 0.3 - 2 * Math.cos((n * Math.PI) / 7)),
      1e-12,
    );
    assertClose(slab.centres[5], [12.5, 0, 0], 1e-12);
    assert.throws(() => slab.supercell([2]), /open direction/);
  });

  it('has true lengths in k, and its symmetry, in a slab of a slanted cell', async () => {
    const length = ({ lattice }) =>
      kPath(lattice, [
        ['0', [0]],
        ['1', [1]],
      ]).distances.at(-1);
    const bulk = kaneMeleModel();
    const ribbon = bulk.slab(1, 3);
    assertClose(ribbon.centres, bulk.supercell([1, 3]).centres, 0);
    const chains = [{ lattice: [[0.6, 0.8]] }, { lattice: bulk.lattice, periodic: [true] }].map((cell) =>
      new TightBinding({ ...cell, orbitals: [[0]] }).build(),
    );
    for (const system of [ribbon, ...chains]) assertClose(length(system), 2 * Math.PI, 1e-12);

    const fcc = new TightBinding({
      lattice: [
        [0, 2, 2],
        [2, 0, 2],
        [2, 2, 0],
      ],
      orbitals: [[0]],
    });
    for (const cell of [[1], [0, 1], [0, 0, 1], [1, -1], [1, 0, -1], [0, 1, -1]]) fcc.hop(-1, 0, 0, cell);
    const film = fcc
      .build()
      .setStructure({ positions: [[0]], labels: ['X'] })
      .slab(2, 3);
    assertClose(
      film.structure.positions.map((at) => vecMat3(at, film.lattice)),
      film.centres,
      1e-12,
    );
    const { warnings } = await withWarnings(() => film.setSymmetryFromStructure());
    // A (111) film has D3d, with time reversal.
    assert.deepEqual([film.symmetry.operations.length, warnings], [24, []]);
  });

  it('comes back whole from an archive, and leaves its other keys', async () => {
    const file = path.join(scratch(), 'système 1.h5');
    await HDFArchive.use(file, 'w', (archive) => archive.set('other', 7));
    const system = kaneMeleModel()
      .setSymmetry(['C3z'])
      .setRMat('my/op', { matrix: Matrix.identity(4) })
      .inConvention('II');
    system.model.frozenWindow = [-Infinity, 2];
    await system.save(file);
    await system.save(path.join(scratch(), 'new folder', 'x.h5'));
    const loaded = await System.load(file);
    for (const name of ['lattice', 'centres', 'periodic', 'labels', 'convention', 'matrices', 'frozenWindow'])
      assert.deepEqual(loaded[name], system[name]);
    assert.deepEqual(loaded.getRMat('H'), system.getRMat('H'));
    assert.equal(loaded.symmetry.operations.length, 3);
    assertClose(loaded.path.kpoints, system.path.kpoints, 0);
    assert.equal(await HDFArchive.use(file, 'r', (archive) => archive.get('other')), 7);
    await assert.rejects(System.load(file, { key: 'other' }), /found something else/);
  });

  it('sets matrices only when they are whole, and never over an earlier one by accident', async () => {
    const system = chain().build();
    const copy = system.clone();
    assert.throws(() => system.setRMat('Ham', { matrix: [[1]] }), /reset: true/);
    assert.throws(() => system.setRMat('H', { r: [2], matrix: [[1]] }, { add: true }), /differs from its adjoint/);
    assert.throws(() => system.setRMat('SS', { matrix: [[1]] }), /3 components/);
    assert.throws(() => system.setRMat('H', { r: [0, 1], matrix: [[1]] }, { add: true }), /open direction/);
    system.setRMat('H', { r: [2], matrix: [[1]] }, { add: true, hermitian: true }).setSpin([-1], { axis: [0, 3, 4] });
    assertClose(await system.bands([[0]]), [-0.7], 1e-14);
    assertClose(await system.expectation('S', [[0]]), [0, -0.6, -0.8], 1e-14);
    assertClose(await copy.bands([[0]]), [-1.7], 1e-14);
    await assert.rejects(copy.spinTexture([K]), /no spin matrix S.*\.spn/);
  });

  it('says which matrices do not follow a change of H', async () => {
    const shift = (system) => withWarnings(() => system.setRMat('H', { matrix: [[1]] }, { add: true }));
    assert.match((await shift(System.random({ numWann: 1, matrices: ['CC'] }))).warnings.join(), /B, C still hold/);
    assert.deepEqual((await shift(System.random({ numWann: 1, matrices: ['A', 'S'] }))).warnings, []);
    assert.throws(() => rashbaModel().setRMat('H', { matrix: Matrix.identity(2) }, { reset: true }), /k·p model/);
  });

  it('refuses a name in place of a list, a promise in place of a system, and a size past the limits', async () => {
    const [system, file] = [kaneMeleModel(), path.join(scratch(), 'x')];
    for (const [call, message] of [
      [() => System.random({ numWann: 2, matrices: 'SA' }), /must be a list/],
      [() => chernNumber(system, { bands: 1 }), /must be a list/],
      [() => kPath(system.lattice), /must be a list/],
      [() => (system.path = 'GKM'), /what kPath returns/],
      [() => energyContours(Promise.resolve(system), { energy: 0 }), /needs a System/],
      [() => exportWannier90(file, chain()), /needs a System/],
      [() => System.random({ numWann: 9000 }), /the limit is/],
      [
        () =>
          system.supercell([
            [1, 0],
            [1e8, 1],
          ]),
        /the limit is/,
      ],
      [() => exportFermiSurface(file, system, { fermiEnergy: 0, mesh: 9000 }), /the limit is/],
      [() => tetrahedronDos(system, { mesh: 30_000 }), /the limit is/],
    ]) {
      await assert.rejects(async () => call(), { name: 'ArgumentError', message });
    }
  });

  it('Spinors ordered spin by spin (VASP 5) or interleaved (Quantum ESPRESSO, VASP 6)', () => {
    const sz = (order) =>
      System.random({ numWann: 4 })
        .setSpinFromCode(order)
        .operator('S', K)[2]
        .diag()
        .map(({ re }) => re);
    for (const order of ['qe', 'vasp6']) assert.deepEqual(sz(order), [1, -1, 1, -1]);
    for (const order of ['vasp', 'vasp5']) assert.deepEqual(sz(order), [1, 1, -1, -1]);
    assert.throws(
      () =>
        System.random({ numWann: 4 }).setSpinPairs([
          [0, 1],
          [1, 2],
        ]),
      /each of the 4 orbitals once/,
    );
  });

  it('refuses what it cannot use, and stops when asked', async () => {
    const system = chain().build();
    await assert.rejects(system.bands([0, 0, 0]), /Each k-point must be a list/);
    await assert.rejects(system.bands([[NaN]]), /finite/);
    await assert.rejects(system.bands([K], { signal: AbortSignal.abort() }), { name: 'InterruptedError' });
    assert.deepEqual(await system.bands([]), []);
    assert.throws(() => chain().hop(1, 0, 0), /use onsite/);
    assert.throws(() => chain().hop(1, 0, 0, [0.5]), /whole numbers/);
    assert.throws(() => chain().hop(1, 0, 1, [1]), /from 0 to 0/);
    assert.throws(() => chain().onsite({ re: 0, im: 1 }, 0), /real/);
    assert.match(
      (
        await withWarnings(() =>
          System.random({
            numWann: 2,
            lattice: [
              [1, 0],
              [0, 1],
            ],
          }).setSymmetry(['C4z']),
        )
      ).warnings[0],
      /break this symmetry/,
    );
  });
});

describe('k·p models', () => {
  it('give the Rashba gas its exact bands and spins, also outside the box', async () => {
    const system = rashbaModel({ mass: 0.5, alpha: 2, kmax: 0.5 });
    const { energies, sx, sy } = await system.spinTexture([[0.6, 0.8]]);
    assertClose(
      energies,
      [-2, 2].map((split) => 3.80998211 / 0.5 + split),
      1e-12,
    );
    assertClose([sx, sy], [-0.8, 0.8, 0.6, -0.6], 1e-12);
  });

  it('take an expression, with derivatives by finite differences', async () => {
    const system = System.fromKP('v * (kx sx + ky sy) + m sz + kz^3 s0', { parameters: { v: 3, m: 0.8 }, kmax: 0.5 });
    assertClose(await system.bands([[0.2, 0, 0.5]]), [-0.875, 1.125], 1e-12);
    assertClose((await system.velocities([[0.2, 0, 0.5]]))[0][1], [1.8, 0, 0.75], 1e-9);
  });

  it('Reduced against Cartesian k', async () => {
    const options = {
      lattice: [
        [1.5, 0.3, 0],
        [0, 2.2, 0.1],
        [0.4, 0, 3.1],
      ],
    };
    const reduced = System.fromKP(([k1]) => k1, { ...options, coordinates: 'reduced' });
    assertClose(await reduced.bands([K]), [K[0]], 1e-14);
    assertClose(
      await reduced.velocities([K]),
      options.lattice[0].map((x) => x / (2 * Math.PI)),
      1e-9,
    );
    assertClose(await System.fromKP(([kx]) => kx, options).velocities([K]), [1, 0, 0], 1e-9);
  });

  it('refuse a number added to a matrix, and a matrix that is not Hermitian', () => {
    assert.throws(() => System.fromKP('kx^2 + ky sx'), /unit matrix/);
    assert.throws(() => System.fromKP('kx^2 + [[0, ky], [ky, 0]]'), /unit matrix/);
    assert.throws(
      () =>
        System.fromKP(([kx]) => [
          [0, kx],
          [0, 0],
        ]),
      /not Hermitian/,
    );
  });
});

describe('k-points', () => {
  const lattice = [
    [2, 0.3, 0],
    [-0.9, 1.7, 0.2],
    [0.1, 0.4, 3.3],
  ];

  it('of a path keep their spacing, and a jump adds no length', () => {
    const { distances, ticks } = kPath([[Math.PI]], [['G', [0]], ['X', [0.25]], null, ['Y', [-0.5]], ['G', [0]]], {
      points: 2,
    });
    assertClose(distances, [0, 0.25, 0.5, 0.5, 0.75, 1, 1.25, 1.5], 1e-14);
    assert.deepEqual(
      ticks.map(({ index }) => index),
      [0, 2, 3, 7],
    );
  });

  it('of a plane lie where its coordinates say', () => {
    const { reciprocal } = System.random({ numWann: 1, lattice });
    for (const shape of [{}, { size: 0.4, normal: [1, 2, -1] }]) {
      const { kpoints, axes, x, y } = kPlane(lattice, { centre: K, points: [3, 4], ...shape });
      kpoints.forEach((k, i) =>
        assertClose(
          vecMat3(sub3(k, K), reciprocal),
          axes[0].map((u, c) => x[i] * u + y[i] * axes[1][c]),
          1e-12,
        ),
      );
      if (shape.size) assertClose(norm3(vecMat3(sub3(kpoints[0], kpoints[3]), reciprocal)), 0.4, 1e-12);
    }
  });
});
