import assert from 'node:assert/strict';
import { BlockStructure, Matrix, MeshImFreq, offDiagonalWeight } from 'downfold';
import { BasisRotation, BlockStructureEditor } from 'downfold/widgets';
import { entryText } from '#widgets/blocks/entry-text.js';
import { settleWidgets } from '#widgets/core/registry.js';
import { encodeState } from '#widgets/core/wire.js';
import { unitaryDeviation } from '#src/linalg/functions.js';
import { evaluateExpression } from '#src/linalg/mathjs.js';
import { Random } from '#src/support/random.js';
import { randomBands, spinOrbitShell, sumkOf, weaklyCoupled } from '#test/blocks/models.js';
import { assertClose, withWarnings } from '#test/helpers/index.js';

/** A widget, with what a view would send to it. */
async function driven(Widget, sk, options) {
  const widget = new Widget(sk, options);
  await widget.refresh();
  return {
    widget,
    set: (patch) => widget.receiveState(encodeState(patch)),
    send: (action) => widget.receiveMessage(action),
    blocks: () => widget.state.blocks.map(({ name, orbitals }) => `${name}:${orbitals.join('')}`).join(' '),
    notice: () => widget.wireState()._notice?.text ?? '',
  };
}

function runCode(code) {
  const sk = {};
  new Function('sk', 'BlockStructure', 'Matrix', code.replace(/^import .*/, ''))(sk, BlockStructure, Matrix);
  return sk.blockStructure;
}

const up = (...indices) => indices.map((index) => ['up', index]);

describe('BlockStructureEditor', () => {
  it('analyses as the library does, and reports what is neglected', async () => {
    const sk = await weaklyCoupled();
    const { widget, set } = await driven(BlockStructureEditor, sk);
    for (const threshold of [1e-4, 0.05]) {
      await set({ threshold });
      assert.ok(widget.structure.equals(await (await weaklyCoupled()).analyseBlockStructure({ threshold })));
    }
    const [levels] = widget.state.neglected;
    assertClose(levels.largest, 0.01, 1e-14);
    assert.equal(levels.where, 'xz and yz, up');
    assert.equal(sk.blockStructure.solverBlocks[0].length, 2);
  });

  it('follows the cells that run before it is first shown', async () => {
    const sk = await weaklyCoupled();
    const { widget } = await driven(BlockStructureEditor, sk);
    const level = () => widget.state.matrices[0].values[0];
    const before = level();
    sk.setMu(sk.chemicalPotential + 0.5);
    await settleWidgets();
    assertClose(level(), before - 0.5, 1e-12);
  });

  it('merges, splits, moves, renames, drops, undoes and applies', async () => {
    const sk = await weaklyCoupled();
    const { widget, send, blocks, notice } = await driven(BlockStructureEditor, sk);
    const steps = [
      [{ type: 'split', orbitals: up(0, 1, 2) }, 'up_0:0 up_1:1 up_2:2 down_0:012'],
      [{ type: 'merge', orbitals: up(1, 2) }, 'up_0:0 up_1:12 down_0:012'],
      [{ type: 'move', orbitals: up(1), to: 'up_0' }, 'up_0:01 up_1:2 down_0:012'],
      [
        {
          type: 'drop',
          orbitals: [
            ['down', 2],
            ['up', 2],
          ],
        },
        'up_0:01 down_0:01',
      ],
      [{ type: 'mark', names: ['up_0', 'down_0'] }, 'up_0:01 down_0:01'],
      [{ type: 'rename', from: 'up_0', to: "'); =1+1" }, "'); =1+1:01 down_0:01"],
      [{ type: 'undo' }, 'up_0:01 down_0:01'],
      [{ type: 'redo' }, "'); =1+1:01 down_0:01"],
    ];
    for (const [action, expected] of steps) {
      await send(action);
      assert.deepEqual([blocks(), notice(), widget.state.applied], [expected, '', false]);
    }
    await send({ type: 'apply' });
    assert.deepEqual(sk.blockStructure.degShells, [[["'); =1+1", 'down_0']]]);
    assert.ok(widget.state.applied && runCode(widget.state.code).equals(sk.blockStructure, 0));
  });

  it('refuses what cannot be, and warns of blocks that are not equal', async () => {
    const { widget, set, send, blocks, notice } = await driven(BlockStructureEditor, await weaklyCoupled());
    await send({ type: 'analyse' });
    const before = blocks();
    const refusals = [
      [{ type: 'move', orbitals: up(2), to: 'down_0' }, /cannot join/],
      [{ type: 'rename', from: 'up_0', to: 'up_1' }, /already/],
      [{ type: 'rename', from: 'up_0', to: ' ' }, /cannot name a block/],
      [{ type: 'mark', names: ['up_0', 'up_1'] }, /one size/],
      [
        {
          type: 'drop',
          orbitals: [0, 1, 2].flatMap((i) => [
            ['up', i],
            ['down', i],
          ]),
        },
        /no solver block left/,
      ],
    ];
    for (const [action, message] of refusals) {
      await send(action);
      assert.match(notice(), message);
    }
    await set({ threshold: NaN });
    assert.deepEqual([blocks(), widget.state.threshold], [before, 1e-5]);
    await send({ type: 'split', orbitals: up(0, 1) });
    assert.deepEqual(
      widget.state.groups.map(({ names }) => names),
      [['up_1', 'down_1']],
    );
    await send({ type: 'mark', names: ['up_0', 'up_1'] });
    assert.match(notice(), /not equal in any basis/);
  });

  it('finds the conjugation between Kramers partners that the user marks', async () => {
    const { widget, send } = await driven(BlockStructureEditor, await spinOrbitShell());
    await send({ type: 'analyse' });
    await send({ type: 'mark', names: ['ud_0', 'ud_1'] });
    assert.notEqual(widget.state.groups[0].relation, 'equal');
    assert.ok(widget.state.groups[0].mismatch < 1e-8);
    assert.ok(runCode(widget.code).equals(widget.structure, 0));
  });

  it('follows what a cell does, and shows no stale numbers after a sum fails', async () => {
    const sk = await weaklyCoupled();
    const { widget, blocks, notice } = await driven(BlockStructureEditor, sk);
    const level = widget.state.matrices[0].values[0];
    sk.blockStructure.approximateAsDiagonal();
    sk.setMu(0.25);
    await widget.afterCell();
    assert.deepEqual([blocks().split(' ').length, widget.state.applied], [6, true]);
    assertClose(widget.state.matrices[0].values[0], level - 0.25, 1e-14);
    sk.putSigma([sk.blockStructure.createGf({ mesh: sk.mesh })]);
    sk.setMesh(new MeshImFreq({ beta: 3, nIw: 50 }));
    await widget.afterCell();
    assert.deepEqual([widget.state.ready, widget.state.neglected], [false, []]);
    assert.match(notice(), /Σ of shell 0 is on/);
  });

  it('edits each shell on its own, and undo returns to the shell that changes', async () => {
    const sk = await sumkOf(randomBands(new Random(1), 5), { dims: [2, 3] });
    const { widget, set, send } = await driven(BlockStructureEditor, sk, { shell: 1 });
    await send({ type: 'drop', orbitals: up(2) });
    await set({ shell: 0 });
    assert.deepEqual(widget.structure.gfStructSolver, [
      { up_0: 2, down_0: 2 },
      { up_0: 2, down_0: 3 },
    ]);
    await send({ type: 'undo' });
    assert.deepEqual([widget.state.shell, widget.state.applied], [1, true]);
  });
});

describe('BasisRotation', () => {
  it('applies presets and angles, with the weight and the code that the library gives', async () => {
    const sk = await spinOrbitShell();
    const [g] = await sk.extractGLoc({ transformToSolverBlocks: false });
    const { widget, set, send, notice } = await driven(BasisRotation, sk);
    assert.equal(widget.state.presets.length, 10);
    for (const [preset] of widget.state.presets) {
      await send({ type: 'preset', preset });
      if (preset === 'levels' || preset === 'density')
        assert.ok(widget.state.offDiagonal.find(({ quantity }) => quantity === preset).after < 1e-12);
      await set({ angles: [30, preset === 'jeff' ? 0 : -70, 10] });
      await send({ type: 'apply' });
      const { ud } = sk.blockStructure.transformationOf(0);
      assert.ok(unitaryDeviation(ud) < 1e-13 && notice() === '');
      assertClose(widget.state.offDiagonal[2].after, offDiagonalWeight(g.rotate(ud)), 0.01);
      assert.ok(runCode(widget.state.code).equals(sk.blockStructure, 0));
      const { result, warnings } = await withWarnings(() => sk.extractGLoc());
      assert.deepEqual(warnings, []);
      assertClose(sk.symmDegGf(result[0].clone()).sub(result[0]).maxAbs(), 0, 1e-4);
    }
  });

  it('turns the orbitals of the preset in space', async () => {
    const { widget, set, send } = await driven(BasisRotation, await sumkOf(randomBands(new Random(2), 5)));
    await send({ type: 'preset', preset: 'cubic vasp' });
    assert.deepEqual(widget.state.matrices[0].labels, ['xy', 'yz', 'z²', 'xz', 'x²−y²']);
    await set({ angles: [90, 0, 0] });
    assert.deepEqual(widget.state.matrices[0].labels, ['xy', 'xz', 'z²', 'yz', 'x²−y²']);
    await set({ angles: [45, 0, 0] });
    assert.equal(widget.state.matrices[0].labels[0], 'x²−y²');
  });

  it('refuses a matrix that is not unitary, with its deviation, and offers the nearest', async () => {
    const sk = await weaklyCoupled();
    const { widget, send, blocks, notice } = await driven(BasisRotation, sk);
    const type = (index, text) => send({ type: 'entry', index, text });
    await type(1, '0.5');
    assertClose(widget.state.refusal.deviation, 0.5, 1e-15);
    await send({ type: 'apply' });
    assert.match(notice(), /not unitary/);
    assert.equal(sk.blockStructure.transformation, null);
    await send({ type: 'nearest' });
    assertClose(widget.structure.transformation[0].down.get(0, 1), [0.5 / Math.hypot(2, 0.5), 0], 1e-14);
    await type(0, 'process.exit()');
    assert.deepEqual([widget.state.refusal.invalid, widget.state.refusal.deviation], [[0], null]);
    for (const [index, text] of [
      [0, '1/sqrt(2)'],
      [1, 'cos(pi/4)'],
      [3, '-1/sqrt(2)'],
      [4, 'sqrt(1/2)'],
    ])
      await type(index, text);
    assert.deepEqual([widget.state.refusal, widget.state.entries[1]], [null, 'cos(pi/4)']);
    assert.equal(blocks(), 'up_0:0 up_1:1 up_2:2 down_0:0 down_1:1 down_2:2');
  });

  it('keeps the present blocks on request', async () => {
    const sk = await weaklyCoupled();
    sk.blockStructure.pickGfStructSolver([{ up_0: [0, 1], down_0: [0, 1] }]);
    const { set, send, blocks } = await driven(BasisRotation, sk);
    await set({ findBlocks: false });
    await send({ type: 'preset', preset: 'levels' });
    assert.equal(blocks(), 'up_0:01 down_0:01');
  });

  it('shows entries as expressions that evaluate to them', () => {
    const exact = ['0', '1', '-i', '1/2', 'i/sqrt(2)', '-1/sqrt(3)', 'i sqrt(2/3)', 'sqrt(3)/2', '-3i/5', 'i/2'];
    assert.deepEqual(
      exact.map((text) => entryText(evaluateExpression(text))),
      exact,
    );
    assert.equal(entryText({ re: 0.12345, im: -2e-7 }), '0.123-2e-7i');
  });
});
