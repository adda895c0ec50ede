import { runInNewContext } from 'node:vm';
import test from 'ava';
import {
  allEqual,
  allUnique,
  anyUnique,
  argsort,
  asarray,
  Column,
  contains,
  count,
  crosstab,
  difference,
  equalCounts,
  exclusive,
  findAll,
  groupBy,
  indices,
  intersection,
  join,
  KeyIndex,
  mode,
  multiplicity,
  ndarray,
  Ragged,
  rank,
  remap,
  searchsorted,
  sort,
  union,
  unique,
} from 'deckle';
import { describe, int32Array, same } from '../expect.js';

test('typed arrays from another realm are typed arrays', (t) => {
  const foreign = runInNewContext('Int32Array.of(3, 1, 3, 1)');
  t.false(foreign instanceof Int32Array);
  same(t, unique(foreign), Int32Array.of(1, 3));
  same(t, indices([1], foreign), Int32Array.of(-1, 0, -1, 0));
  same(t, groupBy(foreign).sum(foreign), Float64Array.of(2, 6));
  same(t, unique(ndarray(foreign, [2, 2])), int32Array([[3, 1]]));
  t.deepEqual(Ragged.fromOffsets(foreign, runInNewContext('Int32Array.of(0, 1, 4)')).toArray(), [
    [3],
    [1, 3, 1],
  ]);
});

test('arrays, dates, records and columns from another realm are read like our own', (t) => {
  same(t, indices(runInNewContext('[[1, 2], [3, 4]]'), [[3, 4]]), [1]);
  t.is(indices(runInNewContext('[new Date(1), new Date(2)]'), new Date(2)), 1);
  t.is(indices(runInNewContext('[{ a: 1 }, { a: 2 }]'), { a: 2 }), 1);
  t.is(indices(runInNewContext('({ a: [1, 2] })'), { a: 3 }, runInNewContext('({ missing: 7 })')), 7);
});

test('a typed array is read from its byte offset, and no further than its length', (t) => {
  for (const Type of [Int8Array, Uint16Array, Int32Array, Float32Array, Float64Array, BigInt64Array]) {
    const of = (...items) => Type.from(items, Type === BigInt64Array ? BigInt : Number);
    const middle = of(9, 5, 4, 5, 4, 8).subarray(1, 5);
    same(t, unique(middle), of(4, 5));
    same(t, indices(middle, of(7, 9, 4, 8).subarray(1)), Int32Array.of(-1, 1, -1));
    same(t, groupBy(middle).max(middle), of(4, 5));
    same(t, unique(ndarray(middle, [2, 2])), ndarray(of(5, 4), [1, 2]));
  }
});

test('rows of bytes may start at any address', (t) => {
  for (let offset = 0; offset < 9; offset++) {
    const bytes = new Uint8Array(new ArrayBuffer(offset + 3 * 37), offset).fill(1);
    bytes[2 * 37 - 1] = 2;
    same(t, groupBy(ndarray(bytes, [3, 37])).inverse, Int32Array.of(0, 1, 0));
  }
});

test('a Buffer is its own bytes, not the pool behind it', (t) => {
  Buffer.from('padding');
  same(t, unique(Buffer.from('abba')), Uint8Array.of(97, 98));
});

test('shared and resizable buffers are read like any other', (t) => {
  for (const buffer of [new SharedArrayBuffer(12), new ArrayBuffer(12, { maxByteLength: 64 })]) {
    const keys = new Int32Array(buffer);
    keys.set([2, 1, 2]);
    same(t, unique(keys), Int32Array.of(1, 2));
  }
});

test('a typed result can be transferred', (t) => {
  const result = indices([5, 6], Int32Array.of(6, 5));
  same(t, structuredClone(result, { transfer: [result.buffer] }), Int32Array.of(1, 0));
  same(t, indices([5, 6], Int32Array.of(6, 5)), Int32Array.of(1, 0));
});

test('a result never shares memory with keys that were already in order', (t) => {
  const keys = Int32Array.of(1, 2, 3);
  for (const result of [sort(keys), unique(keys), union(keys), remap(keys, [], []), groupBy(keys).keys]) {
    result.fill(0);
  }
  same(t, keys, Int32Array.of(1, 2, 3));
});

const FORMS = {
  plain: () => Object.freeze([3, -0, NaN, 3, null, 1]),
  'plain rows': () =>
    Object.freeze(
      [
        [2, -0],
        [1, NaN],
        [2, 0],
      ].map(Object.freeze),
    ),
  typed: () => Float64Array.of(3, -0, NaN, 3, 0, 1),
  Column: () => Column.from([3, -0, NaN, 3, null, 1]),
  NDArray: () =>
    asarray([
      [2, -0],
      [1, NaN],
      [2, 0],
    ]),
  Ragged: () =>
    Ragged.from([
      [2, -0],
      [1, NaN],
      [2, 0],
    ]),
  columns: () => Object.freeze({ a: Float32Array.of(2, -0, 2), b: Object.freeze([3, 2, 1]) }),
  records: () => Object.freeze([{ a: 2 }, { a: -0 }, { a: 1 }].map(Object.freeze)),
};
const REDUCERS =
  'sum prod mean variance std min max argmin argmax median mode first last countDistinct'.split(' ');

for (const [form, make] of Object.entries(FORMS)) {
  test(`no function changes ${form} input`, (t) => {
    const input = make();
    for (const call of [unique, count, sort, argsort, rank, multiplicity, mode]) call(input);
    for (const call of [allUnique, anyUnique, allEqual, equalCounts]) call(input);
    for (const call of [indices, findAll, contains, join, union, intersection, difference, exclusive])
      call(input, input);
    searchsorted(input, input, { sorter: argsort(input) });
    remap(input, input, sort(input));
    crosstab([input, input]);
    new KeyIndex(input).dispose();
    const groups = groupBy(input);
    groups.split(input);
    if (form !== 'Ragged') for (const name of REDUCERS) groups[name](input);
    t.deepEqual(describe(input), describe(make()));
  });
}
