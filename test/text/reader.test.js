import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { InputError } from '#src/support/errors.js';
import { bytesInMemory } from '#src/text/bytes.js';
import { leadingFloats, parseFloats, splitKeyValue, stripComment, toLogical } from '#src/text/fields.js';
import { readWholeText, withText } from '#src/text/input.js';
import { TextReader } from '#src/text/reader.js';
import { scratch } from '#test/helpers/index.js';
import { fileWith, tar, TEXT_FORMS } from './forms.js';

const where = { file: 'f', line: 1 };
const textFromString = (text, file) => new TextReader(bytesInMemory(Buffer.from(text)), file);
const floats = (text) => textFromString(text, 'f').lineFloats('a value');
const SAMPLE = 'title\n  2\n  1.5   -2.25\n';
const readSample = (file) =>
  withText(file, (text) => [text.header(), ...text.floats(text.count('n'), 'values'), text.atEnd()]);
const EXPECTED = ['title', 1.5, -2.25, true];
/** SAMPLE, from bzip2. */
const BZIP2 = Buffer.from(
  'QlpoOTFBWSZTWRyaI4cAAAtZgAAQQAMyAAIkBAAgADEA000CVNHqP1RptSQoI5OMr1jfxdyRThQkByaI4cA=',
  'base64',
);

describe('Every text file', () => {
  it('CRLF or CR line ends, no final newline, blank lines, tabs, a byte-order mark, UTF-16', async () => {
    for (const [name, form] of Object.entries(TEXT_FORMS))
      assert.deepEqual(await readSample(fileWith(form(SAMPLE))), EXPECTED, name);
  });

  it('Latin-1 or Å in a comment', async () => {
    for (const encoding of ['latin1', 'utf8']) {
      const file = fileWith(Buffer.from('in Å\n1 ! Ångström\n2.5 # é\n', encoding));
      assert.deepEqual(await readSample(file), ['in Å', 2.5, true]);
      assert.match((await readWholeText(file)).content, /^in Å\n/);
    }
  });

  it('counts lines alike for all line ends, also where CRLF straddles two reads', async () => {
    for (const pad of [0, 1, 2]) {
      const file = fileWith(`${' '.repeat(pad)}${'1\r\n'.repeat(100000)}x`);
      await assert.rejects(
        withText(file, (text) => text.floats(100001, 'values')),
        { name: 'InputError', line: 100001 },
      );
    }
  });

  it('any letter case in keywords; ! and # comments; =, : or a space after a key; T, .true., True', () => {
    for (const line of ['Num_Wann = 4', 'NUM_WANN:4', 'num_wann\t4', ' num_wann=4 ! four', 'num_wann : 4# four']) {
      assert.deepEqual(splitKeyValue(stripComment(line)), { key: 'num_wann', value: '4' });
    }
    assert.deepEqual(['T', '.true.', 'True', '.F.', 'FALSE', 'tea'].map(toLogical), [
      true,
      true,
      true,
      false,
      false,
      undefined,
    ]);
  });

  it('Fortran numbers: 1.0d-3, 1.0-105, 3*0.5, fixed-width columns that touch', () => {
    const cases = [
      ['1.0d-3 2D+2 .5 5. +1E0 1q1', [1e-3, 200, 0.5, 5, 1, 10]],
      ['1.0-105 -0.25+120', [1e-105, -0.25e120]],
      ['3*0.5, 2*-1', [0.5, 0.5, 0.5, -1, -1]],
      ['-1.234567-100.234567-0.100000E-01-2.5', [-1.234567, -100.234567, -0.01, -2.5]],
      ['12.345678123.456789100.000001', [12.345678, 123.456789, 100.000001]],
      ['1-100-100', [1, -100, -100]],
    ];
    for (const [text, values] of cases) {
      assert.deepEqual(floats(text), values, text);
      assert.deepEqual(parseFloats(text, 'values', where), values, text);
    }
    const indices = textFromString('    710000', 'f');
    assert.deepEqual([indices.index('a band', 12), indices.index('a k-point', 20000)], [6, 9999]);
    assert.deepEqual(leadingFloats('1 2d0 eV 3'), [1, 2]);
  });

  it('***** and NaN are errors', () => {
    assert.throws(() => floats('1.0 *****'), /f, line 1: .*"\*\*\*\*\*".*too large for its column/);
    for (const word of [
      'NaN',
      '-Infinity',
      '1e999',
      '1.2.3',
      '1e',
      '--1',
      '0x10',
      '1.0abc',
      '0*1',
      '1.0*****',
      '1\u22122',
    ]) {
      assert.throws(() => floats(`1 ${word}`), InputError, word);
      assert.throws(() => parseFloats(word, 'a value', where), InputError, word);
    }
    assert.throws(() => textFromString('2.5', 'f').int('a count'), /whole number/);
  });

  it('reads every double exactly as JavaScript does', () => {
    const styles = [
      String,
      (x) => x.toExponential(16).replace('e', 'D'),
      (x) => x.toExponential(7),
      (x) => (x % 1e6).toFixed(12),
    ];
    fc.assert(
      fc.property(fc.double({ min: -1e300, max: 1e300, noNaN: true }), fc.constantFrom(...styles), (x, style) => {
        assert.equal(floats(style(x))[0], Number(style(x).replace('D', 'e')));
      }),
      { seed: 1, numRuns: 2000 },
    );
  });

  it('gzip, bzip2, and a tar.gz that holds the one file; paths with spaces and accents', async () => {
    const folder = path.join(scratch(), 'données à moi');
    mkdirSync(folder);
    for (const [ending, content] of [
      ['.gz', gzipSync(SAMPLE)],
      ['.bz2', BZIP2],
      ['.tar.gz', TEXT_FORMS['tar.gz'](SAMPLE)],
    ]) {
      const file = path.join(folder, `é ${ending.length}.dat`);
      writeFileSync(file + ending, content);
      assert.deepEqual(await readSample(file), EXPECTED);
      for (const cut of [4, 9, content.length >> 1])
        await assert.rejects(readSample(fileWith(content.subarray(0, -cut))), /damaged or cut short/);
    }
    await assert.rejects(
      readSample(fileWith(gzipSync(tar(['a', SAMPLE], ['b', SAMPLE])))),
      /expected one file in the tar archive, found 2 \(a, b\)/,
    );
  });

  it('a file cut short, or whose counts disagree with its body: names both numbers', async () => {
    await assert.rejects(
      readSample(fileWith('t\n3\n1 2\n')),
      /line 3: the file is cut short: expected 3 numbers for values, found 2/,
    );
    const text = textFromString('1\n2\n3\n', 'f');
    text.float('a value');
    assert.throws(
      () => text.expectEnd('1 value'),
      /line 2: expected the file to end after 1 value, found 2 more lines/,
    );
  });

  it('refuses a count that the file cannot hold, before allocating', async () => {
    await assert.rejects(readSample(fileWith('t\n1000000000\n1\n')), /from 1 to 100000000, found 1000000000/);
    await assert.rejects(
      readSample(fileWith('t\n99999999\n1\n')),
      /expected 99999999 numbers for values, found only 3 more bytes/,
    );
    assert.throws(() => floats('1000000000*1'), /at most/);
  });

  it('names a compression that it does not undo', () =>
    assert.rejects(readSample(fileWith(Buffer.from('fd377a585a000004e6d6b446', 'hex'))), /packed with xz/));

  it('says what is wrong with a path', async () => {
    await assert.rejects(readSample(path.join(scratch(), 'none')), /none: no such file/);
    await assert.rejects(readSample(scratch()), /found a folder/);
    await assert.rejects(readSample(fileWith(Buffer.from([1, 0, 0, 0, 7]))), /expected text, found binary/);
    await assert.rejects(readSample(fileWith('')), /expected a header, found the end/);
    await assert.rejects(readSample(7), { name: 'ArgumentError' });
  });
});
