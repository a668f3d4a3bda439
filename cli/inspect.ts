import { basename } from 'node:path';
import { InputError } from '../src/support/errors.js';
import { peekBytes } from '../src/text/bytes.js';
import { findFile, plainName, withInput } from '../src/text/input.js';
import { WannierData } from '../src/wannier/data.js';
import { findSeedFile } from '../src/wannier/seed-files.js';
import { seedSummary } from '../src/wannier/summary.js';
import { columns, type Command } from './command.js';
import { CONTAINER_FORMATS, HDF5_FORMAT } from './inspect/containers.js';
import { DFT_FORMATS } from './inspect/dft-codes.js';
import { type Facts, factsOf, printable } from './inspect/facts.js';
import { WANNIER90_FORMATS } from './inspect/wannier90.js';

/** The first whose pattern fits is taken. */
const FORMATS = [...CONTAINER_FORMATS, ...WANNIER90_FORMATS, ...DFT_FORMATS];

async function inspectSeed(seed: string): Promise<[string, Facts]> {
  const data = await WannierData.open(seed);
  for (const name of data.files()) await data.load(name);
  const spread: Facts = [];
  if (data.wannierised && data.hasMatrices('A'))
    spread.push(['Ω', `${(await data.spreads()).omegaTotal.toFixed(6)} Å²`]);
  return ['Wannier90 seed, whose files agree', [...seedSummary(data), ...spread]];
}

async function inspect(path: string): Promise<[string, Facts]> {
  if (!findFile(path) && (findSeedFile(path, 'win') ?? findSeedFile(path, 'chk'))) return inspectSeed(path);
  const isHdf5 = (): Promise<boolean> =>
    withInput(path, ({ bytes }) => peekBytes(bytes, 0, 4).toString('latin1') === '\x89HDF');
  const format = FORMATS.find(({ name }) => name.test(basename(plainName(path)))) ?? ((await isHdf5()) && HDF5_FORMAT);
  if (!format) throw new InputError('its name is not that of a format that Downfold reads', { file: path });
  return [format.title, factsOf(await format.read(path))];
}

export const command: Command = {
  usage: ['inspect FILE'],
  description:
    'Reads a file to its end and summarises it, in eV and Å unless the first line names other units.\n' +
    'The name tells the format; the file may be compressed.\n' +
    "Given a Wannier90 seed, it reads all the seed's files and checks them against each other.",
  positionals: [1, 1],
  options: {},
  async run({ positionals: [path] }) {
    const [title, facts] = await inspect(path);
    console.log(`${printable(basename(path))}: ${title}\n${columns(facts)}`);
  },
};
