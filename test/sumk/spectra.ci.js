import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { conductivityAndSeebeck, convertElk, convertVaspFolder, HDFArchive, MeshReFreq, SumkDFT } from 'downfold';
import { readElkDmatDmft } from '#src/formats/elk/dmatdmft.js';
import { readVaspGamma } from '#src/formats/vasp/gamma.js';
import { readWien2kQdmft } from '#src/formats/wien2k/qdmft.js';
import { assertClose, scratch, shared, withWarnings } from '#test/helpers/index.js';

const CASES =
  'srvo3 srvo3-bloch srvo3-soc srvo3-wien2k nio nio-vasp lavo3 lunio3-vasp sriro3-wien2k-soc elk-three-sites';
const tools = (...parts) => shared('data/public/dft-tools', ...parts);
const read = (file, key) => HDFArchive.use(file, 'r', (archive) => archive.get(key));
const SPINS = ['up', 'down'];

async function openCase(name, key) {
  const file = shared('data/expected/sumk', `${name}.h5`);
  const input = await read(file, 'input');
  const sk = await SumkDFT.open(shared('data', input.archive), { mesh: input[key][0].mesh, hField: input.h_field });
  sk.setMu(input.mu);
  sk.setDc(input.dc_imp);
  await withWarnings(() => sk.putSigma(input[key]));
  return { sk, input, file };
}

async function withSigma(archive, source) {
  const { Sigma_w: sigma, chemical_potential: mu, dc_imp: dc } = await read(tools(source), 'dmft_transp_input');
  const sk = await SumkDFT.open(tools(archive), { useDftBlocks: true });
  sk.setMesh(sigma.mesh);
  sk.putSigma([sigma]);
  sk.setMu(mu);
  sk.setDc(dc);
  return sk;
}

async function openElk(folder) {
  const { result } = await withWarnings(() =>
    convertElk(tools('elk', folder), { output: path.join(scratch(), 'elk.h5') }),
  );
  return SumkDFT.fromInput(result);
}

function assertDos(dos, [total, projected, matrices], tolerance = 1e-6) {
  for (const spin of SPINS) {
    assertClose(dos.total[spin], total[spin], tolerance, 'total');
    dos.shells.forEach((_, shell) => {
      assertClose(dos.projected[shell][spin], projected[shell][spin], tolerance, `shell ${shell}`);
      assertClose(dos.matrices[shell][spin], matrices[shell][spin], tolerance, `matrices of shell ${shell}`);
    });
  }
}

/** `pick` takes our k-points to the reference's. */
function assertResolved(spectrum, [total, [projected], [matrices]], pick = (rows) => rows) {
  for (const spin of SPINS) {
    assertClose(pick(spectrum.total[spin]), total[spin], 1e-6, 'total');
    assertClose(pick(spectrum.projected[0][spin]), projected[spin], 1e-6, 'shell');
    spectrum.orbitals[0][spin].forEach((rows, a) =>
      assertClose(
        pick(rows),
        matrices[spin].data.filter((_, i) => i % 9 === 4 * a),
        1e-6,
        `orbital ${a}`,
      ),
    );
  }
}

describe('spectra against DFTTools', () => {
  for (const name of CASES.split(' ')) {
    it(`gives the density of states of ${name}`, async () => {
      const { sk, input, file } = await openCase(name, 'Sigma_w');
      const [dos, expected] = [
        await sk.densityOfStates({ broadening: input.broadening }),
        await read(file, 'expected/dos'),
      ];
      assert.deepEqual(Object.keys(dos.total).sort(), Object.keys(expected).sort());
      for (const spin in expected) assertClose(dos.total[spin], expected[spin], 1e-9, spin);
    });
  }

  it('reproduces srvo3_spectral.ref.h5', async () => {
    const [sk, file] = [await withSigma('SrVO3_spectral.h5', 'SrVO3_Sigma.h5'), tools('srvo3_spectral.ref.h5')];
    assertDos(await sk.densityOfStates({ broadening: 0.01 }), await read(file, 'dos_wannier'));
    assertDos(await sk.densityOfStates({ broadening: 0.01, projType: 'wien2k' }), await read(file, 'dos_parproj'));
    // DFTTools leaves out the ends of its range.
    const { total } = await sk.spaghettis({ broadening: 0.01, energyRange: [-0.99, 0.99] });
    for (const spin of SPINS) assertClose(total[spin], await read(file, `spaghetti/${spin}`), 1e-6);
  });

  it('reproduces the partial charges of sumkdft_basic.ref.h5', async () => {
    const { matrices } = await (await SumkDFT.open(tools('SrVO3.ref.h5'))).partialCharges();
    const expected = await read(tools('sumkdft_basic.ref.h5'), 'dm_pc');
    assertClose(
      SPINS.map((spin) => matrices.map((blocks) => blocks[spin])),
      expected,
      1e-6,
    );
  });

  it('reproduces srvo3_transp.ref.h5', async () => {
    const sk = await withSigma('srvo3_transp.ref.h5', 'SrVO3_Sigma_transport.h5');
    const options = { beta: 40, energyWindow: [-0.3, 0.3], frequencies: [0, 0.02] };
    const { result: gamma } = await withWarnings(() => sk.transportDistribution(options));
    const found = conductivityAndSeebeck(gamma, { constants: 'dfttools' });
    const expected = await read(tools('srvo3_transp.ref.h5'), 'transp_output');
    assertClose(
      found.opticalConductivity.xx.map((value) => value / 1e4),
      expected.optic_cond.xx,
      1e-6,
    );
    // The reference has the unit of σ rounded to 10700/π.
    const unit = (1.054571817e-34 * 2187691.26364 ** 2 * 1e-2) / 5.29177210903e-11 ** 3;
    assertClose(
      found.opticalConductivity.xx.map((value) => (value * 10700) / Math.PI / unit),
      expected.optic_cond.xx,
      1e-10,
    );
    for (const name of ['xx', 'yy', 'zz']) {
      assertClose(found.seebeck[name], expected.seebeck.xx, 1e-6);
      assertClose(found.thermalConductivity[name], expected.kappa.xx, 1e-8);
    }
    assertClose(conductivityAndSeebeck(gamma).seebeck.xx, (expected.seebeck.xx * 86.17333262) / 86.17, 1e-6);
  });

  const options = { mesh: new MeshReFreq({ window: [-1, 1], nW: 3 }), broadening: 0.01 };

  it("reproduces Elk's band characters and occupied spectra", async () => {
    const [sk, file] = [
      await openElk('elk_bandcharacter_convert'),
      tools('elk/elk_bandcharacter_convert/elk_bc_convert.ref.h5'),
    ];
    for (const [key, occupations] of [['dos_elk'], ['dos_occ_elk', await sk.bandDensityMatrices()]]) {
      const found = await withWarnings(() => sk.densityOfStates({ ...options, projType: 'elk', occupations }));
      assertDos(found.result, await read(file, key));
      assert.match(found.warnings.join(), /not symmetrised/);
    }
    const plain = await openElk('occ_test');
    const dos = await plain.densityOfStates({
      ...options,
      projType: 'none',
      occupations: await plain.bandDensityMatrices(),
    });
    assertDos(dos, await read(tools('elk/occ_test/elk_occ_convert.ref.h5'), 'dos_occ'));
  });

  it("gives SrVO3's three oxygen atoms one charge from Elk's characters on a reduced mesh", async () => {
    const sk = await openElk('elk_bandcharacter_convert');
    const whole = await SumkDFT.fromInput({ ...sk.input, symmOp: false });
    const [{ result }, raw] = [await withWarnings(() => sk.partialCharges()), await whole.partialCharges()];
    const oxygen = ({ charges, shells }) => charges.filter((_, i) => /^p, atom [345]$/.test(shells[i].name));
    const [a, b, c] = oxygen(raw);
    assert.ok(c - a > 0.4);
    assertClose(oxygen(result), Array(3).fill((a + b + c) / 3), 1e-12);
  });

  it("gives NiO's oxygen with projType 'vasp' the spectrum that its own projectors give", async () => {
    const shells = (corr) => [
      { lshell: 2, ions: [0] },
      { lshell: 1, ions: [1], corr },
    ];
    const [orbitals, bands] = await Promise.all(
      [
        [false, 'hk', 'vasp'],
        [true, 'proj', 'wann'],
      ].map(async ([corr, projOrHk, projType]) => {
        const config = { shells: shells(corr), groups: [{ bands: [1, 9], normion: false, complement: true }] };
        const converted = await convertVaspFolder(tools('plovasp', 'converter', 'nio'), config, {
          output: null,
          projOrHk,
        });
        const mesh = new MeshReFreq({ window: [-8, 2], nW: 11 });
        return (await SumkDFT.fromInput(converted, { mesh })).densityOfStates({ projType, broadening: 0.3 });
      }),
    );
    assertClose(orbitals.orbitals[0].up.slice(0, 8), [...bands.orbitals[0].up, ...bands.orbitals[1].up], 1e-9);
    assertClose(orbitals.total.up, bands.total.up, 1e-9);
  });

  it("reproduces Elk's path and contours", async () => {
    const spectrum = await (await openElk('elk_bands_convert')).spaghettis({ ...options, projType: 'wann' });
    assertResolved(spectrum, await read(tools('elk/elk_bands_convert/elk_bands_convert.ref.h5'), 'spag_wann'));
    const sk = await openElk('elk_spectralcontours_convert');
    const { result: contours, warnings } = await withWarnings(() =>
      sk.spectralContours({ energies: [-1, 0, 1], broadening: 0.01, projType: 'wann' }),
    );
    assert.match(warnings.join(), /projections of its irreducible point/);
    const { nK, bzIknr } = sk.input.contours;
    const file = tools('elk/elk_spectralcontours_convert/elk_spectralcontours_convert.ref.h5');
    for (const key of ['fs_elk', 'fs_elk_user', 'omega_elk'])
      assertResolved(contours, await read(file, key), (rows) =>
        Array.from({ length: nK }, (_, k) => rows[bzIknr.indexOf(k)]),
      );
  });

  it("gives Elk's cubic SrVO3 an isotropic conductivity, and a density file that holds its electrons", async () => {
    const sk = await openElk('elk_transport_convert');
    const { conductivity } = conductivityAndSeebeck(await sk.transportDistribution({ broadening: 0.1 }));
    assert.ok(conductivity.xx > 100);
    assertClose([conductivity.yy, conductivity.zz, conductivity.xy], [conductivity.xx, conductivity.xx, 0], 1e-6);
    const { files } = await sk.calcDensityCorrection({ filename: path.join(scratch(), 'DMATDMFT.OUT') });
    const { points, beta } = await readElkDmatDmft(files[0]);
    assertClose(beta, 40 * 27.2114, 1e-2);
    assertClose(
      points.reduce((sum, [{ matrix }], k) => sum + 2 * sk.input.bzWeights[k] * matrix.trace().re, 0),
      await sk.totalDensity(),
      1e-8,
    );
  });

  for (const [name, file, reader] of [
    ['srvo3-wien2k', 'dens_mat.dat', readWien2kQdmft],
    ['lunio3-vasp', 'GAMMA', readVaspGamma],
  ]) {
    it(`gives the density correction of ${name}`, async () => {
      const folder = shared('data/expected/density-correction');
      const expected = JSON.parse(readFileSync(path.join(folder, 'values.json'), 'utf8'))[name];
      const { sk } = await openCase(name, 'Sigma');
      // The expected files were made without the case's field: their trace is the density at zero field.
      sk.hField = 0;
      const found = await sk.calcDensityCorrection({ filename: path.join(scratch(), file) });
      for (const spin of SPINS) assertClose(found.density[spin], expected.density[spin], 1e-5, spin);
      assertClose(found.bandEnergyCorrection, expected.band_energy_correction, 1e-5);
      const numbers = (content) =>
        content.matrices ? [content.mu, content.beta, content.matrices] : content.map(Object.values);
      assertClose(numbers(await reader(found.files[0])), numbers(await reader(path.join(folder, name, file))), 1e-5);
    });
  }
});
