import test from 'ava';
import * as deckle from 'deckle';
import { int32Array, int32Lists, near, refuses, same } from '../expect.js';
import { withHiddenRows } from '../shaping/lists.js';

const { all, any, argmax, argmin, asarray, Column, countValid, cumsum, max, mean, median, min } = deckle;
const { prod, quantile, Ragged, std, sum, toArray, variance, zeros } = deckle;

test('with no axis every leaf is reduced, at any depth', (t) => {
  t.is(sum([[4], [0, [1, 3, [1, 1, 1]]], null]), 11);
  t.is(sum(5), 5);
  t.is(sum(new Set([1, 2])), 3);
  t.is(sum([true, true, false]), 2);
  t.is(
    max(
      int32Array([
        [1, 9],
        [3, 4],
      ]),
    ),
    9,
  );
  t.is(argmax([[1], [null, 9]]), 2);
  t.is(any(Uint8Array.of(0, 2)), true);
  t.is(all([NaN]), true);
});

test('an axis is reduced in the container of the argument', (t) => {
  const x = [
    [1, 2],
    [3, 4],
  ];
  same(t, sum(x, { axis: 0 }), [4, 6]);
  same(t, sum(int32Array(x), { axis: -1 }), asarray([3, 7]));
  same(t, sum(int32Lists(x), { axis: 1 }), Float64Array.of(3, 7));
  same(t, max(int32Lists([x]), { axis: 2 }), int32Lists([[2, 4]]));
  same(t, argmin(Ragged.from(x), { axis: 1 }), Int32Array.of(0, 0));
  same(t, all(asarray(x), { axis: 0 }), asarray([true, true]));
  t.is(sum(Int8Array.of(1, 2), { axis: 0 }), 3);
});

test('lists along an outer axis are lined up from their starts', (t) => {
  const x = [[1, 2, 3], [], null, [10]];
  same(t, sum(x, { axis: 0 }), [11, 2, 3]);
  same(t, argmax(x, { axis: 0 }), [3, 0, 0]);
  same(t, sum([[[1, 2]], []], { axis: 1 }), [[1, 2], []]);
});

test('an empty list of rows of an NDArray reduces to a row', (t) => {
  const lists = Ragged.fromCounts(
    asarray([
      [1, 2],
      [3, 4],
    ]),
    [2, 0],
  );
  t.deepEqual(sum(lists, { axis: 1 }).toArray(), [
    [4, 6],
    [0, 0],
  ]);
  t.deepEqual(min(lists, { axis: 1 }).toArray(), [
    [1, 2],
    [null, null],
  ]);
  same(t, sum(zeros([0, 2]), { axis: 0 }), zeros([2]));
  t.deepEqual(min(zeros([2, 0], { dtype: 'int8' }), { axis: 0 }).shape, [0]);
});

test('a null list reduces to null, whatever it holds and whatever empty is', (t) => {
  const lists = withHiddenRows(
    [
      [1, 2],
      [3, 4],
    ],
    [0],
  );
  same(t, sum(lists, { axis: 1 }), Column.from([null, 7]));
  same(t, min(lists, { axis: 1, empty: 0 }), Column.from([null, 3]));
  t.is(sum(lists), 7);
  same(t, sum([null, null], { axis: 1 }), [null, null]);
});

test('nothing has a sum, a product and a count, and no position', (t) => {
  t.deepEqual(
    [sum, prod, countValid, argmin, argmax, any, all].map((reduce) => reduce([])),
    [0, 1, 0, -1, -1, false, true],
  );
  same(t, sum([], { axis: 1 }), []);
  t.is(sum(new BigInt64Array(0)), 0n);
});

test('the min, max, mean or median of nothing is empty, or null, or NaN, or an error, by form', (t) => {
  for (const reduce of [min, max, mean, median, std]) {
    t.is(reduce([]), null);
    t.is(reduce(Column.from([null])), null);
    t.is(reduce(new Float32Array(0)), NaN);
    t.is(reduce(new Int32Array(0), { empty: -1 }), -1);
    t.is(reduce(Ragged.from([[], [1]]), { axis: 1 }).at(0), null);
  }
  same(t, max(int32Lists([[], [1]]), { axis: 1, empty: 0 }), Int32Array.of(0, 1));
  same(t, max(int32Lists([[], [1]]), { axis: 1, empty: -Infinity }), Float64Array.of(-Infinity, 1));
  same(
    t,
    ['', 0n, new Date(0)].map((empty) => min([], { empty })),
    ['', 0n, new Date(0)],
  );
  refuses(t, () => min(new Int32Array(0)), 'RANGE', /min of no int32 values.*empty/);
  refuses(t, () => max(zeros([2, 0], { dtype: 'int8' }), { axis: 1 }), 'RANGE', /empty/);
});

test('nulls are skipped but keep their positions, and NaN propagates unless it is skipped', (t) => {
  t.is(argmax([1, null, 9]), 2);
  const x = [1, NaN, null, 3];
  t.deepEqual(
    [sum, min, median, argmax, countValid].map((reduce) => reduce(x)),
    [NaN, NaN, NaN, 1, 3],
  );
  t.deepEqual(
    [sum, min, median, argmax, countValid].map((reduce) => reduce(x, { skipNaN: true })),
    [4, 1, 2, 3, 2],
  );
});

test('integers never wrap', (t) => {
  t.is(sum(Uint8Array.of(200, 200)), 400);
  same(t, cumsum(Int32Array.of(2 ** 31 - 1, 1)), Float64Array.of(2 ** 31 - 1, 2 ** 31));
  t.is(std(BigInt64Array.of(4_000_000_000n, 0n)), 2e9);
  const six = new BigInt64Array(6).fill(1_700_000_000_000_000_000n);
  for (const reduce of [sum, cumsum, prod]) refuses(t, () => reduce(six), 'RANGE', /does not fit int64/);
  t.is(sum(BigUint64Array.from(six)), 10_200_000_000_000_000_000n);
  same(t, cumsum([2n ** 60n, 1n]), [2n ** 60n, 2n ** 60n + 1n]);
});

test('sums and variances are accurate on offset data, in lists of every length', (t) => {
  const lists = Array.from({ length: 80 }, (_, ones) => [1e17, ...new Array(ones).fill(1), -1e17]);
  t.deepEqual(sum(lists, { axis: 1 }), [...lists.keys()]);
  t.is(cumsum(lists[50]).at(-1), 50);
  t.is(variance([1e9 + 1, 1e9 + 2, 1e9 + 3], { ddof: 1 }), 1);
  t.is(sum(new Float32Array(2 ** 20).fill(0.1)), Math.fround(Math.fround(0.1) * 2 ** 20));
});

test('the spread of 64-bit integers past 2^53 is not rounded away', (t) => {
  const [high, top] = [2n ** 62n, 2n ** 64n - 1n];
  same(t, variance([[high, null, high + 2n], [], [-high - 4n, -high]], { axis: 1 }), [1, null, 4]);
  same(t, variance([[high, 0n], [high + 2n]], { axis: 0 }), [1, 0]);
  t.is(std(BigUint64Array.of(top, top - 6n)), 3);
  t.is(std(BigUint64Array.of(2n ** 63n + 1n, 2n ** 63n - 1n)), 1);
  t.is(std(BigInt64Array.of(-(2n ** 63n), 2n ** 63n - 1n)), 2 ** 63);
});

test('an infinity or a NaN stays in its own list', (t) => {
  const lists = [[1], [Infinity, 1], [2], [NaN], [], [-Infinity, Infinity], [3]];
  t.deepEqual(sum(lists, { axis: 1 }), [1, Infinity, 2, NaN, 0, NaN, 3]);
  t.deepEqual(cumsum([1, Infinity, 1]), [1, Infinity, Infinity]);
});

test('strings and dates have a least and a greatest, and no sum', (t) => {
  same(t, min([['b', 'a'], [], ['\u{1f600}', '\uffff']], { axis: 1 }), ['a', null, '\uffff']);
  same(t, argmax([['b'], ['a', 'c'], ['z']], { axis: 0 }), [2, 1]);
  same(t, max([new Date(1), null, new Date(5)]), new Date(5));
  for (const reduce of [sum, mean, cumsum]) refuses(t, () => reduce(['1']), 'TYPE', /needs numbers.*'1'/);
});

test('complex numbers have sums, and no order', (t) => {
  const x = [{ re: 1, im: 2 }, null, { re: 1, im: NaN }, 3];
  same(t, sum(x, { skipNaN: true }), { re: 4, im: 2 });
  same(t, cumsum(x, { skipNaN: true }), [x[0], null, x[0], { re: 4, im: 2 }]);
  refuses(t, () => min(x), 'TYPE', /no order/);
});

test('columns and records are reduced field by field', (t) => {
  same(t, sum({ a: Int32Array.of(1, 2), b: [[1], [2, 3]] }), { a: 3, b: 6 });
  same(t, max([{ a: 1, b: 'x' }, { a: 2 }]), { a: 2, b: 'x' });
});

test('weights go with the values, or with the positions along the axis', (t) => {
  t.is(mean([1, 4], { weights: [2, 1] }), 2);
  t.is(variance([1, 4], { weights: [2, 1], ddof: 1 }), variance([1, 1, 4], { ddof: 1 }));
  const [x, weights] = [
    [[1, 4], [5], null],
    [[2, 1], [7], null],
  ];
  same(t, mean(x, { axis: 1, weights }), [2, 5, null]);
  near(t, mean(x, { weights }), 4.1);
  same(t, mean(x, { axis: 0, weights: [3, 1, 9] }), [2, 4]);
  same(t, mean([[1, 4], null, [4, 1]], { axis: 1, weights: [2, 1] }), [2, null, 3]);
  t.is(mean([1, 2, 9], { weights: [1, 1, null] }), 1.5);
  t.is(mean([1, 2], { weights: [0, 0] }), null);
  refuses(t, () => mean(x, { axis: 1, weights: [1, 1] }), 'SHAPE', /weights has 2 items, but x has 1/);
  refuses(t, () => mean(x, { weights: [[1], [1], []] }), 'SHAPE', /weights\[0\] has 1 items?, x\[0\] has 2/);
  refuses(t, () => mean([1], { weights: [[1]] }), 'SHAPE', /2 levels/);
  refuses(t, () => mean([1], { weights: ['a'] }), 'TYPE', /weights must be real/);
});

test('several quantiles come along a new first axis', (t) => {
  t.is(quantile([1, 2, 3, 4], 0.5), 2.5);
  same(t, quantile(Int8Array.of(1, 2, 3), [0, 0.75]), Float64Array.of(1, 2.5));
  same(t, toArray(quantile(Ragged.from([[1, 3], []]), [0, 1], { axis: 1 })), [
    [1, null],
    [3, null],
  ]);
  refuses(t, () => quantile([1], 50), 'RANGE', /q must be a number from 0 to 1, but is 50/);
  refuses(t, () => quantile([1]), 'TYPE', /q must be/);
});

test('cumsum keeps the lists along an axis, and is flat without one', (t) => {
  same(t, cumsum(int32Lists([[1, 2], [], [3]]), { axis: 1 }), Ragged.from([[1, 3], [], [3]]));
  same(t, cumsum([[1, 2], [], [3]], { axis: 0 }), [[1, 2], [], [4]]);
  same(t, cumsum([[1, 2], [3]]), [1, 3, 6]);
  same(t, cumsum(Float32Array.of(1, NaN, 2), { skipNaN: true }), Float32Array.of(1, 1, 3));
  same(t, cumsum(Column.from([true, null, true])), Column.from([1, null, 2]));
  t.is(cumsum(2), 2);
});

test('a bad axis or option is refused by name', (t) => {
  refuses(t, () => sum([[1]], { axis: 2 }), 'RANGE', /axis 2 is outside an array of 2 axes/);
  refuses(t, () => sum([[1]], { axis: -3 }), 'RANGE', /axis -3/);
  refuses(t, () => sum([[1]], { axis: 0.5 }), 'RANGE', /axis must be an integer/);
  refuses(t, () => sum([[1]], 0), 'TYPE', /options must be an object/);
  refuses(t, () => sum([1], { ddof: 1 }), 'TYPE', /unknown option 'ddof'/);
  refuses(t, () => sum([1, [2]], { axis: 0 }), 'SHAPE', /one depth/);
  refuses(t, () => sum([1, 'a']), 'TYPE', /1 and 'a'/);
  const lists = Ragged.from([[1], [2]]);
  lists.offsets[1] = -5;
  refuses(t, () => sum(lists, { axis: 1 }), 'RANGE', /offsets\[1\] is -5/);
});
