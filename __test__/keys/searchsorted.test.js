import test from 'ava';
import { argsort, asarray, Column, Ragged, searchsorted } from 'deckle';
import { int32Array, same } from '../expect.js';

test('searchsorted gives the leftmost place that keeps the keys in order', (t) => {
  same(t, searchsorted([10, 20, 20, 30], [5, 10, 20, 25, 30, 35]), [0, 0, 1, 3, 3, 4]);
  same(t, searchsorted([10, 20, 20, 30], [20], { side: 'left' }), [1]);
});

test("side: 'right' gives the rightmost", (t) => {
  same(t, searchsorted([10, 20, 20, 30], [5, 10, 20, 25, 30, 35], { side: 'right' }), [0, 1, 3, 3, 4, 4]);
});

test('a sorter lets the keys be unsorted', (t) => {
  const keys = [30, 10, 20];
  same(t, searchsorted(keys, [10, 25], { sorter: [1, 2, 0] }), [0, 2]);
  same(t, searchsorted(keys, [10, 25], { sorter: argsort(Float64Array.from(keys)), side: 'right' }), [1, 2]);
});

test('the answer takes the form of the queries', (t) => {
  t.is(searchsorted(Float64Array.of(1, 2), 1.5), 1);
  same(t, searchsorted([1, 2], Float32Array.of(3, 0)), Int32Array.of(2, 0));
  same(t, searchsorted([1, 2], Column.from([null, 2])), Int32Array.of(2, 1));
  same(t, searchsorted([1, 2], [[0], [2, 3]]), [[0], [1, 2]]);
  same(
    t,
    searchsorted(
      [1, 2],
      asarray([
        [0, 1],
        [2, 3],
      ]),
    ),
    int32Array([
      [0, 0],
      [1, 2],
    ]),
  );
});

test('every query goes at 0 among no keys, and no queries give no places', (t) => {
  same(t, searchsorted([], [1, NaN, null]), [0, 0, 0]);
  same(t, searchsorted([1], []), []);
});

test('NaN goes after infinity, and null after NaN', (t) => {
  const keys = [-Infinity, 0, Infinity, NaN, null];
  same(t, searchsorted(keys, [-0, Infinity, NaN, null]), [1, 2, 3, 4]);
  same(t, searchsorted(keys, [-0, Infinity, NaN, null], { side: 'right' }), [2, 3, 4, 5]);
});

test('queries that the dtype of the keys cannot hold still find their exact place', (t) => {
  same(t, searchsorted(Uint8Array.of(0, 1, 255), [-1, 0.5, 254.5, 256, NaN]), [0, 1, 2, 3, 3]);
  same(t, searchsorted(Float64Array.of(2 ** 53, 2 ** 53 + 2), [2n ** 53n + 1n]), [1]);
  const base = 2n ** 62n;
  const wide = BigUint64Array.of(base, base + 1n, base + 2n);
  same(t, searchsorted(wide, BigInt64Array.of(base + 2n, -1n)), Int32Array.of(2, 0));
});

test('strings, dates and booleans are searched in their own order', (t) => {
  same(t, searchsorted(['a', 'ab', '\uffff'], ['', 'aa', '\u{10000}']), [0, 1, 3]);
  t.is(searchsorted([new Date(0), new Date(10)], new Date(5)), 1);
  same(t, searchsorted([false, false, true], [true, false]), [2, 0]);
});

test('rows are searched field by field', (t) => {
  const keys = [
    [1, 5],
    [2, 0],
    [2, 7],
  ];
  same(
    t,
    searchsorted(keys, [
      [2, 3],
      [0, 9],
      [2, 7],
    ]),
    [2, 0, 2],
  );
  t.is(searchsorted(asarray(keys), [2, 7], { side: 'right' }), 3);
});

test('a prefix goes before the lists that it starts', (t) => {
  same(t, searchsorted(Ragged.from([[1], [1, 0], [2]]), [[], [1], [1, -5], [1, 0, 0]]), [0, 0, 1, 2]);
});

test('columns are searched with the first field of the keys as the major one', (t) => {
  const keys = { city: ['ely', 'ely', 'rye'], year: [1, 9, 2] };
  same(t, searchsorted(keys, { year: [5, 0], city: ['ely', 'rye'] }), Int32Array.of(1, 2));
  t.is(searchsorted(keys, { city: 'york', year: 0 }), 3);
});

test('many queries in keys too large for the cache agree with arithmetic', (t) => {
  const length = 1_200_007;
  const keys = new Float64Array(length).map((_, i) => Math.floor(i / 3));
  const queries = new Float64Array(150_000).map(
    (_, i) => ((Math.imul(i, 0x9e3779b1) >>> 0) % 800_020) / 2 - 2,
  );
  queries.set([NaN, -Infinity, Infinity]);
  for (const [side, count] of Object.entries({ left: Math.ceil, right: (q) => Math.floor(q) + 1 })) {
    const points = searchsorted(keys, queries, { side });
    t.is(
      queries.findIndex(
        (q, i) => points[i] !== (i === 0 ? length : Math.min(Math.max(3 * count(q), 0), length)),
      ),
      -1,
    );
  }
});
