/** Symmetry-adapted Wannier functions (Sakuma, PRB 87, 235109): the gauge obeys V(Rk) = d(R, k)·V(k)·D(R, k)†. */
import { blockOf } from '../../formats/wannier90/common.js';
import type { DmnFile } from '../../formats/wannier90/dmn.js';
import { meanMatrix, unitaryDeviation } from '../../linalg/functions.js';
import { Matrix, product } from '../../linalg/matrix.js';
import { range } from '../../support/counting.js';
import { InputError } from '../../support/errors.js';
import { buildGauge, type Gauge, gaugeAt, lowdin, spreadRows } from '../gauge.js';
import type { KpointBands } from './bands.js';
import type { SubspaceIteration } from './disentangle.js';
import type { Links } from './links.js';

const MAX_ROUNDS = 100;
/** Multiplications by Z in each step of disentanglement. */
const POWER_STEPS = 4;
/** In these, a frozen band gains this much more than any free one can. */
const FROZEN_GAIN = 100;

interface Operation {
  image: number;
  bands: Matrix;
  wannier: Matrix;
}

interface Star {
  k: number;
  all: Operation[];
  /** Those that leave k where it is. */
  little: Operation[];
  /** One for each other k-point of the star. */
  outward: Operation[];
}

const act = (left: Matrix, v: Matrix, right: Matrix): Matrix => product(left.mul(v), 'N', right, 'H');

export class SiteSymmetry {
  readonly stars: Star[];

  /** `tolerance` is Wannier90's `symmetrize_eps`. */
  constructor(
    private readonly dmn: DmnFile,
    private readonly bands: KpointBands[],
    private readonly tolerance: number,
    private readonly file: string,
  ) {
    const { numBands, numWann, numSymmetries } = dmn;
    this.stars = Array.from(dmn.irreducible, (k, i) => {
      const all = range(numSymmetries).map((s) => ({
        image: dmn.images[i * numSymmetries + s],
        bands: new Matrix(numBands, numBands, blockOf(dmn.bands, i * numSymmetries + s, 2 * numBands * numBands)),
        wannier: new Matrix(numWann, numWann, blockOf(dmn.wannier, i * numSymmetries + s, 2 * numWann * numWann)),
      }));
      const outward = all.filter(
        ({ image }, s) => image !== k && all.findIndex((other) => other.image === image) === s,
      );
      const little = all.filter(({ image }) => image === k);
      if (little.length === 0 || all.some(({ wannier }) => unitaryDeviation(wannier) > 1e-3)) {
        throw new InputError(
          `expected the identity and unitary matrices for the Wannier functions at k-point ${k + 1}, found others`,
          { file },
        );
      }
      return { k, all, little, outward };
    });
    const covered = this.stars.flatMap(({ k, outward }) => [k, ...outward.map(({ image }) => image)]);
    if (covered.length !== bands.length || new Set(covered).size !== bands.length) {
      throw new InputError(
        `expected stars that hold each of the ${bands.length} k-points once, found ${new Set(covered).size} points in ${covered.length} places`,
        { file },
      );
    }
  }

  /** The nearest orthonormal columns within the outer window of k. */
  private orthonormal(v: Matrix, k: number): { u: Matrix; conditioning: number } {
    const { outer } = this.bands[k];
    const { u, conditioning } = lowdin(v.select(outer, range(v.cols)));
    return { u: new Matrix(v.rows, v.cols, spreadRows(u.data, outer, v.rows, v.cols)), conditioning };
  }

  /** The orthonormal matrix near `v` that the little group leaves alone. */
  adapt({ k, little }: Star, v: Matrix): Matrix {
    let current = v;
    let change = Infinity;
    for (let round = 0; round < MAX_ROUNDS && change > this.tolerance; round++) {
      const average = meanMatrix(little.map(({ bands, wannier }) => act(bands, current, wannier)));
      const { u, conditioning } = this.orthonormal(average, k);
      change = conditioning < 1e-4 ? Infinity : average.sub(current).maxAbs();
      if (change === Infinity) break;
      current = u;
    }
    if (change <= this.tolerance) return current;
    throw new InputError(
      `the bands in the window at k-point ${k + 1} do not hold the symmetry of the Wannier functions to within ${this.tolerance}. Change the windows, the projections or symmetrize_eps`,
      { file: this.file },
    );
  }

  /** The gauge at every k-point from that at the first of each star. */
  unfold(irreducible: Matrix[]): Gauge {
    const { numBands, numWann } = this.dmn;
    const all: Matrix[] = [];
    this.stars.forEach(({ k, outward }, i) => {
      all[k] = irreducible[i];
      for (const { image, bands, wannier } of outward)
        all[image] = this.orthonormal(act(bands, irreducible[i], wannier), image).u;
    });
    return buildGauge(all.length, numBands, numWann, (k) => all[k].data);
  }

  symmetrise(gauge: Gauge): Gauge {
    return this.unfold(this.stars.map((star) => this.adapt(star, gaugeAt(gauge, star.k))));
  }

  /** Refuses a subspace that has no room for some frozen band among its representations. */
  checkFrozen(subspace: Gauge): Gauge {
    this.bands.forEach(({ frozen }, k) => {
      const weight = (band: number): number => gaugeAt(subspace, k).block(band, 0, 1, subspace.numWann).norm() ** 2;
      const lost = frozen.find((band) => weight(band) < 1 - this.tolerance);
      if (lost === undefined) return;
      throw new InputError(
        `the frozen band ${lost + 1} at k-point ${k + 1} does not fit the symmetry of the Wannier functions. Change the frozen window or the projections`,
        { file: this.file },
      );
    });
    return subspace;
  }

  /** Keeps the part of the generators X(k) that obeys X(Rk) = D·X(k)·D†, in place. Such a step keeps a gauge symmetric. */
  project(field: Float64Array): void {
    const n = this.dmn.numWann;
    const at = (k: number): Matrix => new Matrix(n, n, blockOf(field, k, 2 * n * n));
    for (const { k, all, outward } of this.stars) {
      const average = meanMatrix(all.map(({ image, wannier }) => product(wannier, 'H', at(image).mul(wannier), 'N')));
      at(k).data.set(average.data);
      for (const { image, wannier } of outward) at(image).data.set(act(wannier, average, wannier).data);
    }
  }
}

/**
 * Disentanglement under symmetry. The leading eigenvectors of Z may belong to the wrong representations, so V is
 * multiplied by Z instead, which keeps its representations and converges to the leading vectors of each.
 */
export class SymmetricIteration implements SubspaceIteration {
  private z: Matrix[] = [];
  private mixed: Matrix[] | undefined;

  constructor(
    private readonly links: Links,
    private readonly bands: KpointBands[],
    private gauge: Gauge,
    private readonly symmetry: SiteSymmetry,
  ) {
    // Making the start symmetric has moved it off the frozen bands.
    if (bands.some(({ frozen }) => frozen.length > 0))
      this.multiply(symmetry.stars.map(() => Matrix.zeros(links.size)));
  }

  measure(): number {
    const { size, directions, targets, data } = this.links;
    const { stars } = this.symmetry;
    const sums = new Map(stars.map(({ k }) => [k, Matrix.zeros(size)]));
    const add = (k: number, overlap: Matrix, op: 'N' | 'H', other: number, weight: number): void => {
      const sum = sums.get(k);
      const t = sum && product(overlap, op, gaugeAt(this.gauge, other), 'N');
      if (t) sums.set(k, sum.add(product(t, 'N', t, 'H').scale(weight / 2)));
    };
    targets.forEach((to, link) => {
      const [from, { weight }] = [Math.floor(link / directions.length), directions[link % directions.length]];
      const overlap = new Matrix(size, size, blockOf(data, link, 2 * size * size));
      add(from, overlap, 'N', to, weight);
      add(to, overlap, 'H', from, weight);
    });
    this.z = [...sums.values()];
    const whole = directions.reduce((sum, { weight }) => sum + weight, 0) * this.gauge.numWann;
    return stars.reduce((sum, { k, outward }, i) => {
      const v = gaugeAt(this.gauge, k);
      return sum + (outward.length + 1) * (whole - product(v, 'H', this.z[i].mul(v), 'N').trace().re);
    }, 0);
  }

  advance(mixing: number): void {
    this.mixed = this.z.map((z, i) => this.mixed?.[i].scale(1 - mixing).add(z.scale(mixing)) ?? z);
    this.multiply(this.mixed);
  }

  private multiply(z: Matrix[]): void {
    const { directions } = this.links;
    // The eigenvalues of Z lie between the sums of the negative and of the positive weights; the shift makes all positive.
    const shift = directions.reduce((sum, { weight }) => sum + (weight < 0 ? -weight : 0.05 * weight), 0);
    const largest = directions.reduce((sum, { weight }) => sum + Math.max(weight, 0), shift);
    const improved = this.symmetry.stars.map((star, i) => {
      const { free, frozen } = this.bands[star.k];
      const step = Matrix.build(this.links.size, this.links.size, (m, n) => {
        if (free.includes(m) && free.includes(n))
          return { re: z[i].re(m, n) + (m === n ? shift : 0), im: z[i].im(m, n) };
        return m === n && frozen.includes(m) ? FROZEN_GAIN * largest : 0;
      });
      let v = gaugeAt(this.gauge, star.k);
      for (let power = 0; power < POWER_STEPS; power++) v = lowdin(step.mul(v)).u;
      return this.symmetry.adapt(star, v);
    });
    this.gauge = this.symmetry.unfold(improved);
  }

  subspace(): Gauge {
    return this.symmetry.checkFrozen(this.gauge);
  }
}
