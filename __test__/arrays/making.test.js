import test from 'ava';
import {
  arange,
  asarray,
  ascontiguous,
  Column,
  full,
  linspace,
  ndarray,
  ones,
  Ragged,
  toArray,
  toColumns,
  toRecords,
  zeros,
} from 'deckle';
import { int32Array, same } from '../expect.js';

test('asarray reads nested numbers as float64, bigints as int64 and booleans as bool', (t) => {
  same(
    t,
    asarray([
      [1, 2],
      [NaN, -0],
    ]),
    ndarray(Float64Array.of(1, 2, NaN, -0), [2, 2]),
  );
  same(t, asarray([-1n]), ndarray(BigInt64Array.of(-1n), [1]));
  same(t, asarray([2n ** 63n]), ndarray(BigUint64Array.of(2n ** 63n), [1]));
  t.is(asarray([true, false]).dtype, 'bool');
  same(t, asarray([true, false]).data, Uint8Array.of(1, 0));
});

test('asarray converts to a dtype as assigning to a typed array does', (t) => {
  same(t, asarray([1.9, 300], { dtype: 'uint8' }).data, Uint8Array.of(1, 44));
  same(t, asarray(Int8Array.of(-1), { dtype: 'float32' }).data, Float32Array.of(-1));
  same(t, asarray([3], { dtype: 'int64' }).data, BigInt64Array.of(3n));
});

test('asarray shares the memory of a typed array or NDArray that already has the dtype', (t) => {
  const data = Int32Array.of(1, 2);
  const views = [asarray(data), asarray(data, { dtype: 'int32' }), asarray(ndarray(data, [2]))];
  data[0] = 9;
  for (const view of views) same(t, view, int32Array([9, 2]));
});

test('asarray keeps the shape of empty input, and gives a scalar no axes', (t) => {
  t.deepEqual(asarray([]).shape, [0]);
  t.deepEqual(asarray([[], []]).shape, [2, 0]);
  t.like(asarray(5), { ndim: 0, size: 1 });
  t.is(asarray(5).get(), 5);
});

test('asarray reads iterables, rows that are typed, a Column without nulls and an even Ragged', (t) => {
  same(t, asarray(new Set([1, 2])), asarray([1, 2]));
  t.deepEqual(asarray([Int8Array.of(1, 2), Int8Array.of(3, 4)]).toArray(), [
    [1, 2],
    [3, 4],
  ]);
  same(t, asarray(Column.from([1, 2])), asarray([1, 2]));
  same(
    t,
    asarray(
      Ragged.from([
        [1, 2],
        [3, 4],
      ]),
    ),
    asarray([
      [1, 2],
      [3, 4],
    ]),
  );
});

test('asarray wraps { data, shape, stride, offset } and { data, dims } without a copy', (t) => {
  const data = Int32Array.of(0, 1, 2, 3, 4, 5);
  const strided = asarray({ data, shape: [2, 2], stride: [-1, 2], offset: 2 });
  const tensor = asarray({ data, dims: [3, 2] });
  data[4] = 40;
  same(
    t,
    strided,
    int32Array([
      [2, 40],
      [1, 3],
    ]),
  );
  same(
    t,
    tensor,
    int32Array([
      [0, 1],
      [2, 3],
      [40, 5],
    ]),
  );
});

test('ascontiguous lays a strided view out in row-major order', (t) => {
  const packed = ascontiguous(
    int32Array([
      [1, 2],
      [3, 4],
    ]).transpose(),
  );
  same(t, packed.data, Int32Array.of(1, 3, 2, 4));
  t.like(packed, { strides: [2, 1], offset: 0 });
  same(t, ascontiguous(int32Array([1, 2]).view('::-1'), { dtype: 'float32' }).data, Float32Array.of(2, 1));
  same(t, ascontiguous([[1], [2]]), asarray([[1], [2]]));
});

test('ascontiguous does not copy what is already contiguous', (t) => {
  const array = int32Array([
    [1, 2],
    [3, 4],
  ]);
  t.is(ascontiguous(array).data.buffer, array.data.buffer);
});

test('zeros, ones and full make NDArrays, float64 unless told', (t) => {
  same(t, zeros([2, 1]), asarray([[0], [0]]));
  same(t, ones(2), asarray([1, 1]));
  same(t, full([1, 2], NaN), asarray([[NaN, NaN]]));
  same(t, zeros([2], { dtype: 'bool' }), asarray([false, false]));
  same(t, ones([1], { dtype: 'int64' }), asarray([1n]));
  same(t, full([2], 7, { dtype: 'int32' }), int32Array([7, 7]));
  t.deepEqual(ones([1], { dtype: 'complex128' }).toArray(), [{ re: 1, im: 0 }]);
  t.is(zeros([3, 0]).size, 0);
});

test('full takes its dtype from a boolean or bigint value', (t) => {
  same(t, full([1], true), asarray([true]));
  same(t, full([1], 2n ** 60n), asarray([2n ** 60n]));
});

test('arange counts from start up to, but not including, stop', (t) => {
  same(t, arange(3), Float64Array.of(0, 1, 2));
  same(t, arange(2, 4), Float64Array.of(2, 3));
  same(t, arange(1, 0, -0.25), Float64Array.of(1, 0.75, 0.5, 0.25));
  same(t, arange(3, 1), new Float64Array(0));
});

test('linspace spaces points evenly and hits both ends exactly', (t) => {
  same(t, linspace(0, 1, 5), Float64Array.of(0, 0.25, 0.5, 0.75, 1));
  t.is(linspace(0.1, 0.3, 50).at(-1), 0.3);
  same(t, linspace(2, 9, 1), Float64Array.of(2));
  same(t, linspace(2, 9, 0), new Float64Array(0));
});

test('toArray turns any form into plain data', (t) => {
  t.is(toArray(5), 5);
  t.is(toArray('text'), 'text');
  t.deepEqual(toArray(Float32Array.of(1, NaN)), [1, NaN]);
  t.deepEqual(toArray(Column.from(['a', null])), ['a', null]);
  t.deepEqual(toArray(asarray([[true], [false]])), [[true], [false]]);
  t.deepEqual(toArray(Ragged.from([[1n], []])), [[1n], []]);
  t.deepEqual(toArray([Int8Array.of(1), [asarray([2])], 3]), [[1], [[2]], 3]);
  t.deepEqual(toArray(new Set([1, 2])), [1, 2]);
});

const plainFields = (columns) => Object.entries(columns).map(([name, field]) => [name, toArray(field)]);

test('toColumns gives a field for every name in any record, null where it is left out', (t) => {
  const columns = toColumns([
    { b: 1, none: null },
    { b: 2, a: 'x' },
  ]);
  t.deepEqual(plainFields(columns), [
    ['b', [1, 2]],
    ['none', [null, null]],
    ['a', [null, 'x']],
  ]);
});

test('toColumns takes only the names given, in their order', (t) => {
  t.deepEqual(plainFields(toColumns([{ a: 1, b: 2, c: 3 }], ['c', 'a'])), [
    ['c', [3]],
    ['a', [1]],
  ]);
  t.deepEqual(plainFields(toColumns([], ['a'])), [['a', []]]);
  t.deepEqual(toColumns([]), {});
});

test('toRecords gives a plain object for each row, from fields of any form', (t) => {
  const columns = {
    n: Int8Array.of(1, 2),
    s: Column.from(['x', null]),
    at: asarray([
      [1, 2],
      [3, 4],
    ]),
    list: Ragged.from([[], [5]]),
  };
  t.deepEqual(toRecords(columns), [
    { n: 1, s: 'x', at: [1, 2], list: [] },
    { n: 2, s: null, at: [3, 4], list: [5] },
  ]);
  t.deepEqual(toRecords({ a: [] }), []);
});

test('fields named like members of Object.prototype are ordinary fields', (t) => {
  const text = '[{"__proto__":1,"constructor":2},{"__proto__":3,"constructor":null}]';
  const records = JSON.parse(text.replace(',"constructor":null', ''));
  t.is(JSON.stringify(toRecords(toColumns(records))), text);
});
