import { type NnkpFile, parseNeighbourLines } from '../../formats/wannier90/nnkp.js';
import { expandProjections } from '../../formats/wannier90/projections.js';
import type { WinFile } from '../../formats/wannier90/win.js';
import { InputError } from '../../support/errors.js';
import { bVectorsOfWin } from '../b-vectors.js';
import { uniformKpoints } from '../mesh.js';

/** What `wannier90.x -pp` would write for this `.win`. `file` names the `.win` in errors. */
export function buildNnkp(win: WinFile, file = '.win'): NnkpFile {
  const { lattice, parameters } = win;
  const { numWann, mpGrid } = parameters;
  const where = { file };
  if (!lattice || !mpGrid || !numWann) {
    const missing = !lattice ? 'unit_cell_cart' : !mpGrid ? 'mp_grid' : 'num_wann';
    throw new InputError(`expected ${missing}, found none`, where);
  }
  const kpoints = win.kpoints.length > 0 ? win.kpoints : uniformKpoints(mpGrid);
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
    : bVectorsOfWin({ lattice, mpGrid, kpoints }, win);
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
