import { eigh, type HermitianEigensystem } from '../linalg/eigh.js';
import { inBasis } from '../linalg/functions.js';
import type { Matrix } from '../linalg/matrix.js';
import { type Mat3, mat3, reciprocal3, type Vec3 } from '../linalg/real3.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkFinite, checkOptions } from '../support/options.js';
import type { TaskOptions } from '../support/task.js';
import {
  bandEnergies,
  bandExpectations,
  bandSpins,
  type BandSpins,
  type BandStructure,
  bandStructureOf,
  type BandStructureOptions,
  bandVelocities,
  groupWeights,
} from './band-values.js';
import { blochMatrices, type BlochOptions } from './bloch.js';
import type { KPointsLike, VectorLike } from './checks.js';
import { BAND_OPTIONS, type BandOptions, componentsLast } from './expectation.js';
import { checkKPath, type KPath } from './k-path.js';
import { MATRIX_KINDS, type Model, type PhaseConvention, requireMatrix } from './model.js';
import { blocksOf, matrixName, operatorOfBlocks, type RBlock, setMatrix, type SetMatrixOptions } from './set-matrix.js';
import { type KPHamiltonian, kpModel, type KPOptions } from './sources/kp.js';
import { aseModel } from './sources/ase.js';
import { fploModel, type FploOptions, pythTbModel, tbModelsModel } from './sources/other-codes.js';
import { loadModel, saveModel } from './storage.js';
import type { AseCalculation } from '../formats/models/ase.js';
import { randomModel, type RandomSystemOptions } from './sources/random.js';
import { wannier90Model } from './sources/wannier90.js';
import type { Wannier90Options } from './sources/wannier90-options.js';
import { slabOf } from './open.js';
import { type SupercellShape, supercellOf } from './supercell.js';
import { assignSymmetry } from './symmetry/assign.js';
import { symmetrized, type SymmetrizeOptions, type SymmetrizeReport } from './symmetry/symmetrize.js';
import { inConvention } from './convention.js';
import type { WannierData } from '../wannier/data.js';
import { spinAlongAxis, spinOfPairs, type SpinorOrder, spinPairs } from './spin.js';
import { checkGroup, type PointGroup, type SymmetryGenerator } from './symmetry/point-group.js';
import { checkStructure, type CrystalStructure, crystalSymmetry } from './symmetry/structure.js';

/**
 * Electrons in a basis of orbitals, from whatever source: a Hamiltonian, and other operators beside it.
 * Energies are in eV and lengths in Å; k-points are reduced.
 */
export class System {
  /** @internal */
  model: Model;

  /** @internal */
  constructor(model: Model) {
    if (!(model?.matrices instanceof Map))
      throw new ArgumentError('A System comes from System.from…, System.load or TightBinding');
    this.model = model;
  }

  /**
   * Loads what the files beside `seed` allow. H comes from the first of: the gauge (`.chk`, or `_u.mat`) with `.eig`,
   * `_tb.dat`, and `_hr.dat`. The path of a `_tb.dat` or `_hr.dat` picks that file.
   */
  static async fromWannier90(seed: string | WannierData, options: Wannier90Options = {}): Promise<System> {
    return new System(await wannier90Model(seed, options));
  }

  /** From FPLO's `+hamdata`, with its spin matrices if it has them. */
  static async fromFplo(path: string, options: FploOptions = {}): Promise<System> {
    return new System(await fploModel(path, options));
  }

  /** From the file of ASE's `Wannier.save`, and the calculation's cell, k-points and energies, or a JSON file of them. */
  static async fromAse(
    path: string,
    calculation: string | AseCalculation,
    options: { periodic?: readonly boolean[] } = {},
  ): Promise<System> {
    return new System(await aseModel(path, calculation, options));
  }

  /** From the JSON export of a PythTB model that the manual describes. */
  static async fromPythTb(path: string): Promise<System> {
    return new System(await pythTbModel(path));
  }

  /** From the HDF5 file of a TBmodels model. */
  static async fromTbModels(path: string): Promise<System> {
    return new System(await tbModelsModel(path));
  }

  /** What `save` wrote. */
  static async load(path: string, options: { key?: string } = {}): Promise<System> {
    return new System(await loadModel(path, options));
  }

  /** Seeded random matrices, for tests. */
  static random(options: RandomSystemOptions): System {
    return new System(randomModel(options));
  }

  /** A k·p model. */
  static fromKP(hamiltonian: KPHamiltonian, options: KPOptions = {}): System {
    return new System(kpModel(hamiltonian, options));
  }

  /** The number of orbitals, and so of bands. */
  get numWann(): number {
    return this.model.centres.length;
  }

  /** Rows are the lattice vectors. */
  get lattice(): Mat3 {
    return mat3((i, j) => this.model.lattice[i][j]);
  }

  /** Rows are the reciprocal vectors, with their factor 2π. */
  get reciprocal(): Mat3 {
    return reciprocal3(this.model.lattice);
  }

  /** The orbitals' Cartesian centres. */
  get centres(): Vec3[] {
    return this.model.centres.map((centre) => [...centre]);
  }

  get periodic(): [boolean, boolean, boolean] {
    return [...this.model.periodic];
  }

  /** A k·p model has no hoppings and is not periodic in k. Its zone is the reciprocal cell centred on Γ. */
  get isKP(): boolean {
    return this.model.continuum !== undefined;
  }

  get hasSpin(): boolean {
    return this.model.matrices.has('S');
  }

  /** The names of the real-space matrices that it holds. */
  get matrices(): string[] {
    return [...this.model.matrices.keys()];
  }

  /** From where the matrices that hold r measure it: 'I', the orbitals' centres, or 'II', the cell's origin. */
  get convention(): PhaseConvention {
    return this.model.convention;
  }

  get labels(): string[] | undefined {
    return this.model.labels?.slice();
  }

  get frozenWindow(): [number, number] | undefined {
    return this.model.frozenWindow && [...this.model.frozenWindow];
  }

  get structure(): CrystalStructure | undefined {
    return this.model.structure;
  }

  /** The point group that integrals over the zone use. */
  get symmetry(): PointGroup | undefined {
    return this.model.symmetry;
  }

  /** From the `.win`, if it has one. */
  get fermiEnergy(): number | undefined {
    return this.model.fermiEnergy;
  }

  set fermiEnergy(value: number | undefined) {
    this.model.fermiEnergy = value === undefined ? value : checkFinite('fermiEnergy', value);
  }

  /** The path of `bandStructure`; from the `.win`, the very points of Wannier90's band files. */
  get path(): KPath | undefined {
    return this.model.path;
  }

  set path(value: KPath | undefined) {
    this.model.path = value === undefined ? value : checkKPath(value);
  }

  /** H_mn(k) = Σ_R exp(2πi k·R) ⟨0m|H|Rn⟩. */
  hamiltonian(k: VectorLike, options: BlochOptions = {}): Matrix {
    return blochMatrices(this.model, 'H', k, options)[0];
  }

  eigenstates(k: VectorLike, options: BlochOptions = {}): HermitianEigensystem {
    return eigh(this.hamiltonian(k, options));
  }

  /** The Bloch sum of each component of a named matrix, between the orbitals, or with `inBands` between the eigenstates. */
  operator(name: string, k: VectorLike, options: BlochOptions & { inBands?: boolean } = {}): Matrix[] {
    checkOptions('operator', options, ['convention'], ['inBands']);
    const { inBands, ...bloch } = options;
    const matrices = blochMatrices(this.model, matrixName(name), k, bloch);
    const states = inBands ? this.eigenstates(k, bloch).vectors : undefined;
    return states ? matrices.map((matrix) => inBasis(matrix, states)) : matrices;
  }

  /** Ascending energies, [k][band]. */
  bands(kpoints: KPointsLike, options: TaskOptions = {}): Promise<number[][]> {
    return bandEnergies(this.model, kpoints, options);
  }

  /** Energies and ⟨σ⟩, each [k][band]. */
  spinTexture(kpoints: KPointsLike, options: BandOptions = {}): Promise<BandSpins> {
    return bandSpins(this.model, kpoints, options);
  }

  /** ∇_k E in eV·Å, Cartesian, [k][band]. Multiply by 1.519267e5 for m/s. */
  velocities(kpoints: KPointsLike, options: BandOptions = {}): Promise<Vec3[][]> {
    return bandVelocities(this.model, kpoints, options);
  }

  /** |⟨orbital|band⟩|², [k][band][orbital]. */
  async orbitalWeights(kpoints: KPointsLike, options: BandOptions = {}): Promise<number[][][]> {
    checkOptions('orbitalWeights', options, BAND_OPTIONS);
    return componentsLast(
      await groupWeights(
        this.model,
        kpoints,
        this.model.centres.map((_, m) => [m]),
        options,
      ),
    );
  }

  /** ⟨band|X|band⟩ of a Hermitian matrix, by name or as blocks, [k][band][component]. */
  async expectation(
    operator: string | RBlock | readonly RBlock[],
    kpoints: KPointsLike,
    options: BandOptions = {},
  ): Promise<number[][][]> {
    checkOptions('expectation', options, BAND_OPTIONS);
    const name = typeof operator === 'string' ? matrixName(operator) : 'X';
    if (name === 'H')
      return componentsLast([await this.bands(kpoints, { signal: options.signal, onProgress: options.onProgress })]);
    if (MATRIX_KINDS.get(name)?.hermitian === false) throw new ArgumentError(`The matrix ${name} is not Hermitian`);
    const model = { ...this.model, matrices: new Map(this.model.matrices) };
    if (typeof operator !== 'string') setMatrix(model, name, operatorOfBlocks(model, operator), { reset: true });
    return bandExpectations(model, requireMatrix(model, name, 'expectation'), kpoints, options);
  }

  /** The bands along a path, by default the system's own. */
  async bandStructure(options: BandStructureOptions & { path?: KPath } = {}): Promise<BandStructure> {
    checkOptions('bandStructure', options, [...BAND_OPTIONS, 'path', 'orbitals'], ['spin']);
    const { path = this.path, ...rest } = options;
    return bandStructureOf(this.model, path, rest);
  }

  /** Copies of a matrix's blocks ⟨0m|X|Rn⟩, with degeneracy weights and replicas folded in. */
  getRMat(name: string): { r: Vec3; components: Matrix[] }[] {
    return blocksOf(requireMatrix(this.model, matrixName(name), 'getRMat'));
  }

  /**
   * Sets one of the matrices H, A, B, C, O, G, S, SH, SR, SHR, SA and SHA, or a Hermitian one under a name of your own.
   * Any of the former, but for a first spin matrix, clears the point group.
   */
  setRMat(name: string, blocks: RBlock | readonly RBlock[], options: SetMatrixOptions = {}): this {
    setMatrix(this.model, matrixName(name), operatorOfBlocks(this.model, blocks), options);
    return this;
  }

  /** A diagonal spin matrix: +1 or −1 for each orbital, along `axis` (z unless given). */
  setSpin(spins: ArrayLike<number>, options: SetMatrixOptions & { axis?: VectorLike } = {}): this {
    const { axis = [0, 0, 1], ...rest } = options;
    setMatrix(this.model, 'S', spinAlongAxis(this.numWann, spins, axis), rest);
    return this;
  }

  /** Pauli matrices on [up, down] pairs of orbitals. For Wannier functions this is an approximation; a `.spn` is not. */
  setSpinPairs(pairs: readonly (readonly number[])[], options: SetMatrixOptions = {}): this {
    setMatrix(this.model, 'S', spinOfPairs(this.numWann, pairs), options);
    return this;
  }

  /** `setSpinPairs` with the pairs in the order of a DFT code. */
  setSpinFromCode(order: SpinorOrder, options: SetMatrixOptions = {}): this {
    return this.setSpinPairs(spinPairs(this.numWann, order), options);
  }

  setStructure(structure: CrystalStructure): this {
    this.model.structure = checkStructure(structure);
    return this;
  }

  /** Declares the point group, by its generators. It warns if the bands do not have it. An empty list clears it. */
  setSymmetry(generators: readonly SymmetryGenerator[] | PointGroup): this {
    assignSymmetry(this.model, checkGroup(generators));
    return this;
  }

  /** Declares the magnetic point group of the system's structure. `tolerance` is in Å. */
  async setSymmetryFromStructure(options: { tolerance?: number } = {}): Promise<this> {
    checkOptions('setSymmetryFromStructure', options, ['tolerance']);
    if (!this.structure) throw new ArgumentError('The system has no structure yet: call setStructure first');
    const found = await crystalSymmetry(this.lattice, this.structure, { ...options, periodic: this.periodic });
    assignSymmetry(this.model, found.pointGroup);
    return this;
  }

  /** Averages all matrices and the centres over the crystal's magnetic space group, in place, and declares its point group. */
  async symmetrize(options: SymmetrizeOptions = {}): Promise<SymmetrizeReport> {
    const { model, report } = await symmetrized(this.model, options);
    this.model = model;
    return report;
  }

  /** Stores the system in an HDF5 archive, under `key` ('system' unless given). The archive's other keys stay. */
  save(path: string, options: { key?: string } = {}): Promise<void> {
    return saveModel(path, this.model, options);
  }

  /** A copy that later changes to this system do not reach. */
  clone(): System {
    return new System({ ...this.model, matrices: new Map(this.model.matrices) });
  }

  /** The same operators, with r measured as that convention does. */
  inConvention(convention: PhaseConvention): System {
    return new System(inConvention(this.model, checkChoice('convention', convention, ['I', 'II']))).clone();
  }

  /** A larger cell: repeats such as [2, 2, 1], or the new vectors as rows of whole numbers. Orbitals go cell by cell. */
  supercell(shape: SupercellShape): System {
    return new System(supercellOf(this.model, shape));
  }

  /**
   * `layers` cells along the lattice vector `axis`, with open ends. Orbitals go layer by layer.
   * The open vector is sheared to a right angle with the periodic ones, so that k lies in the surface.
   */
  slab(axis: number, layers: number): System {
    return new System(slabOf(this.model, axis, layers));
  }
}

export function modelOf(caller: string, system: System): Model {
  if (system instanceof System) return system.model;
  throw new ArgumentError(`${caller} needs a System. Did you leave out an await, or build()?`);
}
