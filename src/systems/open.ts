/** Directions along which a system does not repeat. */
import { add3, inverse3, mul3, type Vec3, vec3, vecMat3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkInteger } from '../support/options.js';
import { checkPeriodic, uprightLattice } from './checks.js';
import { inConvention } from './convention.js';
import { type Model, requireMatrix } from './model.js';
import { LatticeOperator, ORIGIN } from './operator.js';
import { supercellOf } from './supercell.js';
import { relabelCells } from './symmetry/average.js';

type Periodic = Model['periodic'];

/** Drops every element that leaves the cell along a direction that is not periodic. */
function cutOperator(operator: LatticeOperator, periodic: Periodic): LatticeOperator {
  const kept = new LatticeOperator(operator.size, operator.components);
  for (const { r, data } of operator.blocks)
    if (r.every((steps, axis) => periodic[axis] || steps === 0)) kept.at(r).set(data);
  return kept;
}

function mapMatrices(model: Model, change: (operator: LatticeOperator) => LatticeOperator): Model {
  return { ...model, matrices: new Map([...model.matrices].map(([name, operator]) => [name, change(operator)])) };
}

const cut = (model: Model, periodic: Periodic): Model => ({
  ...mapMatrices(model, (operator) => cutOperator(operator, periodic)),
  periodic,
});

/** `layers` cells along a lattice vector, with open ends. */
export function slabOf(model: Model, axis: number, layers: number): Model {
  checkInteger('The number of layers', layers, 1);
  if (!model.periodic[checkInteger('The axis', axis, 0, 2)])
    throw new ArgumentError(`The direction ${axis} is open already`);
  const stack = supercellOf(
    model,
    vec3((i) => (i === axis ? layers : 1)),
  );
  const periodic = checkPeriodic(model.periodic.map((repeats, i) => repeats && i !== axis));
  const lattice = uprightLattice(stack.lattice, periodic);
  const change = mul3(stack.lattice, inverse3(lattice));
  const structure = stack.structure && {
    ...stack.structure,
    positions: stack.structure.positions.map((position) => vecMat3(position, change)),
  };
  return { ...cut(stack, periodic), lattice, structure };
}

/** For each orbital, the cell along the open directions in which its strongest hoppings join it to the first orbital. */
function bondedCells(hamiltonian: LatticeOperator, periodic: Periodic): Vec3[] {
  const { size, blocks } = hamiltonian;
  const cells = Array.from({ length: size }, () => ORIGIN);
  const strongest = new Float64Array(size);
  const waiting = new Set(cells.keys());
  for (let m = 0; waiting.delete(m) && waiting.size > 0;) {
    for (const { r, data } of blocks) {
      for (const n of waiting) {
        const strength = Math.hypot(data[2 * (m * size + n)], data[2 * (m * size + n) + 1]);
        if (strength <= strongest[n]) continue;
        strongest[n] = strength;
        cells[n] = vec3((axis) => (periodic[axis] ? 0 : cells[m][axis] + r[axis]));
      }
    }
    m = [...waiting].reduce((best, n) => (strongest[n] > strongest[best] ? n : best));
  }
  return cells;
}

/** The same model, with orbital m replaced by its image in the cell `cells[m]`. */
function withImages(source: Model, cells: Vec3[]): Model {
  const back = cells.map((cell) => vec3((axis) => 0 - cell[axis]));
  const model = mapMatrices(inConvention(source, 'I'), (operator) => relabelCells(operator, back));
  const centres = model.centres.map((centre, m) => add3(centre, vecMat3(cells[m], model.lattice)));
  return inConvention({ ...model, centres }, source.convention);
}

/** In eV. */
const NEGLIGIBLE = 1e-6;

/**
 * Declares directions open. Hoppings along them should be absent, so dropping any is reported. A layer whose orbitals
 * lie at both ends of the cell, as Wannier90 leaves one in the middle of its vacuum, is first put in one piece.
 */
export function withPeriodic(source: Model, given: readonly boolean[] | undefined): Model {
  if (given === undefined) return source;
  const periodic = checkPeriodic(given);
  const loss = (model: Model): number => {
    const hamiltonian = requireMatrix(model, 'H', 'System');
    return hamiltonian.distance(cutOperator(hamiltonian, periodic));
  };
  let model = source;
  if (loss(source) > NEGLIGIBLE) {
    const joined = withImages(source, bondedCells(requireMatrix(source, 'H', 'System'), periodic));
    if (loss(joined) < loss(source) / 10) model = joined;
  }
  const dropped = loss(model);
  if (dropped > NEGLIGIBLE)
    warn(`Hoppings of up to ${dropped.toPrecision(2)} eV along the open directions were dropped.`);
  return cut(model, periodic);
}
