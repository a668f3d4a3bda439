import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import {
  gaugeAt,
  Matrix,
  readHr,
  readNnkp,
  readWannier90Bands,
  readWout,
  readWsvec,
  System,
  truncateBands,
  WannierData,
  wannierConvergenceFigure,
  wannierise,
  writeWannierisation,
  writeWin,
} from 'downfold';
import { eigvalsh } from '#src/linalg/eigh.js';
import { dot3, norm3, sub3, vecMat3 } from '#src/linalg/real3.js';
import { setHost } from '#src/support/host.js';
import { Random } from '#src/support/random.js';
import { uniformKpoints } from '#src/wannier/mesh.js';
import { keepAntiHermitian, SpreadFunctional } from '#src/wannier/wannierise/functional.js';
import { linksOf } from '#src/wannier/wannierise/links.js';
import { assertClose, downfold, exampleData, scratch, withWarnings } from '#test/helpers/index.js';
import { CUBIC, hamiltonian, modelFiles, range, stack, TRICLINIC, WIDTH } from './model.js';

const SRVO3 = exampleData('srvo3', 'srvo3');
const open = (model, options) => WannierData.from(modelFiles(model, options));
const sitesOf = ({ sites, lattice }) => sites.map((site) => vecMat3(site, lattice));

/** With all bands, the least spread is that of the orbitals themselves. */
async function assertExact(result, model) {
  const { vectors, weights } = await result.data.bVectors();
  const spread = vectors.reduce((sum, b, i) => sum + weights[i] * (1 - Math.exp(-dot3(b, b) * WIDTH ** 2)), 0);
  assert.ok(result.converged);
  assertClose(
    result.spreads,
    model.sites.map(() => spread),
    1e-8,
  );
  assertClose(result.centres, sitesOf(model), 1e-5);
}

describe('wannierise', function () {
  this.timeout(30000);

  it('has the gradient of its spread', async () => {
    const data = await open(TRICLINIC, { noise: 0.2 });
    const links = linksOf(await (await wannierise(data, { numIter: 0 })).data.overlaps(), await data.bVectors());
    const random = new Random(1);
    const u = stack(data.kpoints.map(() => Matrix.identity(4)));
    const x = u.map(() => random.normal());
    keepAntiHermitian(x, 4);
    const anchors = { centres: range(4).map(() => [0.3, 0, 1]), stiffness: 2 };
    for (const [objective, smooth] of [
      [{ count: 4 }, false],
      [{ count: 2, anchors }, false],
      [{ count: 4 }, true],
    ]) {
      const functional = Object.assign(new SpreadFunctional(links, objective, sitesOf(TRICLINIC)), { smooth });
      const [gradient, moved] = [u.slice(), u.slice()];
      functional.value(u);
      functional.gradient(gradient);
      const [above, below] = [1e-6, -1e-6].map((t) => (functional.rotate(u, x, t, moved), functional.value(moved)));
      assertClose(
        gradient.reduce((sum, g, i) => sum + g * x[i], 0),
        (above - below) / 2e-6,
        1e-6,
      );
    }
  });

  it('finds the exact functions of a triclinic model from spoilt projections', async () => {
    await assertExact(await wannierise(await open(TRICLINIC, { noise: 0.15 })), TRICLINIC);
  });

  it('a k-mesh without Γ, or in another order', async () => {
    const shifted = uniformKpoints(TRICLINIC.mpGrid, [0.5, 0.5, 0.25]);
    const shuffled = range(36).map((i) => shifted[(7 * i + 3) % 36].map((x) => x - (i % 2)));
    for (const kpoints of [shifted, shuffled]) {
      const result = await wannierise(await open(TRICLINIC, { noise: 0.1, kpoints }));
      await assertExact(result, TRICLINIC);
      const seed = path.join(scratch(), 'x');
      await writeWannierisation(seed, result, { fullPrecision: true });
      const energies = (await result.data.load('eig')).energies;
      for (const source of ['gauge', 'hr', 'tb'])
        assertClose(await (await System.fromWannier90(seed, { source })).bands(kpoints), energies, 1e-10, source);
    }
  });

  it('works at Γ alone, with half of the b-vectors', async () => {
    const model = {
      ...TRICLINIC,
      lattice: [
        [12, 0, 0],
        [0, 13, 0],
        [0, 0, 14],
      ],
      sites: TRICLINIC.sites.map((site) => site.map((x) => x / 3)),
      mpGrid: [1, 1, 1],
    };
    await assertExact(await wannierise(await open(model, { noise: 0.1, parameters: { gammaOnly: true } })), model);
  });

  it('localises from the Bloch states themselves', async () => {
    const { result } = await withWarnings(async () =>
      wannierise(await open(TRICLINIC), { useBlochPhases: true, numIter: 2000 }),
    );
    const exact = await wannierise(await open(TRICLINIC), { numIter: 0 });
    assertClose(result.omegaTotal, exact.omegaTotal, 1e-7);
    const t2g = await wannierise(await truncateBands(await WannierData.open(SRVO3), [0, 1, 2]), {
      useBlochPhases: true,
      numIter: 500,
    });
    assertClose(
      [t2g.omegaTotal, t2g.centres],
      [(await wannierise(SRVO3, { numIter: 50 })).omegaTotal, range(9).map(() => 0)],
      1e-5,
    );
  });

  it('is not misled by the branch cut for a function far from the origin, and says so', async () => {
    const model = { ...TRICLINIC, sites: TRICLINIC.sites.map(([x, y, z]) => [x, y, z + 0.95]) };
    const { result, warnings } = await withWarnings(async () => wannierise(await open(model, { noise: 0.05 })));
    await assertExact(result, model);
    assert.match(warnings.join(), /Guiding centres were used/);
    // The files are read back with a .win that does not ask for guiding centres, or with none.
    const seed = path.join(scratch(), 'x');
    await (await open(model, { noise: 0.05 })).write(seed);
    await writeWannierisation(seed, { data: await WannierData.open(seed, { chk: await result.data.load('chk') }) });
    for (const data of [
      result.data,
      ...(await Promise.all([{}, { win: null }, { chk: null }].map((files) => WannierData.open(seed, files)))),
    ]) {
      const { omegaTotal, centres } = await data.spreads();
      assertClose([omegaTotal, centres], [result.omegaTotal, result.centres], 1e-10);
    }
  });

  it('keeps the frozen bands, stays inside the outer window, and lowers Ω_I at every step', async () => {
    const data = await open(TRICLINIC, { numWann: 2, noise: 0.2 });
    const { energies } = await data.load('eig');
    const [disFrozMax, disWinMax] = [0, 3].map((band) => energies.filter((_, i) => i % 4 === band).sort()[18]);
    const result = await wannierise(data, { disFrozMax, disWinMax, disNumIter: 2000 });
    const gauge = await result.data.gauge();
    energies.forEach((energy, i) => {
      const weight = gaugeAt(gauge, i >> 2)
        .block(i % 4, 0, 1, 2)
        .norm();
      if (energy <= disFrozMax || energy > disWinMax) assertClose(weight, energy > disWinMax ? 0 : 1, 1e-12);
    });
    const { history } = result.disentanglement;
    assert.ok(
      result.converged &&
        history.every((value, i) => i === 0 || value < history[i - 1] + 1e-12) &&
        history[0] > history.at(-1) + 0.1,
    );
    assertClose(history.at(-1), result.omegaI, 1e-10);
    assert.equal(wannierConvergenceFigure(result).data.length, 4);
  });

  it('keeps the site symmetry of a .dmn, even from projections that lack it', async () => {
    const data = await open(CUBIC, { numWann: 3, noise: 0.1, symmetry: true });
    const loose = await wannierise(data, { siteSymmetry: false, numIter: 0, disNumIter: 0 });
    assert.ok(Math.abs(loose.spreads[0] - loose.spreads[1]) > 1e-2);
    for (const options of [{ numIter: 0, disNumIter: 0 }, {}]) {
      const result = await wannierise(data, { symmetrizeEps: 1e-10, ...options });
      assertClose(result.centres, sitesOf(CUBIC).slice(0, 3), 1e-9);
      assertClose(
        result.spreads,
        range(3).map(() => result.omegaTotal / 3),
        1e-9,
      );
    }
    assertClose(
      (await wannierise(data)).omegaTotal,
      (await wannierise(await open(CUBIC, { numWann: 3 }))).omegaTotal,
      1e-7,
    );
  });

  it('keeps the frozen bands under site symmetry, or refuses them', async () => {
    const files = (level, mpGrid) =>
      modelFiles({ ...CUBIC, levels: [0, 0, 0, level], mpGrid }, { numWann: 3, noise: 0.02, symmetry: true });
    const data = await WannierData.from(files(-0.3, [5, 5, 5]));
    const { energies } = await data.load('eig');
    for (const disNumIter of [0, 300]) {
      const gauge = await (await wannierise(data, { disFrozMax: 0.3, disNumIter, numIter: 0 })).data.gauge();
      const weights = [...energies.keys()]
        .filter((i) => energies[i] <= 0.3)
        .map((i) =>
          gaugeAt(gauge, i >> 2)
            .block(i % 4, 0, 1, 3)
            .norm(),
        );
      assertClose(
        weights,
        weights.map(() => 1),
        1e-10,
      );
    }
    // At the corner of the zone the three bond orbitals are odd, and the lowest band is even.
    await assert.rejects(
      wannierise(await WannierData.from(files(-8, [2, 2, 2])), { disFrozMax: -5 }),
      /frozen band 1 at k-point 8 does not fit/,
    );
  });

  it('localises a selected function further, and draws it towards its centre', async () => {
    const data = await open(TRICLINIC, { numWann: 3, parameters: { disWinMax: 1.9, disFrozMax: 0.5, disNumIter: 0 } });
    const target = [0.2, 0.1, 0.1];
    const held = await data.with({ win: { ...data.win, blocks: { slwf_centres: [`1 ${target.join(' ')}`] } } });
    const [all, free] = [await wannierise(data), await wannierise(data, { slwfNum: 1 })];
    const drawn = await wannierise(held, { slwfNum: 1, slwfConstrain: true, slwfLambda: 2 });
    const miss = ({ centres }) => norm3(sub3(centres[0], vecMat3(target, TRICLINIC.lattice)));
    assert.ok(free.converged && free.spreads[0] < all.spreads[0] - 1e-6 && free.omegaTotal > all.omegaTotal);
    assert.ok(drawn.converged && miss(drawn) < miss(free) - 1e-4);
    assertClose(drawn.localisation.history.at(-1), drawn.spreads[0] + 2 * miss(drawn) ** 2, 1e-10);
  });

  it('goes on from an earlier gauge, and leaves a saddle when asked', async () => {
    const { result: early, warnings } = await withWarnings(async () =>
      wannierise(await open(TRICLINIC, { noise: 0.15 }), { numIter: 2 }),
    );
    assert.deepEqual([early.converged, warnings.length], [false, 1]);
    assert.match(warnings[0], /Localisation did not converge .* in 2 steps/);
    assertClose((await wannierise(early.data, { restart: 'plot' })).omegaTotal, early.omegaTotal, 1e-12);
    for (const data of [early.data, await WannierData.from({ chk: await early.data.load('chk') })])
      await assertExact(await wannierise(data, { restart: 'wannierise', numIter: 100 }), TRICLINIC);

    // The even and odd combinations of two orbitals are a stationary point.
    const dimer = {
      lattice: CUBIC.lattice,
      sites: [
        [-0.15, 0, 0],
        [0.15, 0, 0],
      ],
      levels: [0, 0],
      mpGrid: [3, 3, 3],
    };
    const files = modelFiles(dimer);
    files.amn.data = stack(
      range(27).map((k) =>
        new Matrix(2, 2, files.amn.data.subarray(8 * k, 8 * k + 8)).mul(
          Matrix.from([
            [1, 1],
            [1, -1],
          ]),
        ),
      ),
    );
    const [stays, leaves] = [
      await wannierise(await WannierData.from(files), { convTol: 1e-8 }),
      await wannierise(await WannierData.from(files), { escapeSaddles: true }),
    ];
    assertClose(stays.centres[0], [0, 0, 0], 1e-8);
    assertClose(Math.abs(leaves.centres[0][0]), 0.6, 1e-5);
  });

  it('names what it ignores in the .win, and takes tolerances of zero', async () => {
    const data = await open(TRICLINIC, { noise: 0.1 });
    const blocks = { slwf_centers: ['1 0 0 0'], dis_spheres: ['0 0 0 1'] };
    const parameters = { ...data.win.parameters, disFrozMaxx: '1', cpPp: true, convTol: 0 };
    const { result, warnings } = await withWarnings(async () =>
      wannierise(await data.with({ win: { ...data.win, parameters, blocks } })),
    );
    await assertExact(result, TRICLINIC);
    assert.equal(warnings.length, 1);
    assert.match(
      warnings[0],
      /keyword dis_froz_maxx, cp_pp, the unknown block slwf_centers, .* lack of dis_spheres_num$/,
    );
  });

  it('takes a gauge that is given in place of the checkpoint', async () => {
    const { data, spreads } = await wannierise(await open(TRICLINIC, { numWann: 4, noise: 0.1 }), { numIter: 0 });
    const gauge = await data.gauge();
    const reversed = stack(data.kpoints.map((_, k) => gaugeAt(gauge, k).select(range(4), [3, 2, 1, 0])));
    const own = await data.with({ uMat: { kpoints: data.kpoints, numRows: 4, numWann: 4, data: reversed } });
    assertClose((await wannierise(own, { restart: 'plot' })).spreads, spreads.toReversed(), 1e-10);
  });

  it('writes no _u_dis.mat that the .win beside it would misplace', async () => {
    const seed = path.join(scratch(), 'x');
    await (
      await open(TRICLINIC, { numWann: 2, parameters: { numIter: 0, disNumIter: 0, disWinMax: 1.2 } })
    ).write(seed);
    const { energies } = await (await WannierData.open(seed)).load('eig');
    const raised = await wannierise(seed, { disWinMin: Math.min(...energies) + 1e-3 });
    await assert.rejects(writeWannierisation(seed, raised), /would be read as other bands/);
    assert.ok(!existsSync(`${seed}.chk`));
    await writeWannierisation(`${seed}2`, raised);
    assertClose(
      (await (await WannierData.open(`${seed}2`, { chk: null })).gauge()).data,
      (await raised.data.gauge()).data,
      1e-12,
    );
    const { warnings } = await withWarnings(async () =>
      writeWannierisation(seed, await wannierise(seed, { disWinMax: 9 })),
    );
    assert.match(warnings.join(), /does not fit the windows/);
  });

  it('offers its convergence to the notebook after each step', async () => {
    const drawn = [];
    const update = (value) => drawn.push(wannierConvergenceFigure(value()).data[0].y.length);
    const restore = setHost({ liveView: () => ({ update, close() {} }) });
    const { localisation } = await wannierise(await open(TRICLINIC, { noise: 0.15 })).finally(restore);
    assert.deepEqual(
      drawn,
      localisation.history.map((_, step) => step + 1),
    );
  });

  it('says which window would do, and stops on a signal', async () => {
    await assert.rejects(
      wannierise(SRVO3, { disWinMax: 13.7 }),
      /fewer than the 3 Wannier functions. Raise its top above 14.099/,
    );
    await assert.rejects(
      wannierise(SRVO3, { disFrozMax: 14.3 }),
      /more than the 3 Wannier functions. Lower its top below 13.84/,
    );
    await assert.rejects(wannierise(SRVO3, { num_iter: 3 }), /Did you mean 'numIter'/);
    await assert.rejects(wannierise(SRVO3, { numIter: 1.5 }), /numIter must be a whole number/);
    await assert.rejects(wannierise(SRVO3, { signal: AbortSignal.abort() }), { name: 'InterruptedError' });
  });

  it('gives a Hamiltonian whose hoppings are those of the model', async () => {
    const model = { ...TRICLINIC, mpGrid: [5, 5, 5] };
    const system = await System.fromWannier90((await wannierise(await open(model), { numIter: 0 })).data);
    const k = [0.13, 0.27, -0.41];
    assertClose(await system.bands([k]), eigvalsh(hamiltonian(model, k)), 1e-10);
  });
});

describe('downfold wannierise', function () {
  this.timeout(60000);

  it("follows SrVO3's .win, and writes the files that wannier90.x wrote", async () => {
    const folder = scratch();
    for (const name of readdirSync(path.dirname(SRVO3)).filter((file) => /\.(win|amn|mmn|eig)/.test(file)))
      cpSync(exampleData('srvo3', name), path.join(folder, name));
    const seed = path.join(folder, 'srvo3');
    const { status, stdout, stderr } = downfold(['wannierise', seed, '--json']);
    assert.equal(status, 0, stderr);
    const [printed, wout] = [JSON.parse(stdout), await readWout(`${SRVO3}.wout`)];
    assert.deepEqual(
      [Object.keys(printed), printed.converged],
      [['omegaI', 'omegaTotal', 'centres', 'spreads', 'converged'], true],
    );
    for (const key of ['omegaI', 'omegaTotal', 'centres', 'spreads']) assertClose(printed[key], wout[key], 1e-6, key);
    const [ours, theirs] = [await readHr(`${seed}_hr.dat`), await readHr(`${SRVO3}_hr.dat`)];
    assert.deepEqual([ours.rVectors, ours.degeneracies], [theirs.rVectors, theirs.degeneracies]);
    assertClose(ours.hamiltonian, theirs.hamiltonian, 1.1e-6);
    const [shifts, expected] = [await readWsvec(`${seed}_wsvec.dat`), await readWsvec(`${SRVO3}_wsvec.dat`)];
    assert.deepEqual([shifts.offsets, shifts.shifts.toSorted()], [expected.offsets, expected.shifts.toSorted()]);
    assertClose((await readWannier90Bands(seed)).energies, (await readWannier90Bands(SRVO3)).energies, 2e-6);
    assert.deepEqual(
      ['.chk', '_u.mat', '_u_dis.mat', '_centres.xyz', '_tb.dat'].map((ending) => existsSync(seed + ending)),
      [true, true, true, true, false],
    );
  });

  it('writes the .nnkp of a line of k-points whose neighbours the .win lists', async () => {
    const seed = path.join(scratch(), 'x');
    const { win } = modelFiles({ ...CUBIC, mpGrid: [2, 1, 1] });
    const kpoints = [0, 0.5].map((z) => [0, 0.1, z]);
    await writeWin(`${seed}.win`, { ...win, kpoints, blocks: { nnkpts: ['1 2 0 0 0', '2 1 0 0 1'] } });
    const { status, stderr } = downfold(['wannierise', `${seed}.win`, '--nnkp']);
    assert.equal(status, 0, stderr);
    const { neighbours, shifts } = await readNnkp(`${seed}.nnkp`);
    assert.deepEqual([...neighbours, ...shifts], [1, 0, 0, 0, 0, 0, 0, 1]);
  });

  it('ends with one clear message on bad input', () => {
    const { status, stderr } = downfold(['wannierise', path.join(scratch(), 'none')]);
    assert.equal(status, 1);
    assert.match(stderr, /^[^\n]*none.win: no such file[^\n]*\n$/);
  });
});
