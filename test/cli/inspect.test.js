import assert from 'node:assert/strict';
import path from 'node:path';
import { DFT_FORMATS } from '#cli/inspect/dft-codes.js';
import { factsOf } from '#cli/inspect/facts.js';
import { WANNIER90_FORMATS } from '#cli/inspect/wannier90.js';
import { downfold, exampleData, scratch } from '#test/helpers/index.js';
import { DFT_SAMPLES } from '#test/inputs/dft-samples.js';
import { fileWith } from '#test/text/forms.js';
import { samples } from '#test/formats/wannier90/samples.js';

describe('downfold inspect', function () {
  this.timeout(60000);

  it('knows every Wannier90 and grid format by its name', async () => {
    for (const { name, data, write } of await samples()) {
      const file = path.join(scratch(), name);
      await write(file, data);
      const facts = new Map(factsOf(await WANNIER90_FORMATS.find((format) => format.name.test(name)).read(file)));
      assert.ok(facts.size > 0, name);
      if (data.numBands) assert.equal(facts.get('bands'), String(data.numBands), name);
    }
  });

  it('reads the density files, a log of steps and a table, and names units that are not eV', async () => {
    const inspect = async (name, content) => {
      const format = DFT_FORMATS.find((item) => item.name.test(name));
      const file = fileWith(content ?? DFT_SAMPLES.find((sample) => sample.name === name).content, name);
      return [format.title, ...factsOf(await format.read(file)).map((pair) => pair.join(': '))].join('; ');
    };
    assert.match(await inspect('GAMMA'), /k-points: 2; spins: 1; bands: 1 2; traces: 0.75 0.125$/);
    assert.match(await inspect('x.qdmft'), /in Ry.*traces: 0.75 0.125; mu: 0.5; beta: 544; correlation energy: -1.5$/);
    assert.match(await inspect('DMATDMFT.OUT'), /in hartree.*traces: 0.75 0.125; mu: 0.25; beta: 1088/);
    assert.match(await inspect('EFERMI.OUT'), /in hartree; value: 0.3125$/);
    assert.match(await inspect('OSZICAR'), /last energy: -12.5$/);
    assert.match(await inspect('sigma.dat', '# omega\n-1 2\n1 3\n'), /lines: 2; column 1: -1 1; column 2: 2 3$/);
  });

  it('summarises a compressed file and a seed', () => {
    assert.match(
      downfold(['inspect', exampleData('srvo3', 'srvo3.mmn.gz')]).stdout,
      /Wannier90 overlaps\n[^]*k-points +216\n +bands +5\n +neighbours +6\n/,
    );
    assert.match(downfold(['inspect', exampleData('srvo3', 'srvo3')]).stdout, /whose files agree[^]*5\.464870 Å²/);
  });

  it('prints no control character from a file, and refuses what it does not know', () => {
    assert.match(
      downfold(['inspect', fileWith('a\x1b[2Jb\n1\n1\n1\n0 0 0 1 1 1 0\n', 'x_hr.dat')]).stdout,
      /header +a \[2Jb\n/,
    );
    const { status, stderr } = downfold(['inspect', fileWith('text', 'notes.txt')]);
    assert.equal(status, 1);
    assert.match(stderr, /^[^\n]*notes.txt: its name is not that of a format that Downfold reads\n$/);
  });
});
