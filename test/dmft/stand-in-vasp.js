/**
 * Speaks VASP's side of the lock protocol for a chain of one d level and one ligand level. The d level rises with the d
 * charge, which GAMMA corrects. The argument picks a fault, or 'inverse' for the opposite meaning of the lock.
 */
import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeLocproj } from '#src/formats/vasp/locproj.js';

const mode = process.argv[2];
const hold = (working) =>
  working === (mode !== 'inverse') ? writeFileSync('vasp.lock', '') : rmSync('vasp.lock', { force: true });
const isWorking = () => existsSync('vasp.lock') === (mode !== 'inverse');

function solve(level, k) {
  const [ligand, hopping] = [-1, 0.8 + 0.3 * Math.cos((Math.PI * k) / 2)];
  const angle = Math.atan2(2 * hopping, level - ligand) / 2;
  const gap = Math.hypot((level - ligand) / 2, hopping);
  return { energies: [-gap, gap].map((e) => e + (level + ligand) / 2), d: [-Math.sin(angle), Math.cos(angle)] };
}

function correction(states) {
  const rows = readFileSync('GAMMA', 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.trim().split(/\s+/).map(Number));
  const element = (k, m, n) => rows[3 * k + 1 + m][2 * n];
  return states.reduce(
    (sum, { d }, k) => sum + [0, 1, 2, 3].reduce((s, e) => s + d[e >> 1] * element(k, e >> 1, e & 1) * d[e & 1], 0) / 2,
    0,
  );
}

writeFileSync('pid', String(process.pid));
writeFileSync('OSZICAR', '       N       E                     dE\n');
hold(true);
let charge = 0.3;
for (let step = 1; ; step++) {
  if (step === 2 && mode === 'hang') await sleep(1e6);
  if (step === 2 && mode === 'crash') throw new Error('ZBRENT: fatal error');
  if (step === 2 && mode === 'quit') break;
  const states = [0, 1, 2, 3].map((k) => solve(0.5 + charge, k));
  await sleep(10);
  if (step === 1 || mode !== 'stale') {
    await writeLocproj('LOCPROJ', {
      ...{ nSpin: 1, nonCollinear: false, nK: 4, nBands: 2, fermiEnergy: 0, orbitals: [{ ion: 0, label: 's' }] },
      energies: Float64Array.from(states.flatMap(({ energies }) => energies)),
      occupations: Float64Array.from(states.flatMap(() => [1, 0])),
      projections: Float64Array.from(states.flatMap(({ d }) => [d[0], 0, d[1], 0])),
    });
  }
  const print = () => appendFileSync('OSZICAR', `DAV: ${step}   ${(-10 - charge).toExponential(12)}   -0.1E-02\n`);
  if (mode !== 'late') print();
  hold(false);
  while (!isWorking()) await sleep(5);
  if (mode === 'late') print();
  const used = charge;
  charge = states.reduce((sum, { d }) => sum + d[0] ** 2 / 2, 0) + correction(states);
  appendFileSync('charges', `${used} ${charge}\n`);
  if (mode !== 'deaf' && existsSync('STOPCAR') && readFileSync('STOPCAR', 'utf8').includes('LABORT = .TRUE.')) {
    writeFileSync('CHGCAR', String(charge));
    break;
  }
}
