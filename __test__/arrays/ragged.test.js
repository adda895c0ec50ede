import { inspect } from 'node:util';
import test from 'ava';
import { asarray, Column, Ragged, toArray, unique } from 'deckle';
import { int32Array, int32Lists, same } from '../expect.js';

test('Ragged.from packs lists into values and Int32Array offsets', (t) => {
  const lists = Ragged.from([[1, 2], [], [3]]);
  t.like(lists, { dtype: 'float64', length: 3, depth: 2 });
  same(t, lists.values, Float64Array.of(1, 2, 3));
  same(t, lists.offsets, Int32Array.of(0, 2, 2, 3));
  same(t, lists.counts, Int32Array.of(2, 0, 1));
});

test('Ragged.from takes a dtype', (t) => {
  same(t, Ragged.from([[1], [2]], { dtype: 'uint16' }).values, Uint16Array.of(1, 2));
});

test('deeper lists are a Ragged over a Ragged', (t) => {
  const nested = [
    [
      [0, 0, 0],
      [0, 0, 0],
    ],
    [],
    [[0], []],
  ];
  const lists = Ragged.from(nested);
  t.is(lists.depth, 3);
  same(t, lists.values, Ragged.from([[0, 0, 0], [0, 0, 0], [0], []]));
  t.deepEqual(lists.toArray(), nested);
});

test('the dtype comes from all the items, not from the first list', (t) => {
  const lists = Ragged.from([[], ['x']]);
  t.is(lists.dtype, 'string');
  t.true(lists.values instanceof Column);
  t.deepEqual(lists.toArray(), [[], ['x']]);
  t.deepEqual(Ragged.from([[1], [2.5]]).toArray(), [[1], [2.5]]);
});

test('booleans, dates, bigints, NaN, null items and null lists all come back', (t) => {
  for (const nested of [
    [[true], [false, true]],
    [[], [new Date(4)]],
    [[2n ** 62n + 1n]],
    [[NaN, -0], [null]],
    [null, [1], null, []],
    [[null, [1, null]], null, []],
  ]) {
    t.deepEqual(Ragged.from(nested).toArray(), nested);
  }
});

test('a Ragged may have no lists, or only empty ones', (t) => {
  same(t, Ragged.from([]).offsets, Int32Array.of(0));
  t.deepEqual(Ragged.from([]).toArray(), []);
  t.deepEqual(Ragged.from([[], []]).toArray(), [[], []]);
});

test('fromOffsets copies neither values nor offsets', (t) => {
  const values = Int32Array.of(1, 2, 3);
  const offsets = Int32Array.of(0, 1, 3);
  const lists = Ragged.fromOffsets(values, offsets);
  same(t, lists, int32Lists([[1], [2, 3]]));
  t.is(lists.values, values);
  t.is(lists.offsets, offsets);
});

test('offsets need not start at 0 or reach the last value', (t) => {
  const lists = Ragged.fromOffsets(Int32Array.of(9, 1, 2, 1, 2, 9), [1, 3, 5]);
  same(
    t,
    lists,
    int32Lists([
      [1, 2],
      [1, 2],
    ]),
  );
  same(t, unique(lists), int32Lists([[1, 2]]));
});

test('the values may be a Column, an NDArray or a Ragged', (t) => {
  t.deepEqual(Ragged.fromOffsets(Column.from(['a', null]), [0, 0, 2]).toArray(), [[], ['a', null]]);
  const rows = Ragged.fromOffsets(
    int32Array([
      [1, 2],
      [3, 4],
      [5, 6],
    ]),
    [0, 1, 3],
  );
  same(
    t,
    rows,
    int32Lists([
      [[1, 2]],
      [
        [3, 4],
        [5, 6],
      ],
    ]),
  );
  same(
    t,
    rows.at(1),
    int32Array([
      [3, 4],
      [5, 6],
    ]),
  );
  t.is(rows.depth, 3);
  t.deepEqual(Ragged.fromCounts(Ragged.from([[1], []]), [2]).toArray(), [[[1], []]]);
});

test('fromCounts keeps empty lists, also at the end', (t) => {
  t.deepEqual(Ragged.fromCounts([7, 8, 9], [1, 2, 0]).toArray(), [[7], [8, 9], []]);
  same(t, Ragged.fromCounts(Int32Array.of(7), Uint8Array.of(0, 1)), int32Lists([[], [7]]));
});

test('toPadded fills short lists and marks which cells are real', (t) => {
  same(t, int32Lists([[1, 2], [], [3]]).toPadded({ fill: -1 }), {
    values: int32Array([
      [1, 2],
      [-1, -1],
      [3, -1],
    ]),
    valid: asarray([
      [true, true],
      [false, false],
      [true, false],
    ]),
  });
});

test('toPadded pads every level, and treats nulls as padding', (t) => {
  same(
    t,
    Ragged.from([[[1], [2, 3]], [[4]]]).toPadded({ fill: 0 }).values,
    asarray([
      [
        [1, 0],
        [2, 3],
      ],
      [
        [4, 0],
        [0, 0],
      ],
    ]),
  );
  same(t, Ragged.from([[null, 1], null]).toPadded({ fill: NaN }), {
    values: asarray([
      [NaN, 1],
      [NaN, NaN],
    ]),
    valid: asarray([
      [false, true],
      [false, false],
    ]),
  });
});

test('fromPadded drops the fill from the end of each row, NaN included', (t) => {
  same(
    t,
    Ragged.fromPadded(
      int32Array([
        [1, 2],
        [-1, -1],
        [3, -1],
      ]),
      { fill: -1 },
    ),
    int32Lists([[1, 2], [], [3]]),
  );
  same(
    t,
    Ragged.fromPadded(
      asarray([
        [1, NaN],
        [2, 3],
      ]),
      { fill: NaN },
    ),
    Ragged.from([[1], [2, 3]]),
  );
});

test('at gives one list, null for a null list, and undefined outside', (t) => {
  const lists = int32Lists([[1, 2], null, [3]]);
  same(t, lists.at(0), Int32Array.of(1, 2));
  same(t, lists.at(-1), Int32Array.of(3));
  t.is(lists.at(1), null);
  t.is(lists.at(3), undefined);
  same(t, Ragged.from([['a']]).at(0), Column.from(['a']));
  same(t, Ragged.from([[[1], []]]).at(0), Ragged.from([[1], []]));
});

test('slice takes lists as an array does, null lists included', (t) => {
  const nested = Array.from({ length: 12 }, (_, i) => (i % 5 === 2 ? null : Array(i % 3).fill(i)));
  const lists = Ragged.from(nested);
  for (const bounds of [[], [1], [3, 11], [-5, -1], [9, 99], [5, 2]]) {
    t.deepEqual(lists.slice(...bounds).toArray(), nested.slice(...bounds));
  }
  same(t, lists.slice(4, 6).counts, Int32Array.of(1, 2));
});

test('a slice is a view', (t) => {
  const lists = Ragged.from([[1], [2, 3]]);
  const tail = lists.slice(1);
  lists.values[2] = 9;
  t.deepEqual(tail.toArray(), [[2, 9]]);
});

test('iteration and toJSON go list by list', (t) => {
  const lists = Ragged.from([[1], [], [2, 3]]);
  t.deepEqual(
    [...lists].map((list) => toArray(list)),
    [[1], [], [2, 3]],
  );
  t.is(JSON.stringify(Ragged.from([['a'], null])), '[["a"],null]');
});

test('inspect shows the class, dtype and items, and stays short for many or long lists', (t) => {
  for (const part of [/Ragged/, /int32/, /41,\s+42/]) t.regex(inspect(int32Lists([[41, 42], []])), part);
  t.true(inspect(Ragged.fromCounts(new Uint8Array(1e6), new Int32Array(1000).fill(1000))).length < 4000);
});
