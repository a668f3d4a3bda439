/** Errors as Jupyter shows them: the message, then the lines of the user's code that led to it. */
import { readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import type { Diagnostic } from '../compiler/types.js';
import { DIST, isUsers } from '../packages.js';

export type Failure = { ename: string; evalue: string; traceback: string[] };

/** Thrown at an `await` that was waiting when the user interrupted. */
export class Interrupted extends Error {
  override name = 'Interrupted';
  override message = 'the cell was interrupted; its variables are kept';
}

const red = (text: string): string => `\x1b[31m${text}\x1b[0m`;
const MOST_SHOWN = 10;

export function plainFailure(ename: string, evalue: string, details: string[] = []): Failure {
  return { ename, evalue, traceback: [`${red(ename)}: ${evalue}`, ...details] };
}

function excerpt(line: number, text: string, column: number, length: number): string {
  const lead = text.slice(0, column - 1).replace(/[^\t]/g, ' ');
  const marks = '^'.repeat(Math.max(1, Math.min(length, text.length - lead.length)));
  return `  ${line} | ${text}\n  ${' '.repeat(String(line).length)} | ${lead}${red(marks)}`;
}

/** `cell` is the label of the cell, for the errors that lie in no file. */
export function compileFailure(diagnostics: Diagnostic[], cell: string): Failure {
  const traceback = diagnostics
    .slice(0, MOST_SHOWN)
    .flatMap(({ file = cell, line, column, length, lineText, message }) => [
      `${red('TypeScriptError')}: ${message}`,
      `at ${file}, line ${line}\n${excerpt(line, lineText, column, length)}`,
    ]);
  if (diagnostics.length > MOST_SHOWN) traceback.push(`and ${diagnostics.length - MOST_SHOWN} more`);
  return { ename: 'TypeScriptError', evalue: diagnostics[0].message, traceback };
}

interface KnownCell {
  label: string;
  source: string;
  mappings: string;
}

const cells: KnownCell[] = [];

/** Remembers a cell for later stack traces, and returns the file name to run it under. */
export function registerCell(cell: KnownCell): string {
  return `<cell ${cells.push(cell)}>`;
}

interface Frame {
  place: string;
  line: number;
  column: number;
  source: string | undefined;
}

function locate(file: string, line: number, column: number): Frame | undefined {
  const cell = cells[Number(/^<cell (\d+)>$/.exec(file)?.[1]) - 1] as KnownCell | undefined;
  if (cell) {
    const payload = { version: 3, sources: [''], names: [], mappings: cell.mappings };
    const entry = new SourceMap(payload as unknown as SourceMapPayload).findEntry(line - 1, column - 1);
    if (!('originalLine' in entry)) return undefined;
    return { place: cell.label, line: entry.originalLine + 1, column: entry.originalColumn + 1, source: cell.source };
  }
  const name = file.startsWith('file:') ? fileURLToPath(file) : file;
  return path.isAbsolute(name) ? { place: name, line, column, source: undefined } : undefined;
}

/** Downfold's own modules, built or mapped back to their sources, and other packages. */
function isLibrary(file: string): boolean {
  const sources = ['src', 'kernel', 'widgets', 'cli'].map((name) => path.join(DIST, '..', name, path.sep));
  return !isUsers(file) || sources.some((folder) => file.startsWith(folder));
}

function sourceOf(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

function framesOf(stack: string): string[] {
  const frames = stack.split('\n').flatMap((text) => {
    const match = /^\s+at (?:async )?(?:(\S.*?) \()?(.+):(\d+):(\d+)\)?$/.exec(text);
    const frame = match && locate(match[2], Number(match[3]), Number(match[4]));
    if (!frame) return [];
    const { place, line, column, source } = frame;
    const within = match[1] && match[1] !== '<anonymous>' ? `, in ${match[1]}` : '';
    if (isLibrary(place)) return process.env.DOWNFOLD_DEBUG ? [`at ${place}, line ${line}${within}`] : [];
    const lineText = (source ?? sourceOf(place)).split(/\r\n?|\n/)[line - 1] ?? '';
    const name = source === undefined ? path.relative('', place) : place;
    return [`at ${name}, line ${line}${within}\n${excerpt(line, lineText, column, 1)}`];
  });
  return frames.filter((frame, i) => frame !== frames[i - 1]).slice(0, MOST_SHOWN);
}

/** Describes whatever was thrown. */
export function failureOf(thrown: unknown): Failure {
  try {
    if (!(thrown instanceof Error)) return plainFailure('Uncaught', inspect(thrown));
    if (thrown instanceof Interrupted) return plainFailure(thrown.name, thrown.message);
    const name = thrown.name === 'Error' ? thrown.constructor.name : String(thrown.name);
    const details = framesOf(String(thrown.stack));
    const { cause } = thrown;
    if (cause instanceof Error && !thrown.message.includes(cause.message)) details.push(`Caused by ${String(cause)}`);
    return plainFailure(name || 'Error', String(thrown.message), details);
  } catch {
    return plainFailure('Uncaught', 'a value that cannot be shown');
  }
}
