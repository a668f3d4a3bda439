/** VASP's PROCAR. */
import { leadingFloats, parseFloats, splitWords } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import type { TextReader } from '../../text/reader.js';

export interface Procar {
  /** 2 for collinear spin polarisation, else 1. */
  nSpin: number;
  nK: number;
  nBands: number;
  nIons: number;
  /** 4 in a non-collinear run (total, then spin along x, y and z), else 1. */
  nComponents: number;
  /** The names of the orbital columns, less 'tot'. */
  orbitals: string[];
  /** Reduced coordinates, [k][3]. */
  kpoints: Float64Array;
  weights: Float64Array;
  /** [spin][k][band], in eV. */
  energies: Float64Array;
  /** [spin][k][band]; up to 2 in a run without spin. */
  occupations: Float64Array;
  /** [spin][k][band][component][ion][orbital]. The phases of LORBIT = 12 are not kept. */
  projections: Float64Array;
}

const SIZES = /k-points:\s*(\d+)\s+# of bands:\s*(\d+)\s+# of ions:\s*(\d+)/i;

/** The next line that is not blank, left unread; `#` starts no comment here. */
function upcoming(text: TextReader): string | undefined {
  while (text.peekLine()?.trim() === '') text.skipLine();
  return text.peekLine()?.trim();
}

function expectLine(text: TextReader, pattern: RegExp, what: string): RegExpExecArray {
  upcoming(text);
  const line = text.line(what);
  return pattern.exec(line) ?? text.fail(`expected ${what}, found ${JSON.stringify(line.trim().slice(0, 40))}`);
}

/** The weights of one band, [component][ion][orbital], and the names of the orbitals. */
function readWeights(text: TextReader, nIons: number): { orbitals: string[]; values: number[] } {
  const orbitals = splitWords(expectLine(text, /^\s*ion\s(.*)/i, 'the names of the orbitals')[1]).slice(0, -1);
  const values: number[] = [];
  let [rows, phases] = [0, false];
  for (let line = upcoming(text); line && !/^(band|k-point|#)/i.test(line); line = upcoming(text)) {
    text.skipLine();
    phases ||= /^ion/i.test(line);
    if (phases || /^tot/i.test(line)) continue;
    const row = parseFloats(line, 'the weights on an ion', text.where, orbitals.length + 2);
    if (row[0] !== (rows++ % nIons) + 1) text.fail(`expected ion ${((rows - 1) % nIons) + 1}, found ${row[0]}`);
    values.push(...row.slice(1, -1));
  }
  if (rows !== nIons && rows !== 4 * nIons) text.fail(`expected the weights on ${nIons} ions, found ${rows} rows`);
  return { orbitals, values };
}

function readSpin(text: TextReader): Procar {
  const [nK, nBands, nIons] = expectLine(text, SIZES, 'the numbers of k-points, bands and ions').slice(1).map(Number);
  if (nK * nBands * nIons === 0) text.fail('expected at least one k-point, band and ion');
  const sizes = `${nK} k-points of ${nBands} bands on ${nIons} ions`;
  text.need(nK * nBands * nIons, sizes);
  const [kpoints, weights] = [new Float64Array(3 * nK), new Float64Array(nK)];
  const [energies, occupations] = [new Float64Array(nK * nBands), new Float64Array(nK * nBands)];
  let [orbitals, projections]: [string[], Float64Array] = [[], new Float64Array()];
  for (let k = 0; k < nK; k++) {
    const point = expectLine(text, /k-point[\s\d*]+:(.*)weight\s*=(.*)/i, `k-point ${k + 1} of ${nK}`);
    kpoints.set(parseFloats(point[1], 'the k-point', text.where, 3), 3 * k);
    weights[k] = leadingFloats(point[2])[0] ?? text.fail('expected the weight of the k-point');
    for (let band = 0; band < nBands; band++) {
      const state = k * nBands + band;
      const [, energy, occupation] = expectLine(text, /energy(.*)# occ\.(.*)/i, `band ${band + 1} of ${nBands}`);
      [energies[state], occupations[state]] = parseFloats(`${energy} ${occupation}`, 'the band', text.where, 2);
      const { orbitals: names, values } = readWeights(text, nIons);
      if (state === 0) {
        text.need((nK * nBands - 1) * values.length, sizes);
        [orbitals, projections] = [names, new Float64Array(nK * nBands * values.length)];
      }
      if (values.length === 0 || values.length * nK * nBands !== projections.length) {
        text.fail(`expected ${projections.length / (nK * nBands)} weights for each band, found ${values.length}`);
      }
      projections.set(values, state * values.length);
    }
  }
  const nComponents = projections.length / (nK * nBands * nIons * orbitals.length);
  return { nSpin: 1, nK, nBands, nIons, nComponents, orbitals, kpoints, weights, energies, occupations, projections };
}

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

export function readProcar(path: string): Promise<Procar> {
  return withText(path, (text) => {
    text.line('the title');
    const up = readSpin(text);
    if (upcoming(text) === undefined) return up;
    const down = readSpin(text);
    if (down.nK !== up.nK || down.nBands !== up.nBands || down.projections.length !== up.projections.length) {
      text.fail(`spin up has ${up.nK} k-points of ${up.nBands} bands, and spin down ${down.nK} of ${down.nBands}`);
    }
    text.expectEnd('two spins');
    return {
      ...up,
      nSpin: 2,
      energies: joined(up.energies, down.energies),
      occupations: joined(up.occupations, down.occupations),
      projections: joined(up.projections, down.projections),
    };
  });
}
