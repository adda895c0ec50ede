// The processor time of a call on sixteen threads, against that on two.
import { setThreads } from 'deckle';
import { isolate } from '../harness/isolate.js';
import { figure, printTable, verdict } from '../harness/table.js';
import { time, timeInTurns, turnsFor } from '../harness/timing.js';
import { workloads } from '../workloads/index.js';

const LIMIT = 1.3;

/** @type {import('../run.js').Report} */
export function report(jobs) {
  const headings = ['Workload', '2 threads, ms', '16 threads, ms', 'Growth', 'Limit', 'Met'];
  return printTable(headings, jobs, async (job) => {
    // A command has a process of its own, whose time is not counted here.
    if (workloads.get(job.name).processLimitMB) return [];
    const [few, many] = await isolate(import.meta.url, job);
    return [figure(few), figure(many), `${figure(many / few)}×`, `${LIMIT}×`, verdict(many / few <= LIMIT)];
  });
}

/** @param {import('../run.js').Job} job */
export async function measure({ name, shape, scale }) {
  const workload = workloads.get(name);
  const trial = await workload.deckle(workload.input(scale, shape));
  const trials = [2, 16].map((threads) => ({
    before: () => setThreads(threads),
    async run() {
      const start = process.cpuUsage();
      await trial.run();
      return process.cpuUsage(start);
    },
    elapsed: ({ user, system }) => (user + system) / 1000,
  }));
  return timeInTurns(trials, turnsFor(3 * (await time(trials[0]))));
}
