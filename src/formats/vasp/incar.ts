/** VASP's INCAR. */
import type { InputLocation } from '../../support/errors.js';
import { floatsBeforeRemark, splitWords, stripComment, toLogical } from '../../text/fields.js';
import { withText } from '../../text/input.js';
import type { TextReader } from '../../text/reader.js';

export type IncarValue = string | boolean | number | number[] | boolean[];

const TEXT_TAGS = ['SYSTEM', 'LOCPROJ', 'WANNIER90_WIN'];

/** VASP reads the values at the start, and takes any words after them as a comment. */
function valueOf(tag: string, text: string, where: InputLocation): IncarValue {
  if (TEXT_TAGS.includes(tag)) return text;
  const numbers = floatsBeforeRemark(text, tag, where);
  if (numbers.length > 0) return numbers.length === 1 ? numbers[0] : numbers;
  const words = splitWords(text).map(toLogical);
  const stop = words.indexOf(undefined);
  const flags = words.slice(0, stop < 0 ? undefined : stop).map(Boolean);
  // 'F' also stands for ALGO = Fast.
  if (flags.length === 0 || tag === 'ALGO') return text.replace(/\s+\(.*/, '');
  return flags.length === 1 ? flags[0] : flags;
}

/** The text between double quotes, which may span lines. `start` follows the opening quote. */
function quoted(text: TextReader, start: string): string {
  const lines = [start];
  while (!lines[lines.length - 1].includes('"')) lines.push(text.line('a closing quote'));
  return lines.join('\n').split('"')[0].trim();
}

/**
 * The tags in upper case. Repeat counts such as `3*0` are expanded. The first of two equal tags counts, as in VASP, but
 * each `LOCPROJ` adds a line to its value.
 */
export function readIncar(path: string): Promise<Record<string, IncarValue>> {
  return withText(path, (text) => {
    const tags = new Map<string, IncarValue>();
    const add = (tag: string, value: IncarValue): void => {
      if (!tags.has(tag)) tags.set(tag, value);
      else if (tag === 'LOCPROJ') tags.set(tag, `${tags.get(tag)}\n${value}`);
    };
    for (let raw = text.nextLine(); raw !== undefined; raw = text.nextLine()) {
      const opening = /^\s*(\w+)\s*=\s*"(.*)$/.exec(raw);
      if (opening) {
        add(opening[1].toUpperCase(), quoted(text, opening[2]));
        continue;
      }
      let line = stripComment(raw);
      while (line.endsWith('\\')) line = `${line.slice(0, -1)} ${stripComment(text.nextLine() ?? '')}`;
      for (const statement of line.split(';')) {
        const match = /^\s*([A-Za-z][\w/]*)\s*=(.*)$/.exec(statement);
        if (match) add(match[1].toUpperCase(), valueOf(match[1].toUpperCase(), match[2].trim(), text.where));
      }
    }
    return Object.fromEntries(tags);
  });
}
