import test from 'ava';
import { argsort, asarray, Column, Ragged, rank, sort } from 'deckle';
import { int32Array, same } from '../expect.js';

test('sort orders numbers by value, then NaN, then null', (t) => {
  same(t, sort([null, 10, NaN, -Infinity, 9, Infinity, -1.5]), [-Infinity, -1.5, 9, 10, Infinity, NaN, null]);
});

test('NaN and null stay last when descending', (t) => {
  same(t, sort([null, 1, NaN, 3, 2], { descending: true }), [3, 2, 1, NaN, null]);
  same(t, sort(Float32Array.of(NaN, 1, 2), { descending: true }), Float32Array.of(2, 1, NaN));
  same(t, sort(['a', null, 'ab', ''], { descending: true }), ['ab', 'a', '', null]);
});

test('NaN and null stay last in each field of descending rows', (t) => {
  const sorted = [
    [2, 0],
    [1, 5],
    [1, 4],
    [1, NaN],
    [1, null],
    [null, 9],
  ];
  same(t, sort(sorted.toReversed(), { descending: true }), sorted);
});

test('sorts are stable in both directions', (t) => {
  same(t, argsort([2, 1, 2, 1]), [1, 3, 0, 2]);
  same(t, argsort([2, 1, 2, 1], { descending: true }), [0, 2, 1, 3]);
  same(t, sort(Float64Array.of(0, -0, -1, 0)), Float64Array.of(-1, 0, -0, 0));
});

test('strings are ordered by code point, not by UTF-16 unit or locale', (t) => {
  const sorted = [
    '',
    '\0',
    'Z',
    'a',
    'a\0',
    'ab',
    '\u00e9',
    '\ud7ff',
    '\ud800',
    '\ue000',
    '\uffff',
    '\u{10000}',
  ];
  same(t, sort(sorted.toReversed()), sorted);
  same(t, sort(Column.from(sorted.toReversed())), Column.from(sorted));
});

test('false comes before true, and dates go by time', (t) => {
  same(t, sort([true, null, false]), [false, true, null]);
  same(t, sort([new Date(5), new Date(-5)]), [new Date(-5), new Date(5)]);
});

test('64-bit integers are ordered exactly', (t) => {
  same(t, argsort(BigUint64Array.of(2n ** 64n - 1n, 2n ** 64n - 2n, 0n)), Int32Array.of(2, 1, 0));
  same(t, argsort([2n ** 53n + 1n, 2 ** 53, -1]), [2, 1, 0]);
});

test('rows are ordered field by field, and stay whole', (t) => {
  same(
    t,
    sort([
      [2, 1],
      [1, 9],
      [2, -1],
    ]),
    [
      [1, 9],
      [2, -1],
      [2, 1],
    ],
  );
  same(
    t,
    sort([
      ['b', 1],
      ['a', 2],
      ['a', 1],
    ]),
    [
      ['a', 1],
      ['a', 2],
      ['b', 1],
    ],
  );
});

test('a prefix comes first', (t) => {
  const sorted = [[], [1], [1, -Infinity], [1, 0, 0], [1, null], [2], null];
  same(t, sort(sorted.toReversed()), sorted);
  same(t, sort(Ragged.from(sorted.toReversed())), Ragged.from(sorted));
  same(t, sort([[1], [1, 0], []], { descending: true }), [[1, 0], [1], []]);
});

test('where scalars and lists share a field, scalars come first', (t) => {
  same(t, sort([[0], 5, null, [], 1]), [1, 5, [], [0], null]);
});

test('the first field of columns or records is the major one', (t) => {
  same(t, argsort({ z: [1, 0, 1], a: ['b', 'c', 'a'] }), Int32Array.of(1, 2, 0));
  same(
    t,
    sort([
      { z: 1, a: 'a' },
      { a: 'b', z: 0 },
    ]),
    [
      { z: 0, a: 'b' },
      { z: 1, a: 'a' },
    ],
  );
});

test('sort keeps the form and dtype of the keys', (t) => {
  same(t, sort(Int8Array.of(1, -128, 127)), Int8Array.of(-128, 1, 127));
  same(t, sort(Column.from([null, 2, 1])), Column.from([1, 2, null]));
  same(
    t,
    sort(
      int32Array([
        [3, 0],
        [1, 9],
      ]),
    ),
    int32Array([
      [1, 9],
      [3, 0],
    ]),
  );
  same(t, sort({ a: Int8Array.of(2, 1), b: ['x', 'y'] }), { a: Int8Array.of(1, 2), b: ['y', 'x'] });
});

test('along another axis, whole slices are ordered', (t) => {
  const keys = int32Array([
    [2, 1, 1],
    [0, 9, 8],
  ]);
  same(
    t,
    sort(keys, { axis: 1 }),
    int32Array([
      [1, 1, 2],
      [8, 9, 0],
    ]),
  );
  same(t, argsort(keys, { axis: 1 }), Int32Array.of(2, 1, 0));
});

test('rank inverts argsort, so ties are ranked by position', (t) => {
  same(t, rank([30, 10, 30, null, 20]), [2, 0, 3, 4, 1]);
  same(
    t,
    rank(
      asarray([
        [2, 2],
        [3, 0],
        [1, 1],
      ]),
    ),
    Int32Array.of(1, 2, 0),
  );
});

test('nothing sorts to nothing', (t) => {
  same(t, sort([]), []);
  same(t, argsort(new Uint8Array(0)), new Int32Array(0));
  same(t, rank([]), []);
});
