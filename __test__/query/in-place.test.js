// The synchronous results read their tables in place, and take other kernels than the rest.
import test from 'ava';
import { Column, groupBy, maskWhere, toColumns } from 'deckle';
import { query } from 'deckle/query';
import { seeded, times } from '../model/draws.js';
import { LARGE_CHAINS, RIGHT, randomRows } from './chains.js';
import { digestOf, queryOf } from './sources.js';

const REDUCERS =
  'sum mean variance min max argmin argmax median first last countValid countDistinct mode any'.split(' ');

test('chains on 200,000 rows give the same bits at once as in the background', async (t) => {
  const table = toColumns(randomRows(8, 200_000, { rough: true }));
  table.small = new Int16Array(200_000).map((_, at) => (at * 7919) % 1001);
  table.wide = new BigInt64Array(200_000).map((_, at) => 2n ** 40n - 7n + BigInt(at % 23));
  const aggregates = (of) => Object.fromEntries(REDUCERS.map((name) => [name, `${name}(${of})`]));
  const groups = [['k'], ['w'], ['s', 'wide']].flatMap((by) =>
    ['x', 'small', 'wide'].map((of) => [
      ['filter', 'id != 5'],
      ['group', by, { n: 'count()', ...aggregates(of) }],
    ]),
  );
  for (const calls of [...LARGE_CHAINS.map((it) => it.calls), ...groups]) {
    const chain = queryOf(table, calls, RIGHT);
    t.is(digestOf(chain.toColumnsSync()), digestOf(await chain.toColumns()), JSON.stringify(calls));
  }
});

test('joins of every kind give the same at once as in the background', async (t) => {
  const random = seeded(4);
  const key = (id) => (id % 50 ? id : null);
  const left = {
    k: Column.from(times(90_000, () => key(random(3000)))),
    a: Column.from(times(90_000, (at) => `a${at}`)),
  };
  const right = toColumns(times(2500, (id) => ({ k: key(id), b: id % 7 ? `b${id}` : null, c: id % 9 })));
  const third = { c: Int32Array.of(3, 1, 4, 1), d: ['w', 'x', 'y', 'z'] };
  for (const how of ['inner', 'left', 'outer', 'semi', 'anti']) {
    for (const other of [
      right,
      query(right).filter('c > 2'),
      query(right).join(third, { on: 'c', how: 'left' }),
    ]) {
      for (const nullsEqual of [false, true]) {
        const chain = query(left).join(other, { on: 'k', how, nullsEqual }).filter('k != 8');
        t.is(digestOf(chain.toColumnsSync()), digestOf(await chain.toColumns()), `${how} ${nullsEqual}`);
      }
    }
  }
});

test('a column whose rows all stay in place is shared, and any other is new', (t) => {
  const x = Float64Array.of(3, 1, 2);
  t.is(query({ x }).apply({ y: 'x + 1' }).toColumnsSync().x.values.buffer, x.buffer);
  t.not(query({ x }).sort('x').toColumnsSync().x.values.buffer, x.buffer);
  t.deepEqual([...x], [3, 1, 2]);
});

test('a getter that detaches a buffer in the middle of a query does no harm', (t) => {
  const k = new Float64Array(100_000).map((_, at) => at);
  const thief = {
    get k() {
      if (k.length > 0) structuredClone(k.buffer, { transfer: [k.buffer] });
      return 99_999;
    },
  };
  const joined = query([thief]).join({ k, v: new Int32Array(100_000).fill(7) }, { on: 'k' });
  t.deepEqual(joined.toRecordsSync(), [{ k: 99_999, v: 7 }]);
});

test('a field that only later records have is a column, whatever its name could mean', (t) => {
  const count = (rows, text) => query(rows).filter(text).toRecordsSync().length;
  t.is(count([{ a: 1 }, { a: 1, b: 2 }], 'b == 2'), 1);
  t.is(count([{}, { b: 2 }], 'b == 2'), 1);
  t.is(count([{ a: 1 }, { a: 1, e: 0 }], 'e > 2'), 0);
  t.is(count([{ a: { b: 1 } }, { 'a.b': 2 }], 'a.b == 2'), 1);
  const rows = [{ a: 1 }, { a: 2, '-a': 9 }, { a: 0, '-a': 1 }];
  t.deepEqual(query(rows).sort('-a').toRecordsSync(), rows.toReversed());
  t.is(
    query([{ a: 1 }, { a: 1, b: 2 }])
      .unique()
      .toRecordsSync().length,
    2,
  );
});

test('float aggregates of 1.7M rows have the same bits at once as in batches, however many the groups', async (t) => {
  const random = seeded(9);
  const length = 1_700_000;
  const x = Float64Array.from({ length }, () => (random(2 ** 30) - 2 ** 29) * 3 ** (random(40) - 20));
  const y = maskWhere(
    Column.from(x.map((it, at) => it + at)),
    Uint8Array.from(x, (_, at) => at > 400_000 && at < 600_000),
  );
  const aggregates = { s: 'sum(y)', m: 'mean(x)', v: 'variance(y)', r: 'correlation(x, y)' };
  // The groups become many in no stretch, in the third, and in the first.
  for (const turn of [length, 1_200_000, 5]) {
    const k = Int32Array.from({ length }, (_, at) => random(at < turn ? 7 : 50_000));
    const chain = query({ k, x, y }).group('k', aggregates);
    const result = chain.toColumnsSync();
    t.is(digestOf(result), digestOf(await chain.toColumns()));
    const expected = groupBy(k).variance(y);
    t.true([0, 3, 6].every((at) => Math.abs(result.v.at(at) / expected.at(at) - 1) < 1e-12));
  }
});

test('records are read anew for each result, also by a getter in the middle of another', (t) => {
  const totals = (rows) => query(rows).group('k', { v: 'sum(v)' }).toRecordsSync();
  const inner = times(50, (at) => ({ k: `a longer key ${at % 2}`, v: 100 }));
  const rows = times(3000, (at) => ({ k: at % 3 ? 'é'.repeat(at % 3) : null, v: at % 2 ? 1 : undefined }));
  const expected = ['é', 'éé', null].map((k) => ({ k, v: 500 }));
  const kept = query(rows).select(['k', 'v']).toColumnsSync();
  t.deepEqual(totals(rows), expected);
  Object.defineProperty(rows[2001], 'v', { get: () => totals(inner)[0].v / 2500 });
  t.deepEqual(totals(rows), expected);
  t.deepEqual(
    totals([
      { k: 'b', v: 1 },
      { k: 2, v: 2 },
    ]).length,
    2,
  );
  t.deepEqual(
    kept.k.toArray(),
    rows.map(({ k }) => k),
  );
});
