/** The three files of an interpolated band structure: `seed_band.dat`, `seed_band.kpt` and `seed_band.labelinfo.dat`. */
import type { Vec3 } from '../../linalg/real3.js';
import { InputError } from '../../support/errors.js';
import { checkInteger } from '../../support/options.js';
import { integerColumns, losslessColumns } from '../../text/columns.js';
import { parseFloats, splitWords } from '../../text/fields.js';
import { findFile, withText } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { checkShape } from '../shape.js';

export interface BandDatFile {
  /** The length of the path up to each point, in Å⁻¹. */
  distances: number[];
  /** In eV, as `[k][band]`. */
  energies: number[][];
  /** The third column, as `[k][band]`: the weight that `bands_plot_project` adds. */
  weights?: number[][];
}

export interface BandKptFile {
  kpoints: Vec3[];
  /** 1 unless given. */
  kpointWeights?: number[];
}

export interface BandLabel {
  label: string;
  /** Of the point on the path, from 0. */
  index: number;
  distance: number;
  k: Vec3;
}

/** It serves as a `KPath`. */
export interface BandFiles extends BandDatFile, BandKptFile {
  /** The labelled points. */
  ticks: BandLabel[];
}

export function readBandDat(path: string): Promise<BandDatFile> {
  return withText(path, (text) => {
    const rows: number[][] = [];
    let points = Infinity;
    do {
      const row = text.lineFloats('a distance and an energy');
      const columns = rows[0]?.length ?? (row.length === 3 ? 3 : 2);
      if (row.length !== columns) text.fail(`expected ${columns} numbers in the line, found ${row.length}`);
      // The next band starts where the distance falls back.
      if (points === Infinity && row[0] < (rows.at(-1)?.[0] ?? -Infinity)) points = rows.length;
      const due = rows[rows.length % points]?.[0] ?? row[0];
      if (row[0] !== due)
        text.fail(`expected the distance ${due}, as in the first band's ${points} points, found ${row[0]}`);
      rows.push(row);
    } while (!text.atEnd());
    points = Math.min(points, rows.length);
    if (rows.length % points !== 0)
      text.fail(`the file is cut short: expected ${points} points in the last band, found ${rows.length % points}`);
    const distances = rows.slice(0, points).map((row) => row[0]);
    const column = (c: number): number[][] =>
      distances.map((_, k) => Array.from({ length: rows.length / points }, (_, band) => rows[band * points + k][c]));
    return { distances, energies: column(1), ...(rows[0].length === 3 && { weights: column(2) }) };
  });
}

export async function writeBandDat(path: string, { distances, energies, weights }: BandDatFile): Promise<void> {
  const numBands = energies[0]?.length ?? 0;
  checkShape('energies', energies.flat(), [distances.length, numBands]);
  function* lines(): Generator<string> {
    for (let band = 0; band < numBands; band++) {
      for (const [k, x] of distances.entries())
        yield `${losslessColumns([x, energies[k][band], ...(weights ? [weights[k][band]] : [])], 16, 9)}\n`;
      yield '\n';
    }
  }
  await writeAtomic(path, lines());
}

export function readBandKpt(path: string): Promise<BandKptFile> {
  return withText(path, (text) => {
    const count = text.count('the number of k-points');
    const [kpoints, kpointWeights]: [Vec3[], number[]] = [[], []];
    for (let k = 0; k < count; k++) {
      if (text.atEnd()) text.fail(`the file is cut short: expected ${count} k-points, found ${k}`);
      const row = text.lineFloats('a k-point');
      if (row.length !== 3 && row.length !== 4)
        text.fail(`expected 3 coordinates and a weight, found ${row.length} numbers`);
      kpoints.push([row[0], row[1], row[2]]);
      kpointWeights.push(row[3] ?? 1);
    }
    text.expectEnd(`${count} k-points`);
    return { kpoints, kpointWeights };
  });
}

export async function writeBandKpt(path: string, { kpoints, kpointWeights }: BandKptFile): Promise<void> {
  const lines = kpoints.map(
    (k, i) => `${losslessColumns(k, 12, 6)}${losslessColumns([kpointWeights?.[i] ?? 1], 6, 1)}\n`,
  );
  await writeAtomic(path, [`${integerColumns([kpoints.length], 12)}\n`, ...lines]);
}

export function readBandLabels(path: string): Promise<BandLabel[]> {
  return withText(path, (text) => {
    const labels: BandLabel[] = [];
    for (let line = text.nextContentLine(); line !== undefined; line = text.nextContentLine()) {
      const [label, ...rest] = splitWords(line);
      const [index, distance, ...k] = parseFloats(
        rest.join(' '),
        'the index, distance and k-point of a label',
        text.where,
        5,
      );
      if (!Number.isInteger(index) || index < 1) text.fail(`expected the index of a point, from 1 up, found ${index}`);
      labels.push({ label, index: index - 1, distance, k: k as Vec3 });
    }
    return labels;
  });
}

export async function writeBandLabels(path: string, labels: readonly BandLabel[]): Promise<void> {
  const line = ({ label, index, distance, k }: BandLabel): string =>
    `${(label.replace(/[\s,!#]/g, '_') || '_').padEnd(20)}${integerColumns([index + 1], 13)}${losslessColumns([distance], 21, 10)}${losslessColumns(k, 18, 10)}\n`;
  await writeAtomic(path, labels.map(line));
}

/** All three files of `seed`, checked against each other. Wannier90 before version 3 writes no labels. */
export async function readWannier90Bands(seed: string): Promise<BandFiles> {
  const [dat, kpt, labelFile] = ['dat', 'kpt', 'labelinfo.dat'].map((ending) => `${seed}_band.${ending}`);
  const bands = {
    ...(await readBandDat(dat)),
    ...(await readBandKpt(kpt)),
    ticks: findFile(labelFile) ? await readBandLabels(labelFile) : [],
  };
  const points = bands.kpoints.length;
  if (bands.distances.length !== points) {
    throw new InputError(`expected ${points} points in each band, as in ${kpt}, found ${bands.distances.length}`, {
      file: dat,
    });
  }
  const outside = bands.ticks.find((label) => label.index >= points);
  if (outside)
    throw new InputError(`expected a point from 1 to ${points}, as in ${kpt}, found ${outside.index + 1}`, {
      file: labelFile,
    });
  return bands;
}

/** Takes `{ ...path, energies }` with a path from `kPath`. With no energies, it writes the points and the labels alone. */
export async function writeWannier90Bands(
  seed: string,
  bands: Partial<BandDatFile> & BandKptFile & { distances: number[]; ticks: readonly Omit<BandLabel, 'k'>[] },
): Promise<void> {
  const { kpoints, distances, energies, ticks } = bands;
  checkShape('kpoints', kpoints.flat(), [distances.length, 3]);
  const labels = ticks.map((tick) => ({
    ...tick,
    k: kpoints[checkInteger('The index of a tick', tick.index, 0, kpoints.length - 1)],
  }));
  if (energies) await writeBandDat(`${seed}_band.dat`, { ...bands, energies });
  await writeBandKpt(`${seed}_band.kpt`, bands);
  await writeBandLabels(`${seed}_band.labelinfo.dat`, labels);
}
