import { type Mat3, reciprocal3, transpose3, type Vec3 } from '../../linalg/real3.js';
import { plainName, checkPath, withInput } from '../../text/input.js';
import { writeAtomic } from '../../text/output.js';
import { TextReader } from '../../text/reader.js';
import { checkShape } from '../shape.js';
import {
  type BinaryOption,
  DEFAULT_HEADER,
  readHeader,
  rowsOf,
  transposeEach,
  triples,
  type ValueReader,
  valueWriter,
  wantsBinary,
} from './common.js';

const [HEADER_LENGTH, STAGE_LENGTH] = [33, 20];

/** The subspace that disentanglement chose. */
export interface ChkSubspace {
  /** Ω_I in Å². */
  omegaI: number;
  /** `[k][band]`: 1 inside the outer window. */
  inWindow: Uint8Array;
  /** `[k][row][function][re, im]` with `numBands` rows. Row i belongs to the i-th band inside the window. */
  u: Float64Array;
}

/** `seed.chk` or `seed.chk.fmt`: Wannier90's checkpoint. */
export interface ChkFile {
  header?: string;
  numBands: number;
  numWann: number;
  numNeighbours: number;
  excludeBands: number[];
  /** Rows are the lattice vectors, in Å. */
  lattice: Mat3;
  mpGrid: Vec3;
  kpoints: Vec3[];
  /** `postdis` after disentanglement, `postwann` during and after localisation. */
  stage: string;
  subspace?: ChkSubspace;
  /** The rotation within the subspace, `[k][row][function][re, im]` with `numWann` rows. */
  u: Float64Array;
  /** The overlaps in the Wannier gauge, `[k][b][m][n][re, im]`, with b in the order of Wannier90's `.nnkp`. */
  overlaps: Float64Array;
  /** Cartesian, in Å. */
  centres: Vec3[];
  /** In Å². */
  spreads: number[];
}

function readMatrices(reader: ValueReader, count: number, rows: number, cols: number, what: string): Float64Array {
  return transposeEach(
    reader.floats(2 * count * rows * cols, `${what} (${count} matrices of ${rows} × ${cols})`),
    cols,
    rows,
  );
}

function readSubspace(reader: ValueReader, numKpoints: number, numBands: number, numWann: number): ChkSubspace {
  const [omegaI] = reader.floats(1, 'the invariant spread');
  // Compilers differ in the bits of .true., but .false. is 0.
  const inWindow = Uint8Array.from(reader.ints(numKpoints * numBands, 'the outer window'), (flag) =>
    flag === 0 ? 0 : 1,
  );
  reader.ints(numKpoints, 'the sizes of the outer window').forEach((size, k) => {
    const marked = inWindow.subarray(k * numBands, (k + 1) * numBands).reduce((sum, flag) => sum + flag, 0);
    if (marked !== size) reader.fail(`expected ${size} bands in the window of k-point ${k + 1}, found ${marked}`);
    if (size < numWann)
      reader.fail(`expected at least ${numWann} bands in the window of k-point ${k + 1}, found ${size}`);
  });
  return { omegaI, inWindow, u: readMatrices(reader, numKpoints, numBands, numWann, 'the subspace') };
}

export function readChk(path: string): Promise<ChkFile> {
  return withInput(path, (input) => {
    const reader = input.values();
    const count = (what: string, min = 1): number => reader.counts([`the number of ${what}`], min)[0];
    const header = readHeader(reader, HEADER_LENGTH);
    const numBands = count('bands');
    const excludeBands = Array.from(reader.ints(count('excluded bands', 0), 'the excluded bands'), (band) => band - 1);
    const lattice = transpose3(rowsOf(reader.floats(9, 'the lattice')));
    reader.floats(9, 'the reciprocal lattice');
    const numKpoints = count('k-points');
    const mpGrid = reader.counts(['the first size of the mesh', 'its second size', 'its third size']) as Vec3;
    if (mpGrid[0] * mpGrid[1] * mpGrid[2] !== numKpoints) {
      reader.fail(
        `expected ${mpGrid[0] * mpGrid[1] * mpGrid[2]} k-points for a mesh of ${mpGrid.join(' × ')}, found ${numKpoints}`,
      );
    }
    const kpoints = triples(reader.floats(3 * numKpoints, 'the k-points'));
    const numNeighbours = count('neighbours');
    const numWann = count('Wannier functions');
    const stage = reader instanceof TextReader ? reader.word('the stage') : reader.string(STAGE_LENGTH, 'the stage');
    const disentangled = reader.ints(1, 'the flag of disentanglement')[0] !== 0;
    if (disentangled ? numBands < numWann : numBands !== numWann) {
      reader.fail(
        `expected ${disentangled ? 'at least ' : ''}${numWann} bands for ${numWann} Wannier functions, found ${numBands}`,
      );
    }
    const subspace = disentangled ? { subspace: readSubspace(reader, numKpoints, numBands, numWann) } : {};
    const u = readMatrices(reader, numKpoints, numWann, numWann, 'the rotations');
    const overlaps = readMatrices(reader, numKpoints * numNeighbours, numWann, numWann, 'the overlaps');
    const centres = triples(reader.floats(3 * numWann, 'the centres'));
    const spreads = Array.from(reader.floats(numWann, 'the spreads'));
    reader.expectEnd('the spreads');
    return {
      header,
      numBands,
      numWann,
      numNeighbours,
      excludeBands,
      lattice,
      mpGrid,
      kpoints,
      stage,
      ...subspace,
      u,
      overlaps,
      centres,
      spreads,
    };
  });
}

/** Writes binary, which is what Wannier90 reads, unless the name ends in `.fmt`. */
export async function writeChk(path: string, chk: ChkFile, options: BinaryOption = {}): Promise<void> {
  const write = valueWriter(wantsBinary('writeChk', options, !plainName(checkPath(path)).endsWith('.fmt')));
  const { numBands, numWann, numNeighbours, excludeBands, lattice, kpoints, subspace } = chk;
  const numKpoints = kpoints.length;
  const matrices = (name: string, data: Float64Array, count: number, rows: number): Iterable<string | Uint8Array> => {
    checkShape(name, data, [count, rows, numWann, 2]);
    return write.floats(transposeEach(data.slice(), rows, numWann), 2);
  };
  checkShape('centres', chk.centres.flat(), [numWann, 3]);
  checkShape('spreads', chk.spreads, [numWann]);
  checkShape('kpoints', kpoints.flat(), [...chk.mpGrid, 3]);
  function* records(): Generator<string | Uint8Array> {
    yield* write.string(chk.header ?? DEFAULT_HEADER, HEADER_LENGTH);
    yield* write.ints([numBands]);
    yield* write.ints([excludeBands.length]);
    yield* write.ints(
      excludeBands.map((band) => band + 1),
      1,
    );
    for (const basis of [lattice, reciprocal3(lattice)])
      yield* write.floats(Float64Array.from(transpose3(basis).flat()), 9);
    yield* write.ints([numKpoints]);
    yield* write.ints(chk.mpGrid);
    yield* write.floats(Float64Array.from(kpoints.flat()), 3);
    yield* write.ints([numNeighbours]);
    yield* write.ints([numWann]);
    yield* write.string(chk.stage, STAGE_LENGTH);
    yield* write.ints([subspace ? 1 : 0]);
    if (subspace) {
      const { inWindow } = subspace;
      checkShape('inWindow', inWindow, [numKpoints, numBands]);
      yield* write.floats(Float64Array.of(subspace.omegaI), 1);
      yield* write.ints(inWindow, 1);
      yield* write.ints(
        kpoints.map((_, k) => inWindow.subarray(k * numBands, (k + 1) * numBands).reduce((a, b) => a + b, 0)),
        1,
      );
      yield* matrices('subspace.u', subspace.u, numKpoints, numBands);
    }
    yield* matrices('u', chk.u, numKpoints, numWann);
    yield* matrices('overlaps', chk.overlaps, numKpoints * numNeighbours, numWann);
    yield* write.floats(Float64Array.from(chk.centres.flat()), 3);
    yield* write.floats(Float64Array.from(chk.spreads), 1);
  }
  await writeAtomic(path, records());
}
