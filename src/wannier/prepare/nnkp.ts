import { type NnkpFile, parseNeighbourLines } from '../../formats/wannier90/nnkp.js';
import { expandProjections } from '../../formats/wannier90/projections.js';
import type { WinFile } from '../../formats/wannier90/win.js';
import { InputError } from '../../support/errors.js';
import { bVectorOptionsOf, findBVectors } from '../b-vectors.js';

/** What `wannier90.x -pp` would write for this `.win`. `file` names the `.win` in errors. */
export function buildNnkp(win: WinFile, file = '.win'): NnkpFile {
  const { lattice, kpoints, parameters } = win;
  const { numWann, mpGrid } = parameters;
  const where = { file };
  if (!lattice || !mpGrid || !numWann || kpoints.length === 0) {
    const missing = ['unit_cell_cart', 'mp_grid', 'num_wann', 'kpoints'][
      [lattice, mpGrid, numWann, undefined].indexOf(undefined)
    ];
    throw new InputError(`expected ${missing}, found none`, where);
  }
  const projections = expandProjections(win, file);
  if (projections.length > 0 && projections.length < numWann) {
    throw new InputError(
      `expected at least ${numWann} projections, as num_wann says, found ${projections.length}`,
      where,
    );
  }
  const listed = win.blocks.nnkpts
    ?.map((text) => ({ text, where }))
    .sort((a, b) => parseInt(a.text) - parseInt(b.text));
  const { numNeighbours, neighbours, shifts } = listed
    ? parseNeighbourLines(listed, kpoints.length, Math.ceil(listed.length / kpoints.length), where)
    : findBVectors({ lattice, mpGrid, kpoints }, bVectorOptionsOf(win));
  return {
    calcOnlyA: parameters.calcOnlyA === true,
    lattice,
    kpoints,
    projections,
    numNeighbours,
    neighbours,
    shifts,
    spinors: parameters.spinors ?? false,
    ...(parameters.autoProjections && { autoProjections: numWann }),
    excludeBands: parameters.excludeBands ?? [],
  };
}
