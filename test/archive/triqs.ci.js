/** Archives, judged by TRIQS itself: it reads them, computes with what is in them, and edits them. */
import assert from 'node:assert/strict';
import { copyFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import * as df from 'downfold';
import { randomModel } from '#test/gf/models.js';
import { assertClose, exampleData, run, scratch, testData, triqsPython, unpack } from '#test/helpers/index.js';

const PRELUDE = `import sys, numpy as np
from h5 import HDFArchive
from h5.formats import register_class
from triqs.gf import *
from triqs.operators import n
class BlockStructure(dict):  # DFTTools' class, which TRIQS alone lacks
    __reduce_to_dict__ = lambda self: dict(self)
    __factory_from_dict__ = classmethod(lambda cls, name, entries: cls(entries))
register_class(BlockStructure)
args = sys.argv[1:]
`;
const triqs = (code, ...args) => run(triqsPython, ['-c', PRELUDE + code, ...args]);
const newFile = () => path.join(scratch(), 'a.h5');
const read = (file) => df.HDFArchive.use(file, 'r', (archive) => archive.get(''));

describe('archives, judged by TRIQS', () => {
  it('reads a conversion and every released format, and writes them again with the same content', async () => {
    const files = readdirSync(testData())
      .filter((name) => /-1(\.0)?\.h5/.test(name))
      .map((name) => {
        if (name.endsWith('.gz')) return unpack(path.basename(name, '.h5.gz'));
        const file = newFile();
        copyFileSync(testData(name), file);
        return file;
      });
    assert.ok(files.length >= 7);
    const options = { output: newFile(), kMesh: [2, 3, 4], useWsvec: false };
    files.push((await df.convertWannier90(exampleData('srvo3', 'srvo3'), options)).path);
    triqs(
      `def copy(source, target):
    for key in source.keys():
        value = source[key]
        if type(value).__name__ == 'HDFArchiveGroup':
            target.create_group(key)
            copy(value, target[key])
        else:
            target[key] = value
for name in args:
    with HDFArchive(name, 'r') as source, HDFArchive(name + '.copy', 'w') as target: copy(source, target)`,
      ...files,
    );
    for (const file of files) assert.deepEqual(await read(`${file}.copy`), await read(file));
  });

  it('transforms our functions to the exact ones on other meshes, as we do with its own', async () => {
    const [file, beta, model] = [newFile(), 10, randomModel(3, { width: 3 })];
    const [iw, tau] = [new df.MeshImFreq({ beta, nIw: 500 }), new df.MeshImTime({ beta, nTau: 4001 })];
    const bosons = {
      iw: new df.MeshImFreq({ beta, nIw: 20, statistic: 'Boson' }),
      tau: new df.MeshImTime({ beta, nTau: 4001, statistic: 'Boson' }),
    };
    const nodes = new df.MeshDLRImFreq({ beta, wMax: 4 });
    const ours = {
      iw: model.on(iw),
      tau: model.on(tau),
      boson_tau: model.on(bosons.tau),
      legendre: model.on(tau).toMesh(new df.MeshLegendre({ beta, nL: 40 })),
      dlr_iw: model.on(nodes),
      dlr_tau: model.on(new df.MeshDLRImTime(nodes)),
      dlr: model.on(nodes).toMesh(new df.MeshDLR(nodes)),
    };
    await df.HDFArchive.use(file, 'w', (archive) => archive.set('ours', ours));
    triqs(
      `with HDFArchive(args[0], 'a') as archive:
    g = archive['ours']
    from_legendre = g['iw'].copy()
    from_legendre << LegendreToMatsubara(g['legendre'])
    residues = [g['dlr'], make_gf_dlr(g['dlr_iw']), make_gf_dlr(g['dlr_tau'])]
    archive['iw'] = [make_gf_from_fourier(g['tau'], 500), from_legendre] + [make_gf_imfreq(r, 500) for r in residues]
    archive['tau'] = [make_gf_from_fourier(g['iw'], 4001)] + [make_gf_imtime(r, 4001) for r in residues]
    archive['boson'] = make_gf_from_fourier(g['boson_tau'], 20)
    archive['density'] = g['iw'].density()
    own = fit_gf_dlr(g['tau'], 4, 1e-12)
    archive['own'] = [own, make_gf_dlr_imfreq(own), make_gf_dlr_imtime(own)]`,
      file,
    );
    const theirs = await read(file);
    theirs.iw.forEach((g, i) => assertClose(g, ours.iw, 1e-8, `iw ${i}`));
    theirs.tau.forEach((g, i) => assertClose(g, ours.tau, 1e-8, `tau ${i}`));
    theirs.own.forEach((g, i) => assertClose(g.toMesh(iw), ours.iw, 1e-8, `own ${i}`));
    assertClose(theirs.boson, model.on(bosons.iw), 1e-8, 'boson');
    assertClose(theirs.density, model.density(iw), 1e-8, 'density');
  });

  it('takes turns with Downfold at editing one file, and loses none of its own types', async () => {
    const file = newFile();
    const SETUP = `from triqs.lattice import BravaisLattice, BrillouinZone
mesh = MeshProduct(MeshBrZone(BrillouinZone(BravaisLattice(np.eye(3))), 2), MeshImFreq(10, 'Fermion', 3))
g_k = Gf(mesh=mesh, target_shape=[2, 2])
g_k.data[...] = np.arange(g_k.data.size).reshape(g_k.data.shape) * (1 + 2j)
h = 4 * n('up', 0) * n('down', 0)
`;
    triqs(`${SETUP}with HDFArchive(args[0], 'w') as a: a['kept'] = {'g_k': g_k, 'h': h, 'old': 1}`, file);
    await df.HDFArchive.use(file, 'a', (archive) => {
      archive.set('kept/moved', archive.get('kept/g_k'));
      archive.set('kept/labels', ['Γ', df.asTuple([1, 2.5])]);
      archive.delete('kept/old');
    });
    triqs(
      `${SETUP}with HDFArchive(args[0], 'a') as a:
    kept = a['kept']
    assert sorted(kept) == ['g_k', 'h', 'labels', 'moved'] and kept['labels'] == ['Γ', (1, 2.5)]
    assert (kept['h'] - h).is_zero()
    for name in ('g_k', 'moved'): assert kept[name].mesh == mesh and (kept[name].data == g_k.data).all()
    a['kept'] = kept['labels']`,
      file,
    );
    await df.HDFArchive.use(file, 'a', (archive) => archive.set('last', true));
    assert.equal(JSON.stringify(await read(file)), '{"kept":["Γ",[1,2.5]],"last":true}');
  });
});
