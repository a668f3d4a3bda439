import { InterruptedError } from '../../src/support/errors.js';
import { holdWarnings } from '../../src/support/host.js';
import { untilInterrupted } from './interrupt.js';
import { Widget } from './widget.js';
import { decode, decodeState, encodeState, type Json, MODULE, same, STATE_FORMAT } from './wire.js';

/** A line that the host shows under a view. */
export interface Notice {
  level: 'error' | 'warning';
  text: string;
}

/**
 * A widget drawn by the view that widgets/browser/views.ts lists under `kind`. Its state is plain data, typed arrays,
 * NaN and infinities; replace a value to change it. Jupyter keeps the keys layout, style, tooltip and tabbable.
 */
export abstract class ViewWidget<State extends object, Action = never> extends Widget {
  private values: State;
  private notice: Notice | null = null;
  private failure: unknown;

  /** @internal `writable` lists the keys that a view may set. */
  protected constructor(
    private readonly kind: string,
    state: State,
    private readonly writable: readonly (keyof State & string)[] = [],
  ) {
    super();
    this.values = state;
  }

  /** @internal */
  get state(): Readonly<State> {
    return this.values;
  }

  /** @internal Changes state from the kernel. Only the values that differ are sent. */
  protected update(patch: Partial<State>): void {
    const changed = Object.entries(patch).filter(([key, value]) => !same(value, this.values[key as keyof State]));
    if (changed.length === 0) return;
    this.publish(() => encodeState(Object.fromEntries(changed)));
    this.values = { ...this.values, ...Object.fromEntries(changed) };
  }

  /** @internal Reacts to a view's `set`, already in `state`. Throwing shows the message and takes the change back. */
  protected changed?(patch: Partial<State>): unknown;

  /** @internal Reacts to a view's `send`. Throwing shows the message under the widget. */
  protected act?(action: Action): unknown;

  /** @internal Shows an error or a warning under the widget until the user's next step; null clears it. */
  protected notify(notice: Notice | null): void {
    if (!same(notice, this.notice)) this.publish(() => ({ _notice: notice }));
    this.notice = notice;
  }

  /** @internal */
  protected showError(error: unknown): void {
    this.failure = error;
    this.notify({ level: 'error', text: error instanceof Error ? error.message : String(error) });
  }

  /** @internal Why a result is missing: the error under the widget, if there is one. */
  protected unfinished(): unknown {
    return this.notice?.level === 'error'
      ? this.failure
      : new InterruptedError(`This ${this.constructor.name} was changed or closed before it had finished`);
  }

  /** @internal */
  override wireState(): Json {
    return {
      ...encodeState(this.values),
      _kind: this.kind,
      _format: STATE_FORMAT,
      _notice: this.notice,
      _model_name: 'DownfoldModel',
      _model_module: MODULE.name,
      _model_module_version: MODULE.version,
      _view_name: 'DownfoldView',
      _view_module: MODULE.name,
      _view_module_version: MODULE.version,
    };
  }

  /** @internal */
  protected override async receiveState(encoded: Json): Promise<void> {
    const earlier = this.values;
    const keys = Object.keys(encoded).filter((key) => Object.hasOwn(earlier, key)) as (keyof State & string)[];
    const accepted = await this.guarded(() => {
      const refused = keys.find((key) => !this.writable.includes(key));
      if (refused) throw new Error(`A view cannot set '${refused}'`);
      const patch = decodeState(Object.fromEntries(keys.map((key) => [key, encoded[key]]))) as Partial<State>;
      this.values = { ...earlier, ...patch };
      return this.changed?.(patch);
    });
    if (accepted) return;
    const restored = Object.fromEntries(keys.map((key) => [key, earlier[key]]));
    this.values = { ...this.values, ...restored };
    this.publish(() => encodeState(restored));
  }

  /** @internal */
  protected override receiveMessage(content: Json): Promise<boolean> {
    return this.guarded(() => this.act?.(decode(content) as Action));
  }

  private async guarded(work: () => unknown): Promise<boolean> {
    const stale = this.notice;
    try {
      const { warnings } = await holdWarnings(() => untilInterrupted(work));
      if (warnings.length > 0) this.notify({ level: 'warning', text: [...new Set(warnings)].join('\n') });
      else if (this.notice === stale) this.notify(null);
      return true;
    } catch (error) {
      this.showError(error);
      return false;
    }
  }
}
