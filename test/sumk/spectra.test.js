import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import * as df from 'downfold';
import { readElkDmatDmft } from '#src/formats/elk/dmatdmft.js';
import { readWien2kQdmft } from '#src/formats/wien2k/qdmft.js';
import { readColumns } from '#src/formats/columns.js';
import { Random } from '#src/support/random.js';
import { assertClose, exampleData, scratch, withWarnings } from '#test/helpers/index.js';
import { inputOf, plainLattice, poleSigma, randomHermitian, randomMatrix, randomUnitary } from './models.js';

const { Gf, Matrix, MeshReFreq, SumkDFT } = df;
const sum = (values) => values.reduce((a, b) => a + b);
const PATH = [['G', [0, 0, 0]], ['X', [0.5, 0, 0]], null, ['M', [0.5, 0.5, 0]], ['R', [0.5, 0.5, 0.5]]];
const E2_HBAR = 24341.348;

let archive;
async function srvo3(options) {
  if (!archive) {
    archive = path.join(scratch(), 'srvo3.h5');
    await df.convertWannier90(exampleData('srvo3', 'srvo3'), { output: archive, kMesh: [6, 6, 6], useWsvec: false });
  }
  return SumkDFT.open(archive, options);
}

describe('spectra', () => {
  it('hold one state for each band, in all and at each k', async () => {
    const mesh = new MeshReFreq({ window: [-40, 40], nW: 2001 });
    const sk = await srvo3({ mesh });
    const expected = (6 / Math.PI) * Math.atan(40 / 0.1);
    const dos = await sk.densityOfStates({ broadening: 0.1, kMesh: [4, 4, 4] });
    assertClose(sum(dos.total.up) * mesh.delta, expected, 2e-5);
    assertClose(dos.projected[0].down, dos.total.down, 1e-12);
    const { total } = await sk.spaghettis({ broadening: 0.1, path: PATH, points: 8 });
    for (const row of total.up) assertClose(sum(row) * mesh.delta, expected, 5e-5);
  });

  it('interpolate to the H(k) of the archive, on a mesh, a path and a plane', async () => {
    const sk = await srvo3({ mesh: new MeshReFreq({ window: [-1, 1], nW: 5 }) });
    const own = await sk.spaghettis({ path: 'mesh' });
    assertClose(
      (await sk.densityOfStates({ kMesh: [6, 6, 6] })).total.up,
      (await sk.densityOfStates()).total.up,
      1e-12,
    );
    assertClose((await sk.spaghettis({ path: PATH })).total.up.at(-1), own.total.up[3 * 36 + 3 * 6 + 3], 1e-12);
    const plane = await sk.spectralContours({ energies: [0.5], plane: { points: 7 } });
    assertClose(plane.total.up[4 * 7 + 5], [own.total.up[36 + 2 * 6][3]], 1e-12);
  });

  for (const seed of [1, 2, 3]) {
    it(`agree with plain inversion for random bands, projectors and Σ (seed ${seed})`, async () => {
      const random = new Random(seed);
      const input = inputOf({
        nK: 3,
        dims: [2],
        SP: 1,
        hopping: (k) => randomHermitian(random, 2 + k),
        projector: (rows, cols) => randomMatrix(random, rows, cols),
      });
      const mesh = new MeshReFreq({ window: [-2, 2], nW: 7 });
      const [sk, sigma] = [await SumkDFT.fromInput(input, { mesh }), poleSigma(random, 2).on(mesh)];
      sk.putSigma([
        new df.BlockGf([
          ['up_0', sigma],
          ['down_0', sigma],
        ]),
      ]);
      const spectrum = await sk.spaghettis({ path: 'mesh', projType: 'wann', broadening: 0.05, mu: 0.2 });
      for (const k of [0, 1, 2]) {
        mesh.values.forEach((omega, i) => {
          const {
            g,
            projectors: [p],
          } = plainLattice(input, k, 1, { re: omega + 0.2, im: 0.05 }, [sigma.at(i)]);
          assertClose(spectrum.total.down[k][i], -g.trace().im / Math.PI, 1e-10);
          assertClose(spectrum.orbitals[0].down[1][k][i], -p.mul(g).mul(p.adjoint()).im(1, 1) / Math.PI, 1e-10);
        });
      }
    });
  }

  it("resolve all orbitals of VASP's H(k), for each spin, with Σ on the correlated ones", async () => {
    const random = new Random(4);
    const projMatCsc = Float64Array.from([0, 1, 2, 3].flatMap(() => [...randomUnitary(random, 4).data]));
    const hopping = () => randomHermitian(random, 4);
    const input = inputOf({ nK: 2, dims: [2], SP: 1, hopping, dftCode: 'vasp', projOrHk: 'hk', projMatCsc });
    const mesh = new MeshReFreq({ window: [-2, 2], nW: 3 });
    const [sk, sigma] = [await SumkDFT.fromInput(input, { mesh }), poleSigma(random, 2).on(mesh)];
    sk.putSigma([new df.BlockGf({ up_0: sigma, down_0: sigma })]);
    const options = { projType: 'vasp', broadening: 0.05 };
    const [dos, resolved] = [await sk.densityOfStates(options), await sk.spaghettis({ ...options, path: 'mesh' })];
    ['up', 'down'].forEach((name, spin) => {
      const expected = Array.from(mesh.values, (re, i) => {
        const [first, second] = [0, 1].map((k) => plainLattice(input, k, spin, { re, im: 0.05 }, [sigma.at(i)]).g);
        assertClose(resolved.orbitals[0][name][3][1][i], -second.im(3, 3) / Math.PI, 1e-11);
        const g = first.add(second);
        return g.sub(g.adjoint()).scale({ re: 0, im: 0.25 / Math.PI });
      });
      assertClose(dos.matrices[0][name], expected, 1e-11);
      assertClose(dos.projected[0][name], dos.total[name], 1e-11);
    });
    const cold = await SumkDFT.fromInput(input);
    assertClose((await cold.partialCharges({ projType: 'vasp' })).charges, [await cold.totalDensity()], 1e-9);
  });

  it('count the electrons when only the occupied part is asked for', async () => {
    const sk = await srvo3({ nIw: 50 });
    const [electrons, mesh] = [(await sk.totalDensity()) / 2, new MeshReFreq({ window: [-3, 3], nW: 6001 })];
    for (const how of [{ occupied: true }, { occupations: await sk.bandDensityMatrices() }]) {
      const dos = await sk.densityOfStates({ mesh, broadening: 0.001, ...how });
      assertClose(
        [sum(dos.total.up) * mesh.delta, sum(dos.projected[0].up) * mesh.delta],
        [electrons, electrons],
        3e-3,
      );
    }
    assertClose((await sk.partialCharges()).charges, [2 * electrons], 1e-7);
    const { bands } = await sk.spaghettis({ path: 'mesh', mesh, energyRange: [0, 0] });
    assertClose(
      (await sk.occupations()).up,
      bands.up.flat().map((e) => 1 / (1 + Math.exp(40 * e))),
      1e-7,
    );
  });

  it('weight each spin by its own occupations, also where the bands are the same for both', async () => {
    const sk = await srvo3({ nIw: 50, hField: 0.3 });
    const occupations = await sk.bandDensityMatrices();
    const options = { mesh: new MeshReFreq({ window: [-1, 1], nW: 5 }), broadening: 0.2 };
    for (const hField of [0.3, 0]) {
      sk.hField = hField;
      const found = await sk.densityOfStates({ ...options, occupations });
      for (const spin of ['up', 'down']) {
        const same = { up: occupations[spin], down: occupations[spin] };
        const expected = await sk.densityOfStates({ ...options, occupations: same });
        assertClose(found.total[spin], expected.total[spin], 1e-12, spin);
        assertClose(found.orbitals[0][spin], expected.orbitals[0][spin], 1e-12, spin);
      }
    }
    await assert.rejects(sk.densityOfStates({ ...options, occupations, kMesh: [6, 6, 6] }), /kMesh/);
  });

  it('name the input that is missing, and can be stopped', async () => {
    const bare = await SumkDFT.fromInput(inputOf({ nK: 1, dims: [1], hopping: () => Matrix.identity(1) }));
    const mesh = new MeshReFreq({ window: [-1, 1], nW: 3 });
    await assert.rejects(bare.densityOfStates(), /needs real energies/);
    await assert.rejects(bare.densityOfStates({ mesh, projType: 'wien2k' }), /case\.parproj/);
    await assert.rejects(bare.densityOfStates({ mesh, projType: 'elk' }), /BC\.OUT/);
    await assert.rejects(bare.densityOfStates({ mesh, projType: 'vasp' }), /projOrHk/);
    await assert.rejects(bare.inverseMass([[0, 0, 0]]), /needs H\(R\)/);
    await assert.rejects(bare.spaghettis({ mesh }), /case\.outband/);
    await assert.rejects(bare.transportDistribution({ broadening: 0.1 }), /PMAT\.OUT/);
    await assert.rejects(bare.calcDensityCorrection({ dmType: 'vasp' }), /lacks the DFT occupations/);
    const controller = new AbortController();
    const stopping = { signal: controller.signal, onProgress: () => controller.abort() };
    await assert.rejects((await srvo3()).transportDistribution({ broadening: 0.1, ...stopping }), /interrupted/);
  });

  it('go to text files, and Σ comes from them', async () => {
    const [folder, mesh] = [scratch(), new MeshReFreq({ window: [-1, 1], nW: 4 })];
    const at = (name) => path.join(folder, name);
    const [sigma, files] = [
      poleSigma(new Random(1), 2).on(mesh),
      [
        [at('a'), at('b')],
        [at('c'), at('d')],
      ],
    ];
    await df.writeGfToTxt(files, sigma);
    assertClose(await df.readGfFromTxt(files), sigma, 0);
    assertClose(
      (await readColumns(at('b'), ['ω', 're', 'im']))[0],
      [-1, sigma.at(0).re(0, 1), sigma.at(0).im(0, 1)],
      0,
    );
    writeFileSync(at('d'), '-1 0 0\n-0.1 0 0\n0.1 0 0\n1 0 0\n');
    await assert.rejects(df.readGfFromTxt(at('d')), /evenly spaced/);
    writeFileSync(at('d'), '-1 0\n1 0\n');
    await assert.rejects(df.readGfFromTxt(at('d')), /3 columns/);
    const spectrum = await (await srvo3({ mesh })).spaghettis({ path: PATH, points: 6 });
    await df.writeSpectrum(folder, spectrum);
    assert.equal(readFileSync(at('Akw_up.dat'), 'utf8').trim().split('\n\n').length, spectrum.total.up.length);
    assertClose(
      (await readColumns(at('Akw_up.dat'), ['k', 'ω', 'A'])).map((row) => row[2]),
      spectrum.total.up,
      0,
    );
  });
});

describe('transport', () => {
  it("tends to Boltzmann's σ, and is cubic for SrVO3", async () => {
    const [sk, kMesh, beta, broadening] = [await srvo3(), [16, 16, 16], 12, 0.01];
    const found = df.conductivityAndSeebeck(await sk.transportDistribution({ beta, broadening, kMesh }));
    const system = await df.System.fromWannier90(exampleData('srvo3', 'srvo3'));
    const points = df.kGrid(kMesh);
    const [bands, velocities] = [await system.bands(points), await system.velocities(points)];
    const terms = bands.flatMap((levels, k) =>
      levels.map(
        (e, n) => (velocities[k][n][0] ** 2 * beta) / 4 / Math.cosh((beta * (e - sk.input.misc.fermiEnergy)) / 2) ** 2,
      ),
    );
    const phi = (2 * sum(terms)) / points.length / system.lattice[0][0] ** 3;
    const { conductivity: s, seebeck } = found;
    assertClose(s.xx / ((E2_HBAR * phi) / (2 * broadening)), 1, 0.01);
    const { values } = await sk.transportFunction({ beta, kMesh, mesh: new MeshReFreq({ window: [0, 1], nW: 2 }) });
    assertClose(values.xx[0] / phi, 1, 0.01);
    assertClose([s.yy / s.xx, s.zz / s.xx, s.xy / s.xx, seebeck.zz / seebeck.xx], [1, 1, 0, 1], 1e-4);
    assert.ok(seebeck.xx < 0);
  });

  it('gives the curvature of the bands in a skew, left-handed cell, and its mean over a degenerate level', async () => {
    const { input } = await srvo3();
    const cell = [
      [3, 0.4, -0.2],
      [0.1, 0.5, 4],
      [1, 3.5, 0.3],
    ];
    const sk = await SumkDFT.fromInput({
      ...input,
      model: { ...input.model, lattice: Float64Array.from(cell.flat()) },
    });
    const system = await df.System.fromWannier90(exampleData('srvo3', 'srvo3'), { source: 'hr', wsDistance: false });
    const [step, direction] = [2e-4, [0.6, -0.48, 0.64]];
    const shift = cell.map((row) => (step * sum(row.map((x, a) => x * direction[a]))) / (2 * Math.PI));
    const along = (tensor) => sum(tensor.flatMap((row, a) => row.map((x, b) => x * direction[a] * direction[b])));
    const differences = async (k) => {
      const [low, middle, high] = await system.bands([-1, 0, 1].map((sign) => k.map((x, i) => x + sign * shift[i])));
      return middle.map((level, n) => (low[n] + high[n] - 2 * level) / step ** 2 / 7.619964);
    };
    const points = [
      [0.13, 0.31, 0.42],
      [0, 0, 0],
    ];
    const { tensors } = await sk.inverseMass(points);
    assertClose(tensors.down[0].map(along), await differences(points[0]), 1e-5);
    assertClose(tensors.up[1].map(along), Array(3).fill(sum(await differences(points[1])) / 3), 1e-5);
  });

  it('puts stored velocities on the right bands where the windows differ', async () => {
    // The window holds DFT bands 4 to 6, and only band 5, at μ, has a velocity.
    const [bandWindow, rotSymmetries] = [
      [Int32Array.of(5, 6), Int32Array.of(4, 6)],
      [Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1)],
    ];
    const velocity = Float64Array.of(0.5, 0, 0, 0, 0, 0);
    const input = inputOf({
      ...{ nK: 1, dims: [2], SO: 1, SP: 1, dftCode: 'elk', hopping: () => Matrix.diagonal([-3, 0, 3]) },
      misc: { bandWindow, rotSymmetries, cellVol: 100 },
      transport: { bandWindowOptics: [Int32Array.of(5, 5)], velocities: [[velocity]] },
    });
    const sk = await SumkDFT.fromInput(input, { beta: 10 });
    const { result } = await withWarnings(() =>
      sk.transportFunction({ mesh: new MeshReFreq({ window: [0, 1], nW: 2 }) }),
    );
    assertClose(result.values.xx[0], ((0.5 * 27.211386246) ** 2 * 2.5) / (100 * 0.529177210903), 1e-8);
  });

  it('obeys Wiedemann–Franz at a constant scattering rate', async () => {
    // The second moment needs close levels along the current. The law holds up to terms in T², which are 4% at β = 20.
    const gamma = await (await srvo3()).transportDistribution({ beta: 40, broadening: 0.02, kMesh: [160, 12, 12] });
    const { conductivity, thermalConductivity, temperature } = df.conductivityAndSeebeck(gamma);
    assertClose(thermalConductivity.xx / (100 * conductivity.xx * temperature) / 2.443e-8, 1, 0.02);
  });

  it('gives a Drude peak of width 2η for a constant Σ, split into parts inside and between bands', async () => {
    const mesh = new MeshReFreq({ window: [-3, 3], nW: 301 });
    const sk = await srvo3({ mesh, beta: 8 });
    const sigma = Gf.fromFunction(mesh, () => Matrix.identity(3).scale({ re: 0, im: -0.03 }));
    sk.putSigma([
      new df.BlockGf([
        ['up_0', sigma],
        ['down_0', sigma],
      ]),
    ]);
    const sigmaOf = async (transitions) =>
      df.conductivityAndSeebeck(await sk.transportDistribution({ frequencies: [0, 0.06, 0.12], transitions }))
        .opticalConductivity.xx;
    const [all, intra, inter] = [await sigmaOf('all'), await sigmaOf('intra'), await sigmaOf('inter')];
    assertClose(
      intra.map((value) => value / intra[0]),
      [1, 1 / 2, 1 / 5],
      0.01,
    );
    assertClose(
      intra.map((value, i) => value + inter[i]),
      all,
      1e-6,
    );
  });
});

describe('the density correction', () => {
  const occupied = (levels) => levels.map((e) => 1 / (1 + Math.exp(40 * e)));
  const levels = [-0.3, 0.01, 0.5];
  const misc = { fermiWeights: Float64Array.of(1, 1, 0), bandWindow: [Int32Array.of(4, 6)] };
  const expected = Matrix.diagonal(occupied(levels).map((f, n) => f - misc.fermiWeights[n]));

  it("is on the bands also where VASP's H(k) is in the orbitals", async () => {
    const u = randomUnitary(new Random(5), 3);
    const hopping = () => u.mul(Matrix.diagonal(levels)).mul(u.adjoint());
    const input = inputOf({ nK: 1, dims: [2], hopping, misc, dftCode: 'vasp', projOrHk: 'hk', projMatCsc: u.data });
    const found = await (await SumkDFT.fromInput(input)).calcDensityCorrection({ filename: null });
    assertClose(found.deltaN.up[0], expected, 1e-7);
    assertClose(found.bandEnergyCorrection, 2 * Matrix.diagonal(levels).mul(expected).trace().re, 1e-7);
  });

  it('ends with the correlation energy for Wien2k, in eV, and for Elk, in hartree', async () => {
    for (const [dftCode, energyUnit, read, stored] of [
      ['wien2k', 13.6, readWien2kQdmft, -5.44],
      ['elk', 27.2, readElkDmatDmft, -0.2],
    ]) {
      const input = inputOf({ nK: 1, dims: [2], hopping: () => Matrix.diagonal(levels), misc, dftCode, energyUnit });
      const filename = path.join(scratch(), dftCode);
      await (await SumkDFT.fromInput(input)).calcDensityCorrection({ filename, correlationEnergy: -5.44 });
      assertClose((await read(filename)).correlationEnergy, stored, 1e-12);
    }
  });

  it("mixes its diagonal with the last one by Kerker's share, and refuses options that do not fit", async () => {
    const own = { ...misc, kptsCart: Float64Array.of(1, 2, -2) };
    const input = inputOf({ nK: 1, dims: [2], hopping: () => Matrix.diagonal(levels), misc: own, dftCode: 'vasp' });
    const sk = await SumkDFT.fromInput(input);
    const correct = (options) => sk.calcDensityCorrection({ filename: null, ...options });
    assertClose((await correct({ kerker: {} })).deltaN.up[0], expected, 1e-7);
    const old = Matrix.build(3, 3, () => 0.1);
    const previous = { deltaN: { up: [old], down: [old] } };
    const found = await correct({ kerker: { previous, alpha: 0.5, gamma: 3 } });
    const mixed = expected.scale(0.25).add(Matrix.identity(3).scale(0.075));
    assertClose(found.deltaN.down[0], mixed, 1e-7);
    assertClose(found.bandEnergyCorrection, 2 * Matrix.diagonal(levels).mul(mixed).trace().re, 1e-7);
    await assert.rejects(correct({ kerker: { previous: { deltaN: { up: [old] } } } }), /'down' does not fit/);
    await assert.rejects(correct({ kptsToWrite: 1 }), /kptsToWrite must be a list/);
    await assert.rejects(correct({ correlationEnergy: 1 }), /for Wien2k and Elk/);
  });

  it('goes into the archive for Quantum ESPRESSO', async () => {
    const input = inputOf({ nK: 1, dims: [2], hopping: () => Matrix.diagonal(levels), misc, dftCode: 'w90' });
    const filename = path.join(scratch(), 'qe.h5');
    await (await SumkDFT.fromInput(input)).calcDensityCorrection({ filename });
    assertClose(await df.HDFArchive.use(filename, 'r', (stored) => stored.get('dft_update/delta_N')), expected, 1e-7);
  });
});
