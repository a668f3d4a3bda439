/** What follows from a solver's Σ. */
import type { BlockGf } from '../gf/block-gf.js';
import { Gf } from '../gf/gf.js';
import type { MeshImFreq } from '../gf/mesh.js';
import type { CheckedProblem } from './problem.js';

/** G = (iω − levels − Δ − Σ)⁻¹ */
export function dyson({ mesh, levels, delta }: CheckedProblem, sigma: BlockGf<MeshImFreq>): BlockGf<MeshImFreq> {
  return delta.map((hybridisation, name) =>
    Gf.omega(mesh, hybridisation.rows).sub(levels[name]).sub(hybridisation).sub(sigma.get(name)).inverse(),
  );
}

/** ⟨H_int⟩ = ½ T Σ_n Tr Σ(iω_n) G(iω_n) exp(iω_n 0⁺) (Galitskii and Migdal), in eV. */
export function galitskiiMigdalEnergy(g: BlockGf, sigma: BlockGf): number {
  return sigma.entries().reduce((sum, [name, block]) => sum + 0.5 * block.mul(g.get(name)).trace().totalDensity(), 0);
}

/** The largest Im Σ_aa(iω) at ω > 0, which is not above zero for a causal Σ. */
export function worstImaginaryPart(sigma: readonly BlockGf<MeshImFreq>[]): number {
  let worst = 0;
  for (const [, g] of sigma.flatMap((blocks) => blocks.entries())) {
    for (let point = g.mesh.nIw; point < g.mesh.size; point++) {
      for (let a = 0; a < g.rows; a++)
        worst = Math.max(worst, g.data[2 * (point * g.rows ** 2 + a * (g.rows + 1)) + 1]);
    }
  }
  return worst;
}
