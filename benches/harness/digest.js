// Answers from result files that are too large to compare cell by cell in JavaScript.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { PEER_ENV, PYTHON } from '../peers/install.js';

const SCRIPT = fileURLToPath(new URL('digest.py', import.meta.url));

/**
 * @typedef {object} Rule How two results must agree. Their names, and their rows in any order, always must.
 * @property {string[]} [orderedBy] Columns that must also be equal at each position.
 * @property {string[]} [close] Aggregates, which are compared for each key within rounding.
 * @property {boolean} [isNormwise] As in an `Answer`, for aggregates that may cancel to nearly nothing.
 */

/**
 * The names, then the number of rows and hashes of their content and their order, then any aggregates.
 * @param {string} path
 * @param {Rule} rule
 * @returns {import('./answers.js').Answer}
 */
export function digest(path, rule) {
  const options = { env: PEER_ENV, encoding: 'utf8', maxBuffer: Infinity };
  return JSON.parse(execFileSync(PYTHON, [SCRIPT, path, JSON.stringify(rule)], options));
}
