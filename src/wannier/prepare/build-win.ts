import { expandProjections } from '../../formats/wannier90/projections.js';
import { formatWin, type WinFile, type WinPathSegment } from '../../formats/wannier90/win.js';
import { KEYWORD_TYPES, statedBands, type WinParameters } from '../../formats/wannier90/win-keywords.js';
import { inverse3, type Mat3, type Vec3, vecMat3 } from '../../linalg/real3.js';
import { ArgumentError } from '../../support/errors.js';
import { warn } from '../../support/host.js';
import { checkInteger, checkOptions, describe } from '../../support/options.js';
import { checkMpGrid, indexMesh, uniformKpoints } from '../mesh.js';
import { chooseShells, SHELL_TOLERANCE } from '../shells.js';
import { checkTriple, projectionLine, type ProjectionSpec } from './projections.js';

export interface WinInput {
  /** Wannier90's keywords in camelCase. `numWann` defaults to the number of projections. */
  parameters?: WinParameters;
  /** Rows are the lattice vectors, in Å. */
  lattice: readonly (readonly number[])[];
  /** Each with a reduced `position` or a `positionCart` in Å. */
  atoms: readonly { label: string; position?: readonly number[]; positionCart?: readonly number[] }[];
  mpGrid: readonly number[];
  /** The points of the mesh in the DFT run's order. Default: from Γ, with the last axis fastest. */
  kpoints?: readonly (readonly number[])[];
  /** `segments` joins the `points` by their labels, as in `[['G', 'X'], ['X', 'M']]`. */
  path?: { points: Record<string, readonly number[]>; segments: readonly (readonly string[])[] };
  /** Objects, or lines in Wannier90's own syntax. */
  projections?: readonly (ProjectionSpec | string)[];
  /** Fills up with s orbitals at random places. */
  randomProjections?: boolean;
  /** The lines of any other block, such as `dis_spheres`. */
  blocks?: Record<string, string[]>;
  /** Lets keywords pass that Wannier90 4.0 lacks. */
  allowUnknownKeywords?: boolean;
}

const DEFAULT_SEARCH_SHELLS = 36;
const MOST_NEIGHBOURS = 12;
const OWN_BLOCKS = ['unit_cell_cart', 'atoms_frac', 'atoms_cart', 'kpoints', 'kpoint_path', 'projections'];

function refuse(reason: string): never {
  throw new ArgumentError(`buildWin: ${reason}`);
}

function checkKeywords(parameters: WinParameters): void {
  for (const name of Object.keys(parameters).filter((key) => !KEYWORD_TYPES.has(key))) {
    const near = [...KEYWORD_TYPES.keys()].find(
      (known) => known.toLowerCase() === name.replaceAll('_', '').toLowerCase(),
    );
    refuse(
      `unknown keyword '${name}'. ${near ? `Did you mean '${near}'?` : 'Set allowUnknownKeywords for one of a later Wannier90.'}`,
    );
  }
}

function segmentsOf({ points, segments }: NonNullable<WinInput['path']>): WinPathSegment[] {
  const corner = (label: string): WinPathSegment['from'] => ({
    label,
    k: checkTriple(
      `the point ${label}`,
      Object.hasOwn(points, label) ? points[label] : refuse(`the path has no point ${describe(label)}`),
    ),
  });
  return segments.map((ends) =>
    ends.length === 2
      ? { from: corner(ends[0]), to: corner(ends[1]) }
      : refuse(`a segment needs 2 labels, found ${ends.length}`),
  );
}

function checkCounts(win: WinFile): void {
  const { parameters } = win;
  const { selectProjections, autoProjections, useBlochPhases } = parameters;
  const given = expandProjections(win).length;
  const numWann = checkInteger('numWann', (parameters.numWann ??= selectProjections?.length ?? given), 1);
  const numBands = checkInteger('numBands', statedBands(parameters) ?? numWann, numWann);
  const used = selectProjections?.length ?? given;
  if (autoProjections && given > 0) refuse('autoProjections leaves no room for projections');
  if (selectProjections?.some((index) => index >= given))
    refuse(`selectProjections goes beyond the ${given} projections`);
  if (used !== numWann && !(given === 0 && (autoProjections || useBlochPhases || parameters.restart))) {
    refuse(
      `numWann is ${numWann}, but there are ${used} projections. ${used < numWann ? 'Add some, or set randomProjections' : 'Choose with selectProjections'}`,
    );
  }
  if (useBlochPhases && numBands > numWann) refuse('useBlochPhases needs as many bands as functions');
  if (parameters.wannierPlotList?.some((index) => index >= numWann))
    refuse(`wannierPlotList goes beyond the ${numWann} functions`);
}

function checkSettings({ parameters, kpointPath, kpoints, blocks }: WinFile): void {
  const { disWinMin = -Infinity, disWinMax = Infinity, disFrozMin, disFrozMax, disMixRatio = 0.5 } = parameters;
  if (disWinMin >= disWinMax) refuse(`the outer window runs from ${disWinMin} down to ${disWinMax} eV`);
  if (disFrozMin !== undefined && !(disFrozMin < (disFrozMax ?? NaN))) refuse('disFrozMin needs a disFrozMax above it');
  if (
    disFrozMax !== undefined &&
    (disFrozMax > disWinMax || disFrozMax < disWinMin || (disFrozMin ?? disWinMin) < disWinMin)
  ) {
    refuse('the frozen window must lie within the outer window');
  }
  if (!(disMixRatio > 0 && disMixRatio <= 1)) refuse(`disMixRatio must be above 0 and at most 1, found ${disMixRatio}`);
  for (const name of ['numIter', 'disNumIter']) checkInteger(name, parameters[name] ?? 0);
  if (parameters.bandsPlot && kpointPath.length === 0 && !blocks.explicit_kpath) refuse('bandsPlot needs a path');
  if (parameters.gammaOnly && kpoints.length > 1) refuse(`gammaOnly needs one k-point, found ${kpoints.length}`);
}

/** A `.win` that Wannier90 will accept, or an error that says what is wrong. Write it with `writeWin`. */
export function buildWin(input: WinInput): WinFile {
  checkOptions(
    'buildWin',
    input,
    ['parameters', 'lattice', 'atoms', 'mpGrid', 'kpoints', 'path', 'projections', 'blocks'],
    ['randomProjections', 'allowUnknownKeywords'],
  );
  const { parameters: given = {}, path, projections = [], blocks = {} } = input;
  if (!input.allowUnknownKeywords) checkKeywords(given);
  if (input.lattice?.length !== 3) refuse(`the lattice must be three vectors, found ${describe(input.lattice)}`);
  if (!Array.isArray(input.atoms)) refuse(`atoms must be a list, found ${describe(input.atoms)}`);
  const lattice = input.lattice.map((row) => checkTriple('a lattice vector', row)) as Mat3;
  const toReduced = inverse3(lattice);
  const mpGrid = checkMpGrid(input.mpGrid as Vec3);
  if (given.mpGrid && given.mpGrid.join() !== mpGrid.join()) refuse('mpGrid is given twice, with different sizes');
  const taken = Object.keys(blocks).find((name) => OWN_BLOCKS.includes(name.toLowerCase()));
  if (taken) refuse(`the block ${taken} is made from the other options`);
  const kpoints = input.kpoints?.map((k) => checkTriple('a k-point', k)) ?? uniformKpoints(mpGrid);
  indexMesh({ mpGrid, kpoints }, refuse);
  const atoms = input.atoms.map((atom) => {
    checkOptions('An atom', atom, ['label', 'position', 'positionCart']);
    const { label, position, positionCart } = atom;
    if (!position === !positionCart) refuse(`the atom ${describe(label)} needs one of position and positionCart`);
    return {
      label,
      position: position
        ? checkTriple('a position', position)
        : vecMat3(checkTriple('a position', positionCart ?? []), toReduced),
    };
  });
  const win: WinFile = {
    parameters: { ...given, mpGrid },
    lattice,
    atoms,
    kpoints,
    kpointPath: path ? segmentsOf(path) : [],
    projections: [],
    blocks,
  };
  formatWin(win);
  const lines = projections.map((spec) => (typeof spec === 'string' ? spec : projectionLine(spec, win)));
  win.projections = input.randomProjections ? ['random', ...lines] : lines;
  checkCounts(win);
  checkSettings(win);
  const { searched, shells } = chooseShells(lattice, mpGrid, given.kmeshTol ?? SHELL_TOLERANCE, given.shellList);
  if (searched > (given.searchShells ?? DEFAULT_SEARCH_SHELLS)) win.parameters.searchShells = searched;
  if (shells.flat().length > MOST_NEIGHBOURS) {
    warn(
      `This mesh needs ${shells.flat().length} neighbours, and wannier90.x 3.1 takes at most ${MOST_NEIGHBOURS}. buildNnkp and wannierise have no such limit`,
    );
  }
  formatWin(win);
  return win;
}
