export type { RealAxisOptions } from './axis.js';
export type { DensityOfStates, DensityOfStatesOptions } from './dos.js';
export type { SpectralFunction, SpectralFunctionOptions } from './path.js';
export type { ProjectionType, ShellLabels } from './projections.js';
export type { ResolvedOptions, ResolvedSpectrum } from './resolved.js';
export type { PartialCharges, PartialChargesOptions } from './charges.js';
export type { SpectralContours, SpectralContoursOptions } from './contours.js';
export { type SpectrumResult, writeSpectrum } from './text.js';
