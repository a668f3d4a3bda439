import { BlockGf, Matrix, MeshReFreq, SumkDFT } from 'downfold';
import { BOHR, HARTREE } from '#src/support/constants.js';
import { Random } from '#src/support/random.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';
import { inputOf, plainLattice, poleSigma, randomHermitian, randomMatrix } from './models.js';

const range = (count) => [...Array(count).keys()];

describe("transport from a DFT code's momentum matrices", () => {
  it('equals the plain trace when the spins have different bands, and the momenta another window', async () => {
    const random = new Random(5);
    const mesh = new MeshReFreq({ window: [-2, 2], nW: 41 });
    // [spin][k]; the momenta start at band 1 and reach band 5.
    const counts = [
      [3, 4, 2],
      [5, 3, 6],
    ];
    const firsts = [
      [1, 0, 2],
      [0, 2, 1],
    ];
    const momenta = counts.map((perK) => perK.map(() => range(3).map(() => randomHermitian(random, 5))));
    const packed = (axes) =>
      Float64Array.from(range(25).flatMap((e) => axes.flatMap(({ data }) => [data[2 * e], data[2 * e + 1]])));
    const input = inputOf({
      nK: 3,
      dims: [2],
      SP: 1,
      hopping: (k, spin) => Matrix.diagonal(range(counts[spin][k]).map(() => random.uniform() - 0.5)),
      projector: (rows, cols) => randomMatrix(random, rows, cols),
      misc: {
        cellVol: 1 / BOHR ** 3,
        rotSymmetries: [Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1)],
        bandWindow: firsts.map((perK, spin) => Int32Array.from(perK.flatMap((n, k) => [n, n + counts[spin][k] - 1]))),
      },
      transport: {
        bandWindowOptics: range(2).map(() => Int32Array.of(1, 5, 1, 5, 1, 5)),
        velocities: momenta.map((perK) => perK.map(packed)),
      },
    });
    const sigmas = range(2).map(() => poleSigma(random, 2).on(mesh));
    const sk = await SumkDFT.fromInput(input, { mesh, beta: 10 });
    sk.putSigma([new BlockGf({ up_0: sigmas[0], down_0: sigmas[1] })]);
    const { result } = await withWarnings(() =>
      sk.transportDistribution({ broadening: 0.05, frequencies: [0, 0.3], directions: ['xx', 'yz'] }),
    );
    const spectral = (k, spin, energy) => {
      const sigma = sigmas[spin].at(Math.round((energy + 2) / 0.1));
      const { g } = plainLattice(input, k, spin, { re: energy, im: 0.05 }, [sigma]);
      return g.sub(g.adjoint()).scale({ re: 0, im: 0.5 / Math.PI });
    };
    const velocity = (k, spin, axis) =>
      Matrix.build(counts[spin][k], counts[spin][k], (m, n) => {
        const bands = [m, n].map((band) => band + firsts[spin][k] - 1);
        return bands.every((band) => band >= 0 && band < 5) ? momenta[spin][k][axis].get(...bands) : 0;
      });
    const plain = (a, b, energy, frequency) =>
      range(6).reduce((sum, i) => {
        const [k, spin] = [i % 3, Math.floor(i / 3)];
        const left = velocity(k, spin, a).mul(spectral(k, spin, energy + frequency));
        return (
          sum +
          left
            .mul(velocity(k, spin, b))
            .mul(spectral(k, spin, energy))
            .trace().re /
            3
        );
      }, 0);
    for (const at of [12, 20]) {
      const energy = result.energies[at];
      assertClose(
        [result.gamma.xx[0][at], result.gamma.xx[1][at], result.gamma.yz[1][at]].map((x) => x / (HARTREE * BOHR) ** 2),
        [plain(0, 0, energy, 0), plain(0, 0, energy, 0.3), plain(1, 2, energy, 0.3)],
        1e-10,
      );
    }
  });
});
