// Every measurement gets a process of its own: a fresh heap, and no code tuned to an earlier input.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';

const SELF = fileURLToPath(import.meta.url);
const FLAGS = ['--expose-gc', `--max-old-space-size=${Math.floor(totalmem() / 2 ** 21)}`];

/**
 * Calls a module's `measure(job)` in a child process. The job and its result travel as JSON.
 * @param {string} moduleUrl
 * @param {object} job
 * @param {Record<string, string>} [env]
 * @returns {Promise<any>}
 */
export async function isolate(moduleUrl, job, env) {
  const options = { execArgv: FLAGS, env: { ...process.env, ...env } };
  const child = fork(SELF, [moduleUrl, JSON.stringify(job)], options);
  let result;
  child.on('message', (message) => {
    result = message;
  });
  const [code, signal] = await once(child, 'close');
  if (code !== 0) throw new Error(`its process ended with ${signal ?? `status ${code}`}`);
  return result;
}

if (process.argv[1] === SELF) {
  // No top-level await: the measured module imports this one, and would wait for it for ever.
  import(process.argv[2])
    .then(({ measure }) => measure(JSON.parse(process.argv[3])))
    .then((result) => process.send(result, () => process.exit()));
}
