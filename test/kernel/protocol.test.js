import assert from 'node:assert/strict';
import fc from 'fast-check';
import { exampleData } from '#test/helpers/index.js';
import { KernelClient, messageParts, signedFrames } from '#test/helpers/kernel-client.js';

const FRONTEND = JSON.stringify(new URL('../../dist/kernel/frontend.js', import.meta.url).href);

describe('the kernel', () => {
  let kernel;
  before(async () => {
    kernel = await KernelClient.start();
    await kernel.value(
      `const frontend = await import(String(${FRONTEND})); const pause = (ms) => new Promise((r) => setTimeout(r, ms))`,
    );
  });
  after(() => kernel.stop());

  const kinds = ({ outputs }) => outputs.map(({ type, content }) => content.execution_state ?? type);
  async function interrupted(code) {
    const [started, running] = [kernel.printed('started'), kernel.execute(code)];
    await started;
    await kernel.interrupt();
    assert.equal((await running).reply.ename, 'Interrupted');
  }

  it('sends the messages of a cell in order', async () => {
    const done = await kernel.execute(
      'console.log(1); display(2, { id: "d" }); console.error(3); updateDisplay("d", mimeBundle({ "text/html": "4" })); clearOutput({ wait: true }); 5',
    );
    const expected =
      'busy execute_input stream display_data stream update_display_data clear_output execute_result idle';
    assert.deepEqual(kinds(done), expected.split(' '));
    const [update] = done.of('update_display_data');
    assert.deepEqual([update.transient.display_id, update.data['text/html']], ['d', '4']);
  });

  it('runs a silent request unseen and uncounted, and evaluates user expressions', async () => {
    const before = (await kernel.execute('')).reply.execution_count;
    const user_expressions = { good: '{ quiet }', bad: 'loud' };
    const done = await kernel.execute('const quiet = 2; console.log(1); 3', { silent: true, user_expressions });
    assert.deepEqual([kinds(done), done.reply.execution_count], [['busy', 'idle'], before]);
    const { good, bad } = done.reply.user_expressions;
    assert.deepEqual([good.data['text/plain'], bad.status], ['{ quiet: 2 }', 'error']);
  });

  it('aborts the queued cells after an error, and only those', async () => {
    const statuses = async (options) => {
      const cells = ['await pause(30); throw 1', 'tally++', 'tally++'].map((code) => kernel.execute(code, options));
      return (await Promise.all(cells)).map(({ reply }) => reply.status);
    };
    await kernel.value('let tally = 0');
    assert.deepEqual(await statuses({}), ['error', 'aborted', 'aborted']);
    assert.deepEqual(await statuses({ stop_on_error: false }), ['error', 'ok', 'ok']);
    assert.equal(await kernel.value('tally'), '2');
  });

  it('completes and inspects, counting in code points', async () => {
    await kernel.value(
      '/** Halves it. */ function halve(x: number) { return x / 2 } const shape = { width: 1, wide: true }',
    );
    const { reply } = await kernel.request('complete_request', { code: '"𝜔"; shape.wid + 1', cursor_pos: 14 });
    assert.deepEqual([reply.matches, reply.cursor_start, reply.cursor_end], [['wide', 'width'], 11, 14]);
    assert.deepEqual((await kernel.request('complete_request', { code: 'halv', cursor_pos: 4 })).reply.matches, [
      'halve',
    ]);
    for (const code of ['halve', 'halve(', 'halve(1 + ']) {
      const { data } = (await kernel.request('inspect_request', { code, cursor_pos: code.length })).reply;
      assert.equal(data['text/plain'], 'function halve(x: number): number\n\nHalves it.');
    }
  });

  it("shows the documentation of JavaScript's and of imported names", async () => {
    await kernel.value('import { Matrix } from "downfold"');
    for (const code of ['Math.cbrt', 'Matrix']) {
      assert.match((await kernel.execute(`${code}?`)).reply.payload[0].data['text/plain'], /\n\n\w+ /);
    }
  });

  it('asks for input, and fails where there is no keyboard', async () => {
    const asked = kernel.next('stdin', () => true);
    const done = kernel.execute('(await input("Name? ", { password: true })).length', { allow_stdin: true });
    const { header, content } = await asked;
    assert.deepEqual(content, { prompt: 'Name? ', password: true });
    kernel.send('stdin', 'input_reply', { value: 'four' }, { parent: header });
    assert.equal((await done).value, '4');
    assert.match((await kernel.execute('await input()', { allow_stdin: false })).error, /keyboard/);
  });

  it('carries comms with binary buffers both ways, also while a cell waits', async () => {
    await kernel.value(`frontend.registerCommTarget('double', (comm) => {
      comm.onMessage = async ({ data, buffers }) => {
        if (data.fail) throw new Error('in a handler');
        await pause(5);
        comm.send(data, { buffers: [new Float64Array(buffers[0].buffer).map((x) => 2 * x).subarray(1)] });
        globalThis.wake?.();
      } })`);
    await kernel.request('comm_open', { comm_id: 'c', target_name: 'double', data: {} });
    assert.deepEqual((await kernel.request('comm_info_request')).reply.comms, { c: { target_name: 'double' } });
    const send = (data) =>
      kernel.request('comm_msg', { comm_id: 'c', data }, { buffers: [Buffer.from(Float64Array.of(1, NaN, 3).buffer)] });
    const answer = (await send({ n: 1 })).outputs.find(({ type }) => type === 'comm_msg');
    assert.deepEqual(answer.content.data, { n: 1 });
    assert.deepEqual([...new Float64Array(new Uint8Array(answer.buffers[0]).buffer)], [NaN, 6]);
    assert.match((await send({ fail: true })).error, /in a handler/);

    const [started, waiting] = [
      kernel.printed('started'),
      kernel.value('console.log("started"); new Promise((r) => globalThis.wake = () => r(7))'),
    ];
    await started;
    await send({});
    assert.equal(await waiting, '7');
    await kernel.request('comm_close', { comm_id: 'c' });
    const refused = await kernel.request('comm_open', { comm_id: 'x', target_name: 'unknown', data: {} });
    assert.equal(refused.of('comm_close')[0].comm_id, 'x');
    assert.deepEqual((await kernel.request('comm_info_request')).reply.comms, {});
  });

  it('Interrupting a busy cell, then going on', async () => {
    await kernel.value('const kept = 42');
    const loops = ['while (true) turns++', 'await pause(1); while (true) turns++', 'while (true) turns += await 1'];
    const waits = [
      'while (true) { turns++; await pause(1) }',
      'while (true) try { turns++; await pause(1) } catch {}',
      'turns++; await new Promise(() => {})',
    ];
    for (const loop of [...loops, ...waits]) {
      await interrupted(`let turns = 0; console.log("started"); ${loop}`);
      assert.equal(
        await kernel.value('const seen = turns; await pause(20); [kept, seen > 0, turns - seen]'),
        '[ 42, true, 0 ]',
        loop,
      );
    }
  });

  it('interrupts an endless printer, a question, a busy timer and a busy comm handler, and nothing when idle', async () => {
    await interrupted('while (true) console.log("started")');
    await interrupted('console.log("started"); await input()');
    await interrupted('console.log("started"); await new Promise(() => setTimeout(() => { while (true); }))');
    await kernel.value('frontend.registerCommTarget("spin", () => { console.log("started"); while (true); })');
    const [started, spinning] = [
      kernel.printed('started'),
      kernel.request('comm_open', { comm_id: 's', target_name: 'spin' }),
    ];
    await started;
    await Promise.all([kernel.interrupt(), spinning]);
    await kernel.interrupt();
    assert.equal(await kernel.value('await pause(5); 1'), '1');
  });

  it('interrupts a running k-sum, which then gives the same result as before', async () => {
    const seed = JSON.stringify(exampleData('srvo3', 'srvo3'));
    await kernel.value(`import { convertWannier90, SumkDFT } from 'downfold';
      await convertWannier90(${seed}, { output: 'srvo3.h5' });
      const sk = await SumkDFT.open('srvo3.h5', { beta: 40, nIw: 1025 });
      const sum = async () => (await sk.extractGLoc())[0].entries()[0][1].data.join();
      const earlier = await sum();
      const large = await SumkDFT.open('srvo3.h5', { beta: 40, nIw: 20000 })`);
    await interrupted(
      'const summing = (async () => { for (;;) await large.extractGLoc() })(); await pause(100); console.log("started"); await summing',
    );
    assert.equal(await kernel.value('summing.then(() => "finished", (error) => error.name)'), "'InterruptedError'");
    assert.equal(await kernel.value('(await sum()) === earlier'), 'true');
  });

  it('answers heartbeat and completion while a cell is busy, and then says that it still is', async () => {
    const [started, running] = [kernel.printed('started'), kernel.execute('console.log("started"); while (true);')];
    await started;
    await kernel.sockets.hb.send('ping');
    assert.equal(String(await kernel.sockets.hb.receive()), 'ping');
    assert.deepEqual((await kernel.request('complete_request', { code: 'Math.cb', cursor_pos: 7 })).reply.matches, [
      'cbrt',
    ]);
    await kernel.interrupt();
    assert.deepEqual(kinds(await running), ['busy', 'execute_input', 'stream', 'busy', 'error', 'idle']);
  });

  it('Thousands of lines of output', async () => {
    const { outputs } = await kernel.execute(
      'for (let i = 0; i < 20000; i++) i % 7 === 0 ? console.error(i) : i % 11 === 0 ? display(i) : console.log(i)',
    );
    const text = outputs.map(({ content }) => content.text ?? (content.data ? `${content.data['text/plain']}\n` : ''));
    assert.equal(text.join(''), Array.from({ length: 20000 }, (_, i) => `${i}\n`).join(''));
    assert.equal(
      (await kernel.execute('for (const b of Buffer.from("Å")) process.stdout.write(Uint8Array.of(b))')).stdout,
      'Å',
    );
  });

  it('An error thrown from a timer', async () => {
    for (const code of [
      'setTimeout(() => {\n throw new Error("late") }, 5); 0',
      'void pause(5).then(() => {\n throw new Error("late") })',
    ]) {
      const shown = kernel.next('iopub', ({ type }) => type === 'error');
      await kernel.value(code);
      assert.match((await shown).content.traceback.join('\n'), /late\nat cell \[\d+\], line 2/);
    }
    assert.equal(await kernel.value('1'), '1');
  });

  it('reports an output that is not JSON as an error of the cell', async () => {
    for (const code of ['mimeBundle({ "application/json": 1n })', 'display(mimeBundle({ "application/json": 1n }))']) {
      assert.match((await kernel.execute(code)).error, /BigInt/);
    }
  });

  it('ignores messages that are unsigned, badly signed or replayed', async () => {
    await kernel.value('let runs = 0');
    const parts = () => messageParts('execute_request', { code: 'runs++' });
    const good = signedFrames(kernel.key, parts());
    const unsigned = signedFrames(kernel.key, parts()).with(1, Buffer.alloc(0));
    const altered = signedFrames(kernel.key, parts()).with(5, Buffer.from('{"code": "runs += 10"}'));
    const upperCase = good.with(1, Buffer.from(String(good[1]).toUpperCase()));
    for (const frames of [good, good, upperCase, unsigned, altered, signedFrames('other', parts())])
      kernel.sendFrames('shell', frames);
    await kernel.value('0');
    kernel.sendFrames('control', good);
    kernel.sendFrames('control', signedFrames('other', messageParts('shutdown_request', {})));
    await kernel.request('kernel_info_request', {}, { channel: 'control' });
    assert.equal(await kernel.value('runs'), '1');
  });

  it('survives random frames, and answers well-signed requests with random content', async () => {
    const requests = ['execute', 'complete', 'inspect', 'is_complete', 'history', 'comm_info', 'kernel_info'].map(
      (name) => `${name}_request`,
    );
    const fields =
      'code cursor_pos silent user_expressions comm_id target_name data hist_access_type n pattern value __proto__';
    const value = fc.oneof(
      fc.jsonValue({ maxDepth: 1 }),
      fc.constantFrom('search', 'range', 'c', 'Math.', '`${', '"𝜔'),
    );
    const content = fc.dictionary(fc.constantFrom(...fields.split(' ')), value, { minKeys: 4 });
    const others = fc.constantFrom('comm_open', 'comm_msg', 'comm_close', 'input_reply', 'constructor', '');
    const channel = fc.constantFrom('shell', 'control', 'stdin');
    const noise = fc.array(fc.oneof(fc.uint8Array(), fc.constant('<IDS|MSG>'), fc.json()), {
      minLength: 1,
      maxLength: 8,
    });
    const property = fc.asyncProperty(
      fc.constantFrom(...requests),
      others,
      content,
      channel,
      noise,
      async (type, other, body, on, frames) => {
        kernel.sendFrames(
          on,
          frames.map((frame) => Buffer.from(frame)),
        );
        kernel.sendFrames(on, signedFrames(kernel.key, frames));
        kernel.send(on, other, body);
        assert.match(
          (await kernel.request(type, { ...body, stop_on_error: false })).reply.status,
          /^(ok|error|complete|incomplete|invalid)$/,
        );
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 150 });
    assert.equal(await kernel.value('kept'), '42');
  });

  it('shuts down on request, even while a cell is busy', async () => {
    const started = kernel.printed('started');
    kernel.send('shell', 'execute_request', { code: 'console.log("started"); while (true);' });
    await started;
    const { reply } = await kernel.request('shutdown_request', { restart: true }, { channel: 'control' });
    assert.deepEqual(reply, { status: 'ok', restart: true });
    assert.deepEqual([await kernel.exited, kernel.log], [[0, null], '']);
  });
});
