export { type BVectorOptions, type BVectors, bVectorsOfList, findBVectors } from './b-vectors.js';
export { type GivenFiles, WannierData } from './data.js';
export { type Gauge, gaugeAt, lowdinGauge, toWannierGauge } from './gauge.js';
export type { WannierMatrices, WannierMatrixName, WannierMatrixOptions } from './matrices.js';
export type { WannierMesh } from './mesh.js';
export type { SeedFileName, SeedFiles } from './seed-files.js';
export type { WannierSpreads } from './spread.js';
export type { WannieriseOptions } from './wannierise/settings.js';
export {
  type WannierConvergence,
  type Wannierisation,
  wannierise,
  type WannierStage,
} from './wannierise/wannierise.js';
export type { WannierOutput } from './wannierise/outputs.js';
export { type WannierOutputOptions, writeWannierisation } from './wannierise/write.js';
export {
  type WannierFunction,
  type WannierFunctionOptions,
  wannierFunctions,
  writeWannierFunction,
} from './functions.js';
export { reduceToSubspace, truncateBands } from './reduce.js';
export { truncateUnk, upDownOverlaps, type UpDownOverlaps } from './unk.js';
export { buildWin, type WinInput } from './prepare/build-win.js';
export { buildNnkp } from './prepare/nnkp.js';
export type { ProjectionSpec } from './prepare/projections.js';
export { runWannier90, type Wannier90Run, type Wannier90RunOptions } from './prepare/run.js';
