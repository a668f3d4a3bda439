/**
 * T Σ_{n ≥ 0} g(ω_n) from a few dozen frequencies, for g(ω) = Hermitian part of a Green's function at iω.
 * Such a g is analytic in a strip around the real axis of log ω, whatever the spectrum. So the sum is cut into panels
 * that span a factor of four, and each gets the Gauss rule of its own Matsubara points. Frequencies are in units of
 * πT, so that ω_n = 2n + 1, and weights in units of T.
 */
import { eigh } from '../linalg/eigh.js';
import { Matrix } from '../linalg/matrix.js';

export interface Rule {
  nodes: number[];
  weights: number[];
}

/** The rule for n from `start` up to `end`, with the polynomials in log ω that are orthonormal under the weight 1/ω_n. */
export interface Panel extends Rule {
  start: number;
  end: number;
  /** [degree][n − start] */
  onPoints: Float64Array[];
  /** [degree][node] */
  onNodes: number[][];
}

const ORDER = 8;
const RATIO = 4;
/** The first frequencies are summed as they are. */
const FIRST_PANEL = 12;
/** From this n on, the sum is an integral to 1e-8 of its size. */
const SMOOTH_FROM = 4096;
/** No band lies this far from μ, in eV. */
const BEYOND_ALL_BANDS = 500;

/** The nodes of a three-term recurrence, and its eigenvectors as [degree][node], with a positive first row. */
function jacobi(diagonal: number[], offDiagonal: number[]): { nodes: number[]; vectors: number[][] } {
  const n = diagonal.length;
  const { values, vectors } = eigh(
    Matrix.build(n, n, (i, j) => (i === j ? diagonal[i] : Math.abs(i - j) === 1 ? offDiagonal[Math.min(i, j)] : 0)),
  );
  const aligned = (l: number, j: number): number =>
    (vectors.re(l, j) * vectors.re(0, j) + vectors.im(l, j) * vectors.im(0, j)) /
    Math.hypot(vectors.re(0, j), vectors.im(0, j));
  return { nodes: Array.from(values), vectors: diagonal.map((_, l) => diagonal.map((__, j) => aligned(l, j))) };
}

function gaussPanel(start: number, end: number): Panel {
  const omega = new Float64Array(end - start).map((_, i) => 2 * (start + i) + 1);
  const centre = Math.sqrt(omega[0] * omega[omega.length - 1]);
  const t = omega.map((value) => Math.log(value / centre));
  const weightedDot = (a: Float64Array, b: Float64Array): number =>
    a.reduce((sum, value, i) => sum + (value * b[i]) / omega[i], 0);
  const mass = omega.reduce((sum, value) => sum + 1 / value, 0);
  const onPoints = [omega.map(() => 1 / Math.sqrt(mass))];
  const diagonal: number[] = [];
  const offDiagonal: number[] = [];
  for (let l = 0; l < ORDER; l++) {
    const next = onPoints[l].map((value, i) => t[i] * value - (l > 0 ? offDiagonal[l - 1] * onPoints[l - 1][i] : 0));
    diagonal.push(weightedDot(next, onPoints[l]));
    if (l === ORDER - 1) break;
    onPoints[l].forEach((value, i) => (next[i] -= diagonal[l] * value));
    offDiagonal.push(Math.sqrt(weightedDot(next, next)));
    onPoints.push(next.map((value) => value / offDiagonal[l]));
  }
  const { nodes: logs, vectors } = jacobi(diagonal, offDiagonal);
  const nodes = logs.map((value) => centre * Math.exp(value));
  const weights = nodes.map((node, j) => node * mass * vectors[0][j] ** 2);
  const onNodes = vectors.map((row) => row.map((value, j) => value / vectors[0][j] / Math.sqrt(mass)));
  return { start, end, nodes, weights, onPoints, onNodes };
}

const KEPT_PANELS = 64;
const kept = new Map<string, Panel>();

function panel(start: number, end: number): Panel {
  const key = `${start} ${end}`;
  const known = kept.get(key) ?? gaussPanel(start, end);
  if (kept.size >= KEPT_PANELS) kept.clear();
  kept.set(key, known);
  return known;
}

/** Covers n from `start` up to `end` with panels, and with single values of n where those would save nothing. */
export function panelsBetween(start: number, end: number): (Panel | number)[] {
  const pieces: (Panel | number)[] = [];
  for (let n = start; n < end;) {
    const stop = Math.min(end, RATIO * n + RATIO);
    if (n < FIRST_PANEL || stop - n < 2 * ORDER) {
      pieces.push(n++);
    } else {
      pieces.push(panel(n, stop));
      n = stop;
    }
  }
  return pieces;
}

/** The rule for all n from `start` on. */
export function ruleFrom(start: number, beta: number): Rule {
  let smooth = Math.max(start, FIRST_PANEL);
  while (smooth < SMOOTH_FROM) smooth = RATIO * smooth + RATIO;
  const pieces = panelsBetween(start, smooth).map((piece): Rule =>
    typeof piece === 'number' ? { nodes: [2 * piece + 1], weights: [1] } : piece,
  );
  const degrees = Array.from({ length: ORDER }, (_, l) => l + 1);
  const legendre = jacobi(
    degrees.map(() => 0.5),
    degrees.map((l) => l / Math.sqrt(4 * l * l - 1) / 2),
  );
  const shares = legendre.vectors[0].map((value) => value * value);
  let low = 2 * smooth;
  for (; (low * Math.PI) / beta < BEYOND_ALL_BANDS; low *= RATIO) {
    const nodes = legendre.nodes.map((x) => low * RATIO ** x);
    pieces.push({ nodes, weights: nodes.map((node, j) => (node * shares[j] * Math.log(RATIO)) / 2) });
  }
  pieces.push({
    nodes: legendre.nodes.map((x) => low / x),
    weights: legendre.nodes.map((x, j) => (low * shares[j]) / (2 * x * x)),
  });
  return { nodes: pieces.flatMap((piece) => piece.nodes), weights: pieces.flatMap((piece) => piece.weights) };
}
