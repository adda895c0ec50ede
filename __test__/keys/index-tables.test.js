import test from 'ava';
import { asarray, Column, indices, KeyIndex, ndarray, Ragged, take, toArray, toColumns } from 'deckle';
import * as promises from 'deckle/promises';
import { int32Lists, refuses, same } from '../expect.js';
import {
  boolean,
  date,
  float64,
  integer,
  list,
  oneOf,
  orNull,
  seeded,
  string,
  times,
} from '../model/draws.js';

const STOCK = [
  { shop: 'east', sku: 1, price: 2.5, name: 'pen' },
  { shop: 'west', sku: 1, price: 3, name: null },
  { shop: 'east', sku: 1, price: 9, name: 'later pen' },
  { shop: 'east', sku: 2, price: 4, name: 'ink' },
];
const stock = () => new KeyIndex(STOCK, { on: ['shop', 'sku'] });
const int32Column = (items) => Column.from(items, { dtype: 'int32' });

test('get gives the first record that matches, or null', (t) => {
  for (const table of [STOCK, toColumns(STOCK), new Set(STOCK)]) {
    const index = new KeyIndex(table, { on: ['shop', 'sku'] });
    t.deepEqual(index.get({ sku: 1, shop: 'east' }), STOCK[0]);
    t.deepEqual(Object.keys(index.get(['west', 1n])), ['shop', 'sku', 'price', 'name']);
    t.is(index.get({ shop: 'west', sku: 2 }), null);
    t.is(index.get({ shop: 'west', sku: null }), null);
    t.deepEqual(index.get([STOCK[2], { shop: 'north', sku: 1 }, null]), [STOCK[0], null, null]);
    t.deepEqual(index.get([[STOCK[3]], []]), [[STOCK[3]], []]);
    t.deepEqual(index.get([]), []);
  }
});

test('columns are answered with columns, of one type whether or not a row is missing', (t) => {
  const index = new KeyIndex(
    { id: Int32Array.of(7, 8), size: Uint8Array.of(1, 2), tags: [['a'], []] },
    { on: 'id' },
  );
  const sizes = (items) => Column.from(items, { dtype: 'uint8' });
  same(t, index.get({ id: Float64Array.of(8, 9) }), {
    id: int32Column([8, null]),
    size: sizes([2, null]),
    tags: Ragged.from([[], null], { dtype: 'string' }),
  });
  same(t, index.get(Int32Array.of(7)).size, sizes([1]));
  same(t, index.get({ id: [7, 9] }), { id: [7, null], size: [1, null], tags: [['a'], null] });
  same(t, index.indices({ id: [7, 9] }), Int32Array.of(0, -1));
});

test('with one field in on, a query may be its value alone', (t) => {
  for (const on of ['name', ['name']]) {
    const index = new KeyIndex(STOCK, { on });
    t.deepEqual(index.get('ink'), STOCK[3]);
    t.deepEqual(index.get(null), STOCK[1]);
    t.deepEqual(index.get(['ink']), [STOCK[3]]);
    t.deepEqual(index.get([{ name: 'pen' }, { name: 'nib' }]), [STOCK[0], null]);
  }
  const routes = new KeyIndex(
    [
      { path: [1, 2], km: 5 },
      { path: [1], km: 7 },
    ],
    { on: 'path' },
  );
  t.is(routes.get([1]).km, 7);
  t.is(routes.get({ path: [1, 2] }).km, 5);
  t.deepEqual(
    routes.enrich([{ path: [1] }, { path: [] }]).map(({ km }) => km),
    [7, null],
  );
});

test('fields outside on are ignored by every method, whatever they hold', (t) => {
  const index = stock();
  const query = {
    shop: 'east',
    sku: 1,
    done: () => {},
    seen: new Map(),
    bytes: Uint8Array.of(1),
    big: 2n ** 99n,
  };
  query.self = query;
  t.deepEqual([index.get(query), index.get([query])], [STOCK[0], [STOCK[0]]]);
  t.deepEqual([index.indices(query), index.contains([query]), index.findAll(query)], [0, [true], [0, 2]]);
  t.is(index.enrich([query])[0].done, query.done);
});

test('enrich adds the other fields, with null for a miss and _right on a name that is taken', (t) => {
  const index = stock();
  const order = { sku: 2, shop: 'east', price: 1 };
  t.deepEqual(index.enrich(order), { ...order, price_right: 4, name: 'ink' });
  t.deepEqual(Object.keys(order), ['sku', 'shop', 'price']);
  t.deepEqual(index.enrich({ ...order, sku: null }), { ...order, sku: null, price_right: null, name: null });
  t.deepEqual(index.enrich({ ...order, price_right: 0 }).price_right2, 4);
  t.deepEqual(index.enrich(new Set([{ shop: 'west', sku: 1 }, order])), [
    { shop: 'west', sku: 1, price_right: 3, name: null },
    { ...order, price_right: 4, name: 'ink' },
  ]);
  t.deepEqual(index.enrich([]), []);
  const columns = { shop: ['east', 'north'], sku: Int32Array.of(2, 2), name: ['x', 'y'] };
  const enriched = index.enrich(columns);
  same(t, enriched, { ...columns, price: Column.from([4, null]), name_right: Column.from(['ink', null]) });
  t.is(enriched.sku, columns.sku);
  same(t, index.enrich({ shop: ['east'], sku: [2] }), {
    shop: ['east'],
    sku: [2],
    price: [4],
    name: ['ink'],
  });
});

test('a field named __proto__ or constructor is an ordinary one', (t) => {
  const rows = JSON.parse(
    '[{"constructor":"a","__proto__":{"x":1}},{"constructor":null,"__proto__":{"x":2}}]',
  );
  const index = new KeyIndex(rows, { on: 'constructor' });
  t.is(
    JSON.stringify([index.get('a'), index.enrich({ constructor: 'a' })]),
    JSON.stringify([rows[0], rows[0]]),
  );
  t.is(JSON.stringify(index.get([rows[0], {}])), JSON.stringify(rows));
});

test('a name keeps its lone surrogates', (t) => {
  const row = { '\ud800': 1, '\udc00': 2, '\uffffd800': { '😀\ud83d': 3 } };
  t.deepEqual(new KeyIndex([row]).get([row]), [row]);
  t.deepEqual(new KeyIndex([row], { on: '\udc00' }).get(2), row);
});

test('without on, get gives the key', (t) => {
  t.deepEqual(new KeyIndex(['a', 'b']).get(['b', 'z']), ['b', null]);
  t.is(new KeyIndex(BigInt64Array.of(5n)).get(5), 5n);
  t.deepEqual(new KeyIndex([['a', 1]]).get(['a', 1]), ['a', 1]);
  t.deepEqual(new KeyIndex(STOCK).get(STOCK[2]), STOCK[2]);
  const points = new KeyIndex(asarray([[1, 2]]));
  t.deepEqual(points.get([1, 2]), [1, 2]);
  same(
    t,
    points.get(
      asarray([
        [0, 0],
        [1, 2],
      ]),
    ),
    Ragged.from([null, [1, 2]]),
  );
  same(t, new KeyIndex(Int32Array.of(4)).get(Uint8Array.of(4)), int32Column([4]));
});

test('an empty table matches nothing', (t) => {
  t.deepEqual(new KeyIndex([], { on: ['a', 'b'] }).get([{ a: 'x', b: 1 }]), [null]);
  t.is(new KeyIndex([], { on: 'a' }).get({ a: 'x' }), null);
  t.deepEqual(new KeyIndex({ a: [], b: [] }, { on: 'a' }).enrich({ a: 'x' }), { a: 'x', b: null });
});

test('a getter that looks something else up does not disturb its own lookup', (t) => {
  const index = stock();
  const query = {
    shop: 'east',
    get sku() {
      return index.get(['west', 1]).sku + 1;
    },
  };
  t.deepEqual(index.get(query), STOCK[3]);
});

test('bad tables, names and queries are refused by name', (t) => {
  refuses(t, () => new KeyIndex(STOCK, { on: 'shoop' }), 'KEY', /shoop/, /price/);
  refuses(t, () => new KeyIndex(STOCK, { on: ['sku', 'sku'] }), 'KEY', /twice/);
  for (const on of [[], 5, null, ['sku', 1]])
    refuses(t, () => new KeyIndex(STOCK, { on }), 'TYPE', /on must/);
  refuses(t, () => new KeyIndex([1], { on: 'a' }), 'TYPE', /records or columns/);
  refuses(t, () => new KeyIndex([{ a: 1 }, null], { on: 'a' }), 'TYPE', /table\[1\]/);
  refuses(t, () => new KeyIndex([{ a: 1 }, { a: 'x' }], { on: 'a' }), 'TYPE', /table\.a mixes/);
  refuses(t, () => new KeyIndex(STOCK, { on: 'sku', axis: 1 }), 'RANGE', /axis/);
  const index = stock();
  refuses(t, () => index.get({ shop: 'east', skew: 1 }), 'SHAPE', /skew/, /sku/);
  refuses(
    t,
    () => index.get({ shop: 'east', sku: '1' }),
    'TYPE',
    /queries\.sku holds '1' where table\.sku holds 1/,
  );
  refuses(t, () => index.get('east'), 'SHAPE', /east/);
  refuses(t, () => index.get(STOCK[0], { missing: 0 }), 'TYPE', /missing/);
  refuses(t, () => index.enrich([['east', 1]]), 'TYPE', /rows\[0\] must be a record/);
  refuses(t, () => index.enrich('east'), 'TYPE', /rows must be/);
  refuses(t, () => new KeyIndex(STOCK, { on: 'sku' }).enrich([{ sku: [1] }]), 'SHAPE', /levels/);
  refuses(t, () => new KeyIndex(STOCK).enrich(STOCK), 'TYPE', /built with on/);
  for (const note of [5, [1]])
    refuses(t, () => index.enrich({ shop: ['a', 'b'], sku: [1, 2], note }), 'SHAPE', /rows\.note/);
  const cyclic = [];
  cyclic.push(cyclic);
  refuses(t, () => index.get(cyclic), 'LIMIT', /cyclic/);
  index.dispose();
  for (const method of ['get', 'enrich']) refuses(t, () => index[method](STOCK[0]), 'TYPE', /disposed/);
});

test('a kind is known from any row, however late it first shows', (t) => {
  const late = (item, blank = null) => [...times(3000, () => blank), item];
  for (const [keys, query] of [
    [late('a'), 1],
    [late({ a: 1, b: 'x' }, { a: 1, b: null }), { a: 1, b: 2 }],
    [late([null, true], []), [[0, 1]]],
    [late(['a', 1, 'b'], ['a', 1]), [['a', 1, 2]]],
  ])
    refuses(t, () => new KeyIndex(keys).indices(query), 'TYPE', /different kinds/);
});

test('get and enrich agree with a search of the table, one at a time and in batches', (t) => {
  const keyFields = [
    integer(0, 4),
    oneOf('a', 'é', '', '\ud83d'),
    boolean,
    oneOf(new Date(0), new Date(9)),
    oneOf(1n, -(2n ** 62n)),
  ];
  const flat = [
    string,
    float64,
    date,
    boolean,
    oneOf(2n ** 63n + 1n, 2n ** 64n - 1n),
    oneOf('x'.repeat(9000), 'y'),
  ];
  const nested = [list(3, string), oneOf(1, 'one', 2n, [true], { deep: [1] }), oneOf(['a', 1], ['b', 2])];
  for (let seed = 0; seed < 150; seed++) {
    const random = seeded(seed);
    const pick = (draws, prefix, count) =>
      times(count, (at) => {
        const draw = draws[random(draws.length)];
        return [prefix + at, random(3) ? draw : orNull(draw)];
      });
    const [keys, others] = [
      pick(keyFields, 'k', 1 + random(3)),
      pick(seed % 2 ? flat : [...flat, ...nested], 'v', random(4)),
    ];
    const draw = (fields) => Object.fromEntries(fields.map(([name, value]) => [name, value(random)]));
    const table = times(1 + random(40), () => draw([...others, ...keys]));
    const queries = times(20, () => ({ ...draw(keys), note: random(9) }));
    const on = keys.map(([name]) => name);
    const expected = queries.map(
      (query) =>
        table.find((row) => on.every((name) => row[name]?.valueOf() === query[name]?.valueOf())) ?? null,
    );
    const enriched = queries.map((query, at) => ({
      ...query,
      ...Object.fromEntries(others.map(([name]) => [name, expected[at]?.[name] ?? null])),
    }));
    const index = new KeyIndex(table, { on });
    t.deepEqual(
      [index.get(queries), queries.map((query) => index.get(query))],
      [expected, expected],
      `seed ${seed}`,
    );
    t.deepEqual(
      [index.enrich(queries), queries.map((query) => index.enrich(query))],
      [enriched, enriched],
      `seed ${seed}`,
    );
    for (const [name, column] of Object.entries(index.enrich(toColumns(queries))))
      t.deepEqual(
        toArray(column),
        enriched.map((row) => row[name]),
        `seed ${seed}, ${name}`,
      );
  }
});

test('build makes the same index in the background, and can be aborted', async (t) => {
  const index = await KeyIndex.build(STOCK, { on: ['shop', 'sku'] });
  t.true(index instanceof KeyIndex);
  t.deepEqual([index.length, index.get(['east', 2]), index.findAll(['east', 1])], [4, STOCK[3], [0, 2]]);
  t.is(
    (
      await KeyIndex.build(
        asarray([
          [1, 3],
          [2, 4],
        ]),
        { axis: 1 },
      )
    ).indices([3, 4]),
    1,
  );
  await t.throwsAsync(KeyIndex.build(STOCK, { on: 'nope' }), { code: 'ERR_DECKLE_KEY' });
  await t.throwsAsync(KeyIndex.build(STOCK, { colour: 1 }), {
    code: 'ERR_DECKLE_TYPE',
    message: /on, signal/,
  });
  const controller = new AbortController();
  const pending = KeyIndex.build(new Float64Array(2e6), { signal: controller.signal });
  controller.abort(new Error('enough'));
  await t.throwsAsync(pending, { message: 'enough' });
});

test('missing: null gives null for a miss, and always a Column for a typed result', async (t) => {
  const keys = Int32Array.of(5, 6);
  const [index, background] = [new KeyIndex(keys), await promises.KeyIndex.build(keys)];
  for (const find of [
    (queries) => indices(keys, queries, { missing: null }),
    (queries) => promises.indices(keys, queries, { missing: null }),
    (queries) => index.indices(queries, { missing: null }),
    (queries) => background.indices(queries, { missing: null }),
  ]) {
    same(
      t,
      [await find(6), await find(7), await find([7, 5]), await find([[6], []])],
      [1, null, [null, 0], [[1], []]],
    );
    same(t, await find(Float64Array.of(7, 6)), int32Column([null, 1]));
    same(t, await find(Float64Array.of(6)), int32Column([1]));
    same(t, await find(new Float64Array(0)), int32Column([]));
    same(t, await find(asarray([[5, 6]])), int32Lists([[0, 1]]));
    same(t, await find(Ragged.from([[7], []])), int32Lists([[null], []]));
    same(t, take(['five', 'six'], await find(Float64Array.of(7, 6))), [null, 'six']);
  }
});

test('long rows and rectangles are found whatever their dtype and form', (t) => {
  for (const shape of [[17], [1030], [3, 20], [20, 3], [2, 17, 2]]) {
    const width = shape.reduce((a, b) => a * b);
    // The rows are bytes, bytes but for the last value, and negative.
    const values = Int16Array.from({ length: 3 * width }, (_, at) => (at < 2 * width ? at % 256 : -at));
    values[2 * width - 1] = 256;
    const keys = ndarray(values, [3, ...shape]);
    const forms = [
      keys.toArray(),
      Ragged.from(keys),
      asarray(keys, { dtype: 'float32' }),
      asarray(keys, { dtype: 'int64' }),
    ];
    for (const index of [keys, ...forms].map((form) => new KeyIndex(form))) {
      for (const form of forms) t.deepEqual([...index.indices(form)], [0, 1, 2], `${shape}`);
      t.deepEqual([...index.indices(asarray(keys, { dtype: 'uint8' }))], [0, -1, -1], `${shape}`);
    }
  }
});

test('keys whose hashes are equal are told apart, and each keeps its first row', (t) => {
  // Among 600,000 keys about 40 pairs share their 32 bits, and so do about 80 of the absent ones.
  const count = 600_000;
  const wide = (length, at) => Float64Array.from({ length }, (_, i) => at(i) * Math.PI);
  const index = new KeyIndex(wide(2 * count, (i) => i % count));
  const found = index.indices(wide(2 * count, (i) => i));
  t.is(
    found.findIndex((position, i) => position !== (i < count ? i : -1)),
    -1,
  );
  const all = index.findAll(wide(count, (i) => i)).values;
  t.deepEqual(
    [all.length, all.findIndex((position, i) => position !== (i >> 1) + (i % 2) * count)],
    [2 * count, -1],
  );
});
