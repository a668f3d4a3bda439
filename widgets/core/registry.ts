/** The widgets that are open, as a reloaded page and a saved notebook ask for them. */
import { registerCommTarget } from '../../kernel/frontend.js';
import { untilInterrupted } from './interrupt.js';
import { type Json, splitBuffers, STATE_MIME } from './wire.js';

interface Registered {
  wireState(): Json;
}

const open = new Map<string, Registered>();

export function register(id: string, widget: Registered): void {
  open.set(id, widget);
}

export function unregister(id: string): void {
  open.delete(id);
}

function describeModel(state: Json): Json {
  const { _model_name, _model_module, _model_module_version } = state;
  return { model_name: _model_name, model_module: _model_module, model_module_version: _model_module_version, state };
}

/** Answers a page that has just loaded with the state of every widget at once. */
export function serveWidgetStates(): void {
  registerCommTarget('jupyter.widget.control', (comm) => {
    comm.onMessage = ({ data }) => {
      if (data.method !== 'request_states') return;
      const models = [...open].map(([id, widget]) => [id, describeModel(widget.wireState())]);
      const { state, paths, buffers } = splitBuffers(Object.fromEntries(models) as Json);
      comm.send({ method: 'update_states', states: state, buffer_paths: paths }, { buffers });
    };
  });
}

const pending = new Set<Promise<unknown>>();

/** Makes the running cell wait for `work`, which reports its own errors, so that a new widget is complete when it is shown. */
export function finishWithCell(work: Promise<unknown>): void {
  const ended: Promise<unknown> = untilInterrupted(() => work)
    .catch(() => undefined)
    .then(() => pending.delete(ended));
  pending.add(ended);
}

interface Follower {
  readonly closed: boolean;
  afterCell(): unknown;
}

const followers = new Set<WeakRef<Follower>>();

/** Has `afterCell` called, and awaited, at the end of every cell: also before the widget is first shown. */
export function followCells(widget: Follower): void {
  followers.add(new WeakRef(widget));
}

/** Lets each widget catch up with what the cell did, and waits for the work that widgets have begun. */
export async function settleWidgets(): Promise<void> {
  for (const reference of followers) if (reference.deref()?.closed ?? true) followers.delete(reference);
  await Promise.all([...followers].map((reference) => reference.deref()?.afterCell()));
  while (pending.size > 0) await Promise.all(pending);
}

/** The value of a notebook's `metadata.widgets`, or undefined if no widget is open. */
export function savedWidgetState(): Json | undefined {
  if (open.size === 0) return undefined;
  const models = [...open].map(([id, widget]) => {
    const { state, paths, buffers } = splitBuffers(widget.wireState());
    const stored = paths.map((path, i) => ({
      path,
      encoding: 'base64',
      data: Buffer.from(buffers[i]).toString('base64'),
    }));
    return [id, { ...describeModel(state), ...(stored.length > 0 && { buffers: stored }) }];
  });
  return { [STATE_MIME]: { version_major: 2, version_minor: 0, state: Object.fromEntries(models) } };
}
