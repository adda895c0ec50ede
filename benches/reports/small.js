// Calls so small that reaching the work is most of their cost, and the cost of loading the library.
import { execFileSync } from 'node:child_process';
import * as deckle from 'deckle';
import { Bench } from 'tinybench';
import { drawIds, keysOf } from '../data/keys.js';
import { randomFloats } from '../data/random.js';
import { isolate } from '../harness/isolate.js';
import { figure, printTable, verdict } from '../harness/table.js';

/** Calls in one sample: a single one is shorter than reading the clock. */
const BATCH = 1000;
const STARTS = 21;

const CALLS = [
  { label: '`add` on scalars', limit: 0.2, unit: 'µs', time: () => perCall((i) => deckle.add(i, 0.5)) },
  { label: '`add` on 100 typed values', limit: 3, unit: 'µs', time: addTyped },
  { label: '`KeyIndex.indices` of one row', limit: 2, unit: 'µs', time: findRow },
  { label: "`import 'deckle'`, over bare Node", limit: 35, unit: 'ms', time: importTime },
];

/** @type {import('../run.js').Report} */
export function report() {
  return printTable(['Call', 'Median', 'Limit', 'Met'], CALLS, async ({ label, limit, unit }) => {
    const median = await isolate(import.meta.url, { label });
    return [`${figure(median)} ${unit}`, `${limit} ${unit}`, verdict(median < limit)];
  });
}

/** @param {{ label: string }} job */
export function measure({ label }) {
  return CALLS.find((call) => call.label === label).time();
}

function addTyped() {
  const [a, b] = [randomFloats(100, 1), randomFloats(100, 2)];
  return perCall(() => deckle.add(a, b));
}

function findRow() {
  const { data, length } = keysOf(drawIds(100_000, 100_000), 3);
  const index = new deckle.KeyIndex(deckle.ndarray(data, [length, 3]));
  const rows = Array.from({ length: BATCH }, (_, i) => [...data.subarray(3 * i, 3 * i + 3)]);
  return perCall((i) => index.indices(rows[i]));
}

/** Microseconds a call. @param {(i: number) => unknown} call */
function perCall(call) {
  // Results are kept so that the compiler cannot drop the calls.
  const kept = new Array(16);
  const bench = new Bench({ time: 500, throws: true }).add('batch', () => {
    for (let i = 0; i < BATCH; i++) kept[i % 16] = call(i);
  });
  return (bench.runSync()[0].result.latency.p50 * 1000) / BATCH;
}

/** The median difference between two processes started one after the other, in milliseconds. */
function importTime() {
  const start = (source) => {
    const began = performance.now();
    execFileSync(process.execPath, ['--input-type=module', '-e', source], { cwd: import.meta.dirname });
    return performance.now() - began;
  };
  const differences = Float64Array.from({ length: STARTS }, () => start("import 'deckle'") - start(';'));
  return differences.sort()[STARTS >> 1];
}
