export type { DftGroupNames, DftInputPart } from './archive/groups.js';
export { loadDftInput, readDftInput, type ReadDftInputOptions } from './archive/read.js';
export { writeDftInput, type WriteDftInputOptions } from './archive/write.js';
export type {
  CorrelatedShell,
  DftBandCharacters,
  DftBands,
  DftContours,
  DftInput,
  DftLatticeModel,
  DftMisc,
  DftParproj,
  DftTransport,
  KPointData,
  PartialProjectors,
  Shell,
  ShellSymmetries,
} from './dft-input.js';
export { hoppingAt, projectorAt } from './k-point-data.js';
export { Conversion, type ConvertOptions } from './conversion.js';
export { convertHk, type ConvertHkOptions } from './hk/convert.js';
export { convertSystem, type ConvertSystemOptions } from './hk/system.js';
export type { ModelShell } from './lattice-model.js';
export type { RotMatType } from './local-frames.js';
export { convertWannier90 } from './wannier90/convert.js';
export type { ConvertWannier90Options } from './wannier90/options.js';
export { convertWien2k, type ConvertWien2kOptions } from './wien2k/convert.js';
export { reduceKMesh, type ReduceKMeshOptions } from './irreducible.js';
export { convertElk, type ConvertElkOptions } from './elk/convert.js';
export type { AnalysedPloGroup, PloSite } from './vasp/analysis.js';
export {
  convertVasp,
  convertVaspFolder,
  type ConvertVaspFolderOptions,
  type ConvertVaspOptions,
} from './vasp/convert.js';
export { plovasp, type PlovaspOptions } from './vasp/plovasp.js';
export { PlovaspResult } from './vasp/report.js';
