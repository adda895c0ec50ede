import test from 'ava';
import { asarray, Column, dot, multiply, ndarray, ones, setThreads, zeros } from 'deckle';
import { int32Array, refuses, same } from '../expect.js';
import { seeded, times } from '../model/draws.js';
import { agrees, rectangle, small, strided } from '../shaping/lists.js';

const A = [
  [1, 2],
  [3, 4],
];

test('vectors and matrices multiply, and answer in the latest form', (t) => {
  t.is(dot([1, 2], Float64Array.of(3, 4)), 11);
  same(t, dot(A, [1, 1]), [3, 7]);
  same(t, dot(Column.from([1, 1]), A), [4, 6]);
  same(
    t,
    dot(asarray(A), A),
    asarray([
      [7, 10],
      [15, 22],
    ]),
  );
  same(t, dot([{ re: 0, im: 1 }], [{ re: 0, im: 1 }]), { re: -1, im: 0 });
});

test('a product with no terms is zero', (t) => {
  t.is(dot([], []), 0);
  same(t, dot(zeros([2, 0]), zeros([0, 3])), zeros([2, 3]));
  same(t, dot(zeros([0, 2]), zeros([2, 3])), zeros([0, 3]));
});

test('out is filled and returned, also when it is a factor or a view', (t) => {
  const [a, b, out] = [
    asarray(A),
    asarray([
      [2, 2],
      [2, 2],
    ]),
    zeros([2, 2]),
  ];
  t.is(dot(a, b, { out }), out);
  t.deepEqual(out.toArray(), [
    [6, 6],
    [14, 14],
  ]);
  t.deepEqual(multiply(out, 3, { out }).toArray(), [
    [18, 18],
    [42, 42],
  ]);
  dot(a, a, { out: a.transpose() });
  t.deepEqual(a.toArray(), [
    [7, 15],
    [10, 22],
  ]);
  same(t, dot(A, [0.75, 0], { out: new Int8Array(2) }), Int8Array.of(0, 2));
});

test('integers never wrap', (t) => {
  same(t, dot(ndarray(Uint8Array.of(200, 200), [1, 2]), Uint8Array.of(200, 200)), asarray([80_000]));
  t.is(dot(asarray([true, true]), asarray([true, true])), 2);
  const big = 2n ** 62n + 1n;
  t.is(dot(BigInt64Array.of(big, big, 1n), int32Array([9, -8, 1])), big + 1n);
  refuses(t, () => dot([big], [2n]), 'RANGE', /does not fit int64/);
  const least = times(16, () => -(2n ** 63n));
  refuses(t, () => dot(least, least), 'RANGE', /does not fit int64/);
  refuses(t, () => dot([big], [0.5]), 'RANGE', /round/);
});

test('factors that do not fit are refused with their shapes, and out is left alone', (t) => {
  const out = ones([2]);
  refuses(t, () => dot(A, [1, 2, 3], { out }), 'SHAPE', /\[ 2, 2 \].*\[ 3 \]/);
  refuses(t, () => dot(A, A, { out }), 'SHAPE', /out has shape \[ 2 \]/);
  refuses(t, () => dot(zeros([1, 1, 1]), [1]), 'SHAPE', /a must be a vector or a matrix/);
  refuses(t, () => dot([[1, 2], [3]], [1, 2]), 'SHAPE', /ragged/);
  refuses(t, () => dot([1], [null]), 'TYPE', /b holds a null/);
  refuses(t, () => dot(2, [1]), 'TYPE', /a must be an array/);
  same(t, out, ones([2]));
});

test('products of every outline and stride agree with three loops', (t) => {
  const random = seeded(11);
  const large = [
    [700, 9, 600],
    [1, 300_000, 1],
    [3, 120_000, 2],
    [900, 400, 1],
    [1, 400, 900],
    [1, 100_000, 3],
  ];
  for (const [rows, inner, columns] of [
    ...times(60, () => times(3, () => (1 + random(40) ** (random(3) / 2)) | 0)),
    ...large,
  ]) {
    const [a, b] = [
      [rows, inner],
      [inner, columns],
    ].map((shape) => rectangle(shape, () => small(random)));
    const expected = a.map((row) =>
      times(columns, (column) => row.reduce((sum, value, at) => sum + value * b[at][column], 0)),
    );
    const byColumn = (x) => asarray(times(x[0].length, (column) => x.map((row) => row[column]))).transpose();
    agrees(t, dot(asarray(a), asarray(b)), expected, [rows, inner, columns]);
    agrees(t, dot(byColumn(a), byColumn(b)), expected, [rows, inner, columns]);
    if (inner > 1000) continue;
    agrees(t, dot(strided(a, [rows, inner], 'float32'), strided(b, [inner, columns], 'float32')), expected, [
      rows,
      inner,
      columns,
    ]);
  }
});

test('large complex matrices multiply as their parts do, transposed or not', (t) => {
  const random = seeded(3);
  const draw = (shape) =>
    asarray({
      data: Float64Array.from({ length: 2 * shape[0] * shape[1] }, () => random(19) - 9),
      shape,
      dtype: 'complex128',
    });
  for (const [a, b] of [
    [draw([70, 33]), draw([33, 21])],
    [draw([33, 70]).transpose(), draw([21, 33]).transpose()],
  ]) {
    const rows = a.toArray().map((row) => dot(row, b).toArray());
    t.is(JSON.stringify(dot(a, b).toArray()), JSON.stringify(rows));
  }
});

test.serial('a product has the same bits however many threads share its tiles', (t) => {
  const random = seeded(4);
  for (const Type of [Float32Array, Float64Array]) {
    const draw = (rows, columns) =>
      ndarray(
        Type.from({ length: rows * columns }, () => random(1000) / 7),
        [rows, columns],
      );
    const [a, b] = [draw(577, 700), draw(700, 417)];
    const [many, one, two] = [16, 1, 2].map((threads) => {
      setThreads(threads);
      return Buffer.from(dot(a, b).data.buffer);
    });
    t.true(one.equals(two) && one.equals(many));
  }
});
