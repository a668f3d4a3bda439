/** A system from ASE's Wannier functions. */
import { type AseCalculation, readAseCalculation, readAseWannier } from '../../formats/models/ase.js';
import { cis } from '../../linalg/complex.js';
import { inBasis } from '../../linalg/functions.js';
import { Matrix, product } from '../../linalg/matrix.js';
import { dot3, sub3, type Vec3, vec3, vecMat3 } from '../../linalg/real3.js';
import { InputError } from '../../support/errors.js';
import { checkFinite, checkOptions } from '../../support/options.js';
import { checkLattice, checkVector } from '../checks.js';
import { meshLayout, operatorFromMesh } from '../from-mesh.js';
import { meshAddress, meshIndex } from '../k-plane.js';
import { type Model, pointModel } from '../model.js';
import { withPeriodic } from '../open.js';
import { shortestReplicas } from '../wigner-seitz.js';

/** The number of different coordinates, up to whole numbers, along each axis. */
function meshSize(kpoints: Vec3[]): Vec3 {
  return vec3(
    (axis) =>
      kpoints.length / kpoints.filter((k) => Math.abs(Math.sin(Math.PI * (k[axis] - kpoints[0][axis]))) < 1e-4).length,
  );
}

export async function aseModel(
  path: string,
  given: string | AseCalculation,
  options: { periodic?: readonly boolean[] },
): Promise<Model> {
  checkOptions('System.fromAse', options, ['periodic']);
  const { overlaps, rotations, extras } = await readAseWannier(path);
  const calculation = typeof given === 'string' ? await readAseCalculation(given) : given;
  checkOptions('System.fromAse', calculation, ['lattice', 'kpoints', 'energies']);
  const file = typeof given === 'string' ? given : path;
  const lattice = checkLattice(calculation.lattice);
  const kpoints = calculation.kpoints.map((k) => checkVector('Each k-point', k));
  const [numBands, size] = [overlaps[0][0].rows, rotations[0].rows];
  const { energies } = calculation;
  if (
    kpoints.length !== rotations.length ||
    energies.length !== rotations.length ||
    energies.some((bands) => bands.length < numBands)
  ) {
    const found = `${kpoints.length} k-points and ${energies.length} × ${energies[0]?.length} energies`;
    throw new InputError(
      `the Wannier functions have ${rotations.length} k-points and ${numBands} bands, but the calculation has ${found}`,
      { file },
    );
  }
  const layout = meshLayout(
    kpoints,
    vec3((axis) => Math.round(meshSize(kpoints)[axis])),
    file,
  );

  const gauge = rotations.map((rotation, k) => {
    const fixed = size - extras[k].cols;
    return Matrix.zeros(numBands, size)
      .assign(0, 0, Matrix.identity(fixed))
      .assign(fixed, fixed, extras[k])
      .mul(rotation);
  });
  // The phase of ⟨exp(i b·r)⟩ is the centre, in the reduced coordinates of the mesh's supercell.
  const phases = [0, 1, 2].map((axis) => {
    const terms = gauge.map((v, k) => {
      const previous = sub3(
        meshAddress(layout.size, layout.places[k]),
        vec3((i) => Number(i === axis)),
      );
      return product(
        v,
        'H',
        overlaps[axis][k].mul(gauge[layout.places.indexOf(meshIndex(layout.size, ...previous))]),
        'N',
      );
    });
    return terms
      .reduce((sum, term) => sum.add(term))
      .diag()
      .map(({ re, im }) => Math.atan2(im, re));
  });
  const positions = phases[0].map((_, w) => vec3((axis) => (phases[axis][w] * layout.size[axis]) / (2 * Math.PI)));
  const cells = positions.map((position) => vec3((axis) => Math.floor(position[axis])));
  const centres = positions.map((position, w) => vecMat3(sub3(position, cells[w]), lattice));

  const onMesh = new Float64Array(2 * kpoints.length * size * size);
  kpoints.forEach((k, index) => {
    const home = gauge[index].mul(Matrix.diagonal(cells.map((cell) => cis(2 * Math.PI * dot3(k, cell)))));
    const levels = Array.from({ length: numBands }, (_, band) => checkFinite('An energy', energies[index][band]));
    onMesh.set(inBasis(Matrix.diagonal(levels), home).data, 2 * index * size * size);
  });
  const hamiltonian = operatorFromMesh(onMesh, size, layout, shortestReplicas(lattice, layout.size, centres));
  return withPeriodic(
    { ...pointModel(lattice, centres, hamiltonian.hermitianPart()), abInitio: true },
    options.periodic,
  );
}
