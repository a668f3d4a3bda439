import { dirname, join } from 'node:path';
import { readHk } from '../../src/formats/dfttools/hk.js';
import { readWannier90Inp } from '../../src/formats/dfttools/inp.js';
import { readElkBand } from '../../src/formats/elk/band.js';
import { readElkBc } from '../../src/formats/elk/bc.js';
import { readElkDmatDmft } from '../../src/formats/elk/dmatdmft.js';
import { readElkEfermi, readElkEigval } from '../../src/formats/elk/eigval.js';
import { readElkGeometry, readElkPlot3d } from '../../src/formats/elk/input.js';
import { readElkKpoints } from '../../src/formats/elk/kpoints.js';
import { readElkLattice } from '../../src/formats/elk/lattice.js';
import { readElkPmat } from '../../src/formats/elk/pmat.js';
import { readElkProj } from '../../src/formats/elk/proj.js';
import { readElkSymcrys } from '../../src/formats/elk/symcrys.js';
import { readElkWanproj } from '../../src/formats/elk/wanproj.js';
import { readPwOutput } from '../../src/formats/espresso/pw-output.js';
import { readFplo } from '../../src/formats/models/fplo.js';
import { readSpinTable } from '../../src/formats/models/spin-table.js';
import { readPlovaspConfig } from '../../src/formats/plovasp/cfg.js';
import { readPloCtrl } from '../../src/formats/plovasp/ctrl.js';
import { readPloGroup } from '../../src/formats/plovasp/pg.js';
import { readTransfile } from '../../src/formats/plovasp/transfile.js';
import { readDoscar } from '../../src/formats/vasp/doscar.js';
import { readEigenval } from '../../src/formats/vasp/eigenval.js';
import { readVaspGamma } from '../../src/formats/vasp/gamma.js';
import { readIncar } from '../../src/formats/vasp/incar.js';
import { readVaspKpoints } from '../../src/formats/vasp/kpoints.js';
import { readLocproj } from '../../src/formats/vasp/locproj.js';
import { readOszicarEnergy } from '../../src/formats/vasp/oszicar.js';
import { readOutcar } from '../../src/formats/vasp/outcar.js';
import { readPlocar } from '../../src/formats/vasp/plocar.js';
import { readPoscar } from '../../src/formats/vasp/poscar.js';
import { readProcar } from '../../src/formats/vasp/procar.js';
import { type Ctqmcout, readCtqmcout } from '../../src/formats/wien2k/ctqmcout.js';
import { readOubwin } from '../../src/formats/wien2k/oubwin.js';
import { readOutband } from '../../src/formats/wien2k/outband.js';
import { readWien2kOutputs } from '../../src/formats/wien2k/outputs.js';
import { readParproj } from '../../src/formats/wien2k/parproj.js';
import { readWien2kPmat } from '../../src/formats/wien2k/pmat.js';
import { readWien2kQdmft } from '../../src/formats/wien2k/qdmft.js';
import { readWien2kStruct } from '../../src/formats/wien2k/struct.js';
import { readSymqmc } from '../../src/formats/wien2k/symqmc.js';
import type { Matrix } from '../../src/linalg/matrix.js';
import { plainName } from '../../src/text/input.js';
import type { InspectFormat } from './facts.js';

const withEnding = (path: string, ending: string): string => plainName(path).replace(/\.\w+$/, ending);

/** For a file whose sizes stand in the `.ctqmcout` beside it. */
function wien2k(read: (path: string, main: Ctqmcout) => Promise<unknown>): InspectFormat['read'] {
  return async (path) => read(path, await readCtqmcout(withEnding(path, '.ctqmcout')));
}

/** The file does not say how it is laid out, so each layout that changes its length is tried. */
async function anyHk(path: string): Promise<object> {
  const faults: unknown[] = [];
  for (const bits of [0, 1, 2, 3, 4, 5, 6, 7]) {
    const [weightsInFile, onlyUpperTriangle, spinPolarized] = [1, 2, 4].map((bit) => (bits & bit) > 0);
    try {
      const { hamiltonians, ...header } = await readHk(path, { weightsInFile, onlyUpperTriangle, spinPolarized });
      return { ...header, orbitals: hamiltonians[0][0].rows, weightsInFile, onlyUpperTriangle, spinPolarized };
    } catch (error) {
      faults.push(error);
    }
  }
  throw faults[0];
}

/** `points` is [k][spin]. */
function densities(points: { matrix: Matrix }[][]): object {
  const all = points.flat().map(({ matrix }) => matrix);
  return {
    nK: points.length,
    spins: points[0]?.length,
    bands: [...new Set(all.map(({ rows }) => rows))].sort((a, b) => a - b),
    traces: all.map((matrix) => matrix.trace().re),
  };
}

async function pwOutput(path: string): Promise<object> {
  const { energies, occupations, ...rest } = await readPwOutput(path);
  const [spins, nK] = [energies.length, energies[0].length];
  return { ...rest, spins, nK, energies: energies.flat(), occupations: occupations.flat().length > 0 };
}

/** Such as a Green's function, a density of states or PLOVasp's matrices. */
async function table(path: string): Promise<object> {
  const rows = await readTransfile(path);
  return {
    lines: rows.length,
    ...Object.fromEntries(rows[0].slice(0, 20).map((_, i) => [`column ${i + 1}`, rows.map((row) => row[i])])),
  };
}

/** VASP's names, also with a prefix or a suffix such as `POSCAR.relaxed`. */
const vasp = (names: string): RegExp => new RegExp(`(^|[._-])(${names})($|[._-])`);

export const DFT_FORMATS: InspectFormat[] = [
  { name: /\.inp$/i, title: 'Input of the Wannier90 converter', read: readWannier90Inp },
  { name: /\.hk$/i, title: 'H(k) on a mesh', read: anyHk },
  { name: /^\+?hamdata/, title: 'FPLO Wannier Hamiltonian', read: readFplo },
  { name: /^Sxyz_.*\.dat$/, title: 'Spin expectation values', read: readSpinTable },

  { name: /\.ctqmcout$/, title: 'Wien2k projectors, with energies in Ry', read: readCtqmcout },
  {
    name: /\.symqmc$/,
    title: 'Wien2k symmetries of the correlated shells',
    read: wien2k((path, main) => readSymqmc(path, main.corrShells, main.SP === 1)),
  },
  {
    name: /\.sympar$/,
    title: 'Wien2k symmetries of all shells',
    read: wien2k((path, main) => readSymqmc(path, main.shells, main.SP === 1)),
  },
  { name: /\.parproj$/, title: 'Wien2k partial projectors', read: wien2k(readParproj) },
  { name: /\.outband$/, title: 'Wien2k bands on a path, in Ry', read: wien2k(readOutband) },
  { name: /\.oubwin(up|dn)?$/, title: 'Wien2k band windows', read: readOubwin },
  { name: /\.pmat(up|dn)?$/, title: 'Wien2k velocities, in atomic units', read: readWien2kPmat },
  { name: /\.struct$/, title: 'Wien2k structure, in bohr and radians', read: readWien2kStruct },
  { name: /\.outputs$/, title: 'Wien2k symmetry operations', read: readWien2kOutputs },
  {
    name: /(\.qdmft|^dens_mat\.dat)(up|dn)?$/,
    title: 'Wien2k density matrices, with μ in Ry and β in 1/Ry',
    read: (path) =>
      readWien2kQdmft(path).then(({ matrices, ...rest }) => ({
        ...densities(matrices.map((matrix) => [{ matrix }])),
        ...rest,
      })),
  },

  { name: /^EIGVAL\w*\.OUT$/, title: 'Elk band energies, in hartree', read: readElkEigval },
  { name: /^EFERMI\.OUT$/, title: 'Elk Fermi energy, in hartree', read: readElkEfermi },
  { name: /^PROJ\w*\.OUT$/, title: 'Elk shells', read: readElkProj },
  {
    name: /^WANPROJ\w*\.OUT$/,
    title: 'Elk projectors',
    read: async (path) => readElkWanproj(path, (await readElkProj(join(dirname(path), 'PROJ.OUT'))).nSpinor),
  },
  { name: /^KPOINTS\w*\.OUT$/, title: 'Elk k-points', read: readElkKpoints },
  { name: /^LATTICE\.OUT$/, title: 'Elk lattice, in bohr', read: readElkLattice },
  {
    name: /^GEOMETRY\.OUT$/,
    title: 'Elk atoms',
    read: async (path) => ({ atomsOfEachSpecies: (await readElkGeometry(path)).map((atoms) => atoms.length) }),
  },
  { name: /^SYMCRYS\.OUT$/, title: 'Elk symmetry operations', read: readElkSymcrys },
  { name: /^BAND\.OUT$/, title: 'Elk bands on a path, in hartree from the Fermi energy', read: readElkBand },
  { name: /^BC\.OUT$/, title: 'Elk band characters', read: readElkBc },
  { name: /^PMAT\.OUT$/, title: 'Elk velocities', read: (path) => readElkPmat(path) },
  {
    name: /^DMATDMFT\.OUT$/,
    title: 'Elk density matrices, with energies in hartree and β in 1/hartree',
    read: (path) => readElkDmatDmft(path).then(({ points, ...rest }) => ({ ...densities(points), ...rest })),
  },
  { name: /^elk\.in$/, title: 'Elk input', read: async (path) => ({ plot3d: (await readElkPlot3d(path)) ?? 'none' }) },

  { name: /\.cfg$/i, title: 'PLOVasp configuration', read: readPlovaspConfig },
  { name: /\.ctrl$/, title: 'PLOVasp k-mesh', read: readPloCtrl },
  {
    name: /\.pg\d+$/,
    title: 'PLOVasp projector group',
    read: async (path) => readPloGroup(path, await readPloCtrl(withEnding(path, '.ctrl'))),
  },
  { name: vasp('POSCAR|CONTCAR|vasp$'), title: 'VASP structure', read: readPoscar },
  { name: vasp('EIGENVAL'), title: 'VASP band energies', read: readEigenval },
  { name: vasp('DOSCAR'), title: 'VASP density of states', read: readDoscar },
  { name: vasp('OUTCAR'), title: 'VASP log', read: readOutcar },
  { name: vasp('KPOINTS|IBZKPT'), title: 'VASP k-points', read: readVaspKpoints },
  { name: vasp('PROCAR'), title: 'VASP orbital weights', read: readProcar },
  { name: vasp('INCAR'), title: 'VASP input', read: readIncar },
  { name: vasp('LOCPROJ'), title: 'VASP projectors', read: (path) => readLocproj(path) },
  {
    name: vasp('GAMMA'),
    title: 'VASP density correction',
    read: async (path) => densities((await readVaspGamma(path)).map((point) => [point])),
  },
  { name: vasp('OSZICAR'), title: 'VASP steps', read: async (path) => ({ lastEnergy: await readOszicarEnergy(path) }) },
  { name: vasp('PLOCAR'), title: 'VASP projectors, binary', read: readPlocar },

  { name: /\.(out|pwo)$/, title: 'Quantum ESPRESSO log', read: pwOutput },
  { name: /\.dat$/, title: 'Table of numbers', read: table },
];
