/** `plo.cfg` → `PlovaspConfig`. */
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { parseFloats, parseIntegers, parseLogical } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import { checkPlovaspConfig } from './check-config.js';
import { configPlaces, type PlovaspConfig, type PlovaspGroup, type PlovaspShell } from './config.js';
import { type ConfigLine, type ConfigSection, readSections } from './sections.js';
import { parseRows } from './transfile.js';

/** EMIN, EMAX and RTRANSFORM are the names of the first versions. */
const GROUP_KEYS = ['shells', 'ewindow', 'bands', 'normalize', 'normion', 'complement', 'emin', 'emax'];
const KEYS = {
  general: ['basename', 'efermi', 'dosmesh', 'hk'],
  group: GROUP_KEYS,
  shell: ['lshell', 'ions', 'corr', 'sort', 'transform', 'transfile', 'rtransform', ...GROUP_KEYS],
};
const MAX_IONS = 100_000;

type Parser<T> = (text: string, name: string, where: ConfigLine['where']) => T;

function valueOf<T>({ values }: ConfigSection, key: string, parse: Parser<T>): T | undefined {
  const lines = values.get(key);
  return (
    lines &&
    parse(
      lines
        .map(({ text }) => text)
        .join(' ')
        .trim(),
      key.toUpperCase(),
      lines[0].where,
    )
  );
}

const word: Parser<string> = (text) => text;
const float: Parser<number> = (...given) => parseFloats(...given, 1)[0];
const integer: Parser<number> = (...given) => parseIntegers(...given, 1)[0];

const dosmesh: Parser<PlovaspConfig['dosmesh']> = (text, name, where) => {
  const values = parseFloats(text, name, where);
  if (values.length === 1) return { points: values[0] };
  if (values.length === 3) return { points: values[2], window: values.slice(0, 2) };
  throw new InputError(`expected 'EMIN EMAX NPOINTS' or 'NPOINTS' for DOSMESH, found ${values.length} numbers`, where);
};

/** Numbers and ranges such as 5..8; those in one pair of brackets are equivalent. */
const ions: Parser<PlovaspShell['ions']> = (text, _, where) => {
  const fail = (found: string): never => {
    throw new InputError(
      `expected ions from 1 up, as in '1 2', '5..8' or '[5, 6] [7, 8]'; found '${found.slice(0, 40)}'`,
      where,
    );
  };
  let count = 0;
  const expand = (list: string): number[] =>
    list
      .replace(/\s*\.\.\s*/g, '..')
      .split(/[\s,]+/)
      .filter(Boolean)
      .flatMap((item) => {
        const match = /^(\d+)(?:\.\.(\d+))?$/.exec(item) ?? fail(item);
        const [first, last] = [Number(match[1]), Number(match[2] ?? match[1])];
        if (first < 1 || last < first || (count += last - first + 1) > MAX_IONS) fail(item);
        return Array.from({ length: last - first + 1 }, (_, i) => first - 1 + i);
      });
  return text
    .split(/[[(]([^[\]()]*)[\])]/)
    .flatMap((part, i): PlovaspShell['ions'] => (i % 2 ? [expand(part)] : expand(part)));
};

/** `record` less its undefined members, tied to the lines of `section`. */
function placed<T extends object>(record: T, { where, values }: ConfigSection): T {
  const result = Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined)) as T;
  configPlaces.set(result, { ...where, keys: new Map([...values].map(([key, lines]) => [key, lines[0].where.line])) });
  return result;
}

function missing(section: ConfigSection, key: string): never {
  const title = `${section.kind === 'shell' ? 'Shell' : 'Group'} ${section.label}`;
  throw new InputError(`[${title}] needs ${key}`, section.where);
}

function shellOf(section: ConfigSection): PlovaspShell {
  const rows = section.values.get('transform') ?? section.values.get('rtransform');
  return placed(
    {
      lshell: valueOf(section, 'lshell', integer) ?? missing(section, 'LSHELL'),
      ions: valueOf(section, 'ions', ions) ?? missing(section, 'IONS'),
      corr: valueOf(section, 'corr', parseLogical),
      sort: valueOf(section, 'sort', integer),
      transform: rows && parseRows(rows, 'TRANSFORM'),
      transfile: valueOf(section, 'transfile', word),
    },
    section,
  );
}

function groupOf(section: ConfigSection, labels: readonly number[]): PlovaspGroup {
  const members: Parser<number[]> = (text, name, where) =>
    parseIntegers(text, name, where).map((label) => {
      if (labels.includes(label)) return labels.indexOf(label);
      throw new InputError(`SHELLS names shell ${label}, but there is no [Shell ${label}]`, where);
    });
  const [low, high] = [valueOf(section, 'emin', float), valueOf(section, 'emax', float)];
  return placed(
    {
      shells: valueOf(section, 'shells', members) ?? (section.kind === 'shell' ? [0] : missing(section, 'SHELLS')),
      ewindow:
        valueOf(section, 'ewindow', (...given) => parseFloats(...given, 2)) ??
        (low === undefined || high === undefined ? undefined : [low, high]),
      bands: valueOf(section, 'bands', (...given) => parseIntegers(...given, 2))?.map((band) => band - 1),
      normalize: valueOf(section, 'normalize', parseLogical),
      normion: valueOf(section, 'normion', parseLogical),
      complement: valueOf(section, 'complement', parseLogical),
    },
    section,
  );
}

function checkKeys({ kind, values }: ConfigSection, hasGroups: boolean): void {
  for (const [key, [{ where }]] of values) {
    if (GROUP_KEYS.includes(key) && (kind === 'general' || (kind === 'shell' && hasGroups))) {
      const place = kind === 'general' ? '[General]' : 'a shell';
      warn(`${where.file}, line ${where.line}: ${key.toUpperCase()} belongs to the group, and is ignored in ${place}.`);
    } else if (!KEYS[kind].includes(key)) {
      const known = KEYS[kind].filter((name) => !['emin', 'emax', 'rtransform'].includes(name)).join(', ');
      throw new InputError(
        `unknown setting ${key.slice(0, 40).toUpperCase()}; this section takes ${known.toUpperCase()}`,
        where,
      );
    }
  }
}

/** The settings of a file, with its syntax checked but not their sense. */
export function parsePlovaspConfig(path: string): Promise<PlovaspConfig> {
  return withText(path, (text) => {
    const sections = readSections(text);
    const [generals, groups, shells] = (['general', 'group', 'shell'] as const).map((kind) =>
      sections.filter((section) => section.kind === kind).sort((a, b) => a.label - b.label),
    );
    if (shells.length === 0) text.fail('expected at least one section [Shell N], found none');
    for (const section of sections) checkKeys(section, groups.length > 0);
    const parsedShells = shells.map(shellOf);
    if (groups.length === 0 && shells.length > 1) {
      throw new InputError('with more than one shell, a [Group N] must say which belong together', shells[1].where);
    }
    const general = generals.at(0) ?? { ...shells[0], values: new Map() };
    const labels = shells.map(({ label }) => label);
    return placed(
      {
        basename: valueOf(general, 'basename', word),
        efermi: valueOf(general, 'efermi', float),
        dosmesh: valueOf(general, 'dosmesh', dosmesh),
        hk: valueOf(general, 'hk', parseLogical),
        shells: parsedShells,
        groups: (groups.length > 0 ? groups : shells).map((section) => groupOf(section, labels)),
      },
      general,
    );
  });
}

/** Reads and checks a PLOVasp configuration. Ions, bands and shells come back counted from 0. */
export async function readPlovaspConfig(path: string): Promise<PlovaspConfig> {
  return checkPlovaspConfig(await parsePlovaspConfig(path));
}
