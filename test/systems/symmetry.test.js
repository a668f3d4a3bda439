import assert from 'node:assert/strict';
import {
  anomalousHall,
  berryCurvature,
  crystalSymmetry,
  haldaneModel,
  irreducibleMesh,
  kaneMeleModel,
  kGrid,
  Matrix,
  orbitalMoment,
  pointGroup,
  rashbaModel,
  spinHall,
  spinMoment,
  System,
  tetrahedronDos,
  TightBinding,
} from 'downfold';
import { matVec3, vecMat3 } from '#src/linalg/real3.js';
import { reducedKMatrix } from '#src/systems/symmetry/point-group.js';
import { assertClose, exampleData, withWarnings } from '#test/helpers/index.js';

const CUBIC = [
  [3, 0, 0],
  [0, 3, 0],
  [0, 0, 3],
];
const FCC = [
  [0, 2, 2],
  [2, 0, 2],
  [2, 2, 0],
];
const BCC = [
  [1.4, 1.4, 1.4],
  [-1.4, 1.4, 1.4],
  [-1.4, -1.4, 1.4],
];
const HEXAGONAL = [
  [3, 0, 0],
  [-1.5, 1.5 * Math.sqrt(3), 0],
  [0, 0, 4.1],
];
const OH = ['C4z', 'C4x', 'Inversion'];
const K = [0.13, -0.29, 0.41];
const atom = (magneticMoments) => ({ positions: [[0, 0, 0]], labels: ['X'], magneticMoments });
const starOf = (system) =>
  system.symmetry.operations.map((operation) => matVec3(reducedKMatrix(operation, system.lattice), K));

describe('point groups', () => {
  it('have the orders of the tables', () => {
    const order = (generators) => pointGroup(generators).operations.length;
    assert.deepEqual(
      [[], OH, [...OH, 'TimeReversal'], ['C6z', 'Mx', 'Mz'], ['C4z', 'Inversion', 'TimeReversal*C2x']].map(order),
      [1, 48, 96, 24, 16],
    );
    assert.equal(order([{ order: 3, axis: [1, 1, 1] }, { mirror: [1, -1, 0] }, 'C2z']), 24);
    assertClose(matVec3(pointGroup(['C4z']).operations[1].rotation, [1, 0, 0]), [0, 1, 0], 1e-15);
    assert.throws(() => pointGroup(['C4z', 'C3x']), /no crystallographic/);
    assert.throws(() => pointGroup(['C5z']), /Unknown symmetry/);
    assert.throws(
      () => System.random({ numWann: 1, lattice: HEXAGONAL }).setSymmetry(['C4z']),
      /does not map the lattice/,
    );
  });

  it('follow from a structure and its moments', async () => {
    const counts = async (...args) => {
      const { operations } = (await crystalSymmetry(...args)).pointGroup;
      return [operations.length, operations.filter(({ timeReversal }) => timeReversal).length];
    };
    assert.deepEqual(await counts(BCC, atom()), [96, 48]);
    assert.deepEqual(await counts(BCC, atom([[0, 0, 2]])), [16, 8]);
    assert.deepEqual(await counts(BCC, atom([[1, 1, 1]])), [12, 6]);
    assert.deepEqual(
      await counts(
        [
          [1, 0],
          [0, 1],
        ],
        atom(),
      ),
      [32, 16],
    );
    const antiferromagnet = {
      positions: [
        [0, 0, 0],
        [0.5, 0.5, 0.5],
      ],
      labels: [1, 1],
      magneticMoments: [
        [0, 0, 1],
        [0, 0, -1],
      ],
    };
    assert.deepEqual(await counts(CUBIC, antiferromagnet), [32, 16]);
  });
});

describe('declaring a symmetry', () => {
  it('warns of time reversal in a magnet with inversion, whose bands do not show it', async () => {
    const model = new TightBinding({ lattice: CUBIC, orbitals: [[0]], spinful: true }).onsite([0, 0, 0, 0.5], 0);
    const system = [[1], [0, 1], [0, 0, 1]].reduce((terms, cell) => terms.hop(-1, 0, 0, cell), model).build();
    const declared = async (moments) =>
      (await withWarnings(() => system.setStructure(atom(moments)).setSymmetryFromStructure())).warnings;
    assert.match((await declared()).join(), /spins break this symmetry/);
    assert.deepEqual(await declared([[0, 0, 1]]), []);
    const averaged = async (moments, tilt = 0) => {
      const weak = new TightBinding({ lattice: CUBIC, orbitals: [[0]], spinful: true }).onsite([0, tilt, 0, 0.2], 0);
      return (await withWarnings(() => weak.build().symmetrize({ structure: atom(moments), projections: ['X:s'] })))
        .warnings;
    };
    assert.match((await averaged()).join(), /removed an exchange field of 0.20 eV/);
    assert.deepEqual(await averaged([[0, 0, 1]], 0.015), []);
    assert.match((await averaged([[0, 0, 1]], 0.1)).join(), /removed an exchange field of 0.10 eV/);
  });

  it('warns of time reversal or a mirror in a Chern insulator, whose bands have both', async () => {
    const declared = async (system, generators) => (await withWarnings(() => system.setSymmetry(generators))).warnings;
    for (const t2 of [0.15, 0.01]) {
      const haldane = haldaneModel({ mass: 0, t2 });
      for (const wrong of ['TimeReversal', 'Mx'])
        assert.match((await declared(haldane, [wrong])).join(), /states break it/);
      assert.deepEqual(await declared(haldane, ['C6z', 'Inversion', 'TimeReversal*Mx']), []);
    }
    assert.deepEqual(await declared(kaneMeleModel({ rashba: 0.1 }), ['C3z', 'TimeReversal']), []);
    const gas = rashbaModel({ zeeman: 0.2 });
    assert.deepEqual(await declared(gas, ['C4z', 'TimeReversal*Mx']), []);
  });

  it('does not outlive a change of the Hamiltonian', async () => {
    const zone = { mesh: 6, fermiEnergy: 0.8 };
    const magnetise = (system) =>
      system.setRMat('H', { matrix: Matrix.diagonal([0.3, -0.3, 0.3, -0.3]) }, { add: true });
    const expected = await anomalousHall(magnetise(kaneMeleModel({ rashba: 0.2 })), zone);
    assert.ok(Math.abs(expected[2]) > 100);
    const { result, warnings } = await withWarnings(() =>
      magnetise(kaneMeleModel({ rashba: 0.2 }).setSymmetry(['TimeReversal'])),
    );
    assert.match(warnings.join(), /point group, so it was cleared/);
    assertClose(await anomalousHall(result, zone), expected, 1e-9);
  });

  it('takes a list, and closes a group that is not closed', () => {
    assert.throws(() => haldaneModel().setSymmetry('C3z'), /must be a list/);
    const operations = [pointGroup(['C4z']).operations[1]];
    assert.deepEqual(irreducibleMesh(CUBIC, { operations }, [2, 2, 1]).weights, [0.25, 0.5, 0.25]);
  });
});

describe('irreducible meshes', () => {
  it('have the sizes that DFT codes print', () => {
    const size = (lattice, n, shift) => irreducibleMesh(lattice, pointGroup(OH), [n, n, n], { shift }).kpoints.length;
    assert.deepEqual([size(CUBIC, 12), size(FCC, 8), size(BCC, 8), size(CUBIC, 4, [0.5, 0.5, 0.5])], [84, 29, 29, 4]);
  });

  it('reach every point from its star, with only the operations that keep the mesh', () => {
    for (const [lattice, mesh, shift] of [
      [FCC, [4, 4, 4], [0.5, 0.5, 0.5]],
      [CUBIC, [4, 4, 3], [0, 0, 0]],
      [BCC, [2, 4, 4], [0, 0.5, 0]],
    ]) {
      const { kpoints, weights, group, star, operation } = irreducibleMesh(
        lattice,
        pointGroup([...OH, 'TimeReversal']),
        mesh,
        { shift },
      );
      assert.ok(group.operations.length < 96 && kpoints.length < star.length);
      assertClose(
        weights,
        kpoints.map((_, s) => star.filter((own) => own === s).length / star.length),
        1e-15,
      );
      kGrid(mesh, { shift }).forEach((k, i) => {
        const image = matVec3(reducedKMatrix(group.operations[operation[i]], lattice), kpoints[star[i]]);
        assertClose(
          image.map((x, axis) => Math.sin(Math.PI * (x - k[axis]))),
          [0, 0, 0],
          1e-12,
        );
      });
    }
  });
});

describe('symmetrize', () => {
  const spiral = {
    positions: [
      [0.26, 0, 1 / 3],
      [0, 0.26, 2 / 3],
      [-0.26, -0.26, 0],
    ],
    labels: ['X', 'X', 'X'],
  };
  const cases = {
    'a ferromagnet with hybrids': {
      lattice: BCC,
      numWann: 12,
      structure: atom([[0, 0, 1]]),
      projections: ['X:sp3d2'],
      spinorOrder: 'qe',
      maxR: 1,
      numVectors: 2,
    },
    'a screw axis': {
      lattice: HEXAGONAL,
      numWann: 6,
      structure: spiral,
      projections: ['X:s'],
      spinorOrder: 'vasp',
      maxR: 1,
    },
    'local axes and two shells of one l': {
      lattice: HEXAGONAL,
      numWann: 10,
      structure: atom([[1, 0, 0]]),
      projections: ['X:s', 'X:p:z=1,1,0:x=0,0,1', 'X:s:r=2'],
      spinorOrder: 'qe',
      maxR: 1,
    },
  };
  for (const [name, { structure, projections, spinorOrder, ...shape }] of Object.entries(cases)) {
    it(`gives the same integrals on the irreducible mesh as on the full one, for ${name}`, async () => {
      const system = System.random({ numVectors: 1, ...shape, matrices: ['A', 'C', 'SA', 'SHA'] });
      const options = { structure, projections, spinorOrder };
      await withWarnings(() => system.symmetrize(options));
      const bands = await system.bands(starOf(system));
      assertClose(
        bands,
        bands.map(() => bands[0]),
        1e-12,
      );
      const zone = { mesh: 3, fermiEnergy: 0.05 };
      for (const integral of [anomalousHall, spinHall, spinMoment, orbitalMoment]) {
        const full = [await integral(system, { ...zone, useSymmetry: false })].flat(3);
        if (structure.magneticMoments || integral === spinHall) assert.ok(Math.max(...full.map(Math.abs)) > 1e-4);
        assertClose(await integral(system, zone), full, 1e-9 * Math.max(1e3, ...full.map(Math.abs)), integral.name);
      }
      assertClose(
        (await tetrahedronDos(system, { mesh: 3 })).integrated,
        (await tetrahedronDos(system, { mesh: 3, useSymmetry: false })).integrated,
        1e-9,
      );
      const { changes } = await system.symmetrize(options);
      assert.ok(Math.max(...Object.values(changes)) < 1e-12);
    });
  }

  it('keeps the curvature symmetric for point orbitals', async () => {
    const system = System.random({ lattice: HEXAGONAL, numWann: 9, maxR: 1 });
    await withWarnings(() => system.symmetrize({ structure: spiral, projections: ['X:p'] }));
    assert.deepEqual((await withWarnings(() => system.setSymmetryFromStructure())).warnings, []);
    const sizes = (await berryCurvature(system, starOf(system))).values.map((bands) => Math.hypot(...bands[0]));
    assertClose(
      sizes,
      sizes.map(() => sizes[0]),
      1e-8 * sizes[0],
    );
  });

  it('puts orbitals without centres on their sites', async () => {
    const system = new TightBinding({ lattice: HEXAGONAL, orbitals: [[0]] }).build();
    const site = [1 / 3, 2 / 3, 0.4];
    const polar = { positions: [site, [0, 0, 0]], labels: ['X', 'Y'] };
    await system.symmetrize({ structure: polar, projections: ['X:s'] });
    assertClose(system.centres, vecMat3(site, HEXAGONAL), 1e-12);
  });

  it("orbitals in Wannier90's own order, whatever order the projections list", async () => {
    const system = await System.fromWannier90(exampleData('srvo3', 'srvo3'), { matrices: [] });
    const report = await system.symmetrize({ projections: ['V: dxy; dyz; dxz'] });
    assert.equal(report.operations, 96);
    assert.ok(report.changes.H < 1e-4);
  });

  it("keeps tellurium's DFT bands, with the projections of its .win and the order of its spin matrix", async () => {
    const system = await System.fromWannier90(exampleData('te', 'te'), { matrices: ['S'] });
    const onMesh = [[0.25, 0.5, 0.25]];
    const before = await system.spinTexture(onMesh);
    const { spaceGroup } = await system.symmetrize();
    assert.equal(spaceGroup, 'P 3_1 2 1');
    const after = await system.spinTexture(onMesh);
    for (const field of ['energies', 'sx', 'sy', 'sz']) assertClose(after[field], before[field], 1e-4, field);
  });

  it('refuses projections that do not fit, and leaves the system as it was', async () => {
    const system = System.random({ lattice: CUBIC, numWann: 2 });
    const before = system.hamiltonian(K);
    await assert.rejects(
      system.symmetrize({ structure: atom(), projections: ['X:px;py'] }),
      /not among the projections/,
    );
    await assert.rejects(system.symmetrize({ structure: atom(), projections: ['X:d'] }), /5 orbitals.*has 2/);
    await assert.rejects(system.symmetrize({ structure: atom(), projections: ['X:s'] }), /give spinorOrder/);
    assertClose(system.hamiltonian(K), before, 0);
  });
});
