// What ten times the input costs. The limit is for inputs that are already larger than the caches.
import { figure, printTable, verdict } from '../harness/table.js';
import { timeDeckle } from './speed.js';

const LIMIT = 15;

/** @type {import('../run.js').Report} */
export function report(jobs) {
  const headings = ['Workload', 'Input, ms', '10× input, ms', 'Growth', 'Limit', 'Met'];
  return printTable(headings, jobs, async (job) => {
    const small = await timeDeckle(job);
    const large = await timeDeckle({ ...job, scale: 10 * job.scale });
    const growth = large / small;
    return [figure(small), figure(large), `${figure(growth)}×`, `${LIMIT}×`, verdict(growth <= LIMIT)];
  });
}
