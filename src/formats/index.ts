export * from './vasp/index.js';
export * from './wannier90/index.js';
export * from './volumetric/index.js';
export * from './dfttools/index.js';
export * from './plovasp/index.js';
export type { AseCalculation } from './models/ase.js';
export { readPhaseDiagram, writePhaseDiagram } from './phase-diagram.js';
export type { DiagramAxis, PhaseDiagram } from './phase-diagram.js';
export { type GfTextFiles, readGfFromTxt, writeGfToTxt } from './gf-text.js';
