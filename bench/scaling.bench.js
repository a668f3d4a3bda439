/** How time and memory grow from a usual job to one ten times as large. Growth in proportion is a factor of 10. */
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { exampleData, scratch } from '#test/helpers/index.js';
import { elk, gzipped, hk, mmn, seed, vasp, wien2k } from './scaling/inputs.js';

const CHILD = fileURLToPath(new URL('scaling/child.js', import.meta.url));
const output = () => ({ output: path.join(scratch(), 'out.h5') });

/** What is done at the usual size, the library's function, and its arguments for a size. */
const JOBS = [
  ['Reading an .mmn of 24 MB', 'readMmn', (size) => [mmn(size)]],
  ['Reading it gzipped', 'readMmn', (size) => [gzipped(mmn(size))]],
  ['Converting an _hr.dat of 1001 vectors', 'convertWannier90', (size) => [seed(size), output()]],
  [
    'Converting NiO on 1000 k-points',
    'convertWannier90',
    (size) => [exampleData('nio', 'nio'), { kMesh: [size, 5, 2], ...output() }],
  ],
  ['Converting an H(k) of 1000 k-points', 'convertHk', (size) => [hk(size), output()]],
  ['Converting a LOCPROJ of 1000 k-points', 'convertVaspFolder', (size) => [...vasp(size), output()]],
  ['Converting a Wien2k case of 1000 k-points', 'convertWien2k', (size) => [wien2k(size), output()]],
  ['Converting an Elk run of 1000 k-points', 'convertElk', (size) => [elk(size), output()]],
];

export default async function (bench) {
  for (const [job, name, argumentsFor] of JOBS) {
    const [usual, large] = [100, 1000].map((size) =>
      bench.json(process.execPath, [CHILD, JSON.stringify([name, argumentsFor(1), argumentsFor(size)])]),
    );
    const both = (show) => `${show(usual)} → ${show(large)}`;
    const times = `${both(({ seconds }) => seconds.toFixed(2))} s; CPU ${both(({ cpuSeconds }) => cpuSeconds.toFixed(2))} s`;
    const memory = `${both(({ bytes }) => Math.round(bytes / 1e6))} MB above the idle process`;
    const growth = { unit: '× growth', atMost: 15 };
    bench.report({
      job: `${job}, and ten times as much: CPU time`,
      value: large.cpuSeconds / usual.cpuSeconds,
      ...growth,
      note: times,
    });
    bench.report({ job: 'The same: memory', value: large.bytes / usual.bytes, ...growth, note: memory });
  }
}
