import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const PRELUDE = `
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import * as deckle from 'deckle';
import * as promises from 'deckle/promises';
const scattered = (length, buffer = new ArrayBuffer(4 * length)) => {
  const keys = new Int32Array(buffer);
  for (let i = 0; i < length; i++) keys[i] = Math.imul(i, 0x9e3779b1);
  return keys;
};
const inWorker = (action, workerData) =>
  new Worker('(' + action + ')(require("deckle"), require("deckle/promises"), require("node:worker_threads"))', { eval: true, workerData, execArgv: [] });
`;

/**
 * Runs a function's source in a process of its own, with the names of the prelude in scope, and gives what it
 * returns. The process must then exit by itself.
 */
export async function inChild(action, { limitKiB, flags = [] } = {}) {
  const program = `${PRELUDE}\nconsole.log(JSON.stringify((await (${action})()) ?? null));`;
  const node = [process.execPath, ...flags, '--input-type=module', '--eval', program];
  const [command, ...args] = limitKiB
    ? ['sh', '-c', `ulimit -d ${limitKiB} && exec "$@"`, 'sh', ...node]
    : node;
  const { stdout } = await promisify(execFile)(command, args, {
    cwd: new URL('../..', import.meta.url),
    timeout: 240_000,
  });
  return JSON.parse(stdout);
}
