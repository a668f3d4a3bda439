import assert from 'node:assert/strict';
import { kanamori, runDmft, SegmentSolver, slater, SumkDFT } from 'downfold';
import { assertClose, shared, withWarnings } from '#test/helpers/index.js';

async function run(archive, mesh, cycles, options) {
  const sk = await SumkDFT.open(shared('data', 'expected', archive), mesh);
  await sk.analyseBlockStructure({ threshold: 1e-3 });
  const solver = new SegmentSolver({ cycles, seed: 1 });
  const { result } = await withWarnings(() => runDmft(sk, { solver, archive: false, ...options }));
  assert.ok(result.converged);
  return result;
}

describe('DMFT against TRIQS/ctseg', () => {
  it('SrVO3: Z and the double occupancy', async () => {
    const interaction = kanamori({ U: 4, J: 0.65, densityDensity: true });
    const { impurities, mu } = await run('archives/srvo3.h5', { beta: 40 }, 60_000, {
      interaction,
      doubleCounting: 'none',
    });
    assertClose(impurities[0].Z, Array(6).fill(0.602), 0.015);
    assertClose(impurities[0].doubleOccupancy, Array(3).fill(0.00458), 0.0002);
    assertClose(mu, 1.577, 0.02);
  });

  for (const [archive, eg, t2g] of [
    ['archives/nio.h5', 0.559, 0.994],
    ['plovasp-nio/nio.h5', 0.563, 0.993],
  ]) {
    it(`NiO from ${archive}: the occupations`, async () => {
      const interaction = slater({ U: 8, J: 1, densityDensity: true });
      const { impurities } = await run(archive, { beta: 5, nIw: 250 }, 40_000, { interaction, doubleCounting: 59 });
      const { labels, occupations } = impurities[0];
      assertClose(
        occupations,
        labels.map((label) => (label.includes('²') ? eg : t2g)),
        0.005,
      );
    });
  }
});
