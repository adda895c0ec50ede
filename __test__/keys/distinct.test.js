import test from 'ava';
import {
  allEqual,
  allUnique,
  anyUnique,
  asarray,
  Column,
  count,
  equalCounts,
  mode,
  multiplicity,
  Ragged,
  toArray,
  unique,
  zeros,
} from 'deckle';
import { int32Array, same } from '../expect.js';

test('unique gives the distinct keys, sorted', (t) => {
  same(t, unique([10, 9, 10, -1]), [-1, 9, 10]);
  same(t, unique([10, 9, 10, -1], { order: 'sorted' }), [-1, 9, 10]);
});

test("order: 'first' gives them as first seen", (t) => {
  same(t, unique([10, null, 9, 10, NaN, -1], { order: 'first' }), [10, null, 9, NaN, -1]);
});

test('NaN and null each count once, and come last', (t) => {
  same(t, unique([null, NaN, 2, undefined, NaN, Infinity]), [2, Infinity, NaN, null]);
  same(t, unique([null, null]), [null]);
});

test('plain keys come back as the kind of value that went in', (t) => {
  same(t, unique([true, false, true]), [false, true]);
  same(t, unique([2n ** 60n, -1n, 2n ** 60n]), [-1n, 2n ** 60n]);
  same(t, unique([new Date(9), new Date(1), new Date(9)]), [new Date(1), new Date(9)]);
  same(
    t,
    unique([
      ['b', 1],
      ['a', 2],
      ['b', 1],
    ]),
    [
      ['a', 2],
      ['b', 1],
    ],
  );
  same(t, unique(new Set([3, 1])), [1, 3]);
});

test('unique keeps the form and dtype of the keys', (t) => {
  same(t, unique(Int16Array.of(3, -3, 3)), Int16Array.of(-3, 3));
  same(t, unique(BigUint64Array.of(2n ** 63n, 1n)), BigUint64Array.of(1n, 2n ** 63n));
  same(t, unique(Column.from(['b', null, 'a', 'b'])), Column.from(['a', 'b', null]));
  same(t, unique(Column.from([true, null, true])), Column.from([true, null]));
  same(t, unique(Column.from([new Date(2), new Date(2)])), Column.from([new Date(2)]));
  same(t, unique(int32Array([2, 1, 2])), int32Array([1, 2]));
  same(
    t,
    unique(
      int32Array([
        [2, 1],
        [1, 2],
        [2, 1],
      ]),
    ),
    int32Array([
      [1, 2],
      [2, 1],
    ]),
  );
  same(
    t,
    unique(
      asarray([
        [[1], [2]],
        [[1], [2]],
      ]),
    ),
    asarray([[[1], [2]]]),
  );
  same(t, unique(Ragged.from([[2], null, [], [2]])), Ragged.from([[], [2], null]));
});

test('columns give columns, each field in its own form, and records give records', (t) => {
  const columns = { z: Uint8Array.of(2, 1, 2), y: ['a', 'b', 'a'], x: Column.from([null, 1, null]) };
  const distinct = unique(columns);
  same(t, distinct, { z: Uint8Array.of(1, 2), y: ['b', 'a'], x: Column.from([1, null]) });
  t.deepEqual(Object.keys(distinct), ['z', 'y', 'x']);
  same(
    t,
    unique([
      { z: 2, y: 'a' },
      { y: 'b', z: 1 },
      { y: 'a', z: 2 },
    ]),
    [
      { z: 1, y: 'b' },
      { z: 2, y: 'a' },
    ],
  );
});

test('a field of columns may itself hold rows or lists', (t) => {
  const columns = {
    at: asarray([
      [1, 2],
      [1, 2],
      [1, 2],
    ]),
    tags: Ragged.from([['b'], [], ['b']]),
  };
  same(t, unique(columns), {
    at: asarray([
      [1, 2],
      [1, 2],
    ]),
    tags: Ragged.from([[], ['b']]),
  });
});

test('along another axis, the distinct keys stay on that axis', (t) => {
  const keys = int32Array([
    [3, 1, 3],
    [4, 2, 4],
  ]);
  same(
    t,
    unique(keys, { axis: 1 }),
    int32Array([
      [1, 3],
      [2, 4],
    ]),
  );
  same(t, count(keys, { axis: 1 }).counts, Int32Array.of(1, 2));
});

test('no keys give no distinct keys, in the same form', (t) => {
  same(t, unique([]), []);
  same(t, unique(new Float32Array(0)), new Float32Array(0));
  same(t, unique({ a: [], b: new Int8Array(0) }), { a: [], b: new Int8Array(0) });
  same(t, count([]), { keys: [], counts: [] });
});

test('no rows keep their width, and rows of no width are one key', (t) => {
  same(t, unique(zeros([0, 3])), zeros([0, 3]));
  same(t, unique(zeros([2, 0])), zeros([1, 0]));
});

test('count gives each distinct key and how often it occurs', (t) => {
  same(t, count(['b', 'a', 'b', null]), { keys: ['a', 'b', null], counts: [1, 2, 1] });
  same(t, count(['b', 'a', 'b'], { order: 'first' }), { keys: ['b', 'a'], counts: [2, 1] });
  same(t, count(Uint8Array.of(7, 7, 0)), { keys: Uint8Array.of(0, 7), counts: Int32Array.of(1, 2) });
  same(t, count({ a: [1, 1] }), { keys: { a: [1] }, counts: Int32Array.of(2) });
  same(t, count([{ a: 1 }, { a: 1 }]), { keys: [{ a: 1 }], counts: [2] });
});

test('multiplicity gives, for each key, how often it occurs', (t) => {
  same(t, multiplicity([5, NaN, 5, null, NaN, 5]), [3, 2, 3, 1, 2, 3]);
  same(
    t,
    multiplicity(
      asarray([
        [1, 2],
        [2, 1],
        [1, 2],
      ]),
    ),
    Int32Array.of(2, 1, 2),
  );
  same(t, multiplicity([]), []);
});

test('mode is the most frequent whole key', (t) => {
  t.is(mode([3, 1, 3]), 3);
  t.is(mode(BigInt64Array.of(4n, 4n, 1n)), 4n);
  t.is(mode(Column.from(['x', 'y', 'y'])), 'y');
  t.is(mode([NaN, 1, NaN]), NaN);
  same(t, mode([[1, 2], [3], [3]]), [3]);
  same(
    t,
    mode(
      int32Array([
        [1, 2],
        [3, 4],
        [3, 4],
      ]),
    ),
    int32Array([3, 4]),
  );
  same(t, mode([{ a: 1 }, { a: 2 }, { a: 2 }]), { a: 2 });
  same(t, toArray(mode(Ragged.from([[1, 2], [], [1, 2]]))), [1, 2]);
});

test('a tied mode is the smallest', (t) => {
  t.is(mode([9, 9, 2, 2, 5]), 2);
  t.is(mode([null, NaN, 4]), 4);
  t.is(mode(['b', 'a']), 'a');
});

test('weights decide the mode in place of counts', (t) => {
  t.is(mode([1, 1, 2], { weights: [1, 1, 2.5] }), 2);
  t.is(mode([2, 1, 1], { weights: Float32Array.of(2, 1, 1) }), 1);
});

test('the mode of no plain keys is null', (t) => {
  t.is(mode([]), null);
});

for (const [title, keys, expected] of [
  ['no keys', [], [true, false, true, true]],
  ['one key', ['a'], [true, true, true, true]],
  [
    'distinct keys',
    [
      [1, 2],
      [2, 1],
    ],
    [true, true, false, true],
  ],
  ['one key repeated', [NaN, NaN], [false, false, true, true]],
  ['pairs of keys', [null, 0, -0, null], [false, false, false, true]],
  ['a single key among repeats', Int8Array.of(1, 1, 2), [false, true, false, false]],
  ['uneven repeats', { a: [1, 1, 2, 2, 2] }, [false, false, false, false]],
]) {
  test(`for ${title}, allUnique, anyUnique, allEqual and equalCounts are ${expected.join(', ')}`, (t) => {
    t.deepEqual([allUnique(keys), anyUnique(keys), allEqual(keys), equalCounts(keys)], expected);
  });
}
