// The synchronous results read their tables in place, and take other kernels than the rest.
import test from 'ava';
import { Column, toColumns } from 'deckle';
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
