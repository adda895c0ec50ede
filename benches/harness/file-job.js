// Jobs from file to file, each timed as a whole process, from its start to its exit.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { getThreads } from 'deckle';

/**
 * @typedef {object} Output
 * @property {string} path The file that every contender writes.
 * @property {(path: string) => import('./answers.js').Answer} read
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
 * @returns {import('./workload.js').Trial}
 */
export function commandTrial(output, words) {
  const args = [COMMAND, ...words, '-o', output.path, '--threads', `${getThreads()}`];
  return {
    ...processTrial(output, process.execPath, args),
    peakBytes() {
      const status = execFileSync(process.execPath, ['--import', SHOW_STATUS, ...args]);
      return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)[1]);
    },
  };
}
