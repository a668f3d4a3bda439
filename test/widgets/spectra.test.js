import assert from 'node:assert/strict';
import { convertSystem, MeshReFreq, SumkDFT, TightBinding } from 'downfold';
import { SpectralExplorer } from 'downfold/widgets';
import { energyCut, mapFigure, momentumCut } from '#widgets/spectra/state.js';
import { assertClose } from '#test/helpers/index.js';
import { useFrontend } from '#test/helpers/widgets.js';

describe('SpectralExplorer', () => {
  const frontend = useFrontend();
  const path = [
    ['G', [0]],
    ['X', [0.5]],
  ];
  let sk;
  before(async () => {
    const chain = new TightBinding({ lattice: [[1, 0, 0]], orbitals: [[0]] }).hop(-1, 0, 0, [1]).build();
    const { input } = await convertSystem(chain, { kMesh: [4, 1, 1], density: 1, shells: [{ l: 0 }] });
    sk = await SumkDFT.fromInput(input, { mesh: new MeshReFreq({ window: [-3, 3], nW: 7 }) });
    sk.setMu(0);
  });

  it('draws the Lorentzian of a chain in its map and both cuts, at the broadening chosen', async () => {
    const model = await frontend.show(new SpectralExplorer(sk, { path, points: 5 }));
    await model.set({ broadening: 0.5 });
    const shown = { ...model.state.frame, values: model.state.map.values };
    const exact = [-3, -2, -1, 0, 1, 2, 3].map((omega) =>
      [0, 1, 2, 3, 4].map((k) => 1 / Math.PI / ((omega + 2 * Math.cos((k * Math.PI) / 4)) ** 2 + 0.25)),
    );
    assertClose(mapFigure(shown, false).data[0].z, exact, 5e-4);
    assertClose(momentumCut(shown, { energy: 1 }).data[0].y, exact[1], 1e-6);
    assertClose(
      energyCut(shown, { k: 1 }).data[0].x,
      exact.map((row) => row[1]),
      1e-6,
    );
  });

  it('throws what kept it from a result', async () => {
    await assert.rejects(new SpectralExplorer(sk).result(), { name: 'ArgumentError', message: /Give a path/ });
  });
});
