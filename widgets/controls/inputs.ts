import type { MimeBundle } from '../../kernel/frontend.js';
import { ArgumentError } from '../../src/support/errors.js';
import { checkFinite, checkOptions, checkPositive, describe } from '../../src/support/options.js';
import type { Json } from '../core/wire.js';
import { checkType, Control, type ControlOptions, LabelledWidget } from './stock.js';

const COMMON = ['label', 'disabled', 'value'] as const;

export interface SliderOptions extends ControlOptions {
  min: number;
  max: number;
  /** By default a power of ten that gives 100 to 1000 steps. */
  step?: number;
  /** By default the step nearest to the middle. */
  value?: number;
  /** False reports the value only when the handle is let go. */
  continuous?: boolean;
}

export class Slider extends Control<number> {
  constructor(options: SliderOptions) {
    checkOptions('Slider', options, [...COMMON, 'min', 'max', 'step'], ['continuous', 'disabled']);
    const [min, max] = [checkFinite('min', options.min), checkFinite('max', options.max)];
    if (!(min < max)) throw new ArgumentError(`Slider: min must be below max, found ${min} and ${max}`);
    const step = checkPositive('step', options.step ?? Number(`1e${Math.floor(Math.log10(max - min)) - 2}`));
    let decimals = 0;
    while (decimals < 12 && [min, step].some((x) => Math.abs(Number(x.toFixed(decimals)) - x) > 1e-3 * step))
      decimals++;
    const continuous_update = options.continuous ?? true;
    super('FloatSlider', options, { min, max, step, continuous_update, readout_format: `.${decimals}f` });
    this.value = options.value ?? Number((min + step * Math.floor((max - min) / step / 2 + 1e-9)).toPrecision(14));
  }

  /** @internal */
  protected override toField(value: unknown): number {
    const [number, min, max] = [checkFinite('value', value), Number(this.fields.min), Number(this.fields.max)];
    if (number >= min && number <= max) return number;
    throw new ArgumentError(`The slider goes from ${min} to ${max}, found ${number}`);
  }
}

export interface DropdownOptions<T> extends ControlOptions {
  /** The values, shown as text; or a record from each text to its value. */
  options: (Iterable<T> & object) | Readonly<Record<string, T>>;
  /** The first one unless given. */
  value?: T;
}

export class Dropdown<T> extends Control<T> {
  private readonly choices: T[];

  constructor(options: DropdownOptions<T>) {
    checkOptions('Dropdown', options, [...COMMON, 'options'], ['disabled']);
    const given = typeof options.options === 'object' ? (options.options ?? []) : [];
    const listed = Symbol.iterator in given ? [...given] : undefined;
    const labels = listed?.map(String) ?? Object.keys(given);
    if (labels.length === 0) throw new ArgumentError('Dropdown: options must hold at least one choice');
    super('Dropdown', options, { _options_labels: labels, index: 0 });
    this.choices = listed ?? Object.values(given);
    if (options.value !== undefined) this.value = options.value;
  }

  /** @internal */
  protected override get key(): string {
    return 'index';
  }

  /** @internal */
  protected override toField(value: unknown): number {
    const index = this.choices.findIndex((choice) => choice === value || Object.is(choice, value));
    if (index < 0) throw new ArgumentError(`${describe(value)} is not one of the dropdown's options`);
    return index;
  }

  /** @internal */
  protected override fromField(index: unknown): T {
    return this.choices[index as number];
  }
}

export class Checkbox extends Control<boolean> {
  constructor(options: ControlOptions & { value?: boolean } = {}) {
    checkOptions('Checkbox', options, COMMON, ['disabled']);
    super('Checkbox', options, {});
    this.value = options.value ?? false;
  }

  /** @internal */
  protected override toField(value: unknown): unknown {
    return checkType('value', value, 'boolean');
  }
}

/** A line of text. Its value changes on Enter, or when it loses the focus. */
export class TextBox extends Control<string> {
  constructor(options: ControlOptions & { value?: string } = {}) {
    checkOptions('TextBox', options, COMMON, ['disabled']);
    super('Text', options, { continuous_update: false });
    this.value = options.value ?? '';
  }

  /** @internal */
  protected override toField(value: unknown): unknown {
    return checkType('value', value, 'string');
  }
}

/** A bar whose `value` goes from 0 to `max` (1 unless given). */
export class ProgressBar extends Control<number> {
  constructor(options: { label?: string; value?: number; max?: number } = {}) {
    checkOptions('ProgressBar', options, ['label', 'value', 'max']);
    super('FloatProgress', options, { min: 0, max: checkPositive('max', options.max ?? 1) }, 'Progress');
    this.value = options.value ?? 0;
  }

  /** @internal */
  protected override toField(value: unknown): number {
    return Math.min(Number(this.fields.max), Math.max(0, checkFinite('value', value)));
  }
}

export class Button extends LabelledWidget {
  private readonly listeners = new Set<() => unknown>();

  constructor(options: ControlOptions & { onClick?: () => unknown } = {}) {
    checkOptions('Button', options, ['label', 'onClick'], ['disabled']);
    super('Button', options, {});
    if (options.onClick) this.onClick(options.onClick);
  }

  /** Calls `listener` at each click, until the returned function is called. */
  onClick(listener: () => unknown): () => void {
    this.listeners.add(checkType('listener', listener, 'function'));
    return () => void this.listeners.delete(listener);
  }

  /** @internal */
  override fallback(): MimeBundle {
    return { 'text/plain': `Button: ${this.label}` };
  }

  /** @internal */
  protected override receiveMessage({ event }: Json): unknown {
    return event === 'click' && Promise.all([...this.listeners].map(async (listener) => listener()));
  }
}
