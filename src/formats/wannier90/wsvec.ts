import { integerColumns, oneLine } from '../../text/columns.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import type { TextReader } from '../../text/reader.js';
import { checkShape } from '../shape.js';
import { integerLines } from './common.js';
import { readVector } from './real-space.js';

/**
 * `seed_wsvec.dat`: for each element H_mn(R), the supercell translations T that bring the two functions closest.
 * The element is shared evenly among the vectors R + T.
 */
export interface WsvecFile {
  header?: string;
  numWann: number;
  /** `[R][3]` */
  rVectors: Int32Array;
  /** Element `e = (R·numWann + m)·numWann + n` owns the shifts from `offsets[e]` up to `offsets[e + 1]`. */
  offsets: Int32Array;
  /** `[shift][3]`, in lattice vectors. */
  shifts: Int32Array;
}

/** Each entry as its R, m, n, count and shifts, one after another. */
function readEntries(text: TextReader): { entries: number[]; numWann: number } {
  const entries: number[] = [];
  const vector = new Int32Array(3);
  const pushVector = (): void => {
    readVector(text, vector, 0);
    entries.push(vector[0], vector[1], vector[2]);
  };
  let numWann = 0;
  do {
    pushVector();
    const [m, n] = [text.count('a Wannier function'), text.count('a Wannier function')];
    text.endLine('R and two Wannier functions');
    const count = text.count('the number of shifts', 1, 1000);
    text.endLine('the number of shifts');
    entries.push(m - 1, n - 1, count);
    for (let i = 0; i < count; i++) {
      pushVector();
      text.endLine('a shift');
    }
    numWann = Math.max(numWann, m, n);
  } while (!text.atEnd());
  return { entries, numWann };
}

export function readWsvec(path: string): Promise<WsvecFile> {
  return withText(path, (text) => {
    const header = text.header();
    const { entries, numWann } = readEntries(text);
    const vectors: number[] = [];
    const vectorIndex = new Map<string, number>();
    const [starts, elements]: number[][] = [[], []];
    for (let at = 0, r = -1; at < entries.length; at += 6 + 3 * entries[at + 5]) {
      if (
        entries[at] !== vectors[3 * r] ||
        entries[at + 1] !== vectors[3 * r + 1] ||
        entries[at + 2] !== vectors[3 * r + 2]
      ) {
        const vector = entries.slice(at, at + 3);
        r = vectorIndex.get(vector.join()) ?? vectors.push(...vector) / 3 - 1;
        vectorIndex.set(vector.join(), r);
      }
      starts.push(at);
      elements.push((r * numWann + entries[at + 3]) * numWann + entries[at + 4]);
    }
    const total = vectorIndex.size * numWann * numWann;
    if (starts.length !== total) {
      text.fail(
        `expected ${total} entries (${vectorIndex.size} lattice vectors, ${numWann} Wannier functions), found ${starts.length}`,
      );
    }
    const lone = [...vectorIndex.keys()].find(
      (key) =>
        !vectorIndex.has(
          key
            .split(',')
            .map((x) => -Number(x))
            .join(),
        ),
    );
    if (lone) text.fail(`the file is cut short: expected −R beside R = (${lone}), found none`);
    const startOf = new Int32Array(total).fill(-1);
    elements.forEach((element, i) => (startOf[element] = starts[i]));
    if (startOf.includes(-1)) text.fail('an entry is listed twice, and another is missing');
    const offsets = new Int32Array(total + 1);
    const shifts = new Int32Array(entries.length - 6 * total);
    startOf.forEach((at, e) => {
      offsets[e + 1] = offsets[e] + entries[at + 5];
      for (let i = 0; i < 3 * entries[at + 5]; i++) shifts[3 * offsets[e] + i] = entries[at + 6 + i];
    });
    return { header, numWann, rVectors: Int32Array.from(vectors), offsets, shifts };
  });
}

/**
 * Whether the file's first line says `write_ndegen_applied=.true.`. The hoppings beside it then lie on their shortest
 * replicas already, and must not be moved again.
 */
export function shiftsAreApplied(path: string): Promise<boolean> {
  return withText(path, (text) => /write_ndegen_applied\s*=\s*\.?t/i.test(text.header() ?? ''));
}

export async function writeWsvec(path: string, wsvec: WsvecFile): Promise<void> {
  const {
    header = '## Written by Downfold with use_ws_distance=.true.',
    numWann: n,
    rVectors,
    offsets,
    shifts,
  } = wsvec;
  const total = (rVectors.length / 3) * n * n;
  checkShape('offsets', offsets, [total + 1]);
  checkShape('shifts', shifts, [offsets[total], 3]);
  function* lines(): Generator<string> {
    yield `${oneLine(header)}\n`;
    for (let e = 0; e < total; e++) {
      const r = 3 * Math.floor(e / (n * n));
      yield `${integerColumns([rVectors[r], rVectors[r + 1], rVectors[r + 2], (Math.floor(e / n) % n) + 1, (e % n) + 1], 5)}\n`;
      yield `${integerColumns([offsets[e + 1] - offsets[e]], 5)}\n`;
      yield* integerLines(shifts.subarray(3 * offsets[e], 3 * offsets[e + 1]), 3, 5);
    }
  }
  await writeAtomic(path, lines());
}
