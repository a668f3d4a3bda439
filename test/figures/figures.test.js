import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import {
  BlockGf,
  bottCurveFigure,
  contoursFigure,
  energyContours,
  Gf,
  gfFigure,
  Matrix,
  MeshImFreq,
  MeshReFreq,
  plot,
  plotGrid,
  rashbaModel,
  saveFigure,
  spinBandsFigure,
} from 'downfold';
import { escapeLabel } from '#src/figures/core.js';
import { spinArrows } from '#src/figures/spin-texture/contours.js';
import { figureSvg } from '#src/figures/svg/figure.js';
import { plainText } from '#src/figures/svg/text.js';
import { assertClose, scratch } from '#test/helpers/index.js';

const HOSTILE = '<img src=x onerror=alert(1)></script> $a$ %{x} &amp;';

/** The corners of the first curve and the frame of a static figure. */
function geometry(svg) {
  const frame = /viewBox="([^"]+)">/.exec(svg)[1].split(' ').map(Number);
  const corners = /<path d="M([^"]+)" fill="none" stroke="#0072b2"/.exec(svg)[1].split(/[ M]/).map(Number);
  return corners.map((value, i) => (i % 2 === 0 ? (value - frame[0]) / frame[2] : 1 - (value - frame[1]) / frame[3]));
}

describe('figures', () => {
  it('show any escaped label as typed', () => {
    const text = fc.string({ unit: fc.constantFrom(...'<>&$%{};#iab/ 1', '<i>', '&lt;', '&#60;', 'Å') });
    fc.assert(
      fc.property(text, (label) => plainText(escapeLabel(label)) === label && !/[<>$%]/.test(escapeLabel(label))),
      { seed: 1 },
    );
  });

  it('A label such as <img onerror=…> stays text in a figure and a page', async () => {
    const figure = plot(
      { y: [1, 2], name: HOSTILE, colour: '"><script>' },
      { title: HOSTILE, xLabel: `<i>x</i> ${HOSTILE}` },
    );
    assert.equal(plainText(figure.layout.title.text), HOSTILE);
    const [svg, html] = ['f.svg', 'f.html'].map((name) => path.join(scratch(), name));
    await saveFigure(svg, figure);
    await saveFigure(html, figure);
    const tags = new Set(readFileSync(svg, 'utf8').match(/(?<=<)\w+/g));
    assert.deepEqual([...tags].sort(), ['path', 'rect', 'svg', 'text', 'tspan']);
    assert.doesNotMatch(readFileSync(html, 'utf8'), /<img src=x/);
  });

  it('put points where the axes say, on linear and logarithmic scales', () => {
    assertClose(geometry(figureSvg(plot([0, 1, 4], [0, 8, 2], { yRange: [0, 10] }))), [0, 0, 0.25, 0.8, 1, 0.2], 1e-3);
    assertClose(
      geometry(figureSvg(plot([0, 1, 2], [1, 1000, 10], { yLog: true, yRange: [1, 1e4] }))),
      [0, 0, 0.5, 0.75, 1, 0.25],
      1e-3,
    );
  });

  it('draw the plateaus of a Bott curve as steps', () => {
    const { data, layout } = bottCurveFigure({ quantity: 'B', energies: [0, 1, 4], indices: [0, 1, 0] });
    const svg = figureSvg({ data, layout: { ...layout, yaxis: { range: [0, 1] } } });
    assertClose(geometry(svg), [0, 0, 0, 1, 0.25, 1, 0.25, 0, 1, 0], 1e-3);
  });

  it('mark a logarithmic axis at 1, 2 and 5, or at powers of ten if it is long', () => {
    const labels = (y) =>
      [...figureSvg(plot({ y }, { yLog: true })).matchAll(/"end">(.*?)<\/text>/g)].map(([, text]) =>
        text.replace(/<.*?>/g, ''),
      );
    assert.deepEqual(labels([0.04, 0.9]), ['0.05', '0.1', '0.2', '0.5', '1']);
    assert.deepEqual(labels([1e-3, 1]), ['10−3', '10−2', '10−1', '100']);
  });

  it('scale a histogram as it asks', () => {
    const tallest = (histnorm) => {
      const trace = { type: 'histogram', x: [0, 1, 1, 8], nbinsx: 2, histnorm };
      const svg = figureSvg({ data: [trace], layout: { yaxis: { range: [0, 4] } } });
      const [, frame, bar] = /viewBox="[^"]* ([\d.]+)"><rect [^>]*height="([\d.]+)"/.exec(svg);
      return (4 * bar) / frame;
    };
    assertClose(['', 'probability', 'density', 'probability density'].map(tallest), [3, 3 / 4, 3 / 4, 3 / 16], 1e-3);
  });

  it('stay small with a long curve, and keep its one spike', () => {
    const y = Float64Array.from({ length: 50_000 }, (_, i) => (i === 31_234 ? 4 : Math.sin(i / 4000)));
    const svg = figureSvg(plot({ y }, { yRange: [-1, 4] }));
    assert.ok(svg.length < 6000, `${svg.length} characters`);
    assertClose(Math.max(...geometry(svg).filter((_, i) => i % 2)), 1, 1e-3);
  });

  it('draw any numbers, NaN and infinities among them, with finite coordinates', () => {
    const values = fc.array(fc.oneof(fc.double({ min: -1e12, max: 1e12 }), fc.constantFrom(NaN, Infinity, 0)), {
      maxLength: 8,
    });
    fc.assert(
      fc.property(values, fc.boolean(), fc.constantFrom('scatter', 'bar', 'heatmap', 'histogram'), (y, log, type) => {
        const trace = { scatter: { y }, bar: { y }, heatmap: { z: [y, y] }, histogram: { x: y } }[type];
        const layout = { yaxis: log && type === 'scatter' ? { type: 'log' } : {} };
        assert.doesNotMatch(figureSvg({ data: [{ type, ...trace }], layout }), /NaN|Infinity|undefined/);
      }),
      { seed: 2, numRuns: 300 },
    );
  });

  it('store a large heat map as an image with its first row at the bottom', () => {
    const z = Array.from({ length: 40 }, (_, row) => Array(40).fill(row));
    const png = Buffer.from(
      /base64,([^"]+)/.exec(figureSvg({ data: [{ type: 'heatmap', z }], layout: {} }))[1],
      'base64',
    );
    const pixels = inflateSync(png.subarray(41, -16));
    assert.equal(pixels.subarray(1, 4).toString('hex'), 'fde725');
    assert.equal(pixels.subarray(-4, -1).toString('hex'), '440154');
  });

  it('refuse bad input by name', async () => {
    assert.throws(() => plot([1, 2], [1]), /x has 2 values and y has 1/);
    assert.throws(() => plot([1], [{ re: 1, im: 0 }]), /y must be a list of numbers/);
    assert.throws(() => plot([1], [1], { xlabel: 'x' }), /Did you mean 'xLabel'/);
    assert.throws(() => plotGrid([plotGrid([plot([1], [1]), plot([1], [1])])]), /one pair of axes/);
    await assert.rejects(saveFigure(path.join(scratch(), 'f.pdf'), plot([1], [1])), /\.svg, \.html or \.json/);
  });
});

describe('gfFigure', () => {
  const levels = Matrix.diagonal([0.5, 0.5, -1]);

  it('draws the positive Matsubara frequencies, and equal elements once', () => {
    const g = Gf.omega(new MeshImFreq({ beta: 10, nIw: 100 }), 3)
      .sub(levels)
      .inverse();
    const { data } = gfFigure(new BlockGf({ up: g, down: g }));
    assert.deepEqual(data.map(({ name }) => name).slice(0, 2), ['up [0,0] and 3 equal', 'up [2,2] = down [2,2]']);
    assert.equal(data.length, 4);
    assertClose(data[0].x[0], Math.PI / 10, 1e-15);
    assertClose(
      data[0].y,
      data[0].x.map((w) => -0.5 / (w * w + 0.25)),
      1e-14,
    );
    assertClose(
      data[3].y,
      data[3].x.map((w) => -w / (w * w + 1)),
      1e-14,
    );
  });

  it('draws the spectral function, and keeps functions on different meshes apart', () => {
    const make = (nW) => Gf.omega(new MeshReFreq({ window: [-2, 2], nW }), 1, { broadening: 0.1 }).inverse();
    const { data } = gfFigure({ a: make(5), b: make(9) }, { parts: ['spectral'] });
    assert.equal(data.length, 2);
    assertClose(
      data[1].y,
      data[1].x.map((w) => 0.1 / Math.PI / (w * w + 0.01)),
      1e-13,
    );
    assert.throws(
      () => gfFigure({ a: make(5), b: new Gf(new MeshImFreq({ beta: 1, nIw: 2 }), 1) }),
      /cannot share an axis/,
    );
  });
});

describe('spin-texture figures', () => {
  it('point the arrows along the spin', async () => {
    const arrows = spinArrows(await energyContours(rashbaModel(), { energy: 0.3, points: 21, bands: [1] }));
    assert.ok(arrows.length >= 8);
    for (const { x, y, u, v } of arrows) assertClose([u, v], [y / Math.hypot(x, y), -x / Math.hypot(x, y)], 1e-9);
  });

  it('give degenerate bands no arrows, and say so', async () => {
    const tilted = rashbaModel({ alpha: 0 }).setSpin([1, 1], { axis: [1, 0, 0], reset: true });
    const contours = await energyContours(tilted, { energy: 0.3, points: 21 });
    assertClose(contours.contours[0].spin[0], [1, 0, 0], 1e-12);
    assert.deepEqual(spinArrows(contours), []);
    assert.match(figureSvg(contoursFigure(contours)), /stroke-dasharray.*degenerate, so no arrows/);
  });

  it('colour bands red where the spin is along the direction', async () => {
    const { data } = spinBandsFigure(await rashbaModel().bandStructure({ spin: true }), { direction: 'y', bands: [0] });
    const side = (colour) => data.find(({ line }) => line?.color === colour).x.filter((x) => x !== null);
    assert.ok(Math.min(...side('#c81e2b')) > 0.499 && Math.max(...side('#1f5fd0')) < 0.501);
  });
});
