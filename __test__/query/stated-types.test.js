import { readFileSync } from 'node:fs';
import test from 'ava';
import { read, write } from 'deckle/io';
import { query } from 'deckle/query';
import { shell } from '../cli/run.js';
import { folder, plain } from '../io/scratch.js';
import { contentOf } from './arrow-files.js';
import { fixture, result } from './sources.js';

const ids = async (it) => (await result(it)).id.map(Number);
const pairs = async (it) => (await it.toRecords()).map(({ id, other }) => [Number(id), Number(other)]);

/** The cells of each column, as an Arrow file of the result holds them. */
async function cells(t, it) {
  const path = folder(t)('result.arrow');
  await it.write(path);
  return contentOf(path).map((column) => column.cells);
}

// The ids 1, 2 and 3 are at 10:00:00.000250, 10:00:00 and 13:00:00.
const micros = () => query(fixture('micros.parquet'));

test('timestamps finer than a millisecond sort and compare by value', async (t) => {
  t.deepEqual(await ids(micros().sort('t')), [2, 1, 3]);
  t.deepEqual(await ids(micros().filter('t > "2024-03-05 12:00"')), [3]);
  t.deepEqual(await ids(micros().filter('t > "2024-03-05 10:00:00"')), [1, 3]);
  t.deepEqual(await ids(micros().filter('t == "2024-03-05T11:00:00.00025+01:00"')), [1]);
});

test('timestamps finer than a millisecond give min and max by value', async (t) => {
  const extremes = micros().head(2).group([], { low: 'min(t)', high: 'max(t)' });
  t.deepEqual(await cells(t, extremes), [[1709632800000000n], [1709632800000250n]]);
});

test('timestamps join those of another unit, and their spelling in a CSV file', async (t) => {
  const at = folder(t, { 'times.csv': 't,other\n2024-03-05 10:00:00,20\n2024-03-05T10:00:00.000250Z,10\n' });
  const expected = [
    [1, 10],
    [2, 20],
  ];
  t.deepEqual(await pairs(micros().join(fixture('nanos.parquet'), { on: 't' })), expected);
  t.deepEqual(await pairs(micros().join(at('times.csv'), { on: 't' })), expected);
  t.deepEqual(await pairs(query(at('times.csv')).join(micros(), { on: 't' }).sort('id')), expected);
});

test('times with offsets and microseconds in a CSV file sort by instant, and have a max', async (t) => {
  const [early, late] = ['2024-10-27 02:30:00.745232+02', '2024-10-27 02:05:00+01'];
  const { at, gives } = shell(t, { 'log.csv': `id,t\n1,${late}\n2,${early}\n` });
  await gives('sort log.csv --by t', ['id,t', `2,${early}`, `1,${late}`]);
  const [{ last }] = await query(at('log.csv')).group([], { last: 'max(t)' }).toRecords();
  t.is(new Date(last).toISOString(), '2024-10-27T01:05:00.000Z');
});

test('an INT96 timestamp in the year 9999 keeps its year', async (t) => {
  const { t: days } = await result(query(fixture('int96.parquet')).sort('t'));
  t.deepEqual(days, [new Date('2024-03-05'), new Date('9999-12-31')]);
});

// The ids 1 to 4 hold 10.333333333333333333, 9.5, -2 and 10.333333333333333334.
const decimals = () => query(fixture('decimals.parquet'));

test('wide decimals sort, compare and are keys by value', async (t) => {
  t.deepEqual(await ids(decimals().sort('-d')), [4, 1, 2, 3]);
  t.deepEqual(await ids(decimals().unique('d')), [3, 2, 1, 4]);
  t.deepEqual(await ids(decimals().filter('d > 9.5')), [1, 4]);
});

test('wide decimals give min and max by value, and an exact sum', async (t) => {
  const { gives } = shell(t);
  const input = fixture('decimals.parquet');
  await gives(`group '${input}' --agg high=max(d) --agg total=sum(d)`, [
    'high,total',
    '10.333333333333333334,28.166666666666666667',
  ]);
  t.deepEqual((await result(decimals().group([], { low: 'min(d)' }))).low.map(Number), [-2]);
});

test('decimals join those of another scale, and their spelling in a CSV file', async (t) => {
  const at = folder(t, { 'amounts.csv': 'd,other\n9.50,20\n10.333333333333333334,40\n' });
  t.deepEqual(await pairs(decimals().join(fixture('cents.parquet'), { on: 'd' })), [
    [2, 20],
    [3, 30],
  ]);
  t.deepEqual(await pairs(decimals().join(at('amounts.csv'), { on: 'd' })), [
    [2, 20],
    [4, 40],
  ]);
});

test('strings that Parquet types as text are different keys whenever they differ', async (t) => {
  const spellings = query(fixture('spellings.parquet'));
  t.deepEqual((await result(spellings.unique('day', { order: 'first' }))).day, ['2024-03-01', '2024/3/1']);
  t.deepEqual((await result(spellings.group('code', { n: 'count()' }))).n, [1, 1, 1]);
});

test('strings that Parquet types as text still match a numeric key column by value', async (t) => {
  const at = folder(t, { 'codes.csv': 'code,id\n1.5,1\n7.0,2\n' });
  t.deepEqual(
    await ids(query(fixture('spellings.parquet')).join(at('codes.csv'), { on: 'code' })),
    [1, 1, 2],
  );
});

for (const format of ['csv', 'ndjson']) {
  test(`float32 keys match their own export as ${format}, on either side of a join`, async (t) => {
    const [input, exported] = [fixture('float32.parquet'), folder(t)(`export.${format}`)];
    await query(input).write(exported);
    t.deepEqual((await result(query(input).join(exported, { on: 'k' }))).name_right, ['a', 'b']);
    t.deepEqual((await result(query(exported).join(input, { on: 'k' }))).name_right, ['a', 'b']);
  });
}

test('float32 keys in memory still compare exactly', async (t) => {
  const joined = query({ k: Float32Array.of(0.1, 0.5), id: [1, 2] }).join({ k: [0.1, 0.5] }, { on: 'k' });
  t.deepEqual(await ids(joined), [2]);
});

test('lists of records whose lengths agree in the first batch only convert as lists', async (t) => {
  const line = (count) => `${JSON.stringify({ pad: 'x'.repeat(500), items: Array(count).fill({ n: 1 }) })}\n`;
  const { at, gives } = shell(t, { 'in.ndjson': line(2).repeat(20_000) + line(3) + line(0) });
  await gives('convert in.ndjson out.parquet', []);
  const { items } = plain(await read(at('out.parquet'), { columns: ['items'] }));
  t.deepEqual(
    items.slice(-3),
    [2, 3, 0].map((count) => Array(count).fill({ n: 1 })),
  );
});

test('cells of a text table pass on as they were written', async (t) => {
  const rows = ['007,1.50,12345678901234567890,2024/3/1', '7,1e3,1,2024-03-02'];
  const at = folder(t, { 'in.csv': `a,b,c,d\n${rows.join('\n')}\n` });
  await query(at('in.csv')).filter('b > 1').sort('-b').write(at('out.csv'));
  t.is(readFileSync(at('out.csv'), 'utf8'), `a,b,c,d\n${rows[1]}\n${rows[0]}\n`);
});

test('columns with names such as 2023 keep their order', async (t) => {
  const text = 'country,2023,2022\nPeru,2,1\n';
  const at = folder(t, { 'in.csv': text });
  await write(at('columns.csv'), await query(at('in.csv')).sort('2023').toColumns());
  await query(await read(at('in.csv'))).write(at('query.csv'));
  for (const name of ['columns.csv', 'query.csv']) t.is(readFileSync(at(name), 'utf8'), text);
});
