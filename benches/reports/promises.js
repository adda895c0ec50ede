// What a background call costs over a synchronous one, and how long it holds the event loop.
import * as deckle from 'deckle';
import * as promises from 'deckle/promises';
import { drawIds, keysOf } from '../data/keys.js';
import { isolate } from '../harness/isolate.js';
import { figure, printTable } from '../harness/table.js';

const [KEYS, QUERIES, CALLS] = [2e7, 2e6, 7];
const INPUTS = [
  { label: '20M int32', width: 1 },
  { label: '20M rows of 3 int32', width: 3 },
  { label: 'The same, in shared memory', width: 3, shared: true },
];

/** @type {import('../run.js').Report} */
export function report() {
  const heads = ['`indices` of 2M queries in', 'Synchronous, ms', 'Promise, ms', 'Longest stall, ms'];
  return printTable(heads, INPUTS, async (input) => (await isolate(import.meta.url, input)).map(figure));
}

/** @param {{ width: 1 | 3, shared?: boolean }} input */
export async function measure({ width, shared }) {
  const { data } = keysOf(drawIds(KEYS, KEYS), width);
  const held = shared ? new Int32Array(new SharedArrayBuffer(data.byteLength)) : data;
  held.set(data);
  const keys = deckle.ndarray(held, [KEYS, width]);
  const queries = keys.slice(-QUERIES);
  const direct = await median(() => deckle.indices(keys, queries));

  let [stall, last] = [0, performance.now()];
  const ticker = setInterval(() => {
    stall = Math.max(stall, performance.now() - last);
    last = performance.now();
  }, 1);
  const background = await median(() => promises.indices(keys, queries));
  clearInterval(ticker);
  return [direct, background, stall];
}

/** @param {() => unknown} call */
async function median(call) {
  const times = new Float64Array(CALLS);
  for (let at = 0; at < CALLS; at++) {
    const start = performance.now();
    await call();
    times[at] = performance.now() - start;
  }
  return times.sort()[CALLS >> 1];
}
