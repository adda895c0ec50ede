import test from 'ava';
import { asarray, Column, difference, exclusive, intersection, Ragged, toArray, union } from 'deckle';
import { int32Array, refuses, same } from '../expect.js';

const sets = [
  [4, 1, 2, 1, 7],
  [2, 3, 4],
  [5, 4, 5, 7],
];

test('union gives the sorted distinct keys of all the sets', (t) => {
  same(t, union(...sets), [1, 2, 3, 4, 5, 7]);
});

test('intersection gives the keys that are in every set', (t) => {
  same(t, intersection(...sets), [4]);
  same(t, intersection([1, 1], [2]), []);
});

test('difference gives the keys of the first set that are in no other', (t) => {
  same(t, difference(...sets), [1]);
});

test('exclusive gives the keys that are in exactly one set, however often', (t) => {
  same(t, exclusive(...sets), [1, 3, 5]);
});

test('of one set, each gives its distinct keys', (t) => {
  for (const operation of [union, intersection, difference, exclusive]) same(t, operation([2, 1, 2]), [1, 2]);
});

test('an empty set adds nothing and shares nothing', (t) => {
  same(t, union([], ['b', 'a']), ['a', 'b']);
  same(t, union([[1, 2]], []), [[1, 2]]);
  same(t, intersection([1], []), []);
  same(t, difference([1], []), [1]);
  same(t, difference([], [1]), []);
  same(t, exclusive([], []), []);
});

test('NaN and null are members like any other', (t) => {
  same(t, union([null, 1], [NaN, null]), [1, NaN, null]);
  same(t, intersection([null, NaN, 1], [NaN, null]), [NaN, null]);
  same(t, difference([null, NaN], [NaN]), [null]);
  same(t, exclusive([null, NaN], [null, 0]), [0, NaN]);
});

test('the first occurrence stands for a key, across sets', (t) => {
  same(t, union([-0], [0]), [-0]);
  same(t, intersection([0], [-0]), [0]);
});

test('the result takes the form of the first set', (t) => {
  same(t, union([3], Int8Array.of(1)), [1, 3]);
  same(t, union(Int8Array.of(3), Int8Array.of(1)), Int8Array.of(1, 3));
  same(t, union(Column.from(['b']), ['a', null]), Column.from(['a', 'b', null]));
  same(
    t,
    union(int32Array([[3, 4]]), int32Array([[1, 2]])),
    int32Array([
      [1, 2],
      [3, 4],
    ]),
  );
  same(t, exclusive(Ragged.from([[1], []]), [[1], [1, 2]]), Ragged.from([[], [1, 2]]));
  same(t, union([[9]], asarray([[1, 2]])), [[1, 2], [9]]);
  same(t, union([{ a: 2, b: 'x' }], { b: ['y'], a: [1] }), [
    { a: 1, b: 'y' },
    { a: 2, b: 'x' },
  ]);
});

test('a last object that holds arrays is a set of columns, not options', (t) => {
  same(t, difference({ a: [1, 2], b: ['x', 'y'] }, { b: ['x'], a: [1] }), { a: [2], b: ['y'] });
  same(t, union({ axis: [2] }, { axis: [1] }), { axis: [1, 2] });
});

test('a last object that holds no array is the options', (t) => {
  const result = union(
    int32Array([[3], [4]]),
    int32Array([
      [1, 3],
      [2, 4],
    ]),
    { axis: 1 },
  );
  same(
    t,
    result,
    int32Array([
      [1, 3],
      [2, 4],
    ]),
  );
});

test("intersection and difference keep the first set's dtype", (t) => {
  same(t, intersection(Uint8Array.of(1, 2, 255), [2, -1, 0.5]), Uint8Array.of(2));
  same(t, difference(Float32Array.of(1, 2), BigInt64Array.of(2n)), Float32Array.of(1));
});

test('union and exclusive take a dtype that holds every key exactly', (t) => {
  for (const operation of [union, exclusive]) {
    same(t, toArray(operation(Uint8Array.of(255), Int8Array.of(-1))), [-1, 255]);
    same(t, operation(Int32Array.of(2 ** 24 + 1), Float32Array.of(0.5)), Float64Array.of(0.5, 2 ** 24 + 1));
    same(
      t,
      operation(BigInt64Array.of(2n ** 53n + 1n), Float64Array.of(-3)),
      BigInt64Array.of(-3n, 2n ** 53n + 1n),
    );
    same(
      t,
      operation(BigInt64Array.of(1n), BigUint64Array.of(2n ** 64n - 1n)),
      BigUint64Array.of(1n, 2n ** 64n - 1n),
    );
  }
});

test('union and exclusive refuse sets that no one dtype holds', (t) => {
  for (const operation of [union, exclusive]) {
    refuses(
      t,
      () => operation(BigInt64Array.of(-1n), BigUint64Array.of(2n ** 64n - 1n)),
      'RANGE',
      /int64|dtype/,
    );
    refuses(
      t,
      () => operation(BigInt64Array.of(2n ** 53n + 1n), Float64Array.of(0.5)),
      'RANGE',
      /int64|dtype/,
    );
  }
});
