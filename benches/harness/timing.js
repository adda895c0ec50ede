import { setImmediate } from 'node:timers/promises';
import { Bench } from 'tinybench';

/** Repeats fill this time, within the bounds below. */
const BUDGET_MS = 1500;
const FEWEST_REPEATS = 3;
const MOST_REPEATS = 15;
/** Warming up is lost in a call this long, so the first is the only one. */
const SLOW_MS = 3000;

/**
 * The median time of a trial after a warm-up call, and the last result.
 * @param {import('./workload.js').Trial} trial
 * @returns {Promise<{ ms: number, result: unknown }>}
 */
export async function time(trial) {
  let result;
  const sample = async () => {
    result = undefined;
    await collectGarbage();
    const start = performance.now();
    result = await trial.run();
    return trial.elapsed?.(result) ?? performance.now() - start;
  };
  const first = await sample();
  if (first > SLOW_MS) return { ms: first, result };

  const iterations = Math.min(MOST_REPEATS, Math.max(FEWEST_REPEATS, Math.floor(BUDGET_MS / first)));
  const bench = new Bench({ iterations, time: 0, warmup: false, throws: true });
  bench.add('trial', async () => ({ overriddenDuration: await sample() }), { async: true });
  const [task] = await bench.run();
  return { ms: task.result.latency.p50, result };
}

/**
 * The quickest of a peer's ways to do one job, on one try of each.
 * @template {() => unknown} Run
 * @param {Run[]} runs
 * @returns {Promise<Run>}
 */
export async function quickest(runs) {
  if (runs.length === 1) return runs[0];
  const times = [];
  for (const run of runs) {
    await collectGarbage();
    const start = performance.now();
    await run();
    times.push(performance.now() - start);
  }
  return runs[times.indexOf(Math.min(...times))];
}

/** Frees earlier results now, so that no call pays for the one before it. Needs `--expose-gc`. */
export async function collectGarbage() {
  globalThis.gc();
  // Native finalizers run when the event loop turns, and the second pass waits for buffers to be swept.
  await setImmediate();
  globalThis.gc();
}
