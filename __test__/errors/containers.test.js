import test from 'ava';
import {
  arange,
  asarray,
  Column,
  groupBy,
  indices,
  KeyIndex,
  linspace,
  ndarray,
  Ragged,
  sort,
  toArray,
  unique,
  zeros,
} from 'deckle';
import { refuses, same } from '../expect.js';

const detach = (typed) => structuredClone(typed.buffer, { transfer: [typed.buffer] });

test('a shape that does not fit its buffer is refused, showing both', (t) => {
  refuses(t, () => ndarray(new Uint8Array(11), [3, 4]), 'SHAPE', /11/, /3.*4|12/);
  refuses(t, () => ndarray(new Uint8Array(13), [3, 4]), 'SHAPE', /13/, /3.*4|12/);
  refuses(t, () => asarray({ data: new Uint8Array(11), dims: [3, 4] }), 'SHAPE', /11/);
  refuses(t, () => zeros([11]).reshape([3, 4]), 'SHAPE', /11/, /3.*4|12/);
  refuses(t, () => zeros([11]).reshape([-1, 4]), 'SHAPE', /11/);
  refuses(t, () => zeros([4]).reshape([-1, -1]), ['SHAPE', 'RANGE'], /-1/);
});

test('strides and offsets that reach outside the buffer are refused', (t) => {
  const data = new Float64Array(4);
  for (const [stride, offset] of [
    [[3, 1], 0],
    [[2, 1], 1],
    [[-2, 1], 0],
    [[2, 1], -1],
    [[2 ** 53, 1], 0],
  ]) {
    refuses(t, () => asarray({ data, shape: [2, 2], stride, offset }), ['SHAPE', 'RANGE'], /stride|offset/);
  }
});

test('a shape must hold whole numbers that are not negative', (t) => {
  for (const size of [-2, 1.5, NaN, '2']) {
    refuses(t, () => zeros([size]), ['SHAPE', 'RANGE', 'TYPE'], /shape/);
  }
  refuses(t, () => ndarray(new Uint8Array(4), [-2, -2]), ['SHAPE', 'RANGE'], /shape/);
});

test('ndarray needs a typed array', (t) => {
  refuses(t, () => ndarray([1, 2], [2]), 'TYPE', /data/, /typed/i);
});

test('asarray refuses uneven lists, nulls and strings', (t) => {
  refuses(t, () => asarray([[1, 2], [3]]), 'SHAPE', /2/, /1/);
  refuses(t, () => asarray([[1], 2]), 'SHAPE');
  refuses(t, () => asarray(Ragged.from([[1, 2], [3]])), 'SHAPE');
  refuses(t, () => asarray([1, null]), 'TYPE', /null/);
  refuses(t, () => asarray(Column.from([1, null])), 'TYPE', /null/);
  refuses(t, () => asarray(['1']), 'TYPE', /string/);
});

test('a 64-bit integer that float64 would change is never rounded on the way in', (t) => {
  const odd = 2n ** 53n + 1n;
  refuses(t, () => asarray([odd, 0.5]), 'RANGE', /9007199254740993/);
  refuses(t, () => asarray([odd], { dtype: 'float64' }), 'RANGE', /9007199254740993/);
  refuses(t, () => Column.from([odd, 0.5]), 'RANGE', /9007199254740993/);
});

test('get, set and view refuse an index outside the array', (t) => {
  const array = zeros([2, 3]);
  refuses(t, () => array.get(0, 3), 'RANGE', /3/);
  refuses(t, () => array.set(0, 3, 1), 'RANGE', /3/);
  refuses(t, () => array.view(-9), 'RANGE', /-9/);
  refuses(t, () => array.get(0, 0.5), ['RANGE', 'TYPE'], /0\.5/);
  same(t, array, zeros([2, 3]));
});

test('get and view refuse the wrong number of indices, and view a malformed slice', (t) => {
  const array = zeros([2, 3]);
  const codes = ['SHAPE', 'RANGE', 'TYPE'];
  refuses(t, () => array.get(0), codes, /2/);
  refuses(t, () => array.view(0, 0, 0), codes, /2/);
  refuses(t, () => array.view('...', '...'), codes, /\.\.\./);
  refuses(t, () => array.view('::0'), 'RANGE', /step/);
  refuses(t, () => array.view('a:b'), 'PARSE', /a:b/);
});

test('transpose needs each axis once', (t) => {
  refuses(t, () => zeros([2, 3]).transpose([0, 0]), ['SHAPE', 'RANGE'], /ax[ei]s/);
});

test('arange and linspace refuse steps and counts that make no sense', (t) => {
  refuses(t, () => arange(0, 1, 0), 'RANGE', /step/);
  refuses(t, () => arange(NaN), ['RANGE', 'TYPE'], /NaN/);
  refuses(t, () => linspace(0, 1, -2), 'RANGE', /-2/);
});

test('a Column is flat and of one kind, and so are the items of a Ragged', (t) => {
  refuses(t, () => Column.from([417, 'plum']), 'TYPE', /417/, /plum/);
  refuses(t, () => Ragged.from([[417], ['plum']]), 'TYPE', /417/, /plum/);
  refuses(t, () => Column.from(['plum'], { dtype: 'int32' }), 'TYPE', /plum|string/);
  refuses(t, () => Column.from([[1], [2]]), ['SHAPE', 'TYPE']);
  refuses(t, () => Ragged.from([1, 2]), ['SHAPE', 'TYPE']);
  refuses(t, () => Ragged.from([[1], [[2]]]), ['SHAPE', 'TYPE']);
});

test('offsets must rise and stay inside the values', (t) => {
  for (const offsets of [[0, 2, 1], [0, 4], [-1, 2], [0, 1.5], [0, 2 ** 32 + 1], []]) {
    refuses(t, () => Ragged.fromOffsets(new Float64Array(3), offsets), ['SHAPE', 'RANGE', 'TYPE'], /offsets/);
  }
});

test('counts must add up to the values', (t) => {
  for (const counts of [
    [1, 1],
    [2, 2],
    [4, -1],
    [2 ** 31 - 1, 2 ** 31 - 1, 5],
  ]) {
    refuses(t, () => Ragged.fromCounts(new Float64Array(3), counts), ['SHAPE', 'RANGE', 'LIMIT'], /counts/);
  }
});

const USES = [
  (keys) => unique(keys),
  (keys) => sort(keys),
  (keys) => groupBy(keys),
  (keys) => new KeyIndex(keys),
  (keys) => indices(keys, keys),
  (keys) => toArray(keys),
];

test('offsets changed after construction are caught on the next use', (t) => {
  for (const make of [() => Ragged.from([[1], [2, 3], [4]]), () => Column.from(['a', 'bc', 'd'])]) {
    for (const [position, offset] of [
      [3, 2 ** 31 - 1],
      [1, 1000],
      [0, -4],
      [2, 0],
    ]) {
      const keys = make();
      keys.offsets[position] = offset;
      for (const use of USES) refuses(t, () => use(keys), ['SHAPE', 'RANGE'], /offsets/);
    }
  }
});

test('a detached buffer is refused, not read as empty', (t) => {
  const typed = Int32Array.of(1, 2);
  detach(typed);
  for (const use of USES) refuses(t, () => use(typed), 'TYPE', /detached/);
  refuses(t, () => indices([1], typed), 'TYPE', /detached/, /queries/);
  refuses(t, () => groupBy([1, 2]).sum(typed), 'TYPE', /detached/, /values/);
  refuses(t, () => unique({ field: typed }), 'TYPE', /detached/);
  refuses(t, () => unique([typed]), 'TYPE', /detached/);
  refuses(t, () => asarray(typed), 'TYPE', /detached/);
});

test('a buffer detached from under a container is refused', (t) => {
  for (const [container, part] of [
    [zeros([2, 2]), 'data'],
    [Column.from([1, null]), 'values'],
    [Column.from([1, null]), 'validity'],
    [Column.from(['a']), 'offsets'],
    [Ragged.from([[1]]), 'values'],
    [Ragged.from([[1]]), 'offsets'],
  ]) {
    detach(container[part]);
    for (const use of USES) refuses(t, () => use(container), 'TYPE', /detached/);
  }
});

test('keys detached while the queries are being read are refused', (t) => {
  const keys = Int32Array.of(1, 2);
  function* queries() {
    detach(keys);
    yield 1;
  }
  refuses(t, () => indices(keys, queries()), ['TYPE', 'SHAPE', 'RANGE']);
});

test('a buffer that shrank under an NDArray is refused', (t) => {
  const buffer = new ArrayBuffer(32, { maxByteLength: 32 });
  const array = ndarray(new Float64Array(buffer), [2, 2]);
  buffer.resize(8);
  for (const use of USES) refuses(t, () => use(array), ['TYPE', 'SHAPE', 'RANGE']);
});
