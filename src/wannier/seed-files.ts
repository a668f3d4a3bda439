/** The files that belong to a seed: their names, readers and writers, and the sizes that they must agree on. */
import { type AmnFile, readAmn, writeAmn } from '../formats/wannier90/amn.js';
import { type CentresFile, readCentres, writeCentres } from '../formats/wannier90/centres.js';
import { type ChkFile, readChk, writeChk } from '../formats/wannier90/chk.js';
import { type DmnFile, readDmn, writeDmn } from '../formats/wannier90/dmn.js';
import { type EigFile, readEig, writeEig } from '../formats/wannier90/eig.js';
import { type HrFile, readHr, writeHr } from '../formats/wannier90/hr.js';
import { type MmnFile, readMmn, writeMmn } from '../formats/wannier90/mmn.js';
import {
  type NeighbourMatrixFile,
  readShu,
  readSiu,
  readUhu,
  readUiu,
  writeShu,
  writeSiu,
  writeUhu,
  writeUiu,
} from '../formats/wannier90/neighbour-matrices.js';
import { type NnkpFile, readNnkp, writeNnkp } from '../formats/wannier90/nnkp.js';
import { type RDatFile, readRDat, writeRDat } from '../formats/wannier90/r-dat.js';
import { readSpn, type SpnFile, writeSpn } from '../formats/wannier90/spn.js';
import { readTb, type TbFile, writeTb } from '../formats/wannier90/tb.js';
import { readUMat, type UMatFile, writeUMat } from '../formats/wannier90/u-mat.js';
import { readWin, type WinFile, writeWin } from '../formats/wannier90/win.js';
import { statedBands } from '../formats/wannier90/win-keywords.js';
import { readWsvec, writeWsvec, type WsvecFile } from '../formats/wannier90/wsvec.js';
import { type Mat3, norm3, sub3, type Vec3 } from '../linalg/real3.js';
import { InputError } from '../support/errors.js';
import { checkPath, findFile, plainName } from '../text/input.js';
import { KPOINT_TOLERANCE } from './mesh.js';

export interface SeedFiles {
  win: WinFile;
  nnkp: NnkpFile;
  amn: AmnFile;
  mmn: MmnFile;
  eig: EigFile;
  chk: ChkFile;
  spn: SpnFile;
  uHu: NeighbourMatrixFile;
  uIu: NeighbourMatrixFile;
  sHu: NeighbourMatrixFile;
  sIu: NeighbourMatrixFile;
  dmn: DmnFile;
  uMat: UMatFile;
  uDis: UMatFile;
  hr: HrFile;
  tb: TbFile;
  rDat: RDatFile;
  wsvec: WsvecFile;
  centres: CentresFile;
}

export type SeedFileName = keyof SeedFiles;

/** What a file says about the calculation. */
export interface Claims {
  numBands?: number;
  numWann?: number;
  numKpoints?: number;
  numNeighbours?: number;
  lattice?: Mat3;
  kpoints?: Vec3[];
}

interface SeedFormat<T> {
  /** The first is the one that is written. */
  endings: string[];
  read(path: string): Promise<T>;
  write(path: string, file: T): Promise<void>;
  claims(file: T): Claims;
}

const own = (file: Claims): Claims => file;
const full = { fullPrecision: true };

export const SEED_FORMATS: { [Name in SeedFileName]: SeedFormat<SeedFiles[Name]> } = {
  win: {
    endings: ['.win'],
    read: readWin,
    write: writeWin,
    claims: ({ parameters, lattice, kpoints }) => ({
      numWann: parameters.numWann,
      numBands: statedBands(parameters),
      lattice,
      kpoints: kpoints.length > 0 ? kpoints : undefined,
    }),
  },
  nnkp: { endings: ['.nnkp'], read: readNnkp, write: writeNnkp, claims: own },
  amn: { endings: ['.amn'], read: readAmn, write: writeAmn, claims: own },
  mmn: { endings: ['.mmn'], read: readMmn, write: writeMmn, claims: own },
  eig: { endings: ['.eig'], read: readEig, write: writeEig, claims: own },
  chk: { endings: ['.chk', '.chk.fmt'], read: readChk, write: writeChk, claims: own },
  spn: { endings: ['.spn', '.spn.fmt', '.spn_formatted'], read: readSpn, write: writeSpn, claims: own },
  uHu: { endings: ['.uHu'], read: readUhu, write: writeUhu, claims: own },
  uIu: { endings: ['.uIu'], read: readUiu, write: writeUiu, claims: own },
  sHu: { endings: ['.sHu'], read: readShu, write: writeShu, claims: own },
  sIu: { endings: ['.sIu'], read: readSiu, write: writeSiu, claims: own },
  dmn: {
    endings: ['.dmn'],
    read: readDmn,
    write: writeDmn,
    claims: (dmn) => ({ ...dmn, numKpoints: dmn.toIrreducible.length }),
  },
  uMat: { endings: ['_u.mat'], read: readUMat, write: writeUMat, claims: own },
  uDis: {
    endings: ['_u_dis.mat'],
    read: readUMat,
    write: writeUMat,
    claims: (file) => ({ ...file, numBands: file.numRows }),
  },
  hr: { endings: ['_hr.dat'], read: readHr, write: (path, file) => writeHr(path, file, full), claims: own },
  tb: { endings: ['_tb.dat'], read: readTb, write: (path, file) => writeTb(path, file, full), claims: own },
  rDat: { endings: ['_r.dat'], read: readRDat, write: (path, file) => writeRDat(path, file, full), claims: own },
  wsvec: { endings: ['_wsvec.dat'], read: readWsvec, write: writeWsvec, claims: own },
  centres: {
    endings: ['_centres.xyz'],
    read: readCentres,
    write: writeCentres,
    claims: (file) => ({ numWann: file.centres.length }),
  },
};

export const SEED_FILE_NAMES: readonly SeedFileName[] = Object.keys(SEED_FORMATS) as SeedFileName[];

/** The path of one of a seed's files, compressed or not, if it exists. */
export function findSeedFile(seed: string, name: SeedFileName): string | undefined {
  return SEED_FORMATS[name].endings.map((ending) => findFile(seed + ending)).find((path) => path !== undefined);
}

/** The seed, also if `path` names its `.win` or its checkpoint. */
export function seedOf(path: string): string {
  const ending = /\.(win|chk|chk\.fmt)$/;
  const plain = plainName(checkPath(path));
  return ending.test(plain) && !findSeedFile(path, 'win') ? plain.replace(ending, '') : path;
}

const COUNTS = {
  numBands: 'bands',
  numWann: 'Wannier functions',
  numKpoints: 'k-points',
  numNeighbours: 'neighbours of each k-point',
};

/** Throws if `file` contradicts `other`, naming both values. */
export function checkAgreement(found: Claims, file: string, expected: Claims, other: string): void {
  const fail = (wanted: string, got: unknown): never => {
    throw new InputError(`expected ${wanted}, as in ${other}, found ${got}`, { file });
  };
  for (const [key, noun] of Object.entries(COUNTS) as [keyof typeof COUNTS, string][]) {
    const [got, wanted] = [found, expected].map(
      (claims) => claims[key] ?? (key === 'numKpoints' ? claims.kpoints?.length : undefined),
    );
    if (got !== undefined && wanted !== undefined && got !== wanted) fail(`${wanted} ${noun}`, got);
  }
  const compare = (key: 'lattice' | 'kpoints', noun: string, tolerance: number): void =>
    expected[key]?.forEach((wanted, i) => {
      const got = found[key]?.[i] ?? wanted;
      if (norm3(sub3(got, wanted)) > tolerance)
        fail(`${noun} ${i + 1} to be (${wanted.join(', ')})`, `(${got.join(', ')})`);
    });
  compare('lattice', 'lattice vector', 1e-4);
  compare('kpoints', 'k-point', KPOINT_TOLERANCE);
}
