/**
 * What running code sees of the notebook: rich output, input, comms and the interrupt.
 * With no kernel (plain Node) displays print as text and comms lead nowhere.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import { inspect } from 'node:util';

export type JsonObject = Record<string, unknown>;

/** Renderings of one value by MIME type. Images other than SVG are base64 text; JSON types hold plain data. */
export type MimeBundle = Record<string, unknown>;

/** A Jupyter output message without its envelope. */
export interface Publication {
  type: string;
  content: JsonObject;
  metadata?: JsonObject;
  buffers?: readonly ArrayBufferView[];
}

/** The kernel or the notebook runner. */
export interface Frontend {
  /** Whether a person may be watching, so that progress and partial results are worth drawing. */
  readonly live: boolean;
  publish(message: Publication): void;
  input(prompt: string, password: boolean): Promise<string>;
  signal(): AbortSignal;
}

let attached: Frontend | undefined;

/** Directs all output to `frontend` until the returned function is called. */
export function attachFrontend(frontend: Frontend): () => void {
  const earlier = attached;
  attached = frontend;
  return () => {
    attached = earlier;
  };
}

/** Whether displays are kept: true in a kernel and in `downfold run`, false in plain Node. */
export function hasFrontend(): boolean {
  return attached !== undefined;
}

/** Whether a person may be watching: true in a kernel, false in `downfold run` and in plain Node. */
export function isLive(): boolean {
  return attached?.live ?? false;
}

/** Fires at the next interrupt. Ask again for each piece of work: an interrupt uses the signal up. */
export function interruptSignal(): AbortSignal | undefined {
  return attached?.signal();
}

const cellEndHandlers = new Set<() => unknown>();

/** Calls and awaits `handler` after each cell's code, before its last value shows, until the result is called. */
export function onCellEnd(handler: () => unknown): () => void {
  cellEndHandlers.add(handler);
  return () => void cellEndHandlers.delete(handler);
}

export async function endCell(): Promise<void> {
  for (const handler of [...cellEndHandlers]) await handler();
}

type Sink = (message: Publication) => void;

const redirection = new AsyncLocalStorage<{ sink: Sink }>();
const redirections = new Set<{ sink: Sink }>();

/** Sends what `work` prints and displays to `sink` in place of the cell. Comms are not affected. */
export async function redirectOutput<T>(sink: Sink, work: () => T | Promise<T>): Promise<T> {
  const entry = { sink };
  const signal = interruptSignal();
  const end = (): void => {
    signal?.removeEventListener('abort', end);
    redirections.delete(entry);
    // Tracking slows every promise in the process.
    if (redirections.size === 0) redirection.disable();
  };
  redirections.add(entry);
  signal?.addEventListener('abort', end);
  try {
    return await redirection.run(entry, work);
  } finally {
    end();
  }
}

/** Sends one output to wherever the running code's outputs go. */
export function publishOutput(message: Publication): void {
  const entry = redirection.getStore();
  if (entry && redirections.has(entry)) entry.sink(message);
  else attached?.publish(message);
}

/** Returns the bundle of a value that it knows, and `undefined` for any other. */
export type Renderer = (value: unknown) => MimeBundle | undefined;

const renderers: Renderer[] = [];

/** Teaches the notebook to show a kind of value, until the returned function is called. The latest is asked first. */
export function registerRenderer(renderer: Renderer): () => void {
  renderers.unshift(renderer);
  return () => {
    if (renderers.includes(renderer)) renderers.splice(renderers.indexOf(renderer), 1);
  };
}

/** An object with a method under this key shows as the bundle that the method returns. */
const DISPLAY_METHOD = Symbol.for('Jupyter.display');

function richBundle(value: unknown): MimeBundle | undefined {
  const method: unknown = typeof value === 'object' && value !== null && Reflect.get(value, DISPLAY_METHOD);
  if (typeof method === 'function') return method.call(value) as MimeBundle;
  for (const renderer of renderers) {
    const bundle = renderer(value);
    if (bundle) return bundle;
  }
  return undefined;
}

/** The bundle that a value shows as. It always has `text/plain`. */
export function render(value: unknown): MimeBundle {
  const bundle = richBundle(value) ?? {};
  return { ...bundle, 'text/plain': bundle['text/plain'] ?? inspect(value, { depth: 4 }) };
}

/** Wraps a ready bundle as a value: `display(mimeBundle({ 'text/html': '<b>bold</b>' }))`. */
export function mimeBundle(bundle: MimeBundle): object {
  return { [DISPLAY_METHOD]: () => ({ 'text/plain': `[${Object.keys(bundle).join(', ')}]`, ...bundle }) };
}

export interface DisplayOptions {
  /** Names the output, for `updateDisplay`. */
  id?: string;
  metadata?: JsonObject;
}

/** Shows a value in the running cell. */
export function display(value: unknown, options: DisplayOptions = {}): void {
  const data = render(value);
  const { id, metadata = {} } = options;
  const transient = id === undefined ? {} : { display_id: id };
  if (attached) publishOutput({ type: 'display_data', content: { data, metadata, transient } });
  else console.log(data['text/plain']);
}

/** Replaces what every output displayed under `id` shows. */
export function updateDisplay(id: string, value: unknown): void {
  publishOutput({
    type: 'update_display_data',
    content: { data: render(value), metadata: {}, transient: { display_id: id } },
  });
}

/** Empties the running cell's output; with `wait`, only when the next output arrives, so that nothing flickers. */
export function clearOutput(options: { wait?: boolean } = {}): void {
  publishOutput({ type: 'clear_output', content: { wait: options.wait ?? false } });
}

/** Asks the user for a line of text. */
export async function input(prompt: string = '', options: { password?: boolean } = {}): Promise<string> {
  if (!attached) throw new Error('input() needs a notebook');
  return attached.input(prompt, options.password ?? false);
}

export interface CommMessage {
  data: JsonObject;
  metadata: JsonObject;
  buffers: Uint8Array[];
}

/** The kernel reports itself busy until a returned promise settles, and later cells wait for it. */
export type CommHandler = (message: CommMessage) => unknown;

export interface CommExtras {
  metadata?: JsonObject;
  /** Copied when the message is sent. */
  buffers?: readonly ArrayBufferView[];
}

const comms = new Map<string, Comm>();
const targets = new Map<string, (comm: Comm, message: CommMessage) => unknown>();

/** A two-way channel to the browser. Its data travels as JSON, in which NaN and Infinity become null. */
export class Comm {
  onMessage: CommHandler | undefined;
  /** Called when the browser closes the comm. */
  onClose: CommHandler | undefined;

  constructor(
    readonly target: string,
    readonly id: string,
  ) {}

  send(data: JsonObject, extras: CommExtras = {}): void {
    if (comms.has(this.id)) attached?.publish({ type: 'comm_msg', content: { comm_id: this.id, data }, ...extras });
  }

  close(data: JsonObject = {}): void {
    if (comms.delete(this.id)) attached?.publish({ type: 'comm_close', content: { comm_id: this.id, data } });
  }
}

/** Opens a comm to a target in the browser. The kernel holds it until either side closes it. */
export function openComm(target: string, data: JsonObject = {}, extras: CommExtras & { id?: string } = {}): Comm {
  const { id = randomUUID().replaceAll('-', ''), ...rest } = extras;
  const comm = new Comm(target, id);
  if (attached) {
    attached.publish({ type: 'comm_open', content: { comm_id: id, target_name: target, data }, ...rest });
    comms.set(id, comm);
  }
  return comm;
}

/** Accepts the comms that the browser opens to `target`. */
export function registerCommTarget(target: string, onOpen: (comm: Comm, message: CommMessage) => unknown): void {
  targets.set(target, onOpen);
}

/** Hands a `comm_open`, `comm_msg` or `comm_close` from the browser to its handler, and returns what that returns. */
export function receiveComm(type: string, id: string, target: string, message: CommMessage): unknown {
  if (type === 'comm_open') {
    const comm = new Comm(target, id);
    const onOpen = targets.get(target);
    comms.set(id, comm);
    return onOpen ? onOpen(comm, message) : comm.close();
  }
  const comm = comms.get(id);
  if (type === 'comm_msg') return comm?.onMessage?.(message);
  comms.delete(id);
  return comm?.onClose?.(message);
}
