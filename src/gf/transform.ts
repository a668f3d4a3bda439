/** A function on one mesh → the same function on another. */
import { Matrix } from '../linalg/matrix.js';
import { leastSquares } from '../linalg/svd.js';
import { ArgumentError } from '../support/errors.js';
import { checkOptions } from '../support/options.js';
import { lehmannPoles } from './dlr-fit.js';
import { legendreToFrequencies, legendreToTimes, timeToLegendre } from './legendre.js';
import { atOtherFrequencies, frequenciesToTime } from './matsubara.js';
import { MeshDLR, MeshDLRImFreq, type MeshDLRImTime } from './mesh-dlr.js';
import { type MeshImFreq, MeshImTime, type MeshReFreq, sameEnsemble } from './mesh.js';
import { type PoleSum, polesAtFrequencies, polesAtTimes, timeKernel } from './poles.js';
import { addScaled, checkMesh, largest, type Mesh, type Samples, widthOf } from './samples.js';
import { knownMomentsOf, type MomentOptions, warnOfConstant } from './tail.js';
import { interpolateInTime, timeToFrequencies } from './time-grid.js';

type Imaginary = Exclude<Mesh, MeshReFreq>;
type Lehmann = MeshDLR | MeshDLRImFreq | MeshDLRImTime;

function interpolateOnRealAxis(g: Samples<MeshReFreq>, mesh: MeshReFreq): Float64Array {
  const width = widthOf(g);
  const result = new Float64Array(mesh.size * width);
  mesh.values.forEach((omega, i) => {
    const x = (omega - g.mesh.window[0]) / g.mesh.delta;
    if (x < -1e-6 || x > g.mesh.size - 1 + 1e-6) throw new ArgumentError(`${mesh} reaches beyond ${g.mesh}`);
    const left = Math.max(0, Math.min(g.mesh.size - 2, Math.floor(x)));
    addScaled(result, i, g.data, left, width, left + 1 - x);
    addScaled(result, i, g.data, left + 1, width, x - left);
  });
  return result;
}

/** The poles of a function on a Lehmann mesh, with a warning if it has a constant that nobody declared. */
export function decayingPoles(g: Samples<Lehmann>, known: Float64Array[]): PoleSum {
  const model = lehmannPoles(g, known[0]);
  if (known.length === 0 && largest(model.constant) > 1e-7 * largest(g.data)) warnOfConstant(model.constant);
  return model;
}

function toFrequencies(g: Samples<Imaginary>, to: MeshImFreq | MeshDLRImFreq, known: Float64Array[]): Float64Array {
  const { mesh } = g;
  const indices = to.kind === 'imFreq' ? Array.from(to.values, (_, i) => i + to.nIw - to.size) : [...to.indices];
  if (mesh.kind === 'imFreq') return atOtherFrequencies({ ...g, mesh }, indices, known);
  let [result, constant]: [Float64Array | undefined, Float64Array | undefined] = [undefined, known[0]];
  if (mesh.kind === 'imTime') {
    result = timeToFrequencies({ ...g, mesh }, indices);
  } else if (mesh.kind === 'legendre') {
    result = legendreToFrequencies({ ...g, mesh }, indices);
  } else {
    const model = lehmannPoles({ ...g, mesh }, constant);
    [result, constant] = [polesAtFrequencies(model, to.values), model.constant];
  }
  for (let i = 0; constant && i < to.size; i++) addScaled(result, i, constant, 0, constant.length, 1);
  return result;
}

function toTimes(g: Samples<Imaginary>, to: MeshImTime | MeshDLRImTime, known: Float64Array[]): Float64Array {
  const { mesh } = g;
  if (mesh.kind === 'imTime') return interpolateInTime({ ...g, mesh }, to.values);
  if (mesh.kind === 'legendre') return legendreToTimes({ ...g, mesh }, to.values);
  if (mesh.kind !== 'imFreq') return polesAtTimes(decayingPoles({ ...g, mesh }, known), to.values, mesh);
  if (to.kind === 'imTime') return frequenciesToTime({ ...g, mesh }, to, known);
  return toTimes(moved(g, new MeshDLR(to), known), to, known);
}

function toResidues(g: Samples<Imaginary>, to: MeshDLR, known: Float64Array[]): Float64Array {
  const { mesh } = g;
  if (mesh.kind === 'imTime') {
    // A fit, since interpolation would follow the noise of Monte Carlo data.
    const kernel = timeKernel(mesh.values, to.poles, mesh.beta, mesh.statistic);
    return leastSquares(kernel, new Matrix(mesh.size, widthOf(g) / 2, g.data), to.eps / 100).data;
  }
  if ('wMax' in mesh && to.equals(new MeshDLR(mesh))) return decayingPoles({ ...g, mesh }, known).residues;
  return decayingPoles(moved(g, new MeshDLRImFreq(to), known), known).residues;
}

/** An even τ mesh that resolves whatever `mesh` can hold. */
function fineTimes(mesh: Imaginary): MeshImTime {
  if (mesh.kind === 'imTime') return mesh;
  const needed = 'wMax' in mesh ? 8 * mesh.beta * mesh.wMax : 4 * mesh.size;
  return new MeshImTime({
    beta: mesh.beta,
    statistic: mesh.statistic,
    nTau: 1 + 2 ** Math.max(12, Math.ceil(Math.log2(needed))),
  });
}

function convert(g: Samples<Imaginary>, to: Imaginary, known: Float64Array[]): Float64Array {
  if (to.equals(g.mesh)) return g.data.slice();
  if (to.kind === 'imFreq' || to.kind === 'dlrImFreq') return toFrequencies(g, to, known);
  if (to.kind === 'imTime' || to.kind === 'dlrImTime') return toTimes(g, to, known);
  if (to.kind === 'dlr') return toResidues(g, to, known);
  if (g.mesh.kind !== 'legendre') return timeToLegendre(moved(g, fineTimes(g.mesh), known), to.size);
  const resized = new Float64Array(to.size * widthOf(g));
  resized.set(g.data.subarray(0, resized.length));
  return resized;
}

function moved<M extends Imaginary>(g: Samples<Imaginary>, mesh: M, known: Float64Array[]): Samples<M> {
  return { mesh, rows: g.rows, cols: g.cols, data: convert(g, mesh, known) };
}

export function valuesOnMesh(g: Samples, to: Mesh, options: MomentOptions): Float64Array {
  checkOptions('toMesh', options, ['knownMoments']);
  checkMesh('toMesh', to);
  const { mesh } = g;
  if (to.equals(mesh)) return g.data.slice();
  if (mesh.kind === 'reFreq' && to.kind === 'reFreq') return interpolateOnRealAxis({ ...g, mesh }, to);
  if (mesh.kind === 'reFreq' || to.kind === 'reFreq') {
    throw new ArgumentError(`toMesh stays on one axis, but got ${mesh} and ${to}; that takes an analytic continuation`);
  }
  if (!sameEnsemble(mesh, to))
    throw new ArgumentError(`toMesh needs one beta and statistic, but got ${mesh} and ${to}`);
  return widthOf(g) === 0 ? g.data.slice() : convert({ ...g, mesh }, to, knownMomentsOf(g, options));
}
