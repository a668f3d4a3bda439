/** One group of PLOVasp → `DftInput`. */
import type { PloCtrl } from '../../formats/plovasp/ctrl.js';
import type { PloGroup } from '../../formats/plovasp/pg.js';
import { unitaryDeviation } from '../../linalg/functions.js';
import { Matrix } from '../../linalg/matrix.js';
import { InputError } from '../../support/errors.js';
import type { CorrelatedShell, DftInput, KPointData } from '../dft-input.js';
import { emptyKPointData, setBandEnergy, setCorner, setHopping, setProjector } from '../k-point-data.js';
import { warnOfUnequalShells } from '../local-frames.js';
import { orbitalBasisData } from '../orbital-basis.js';
import { fullShellSize, identityRotations, normalised, shellEquivalence } from '../shells.js';
import { projected, sitesOf } from './project.js';

/** `rows` holds the first row of each correlated shell in the group's projectors. */
function inBandBasis({ bands }: PloGroup, shells: CorrelatedShell[], rows: number[]): KPointData {
  const counts = Int32Array.from(bands[0].flatMap((_, k) => bands.map((perK) => perK[k].energies.length)));
  const data = emptyKPointData(counts, bands.length, shells);
  bands.forEach((perK, spin) => {
    perK.forEach(({ energies, projector }, k) => {
      energies.forEach((energy, band) => setBandEnergy(data, k, spin, band, energy));
      shells.forEach(({ dim }, i) => setProjector(data, k, spin, i, projector.block(rows[i], 0, dim, projector.cols)));
    });
  });
  return data;
}

function inOrbitalBasis(
  { bands }: PloGroup,
  shells: CorrelatedShell[],
  rows: number[],
  file: string,
): KPointData & Pick<DftInput, 'projMatCsc'> {
  const size = bands[0][0].projector.rows;
  const other = bands.flat().find(({ projector }) => projector.cols !== size)?.projector.cols;
  if (other !== undefined) {
    const reason = `H(k) of ${size} orbitals cannot hold the electrons of ${other} bands. Use BANDS with COMPLEMENT = True`;
    throw new InputError(reason, { file });
  }
  if (bands.flat().some(({ projector }) => unitaryDeviation(projector) > 1e-4)) {
    const reason = 'the orbitals are not orthonormal, so H(k) between them would have other bands';
    throw new InputError(`${reason}. Use NORMALIZE = True and NORMION = False`, { file });
  }
  const data = orbitalBasisData(bands[0].length, bands.length, size, shells, rows);
  const projMatCsc = new Float64Array(data.hopping.length);
  bands.forEach((perK, spin) => {
    perK.forEach(({ energies, projector }, k) => {
      setHopping(data, k, spin, projected(projector, energies));
      setCorner(projMatCsc, (k * bands.length + spin) * size * size, size, projector);
    });
  });
  return { ...data, projMatCsc };
}

/** `file` is blamed for a group that cannot be converted. */
export function vaspInput(ctrl: PloCtrl, group: PloGroup, projOrHk: 'proj' | 'hk', file: string): DftInput {
  const SO = ctrl.nonCollinear ? 1 : 0;
  const sites = sitesOf(group.shells);
  const shells = sites.map(({ shell: { ions, sorts, l, dim }, place }) => ({
    atom: ions[place] + 1,
    sort: sorts[place],
    l,
    dim,
    SO,
    irep: 0,
  }));
  const correlated = [...sites.keys()].filter((i) => sites[i].shell.corr);
  if (correlated.length === 0) throw new InputError('the group has no correlated shell', { file });
  const [corrShells, rows] = [correlated.map((i) => ({ ...shells[i] })), correlated.map((i) => sites[i].row)];
  const data = projOrHk === 'hk' ? inOrbitalBasis(group, corrShells, rows, file) : inBandBasis(group, corrShells, rows);
  const fermiWeights = new Float64Array(data.nOrbitals.length * data.maxBands);
  const bandWindow = group.bands.map((perK, spin) => {
    perK.forEach(({ occupations }, k) => fermiWeights.set(occupations, (k * data.nSpin + spin) * data.maxBands));
    return Int32Array.from(perK.flatMap(({ first, energies }) => [first, first + energies.length - 1]));
  });
  const equivalence = shellEquivalence(corrShells);
  const firsts = equivalence.inequivToCorr.map((i) => corrShells[i]);
  const { kpoints, weights, kptBasis, kptsCart } = ctrl;
  const input: DftInput = {
    ...data,
    ...equivalence,
    ...identityRotations(corrShells),
    dftCode: 'vasp',
    energyUnit: 1,
    kDepProjection: true,
    SP: SO || ctrl.nSpin > 1 ? 1 : 0,
    SO,
    chargeBelow: 0,
    densityRequired: group.nElectrons,
    symmOp: false,
    shells,
    corrShells,
    useRotations: true,
    dimReps: firsts.map(({ dim }) => [dim]),
    T: firsts.map((shell) => Matrix.identity(fullShellSize(shell))),
    bzWeights: normalised(weights),
    kpts: kpoints,
    kptWeights: normalised(weights),
    ...(kptBasis && { kptBasis }),
    projOrHk,
    misc: { fermiWeights, bandWindow, ...(kptsCart && { kptsCart }) },
  };
  warnOfUnequalShells(input, file);
  return input;
}
