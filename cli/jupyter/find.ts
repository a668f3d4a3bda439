/** Finds a JupyterLab that can show widgets, or installs one in a virtual environment of Downfold's own. */
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DownfoldError } from '../../src/support/errors.js';
import { hasWidgetManager } from './folders.js';

/** There is no JupyterLab, and none can be installed. */
export class NoJupyterError extends DownfoldError {}

const REQUIREMENTS = ['jupyterlab>=4,<5', 'jupyterlab_widgets>=3,<4'];

/** What a program prints, or undefined if it is missing or fails. */
function ask([program, ...args]: string[]): string | undefined {
  const { status, stdout } = spawnSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] });
  return status === 0 ? stdout : undefined;
}

/** Whether the Jupyter on the PATH can show widgets; undefined if there is none. */
export function usersJupyterHasWidgets(): boolean | undefined {
  try {
    return hasWidgetManager((JSON.parse(ask(['jupyter', '--paths', '--json']) ?? '') as { data: string[] }).data);
  } catch {
    return undefined;
  }
}

function findPython(): string[] | undefined {
  const recent = 'import sys; sys.exit(sys.version_info < (3, 9))';
  return [['python3'], ['python'], ['py', '-3']].find((python) => ask([...python, '-c', recent]) !== undefined);
}

function privateLab(home: string): string[] {
  const venv = path.join(home, 'venv');
  const python = path.join(venv, ...(process.platform === 'win32' ? ['Scripts', 'python.exe'] : ['bin', 'python']));
  const complete = path.join(venv, 'complete');
  const lab = [python, '-m', 'jupyterlab'];
  if (existsSync(complete) && existsSync(python)) return lab;

  const base = findPython();
  if (!base) throw new NoJupyterError('JupyterLab needs Python 3.9 or later, and none was found');
  console.error(`Installing JupyterLab in ${venv}. This is done once, and takes a minute.`);
  rmSync(venv, { recursive: true, force: true });
  // Python compiles what it uses, when it does.
  const flags = ['--quiet', '--no-compile', '--disable-pip-version-check'];
  const pip = [python, '-m', 'pip', 'install', ...flags, ...REQUIREMENTS];
  for (const [program, ...args] of [[...base, '-m', 'venv', venv], pip]) {
    if (spawnSync(program, args, { stdio: ['ignore', 2, 2] }).status === 0) continue;
    rmSync(venv, { recursive: true, force: true });
    throw new NoJupyterError('JupyterLab could not be installed, for the reason above');
  }
  // JupyterLab runs CommonJS scripts of its own, which Node would take for modules under a package of that type.
  writeFileSync(path.join(venv, 'package.json'), '{ "type": "commonjs" }\n');
  writeFileSync(complete, '');
  return lab;
}

/** The command that starts JupyterLab. `home` is where a private one goes. */
export function findLab(home: string): string[] {
  const users = parseInt(ask(['jupyter-lab', '--version']) ?? '') >= 4 ? ['jupyter-lab'] : undefined;
  if (users && usersJupyterHasWidgets()) return users;
  try {
    return privateLab(home);
  } catch (error) {
    if (!users) throw error;
    console.error("Your own JupyterLab is used. Widgets will show once you run 'pip install jupyterlab_widgets'.");
    return users;
  }
}
