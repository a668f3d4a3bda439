import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { HDFArchive } from '../archive/archive.js';
import { asFloat } from '../archive/stored-as.js';
import { BlockGf } from '../gf/block-gf.js';
import type { MeshImFreq } from '../gf/mesh.js';
import { isScalar, toComplex } from '../linalg/complex.js';
import { Matrix } from '../linalg/matrix.js';
import { runProgram } from '../parallel/program.js';
import { mpiRank, onRoot } from '../parallel/world.js';
import { ArgumentError, InputError } from '../support/errors.js';
import { warn } from '../support/host.js';
import { checkInteger, checkOptions, checkPositive, describe } from '../support/options.js';
import { Random } from '../support/random.js';
import { withTask } from '../support/task.js';
import { dyson, galitskiiMigdalEnergy, worstImaginaryPart } from './dyson.js';
import { checkProblem, type CheckedProblem } from './problem.js';
import type { ImpurityProblem, ImpuritySolution, ImpuritySolver } from './solver.js';

export interface ExternalSolverOptions {
  /** The program and its arguments, with no shell. The paths of the input and the output file are added. */
  command: readonly string[];
  /** Stored as `parameters` in the input file. */
  parameters?: Readonly<Record<string, string | number | boolean>>;
  /** Default 1. Each call gets a seed of its own, made from this one. */
  seed?: number;
  /** Where the files of each call are written. Default: the temporary folder, or under MPI the current one. */
  folder?: string;
  /** In seconds. Default: none. */
  timeout?: number;
}

/** The version of the exchange files' layout. */
const EXCHANGE_FORMAT = 1;
/** In eV. Noise that no tail fit has replaced grows as ω², and soon passes this. */
const ACAUSAL = 0.02;
const SCRIPT = /\.(py|jl|sh|m?js|ts)$/;

/** Any solver that reads and writes HDF5 files in TRIQS's layout. A call that fails leaves its files to look at. */
export class ExternalSolver implements ImpuritySolver {
  private readonly seed: number;
  private readonly options: ExternalSolverOptions;

  constructor(options: ExternalSolverOptions) {
    checkOptions('ExternalSolver', options, ['command', 'parameters', 'seed', 'folder', 'timeout']);
    const { command } = options;
    if (!Array.isArray(command) || command.length === 0 || command.some((word) => typeof word !== 'string')) {
      throw new ArgumentError(
        `ExternalSolver: command must be a list such as ['python', 'solve.py'], found ${describe(command)}`,
      );
    }
    if (options.timeout !== undefined) checkPositive('timeout', options.timeout);
    this.options = { ...options };
    this.seed = checkInteger('seed', options.seed ?? 1);
  }

  /** With a digest of the scripts that the command names, so that a stored run does not go on after they are edited. */
  get settings(): Readonly<{ solver: string; command: string; scripts: string; parameters: string; seed: number }> {
    const { command, parameters = {} } = this.options;
    const scripts = createHash('sha256');
    for (const word of command) if (SCRIPT.test(word) && existsSync(word)) scripts.update(readFileSync(word));
    return {
      solver: 'external',
      command: JSON.stringify(command),
      scripts: scripts.digest('hex').slice(0, 16),
      parameters: JSON.stringify(parameters),
      seed: this.seed,
    };
  }

  private async writeInput(file: string, problem: CheckedProblem): Promise<void> {
    const { mesh, blocks, levels, delta, tensor, stream } = problem;
    const archive = await HDFArchive.open(file, 'w');
    const entries = {
      exchange_format: EXCHANGE_FORMAT,
      beta: asFloat(mesh.beta),
      n_iw: mesh.nIw,
      gf_struct: blocks.map(({ name, flavours }) => [name, flavours.length]),
      levels,
      Delta_iw: delta,
      G0_iw: dyson(problem, delta.scale(0)),
      U: tensor,
      seed: new Random(this.seed, stream).integer(2 ** 30),
      parameters: { ...this.options.parameters },
    };
    for (const [key, value] of Object.entries(entries)) archive.set(key, value);
    await archive.close();
  }

  async solve(problem: ImpurityProblem): Promise<ImpuritySolution> {
    const checked = checkProblem('ExternalSolver', problem);
    const { command, timeout } = this.options;
    const folder = await withTask('External solver', problem, ({ signal }) =>
      onRoot(async () => {
        const parent = path.resolve(this.options.folder ?? (mpiRank().size > 1 ? '.' : tmpdir()));
        await mkdir(parent, { recursive: true });
        const own = await mkdtemp(path.join(parent, 'impurity-'));
        const [input, output, log] = ['input.h5', 'output.h5', 'solver.log'].map((name) => path.join(own, name));
        await this.writeInput(input, checked);
        await runProgram([...command, input, output], { log, signal, timeout });
        return own;
      }),
    );
    const solution = await readOutput(path.join(folder, 'output.h5'), checked);
    await onRoot(() => rm(folder, { recursive: true }));
    return solution;
  }
}

async function readOutput(file: string, problem: CheckedProblem): Promise<ImpuritySolution> {
  if (!existsSync(file)) throw new InputError('the solver ended without writing this file', { file });
  const archive = await HDFArchive.open(file, 'r');
  const read = (key: string): BlockGf<MeshImFreq> => {
    const value = archive.has(key) ? archive.get(key) : undefined;
    const { delta } = problem;
    const fits =
      value instanceof BlockGf &&
      value.mesh.equals(delta.mesh) &&
      value.names.length === delta.names.length &&
      delta.entries().every(([name, g]) => value.has(name) && value.get(name).data.length === g.data.length);
    if (!fits) throw new InputError(`expected '${key}' as a ${delta}, found ${value ?? 'nothing'}`, { file });
    if (!Number.isFinite(value.maxAbs())) throw new InputError(`'${key}' holds NaN or Infinity`, { file });
    return delta.map((_, name) => value.get(name)) as BlockGf<MeshImFreq>;
  };
  // TRIQS's traces are complex numbers.
  const readEnergy = (): number => {
    const value: unknown = archive.get('interaction_energy');
    if (isScalar(value) && Number.isFinite(toComplex(value).re)) return toComplex(value).re;
    throw new InputError(`expected 'interaction_energy' as a finite number, found ${describe(value)}`, { file });
  };
  try {
    const version: unknown = archive.has('exchange_format') ? archive.get('exchange_format') : EXCHANGE_FORMAT;
    if (version !== EXCHANGE_FORMAT) {
      throw new InputError(`it has exchange_format ${describe(version)}, and this Downfold reads ${EXCHANGE_FORMAT}`, {
        file,
      });
    }
    const sigma = read('Sigma_iw');
    const worst = worstImaginaryPart([sigma]);
    if (worst > ACAUSAL) {
      warn(
        `The external solver's Σ is not causal: Im Σ reaches +${worst.toPrecision(2)} eV. Occupations, μ and energies ` +
          'are computed from it and may be far off. Start its tail fit at a lower frequency, or run it longer',
      );
    }
    const g = dyson(problem, sigma);
    const density = g.density();
    const energy = archive.has('interaction_energy') ? readEnergy() : galitskiiMigdalEnergy(g, sigma);
    const solution = { g, sigma, density, interactionEnergy: energy };
    if (!archive.has('Sigma_iw_error')) return solution;
    const unknown = Object.fromEntries(
      Object.entries(density).map(([name, { rows }]) => [name, Matrix.build(rows, rows, () => NaN)]),
    );
    return { ...solution, errors: { sigma: read('Sigma_iw_error'), density: unknown, interactionEnergy: NaN } };
  } finally {
    await archive.close();
  }
}
