import type { BlockGf } from '../gf/block-gf.js';
import { Gf } from '../gf/gf.js';
import { MeshImFreq, MeshImTime, type MeshReFreq } from '../gf/mesh.js';
import { cAbs, type Complex } from '../linalg/complex.js';
import { Matrix } from '../linalg/matrix.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkSize } from '../support/limits.js';
import { checkOptions, checkPositive, describe } from '../support/options.js';
import { TASK_OPTIONS, withTask, type TaskOptions } from '../support/task.js';
import { assemble, blocksOf, type Block, type OnRealAxis } from './elements.js';
import { fitSpectrum, onRealAxis, SMALLEST_ERROR, type ImaginaryGf, type SpectrumSettings } from './spectrum.js';

export interface MaxEntOptions extends TaskOptions {
  mesh: MeshReFreq;
  /** One standard deviation: a number, or a function like the data, such as a solver's. Default: found from the fit. */
  error?: number | Gf | BlockGf;
  /** True for Σ, which tends to a constant and has any total weight. G has the weight 1, if its data allow. */
  selfEnergy?: boolean;
  /** All spectral weight lies within ± this, in eV. Default: 20, or more if the mesh reaches further. */
  reach?: number;
  /** The weight of the entropy. Default: chosen for each element. */
  alpha?: number;
  /** The spectrum to assume where the data say nothing, up to a factor. Default: a broad Gaussian. */
  defaultModel?: (omega: number) => number;
}

/** How one diagonal element was fitted. χ² is per datum. */
export interface MaxEntFit {
  block: string;
  orbital: number;
  alpha: number;
  chiSquared: number;
}

export interface ContinuationResult<G = Gf | BlockGf> {
  kind: 'continuation';
  /** The function at ω + i0. Its spectrum is −Im/π. */
  real: OnRealAxis<G>;
  selfEnergy: boolean;
  fits: MaxEntFit[];
}

const GRID_POINTS = 501;
const MAX_KERNEL = 1e8;
/** Beyond this χ² per datum, no spectrum describes the data. */
const POOR_FIT = 10;
/** The same where no errors are given: the misfit as a share of the largest value. */
const POOR_SHARE = 0.02;

/** Dense near zero, where the data resolve the most. */
function gridOf(beta: number, reach: number): Float64Array {
  const scale = Math.min(reach, (4 * Math.PI) / beta);
  return new Float64Array(GRID_POINTS).map(
    (_, j) => scale * Math.sinh(Math.asinh(reach / scale) * ((2 * j) / (GRID_POINTS - 1) - 1)),
  );
}

type Continue = (g: Gf, error: Gf | undefined) => Promise<{ values: Complex[]; alpha: number; chiSquared: number }>;

/** An off-diagonal element has no positive spectrum, but follows from those of the orbitals (a + b)/√2 and (a + ib)/√2. */
async function continueBlock(
  { name, g, error }: Block,
  mesh: MeshReFreq,
  one: Continue,
  fits: MaxEntFit[],
): Promise<Gf<MeshReFreq>> {
  const result = new Gf(mesh, g.rows);
  const significant = (a: number, b: number): boolean => {
    const floor = 1e-5 * g.maxAbs();
    const exceeds = (row: number, col: number): boolean =>
      g.mesh.values.some(
        (_, point) => cAbs(g.get(point, row, col)) > floor + 4 * (error ? cAbs(error.get(point, row, col)) : 0),
      );
    return exceeds(a, b) || exceeds(b, a);
  };
  for (let a = 0; a < g.rows; a++) {
    const { values, alpha, chiSquared } = await one(g.select([a]), error?.select([a]));
    values.forEach((value, point) => result.at(point).set(a, a, value));
    fits.push({ block: name, orbital: a, alpha, chiSquared });
    for (let b = 0; b < a; b++) {
      if (!significant(a, b)) continue;
      const pairError = error
        ?.select([a])
        .add(error.select([b]))
        .scale(0.5);
      const along = async (re: number, im: number): Promise<Complex[]> =>
        (await one(g.select([a, b]).rotate(Matrix.from([[1, { re, im: -im }]]).scale(Math.SQRT1_2)), pairError)).values;
      const [plus, minus, plusI, minusI] = [
        await along(1, 0),
        await along(-1, 0),
        await along(0, 1),
        await along(0, -1),
      ];
      plus.forEach((_, point) => {
        // plus − minus = G_ab + G_ba, and plusI − minusI = i(G_ab − G_ba).
        const sum = { re: plus[point].re - minus[point].re, im: plus[point].im - minus[point].im };
        const difference = { re: plusI[point].im - minusI[point].im, im: minusI[point].re - plusI[point].re };
        result.at(point).set(a, b, { re: (sum.re + difference.re) / 2, im: (sum.im + difference.im) / 2 });
        result.at(point).set(b, a, { re: (sum.re - difference.re) / 2, im: (sum.im - difference.im) / 2 });
      });
    }
  }
  return result;
}

/**
 * Continues G(iω), G(τ) or Σ(iω) to the real axis by maximum entropy (Jarrell and Gubernatis, Phys. Rep. 269, 133):
 * the smoothest spectrum that fits within the errors. The real part follows by Kramers and Kronig.
 */
export async function maxEnt<G extends Gf | BlockGf>(g: G, options: MaxEntOptions): Promise<ContinuationResult<G>> {
  checkOptions('maxEnt', options, ['mesh', 'error', 'reach', 'alpha', 'defaultModel', ...TASK_OPTIONS], ['selfEnergy']);
  const { mesh, selfEnergy = false, defaultModel: model } = options;
  const blocks = blocksOf('maxEnt', g, mesh, options.error);
  if (!(g.mesh instanceof MeshImFreq || (g.mesh instanceof MeshImTime && !selfEnergy))) {
    throw new ArgumentError(`maxEnt needs a MeshImFreq, or for G a MeshImTime, found ${g.mesh}`);
  }
  if (g.mesh instanceof MeshImTime) checkSize("maxEnt's kernel", [g.mesh.size, GRID_POINTS], MAX_KERNEL, 'numbers');
  const reach = checkPositive('reach', options.reach ?? Math.max(20, ...mesh.window.map((end) => 1.2 * Math.abs(end))));
  const alpha = options.alpha === undefined ? undefined : checkPositive('alpha', options.alpha);
  const settings: SpectrumSettings = { grid: gridOf(g.mesh.beta, reach), selfEnergy, alpha, model };
  if (model !== undefined && typeof model !== 'function')
    throw new ArgumentError(`defaultModel must be a function of ω, found ${describe(model)}`);
  if (model) settings.grid.forEach((omega) => checkPositive(`defaultModel(${omega})`, model(omega)));

  return withTask('Maximum entropy', options, async (task) => {
    const fits: MaxEntFit[] = [];
    const known = new Map<string, Awaited<ReturnType<Continue>>>();
    let worst = 0;
    const one: Continue = async (scalar, error) => {
      await task.step(
        fits.length,
        blocks.reduce((sum, block) => sum + block.g.rows, 0),
      );
      // Orbitals that symmetry makes equal are continued once, so that they stay equal.
      const key = Array.from(scalar.data, (value) => Math.round(value * 1e9)).join();
      let result = known.get(key);
      if (!result) {
        const spectrum = fitSpectrum(scalar as ImaginaryGf, error as ImaginaryGf | undefined, settings);
        const relative = Math.sqrt(spectrum.bestChiSquared) * SMALLEST_ERROR;
        worst = Math.max(worst, error ? spectrum.bestChiSquared / POOR_FIT : relative / POOR_SHARE);
        result = {
          ...spectrum,
          values: Array.from(mesh.values, (omega) => onRealAxis(settings.grid, spectrum, omega)),
        };
        known.set(key, result);
      }
      return result;
    };
    const continued: Gf<MeshReFreq>[] = [];
    for (const block of blocks) continued.push(await continueBlock(block, mesh, one, fits));
    if (worst > 1) {
      const causes = [
        'the errors are too small',
        `there is weight beyond ±${reach} eV`,
        ...(selfEnergy ? [] : ['this is a Σ, which needs selfEnergy: true']),
      ];
      warn(`maxEnt: no spectrum fits the data well. Perhaps ${causes.join(', or ')}.`);
    }
    return { kind: 'continuation', real: assemble('maxEnt', g, continued), selfEnergy, fits };
  });
}
