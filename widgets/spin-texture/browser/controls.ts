/** The sliders and choices above the three views. */
import { pointLabel } from '../../../src/figures/k-path.js';
import { plainText } from '../../../src/figures/svg/text.js';
import type { Vec3 } from '../../../src/linalg/real3.js';
import { button, type Field, h, local, select, slider } from '../../browser/dom.js';
import type { ViewContext } from '../../browser/view.js';
import { same } from '../../core/wire.js';
import type { SpinTextureState } from '../model.js';

export type Context = ViewContext<SpinTextureState>;

const AXES: Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Three numbers or fractions such as 1/3, apart by commas or spaces. */
function parseVector(text: string): Vec3 | undefined {
  const words = text
    .replaceAll('−', '-')
    .split(/[\s,;()[\]]+/)
    .filter(Boolean);
  const values = words.map((word) => {
    const [top, bottom = '1', ...rest] = word.split('/');
    return top && bottom && rest.length === 0 ? Number(top) / Number(bottom) : NaN;
  });
  return values.length === 3 && values.every(Number.isFinite) ? (values as Vec3) : undefined;
}

/** A list of named vectors, with a box for any other. */
function vectorField(
  label: string,
  hint: string,
  named: [string, Vec3][],
  onChange: (value: Vec3) => void,
  zero = false,
): Field<Vec3> {
  const choices = [...named.map(([name], i) => [String(i), name] as const), ['other', 'Other…'] as const];
  const box = h('input', { type: 'text', class: 'df-spin-vector', title: hint, 'aria-label': `${label}: ${hint}` });
  const list = select(label, choices, (choice) => {
    box.hidden = choice !== 'other';
    if (choice === 'other') box.select();
    else onChange(named[Number(choice)][1]);
  });
  box.addEventListener('change', () => {
    const value = parseVector(box.value);
    const valid = value !== undefined && (zero || value.some(Boolean));
    box.setCustomValidity(valid ? '' : `Give three numbers${zero ? '' : ', not all zero'}, such as 1/3, 1/3, 0.5`);
    if (valid) onChange(value);
    else box.reportValidity();
  });
  return {
    element: h('span', { class: 'df-field' }, list.element, box),
    show(value) {
      const index = named.findIndex(([, vector]) => vector.every((x, i) => Math.abs(x - value[i]) < 1e-5));
      list.show(index < 0 ? 'other' : String(index));
      box.hidden = index >= 0;
      box.value = value.map((x) => Number(x.toFixed(4))).join(', ');
      box.setCustomValidity('');
    },
  };
}

/** A range of round numbers, in 100 to 1000 steps, that covers `low` to `high`. */
function roundRange(low: number, high: number): { min: number; max: number; step: number } {
  const step = Number(`1e${Math.floor(Math.log10(high - low)) - 2}`);
  const snap = (value: number, round: (x: number) => number): number =>
    Number((step * round(value / step)).toPrecision(12));
  return { min: snap(low, (x) => Math.floor(x + 1e-6)), max: snap(high, (x) => Math.ceil(x - 1e-6)), step };
}

function sliders(context: Context): HTMLElement {
  const unit = 'Å⁻¹';
  const energy = slider('Energy', { min: 0, max: 1, step: 1, unit: 'eV' }, (value) => context.set({ energy: value }));
  const offset = slider('Plane offset', { min: 0, max: 1, step: 1, unit }, (value) => context.set({ offset: value }));
  const size = slider('Window', { min: 0, max: 1, step: 1, unit }, (value) => context.set({ size: value }));
  context.watch(['energyRange'], () => energy.setRange(roundRange(...context.state.energyRange)));
  context.watch(['energy'], () => energy.show(context.state.energy));
  context.watch(['offset', 'size', 'extent'], () => {
    const { state } = context;
    const depth = state.size ? state.size / 2 : state.extent.depth;
    offset.setRange(roundRange(-depth, depth));
    offset.show(state.offset);
    const range = roundRange(0, state.extent.size);
    size.setRange({ ...range, min: range.step });
    size.show(state.size ?? Number(state.extent.size.toPrecision(3)));
  });
  return h('div', { class: 'df-spin-grid' }, energy.element, size.element, context.state.facts.solid && offset.element);
}

function bandChips(context: Context): HTMLElement {
  const chips = h('span', { class: 'df-spin-chips', role: 'group', 'aria-label': 'Bands' });
  const everyBand = (): number[] => [...Array(context.state.facts.numBands).keys()];
  const toggle = (band: number): void => {
    const chosen = context.state.bands ?? everyBand();
    const bands = everyBand().filter((n) => chosen.includes(n) !== (n === band));
    context.set({ bands: bands.length === context.state.facts.numBands ? null : bands });
  };
  const all = button('All', () => context.set({ bands: context.state.bands ? null : [] }), {
    title: 'Show all bands, or none',
  });
  let listed: number[] = [];
  context.watch(['bands', 'bandsInRange'], () => {
    const { bands, bandsInRange } = context.state;
    if (!same(listed, bandsInRange)) {
      listed = bandsInRange;
      chips.replaceChildren(...listed.map((n) => button(String(n), () => toggle(n), { 'aria-label': `Band ${n}` })));
    }
    listed.forEach((n, i) => chips.children[i].setAttribute('aria-pressed', String(bands?.includes(n) ?? true)));
    all.setAttribute('aria-pressed', String(bands === null));
  });
  return h('span', { class: 'df-field df-spin-bands' }, h('span', { class: 'df-label' }, 'Bands'), all, chips);
}

function degeneracyField(context: Context): HTMLElement {
  const box = h('input', { type: 'number', class: 'df-number', step: 'any', min: 0 });
  box.addEventListener('change', () => context.set({ degeneracy: box.valueAsNumber / 1000 }));
  context.watch(['degeneracy'], () => (box.value = String(Number((1000 * context.state.degeneracy).toPrecision(6)))));
  const title = 'Bands this close get their mean spin and no arrows';
  const parts = [h('span', { class: 'df-label' }, 'Degenerate within'), box, h('span', { class: 'df-muted' }, 'meV')];
  return h('label', { class: 'df-field', title }, ...parts);
}

/** Moves to a window about `centre`, whose bands are then cut along its own axis. */
export function zoomTo(context: Context, centre: Vec3, size: number): void {
  const { cut } = context.state;
  const rounded = centre.map((x) => Number(x.toFixed(6)) + 0) as Vec3;
  context.set({ centre: rounded, offset: 0, size: Number(size.toPrecision(3)), cut: cut === 'path' ? 'x' : cut });
}

export function controls(context: Context, copyCode: HTMLElement): HTMLElement[] {
  const { facts } = context.state;
  const named = facts.points.map(([label, k]): [string, Vec3] => [plainText(pointLabel(label, k)), k]);
  const places: [string, Vec3][] = [['Γ', [0, 0, 0]], ...named.filter(([, k]) => k.some(Boolean))];
  const centre = vectorField(
    'Centre',
    'reduced coordinates',
    places,
    (k) => context.set({ centre: k, offset: 0 }),
    true,
  );
  const axes = (prefix: string): [string, Vec3][] => AXES.map((vector, i) => [prefix + 'xyz'[i], vector]);
  const normal = vectorField('Normal', 'Cartesian vector', axes('k'), (n) => context.set({ normal: n, offset: 0 }));
  const direction = vectorField('Colour', 'Cartesian vector', axes('S'), (n) => context.set({ direction: n }));
  const whole = button('Whole zone', () =>
    context.set({ centre: [0, 0, 0], size: null, offset: 0, cut: context.state.facts.cuts[0] }),
  );
  context.watch(['centre'], () => centre.show(context.state.centre));
  context.watch(['normal'], () => normal.show(context.state.normal));
  context.watch(['direction'], () => direction.show(context.state.direction));
  const spacer = h('span', { class: 'df-spacer' });
  const spinParts = [local(direction.element), degeneracyField(context)];
  // A cell may give the system a spin later.
  context.watch(['facts'], () => spinParts.forEach((part) => (part.hidden = !context.state.facts.hasSpin)));
  return [
    sliders(context),
    h('div', { class: 'df-row' }, centre.element, facts.solid && normal.element, ...spinParts, spacer, whole, copyCode),
    bandChips(context),
  ];
}
