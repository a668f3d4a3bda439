import { basename } from 'node:path';
import type { AmnFile } from '../formats/wannier90/amn.js';
import type { ChkFile } from '../formats/wannier90/chk.js';
import type { MmnFile } from '../formats/wannier90/mmn.js';
import { expandProjections, type TrialOrbital } from '../formats/wannier90/projections.js';
import type { WinFile } from '../formats/wannier90/win.js';
import { statedBands, type WinParameters } from '../formats/wannier90/win-keywords.js';
import { type Mat3, norm3, sub3, type Vec3, vecMat3 } from '../linalg/real3.js';
import { ArgumentError, InputError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkChoice, checkOptions } from '../support/options.js';
import { checkPath } from '../text/input.js';
import { bVectorOptionsOf, type BVectors, bVectorsOfList, bVectorsOfWin } from './b-vectors.js';
import { type Gauge, gaugeFromChk, gaugeFromUMatrices } from './gauge.js';
import {
  MATRIX_FILES,
  type WannierMatrices,
  wannierMatrices,
  type WannierMatrixName,
  type WannierMatrixOptions,
} from './matrices.js';
import { indexMesh, uniformKpoints } from './mesh.js';
import {
  checkAgreement,
  type Claims,
  findSeedFile,
  SEED_FILE_NAMES,
  SEED_FORMATS,
  type SeedFileName,
  type SeedFiles,
  seedOf,
} from './seed-files.js';
import { computeSpreads, rotateOverlaps, stengelSpaldinSpread, type WannierSpreads } from './spread.js';
import { guidesOfLinks } from './wannierise/guides.js';
import { linksOf } from './wannierise/links.js';
import { selectWindows, WINDOWS_NEED_AMN } from './windows.js';

/**
 * Files held in memory, which stand in for those on disk. `null` hides a file that is on disk. A `uMat` hides the
 * checkpoint and the centres, which belong to the gauge that it replaces.
 */
export type GivenFiles = { [Name in SeedFileName]?: SeedFiles[Name] | null };

const replacing = (files: GivenFiles): GivenFiles => (files?.uMat ? { chk: null, centres: null, ...files } : files);

/** The total spread that `overlaps` give, if it is not that of the checkpoint. One written before localisation holds none. */
function otherSpread(overlaps: MmnFile, stencil: BVectors, chk: ChkFile): string | undefined {
  const stored = chk.spreads.reduce((sum, spread) => sum + spread, 0);
  const found = [chk.centres, undefined].map((guides) => computeSpreads(overlaps, stencil, guides).omegaTotal);
  found.push(stengelSpaldinSpread(overlaps, stencil));
  if (chk.stage === 'postdis' || found.some((omega) => Math.abs(omega - stored) <= 1e-3 * Math.abs(stored)))
    return undefined;
  return `a spread of ${found[0].toFixed(4)} Å², where ${stored.toFixed(4)} Å² is stored`;
}

/** The files of one Wannier90 seed. Each is read when first needed, and checked against those read before it. */
export class WannierData {
  readonly seed: string;
  /** Missing if there is only a checkpoint. */
  readonly win: WinFile | undefined;
  /** Rows are the lattice vectors, in Å. */
  readonly lattice: Mat3 = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  readonly mpGrid: Vec3 = [1, 1, 1];
  readonly kpoints: Vec3[] = [];
  readonly numBands: number = 0;
  readonly numWann: number = 0;
  readonly #given: GivenFiles;
  readonly #files = new Map<SeedFileName, Promise<unknown>>();
  readonly #claims = new Map<SeedFileName, Claims>();
  readonly #results = new Map<string, Promise<unknown>>();

  private constructor(seed: string, given: GivenFiles) {
    checkOptions('WannierData', given, SEED_FILE_NAMES);
    this.seed = seed;
    this.#given = given;
  }

  /** `seed` is the path less any ending, as in `data/srvo3/srvo3`. It needs a `.win` or a checkpoint. */
  static open(seed: string, files: GivenFiles = {}): Promise<WannierData> {
    return new WannierData(seedOf(seed), replacing(files)).#start();
  }

  /** Data that lives in memory alone. `name` stands for the seed in messages. */
  static from(files: GivenFiles, name = 'wannier90'): Promise<WannierData> {
    return new WannierData(name, {
      ...Object.fromEntries(SEED_FILE_NAMES.map((key) => [key, null])),
      ...files,
    }).#start();
  }

  /** The same seed with some files replaced or hidden. What was read already is not read again. */
  async with(files: GivenFiles): Promise<WannierData> {
    const kept: Record<string, unknown> = {};
    for (const name of this.#claims.keys()) kept[name] = await this.#files.get(name);
    return new WannierData(this.seed, { ...this.#given, ...kept, ...replacing(files) }).#start();
  }

  async #start(): Promise<this> {
    if (!this.has('win') && !this.has('chk'))
      throw new InputError('no such file, and no checkpoint beside it', { file: `${this.seed}.win` });
    const win = this.has('win') ? await this.load('win') : undefined;
    Object.assign(this, { win });
    const { numWann, mpGrid } = win?.parameters ?? {};
    const stated = {
      numWann,
      numBands: win && statedBands(win.parameters),
      mpGrid,
      lattice: win?.lattice,
      kpoints: win?.kpoints.length ? win.kpoints : await this.#unlistedKpoints(mpGrid),
    };
    const lacking = Object.values(stated).indexOf(undefined);
    const origin = this.path(lacking >= 0 && this.has('chk') ? 'chk' : 'win');
    const fail = (reason: string): never => {
      throw new InputError(reason, { file: origin });
    };
    if (lacking >= 0 && !this.has('chk'))
      fail(`expected ${['num_wann', 'num_bands', 'mp_grid', 'unit_cell_cart', 'kpoints'][lacking]}, found none`);
    const source = lacking >= 0 ? await this.load('chk') : stated;
    for (const key of Object.keys(stated) as (keyof typeof stated)[]) Object.assign(this, { [key]: source[key] });
    if (this.numBands < this.numWann)
      fail(`expected at least ${this.numWann} bands for ${this.numWann} Wannier functions, found ${this.numBands}`);
    indexMesh(this, fail);
    return this;
  }

  /** For a `.win` with no list and no checkpoint: those of another file, or else the mesh that Wannier90 4 makes. */
  async #unlistedKpoints(mpGrid: Vec3 | undefined): Promise<Vec3[] | undefined> {
    if (!mpGrid || this.has('chk')) return undefined;
    const source = (['uMat', 'nnkp'] as const).find((name) => this.has(name));
    return source ? (await this.load(source)).kpoints : uniformKpoints(mpGrid);
  }

  has(name: SeedFileName): boolean {
    const given = this.#given[checkChoice('the name of a file', name, SEED_FILE_NAMES)];
    return given === undefined ? findSeedFile(this.seed, name) !== undefined : given !== null;
  }

  /** The names of the files that are there. */
  files(): SeedFileName[] {
    return SEED_FILE_NAMES.filter((name) => this.has(name));
  }

  /** Where the file is, or would be. */
  path(name: SeedFileName): string {
    return findSeedFile(this.seed, name) ?? this.seed + SEED_FORMATS[name].endings[0];
  }

  load<Name extends SeedFileName>(name: Name): Promise<SeedFiles[Name]> {
    return remember(this.#files, name, async () => {
      if (!this.has(name)) throw new InputError('no such file', { file: this.path(name) });
      const format = SEED_FORMATS[name];
      const file = (this.#given[name] as SeedFiles[Name] | undefined) ?? (await format.read(this.path(name)));
      const claims = format.claims(file);
      for (const [other, expected] of this.#claims)
        checkAgreement(claims, this.path(name), expected, basename(this.path(other)));
      this.#claims.set(name, claims);
      return file;
    });
  }

  /** Writes the named files, or all that are there, under another seed. */
  async write(seed: string, names: readonly SeedFileName[] = this.files()): Promise<void> {
    checkPath(seed);
    const save = async <Name extends SeedFileName>(name: Name): Promise<void> =>
      SEED_FORMATS[name].write(seed + SEED_FORMATS[name].endings[0], await this.load(name));
    for (const name of names) await this.load(name);
    for (const name of names) await save(name);
  }

  /** The trial orbitals of the `.win` that become Wannier functions, in Wannier90's order. */
  projections(): TrialOrbital[] {
    const all = this.win ? expandProjections(this.win, this.path('win')) : [];
    return this.win?.parameters.selectProjections?.flatMap((index) => all[index] ?? []) ?? all;
  }

  /** Whether there is a checkpoint or a `_u.mat`. */
  get wannierised(): boolean {
    return this.has('chk') || this.has('uMat');
  }

  /** Those of the `.mmn`; without one, those that Wannier90 would choose. */
  bVectors(): Promise<BVectors> {
    return remember(this.#results, 'bVectors', async () => {
      if (!this.has('mmn')) return bVectorsOfWin(this, this.win);
      const { tolerance, order } = bVectorOptionsOf(this.win);
      return bVectorsOfList(this, await this.load('mmn'), { tolerance, order, file: this.path('mmn') });
    });
  }

  /** From the checkpoint, or else from `_u.mat` and `_u_dis.mat`. */
  gauge(): Promise<Gauge> {
    return remember(this.#results, 'gauge', async () => {
      if (!this.wannierised)
        throw new InputError('no such file, and no _u.mat beside it. Wannierise first', { file: this.path('chk') });
      if (this.has('chk')) {
        const chk = await this.load('chk');
        if (chk.stage === 'postdis')
          warn(`${this.path('chk')} was written before localisation, so its functions are only disentangled`);
        return gaugeFromChk(chk, this.path('chk'));
      }
      const u = await this.load('uMat');
      if (u.numRows !== u.numWann)
        throw new InputError(`expected ${u.numWann} rows, found ${u.numRows}`, { file: this.path('uMat') });
      if (this.numBands === this.numWann) return gaugeFromUMatrices(u, undefined, undefined, this.path('uMat'));
      return gaugeFromUMatrices(
        u,
        await this.load('uDis'),
        selectWindows(await this.load('eig'), this.win, await windowProjections(this)),
        this.path('uDis'),
      );
    });
  }

  /** The overlaps between neighbouring k-points in the Wannier gauge: from the `.mmn`, or else from the checkpoint. */
  overlaps(): Promise<MmnFile> {
    return remember(this.#results, 'overlaps', async () => {
      const chk = this.has('chk') ? await this.load('chk') : undefined;
      const stencil = await this.bVectors();
      if (chk && !this.has('mmn')) {
        const { numNeighbours, neighbours, shifts } = stencil;
        checkAgreement(chk, this.path('chk'), { numNeighbours }, 'the b-vectors of this mesh');
        const stored = {
          numKpoints: this.kpoints.length,
          numBands: this.numWann,
          numNeighbours,
          neighbours,
          shifts,
          data: chk.overlaps,
        };
        const misfit = otherSpread(stored, stencil, chk);
        if (misfit)
          throw new InputError(`its overlaps give ${misfit}. Put the .mmn beside it`, { file: this.path('chk') });
        return stored;
      }
      const overlaps = rotateOverlaps(await this.load('mmn'), await this.gauge());
      const misfit = chk && otherSpread(overlaps, stencil, chk);
      if (!misfit) return overlaps;
      const reason = `in the gauge of ${basename(this.path('chk'))} it gives ${misfit}. The two files come from different DFT runs`;
      throw new InputError(reason, { file: this.path('mmn') });
    });
  }

  /**
   * @internal The stored centres, if they must choose the branch of each phase: because the `.win` sets
   * `guiding_centres`, or because the overlaps give them back only in that way. With none stored, that keyword makes
   * them the points that give the least spread.
   */
  guidingCentres(): Promise<Vec3[] | undefined> {
    return remember(this.#results, 'guidingCentres', async () => {
      const guided = this.win?.parameters.guidingCentres;
      if (!this.#hasStoredCentres())
        return guided
          ? guidesOfLinks(linksOf(await this.overlaps(), await this.bVectors()), trialSites(this))
          : undefined;
      const stored = await this.centres();
      if (guided) return stored;
      const [overlaps, stencil] = [await this.overlaps(), await this.bVectors()];
      const givesStored = (guides?: Vec3[]): boolean =>
        computeSpreads(overlaps, stencil, guides).centres.every((centre, i) => norm3(sub3(centre, stored[i])) < 1e-4);
      return !givesStored() && givesStored(stored) ? stored : undefined;
    });
  }

  /** Centres and spreads, computed from the overlaps. */
  async spreads(): Promise<WannierSpreads> {
    return computeSpreads(await this.overlaps(), await this.bVectors(), await this.guidingCentres());
  }

  #hasStoredCentres(): boolean {
    return this.has('chk') || (this.has('centres') && !this.win?.parameters.translateHomeCell);
  }

  /** Cartesian, in Å: from the checkpoint, else from `_centres.xyz` unless it was moved to the home cell, else computed. */
  async centres(): Promise<Vec3[]> {
    return (await (this.#hasStoredCentres() ? this.load(this.has('chk') ? 'chk' : 'centres') : this.spreads())).centres;
  }

  /** Whether the files for `matrices(name)` are there. */
  hasMatrices(name: WannierMatrixName): boolean {
    const files =
      MATRIX_FILES[checkChoice('the name of a matrix', name, Object.keys(MATRIX_FILES) as WannierMatrixName[])];
    return this.wannierised && (files.every((file) => this.has(file)) || (name === 'A' && this.has('chk')));
  }

  /** An operator in the Wannier gauge at each k-point of the mesh. */
  async matrices(name: WannierMatrixName, options: WannierMatrixOptions = {}): Promise<WannierMatrices> {
    checkOptions('matrices', options, [], ['perNeighbour', 'translationInvariant']);
    if (this.hasMatrices(name) && MATRIX_FILES[name].includes('mmn')) await this.overlaps();
    if (options.translationInvariant && name !== 'A')
      throw new ArgumentError(`translationInvariant applies to A alone, not to ${name}`);
    if (name !== 'A') for (const file of MATRIX_FILES[name]) await this.load(file);
    return wannierMatrices(this, name, options);
  }
}

/** The seed's `.win`, filled in from the checkpoint, with these keywords replaced. */
export function completeWin(data: WannierData, replaced: WinParameters = {}): WinFile {
  const { win, lattice, kpoints, mpGrid, numBands, numWann } = data;
  const parameters = { ...win?.parameters, mpGrid, numBands, numWann, ...replaced };
  delete parameters.totalBands;
  return { atoms: [], kpointPath: [], projections: [], blocks: {}, ...win, lattice, kpoints, parameters };
}

/** The `.amn`, if the windows depend on it. */
export async function windowProjections(data: WannierData): Promise<AmnFile | undefined> {
  if (!data.win?.parameters.disFrozProj) return undefined;
  if (data.has('amn')) return data.load('amn');
  throw new InputError(WINDOWS_NEED_AMN, { file: data.path('amn') });
}

/** The Cartesian site of each function's trial orbital, if the `.win` lists one for each. */
export function trialSites(data: WannierData): Vec3[] | undefined {
  const orbitals = data.projections();
  return orbitals.length === data.numWann ? orbitals.map(({ position }) => vecMat3(position, data.lattice)) : undefined;
}

/** The atoms of the `.win` at their Cartesian positions. */
export function cartesianAtoms({ win, lattice }: WannierData): { label: string; position: Vec3 }[] {
  return win?.atoms.map(({ label, position }) => ({ label, position: vecMat3(position, lattice) })) ?? [];
}

/** Runs `make` once. A failure is not kept, so a mended file is read again. */
function remember<Key, T>(cache: Map<Key, Promise<unknown>>, key: Key, make: () => Promise<T>): Promise<T> {
  if (!cache.has(key)) {
    cache.set(
      key,
      make().catch((error: unknown) => {
        cache.delete(key);
        throw error;
      }),
    );
  }
  return cache.get(key) as Promise<T>;
}
