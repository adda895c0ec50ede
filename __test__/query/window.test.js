import test from 'ava';
import { query } from 'deckle/query';
import { near } from '../expect.js';
import { rejects } from '../io/scratch.js';
import { seeded, times } from '../model/draws.js';
import { cut, result } from './sources.js';

const rolled = (x, text, options) => query({ x }).window({ y: text }, options).toColumnsSync().y.toArray();

const sum = (values) => values.reduce((a, b) => a + b, 0);
const orNull = (reduce) => (values) => (values.length > 0 ? reduce(values) : null);
const MODELS = {
  sum,
  count: (values) => values.length,
  mean: orNull((values) => sum(values) / values.length),
  variance: orNull(
    (values) => sum(values.map((it) => (it - sum(values) / values.length) ** 2)) / values.length,
  ),
  min: orNull((values) => Math.min(...values)),
  max: orNull((values) => Math.max(...values)),
  first: orNull((values) => values[0]),
  last: orNull((values) => values.at(-1)),
  countDistinct: (values) => new Set(values).size,
};

/** The frame of one row, found the slow way. */
function frameOf({ k, t }, row, { by, order, rows, range }) {
  const sign = order === '-t' ? -1 : 1;
  const group = times(k.length, (at) => at).filter((at) => !by || k[at] === k[row]);
  if (order) group.sort((a, b) => (t[a] === null) - (t[b] === null) || sign * (t[a] - t[b]));
  if (rows) return group.slice(Math.max(0, group.indexOf(row) + 1 - rows), group.indexOf(row) + 1);
  if (!range) return group;
  return t[row] === null
    ? null
    : group.filter((at) => t[at] !== null && t[at] <= t[row] && t[at] > t[row] - range);
}

for (const [length, keys] of [
  [1, 1],
  [300, 4],
  [150_000, 3],
  [150_000, 20_000],
]) {
  test(`frames over ${length} rows in ${keys} groups agree with a naive model`, async (t) => {
    const random = seeded(length + keys);
    const maybe = (value) => (random(10) ? value : null);
    const table = {
      k: times(length, () => maybe(random(keys))),
      t: times(length, () => maybe(random(length))),
      x: times(length, () => maybe((random(2000) - 1000) / 4)),
    };
    const columns = Object.fromEntries(Object.keys(MODELS).map((name) => [name, `${name}(x)`]));
    for (const options of [
      { by: 'k', rows: 5 },
      { rows: 1 },
      { by: 'k', order: '-t', rows: 40 },
      { by: 'k', order: 't', range: 30 },
      { order: '-t', range: 7.5 },
    ]) {
      const actual = await result(query(cut(table, [40_001, 7])).window(columns, options));
      t.deepEqual(actual.x.slice(-300), table.x.slice(-300));
      for (const row of length <= 300 ? table.k.keys() : times(4, () => random(length))) {
        const values = frameOf(table, row, options)?.flatMap((at) => table.x[at] ?? []);
        const [got, want] = [
          (name) => actual[name][row],
          (name) => (values ? MODELS[name](values) : null),
        ].map((read) => Object.keys(MODELS).map(read));
        near(t, [options, row, got], [options, row, want], 1e-9);
      }
    }
  });
}

test('running totals and long frames carry on across the tasks of a large table', (t) => {
  const x = new Float64Array(300_000).map((_, at) => at + 1);
  const upTo = (n) => (n > 0 ? (n * (n + 1)) / 2 : 0);
  for (const rows of [Infinity, 100_000, 1000])
    t.true(rolled(x, 'sum(x)', { rows }).every((total, at) => total === upTo(at + 1) - upTo(at + 1 - rows)));
});

test('a huge value, an infinity or a NaN leaves no trace once it is out of the frame', (t) => {
  for (const odd of [1e300, -1e17, Infinity, Number.NaN]) {
    const x = [0.1, odd, 0.25, 0.5, 1, 3];
    t.deepEqual(rolled(x, 'sum(x)', { rows: 2 }), [0.1, 0.1 + odd, odd + 0.25, 0.75, 1.5, 4]);
    t.deepEqual(rolled(x, 'variance(x)', { rows: 2 }).slice(3), [0.015625, 0.0625, 1]);
    t.deepEqual(rolled(x, 'max(x)', { rows: 2 }), [0.1, Math.max(0.1, odd), Math.max(0.25, odd), 0.5, 1, 3]);
  }
  t.deepEqual(rolled([1e16, 1, -1e16, 1], 'sum(x)', { rows: 3 })[2], 1);
  near(t, rolled([1e9 + 1, 1e9 + 2, 1e9 + 4], 'variance(x)', { rows: 2 }), [0, 0.25, 1]);
});

test('sums of 64-bit integers in a frame are exact, or an error', (t) => {
  t.deepEqual(rolled([2n ** 62n, 1n, 2n], 'sum(x)', { rows: 2 }), [2n ** 62n, 2n ** 62n + 1n, 3n]);
  t.throws(() => rolled([2n ** 62n, 2n ** 62n], 'sum(x)', { rows: 2 }), { code: 'ERR_DECKLE_RANGE' });
});

test('a window may replace a column, and an empty table gains its columns', (t) => {
  t.deepEqual(
    query({ x: [1, 3] })
      .window({ x: 'x - mean(x)' })
      .toRecordsSync(),
    [{ x: -1 }, { x: 1 }],
  );
  t.deepEqual(rolled(new Float64Array(0), 'mean(x) + rank()', { order: 'x', range: 1 }), []);
});

test('a bad frame or duration is an error that names it', async (t) => {
  const table = query({ x: [1], s: ['a'], day: [new Date(0)] });
  const run = async (options, text = 'sum(x)') => table.window({ y: text }, options).toColumns();
  await rejects(t, run({ rows: 2, range: 2, order: 'x' }), 'TYPE', /only one/);
  await rejects(t, run({ rows: 0 }), 'RANGE', /rows must be at least 1/);
  await rejects(t, run({ range: 2 }), 'TYPE', /one column in the option `order`/);
  await rejects(t, run({ range: 0, order: 'x' }), 'RANGE', /more than 0/);
  await rejects(t, run({ range: '2y', order: 'day' }), 'RANGE', /the unit 'y' in '2y'/);
  await rejects(t, run({ range: 'soon', order: 'day' }), 'RANGE', /'soon'/);
  await rejects(t, run({ range: '2d', order: 'x' }), 'TYPE', /'x' holds numbers/);
  await rejects(t, run({ range: 2, order: 's' }), 'TYPE', /'s' must hold numbers or dates/);
  await rejects(t, run({ by: 'z' }), 'KEY', /'z'/);
  await rejects(t, run({}, 'mean(s)'), 'TYPE', /mean\(s\)/);
  await rejects(t, table.group([], { y: 'lag(x)' }).toColumns(), 'PARSE', /window/);
});
