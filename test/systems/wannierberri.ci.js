import assert from 'node:assert/strict';
import path from 'node:path';
import {
  anomalousHall,
  bandOrbitalMoments,
  berryCurvature,
  orbitalMoment,
  spinHall,
  System,
  tetrahedronDos,
} from 'downfold';
import { matVec3 } from '#src/linalg/real3.js';
import { reducedKMatrix } from '#src/systems/symmetry/point-group.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { addNeighbourMatrices, folderWith, ironFolder, peer, wannierBerriData } from './peers/folders.js';

const scaled = (values, factor) => values.flat(3).map((value) => value * factor);

describe('systems beside WannierBerri', () => {
  let folder, theirs;
  before(async function () {
    this.timeout(600_000);
    folder = folderWith(wannierBerriData('gaas'), ['GaAs_sym_tb.dat.tar.gz'], ironFolder());
    await addNeighbourMatrices(path.join(folder, 'Fe'));
    theirs = peer('wannier_berri.py', [wannierBerriData()], folder);
  });

  for (const [name, options] of Object.entries({ fplo: {}, fploOnMesh: { mpGrid: [2, 2, 2] } })) {
    it(`reads FPLO's bands, spins and curvature (${name})`, async () => {
      const system = await System.fromFplo(wannierBerriData('fe-fplo', '+hamdata'), options);
      assertClose(await system.bands(theirs.kpoints), theirs[name].energy, 1e-9);
      assertClose(await system.expectation('S', theirs.kpoints), theirs[name].spin, 1e-8);
      assertClose(
        (await berryCurvature(system, theirs.kpoints, { externalTerms: false })).values,
        theirs[name].berry_curvature,
        1e-5,
      );
      assert.equal(system.labels[0], 'Fe1 3d-2up');
    });
  }

  it("reads ASE's Wannier functions", async () => {
    const system = await System.fromAse(
      wannierBerriData('te-ase', 'wannier-12.json'),
      path.join(folder, 'calculation.json'),
    );
    assertClose(system.centres, theirs.ase.centres, 1e-9);
    assertClose(await system.bands(theirs.ase.mesh), theirs.ase.onMesh, 1e-10);
    assertClose(await system.bands(theirs.kpoints), theirs.ase.energy, 1e-9);
  });

  for (const finiteDifference of ['centred', 'midpoint']) {
    it(`gives iron's Berry quantities in the ${finiteDifference} scheme`, async () => {
      const system = await System.fromWannier90(path.join(folder, 'Fe'), {
        finiteDifference,
        matrices: ['A', 'C', 'SA', 'SHA'],
      });
      const [expected, zone] = [theirs[finiteDifference], { mesh: 5, fermiEnergy: 17.6 }];
      assertClose(await system.velocities(theirs.kpoints), expected.band_gradients, 1e-5);
      assertClose((await berryCurvature(system, theirs.kpoints)).values, expected.berry_curvature, 1e-3);
      assertClose(await anomalousHall(system, zone), scaled(expected.hall, 0.01), 1e-2);
      assertClose(await orbitalMoment(system, zone), expected.orbital, 1e-6);
      assertClose(await spinHall(system, zone), scaled(expected.spinHall, 0.01), 1e-2);
      assertClose((await bandOrbitalMoments(system, theirs.kpoints)).values[0], expected.moments, 1e-4);
    });
  }

  it("gives iron's orbital moments with frozen bands", async () => {
    const system = await System.fromWannier90(path.join(folder, 'Fe'), {
      finiteDifference: 'midpoint',
      matrices: ['A', 'C'],
    });
    const { orbital, moments } = theirs.frozen;
    assert.ok(Math.abs(orbital[2] - theirs.midpoint.orbital[2]) > 1e-4);
    assertClose(await orbitalMoment(system, { mesh: 5, fermiEnergy: 17.6, frozenMax: 19 }), orbital, 1e-6);
    assertClose((await bandOrbitalMoments(system, theirs.kpoints, { frozenMax: 19 })).values[0], moments, 1e-4);
  });

  describe('symmetrising GaAs', () => {
    const options = {
      projections: ['Ga:sp3', 'As:sp3'],
      structure: {
        positions: [
          [0, 0, 0],
          [0.25, 0.25, 0.25],
        ],
        labels: ['Ga', 'As'],
      },
      spinorOrder: 'vasp',
    };
    let raw, system, report;
    const spread = async (source) => {
      const star = system.symmetry.operations.map((operation) =>
        matVec3(reducedKMatrix(operation, system.lattice), theirs.kpoints[0]),
      );
      const bands = await source.bands(star);
      return Math.max(...bands.flatMap((energies) => energies.map((energy, n) => Math.abs(energy - bands[0][n]))));
    };
    before(async () => {
      raw = (await withWarnings(() => System.fromWannier90(wannierBerriData('gaas', 'GaAs_sym_tb.dat.tar.gz')))).result;
      system = raw.clone();
      report = await system.symmetrize(options);
    });

    it('makes the bands equal over a star', async () => {
      assert.equal(report.operations, 48);
      assert.ok((await spread(raw)) > 1e-5);
      assert.ok((await spread(system)) < 1e-10);
    });

    it('agrees with WannierBerri', async () => {
      assertClose(await system.bands(theirs.kpoints), theirs.gaas.energy, 1e-9);
      assertClose(
        [0, 1, 2, 3, 4, 5, 6, 7].flatMap((i) => [system.centres[i], system.centres[i + 8]]),
        theirs.gaas.centres,
        1e-8,
      );
      assertClose((await berryCurvature(system, theirs.kpoints)).values, theirs.gaas.berry_curvature, 1e-5);
    });

    it('changes nothing when done again', async () => {
      const again = system.clone();
      assertClose(Object.values((await again.symmetrize(options)).changes), [0, 0], 1e-12);
      assertClose(again.centres, system.centres, 1e-12);
    });

    it('gives the same integrals on the irreducible mesh', async () => {
      const spinful = system.clone().setSpinFromCode('vasp');
      const zone = { mesh: 6, fermiEnergy: 7.9, externalTerms: false };
      const full = await spinHall(spinful, { ...zone, useSymmetry: false });
      assert.ok(Math.abs(full[0][1][2]) > 1);
      assertClose(await spinHall(spinful, zone), full, 1e-7);
      assertClose(
        (await tetrahedronDos(system, { mesh: 6 })).integrated,
        (await tetrahedronDos(system, { mesh: 6, useSymmetry: false })).integrated,
        1e-9,
      );
    });

    it('warns when the order of spinors is the wrong one', async () => {
      const { warnings } = await withWarnings(() => raw.clone().symmetrize({ ...options, spinorOrder: 'qe' }));
      assert.match(warnings.join(), /changed H by up to/);
    });
  });
});
