import test from 'ava';
import { asarray, Column, concatenate, insert, Ragged, stack, zeros } from 'deckle';
import { int32Array, int32Lists, refuses, same } from '../expect.js';

const PAIRS = [
  [0, 0],
  [0, 1],
  [1, 0],
  [1, 1],
];

test('the latest form among the parts is that of the result', (t) => {
  const typed = Int32Array.of(1);
  same(t, concatenate([typed, typed]), Int32Array.of(1, 1));
  same(t, concatenate([typed, Column.from(typed)]), Column.from(Int32Array.of(1, 1)));
  same(t, concatenate([typed, [2]]), [1, 2]);
  same(t, concatenate([[], int32Array([[1, 2]])]), int32Array([[1, 2]]));
  same(t, concatenate([int32Array([[1, 2]]), int32Lists([[3]])]), int32Lists([[1, 2], [3]]));
  same(
    t,
    concatenate(
      new Set([
        [1, 'a'],
        [[2], null],
      ]),
    ),
    [1, 'a', [2], null],
  );
});

test('dtypes promote, and no value changes', (t) => {
  same(t, concatenate([Int8Array.of(-1), Uint8Array.of(255)]), Int16Array.of(-1, 255));
  same(t, concatenate([asarray([true]), int32Array([5])]), int32Array([1, 5]));
  same(t, concatenate([asarray([[true]]), int32Array([[5]])], { axis: 1 }), int32Array([[1, 5]]));
  same(t, concatenate([Column.from([null]), Column.from(['a'])]), Column.from([null, 'a']));
  same(t, concatenate([Ragged.from([[true]]), [[], [null]]]), Ragged.from([[true], [], [null]]));
  same(t, insert(Ragged.from([[true]]), 0, []), Ragged.from([[], [true]]));
  const z = { re: 1, im: 2 };
  same(
    t,
    stack([asarray([z, z]), Int8Array.of(3, 4)], { axis: 1 }),
    asarray([
      [z, 3],
      [z, 4],
    ]),
  );
  refuses(t, () => concatenate([BigInt64Array.of(2n ** 53n + 1n), Float64Array.of(0.5)]), 'RANGE', /round/);
  refuses(t, () => concatenate([Column.from([1]), Column.from(['a'])]), 'TYPE', /1 and 'a'/);
});

test('columns and records are joined by the names of their fields', (t) => {
  const first = { id: Int32Array.of(1), name: Column.from(['a']) };
  same(t, concatenate([first, { name: Column.from([null]), id: Float64Array.of(2.5) }]), {
    id: Float64Array.of(1, 2.5),
    name: Column.from(['a', null]),
  });
  same(t, concatenate([first, []]), first);
  same(t, concatenate([first, [{ name: 'b', id: 2 }]]), [
    { id: 1, name: 'a' },
    { id: 2, name: 'b' },
  ]);
  same(t, concatenate([[{ a: 1 }], [{ b: 2 }]]), [{ a: 1 }, { b: 2 }]);
  refuses(t, () => concatenate([first, { id: [1] }]), 'SHAPE', /parts\[1\] has the fields \[ 'id' \]/);
  refuses(t, () => concatenate([first, [1]]), 'TYPE', /parts\[1\] must be columns or records/);
  refuses(t, () => concatenate([first, { ...first, id: Column.from(['x']) }]), 'TYPE', /parts\.id/);
});

test('the result never shares memory with a part', (t) => {
  const typed = Int32Array.of(1);
  concatenate([typed])[0] = 2;
  stack([typed]).set(0, 0, 2);
  t.is(typed[0], 1);
});

test('parts that do not line up are refused with their shapes or the path', (t) => {
  refuses(
    t,
    () => concatenate([zeros([2, 3]), zeros([0, 4])]),
    'SHAPE',
    /parts\[1\] has shape \[ 0, 4 \].*\[ 2, 3 \]/,
  );
  refuses(t, () => concatenate([zeros([2, 3]), zeros([3])]), 'SHAPE', /\[ 3 \]/);
  refuses(t, () => concatenate([[[[1]]], [[[1], [2]]]], { axis: 2 }), 'SHAPE', /parts\[1\]\[0\] has 2 items/);
  refuses(t, () => concatenate([Ragged.from([[1]]), Int8Array.of(1)]), 'SHAPE', /one depth/);
  refuses(t, () => concatenate([[1], [2]], { axis: 1 }), 'RANGE', /axis 1/);
  refuses(t, () => concatenate([]), 'SHAPE', /at least one/);
  refuses(t, () => concatenate([1, 2]), 'TYPE', /parts\[0\] must be an array/);
  refuses(t, () => concatenate('ab'), 'TYPE', /parts must be/);
  refuses(t, () => stack([Int8Array.of(1), Int8Array.of(1, 2)]), 'SHAPE', /parts\[1\] has shape \[ 2 \]/);
  refuses(t, () => stack([[1], [2]], { axis: 2 }), 'RANGE', /axis 2/);
  refuses(t, () => stack([{ a: [1] }]), 'TYPE', /columns/);
});

test('stack adds an axis to scalars, typed arrays, columns and lists', (t) => {
  same(t, stack([1, 2]), [1, 2]);
  same(
    t,
    stack([Int32Array.of(1, 2), Int32Array.of(3, 4)], { axis: -1 }),
    int32Array([
      [1, 3],
      [2, 4],
    ]),
  );
  same(t, stack([Column.from(['a']), Column.from([null])]), Ragged.from([['a'], [null]]));
  same(t, stack([[1, 2], [3]]), [[1, 2], [3]]);
  t.deepEqual(stack([zeros([0, 3]), zeros([0, 3])], { axis: 1 }).shape, [0, 2, 3]);
  t.deepEqual(concatenate([zeros([0, 3]), zeros([0, 1])], { axis: 1 }).shape, [0, 4]);
});

test('plain data and a Ragged take a row of any length, and an NDArray one that fits', (t) => {
  const longer = [
    [0, 0],
    [5, 6, 7],
    [0, 1],
    [1, 0],
    [1, 1],
  ];
  same(t, insert(PAIRS, 1, [5, 6, 7]), longer);
  same(t, insert(int32Lists(PAIRS), 1, [5, 6, 7]), int32Lists(longer));
  same(t, insert(int32Array(PAIRS), 1, [5, 6]), int32Array(longer.with(1, [5, 6])));
  refuses(t, () => insert(int32Array(PAIRS), 1, [5, 6, 7]), 'SHAPE', /\[ 3 \].*\[ 2 \].*Ragged/);
  t.is(PAIRS.length, 4);
});

test('an item as deep as the array is several items', (t) => {
  same(
    t,
    insert(Int32Array.from(PAIRS.flat()), 1, [5, 6, 7]),
    Int32Array.of(0, 5, 6, 7, 0, 0, 1, 1, 0, 1, 1),
  );
  same(t, insert([[1]], 1, [[2], []]), [[1], [2], []]);
  same(t, insert([1, [2]], 0, [[3]]), [[[3]], 1, [2]]);
  same(t, insert([], 0, [3]), [[3]]);
  same(t, insert(int32Lists([[1]]), 0, []), int32Lists([[], [1]]));
});

test('a whole number that fits keeps the dtype, and anything else promotes it', (t) => {
  same(t, insert(Uint8Array.of(1), -1, 255), Uint8Array.of(255, 1));
  same(t, insert(Uint8Array.of(1), 1, 256), Float64Array.of(1, 256));
  same(t, insert(Int32Array.of(1), 1, 0.5), Float64Array.of(1, 0.5));
  same(t, insert(Float32Array.of(1), 1, 0.1), Float32Array.of(1, 0.1));
  same(t, insert(BigInt64Array.of(1n), 1, 2), BigInt64Array.of(1n, 2n));
  same(t, insert(Int32Array.of(1), 0, null), Column.from([null, 1], { dtype: 'int32' }));
  same(t, insert({ id: Int8Array.of(1), name: ['a'] }, 0, { name: 'b', id: 2 }), {
    id: Int8Array.of(2, 1),
    name: ['b', 'a'],
  });
});

test('along a deeper axis each list gets the same item, or its own', (t) => {
  same(t, insert([[1, 2], null, [3]], -1, 0, { axis: 1 }), [[1, 0, 2], null, [0, 3]]);
  same(
    t,
    insert(int32Lists([[1, 2], [3]]), 1, [8, 9], { axis: 1 }),
    int32Lists([
      [1, 8, 2],
      [3, 9],
    ]),
  );
  same(t, insert([[[1], [2]], [[3]]], 0, [8, 9], { axis: 2 }), [
    [
      [8, 1],
      [8, 2],
    ],
    [[9, 3]],
  ]);
  same(
    t,
    insert(
      int32Array([
        [1, 2],
        [3, 4],
      ]),
      2,
      0,
      { axis: 1 },
    ),
    int32Array([
      [1, 2, 0],
      [3, 4, 0],
    ]),
  );
});

test('insert refuses an index outside a list, and an item of another kind or depth', (t) => {
  refuses(t, () => insert([1], 2, 0), 'RANGE', /index 2 is outside axis 0, of length 1/);
  refuses(
    t,
    () => insert([[1, 2], [3]], -2, 0, { axis: 1 }),
    'RANGE',
    /index -2 is outside axis 1, of length 1/,
  );
  refuses(t, () => insert([1], [0], 0), 'TYPE', /index/);
  refuses(t, () => insert(Int8Array.of(1), 0, 'a'), 'TYPE', /'a'/);
  refuses(t, () => insert(int32Lists([[1]]), 0, 5), 'SHAPE', /one depth/);
  refuses(t, () => insert(int32Array([1]), 0, null), 'TYPE', /null/);
  refuses(t, () => insert([[1], [2]], 0, [1, 2, 3], { axis: 1 }), 'SHAPE', /item has 3 items?, x has 2/);
});
