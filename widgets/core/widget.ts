import { type Comm, type CommMessage, hasFrontend, type MimeBundle, openComm } from '../../kernel/frontend.js';
import { ArgumentError } from '../../src/support/errors.js';
import { register, unregister } from './registry.js';
import { FALLBACK_MIME, joinBuffers, type Json, type Path, splitBuffers, VIEW_MIME } from './wire.js';

const PROTOCOL = '2.1.0';

/**
 * The kernel's half of a widget, speaking Jupyter's widget protocol. It shows itself as a cell's last value or through
 * `display()`, and from then on stays in the kernel's memory until `close()`.
 */
export abstract class Widget {
  private comm: Comm | undefined;
  private cleanups: (() => void)[] = [];
  private ended = false;

  constructor() {
    Object.defineProperty(this, Symbol.for('Jupyter.display'), { value: () => this.bundle() });
  }

  get closed(): boolean {
    return this.ended;
  }

  /** Removes every view of the widget, and frees it. */
  close(): void {
    if (this.ended) return;
    this.ended = true;
    if (this.comm) unregister(this.comm.id);
    this.comm?.close();
    this.comm = undefined;
    for (const cleanup of this.cleanups.splice(0)) cleanup();
  }

  /** @internal The whole state, encoded. */
  abstract wireState(): Json;

  /** @internal What a reader without widgets sees: 'text/plain', and 'image/svg+xml' or 'text/html'. */
  abstract fallback(): MimeBundle;

  /** @internal Takes encoded state that a view changed. The kernel is busy until a returned promise settles. */
  protected abstract receiveState(patch: Json): unknown;

  /** @internal Takes a custom message from a view. */
  protected abstract receiveMessage(content: Json): unknown;

  /** @internal Announces the widget to the browser if that has not been done, and returns its model's id. */
  open(): string {
    if (this.ended) throw new ArgumentError(`This ${this.constructor.name} was closed; make a new one`);
    if (!this.comm) {
      const { state, paths, buffers } = splitBuffers(this.wireState());
      const extras = { metadata: { version: PROTOCOL }, buffers };
      this.comm = openComm('jupyter.widget', { state, buffer_paths: paths }, extras);
      this.comm.onMessage = (message) => this.receive(message);
      this.comm.onClose = () => this.close();
      register(this.comm.id, this);
    }
    return this.comm.id;
  }

  /** @internal */
  protected onClose(cleanup: () => void): void {
    this.cleanups.push(cleanup);
  }

  /** @internal Sends encoded state to the views, if there are any. */
  protected publish(patch: () => Json, method: 'update' | 'echo_update' = 'update'): void {
    if (!this.comm) return;
    const { state, paths, buffers } = splitBuffers(patch());
    this.comm.send({ method, state, buffer_paths: paths }, { buffers });
  }

  private bundle(): MimeBundle {
    if (this.ended) return { 'text/plain': `${this.constructor.name} (closed)` };
    if (!hasFrontend()) return this.fallback();
    const view = { version_major: 2, version_minor: 0, model_id: this.open() };
    return { ...this.fallback(), [VIEW_MIME]: view, [FALLBACK_MIME]: { model_id: view.model_id } };
  }

  private receive({ data, buffers }: CommMessage): unknown {
    if (data.method === 'request_state') return this.publish(() => this.wireState());
    const paths = (data.buffer_paths ?? []) as Path[];
    if (data.method === 'custom') return this.receiveMessage((joinBuffers(data, paths, buffers).content ?? {}) as Json);
    if (data.method !== 'update') return undefined;
    const patch = joinBuffers((data.state ?? {}) as Json, paths, buffers);
    // The echo keeps other browser tabs in step, and tells the sender which later updates are newer than its own.
    this.publish(() => patch, 'echo_update');
    return this.receiveState(patch);
  }
}
