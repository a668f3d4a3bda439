import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { CompilerThread } from '#kernel/compiler/client.js';
import { scratch } from '#test/helpers/index.js';
import { KernelClient } from '#test/helpers/kernel-client.js';

describe('cells', () => {
  let kernel;
  before(async () => (kernel = await KernelClient.start()));
  after(() => kernel.stop());

  const errorOf = async (code) => (await kernel.execute(code, { stop_on_error: false })).error;
  const write = (name, text) => {
    mkdirSync(path.dirname(path.join(kernel.cwd, name)), { recursive: true });
    writeFileSync(path.join(kernel.cwd, name), text);
  };

  const SEQUENCES = {
    'shorthand properties': [['const a = 1', '({a})'], { a: 1 }],
    'renamed, default and rest patterns': [
      [
        'const {re: rr, im = 5, ...others} = {re: 2, im: undefined, k: 3}; const [, p, [q = 7] = [], ...ps] = [0, 1, [], 3] as any',
        '[rr, im, others, p, q, ps]',
      ],
      [2, 5, { k: 3 }, 1, 7, [3]],
    ],
    'assignment patterns': [['let u = 1', '({u} = {u: 9})', 'u'], 9],
    "a variable that an earlier cell's function changes": [['let n = 0; function up() { n++ }', 'up(); up()', 'n'], 2],
    'for await': [
      ['async function* two() { yield 1; yield 2 }', 'let s = 0; for await (const x of two()) s += x; s'],
      3,
    ],
    'hoisted functions': [
      ['const h = later(); function later() { return 4 }', '[h, later.name]'],
      [4, 'later'],
    ],
    overloads: [
      [
        'function id(x: number): number; function id(x: string): string; function id(x: any) { return x }',
        'id("s").length',
      ],
      1,
    ],
    'a function declared again, as its earlier callers see it': [
      ['function f() { return 1 } function g() { return f() }', 'function f() { return 2 }', 'g()'],
      2,
    ],
    'var in blocks and loops': [
      ['for (var i = 0; i < 3; i++) { var z = i } for (var key in {k: 1}); if (i) var w', '[i, z, key, w]'],
      [3, 2, 'k', undefined],
    ],
    'closures over loop variables': [
      ['const fs = []; for (let j = 0; j < 2; j++) fs.push(() => j)', 'fs.map((f) => f())'],
      [0, 1],
    ],
    'let without a value': [['let e = 1', 'let e', '[e]'], [undefined]],
    'classes, enums and namespaces': [
      [
        'class P { static n = 1; #x = 2; constructor(public y = 3) {} get x() { return this.#x } } enum E { A, B } const enum F { C = 5 } namespace N { export const v = 6 }',
        'class Q extends P {}',
        '[P.n, new Q().x, new Q().y, E.B, F.C, N.v]',
      ],
      [1, 2, 3, 1, 5, 6],
    ],
    'an enum declared again': [
      ['enum G { A }', 'enum G { B }', 'Object.keys(G)'],
      ['0', 'B'],
    ],
    'a namespace declared again': [
      [
        'namespace M { export const a = 1 }',
        'namespace M { export const b = 2 } namespace M { export const c = 3 }',
        'M',
      ],
      { b: 2, c: 3 },
    ],
    'errors caught around an await': [
      [
        'out: try { try { await Promise.reject(1) } catch (e) { throw e + await 1 } } catch (e) { var got = e; break out } got',
      ],
      2,
    ],
    exports: [
      ['export const ex = 1; export function fx() { return ex } export class Cx {}', '[fx(), Cx.name]'],
      [1, 'Cx'],
    ],
    'a type and a value of one name': [
      ['interface T { t: number }', 'const T = 3', 'const t: T = { t: T }; t'],
      { t: 3 },
    ],
    'a value whose class was declared again': [
      ['class K { old = 1 } const k = new K()', 'class K { fresh = 2 }', '[k.old, new K().fresh]'],
      [1, 2],
    ],
    'global declarations': [['declare global { var shared: number } globalThis.shared = 8', 'shared + 1'], 9],
    'names that begin with underscores': [['const __x = 1', '__x + 1'], 2],
    'a promise as the last value': [['Promise.resolve(3)'], 3],
    'comments before the last value': [['0;\n// one\n/*! two\n */\n1 + 1'], 2],
    'an object as the whole cell': [['let b = 1', '{ b = 2 }', '{ b, c: 3 }'], { b: 2, c: 3 }],
    "Node 20's copying methods": [
      ['[[3, 1].toSorted(), [...Float64Array.of(1, 2).toReversed()]].flat()'],
      [1, 3, 2, 1],
    ],
    'decorators, labels and computed keys': [
      [
        'const same = (v: any, _) => v; @same class D { m = 2 } const { ["m"]: dm } = new D(); out: for (var o = 0; o < 3; o++) for (;;) continue out',
        '[dm, o]',
      ],
      [2, 3],
    ],
    'a comment at the end': [['1 + 1; // two'], 2],
    "the library's own kind of array": [
      [
        'import { types } from "node:util"; structuredClone([1]) instanceof Array && types.isFloat64Array(new Float64Array(1))',
      ],
      true,
    ],
  };
  for (const [name, [cells, expected]] of Object.entries(SEQUENCES)) {
    it(`keep the meaning of ${name}`, async () => {
      let value;
      for (const code of cells) value = await kernel.value(code);
      assert.equal(value, inspect(expected));
    });
  }

  it('give the same values as one script, wherever the script is cut', async () => {
    const name = fc.constantFrom('v0', 'v1', 'v2');
    const statement = fc
      .tuple(name, name, fc.nat(9))
      .chain(([x, y, n]) =>
        fc.constantFrom(
          `${x} += ${y} + ${n};`,
          `[${x}, ${y}] = [${y}, ${x} + 1];`,
          `({ ${x} } = { ${x}: await ${y} });`,
          `{ const ${x} = ${n}; mix(${x}); }`,
          `mix(({ ${y} }).${y});`,
          `for (const ${x} of [${n}, 1]) mix(${x});`,
        ),
      );
    const start = 'let v0 = 1, v1 = 2, v2 = 3; function mix(v1) { v0 = (3 * v0 + v1 + v2) % 1009; }';
    const AsyncFunction = (async () => {}).constructor;
    const property = fc.asyncProperty(
      fc.array(fc.array(statement, { maxLength: 4 }), { maxLength: 4 }),
      async (cells) => {
        const sources = [start, ...cells.map((cell) => cell.join('\n'))];
        for (const code of sources) await kernel.value(code);
        const expected = await AsyncFunction(`${sources.join('\n')} return [v0, v1, v2]`)();
        assert.equal(await kernel.value('[v0, v1, v2]'), inspect(expected));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 12 });
  });

  it('Declaring a name again', async () => {
    await kernel.value('const again = 1');
    assert.equal(await kernel.value('const again = "text"; again.length'), '4');
    assert.match(await errorOf('again.toFixed()'), /'toFixed' does not exist/);
    assert.match(await errorOf('again = "other"'), /because it is a constant/);
    await kernel.value('import { sep as again } from "node:path"');
    assert.equal(await kernel.value('let again = 5; ++again'), '6');
  });

  it("may take the names of Node's globals without harm to the kernel", async () => {
    await kernel.value('import { setImmediate } from "node:timers/promises"; const JSON = 1, process = 2');
    assert.equal(await kernel.value('await setImmediate(JSON + process)'), '3');
    assert.equal(await kernel.value('typeof globalThis.JSON.parse'), "'function'");
  });

  it('do not run when a type is wrong, and point at the line', async () => {
    const { stdout, error, reply } = await kernel.execute('console.log("ran");\nconst wrong: number = "a";');
    assert.deepEqual([stdout, reply.ename], ['', 'TypeScriptError']);
    assert.match(error, /at cell \[\d+\], line 2\n {2}2 \| const wrong: number = "a";\n {4}\| {7}\^{5}$/);
    assert.match(await errorOf('wrong'), /Cannot find name 'wrong'/);
  });

  it('point at the lines of a run-time error, past erased types and into earlier cells', async () => {
    await kernel.value('interface A {\n  a: 1;\n}\n\nfunction fail() {\n  throw new RangeError("far");\n}');
    const error = await errorOf('type B = 1;\nawait 0;\n\nfail();');
    assert.match(
      error,
      /^RangeError: far\nat cell \[\d+\], line 6, in fail\n.*throw new.*\n.*\nat cell \[\d+\], line 4\n/,
    );
    assert.doesNotMatch(error, /dist|node:/);
    assert.equal(await errorOf('throw { code: 3 }'), 'Uncaught: { code: 3 }');
  });

  it('keep what a failed cell declared before its error, and nothing after', async () => {
    await kernel.value('const third = "old"');
    await errorOf('const first = 1; fail(); const second = 2, third = 3');
    assert.equal(await kernel.value('[first, third.length]'), '[ 1, 3 ]');
    assert.match(await errorOf('second'), /Cannot find name 'second'/);
    await errorOf('let cache; function cached() { return (cache ??= 4) } fail()');
    assert.equal(await kernel.value('cached()'), '4');
  });

  it('refuse to read a new constant before its declaration, as a module does', async () => {
    const code = 'const early = twice(); const late = 2; function twice() { return 2 * late }';
    assert.match(await errorOf(code), /^ReferenceError: Cannot access 'late' before initialization/);
    assert.equal(await kernel.value(`${code.replace('const late', 'var late')} early`), 'NaN');
  });

  it('import downfold from any folder, with its types', async () => {
    await kernel.value('import { Matrix, type Complex } from "downfold"; import * as widgets from "downfold/widgets"');
    assert.equal(await kernel.value('const c: Complex = Matrix.identity(2).trace(); c.re'), '2');
    assert.match(await errorOf('Matrix.identity("2")'), /'string' is not assignable to parameter of type 'number'/);
    assert.match(await errorOf('const text: string = Matrix.identity(2).data'), /'Float64Array' is not assignable/);
    assert.equal(await kernel.value('(await import("downfold")).Matrix === Matrix'), 'true');
  });

  it('import packages of both module kinds', async () => {
    write('node_modules/old/index.js', 'Object.assign(module.exports, { one: 1 });');
    write('node_modules/new/package.json', '{ "type": "module", "exports": "./a.js" }');
    write('node_modules/new/a.js', 'export default await 2;');
    assert.equal(
      await kernel.value('import { one } from "old"; import two from "new"; one + two + require("old").one'),
      '4',
    );
    assert.match(await errorOf('import { x } from "absent"'), /Cannot find module 'absent'/);
  });

  it("import the user's own files, checked, and anew after an edit", async () => {
    const code = 'import { size, count, bump, type Shape, Kind } from "./my lib/maße"; bump(); [size, count]';
    assert.match(await errorOf(code), /Cannot find module/);
    write('my lib/base.ts', 'import { Matrix } from "downfold";\nexport const base: number = Matrix.identity(2).rows;');
    write('my lib/k.json', '{ "k": 10 }');
    write(
      'my lib/maße.ts',
      `import { base } from "./base.js"; import data from "./k.json";
       export interface Shape { n: number } export type Kind = 1;
       export const size = base * data.k; export let count = 0; export function bump() { count++ }`,
    );
    assert.equal(await kernel.value(code), '[ 20, 1 ]');
    write('my lib/base.ts', '\nexport const base: number = "3";');
    assert.match(await errorOf(code), /at my lib.base\.ts, line 2/);
    write('my lib/base.ts', 'export const base = 3;');
    assert.equal(await kernel.value(code), '[ 30, 1 ]');
    write('my lib/base.ts', 'type A = 1;\n\nexport const base: number = JSON.parse("{");');
    assert.match(await errorOf(code), /^SyntaxError.*\nat my lib.base\.ts, line 3/);
  });

  it('import a CommonJS file anew after an edit, and any module anew after it failed', async () => {
    for (const text of ['1', '22']) {
      write('common.cjs', `exports.c = ${text};`);
      assert.equal(await kernel.value('import { c } from "./common.cjs"; c'), text);
    }
    write('reads.js', 'import { readFileSync } from "node:fs"; export const read = readFileSync("later.txt", "utf8");');
    assert.match(await errorOf('import { read } from "./reads.js"'), /ENOENT/);
    write('later.txt', 'here');
    assert.equal(await kernel.value('import { read } from "./reads.js"; read'), "'here'");
  });

  it('import the fields of JSON by name, and long JSON without its type', async () => {
    write('short.json', '{ "a": 1, "b c": 2, "default": 3 }');
    assert.equal(await kernel.value('import * as short from "./short.json"; [short.a, short["b c"]]'), '[ 1, 2 ]');
    write('long.json', JSON.stringify({ list: Array(200_000).fill(1) }));
    assert.equal(await kernel.value('import long from "./long.json"; long.list.length + (long.other ?? 0)'), '200000');
  });
});

describe("the compiler's thread", () => {
  it('knows the earlier cells after it has died', async () => {
    const compiler = new CompilerThread(scratch());
    await compiler.call('compile', 'const kept = "text", lost = 1');
    await compiler.call('commit', ['lost']);
    const { worker } = compiler;
    worker.emit('error', new Error('out of memory'));
    await worker.terminate();
    const { diagnostics } = await compiler.call('compile', 'kept.length + lost');
    await compiler.close();
    assert.deepEqual(
      diagnostics.map(({ message }) => message),
      ["Cannot find name 'lost'."],
    );
  });
});
