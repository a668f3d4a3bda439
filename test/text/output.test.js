import assert from 'node:assert/strict';
import { chmodSync, lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { exactColumn, fixedColumn, integerColumns, losslessColumn, scientificColumn } from '#src/text/columns.js';
import { writeCsv } from '#src/text/csv.js';
import { writeAtomic } from '#src/text/output.js';
import { root, run, scratch } from '#test/helpers/index.js';
import { fileWith } from './forms.js';

describe('Writing files', () => {
  it('leaves the earlier content, and no litter, when writing fails halfway', async () => {
    const file = fileWith('earlier');
    function* failing() {
      yield 'x'.repeat(3e6);
      yield fixedColumn(NaN, 10, 3);
    }
    await assert.rejects(writeAtomic(file, failing()), /cannot write NaN/);
    assert.equal(readFileSync(file, 'utf8'), 'earlier');
    assert.deepEqual(readdirSync(path.dirname(file)), ['sample.dat']);
  });

  it('keeps text and bytes in order, makes folders, and compresses a .gz', async () => {
    const file = path.join(scratch(), 'a', 'b', 'c.gz');
    await writeAtomic(file, ['Å', Buffer.from('b'), 'c'.repeat(2e6), Buffer.from('d'), 'e']);
    assert.equal(gunzipSync(readFileSync(file)).toString(), `Åb${'c'.repeat(2e6)}de`);
  });

  it('writes through a symbolic link, and refuses a folder', async () => {
    const [file, link] = [fileWith('earlier'), path.join(scratch(), 'link')];
    symlinkSync(file, link);
    await writeAtomic(link, 'new');
    assert.ok(lstatSync(link).isSymbolicLink());
    assert.equal(readFileSync(file, 'utf8'), 'new');
    await assert.rejects(writeAtomic(scratch(), 'x'), /it is a folder/);
  });

  it('does not replace a file that is write-protected', () => {
    const file = fileWith('earlier');
    chmodSync(file, 0o444);
    chmodSync(path.dirname(file), 0o777);
    const script = `
      import { writeAtomic } from '#src/text/output.js';
      process.chdir(process.argv[1]);
      if (process.getuid?.() === 0) process.setuid(65534);
      await writeAtomic('other.dat', 'new');
      await writeAtomic('sample.dat', 'new').catch((error) => console.log(error.message));`;
    assert.match(
      run(process.execPath, ['--input-type=module', '-e', script, path.dirname(file)], { cwd: root }),
      /no permission/,
    );
    assert.equal(readFileSync(file, 'utf8'), 'earlier');
  });

  it('writes columns that never touch and lose no digit', () => {
    assert.equal(integerColumns([1, 123456], 5) + scientificColumn(-0.5, 12, 3), '    1 123456  -5.000E-01');
    const exact = [exactColumn, scientificColumn, (x) => losslessColumn(x, 18, 12)];
    fc.assert(
      fc.property(
        fc.oneof(
          fc.double({ noNaN: true, noDefaultInfinity: true }),
          fc.integer().map((n) => n / 1e7),
        ),
        (x) => exact.every((column) => column(x)[0] === ' ' && Number(column(x)) === x),
      ),
      { seed: 2, numRuns: 1000 },
    );
  });

  it('a label such as =1+1 stays text in a CSV file', async () => {
    const file = path.join(scratch(), 'labels.csv');
    await writeCsv(file, [['=1+1', '-a', '@b', 'c,"d"', -1.5, NaN]]);
    assert.equal(readFileSync(file, 'utf8'), `'=1+1,'-a,'@b,"c,""d""",-1.5,\n`);
  });
});
