import test from 'ava';
import { Aggregator, Column, groupBy, setThreads, toArray } from 'deckle';
import { near, refuses } from '../expect.js';
import { draws, plain } from '../io/scratch.js';

const over = (aggregates, ...batches) =>
  plain(batches.reduce((it, batch) => it.update(batch), new Aggregator({ by: ['k'], aggregates })).finish());

test('batches of columns or records give columns, sorted or as first seen', (t) => {
  const aggregates = { total: 'sum(price * qty)', n: 'count()', share: 'sum(`qty`) / count()' };
  const batches = [
    { k: ['b', 'a'], price: [2, 3], qty: Int32Array.of(1, 2) },
    [],
    [
      { k: 'b', price: 4, qty: null },
      { k: null, price: 1, qty: 1 },
    ],
  ];
  t.deepEqual(over(aggregates, ...batches), {
    k: ['a', 'b', null],
    total: [6, 2, 1],
    n: [1, 2, 1],
    share: [2, 0.5, 1],
  });
  const first = new Aggregator({ by: 'k', aggregates, order: 'first' }).update(batches[0]);
  t.deepEqual(first.finish().k.toArray(), ['b', 'a']);
  t.deepEqual(first.update(batches[2]).finish().n.toArray(), [2, 1, 1]);
});

test('with no key columns, all rows are one group', (t) => {
  const whole = new Aggregator({ aggregates: { total: 'sum(v)' } });
  t.deepEqual(plain(whole.update({ v: [1, 2] }).finish()), { total: [3] });
});

test('a field that a batch of records lacks is null', (t) => {
  t.deepEqual(over({ m: 'mean(v)' }, [{ k: 1, v: 2 }], [{ k: 1 }], [{ v: 5 }]), { k: [1, null], m: [2, 5] });
});

test('no rows give no groups, or the one group of no keys', (t) => {
  const aggregates = {
    n: 'count()',
    s: 'sum(v)',
    m: 'mean(v)',
    top: 'max(v)',
    at: 'argmax(v)',
    mid: 'median(v)',
    a: 'first(v)',
  };
  t.deepEqual(Object.values(over(aggregates)).flat(), []);
  t.deepEqual(Object.values(plain(new Aggregator({ by: [], aggregates }).finish())).flat(), [
    0,
    0,
    null,
    null,
    -1,
    null,
    null,
  ]);
});

const REDUCERS =
  'sum prod mean variance std min max argmin argmax median mode first last any all countValid countDistinct'.split(
    ' ',
  );

for (const [rows, keys] of [
  [200, 8],
  [150_000, 40],
  [150_000, 60_000],
]) {
  test.serial(`${rows} rows in ${keys} keys, cut anywhere, reduce as groupBy does, on any threads`, (t) => {
    const draw = draws(rows + keys);
    const a = Column.from(Array.from({ length: rows }, () => (draw(50) ? `key ${draw(keys)}` : null)));
    const b = Int32Array.from({ length: rows }, () => draw(2));
    const v = Column.from(
      Array.from({ length: rows }, () =>
        draw(5) ? (draw(2000) && 1) * (1 + (draw(200) - 100) / 1024) : null,
      ),
    );
    const cuts = [0, ...Array.from({ length: 9 }, () => draw(rows)).sort((x, y) => x - y), rows];
    const aggregates = {
      ...Object.fromEntries(REDUCERS.map((name) => [name, `${name}(v)`])),
      q: 'quantile(v, 0.9)',
      s: 'std(v, 1)',
      top: 'max(a)',
    };
    const results = [1, 3].map((threads) => {
      setThreads(threads);
      const aggregator = new Aggregator({ by: ['a', 'b'], aggregates });
      for (const [at, end] of cuts.slice(1).entries())
        aggregator.update({
          a: a.slice(cuts[at], end),
          b: b.subarray(cuts[at], end),
          v: v.slice(cuts[at], end),
        });
      return plain(aggregator.finish());
    });
    t.true(JSON.stringify(results[0]) === JSON.stringify(results[1]));
    const groups = groupBy({ a, b });
    const expected = {
      ...groups.keys,
      q: groups.quantile(v, 0.9),
      s: groups.std(v, { ddof: 1 }),
      top: groups.max(a),
    };
    for (const name of REDUCERS) expected[name] = groups[name](v);
    for (const [name, column] of Object.entries(expected)) near(t, results[0][name], toArray(column), 1e-11);
  });
}

test('sums and variances stay accurate from batch to batch', (t) => {
  const one = (v) => ({ k: [0], v: [v] });
  t.deepEqual(over({ s: 'sum(v)' }, one(1e16), one(1), one(1), one(-1e16)).s, [2]);
  t.deepEqual(over({ s: 'variance(v)' }, one(1e15 + 1), one(1e15 + 3)).s, [1]);
  t.deepEqual(over({ s: 'sum(v)', m: 'max(v)' }, one(1), one(2n ** 62n + 1n), one(2)), {
    k: [0],
    s: [2n ** 62n + 4n],
    m: [2n ** 62n + 1n],
  });
  const large = one(1700000000000000000n);
  refuses(t, () => over({ s: 'sum(v)' }, ...Array(6).fill(large)), 'RANGE', /10200000000000000000/);
  refuses(t, () => over({ s: 'sum(v)' }, large, one(0.5)), 'RANGE', /fractions/);
});

test('keys are equal by value across batches, and rekey merges groups', (t) => {
  t.deepEqual(
    over({ n: 'count()' }, { k: [null] }, { k: Int8Array.of(1) }, { k: [1n, 2n] }, { k: [0.5, null] }).n,
    [1, 2, 1, 2],
  );
  const aggregator = new Aggregator({ by: ['k'], aggregates: { s: 'variance(v)', last: 'last(v)' } });
  aggregator.update({ k: ['b', 'a', 'B', 'b'], v: [1, 5, 4, 7] });
  const merged = aggregator.finish({ rekey: ({ k }) => k.toArray().map((it) => it.toLowerCase()) });
  t.deepEqual(plain(merged), { k: ['a', 'b'], s: [0, 6], last: [5, 7] });
});

test('a bad aggregate is refused at once, and a bad batch changes nothing', (t) => {
  for (const text of ['total(v)', 'sum(v', 'sum()', 'sum(v) + w', 'quantile(v)', 'sum(v +)'])
    refuses(t, () => over({ s: text }), 'PARSE');
  refuses(t, () => over({ k: 'count()' }), 'KEY', /key column/);
  const aggregator = new Aggregator({ by: ['k'], aggregates: { n: 'count()', s: 'sum(v)' } }).update({
    k: [1],
    v: [1],
  });
  refuses(t, () => aggregator.update({ k: [2], v: ['x'] }), 'TYPE', /sum\(v\).*'x'/);
  refuses(t, () => aggregator.update({ k: ['1'], v: [1] }), 'TYPE', /'1'/);
  refuses(t, () => aggregator.update({ k: [2], w: [1] }), 'KEY', /'v'.*'k', 'w'/);
  t.deepEqual(plain(aggregator.finish()), { k: [1], n: [1], s: [1] });
});
