/** Berry curvature and orbital moments of the bands at chosen k-points. */
import { scale3, type Vec3, vec3 } from '../../linalg/real3.js';
import { checkOptions } from '../../support/options.js';
import { flatKPoints, type KPointsLike } from '../../systems/checks.js';
import { bandFields, componentsLast } from '../../systems/expectation.js';
import type { KPath } from '../../systems/k-path.js';
import type { KPlane } from '../../systems/k-plane.js';
import { fermiEnergyOf, type Model } from '../../systems/model.js';
import { modelOf, type System } from '../../systems/system.js';
import { bandJob } from './jobs.js';
import { MAGNETONS } from './orbital.js';
import { BERRY_OPTIONS, type BerryOptions, berryRequest, type OrbitalMomentOptions } from './request.js';

/** Cartesian vectors of each band. On a path or a plane it draws itself in a notebook. */
export interface BandVectors {
  kind: 'bandVectors';
  quantity: 'berryCurvature' | 'bandOrbitalMoments';
  unit: string;
  /** [k][band] */
  energies: number[][];
  /** [k][band]. The bands of a degenerate level share its total equally. */
  values: Vec3[][];
  /** [k]: the sum over the bands below `fermiEnergy`, if there is one. */
  occupied?: Vec3[];
  fermiEnergy?: number;
  path?: KPath;
  plane?: KPlane;
}

export interface BandVectorOptions extends BerryOptions {
  /** In eV; the system's own unless given. */
  fermiEnergy?: number;
}

async function bandVectors(
  quantity: BandVectors['quantity'],
  model: Model,
  points: KPointsLike,
  options: BandVectorOptions & OrbitalMomentOptions,
): Promise<BandVectors> {
  const isCurvature = quantity === 'berryCurvature';
  checkOptions(quantity, options, [...BERRY_OPTIONS, 'fermiEnergy', ...(isCurvature ? [] : (['frozenMax'] as const))]);
  const fermiEnergy =
    (options.fermiEnergy ?? model.fermiEnergy) === undefined
      ? undefined
      : fermiEnergyOf(quantity, model, options.fermiEnergy);
  const request = berryRequest(quantity, model, isCurvature ? 'curvature' : 'bandMoment', options);
  const shape = { kpoints: flatKPoints(points), fields: 4 };
  const [energies, ...fields] = await bandFields(
    isCurvature ? 'Berry curvature' : 'Orbital moments',
    model,
    bandJob,
    request,
    shape,
    options,
  );
  const values = componentsLast(fields).map((bands) =>
    bands.map((vector) => scale3(vector, isCurvature ? 1 : -MAGNETONS)),
  );
  const result: BandVectors = { kind: 'bandVectors', quantity, unit: isCurvature ? 'Å²' : 'μB', energies, values };
  if (fermiEnergy !== undefined) {
    result.fermiEnergy = fermiEnergy;
    result.occupied = values.map((bands, k) =>
      vec3((c) => bands.reduce((sum, vector, n) => (energies[k][n] < fermiEnergy ? sum + vector[c] : sum), 0)),
    );
  }
  if ('distances' in points) result.path = points as KPath;
  if ('shape' in points) result.plane = points as KPlane;
  return result;
}

/** Ω_n = ∇ × i⟨u_n|∇u_n⟩ in Å². */
export async function berryCurvature(
  system: System,
  kpoints: KPointsLike,
  options: BandVectorOptions = {},
): Promise<BandVectors> {
  return bandVectors('berryCurvature', modelOf('berryCurvature', system), kpoints, options);
}

/** m_n = (e/2ħ) Im⟨∇u_n| × (H − E_n) |∇u_n⟩ in Bohr magnetons. */
export async function bandOrbitalMoments(
  system: System,
  kpoints: KPointsLike,
  options: BandVectorOptions & OrbitalMomentOptions = {},
): Promise<BandVectors> {
  return bandVectors('bandOrbitalMoments', modelOf('bandOrbitalMoments', system), kpoints, options);
}
