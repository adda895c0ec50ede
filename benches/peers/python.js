import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { processTrial } from '../harness/file-job.js';
import { temporaryFolder } from '../harness/folder.js';
import { PEER_ENV, PYTHON } from './install.js';

/** @typedef {import('../harness/workload.js').Trial} Trial */
/** @typedef {(arrays: any[]) => import('../harness/answers.js').Answer} ToAnswer */

/**
 * @typedef {object} Program
 * @property {Record<string, ArrayBufferView | string[]>} [arrays] Flat NumPy arrays, or lists of `str`.
 * @property {string} [setup] Statements that are not timed. NumPy is `np`.
 * @property {string | Record<string, string>} run The timed expression, or one for each idiom.
 * @property {string} [arraysOut] An expression in `result`: the list of arrays that become the answer.
 * @property {string} [python] The interpreter, for a peer that has its own.
 */

const SERVER = fileURLToPath(new URL('serve.py', import.meta.url));
const TYPES = {
  uint8: Uint8Array,
  int16: Int16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};

/**
 * Python expressions in one interpreter, timed by its own clock.
 * @param {Program} program
 * @param {ToAnswer} answer
 * @returns {Trial[]}
 */
export function pythonTrials(
  { arrays = {}, setup = '', run, arraysOut = '[result]', python = PYTHON },
  answer,
) {
  const folder = temporaryFolder();
  const dtypes = {};
  for (const [name, array] of Object.entries(arrays)) dtypes[name] = store(join(folder, name), array);

  const idioms = named(run);
  const program = JSON.stringify({ dtypes, setup, idioms, arraysOut });
  const options = { cwd: folder, env: PEER_ENV, stdio: ['pipe', 'pipe', 'inherit'] };
  const server = spawn(python, [SERVER, program], options);
  const replies = createInterface({ input: server.stdout })[Symbol.asyncIterator]();
  const ask = async (...request) => {
    server.stdin.write(`${JSON.stringify(request)}\n`);
    const { value, done } = await replies.next();
    if (done) throw new Error('Python stopped');
    return JSON.parse(value);
  };
  return Object.keys(idioms).map((idiom) => ({
    idiom,
    run: () => ask('run', idiom),
    elapsed: (ms) => ms,
    answer: async () => answer((await ask('save')).map((dtype, i) => load(join(folder, `${i}`), dtype))),
    close: () => server.stdin.end(),
  }));
}

/**
 * Python scripts that write a file, each timed as a whole process.
 * @param {import('../harness/file-job.js').Output} output
 * @param {Record<string, string>} scripts One for each idiom.
 * @returns {Trial[]}
 */
export function pythonFileTrials(output, scripts) {
  return Object.entries(scripts).map(([idiom, script]) => ({
    idiom,
    ...processTrial(output, PYTHON, ['-c', script], PEER_ENV),
  }));
}

/**
 * Every idiom in every variant, such as each query on each engine.
 * @param {string | Record<string, string>} idioms
 * @param {string[]} variants
 * @param {(source: string, variant: string) => string} write
 * @returns {Record<string, string>}
 */
export function combine(idioms, variants, write) {
  return Object.fromEntries(
    Object.entries(named(idioms)).flatMap(([name, source]) =>
      variants.map((variant) => [[name, variant].filter(Boolean).join(', '), write(source, variant)]),
    ),
  );
}

/** Text as a Python literal. @param {string} text */
export function literal(text) {
  return JSON.stringify(text);
}

/** An only idiom needs no name. @param {string | Record<string, string>} idioms */
function named(idioms) {
  return typeof idioms === 'string' ? { '': idioms } : idioms;
}

function store(path, array) {
  const isText = Array.isArray(array);
  writeFileSync(path, isText ? JSON.stringify(array) : array);
  return isText ? 'string' : Object.keys(TYPES).find((dtype) => array instanceof TYPES[dtype]);
}

function load(path, dtype) {
  const bytes = readFileSync(path);
  return dtype === 'string' ? JSON.parse(bytes) : new TYPES[dtype](new Uint8Array(bytes).buffer);
}
