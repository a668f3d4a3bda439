import type { Conversion, ConvertOptions } from '../src/converters/conversion.js';
import { convertElk } from '../src/converters/elk/convert.js';
import { convertHk } from '../src/converters/hk/convert.js';
import type { RotMatType } from '../src/converters/local-frames.js';
import { convertVasp, convertVaspFolder } from '../src/converters/vasp/convert.js';
import { convertWannier90 } from '../src/converters/wannier90/convert.js';
import { convertWien2k } from '../src/converters/wien2k/convert.js';
import { type Arguments, type Command, type OptionSpec, UsageError } from './command.js';

interface Source {
  /** The name of the argument in the help. */
  argument: string;
  options: Record<string, OptionSpec>;
  convert(path: string, common: ConvertOptions, args: Arguments): Promise<Conversion>;
}

function numbers(args: Arguments, name: string): number[] | undefined {
  const text = args.text(name);
  const values = text
    ?.trim()
    .split(/\s*[,x]\s*|\s+/)
    .map((word) => (word === '' ? NaN : Number(word)));
  if (values && !values.every(Number.isFinite))
    throw new UsageError(`--${name} must be numbers with commas between, found '${text}'`);
  return values;
}

/** False with --no-NAME, true with --NAME, and else undefined. */
const choice = (args: Arguments, name: string): boolean | undefined =>
  args.flag(`no-${name}`) ? false : args.flag(name) || undefined;

const SOURCES: Record<string, Source> = {
  wannier90: {
    argument: 'SEED',
    options: {
      'rot-mat-type': { value: 'T', help: 'the local frames: hloc_diag (the default), wannier or none' },
      'bloch-basis': { help: 'band mode: Kohn-Sham bands, with projectors from the U matrices' },
      'add-lambda': { value: 'X,Y,Z', help: 'add spin-orbit coupling to t2g shells, in eV' },
      'k-mesh': { value: 'N1,N2,N3', help: 'the mesh, or auto, in place of the one in SEED.inp' },
      density: { value: 'N', help: 'the number of electrons, in place of the one in SEED.inp' },
      'fermi-energy': { value: 'EV', help: 'the Fermi energy, in place of the one in SEED.inp' },
      w90zero: { value: 'EV', help: 'how far the levels of equivalent shells may differ' },
      'vasp5-spin-order': { help: 'the spinors are listed spin by spin' },
      wsvec: { help: 'apply SEED_wsvec.dat' },
      'no-wsvec': { help: 'leave it out, as DFTTools does, with no warning' },
    },
    convert(seed, common, args) {
      const lambda = numbers(args, 'add-lambda');
      return convertWannier90(seed, {
        ...common,
        rotMatType: args.text('rot-mat-type') as RotMatType | undefined,
        blochBasis: args.flag('bloch-basis'),
        addLambda: lambda?.length === 1 ? lambda[0] : lambda,
        kMesh: args.text('k-mesh') === 'auto' ? 'auto' : numbers(args, 'k-mesh'),
        density: args.number('density'),
        fermiEnergy: args.number('fermi-energy'),
        w90zero: args.number('w90zero'),
        reorderOrbitalAndSpinVasp5: args.flag('vasp5-spin-order'),
        useWsvec: choice(args, 'wsvec'),
      });
    },
  },
  hk: {
    argument: 'FILE',
    options: {
      'only-upper-triangle': { help: 'the file holds only the upper triangle of each matrix' },
      'weights-in-file': { help: 'one weight per k-point follows the header' },
      'complex-pairs': { help: 'each element is its real part and then its imaginary part' },
      'spin-polarized': { help: 'the matrices of spin down follow those of spin up' },
      'spin-orbit': { help: 'the orbitals are spinors' },
      'no-spin-orbit': { help: 'they are not, although a shell has SO = 1' },
      'hermitian-tolerance': { value: 'EV', help: 'how far H(k) may be from Hermitian' },
    },
    convert: (file, common, args) =>
      convertHk(file, {
        ...common,
        onlyUpperTriangle: args.flag('only-upper-triangle'),
        weightsInFile: args.flag('weights-in-file'),
        firstRealPartMatrix: !args.flag('complex-pairs'),
        spinPolarized: args.flag('spin-polarized'),
        spinOrbit: choice(args, 'spin-orbit'),
        hermitianTolerance: args.number('hermitian-tolerance'),
      }),
  },
  wien2k: {
    argument: 'CASE',
    options: {
      'no-parproj': { help: 'leave out the partial projectors' },
      'no-bands': { help: 'leave out the bands on a path' },
      'no-transport': { help: 'leave out the velocities' },
    },
    convert: (seed, common, args) =>
      convertWien2k(seed, {
        ...common,
        parproj: choice(args, 'parproj'),
        bands: choice(args, 'bands'),
        transport: choice(args, 'transport'),
      }),
  },
  vasp: {
    argument: 'BASENAME',
    options: {
      config: { value: 'CFG', help: "run PLOVasp too; the argument is then VASP's folder" },
      'proj-or-hk': { value: 'MODE', help: 'proj (the default) stores bands and projectors, hk stores H(k)' },
      group: { value: 'N', help: 'which of several groups, from 0' },
      'allow-reduced-mesh': { help: 'with --config, go on although the mesh is reduced by symmetry' },
    },
    convert(path, common, args) {
      const options = {
        ...common,
        projOrHk: args.text('proj-or-hk') as 'proj' | 'hk' | undefined,
        group: args.number('group'),
      };
      const config = args.text('config');
      if (config === undefined && args.flag('allow-reduced-mesh'))
        throw new UsageError('--allow-reduced-mesh needs --config');
      if (config === undefined) return convertVasp(path, options);
      return convertVaspFolder(path, config, { ...options, allowReducedMesh: args.flag('allow-reduced-mesh') });
    },
  },
  elk: {
    argument: 'FOLDER',
    options: {
      'no-bands': { help: 'leave out the bands on a path' },
      'no-transport': { help: 'leave out the velocities' },
      'no-contours': { help: 'leave out the bands on a plane or grid' },
      'no-band-characters': { help: 'leave out the muffin-tin characters' },
      'fix-rotations': { help: "take account of Elk's rotation of equivalent atoms, which DFTTools ignores" },
    },
    convert: (folder, common, args) =>
      convertElk(folder, {
        ...common,
        bands: choice(args, 'bands'),
        transport: choice(args, 'transport'),
        contours: choice(args, 'contours'),
        bandCharacters: choice(args, 'band-characters'),
        fixRotations: args.flag('fix-rotations'),
      }),
  },
};

/** The options of all sources, each with the names of the sources that take it. */
function allOptions(): Record<string, OptionSpec> {
  const takers = (name: string): string =>
    Object.keys(SOURCES)
      .filter((source) => name in SOURCES[source].options)
      .join(', ');
  const specs = Object.values(SOURCES).flatMap(({ options }) => Object.entries(options));
  return Object.fromEntries(specs.map(([name, spec]) => [name, { ...spec, help: `${takers(name)}: ${spec.help}` }]));
}

export const command: Command = {
  usage: Object.entries(SOURCES).map(([name, { argument }]) => `convert ${name} ${argument} [-o OUT] [options]`),
  description:
    'Converts a DFT result to an archive in the layout of DFTTools. An existing archive keeps its other groups.',
  positionals: [2, 2],
  options: {
    output: { short: 'o', value: 'OUT', help: 'the archive; by default it is named after the input' },
    'main-group': { value: 'NAME', help: 'in place of dft_input, to hold several conversions in one archive' },
    ...allOptions(),
  },
  async run(args) {
    const [name, path] = args.positionals;
    if (!Object.hasOwn(SOURCES, name))
      throw new UsageError(`expected one of ${Object.keys(SOURCES).join(', ')}, found '${name}'`);
    const source = SOURCES[name];
    const given = (option: string): boolean => args.text(option) !== undefined;
    const foreign = Object.keys(allOptions()).find((option) => given(option) && !(option in source.options));
    if (foreign) throw new UsageError(`convert ${name} has no option --${foreign}`);
    const common = { output: args.text('output'), groupNames: { main: args.text('main-group') } };
    console.log(String(await source.convert(path, common, args)));
  },
};
