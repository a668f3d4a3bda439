/** An external solver for tests: reads the exchange file and writes Σ = U/2 + U²/4iω, the atom's at half filling. */
import { Gf, HDFArchive } from 'downfold';

const [input, output] = process.argv.slice(-2);
const { delta, u, mode } = await HDFArchive.use(input, 'r', (archive) => ({
  delta: archive.get('Delta_iw'),
  u: archive.get('U').get(0, 1, 0, 1).re,
  mode: archive.get('parameters').mode,
}));
if (mode === 'fail') throw new Error('no licence for this solver');
if (mode === 'hang') await new Promise(() => setInterval(() => {}, 1000));
const sigma = delta.map((g) =>
  Gf.omega(g.mesh)
    .inverse()
    .scale(((mode === 'acausal' ? -1 : 1) * u * u) / 4)
    .add(u / 2),
);
await HDFArchive.use(output, 'w', (archive) => {
  archive.set(mode === 'misname' ? 'Sigma' : 'Sigma_iw', sigma);
  if (mode !== 'noisy') return;
  archive.set('Sigma_iw_error', sigma.scale(0));
  archive.set('interaction_energy', { re: 0.25, im: 1e-17 });
});
