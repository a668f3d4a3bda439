/**
 * The library's view of whatever runs it. A notebook installs a host; plain Node gets the terminal.
 * Nothing under src/ prints or draws by any other route.
 */
import { AsyncLocalStorage } from 'node:async_hooks';

export interface ProgressBar {
  update(done: number, total: number): void;
  close(): void;
}

export interface LiveView {
  /** `value` is called only when the host is ready to draw again. */
  update(value: () => unknown): void;
  close(): void;
}

export interface Host {
  /** Fires when the user interrupts the work that is starting now. */
  signal(): AbortSignal | undefined;
  progress(label: string): ProgressBar;
  /** A place in the output that shows a partial result and is drawn again as it changes. */
  liveView(): LiveView;
  warn(message: string): void;
}

const REDRAW_MS = 200;
const BAR_WIDTH = 24;

function terminalBar(label: string): ProgressBar {
  let last = performance.now();
  let drawn = false;
  return {
    update(done, total) {
      if (!process.stderr.isTTY || performance.now() - last < REDRAW_MS) return;
      const fraction = total > 0 ? Math.min(1, done / total) : 0;
      const bar = '█'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
      process.stderr.write(`\r${label} ${bar} ${Math.floor(100 * fraction)}%\x1b[K`);
      last = performance.now();
      drawn = true;
    },
    close() {
      if (drawn) process.stderr.write('\r\x1b[K');
    },
  };
}

const terminal: Host = {
  signal: () => undefined,
  progress: terminalBar,
  liveView: () => ({ update() {}, close() {} }),
  warn: (message) => console.warn(`Warning: ${message}`),
};

const layers = new Set<Partial<Host>>();
let current = terminal;

export function host(): Host {
  return current;
}

/** Replaces parts of the host, until the returned function is called. Overlapping replacements may end in any order. */
export function setHost(parts: Partial<Host>): () => void {
  const layer = { ...parts };
  layers.add(layer);
  current = { ...current, ...layer };
  return () => {
    layers.delete(layer);
    current = Object.assign({}, terminal, ...layers);
  };
}

const holding = new AsyncLocalStorage<string[]>();
const holds = new Set<string[]>();

/** Warns for the running code, even when it is called later from elsewhere, as by a worker's message. */
export function warner(): (message: string) => void {
  const hold = holding.getStore();
  return (message) => (hold && holds.has(hold) ? void hold.push(message) : current.warn(message));
}

/** Tells the user that something was approximated, dropped or assumed. */
export function warn(message: string): void {
  warner()(message);
}

/** Sends Downfold's warnings to `handler` in place of the terminal or the cell, until the returned function is called. */
export function onWarning(handler: (message: string) => void): () => void {
  return setHost({ warn: handler });
}

/**
 * Runs `work` and returns its warnings unsaid: for a step that is repeated, of which only the last one counts. Those of
 * other work that runs meanwhile are heard as usual.
 */
export async function holdWarnings<T>(work: () => Promise<T>): Promise<{ result: T; warnings: string[] }> {
  const warnings: string[] = [];
  // A notebook's interrupt may end the work without running any `finally`.
  const interrupt = current.signal();
  const end = (): void => {
    interrupt?.removeEventListener('abort', end);
    holds.delete(warnings);
    // Tracking slows every promise in the process.
    if (holds.size === 0) holding.disable();
  };
  holds.add(warnings);
  interrupt?.addEventListener('abort', end);
  try {
    return { result: await holding.run(warnings, work), warnings };
  } finally {
    end();
  }
}
