import { readdirSync, readFileSync, statSync } from 'node:fs';
import test from 'ava';
import { Column } from 'deckle';
import { read } from 'deckle/io';
import { query } from 'deckle/query';
import { folder, gathered, plain } from '../io/scratch.js';
import { FORMATS } from './sources.js';

const table = { k: ['b', 'a', null], v: [1, 2, 3] };
const COLUMNS = { k: [null, 'a'], v: [3, 2] };
const RECORDS = [
  { k: null, v: 3 },
  { k: 'a', v: 2 },
];
const top = () => query(table).sort('-v').head(2);

const ROWS = 1_000_000;
const LARGE = `k,v\n${'some text,1\n'.repeat(ROWS)}`;

test('toColumns and toRecords give a promise, and their Sync forms the result', async (t) => {
  t.true((await top().toColumns()).k instanceof Column);
  t.deepEqual(plain(await top().toColumns()), COLUMNS);
  t.deepEqual(plain(top().toColumnsSync()), COLUMNS);
  t.deepEqual(await top().toRecords(), RECORDS);
  t.deepEqual(top().toRecordsSync(), RECORDS);
});

test('the Sync forms refuse a source that is not in memory', (t) => {
  const path = folder(t, { 'in.csv': 'v\n1\n' })('in.csv');
  t.regex(t.throws(() => query(path).toColumnsSync()).code, /^ERR_DECKLE_/);
  t.regex(t.throws(() => query(table).join(path, { on: 'v' }).toRecordsSync()).code, /^ERR_DECKLE_/);
});

test('a result with no rows still has its columns', async (t) => {
  const at = folder(t);
  const none = query(table).filter('v > 9');
  t.deepEqual(plain(await none.toColumns()), { k: [], v: [] });
  t.deepEqual(await none.toRecords(), []);
  await none.write(at('out.csv'));
  t.is(readFileSync(at('out.csv'), 'utf8'), 'k,v\n');
});

test('write takes the format from the extension, or from its options', async (t) => {
  const at = folder(t);
  for (const extension of [...FORMATS, 'json', 'tsv', 'csv.gz', 'ndjson.zst']) {
    await top().write(at(`out.${extension}`));
    t.deepEqual(plain(await read(at(`out.${extension}`))), COLUMNS, extension);
  }
  await top().write(at('out.txt'), { format: 'csv', delimiter: ';', header: false });
  t.is(readFileSync(at('out.txt'), 'utf8'), ';3\na;2\n');
});

test('write may replace its own source', async (t) => {
  const path = folder(t, { 'in.csv': 'v\n1\n2\n' })('in.csv');
  await query(path).filter('v > 1').write(path);
  t.is(readFileSync(path, 'utf8'), 'v\n2\n');
});

test('batches gives every row in order', async (t) => {
  const v = Float64Array.from({ length: ROWS }, (_, i) => i);
  const batches = await gathered(query({ v }).filter('v % 2 == 1').batches());
  const rows = batches.flatMap((batch) => batch.v.toArray());
  t.is(rows.length, ROWS / 2);
  t.true(rows.every((value, i) => value === 2 * i + 1));
});

test('a loop over batches may stop early, and the query can be run again', async (t) => {
  const it = query(folder(t, { 'in.csv': LARGE })('in.csv'));
  for await (const batch of it.batches()) {
    t.is(batch.k.at(0), 'some text');
    break;
  }
  t.deepEqual(await it.group([], { n: 'count()' }).toRecords(), [{ n: ROWS }]);
});

test("filter, sort, unique and head on records give the caller's own objects in a new array", async (t) => {
  const records = [3, 1, 2, 1, 0].map((v) => ({ v, other: new Map() }));
  const it = query(records).filter('v > 0').unique('v').sort('-v').head(5);
  for (const rows of [it.toRecordsSync(), await it.toRecords()]) {
    t.deepEqual(
      rows.map((row) => records.indexOf(row)),
      [0, 2, 1],
    );
  }
  t.not(query(records).filter('v >= 0').toRecordsSync(), records);
  t.deepEqual(
    records.map(({ v }) => v),
    [3, 1, 2, 1, 0],
  );
});

test("a step that computes leaves the caller's objects as they were", (t) => {
  const records = [{ v: 1 }];
  t.deepEqual(query(records).apply({ v: 'v + 1' }).toRecordsSync(), [{ v: 2 }]);
  t.deepEqual(records, [{ v: 1 }]);
});

test('onProgress counts up to the whole file', async (t) => {
  const path = folder(t, { 'in.csv': LARGE })('in.csv');
  const reports = [];
  const onProgress = (report) => reports.push({ ...report });
  await query(path).group('k', { v: 'sum(v)' }).toColumns({ onProgress });
  const { size } = statSync(path);
  t.like(reports.at(-1), { bytes: size, totalBytes: size, rows: ROWS });
  t.true(reports.every(({ rows }, at) => at === 0 || rows >= reports[at - 1].rows));
});

test('a signal that is already aborted stops every kind of result with its reason', async (t) => {
  const at = folder(t);
  const reason = new Error('enough');
  const signal = AbortSignal.abort(reason);
  await t.throwsAsync(top().toColumns({ signal }), { is: reason });
  await t.throwsAsync(top().toRecords({ signal }), { is: reason });
  await t.throwsAsync(top().write(at('out.csv'), { signal }), { is: reason });
  await t.throwsAsync(async () => gathered(top().batches({ signal })), { is: reason });
  t.deepEqual(readdirSync(at()), []);
});

for (const name of ['out.csv', 'out.parquet']) {
  test(`a signal while ${name} is written leaves the old file, and no temporary one`, async (t) => {
    const at = folder(t, { [name]: 'old' });
    const controller = new AbortController();
    const reason = new Error('enough');
    // The source never ends, so the query cannot finish before the signal.
    async function* endless() {
      for (let turn = 0; ; turn++) {
        if (turn === 20) controller.abort(reason);
        yield { v: new Float64Array(10_000) };
      }
    }
    await t.throwsAsync(query(endless()).write(at(name), { signal: controller.signal }), { is: reason });
    t.deepEqual(readdirSync(at()), [name]);
    t.is(readFileSync(at(name), 'utf8'), 'old');
  });
}
