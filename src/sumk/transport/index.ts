export { conductivityAndSeebeck } from './coefficients.js';
export type { TransportCoefficientOptions, TransportCoefficients } from './coefficients.js';
export type { TransportDistribution, TransportOptions } from './distribution.js';
export type { TransportFunction, TransportFunctionOptions } from './function.js';
export type { InverseMass } from './inverse-mass.js';
export type { TensorComponent } from './tensor.js';
