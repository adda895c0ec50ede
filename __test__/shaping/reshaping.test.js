import test from 'ava';
import {
  argsortEach,
  asarray,
  broadcastTo,
  Column,
  concatenate,
  flatten,
  moveaxis,
  Ragged,
  ravel,
  sortEach,
  zeros,
} from 'deckle';
import { int32Array, int32Lists, refuses, same } from '../expect.js';
import { withHiddenRows } from './lists.js';

test('ravel gives every leaf, at any depth', (t) => {
  same(t, ravel([[4], [0, [1, 'a', [null, true]]], null, [[]]]), [4, 0, 1, 'a', null, true]);
  same(t, ravel(5), [5]);
  same(t, ravel([[{ a: 1 }], []]), [{ a: 1 }]);
  same(
    t,
    ravel(
      int32Array([
        [1, 2],
        [3, 4],
      ]).transpose(),
    ),
    int32Array([1, 3, 2, 4]),
  );
  same(t, ravel(int32Lists([[1], [2, 3], [4]]).slice(1, 2)), Int32Array.of(2, 3));
  same(t, ravel(Ragged.from([['a'], null])), Column.from(['a']));
});

test('what a null list holds is never seen', (t) => {
  const lists = withHiddenRows(
    [
      [1, 2],
      [3, 4],
      [5, 6],
    ],
    [1],
  );
  same(t, ravel(lists), Float64Array.of(1, 2, 5, 6));
  same(t, flatten(lists), Float64Array.of(1, 2, 5, 6));
});

test('flatten merges one level with the next', (t) => {
  const x = [[[1], [2, 3]], [], [[4]]];
  same(t, flatten(x), [[1], [2, 3], [4]]);
  same(t, flatten(int32Lists(x), { axis: -2 }), int32Lists([[1, 2, 3], [], [4]]));
  same(t, flatten([1, [2, [3]], 'a']), [1, 2, [3], 'a']);
  same(t, flatten([]), []);
  t.deepEqual(flatten(zeros([2, 0, 3]), { axis: 1 }).shape, [2, 0]);
  refuses(t, () => flatten([[1]], { axis: 1 }), 'RANGE', /axis 1 is the last/);
  refuses(t, () => flatten([[1]], { axis: 2 }), 'RANGE', /axis 2 is outside/);
  refuses(t, () => flatten([1, [[2]]], { axis: 1 }), 'SHAPE', /holds 1 where a list is expected/);
});

test('moveaxis gives a view of an NDArray, and rearranges rectangular lists of any kind', (t) => {
  const array = zeros([3, 4, 5]);
  t.is(moveaxis(array, 0, -1).data, array.data);
  t.deepEqual(moveaxis(array, [0, 1], [-1, -2]).shape, [5, 4, 3]);
  same(
    t,
    moveaxis(
      [
        ['a', 1],
        [null, 2],
      ],
      0,
      1,
    ),
    [
      ['a', null],
      [1, 2],
    ],
  );
  same(t, moveaxis(int32Lists([[1, 2]]), 1, 0), int32Lists([[1], [2]]));
  refuses(t, () => moveaxis([[1, 2], [3]], 0, 1), 'SHAPE', /ragged/);
  refuses(t, () => moveaxis([[1], null], 0, 1), 'SHAPE', /null/);
  refuses(t, () => moveaxis(array, [0, 0], [1, 2]), 'RANGE', /twice/);
  refuses(t, () => moveaxis(array, [0, 1], 2), 'SHAPE', /source names 2/);
  refuses(t, () => moveaxis(array, 0, 3), 'RANGE', /destination 3/);
});

test('broadcastTo stretches from the inside, without copying an NDArray or a typed array', (t) => {
  const data = Int32Array.of(1, 2);
  const vast = broadcastTo(data, [2 ** 40, 2]);
  t.deepEqual([vast.data === data, vast.strides, vast.get(-1, 1)], [true, [0, 1], 2]);
  same(t, broadcastTo([['a'], [null]], [2, 2]), [
    ['a', 'a'],
    [null, null],
  ]);
  same(t, broadcastTo(5, [1, 2]), [[5, 5]]);
  t.is(broadcastTo(5, []), 5);
  t.deepEqual(broadcastTo(zeros([1]), [0]).shape, [0]);
  refuses(t, () => broadcastTo(data, [2, 3]), 'SHAPE', /\[ 2 \].*\[ 2, 3 \]/);
  refuses(t, () => broadcastTo(zeros([1, 1]), [1]), 'SHAPE');
  refuses(t, () => broadcastTo([1], [2 ** 20, 2 ** 20]), 'LIMIT');
  refuses(t, () => broadcastTo([], [2 ** 40, 0]), ['LIMIT', 'MEMORY']);
});

test('sortEach puts NaN and then null last in either direction, and keeps ties in order', (t) => {
  const x = [null, NaN, 0, -0, Infinity, -1];
  same(t, sortEach([x]), [[-1, 0, -0, Infinity, NaN, null]]);
  same(t, sortEach(x, { descending: true }), [Infinity, 0, -0, -1, NaN, null]);
  same(t, argsortEach(Float32Array.of(2, NaN, 2, 1)), Int32Array.of(3, 0, 2, 1));
  same(t, argsortEach(asarray([[true, false]])), int32Array([[1, 0]]));
});

test('sortEach is exact at the ends of each dtype', (t) => {
  const [low, high] = [-(2n ** 63n), 2n ** 63n - 1n];
  same(t, sortEach([null, high, high - 1n, low]), [low, high - 1n, high, null]);
  same(t, sortEach([null, low, high], { descending: true }), [high, low, null]);
  same(t, sortEach(BigUint64Array.of(2n ** 64n - 1n, 0n)), BigUint64Array.of(0n, 2n ** 64n - 1n));
  same(t, sortEach([2n, 1.5]), [1.5, 2n]);
  same(t, sortEach(['\u{1f600}', '\uffff', 'a\0', 'a']), ['a', 'a\0', '\uffff', '\u{1f600}']);
  same(t, sortEach([new Date(1), new Date(0)]), [new Date(0), new Date(1)]);
});

test('sortEach refuses what has no order', (t) => {
  refuses(t, () => sortEach([[1, 'a']]), 'TYPE', /1 and 'a'/);
  refuses(t, () => sortEach([{ re: 1, im: 0 }]), 'TYPE', /no order/);
  refuses(t, () => sortEach([1, [2]]), 'SHAPE', /one depth/);
  refuses(t, () => sortEach([1], { axis: 0 }), 'TYPE', /unknown option/);
});

test('offsets changed after construction are refused', (t) => {
  const lists = int32Lists([[1], [2, 3]]);
  lists.offsets[1] = 9;
  for (const call of [ravel, flatten, sortEach])
    refuses(t, () => call(lists), 'RANGE', /x\.offsets\[1\] is 9/);
});

test('more empty rows than can be numbered are refused at once', (t) => {
  const vast = zeros([2 ** 40, 0]);
  for (const call of [sortEach, argsortEach, (x) => concatenate([x, x], { axis: 1 })])
    refuses(t, () => call(vast), 'LIMIT');
});
