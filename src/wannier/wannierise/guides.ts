/** Guiding centres: a function far from the origin has phases near ±π, where the principal logarithm jumps. */
import { det3, inverse3, matVec3, type Vec3 } from '../../linalg/real3.js';
import { range } from '../../support/counting.js';
import { SpreadFunctional } from './functional.js';
import { type Direction, type Links, noRotation } from './links.js';

/** Three independent directions that span as much of the mesh as any three do. */
function spanningTriple(directions: Direction[]): number[] {
  let best = { triple: [0, 1, 2], volume: Infinity };
  for (let a = 0; a < directions.length; a++) {
    for (let b = a + 1; b < directions.length; b++) {
      for (let c = b + 1; c < directions.length; c++) {
        const volume = Math.abs(det3([a, b, c].map((i) => directions[i].steps)));
        if (volume > 0 && volume < best.volume) best = { triple: [a, b, c], volume };
      }
    }
  }
  return best.triple;
}

/**
 * For each function, whichever of its `candidates` and of the centre that its mean phases point to gives the least
 * spread; the earlier of equals. Uses the U of the functional's last `value`.
 */
export function bestGuides(functional: SpreadFunctional, candidates: Vec3[][]): Vec3[] {
  const { directions } = functional.links;
  const triple = spanningTriple(directions);
  const inverse = inverse3(triple.map((b) => directions[b].vector));
  return candidates.map((given, i) => {
    const phases = triple.map((b) => functional.meanOverlap(i, b)).map(([re, im]) => -Math.atan2(im, re));
    const guides = [...given, matVec3(inverse, phases)];
    const spreads = guides.map((guide) => functional.spreadWithGuide(i, guide));
    return guides[spreads.findIndex((spread) => spread <= Math.min(...spreads) + 1e-6)] ?? guides[0];
  });
}

/** The guides that give each function its least spread in the gauge that `links` are in; of equals, its site. */
export function guidesOfLinks(links: Links, sites?: Vec3[]): Vec3[] {
  const origins = range(links.size).map((): Vec3 => [0, 0, 0]);
  const functional = new SpreadFunctional(links, { count: links.size }, origins);
  functional.value(noRotation(links));
  return bestGuides(
    functional,
    origins.map((origin, i) => [sites?.[i] ?? origin, origin]),
  );
}
