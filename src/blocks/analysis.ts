/** Block structures from matrices and from Green's functions. Each function returns a new structure. */
import { BlockGf } from '../gf/block-gf.js';
import type { Gf } from '../gf/gf.js';
import { MeshImTime } from '../gf/mesh.js';
import { hermitianPart } from '../linalg/functions.js';
import { range } from '../support/counting.js';
import { ArgumentError } from '../support/errors.js';
import { checkChoice, checkInteger, checkPositive, describe } from '../support/options.js';
import { findBlocks, findDegeneracies, structureOfMatrices } from './find-blocks.js';
import { rotated, zeroSeries, type Series } from './series.js';
import { fullBlocks } from './solver-blocks.js';
import type { BlockStructure } from './structure.js';
import { mapValues } from './transformation.js';
import type { BlockMatrices, BlockSpace, SolverBlock } from './types.js';

export interface BlockAnalysisOptions {
  /** Elements and differences below this count as zero. Default 1e-5. */
  threshold?: number;
  /** The inequivalent shells to analyse. Default: all. */
  includeShells?: readonly number[];
}

export interface GfAnalysisOptions extends BlockAnalysisOptions {
  /** Whether to look for degenerate blocks too. Default true. */
  analyseDegShells?: boolean;
  /** The space that the Green's functions are in. Needed only where their block names leave that open. */
  space?: BlockSpace;
}

export const DEFAULT_THRESHOLD = 1e-5;

const TAU_POINTS = 2049;
const TAU_SAMPLES = 96;

/**
 * Hermitian matrices that determine a Green's function: A(ω) on the real axis, and otherwise G(τ), at times that
 * crowd towards 0 and β, where it changes fastest.
 */
export function hermitianSamples(g: Gf): Series {
  const { mesh } = g;
  if (!g.data.every(Number.isFinite)) throw new ArgumentError("the Green's function holds NaN or Infinity");
  if (mesh.kind === 'reFreq') return g.sub(g.adjoint()).scale({ re: 0, im: 0.5 / Math.PI });
  const inTime =
    mesh.kind === 'imTime'
      ? g
      : g.toMesh(new MeshImTime({ beta: mesh.beta, nTau: TAU_POINTS, statistic: mesh.statistic }));
  const last = inTime.mesh.size - 1;
  const points = new Set(
    range(TAU_SAMPLES + 1).map((i) => Math.round(last * Math.sin((Math.PI * i) / (2 * TAU_SAMPLES)) ** 2)),
  );
  const times = [...points];
  const result = zeroSeries(g.rows, times.length);
  times.forEach((point, i) => {
    const value = inTime.at(point);
    result.data.set(hermitianPart(value).data, i * value.data.length);
  });
  return {
    ...result,
    measure: Float64Array.from(times, (point, i) => (times[i + 1] ?? point) - (times[i - 1] ?? point)),
  };
}

/** T M T† of each SumK block. */
export function inSolverBasis(
  full: Readonly<Record<string, Series>>,
  transformation: BlockMatrices,
): Record<string, Series> {
  return mapValues(transformation, (t, name) => rotated(t, full[name]));
}

function settings(
  structure: BlockStructure,
  options: BlockAnalysisOptions,
): { threshold: number; shells: readonly number[] } {
  const count = structure.solverBlocks.length;
  const shells = options.includeShells ?? range(count);
  if (!Array.isArray(shells)) throw new ArgumentError(`includeShells must be a list, found ${describe(shells)}`);
  return {
    threshold: checkPositive('threshold', options.threshold ?? DEFAULT_THRESHOLD),
    shells: shells.map((ish) => checkInteger('an entry of includeShells', ish, 0, count - 1)),
  };
}

/** The entry of an inequivalent shell, in a list with one per correlated or one per inequivalent shell. */
function entryOf<T>(what: string, list: readonly T[], structure: BlockStructure, ish: number): T {
  const [correlated, inequivalent] = [structure.corrToInequiv.length, structure.solverBlocks.length];
  if (Array.isArray(list) && list.length === inequivalent) return list[ish];
  if (Array.isArray(list) && list.length === correlated) return list[structure.inequivToCorr[ish]];
  throw new ArgumentError(
    `${what} needs a list with one entry for each of the ${correlated} correlated or ${inequivalent} inequivalent shells, found ${describe(list)}`,
  );
}

/** The blocks of the density matrices and the levels, both in the SumK space, as they are in the structure's basis. */
export function analyseMatrices(
  structure: BlockStructure,
  matrices: { dm: readonly BlockMatrices[]; hloc: readonly BlockMatrices[] },
  options: BlockAnalysisOptions = {},
): BlockStructure {
  const { threshold, shells } = settings(structure, options);
  const result = structure.copy();
  for (const ish of shells) {
    const icrsh = structure.inequivToCorr[ish];
    const [density, levels] = (['dm', 'hloc'] as const).map((what) => {
      const own = entryOf(what, matrices[what], structure, ish);
      structure.checkMatrix(own, { ish: icrsh, space: 'sumk' });
      if (!Object.values(own).every(({ data }) => data.every(Number.isFinite)))
        throw new ArgumentError(`${what} holds NaN or Infinity`);
      return inSolverBasis(own, structure.transformationOf(icrsh));
    });
    const { blocks, degenerate } = structureOfMatrices(density, levels, threshold);
    result.setSolverBlocks(ish, blocks, degenerate);
  }
  return result;
}

/** A shell's Green's function in the SumK space, from whichever space it is in, and the blocks that it came with. */
function toSumk(
  structure: BlockStructure,
  g: BlockGf,
  ish: number,
  space: BlockSpace | undefined,
): { g: BlockGf; known: readonly SolverBlock[] } {
  if (!(g instanceof BlockGf)) throw new ArgumentError(`expected a BlockGf, found ${describe(g)}`);
  const icrsh = structure.inequivToCorr[ish];
  const fits = (sizes: Readonly<Record<string, number>>): boolean =>
    g.names.length === Object.keys(sizes).length && g.entries().every(([name, block]) => sizes[name] === block.rows);
  const lifted = (): BlockGf => structure.convertGf(g, { ishFrom: ish, spaceTo: 'sumk' });
  const [inSumk, inSolver] = [fits(structure.gfStructSumkDict[icrsh]), fits(structure.gfStructSolver[ish])];
  if (space === undefined && inSumk && inSolver && lifted().sub(g).maxAbs() > 0) {
    throw new ArgumentError(
      "these blocks fit both spaces, which differ; pass { space: 'sumk' } or { space: 'solver' }",
    );
  }
  if (checkChoice('space', space ?? (inSolver ? 'solver' : 'sumk'), ['solver', 'sumk']) === 'solver')
    return { g: lifted(), known: structure.solverBlocks[ish] };
  structure.checkGf(g, { ish: icrsh, space: 'sumk' });
  return { g, known: fullBlocks(structure.gfStructSumkDict[icrsh]) };
}

/** The blocks of Green's functions, their degeneracies up to a unitary and a conjugation, and the functions in them. */
export function analyseGfs(
  structure: BlockStructure,
  gs: readonly BlockGf[],
  options: GfAnalysisOptions = {},
): { structure: BlockStructure; gs: BlockGf[] } {
  const { threshold, shells } = settings(structure, options);
  const full = structure.inequivToCorr.map((_, ish) =>
    toSumk(structure, entryOf('G', gs, structure, ish), ish, options.space),
  );
  const result = structure.copy();
  for (const ish of shells) {
    const samples = inSolverBasis(
      mapValues(full[ish].g.blocks, hermitianSamples),
      structure.transformationOf(structure.inequivToCorr[ish]),
    );
    const blocks = findBlocks([samples], threshold, full[ish].known);
    result.setSolverBlocks(
      ish,
      blocks,
      options.analyseDegShells === false ? [] : findDegeneracies(samples, blocks, threshold),
    );
  }
  // What the analysed shells lose is below the threshold in G(τ) or A(ω), as was asked.
  const convert = ({ g }: { g: BlockGf }, ish: number): BlockGf =>
    result.convertGf(g, { spaceFrom: 'sumk', ishFrom: result.inequivToCorr[ish], showWarnings: !shells.includes(ish) });
  return { structure: result, gs: full.map(convert) };
}

/** Keeps the blocks, and finds which of them are equal up to a unitary and a conjugation. `gs` are in the solver space. */
export function analyseDegeneracies(
  structure: BlockStructure,
  gs: readonly BlockGf[],
  options: BlockAnalysisOptions = {},
): BlockStructure {
  const { threshold, shells } = settings(structure, options);
  structure.checkGf(gs);
  const result = structure.copy();
  for (const ish of shells) {
    const blocks = structure.solverBlocks[ish];
    const own = blocks.map(({ name, orbitals }) => ({ name, sumkBlock: name, orbitals: range(orbitals.length) }));
    const samples = mapValues(entryOf('G', gs, structure, ish).blocks, hermitianSamples);
    result.setSolverBlocks(ish, blocks, findDegeneracies(samples, own, threshold));
  }
  return result;
}
