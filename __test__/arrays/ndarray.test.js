import { inspect } from 'node:util';
import test from 'ava';
import { asarray, NDArray, ndarray, zeros } from 'deckle';
import { int32Array, same } from '../expect.js';

const counting = (...shape) =>
  ndarray(
    Int32Array.from({ length: shape.reduce((a, b) => a * b) }, (_, i) => i),
    shape,
  );

test('ndarray lays a shape over a typed array, row-major and without a copy', (t) => {
  const data = new Float32Array(24);
  const array = ndarray(data, [2, 3, 4]);
  t.true(array instanceof NDArray);
  t.is(array.data, data);
  t.like(array, {
    dtype: 'float32',
    shape: [2, 3, 4],
    strides: [12, 4, 1],
    offset: 0,
    ndim: 3,
    size: 24,
    length: 2,
  });
});

test('its dtype is that of the typed array', (t) => {
  for (const [Type, dtype] of [
    [Int8Array, 'int8'],
    [Int16Array, 'int16'],
    [Int32Array, 'int32'],
    [BigInt64Array, 'int64'],
    [Uint8Array, 'uint8'],
    [Uint8ClampedArray, 'uint8'],
    [Uint16Array, 'uint16'],
    [Uint32Array, 'uint32'],
    [BigUint64Array, 'uint64'],
    [Float32Array, 'float32'],
    [Float64Array, 'float64'],
  ]) {
    t.is(ndarray(new Type(1), [1]).dtype, dtype);
  }
});

test('changing the shape array afterwards does not change the NDArray', (t) => {
  const shape = [2, 3];
  const array = ndarray(new Uint8Array(6), shape);
  shape[0] = 1000;
  t.deepEqual(array.shape, [2, 3]);
});

test('get and set take one index for each axis, negative from the end', (t) => {
  const array = counting(2, 3);
  t.is(array.get(1, 0), 3);
  t.is(array.get(-1, -1), 5);
  array.set(0, 2, 99);
  t.is(array.data[2], 99);
});

test('elements come out as booleans, bigints or { re, im } by dtype', (t) => {
  t.is(asarray([true]).get(0), true);
  t.is(asarray([5n]).get(0), 5n);
  const complex = asarray(
    [
      { re: 1, im: 2 },
      { re: 3, im: 4 },
    ],
    { dtype: 'complex128' },
  );
  t.deepEqual(complex.get(1), { re: 3, im: 4 });
  same(t, complex.data, Float64Array.of(1, 2, 3, 4));
  t.deepEqual(complex.view('::-1').toArray(), [
    { re: 3, im: 4 },
    { re: 1, im: 2 },
  ]);
});

test('at gives a row or an element, negative from the end, and undefined outside', (t) => {
  const array = counting(2, 3);
  same(t, array.at(1), int32Array([3, 4, 5]));
  t.is(array.at(-2).at(-1), 2);
  t.is(array.at(2), undefined);
  t.is(array.at(-3), undefined);
});

test('slice takes rows as an array does, and is a view', (t) => {
  const array = counting(4, 2);
  for (const bounds of [[], [1], [1, 3], [-3, -1], [2, 99], [-99, 1], [3, 1]]) {
    t.deepEqual(array.slice(...bounds).toArray(), array.toArray().slice(...bounds));
  }
  array.slice(2).set(0, 0, -1);
  t.is(array.get(2, 0), -1);
});

test('iteration goes along the first axis', (t) => {
  same(t, [...counting(2, 2)], [int32Array([0, 1]), int32Array([2, 3])]);
  same(t, [...counting(3)], [0, 1, 2]);
});

test('toArray and toJSON give nested plain arrays', (t) => {
  t.deepEqual(counting(2, 1, 2).toArray(), [[[0, 1]], [[2, 3]]]);
  t.is(JSON.stringify({ a: counting(2, 2).transpose() }), '{"a":[[0,2],[1,3]]}');
  t.deepEqual(zeros([2, 0]).toArray(), [[], []]);
  t.deepEqual(zeros([0, 2]).toArray(), []);
});

test('reshape keeps the row-major order, shares contiguous data and works out one -1', (t) => {
  const array = counting(2, 3);
  same(
    t,
    array.reshape([3, 2]),
    int32Array([
      [0, 1],
      [2, 3],
      [4, 5],
    ]),
  );
  t.deepEqual(array.reshape([-1, 1, 2]).shape, [3, 1, 2]);
  t.is(array.reshape([6]).data.buffer, array.data.buffer);
  same(t, array.transpose().reshape([6]), int32Array([0, 3, 1, 4, 2, 5]));
});

test('transpose reverses the axes, or permutes them, as a view', (t) => {
  const array = counting(2, 3, 4);
  t.like(array.transpose(), { shape: [4, 3, 2], strides: [1, 4, 12] });
  t.like(array.transpose([1, 2, 0]), { shape: [3, 4, 2], strides: [4, 1, 12] });
  t.is(array.transpose().data, array.data);
});

test('squeeze drops the axes of size 1', (t) => {
  same(t, counting(1, 2, 1, 2).squeeze(), counting(2, 2));
});

test('astype converts as assigning to a typed array does, into new memory', (t) => {
  same(t, asarray([1.9, -1, 256, NaN]).astype('uint8'), ndarray(Uint8Array.of(1, 255, 0, 0), [4]));
  same(t, asarray([0, 2, -0.5]).astype('bool'), asarray([false, true, true]));
  same(t, asarray([true, false]).astype('int64'), asarray([1n, 0n]));
  same(
    t,
    counting(2, 2).transpose().astype('float64'),
    asarray([
      [0, 2],
      [1, 3],
    ]),
  );
  const array = counting(2);
  array.astype('int32').set(0, 9);
  t.is(array.get(0), 0);
});

test('astype may round a 64-bit integer', (t) => {
  t.is(
    asarray([2n ** 53n + 1n])
      .astype('float64')
      .get(0),
    2 ** 53,
  );
});

test('in a view, an integer drops its axis and a slice keeps it', (t) => {
  const array = counting(3, 4);
  same(t, array.view(1), int32Array([4, 5, 6, 7]));
  same(t, array.view(':', -1), int32Array([3, 7, 11]));
  same(t, array.view('1:2', '1:-1'), int32Array([[5, 6]]));
});

test('a slice is text or { start, stop, step }, and may run backwards or past the end', (t) => {
  const array = counting(6);
  same(t, array.view('1:-1:2'), int32Array([1, 3]));
  same(t, array.view({ start: 1, stop: -1, step: 2 }), int32Array([1, 3]));
  same(t, array.view({ step: -2 }), int32Array([5, 3, 1]));
  same(t, array.view('4:99'), int32Array([4, 5]));
  t.deepEqual(array.view('4:2').shape, [0]);
});

test("'...' stands for as many whole axes as it takes", (t) => {
  same(
    t,
    counting(2, 2, 2).view('...', 1),
    int32Array([
      [1, 3],
      [5, 7],
    ]),
  );
  same(t, counting(2, 2).view(1, '...', '::-1'), int32Array([3, 2]));
});

test('a view shares the data, with offset and strides in elements', (t) => {
  const array = counting(3, 4);
  const view = array.view('::-1', '1::2');
  t.like(view, { offset: 9, strides: [-4, 2], shape: [3, 2], size: 6 });
  view.set(0, 1, -7);
  t.is(array.get(2, 3), -7);
});

test('inspect shows the class, dtype and values, and stays short for a large array', (t) => {
  for (const part of [/NDArray/, /int32/, /4,\s+5/]) t.regex(inspect(counting(2, 3)), part);
  t.true(inspect(zeros([300, 300, 30])).length < 4000);
});
