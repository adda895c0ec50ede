// One thread against two.
import { setThreads } from 'deckle';
import { isolate } from '../harness/isolate.js';
import { figure, printTable, verdict } from '../harness/table.js';
import { time, timeInTurns, turnsFor } from '../harness/timing.js';
import { workloads } from '../workloads/index.js';

/** It holds only where memory is not the limit. */
const TARGET = 1.5;

/** @type {import('../run.js').Report} */
export function report(jobs) {
  const headings = ['Workload', '1 thread, ms', '2 threads, ms', 'Gain', 'Target', 'Met'];
  return printTable(headings, jobs, async (job) => {
    const [one, two] = await isolate(import.meta.url, job);
    return [figure(one), figure(two), `${figure(one / two)}×`, `${TARGET}×`, verdict(one / two >= TARGET)];
  });
}

/** @param {import('../run.js').Job} job */
export async function measure({ name, shape, scale }) {
  const workload = workloads.get(name);
  const [input, trials] = [workload.input(scale, shape), []];
  for (const threads of [1, 2]) {
    setThreads(threads);
    const trial = await workload.deckle(input);
    const before = () => {
      setThreads(threads);
      trial.before?.();
    };
    trials.push({ ...trial, before });
  }
  return timeInTurns(trials, turnsFor(3 * (await time(trials[1]))));
}
