import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import {
  allBott,
  bott,
  finiteSample,
  haldaneModel,
  kaneMeleModel,
  Matrix,
  qiWuZhangModel,
  readPhaseDiagram,
  spinBott,
} from 'downfold';
import { Random } from '#src/support/random.js';
import { assertClose, quietly, run, scratch, venv } from '#test/helpers/index.js';
import { pybottArguments, rectangularSample } from './pybott.js';

const pybott = (cases) => JSON.parse(run(venv(), pybottArguments(cases))).map(({ value }) => value);

/** pybott takes the extent of the sites as the periods. */
const extents = ({ lattice }) =>
  [0, 1].map((axis) => Math.max(...lattice.map((r) => r[axis])) - Math.min(...lattice.map((r) => r[axis])));

describe('the Bott index against pybott', () => {
  it('agrees on random cases: always with its periods, and with the true ones where the gap is clear', async () => {
    const random = new Random(11);
    const cases = Array.from({ length: 40 }, (_, seed) => {
      const clear = seed % 2 === 0;
      const disorder = clear ? 0.5 : random.uniform(1, 6);
      const options = { fermi_energy: clear ? 0 : random.uniform(-1, 1), dagger: seed % 3 === 0 };
      if (seed % 4 < 2) {
        const model = haldaneModel({
          t2: 0.25,
          phi: random.uniform() < 0.5 ? 1.5 : -1.6,
          mass: random.uniform() < 0.7 ? 0.2 : 2.4,
        });
        return { job: 'bott', clear, options, ...rectangularSample(model, { cells: [7, 4], disorder, seed }) };
      }
      const sample = finiteSample(qiWuZhangModel({ mass: [-3, -1, 1, 3][random.integer(4)] }), {
        cells: [8, 8],
        disorder,
        seed,
      });
      return {
        job: 'bott',
        clear,
        ...sample,
        lattice: sample.lattice.filter((_, i) => i % 2 === 0),
        options: { ...options, orb: 2 },
      };
    });
    const expected = pybott(cases);
    assert.equal(new Set(expected.map((value) => Math.round(value) + 0)).size >= 3, true);
    for (const [i, sample] of cases.entries()) {
      const { fermi_energy: fermiEnergy, ...options } = sample.options;
      const ours = (size) => quietly(() => bott(sample.lattice, sample.ham, { ...options, fermiEnergy, size }));
      assertClose(await ours(extents(sample)), expected[i], 1e-6, `case ${i}`);
      if (sample.clear) assertClose(await ours(undefined), expected[i], 1e-6, `case ${i}, true periods`);
    }
  });

  it('agrees at every energy and on the spin index, and reads its CSV', async () => {
    const sample = rectangularSample(haldaneModel({ t2: 0.25 }), { cells: [6, 4], disorder: 2 });
    const spinful = [0.1, 1.5].map((mass) =>
      rectangularSample(kaneMeleModel({ spinOrbit: 0.15, rashba: 0.1, mass }), { cells: [6, 4], disorder: 0.3 }),
    );
    const staggered = Matrix.diagonal(sample.lattice.map((_, i) => (i % 2 ? 1 : -1)));
    const [all, csv, ...spins] = pybott([
      { job: 'all', options: {}, ...sample },
      { job: 'diagram', ...sample, first: staggered, second: staggered, x: [0, 4], y: [0, 0.1, 0.2] },
      ...spinful.map((one) => ({ job: 'spin', options: {}, ...one })),
    ]);
    assertClose((await quietly(() => allBott(sample, { size: extents(sample) }))).indices, all, 1e-6);
    assertClose(await Promise.all(spinful.map(async (one) => (await spinBott(one)).index)), spins, 1e-6);
    assertClose(spins.map(Math.abs), [1, 0], 1e-6);
    const file = path.join(scratch(), 'diagram.csv');
    writeFileSync(file, csv);
    assertClose((await readPhaseDiagram(file)).values, Array(3).fill([await quietly(() => bott(sample)), 0]), 1e-6);
  });
});
