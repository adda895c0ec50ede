import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import test from 'ava';
import * as imported from 'deckle';
import { refuses } from '../expect.js';

const require = createRequire(import.meta.url);
const { getThreads, setThreads, unique } = imported;

function threadsAtStart(variable) {
  const script = "process.stdout.write(String(require('deckle').getThreads()))";
  const options = { cwd: new URL('.', import.meta.url), env: { ...process.env, DECKLE_THREADS: variable } };
  return Number(execFileSync(process.execPath, ['--eval', script], options));
}

test('import and require give the same names, classes and functions', (t) => {
  const required = require('deckle');
  t.deepEqual(Object.keys(imported).sort(), Object.keys(required).sort());
  for (const [name, value] of Object.entries(imported)) t.is(value, required[name], name);
  t.true(required.zeros([1]) instanceof imported.NDArray);
});

test('getThreads gives what setThreads set, and work goes on', (t) => {
  for (const threads of [1, 5, 2]) {
    setThreads(threads);
    t.is(getThreads(), threads);
    t.deepEqual(unique([2, 1, 2]), [1, 2]);
  }
});

test('setThreads refuses anything but a positive whole number, and changes nothing', (t) => {
  setThreads(2);
  for (const threads of [0, -1, 1.5, NaN, Infinity, '3', null]) {
    refuses(t, () => setThreads(threads), ['RANGE', 'TYPE'], new RegExp(String(threads)));
  }
  t.is(getThreads(), 2);
});

test('DECKLE_THREADS sets the number of threads at the start', (t) => {
  t.is(threadsAtStart('3'), 3);
});

test('by default there is at least one thread, and no more than there are processors', (t) => {
  const threads = threadsAtStart(undefined);
  t.true(threads >= 1 && threads <= availableParallelism(), `${threads} threads`);
});

test('a worker can use the library and exit while the main thread goes on', async (t) => {
  const script = `
    const { parentPort, workerData } = require('node:worker_threads');
    const keys = Int32Array.from({ length: 200_000 }, (_, i) => i % 1000);
    parentPort.postMessage(require(workerData).unique(keys).length);`;
  const worker = new Worker(script, { eval: true, workerData: require.resolve('deckle') });
  const [[distinct]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  t.is(distinct, 1000);
  t.is(unique(new Int32Array(200_000)).length, 1);
});
