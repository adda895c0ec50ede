import test from 'ava';
import { NDArray, ravelMultiIndex, unravelIndex } from 'deckle';
import { int32Array, refuses, same } from '../expect.js';

test('ravelMultiIndex turns index rows into row-major positions', (t) => {
  same(
    t,
    ravelMultiIndex(
      [
        [0, 0, 0],
        [0, 1, 2],
        [1, 2, 3],
      ],
      [2, 3, 4],
    ),
    [0, 6, 23],
  );
});

test('unravelIndex turns them back', (t) => {
  same(t, unravelIndex([0, 6, 23], [2, 3, 4]), [
    [0, 0, 0],
    [0, 1, 2],
    [1, 2, 3],
  ]);
});

test('one row gives one position, and one position one row', (t) => {
  t.is(ravelMultiIndex([1, 2], [3, 4]), 6);
  same(t, unravelIndex(6, [3, 4]), [1, 2]);
});

test('an NDArray of rows gives float64 positions, and typed positions an NDArray of rows', (t) => {
  same(
    t,
    ravelMultiIndex(
      int32Array([
        [1, 2],
        [2, 3],
      ]),
      [3, 4],
    ),
    Float64Array.of(6, 11),
  );
  const rows = unravelIndex(Float64Array.of(6, 11), [3, 4]);
  t.true(rows instanceof NDArray);
  t.deepEqual(rows.toArray(), [
    [1, 2],
    [2, 3],
  ]);
});

test('no rows give no positions', (t) => {
  same(t, ravelMultiIndex([], [3, 4]), []);
  same(t, unravelIndex([], [3, 4]), []);
});

test('positions are exact up to 2^53', (t) => {
  const shape = [2 ** 26, 2 ** 27];
  const last = [2 ** 26 - 1, 2 ** 27 - 1];
  same(t, ravelMultiIndex([last], shape), [2 ** 53 - 1]);
  same(t, unravelIndex([2 ** 53 - 1], shape), [last]);
  same(t, unravelIndex(Float64Array.of(2 ** 41 - 1), [2, 2 ** 40]).toArray(), [[1, 2 ** 40 - 1]]);
});

test('a shape with more than 2^53 positions is refused', (t) => {
  refuses(t, () => ravelMultiIndex([[2 ** 27 - 1, 1]], [2 ** 27, 2 ** 27]), ['RANGE', 'LIMIT'], /shape/);
});

test('an index outside the shape is refused, not wrapped', (t) => {
  refuses(t, () => ravelMultiIndex([[0, 17]], [3, 17]), 'RANGE', /17/);
  refuses(t, () => ravelMultiIndex([[-1, 0]], [3, 4]), 'RANGE', /-1/);
  refuses(t, () => unravelIndex([12], [3, 4]), 'RANGE', /12/);
  refuses(t, () => unravelIndex([-1], [3, 4]), 'RANGE', /-1/);
});

test('an index must be a whole number', (t) => {
  refuses(t, () => ravelMultiIndex([[0.5, 0]], [3, 4]), ['RANGE', 'TYPE'], /0\.5/);
  refuses(t, () => unravelIndex([NaN], [3, 4]), ['RANGE', 'TYPE'], /NaN/);
  refuses(t, () => ravelMultiIndex([[null, 0]], [3, 4]), ['RANGE', 'TYPE'], /null/);
});

test('rows must have one index for each axis', (t) => {
  refuses(t, () => ravelMultiIndex([[0, 0, 0]], [5, 5]), 'SHAPE', /3/, /2/);
});
