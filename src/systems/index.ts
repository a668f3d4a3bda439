export type { BandSpins, BandStructure, BandStructureOptions } from './band-values.js';
export type { BlochOptions } from './bloch.js';
export { TightBinding } from './builder.js';
export type { Amplitude, TightBindingOptions } from './terms.js';
export type { KPointsLike, VectorLike } from './checks.js';
export type { BandOptions } from './expectation.js';
export { kPath } from './k-path.js';
export type { KPath, PathCorner } from './k-path.js';
export { kGrid, kPlane } from './k-plane.js';
export type { KPlane, KPlaneOptions } from './k-plane.js';
export type { PhaseConvention } from './model.js';
export { haldaneModel, kaneMeleModel, qiWuZhangModel, rashbaModel } from './models.js';
export type { RBlock, SetMatrixOptions } from './set-matrix.js';
export type { KPHamiltonian, KPOptions } from './sources/kp.js';
export type { SpinorOrder } from './spin.js';
export { irreducibleMesh } from './symmetry/irreducible.js';
export type { IrreducibleMesh } from './symmetry/irreducible.js';
export { pointGroup } from './symmetry/point-group.js';
export type { PointGroup, PointOperation, SymmetryGenerator } from './symmetry/point-group.js';
export { crystalSymmetry } from './symmetry/structure.js';
export type {
  CrystalStructure,
  CrystalSymmetry,
  CrystalSymmetryOptions,
  SpaceOperation,
} from './symmetry/structure.js';
export { standardPath } from './standard-path/path.js';
export type { StandardPath } from './standard-path/path.js';
export { System } from './system.js';
export type { HalfSpace, Polyhedron } from './geometry/clip.js';
export { energyContours } from './geometry/contours.js';
export type { Contour, ContourOptions, EnergyContours } from './geometry/contours.js';
export type { PlaneWindow, WindowOptions } from './geometry/plane.js';
export type { LevelOptions } from './geometry/samples.js';
export { fermiSurface } from './geometry/surface.js';
export type { FermiSheet, FermiSurface, FermiSurfaceOptions, RegionOptions } from './geometry/surface.js';
export { contourTable, surfaceTable } from './geometry/tables.js';
export type { GeometryTable } from './geometry/tables.js';
export { brillouinZone } from './geometry/zone.js';
export type { RandomSystemOptions } from './sources/random.js';
export type { FiniteDifference, Wannier90Options } from './sources/wannier90-options.js';
export type { SupercellShape } from './supercell.js';
export type { SymmetrizeOptions, SymmetrizeReport } from './symmetry/symmetrize.js';
export { exportBands, exportFermiSurface, exportWannier90 } from './export.js';
export type { FermiSurfaceFileOptions } from './export.js';
export { magneticMomentDirections } from './quality/moments.js';
export type { MomentDirections } from './quality/moments.js';
export { procarWeights, readVaspBands } from './quality/reference.js';
export type { ProcarSelection, ReferenceBands } from './quality/reference.js';
export { qualityInWindow, wannierQuality } from './quality/report.js';
export type { ErrorSummary, FitErrors, QualityOptions, WannierQuality } from './quality/report.js';
export { suggestEnergyWindows } from './quality/windows.js';
export type { SuggestedWindows } from './quality/windows.js';
export type { FploOptions } from './sources/other-codes.js';
