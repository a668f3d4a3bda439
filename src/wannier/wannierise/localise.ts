/** Maximal localisation: descent to a stationary point, and then a check that it is no saddle. */
import { cis } from '../../linalg/complex.js';
import { dot3, inverse3, sub3, type Vec3, vecMat3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { Random } from '../../support/random.js';
import type { WannierMesh } from '../mesh.js';
import { Descent, largestElement, type Metric } from './descent.js';
import { keepAntiHermitian, type Objective, SpreadFunctional } from './functional.js';
import { bestGuides } from './guides.js';
import { type Links, noRotation } from './links.js';
import { Preconditioner } from './preconditioner.js';

/** The size of the random push that tests a stationary point, in radians. */
const PUSH = 0.1;
/** The gain in Å² for which a point reached after a push replaces the earlier one. */
const WORTHWHILE = 1e-7;
/** A descent has not converged while its steps still promise this much, in Å². */
const UNFINISHED = 1e-6;
const SMOOTH_TOLERANCE = 1e-5;
const ROUGH = 0.3;
const REFRESH_STEPS = 10;

export interface LocalisationSettings {
  numIter: number;
  convTol: number;
  convWindow: number;
  escapeSaddles: boolean;
  /** For each function, where it may be: the preferred place first. Missing for the principal branch throughout. */
  guides: Vec3[][] | undefined;
  /** For each function, the place near which it belongs. Missing if a constraint forbids moving them. */
  homes: Vec3[] | undefined;
  objective: Objective;
  constrain(field: Float64Array): void;
  /** Called with the value after each step. */
  onStep(value: number): Promise<void>;
}

export interface Localised {
  /** `[k][m][n][re, im]` */
  u: Float64Array;
  guides: Vec3[];
  value: number;
  converged: boolean;
}

type Outcome = 'converged' | 'stuck' | 'outOfSteps';

class Localiser {
  private readonly functional: SpreadFunctional;
  private readonly preconditioner: Preconditioner;
  private readonly metric: Metric;
  private stepsLeft: number;

  constructor(
    private readonly mesh: WannierMesh,
    private readonly links: Links,
    private readonly settings: LocalisationSettings,
  ) {
    this.functional = new SpreadFunctional(
      links,
      settings.objective,
      Array.from({ length: links.size }, (): Vec3 => [0, 0, 0]),
    );
    this.preconditioner = new Preconditioner(mesh, links);
    this.metric = { precondition: (field) => this.preconditioner.apply(field), constrain: settings.constrain };
    this.stepsLeft = settings.numIter;
  }

  private chooseGuides(u: Float64Array, candidates: Vec3[][] | undefined): void {
    this.functional.value(u);
    if (candidates) this.functional.guides = bestGuides(this.functional, candidates);
  }

  private async descend(u: Float64Array, tolerance: number): Promise<{ point: Localised; outcome: Outcome }> {
    const { functional, settings } = this;
    const descent = new Descent(functional, this.metric, u);
    let outcome: Outcome = 'outOfSteps';
    for (let step = 0, calm = 0; this.stepsLeft > 0 && outcome === 'outOfSteps'; step++) {
      if (step % REFRESH_STEPS === 0)
        this.preconditioner.update(
          functional.centres,
          Math.max(0.05, (0.3 * descent.value) / settings.objective.count),
        );
      const before = descent.value;
      const moved = descent.step();
      if (moved) {
        this.stepsLeft--;
        if (settings.guides && !functional.smooth) functional.guides = functional.centres;
        await settings.onStep(descent.value);
      }
      calm = before - descent.value < tolerance ? calm + 1 : 0;
      if (!moved || calm >= settings.convWindow)
        outcome = descent.promised < Math.max(UNFINISHED, 100 * tolerance) ? 'converged' : 'stuck';
    }
    return {
      point: { u: descent.u, guides: functional.guides, value: descent.value, converged: outcome === 'converged' },
      outcome,
    };
  }

  /** A descent of the smooth spread, which has none of the poles and branch cuts that trap the true one. */
  private async smoothed(start: Float64Array): Promise<Float64Array> {
    this.functional.smooth = true;
    const { u } = (await this.descend(start.slice(), SMOOTH_TOLERANCE)).point;
    this.functional.smooth = false;
    this.chooseGuides(u, this.settings.guides);
    return u;
  }

  /** Where an overlap passes through zero its phase has a pole, which stops a descent. Then the smooth spread leads on. */
  private async relax(start: Float64Array): Promise<Localised> {
    const first = await this.descend(start, this.settings.convTol);
    if (first.outcome !== 'stuck') return first.point;
    const { point } = await this.descend(await this.smoothed(first.point.u), this.settings.convTol);
    return point.value < first.point.value ? point : first.point;
  }

  /** Whether some function has phases that cancel over k along every direction, as Bloch states do. */
  private isRough(): boolean {
    const coherence = (i: number, b: number): number => Math.hypot(...this.functional.meanOverlap(i, b));
    const functions = range(this.settings.objective.count);
    return functions.some((i) => this.links.directions.every((_, b) => coherence(i, b) < ROUGH));
  }

  /** Moves each function by whole cells to its home. Out of a rough start they come to lie anywhere. */
  private broughtHome(u: Float64Array): Float64Array {
    const { homes, guides } = this.settings;
    const { lattice, kpoints } = this.mesh;
    const n = this.links.size;
    this.chooseGuides(u, guides ?? homes?.map((home) => [home]));
    homes?.forEach((home, i) => {
      const cells = vecMat3(sub3(this.functional.guides[i], home), inverse3(lattice)).map(Math.round);
      kpoints.forEach((point, k) => {
        const { re, im } = cis(2 * Math.PI * dot3(point, cells));
        for (let at = 2 * (k * n * n + i); at < 2 * (k + 1) * n * n; at += 2 * n) {
          [u[at], u[at + 1]] = [re * u[at] - im * u[at + 1], re * u[at + 1] + im * u[at]];
        }
      });
    });
    this.functional.guides = this.functional.guides.map(() => [0, 0, 0]);
    this.chooseGuides(u, guides);
    return u;
  }

  private pushed({ u, guides }: Localised, random: Random): Float64Array {
    const noise = u.map(() => random.normal());
    keepAntiHermitian(noise, this.links.size);
    for (let pass = 0; pass < 2; pass++) this.preconditioner.apply(noise);
    const size = largestElement(noise);
    this.settings.constrain(noise);
    const moved = new Float64Array(u.length);
    this.functional.rotate(u, noise, PUSH / size, moved);
    this.functional.guides = guides;
    return moved;
  }

  async run(): Promise<Localised> {
    const u = noRotation(this.links);
    this.chooseGuides(u, this.settings.guides);
    await this.settings.onStep(this.functional.value(u));
    let best = await this.relax(this.stepsLeft > 0 && this.isRough() ? this.broughtHome(await this.smoothed(u)) : u);
    const random = new Random(1);
    while (this.settings.escapeSaddles && this.stepsLeft > 0) {
      const next = await this.relax(this.pushed(best, random));
      if (!(next.value < best.value - WORTHWHILE)) break;
      best = next;
    }
    // A function may have wandered to one of its periodic images, which is the same function.
    this.chooseGuides(
      best.u,
      this.settings.guides?.map((candidates, i) => [...candidates, best.guides[i]]),
    );
    return { ...best, guides: this.functional.guides };
  }
}

/** The rotations that minimise the spread, starting from the gauge that `links` are in. */
export function localise(mesh: WannierMesh, links: Links, settings: LocalisationSettings): Promise<Localised> {
  return new Localiser(mesh, links, settings).run();
}
