export { bandOrbitalMoments, berryCurvature } from './at-points.js';
export type { BandVectorOptions, BandVectors } from './at-points.js';
export { chernNumber } from './chern.js';
export type { ChernOptions } from './chern.js';
export { anomalousHall, orbitalMoment, spinHall, spinMoment } from './fermi-sea.js';
export type { AtFermiEnergies, AtFermiEnergy, FermiScan, HallOptions, SeaOptions } from './fermi-sea.js';
export type { BerryOptions, OrbitalMomentOptions, SpinCurrentOptions } from './request.js';
export type { ZoneOptions } from './zone.js';
