import test from 'ava';
import { read } from 'deckle/io';
import { query } from 'deckle/query';
import { folder } from '../io/scratch.js';
import { digestOf, failureOf } from './sources.js';

/** The first cell repeats for more than the first window of the file. */
const table = (first, last) => `pad,v\n${`${'x'.repeat(100)},${first}\n`.repeat(50_000)}y,${last}\n`;

for (const [first, last, dtype] of [
  ['1', '2.5', 'float64'],
  ['1', 'B2', 'string'],
  ['1', '007', 'string'],
  ['1', '612 345 678', 'string'],
  ['1', '9007199254740994', 'int64'],
  ['9007199254740993', '0.5', 'string'],
  ['', '3', 'float64'],
  ['', 'NA', 'string'],
  ['1.250', '"1.250,5"', 'float64'],
]) {
  test(`a column of '${first}' that ends with ${last} is written as ${dtype}, as read gives it`, async (t) => {
    const at = folder(t, { 'in.csv': table(first, last) });
    const expected = await read(at('in.csv'));
    t.is(expected.v.dtype, dtype);
    for (const name of ['out.parquet', 'out.arrow.gz']) {
      await query(at('in.csv')).write(at(name));
      const actual = await read(at(name));
      t.deepEqual([actual.v.dtype, digestOf(actual)], [dtype, digestOf(expected)], name);
    }
    await query(at('in.csv')).filter('pad != "y"').write(at('some.parquet'));
    t.is((await read(at('some.parquet'))).v.dtype, dtype, 'a row that is dropped still counts');
  });
}

test('a column that is computed on may need int64 only in its last row', async (t) => {
  const at = folder(t, { 'in.csv': table('1', '9007199254740993') });
  await query(at('in.csv')).select({ w: 'v + 1' }).write(at('out.parquet'));
  t.is((await read(at('out.parquet'))).w.at(-1), 9007199254740994n);
});

test('a key that turns to text in its last row orders as text, also before head', async (t) => {
  const cells = Array.from({ length: 200_000 }, (_, at) => `${(at * 7919) % 200_000}`);
  const text = `pad,v\n${[...cells, 'x'].map((cell) => `${'x'.repeat(30)},${cell}\n`).join('')}`;
  const { v } = await query(folder(t, { 'in.csv': text })('in.csv'))
    .sort('v')
    .head(4)
    .toColumns();
  t.deepEqual(v.toArray(), ['0', '1', '10', '100']);
});

test('a bad cell gives its line after a sort, and on the right of a join', async (t) => {
  const at = folder(t, { 'a.csv': 'k,v\n3,1\n1,2\n2,oops\n', 'b.csv': 'k\n2\n' });
  for (const it of [query(at('a.csv')).sort('k'), query(at('b.csv')).join(at('a.csv'), { on: 'k' })]) {
    const error = await failureOf(t, () => it.apply({ w: 'v * 2' }));
    t.like(error, { file: at('a.csv'), line: 4, column: 'v', step: 'apply' });
  }
});

test('names given as several arguments, and a source that is used up, are refused', async (t) => {
  const it = query({ a: [1], b: [2] });
  for (const misuse of [() => it.select('a', 'b'), () => it.sort('a', 'b'), () => it.unique([])])
    t.throws(misuse, { code: 'ERR_DECKLE_TYPE' });
  async function* batches() {
    yield { a: [1] };
  }
  const once = query(batches());
  t.deepEqual(await once.toRecords(), [{ a: 1 }]);
  await t.throwsAsync(once.toRecords(), { code: 'ERR_DECKLE_TYPE' });
});
