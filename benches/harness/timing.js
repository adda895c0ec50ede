import { setImmediate } from 'node:timers/promises';

/** Repeats fill this time, within the bounds below. */
const BUDGET_MS = 1500;
const FEWEST_REPEATS = 3;
const MOST_REPEATS = 15;
/** Warming up is lost in a call this long, so the first is the only one. */
const SLOW_MS = 3000;
/** Turns fill this time, within the same most, and these at least. */
const TURNS_BUDGET_MS = 8000;
const FEWEST_TURNS = 5;

/** @typedef {import('./workload.js').Trial} Trial */

/** One call, after the garbage of the last is gone. @param {Trial} trial */
async function sample(trial) {
  trial.before?.();
  await collectGarbage();
  const start = performance.now();
  const result = await trial.run();
  return { ms: trial.elapsed?.(result) ?? performance.now() - start, result };
}

function median(/** @type {number[]} */ times) {
  const sorted = times.toSorted((a, b) => a - b);
  return (sorted[(times.length - 1) >> 1] + sorted[times.length >> 1]) / 2;
}

/**
 * The median time of a trial after a warm-up call. `inspect` is given the result of that call.
 * @param {Trial} trial
 * @param {(result: any) => unknown} [inspect]
 */
export async function time(trial, inspect) {
  const first = await sample(trial).then(async ({ ms, result }) => {
    await inspect?.(result);
    return ms;
  });
  if (first > SLOW_MS) return first;
  const repeats = Math.max(FEWEST_REPEATS, Math.floor(BUDGET_MS / first));
  return (await timeInTurns([trial], repeats))[0];
}

/** How many turns suit trials that take this long together. @param {number} ms */
export function turnsFor(ms) {
  return Math.max(FEWEST_TURNS, Math.floor(TURNS_BUDGET_MS / ms));
}

/**
 * The median time of each trial, called in turn, so that a change in the machine's speed falls on all alike.
 * @param {Trial[]} trials
 * @param {number} turns
 */
export async function timeInTurns(trials, turns) {
  const times = trials.map(() => /** @type {number[]} */ ([]));
  for (let turn = 0; turn < Math.min(turns, MOST_REPEATS); turn++) {
    for (const [at, trial] of trials.entries()) times[at].push((await sample(trial)).ms);
  }
  return times.map(median);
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
