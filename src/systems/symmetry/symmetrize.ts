/** Gives a Wannier system's matrices the exact symmetry of its crystal. */
import { expandProjections, type TrialOrbital } from '../../formats/wannier90/projections.js';
import { add3, inverse3, norm3, scale3, sub3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkOptions } from '../../support/options.js';
import { TASK_OPTIONS, type TaskOptions, withTask } from '../../support/task.js';
import { moveOrigins, originsOf } from '../convention.js';
import { meshAddress } from '../k-plane.js';
import { MATRIX_KINDS, type Model, requireLattice } from '../model.js';
import { diagonalOf, diagonalOperator, type LatticeOperator, negated, ORIGIN } from '../operator.js';
import { type SpinorOrder, spinPairs } from '../spin.js';
import { FIELD_TOLERANCE, spinField } from './assign.js';
import { averageOver, cosetChain, relabelCells } from './average.js';
import { type Representation, representationOn } from './representation.js';
import {
  checkStructure,
  type CrystalStructure,
  type CrystalSymmetry,
  crystalSymmetry,
  type SpaceOperation,
} from './structure.js';

export interface SymmetrizeOptions extends TaskOptions {
  /** The lines of Wannier90's projections block, such as 'Ga:sp3'; t2g, eg and p2 are understood too. By default the `.win`'s. */
  projections?: readonly string[];
  /** By default the system's own. */
  structure?: CrystalStructure;
  /** Needed if the orbitals are spinors and the system has no spin matrix to tell it. */
  spinorOrder?: SpinorOrder;
  /** How far an atom may lie from its image, in Å; 1e-4 unless given. */
  tolerance?: number;
}

export interface SymmetrizeReport {
  /** The space group's symbol, magnetic moments aside. */
  spaceGroup: string;
  /** The number of operations used, those with time reversal included. */
  operations: number;
  /** The largest change of an element of each matrix, in eV and Å. */
  changes: Record<string, number>;
}

/** In eV. A larger change of H is more than numerical noise. */
const SUSPICIOUS_CHANGE = 0.3;
const ALIASES: Record<string, string> = { t2g: 'dxz,dyz,dxy', eg: 'dz2,dx2-y2', p2: 'pz,py', pxy: 'px,py' };

/** Reads the order of spinors off the diagonal of S_z. */
function orderFromSpin(model: Model): SpinorOrder {
  const spin = model.matrices.get('S');
  const z = (m: number): number => spin?.find(ORIGIN)?.[spin.index(2, m, m)] ?? 0;
  const fits = (order: SpinorOrder): boolean =>
    spinPairs(model.centres.length, order).every(([up, down]) => z(up) > 0 && z(down) < 0);
  const order = (['interleaved', 'blocks'] as const).find(fits);
  if (order) return order;
  throw new ArgumentError(
    "symmetrize: the orbitals are spinors, so give spinorOrder: 'interleaved' (Quantum ESPRESSO, VASP 6) or 'blocks' (VASP 5)",
  );
}

function trialOrbitals(
  model: Model,
  structure: ReturnType<typeof checkStructure>,
  options: SymmetrizeOptions,
): TrialOrbital[] {
  const lines = options.projections ?? model.projections;
  if (!Array.isArray(lines) || lines.length === 0 || lines.some((line) => typeof line !== 'string'))
    throw new ArgumentError("symmetrize needs the projections, as in { projections: ['Ga:sp3', 'As:sp3'] }");
  if (lines.some((line) => /^\s*random\s*$/i.test(line)))
    throw new ArgumentError('symmetrize: random projections have no symmetry');
  const projections = lines.map((line) =>
    line.replace(/(?<=[:;,]\s*)(t2g|eg|p2|pxy)\b/gi, (name: string) => ALIASES[name.toLowerCase()]),
  );
  const atoms = structure.positions.map((position, a) => ({ position, label: String(structure.labels[a]) }));
  const expand = (spinors: boolean): TrialOrbital[] =>
    expandProjections(
      { parameters: { spinors }, lattice: model.lattice, atoms, projections, kpoints: [], kpointPath: [], blocks: {} },
      'projections',
    );
  const size = model.centres.length;
  const spinors = expand(true);
  if (spinors.length === size) {
    if (spinors.length % 2 || spinors.some(({ spin }, m) => spin !== (m % 2 ? -1 : 1))) return spinors;
    const pairs = spinPairs(size, options.spinorOrder ?? orderFromSpin(model)).flat();
    return spinors.map((_, m) => spinors[pairs.indexOf(m)]);
  }
  if (spinors.length === 2 * size) return expand(false);
  throw new ArgumentError(
    `symmetrize: the projections give ${spinors.length / 2} orbitals (${spinors.length} spinors), but the system has ${size}`,
  );
}

/** A model without centres has them all at the origin. */
const lacksCentres = (model: Model): boolean => model.centres.every((centre) => norm3(centre) === 0);

/** The cell in which each orbital's site lies nearest to its centre. */
function cellsOfCentres(model: Model, sites: Vec3[]): Vec3[] {
  if (lacksCentres(model)) return sites.map(() => ORIGIN);
  return model.centres.map((centre, m) => {
    const offset = vecMat3(sub3(centre, sites[m]), inverse3(model.lattice));
    const cells = Array.from({ length: 27 }, (_, i) =>
      vec3((axis) => Math.round(offset[axis]) + meshAddress([3, 3, 3], i)[axis] - 1),
    );
    const distance = (cell: Vec3): number => norm3(vecMat3(sub3(offset, cell), model.lattice));
    return cells.reduce((best, cell) => (distance(cell) < distance(best) ? cell : best));
  });
}

/** Point orbitals that an operation mixes must share one centre. */
function sharedOffsets(offsets: Vec3[], actions: readonly Representation[]): Vec3[] {
  const family = offsets.map((_, m) => m);
  for (const { matrix } of actions) {
    offsets.forEach((_, j) => {
      const mixed = family.filter((_, i) => Math.hypot(matrix.re(i, j), matrix.im(i, j)) > 1e-6);
      family.forEach((name, m) => (family[m] = mixed.includes(name) ? mixed[0] : name));
    });
  }
  return family.map((name) => {
    const members = offsets.filter((_, m) => family[m] === name);
    return scale3(members.reduce(add3), 1 / members.length);
  });
}

/** A crystal's space group, and how it acts on the orbitals. Orbital m lies on `homes[m]` in the cell `cells[m]`. */
export interface OrbitalSymmetry {
  structure: ReturnType<typeof checkStructure>;
  symmetry: CrystalSymmetry;
  represent: (operation: SpaceOperation) => Representation;
  homes: Vec3[];
  cells: Vec3[];
}

export async function orbitalSymmetry(model: Model, options: SymmetrizeOptions): Promise<OrbitalSymmetry> {
  requireLattice(model, 'symmetrize');
  const given = options.structure ?? model.structure;
  if (!given)
    throw new ArgumentError('symmetrize needs a structure: { positions, labels }, and magneticMoments for a magnet');
  const structure = checkStructure(given);
  const orbitals = trialOrbitals(model, structure, options);
  // One spin channel alone does not feel the direction of the moments; they only tell the atoms apart.
  const labels = structure.labels.map((label, a) =>
    [label, structure.magneticMoments?.[a].map((x) => Math.round(1000 * x))].join(),
  );
  const seen = orbitals[0].spin === undefined ? { positions: structure.positions, labels } : structure;
  const symmetry = await crystalSymmetry(model.lattice, seen, {
    tolerance: options.tolerance,
    periodic: model.periodic,
  });
  const represent = representationOn(orbitals, model.lattice);
  const homes = orbitals.map(({ position }) => vecMat3(position, model.lattice));
  return { structure, symmetry, represent, homes, cells: cellsOfCentres(model, homes) };
}

/** The Wannier functions of a magnet tilt its field by a few per cent, and that part is meant to go. */
const SUSPICIOUS_SHARE = 0.1;

function warnOfLostField(before: Model, after: Model): void {
  const field = spinField(before, ORIGIN);
  const lost = norm3(sub3(field, spinField(after, ORIGIN)));
  if (lost > Math.max(FIELD_TOLERANCE, SUSPICIOUS_SHARE * norm3(field)))
    warn(`symmetrize removed an exchange field of ${lost.toPrecision(2)} eV. A magnet needs its magneticMoments.`);
}

export async function symmetrized(
  model: Model,
  options: SymmetrizeOptions,
): Promise<{ model: Model; report: SymmetrizeReport }> {
  checkOptions('symmetrize', options, [...TASK_OPTIONS, 'projections', 'structure', 'spinorOrder', 'tolerance']);
  const { structure, symmetry, represent, homes, cells } = await orbitalSymmetry(model, options);
  const chain = cosetChain(symmetry.operations).map((step) =>
    step.map((operation) => ({ ...operation, ...represent(operation) })),
  );

  const sites = homes.map((home, m) => add3(home, vecMat3(cells[m], model.lattice)));
  const before = moveOrigins(model.matrices, originsOf(model), sites);
  const after = new Map(before);
  const centres = lacksCentres(model) ? sites : model.centres;
  if (!after.has('A')) after.set('A', diagonalOperator(centres.map((centre, m) => sub3(centre, sites[m]))));
  const changes: Record<string, number> = {};
  await withTask('Symmetrising', options, async (task) => {
    for (const [done, [name, operator]] of [...after].entries()) {
      const kind = MATRIX_KINDS.get(name);
      if (!kind) {
        warn(`symmetrize: the matrix ${name} is left as it is, since it is not known how it transforms.`);
        continue;
      }
      await task.step(done, after.size);
      const moved = cells.some(norm3);
      const mean = chain.reduce(
        (current, step) => averageOver(current, kind, step),
        moved ? relabelCells(operator, cells) : operator,
      );
      const result = moved ? relabelCells(mean, cells.map(negated)) : mean;
      after.set(name, result);
      if (before.has(name)) changes[name] = result.distance(operator);
    }
  });
  if (changes.H > SUSPICIOUS_CHANGE) {
    warn(
      `symmetrize changed H by up to ${changes.H.toPrecision(2)} eV. Check the projections, their order, the magnetic moments, and that localisation has not mixed the orbitals.`,
    );
  }

  let offsets = diagonalOf(after.get('A') as LatticeOperator);
  if (!before.has('A')) {
    offsets = sharedOffsets(offsets, symmetry.operations.map(represent));
    after.delete('A');
  }
  const result: Model = {
    ...model,
    structure,
    symmetry: symmetry.pointGroup,
    centresUnknown: model.centresUnknown && !lacksCentres(model),
    centres: sites.map((site, m) => add3(site, offsets[m])),
  };
  result.matrices = moveOrigins(after, sites, originsOf(result));
  if (model.matrices.has('S') && changes.H <= SUSPICIOUS_CHANGE) warnOfLostField(model, result);
  return { model: result, report: { spaceGroup: symmetry.symbol, operations: symmetry.operations.length, changes } };
}
