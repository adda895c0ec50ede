import test from 'ava';
import { asarray, Column, contains, count, indices, KeyIndex, ndarray, Ragged, unique, zeros } from 'deckle';
import { same } from '../expect.js';

test('0 equals -0, and NaN equals NaN', (t) => {
  same(t, indices([0, NaN], [-0, NaN]), [0, 1]);
  same(t, indices(Float32Array.of(-0, NaN), Float64Array.of(0, NaN)), Int32Array.of(0, 1));
  same(t, indices(Int32Array.of(1, 0), [-0, NaN]), [1, -1]);
});

test('signed zeros and NaN are equal inside rows too', (t) => {
  const rows = [
    [NaN, 0],
    [NaN, -0],
  ];
  same(t, count(rows), { keys: [[NaN, 0]], counts: [2] });
  same(t, count(asarray(rows)), { keys: asarray([[NaN, 0]]), counts: Int32Array.of(2) });
  same(t, count(Ragged.from(rows)), { keys: Ragged.from([[NaN, 0]]), counts: Int32Array.of(2) });
});

test('every bit pattern of NaN is the same key', (t) => {
  const doubles = new Float64Array(
    BigUint64Array.of(0x7ff8000000000000n, 0xfff8000000000000n, 0x7ff0000000000001n).buffer,
  );
  const singles = new Float32Array(Uint32Array.of(0x7fc00000, 0xffc00001).buffer);
  same(t, indices(doubles, singles), Int32Array.of(0, 0));
  t.is(unique(doubles).length, 1);
  const wide = new BigUint64Array(24).fill(0x7ff8000000000000n).fill(0xfff8000000000007n, 12);
  t.is(unique(ndarray(new Float64Array(wide.buffer), [2, 12])).length, 1);
});

test('null equals null, and differs from NaN, 0, false and the empty string', (t) => {
  same(t, indices([0, NaN, null], [null, NaN, 0]), [2, 1, 0]);
  same(t, indices(['', null], [null, '']), [1, 0]);
  same(t, indices([false, null], [null, false]), [1, 0]);
  same(t, indices([new Date(0), null], [null, new Date(0)]), [1, 0]);
  same(t, indices(Float64Array.of(0, NaN), [null]), [-1]);
});

test('undefined, a hole and a field left out all read as null', (t) => {
  same(t, indices([1, null], [undefined]), [1]);
  same(t, indices([1, undefined], new Array(2)), [1, 1]);
  same(t, indices([{ a: 1, b: 2 }, { a: 1 }], [{ a: 1, b: null }]), [1]);
});

test('a null list, an empty list and a list of one null are three keys', (t) => {
  const keys = [null, [], [null], [0]];
  same(t, indices(keys, keys), [0, 1, 2, 3]);
  same(t, indices(Ragged.from(keys), keys), [0, 1, 2, 3]);
});

test('what lies under a null of a Column is not part of the key', (t) => {
  const column = Column.from([null, 5, null]);
  column.values[0] = 5;
  column.values[2] = 77;
  same(t, count(column), { keys: Column.from([5, null]), counts: Int32Array.of(1, 2) });
});

test('numbers are equal by value across every pair of dtypes', (t) => {
  const arrays = [
    ...[Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array].map((Type) => Type.of(0, 1, 127)),
    ...[Int32Array, Uint32Array, Float32Array, Float64Array].map((Type) => Type.of(0, 1, 127)),
    ...[BigInt64Array, BigUint64Array].map((Type) => Type.of(0n, 1n, 127n)),
  ];
  for (const keys of arrays) {
    for (const queries of arrays) same(t, indices(keys, queries.toReversed()), Int32Array.of(2, 1, 0));
  }
});

test('1 equals 1n', (t) => {
  same(t, indices([1, 2n], [2, 1n]), [1, 0]);
  t.is(unique([1, 1n]).length, 1);
});

test('the same bits in another dtype are another number', (t) => {
  same(t, contains(Int8Array.of(-1), Uint8Array.of(255)), Uint8Array.of(0));
  same(t, contains(Uint32Array.of(2 ** 32 - 1), Int32Array.of(-1)), Uint8Array.of(0));
  same(t, contains(BigInt64Array.of(-1n), BigUint64Array.of(2n ** 64n - 1n)), Uint8Array.of(0));
});

test('a float32 equals only the float64 of exactly its value', (t) => {
  same(t, contains(Float32Array.of(0.1), [0.1, Math.fround(0.1)]), [false, true]);
  same(t, contains(Float32Array.of(2 ** 24), Int32Array.of(2 ** 24 + 1)), Uint8Array.of(0));
});

test('signed and unsigned 64-bit integers are compared without going through floats', (t) => {
  const base = 2n ** 62n;
  same(
    t,
    indices(BigUint64Array.of(base, base + 1n, base + 2n), BigInt64Array.of(base + 2n)),
    Int32Array.of(2),
  );
});

test('an integer does not equal the float it would round to', (t) => {
  same(t, contains(Float64Array.of(2 ** 53), [2n ** 53n + 1n]), [false]);
  same(t, contains(Float64Array.of(2 ** 53), [2n ** 53n]), [true]);
  same(t, contains(BigInt64Array.of(2n ** 63n - 1n), [2 ** 63]), [false]);
  same(t, contains(BigUint64Array.of(2n ** 64n - 1n, 2n ** 63n), [2 ** 64, 2 ** 63]), [false, true]);
});

test('Dates are equal by time', (t) => {
  same(
    t,
    indices([new Date(-1), new Date(8.64e15)], [new Date(8.64e15), new Date(-1), new Date(0)]),
    [1, 0, -1],
  );
  same(t, indices(Column.from([new Date(3)]), [new Date(3)]), [0]);
});

test('strings are equal unit for unit: NULs, lone surrogates and accents all count', (t) => {
  const keys = [
    '',
    '\0',
    'a',
    'a\0',
    'a\0b',
    'A',
    '\ud800',
    '\ud801',
    '\udc00',
    '\ufffd',
    '\ud800\udc00',
    '\u00e9',
    'e\u0301',
    '\ufeffa',
  ];
  const positions = keys.map((_, i) => i);
  same(t, indices(keys, keys), positions);
  same(t, indices(Column.from(keys), keys), positions);
  same(t, unique(keys, { order: 'first' }), keys);
});

test('halves of a surrogate pair in neighbouring strings stay apart', (t) => {
  same(t, indices(['\ud83d', '\ude00', '\ud83d\ude00'], ['\ud83d\ude00', '\ude00', '\ud83d']), [2, 1, 0]);
});

test('strings that look like numbers or dates stay strings', (t) => {
  same(t, unique(['7', '007', '7.0', '2024-01', '7']), ['007', '2024-01', '7', '7.0']);
});

test('fields are never glued together into text', (t) => {
  same(
    t,
    unique([
      ['a_b', 'c'],
      ['a', 'b_c'],
    ]),
    [
      ['a', 'b_c'],
      ['a_b', 'c'],
    ],
  );
  t.is(
    unique([
      ['ab', ''],
      ['a', 'b'],
      ['', 'ab'],
      ['a\0', 'b'],
      ['a', '\0b'],
    ]).length,
    5,
  );
  t.is(unique({ x: ['ab', 'a'], y: ['c', 'bc'] }).x.length, 2);
});

test('the first occurrence stands for a key', (t) => {
  same(t, unique([-0, 0]), [-0]);
  same(t, unique([0, -0]), [0]);
  same(t, unique(Float64Array.of(1, -0, 0)), Float64Array.of(-0, 1));
  same(
    t,
    unique([
      [-0, 1],
      [0, 1],
    ]),
    [[-0, 1]],
  );
});

test('rows of no fields are all the same key', (t) => {
  same(t, indices(zeros([2, 0]), zeros([3, 0])), Int32Array.of(0, 0, 0));
});

test('complex numbers are equal when both parts are', (t) => {
  const keys = asarray(
    [
      { re: 1, im: 2 },
      { re: 1, im: 0 },
      { re: 1, im: -0 },
    ],
    { dtype: 'complex128' },
  );
  same(t, indices(keys, keys), Int32Array.of(0, 1, 1));
});

test('an int32 outside the range of the keys, or between their steps, is absent', (t) => {
  const edges = [-(2 ** 31), -(2 ** 30), -8, 0, 8, 2 ** 30, 2 ** 31 - 8, 2 ** 31 - 1];
  const nearby = edges.flatMap((edge) => [edge - 4, edge - 1, edge, edge + 1].map((it) => it | 0));
  // Many rows, so that they are packed, in each width that has a loop of its own.
  const rows = (Type, values, width) =>
    ndarray(
      Type.from({ length: 4096 * width }, (_, i) => values[Math.floor(i / width) % values.length]),
      [4096, width],
    );
  const pairs = edges.flatMap((a) => [...edges, 2 ** 31, -(2 ** 32)].map((b) => [a, b]));
  for (const width of [1, 2, 3, 4]) {
    const queries = rows(Int32Array, nearby, width);
    for (const pair of pairs) {
      const keys = rows(edges.includes(pair[1]) ? Int32Array : Float64Array, pair, width);
      const expected = Int32Array.from({ length: 4096 }, (_, i) => pair.indexOf(nearby[i % nearby.length]));
      const wrong = [indices(keys, queries), new KeyIndex(keys).indices(queries)].map((found) =>
        found.findIndex((position, i) => position !== expected[i]),
      );
      t.deepEqual(wrong, [-1, -1], `${pair} in rows of ${width}`);
    }
  }
});
