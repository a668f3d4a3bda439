import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import * as df from 'downfold';
import { Random } from '#src/support/random.js';
import { assertClose, exampleData, scratch, withWarnings } from '#test/helpers/index.js';
import { randomHermitian } from '#test/helpers/matrices.js';
import { fileOf, range, refused, silently, splitText } from './helpers.js';

const { Matrix } = df;
/** An s and a p shell on one atom; the second is correlated. */
const header = (nK) => `${nK}\n2.0\n2\n1 1 0 1\n1 1 1 3\n1\n1 1 1 3 0 0\n1 3\n`;
const matrices = range(2).map((i) => randomHermitian(new Random(i), 4));
const plain = header(2) + matrices.map((h) => splitText(h)).join('\n');

describe('the H(k) converter', () => {
  it('reads every layout', async () => {
    for (const flags of range(8)) {
      const [firstRealPartMatrix, onlyUpperTriangle, weightsInFile] = [1, 2, 4].map((bit) => (flags & bit) > 0);
      const text = matrices.map((h) => {
        const held = h.toArray().flatMap((row, i) => row.slice(onlyUpperTriangle ? i : 0));
        return firstRealPartMatrix
          ? [...held.map((x) => x.re), ...held.map((x) => x.im)].join(' ')
          : held.map((x) => `(${x.re},${x.im})`).join('\n');
      });
      const file = fileOf(header(2) + (weightsInFile ? '1 3\n' : '') + text.join('\n'));
      const { input } = await silently(() =>
        df.convertHk(file, { output: null, firstRealPartMatrix, onlyUpperTriangle, weightsInFile }),
      );
      assertClose([input.hopping, input.bzWeights], [matrices, weightsInFile ? [0.25, 0.75] : [0.5, 0.5]], 1e-15);
      assertClose(df.projectorAt(input, 1, 0, 0, 3), Matrix.identity(4).block(1, 0, 3, 4), 0);
    }
  });

  it('reads what writeHk writes, also with two spins', async () => {
    const [data, file] = [await df.readHk(fileOf(plain)), path.join(scratch(), 'two.hk')];
    await df.writeHk(file, { ...data, nK: 1, hamiltonians: matrices.map((h) => [h]) });
    const { input } = await df.convertHk(file, { output: null, spinPolarized: true });
    assertClose([input.SP, df.hoppingAt(input, 0, 1)], [1, matrices[1]], 1e-15);
  });

  it('an H(k) that is not Hermitian', async () => {
    const file = fileOf(header(1) + splitText(Matrix.zeros(4).set(1, 2, 0.002)));
    await refused(() => df.convertHk(file), /not Hermitian: element \(1, 2\) at k-point 0.* off by 0\.0020 eV/);
    const { result, warnings } = await withWarnings(() =>
      df.convertHk(file, { output: null, hermitianTolerance: 0.01 }),
    );
    assert.match(warnings[0], /Hermitian part is used/);
    assertClose(result.input.hopping, Matrix.zeros(4).set(1, 2, 0.001).set(2, 1, 0.001), 1e-15);
    await refused(
      () => df.convertHk(fileOf(plain), { firstRealPartMatrix: false }),
      /not Hermitian.*firstRealPartMatrix/,
    );
  });

  it('warns of equivalent shells that differ, by the weights of the k-points', async () => {
    const text = (weights) =>
      `2\n2.0\n2\n1 1 0 1\n2 1 0 1\n2\n1 1 0 1 0 0\n2 1 0 1 0 0\n1 1\n${weights}\n` +
      [
        [1, -1],
        [-1, 1],
      ]
        .map((levels) => splitText(Matrix.diagonal(levels)))
        .join('\n');
    const convert = (weights) => df.convertHk(fileOf(text(weights)), { weightsInFile: true, output: null });
    await silently(() => convert('1 1'));
    assert.match((await withWarnings(() => convert('3 1'))).warnings[0], /local Hamiltonians differ by 1.0 eV/);
  });

  it('refuses counts that disagree, and a doubtful header', async () => {
    await refused(() => df.convertHk(fileOf(plain.replace('2', '3'))), /cut short.*number 3 of 3 matrices/);
    await refused(() => df.convertHk(fileOf(plain.replace('2', '1'))), /to end after 1 matrices.*8 more lines/);
    await refused(() => df.convertHk(fileOf(plain.replace('2', '9999999'))), /cut short/);
    await refused(() => df.convertHk(fileOf(plain.replace('1 1 1 3 0 0', '2 1 1 3 0 0'))), /not among the shells/);
    await refused(() => df.convertHk(fileOf(plain.replace('3 0 0', '3 1 0'))), /set spinOrbit/);
    await assert.rejects(df.convertHk(fileOf(plain), { weights_in_file: true }), /Did you mean 'weightsInFile'/);
  });
});

describe('converting into an existing archive', () => {
  it("keeps the user's groups, drops the earlier model, and leaves all as it was on bad input", async () => {
    const output = path.join(scratch(), 'a.h5');
    await df.convertWannier90(exampleData('srvo3', 'srvo3'), { output, kMesh: [2, 2, 2] });
    await df.HDFArchive.use(output, 'a', (archive) => archive.set('mine/mu', 0.25));
    const before = readFileSync(output);
    await refused(() => df.convertHk(fileOf(plain.slice(0, plain.lastIndexOf('\n'))), { output }), /cut short/);
    await assert.rejects(df.convertHk(fileOf(plain), { output, signal: AbortSignal.abort() }), df.InterruptedError);
    assert.deepEqual(readFileSync(output), before);
    const steps = [];
    const { input } = await df.convertHk(fileOf(plain), {
      output,
      onProgress: ({ done, total }) => steps.push(done / total),
    });
    assert.equal(steps.at(-1), 1);
    assert.deepEqual(await df.HDFArchive.use(output, 'r', (archive) => [archive.keys(), archive.get('mine/mu')]), [
      ['dft_input', 'mine'],
      0.25,
    ]);
    assertClose((await df.loadDftInput(output)).hopping, input.hopping, 0);
  });

  it('is noticed when TRIQS does it, which leaves the model behind', async () => {
    const output = path.join(scratch(), 'a.h5');
    await df.convertWannier90(exampleData('srvo3', 'srvo3'), { output, kMesh: [2, 2, 2] });
    assert.equal((await silently(() => df.loadDftInput(output))).model.nOrbitals, 3);
    await df.HDFArchive.use(output, 'a', (archive) =>
      archive.set('dft_input/hopping', new df.NdArray([8, 1, 3, 3], 'complex')),
    );
    const { result, warnings } = await withWarnings(() => df.loadDftInput(output));
    assert.equal(result.model, undefined);
    assert.match(warnings[0], /does not belong/);
  });
});

describe('the check of a DftInput', () => {
  const FAULTS = [
    [(input) => (input.hopping[3] = NaN), /hopping holds NaN/],
    [(input) => (input.bzWeights[0] = 1), /add up to 1.5/],
    [(input) => (input.nOrbitals[0] = 5), /holds 5, and hopping has room for 4/],
    [(input) => (input.rotMat[0] = Matrix.identity(2)), /2×2, expected 3×3/],
    [(input) => (input.symmOp = true), /symmetries are missing/],
    [(input) => (input.misc.bandWindow = [Int32Array.of(0, 3)]), /band_window has 2 entries, expected 4/],
    [(input) => (input.SP = 1), /1 spins, but SP = 1/],
  ];
  for (const [spoil, cause] of FAULTS) {
    it(`says: ${cause.source}`, async () => {
      const { input } = await df.convertHk(fileOf(plain), { output: null });
      spoil(input);
      await refused(() => df.writeDftInput(path.join(scratch(), 'a.h5'), input), cause);
    });
  }

  it('refuses what is no DftInput, and an index beyond it', async () => {
    const conversion = await df.convertHk(fileOf(plain), { output: null });
    const { input } = conversion;
    await assert.rejects(df.writeDftInput(path.join(scratch(), 'a.h5'), conversion), df.ArgumentError);
    assert.throws(() => df.hoppingAt(input, 0, 1), /spin must be/);
    assert.throws(() => df.hoppingAt(input, 2, 0), /k must be/);
    assert.throws(() => df.projectorAt(input, 0, 0, 1, 3), /shell must be/);
    assert.throws(() => df.projectorAt(input, 0, 0, 0, 4), /dim must be/);
  });

  it('names the entry that an archive lacks or has wrong', async () => {
    const { path: file } = await df.convertHk(fileOf(plain));
    await df.HDFArchive.use(file, 'a', (archive) => archive.set('dft_input/shells', 'none'));
    await refused(() => df.loadDftInput(file), /expected a list at 'dft_input\/shells'/);
    await df.HDFArchive.use(file, 'a', (archive) => archive.delete('dft_input/proj_mat'));
    await refused(() => df.loadDftInput(file), /'dft_input\/proj_mat', found none/);
  });
});

describe('convertSystem', () => {
  it('samples a lattice model, with the chosen orbitals first', async () => {
    const system = df.haldaneModel();
    const { input } = await df.convertSystem(system, {
      kMesh: [3, 4, 1],
      density: 2,
      shells: [{ l: 0 }],
      orbitals: [1],
      fermiEnergy: 0,
    });
    for (const k of range(12))
      assertClose(
        df.hoppingAt(input, k, 0),
        system.hamiltonian([...input.kpts.subarray(3 * k, 3 * k + 3)]).select([1, 0]),
        1e-12,
      );
  });

  it('samples a k·p model with spin around Γ', async () => {
    const system = df.rashbaModel();
    const { path: file } = await df.convertSystem(system, {
      output: path.join(scratch(), 'a.h5'),
      kMesh: [4, 1, 1],
      density: 1,
      shells: [{ l: 0 }],
    });
    const input = await df.loadDftInput(file);
    assertClose(
      [input.SO, input.corrShells[0].dim, df.hoppingAt(input, 3, 0)],
      [1, 2, system.hamiltonian([-0.25, 0, 0])],
      1e-12,
    );
  });
});
