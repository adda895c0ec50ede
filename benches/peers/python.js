import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { PYTHON } from './install.js';

const SERVER = fileURLToPath(new URL('serve.py', import.meta.url));
const TYPES = { uint8: Uint8Array, int32: Int32Array, int64: BigInt64Array, float64: Float64Array };

/**
 * A Python expression, timed by Python's own clock.
 * @param {object} program
 * @param {Record<string, ArrayBufferView>} program.arrays Flat NumPy arrays, under these names.
 * @param {string} [program.setup] Statements that are not timed. NumPy is `np`.
 * @param {string} program.run The timed expression.
 * @param {string} [program.arraysOut] An expression in `result`: the list of arrays that `answer` gets.
 * @param {string} [program.python] The interpreter, for a peer that has its own.
 * @param {(arrays: any[]) => import('../harness/answers.js').Answer} answer
 * @returns {Promise<import('../harness/workload.js').Trial>}
 */
export async function pythonTrial(
  { arrays, setup = '', run, arraysOut = '[result]', python: command = PYTHON },
  answer,
) {
  const folder = mkdtempSync(join(tmpdir(), 'deckle-bench-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  const dtypes = {};
  for (const [name, array] of Object.entries(arrays)) {
    dtypes[name] = Object.keys(TYPES).find((dtype) => array instanceof TYPES[dtype]);
    writeFileSync(join(folder, name), array);
  }

  const program = JSON.stringify({ dtypes, setup, run, arraysOut });
  const python = spawn(command, [SERVER, program], { cwd: folder, stdio: ['pipe', 'pipe', 'inherit'] });
  const replies = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  const ask = async (request) => {
    python.stdin.write(`${request}\n`);
    const { value, done } = await replies.next();
    if (done) throw new Error('Python stopped');
    return JSON.parse(value);
  };
  const read = (dtype, i) => new TYPES[dtype](new Uint8Array(readFileSync(join(folder, `${i}`))).buffer);
  return {
    run: () => ask('run'),
    elapsed: (ms) => ms,
    answer: async () => answer((await ask('save')).map(read)),
    close: () => python.stdin.end(),
  };
}
