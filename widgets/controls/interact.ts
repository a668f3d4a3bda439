import { ArgumentError } from '../../src/support/errors.js';
import { describe } from '../../src/support/options.js';
import { Latest } from '../core/latest.js';
import { finishWithCell } from '../core/registry.js';
import { VBox } from './boxes.js';
import { Checkbox, Dropdown, Slider, type SliderOptions, TextBox } from './inputs.js';
import { Output } from './output.js';
import { checkType, Control } from './stock.js';

/** A slider's options, a list for a dropdown, a boolean for a checkbox, a string for a text box, or a control. */
export type ControlSpec = SliderOptions | readonly unknown[] | boolean | string | { readonly value: unknown };

export type ValueOfSpec<Spec> = Spec extends { min: number; max: number }
  ? number
  : Spec extends readonly (infer Choice)[]
    ? Choice
    : Spec extends boolean
      ? boolean
      : Spec extends string
        ? string
        : Spec extends { readonly value: infer Value }
          ? Value
          : never;

export type ValuesOfSpecs<Specs> = { -readonly [Name in keyof Specs]: ValueOfSpec<Specs[Name]> };

function controlOf(label: string, spec: unknown): Control<unknown> {
  if (spec instanceof Control) {
    spec.label ||= label;
    return spec;
  }
  if (typeof spec === 'boolean') return new Checkbox({ label, value: spec }) as Control<unknown>;
  if (typeof spec === 'string') return new TextBox({ label, value: spec }) as Control<unknown>;
  if (Array.isArray(spec)) return new Dropdown({ label, options: spec });
  if (typeof spec === 'object' && spec !== null)
    return new Slider({ label, ...(spec as SliderOptions) }) as Control<unknown>;
  throw new ArgumentError(
    `interact: ${label} must be { min, max }, a list, a boolean, a string or a control, found ${describe(spec)}`,
  );
}

/** What `interact` returns: its controls above an output. */
export class Interactive<Values> extends VBox {
  /** @internal */
  constructor(
    readonly controls: { readonly [Name in keyof Values]: Control<Values[Name]> },
    draw: (values: Values) => unknown,
    readonly output: Output = new Output(),
  ) {
    const all = Object.values<Control<unknown>>(controls as Record<string, Control<unknown>>);
    super([...all, output]);
    // The output shows every error.
    const latest = new Latest(() => undefined);
    const redraw = (): Promise<void> => latest.run(() => output.capture(() => draw(this.values)));
    for (const control of all) this.onClose(control.observe(redraw));
    this.onClose(() => latest.cancel());
    finishWithCell(redraw());
  }

  get values(): Values {
    const entries = Object.entries(this.controls as Record<string, Control<unknown>>);
    return Object.fromEntries(entries.map(([name, control]) => [name, control.value])) as Values;
  }
}

/**
 * Controls that call `draw` with their values, and show what it returns, displays or prints. One call runs at a time;
 * values that a slider passes meanwhile are skipped, and the last one is always drawn.
 */
export function interact<const Specs extends Record<string, ControlSpec>>(
  specs: Specs,
  draw: (values: ValuesOfSpecs<Specs>) => unknown,
): Interactive<ValuesOfSpecs<Specs>> {
  if (typeof specs !== 'object' || specs === null || Array.isArray(specs))
    throw new ArgumentError(`interact: expected a record of controls, found ${describe(specs)}`);
  checkType('draw', draw, 'function');
  const controls = Object.fromEntries(Object.entries(specs).map(([name, spec]) => [name, controlOf(name, spec)]));
  return new Interactive(controls as Interactive<ValuesOfSpecs<Specs>>['controls'], draw);
}
