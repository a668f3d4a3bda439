/** Larger cells. */
import { add3, det3, inverse3, type Mat3, mat3, mul3, sub3, type Vec3, vec3, vecMat3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { checkSize, MAX_LISTED_POINTS, MAX_ORBITALS } from '../support/limits.js';
import { checkInteger } from '../support/options.js';
import { checkCell, checkVector, type VectorLike } from './checks.js';
import { inConvention } from './convention.js';
import { type Model, requireLattice } from './model.js';
import { LatticeOperator } from './operator.js';

/** Repeats along each lattice vector, or the new vectors as rows of whole numbers. */
export type SupercellShape = VectorLike | readonly VectorLike[];

function shapeMatrix(shape: SupercellShape, periodic: readonly boolean[]): Mat3 {
  const repeats = typeof shape?.[0] === 'number' ? checkVector('The supercell', shape, 1) : undefined;
  if (!repeats && !(Array.isArray(shape) && shape.length <= 3))
    throw new ArgumentError('A supercell is a list of repeats, or of up to three vectors');
  const rows = repeats
    ? mat3((i, j) => (i === j ? checkInteger('A repeat', repeats[i], 1) : 0))
    : (shape as VectorLike[]).map((row) => checkCell('A supercell vector', row));
  const matrix = mat3((i, j) => rows[i]?.[j] ?? Number(i === j));
  if (det3(matrix) === 0) throw new ArgumentError('The supercell vectors span no cell');
  if (matrix.some((row, i) => row.some((value, j) => !(periodic[i] && periodic[j]) && value !== Number(i === j)))) {
    throw new ArgumentError('A supercell cannot extend along an open direction');
  }
  return matrix;
}

/** The orbitals are listed cell by cell; the old cells in ascending order, with the last coordinate fastest. */
export function supercellOf(source: Model, shape: SupercellShape): Model {
  requireLattice(source, 'supercell');
  const model = inConvention(source, 'I');
  const matrix = shapeMatrix(shape, model.periodic);
  checkSize('The supercell', [Math.abs(det3(matrix)), model.centres.length], MAX_ORBITALS, 'orbitals');
  const inverse = inverse3(matrix);
  const outer = (r: Vec3): Vec3 => vecMat3(r, inverse).map((x) => Math.floor(x + 1e-9)) as Vec3;
  const extent = vec3((axis) => matrix.reduce((sum, row) => sum + Math.abs(row[axis]), 1));
  checkSize('The box around the supercell', extent, MAX_LISTED_POINTS, 'cells');
  const [is, js, ks] = extent.map((length, axis) => {
    const low = matrix.reduce((sum, row) => sum + Math.min(0, row[axis]), 0);
    return Array.from({ length }, (_, step) => low + step);
  });
  const cells = is
    .flatMap((i) => js.flatMap((j) => ks.map((k): Vec3 => [i, j, k])))
    .filter((r) => outer(r).every((x) => x === 0));
  const indexOf = new Map(cells.map((cell, index) => [cell.join(), index]));
  const n = model.centres.length;

  const enlarge = (operator: LatticeOperator): LatticeOperator => {
    const result = new LatticeOperator(n * cells.length, operator.components);
    for (const { r, data } of operator.blocks) {
      cells.forEach((cell, from) => {
        const far = outer(add3(cell, r));
        const to = Number(indexOf.get(sub3(add3(cell, r), vecMat3(far, matrix)).join()));
        const target = result.at(far);
        for (let row = 0; row < operator.components * n; row++) {
          target.set(
            data.subarray(2 * row * n, 2 * (row + 1) * n),
            result.index(Math.floor(row / n), from * n + (row % n), to * n),
          );
        }
      });
    }
    return result;
  };
  const { structure, labels, periodic, abInitio, centresUnknown, fermiEnergy, frozenWindow } = model;
  const repeated = <T>(list: readonly T[]): T[] => cells.flatMap(() => list);
  return {
    lattice: mul3(matrix, model.lattice),
    centres: cells.flatMap((cell) => model.centres.map((centre) => add3(centre, vecMat3(cell, model.lattice)))),
    matrices: new Map([...model.matrices].map(([name, operator]) => [name, enlarge(operator)])),
    convention: 'I',
    labels: labels && repeated(labels),
    structure: structure && {
      positions: cells.flatMap((cell) => structure.positions.map((position) => vecMat3(add3(position, cell), inverse))),
      labels: repeated(structure.labels),
      magneticMoments: structure.magneticMoments && repeated(structure.magneticMoments),
    },
    ...{ periodic, abInitio, centresUnknown, fermiEnergy, frozenWindow },
  };
}
