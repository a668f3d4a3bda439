/** Starts JupyterLab with settings and data folders of its own, so that the user's Jupyter set-up is not touched. */
import { spawn } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { KERNELSPEC } from '../../kernel/notebook/format.js';
import { packagePath } from '../package.js';
import { findLab } from './find.js';
import { jupyterDataFolder, privateFolder } from './folders.js';
import { register } from './register.js';

export interface LabOptions {
  /** A notebook or a folder. */
  open?: string;
  port?: number;
  browser?: boolean;
  /** Where the virtual environment and the settings go. */
  home?: string;
}

const POLL_MS = 100;

/** Outranks the system's settings. On the command line, other users of the machine could read the token. */
const TOKEN_SETTING = 'import os\nc.IdentityProvider.token = os.environ["JUPYTER_TOKEN"]\n';

function environment(home: string, token: string, runtime: string): NodeJS.ProcessEnv {
  // Each copy of the package has its own kernelspec.
  const data = path.join(home, 'data', createHash('sha256').update(packagePath()).digest('hex').slice(0, 12));
  const config = path.join(home, 'config');
  register(data);
  const notifications = path.join(config, 'lab', 'user-settings', '@jupyterlab', 'apputils-extension');
  // At the first start JupyterLab would ask whether to fetch news.
  if (mkdirSync(notifications, { recursive: true })) {
    writeFileSync(path.join(notifications, 'notification.jupyterlab-settings'), '{ "fetchNews": "false" }\n');
  }
  writeFileSync(path.join(config, 'jupyter_server_config.py'), TOKEN_SETTING);
  return {
    ...process.env,
    JUPYTER_TOKEN: token,
    JUPYTER_RUNTIME_DIR: runtime,
    JUPYTER_CONFIG_DIR: config,
    JUPYTER_DATA_DIR: data,
    IPYTHONDIR: process.env.IPYTHONDIR ?? path.join(home, 'ipython'),
    JUPYTER_PATH: [data, process.env.JUPYTER_PATH, jupyterDataFolder()].filter(Boolean).join(path.delimiter),
    JUPYTER_PREFER_ENV_PATH: '0',
  };
}

/** The folder that JupyterLab shows, and the file that it opens there. */
interface Place {
  root: string;
  file?: string;
}

/** JupyterLab shows the current folder if that holds the file, and the file's own folder if not. */
function placeOf(open: string): Place {
  const stats = statSync(open, { throwIfNoEntry: false });
  if (!stats) throw new Error(`${open} does not exist`);
  const full = path.resolve(open);
  if (stats.isDirectory()) return { root: full };
  return { root: full.startsWith(path.join(process.cwd(), path.sep)) ? process.cwd() : path.dirname(full), file: full };
}

/** The address of the server that has `token`, once it has written its file. */
function serverIn(runtime: string, token: string): string | undefined {
  for (const name of readdirSync(runtime).filter((entry) => /^jpserver-\d+\.json$/.test(entry))) {
    try {
      const server = JSON.parse(readFileSync(path.join(runtime, name), 'utf8')) as { token: string; url: string };
      if (server.token === token) return server.url;
    } catch {
      continue; // It is being written or removed.
    }
  }
  return undefined;
}

/** Jupyter does not print a token that it was given. */
async function printAddress(runtime: string, token: string, { root, file }: Place): Promise<void> {
  let server: string | undefined;
  while (!(server = serverIn(runtime, token))) await sleep(POLL_MS, undefined, { ref: false });
  const page = ['lab', ...(file ? ['tree', ...path.relative(root, file).split(path.sep)] : [])];
  console.log(`JupyterLab is at ${server}${page.map(encodeURIComponent).join('/')}?token=${token}`);
  console.log('Press Ctrl-C twice to stop it.');
}

/** Runs JupyterLab until it is stopped. */
export async function launchLab(options: LabOptions): Promise<void> {
  const { open = '.', port, browser = true, home = privateFolder() } = options;
  const place = placeOf(open);
  const [program, ...lab] = findLab(home);
  const settings = [
    '--ServerApp.ip=127.0.0.1',
    '--ServerApp.allow_root=True',
    '--ServerApp.log_level=ERROR',
    '--LabApp.log_level=ERROR',
    `--ServerApp.open_browser=${browser ? 'True' : 'False'}`,
    `--LabApp.open_browser=${browser ? 'True' : 'False'}`,
    `--MappingKernelManager.default_kernel_name=${KERNELSPEC.name}`,
    // Jupyter would drop output that comes fast.
    '--ZMQChannelsWebsocketConnection.limit_rate=False',
    ...(port === undefined ? [] : [`--ServerApp.port=${port}`]),
    `--ServerApp.root_dir=${place.root}`,
    ...(place.file ? [place.file] : []),
  ];
  const [token, runtime] = [randomBytes(24).toString('hex'), path.join(home, 'runtime')];
  mkdirSync(runtime, { recursive: true, mode: 0o700 });
  const env = environment(home, token, runtime);
  const child = spawn(program, [...lab, ...settings], { env, stdio: 'inherit' });
  void printAddress(runtime, token, place);
  // A terminal sends its Ctrl-C to Jupyter too, which asks before it stops.
  process.on('SIGINT', () => process.stdin.isTTY || child.kill('SIGTERM'));
  for (const signal of ['SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill('SIGTERM'));
  const code = await new Promise((resolve, reject) => child.on('exit', resolve).on('error', reject));
  if (code) throw new Error(`JupyterLab stopped with code ${code}`);
}
