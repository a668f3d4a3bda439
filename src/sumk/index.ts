export type { MuSearch } from './chemical-potential.js';
export { doubleCountingOf, type DoubleCounting, type DoubleCountingFormula } from './double-counting.js';
export type {
  CalcMuOptions,
  DcForDensityOptions,
  KSumOptions,
  LocalOptions,
  SumkMeshOptions,
  SumkOpenOptions,
  SumkOptions,
} from './options.js';
export type { SumkSetting, SumkStoreOptions } from './saved.js';
export type { CalcDcOptions, DcBlock, DcShell } from './shell-dc.js';
export type { SumkMesh } from './state.js';
export { SumkDFT } from './sumk-dft.js';
export type { AnalyseBlockStructureOptions, DiagonalisationOptions, DiagonalizationMatrixOptions } from './blocks.js';
export { TransBasis } from './trans-basis.js';
export * from './spectra/index.js';
export * from './transport/index.js';
export type {
  DensityCorrection,
  DensityCorrectionOptions,
  DensityCorrectionType,
  KerkerOptions,
} from './density-correction.js';
