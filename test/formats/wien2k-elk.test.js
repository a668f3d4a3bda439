/** Layouts that the shared samples lack, typed in the order of the WRITE and READ statements of dmftproj and Elk. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Matrix } from 'downfold';
import { readElkDmatDmft, writeElkDmatDmft } from '#src/formats/elk/dmatdmft.js';
import { readElkWanproj } from '#src/formats/elk/wanproj.js';
import { readCtqmcout } from '#src/formats/wien2k/ctqmcout.js';
import { readOutband } from '#src/formats/wien2k/outband.js';
import { readWien2kQdmft, writeWien2kQdmft } from '#src/formats/wien2k/qdmft.js';
import { readWien2kStruct } from '#src/formats/wien2k/struct.js';
import { fileOf, refused } from '#test/converters/helpers.js';

const lines = (text) => fileOf(text.replaceAll('|', '\n'));

describe("Wien2k's files", () => {
  it('.outband with spin has the real parts of both spins before the imaginary parts', async () => {
    const shells = [{ atom: 1, sort: 1, l: 0, dim: 1 }];
    const projector = '1 2|3|4 5|6';
    const file = lines(`1|2|1|${projector}|-0.1|0.2|0.3|1|${projector}|     1     1GAMMA`);
    const { projectors, partial } = await readOutband(file, { SP: 1, SO: 0, shells, corrShells: shells });
    for (const perSpin of [projectors[0][0], partial[0][0][0]]) {
      assert.deepEqual(
        perSpin.map(({ data }) => [...data]),
        [
          [1, 4, 2, 5],
          [3, 6],
        ],
      );
    }
  });

  it(".ctqmcout is laid out by the run's spin-orbit flag, not by a shell's", async () => {
    const unit = '1 0|0 1|0 0|0 0';
    const file = lines(`13.6|1|1|1|0.0|1.0|1|1 1 0 2|1|1 1 0 2 0 1|${unit}|0|1 2|${unit}|1|0.6|0.8|0|0|1.0|0.25`);
    const { T, energies } = await readCtqmcout(file);
    assert.deepEqual([T[0].rows, energies[0][0][0]], [2, 0.25]);
  });

  it('.struct is read with or without its words', async () => {
    const cell = '  7.300000  7.300000 24.000000 90.000000 90.000000 90.000000';
    for (const head of [
      'Bi2Se3|B   LATTICE,NONEQUIV.ATOMS:  4139_I4/mmm|MODE OF CALC=RELA unit=ang',
      'Fe LATTICE, relaxed|B                            4 139|             RELA',
      '|B                            4|             RELA',
    ]) {
      const { latticeType, constants } = await readWien2kStruct(lines(`${head}|${cell}`));
      assert.deepEqual([latticeType, ...constants], ['B', 7.3, 7.3, 24], head);
    }
    await refused(() => readWien2kStruct(lines(`Title|RELA|${cell}`)), /lattice type/, 2);
  });
});

describe('The density files of Wien2k and Elk', () => {
  it('end with the correlation energy, if it is given', async () => {
    const [file, matrix] = [fileOf(''), Matrix.from([[0.5]])];
    for (const [write, read, body] of [
      [writeWien2kQdmft, readWien2kQdmft, { matrices: [matrix] }],
      [writeElkDmatDmft, readElkDmatDmft, { points: [[{ firstBand: 2, matrix }]] }],
    ]) {
      for (const last of [{}, { correlationEnergy: -3 }]) {
        const data = { mu: 0.25, beta: 40, ...body, ...last };
        await write(file, data);
        assert.deepEqual(await read(file), data);
      }
      assert.match(readFileSync(file, 'utf8'), /\n -3\.0+\n$/);
      await assert.rejects(write(file, { mu: NaN, beta: 40, ...body }), /cannot write NaN/);
    }
  });
});

describe("Elk's projectors", () => {
  it('say so where the window is empty', () =>
    refused(() => readElkWanproj(lines('1 1 1 : sizes|1 0.0 0.0 0.0 : k|1 0 0 : bands'), 1), /no band lies in/, 3));
});
