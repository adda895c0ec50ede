import test from 'ava';
import { asarray, Column, crosstab } from 'deckle';
import { int32Array, same } from '../expect.js';

const shop = ['west', 'east', 'west', 'west'];
const year = [2021, 2020, 2020, 2021];
const sales = [1, 2, 4, 8];

test('crosstab counts each combination of keys, with the sorted keys of each axis as labels', (t) => {
  same(t, crosstab([shop, year]), {
    labels: [
      ['east', 'west'],
      [2020, 2021],
    ],
    table: int32Array([
      [1, 0],
      [1, 2],
    ]),
  });
});

test('the table has one axis for each array of keys', (t) => {
  same(t, crosstab([shop]).table, int32Array([1, 3]));
  same(
    t,
    crosstab([shop, year, [true, true, false, true]]).table,
    int32Array([
      [
        [0, 1],
        [0, 0],
      ],
      [
        [1, 0],
        [0, 2],
      ],
    ]),
  );
});

test('the labels of each axis keep the form of its keys', (t) => {
  const { labels } = crosstab([
    Column.from(shop),
    Uint16Array.from(year),
    asarray([
      [1, 2],
      [1, 2],
      [0, 5],
      [1, 2],
    ]),
  ]);
  same(t, labels, [
    Column.from(['east', 'west']),
    Uint16Array.of(2020, 2021),
    asarray([
      [0, 5],
      [1, 2],
    ]),
  ]);
});

test('NaN and null are labels, and come last', (t) => {
  same(t, crosstab([[null, NaN, 1, null]]), { labels: [[1, NaN, null]], table: int32Array([1, 1, 2]) });
});

test('values are summed by default, and an empty cell sums to 0', (t) => {
  same(
    t,
    crosstab([shop, year], { values: sales }).table,
    asarray([
      [2, 0],
      [4, 9],
    ]),
  );
});

test('reduce names another reduction, and an empty cell of floats is NaN', (t) => {
  same(
    t,
    crosstab([shop, year], { values: sales, reduce: 'mean' }).table,
    asarray([
      [2, NaN],
      [4, 4.5],
    ]),
  );
  same(
    t,
    crosstab([shop, year], { values: Float64Array.from(sales), reduce: 'max' }).table,
    asarray([
      [2, NaN],
      [4, 8],
    ]),
  );
});

test('null values are skipped', (t) => {
  same(t, crosstab([shop], { values: [1, 2, null, 8] }).table, asarray([2, 9]));
});

test('no rows give no labels and an empty table', (t) => {
  const { labels, table } = crosstab([[], []]);
  t.deepEqual(labels, [[], []]);
  t.deepEqual([...table.shape], [0, 0]);
});
