/** Limited-memory BFGS on the unitary matrices (Nocedal and Wright, Numerical Optimization, ch. 7), in steps U → U·exp(X). */
import { dot } from '../../linalg/real-vector.js';
import type { SpreadFunctional } from './functional.js';

const MEMORY = 10;
const MAX_BACKTRACKS = 12;
/** The largest element of any X, in radians. */
const MAX_ANGLE = 0.5;

/** y ← keep·y + factor·x */
function combine(y: Float64Array, keep: number, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] = keep * y[i] + factor * x[i];
}

export function largestElement(values: Float64Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) > most) most = Math.abs(values[i]);
  return most;
}

/** What shapes the steps. Both act in place. */
export interface Metric {
  /** Multiplies by an estimate of the inverse Hessian. */
  precondition(field: Float64Array): void;
  /** Removes what a constraint forbids. */
  constrain(field: Float64Array): void;
}

export class Descent {
  value: number;
  /** The fall of the value that the last search direction promised, to first order. */
  promised: number = Infinity;
  private gradient: Float64Array;
  private trial: Float64Array;
  private pairs: { step: Float64Array; change: Float64Array; curvature: number }[] = [];
  private scale = 1;
  private readonly spare: Float64Array[] = [];

  /** Takes over `u`. */
  constructor(
    private readonly functional: SpreadFunctional,
    private readonly metric: Metric,
    public u: Float64Array,
  ) {
    this.trial = new Float64Array(u.length);
    this.value = functional.value(u);
    this.gradient = this.currentGradient();
  }

  private buffer(): Float64Array {
    return this.spare.pop() ?? new Float64Array(this.u.length);
  }

  private currentGradient(): Float64Array {
    const gradient = this.buffer();
    this.functional.gradient(gradient);
    this.metric.constrain(gradient);
    return gradient;
  }

  /** The inverse Hessian times the gradient, by the two-loop recursion. */
  private uphill(): Float64Array {
    const q = this.buffer();
    q.set(this.gradient);
    const shares = this.pairs.toReversed().map(({ step, change, curvature }) => {
      const share = dot(step, q) / curvature;
      combine(q, 1, -share, change);
      return share;
    });
    this.metric.precondition(q);
    combine(q, this.scale, 0, q);
    this.pairs.forEach(({ step, change, curvature }, i) =>
      combine(q, 1, shares[shares.length - 1 - i] - dot(change, q) / curvature, step),
    );
    this.metric.constrain(q);
    return q;
  }

  /** Takes one step. Returns false if no step lowers the value. */
  step(): boolean {
    const direction = this.uphill();
    const slope = (this.promised = dot(direction, this.gradient));
    let t = Math.min(1, MAX_ANGLE / largestElement(direction));
    const resolution = 1e-15 * Math.abs(this.value);
    for (let attempt = 0; attempt < MAX_BACKTRACKS && t * slope > resolution; attempt++) {
      this.functional.rotate(this.u, direction, -t, this.trial);
      const value = this.functional.value(this.trial);
      if (value <= this.value - 1e-4 * t * slope) {
        combine(direction, -t, 0, direction);
        this.accept(direction, value);
        return true;
      }
      // The minimum of the parabola through both values, kept within bounds.
      t *= Math.max(0.1, Math.min(0.5, (0.5 * t * slope) / (value - this.value + t * slope) || 0));
    }
    this.spare.push(direction);
    if (this.pairs.length === 0 || Math.abs(slope) <= 100 * resolution) return false;
    this.pairs = [];
    this.scale = 1;
    return this.step();
  }

  private accept(step: Float64Array, value: number): void {
    [this.u, this.trial, this.value] = [this.trial, this.u, value];
    const change = this.gradient;
    this.gradient = this.currentGradient();
    combine(change, -1, 1, this.gradient);
    const curvature = dot(step, change);
    if (curvature > 0) {
      this.trial.set(change);
      this.metric.precondition(this.trial);
      this.scale = curvature / dot(change, this.trial);
      this.pairs.push({ step, change, curvature });
    } else {
      // The value curves downwards here, as near a saddle: the way out is a longer step.
      this.scale *= 2;
      this.spare.push(step, change);
    }
    const oldest = this.pairs.length > MEMORY ? this.pairs.shift() : undefined;
    if (oldest) this.spare.push(oldest.step, oldest.change);
  }
}
