import assert from 'node:assert/strict';
import { chmodSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { convertWannier90, HartreeFockSolver, kanamori, runDmft, SumkDFT } from 'downfold';
import { exampleData, scratch, withWarnings } from '#test/helpers/index.js';

describe('runDmft on a read-only archive', () => {
  it('leaves it as it is and says so, and stores the run where it is told to', async () => {
    const [output, archive] = ['srvo3.h5', 'runs.h5'].map((name) => path.join(scratch(), name));
    await convertWannier90(exampleData('srvo3', 'srvo3'), { output, useWsvec: false, kMesh: [2, 2, 2] });
    chmodSync(output, 0o444);
    const before = readFileSync(output);
    const sk = await SumkDFT.open(output, { beta: 2, nIw: 30 });
    const options = { solver: new HartreeFockSolver(), interaction: kanamori({ U: 1 }), iterations: 1 };

    const { result, warnings } = await withWarnings(() => runDmft(sk, options));
    assert.equal(result.stored, undefined);
    assert.match(warnings[0], /srvo3\.h5 is read-only/);
    const elsewhere = await withWarnings(() => runDmft(sk, { ...options, archive }));
    assert.equal(elsewhere.result.stored.file, archive);
    assert.doesNotMatch(elsewhere.warnings.join(), /read-only/);
    assert.ok(readFileSync(output).equals(before));
  });
});
