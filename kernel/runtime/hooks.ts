/** Module hooks for the user's own files: TypeScript, omitted extensions, JSON, and a new copy after an edit. */
import { readFileSync, statSync } from 'node:fs';
import type { LoadHook, ResolveFnOutput, ResolveHook } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { DIST_URL, isUsers, ownModule } from '../packages.js';

const isUsersUrl = (url: string): boolean => url.startsWith('file:') && isUsers(fileURLToPath(url));

/** An import from a cell. It travels as JSON in a specifier that starts with `cell:`. */
export interface CellRequest {
  specifier: string;
  parentURL: string;
  /** Node would throw a module's error again without running it, though its cause may be gone. */
  afterFailure: boolean;
}

function stampOf(file: string): string | undefined {
  try {
    const stats = statSync(file);
    return stats.isFile() ? `${stats.mtimeMs} ${stats.size}` : undefined;
  } catch {
    return undefined;
  }
}

const loaded = new Map<string, string | undefined>();
let edition = 0;

/** After any edit all the user's modules load anew, since each may hold something of the edited one. */
function noticeEdits(afterFailure: boolean): void {
  if (!afterFailure && [...loaded].every(([file, stamp]) => stampOf(file) === stamp)) return;
  loaded.clear();
  edition++;
}

/** The file that a relative import means, by the rules that the type checker follows. */
function findFile(specifier: string, parentURL: string): string | undefined {
  const base = path.resolve(fileURLToPath(new URL('.', parentURL)), specifier);
  const endings = ['', '.ts', '.js', '/index.ts', '/index.js'];
  const file = [base.replace(/\.(m?)js$/, '.$1ts'), ...endings.map((ending) => base + ending)].find(stampOf);
  return file && pathToFileURL(file).href;
}

export const resolve: ResolveHook = async (request, context, next) => {
  let [specifier, parentURL] = [request, context.parentURL ?? DIST_URL];
  if (request.startsWith('cell:')) {
    const asked = JSON.parse(decodeURIComponent(request.slice('cell:'.length))) as CellRequest;
    ({ specifier, parentURL } = asked);
    noticeEdits(asked.afterFailure);
  } else if (!isUsersUrl(parentURL)) {
    return next(request, context);
  }
  const isPath = /^\.\.?(\/|$)/.test(specifier) || path.isAbsolute(specifier);
  const known = ownModule(specifier) ?? (isPath ? findFile(specifier, parentURL) : undefined);
  let found: ResolveFnOutput;
  try {
    found = await next(known ?? specifier, { ...context, parentURL });
  } catch (error) {
    if (isPath) throw error;
    found = await Promise.resolve(next(specifier, { ...context, parentURL: DIST_URL })).catch(() => {
      throw error;
    });
  }
  if (!isUsersUrl(found.url)) return found;
  const file = fileURLToPath(found.url);
  if (!loaded.has(file)) loaded.set(file, stampOf(file));
  return { ...found, url: pathToFileURL(file).href + (edition > 0 ? `?edition=${edition}` : '') };
};

/** The data as the default export and, as the type checker has it, an object's fields under their names. */
function jsonModule(file: string): string {
  const text = readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  const data: unknown = JSON.parse(text);
  const keys = typeof data === 'object' && data !== null && !Array.isArray(data) ? Object.keys(data) : [];
  const fields = keys
    .filter((key) => key !== 'default' && !/\p{Surrogate}/u.test(key))
    .map((key, i) => `const field${i} = data[${JSON.stringify(key)}]; export { field${i} as ${JSON.stringify(key)} };`);
  return [`const data = JSON.parse(${JSON.stringify(text)}); export default data;`, ...fields].join('\n');
}

export const load: LoadHook = async (url, context, next) => {
  const file = url.startsWith('file:') ? fileURLToPath(url) : '';
  const module = (source: string): ReturnType<LoadHook> => ({ format: 'module', source, shortCircuit: true });
  if (isUsersUrl(url) && file.endsWith('.json') && !context.importAttributes?.type) return module(jsonModule(file));
  if (!/\.m?ts$/.test(file)) return next(url, context);
  const { ts } = await import('../compiler/typescript.js');
  const compilerOptions = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ESNext, inlineSourceMap: true };
  const { outputText } = ts.transpileModule(ts.sys.readFile(file) ?? '', { fileName: file, compilerOptions });
  return module(outputText);
};
