/** What Wannier90 4 adds to the files, on seeds of the exact model. */
import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import {
  berryCurvature,
  buildNnkp,
  bVectorsOfList,
  convertWannier90,
  exportWannier90,
  findBVectors,
  readHr,
  readWin,
  readWout,
  readWsvec,
  System,
  truncateBands,
  WannierData,
  wannierise,
  writeHr,
  writeWannierisation,
  writeWsvec,
} from 'downfold';
import { dot3 } from '#src/linalg/real3.js';
import { uniformKpoints } from '#src/wannier/mesh.js';
import { assertClose, quietly, scratch, withWarnings } from '#test/helpers/index.js';
import { CUBIC, LATTICES, modelFiles, range, TRICLINIC, WIDTH } from './model.js';

const newSeed = () => path.join(scratch(), 'x');
const OFF_MESH = [[0.13, 0.37, 0.21]];

describe('Wannier90 4', () => {
  it('has its keywords read by their types', async () => {
    const file = `${newSeed()}.win`;
    writeFileSync(file, 'dis_froz_proj = .false.\ndis_proj_min 2d-2\nhigher_order_n : 2\nkdotp_bands = 4-5\n');
    const { parameters } = await readWin(file);
    assert.deepEqual(parameters, { disFrozProj: false, disProjMin: 0.02, higherOrderN: 2, kdotpBands: [3, 4] });
  });

  it('needs no list of k-points, and takes total_bands for num_bands', async () => {
    const files = modelFiles(TRICLINIC, { numWann: 3 });
    const parameters = { ...files.win.parameters, numBands: undefined, totalBands: 6, excludeBands: [0, 5] };
    const win = { ...files.win, kpoints: [], parameters };
    const data = await WannierData.from({ ...files, win });
    assert.deepEqual([data.numBands, data.kpoints[1], data.kpoints[3]], [4, [0, 0, 1 / 3], [0, 1 / 3, 0]]);
    assert.deepEqual(buildNnkp(win).neighbours, (await data.load('mmn')).neighbours);
    assert.equal((await truncateBands(data, [0, 1, 2])).win.parameters.totalBands, undefined);
    const reversed = modelFiles(TRICLINIC, { numWann: 3, kpoints: files.win.kpoints.toReversed() });
    const uMat = { kpoints: reversed.win.kpoints, numWann: 3, numRows: 3, data: new Float64Array(36 * 18) };
    assert.deepEqual((await WannierData.from({ win, uMat })).kpoints, reversed.win.kpoints);
  });

  it('has its explicit path, with a jump between two labelled points', async () => {
    const files = modelFiles(CUBIC, { parameters: { numIter: 0 } });
    files.win.blocks = {
      explicit_kpath_labels: ['G 0 0 0', 'X 0.5 0 0', 'Y 0 0.5 0'],
      explicit_kpath: ['0 0 0', '0.1 0 0 1.0', '0.5 0 0', '0 0.5 0', '0 0.25 0', '0 0 0'],
    };
    const { result, warnings } = await withWarnings(async () => wannierise(await WannierData.from(files)));
    assert.ok(!warnings.some((warning) => /ignored/.test(warning)));
    const { distances, ticks } = (await System.fromWannier90(result.data, { matrices: [] })).path;
    assertClose(
      distances,
      [0, 0.1, 0.5, 0.5, 0.75, 1].map((x) => (x * Math.PI) / 2),
      1e-12,
    );
    assert.deepEqual(
      ticks.map(({ label, index }) => label + index),
      ['G0', 'X2', 'Y3', 'G5'],
    );
  });

  it('has its checkpoint accepted with the spreads of use_ss_functional', async () => {
    const files = modelFiles(TRICLINIC, { noise: 0.2, parameters: { numIter: 0 } });
    const { data, omegaTotal } = await quietly(async () => wannierise(await WannierData.from(files)));
    const [chk, { weights, slots }] = [await data.load('chk'), await data.bVectors()];
    const mean = (b, at) =>
      range(36).reduce(
        (sum, k) => sum + chk.overlaps[32 * (k * weights.length + slots[k * weights.length + b]) + at],
        0,
      ) / 36;
    const spreads = range(4).map((i) =>
      weights.reduce((sum, w, b) => sum + w * (1 - mean(b, 10 * i) ** 2 - mean(b, 10 * i + 1) ** 2), 0),
    );
    assert.ok(Math.abs(spreads.reduce((a, b) => a + b) / omegaTotal - 1) > 0.005);
    assertClose((await (await data.with({ chk: { ...chk, spreads } })).spreads()).omegaTotal, omegaTotal, 1e-10);
    const wrong = await data.with({ chk: { ...chk, spreads: spreads.map((x) => 2 * x) } });
    await assert.rejects(wrong.spreads(), /different DFT runs/);
  });

  it('measures r from the middle of each bond for transl_inv_full', async () => {
    const files = modelFiles(TRICLINIC, { noise: 0.1, parameters: { numIter: 0, translInvFull: true } });
    const { data } = await quietly(async () => wannierise(await WannierData.from(files)));
    const curvature = async (options) => {
      const system = await System.fromWannier90(data, { matrices: ['A'], ...options });
      return (await berryCurvature(system, OFF_MESH)).values;
    };
    const found = await curvature({});
    assertClose(found, await curvature({ finiteDifference: 'midpoint' }), 1e-12);
    const plain = await curvature({ finiteDifference: 'wannier90' });
    assert.throws(() => assertClose(found, plain, 1e-3));
  });

  describe('with higher_order_n', () => {
    const meshOf = (lattice, mpGrid) => ({ lattice, mpGrid, kpoints: uniformKpoints(mpGrid) });

    it('has the weights and the order of wannier90.x', () => {
      const found = findBVectors(meshOf(LATTICES.cubic, [3, 3, 3]), { order: 2 });
      assertClose(
        found.weights,
        range(16).map((b) => (b < 8 ? 1.107947 : -0.069247)),
        1e-6,
      );
      const second = [1, 3, 5, 11, 15, 8, 20, 25, 3, 1, 8, 20, 25, 5, 11, 15].map((k) => k - 1);
      assert.deepEqual([...found.neighbours.subarray(16, 32)], second);
    });

    it('differentiates polynomials exactly on any lattice, from a mesh and from a list', () => {
      const direction = [0.3, -0.5, 0.8];
      for (const lattice of Object.values(LATTICES)) {
        const mesh = meshOf(lattice, [2, 3, 2]);
        const found = findBVectors(mesh, { order: 3 });
        const moment = (n) => found.vectors.reduce((sum, b, i) => sum + found.weights[i] * dot3(b, direction) ** n, 0);
        assertClose([2, 4, 6].map(moment), [dot3(direction, direction), 0, 0], 1e-9);
        assertClose(bVectorsOfList(mesh, found, { order: 3 }).weights, found.weights, 1e-9);
      }
    });

    it('finds the weights of higher_order_nearest_shells in a list, and refuses to choose them', () => {
      const mesh = meshOf(LATTICES.cubic, [3, 3, 3]);
      const list = findBVectors(mesh, { shellList: [0, 1, 2] });
      const expected = range(26).map((b) => (b < 8 ? 1.107947 : b < 14 ? 0.276987 : -0.138493));
      assertClose(bVectorsOfList(mesh, list, { order: 2 }).weights, expected, 1e-6);
      assert.throws(() => bVectorsOfList(mesh, findBVectors(mesh), { order: 2 }), /complete to order 2/);
      const { win } = modelFiles(CUBIC);
      Object.assign(win.parameters, { higherOrderN: 2, higherOrderNearestShells: true });
      assert.throws(() => buildNnkp(win), /wannier90\.x -pp/);
    });

    it('brings the spread of a Gaussian closer to 3σ²', async () => {
      const model = { ...CUBIC, sites: [[0.1, 0, 0]], levels: [0] };
      const error = async (higherOrderN) => {
        const data = await WannierData.from(modelFiles(model, { parameters: { higherOrderN } }));
        return Math.abs((await wannierise(data)).omegaTotal - 3 * WIDTH ** 2);
      };
      assert.ok((await error(2)) < (await error(1)) / 15);
    });
  });

  describe('with dis_froz_proj', () => {
    const parameters = { disFrozProj: true, disProjMin: 0.1, disProjMax: 0.9, numIter: 0, disNumIter: 5 };
    const files = () => modelFiles({ ...TRICLINIC, levels: [-6, 6, -2, 2] }, { numWann: 2, parameters });
    const shareOf = ({ data }, row) => data.subarray(4 * row, 4 * row + 4).reduce((sum, x) => sum + x * x, 0);

    it('leaves out the bands that project badly, unless their energy freezes them', async () => {
      const given = files();
      const { data } = await quietly(async () => wannierise(await WannierData.from(given)));
      const [{ subspace }, gauge] = [await data.load('chk'), await data.gauge()];
      assert.deepEqual(
        [...subspace.inWindow],
        range(144).map((row) => +(shareOf(given.amn, row) >= 0.1)),
      );
      assert.deepEqual([...subspace.inWindow.subarray(0, 4)], [1, 0, 0, 1]);
      for (const row of range(144).filter((i) => shareOf(given.amn, i) >= 0.9))
        assertClose(shareOf(gauge, row), 1, 1e-9);
      const energy = given.eig.energies[1];
      const options = { disFrozMin: energy - 1e-9, disFrozMax: energy + 1e-9, disProjMax: 1 };
      const frozen = await quietly(async () => wannierise(await WannierData.from(given), options));
      assertClose(shareOf(await frozen.data.gauge(), 1), 1, 1e-9);
    });

    it('refuses projections that are not orthonormal', async () => {
      const given = files();
      given.amn.data = given.amn.data.map((x) => 2 * x);
      await assert.rejects(wannierise(await WannierData.from(given)), /orthonormal projections.*band 1 at k-point 1/);
    });

    it('places the rows of _u_dis.mat around the gaps, and never guesses them', async () => {
      const seed = newSeed();
      const result = await quietly(async () => wannierise(await WannierData.from(files())));
      await writeWannierisation(seed, result, { files: ['u', 'hr', 'centres'] });
      await result.data.write(seed, ['amn']);
      assertClose((await (await WannierData.open(seed)).gauge()).data, (await result.data.gauge()).data, 1e-9);

      const options = { blochBasis: true, shells: [{ atom: 0, sort: 0, l: 1, dim: 2 }], density: 1, fermiEnergy: 0 };
      // The converter keeps H(R) only if the projectors give it back.
      const convert = async () => (await convertWannier90(seed, { ...options, output: `${newSeed()}.h5` })).input;
      assert.ok((await convert()).model);
      const system = await System.fromWannier90(seed, { matrices: [] });
      rmSync(`${seed}.amn`);
      await assert.rejects((await WannierData.open(seed)).gauge(), /x\.amn: no such file\. With dis_froz_proj/);
      await assert.rejects(convert(), /With dis_froz_proj/);
      assertClose(await (await System.fromWannier90(seed)).bands(OFF_MESH), await system.bands(OFF_MESH), 1e-4);

      await result.data.write(seed, ['amn']);
      rmSync(`${seed}.win`);
      const log = ['Wannier90', '| Outer: -20.0 to 20.0 (eV) |', '| Discarded: 0.0 to 0.1 |', '| Frozen: 0.9 to 1.0 |'];
      writeFileSync(`${seed}.wout`, `${log.join('\n')}\n`);
      assert.deepEqual((await readWout(`${seed}.wout`)).projectabilityWindow, [0.1, 0.9]);
      assert.ok((await convert()).model);
    });
  });

  it('does not move the hoppings of write_ndegen_applied again', async () => {
    const seed = newSeed();
    const files = modelFiles({ ...TRICLINIC, mpGrid: [2, 2, 2] }, { parameters: { numIter: 0 } });
    const result = await quietly(async () => wannierise(await WannierData.from(files)));
    await writeWannierisation(seed, result, { files: ['chk', 'hr', 'centres'] });
    const system = await System.fromWannier90(seed, { matrices: [] });
    const header = '## written on 5Oct2026 at 12:00:00 with use_ws_distance=.true. write_ndegen_applied=.true.';
    await writeWsvec(`${seed}_wsvec.dat`, { ...(await readWsvec(`${seed}_wsvec.dat`)), header });
    await assert.rejects(System.fromWannier90(seed, { source: 'hr' }), /weights other than 1/);

    const flat = newSeed();
    await exportWannier90(flat, system, { fullPrecision: true });
    await writeHr(`${seed}_hr.dat`, await readHr(`${flat}_hr.dat`), { fullPrecision: true });
    for (const source of ['hr', 'gauge']) {
      const found = await System.fromWannier90(seed, { source, matrices: [] });
      assertClose(await found.bands(OFF_MESH), await system.bands(OFF_MESH), 1e-10);
    }
    const options = { shells: [{ atom: 0, sort: 0, l: 1, dim: 4 }], density: 1, fermiEnergy: 0, kMesh: [3, 1, 1] };
    const convert = async (useWsvec) =>
      (await convertWannier90(seed, { ...options, useWsvec, output: `${newSeed()}.h5` })).input.hopping;
    assert.deepEqual(await convert(true), await convert(false));
  });
});
