import test from 'ava';
import { asarray, Column, GroupBy, groupBy, NDArray, Ragged, toArray } from 'deckle';
import { int32Array, int32Lists, same } from '../expect.js';

const labels = ['b', 'a', 'b', 'c', 'a'];
const partsOf = (groups) => ({
  size: groups.size,
  keys: groups.keys,
  counts: groups.counts,
  inverse: groups.inverse,
  firstIndex: groups.firstIndex,
  indices: groups.indices(),
});

test('groupBy gives a GroupBy, sorted by key, whose parts are plain for plain keys', (t) => {
  t.true(groupBy(labels) instanceof GroupBy);
  same(t, partsOf(groupBy(labels)), {
    size: 3,
    keys: ['a', 'b', 'c'],
    counts: [2, 2, 1],
    inverse: [1, 0, 1, 2, 0],
    firstIndex: [1, 0, 3],
    indices: [[1, 4], [0, 2], [3]],
  });
});

test("order: 'first' numbers the groups as first seen", (t) => {
  const groups = groupBy(labels, { order: 'first' });
  same(t, partsOf(groups), {
    size: 3,
    keys: ['b', 'a', 'c'],
    counts: [2, 2, 1],
    inverse: [0, 1, 0, 2, 1],
    firstIndex: [0, 1, 3],
    indices: [[0, 2], [1, 4], [3]],
  });
  same(t, groups.sum([1, 2, 4, 8, 16]), [5, 18, 8]);
});

for (const [form, keys, distinct] of [
  ['typed', Float32Array.of(2, 1, 2), Float32Array.of(1, 2)],
  ['Column', Column.from([null, 'a', null]), Column.from(['a', null])],
  [
    'NDArray',
    int32Array([
      [1, 2],
      [1, 1],
      [1, 2],
    ]),
    int32Array([
      [1, 1],
      [1, 2],
    ]),
  ],
  ['Ragged', Ragged.from([[1], [], [1]]), Ragged.from([[], [1]])],
  ['columns', { a: ['y', 'x', 'y'], b: Int8Array.of(1, 2, 1) }, { a: ['x', 'y'], b: Int8Array.of(2, 1) }],
]) {
  test(`${form} keys keep their form, and give Int32Arrays and a Ragged of positions`, (t) => {
    same(t, partsOf(groupBy(keys)), {
      size: 2,
      keys: distinct,
      counts: Int32Array.of(1, 2),
      inverse: Int32Array.of(1, 0, 1),
      firstIndex: Int32Array.of(1, 0),
      indices: int32Lists([[1], [0, 2]]),
    });
  });
}

test('records give records and plain parts', (t) => {
  const groups = groupBy([{ a: 2 }, { a: 1 }, { a: 2 }]);
  same(t, groups.keys, [{ a: 1 }, { a: 2 }]);
  same(t, groups.counts, [1, 2]);
});

test('keys may lie along another axis', (t) => {
  const groups = groupBy(
    int32Array([
      [3, 1, 3],
      [4, 2, 4],
    ]),
    { axis: 1 },
  );
  same(t, groups.inverse, Int32Array.of(1, 0, 1));
  same(
    t,
    groups.keys,
    int32Array([
      [1, 3],
      [2, 4],
    ]),
  );
});

test('NaN and null each make a group, last', (t) => {
  const groups = groupBy([null, NaN, 1, NaN, null]);
  same(t, groups.keys, [1, NaN, null]);
  same(t, groups.counts, [1, 2, 2]);
});

test('strings that look like numbers or dates are groups of their own', (t) => {
  t.is(groupBy(['2024-01', '2024-02', '007', '7']).size, 4);
});

test('no keys make no groups', (t) => {
  const groups = groupBy([]);
  same(t, partsOf(groups), { size: 0, keys: [], counts: [], inverse: [], firstIndex: [], indices: [] });
  same(t, [...groups], []);
  same(t, groups.split([]), []);
  same(t, groups.broadcast([]), []);
  same(
    t,
    groups.reduce([], () => t.fail()),
    [],
  );
});

test('iteration gives each key with its positions, as often as asked', (t) => {
  const groups = groupBy(labels);
  same(
    t,
    [...groups],
    [
      ['a', [1, 4]],
      ['b', [0, 2]],
      ['c', [3]],
    ],
  );
  t.deepEqual(new Map(groups).get('b'), [0, 2]);
  same(t, [...groupBy(Int8Array.of(5, 5))], [[5, Int32Array.of(0, 1)]]);
  same(t, [...groupBy({ a: [1], b: ['x'] })], [[{ a: 1, b: 'x' }, Int32Array.of(0)]]);
  same(t, [...groupBy(int32Array([[1, 2]]))], [[int32Array([1, 2]), Int32Array.of(0)]]);
});

test('split gives the values of each group in their original order', (t) => {
  const groups = groupBy([2, 1, 2]);
  same(t, groups.split(['x', null, 'z']), [[null], ['x', 'z']]);
  same(t, groups.split([[1], [], [2, 3]]), [[[]], [[1], [2, 3]]]);
  same(t, groups.split([{ v: 1 }, { v: 2 }, { v: 3 }]), [[{ v: 2 }], [{ v: 1 }, { v: 3 }]]);
});

test('split gives a Ragged for typed, Column, NDArray and Ragged values', (t) => {
  const groups = groupBy([2, 1, 2]);
  same(t, groups.split(Int32Array.of(7, 8, 9)), int32Lists([[8], [7, 9]]));
  same(t, groups.split(Column.from(['x', null, 'z'])), Ragged.from([[null], ['x', 'z']]));
  same(t, groups.split(Ragged.from([[1], [], [2, 3]])), Ragged.from([[[]], [[1], [2, 3]]]));
  const rows = groups.split(
    int32Array([
      [1, 2],
      [3, 4],
      [5, 6],
    ]),
  );
  same(
    t,
    rows,
    int32Lists([
      [[3, 4]],
      [
        [1, 2],
        [5, 6],
      ],
    ]),
  );
  t.true(rows.values instanceof NDArray);
});

test('reduce calls back with each whole group and its key', (t) => {
  const groups = groupBy([1, 2, 1]);
  same(
    t,
    groups.reduce([3, 4, 5], (group) => group.reduce((total, value) => total + value)),
    [8, 4],
  );
  same(
    t,
    groups.reduce(['x', 'y', 'z'], (group, key) => ({ key, group })),
    [
      { key: 1, group: ['x', 'z'] },
      { key: 2, group: ['y'] },
    ],
  );
});

test('reduce hands over groups in the form of the values, and never converts what comes back', (t) => {
  const seen = [];
  const halves = groupBy([1, 2, 1]).reduce(Uint8Array.of(3, 4, 5), (group) => {
    seen.push(group);
    return group[0] / 2;
  });
  same(t, seen, [Uint8Array.of(3, 5), Uint8Array.of(4)]);
  same(t, toArray(halves), [1.5, 2]);
});

test("a callback's error passes through unchanged", (t) => {
  const error = new Error('from the callback');
  const fail = () => {
    throw error;
  };
  t.throws(() => groupBy([1]).reduce([1], fail), { is: error });
});

test('broadcast gives each row the value of its group, in the form given', (t) => {
  const groups = groupBy([2, 1, 2]);
  same(t, groups.broadcast(['one', null]), [null, 'one', null]);
  same(t, groups.broadcast(Float32Array.of(1, NaN)), Float32Array.of(NaN, 1, NaN));
  same(t, groups.broadcast(Column.from([null, true])), Column.from([true, null, true]));
  same(
    t,
    groups.broadcast(
      asarray([
        [1, 1],
        [2, 2],
      ]),
    ),
    asarray([
      [2, 2],
      [1, 1],
      [2, 2],
    ]),
  );
  same(t, groups.broadcast(Ragged.from([[], [2]])), Ragged.from([[2], [], [2]]));
  same(t, groups.broadcast({ a: [1, 2] }), { a: [2, 1, 2] });
});

test('broadcasting the keys gives back the input', (t) => {
  const groups = groupBy(labels);
  same(t, groups.broadcast(groups.keys), labels);
});

test('a GroupBy is unaffected by later changes to its keys', (t) => {
  const typed = Int32Array.of(2, 1, 2);
  const rows = [[2], [1], [2]];
  const records = [{ a: 2 }, { a: 1 }, { a: 2 }];
  const dates = [new Date(2), new Date(1), new Date(2)];
  const groupings = [typed, rows, records, dates].map((keys) => groupBy(keys));
  typed.fill(0);
  rows[0][0] = 0;
  records[0].a = 0;
  dates[0].setTime(0);
  same(
    t,
    groupings.map((groups) => groups.keys),
    [Int32Array.of(1, 2), [[1], [2]], [{ a: 1 }, { a: 2 }], [new Date(1), new Date(2)]],
  );
  for (const groups of groupings) same(t, groups.sum([1, 2, 4]), [2, 5]);
});
