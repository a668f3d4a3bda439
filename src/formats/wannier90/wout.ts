import type { Mat3, Vec3 } from '../../linalg/real3.js';
import { parseFloats } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import type { TextReader } from '../../text/reader.js';
import { WANNIER90_BOHR } from './common.js';
import type { WinAtom } from './win.js';

/** `seed.wout`: Wannier90's log, in Å whatever its `length_unit`. Where several runs share the file, the latest value counts. */
export interface WoutFile {
  version?: string;
  lattice?: Mat3;
  atoms: WinAtom[];
  mpGrid?: Vec3;
  numWann?: number;
  numBands?: number;
  /** Cartesian, in Å⁻¹, with their weights in Å². */
  bVectors: Vec3[];
  bWeights: number[];
  /** In eV, rounded to five decimals. */
  outerWindow?: [number, number];
  frozenWindow?: [number, number];
  /** `dis_proj_min` and `dis_proj_max`, if the bands were chosen by their projectability. */
  projectabilityWindow?: [number, number];
  /** Ω_I after each step of disentanglement, and Ω after each printed step of localisation. */
  disentanglement: { iteration: number; omegaI: number }[];
  localisation: { iteration: number; omegaTotal: number }[];
  /** Whether each stage met its own test. Missing if the log does not say. */
  disentanglementConverged?: boolean;
  localisationConverged?: boolean;
  /** Of the final state. */
  centres: Vec3[];
  spreads: number[];
  omegaI?: number;
  omegaD?: number;
  omegaOD?: number;
  /** With selective localisation it is what was minimised, and Ω_I and Ω_OD are not printed. */
  omegaTotal?: number;
  warnings: string[];
  /** The message with which the last run stopped. */
  error?: string;
  /** Whether the last run reached its end. */
  finished: boolean;
}

interface State {
  wout: WoutFile;
  /** Å for each unit of length in the log. */
  unit: number;
  section: '' | 'b' | 'final' | 'error';
  numbers(text: string, count: number): number[];
}

const scaled = (values: number[], factor: number): Vec3 => values.map((value) => value * factor) as Vec3;

/** What each kind of line sets. Lines are trimmed, with single spaces. */
const RULES: [RegExp, (match: RegExpExecArray, state: State) => unknown][] = [
  [/^\| Release: (\S+)/, (m, { wout }) => (wout.version = m[1])],
  [
    /^(\| Welcome to the Maximally|Resuming a previous|Starting a new Wannier90)/,
    (_, { wout }) => Object.assign(wout, { finished: false }),
  ],
  [/^Lattice Vectors \((\w+)/, (m, state) => (state.unit = /bohr/i.test(m[1]) ? WANNIER90_BOHR : 1)],
  [
    /^a_([123]) (.*)/,
    (m, { wout, unit, numbers }) =>
      ((wout.lattice ??= [
        [0, 0, 0],
        [0, 0, 0],
        [0, 0, 0],
      ])[Number(m[1]) - 1] = scaled(numbers(m[2], 3), unit)),
  ],
  [/^\| Site Fractional/, (_, { wout }) => (wout.atoms = [])],
  [
    /^\| ([A-Za-z]\w*) \d+ ([-+\d.DE* ]+)\|[-+\d.DE* ]+\|$/,
    (m, { wout, numbers }) => wout.atoms.push({ label: m[1], position: numbers(m[2], 3) as Vec3 }),
  ],
  [/^Grid size = ?(\d+) x ?(\d+) x ?(\d+)/, (m, { wout }) => (wout.mpGrid = m.slice(1).map(Number) as Vec3)],
  [/^\| Number of Wannier Functions : (\d+)/, (m, { wout }) => (wout.numWann = Number(m[1]))],
  [/^\| Number of input Bloch states : (\d+)/, (m, { wout }) => (wout.numBands = Number(m[1]))],
  [
    /^\| b_k Vectors/,
    (_, state) => Object.assign(Object.assign(state, { section: 'b' }).wout, { bVectors: [], bWeights: [] }),
  ],
  [/^\+-+\+$/, (_, state) => state.section === 'b' && (state.section = '')],
  [/^Sum of centres/, (_, state) => (state.section = '')],
  [
    /^\| ([^|]*\d\.\d[^|]*)\|$/,
    (m, { wout, unit, section, numbers }) => {
      if (section !== 'b') return;
      const row = numbers(m[1], 5).slice(1);
      wout.bVectors.push(scaled(row.slice(0, 3), 1 / unit));
      wout.bWeights.push(row[3] * unit ** 2);
    },
  ],
  [
    /^\| (Outer|Inner):(.*)to(.*)\(eV/,
    (m, { wout, numbers }) =>
      (wout[m[1] === 'Outer' ? 'outerWindow' : 'frozenWindow'] = numbers(`${m[2]} ${m[3]}`, 2) as [number, number]),
  ],
  [/^\| Energy Windows/, (_, { wout }) => delete wout.frozenWindow && delete wout.projectabilityWindow],
  [/^\| Discarded:.*to(.*)\|/, (m, { wout, numbers }) => (wout.projectabilityWindow = [numbers(m[1], 1)[0], 1])],
  [/^\| Frozen:(.*)to/, (m, { wout, numbers }) => wout.projectabilityWindow?.splice(1, 1, ...numbers(m[1], 1))],
  [/^\| Iter Omega_I/, (_, { wout }) => (wout.disentanglement = [])],
  [
    /^(\d+) \S+ (\S+) .*<-- DIS$/,
    (m, { wout, unit, numbers }) =>
      wout.disentanglement.push({ iteration: Number(m[1]), omegaI: numbers(m[2], 1)[0] * unit ** 2 }),
  ],
  [/Disentanglement convergence criteria (not )?satisfied/, (m, { wout }) => (wout.disentanglementConverged = !m[1])],
  [
    /^\| Iter Delta Spread/,
    (_, { wout }) => {
      wout.localisation = [];
      for (const key of ['localisationConverged', 'omegaI', 'omegaD', 'omegaOD', 'omegaTotal'])
        Reflect.deleteProperty(wout, key);
    },
  ],
  [
    /^(\d+) \S+ \S+ (\S+) .*<-- CONV$/,
    (m, { wout, unit, numbers }) =>
      wout.localisation.push({ iteration: Number(m[1]), omegaTotal: numbers(m[2], 1)[0] * unit ** 2 }),
  ],
  [/Wannierisation convergence criteria satisfied/, (_, { wout }) => (wout.localisationConverged = true)],
  [
    /^Final State/,
    (_, state) => Object.assign(Object.assign(state, { section: 'final' }).wout, { centres: [], spreads: [] }),
  ],
  [
    /^WF centre and spread ?\d+ \(([^)]*)\)(.*)/,
    (m, { wout, unit, section, numbers }) => {
      if (section !== 'final') return;
      wout.centres.push(scaled(numbers(m[1], 3), unit));
      wout.spreads.push(numbers(m[2], 1)[0] * unit ** 2);
    },
  ],
  [
    /Omega (I|D|OD|Total)(?:_C)? =(.*)/,
    (m, { wout, unit, numbers }) =>
      (wout[`omega${m[1] as 'I' | 'D' | 'OD' | 'Total'}`] = numbers(m[2], 1)[0] * unit ** 2),
  ],
  [/warning/i, (m, { wout }) => wout.warnings.push(m.input.replace(/^[<|* ]+/, '').split(/ [>|*]/)[0])],
  [/^Exiting\.\.\./, (_, state) => (state.section = 'error')],
  [
    /^(All done: |Exiting\.\.\. \S+\.nnkp written)/,
    (_, state) => {
      Object.assign(state, { section: '' }).wout.finished = true;
      delete state.wout.error;
    },
  ],
];

function parseWout(text: TextReader): WoutFile {
  const wout: WoutFile = {
    atoms: [],
    bVectors: [],
    bWeights: [],
    disentanglement: [],
    localisation: [],
    centres: [],
    spreads: [],
    warnings: [],
    finished: false,
  };
  const state: State = {
    wout,
    unit: 1,
    section: '',
    numbers: (part, count) => parseFloats(part, 'a result', text.where, count),
  };
  let recognised = false;
  for (let raw = text.nextLine(); raw !== undefined; raw = text.nextLine()) {
    const line = raw.slice(0, 300).trim().replace(/\s+/g, ' ');
    if (state.section === 'error' && line !== '') {
      Object.assign(wout, { error: line, finished: false });
      state.section = '';
    }
    // Only its own spelling: the rules below would find nothing in a log whose case was changed.
    recognised ||= /Wannier90|^(Exiting\.\.\.|All done: |\| Release: )/.test(line);
    for (const [pattern, apply] of RULES) {
      const match = pattern.exec(line);
      if (match) apply(match, state);
    }
  }
  if (!recognised) text.fail('expected the log of Wannier90, found no mention of it');
  if (state.section === 'final' && wout.centres.length !== wout.numWann) {
    text.fail(`the file is cut short: expected ${wout.numWann} final centres, found ${wout.centres.length}`);
  }
  return wout;
}

export function readWout(path: string): Promise<WoutFile> {
  return withText(path, parseWout);
}
