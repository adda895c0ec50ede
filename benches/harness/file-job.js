// Jobs from file to file, each timed as a whole process, from its start to its exit.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { getThreads } from 'deckle';

/**
 * @typedef {object} Output
 * @property {string} path The file that every contender writes.
 * @property {(path: string) => import('./answers.js').Answer} read
 * @property {string} [compression] The codec of a Parquet file, since the contenders' defaults differ.
 */

const COMMAND = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));
const SHOW_STATUS = `data:text/javascript,import fs from 'node:fs';
  process.on('exit', () => fs.writeSync(1, fs.readFileSync('/proc/self/status')))`;

/**
 * @param {Output} output
 * @param {string} program
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 * @returns {import('./workload.js').Trial}
 */
export function processTrial({ path, read }, program, args, env) {
  return {
    // Otherwise a contender that wrote nothing would pass with the file of the one before it.
    before: () => rmSync(path, { force: true }),
    run: () => execFileSync(program, args, { env }),
    answer: () => read(path),
  };
}

/**
 * The `deckle` command.
 * @param {Output} output
 * @param {string[]} words Its arguments, without the output.
 * @param {number} [threads]
 * @returns {import('./workload.js').Trial}
 */
export function commandTrial(output, words, threads = getThreads()) {
  const target = words[0] === 'convert' ? [output.path] : ['-o', output.path];
  const codec = output.compression ? ['--compression', output.compression] : [];
  const args = [COMMAND, ...words, ...target, ...codec, '--quiet'];
  const env = { ...process.env, DECKLE_THREADS: `${threads}` };
  return {
    ...processTrial(output, process.execPath, args, env),
    peakBytes() {
      const status = execFileSync(process.execPath, ['--import', SHOW_STATUS, ...args], { env });
      return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)[1]);
    },
  };
}
