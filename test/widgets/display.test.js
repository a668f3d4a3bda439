import assert from 'node:assert/strict';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { BlockGf, convertWannier90, Gf, HDFArchive, Matrix, MeshImFreq, NdArray, SumkDFT } from 'downfold';
import { Output } from 'downfold/widgets';
import { render } from '#kernel/frontend.js';
import { notebookHost } from '#widgets/display/host.js';
import '#widgets/display/index.js';
import { markdownHtml } from '#widgets/export/markdown.js';
import { notebookPage } from '#widgets/export/page.js';
import { exampleData, scratch } from '#test/helpers/index.js';
import { useFrontend } from '#test/helpers/widgets.js';

function cells(value) {
  const lines = render(value)['text/plain'].split('\n');
  return lines.slice(1).map((line) => line.trim().split(/ {2,}/));
}

describe('rich display', () => {
  const frontend = useFrontend();

  it('shows a matrix with small elements kept and rounding noise as zero', () => {
    const matrix = Matrix.from([
      [12.345678, { re: 1e-17, im: -0.5 }],
      [3.21e-9, { re: NaN, im: 2 }],
    ]);
    assert.deepEqual(cells(matrix), [
      ['12.346', '-0.5i'],
      ['3.2e-9', 'NaN + 2i'],
    ]);
    assert.deepEqual(cells(Matrix.from([[1e-20]])), [['1e-20']]);
  });

  it('shows the corners of a large matrix, and the first slice of an array', () => {
    const shown = cells(Matrix.build(500, 500, (i, j) => 1000 * i + j));
    assert.deepEqual([shown.length, shown[0].length, shown.at(-1).at(-1)], [20, 14, '499499']);
    assert.deepEqual(cells(new NdArray([2, 1, 2], 'int', [1, 2, 3, 4])), [['1', '2']]);
  });

  it('shows the lists that a SumkDFT returns, and leaves other lists alone', () => {
    const g = new BlockGf({ up: Gf.omega(new MeshImFreq({ beta: 1, nIw: 4 })).inverse() });
    assert.match(render([g, g.scale(2)])['image/svg+xml'], />\[1\] up</);
    const levels = render([{ up: Matrix.identity(1), '<b>': Matrix.diagonal([2]) }]);
    assert.equal(levels['text/plain'], '[0] up: 1×1\n1\n[0] <b>: 1×1\n2');
    assert.doesNotMatch(levels['text/html'], /<b>/);
    for (const other of [[], {}, [g, 1], { m: Matrix.identity(1), n: 1 }])
      assert.deepEqual(Object.keys(render(other)), ['text/plain']);
  });

  it('shows an archive as a tree whose names stay text', async () => {
    const archive = await HDFArchive.open(path.join(scratch(), 'a.h5'), 'w');
    archive.set('<img onerror=x>/levels', Matrix.identity(3));
    archive.set('note', '<b>');
    const bundle = render(archive);
    await archive.close();
    assert.match(bundle['text/plain'], /<img onerror=x> {2}group of 1\n {4}levels {2}complex 3×3\n {2}note {2}= "<b>"/);
    assert.doesNotMatch(bundle['text/html'], /<img|"<b>/);
  });

  it('sums up a SumkDFT', async () => {
    const { input } = await convertWannier90(exampleData('srvo3', 'srvo3'), { output: null, kMesh: [2, 2, 2] });
    const sk = await SumkDFT.fromInput(input, { beta: 10, nIw: 50 });
    sk.setMu(0.25);
    sk.setDc(1.5);
    const rows = Object.fromEntries(cells(sk));
    assert.deepEqual([rows.Lattice, rows['μ'], rows['Σ']], ['8 k-points, 3 bands, not polarised', '0.25 eV', 'none']);
    assert.match(rows['Double counting'], /^1.5 eV/);
  });

  it('draws a progress bar only for long work, and leaves nothing behind', async () => {
    const [quick, slow] = ['Quick', '<Slow>'].map(notebookHost.progress);
    quick.close();
    await sleep(450);
    slow.update(1, 4);
    slow.close();
    assert.deepEqual(
      frontend.outputs.map(({ type, data }) => [type, data['text/plain']]),
      [
        ['display_data', '<Slow>: 25%'],
        ['update_display_data', ''],
      ],
    );
    assert.doesNotMatch(frontend.outputs[0].data['text/html'], /<Slow/);
  });

  it('leaves no bar in the cell when captured work reports from a worker', async () => {
    const output = new Output();
    let bar;
    const reported = sleep(450).then(() => bar.update(1, 4));
    await output.capture(async () => {
      bar = notebookHost.progress('Captured');
      await reported;
      bar.close();
    });
    assert.deepEqual([frontend.outputs, output.state.items], [[], []]);
  });
});

describe('the exported page', () => {
  it('sets formulas as MathML, and leaves dollars in code alone', () => {
    const html = markdownHtml('Let $a_1 < b_2$ and `$x$`.\n\n$$\\frac{1}{2}$$\n\n| $E$ |\n|---|\n| 1 |');
    assert.equal(html.match(/<math/g).length, 3);
    assert.match(html, /<code>\$x\$<\/code>/);
    assert.match(html, /<msub><mi>a<\/mi><mn>1<\/mn><\/msub>/);
  });

  it('holds the pictures pasted into prose, whose names stay text', async () => {
    const attachments = { 'a.png': { 'image/png': ['AAAA\n', 'BBBB'] } };
    const cells = [{ cell_type: 'markdown', source: '![x" onload="y](attachment:a.png)', attachments }];
    const picture = /<img src="data:image\/png;base64,AAAABBBB" alt="x&#34; onload=&#34;y">/;
    assert.match(await notebookPage({ cells }), picture);
  });

  it('keeps prose, code, printed text and stored state from running', async () => {
    const attack = '</script><img src=x onerror=alert(1)>';
    const outputs = [{ output_type: 'stream', name: 'stdout', text: [attack] }];
    const cells = [
      {
        cell_type: 'markdown',
        source: `# ${attack}\n\n${attack}\n\n[a](javascript:alert(1)) [b](javascript&#58;alert(1)) <code><img/src=x onerror=alert(1)>`,
      },
      { cell_type: 'code', source: `'${attack}'`, outputs },
    ];
    const page = await notebookPage({ cells, metadata: { widgets: { attack } } });
    assert.doesNotMatch(page, /<img[ /]|<a /);
    assert.equal(page.match(/<\/script>/g).length, 1);
  });
});
