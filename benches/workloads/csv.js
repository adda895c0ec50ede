// `deckle group` as a whole process: a sum and a mean for 100,000 string keys in a CSV file of 10M rows.
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { seeded } from '../data/random.js';
import { commandTrial } from '../harness/file-job.js';
import { temporaryFolder } from '../harness/folder.js';
import { scaled } from '../harness/workload.js';
import { duckdbFileTrials, sqlText } from '../peers/duckdb.js';
import { polarsFileTrials } from '../peers/polars.js';
import { literal } from '../peers/python.js';

const KEYS = 100_000;
const ROWS_AT_ONCE = 100_000;

/** More rows bring no more keys. */
function writeSales(rows) {
  const folder = temporaryFolder();
  const [path, random] = [join(folder, 'sales.csv'), seeded(4)];
  const below = (limit) => Math.floor(random() * limit);
  const line = () =>
    `id${String(below(KEYS)).padStart(5, '0')},${below(1000)},${below(1000)}.${10 + below(90)}\n`;
  appendFileSync(path, 'key,qty,price\n');
  for (let left = rows; left > 0; left -= ROWS_AT_ONCE) {
    appendFileSync(path, Array.from({ length: Math.min(left, ROWS_AT_ONCE) }, line).join(''));
  }
  return { path, output: { path: join(folder, 'result.csv'), read: readTotals } };
}

/** Keys, sums and means, from rows in any order. */
function readTotals(path) {
  const rows = readFileSync(path, 'utf8').trim().split('\n').slice(1).sort();
  const column = (at) => rows.map((row) => row.split(',')[at]);
  return { exact: [column(0), column(1).map(Number)], close: [column(2).map(Number)] };
}

/** @type {import('../harness/workload.js').Workload} */
export const csv = {
  name: 'csv',
  target: 1.3,
  processLimitMB: 250,
  input: (scale) => writeSales(scaled(1e7, scale)),
  deckle: ({ path, output }) =>
    commandTrial(output, [
      'group',
      path,
      '--by',
      'key',
      '--agg',
      'total=sum(qty)',
      '--agg',
      'price=mean(price)',
    ]),
  peers: {
    DuckDB: ({ path, output }) =>
      duckdbFileTrials(output, `SELECT key, sum(qty), avg(price) FROM ${sqlText(path)} GROUP BY key`),
    Polars: ({ path, output }) =>
      polarsFileTrials(
        output,
        `pl.scan_csv(${literal(path)}).group_by('key').agg(pl.sum('qty'), pl.mean('price'))`,
      ),
  },
};
