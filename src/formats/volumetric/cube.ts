import { type Mat3, scale3, type Vec3 } from '../../linalg/real3.js';
import { fixedColumn, integerColumns, oneLine } from '../../text/columns.js';
import { withText } from '../../text/input.js';
import { MAX_COUNT } from '../../text/limits.js';
import { writeAtomic } from '../../text/output.js';
import { checkShape } from '../shape.js';
import { blockOf, DEFAULT_HEADER, floatLines, WANNIER90_BOHR } from '../wannier90/common.js';
import { atomicNumber, elementSymbol, type VolumeAtom, type VolumeGrid } from './grid.js';

/** Gaussian's cube file with one field. Lengths are in Å here and in bohr on disk; the values are not rescaled. */
export interface CubeFile {
  comments?: [string, string];
  atoms: VolumeAtom[];
  grid: VolumeGrid;
}

export function readCube(path: string): Promise<CubeFile> {
  return withText(path, (text) => {
    const comments: [string, string] = [text.line('a comment').trim(), text.line('a second comment').trim()];
    const vector = (what: string): Vec3 => Array.from(text.floats(3, what)) as Vec3;
    const numAtoms = text.count('the number of atoms', -MAX_COUNT);
    const corner = vector('the origin');
    if (!text.atLineEnd()) text.count('the number of values at each point', 1, 1);
    const axes = [0, 1, 2].map(() => ({
      points: text.count('the points along an axis', -MAX_COUNT),
      step: vector('the step along an axis'),
    }));
    // A negative number of points says that lengths are in Å.
    const unit = axes[0].points < 0 ? 1 : WANNIER90_BOHR;
    const shape = axes.map(
      ({ points }) => Math.abs(points) || text.fail('expected points along each axis, found 0'),
    ) as Vec3;
    const atoms: VolumeAtom[] = [];
    while (atoms.length < Math.abs(numAtoms)) {
      const label = elementSymbol(text.int(`atom ${atoms.length + 1} of ${Math.abs(numAtoms)}`));
      text.float('the charge of an atom');
      atoms.push({ label, position: scale3(vector('the position of an atom'), unit) });
      text.endLine('an atom');
    }
    // A negative number of atoms announces a list of orbitals.
    if (numAtoms < 0) text.ints(text.count('the number of orbitals', 1, 1), 'the orbital');
    const promise = `a grid of ${shape.join(' × ')}`;
    const values = text.floats(shape[0] * shape[1] * shape[2], promise);
    text.expectEnd(promise);
    return {
      comments,
      atoms,
      grid: { origin: scale3(corner, unit), steps: axes.map(({ step }) => scale3(step, unit)) as Mat3, shape, values },
    };
  });
}

export async function writeCube(
  path: string,
  { comments = [DEFAULT_HEADER, ''], atoms, grid }: CubeFile,
): Promise<void> {
  const { origin, steps, shape, values } = grid;
  checkShape('values', values, shape);
  const bohr = (vector: Vec3): string => `${vector.map((x) => fixedColumn(x / WANNIER90_BOHR, 19, 13)).join('')}\n`;
  function* lines(): Generator<string> {
    yield `${oneLine(comments[0])}\n${oneLine(comments[1])}\n${integerColumns([atoms.length], 5)}${bohr(origin)}`;
    for (const [axis, step] of steps.entries()) yield integerColumns([shape[axis]], 5) + bohr(step);
    for (const { label, position } of atoms)
      yield integerColumns([atomicNumber(label)], 5) + fixedColumn(atomicNumber(label), 12, 6) + bohr(position);
    for (let row = 0; row < shape[0] * shape[1]; row++) yield* floatLines(blockOf(values, row, shape[2]), 6, 13, 6);
  }
  await writeAtomic(path, lines());
}
