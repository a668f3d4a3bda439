import assert from 'node:assert/strict';
import { BlockGf, Gf, InterruptedError, kanamori, Matrix, MeshImFreq, SegmentSolver } from 'downfold';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { exactImpurity, impurityProblem, kanamoriMatrix } from './exact.js';

const site = (level, ...bath) => ({ level, bath });
const twice = (orbitals) => [...orbitals, ...orbitals];

const MODELS = {
  'one orbital in a field': { beta: 5, U: 5, J: 0, flavours: [site(-2.2, [0, 2], [4, 5]), site(-1.8, [0, 2], [4, 5])] },
  'two unlike orbitals': { beta: 10, U: 2, J: 0.3, flavours: twice([site(-1.2, [0.3, 0.6]), site(-1.6, [-0.5, 0.8])]) },
  'three orbitals with one electron': {
    beta: 8,
    U: 4,
    J: 0.65,
    flavours: twice([0, 1, 2].map(() => site(-1.3, [0.2, 0.5]))),
  },
  'a cold local moment in a weak field': {
    beta: 30,
    U: 6,
    J: 1,
    flavours: [-7.01, -7.01, -6.99, -6.99].map((level) => site(level, [-2, 0.5])),
  },
  'a full and an empty orbital': { beta: 20, U: 3, J: 0.4, flavours: twice([site(-9, [1, 0.3]), site(1, [-1, 0.3])]) },
  'almost no hybridisation': { beta: 4, U: 2, J: 0, flavours: [site(-0.7, [0, 1e-4]), site(-0.9, [0, 1e-4])] },
};

function prepare({ beta, U, J, flavours }) {
  const mesh = new MeshImFreq({ beta, nIw: 60 * beta });
  const problem = { ...impurityProblem(flavours, mesh), interaction: kanamori({ U, J, densityDensity: true }) };
  return { mesh, problem, exact: exactImpurity(flavours, kanamoriMatrix(flavours.length / 2, U, J), beta) };
}

/** (measured − exact)/error, by quantity. `floor` stands for events too rare for the run to have met. */
function scores({ mesh, problem, exact }, result, floor) {
  const found = { g: [], sigma: [], gTau: [], gLegendre: [], pairs: [] };
  const score = (kind, value, error, expected) => found[kind].push((value - expected) / Math.hypot(error, floor));
  const n = result.labels.length / 2;
  for (let f = 0; f < 2 * n; f++) {
    const [name, i] = [f < n ? 'up' : 'down', f % n];
    const compare = (kind, point, expected, parts = ['re']) => {
      const [value, error] = [result, result.errors].map((from) => from[kind].get(name).get(point, i));
      for (const part of parts) score(kind, value[part], error[part], expected[part]);
    };
    for (const point of [0, 1, 3].map((k) => mesh.nIw + k)) {
      const g = Matrix.from([[exact.g(f, mesh.values[point])]]);
      const [inverse, delta] = [g.inverse().get(0, 0), problem.delta.get(name).get(point, i)];
      compare('g', point, g.get(0, 0), ['re', 'im']);
      const sigma = {
        re: -problem.levels[name].re(i, i) - delta.re - inverse.re,
        im: mesh.values[point] - delta.im - inverse.im,
      };
      compare('sigma', point, sigma, ['re', 'im']);
    }
    for (const point of [8, 1016]) compare('gTau', point, { re: exact.gTau(f, result.gTau.mesh.values[point]) });
    // G_0 = ∫ G dτ and G_1 = √3 ∫ (2τ/β − 1) G dτ, by Gauss's two-point rule on 150 panels.
    const xs = Array.from({ length: 300 }, (_, j) => ((j >> 1) + 0.5 + (j % 2 ? 0.5 : -0.5) / Math.sqrt(3)) / 150);
    const values = xs.map((x) => (exact.gTau(f, x * mesh.beta) * mesh.beta) / 300);
    compare('gLegendre', 0, { re: values.reduce((a, b) => a + b) });
    compare('gLegendre', 1, { re: values.reduce((sum, value, j) => sum + Math.sqrt(3) * (2 * xs[j] - 1) * value, 0) });
    for (let g = 0; g <= f; g++)
      score('pairs', result.pairOccupations.re(f, g), result.errors.pairOccupations.re(f, g), exact.pairs.re(f, g));
  }
  return found;
}

describe('SegmentSolver', () => {
  for (const [name, model] of Object.entries(MODELS)) {
    it(`matches exact diagonalisation within its error bars: ${name}`, async () => {
      const prepared = prepare(model);
      const result = await new SegmentSolver({ cycles: 60_000, seed: 3 }).solve(prepared.problem);
      for (const [kind, values] of Object.entries(scores(prepared, result, 1e-6)))
        assertClose(
          values,
          values.map(() => 0),
          4.5,
          kind,
        );
      assert.equal(result.averageSign.toFixed(9), '1.000000000');
      assert.ok(result.errors.g.maxAbs() < 0.01, `the error of G is ${result.errors.g.maxAbs()}`);
      // The fitted part of Σ, and its tail.
      const { mesh, exact } = prepared;
      for (const k of [10, 30, mesh.nIw - 1]) {
        const omega = mesh.values[mesh.nIw + k];
        assertClose(
          result.g.get('up').get(mesh.nIw + k, 0),
          exact.g(0, omega),
          0.06 / (1 + omega * omega),
          `G at ${k}`,
        );
      }
    });
  }

  it('has error bars of the right size over seeds', async () => {
    const prepared = prepare(MODELS['two unlike orbitals']);
    const all = {};
    for (let seed = 0; seed < 24; seed++) {
      const result = await new SegmentSolver({ cycles: 4000, seed, chains: 1, nL: 2 }).solve(prepared.problem);
      for (const [kind, values] of Object.entries(scores(prepared, result, 0))) (all[kind] ??= []).push(...values);
    }
    for (const [kind, values] of Object.entries(all))
      assertClose(Math.hypot(...values) / Math.sqrt(values.length), 1, 0.25, kind);
  });

  it('solves the atom with no bath, seven orbitals included', async () => {
    const mesh = new MeshImFreq({ beta: 2, nIw: 100 });
    const levels = Matrix.identity(7).scale(-6.5);
    const result = await new SegmentSolver({ cycles: 20_000, chains: 2 }).solve({
      levels: { up: levels, down: levels },
      delta: BlockGf.zeros(mesh, { up: 7, down: 7 }),
      interaction: kanamori({ U: 1 }),
    });
    assertClose(result.density.up.re(3, 3), 0.5, 4 * result.errors.density.up.re(3, 3));
    assertClose(
      result.sigma.get('down').get(mesh.nIw, 2).re,
      6.5,
      4 * result.errors.sigma.get('down').get(mesh.nIw, 2).re,
    );
    assert.deepEqual(result.orderHistogram, [1]);
  });

  it('gives the same numbers for one seed on any number of threads, and others for another', async () => {
    const { problem } = prepare(MODELS['one orbital in a field']);
    const run = async (seed) => (await new SegmentSolver({ cycles: 2000, seed }).solve(problem)).sigma.get('up').data;
    const first = await run(5);
    const earlier = process.env.DOWNFOLD_THREADS ?? '';
    process.env.DOWNFOLD_THREADS = '1';
    assert.deepEqual(await run(5).finally(() => (process.env.DOWNFOLD_THREADS = earlier)), first);
    assert.notDeepEqual(await run(6), first);
  });

  it('refuses what it cannot treat, and says what it leaves out', async () => {
    const { problem, mesh } = prepare(MODELS['two unlike orbitals']);
    const solve = (changes) => new SegmentSolver({ cycles: 2000 }).solve({ ...problem, ...changes });
    const mixed = (size) =>
      problem.delta.map((g) =>
        g.add(
          Gf.omega(mesh, 2)
            .inverse()
            .mul(
              Matrix.from([
                [0, size],
                [size, 0],
              ]),
            ),
        ),
      );
    await assert.rejects(solve({ interaction: kanamori({ U: 2, J: 0.3 }) }), /spin flips.*0\.30 eV/);
    await assert.rejects(solve({ delta: mixed(0.1) }), /off-diagonal.*BasisRotation widget/);
    await assert.rejects(solve({ delta: problem.delta.scale(-1) }), /not causal/);
    await assert.rejects(solve({ delta: problem.delta.add(0.5) }), /tends to a constant/);
    await assert.rejects(solve({ levels: { up: problem.levels.up } }), /blocks up, but delta has up, down/);
    assert.match(
      (await withWarnings(() => solve({ delta: mixed(1e-4) }))).warnings.join(),
      /leaves out an off-diagonal/,
    );
    await assert.rejects(
      new SegmentSolver({ cycles: 1e9 }).solve({ ...problem, signal: AbortSignal.timeout(100) }),
      InterruptedError,
    );
  });
});
