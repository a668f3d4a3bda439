import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { asFloat, BlockGf, HDFArchive, Matrix, MeshDLRImFreq, NdArray, UnknownEntry } from 'downfold';
import { run, scratch, shared, testData, venv } from '#test/helpers/index.js';
import { digests, python } from './h5py.js';

const newFile = () => path.join(scratch(), 'a.h5');
const compare = (...args) => run(venv(), [shared('tools', 'h5compare.py'), ...args]);

function copyOf(source) {
  const file = newFile();
  fs.writeFileSync(file, fs.readFileSync(source));
  return file;
}

const without = (entries, pattern) => Object.fromEntries(Object.entries(entries).filter(([key]) => !pattern.test(key)));

/** Adds a large entry and deletes it, so that the file is compacted. */
async function churn(file) {
  const size = fs.statSync(file).size;
  await HDFArchive.use(file, 'a', (ar) => ar.set('ballast', new Float64Array(Math.ceil(size / 4) + 50_000)));
  await HDFArchive.use(file, 'a', (ar) => ar.delete('ballast'));
}

describe('archives, judged by h5py', function () {
  this.timeout(300_000);

  for (const name of ['all-types.h5', 'dlr.h5']) {
    it(`${name} is written again with the same tags, types and values`, async () => {
      const [source, file] = [await HDFArchive.open(testData(name)), newFile()];
      await HDFArchive.use(file, 'w', (ar) => {
        for (const key of source.keys()) ar.set(key, key === 'float' ? asFloat(source.get(key)) : source.get(key));
      });
      // The block structure's real matrices come back complex, and pivots may differ between equal candidates.
      compare(testData(name), file, '--skip', 'block_structure', 'if2cf_lu', 'if2cf_piv', 'it2cf_lu', 'it2cf_piv');
      if (name === 'all-types.h5') compare(testData(name), file, '--loose');
    });
  }

  it("stores a Lehmann mesh with factors that LAPACK solves with, as in TRIQS's own", async () => {
    const file = newFile();
    await HDFArchive.use(file, 'w', (ar) => ar.set('g_dlr/mesh', new MeshDLRImFreq({ beta: 25, wMax: 8 })));
    const code = `from scipy.linalg import lu_solve
for name in args:
    for group, kernel, factors in (('dlr_if', 'cf2if', 'if2cf'), ('dlr_it', 'cf2it', 'it2cf')):
        g = h5py.File(name)['g_dlr/mesh/' + group]
        k, lu = (d[..., 0] + 1j * d[..., 1] if d.ndim == 3 else d[:] for d in (g[kernel], g[factors + '_lu']))
        b = k @ np.cos(np.arange(len(k)))
        assert abs(k @ lu_solve((lu.T, g[factors + '_piv'][:] - 1), b, trans=1) - b).max() < 1e-12, name`;
    python(code, testData('dlr.h5'), file);
  });

  it('every shared archive opens, and every entry in it decodes', async () => {
    const names = fs.readdirSync(shared('data'), { recursive: true }).filter((name) => name.endsWith('.h5'));
    assert.ok(names.length > 50);
    const unknown = new Set();
    const visit = (value) => {
      if (value instanceof UnknownEntry) unknown.add(value.description);
      else if (Array.isArray(value) || value.constructor === Object) Object.values(value).forEach(visit);
      if (value.constructor === Object) assert.ok(!(value.mesh && value.data) && !('0000000000' in value));
    };
    for (const name of names) visit(await HDFArchive.use(shared('data', name), 'r', (ar) => ar.get('')));
    assert.deepEqual([...unknown], ['Operator']);
  });

  it('reads the layouts of TRIQS 1', async () => {
    const file = shared('data/public/dft-tools/SrVO3_Sigma.h5');
    const sigma = await HDFArchive.use(file, 'r', (ar) => ar.get('transport/Sigma_w'));
    assert.ok(sigma instanceof BlockGf);
    assert.deepEqual([sigma.names.length, sigma.mesh.window, sigma.mesh.nW], [6, [-2, 2], 201]);
    const stored = python(`print(h5py.File(args[0])['transport/Sigma_w/down_0/data'][7, 0, 0, 1])`, file);
    assert.equal(sigma.get('down_0').get(7).im, Number(stored));
    const old = await HDFArchive.open(shared('data/public/dft-tools/SrVO3.ref.h5'));
    assert.deepEqual(old.get('dft_input/shells/1'), old.get('dft_input/shells')[1]);
  });

  for (const [name, group] of [
    ['expected/archives/all-types.h5', 'dict'],
    ['public/solid-dmft/svo_example.h5', 'DMFT_input'],
    ['public/dft-tools/SrVO3.ref.h5', 'dft_input'],
  ]) {
    it(`editing and compacting ${name} keeps every other entry exactly`, async () => {
      const [source, edited] = [shared('data', name), copyOf(shared('data', name))];
      await HDFArchive.use(edited, 'a', (ar) => ar.set(`${group}/added`, true));
      const compacted = copyOf(edited);
      await churn(compacted);
      assert.ok(fs.statSync(compacted).size < 1.2 * fs.statSync(edited).size);
      const [before, ...after] = digests([source, edited, compacted]);
      for (const entries of after) assert.deepEqual(without(entries, /\/added$/), before);
    });
  }

  for (const variant of ['earliest', 'latest', 'ordered', 'userblock']) {
    it(`reads and edits a file with links, filters and foreign types (${variant}), and h5py edits it again`, async () => {
      const source = newFile();
      run(venv(), [fileURLToPath(new URL('foreign.py', import.meta.url)), source, variant]);
      const file = copyOf(source);
      await HDFArchive.use(file, 'a', (ar) => {
        const numbers = [
          'big_endian',
          'big_endian_int',
          'single',
          'soft',
          'bytes',
          'flags',
          'native_complex',
          'big_endian_complex',
        ];
        const expected = [
          [1.5, -2],
          [1, -2],
          [0.5, 3],
          [0.5, 3],
          [200, 1],
          [1, 0],
          [1, 2],
          [1, 2],
        ];
        assert.deepEqual(
          numbers.map((key) => [...ar.get(key).data]),
          expected,
        );
        assert.deepEqual(
          [ar.get('texts'), ar.get('soft_group/item 7'), ar.get('packed').get(4999)],
          [[['α', 'b']], 7, 4999],
        );
        for (const key of ['record', 'half', 'nothing', 'dangling', 'links/outside']) {
          assert.ok(ar.get(key) instanceof UnknownEntry, key);
        }
        assert.equal(ar.get('links/beside'), 8);
        assert.throws(() => ar.get('lzf'), /'lzf' is compressed with lzf/);
        ar.set('g/item 5', Matrix.identity(2));
        ar.set('links/new', { flag: true, list: Array.from({ length: 300 }, (_, i) => `${i}`) });
        ar.delete('g/item 6');
        ar.delete('ballast');
        assert.equal(ar.has('g/item 6'), false);
      });
      if (variant === 'earliest') assert.ok(fs.statSync(file).size < fs.statSync(source).size / 2);
      const [before, after] = digests([source, file]);
      const changed = /^\/(g\/item [56]$|links\/new|ballast)/;
      assert.deepEqual(Object.entries(without(after, changed)), Object.entries(without(before, changed)));
      const edit = `with h5py.File(args[0], 'a') as f:
    assert f['links/new/flag'][()] is np.True_ and 'item 6' not in f['g'] and f['alias'] == f['single']
    for group in (f, f['g'], f['links/new'], f['links/new/list']):
        for i in range(300, 340): group[str(i)] = str(i)
    del f['g/item 5'], f['links/new/flag'], f['single'], f['links/new/list/3']
    f['links/new/list/3'] = 'three'
    f['links/new'].attrs['note'] = 'x' * 100
    f['links/new/list/4'][()] = 'four'`;
      python(edit, file);
      await HDFArchive.use(file, 'r', (ar) => {
        const list = ar.get('links/new/list');
        assert.deepEqual(
          [list.length, ...list.slice(2, 6), ar.get('g/339'), ar.get('alias').size],
          [340, '2', 'three', 'four', '5', '339', 2],
        );
      });
    });
  }

  it('refuses to edit through a link, and changes nothing', async () => {
    const file = newFile();
    python(`f = h5py.File(args[0], 'w'); f['g/x'] = 1; f['twin'] = f['g']; f['soft'] = h5py.SoftLink('/g')`, file);
    const before = fs.readFileSync(file);
    await assert.rejects(
      HDFArchive.use(file, 'a', (ar) => ar.set('soft/y', 1)),
      /has a link at '\/soft'/,
    );
    await assert.rejects(
      HDFArchive.use(file, 'a', (ar) => ar.set('g/y', 1)),
      /several names/,
    );
    assert.ok(fs.readFileSync(file).equals(before));
  });

  it('reads and edits beyond 2 GiB', async () => {
    const file = newFile();
    const rows = 280_000;
    // The file is sparse, and the one chunk of 'packed' inflates to over 2 GiB, as TRIQS would write it.
    const code = `import zlib
with h5py.File(args[0], 'w') as f:
    f.create_dataset('plain', (${rows}, 1000), 'f8')[-1] = np.arange(1000)
    z, zeros = zlib.compressobj(), bytes(8000 * 1000)
    first, again = (z.compress(zeros) + z.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    last = zeros[8000:] + np.arange(1000.0).tobytes()
    adler = zlib.adler32(last, (279 * len(zeros) % 65521) << 16 | 1)
    chunk = first + 278 * again + (z.compress(last) + z.flush())[:-4] + adler.to_bytes(4, 'big')
    f.create_dataset('packed', (${rows}, 1000), 'f8', chunks=(${rows}, 1000), compression=1).id.write_direct_chunk((0, 0), chunk)`;
    python(code, file);
    await HDFArchive.use(file, 'a', (ar) => ar.set('added', new NdArray([2], 'int', [4, 5])));
    assert.equal(python(`print(h5py.File(args[0])['added'][:])`, file).trim(), '[4 5]');
    const ar = await HDFArchive.open(file);
    for (const key of ['plain', 'packed']) assert.equal(ar.slice(key, rows - 2).get(1, 999), 999);
    assert.equal(ar.get('plain').get(rows - 1, 998), 998);
    fs.rmSync(file);
  });
});
