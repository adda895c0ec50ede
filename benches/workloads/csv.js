// `deckle group` as a whole process: a sum and a mean for 100,000 string keys in a CSV file of 10M rows.
import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getThreads } from 'deckle';
import { seeded } from '../data/random.js';
import { scaled } from '../harness/workload.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));
const DUCKDB = fileURLToPath(new URL('../peers/duckdb-process.js', import.meta.url));
const SHOW_STATUS = `data:text/javascript,import fs from 'node:fs';
  process.on('exit', () => fs.writeSync(1, fs.readFileSync('/proc/self/status')))`;
const KEYS = 100_000;
const ROWS_AT_ONCE = 100_000;

/** A file in a folder that goes when the process does. More rows bring no more keys. */
function writeSales(rows) {
  const folder = mkdtempSync(join(tmpdir(), 'deckle-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const [path, random] = [join(folder, 'sales.csv'), seeded(4)];
  const below = (limit) => Math.floor(random() * limit);
  const line = () =>
    `id${String(below(KEYS)).padStart(5, '0')},${below(1000)},${below(1000)}.${10 + below(90)}\n`;
  appendFileSync(path, 'key,qty,price\n');
  for (let left = rows; left > 0; left -= ROWS_AT_ONCE) {
    appendFileSync(path, Array.from({ length: Math.min(left, ROWS_AT_ONCE) }, line).join(''));
  }
  return { path, result: join(folder, 'result.csv') };
}

/** A Node process that leaves a CSV file of keys, sums and means. */
function processTrial(args, result) {
  return {
    run: () => execFileSync(process.execPath, args),
    peakBytes: () =>
      1024 *
      Number(/VmHWM:\s*(\d+)/.exec(execFileSync(process.execPath, ['--import', SHOW_STATUS, ...args]))[1]),
    answer() {
      const rows = readFileSync(result, 'utf8').trim().split('\n').slice(1).sort();
      const column = (at) => rows.map((row) => row.split(',')[at]);
      return { exact: [column(0), column(1).map(Number)], close: [column(2).map(Number)] };
    },
  };
}

/** @type {import('../harness/workload.js').Workload} */
export const csv = {
  name: 'csv',
  target: 1.3,
  processLimitMB: 250,
  input: (scale) => writeSales(scaled(1e7, scale)),
  deckle({ path, result }) {
    const aggregates = ['--agg', 'total=sum(qty)', '--agg', 'price=mean(price)'];
    const args = [COMMAND, 'group', path, '--by', 'key', ...aggregates, '-o', result];
    return processTrial([...args, '--threads', `${getThreads()}`], result);
  },
  peers: {
    DuckDB: ({ path, result }) =>
      processTrial(
        [DUCKDB, `COPY (SELECT key, sum(qty), avg(price) FROM '${path}' GROUP BY key) TO '${result}'`],
        result,
      ),
  },
};
