import { setImmediate } from 'node:timers/promises';

/** Repeats fill this time, within the bounds below. */
const BUDGET_MS = 1000;
const FEWEST_REPEATS = 3;
const MOST_REPEATS = 15;
/** Warming up is lost in a call this long, so the first is the only one. */
const SLOW_MS = 3000;
/** Turns fill this time, within the same most, and these at least. */
const TURNS_BUDGET_MS = 3000;
const FEWEST_TURNS = 5;
/** A first call may pay for loading code, so it rules an idiom out only if it is this long and this far behind. */
const HOPELESS_MS = 1000;
const HOPELESS_FACTOR = 3;

/** @typedef {import('./workload.js').Trial} Trial */

/** One call. The event loop turns first, as it does between requests, and no collection is forced. */
async function sample(/** @type {Trial} */ trial) {
  trial.before?.();
  await setImmediate();
  const start = performance.now();
  const result = await trial.run();
  return { ms: trial.elapsed?.(result) ?? performance.now() - start, result };
}

/**
 * The time of a first call, whose result `inspect` is given.
 * @param {Trial} trial
 * @param {(result: any) => unknown} [inspect]
 */
async function warmUp(trial, inspect) {
  const { ms, result } = await sample(trial);
  await inspect?.(result);
  return ms;
}

export function median(/** @type {number[]} */ times) {
  const sorted = times.toSorted((a, b) => a - b);
  return (sorted[(times.length - 1) >> 1] + sorted[times.length >> 1]) / 2;
}

/**
 * The median time of a trial after a warm-up call. `inspect` is given the result of that call.
 * @param {Trial} trial
 * @param {(result: any) => unknown} [inspect]
 */
export async function time(trial, inspect) {
  const first = await warmUp(trial, inspect);
  if (first > SLOW_MS) return first;
  return (await timeInTurns([trial], repeatsFor(first)))[0];
}

function repeatsFor(/** @type {number} */ ms) {
  return Math.max(FEWEST_REPEATS, Math.floor(BUDGET_MS / ms));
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
  // Making inputs and checking answers leave garbage that is the harness's own, and no contender's.
  await collectGarbage();
  for (let turn = 0; turn < Math.min(turns, MOST_REPEATS); turn++) {
    for (const [at, trial] of trials.entries()) times[at].push((await sample(trial)).ms);
  }
  return times.map(median);
}

/**
 * The time of each of one peer's idioms. Those that could be the quickest are called in turn.
 * @param {Trial[]} trials
 * @param {(trial: Trial, result: any) => unknown} inspect Is given the first result of each.
 */
export async function timeIdioms(trials, inspect) {
  const times = [];
  for (const trial of trials) times.push(await warmUp(trial, (result) => inspect(trial, result)));
  const best = Math.min(...times);
  if (best > SLOW_MS) return times;
  const isHopeful = (ms) => ms <= Math.max(HOPELESS_MS, HOPELESS_FACTOR * best);
  const hopeful = trials.filter((_, at) => isHopeful(times[at]));
  const turnMs = times.filter(isHopeful).reduce((total, ms) => total + ms);
  const medians = await timeInTurns(hopeful, repeatsFor(turnMs));
  return trials.map((trial, at) => medians[hopeful.indexOf(trial)] ?? times[at]);
}

/** Frees whatever can no longer be reached. Needs `--expose-gc`. */
export async function collectGarbage() {
  globalThis.gc();
  // Native finalizers run when the event loop turns, and the second pass waits for buffers to be swept.
  await setImmediate();
  globalThis.gc();
}
