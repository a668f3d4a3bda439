/** Made-up files of the DFT codes and model packages, a few lines each. `samples.js` explains the fields. */
import * as df from 'downfold';
import { readColumns } from '#src/formats/columns.js';
import { readElkBand } from '#src/formats/elk/band.js';
import { readElkBc } from '#src/formats/elk/bc.js';
import { readElkDmatDmft } from '#src/formats/elk/dmatdmft.js';
import { readElkEfermi, readElkEigval } from '#src/formats/elk/eigval.js';
import { readElkGeometry, readElkPlot3d } from '#src/formats/elk/input.js';
import { readElkKpoints } from '#src/formats/elk/kpoints.js';
import { readElkLattice } from '#src/formats/elk/lattice.js';
import { readElkPmat } from '#src/formats/elk/pmat.js';
import { readElkProj } from '#src/formats/elk/proj.js';
import { readElkSymcrys } from '#src/formats/elk/symcrys.js';
import { readElkWanproj } from '#src/formats/elk/wanproj.js';
import { readPwOutput } from '#src/formats/espresso/pw-output.js';
import { readAseCalculation, readAseWannier } from '#src/formats/models/ase.js';
import { readFplo } from '#src/formats/models/fplo.js';
import { readPythTb } from '#src/formats/models/pythtb.js';
import { readSpinTable } from '#src/formats/models/spin-table.js';
import { readPloCtrl } from '#src/formats/plovasp/ctrl.js';
import { readPloGroup } from '#src/formats/plovasp/pg.js';
import { readTransfile } from '#src/formats/plovasp/transfile.js';
import { readDoscarFermiEnergy } from '#src/formats/vasp/doscar.js';
import { readVaspGamma } from '#src/formats/vasp/gamma.js';
import { readOszicarEnergy } from '#src/formats/vasp/oszicar.js';
import { readCtqmcout } from '#src/formats/wien2k/ctqmcout.js';
import { readOubwin } from '#src/formats/wien2k/oubwin.js';
import { readOutband } from '#src/formats/wien2k/outband.js';
import { readWien2kOutputs } from '#src/formats/wien2k/outputs.js';
import { readParproj } from '#src/formats/wien2k/parproj.js';
import { readWien2kPmat } from '#src/formats/wien2k/pmat.js';
import { readWien2kQdmft } from '#src/formats/wien2k/qdmft.js';
import { readWien2kStruct } from '#src/formats/wien2k/struct.js';
import { readSymqmc } from '#src/formats/wien2k/symqmc.js';
import { fileWith } from '#test/text/forms.js';

/** `|` stands for a line end. */
const text = (...parts) => `${parts.join('|').replaceAll('|', '\n')}\n`;
const bytes = (...arrays) => Buffer.concat(arrays.map((array) => Buffer.from(array.buffer)));
const json = (value) => `${JSON.stringify(value, null, 1)}\n`;
const ndarray = (shape, values) => ({ __ndarray__: [shape, 'complex128', values] });

/** What the files beside a sample would say. */
const S_SHELL = { atom: 1, sort: 1, l: 0, dim: 1, SO: 0, irep: 1 };
const MAIN = { SP: 0, SO: 0, nK: 2, shells: [S_SHELL], corrShells: [S_SHELL] };
const WIEN2K_PROJECTORS = '0.11  0.12|0.13  0.14|0.21|0.22';
const CTQMCOUT = text(
  '13.6|2|0|0|10.0|1.5|1|1  1  0  1|1|1  1  0  1  0  1|1.0|0.0|1  1|1.0|0.0|2|1',
  `${WIEN2K_PROJECTORS}|0.25|0.75|-0.1|0.2|0.3`,
);
let main;
const CTRL = { nGroups: 1, nSpin: 1, nonCollinear: false, weights: [0.25, 0.75] };

const dosHead = '5.0  -5.0  2  1.25  1.0';
const procarBand = (n) =>
  `|band  ${n} # energy  -${n}.5 # occ.  1.0||ion  s  p  tot|1  0.1  0.2  0.3|2  0.${n}5  0.4  0.7|tot  0.4  0.6  1.0`;
const procarPoint = (k) => `| k-point  ${k} :  0.${k}0 0.25 0.00  weight = 0.5|${procarBand(1)}|${procarBand(2)}`;
const locprojBand = (k, n) => `|orbital  1  ${k}  ${n}  -${k}.${n}  1.0|  1  0.${k}${n}  -0.5|  2  0.25  0.${n}${k}`;
const site = (name) => `   ISITE:  1  R=  0.0  0.0  0.0  Hydrogen-like  :  ${name}`;
const DENSITY = '0.5  0.0  0.1  0.2|0.1  -0.2  0.25  0.0';
const unit = '1  0  0|0  1  0|0  0  1';
const swap = '0  1  0|1  0  0|0  0  1';

export const DFT_SAMPLES = [
  {
    name: 'POSCAR',
    read: df.readPoscar,
    content: text(
      'Title|2.0|1.0  0.0  0.0|1.0  2.0  0.0|0.0  0.0  4.0|Ni  O|1  1|Direct|0.0  0.0  0.0|0.25  0.5  0.125',
    ),
  },
  {
    name: 'IBZKPT',
    read: df.readVaspKpoints,
    content: text(
      'Title|2|Reciprocal|0.0  0.0  0.0  1|0.5  0.0  0.0  3|Tetrahedra|2  0.25|4  1  2  2  2|2  1  1  2  2',
    ),
  },
  { name: 'KPOINTS', read: df.readVaspKpoints, content: text('Title|0|Gamma|4  4  2|0.5  0.0  0.0') },
  {
    name: 'KPOINTS.line',
    read: df.readVaspKpoints,
    content: text('Title|10|Line|rec|0.0  0.0  0.0 ! G|0.5  0.0  0.0 ! X||0.5  0.0  0.0 ! X|0.5  0.5  0.0 ! M'),
  },
  {
    name: 'EIGENVAL',
    read: df.readEigenval,
    content: text(
      '2  2  1  1|0.1E+02  0.4E-09  0.4E-09  0.4E-09  0.5E-15|1.0E-004|CAR|Title|16  2  2',
      '|0.0  0.0  0.0  0.25|1  -1.5  1.0|2  3.5  0.0||0.5  0.0  0.0  0.75|1  -1.25  1.0|2  4.5  0.0',
    ),
  },
  {
    name: 'DOSCAR',
    read: df.readDoscar,
    content: text(
      `2  2  1  0|0.1E+02  0.4E-09|1.0E-004|CAR|Title|${dosHead}|-5.0  1.5  2.5|5.0  3.5  4.5`,
      ...[1, 2].map((ion) => `${dosHead}|-5.0  0.${ion}1  0.2  0.3|5.0  0.${ion}4  0.5  0.6`),
    ),
  },
  {
    name: 'DOSCAR.head',
    read: readDoscarFermiEnergy,
    content: text(`2  2  1  0|0.1E+02  0.4E-09|1.0E-004|CAR|Title|${dosHead}`),
  },
  {
    name: 'LOCPROJ',
    read: df.readLocproj,
    content: text(
      `1  2  2  2  5.25  # of spin, # of k-points|${site('dxy')}|${site('dyz')}`,
      ...[1, 2].flatMap((k) => [1, 2].map((n) => locprojBand(k, n))),
    ),
  },
  {
    name: 'PROCAR',
    read: df.readProcar,
    content: text('PROCAR lm decomposed|# of k-points:  2  # of bands:  2  # of ions:  2', ...[1, 2].map(procarPoint)),
  },
  {
    name: 'PLOCAR',
    read: df.readPlocar,
    content: bytes(Int32Array.of(8, 1, 2, 1, 1, 1, 1, 1), Float64Array.of(1, 0.1, 0.2, 1, 0.3, 0.4)),
  },
  {
    name: 'INCAR',
    read: df.readIncar,
    content: text('ISPIN = 2; LSORBIT = .TRUE.|MAGMOM = 2*0.0  3.5 ! up|SIGMA = 0.05'),
  },
  {
    name: 'OUTCAR',
    read: df.readOutcar,
    content: text(
      ' vasp.5.4.4| E-fermi :  1.5000  XC| E-fermi :  -2.5000  XC| magnetization (x)||# of ion  s  tot|-----',
      ' 1  0.1  2.5| 2  0.0  -0.5|-----|tot  0.1  2.0',
    ),
  },
  {
    name: 'plo.cfg',
    read: df.readPlovaspConfig,
    content: text(
      '[General]|EFERMI = 1.5|[Shell 1]|LSHELL = 1|IONS = 1..2|EWINDOW = -1.5  2.5|TRANSFORM = 0.0  0.0  1.0|  1.0  0.0  0.0',
    ),
  },
  { name: 'transform.dat', read: readTransfile, content: text('0.5  0.0  1.5|0.0  1.0  0.25') },
  {
    name: 'vasp.ctrl',
    read: readPloCtrl,
    content: text(
      '{"ngroups": 1, "nk": 2, "ns": 1, "nc_flag": 0}|#END OF HEADER|0.0  0.0  0.0  0.25|0.5  0.0  0.0  0.75',
    ),
  },
  {
    name: 'vasp.pg1',
    read: (file) => readPloGroup(file, CTRL),
    content: text(
      '{"nb_max": 2, "nelect": 1, "shells": [{"lorb": 0, "ndim": 1, "ion_list": [1]}]}|#END OF HEADER',
      '3  4|-1.5  1.0|0.5  0.0|3  3|-1.25  1.0|# Shell 0|0.1  0.2|0.3  0.4|0.5  0.6',
    ),
  },
  {
    name: 'x.inp',
    read: df.readWannier90Inp,
    content: text('0  4  4  4|1.0|2|1  1  2  3  0  0|2  1  2  3  0  0|12.5'),
  },
  {
    name: 'x.hk',
    read: df.readHk,
    content: text(
      '2|1.0|1|1  1  2  2|1|1  1  2  2  0  0|1  2',
      ...[1, 2].map((k) => `${k}.5  0.25|0.25  -1.5|0.0  0.1|-0.1  0.0`),
    ),
  },

  { name: 'x.ctqmcout', read: readCtqmcout, content: CTQMCOUT },
  {
    name: 'x.symqmc',
    read: (file) => readSymqmc(file, [S_SHELL], false),
    content: text('2  1|1|1|1.0|0.0|-1.0|0.0|0.0|1.0'),
  },
  {
    name: 'x.parproj',
    read: async (file) => readParproj(file, await (main ??= readCtqmcout(fileWith(CTQMCOUT)))),
    content: text(`1|${WIEN2K_PROJECTORS}|0.5|0.0|1.0|0.0`),
  },
  {
    name: 'x.outband',
    read: (file) => readOutband(file, MAIN),
    content: text(`2|2|1|${WIEN2K_PROJECTORS}|-0.1|0.2|0.3|1|${WIEN2K_PROJECTORS}|1  1  GAMMA`),
  },
  { name: 'x.oubwin', read: readOubwin, content: text('2|0|1|5  6|0.25|1|4  6|0.75') },
  {
    name: 'x.pmat',
    read: readWien2kPmat,
    content: text(...[1, 2].map((k) => `${k}  4  4|0.${k}  0.2  0.3  K|(0.${k},0.0)|(1.5,0.0)|(2.5E-001,0.0)`)),
  },
  {
    name: 'x.struct',
    read: readWien2kStruct,
    content: text(
      'Title|P   LATTICE,NONEQUIV.ATOMS:  3|MODE OF CALC=RELA|  7.000000  8.000000  9.000000 90.000000 90.000000 60.000000',
    ),
  },
  {
    name: 'x.outputs',
    read: readWien2kOutputs,
    content: text(
      `PGBSYM: ORDER OF LATTICE SPACE GROUP (NO BASE) =  2|Symmetry operation 1|${unit}|Symmetry operation 2|${swap}`,
    ),
  },

  { name: 'EFERMI.OUT', read: readElkEfermi, content: text('0.3125') },
  {
    name: 'EIGVAL.OUT',
    read: readElkEigval,
    content: text(
      '2 : nkpt|2 : nstsv',
      ...[1, 2].map((k) => `|${k}  0.${k}  0.0  0.0 : k-point| (state, eigenvalue)|1  -0.${k}5  2.0|2  0.5  0.0`),
    ),
  },
  {
    name: 'KPOINTS.OUT',
    read: readElkKpoints,
    content: text('2 : nkpt|1  0.0  0.0  0.0  0.25  100|2  0.5  0.0  0.0  0.75  104'),
  },
  {
    name: 'LATTICE.OUT',
    read: readElkLattice,
    content: text(
      'vector a1 :  2.0  0.0  0.0|vector a2 :  1.0  3.0  0.0|vector a3 :  0.0  0.0  4.0|Unit cell volume :  24.0',
    ),
  },
  {
    name: 'GEOMETRY.OUT',
    read: readElkGeometry,
    content: text(
      "atoms|2 : nspecies|'Ni.in' : spfname|1 : natoms|0.0  0.0  0.0|'O.in' : spfname|2 : natoms|0.5  0.0  0.0|0.0  0.5  0.0",
    ),
  },
  {
    name: 'elk.in',
    read: readElkPlot3d,
    content: text('plot3d|0.0  0.0  0.0|1.0  0.0  0.0|0.0  1.0  0.0|0.0  0.0  1.0|4  4  2'),
  },
  {
    name: 'SYMCRYS.OUT',
    read: readElkSymcrys,
    content: text(
      '2 : nsymcrys',
      ...[unit, swap].map(
        (turn, n) => `|Crystal symmetry : ${n + 1}| translation :|0.0  0.0  0.${n}| rotation :|${turn}| spin :|${unit}`,
      ),
    ),
  },
  {
    name: 'PROJ.OUT',
    read: readElkProj,
    content: text(
      '1  2  1  0  3 : nproj|1 : index|1  1  1  3 : species|1 : equivalent|1  2 : atom|1  2  3 : lm|1 : Cubic',
    ),
  },
  {
    name: 'WANPROJ_L00_S01_A0001.OUT',
    read: (file) => readElkWanproj(file, 1),
    content: text(
      '2  1  1 : sizes',
      ...[1, 2].map((k) => `${k}  0.${k}  0.0  0.0 : k|1  3  4 : spinor|0.${k}1  0.2|0.3  0.4`),
    ),
  },
  { name: 'BAND.OUT', read: readElkBand, content: text('0.0  -0.5|0.5  -0.4|1.0  -0.3||0.0  0.1|0.5  0.2|1.0  0.3') },
  {
    name: 'BC.OUT',
    read: readElkBc,
    content: text('1  1  1  2  2  0 : sizes', ...[1, 2].map((k) => `1  1  1  1  ${k}|0.${k}5|0.125`)),
  },
  {
    name: 'PMAT.OUT',
    read: (file) => readElkPmat(file, [Int32Array.of(0, 0, 0, 0)]),
    content: bytes(
      ...[1, 2].flatMap((k) => [Float64Array.of(k / 4, 0, 0), Int32Array.of(1), Float64Array.of(k, 0, 2, 0, 3, 0)]),
    ),
  },

  {
    name: 'nscf.out',
    read: readPwOutput,
    content: text(
      'number of Kohn-Sham states=  2|reciprocal axes: (cart. coord.)',
      'b(1) = ( 1.0  0.0  0.0 )|b(2) = ( 0.0  1.0  0.0 )|b(3) = ( 0.0  0.0  0.5 )|End of band structure calculation',
      ...[1, 2].map((k) => `|k = 0.${k} 0.0 0.0 ( 9 PWs)  bands (ev):||-${k}.5  3.25||occupation numbers|1.0  0.${k}`),
      'the Fermi energy is  1.25 ev',
    ),
  },
  {
    name: '+hamdata',
    read: readFplo,
    content: text(
      'lattice_vectors:|2.0  0.0  0.0|0.0  2.0  0.0|0.0  0.0  2.0|have_spin_info:|F|nwan:|1|nspin:|1|wannames:|Fe s',
      'wancenters:|0.0  0.0  0.0|spin:|1|Tij, Hij:|1  1|2.0  0.0  0.0  -0.5  0.0|-2.0  0.0  0.0  -0.5  0.0|end Tij, Hij:|end spin:',
    ),
  },
  {
    name: 'GAMMA',
    read: readVaspGamma,
    content: text('2  -1  ! k-points', `1  3  4|${DENSITY}`, '2  3  3|0.125  0.0'),
  },
  { name: 'x.qdmft', read: readWien2kQdmft, content: text('0.5|544.0', `2|${DENSITY}|`, '1|0.125  0.0', '-1.5') },
  {
    name: 'DMATDMFT.OUT',
    read: readElkDmatDmft,
    content: text('2  1  2  1088.0  0.25 ! sizes', `1  1  3  4|${DENSITY}`, '2  1  3  3|0.125  0.0', '-1.5'),
  },
  {
    name: 'columns.dat',
    read: (file) => readColumns(file, ['omega', 'A']),
    content: text('# Title|-0.5  0.25|0.5  0.75'),
  },
  { name: 'Sxyz.dat', read: readSpinTable, content: text('0.1  0.2  0.3|-0.4  0.5  0.6') },
  {
    name: 'diagram.csv',
    read: df.readPhaseDiagram,
    content: text('M,W,Bott|0.5,1.5,1.0|1.5,1.5,0.0|0.5,2.5,0.75|1.5,2.5,0.25'),
  },
  {
    name: 'pythtb.json',
    read: readPythTb,
    content: json({
      lattice: [[1.5]],
      orbitals: [[0.25]],
      periodic: [0],
      nspin: 1,
      onsite: [[0.5, 0]],
      hoppings: [[[-1.5, 0], 0, 0, [1]]],
    }),
  },
  {
    name: 'ase.json',
    read: readAseWannier,
    content: json([
      ndarray([3, 1, 1, 1], [0.9, 0.1, 0.8, 0.2, 0.7, 0.3]),
      ndarray([1, 1, 1], [1, 0]),
      [ndarray([0, 0], [])],
    ]),
  },
  {
    name: 'calculation.json',
    read: readAseCalculation,
    content: json({
      lattice: [0, 1, 2].map((i) => [0, 1, 2].map((j) => 2.5 * (i === j))),
      kpoints: [[0, 0, 0]],
      energies: [[-1.5, 2.5]],
    }),
  },
  { name: 'OSZICAR', read: readOszicarEnergy, content: 'DAV:   1    -0.125E+02   -0.1E-02\n' },
];
