import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { plot, rashbaModel } from 'downfold';
import { Button, display, Dropdown, interact, LiveFigure, mimeBundle, Slider, SpinTexture } from 'downfold/widgets';
import { receiveComm, render } from '#kernel/frontend.js';
import { warn } from '#src/support/host.js';
import { literal } from '#widgets/core/code.js';
import { History } from '#widgets/core/history.js';
import { savedWidgetState, serveWidgetStates, settleWidgets } from '#widgets/core/registry.js';
import { ViewWidget } from '#widgets/core/view-widget.js';
import { decodeState, encodeState, joinBuffers, same, splitBuffers, STATE_MIME } from '#widgets/core/wire.js';
import { useFrontend } from '#test/helpers/widgets.js';

const key = fc.oneof(
  fc.string({ maxLength: 3 }),
  fc.constantFrom('$number', '$array', '$record', 'bytes', '__proto__'),
);
const number = fc.double().map((x) => x + 0);
const plain = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    number,
    fc.string(),
    fc.boolean(),
    fc.constant(null),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
  ),
})).value;

class Probe extends ViewWidget {
  constructor() {
    super('output', { x: 0, fixed: 1 }, ['x']);
  }

  fallback() {
    return {};
  }

  changed({ x }) {
    if (x === 'bad') throw new Error('not that');
    if (x === 'odd') warn('that is odd');
    if (x < 0) this.showError(new Error('no answer'));
  }
}

describe('widget state', () => {
  const frontend = useFrontend();

  it('crosses JSON and buffers unchanged', () => {
    const typed = fc.oneof(fc.float64Array(), fc.float32Array(), fc.int32Array(), fc.uint8Array());
    fc.assert(
      fc.property(plain, typed, (value, array) => {
        const whole = { value, nested: [{ array: array.subarray(1) }, array] };
        const { state, paths, buffers } = splitBuffers(encodeState(whole));
        const unaligned = buffers.map((bytes) => new DataView(Uint8Array.from([0, ...bytes]).buffer, 1));
        const back = decodeState(joinBuffers(JSON.parse(JSON.stringify(state)), paths, unaligned));
        assert.deepEqual(back, whole);
        assert.ok(same(back, whole));
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('NaN and Infinity in widget state', async () => {
    const widget = new Probe();
    const model = await frontend.show(widget);
    await model.set({ x: [NaN, -Infinity, Float64Array.of(Infinity)] });
    assert.deepEqual(widget.state.x, [NaN, -Infinity, Float64Array.of(Infinity)]);
    widget.update({ fixed: NaN });
    assert.deepEqual(model.state.fixed, NaN);
  });

  it('takes back what the kernel refuses, and says why', async () => {
    const widget = new Probe();
    const model = await frontend.show(widget);
    await model.set({ x: 'bad' });
    assert.deepEqual(
      [widget.state.x, model.state.x, model.state._notice],
      [0, 0, { level: 'error', text: 'not that' }],
    );
    await model.set({ fixed: 2 });
    assert.deepEqual([widget.state.fixed, model.state.fixed], [1, 1]);
    await model.set({ x: 'odd' });
    assert.deepEqual(model.state._notice, { level: 'warning', text: 'that is odd' });
    for (const x of [-1, -2]) await model.set({ x });
    assert.equal(model.state._notice?.text, 'no answer');
    await model.set({ x: 3 });
    assert.equal(model.state._notice, null);
  });

  it('lets no buffer path reach a prototype', () => {
    assert.throws(() => joinBuffers({}, [['__proto__', 'polluted']], [new Uint8Array(1)]), /misplaced/);
    assert.equal({}.polluted, undefined);
  });

  it('is handed whole to a reloaded page and to a saved notebook', async () => {
    const widget = new Probe();
    widget.update({ x: Float64Array.of(1.5) });
    await frontend.show(widget);
    serveWidgetStates();
    receiveComm('comm_open', 'control', 'jupyter.widget.control', {});
    receiveComm('comm_msg', 'control', '', { data: { method: 'request_states' } });
    receiveComm('comm_close', 'control', '', {});
    const [[id, saved]] = Object.entries(savedWidgetState()[STATE_MIME].state);
    assert.deepEqual(frontend.outputs[0].data.buffer_paths, [[id, 'state', 'x', 'bytes']]);
    assert.deepEqual(saved.buffers, [{ path: ['x', 'bytes'], encoding: 'base64', data: 'AAAAAAAA+D8=' }]);
    assert.deepEqual([saved.model_module, saved.state._format], ['downfold', 1]);
  });

  it('frees a hundred widgets that were opened and closed', async () => {
    setFlagsFromString('--expose-gc');
    const system = rashbaModel();
    const cycle = async (i) => {
      const widget =
        i % 50 === 0
          ? new SpinTexture(system, { energy: 0.2 })
          : interact({ a: { min: 0, max: 1 } }, ({ a }) => plot([0, 1], [a, i]));
      await frontend.show(widget);
      widget.close();
      return [widget, ...(widget.children ?? [])].map((each) => new WeakRef(each));
    };
    const references = [];
    for (let i = 0; i < 100; i++) references.push(...(await cycle(i)));
    await sleep(0);
    runInNewContext('gc')();
    assert.equal(references.filter((reference) => reference.deref()).length, 0);
    assert.deepEqual([frontend.models.size, savedWidgetState()], [0, undefined]);
  });
});

describe('controls', () => {
  const frontend = useFrontend();

  it('pass values both ways, and refuse those out of range', async () => {
    const slider = new Slider({ min: -1, max: 1, step: 0.25 });
    const seen = [];
    slider.observe((value) => seen.push(value));
    const model = await frontend.show(slider);
    await model.set({ value: 0.5 });
    slider.value = -0.75;
    await model.set({ value: 7 });
    assert.deepEqual([seen, model.state.value, model.state.readout_format], [[0.5, -0.75], -0.75, '.2f']);
    assert.throws(() => (slider.value = 2), /from -1 to 1, found 2/);
    assert.throws(() => (slider.value = NaN), /finite/);
  });

  it('give a dropdown values of any type, and a button its clicks', async () => {
    const dropdown = new Dropdown({ options: { none: NaN, axis: [0, 0, 1] } });
    await (await frontend.show(dropdown)).set({ index: 1 });
    assert.deepEqual(dropdown.value, [0, 0, 1]);
    const numbers = await frontend.show(new Dropdown({ options: Float64Array.of(2.5, 4) }));
    assert.deepEqual(numbers.state._options_labels, ['2.5', '4']);
    let clicks = 0;
    await (await frontend.show(new Button({ onClick: () => clicks++ }))).send({ event: 'click' });
    assert.equal(clicks, 1);
  });

  it('A slider dragged faster than the kernel answers: the last value wins', async () => {
    const drawn = [];
    let release;
    const widget = interact({ x: { min: 0, max: 100, value: 0 } }, async ({ x }) => {
      drawn.push(x);
      if (x === 1) await new Promise((resolve) => (release = resolve));
      return `x = ${x}`;
    });
    const model = await frontend.show(widget);
    const moves = [model.child(0).set({ value: 1 })];
    while (!release) await sleep(1);
    for (let x = 2; x <= 50; x++) moves.push(model.child(0).set({ value: x }));
    release();
    await Promise.all(moves);
    assert.deepEqual(drawn, [0, 1, 50]);
    assert.deepEqual(model.child(1).state.items, [{ bundle: { 'text/plain': 'x = 50' } }]);
  });

  it('show what interact displays, and its errors in place of an outdated answer', async () => {
    const widget = interact({ fail: false }, ({ fail }) => {
      if (fail) throw new Error('no');
      display(mimeBundle({ 'text/plain': 'shown' }));
    });
    const model = await frontend.show(widget);
    assert.equal(model.child(1).state.items[0].bundle['text/plain'], 'shown');
    assert.deepEqual(frontend.outputs, []);
    widget.controls.fail.value = true;
    await settleWidgets();
    assert.deepEqual([model.child(1).state.items, model.child(1).state._notice.text], [[], 'no']);
  });

  it('go on after an interrupt has ended work that will never finish', async () => {
    const widget = interact({ stuck: true }, ({ stuck }) => (stuck ? new Promise(() => {}) : 'free'));
    await sleep(10);
    frontend.interrupt();
    const model = await frontend.show(widget);
    assert.equal(model.child(1).state._notice.text, 'Interrupted');
    await model.child(0).set({ value: false });
    assert.deepEqual(
      [model.child(1).state.items, model.child(1).state._notice],
      [[{ bundle: { 'text/plain': 'free' } }], null],
    );
  });

  it('redraw a live figure whose arrays were changed in place', async () => {
    const figure = { data: [{ y: Float64Array.of(1, NaN) }], layout: {} };
    const live = new LiveFigure(figure);
    const model = await frontend.show(live);
    figure.data[0].y[0] = 2;
    live.figure = figure;
    assert.deepEqual(model.state.items[0].figure.data[0].y, Float64Array.of(2, NaN));
    assert.match(render(live)['image/svg+xml'], /^<svg/);
  });
});

describe('editing', () => {
  it('undoes a drag in one step, and forgets the future at a new step', () => {
    const history = new History(0);
    for (const value of [1, 2, 3]) history.push(value, 'drag');
    history.push(4);
    assert.deepEqual([history.undo(), history.undo(), history.undo(), history.redo()], [3, 0, 0, 3]);
    history.push(5);
    assert.deepEqual(history.flags, { canUndo: true, canRedo: false });
  });

  it('writes any plain data as code that gives it back', () => {
    fc.assert(
      fc.property(plain, (value) => assert.deepEqual(new Function(`return ${literal(value)}`)(), value)),
      { seed: 2, numRuns: 300 },
    );
  });
});
