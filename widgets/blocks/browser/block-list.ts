/** The editor's list of blocks: names to type in, and orbitals to choose or to drag to another block. */
import { h } from '../../browser/dom.js';
import type { ViewContext } from '../../browser/view.js';
import type { EditorAction, Orbital, StructureState } from '../state.js';
import { groupBadge, swatch } from './shared.js';

/** The orbitals that the user has chosen in one view. */
export class Selection {
  orbitals: Orbital[] = [];

  constructor(private readonly onChange: () => void) {}

  has([block, index]: Orbital): boolean {
    return this.orbitals.some((own) => own[0] === block && own[1] === index);
  }

  set(orbitals: readonly Orbital[]): void {
    this.orbitals = [];
    for (const orbital of orbitals) if (!this.has(orbital)) this.orbitals.push(orbital);
    this.onChange();
  }

  /** Adds the orbitals, or takes them out if all are chosen already. */
  toggle(orbitals: readonly Orbital[]): void {
    const listed = ([block, index]: Orbital): boolean => orbitals.some((own) => own[0] === block && own[1] === index);
    this.set(
      orbitals.every((orbital) => this.has(orbital))
        ? this.orbitals.filter((own) => !listed(own))
        : [...this.orbitals, ...orbitals],
    );
  }
}

type Context = ViewContext<StructureState, EditorAction>;
type Drop = (orbitals: Orbital[]) => EditorAction;

const DRAG_PIXELS = 5;

/** Pointer events serve mouse, pen and touch alike, and Jupyter does not take them for a dragged cell. */
function draggable(chip: HTMLElement, targets: Map<Element, Drop>, onDrop: (drop: Drop) => void): void {
  chip.addEventListener('pointerdown', (start) => {
    if (start.button !== 0 || chip.matches(':disabled')) return;
    const ending = new AbortController();
    let over: Element | undefined;
    let moved = false;
    const follow = (event: PointerEvent): void => {
      const [dx, dy] = [event.clientX - start.clientX, event.clientY - start.clientY];
      moved ||= Math.hypot(dx, dy) > DRAG_PIXELS;
      if (!moved) return;
      chip.classList.add('df-dragged');
      chip.style.translate = `${dx}px ${dy}px`;
      over?.classList.remove('df-over');
      over = document.elementsFromPoint(event.clientX, event.clientY).find((element) => targets.has(element));
      over?.classList.add('df-over');
    };
    const end = (event: PointerEvent): void => {
      ending.abort();
      chip.classList.remove('df-dragged');
      chip.style.translate = '';
      over?.classList.remove('df-over');
      chip.toggleAttribute('data-moved', moved);
      const drop = over && targets.get(over);
      if (drop && event.type === 'pointerup') onDrop(drop);
    };
    chip.setPointerCapture(start.pointerId);
    chip.addEventListener('pointermove', follow, { signal: ending.signal });
    for (const type of ['pointerup', 'pointercancel'] as const)
      chip.addEventListener(type, end, { signal: ending.signal });
  });
}

export function blockRows(context: Context, selection: Selection, send: (action: EditorAction) => void): HTMLElement[] {
  const { blocks, matrices } = context.state;
  const targets = new Map<Element, Drop>();
  const target = (row: HTMLElement, drop: Drop): HTMLElement => (targets.set(row, drop), row);
  const chip = (orbital: Orbital, withSpin = false): HTMLElement => {
    const label = matrices.find(({ block }) => block === orbital[0])?.labels[orbital[1]] ?? String(orbital[1]);
    const element = h(
      'button',
      {
        type: 'button',
        class: 'df-chip',
        'aria-pressed': String(selection.has(orbital)),
        'data-key': `orbital ${orbital.join(' ')}`,
        title: `${orbital[0]}[${orbital[1]}]. Click to choose, or drag to another block.`,
      },
      withSpin ? `${label} ${orbital[0]}` : label,
    );
    element.addEventListener('click', () => {
      if (element.hasAttribute('data-moved')) element.removeAttribute('data-moved');
      else selection.toggle([orbital]);
    });
    draggable(element, targets, (drop) => send(drop(selection.has(orbital) ? selection.orbitals : [orbital])));
    return element;
  };
  const rows = blocks.map(({ name, sumkBlock, orbitals, group }, i) => {
    const own = orbitals.map((index): Orbital => [sumkBlock, index]);
    const box = h('input', {
      type: 'checkbox',
      'aria-label': `Choose ${name}`,
      'data-key': `choose ${i}`,
      onchange: () => selection.toggle(own),
    });
    box.checked = own.every((orbital) => selection.has(orbital));
    box.indeterminate = !box.checked && own.some((orbital) => selection.has(orbital));
    const field = h('input', {
      type: 'text',
      class: 'df-name',
      value: name,
      spellcheck: 'false',
      'aria-label': `Name of ${name}`,
      'data-key': `name ${i}`,
    });
    field.addEventListener('change', () => {
      const to = field.value.trim();
      // The kernel's answer brings the new name; a refused one leaves the old.
      field.value = name;
      if (to !== name) context.send({ type: 'rename', from: name, to });
    });
    const chips = h('span', { class: 'df-chips' }, ...own.map((orbital) => chip(orbital)));
    const row = h(
      'div',
      { class: 'df-block', 'data-block': name },
      box,
      swatch(i),
      field,
      chips,
      group >= 0 && groupBadge(group),
    );
    return target(row, (moved) => ({ type: 'move', orbitals: moved, to: name }));
  });
  const dropped = matrices.flatMap(({ block, labels }) =>
    labels.flatMap((_, index) =>
      blocks.some((own) => own.sumkBlock === block && own.orbitals.includes(index))
        ? []
        : [chip([block, index], matrices.length > 1)],
    ),
  );
  const zone = (name: string, ...children: (Node | string)[]): HTMLElement =>
    h('div', { class: 'df-zone', 'data-zone': name }, ...children);
  const zones = h(
    'div',
    { class: 'df-zones' },
    target(zone('new', 'Drag here for a new block'), (orbitals) => ({ type: 'merge', orbitals })),
    target(zone('dropped', dropped.length ? 'Dropped' : 'Drag here to leave out', ...dropped), (orbitals) => ({
      type: 'drop',
      orbitals,
    })),
  );
  return [h('div', { class: `df-block-list${blocks.length > 6 ? ' df-many' : ''}` }, ...rows), zones];
}
