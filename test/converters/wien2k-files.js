/** Writes a DftInput as dmftproj would have written it. */
import { cornerOf } from '#src/converters/k-point-data.js';
import { hoppingAt, projectorAt } from 'downfold';
import { range, splitText } from './helpers.js';

const counts = (data) =>
  range(data.nSpin).flatMap((s) => range(data.nK).map((k) => data.nOrbitals[k * data.nSpin + s]));

const projectors = (data, shells) =>
  range(data.nK).flatMap((k) =>
    shells.map(({ dim }, i) => splitText(...range(data.nSpin).map((s) => projectorAt(data, k, s, i, dim)))),
  );

const energies = (data, unit) =>
  range(data.nSpin).flatMap((s) =>
    range(data.nK).flatMap((k) =>
      hoppingAt(data, k, s)
        .diag()
        .map(({ re }) => re / unit),
    ),
  );

function partial(data, { nParproj, maxParproj, maxDim, projMatAll }, shells, shell) {
  const at = (k, s, radial) => {
    const start = (((k * data.nSpin + s) * shells.length + shell) * maxParproj + radial) * maxDim * data.maxBands;
    return cornerOf(projMatAll, start, data.maxBands, shells[shell].dim, data.nOrbitals[k * data.nSpin + s]);
  };
  return range(data.nK).flatMap((k) =>
    range(nParproj[shell]).flatMap((r) => splitText(...range(data.nSpin).map((s) => at(k, s, r)))),
  );
}

function symmetries({ nAtoms, perm, timeInv, mat, matTinv }, SP) {
  const tail = SP ? [] : matTinv;
  return [
    `${mat.length} ${nAtoms}`,
    ...perm.map((row) => row.join(' ')),
    ...(SP ? timeInv.map(Number) : []),
    ...[...mat.flat(), ...tail].map((m) => splitText(m)),
  ];
}

/** The text of each file, by its ending. `gap` stands between records. */
export function wien2kFiles(input, gap = '\n') {
  const { SP, SO, shells, corrShells, parproj, bands } = input;
  const flag = (value) => (SP ? [Number(value)] : []);
  const files = {
    ctqmcout: [
      ...[input.energyUnit, input.nK, SP, SO, input.chargeBelow, input.densityRequired, shells.length],
      ...shells.map((s) => [s.atom, s.sort, s.l, s.dim].join(' ')),
      corrShells.length,
      ...corrShells.map((s) => [s.atom, s.sort, s.l, s.dim, s.SO, s.irep].join(' ')),
      ...input.rotMat.flatMap((m, i) => [splitText(m), ...flag(input.rotMatTimeInv[i])]),
      ...input.T.flatMap((t, i) => [[input.dimReps[i].length, ...input.dimReps[i]].join(' '), splitText(t)]),
      ...counts(input),
      ...projectors(input, corrShells),
      ...input.bzWeights.map((weight) => 2 * weight),
      ...energies(input, input.energyUnit),
    ],
    symqmc: symmetries(input.symmcorr, SP),
  };
  if (parproj) {
    files.sympar = symmetries(input.symmpar, SP);
    files.parproj = [
      ...parproj.nParproj,
      ...shells.flatMap((_, i) => [
        ...partial(input, parproj, shells, i),
        splitText(...parproj.densMatBelow.map((perShell) => perShell[i].scale(SP ? 1 : 2))),
        splitText(parproj.rotMatAll[i]),
        ...flag(parproj.rotMatAllTimeInv[i]),
      ]),
    ];
  }
  if (bands) {
    files.outband = [
      ...[
        bands.nK,
        ...counts(bands),
        ...projectors(bands, corrShells),
        ...energies(bands, input.energyUnit),
        ...bands.parproj.nParproj,
      ],
      ...shells.flatMap((_, i) => partial(bands, bands.parproj, shells, i)),
      '     1     1 GAMMA',
    ];
  }
  return Object.fromEntries(
    Object.entries(files).map(([ending, records]) => [`case.${ending}`, records.join(gap) + gap]),
  );
}
