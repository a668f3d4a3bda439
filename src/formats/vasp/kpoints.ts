/** VASP's KPOINTS, and IBZKPT, which is a KPOINTS file that lists its points. */
import { type Vec3, vec3 } from '../../linalg/real3.js';
import { fixedColumn, integerColumns, oneLine, scientificColumn } from '../../text/columns.js';
import { floatsBeforeRemark, splitWords, toFloat } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import type { TextReader } from '../../text/reader.js';
import { checkShape } from '../shape.js';

export interface VaspTetrahedra {
  /** The volume of one tetrahedron over that of the Brillouin zone. */
  volume: number;
  /** How many equivalent tetrahedra each stands for. */
  multiplicities: Int32Array;
  /** [tetrahedron][4]: k-points, from 0. */
  corners: Int32Array;
}

export interface VaspKpointList {
  mode: 'list';
  title: string;
  cartesian: boolean;
  /** [k][3] */
  kpoints: Float64Array;
  /** As in the file, not normalised. */
  weights: Float64Array;
  tetrahedra?: VaspTetrahedra;
}

export interface VaspKpointPath {
  mode: 'line';
  title: string;
  cartesian: boolean;
  /** Both ends included. */
  pointsPerSegment: number;
  /** A label is empty where the file has none. */
  segments: { from: Vec3; to: Vec3; fromLabel: string; toLabel: string }[];
}

export type VaspKpoints =
  | VaspKpointList
  | VaspKpointPath
  | { mode: 'gamma' | 'monkhorst'; title: string; mesh: Vec3; shift: Vec3 }
  | { mode: 'auto'; title: string; length: number }
  | { mode: 'basis'; title: string; cartesian: boolean; basis: Vec3[]; shift: Vec3 };

const isCartesian = (line: string): boolean => /^[ck]/i.test(line);

function optionalShift(text: TextReader): Vec3 {
  const values = floatsBeforeRemark(text.nextContentLine() ?? '', 'the shift', text.where);
  return vec3((axis) => values[axis] ?? 0);
}

function readGenerated(text: TextReader, title: string, style: string): VaspKpoints {
  if (/^a/i.test(style)) return { mode: 'auto', title, length: text.float('the length') };
  if (/^[gm]/i.test(style)) {
    const mesh = vec3(() => text.count('the size of the mesh'));
    text.skipLine();
    return { mode: /^g/i.test(style) ? 'gamma' : 'monkhorst', title, mesh, shift: optionalShift(text) };
  }
  const basis = [1, 2, 3].map((n) => vec3(() => text.float(`generating vector ${n}`)));
  text.skipLine();
  return { mode: 'basis', title, cartesian: isCartesian(style), basis, shift: optionalShift(text) };
}

function readPath(text: TextReader, title: string, pointsPerSegment: number): VaspKpointPath {
  const cartesian = isCartesian(text.contentLine("'reciprocal' or 'cartesian'"));
  const ends: { k: Vec3; label: string }[] = [];
  while (!text.atEnd()) {
    const k = vec3(() => text.float('the end of a segment'));
    const words = splitWords((text.nextLine() ?? '').replace(/[!#]/g, ' '));
    ends.push({ k, label: words.find((word) => toFloat(word) === undefined) ?? '' });
  }
  if (ends.length === 0 || ends.length % 2) text.fail(`expected two points for each segment, found ${ends.length}`);
  const segments = Array.from({ length: ends.length / 2 }, (_, i) => {
    const [from, to] = [ends[2 * i], ends[2 * i + 1]];
    return { from: from.k, to: to.k, fromLabel: from.label, toLabel: to.label };
  });
  return { mode: 'line', title, cartesian, pointsPerSegment, segments };
}

function readTetrahedra(text: TextReader, nK: number): VaspTetrahedra {
  const count = text.count('the number of tetrahedra');
  const volume = text.float('the volume of a tetrahedron');
  text.need(5 * count, `${count} tetrahedra`);
  const [multiplicities, corners] = [new Int32Array(count), new Int32Array(4 * count)];
  for (let t = 0; t < count; t++) {
    const what = `tetrahedron ${t + 1} of ${count}`;
    multiplicities[t] = text.count(`the weight of ${what}`);
    for (let c = 0; c < 4; c++) corners[4 * t + c] = text.index(`a corner of ${what}`, nK, 10);
  }
  if (toFloat(text.peekWord() ?? '') !== undefined) text.expectEnd(`${count} tetrahedra`);
  return { volume, multiplicities, corners };
}

function readList(text: TextReader, title: string, nK: number, style: string): VaspKpointList {
  const kpoints = text.allocate(3 * nK, `${nK} k-points`);
  const weights = new Float64Array(nK);
  for (let k = 0; k < nK; k++) {
    text.floatsInto(kpoints, 3 * k, 3, `k-point ${k + 1} of ${nK}`);
    if (text.atLineEnd()) text.fail(`expected a weight after k-point ${k + 1}`);
    weights[k] = text.float(`the weight of k-point ${k + 1}`);
    text.skipLine();
  }
  const list: VaspKpointList = { mode: 'list', title, cartesian: isCartesian(style), kpoints, weights };
  const next = text.peekWord() ?? '';
  if (toFloat(next) !== undefined) text.expectEnd(`${nK} k-points`);
  if (!/^t/i.test(next)) return list;
  text.skipLine();
  return { ...list, tetrahedra: readTetrahedra(text, nK) };
}

/** Reads KPOINTS in any of its modes, or IBZKPT. */
export function readVaspKpoints(path: string): Promise<VaspKpoints> {
  return withText(path, (text) => {
    const title = text.line('the title').trim();
    const count = text.count('the number of k-points', -1);
    text.skipLine();
    const style = text.contentLine('the kind of mesh');
    if (count <= 0) return readGenerated(text, title, style);
    return /^l/i.test(style) ? readPath(text, title, count) : readList(text, title, count, style);
  });
}

function* listLines({ title, cartesian, kpoints, weights, tetrahedra }: VaspKpointList): Generator<string> {
  yield `${oneLine(title)}\n${integerColumns([weights.length], 8)}\n${cartesian ? 'Cartesian' : 'Reciprocal lattice'}\n`;
  for (let k = 0; k < weights.length; k++) {
    yield `${Array.from(kpoints.subarray(3 * k, 3 * k + 3), (x) => fixedColumn(x, 20, 14)).join('')} ${weights[k]}\n`;
  }
  if (!tetrahedra) return;
  const { volume, multiplicities, corners } = tetrahedra;
  yield `Tetrahedra\n${integerColumns([multiplicities.length], 10)}${scientificColumn(volume)}\n`;
  for (let t = 0; t < multiplicities.length; t++) {
    yield `${integerColumns([multiplicities[t], ...corners.subarray(4 * t, 4 * t + 4).map((k) => k + 1)], 10)}\n`;
  }
}

/** Writes a list of k-points, as in IBZKPT. */
export async function writeIbzkpt(path: string, list: VaspKpointList): Promise<void> {
  const { kpoints, weights, tetrahedra } = list;
  checkShape('weights', weights, [weights?.length]);
  checkShape('kpoints', kpoints, [weights.length, 3]);
  if (tetrahedra) checkShape('corners', tetrahedra.corners, [tetrahedra.multiplicities.length, 4]);
  await writeAtomic(path, listLines(list));
}
