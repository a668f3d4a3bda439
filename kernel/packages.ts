/** The modules that a cell can import from any folder. */
import { fileURLToPath } from 'node:url';

/** The folder of this package's built modules. */
export const DIST_URL: string = new URL('..', import.meta.url).href;

export const DIST: string = compilerPath(DIST_URL);

const ENTRIES = new Map([
  ['downfold', 'src/index.js'],
  ['downfold/widgets', 'widgets/index.js'],
]);

/** The URL of the running package's own entry point, so that cells and kernel share one copy of it. */
export function ownModule(specifier: string): string | undefined {
  const entry = ENTRIES.get(specifier);
  return entry && new URL(entry, DIST_URL).href;
}

/** A path with forward slashes, as TypeScript wants it on every system. */
export function compilerPath(url: string): string {
  return fileURLToPath(url).replaceAll('\\', '/');
}

/** Whether a path is that of one of the user's own files, which may change while the kernel runs. */
export function isUsers(file: string): boolean {
  const name = file.replaceAll('\\', '/');
  return !name.includes('/node_modules/') && !name.startsWith(DIST);
}
