import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { asFloat, asGroup, asInt, asTuple, BlockGf, HDFArchive, Matrix, MeshImFreq, NdArray } from 'downfold';
import { loadEngine, withHandle } from '#src/archive/engine.js';
import { withFile } from '#src/archive/hdf5/bytes.js';
import { describeDataset, readDataset } from '#src/archive/read-data.js';
import { scratch, testData } from '#test/helpers/index.js';

const newFile = () => path.join(scratch(), 'a.h5');
const read = (file, key = '') => HDFArchive.use(file, 'r', (ar) => ar.get(key));
const write = (file, mode, values) =>
  HDFArchive.use(file, mode, (ar) => Object.entries(values).forEach(([key, value]) => ar.set(key, value)));

describe('HDFArchive', () => {
  it("reads each of TRIQS's types", async () => {
    const all = await read(testData('all-types.h5'));
    assert.deepEqual(
      [all.bool, all.int, all.float, all.complex, all.string, all.list, all.tuple, all.empty_list, all.dict.flag],
      [true, 3, 2, { re: 1, im: 2 }, 'Γ point', [1, 2.5, 'x'], [1, 'a'], [], false],
    );
    assert.ok(all.complex_array instanceof Matrix);
    assert.deepEqual([all.int_array.dtype, all.int_array.shape], ['int', [2, 3]]);
    assert.ok(all.block_gf instanceof BlockGf);
    assert.deepEqual(all.block_gf.names, ['up', 'down']);
    assert.ok(all.gf_iw.mesh.equals(new MeshImFreq({ beta: 10, nIw: 4 })));
    assert.deepEqual([all.gf_tau.mesh.nTau, all.gf_legendre.mesh.nL, all.gf_w.mesh.window], [11, 4, [-2, 2]]);
  });

  for (const name of ['all-types.h5', 'dlr.h5']) {
    it(`writes ${name} again with the same values`, async () => {
      const [file, all] = [newFile(), await read(testData(name))];
      await write(file, 'w', all);
      assert.deepEqual(await read(file), all);
    });
  }

  it('gives numbers the type that is chosen, known, or already there', async () => {
    const file = newFile();
    const values = {
      a: 2,
      b: 2.5,
      c: asFloat([1]),
      d: [1, 2.5],
      'x/density_required': 1,
      e: asInt(Float64Array.of(1)),
    };
    await write(file, 'w', { ...values, f: asTuple([1]), g: asGroup({ y: 1 }), big: 2n ** 60n + 1n });
    await HDFArchive.use(file, 'a', (ar) => {
      ar.set('b', 3);
      ar.set('copy', ar.get('c'));
      ar.set('pair', ar.get('f'));
    });
    await HDFArchive.use(file, 'r', (ar) => {
      const types = ['a', 'b', 'c/0', 'd/0', 'x/density_required', 'e', 'copy/0'].map((key) => ar.info(key).type);
      assert.deepEqual(types, ['int', 'float', 'float', 'float', 'float', 'int', 'float']);
      assert.deepEqual(
        ['f', 'pair', 'g'].map((key) => ar.info(key).format),
        ['Tuple', 'Tuple', undefined],
      );
      assert.equal(ar.get('big'), 2n ** 60n + 1n);
    });
  });

  it('behaves as a tree in memory does, under any edits and saves', async () => {
    const leaf = fc.oneof(
      fc.double(),
      fc.integer(),
      fc.boolean(),
      fc.string({ unit: 'grapheme' }).filter((s) => !s.includes('\0')),
    );
    const name = fc.constantFrom('a', 'b', 'é');
    const value = fc.oneof(leaf, fc.dictionary(name, leaf, { noNullPrototype: true }));
    const step = fc.record({ key: fc.array(name, { minLength: 1, maxLength: 3 }), value, action: fc.nat(4) });
    const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 20 }), async (steps) => {
      const [file, model] = [newFile(), {}];
      const ar = await HDFArchive.open(file, 'a');
      for (const { key, value, action } of steps) {
        const above = key.slice(0, -1);
        const chain = above.map((_, i) => above.slice(0, i + 1).reduce((node, part) => node?.[part], model));
        const parent = above.length > 0 ? chain.at(-1) : model;
        if (action === 0) {
          assert.equal(ar.delete(key.join('/')), typeof parent === 'object' && key.at(-1) in parent);
          if (typeof parent === 'object') delete parent[key.at(-1)];
        } else if (chain.some((node) => node !== undefined && typeof node !== 'object')) {
          assert.throws(() => ar.set(key.join('/'), value), /is not a group/);
        } else {
          ar.set(key.join('/'), value);
          above.reduce((node, part) => (node[part] ??= {}), model)[key.at(-1)] = structuredClone(value);
        }
        if (action >= 3) await ar.flush();
        assert.deepEqual(ar.get(''), model);
        assert.deepEqual(ar.keys(), Object.keys(model).sort());
      }
      await ar.close();
      assert.deepEqual(await read(file), model);
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it('holds long lists, long strings and empty arrays', async () => {
    const values = {
      list: Array.from({ length: 600 }, (_, i) => `${i}`),
      text: 'x'.repeat(9000),
      none: new NdArray([0, 3]),
    };
    const file = newFile();
    await write(file, 'w', values);
    await write(file, 'a', { 'list/600': '' });
    assert.deepEqual(await read(file), { ...values, list: [...values.list, ''] });
  });

  it('stores copies and returns copies', async () => {
    await HDFArchive.use(newFile(), 'w', (ar) => {
      const m = Matrix.identity(2);
      ar.set('m', m);
      m.set(0, 0, 5);
      ar.get('m').set(1, 1, 7);
      assert.deepEqual(ar.get('m'), Matrix.identity(2));
    });
  });

  it('reads the same numbers whatever the size of a slice', async () => {
    const array = new NdArray(
      [5, 4, 3],
      'complex',
      new Float64Array(120).map((_, i) => i),
    );
    const file = newFile();
    await write(file, 'w', { array });
    assert.deepEqual((await HDFArchive.open(file)).slice('array', 1, 3).data, array.data.slice(24, 72));
    const engine = await loadEngine();
    for (const [source, key] of [
      [file, '/array'],
      [testData('dlr.h5'), '/g_dlr/mesh/dlr_if/cf2if'],
    ]) {
      withHandle(engine, source, key, (handle) => {
        const stored = describeDataset(handle, key);
        const whole = readDataset(handle, key, stored).values;
        const width = whole.length / stored.shape[0];
        for (const limit of [8, 40, 100, 500]) {
          assert.deepEqual(readDataset(handle, key, stored, [1, 4], limit).values, whole.slice(width, 4 * width));
        }
      });
    }
  });

  it('appends without touching earlier bytes, and gives back the space of what is replaced', async () => {
    const file = newFile();
    fs.copyFileSync(testData('all-types.h5'), file);
    const [before, all] = [fs.readFileSync(file), await read(file)];
    await write(file, 'a', { 'it/1': 1.5 });
    assert.ok(fs.readFileSync(file).subarray(96, before.length).equals(before.subarray(96)));
    assert.ok(fs.statSync(file).size < before.length + 2000);
    for (let i = 0; i < 30; i++) await write(file, 'a', { last: new Float64Array(50_000).fill(i) });
    assert.ok(fs.statSync(file).size < 3 * (before.length + 400_000));
    const { last, it, ...rest } = await read(file);
    assert.deepEqual([last.data[49_999], it, rest], [29, { 1: 1.5 }, all]);
  });

  it('refuses what it cannot store, and names the place', async () => {
    const ar = await HDFArchive.open(newFile(), 'w');
    const loop = {};
    loop.self = loop;
    assert.throws(() => ar.set('a', { b: [null] }), /cannot store 'a\/b\/0'.*null/);
    assert.throws(() => ar.set('a', asInt(1.5)), /1.5 is not a whole number/);
    assert.throws(() => ar.set('a', asInt(NaN)), /NaN is not a whole number/);
    assert.throws(() => ar.set('a', { 'x/y': 1 }), /cannot be a name/);
    assert.throws(() => ar.set('a', new Date()), /no layout for an object \(Date\)/);
    assert.throws(() => ar.set('a', loop), /contains itself/);
    assert.throws(() => ar.get('a/b'), /no key 'a\/b'; the archive holds nothing/);
    ar.discard();
    assert.throws(() => ar.keys(), /has been closed/);
    const readOnly = await HDFArchive.open(testData('dlr.h5'));
    assert.throws(() => readOnly.set('a', 1), /open for reading/);
  });

  it('makes the folders that a new archive needs', async () => {
    const file = path.join(newFile(), 'deeper', 'b.h5');
    await HDFArchive.use(file, 'w', (archive) => archive.set('a', 1));
    assert.equal(await HDFArchive.use(file, 'r', (archive) => archive.get('a')), 1);
  });

  it('says what is wrong with a file that is missing, cut short or not HDF5, and leaves it alone', async () => {
    const file = newFile();
    await assert.rejects(HDFArchive.open(file), /a\.h5: there is no such file/);
    await assert.rejects(HDFArchive.open(path.dirname(file)), /is a folder/);
    const cut = fs.readFileSync(testData('dlr.h5')).subarray(0, 5000);
    for (const [content, message] of [
      [Buffer.from('text\n'), /not an HDF5 file/],
      [cut, /cut short: it has 5000 bytes/],
    ]) {
      fs.writeFileSync(file, content);
      await assert.rejects(HDFArchive.open(file, 'a'), message);
      assert.deepEqual(fs.readFileSync(file), content);
    }
  });

  it('sees later saves after a failed read, and leaves no file open', async () => {
    const file = newFile();
    await write(file, 'w', { text: 'hello', n: 1 });
    const bytes = fs.readFileSync(file);
    const heap = bytes.indexOf('GCOL');
    fs.writeFileSync(file, bytes.fill(0, heap + 16, heap + 64));
    // A new descriptor is the lowest that is free.
    const nextDescriptor = () => withFile(file, 'r', (fd) => fd);
    const reader = await HDFArchive.open(file);
    const before = nextDescriptor();
    assert.throws(() => reader.get('text'), /table of strings/);
    assert.equal(nextDescriptor(), before);
    await write(file, 'a', { n: 2 });
    assert.equal(reader.get('n'), 2);
  });

  it('gives an InputError or a value for a file with bytes changed at random', async () => {
    const sound = newFile();
    await write(sound, 'w', { g: await read(testData('all-types.h5'), 'block_gf'), list: new Array(20).fill(1) });
    const bytes = fs.readFileSync(sound);
    const places = [...bytes.keys()].filter((i) => bytes[i] !== 0);
    let refused = 0;
    for (const [place, byte] of fc.sample(fc.tuple(fc.nat(places.length - 1), fc.nat(255)), { seed: 2, numRuns: 20 })) {
      const file = newFile();
      fs.writeFileSync(file, Buffer.from(bytes).fill(byte, places[place], places[place] + 1));
      await HDFArchive.use(file, 'a', (ar) => ar.set('copy', ar.get('g'))).catch((error) => {
        assert.equal(error.name, 'InputError', error.stack);
        refused++;
      });
    }
    assert.ok(refused > 0);
  });
});
