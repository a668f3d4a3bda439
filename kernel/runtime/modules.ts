import { createRequire, isBuiltin, register } from 'node:module';
import { isUsers, ownModule } from '../packages.js';
import type { CellRequest } from './hooks.js';

let hooked = false;
let failed = false;

/** Imports as a module at `parentURL` would. The hooks cost a thread, so they start only when they are needed. */
export async function importFrom(specifier: string, parentURL: string): Promise<object> {
  const direct = isBuiltin(specifier) ? specifier : ownModule(specifier);
  if (direct) return import(direct) as Promise<object>;
  if (!hooked) {
    register('./hooks.js', import.meta.url);
    process.setSourceMapsEnabled(true);
    hooked = true;
  }
  // A CommonJS file that the hooks load anew would otherwise come from this cache.
  const { cache } = createRequire(import.meta.url);
  for (const file of Object.keys(cache)) if (/\.c?js$/.test(file) && isUsers(file)) Reflect.deleteProperty(cache, file);
  const request: CellRequest = { specifier, parentURL, afterFailure: failed };
  failed = false;
  try {
    return (await import(`cell:${encodeURIComponent(JSON.stringify(request))}`)) as object;
  } catch (error) {
    failed = true;
    throw error;
  }
}
