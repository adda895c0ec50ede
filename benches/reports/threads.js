// What a second thread gives. Work that memory limits is not expected to meet the target.
import { figure, printTable, verdict } from '../harness/table.js';
import { timeDeckle } from './speed.js';

const TARGET = 1.5;

/** @type {import('../run.js').Report} */
export function report(jobs) {
  const headings = ['Workload', '1 thread, ms', '2 threads, ms', 'Speed-up', 'Target', 'Met'];
  return printTable(headings, jobs, async (job) => {
    const one = await timeDeckle({ ...job, threads: 1 });
    const two = await timeDeckle({ ...job, threads: 2 });
    return [figure(one), figure(two), `${figure(one / two)}×`, `${TARGET}×`, verdict(one / two >= TARGET)];
  });
}
