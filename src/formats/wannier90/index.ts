export { type AmnFile, readAmn, writeAmn } from './amn.js';
export {
  type BandDatFile,
  type BandFiles,
  type BandKptFile,
  type BandLabel,
  readBandDat,
  readBandKpt,
  readBandLabels,
  readWannier90Bands,
  writeBandDat,
  writeBandKpt,
  writeBandLabels,
  writeWannier90Bands,
} from './band.js';
export { type CentresFile, readCentres, writeCentres } from './centres.js';
export { type ChkFile, type ChkSubspace, readChk, writeChk } from './chk.js';
export type { BinaryOption } from './common.js';
export { type EigFile, readEig, writeEig } from './eig.js';
export { type HrFile, readHr, writeHr } from './hr.js';
export { type MmnFile, type NeighbourList, readMmn, writeMmn } from './mmn.js';
export {
  type NeighbourMatrixFile,
  readShu,
  readSiu,
  readUhu,
  readUiu,
  writeShu,
  writeSiu,
  writeUhu,
  writeUiu,
} from './neighbour-matrices.js';
export { expandProjections, type TrialOrbital, trialOrbitalName } from './projections.js';
export { type RDatFile, readRDat, writeRDat } from './r-dat.js';
export type { PrecisionOption } from './real-space.js';
export { readSpn, type SpnFile, writeSpn } from './spn.js';
export { readTb, type TbFile, writeTb } from './tb.js';
export { readUMat, type UMatFile, writeUMat } from './u-mat.js';
export { formatWin, readWin, type WinAtom, type WinFile, type WinPathSegment, writeWin } from './win.js';
export type { WinParameters, WinValue } from './win-keywords.js';
export { readWsvec, writeWsvec, type WsvecFile } from './wsvec.js';
export { type DmnFile, readDmn, writeDmn } from './dmn.js';
export { type NnkpFile, readNnkp, writeNnkp } from './nnkp.js';
export { readUnk, type UnkFile, writeUnk } from './unk.js';
export { readWout, type WoutFile } from './wout.js';
