/** The requests that run none of the user's code, and so are answered while a cell is busy. */
import type { CompilerThread } from '../compiler/client.js';
import type { JsonObject, MimeBundle } from '../frontend.js';
import { LANGUAGE_INFO } from '../notebook/format.js';
import { PROTOCOL_VERSION } from './wire.js';

export function textField(content: JsonObject, name: string): string {
  const value = content[name];
  if (typeof value !== 'string') throw new TypeError(`the message needs '${name}' as text`);
  return value;
}

/** Jupyter counts code points, and JavaScript UTF-16 units. */
function codeAndCursor(content: JsonObject): [string, number] {
  const code = textField(content, 'code');
  const cursor = content.cursor_pos ?? Infinity;
  if (typeof cursor !== 'number' || cursor < 0) throw new TypeError("the message needs 'cursor_pos' as a count");
  return [code, Array.from(code).slice(0, cursor).join('').length];
}

export function kernelInfo(version: string): JsonObject {
  return {
    protocol_version: PROTOCOL_VERSION,
    implementation: 'downfold',
    implementation_version: version,
    language_info: LANGUAGE_INFO,
    banner: `Downfold ${version}: TypeScript on Node ${process.versions.node}`,
    help_links: [],
    debugger: false,
  };
}

export async function completeReply(compiler: CompilerThread, content: JsonObject): Promise<JsonObject> {
  const [code, cursor] = codeAndCursor(content);
  const found = await compiler.call('complete', code, cursor);
  const [start, end] = [found.start, found.end].map((offset) => Array.from(code.slice(0, offset)).length);
  return {
    matches: found.matches.map(({ text }) => text),
    cursor_start: start,
    cursor_end: end,
    metadata: { _jupyter_types_experimental: found.matches.map((match) => ({ ...match, start, end })) },
  };
}

/** The name that a cell such as `name?` asks about. */
export const helpTopic = (code: string): string | undefined => /^([\p{ID_Continue}$.]+)\?\??$/u.exec(code.trim())?.[1];

/** The type and documentation of the name at the cursor. */
export async function describeName(compiler: CompilerThread, content: JsonObject): Promise<MimeBundle | undefined> {
  const found = await compiler.call('inspect', ...codeAndCursor(content));
  return found && { 'text/plain': `${found.signature}\n\n${found.documentation}`.trimEnd() };
}

export async function inspectReply(compiler: CompilerThread, content: JsonObject): Promise<JsonObject> {
  const data = await describeName(compiler, content);
  return { found: data !== undefined, data: data ?? {}, metadata: {} };
}
