import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import {
  allBott,
  allBottFromVectors,
  allSpinBott,
  anomalousHall,
  bott,
  bottDisorderDiagram,
  bottFromMatrices,
  bottFromVectors,
  bottPhaseDiagram,
  chernNumber,
  eig,
  eigh,
  finiteSample,
  haldaneModel,
  kaneMeleModel,
  Matrix,
  projectedPositions,
  qiWuZhangModel,
  readPhaseDiagram,
  spinBott,
  TightBinding,
} from 'downfold';
import { signProblem, statesBelowGap } from '#src/linalg/projector.js';
import { cleanSample } from '#src/topology/bott/clean.js';
import { fractionsOf } from '#src/topology/bott/periods.js';
import { Random } from '#src/support/random.js';
import { assertClose, scratch, withWarnings } from '#test/helpers/index.js';

/** The result of a call that must not warn. */
async function calmly(work) {
  const { result, warnings } = await withWarnings(work);
  assert.deepEqual(warnings, []);
  return result;
}

const haldane = (options, sample) =>
  finiteSample(haldaneModel({ t2: 0.2, phi: Math.PI / 2, mass: 0, ...options }), { cells: [6, 6], ...sample });

describe('the Bott index', () => {
  it('is −1 for clock and shift matrices with U V = exp(−2πi/n) V U', async () => {
    const n = 9;
    const clock = Matrix.diagonal(
      Array.from({ length: n }, (_, j) => ({
        re: Math.cos((2 * Math.PI * j) / n),
        im: Math.sin((2 * Math.PI * j) / n),
      })),
    );
    const shift = Matrix.build(n, n, (i, j) => Number(j === (i + 1) % n));
    for (const dagger of [false, true]) {
      assert.equal(await bottFromMatrices(clock, shift, { dagger }), -1);
      assert.equal(await bottFromMatrices(shift.scale(1e-9), clock, { dagger }), 1);
    }
    await assert.rejects(bottFromMatrices(clock, shift.set(0, 1, 0)), /singular/);
  });

  it('equals the Chern number, in the sign of σ_xy, across the Haldane phase diagram, and survives weak disorder', async () => {
    const found = new Set();
    for (const phi of [-2.2, -1.2, 0.9, 1.7]) {
      for (const mass of [-1.6, -0.4, 0.2, 1.5]) {
        const model = haldaneModel({ t2: 0.2, phi, mass });
        const fermiEnergy = (await model.bands([[1 / 3, 2 / 3, 0]]))[0].reduce((a, b) => a + b) / 2;
        const chern = 0 - (await chernNumber(model, { fermiEnergy }));
        found.add(chern);
        assert.equal(await calmly(() => bott(finiteSample(model, { cells: [6, 6] }), { fermiEnergy })), chern);
        const dirty = finiteSample(model, { cells: [7, 6], disorder: 0.3, seed: 2 });
        assert.equal((await withWarnings(() => bott(dirty, { fermiEnergy, dagger: true }))).result, chern);
      }
    }
    assert.equal(found.size, 3);
  });

  it('equals the Chern number of the Qi–Wu–Zhang model, with two orbitals per site and inferred periods', async () => {
    for (const mass of [-2.6, -1.3, -0.7, 0.6, 1.4, 2.5]) {
      const model = qiWuZhangModel({ mass });
      const { lattice, ham } = finiteSample(model, { cells: [7, 6] });
      const sites = lattice.filter((_, i) => i % 2 === 0);
      const chern = 0 - (await chernNumber(model, { fermiEnergy: 0 }));
      assert.equal(Math.abs(chern), Math.abs(mass) < 2 ? 1 : 0);
      assert.equal(await calmly(() => bott(sites, ham, { orb: 2 })), chern);
      assert.equal(
        await bott(sites, ham.toArray(), {
          orb: 2,
          size: [
            [0, 6],
            [7, 0],
          ],
        }),
        chern,
      );
    }
  });

  it('is the Hall conductance in units of e²/h', async () => {
    const model = haldaneModel({ t2: 0.2, phi: Math.PI / 2, mass: 0 });
    const siemens = (await anomalousHall(model, { mesh: [30, 30, 1], fermiEnergy: 0 }))[2] * model.lattice[2][2] * 1e-8;
    assertClose(await bott(haldane()), siemens * 25812.807, 1e-4);
  });

  it('infers the true periods of oblique and rectangular honeycombs, also with vacancies', () => {
    const rectangular = haldaneModel().supercell([
      [1, 0, 0],
      [-1, 2, 0],
      [0, 0, 1],
    ]);
    for (const { lattice, size } of [
      haldane({}, { cells: [5, 7] }),
      haldane({}, { vacancies: [20, 41] }),
      finiteSample(rectangular, { cells: [5, 3] }),
    ]) {
      const area = ([u, v]) => (u[9] - u[0]) * (v[30] - v[0]) - (u[30] - u[0]) * (v[9] - v[0]);
      assertClose(
        area(fractionsOf(lattice, lattice.length)),
        area(fractionsOf(lattice, lattice.length, 1, size)),
        1e-12,
      );
    }
  });

  it('says when it can only estimate the periods, or they do not fit', async () => {
    const { lattice, ham, size } = haldane();
    const random = new Random(3);
    const shaken = await withWarnings(() =>
      bott(
        lattice.map((site) => site.map((x) => x + 0.05 * random.normal())),
        ham,
      ),
    );
    assert.equal(shaken.result, await bott(lattice, ham));
    assert.match(shaken.warnings.join(), /only estimated/);
    const doubled = size.map((vector) => vector.map((x) => 1.6 * x));
    assert.match(
      (await withWarnings(() => bott(lattice, ham, { size: doubled }))).warnings.join(),
      /do not fit the periods/,
    );
  });

  it('warns of periods that are too long or in other units, and takes them as a typed array', async () => {
    const { lattice, ham } = finiteSample(qiWuZhangModel({ mass: 1 }), { cells: Int32Array.of(6, 6) });
    const index = (...size) => withWarnings(() => bott(lattice, ham, { size: Float64Array.from(size) }));
    assert.deepEqual(await index(6, 6), { result: 1, warnings: [] });
    for (const size of [
      [12, 12],
      [1, 1],
      [6, 30],
    ])
      assert.match((await index(...size)).warnings.join(), /wide strip/);
  });

  it('is the same by every route', async () => {
    const sample = haldane({}, { disorder: 1.5, vacancies: 0.03, cells: [5, 5] });
    const { values, vectors } = eigh(sample.ham);
    const { lattice, size } = sample;
    const curve = await allBott(sample);
    assertClose(curve.energies, values, 1e-12);
    assert.deepEqual((await allBottFromVectors(lattice, vectors, values, { size })).indices, curve.indices);
    assert.ok(new Set(curve.indices).size > 1);
    for (let k = 1; k < values.length; k += 3) {
      const fermiEnergy = (values[k - 1] + values[k]) / 2;
      const { u, v } = await projectedPositions(lattice, vectors, values, { size, fermiEnergy });
      const turns =
        eig(u.mul(v).mul(u.inverse()).mul(v.inverse())).values.reduce((sum, z) => sum + Math.atan2(z.im, z.re), 0) /
        (2 * Math.PI);
      assertClose(
        [curve.indices[k], (await withWarnings(() => bott(sample, { fermiEnergy }))).result],
        [turns, turns],
        1e-8,
      );
    }
    assert.equal((await allBott(sample, { energyMax: 0 })).indices.length, values.filter((e) => e < 0).length);
  });

  it('is the same in k-space as from the whole matrices, for any clean sample', async () => {
    const found = new Set();
    for (let seed = 0; seed < 30; seed++) {
      const random = new Random(seed);
      const model = new TightBinding({
        lattice: [
          [1, 0, 0],
          [0.3, seed % 2 ? 1 : -1, 0],
          [0, 0, 1],
        ],
        orbitals: [
          [0, 0, 0],
          [0, 0, 0],
          [0.4, 0.3, 0],
        ],
      });
      const amplitude = () => ({ re: random.normal(), im: random.normal() });
      for (const cell of [
        [1, 0, 0],
        [0, 1, 0],
      ])
        for (let i = 0; i < 9; i++) model.hop(amplitude(), i % 3, Math.floor(i / 3), cell);
      const { lattice, ham, size } = finiteSample(model.onsite(-4, 0).onsite(4, 2).build(), {
        cells: [3 + (seed % 3), 4],
      });
      assert.ok(cleanSample(ham, fractionsOf(lattice, ham.rows, 1, size)));
      const { values, vectors } = eigh(ham);
      const energies = [1, 2].map((bands) => (values[(bands * ham.rows) / 3 - 1] + values[(bands * ham.rows) / 3]) / 2);
      const options = { size, energies, dagger: seed % 4 === 0 };
      const { indices } = await allBott(lattice, ham, options);
      assert.deepEqual(indices, (await allBottFromVectors(lattice, vectors, values, options)).indices, `seed ${seed}`);
      indices.forEach((index) => found.add(index));
    }
    assert.ok([-1, 0, 1, NaN].every((index) => found.has(index)));
    const { lattice, ham } = haldane();
    assert.equal(cleanSample(ham.set(0, 1, 0.5).set(1, 0, 0.5), fractionsOf(lattice, ham.rows)), undefined);
  });

  it('does not depend on the unit of energy', async () => {
    const sample = haldane({}, { disorder: 4, cells: [4, 4] });
    const energies = [-2, -1, 0, 1, 2];
    const ham = sample.ham.scale(1e-19);
    assert.deepEqual(
      (await allBott({ ...sample, ham }, { energies: energies.map((energy) => 1e-19 * energy) })).indices,
      (await allBott(sample, { energies })).indices,
    );
    await assert.rejects(bott({ ...sample, ham: ham.set(0, 1, 5e-19) }), /not Hermitian/);
  });

  it('takes the eigenvectors of a non-Hermitian problem', async () => {
    const { lattice, ham, size } = haldane();
    const lossy = ham.add(Matrix.diagonal(lattice.map((_, i) => ({ re: 0, im: i % 2 ? -0.3 : 0 }))));
    await assert.rejects(bott(lattice, lossy), /not Hermitian.*bottFromVectors/);
    const { values, vectors } = eig(lossy);
    for (const left of [undefined, vectors.inverse().adjoint()]) {
      assert.equal(
        await bottFromVectors(
          lattice,
          vectors,
          values.map(({ re }) => re),
          { size, left },
        ),
        await bott(lattice, ham),
      );
    }
  });

  it('has a route for a given gap, which notices a wrong one', async () => {
    for (const [mass, expected] of [
      [0, await bott(haldane())],
      [2.2, 0],
    ]) {
      const sample = haldane({ mass }, { cells: [17, 17], disorder: 0.2 });
      assert.ok(signProblem(sample.ham, 0, 0.85) && signProblem(sample.ham, 0));
      for (const gap of [[-0.85, 0.85], undefined]) assert.equal(await calmly(() => bott(sample, { gap })), expected);
      const { vectors, values } = eigh(sample.ham);
      const exact = vectors.block(0, 0, values.length, values.length / 2);
      const states = await statesBelowGap(signProblem(sample.ham, 0));
      assertClose(states.transpose().mul(states.conj()), exact.mul(exact.adjoint()), 1e-3);
    }
    const wrong = await withWarnings(() =>
      bott(haldane({ mass: 0.95 }, { cells: [18, 18], disorder: 0.01 }), { gap: [-0.9, 0.9] }),
    );
    assert.match(wrong.warnings.join(), /states between -0.9 and 0.9/);
  });

  it('refuses or warns where there is no index', async () => {
    const { lattice, ham } = haldane();
    await assert.rejects(
      bott(lattice, ham, { orb: 2 }),
      /72 sites with orb = 2 hold 144 states, but the matrix has 72/,
    );
    await assert.rejects(
      withWarnings(() => bott(lattice, ham, { fermiEnergy: -2.3 })),
      /singular/,
    );
    for (const fermiEnergy of [-9, -1.7, 9]) {
      assert.match(
        (await withWarnings(() => bott(haldane({}, { disorder: 1 }), { fermiEnergy }))).warnings.join(),
        /outside a gap/,
      );
    }
    const cubic = new TightBinding({
      lattice: [
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      orbitals: [[0, 0, 0]],
    })
      .hop(1, 0, 0, [0, 0, 1])
      .build();
    assert.match(
      (await withWarnings(() => finiteSample(cubic, { cells: [2, 2] }))).warnings.join(),
      /third lattice vector/,
    );
  });
});

describe('the spin Bott index', () => {
  const kaneMele = (options, sample) =>
    finiteSample(kaneMeleModel({ spinOrbit: 0.15, ...options }), { cells: [6, 6], ...sample });

  it('is the Chern number of spin up where spin is conserved', async () => {
    const sample = kaneMele({ rashba: 0, mass: 0.1 });
    const ups = sample.lattice.map((_, i) => i).filter((i) => i % 2 === 0);
    const up = await bott(
      ups.map((i) => sample.lattice[i]),
      sample.ham.select(ups),
    );
    const { index, plus, minus, gap } = await calmly(() => spinBott(sample.lattice, sample.ham, { spin: [1, -1] }));
    assertClose([Math.abs(up), index, plus, minus, gap, await bott(sample)], [1, up, up, -up, 2, 0], 1e-10);
  });

  it('follows the Kane–Mele boundary with Rashba coupling', async () => {
    const [spinOrbit, rashba] = [0.15, 0.15];
    // The gap at K closes where 6√3 λ_SO = mass + √(mass² + 9 λ_R²).
    const critical = (108 * spinOrbit ** 2 - 9 * rashba ** 2) / (12 * Math.sqrt(3) * spinOrbit);
    for (const [share, expected] of [
      [0, 1],
      [0.8, 1],
      [1.15, 0],
      [2, 0],
    ]) {
      const sample = kaneMele({ spinOrbit, rashba, mass: share * critical });
      const levels = eigh(sample.ham).values;
      const fermiEnergy = (levels[71] + levels[72]) / 2;
      const { index, gap } = (await withWarnings(() => spinBott(sample, { fermiEnergy }))).result;
      assert.equal(Math.abs(index), expected, `at ${share} of the critical mass`);
      const curve = await allSpinBott(sample, { energies: [fermiEnergy] });
      assertClose([curve.indices, curve.gaps], [index, gap], 1e-10);
    }
  });

  it('has the exact gap of PσP for a large sample too', async () => {
    const sample = kaneMele({ spinOrbit: 0.2, rashba: 0.1 }, { cells: [9, 9], disorder: 0.1 });
    assertClose([(await spinBott(sample)).gap], (await allSpinBott(sample, { energies: [0] })).gaps, 1e-10);
  });

  it('warns when the gap of PσP is closed', async () => {
    const sample = kaneMele({ rashba: 0 }, { disorder: 0.1 });
    const sigmaX = Matrix.identity(72).kron(
      Matrix.from([
        [0, 1],
        [1, 0],
      ]),
    );
    const { warnings } = await withWarnings(() => spinBott(sample, { spin: sigmaX }).catch(() => {}));
    assert.match(warnings.join(), /gap of PσP is closed/);
  });
});

describe('phase diagrams', () => {
  it('maps two parameters, and comes back from CSV with its labels as text', async () => {
    const output = path.join(scratch(), 'diagram.csv');
    const axes = { x: { name: '=1+1', values: [-1.5, 1.5] }, y: { name: 'mass, "m"', values: [-2, 0, 0.5] } };
    const diagram = await bottPhaseDiagram((phi, mass) => haldane({ phi, mass }), { ...axes, output });
    const c = await bott(haldane());
    assert.deepEqual(diagram.values, [
      [0, 0],
      [-c, c],
      [-c, c],
    ]);
    assert.deepEqual(await readPhaseDiagram(output), diagram);
    const text = readFileSync(output, 'utf8');
    assert.ok(text.startsWith("'=1+1,"));
    const [head, ...lines] = text.trim().split('\n');
    writeFileSync(
      output,
      `\ufeff${[head.replace(/,(?! )/g, ';'), ...lines.map((line) => line.replaceAll(',', ';').replaceAll('.', ','))].join('\r\n')}`,
    );
    assert.deepEqual(await readPhaseDiagram(output), diagram);
    writeFileSync(output, [head, ...lines.slice(1)].join('\n'));
    await assert.rejects(readPhaseDiagram(output), /expected 2 × 3 points, found 5/);
  });

  it('refuses a misspelt axis, and an output that cannot be written, before it makes a sample', async () => {
    const x = { values: [1] };
    await assert.rejects(bottPhaseDiagram(assert.fail, { x, y: { ...x, label: 'a' } }), /unknown option 'label'/);
    await assert.rejects(bottPhaseDiagram(assert.fail, { x, y: x, output: scratch() }), /cannot write/);
  });

  it('averages seeded realisations, with their standard error', async () => {
    const output = path.join(scratch(), 'disorder.csv');
    const seeds = [];
    const make = (disorder, seed) => haldane({}, { disorder, seed, cells: [5, 5] });
    const options = { disorder: [0.5, 6], energies: [0, 0.3], realisations: 12, seed: 5 };
    const diagram = await bottDisorderDiagram((w, seed) => (w === 6 && seeds.push(seed), make(w, seed)), {
      ...options,
      output,
    });
    const direct = (await withWarnings(() => Promise.all(seeds.map((seed) => bott(make(6, seed)))))).result;
    const mean = direct.reduce((a, b) => a + b) / 12;
    assertClose(
      [diagram.values[0], diagram.errors[0]],
      [
        [await bott(haldane()), mean],
        [0, Math.hypot(...direct.map((b) => b - mean)) / Math.sqrt(132)],
      ],
      1e-12,
    );
    assert.ok(diagram.errors[0][1] > 0);
    assert.deepEqual(await bottDisorderDiagram(make, options), diagram);
    assert.deepEqual(await readPhaseDiagram(output), diagram);
  });
});
