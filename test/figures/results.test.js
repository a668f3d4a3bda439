/** What the figures of results say, against values that are known exactly. */
import assert from 'node:assert/strict';
import * as downfold from 'downfold';
import { figureSvg } from '#src/figures/svg/figure.js';
import { assertClose } from '#test/helpers/index.js';

const { BlockGf, Gf, kPath, Matrix, MeshImFreq, MeshReFreq, plot, plotGrid, SumkDFT, TightBinding } = downfold;

const names = ({ data }) => data.filter(({ showlegend }) => showlegend).map(({ name }) => name);

/** ε = −2 cos kx − cos ky, on a cell of 1 Å. */
const sheet = () =>
  new TightBinding({
    lattice: [
      [1, 0, 0],
      [0, 1, 0],
    ],
    orbitals: [[0, 0]],
  })
    .hop(-1, 0, 0, [1, 0])
    .hop(-0.5, 0, 0, [0, 1])
    .build();

describe('curves that share a line', () => {
  const mesh = new MeshImFreq({ beta: 10, nIw: 20 });
  /** Σ = shift + weight/iω */
  const sigma = (shift, weight) =>
    Gf.omega(mesh)
      .inverse()
      .scale(weight)
      .add(Matrix.diagonal([shift]));

  it('agree in Z and Σ, not only in their occupation', () => {
    const run = (Z, weights) => ({
      history: [{ mu: 0, change: 1, noise: 0, occupations: [[0.5, 0.5]], Z: [Z] }],
      impurities: [{ labels: ['wide', 'narrow'] }],
      sigma: [new BlockGf({ a: sigma(1, weights[0]), b: sigma(1, weights[1]) })],
    });
    assert.deepEqual(names(downfold.dmftFigure(run([0.6, 0.01], [1, 1]))), ['wide', 'narrow']);
    assert.deepEqual(names(downfold.dmftFigure(run([0.6, 0.6], [1, 2]))), ['wide', 'narrow']);
    assert.deepEqual(names(downfold.dmftFigure(run([0.6, 0.6], [1, 1]))), ['wide, narrow']);
  });

  it('agree in a small imaginary part beside a large real one', () => {
    const figure = downfold.gfFigure(new BlockGf({ a: sigma(50, 5e-4), b: sigma(50, 1e-3), c: sigma(50, 1e-3) }));
    assert.deepEqual(names(figure), ['a', 'b = c']);
  });
});

describe('maps of a plane', () => {
  it('put A(k, ω) at its own k, on a slanted plane about any centre', async () => {
    const { input } = await downfold.convertSystem(sheet(), { kMesh: [2, 2, 1], density: 1, shells: [{ l: 0 }] });
    const sk = await SumkDFT.fromInput(input, { mesh: new MeshReFreq({ window: [-1, 1], nW: 3 }) });
    sk.setMu(0);
    const edges = [
      [0.2, 0, 0],
      [0.1, 0.2, 0],
    ];
    const plane = { centre: [0.25, 0.1, 0], edges, points: 5 };
    const contours = await sk.spectralContours({ plane, broadening: 1 });
    const { data, layout } = downfold.spectralContoursFigure(contours);
    const [{ x, y, z }] = data;
    assert.match(layout.xaxis.title.text, /^<i>k<sub>x/);
    const top = (maximum) => downfold.spectralContoursFigure(contours, { maximum }).data[0].colorbar.ticktext?.at(-1);
    assert.deepEqual([top(0.3), top(1)], ['≥ 0.3', undefined]);
    const near = (list, value) => list.findIndex((item) => Math.abs(item - value) < 1e-9);
    for (const [kx, ky] of contours.kpoints.map((k) => k.map((value) => 2 * Math.PI * value))) {
      const exact = 2 / Math.PI / ((2 * Math.cos(kx) + Math.cos(ky)) ** 2 + 1);
      assertClose(z[near(y, ky)]?.[near(x, kx)], exact, 1e-4);
    }
  });
});

describe('figures over a parameter', () => {
  it('sort a phase diagram and a Bott curve that were computed in any order', () => {
    const [x, y] = [
      [0, 2, 1],
      [5, 3],
    ].map((values) => ({ name: 'p', values }));
    const values = y.values.map((b) => x.values.map((a) => 10 * b + a));
    const [map] = downfold.phaseDiagramFigure({ quantity: 'B', x, y, values, errors: values }).data;
    assert.deepEqual(
      [map.x, map.y, map.z.flat(), map.customdata],
      [[0, 1, 2], [3, 5], [30, 31, 32, 50, 51, 52], map.z],
    );
    const [line] = downfold.bottCurveFigure({ quantity: 'B', energies: [1, -1, 0], indices: [7, 8, 9] }).data;
    assert.deepEqual([...line.x, ...line.y], [-1, 0, 1, 8, 9, 7]);
  });

  it('say how many components of a scan they leave out', () => {
    const components = [...'xyz'].flatMap((a) => [...'xyz'].map((b) => `${a}${b}z`));
    const values = [components.map((_, c) => c)];
    const figure = downfold.fermiScanFigure({ quantity: 'spinHall', unit: '', fermiEnergies: [0], components, values });
    assert.deepEqual([figure.data.length, figure.layout.title.text], [6, '2 smaller components not drawn']);
  });
});

describe('the labels of a path', () => {
  it('read G as Γ only at Γ', async () => {
    const system = sheet();
    const corners = Object.entries({ GAMMA: [0], G: [0.4, 0.1], '$\\Gamma$': [0, 1], g: [1, 1] });
    const bands = await system.bandStructure({ path: kPath(system.lattice, corners, { points: 2 }) });
    for (const draw of [downfold.bandStructureFigure, downfold.spinBandsFigure])
      assert.deepEqual(draw(bands).layout.xaxis.ticktext, ['Γ', 'G', 'Γ', 'Γ']);
  });
});

describe('plotGrid', () => {
  it('gives each map its own colours, and a bar beside it', () => {
    const coloraxis = { cmin: -1, cmax: 1, colorbar: { title: { text: 'shared' } } };
    const { data, layout } = plotGrid([
      { data: [{ type: 'heatmap', z: [[0, 7]], colorbar: { title: { text: 'own' } } }], layout: {} },
      { data: [{ type: 'heatmap', z: [[0, 0.1]], coloraxis: 'coloraxis' }], layout: { coloraxis } },
      { data: [{ y: [0], marker: { color: [0], coloraxis: 'coloraxis' } }], layout: { coloraxis: { cmax: 9 } } },
    ]);
    assert.deepEqual([layout[data[1].coloraxis].cmax, layout[data[2].marker.coloraxis].cmax], [1, 9]);
    const bars = [data[0], layout[data[1].coloraxis], layout[data[2].marker.coloraxis]].map((own) => own.colorbar);
    assert.deepEqual(
      bars.map(({ x, y }) => [x, y]),
      ['', 2, 3].map((n) => [layout[`xaxis${n}`].domain[1], layout[`yaxis${n}`].domain[1]]),
    );
    const svg = figureSvg({ data, layout });
    const left = (title) => Number(new RegExp(`<text x="([\\d.]+)"[^>]*>${title}<`).exec(svg)[1]);
    assert.ok(left('own') < 500 && left('shared') > 800, `${left('own')}, ${left('shared')}`);
  });

  it('shares an entry of the legend only between curves that look alike', () => {
    const named = (...all) => plot(all.map((name) => ({ y: [0, 1], name })));
    assert.deepEqual(names(plotGrid([named('a', 'b'), named('a', 'b')])), ['a', 'b']);
    assert.deepEqual(names(plotGrid([named('a', 'b'), named('b')])), ['a (panel 1)', 'b (panel 1)', 'b (panel 2)']);
    assert.deepEqual(names(plotGrid([named('a'), named('b')])), ['a (panel 1)', 'b (panel 2)']);
  });

  it('refuses a second axis, whose curves it would put on the first', () => {
    const twin = { data: [{ y: [1] }, { y: [100], yaxis: 'y2' }], layout: { yaxis2: { overlaying: 'y' } } };
    assert.throws(() => plotGrid([twin]), /one pair of axes/);
    assert.throws(() => plotGrid([{ data: [{ type: 'surface', z: [[1]] }], layout: {} }]), /one pair of axes/);
  });
});

describe('a figure of the wrong thing', () => {
  it('is refused by name', () => {
    const makers = Object.entries(downfold).filter(([name]) => /Figure$/.test(name) && name !== 'saveFigure');
    assert.ok(makers.length > 20);
    for (const [name, make] of makers) {
      for (const wrong of [undefined, {}, Promise.resolve()])
        assert.throws(() => make(wrong), { name: 'ArgumentError', message: new RegExp(`^${name}: expected`) });
    }
  });
});
