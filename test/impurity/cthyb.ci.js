/** The manual's script for TRIQS/cthyb, against TRIQS's exact diagonalisation of an impurity with its bath. */
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { BlockGf, ExternalSolver, Gf, HDFArchive, kanamori, Matrix, MeshImFreq } from 'downfold';
import { assertClose, root, run, scratch, triqsPython, withWarnings } from '#test/helpers/index.js';

const [U, J] = [2, 0.4];
const LEVELS = [
  [-2, 0.15],
  [0.15, -1.7],
];
const BATH = [0.3, -0.4];
const COUPLING = [
  [0.6, 0.15],
  [-0.1, 0.5],
];

/** Orbitals 0 and 1 are the impurity's, and 2 and 3 the bath's. The interaction is TRIQS's own. */
const EXACT = `
import sys, json, numpy as np
from h5 import HDFArchive
from triqs.atom_diag import AtomDiag, atomic_density_matrix, atomic_g_iw, trace_rho_op
from triqs.operators import c, c_dag
from triqs.operators.util import U_matrix_kanamori, h_int_kanamori
U, J, levels, bath, v = json.loads(sys.argv[2])
spins, h0 = ['up', 'down'], np.block([[np.array(levels), np.array(v)], [np.array(v).T, np.diag(bath)]])
h_int = h_int_kanamori(spins, 2, *U_matrix_kanamori(2, U, J), J, off_diag=True)
h = h_int + sum(h0[i, j] * c_dag(s, i) * c(s, j) for s in spins for i in range(4) for j in range(4))
atom = AtomDiag(h, [(s, i) for s in spins for i in range(4)])
mean = lambda op: trace_rho_op(atomic_density_matrix(atom, 5), op, atom).real
with HDFArchive(sys.argv[1], 'w') as out:
    out['g'] = atomic_g_iw(atom, 5, [(s, 4) for s in spins], 4)['up']
    out['density'] = np.array([[mean(c_dag('up', j) * c('up', i)) for j in range(2)] for i in range(2)], complex)
    out['energy'] = mean(h_int)`;

function solve(parameters) {
  const script = path.join(scratch(), 'solve.py');
  writeFileSync(script, /```python\n([^]*?)```/.exec(readFileSync(path.join(root, 'docs', 'solvers.md'), 'utf8'))[1]);
  const mesh = new MeshImFreq({ beta: 5, nIw: 100 });
  const delta = Gf.omega(mesh, 2).sub(Matrix.diagonal(BATH)).inverse().rotate(Matrix.from(COUPLING));
  return withWarnings(() =>
    new ExternalSolver({ command: [triqsPython, script], parameters, folder: scratch() }).solve({
      levels: { up: Matrix.from(LEVELS), down: Matrix.from(LEVELS) },
      delta: new BlockGf({ up: delta, down: delta }),
      interaction: kanamori({ U, J }),
    }),
  );
}

describe('ExternalSolver with TRIQS/cthyb', () => {
  it('solves two hybridised orbitals with spin flip and pair hopping', async () => {
    const file = path.join(scratch(), 'exact.h5');
    run(triqsPython, ['-c', EXACT, file, JSON.stringify([U, J, LEVELS, BATH, COUPLING])]);
    const exact = await HDFArchive.use(file, 'r', (archive) => archive.get(''));
    const { result, warnings } = await solve({ n_cycles: 12_500, n_warmup_cycles: 500, fit_min_w: 4, fit_max_w: 10 });
    assert.deepEqual(warnings, []);
    // Four times the scatter of six seeds, which is 0.007, 0.005 and 0.012.
    assertClose(result.density.up, exact.density, 0.03, 'density');
    assertClose(result.interactionEnergy, exact.energy, 0.02, 'energy');
    const g = result.g.get('up');
    assert.ok(result.errors.sigma.get('up').at(g.mesh.indexOf(0)).maxAbs() > 0);
    for (const n of [0, 1, 2, 3]) {
      assertClose(g.at(g.mesh.indexOf(n)), exact.g.select([0, 1]).at(exact.g.mesh.indexOf(n)), 0.05, `G at ${n}`);
    }
  });

  it("warns of the tail that cthyb's default fit leaves", async () => {
    const { warnings } = await solve({ n_cycles: 500, n_warmup_cycles: 100 });
    assert.match(warnings.join(), /Σ is not causal/);
  });
});
