import { gzipSync } from 'node:zlib';
import test from 'ava';
import { read, readBatches, write } from 'deckle/io';
import { query } from 'deckle/query';
import { folder, gathered, plain, streamOf } from '../io/scratch.js';
import { result, tree } from './sources.js';

const PARTS = { 'b.csv': 'v\n2\n', 'a.csv': 'v\n1\n', 'c.csv': 'v\n3\n' };

test('a list of paths keeps its order', async (t) => {
  const at = tree(t, PARTS);
  t.deepEqual(await result(query(['c.csv', 'a.csv', 'c.csv'].map((name) => at(name)))), { v: [3, 1, 3] });
});

test('a folder or a glob is read in the order of the names', async (t) => {
  t.deepEqual(await result(query(tree(t, PARTS)())), { v: [1, 2, 3] });
  const at = tree(t, { ...PARTS, 'd.tsv': 'v\n4\n' });
  t.deepEqual(await result(query(at('*.csv'))), { v: [1, 2, 3] });
});

test('a path that exists is never a glob', async (t) => {
  const at = tree(t, { ...PARTS, '[ab].csv': 'v\n9\n' });
  t.deepEqual(await result(query(at('[ab].csv'))), { v: [9] });
});

test('below a folder or a glob, names that start with _ or . are skipped', async (t) => {
  const skipped = { _SUCCESS: '', '_d.csv': 'v\n7\n', '.e.csv': 'v\n8\n', '_temporary/f.csv': 'v\n9\n' };
  const at = tree(t, { ...PARTS, ...skipped });
  for (const source of [at(), at('*.csv')]) t.deepEqual(await result(query(source)), { v: [1, 2, 3] });
  t.deepEqual(await result(query(at('_d.csv'))), { v: [7] });
});

test('below a folder or a glob, key=value parts become columns', async (t) => {
  const at = tree(t, {
    'year=2024/city=Oslo/part.csv': 'v\n3\n',
    'year=2023/city=Lima/part.csv': 'v\n1\n2\n',
  });
  for (const source of [at(), at('*/*/part.csv')]) {
    t.deepEqual(await result(query(source)), {
      v: [1, 2, 3],
      year: [2023, 2023, 2024],
      city: ['Lima', 'Lima', 'Oslo'],
    });
    t.deepEqual(await result(query(source).filter('year > 2023').select('city')), { city: ['Oslo'] });
  }
  t.deepEqual(await result(query(at('year=2024'))), { v: [3], city: ['Oslo'] });
  t.deepEqual(await result(query(at('year=2024/city=Oslo/part.csv'))), { v: [3] });
});

test('the columns of several files are matched by name, with one type for each', async (t) => {
  const at = tree(t, { 'a.csv': 'code,v\n1,10\n', 'b.csv': 'v,code\n2.5,x\n', 'c.csv': 'code,v\n' });
  t.deepEqual(await result(query(at())), { code: ['1', 'x'], v: [10, 2.5] });
});

test('a list may mix formats and compression', async (t) => {
  const at = folder(t, { 'a.csv.gz': gzipSync('k,v\nx,1\n'), 'b.ndjson': '{"v":2,"k":"y"}\n' });
  await write(at('c.parquet'), { k: ['x'], v: [3] });
  const all = query([at('a.csv.gz'), at('b.ndjson'), at('c.parquet')]);
  t.deepEqual(await result(all.group('k', { v: 'sum(v)' })), { k: ['x', 'y'], v: [4, 2] });
});

test('read and readBatches take several files in the same way', async (t) => {
  const at = tree(t, PARTS);
  for (const source of [at(), at('*.csv'), [at('a.csv'), at('b.csv'), at('c.csv')]]) {
    t.deepEqual(plain(await read(source)), { v: [1, 2, 3] });
    t.deepEqual(
      (await gathered(readBatches(source))).flatMap(({ v }) => v.toArray()),
      [1, 2, 3],
    );
  }
});

test('a stream of bytes is a source, wherever its chunks end', async (t) => {
  const text = 'k,v\n"é\n,",1\nb,2\n"é\n,",3\n';
  for (const size of [1, 5, 1000]) {
    const totals = query(streamOf(text, size), { format: 'csv' }).group('k', { v: 'sum(v)' });
    t.deepEqual(await result(totals), { k: ['b', 'é\n,'], v: [2, 4] });
  }
});

test('an async iterable may give columns or records', async (t) => {
  async function* batches() {
    yield { k: ['b'], v: [1] };
    yield [
      { k: 'a', v: 2 },
      { k: 'b', v: 3 },
    ];
  }
  t.deepEqual(await result(query(batches()).group('k', { v: 'sum(v)' })), { k: ['a', 'b'], v: [2, 4] });
});

test("an async iterable's own error passes through unchanged", async (t) => {
  const failure = new Error('the source failed');
  async function* batches() {
    yield { v: [1] };
    throw failure;
  }
  await t.throwsAsync(query(batches()).sort('v').toColumns(), { is: failure });
});

test('another query is a source, and the other side of a join', async (t) => {
  const orders = query({ k: ['b', 'a', 'b'], v: [1, 2, 3] });
  const totals = orders.group('k', { total: 'sum(v)' });
  t.deepEqual(await result(query(totals).filter('total > 2')), { k: ['b'], total: [4] });
  t.deepEqual((await result(orders.join(totals, { on: 'k' }))).total, [4, 2, 4]);
});

test('the options are those of read', async (t) => {
  const at = folder(t, { 'in.txt': '1|-999\n2|5\n' });
  const options = {
    format: 'csv',
    delimiter: '|',
    header: false,
    nullValues: ['-999'],
    types: { column1: 'string' },
  };
  t.deepEqual(await result(query(at('in.txt'), options)), { column1: ['1', '2'], column2: [null, 5] });
});

test('only the fields that the steps use are read from records', (t) => {
  const record = (v) => ({
    v,
    get unused() {
      throw new Error('an unused field was read');
    },
  });
  t.deepEqual(
    query([record(1), record(2)])
      .group([], { v: 'sum(v)' })
      .toRecordsSync(),
    [{ v: 3 }],
  );
});

test('only the columns that the steps use are read from a file', async (t) => {
  const at = folder(t, { 'in.csv': 'v,unused\n1,2\n2,oops\n' });
  const it = query(at('in.csv'), { types: { unused: 'number' } });
  t.deepEqual(await result(it.group([], { v: 'sum(v)' })), { v: [3] });
});
