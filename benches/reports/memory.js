// Peak resident memory during one call, beyond its inputs and its result. It reads Linux's own counters.
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { isolate } from '../harness/isolate.js';
import { figure, printTable, verdict } from '../harness/table.js';
import { collectGarbage } from '../harness/timing.js';
import { workloads } from '../workloads/index.js';

const MB = 1e6;
const KEYED_LIMIT = 40;
const ELEMENTWISE_LIMIT = 10;
/** Enough to load the code and start the threads, and too little to leave scratch space worth reusing. */
const WARM_UP_SCALE = 0.002;
/** Makes glibc give freed blocks back. Otherwise the call could reuse them without being counted. */
const RETURN_FREED_MEMORY = { MALLOC_MMAP_THRESHOLD_: '131072', MALLOC_TRIM_THRESHOLD_: '131072' };

/** @type {import('../run.js').Report} */
export async function report(jobs) {
  if (process.platform !== 'linux') return console.log('\nMemory is measured on Linux only.');
  const headings = ['Workload', 'Peak beyond inputs, MB', 'Result, MB', 'Beyond both', 'Limit', 'Met'];
  await printTable(headings, jobs, async (job) => {
    const { peak, result, keys, whole } = await isolate(import.meta.url, job, RETURN_FREED_MEMORY);
    const { processLimitMB, holdsState } = workloads.get(job.name);
    if (whole)
      return [
        figure(whole / MB),
        '',
        'whole process',
        `${processLimitMB} MB`,
        verdict(whole / MB < processLimitMB),
      ];
    const [divisor, unit, limit] = keys ? [keys, 'bytes a key', KEYED_LIMIT] : [MB, 'MB', ELEMENTWISE_LIMIT];
    const extra = Math.max(0, peak - result) / divisor;
    const sizes = [figure(peak / MB), figure(result / MB)];
    const judged = holdsState ? ['', ''] : [`${limit} ${unit}`, verdict(extra < limit)];
    return [...sizes, `${figure(extra)} ${unit}`, ...judged];
  });
}

/** @param {import('../run.js').Job} job */
export async function measure({ name, shape, scale }) {
  const workload = workloads.get(name);
  await (await workload.deckle(workload.input(scale * WARM_UP_SCALE, shape))).run();
  const input = workload.input(scale, shape);
  const trial = await workload.deckle(input);
  if (trial.peakBytes) return { whole: await trial.peakBytes() };
  await settle();

  const heapBefore = process.memoryUsage().heapUsed;
  // Writing 5 resets the high-water mark to what is resident now.
  writeFileSync('/proc/self/clear_refs', '5');
  const before = status('VmRSS');
  const result = await trial.run();
  const peak = status('VmHWM') - before;

  // A plain result is what the call left on the heap. Naming the trial keeps its inputs there too.
  await collectGarbage();
  const plain = Math.max(0, process.memoryUsage().heapUsed - heapBefore);
  trial.close?.();
  return { peak, result: plain + bufferBytes(result, input), keys: workload.keyCount?.(input) };
}

/** V8 gives pages back from another thread. Any that went during the call would hide what it used. */
async function settle() {
  for (let previous = Infinity; previous - status('VmRSS') > MB / 10; ) {
    previous = status('VmRSS');
    await collectGarbage();
    await setTimeout(100);
  }
}

/** @param {'VmRSS' | 'VmHWM'} field */
function status(field) {
  return 1024 * Number(readFileSync('/proc/self/status', 'utf8').match(`${field}:\\s*(\\d+) kB`)[1]);
}

/** The bytes of the result's typed arrays, less those that it shares with the input. */
function bufferBytes(result, input) {
  const shared = new Set(typedArrays(input).map((array) => array.buffer));
  return typedArrays(result).reduce(
    (sum, array) => sum + (shared.has(array.buffer) ? 0 : array.byteLength),
    0,
  );
}

/** @returns {ArrayBufferView[]} */
function typedArrays(value) {
  if (ArrayBuffer.isView(value)) return [value];
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return [];
  const isRecord = Object.getPrototypeOf(value) === Object.prototype;
  const parts = isRecord ? Object.values(value) : [value.data, value.values, value.offsets, value.validity];
  return parts.flatMap(typedArrays);
}
