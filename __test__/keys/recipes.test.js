import test from 'ava';
import {
  argsort,
  asarray,
  contains,
  count,
  findAll,
  groupBy,
  indices,
  Ragged,
  ravelMultiIndex,
  searchsorted,
  toArray,
  unique,
} from 'deckle';
import { same } from '../expect.js';

const points = [
  [4, 2],
  [9, 3],
  [8, 5],
  [3, 3],
  [5, 6],
];
const wanted = [
  [4, 2],
  [3, 3],
  [5, 6],
];

const patterns = [
  [0, 1, 0],
  [1, 1, 0],
  [1, 1, 1],
  [0, 1, 1],
];
const observed = '011 010 000 110 010 011 011 111 110 111 010 000 110'
  .split(' ')
  .map((bits) => [...bits].map(Number));

for (const [form, make] of [
  ['plain', (rows) => rows],
  ['NDArray', (rows) => asarray(rows, { dtype: 'int64' })],
  ['Ragged', (rows) => Ragged.from(rows, { dtype: 'uint8' })],
]) {
  test(`${form} rows: several rows are located in a table in one call`, (t) => {
    same(t, toArray(indices(make(points), make(wanted))), [0, 3, 4]);
    same(t, toArray(indices(make(points), make([...wanted, [0, 0]]))), [0, 3, 4, -1]);
  });

  test(`${form} rows: a row made of values from other rows is not in the table`, (t) => {
    same(
      t,
      contains(make(points), [
        [4, 3],
        [2, 4],
        [3, 3],
      ]),
      [false, false, true],
    );
  });

  test(`${form} rows: every occurrence of each pattern is listed`, (t) => {
    same(t, toArray(findAll(make(observed), make(patterns))), [
      [1, 4, 10],
      [3, 8, 12],
      [7, 9],
      [0, 5, 6],
    ]);
  });

  test(`${form} rows: grouping gives the distinct rows, where each starts, and where each occurs`, (t) => {
    const groups = groupBy(make(observed));
    same(
      t,
      groups.keys,
      make([
        [0, 0, 0],
        [0, 1, 0],
        [0, 1, 1],
        [1, 1, 0],
        [1, 1, 1],
      ]),
    );
    same(t, toArray(groups.firstIndex), [2, 1, 0, 3, 7]);
    same(t, toArray(groups.inverse), [2, 1, 0, 3, 1, 2, 2, 4, 3, 4, 1, 0, 3]);
    same(t, toArray(groups.indices()), [
      [2, 11],
      [1, 4, 10],
      [0, 5, 6],
      [3, 8, 12],
      [7, 9],
    ]);
    same(t, toArray(count(make(observed)).counts), [2, 3, 3, 3, 2]);
    same(t, indices(groups.keys, patterns), [1, 3, 4, 2]);
  });
}

test('distinct rows can be listed as they first appear', (t) => {
  same(t, unique(observed, { order: 'first' }), [
    [0, 1, 1],
    [0, 1, 0],
    [0, 0, 0],
    [1, 1, 0],
    [1, 1, 1],
  ]);
});

test('rows turned into flat positions and searched with a sorter give the same places', (t) => {
  const flat = ravelMultiIndex(points, [10, 7]);
  same(t, flat, [30, 66, 61, 24, 41]);
  const sorter = argsort(flat);
  const places = searchsorted(flat, ravelMultiIndex(wanted, [10, 7]), { sorter });
  same(
    t,
    places.map((place) => sorter[place]),
    [0, 3, 4],
  );
});
