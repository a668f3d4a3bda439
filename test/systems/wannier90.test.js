import assert from 'node:assert/strict';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import {
  berryCurvature,
  exportBands,
  exportFermiSurface,
  exportWannier90,
  haldaneModel,
  kGrid,
  Matrix,
  readBxsf,
  readHr,
  readTb,
  readWannier90Bands,
  readWin,
  System,
  WannierData,
  wannierise,
  writeHr,
  writeTb,
  writeWannierisation,
  writeWin,
  writeWsvec,
} from 'downfold';
import { sub3, vecMat3 } from '#src/linalg/real3.js';
import { relabelCells } from '#src/systems/symmetry/average.js';
import { findFile } from '#src/text/input.js';
import { assertClose, exampleData, scratch, testData, withWarnings } from '#test/helpers/index.js';
import { modelFiles, TRICLINIC } from '#test/wannier/model.js';

const K = [[0.13, -0.29, 0.41]];
const example = (name) => exampleData(name, name);

/** A seed with only some of an example's files. */
function seedWith(name, endings) {
  const folder = scratch();
  for (const file of endings.map((ending) => findFile(example(name) + ending)))
    copyFileSync(file, path.join(folder, path.basename(file)));
  return path.join(folder, name);
}

async function worstBand(system, name) {
  const { energies } = await readWannier90Bands(example(name));
  return Math.max(
    ...(await system.bands(system.path)).flatMap((bands, k) =>
      bands.map((energy, n) => Math.abs(energy - energies[k][n])),
    ),
  );
}

describe('System.fromWannier90', () => {
  // _band.dat has eight digits, and _u.mat ten decimals.
  for (const [name, halfDigit] of Object.entries({ srvo3: 5e-7, nio: 5e-7, te: 5e-8 })) {
    it(`gives the path and energies of ${name}_band.dat to the printed precision`, async () => {
      const system = await System.fromWannier90(example(name), { matrices: [] });
      const { distances, ticks: labels } = await readWannier90Bands(example(name));
      assertClose(system.path.distances, distances, 5e-8);
      assert.deepEqual(
        system.path.ticks.map(({ index }) => index),
        labels.map(({ index }) => index),
      );
      assert.ok((await worstBand(system, name)) < halfDigit + 1e-8);
    });
  }

  it("gives postw90's energies and spins of tellurium", async () => {
    const expected = JSON.parse(readFileSync(testData('spin', 'te.json'), 'utf8'));
    const texture = await (
      await System.fromWannier90(example('te'), { matrices: ['S'] })
    ).spinTexture(expected.kpoints);
    for (const field of ['energies', 'sx', 'sy', 'sz']) assertClose(texture[field], expected[field], 1e-6, field);
  });

  it('`_wsvec.dat` is applied when present, and the degeneracy weights always', async () => {
    assert.ok(
      (await worstBand(await System.fromWannier90(seedWith('nio', ['.win', '_hr.dat', '_wsvec.dat'])), 'nio')) < 3e-5,
    );
    assert.ok(
      (await worstBand(await System.fromWannier90(seedWith('nio', ['.win', '_hr.dat', '_centres.xyz'])), 'nio')) < 3e-5,
    );
    const { result: bare, warnings } = await withWarnings(() =>
      System.fromWannier90(seedWith('nio', ['.win', '_hr.dat'])),
    );
    assert.match(warnings.join(), /distance correction/);
    assert.ok((await worstBand(bare, 'nio')) > 1e-3);
    const data = await WannierData.open(example('nio'));
    assertClose(await bare.bands(data.kpoints), (await data.load('eig')).energies, 1e-4);
  });

  it('names the mesh that a lone file needs for the distance correction', async () => {
    const seed = seedWith('nio', ['_hr.dat', '_centres.xyz']);
    const { lattice, mpGrid } = await WannierData.open(example('nio'));
    const load = (options) => withWarnings(() => System.fromWannier90(seed, { lattice, ...options }));
    assert.ok((await load({})).warnings.join().includes(`{ mpGrid: [${mpGrid.join(', ')}] }`));
    const { result, warnings } = await load({ mpGrid });
    assert.deepEqual(warnings, []);
    assertClose(await result.bands(K), await (await System.fromWannier90(example('nio'))).bands(K), 3e-5);
  });

  it('warns of a curvature without centres, also when points are asked for', async () => {
    const system = await System.fromWannier90(seedWith('nio', ['.win', '_hr.dat', '_wsvec.dat']));
    const warned = async (source) =>
      (await withWarnings(() => berryCurvature(source, K, { externalTerms: false }))).warnings;
    const file = path.join(scratch(), 'x.h5');
    await system.save(file);
    for (const source of [system, await System.load(file)])
      assert.match((await warned(source)).join(), /no file gave the Wannier centres/);
    assert.deepEqual(
      await warned(await System.fromWannier90(seedWith('nio', ['.win', '_hr.dat', '_centres.xyz']))),
      [],
    );
  });

  it('leaves out σ r when it has no σ to go with it', async () => {
    const data = await WannierData.open(example('srvo3'));
    const { numKpoints, numBands, numNeighbours } = await data.load('mmn');
    const sIu = {
      numKpoints,
      numBands,
      numNeighbours,
      data: new Float64Array(6 * numKpoints * numNeighbours * numBands ** 2),
    };
    assert.deepEqual((await System.fromWannier90(await data.with({ sIu }))).matrices, ['H', 'A', 'B']);
  });

  it('corrects the distances on request after a run that did not, and only on the mesh of that run', async () => {
    const seed = seedWith('nio', ['_hr.dat', '_centres.xyz']);
    const [win, { numWann, rVectors }] = [await readWin(`${example('nio')}.win`), await readHr(`${seed}_hr.dat`)];
    await writeWin(`${seed}.win`, { ...win, parameters: { ...win.parameters, useWsDistance: false } });
    const elements = (rVectors.length / 3) * numWann ** 2;
    const offsets = Int32Array.from({ length: elements + 1 }, (_, i) => i);
    await writeWsvec(`${seed}_wsvec.dat`, { numWann, rVectors, offsets, shifts: new Int32Array(3 * elements) });
    assert.ok((await worstBand(await System.fromWannier90(seed), 'nio')) > 1e-3);
    assert.ok((await worstBand(await System.fromWannier90(seed, { wsDistance: true }), 'nio')) < 3e-5);
    await assert.rejects(System.fromWannier90(seed, { mpGrid: [3, 3, 2] }), /not those of the mpGrid 3×3×2/);
  });

  it('A k-mesh without Γ, or in another order; monoclinic and triclinic cells', async () => {
    const source = System.random({ numWann: 3, seed: 5, maxR: 1 });
    const mpGrid = [7, 8, 7];
    const kpoints = kGrid(mpGrid, { shift: [0.5, -3.25, 0] }).reverse();
    const states = kpoints.map((k) => source.eigenstates(k));
    const data = await WannierData.from({
      win: {
        parameters: { numWann: 3, mpGrid },
        lattice: source.lattice,
        kpoints,
        atoms: [],
        kpointPath: [],
        projections: [],
        blocks: {},
      },
      eig: {
        numKpoints: kpoints.length,
        numBands: 3,
        energies: Float64Array.from(states.flatMap(({ values }) => [...values])),
      },
      uMat: {
        numKpoints: kpoints.length,
        numWann: 3,
        numRows: 3,
        kpoints,
        data: Float64Array.from(states.flatMap(({ vectors }) => [...vectors.adjoint().data])),
      },
    });
    const system = await System.fromWannier90(data, { centres: source.centres });
    assertClose(system.hamiltonian(K[0]), source.hamiltonian(K[0]), 1e-12);
  });

  it('gives a curvature that does not depend on the origin in the centred schemes', async () => {
    const data = await WannierData.open(example('te'));
    const [mmn, { vectors, neighbours }, centres] = [
      await data.load('mmn'),
      await data.bVectors(),
      await data.centres(),
    ];
    const shift = [0.9, -1.3, 2.1];
    const length = 2 * mmn.numBands ** 2;
    const moved = new Float64Array(mmn.data.length);
    const { reciprocal } = await System.fromWannier90(data, { matrices: [] });
    neighbours.forEach((_, pair) => {
      const k = data.kpoints[Math.floor(pair / vectors.length)];
      const b = vecMat3(
        data.kpoints[mmn.neighbours[pair]].map((x, i) => x + mmn.shifts[3 * pair + i] - k[i]),
        reciprocal,
      );
      const angle = -b.reduce((sum, x, i) => sum + x * shift[i], 0);
      const block = new Matrix(mmn.numBands, mmn.numBands, mmn.data.subarray(pair * length, (pair + 1) * length));
      moved.set(block.scale({ re: Math.cos(angle), im: Math.sin(angle) }).data, pair * length);
    });
    const elsewhere = await data.with({
      mmn: { ...mmn, data: moved },
      centres: { atoms: [], centres: centres.map((at) => at.map((x, i) => x + shift[i])) },
    });
    for (const finiteDifference of ['centred', 'midpoint']) {
      const curvature = async (source) =>
        (await berryCurvature(await System.fromWannier90(source, { matrices: ['A'], finiteDifference }), K)).values;
      assertClose(await curvature(elsewhere), await curvature(data), 1e-7);
    }
  });

  it('`_r.dat` that is not Hermitian', async () => {
    const [system, seed] = [System.random({ numWann: 2, matrices: ['A'] }), path.join(scratch(), 'x')];
    await exportWannier90(seed, system, { fullPrecision: true });
    const tb = await readTb(`${seed}_tb.dat`);
    // An imaginary part on the diagonal, the same at R and −R, is purely anti-Hermitian.
    for (const r of [0, tb.degeneracies.length - 1]) tb.position[24 * r + 1] += 0.05;
    await writeTb(`${seed}_tb.dat`, tb, { fullPrecision: true });
    const { result, warnings } = await withWarnings(() => System.fromWannier90(seed));
    assert.match(warnings.join(), /not Hermitian, by up to 0.050 Å/);
    assertClose((await berryCurvature(result, K)).values, (await berryCurvature(system, K)).values, 1e-9);
  });

  it('joins a layer whose Wannier functions lie at both ends of the cell', async () => {
    const layer = System.random({ numWann: 3, periodic: [true, true], matrices: ['A'] });
    const cells = [0, -1, 1].map((steps) => [0, 0, steps]);
    const { model } = layer;
    const split = new System({
      ...model,
      periodic: [true, true, true],
      centres: model.centres.map((centre, m) => sub3(centre, vecMat3(cells[m], model.lattice))),
      matrices: new Map([...model.matrices].map(([name, operator]) => [name, relabelCells(operator, cells)])),
    });
    assertClose((await berryCurvature(split, K)).values, (await berryCurvature(layer, K)).values, 1e-9);
    const seed = path.join(scratch(), 'x');
    await exportWannier90(seed, split, { fullPrecision: true });
    const { result, warnings } = await withWarnings(() => System.fromWannier90(seed, { periodic: [true, true] }));
    assert.deepEqual(warnings, []);
    assertClose(result.centres, layer.centres, 1e-12);
    assertClose((await berryCurvature(result, K)).values, (await berryCurvature(layer, K)).values, 1e-9);
    const cut = await withWarnings(() => System.fromWannier90(seed, { periodic: [true] }));
    assert.match(cut.warnings.join(), /open directions were dropped/);
  });

  it('names what is missing or does not fit', async () => {
    await assert.rejects(System.fromWannier90(seedWith('srvo3', ['.win', '.eig'])), /found no Hamiltonian.*_hr\.dat/);
    const seed = seedWith('srvo3', ['.win', '_hr.dat']);
    copyFileSync(findFile(`${example('nio')}_wsvec.dat`), `${seed}_wsvec.dat.gz`);
    await assert.rejects(System.fromWannier90(seed), /expected 3 Wannier functions.*found 8/);
    const lone = `${seedWith('srvo3', [])}_hr.dat`;
    const hr = await readHr(`${example('srvo3')}_hr.dat`);
    await writeHr(lone, hr);
    assert.match((await withWarnings(() => System.fromWannier90(lone))).warnings.join(), /taken to be cubic/);
    hr.hamiltonian[2] += 1;
    await writeHr(lone, hr);
    await assert.rejects(
      System.fromWannier90(lone, { lattice: [[1]], wsDistance: false }),
      /expected a Hermitian Hamiltonian/,
    );
  });
});

describe('System.fromWannier90 with some files of a run', () => {
  const far = { ...TRICLINIC, sites: TRICLINIC.sites.map(([x, y, z]) => [x, y, z + 0.95]) };

  /** Gives what loads the named files of one wannierisation. */
  async function run(model, parameters) {
    const result = await wannierise(await WannierData.from(modelFiles(model, { noise: 0.05, parameters })));
    const seed = path.join(scratch(), 'x');
    await writeWannierisation(seed, result, { files: ['chk', 'u', 'centres', 'hr', 'r', 'tb'] });
    await result.data.write(seed, ['mmn']);
    const load = (endings, options) => {
      const copy = path.join(scratch(), 'x');
      for (const ending of endings.split(' ')) copyFileSync(seed + ending, copy + ending);
      return withWarnings(() => System.fromWannier90(copy, options));
    };
    return { seed, load, centres: result.centres, bands: await (await System.fromWannier90(seed)).bands(K) };
  }

  it('gives a gauge without overlaps the positions beside it, if they are its own', async () => {
    const { seed, load, bands, centres } = await run(TRICLINIC);
    const curvature = async ({ result }) => (await berryCurvature(result, K)).values;
    const expected = await curvature(await load('.win .eig .chk', { finiteDifference: 'marzari-vanderbilt' }));
    for (const [endings, tolerance] of Object.entries({ '_tb.dat': 1e-5, '_hr.dat _r.dat': 1e-3 })) {
      const loaded = await load(`.win .eig _u.mat ${endings}`);
      assert.deepEqual(loaded.warnings, []);
      assertClose(await loaded.result.bands(K), bands, 1e-9);
      assertClose(await curvature(loaded), expected, tolerance);
    }
    const { result } = await load('.win .eig _u.mat _tb.dat', { matrices: [] });
    assert.deepEqual(result.matrices, ['H']);
    assertClose(result.centres, centres, 1e-6);
    await exportWannier90(seed, System.random({ numWann: 4, matrices: ['A'] }));
    const mixed = await load('.win .eig _u.mat _tb.dat');
    assert.match(mixed.warnings.join(), /_tb.dat comes from another run/);
    assert.deepEqual(mixed.result.matrices, ['H']);
  });

  it('finds guided centres that lie beyond the principal branch of the logarithm', async () => {
    const { seed, load, bands, centres } = await run(far, { guidingCentres: true });
    const { result } = await load('.win .eig _u.mat .mmn');
    assertClose([result.centres, await result.bands(K)], [centres, bands], 1e-8);
    // Wannier90's own file has a diagonal from the principal branch.
    const tb = await readTb(`${seed}_tb.dat`);
    const home = tb.degeneracies.findIndex((_, r) => tb.rVectors.subarray(3 * r, 3 * r + 3).every((x) => x === 0));
    tb.position[96 * home + 64] -= 7;
    await writeTb(`${seed}_tb.dat`, tb);
    const listed = await load('.win _tb.dat _centres.xyz');
    assertClose(await listed.result.bands(K), bands, 1e-6);
    assert.match(listed.warnings.join(), /misses the centres of _centres.xyz by up to 7.0 Å/);
    assert.match((await load('.win _tb.dat')).warnings.join(), /may miss the Wannier centres/);
  });

  it('passes over a `_wsvec.dat` that an earlier run left beside the checkpoint', async () => {
    const [now, earlier] = [await run(TRICLINIC), await run({ ...TRICLINIC, sites: TRICLINIC.sites.toReversed() })];
    assert.deepEqual((await now.load('.win .eig .chk _wsvec.dat')).warnings, []);
    copyFileSync(`${earlier.seed}_wsvec.dat`, `${now.seed}_wsvec.dat`);
    const { result, warnings } = await now.load('.win .eig .chk _wsvec.dat');
    assert.match(warnings.join(), /_wsvec.dat does not fit the centres/);
    assertClose(await result.bands(K), now.bands, 1e-12);
  });

  it('loads a gamma_only checkpoint that has no .win to say so', async () => {
    const { load, bands } = await run({ ...TRICLINIC, mpGrid: [1, 1, 1] }, { gammaOnly: true, guidingCentres: true });
    const [whole, bare] = [await load('.eig .chk .mmn'), await load('.eig .chk')];
    assert.deepEqual([whole.result.matrices, whole.warnings, bare.result.matrices], [['H', 'A'], [], ['H']]);
    assert.match(bare.warnings.join(), /position matrix is left out/);
    assertClose([await whole.result.bands(K), await bare.result.bands(K)], [bands, bands], 1e-9);
  });
});

describe('exports', () => {
  it('Six printed decimals lose accuracy: write `_hr.dat` and `_tb.dat` at full precision on request', async () => {
    const [system, seed] = [System.random({ numWann: 4, matrices: ['S'] }), path.join(scratch(), 'x')];
    await exportWannier90(seed, system, { fullPrecision: true });
    for (const source of ['hr', 'tb']) {
      const again = await System.fromWannier90(seed, { source, lattice: system.lattice });
      assertClose(again.hamiltonian(K[0]), system.hamiltonian(K[0]), 1e-14);
      assertClose(again.centres, system.centres, 1e-7);
    }
    const sy = await System.fromWannier90(`${seed}_sy_hr.dat`, { lattice: system.lattice });
    assertClose(sy.hamiltonian(K[0]), system.operator('S', K[0])[1], 1e-14);
  });

  it('write bands and spins as a table', async () => {
    const [system, file] = [System.random({ numWann: 2, matrices: ['S'] }), path.join(scratch(), 'bands.csv')];
    await exportBands(file, system, K);
    const [head, , upper] = readFileSync(file, 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const texture = await system.spinTexture(K);
    assertClose(
      ['k2', 'E (eV)', 'Sz'].map((name) => Number(upper[head.indexOf(name)])),
      [K[0][1], texture.energies[0][1], texture.sz[0][1]],
      1e-14,
    );
  });

  it('write the bands that cross the Fermi energy as a .bxsf', async () => {
    const [system, file] = [haldaneModel(), path.join(scratch(), 'x.bxsf')];
    assert.deepEqual(await exportFermiSurface(file, system, { fermiEnergy: 1.5, mesh: [4, 5] }), [1]);
    const { shape, energies } = await readBxsf(file);
    assert.deepEqual(shape, [5, 6, 2]);
    assertClose(energies[(1 * 6 + 2) * 2], (await system.bands([[1 / 4, 2 / 5]]))[0][1], 1e-6);
    await assert.rejects(exportFermiSurface(file, system, { fermiEnergy: 0, mesh: 6 }), /no band crosses/);
  });
});

describe('System.fromFplo', () => {
  const channel = (spin, level) =>
    `spin: \n ${spin}\nTij, Hij:\n 1 1\n 0 0 0 ${level} 0\nend Tij, Hij:\nTij, Hij:\n 1 2\n 1.0 0 0 0 -1\n -3.0 0 0 0.5 0\nend Tij, Hij:\n` +
    'Tij, Hij:\n 2 1\n -1.0 0 0 0 1\n 3.0 0 0 0.5 0\nend Tij, Hij:\nend spin:\n';
  const head =
    'lattice_vectors:\n4 0 0\n0 9 0\n0 0 9\nhave_spin_info:\nF\nnwan:\n2\nnspin:\n2\nwannames:\nA s\nB s\nwancenters:\n0 0 0\n1 0 0\n';
  function file(text) {
    const name = path.join(scratch(), '+hamdata');
    writeFileSync(name, text.replaceAll('\n', '\r\n'));
    return name;
  }

  it('reads one channel of a spin-polarised run, in Å', async () => {
    const name = file(head + channel(1, 0.25) + channel(2, '7.5d-1'));
    const system = await System.fromFplo(name, { spin: 1 });
    assertClose(system.hamiltonian([0.25]), [0.75, 0, 0, -1.5, 0, 1.5, 0, 0], 1e-14);
    assertClose(system.centres[1], [0.529177, 0, 0], 1e-6);
    await assert.rejects(System.fromFplo(name), /two spin channels/);
  });

  it('refuses a file cut short', () =>
    assert.rejects(System.fromFplo(file(head + channel(1, 0))), /expected 2 complete spin sections, found 1/));
});
