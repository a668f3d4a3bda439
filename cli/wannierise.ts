import { writeNnkp } from '../src/formats/wannier90/nnkp.js';
import { readWin } from '../src/formats/wannier90/win.js';
import { WannierData } from '../src/wannier/data.js';
import { buildNnkp } from '../src/wannier/prepare/nnkp.js';
import { findSeedFile, seedOf } from '../src/wannier/seed-files.js';
import { wannierisationSummary } from '../src/wannier/summary.js';
import {
  checkOutputs,
  requestedOutputs,
  WANNIER_OUTPUTS,
  type WannierOutput,
} from '../src/wannier/wannierise/outputs.js';
import { wannierise } from '../src/wannier/wannierise/wannierise.js';
import { writeWannierisation } from '../src/wannier/wannierise/write.js';
import { type Arguments, type Command, UsageError } from './command.js';

function extraOutputs(args: Arguments): WannierOutput[] {
  return (args.text('write')?.split(',') ?? []).map((name) => {
    const output = WANNIER_OUTPUTS.find((known) => known.toLowerCase() === name.trim().toLowerCase());
    if (!output) throw new UsageError(`--write takes ${WANNIER_OUTPUTS.join(', ')}; found '${name}'`);
    return output;
  });
}

export const command: Command = {
  usage: ['wannierise SEED [--json] [options]'],
  description:
    'Disentangles and localises by the settings of SEED.win, from SEED.amn, SEED.mmn and SEED.eig.\n' +
    'Writes SEED.chk and the files that the .win asks for, and renews those that an earlier run left.',
  positionals: [1, 1],
  options: {
    json: { help: 'print { omegaI, omegaTotal, centres, spreads, converged } in place of the table' },
    output: { short: 'o', value: 'SEED', help: 'write under another seed' },
    write: { value: 'LIST', help: `write these too, with commas between: ${WANNIER_OUTPUTS.slice(1).join(', ')}` },
    'no-write': { help: 'write nothing' },
    'full-precision': { help: 'every digit in _hr.dat, _tb.dat and _r.dat' },
    'num-iter': { value: 'N', help: 'in place of num_iter' },
    'dis-num-iter': { value: 'N', help: 'in place of dis_num_iter' },
    'escape-saddles': { help: 'push off a stationary point in search of a lower one, which may break symmetry' },
    nnkp: { help: 'only write SEED.nnkp, as wannier90.x -pp does' },
  },
  async run(args) {
    const extra = extraOutputs(args);
    const source = seedOf(args.positionals[0]);
    const seed = args.text('output') ?? source;
    // With an nnkpts block the k-points need not be a mesh, which WannierData asks for.
    const file = `${source}.win`;
    const win = args.flag('nnkp') || findSeedFile(source, 'win') ? await readWin(file) : undefined;
    if (win && (args.flag('nnkp') || win.parameters.postprocSetup)) {
      const nnkp = buildNnkp(win, file);
      if (!args.flag('no-write')) await writeNnkp(`${seed}.nnkp`, nnkp);
      const facts = { file: `${seed}.nnkp`, numKpoints: nnkp.kpoints.length, numNeighbours: nnkp.numNeighbours };
      console.log(
        args.flag('json')
          ? JSON.stringify(facts)
          : `${facts.file}: ${facts.numKpoints} k-points with ${facts.numNeighbours} neighbours each`,
      );
      return;
    }
    const data = await WannierData.open(source, { win });
    const files = args.flag('no-write') ? [] : [...checkOutputs([...requestedOutputs(seed, data), ...extra], data)];
    const result = await wannierise(data, {
      numIter: args.number('num-iter'),
      disNumIter: args.number('dis-num-iter'),
      escapeSaddles: args.flag('escape-saddles') || undefined,
    });
    const { omegaI, omegaTotal, centres, spreads, converged } = result;
    if (args.flag('json')) console.log(JSON.stringify({ omegaI, omegaTotal, centres, spreads, converged }));
    else {
      const { lines, head, rows } = wannierisationSummary(result);
      console.log(
        [
          ...[head, ...rows].map((row) => row.map((cell, i) => cell.padStart(i === 1 ? 14 : 12)).join(' ')),
          '',
          ...lines,
        ].join('\n'),
      );
    }
    if (files.length === 0) return;
    const written = await writeWannierisation(seed, result, { files, fullPrecision: args.flag('full-precision') });
    console.error(`Wrote ${written.join(', ')}`);
  },
};
