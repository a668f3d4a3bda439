/** VASP's LOCPROJ: the overlaps of the bands with local orbitals. */
import type { Vec3 } from '../../linalg/real3.js';
import { checkOptions } from '../../support/options.js';
import { TASK_OPTIONS, type TaskOptions, withTask } from '../../support/task.js';
import { fixedColumn, integerColumns, oneLine } from '../../text/columns.js';
import { floatsBeforeRemark } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import type { TextReader } from '../../text/reader.js';
import { checkShape } from '../shape.js';

/** VASP's real harmonics in its order: entry l² + m is orbital m of shell l. */
export const VASP_ORBITALS: readonly string[] = [
  ...['s', 'py', 'pz', 'px', 'dxy', 'dyz', 'dz2', 'dxz', 'dx2-y2'],
  ...['fy(3x2-y2)', 'fxyz', 'fyz2', 'fz3', 'fxz2', 'fz(x2-y2)', 'fx(x2-3y2)'],
];

export interface LocprojOrbital {
  /** The ion in POSCAR, from 0. */
  ion: number;
  /** VASP's name, such as 'dxy'. A non-collinear run lists each twice: spin up, then down. */
  label: string;
  position?: Vec3;
}

export interface Locproj {
  /** 2 for collinear spin polarisation, else 1. */
  nSpin: number;
  nonCollinear: boolean;
  nK: number;
  nBands: number;
  /** In eV. VASP 5 does not write it. */
  fermiEnergy?: number;
  orbitals: LocprojOrbital[];
  /** [spin][k][band], in eV. */
  energies: Float64Array;
  /** [spin][k][band], from 0 to 1. */
  occupations: Float64Array;
  /** ⟨orbital|band⟩ as [spin][k][band][orbital][re, im]. */
  projections: Float64Array;
}

type Header = Pick<Locproj, 'nSpin' | 'nonCollinear' | 'nK' | 'nBands' | 'fermiEnergy' | 'orbitals'>;

function readHeader(text: TextReader): Header {
  const components = text.count('the number of spins', 1, 4);
  if (components === 3) text.fail('expected 1, 2 or 4 for the number of spins, found 3');
  const [nK, nBands] = [text.count('the number of k-points'), text.count('the number of bands')];
  const count = text.count('the number of projectors');
  const fermi = text.atLineEnd() ? {} : { fermiEnergy: text.float('the Fermi energy') };
  text.skipLine();
  const orbitals: LocprojOrbital[] = [];
  while (/^ISITE/i.test(text.peekWord() ?? '')) {
    const match = /^ISITE:\s*(\d+)\s+R=([^:]*):\s*(\S+)/i.exec(text.line('a projector'));
    if (!match || Number(match[1]) < 1) text.fail("expected 'ISITE: ion R= x y z kind : orbital'");
    const [x, y, z] = floatsBeforeRemark(match[2], 'the position of a projector', text.where);
    orbitals.push({ ion: Number(match[1]) - 1, label: match[3], ...(z !== undefined && { position: [x, y, z] }) });
  }
  if (orbitals.length !== count) text.fail(`the header has ${count} projectors, and ${orbitals.length} are listed`);
  return { nSpin: components === 2 ? 2 : 1, nonCollinear: components === 4, nK, nBands, ...fermi, orbitals };
}

/** Streams a LOCPROJ of any size; memory holds only the result. */
export async function readLocproj(path: string, options: TaskOptions = {}): Promise<Locproj> {
  checkOptions('readLocproj', options, TASK_OPTIONS);
  return withTask('Reading LOCPROJ', options, (task) =>
    withText(path, async (text) => {
      const header = readHeader(text);
      const { nSpin, nK, nBands } = header;
      const count = header.orbitals.length;
      const sizes = `${nSpin} × ${nK} k-points of ${nBands} bands with ${count} projectors`;
      const projections = text.allocate(2 * nSpin * nK * nBands * count, sizes);
      const [energies, occupations] = [0, 1].map(() => new Float64Array(nSpin * nK * nBands));
      const [head, rows] = [new Float64Array(5), new Float64Array(3 * count)];
      for (let block = 0, state = 0; block < nSpin * nK; block++) {
        await task.step(block, nSpin * nK);
        const [spin, k] = [Math.floor(block / nK) + 1, (block % nK) + 1];
        const what = `the bands of k-point ${k} of ${nK}`;
        for (let band = 1; band <= nBands; band++, state++) {
          const word = text.word(what);
          if (word !== 'orbital' && word.toLowerCase() !== 'orbital')
            text.fail(`expected 'orbital' after ${count} projectors, found '${word.slice(0, 40)}'`);
          text.floatsInto(head, 0, 5, what);
          if (head[0] !== spin || head[1] !== k || head[2] !== band) {
            const found = head.slice(0, 3).join(', ');
            text.fail(
              `expected spin, k-point and band ${spin}, ${k}, ${band} of ${nSpin}, ${nK}, ${nBands}; found ${found}`,
            );
          }
          [energies[state], occupations[state]] = [head[3], head[4]];
          text.floatsInto(rows, 0, rows.length, what);
          for (let p = 0, at = 2 * count * state; p < count; p++) {
            if (rows[3 * p] !== p + 1) text.fail(`expected projector ${p + 1} in band ${band}, found ${rows[3 * p]}`);
            projections[at++] = rows[3 * p + 1];
            projections[at++] = rows[3 * p + 2];
          }
        }
      }
      text.expectEnd(sizes);
      return { ...header, energies, occupations, projections };
    }),
  );
}

function* locprojLines(data: Locproj): Generator<string> {
  const { nSpin, nK, nBands, orbitals, projections } = data;
  const fermi = data.fermiEnergy === undefined ? '' : fixedColumn(data.fermiEnergy, 12, 7);
  const sizes = integerColumns([data.nonCollinear ? 4 : nSpin, nK, nBands, orbitals.length], 6);
  yield `${sizes}${fermi}  # of spin, # of k-points, # of bands, # of proj${fermi && ', Efermi'}\n`;
  for (const { ion, label, position = [0, 0, 0] } of orbitals) {
    const r = position.map((x) => fixedColumn(x, 14, 7)).join('');
    yield `   ISITE:${integerColumns([ion + 1], 6)}    R= ${r}  PAW projector    :    ${oneLine(label)}\n`;
  }
  const column = (value: number): string => fixedColumn(value, 20, 10);
  for (let state = 0; state < nSpin * nK * nBands; state++) {
    const block = Math.floor(state / nBands);
    const indices = integerColumns([Math.floor(block / nK) + 1, (block % nK) + 1, (state % nBands) + 1], 6);
    let piece = `\norbital${indices}${column(data.energies[state])}${column(data.occupations[state])}\n`;
    for (let p = 0, at = 2 * state * orbitals.length; p < orbitals.length; p++, at += 2) {
      piece += `${integerColumns([p + 1], 6)}${column(projections[at])}${column(projections[at + 1])}\n`;
    }
    yield piece;
  }
}

export async function writeLocproj(path: string, data: Locproj): Promise<void> {
  const states = [data.nSpin, data.nK, data.nBands];
  checkShape('energies', data.energies, states);
  checkShape('occupations', data.occupations, states);
  checkShape('projections', data.projections, [...states, data.orbitals.length, 2]);
  await writeAtomic(path, locprojLines(data));
}
