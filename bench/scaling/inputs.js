/** Input files whose size is in proportion to `size`, which is 100 for a usual calculation. */
import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { scratch } from '#test/helpers/index.js';

const range = (count) => [...Array(count).keys()];
const whole = (...values) => values.map((value) => String(value).padStart(6)).join('');
const real = (...values) => values.map((value) => value.toFixed(12).padStart(18)).join('');

function write(file, head, count, block) {
  const fd = openSync(file, 'w');
  writeSync(fd, `${head.join('\n')}\n`);
  for (let i = 0; i < count; i++) writeSync(fd, block(i));
  closeSync(fd);
  return file;
}

const lines = (count, line) =>
  range(count)
    .map((i) => `${line(i)}\n`)
    .join('');

/** Overlaps of 20 bands with 8 neighbours, on 2·size k-points. */
export function mmn(size) {
  const [nK, overlaps] = [2 * size, lines(400, (i) => real(Math.sin(i), Math.cos(i)))];
  const block = (i) => `${whole((i >> 3) + 1, (i % nK) + 1, 0, 0, i % 8)}\n${overlaps}`;
  return write(path.join(scratch(), 'x.mmn'), ['Overlaps', whole(20, nK, 8)], 8 * nK, block);
}

export function gzipped(file) {
  writeFileSync(`${file}.gz`, gzipSync(readFileSync(file), { level: 1 }));
  return `${file}.gz`;
}

/** A seed of 10 orbitals with 10·size + 1 lattice vectors along one axis. */
export function seed(size) {
  const [name, count] = [path.join(scratch(), 'x'), 10 * size + 1];
  const block = (i) => {
    const r = i - 5 * size;
    const hopping = (m, n) => (m === n ? 1 + m : 0.01) / (1 + r * r);
    return lines(
      100,
      (j) => whole(r, 0, 0, (j % 10) + 1, Math.floor(j / 10) + 1) + real(hopping(j % 10, Math.floor(j / 10)), 0),
    );
  };
  write(`${name}_hr.dat`, ['Hoppings', 10, count, '1 '.repeat(count)], count, block);
  writeFileSync(`${name}.inp`, '0 10 10 10\n2.0\n1\n0 0 2 5 0 0\n0.0\n');
  return name;
}

/** H(k) of 14 orbitals on 10·size k-points. */
export function hk(size) {
  const matrix = lines(28, (row) => real(...range(14).map((col) => (row < 14 ? Math.cos(row * col) : 0))));
  const head = [10 * size, '2.0', 2, '1 1 2 5', '2 2 4 9', 1, '1 1 2 5 0 0', '1 5'];
  return write(path.join(scratch(), 'x.hk'), head, 10 * size, () => matrix);
}

/** A VASP folder with one d shell and 40 bands on 10·size k-points, and its configuration. */
export function vasp(size) {
  const [folder, nK] = [scratch(), 10 * size];
  const at = (name) => path.join(folder, name);
  writeFileSync(at('POSCAR'), 'Fe\n3\n1 0 0\n0 1 0\n0 0 1\nFe\n1\nDirect\n0 0 0\n');
  writeFileSync(at('plo.cfg'), '[Shell 1]\nLSHELL = 2\nIONS = 1\nEWINDOW = -5.1 5.1\n');
  write(at('IBZKPT'), ['Mesh', nK, 'Reciprocal'], nK, (k) => `${real(k / nK, 0, 0)} 1\n`);
  const sites = ['dxy', 'dyz', 'dz2', 'dxz', 'dx2-y2'].map((name) => `ISITE: 1 R= 0.0 0.0 0.0 PAW projector : ${name}`);
  const rows = range(40).map(
    (n) =>
      real(n / 2 - 10, +(n < 20)) +
      '\n' +
      lines(5, (p) => whole(p + 1) + real(Math.cos(n * p) / 5, Math.sin(n * p) / 5)),
  );
  const block = (k) => rows.map((row, n) => `orbital${whole(1, k + 1, n + 1)}${row}\n`).join('');
  write(at('LOCPROJ'), [`${whole(1, nK, 40, 5)} 0.0`, ...sites], nK, block);
  return [folder, at('plo.cfg')];
}

/** The real and then the imaginary part of a d shell's projector on 40 bands. */
const PROJECTOR = lines(10, (row) => real(...range(40).map((n) => Math.cos(n * row) / 5)));
const unitMatrix = (size) =>
  lines(size, (row) =>
    range(size)
      .map((col) => Number(row === col))
      .join(' '),
  );

/** A Wien2k case with one d shell and 40 bands on 10·size k-points. */
export function wien2k(size) {
  const [name, nK] = [path.join(scratch(), 'x'), 10 * size];
  const unit = `${unitMatrix(5)}${'0 '.repeat(25)}`;
  const head = ['13.605698', nK, 0, 0, '0.0', '6.0', 1, '1 1 2 5', 1, '1 1 2 5 0 1', unit, '1 5', unit];
  const parts = ['40\n', PROJECTOR, `${real(1 / nK)}\n`, lines(40, (n) => real(n / 40 - 0.5))];
  write(`${name}.ctqmcout`, head, 4 * nK, (i) => parts[Math.floor(i / nK)]);
  writeFileSync(`${name}.symqmc`, `1 1\n1\n${unit}\n${unit}\n`);
  return name;
}

/** An Elk folder of the same size. */
export function elk(size) {
  const [folder, nK] = [scratch(), 10 * size];
  const at = (name) => path.join(folder, name);
  const point = (k) => whole(k + 1) + real(k / nK, 0, 0);
  const levels = lines(40, (n) => whole(n + 1) + real(n / 80 - 0.25, n < 20 ? 2 : 0));
  const small = {
    'PROJ.OUT': `1 ${nK} 1 0 1\n1\n1 1 2 5\n1\n1 1\n1 2 3 4 5\n1\n`,
    'EFERMI.OUT': '0.0\n',
    'GEOMETRY.OUT': "atoms\n1\n'Fe.in'\n1\n0 0 0\n",
    'LATTICE.OUT': 'vector a1 : 1 0 0\nvector a2 : 0 1 0\nvector a3 : 0 0 1\nUnit cell volume : 1\n',
    'SYMCRYS.OUT': `1 : nsymcrys\nCrystal symmetry : 1\n translation :\n0 0 0\n rotation :\n${unitMatrix(3)} spin :\n${unitMatrix(3)}`,
  };
  for (const [name, text] of Object.entries(small)) writeFileSync(at(name), text);
  write(at('WANPROJ_L02_S01_A0001.OUT'), [`${nK} 5 5`], nK, (k) => `${point(k)}\n1 1 40\n${PROJECTOR}`);
  write(at('EIGVAL.OUT'), [nK, 40], nK, (k) => `\n${point(k)}\n (state, eigenvalue)\n${levels}`);
  write(at('KPOINTS.OUT'), [nK], nK, (k) => `${point(k)}${real(1 / nK)} 100\n`);
  return folder;
}
