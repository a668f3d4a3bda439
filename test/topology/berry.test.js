import assert from 'node:assert/strict';
import fc from 'fast-check';
import {
  anomalousHall,
  bandOrbitalMoments,
  berryCurvature,
  chernNumber,
  haldaneModel,
  kaneMeleModel,
  Matrix,
  orbitalMoment,
  qiWuZhangModel,
  rashbaModel,
  spinHall,
  spinMoment,
  System,
  tetrahedronDos,
  TightBinding,
} from 'downfold';
import { assertClose, exampleData, withWarnings } from '#test/helpers/index.js';

const K = [[0.13, -0.29, 0.41]];
const ME_OVER_HBAR2 = 1 / 7.61996422;

describe('Berry curvature and orbital moments', () => {
  it('are those of a massive Dirac cone', async () => {
    const [v, m, k] = [3, 0.8, 0.2];
    const system = System.fromKP('v * (kx sx + ky sy) + m sz', { parameters: { v, m }, kmax: 0.5 });
    const energy = Math.hypot(v * k, m);
    const lower = (v * v * m) / (2 * energy ** 3);
    assertClose((await berryCurvature(system, [[k]])).values, [0, 0, lower, 0, 0, -lower], 1e-9);
    // In a two-band model, m = −(e/ħ) |E| Ω of the lower band for both bands.
    const moment = -2 * ME_OVER_HBAR2 * energy * lower;
    assertClose((await bandOrbitalMoments(system, [[k]])).values, [0, 0, moment, 0, 0, moment], 1e-9);
  });

  it('do not depend on the phase convention', () =>
    fc.assert(
      fc.asyncProperty(fc.nat(1e6), async (seed) => {
        const first = System.random({ seed, numWann: 4, matrices: ['A', 'C', 'SA', 'SHA'] });
        const second = first.inConvention('II');
        assertClose((await berryCurvature(second, K)).values, (await berryCurvature(first, K)).values, 1e-7);
        assertClose(
          (await berryCurvature(second, K, { externalTerms: false })).values,
          (await berryCurvature(first, K, { externalTerms: false })).values,
          1e-7,
        );
        assertClose(second.inConvention('I').operator('C', K[0]), first.operator('C', K[0]), 1e-11);
      }),
      { seed: 2, numRuns: 6 },
    ));

  it('of point orbitals are the same with their external terms spelt out', async () => {
    const points = System.random({ numWann: 4, matrices: ['S'] });
    const zero = (count) => ({ components: Array.from({ length: count }, () => Matrix.zeros(4)) });
    const spelt = points.clone().setRMat('A', zero(3)).setRMat('B', zero(3)).setRMat('C', zero(3)).inConvention('II');
    const zone = { mesh: 3, fermiEnergy: 0.1 };
    assertClose((await bandOrbitalMoments(spelt, K)).values, (await bandOrbitalMoments(points, K)).values, 1e-8);
    assertClose(await orbitalMoment(spelt, zone), await orbitalMoment(points, zone), 1e-8);
  });

  it('of point orbitals give both spin currents the same conductivity, with r measured from the origin', async () => {
    const points = System.random({ numWann: 4 }).setSpinFromCode('qe');
    const zero = (count) => ({ components: Array.from({ length: count }, () => Matrix.zeros(4)) });
    const spin = points.operator('S', K[0]);
    const product = points.getRMat('H').map(({ r, components: [h] }) => ({ r, components: spin.map((s) => s.mul(h)) }));
    const spelt = points.clone().setRMat('A', zero(3)).setRMat('SH', product);
    for (const name of ['SR', 'SHR', 'SA', 'SHA']) spelt.setRMat(name, zero(9));
    const zone = { mesh: 3, fermiEnergy: 0.1 };
    for (const method of ['qiao', 'ryoo'])
      assertClose(await spinHall(spelt.inConvention('II'), { ...zone, method }), await spinHall(points, zone), 1e-7);
  });

  it('take B as H·A in the rows of the bands up to frozenMax, in either convention', async () => {
    const system = System.random({ numWann: 4, matrices: ['A', 'C'] });
    const moments = async (source, options) => (await bandOrbitalMoments(source, K, options)).values[0];
    const { values: energies, vectors } = system.eigenstates(K[0]);
    const frozenMax = (energies[1] + energies[2]) / 2;
    const [a, b] = ['A', 'B'].map((name) => system.operator(name, K[0], { inBands: true }));
    const frozen = b.map((own, c) => own.assign(0, 0, Matrix.diagonal(energies).mul(a[c]).block(0, 0, 2, 4)));
    const components = frozen.map((matrix) => vectors.mul(matrix).mul(vectors.adjoint()));
    const expected = await moments(system.clone().setRMat('B', { components }, { reset: true }));
    assert.ok(Math.abs(expected[3][2] - (await moments(system))[3][2]) > 1e-2);
    for (const convention of ['I', 'II'])
      assertClose(await moments(system.inConvention(convention), { frozenMax }), expected, 1e-9);
    await assert.rejects(moments(system, { frozenMax: NaN }), /frozenMax must be/);
  });

  it('Nearly degenerate bands, where spin and Berry curvature must not blow up', async () => {
    const exact = (await berryCurvature(kaneMeleModel({ mass: 0 }), [[0.6, 0.3]])).values;
    assertClose((await berryCurvature(kaneMeleModel({ mass: 1e-8, rashba: 1e-8 }), [[0.6, 0.3]])).values, exact, 1e-5);
    assertClose(exact, new Array(12).fill(0), 1e-9);
  });

  it('say when Wannier functions are taken as points, or a matrix is missing', async () => {
    const seed = exampleData('srvo3', 'srvo3');
    const bare = await System.fromWannier90(seed, { matrices: [] });
    assert.match((await withWarnings(() => berryCurvature(bare, K))).warnings.join(), /taken as points/);
    assert.deepEqual((await withWarnings(() => berryCurvature(bare, K, { externalTerms: false }))).warnings, []);
    await assert.rejects(
      orbitalMoment(await System.fromWannier90(seed), { mesh: 2, fermiEnergy: 12 }),
      /no matrix C.*\.uHu/,
    );
  });
});

describe('Chern numbers', () => {
  it("follow Haldane's phase diagram up to its edge", async () => {
    const edge = 3 * Math.sqrt(3) * 0.15;
    const chern = (options) => chernNumber(haldaneModel(options), { bands: [0] });
    assert.deepEqual(
      [await chern({ mass: edge - 1e-4 }), await chern({ mass: edge + 1e-4 }), await chern({ phi: -1 })],
      [-1, 0, 1],
    );
    assert.equal(await chernNumber(haldaneModel({ mass: edge - 1e-4 }), { bands: [1], mesh: 7 }), 1);
  });

  it('give the Hall conductance, whatever the hand of the lattice', async () => {
    const swapped = [
      [0, 1],
      [1, 0],
    ];
    for (const system of [
      qiWuZhangModel({ mass: -1 }),
      qiWuZhangModel({ mass: 1 }),
      haldaneModel().supercell(swapped),
    ]) {
      const chern = await chernNumber(system, { fermiEnergy: 0 });
      assert.equal(Math.abs(chern), 1);
      assertClose(await anomalousHall(system, { mesh: 40, fermiEnergy: 0, unit: 'e2/h' }), [0, 0, -chern], 1e-7);
    }
  });

  it('are refused for a metal and for a closed gap', async () => {
    await assert.rejects(chernNumber(haldaneModel(), { fermiEnergy: 1.5 }), /crosses the Fermi energy/);
    for (const mesh of [24, 7])
      await assert.rejects(chernNumber(haldaneModel({ t2: 0, mass: 0 }), { bands: [0], mesh }), /no Chern number/);
  });
});

describe('sums over the Fermi sea', () => {
  it('give many Fermi levels in one pass, in any order', async () => {
    const system = System.random({ numWann: 3, matrices: ['A', 'C', 'S'] });
    const fermiEnergies = [0.4, -1, 0.4, 99, -99];
    for (const integral of [anomalousHall, spinMoment, orbitalMoment]) {
      const { values } = await integral(system, { mesh: 4, fermiEnergies });
      for (const [i, fermiEnergy] of fermiEnergies.entries())
        assertClose(values[i], await integral(system, { mesh: 4, fermiEnergy }), 1e-7);
    }
    await assert.rejects(anomalousHall(system, { mesh: 4 }), /needs a fermiEnergy/);
    await assert.rejects(anomalousHall(system, { mesh: [4, 4], fermiEnergy: 0 }), /direction 2 is periodic/);
  });

  it('give the Kane–Mele model its quantised spin Hall conductance', async () => {
    const system = kaneMeleModel({ spinOrbit: 0.15 });
    const sigma = await spinHall(system, { mesh: 40, fermiEnergy: 0, unit: 'e2/h' });
    // Spin up is the Haldane model, with σxy = +e²/h and the charge −e.
    assertClose([sigma[0][1][2], sigma[1][0][2], sigma[0][1][0]], [-1, 1, 0], 1e-7);
  });

  it("obey Středa's formula in the gap: dM/dE_F = −σxy/e", async () => {
    const { values } = await orbitalMoment(haldaneModel(), { mesh: 40, fermiEnergies: [-0.1, 0.1] });
    const area = Math.sqrt(3) / 2;
    assertClose((values[1][2] - values[0][2]) / 0.2, (-ME_OVER_HBAR2 * area) / Math.PI, 1e-8);
  });

  it('give the magnetised Rashba gas its Hall conductance and spin', async () => {
    const [alpha, zeeman, stiffness] = [2, 0.3, 3.80998211];
    const system = rashbaModel({ alpha, zeeman, kmax: 0.7 });
    // At E_F = 0 only the lower band is filled, up to stiffness·k² = its splitting.
    const k2 = (alpha ** 2 + Math.hypot(alpha ** 2, 2 * stiffness * zeeman)) / (2 * stiffness ** 2);
    const zone = { mesh: 120, fermiEnergy: 0 };
    assertClose(
      (await anomalousHall(system, { ...zone, unit: 'e2/h' }))[2],
      -(1 - zeeman / (stiffness * k2)) / 2,
      1e-3,
    );
    assertClose(
      (await spinMoment(system, zone))[2],
      ((Math.PI / 0.7) ** 2 * zeeman * (stiffness * k2 - zeeman)) / (2 * Math.PI * alpha ** 2),
      1e-3,
    );
  });
});

describe('tetrahedronDos', () => {
  it('is that of a chain', async () => {
    const system = new TightBinding({ lattice: [[1]], orbitals: [[0]] }).hop(-1, 0, 0, [1]).build();
    const energies = [-3, -1.3, 0.4, 3];
    const { dos, integrated } = await tetrahedronDos(system, { mesh: 4000, energies });
    assertClose(
      dos,
      energies.map((e) => (Math.abs(e) < 2 ? 1 / (Math.PI * Math.sqrt(4 - e * e)) : 0)),
      2e-4,
    );
    assertClose(integrated, [0, Math.acos(0.65) / Math.PI, Math.acos(-0.2) / Math.PI, 1], 1e-6);
  });

  it('is that of free electrons', async () => {
    const { dos, integrated } = await tetrahedronDos(
      System.fromKP(([x, y, z]) => x * x + y * y + z * z),
      { mesh: 24, energies: [0.64] },
    );
    assertClose([dos, integrated], [(2 * Math.PI * 0.8) / 8, (4 * Math.PI * 0.8 ** 3) / 24], 4e-3);
  });

  it('is the slope of its integral, and the sum of its projections', async () => {
    const options = { mesh: 5, energies: [0.3 - 1e-6, 0.3, 0.3 + 1e-6, 99], orbitals: { a: [0], b: [1, 2] } };
    const { dos, integrated, projected } = await tetrahedronDos(System.random({ numWann: 3 }), options);
    assertClose(
      [(integrated[2] - integrated[0]) / 2e-6, projected.a[1] + projected.b[1], integrated[3]],
      [dos[1], dos[1], 3],
      1e-7,
    );
  });

  it('counts a flat band', async () => {
    const flat = new TightBinding({ lattice: [[1]], orbitals: [[0]] }).onsite(1, 0).build();
    assert.deepEqual((await tetrahedronDos(flat, { mesh: 3, energies: [0.5, 1, 1.5] })).integrated, [0, 0, 1]);
  });
});
