/** The thread that speaks to Jupyter, and so keeps heartbeat and interrupt alive while a cell is busy. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { CompilerThread } from '../compiler/client.js';
import type { ServerData } from './bridge.js';

const ORPHAN_CHECK_MS = 1000;

const data = workerData as ServerData;
// The compiler takes longest to start, so it goes first, and practises on a cell that is never run.
const compiler = new CompilerThread(data.folder);
void compiler.call('compile', 'console.log([1].map((x) => x))');
const { Server } = await import('./server.js');
const server = new Server(data, parentPort as MessagePort, compiler);
await server.start();

/** Windows keeps the number of a parent that has ended, where other systems give the orphan a new one. */
function isStillParent(pid: number): boolean {
  try {
    return process.ppid === pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

// Jupyter sets this variable for a kernel that should not outlive it.
if (process.env.JPY_PARENT_PID) {
  const parent = process.ppid;
  const timer = setInterval(() => {
    if (isStillParent(parent)) return;
    clearInterval(timer);
    void server.stop();
  }, ORPHAN_CHECK_MS);
}
