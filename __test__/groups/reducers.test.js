import test from 'ava';
import { Column, groupBy, toArray } from 'deckle';
import { near, refuses, same } from '../expect.js';

const groups = groupBy(['b', 'a', 'b', 'a', 'b', 'b']);
const values = [4, 7, 1, 3, 1, 2];

/** Reduces `items` as a single group. */
const whole = (name, items, ...rest) => groupBy(new Uint8Array(items.length))[name](items, ...rest)[0];

for (const [name, meaning, expected] of [
  ['sum', 'total', [10, 8]],
  ['prod', 'product', [21, 8]],
  ['mean', 'average', [5, 2]],
  ['variance', 'population variance', [4, 1.5]],
  ['std', 'population standard deviation', [2, Math.sqrt(1.5)]],
  ['min', 'least value', [3, 1]],
  ['max', 'greatest value', [7, 4]],
  ['argmin', 'position in the values of the first least value', [3, 2]],
  ['argmax', 'position in the values of the first greatest value', [1, 0]],
  ['median', 'middle, halfway between two if need be,', [5, 1.5]],
  ['mode', 'most frequent value, the smallest on a tie,', [3, 1]],
  ['first', 'first value', [7, 4]],
  ['last', 'last value', [3, 2]],
  ['countValid', 'number of values', [2, 4]],
  ['countDistinct', 'number of distinct values', [2, 3]],
]) {
  test(`${name} gives the ${meaning} of each group`, (t) => {
    near(t, groups[name](values), expected);
  });

  test(`${name} of no groups is empty`, (t) => {
    same(t, groupBy([])[name]([]), []);
    t.is(groupBy([])[name](new Int32Array(0)).length, 0);
  });
}

test('any and all say whether some or every value is true or not zero', (t) => {
  const three = groupBy([0, 0, 1, 1, 2, 2]);
  for (const truths of [
    [false, false, true, false, true, true],
    [0, -0, 0.5, 0, -1, 2],
  ]) {
    same(t, three.any(truths), [false, true, true]);
    same(t, three.all(truths), [false, false, true]);
  }
});

test('quantile interpolates linearly between the ordered values', (t) => {
  same(t, groups.quantile(values, 0), [3, 1]);
  same(t, groups.quantile(values, 0.5), [5, 1.5]);
  same(t, groups.quantile(values, 0.75), [6, 2.5]);
  same(t, groups.quantile(values, 1), [7, 4]);
});

test('ddof is taken from the divisor of variance and std', (t) => {
  near(t, groups.variance(values, { ddof: 1 }), [8, 2]);
  near(t, groups.std(values, { ddof: 1 }), [Math.sqrt(8), Math.SQRT2]);
  t.is(whole('variance', Float64Array.of(5)), 0);
  t.is(whole('variance', Float64Array.of(5), { ddof: 1 }), NaN);
});

test('weights apply to mean, variance, std and mode', (t) => {
  const weights = [3, 1];
  near(t, whole('mean', [6, 2], { weights }), 5);
  near(t, whole('variance', [6, 2], { weights }), 3);
  near(t, whole('std', [6, 2], { weights: Uint8Array.from(weights) }), Math.sqrt(3));
  t.is(whole('mode', [2, 2, 6], { weights: [1, 1, 2.5] }), 6);
});

test('the weight of a skipped value is skipped with it', (t) => {
  near(t, whole('mean', [6, null, 2], { weights: [3, 100, 1] }), 5);
  near(t, whole('mean', [6, NaN, 2], { weights: [3, 100, 1], skipNaN: true }), 5);
});

const OF_TWO_AND_EIGHT = {
  sum: 10,
  prod: 16,
  mean: 5,
  variance: 9,
  std: 3,
  min: 2,
  max: 8,
  argmin: 1,
  argmax: 3,
  median: 5,
  mode: 2,
  first: 2,
  last: 8,
  countValid: 2,
  countDistinct: 2,
};

test('every reducer skips nulls, without shifting positions', (t) => {
  for (const [name, expected] of Object.entries(OF_TWO_AND_EIGHT)) {
    t.is(whole(name, [null, 2, undefined, 8, null]), expected, name);
  }
  t.is(whole('argmax', [1, null, 9]), 2);
  t.is(whole('quantile', [null, 2, 8], 0.5), 5);
  t.is(whole('all', [null, true]), true);
  t.is(whole('any', [null, false]), false);
});

test('NaN propagates, and only within its own group', (t) => {
  const two = groupBy([0, 0, 0, 1]);
  for (const name of ['sum', 'prod', 'mean', 'min', 'max', 'median']) {
    same(t, two[name]([1, NaN, 3, 4]), [NaN, 4], name);
  }
  same(t, two.variance([1, NaN, 3, 4]), [NaN, 0]);
  same(t, two.std([1, NaN, 3, 4]), [NaN, 0]);
  same(t, two.quantile([1, NaN, 3, 4], 0), [NaN, 4]);
});

test('argmin and argmax point at the first NaN, which min and max give', (t) => {
  t.is(whole('argmin', [1, NaN, 0, NaN]), 1);
  t.is(whole('argmax', [1, NaN, 5, NaN]), 1);
});

test('NaN is a value to first, last, countValid and countDistinct', (t) => {
  t.is(whole('first', [NaN, 1]), NaN);
  t.is(whole('last', [1, NaN]), NaN);
  t.is(whole('countValid', [NaN, 1, null]), 2);
  t.is(whole('countDistinct', [NaN, 0, NaN, -0, null]), 2);
});

test('skipNaN treats NaN as null', (t) => {
  for (const [name, expected] of Object.entries(OF_TWO_AND_EIGHT)) {
    t.is(whole(name, Float64Array.of(NaN, 2, NaN, 8, NaN), { skipNaN: true }), expected, name);
  }
  t.is(whole('quantile', [NaN, 2, 8], 1, { skipNaN: true }), 8);
});

test('infinities are ordinary values', (t) => {
  t.is(whole('sum', [1, Infinity, 1]), Infinity);
  t.is(whole('mean', [1, -Infinity, 1]), -Infinity);
  t.is(whole('sum', [Infinity, -Infinity]), NaN);
  t.is(whole('median', [1, Infinity, Infinity]), Infinity);
  t.is(whole('min', [Infinity]), Infinity);
  t.is(whole('argmax', [null, -Infinity]), 1);
});

const halfEmpty = groupBy([0, 1, 1]);

test('a group with nothing to reduce sums to 0, multiplies to 1, counts 0 and has argmin -1', (t) => {
  const items = [5, null, null];
  same(t, halfEmpty.sum(items), [5, 0]);
  same(t, halfEmpty.prod(items), [5, 1]);
  same(t, halfEmpty.countValid(items), [1, 0]);
  same(t, halfEmpty.countDistinct(items), [1, 0]);
  same(t, halfEmpty.argmin(items), [0, -1]);
  same(t, halfEmpty.argmax(items), [0, -1]);
  same(t, halfEmpty.any(items), [true, false]);
  same(t, halfEmpty.all(items), [true, true]);
});

test('other reductions of nothing are null in plain and Column results, and NaN in typed floats', (t) => {
  for (const name of ['min', 'max', 'mean', 'median', 'first', 'last', 'mode']) {
    same(t, halfEmpty[name]([5, null, null]), [5, null], name);
    same(t, halfEmpty[name](Column.from([5, null, null])), Column.from([5, null]), name);
    same(t, halfEmpty[name](Float64Array.of(5, NaN, NaN), { skipNaN: true }), Float64Array.of(5, NaN), name);
  }
  same(t, halfEmpty.variance([5, null, null]), [0, null]);
  same(t, halfEmpty.quantile([5, null, null], 0.5), [5, null]);
});

test('empty stands in for the min, max, mean or median of nothing', (t) => {
  for (const name of ['min', 'max', 'mean', 'median']) {
    same(t, halfEmpty[name]([5, null, null], { empty: -1 }), [5, -1], name);
    same(t, toArray(halfEmpty[name](Column.from([5, null, null]), { empty: 0 })), [5, 0], name);
    same(
      t,
      halfEmpty[name](Float64Array.of(5, NaN, NaN), { skipNaN: true, empty: 0 }),
      Float64Array.of(5, 0),
      name,
    );
  }
});

test('sums and products of integers up to 32 bits never wrap', (t) => {
  t.is(whole('sum', Uint8Array.of(255, 255)), 510);
  t.is(whole('sum', Int32Array.of(2 ** 31 - 1, 2 ** 31 - 1)), 2 ** 32 - 2);
  t.is(whole('prod', Int32Array.of(2 ** 30, -(2 ** 30), 2 ** 30)), -(2 ** 90));
  t.is(whole('sum', [true, true, false]), 2);
});

test('sums and products of 64-bit integers are exact bigints', (t) => {
  t.is(whole('sum', BigInt64Array.of(2n ** 62n, 1n)), 2n ** 62n + 1n);
  t.is(whole('sum', BigUint64Array.of(2n ** 63n, 1n)), 2n ** 63n + 1n);
  t.is(whole('prod', BigInt64Array.of(3037000499n, -3037000499n)), -(3037000499n ** 2n));
  t.is(whole('sum', [2n ** 60n, 1n]), 2n ** 60n + 1n);
});

test('a 64-bit result that does not fit is an error, never wrapped', (t) => {
  refuses(t, () => whole('sum', new BigInt64Array(6).fill(1700000000000000000n)), 'RANGE', /64/);
  refuses(t, () => whole('sum', BigUint64Array.of(2n ** 64n - 1n, 1n)), 'RANGE', /64/);
  refuses(t, () => whole('prod', BigInt64Array.of(2n ** 32n, 2n ** 32n)), 'RANGE', /64/);
});

test('only the true result has to fit, not the steps on the way', (t) => {
  const most = 2n ** 63n - 1n;
  t.is(whole('sum', BigInt64Array.of(most, most, -most)), most);
  t.is(whole('prod', BigInt64Array.of(most, most, most, 0n)), 0n);
});

test('statistics of wide integers do not overflow', (t) => {
  t.is(whole('std', BigInt64Array.of(4000000000n, 0n)), 2e9);
  t.is(whole('mean', BigInt64Array.of(2n ** 63n - 1n, 2n ** 63n - 1n)), 2 ** 63);
  t.is(whole('median', Int32Array.of(2 ** 31 - 1, 2 ** 31 - 3)), 2 ** 31 - 2);
});

test('selecting among 64-bit integers is exact', (t) => {
  const close = BigInt64Array.of(2n ** 62n + 1n, 2n ** 62n, 2n ** 62n + 2n);
  t.is(whole('min', close), 2n ** 62n);
  t.is(whole('argmax', close), 2);
  t.is(whole('countDistinct', close), 3);
});

test('sums stay accurate over many values', (t) => {
  near(t, whole('sum', new Float64Array(1e6).fill(0.1)), 1e5, 1e-13);
  near(t, whole('sum', new Float32Array(1e6).fill(0.1)), 1e6 * Math.fround(0.1), 1e-7);
});

test('variances stay accurate far from zero', (t) => {
  near(t, whole('variance', [1e9 + 1, 1e9 + 2, 1e9 + 3], { ddof: 1 }), 1, 1e-9);
  near(
    t,
    whole(
      'variance',
      Float64Array.from({ length: 2e5 }, (_, i) => 1e12 + (i % 2)),
    ),
    0.25,
    1e-6,
  );
});
