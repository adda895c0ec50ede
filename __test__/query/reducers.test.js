import test from 'ava';
import { Aggregator, Column, groupBy } from 'deckle';
import { query } from 'deckle/query';
import { near } from '../expect.js';
import { seeded, times } from '../model/draws.js';

const REDUCERS = [
  ...'sum prod mean variance std min max argmin argmax median mode first last any all countValid countDistinct'
    .split(' ')
    .map((name) => [name, `${name}(v)`]),
  ['variance', 'variance(v, 1)', { ddof: 1 }],
  ['std', 'std(v, 1)', { ddof: 1 }],
  ['quantile', 'quantile(v, 0.3)', 0.3],
];
const ROUNDED = ['sum', 'prod', 'mean', 'variance', 'std'];
/** The reducers that `Aggregator` and `group` answer in float64 for float32. */
const WIDENED = ['sum', 'mean', 'variance', 'std'];

const fraction = (random) => (random(2000) - 700) / 700;
const VALUES = {
  bool: (random) => random(2) === 1,
  int8: (random) => random(256) - 128,
  int16: (random) => random(41) - 20,
  int32: (random) => random(2 ** 32) - 2 ** 31,
  int64: (random) => BigInt(random(7) - 3),
  uint8: (random) => random(256),
  uint16: (random) => random(5),
  uint32: (random) => random(2 ** 32),
  uint64: (random) => BigInt(random(4)),
  float32: (random) => Math.fround(fraction(random)),
  float64: fraction,
  complex128: (random) => ({ re: fraction(random), im: fraction(random) }),
  string: (random) => ['', 'a', 'B', 'é', 'a string that is longer than two words'][random(5)],
  date: (random) => new Date((random(9) - 4) * 1e11),
};
const EDGES = {
  'int64 past 2^53': ['int64', (random) => 2n ** 53n + BigInt(random(9))],
  'uint64 near its limit': ['uint64', (random) => 2n ** 64n - 1n - BigInt(random(9))],
  'float64 with NaN and infinities': [
    'float64',
    (random) => [NaN, Infinity, -Infinity][random(40)] ?? random(5),
  ],
};

/** A column's dtype and items, or the code of the error that making it gives. */
function outcome(compute) {
  try {
    const column = compute();
    return { dtype: column.dtype, items: column.toArray() };
  } catch (error) {
    if (!error.code) throw error;
    return { code: error.code };
  }
}

const aggregated = (text, batches) =>
  batches
    .reduce((it, batch) => it.update(batch), new Aggregator({ by: 'k', aggregates: { r: text } }))
    .finish().r;
const grouped = (text, table) => query(table).group('k', { r: text }).toColumnsSync().r;
const parts = (items) => items.map((item) => (item?.re === undefined ? item : [item.re, item.im]));

for (const [title, [dtype, draw]] of [
  ...Object.entries(VALUES).map(([dtype, draw]) => [dtype, [dtype, draw]]),
  ...Object.entries(EDGES),
]) {
  test(`Aggregator, group and groupBy agree on every reducer of ${title}`, (t) => {
    const random = seeded(title.length);
    // The group 0 holds only nulls, and the last group one row.
    const keys = [...times(150, () => random(20)), 20];
    const k = Column.from(keys);
    const v = Column.from(
      keys.map((key) => (key > 0 && random(6) ? draw(random) : null)),
      { dtype },
    );
    const batches = [0, 1, 1, 60].map((start, at, starts) => ({
      k: k.slice(start, starts[at + 1]),
      v: v.slice(start, starts[at + 1]),
    }));
    for (const [name, text, ...args] of REDUCERS) {
      const widens = dtype === 'float32' && WIDENED.includes(name);
      const values = widens ? Column.from(v.toArray(), { dtype: 'float64' }) : v;
      const expected = outcome(() => groupBy(k)[name](values, ...args));
      for (const actual of [
        outcome(() => aggregated(text, batches)),
        outcome(() => grouped(text, { k, v })),
      ]) {
        if (actual.items && expected.items && ROUNDED.includes(name)) {
          t.is(actual.dtype, expected.dtype, text);
          const tolerance = expected.dtype === 'float32' ? 1e-5 : 1e-12;
          near(t, [text, parts(actual.items)], [text, parts(expected.items)], tolerance);
        } else {
          t.deepEqual(actual, expected, text);
        }
      }
    }
  });
}

/** Asserts one result from one batch, from a batch for each value, and from a query. */
function gives(t, text, values, dtype, expected) {
  const table = (items) => ({ k: items.map(() => 0), v: Column.from(items, { dtype }) });
  const singles = values.map((value) => table([value]));
  t.deepEqual(
    outcome(() => aggregated(text, [table(values)])),
    expected,
  );
  t.deepEqual(
    outcome(() => aggregated(text, singles)),
    expected,
  );
  t.deepEqual(
    outcome(() => grouped(text, table(values))),
    expected,
  );
}

test('the variance of integers past 2^53 is not taken from rounded values', (t) => {
  gives(t, 'variance(v)', [2n ** 53n + 1n, 2n ** 53n + 3n], 'int64', { dtype: 'float64', items: [1] });
});

test('the variance of float32 is float64', (t) => {
  gives(t, 'variance(v)', [1, 2], 'float32', { dtype: 'float64', items: [0.25] });
});

test('complex numbers have a sum', (t) => {
  const values = [
    { re: 1, im: 2 },
    { re: 3, im: -5 },
  ];
  gives(t, 'sum(v)', values, 'complex128', { dtype: 'complex128', items: [{ re: 4, im: -3 }] });
});

test('a sum of 64-bit integers is exact, or a RANGE error', (t) => {
  gives(t, 'sum(v)', [2n ** 62n, 1n], 'int64', { dtype: 'int64', items: [2n ** 62n + 1n] });
  gives(t, 'sum(v)', [2n ** 62n, 2n ** 62n], 'int64', { code: 'ERR_DECKLE_RANGE' });
});
