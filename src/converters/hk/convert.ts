import { HK_LAYOUT, type HkFile, type HkLayout, readHk } from '../../formats/dfttools/hk.js';
import { Matrix } from '../../linalg/matrix.js';
import { InputError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkFlags, checkPositive } from '../../support/options.js';
import { checkPath, plainName } from '../../text/input.js';
import { type Conversion, type ConvertOptions, runConverter } from '../conversion.js';
import type { DftInput } from '../dft-input.js';
import { settleHermiticity } from '../hermitian.js';
import { setHopping } from '../k-point-data.js';
import { warnOfUnequalShells } from '../local-frames.js';
import { orbitalBasisData } from '../orbital-basis.js';
import {
  dftToolsCubicBasis,
  fullShellSize,
  identityRotations,
  normalised,
  shellEquivalence,
  shellOffsets,
  totalDim,
} from '../shells.js';

export interface ConvertHkOptions extends ConvertOptions, HkLayout {
  /** The orbitals are spinors, and each `dim` counts both spins. It must be given if the file has a shell with SO = 1. */
  spinOrbit?: boolean;
  /** How far, in eV, H(k) may be from Hermitian. The default is 1e-4. */
  hermitianTolerance?: number;
}

/** The first orbital of each correlated shell: that of the shell with its atom, sort and l. */
function correlatedOffsets({ shells, corrShells }: HkFile, file: string): number[] {
  const offsets = shellOffsets(shells);
  const taken = new Set<number>();
  return corrShells.map(({ atom, sort, l, dim }, i) => {
    const index = shells.findIndex(
      (shell, j) => !taken.has(j) && shell.atom === atom && shell.sort === sort && shell.l === l,
    );
    const name = `correlated shell ${i + 1} (atom ${atom}, sort ${sort}, l = ${l})`;
    if (index < 0) throw new InputError(`${name} is not among the shells`, { file });
    const sizes = `${name} has ${dim} orbitals, and its shell has ${shells[index].dim}`;
    if (dim > shells[index].dim) throw new InputError(sizes, { file });
    if (dim < shells[index].dim) warn(`${file}: ${sizes}; the first ${dim} are taken.`);
    taken.add(index);
    return offsets[index];
  });
}

function hkInput(hk: HkFile, file: string, options: ConvertHkOptions): DftInput {
  if (options.spinOrbit === undefined && hk.corrShells.some(({ SO }) => SO === 1)) {
    throw new InputError('a shell has SO = 1: set spinOrbit to true if the orbitals are spinors, else to false', {
      file,
    });
  }
  if (options.spinOrbit && options.spinPolarized)
    throw new InputError('spinors cannot come one spin at a time', { file });
  if (hk.weights && !hk.weights.some((weight) => weight > 0))
    throw new InputError('no k-point has a positive weight', { file });
  const SO = options.spinOrbit ? 1 : 0;
  const corrShells = hk.corrShells.map((shell) => ({ ...shell, SO }));
  const data = orbitalBasisData(
    hk.nK,
    hk.hamiltonians.length,
    totalDim(hk.shells),
    corrShells,
    correlatedOffsets(hk, file),
  );
  hk.hamiltonians.forEach((perK, spin) => perK.forEach((h, k) => setHopping(data, k, spin, h)));
  const advice = 'Check firstRealPartMatrix and onlyUpperTriangle, or accept it with a larger hermitianTolerance';
  settleHermiticity(data, checkPositive('hermitianTolerance', options.hermitianTolerance ?? 1e-4), file, advice);
  const equivalence = shellEquivalence(corrShells);
  const firsts = equivalence.inequivToCorr.map((i) => corrShells[i]);
  const input: DftInput = {
    ...data,
    ...equivalence,
    ...identityRotations(corrShells),
    dftCode: 'hk',
    energyUnit: 1,
    kDepProjection: false,
    SP: SO || options.spinPolarized ? 1 : 0,
    SO,
    chargeBelow: 0,
    densityRequired: hk.density,
    symmOp: false,
    shells: hk.shells,
    corrShells,
    useRotations: false,
    dimReps: hk.dimReps,
    T: firsts.map((shell) => (shell.l === 2 && !SO ? dftToolsCubicBasis(2) : Matrix.zeros(fullShellSize(shell)))),
    bzWeights: normalised(hk.weights ?? new Float64Array(hk.nK).fill(1)),
    misc: {},
  };
  warnOfUnequalShells(input, file);
  return input;
}

/** Converts a general H(k) file to an archive: `file.h5` unless `output` names another. */
export async function convertHk(file: string, options: ConvertHkOptions = {}): Promise<Conversion> {
  return runConverter(options, {
    caller: 'convertHk',
    source: checkPath(file),
    output: `${plainName(file)}.h5`,
    known: [...HK_LAYOUT, 'spinOrbit', 'hermitianTolerance'],
    async build() {
      checkFlags(options, [...HK_LAYOUT, 'spinOrbit']);
      const layout = Object.fromEntries(HK_LAYOUT.map((name) => [name, options[name]]));
      return hkInput(await readHk(file, layout), file, options);
    },
  });
}
