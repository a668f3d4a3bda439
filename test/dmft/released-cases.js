/** The calls that made the fixtures of released formats. */
import { BlockGf, Gf, kanamori, Matrix, MeshImFreq, orbitalBasis, SegmentSolver, slater, SumkDFT } from 'downfold';

/** Two of three t2g orbitals rotated into each other, in 1×1 blocks with degenerate spins. */
export async function monteCarloRun(file) {
  const sk = await SumkDFT.open(file, { beta: 2, nIw: 24 });
  const [cos, sin] = [Math.cos(0.3), Math.sin(0.3)];
  sk.blockStructure.setTransformation(
    0,
    Matrix.from([
      [cos, sin, 0],
      [-sin, cos, 0],
      [0, 0, 1],
    ]),
  );
  await sk.analyseBlockStructure();
  const options = {
    solver: new SegmentSolver({ cycles: 2000, seed: 7, nL: 2 }),
    interaction: slater({
      U: 2,
      J: 0.5,
      basis: orbitalBasis(2, 'wannier90', { subshell: 't2g' }),
      densityDensity: true,
    }),
    doubleCounting: 'FLL',
    stopWhenConverged: false,
  };
  return { sk, options };
}

export function exchangeProblem() {
  const mesh = new MeshImFreq({ beta: 2, nIw: 24 });
  const bath = (level) => Gf.omega(mesh).sub(level).inverse().scale(0.25);
  return {
    levels: { up: Matrix.from([[-1]]), down: Matrix.from([[-0.5]]) },
    delta: new BlockGf({ up: bath(0.3), down: bath(-0.2) }),
    interaction: kanamori({ U: 2 }),
  };
}
