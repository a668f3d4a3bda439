/** The finite-difference stencil in k: b-vectors, weights, and the neighbour of each k-point along each. */
import type { NeighbourList } from '../formats/wannier90/mmn.js';
import type { WinFile } from '../formats/wannier90/win.js';
import { add3, type Mat3, norm3, reciprocal3, scale3, type Vec3, vec3, vecMat3 } from '../linalg/real3.js';
import { range } from '../support/counting.js';
import { ArgumentError, InputError } from '../support/errors.js';
import { checkInteger, checkOptions, checkPositive } from '../support/options.js';
import { higherOrderWeights, MAX_ORDER, multipleShare, splitMultiples } from './higher-order.js';
import { checkMpGrid, indexMesh, type WannierMesh } from './mesh.js';
import { type BVector, chooseShells, groupByLength, meshBasis, SHELL_TOLERANCE, shellWeights } from './shells.js';

/** A list of neighbours, as in `.nnkp` or `.mmn`, with the b-vector that each one stands for. */
export interface BVectors extends NeighbourList {
  /** Cartesian, in Å⁻¹. */
  vectors: Vec3[];
  /** The same in steps of the mesh. */
  steps: Vec3[];
  /** In Å², with Σ_b w_b b_α b_β = δ_αβ. */
  weights: number[];
  /** `[k][b]`: where in k's list of neighbours the b-vector stands. The lists have no common order. */
  slots: Int32Array;
}

export interface BVectorOptions {
  /** Wannier90's `kmesh_tol`. Default 1e-6. */
  tolerance?: number;
  /** The shells to use, counted from 0. By default they are chosen as Wannier90 chooses them. */
  shellList?: number[];
  /** Keeps one of each pair ±b, at twice the weight, as `gamma_only` does. */
  gammaOnly?: boolean;
  /** Wannier90's `higher_order_n`: each vector comes with its multiples up to this one. Default 1. */
  order?: number;
}

export function bVectorOptionsOf(win: WinFile | undefined): BVectorOptions {
  const { kmeshTol: tolerance, shellList, gammaOnly, higherOrderN: order } = win?.parameters ?? {};
  return { tolerance, shellList, gammaOnly, order };
}

/** The b-vectors that a `.win` asks for. Refuses the ways of choosing them that only wannier90.x has. */
export function bVectorsOfWin(mesh: WannierMesh, win: WinFile | undefined): BVectors {
  const { kmeshShellFromFile, higherOrderNearestShells, higherOrderN = 1 } = win?.parameters ?? {};
  if (kmeshShellFromFile || (higherOrderNearestShells && higherOrderN > 1)) {
    const keyword = kmeshShellFromFile ? 'kmesh_shell_from_file' : 'higher_order_nearest_shells';
    throw new ArgumentError(`With ${keyword}, the b-vectors must come from wannier90.x -pp, or from the .mmn`);
  }
  return findBVectors(mesh, bVectorOptionsOf(win));
}

/** The place of each shift in Wannier90's listing: shorter first, and among equals the larger indices first. */
function shiftRanks(reciprocal: Mat3, shifts: Vec3[]): Map<string, number> {
  const distinct = [...new Map(shifts.map((shift) => [shift.join(), shift])).values()];
  distinct.sort((g, h) => {
    const longer = norm3(vecMat3(g, reciprocal)) - norm3(vecMat3(h, reciprocal));
    return Math.abs(longer) >= 1e-8 ? longer : h[0] - g[0] || h[1] - g[1] || h[2] - g[2];
  });
  return new Map(distinct.map((shift, rank) => [shift.join(), rank]));
}

/** The b-vectors and neighbours that `wannier90.x -pp` finds, in its order, for any lattice and any order of k-points. */
export function findBVectors(mesh: WannierMesh, options: BVectorOptions = {}): BVectors {
  checkOptions('findBVectors', options, ['tolerance', 'shellList', 'order'], ['gammaOnly']);
  const order = checkInteger('order', options.order ?? 1, 1, MAX_ORDER);
  const { lattice, kpoints } = mesh;
  const mpGrid = checkMpGrid(mesh.mpGrid);
  const { steps, find } = indexMesh(mesh, (reason) => {
    throw new ArgumentError(reason);
  });
  const { shells, weights } = chooseShells(
    lattice,
    mpGrid,
    checkPositive('tolerance', options.tolerance ?? SHELL_TOLERANCE),
    options.shellList,
  );
  const all = shells.flatMap((shell, s) => shell.map((b) => ({ ...b, shell: s })));
  const reach = (start: Vec3, step: Vec3): { neighbour: number; shift: Vec3 } => {
    const target = add3(start, step);
    const neighbour = find(target);
    return { neighbour, shift: vec3((axis) => (target[axis] - steps[neighbour][axis]) / mpGrid[axis] + 0) };
  };
  const lists = steps.map((start) => all.map((b) => ({ b, ...reach(start, b.steps) })));
  const ranks = shiftRanks(
    reciprocal3(lattice),
    lists.flatMap((list) => list.map((entry) => entry.shift)),
  );
  const rank = (shift: Vec3): number => ranks.get(shift.join()) ?? 0;
  for (const list of lists)
    list.sort((p, q) => p.b.shell - q.b.shell || rank(p.shift) - rank(q.shift) || p.neighbour - q.neighbour);
  let chosen = lists[0].map((entry) => entry.b);
  if (options.gammaOnly) {
    if (kpoints.length !== 1) throw new ArgumentError(`gamma_only needs one k-point, found ${kpoints.length}`);
    chosen = chosen.filter((b, i, list) => !list.slice(0, i).some((a) => norm3(add3(a.steps, b.steps)) === 0));
  }
  const kept = lists.map((list) => list.filter((entry) => chosen.includes(entry.b)));
  const multiples = <B, T>(list: B[], of: (item: B, m: number) => T): T[] =>
    range(order).flatMap((i) => list.map((item) => of(item, i + 1)));
  const pairs = kept.flatMap((list, k) => multiples(list, ({ b }, m) => reach(steps[k], scale3(b.steps, m))));
  return {
    numNeighbours: order * chosen.length,
    neighbours: Int32Array.from(pairs, (pair) => pair.neighbour),
    shifts: Int32Array.from(pairs.flatMap((pair) => pair.shift)),
    vectors: multiples(chosen, (b, m) => scale3(b.vector, m)),
    steps: multiples(chosen, (b, m) => scale3(b.steps, m)),
    weights: multiples(chosen, (b, m) => weights[b.shell] * (options.gammaOnly ? 2 : 1) * multipleShare(m, order)),
    slots: Int32Array.from(
      kept.flatMap((list) =>
        multiples(chosen, (b, m) => (m - 1) * list.length + list.findIndex((entry) => entry.b === b)),
      ),
    ),
  };
}

/** One weight for each shell where that is complete, else one for each vector. */
function weightsOf(vectors: BVector[], tolerance: number, order = 1): number[] | undefined {
  if (order > 1) {
    const split = splitMultiples(vectors, order);
    const base = split && weightsOf(split.base, tolerance);
    if (!base) return higherOrderWeights(vectors, order, tolerance);
    return split.origins.map(({ index, m }) => base[index] * multipleShare(m, order));
  }
  for (const groups of [groupByLength(vectors, tolerance), vectors.map((b) => [b])]) {
    const weights = shellWeights(groups, tolerance);
    if (weights) return vectors.map((b) => weights[groups.findIndex((group) => group.includes(b))]);
  }
  return undefined;
}

/** The b-vectors behind a list of neighbours, with their weights. `order` is Wannier90's `higher_order_n`, and `file` names the list in errors. */
export function bVectorsOfList(
  mesh: WannierMesh,
  list: NeighbourList,
  options: { tolerance?: number; order?: number; file?: string } = {},
): BVectors {
  checkOptions('bVectorsOfList', options, ['tolerance', 'order', 'file']);
  const order = checkInteger('order', options.order ?? 1, 1, MAX_ORDER);
  const { file = '.mmn' } = options;
  const tolerance = checkPositive('tolerance', options.tolerance ?? SHELL_TOLERANCE);
  const fail = (reason: string): never => {
    throw new InputError(reason, { file });
  };
  const { numNeighbours, neighbours, shifts } = list;
  const points = indexMesh({ ...mesh, mpGrid: checkMpGrid(mesh.mpGrid) }, fail).steps;
  if (neighbours.length !== points.length * numNeighbours)
    fail(
      `expected ${numNeighbours} neighbours of each of ${points.length} k-points, found ${neighbours.length} in all`,
    );
  const stepsOf = (pair: number): Vec3 =>
    vec3(
      (axis) =>
        points[neighbours[pair]][axis] +
        shifts[3 * pair + axis] * mesh.mpGrid[axis] -
        points[Math.floor(pair / numNeighbours)][axis],
    );
  const steps = Array.from({ length: numNeighbours }, (_, b) => stepsOf(b));
  const known = new Map(steps.map((step, b) => [step.join(), b]));
  const slots = new Int32Array(neighbours.length).fill(-1);
  for (let pair = 0; pair < neighbours.length; pair++) {
    const slot = pair % numNeighbours;
    const b = known.get(stepsOf(pair).join());
    if (b === undefined || slots[pair - slot + b] >= 0) {
      fail(
        `expected the same ${numNeighbours} distinct b-vectors at every k-point, found others at k-point ${(pair - slot) / numNeighbours + 1}. Are the k-points in the order of the .win?`,
      );
    } else slots[pair - slot + b] = slot;
  }
  const basis = meshBasis(mesh.lattice, mesh.mpGrid);
  const vectors = steps.map((step) => vecMat3(step, basis));
  const weights = weightsOf(
    steps.map((step, b) => ({ steps: step, vector: vectors[b] })),
    tolerance,
    order,
  );
  const aim =
    order > 1
      ? `complete to order ${order}. Was it computed with that higher_order_n`
      : 'complete. Was it computed for another cell';
  return {
    numNeighbours,
    neighbours,
    shifts,
    vectors,
    steps,
    slots,
    weights: weights ?? fail(`no weights make its ${numNeighbours} b-vectors ${aim}?`),
  };
}

/** The place in `neighbours`, and in the matrices of an `.mmn`, of k-point `k` and b-vector `b`. */
export function pairIndex({ numNeighbours, slots }: BVectors, k: number, b: number): number {
  return k * numNeighbours + slots[k * numNeighbours + b];
}

/** For each b-vector the index of −b, or −1 where the set lacks it. */
export function oppositeVectors({ steps }: BVectors): number[] {
  return steps.map((b) => steps.findIndex((other) => norm3(add3(b, other)) === 0));
}
