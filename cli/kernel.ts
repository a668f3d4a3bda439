import { startKernel } from '../kernel/kernel.js';
import type { Command } from './command.js';
import { packageVersion } from './package.js';

export const command: Command = {
  usage: ['kernel CONNECTION_FILE'],
  description: "The Jupyter kernel itself. Jupyter starts it, once 'downfold install' has registered it.",
  // Jupyter's terminal clients pass their own arguments on, such as the files of `jupyter run`.
  positionals: [1, Infinity],
  options: {},
  run: ({ positionals: [connectionFile] }) =>
    startKernel({
      connectionFile,
      version: packageVersion(),
      prepare: async () => (await import('../widgets/display/index.js')).installDisplay(),
    }),
};
