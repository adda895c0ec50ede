import test from 'ava';
import {
  argwhere,
  asarray,
  Column,
  filter,
  Ragged,
  take,
  tril,
  trilIndices,
  triu,
  triuIndices,
} from 'deckle';
import { int32Array, int32Lists, refuses, same } from '../expect.js';

const CUBE = [
  [
    [7, 4, 2],
    [5, 0, 4],
    [0, 0, 5],
  ],
  [
    [7, 6, 1],
    [3, 9, 5],
    [0, 8, 7],
  ],
  [
    [8, 10, 3],
    [1, 2, 15],
    [9, 0, 1],
  ],
];
const table = () => ({
  id: Int32Array.of(1, 2, 3),
  name: Column.from(['a', null, 'c']),
  note: [1, 'x', [2]],
});

test('take answers in the form of the array, whatever that of the positions', (t) => {
  same(t, take(['a', 'b'], Int32Array.of(1, -2)), ['b', 'a']);
  same(t, take(Float32Array.of(1, 2), BigInt64Array.of(1n)), Float32Array.of(2));
  same(t, take(Column.from([true, null]), [1, 0]), Column.from([null, true]));
  same(t, take(int32Array([[1], [2]]), []), int32Array([[1]]).slice(1));
  same(t, take(int32Lists([[1], [], [2, 3]]), [2, 1]), int32Lists([[2, 3], []]));
  same(t, take([{ a: 1 }, { a: 2 }], [1]), [{ a: 2 }]);
  same(t, take(table(), [2, 1]), {
    id: Int32Array.of(3, 2),
    name: Column.from(['c', null]),
    note: [[2], 'x'],
  });
});

test('a null position gives null, in a container that can hold it', (t) => {
  same(t, take(Int32Array.of(5), [null, 0]), Column.from([null, 5], { dtype: 'int32' }));
  same(t, take(int32Array([[5, 6]]), [null, 0]), int32Lists([null, [5, 6]]));
  same(t, take(new Int32Array(0), [null]), Column.from([null], { dtype: 'int32' }));
  same(t, take(table(), [null]).note, [null]);
});

test('single positions give one item, and nested ones keep their nesting', (t) => {
  t.is(take(CUBE, 2, 1, -1), 15);
  same(t, take(int32Array(CUBE), 0, 1), int32Array([5, 0, 4]));
  same(t, take(table(), 0), { id: 1, name: 'a', note: 1 });
  same(t, take(CUBE, 2, [0, 1], 1), [10, 2]);
  same(t, take(['a', 'b'], [[1], [], [0, 0]]), [['b'], [], ['a', 'a']]);
  same(
    t,
    take(Int32Array.of(5, 6), [
      [1, 0],
      [0, 0],
    ]),
    int32Array([
      [6, 5],
      [5, 5],
    ]),
  );
});

test('along a deeper axis, take picks from each list', (t) => {
  same(
    t,
    take(int32Lists([[1, 2], null, [3]]), -1, { axis: 1 }),
    Column.from([2, null, 3], { dtype: 'int32' }),
  );
  same(t, take([[1, 2], null, [3, 4, 5]], [[0], [1, -1]], { axis: -1 }), [
    [[1], [2, 2]],
    null,
    [[3], [4, 5]],
  ]);
  same(t, take(CUBE, ...triuIndices(3, 1), { axis: 1 }), [
    [4, 2, 4],
    [6, 1, 5],
    [10, 3, 15],
  ]);
});

test('take refuses positions that are outside, fractional, unpaired or not numbers', (t) => {
  refuses(t, () => take([1, 2], [2]), 'RANGE', /position 2 is outside axis 0, of length 2/);
  refuses(t, () => take([], Int32Array.of(0)), 'RANGE', /position 0/);
  refuses(
    t,
    () => take([[1, 2], [3]], [0, 1], [1, -2]),
    'RANGE',
    /position -2 is outside axis 1, of length 1/,
  );
  refuses(t, () => take([1, 2], [0.5]), 'RANGE', /positions\[0\].*0\.5/);
  refuses(t, () => take([1, 2], [2 ** 32]), 'RANGE', /4294967296/);
  refuses(t, () => take(CUBE, [0], [0, 1]), 'SHAPE', /positions\[1\] has 2 items?, positions\[0\] has 1/);
  refuses(t, () => take([1, 2], [true, false]), 'TYPE', /filter takes a mask/);
  refuses(t, () => take([1, 2], [0], [0]), 'RANGE', /too many/);
  refuses(t, () => take([1, 2]), 'TYPE', /needs positions/);
  refuses(t, () => take(1, [0]), 'TYPE', /x must be an array/);
  refuses(t, () => take([1], [0], { mode: 'wrap' }), 'TYPE', /unknown option 'mode'/);
});

test('filter keeps the rows of any form where the mask is true or not zero', (t) => {
  same(t, filter(Int32Array.of(1, 2, 3), Uint8Array.of(0, 128, 1)), Int32Array.of(2, 3));
  same(t, filter([1, 2, 3, 4], [0.5, 0, NaN, null]), [1, 3]);
  same(
    t,
    filter(
      int32Array([
        [1, 2],
        [3, 4],
      ]),
      [false, true],
    ),
    int32Array([[3, 4]]),
  );
  same(t, filter(table(), [false, true, true]), take(table(), [1, 2]));
  same(t, filter([], []), []);
});

test('a nested mask filters inside lists', (t) => {
  const mask = [
    [false, true],
    [true, true],
  ];
  same(
    t,
    filter(
      [
        ['a', 'b'],
        ['c', 'd'],
      ],
      mask,
    ),
    [['b'], ['c', 'd']],
  );
  same(
    t,
    filter(
      int32Array([
        [1, 2],
        [3, 4],
      ]),
      asarray(mask),
    ),
    int32Lists([[2], [3, 4]]),
  );
  same(t, filter([[1], [2]], [null, [true]]), [null, [2]]);
});

test('a mask of another outline is refused with the path', (t) => {
  refuses(t, () => filter([1, 2], [true]), 'SHAPE', /mask has 1 items?, x has 2/);
  const x = [[[1]], [[1, 2, 3], []]];
  refuses(
    t,
    () => filter(x, [[[1]], [[1, 1], []]]),
    'SHAPE',
    /mask\[1\]\[0\] has 2 items?, x\[1\]\[0\] has 3/,
  );
  refuses(t, () => filter([1], [[true]]), 'SHAPE', /mask has 2 levels, but x has 1/);
  refuses(t, () => filter([1], ['yes']), 'TYPE', /mask must hold booleans or numbers, but holds 'yes'/);
  refuses(t, () => filter([1], (item) => item > 0), 'TYPE', /mask/);
});

test('argwhere gives a row of positions for each true leaf', (t) => {
  same(t, argwhere([false, true, null, true]), [[1], [3]]);
  same(t, argwhere(Float64Array.of(0, NaN, -0)), int32Array([[1]]));
  same(
    t,
    argwhere(Ragged.from([[0, 7], null, [], [3]])),
    int32Array([
      [0, 1],
      [3, 0],
    ]),
  );
  t.deepEqual(argwhere(asarray([[0, 0]])).shape, [0, 2]);
});

test('the positions of a triangle pick from the leading axes', (t) => {
  same(t, triuIndices(3, 1), [Int32Array.of(0, 0, 1), Int32Array.of(1, 2, 2)]);
  same(t, take(CUBE, ...triuIndices(3, 1)), [
    [5, 0, 4],
    [0, 0, 5],
    [0, 8, 7],
  ]);
  const upper = [
    [7, 4, 2],
    [5, 0, 4],
    [0, 0, 5],
    [3, 9, 5],
    [0, 8, 7],
    [9, 0, 1],
  ];
  same(t, take(int32Array(CUBE), ...triuIndices(3)), int32Array(upper));
});

test('the positions of a triangle are where it keeps values, for every diagonal', (t) => {
  for (const n of [0, 1, 4, 400]) {
    const square = asarray(new Uint8Array(n * n).fill(1)).reshape(n, n);
    for (const k of [-(2 ** 50), -5, -4, -3, -1, 0, 1, 3, 4, 2 ** 50]) {
      for (const [keep, indices, side] of [
        [triu, triuIndices, 1],
        [tril, trilIndices, -1],
      ]) {
        const [rows, columns] = indices(n, k);
        const pairs = argwhere(keep(square, k));
        t.is(pairs.length, rows.length);
        t.true(
          rows.every(
            (row, at) =>
              side * (columns[at] - row - k) >= 0 &&
              row === pairs.get(at, 0) &&
              columns[at] === pairs.get(at, 1),
          ),
        );
        t.is(rows.length + (side > 0 ? trilIndices : triuIndices)(n, k - side)[0].length, n * n);
      }
    }
  }
});

test('a triangle too large to number is refused at once, and a small corner of a vast matrix is not', (t) => {
  refuses(t, () => triuIndices(2 ** 31 - 1), 'LIMIT');
  refuses(t, () => trilIndices(50_000, 50_000), 'LIMIT');
  same(t, trilIndices(2 ** 31 - 1, 2 - 2 ** 31), [Int32Array.of(2 ** 31 - 2), Int32Array.of(0)]);
  refuses(t, () => triuIndices(-1), 'RANGE', /n must be/);
});

test('triu and tril zero each matrix of any form, nulls included', (t) => {
  same(t, triu([[1, null], [null, 4, 5], [], null]), [[1, null], [0, 4, 5], [], null]);
  same(
    t,
    tril(
      asarray([
        [true, true],
        [true, true],
      ]),
    ),
    asarray([
      [true, false],
      [true, true],
    ]),
  );
  const [z, zero] = [
    { re: 1, im: 2 },
    { re: 0, im: 0 },
  ];
  same(t, triu([[z, z]], 1), [[zero, z]]);
  same(t, tril([[1n, 2n]]), [[1n, 0n]]);
  refuses(t, () => triu([1, 2]), 'SHAPE', /at least 2 axes/);
  refuses(t, () => triu([['a']]), 'TYPE', /'a'/);
  refuses(t, () => triu([[1]], 0.5), 'RANGE', /k must be an integer/);
});
