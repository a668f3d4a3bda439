/** The k-path of a `.win`. */
import type { WinFile } from '../../formats/wannier90/win.js';
import { type Mat3, norm3, reciprocal3, sub3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { InputError } from '../../support/errors.js';
import { parseFloats, splitWords } from '../../text/fields.js';
import { type KPath, kPath, type PathCorner } from '../k-path.js';

const samePoint = (a: Vec3, b: Vec3): boolean => a.every((x, axis) => Math.abs(x - b[axis]) < 1e-6);

/** Every point is listed. Two labelled points in a row are a jump, as in Wannier90. */
function explicitPath({ blocks }: WinFile, lattice: Mat3): KPath {
  const where = { file: '.win' };
  const point = (text: string, block: string): Vec3 => {
    // Lists copied from a DFT input have a weight as well.
    const values = parseFloats(text, `a point of ${block}`, where);
    if (values.length === 3 || values.length === 4) return vec3((axis) => values[axis]);
    throw new InputError(`expected 3 numbers for a point of ${block}, found ${values.length}`, where);
  };
  const labels = (blocks.explicit_kpath_labels ?? []).map(splitWords).map(([label, ...rest]) => ({
    label,
    k: point(rest.join(' '), 'explicit_kpath_labels'),
  }));
  const kpoints = blocks.explicit_kpath.map((line) => point(line, 'explicit_kpath'));
  const path: KPath = { kpoints, distances: [], ticks: [] };
  const reciprocal = reciprocal3(lattice);
  let distance = 0;
  kpoints.forEach((k, index) => {
    const label = labels.find((corner) => samePoint(corner.k, k))?.label;
    const jumps = label !== undefined && path.ticks.at(-1)?.index === index - 1;
    if (index > 0 && !jumps) distance += norm3(vecMat3(sub3(k, kpoints[index - 1]), reciprocal));
    path.distances.push(distance);
    if (label !== undefined) path.ticks.push({ label, index, distance });
  });
  return path;
}

/** From `kpoint_path`, or else from `explicit_kpath`. */
export function pathOfWin(win: WinFile, lattice: Mat3): KPath | undefined {
  const corners = win.kpointPath.flatMap(({ from, to }, i): (PathCorner | null)[] => {
    const last = win.kpointPath[i - 1]?.to;
    const continues = last?.label === from.label && samePoint(last.k, from.k);
    return continues ? [[to.label, to.k]] : [null, [from.label, from.k], [to.label, to.k]];
  });
  if (corners.length > 0) return kPath(lattice, corners, { points: win.parameters.bandsNumPoints });
  return win.blocks.explicit_kpath?.length ? explicitPath(win, lattice) : undefined;
}
