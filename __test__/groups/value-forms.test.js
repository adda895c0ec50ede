import test from 'ava';
import { asarray, Column, groupBy, ndarray, toArray } from 'deckle';
import { int32Array, same } from '../expect.js';

const groups = groupBy([1, 0, 1]);

test('a reduction takes the form of the values, not of the keys', (t) => {
  same(t, groupBy(Int8Array.of(1, 0, 1)).sum([1, 2, 4]), [2, 5]);
  same(t, groups.sum(Float64Array.of(1, 2, 4)), Float64Array.of(2, 5));
  same(t, groups.sum(Column.from([1, 2, null])), Column.from([2, 1]));
  same(t, groups.sum(asarray([1, 2, 4])), asarray([2, 5]));
  same(t, groups.sum(new Set([1, 2, 4])), [2, 5]);
});

test('sums are float64 for integers up to 32 bits, and otherwise keep their dtype', (t) => {
  for (const Type of [Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array]) {
    same(t, groups.sum(Type.of(1, 2, 4)), Float64Array.of(2, 5));
    same(t, groups.prod(Type.of(1, 2, 4)), Float64Array.of(2, 4));
  }
  same(t, groups.sum(Float32Array.of(1, 2, 4)), Float32Array.of(2, 5));
  same(t, groups.sum(BigInt64Array.of(1n, 2n, 4n)), BigInt64Array.of(2n, 5n));
  same(t, groups.sum(BigUint64Array.of(1n, 2n, 4n)), BigUint64Array.of(2n, 5n));
});

test('statistics of integers are float64', (t) => {
  for (const values of [Uint8Array.of(1, 2, 4), BigInt64Array.of(1n, 2n, 4n)]) {
    same(t, groups.mean(values), Float64Array.of(2, 2.5));
    same(t, groups.variance(values), Float64Array.of(0, 2.25));
    same(t, groups.std(values), Float64Array.of(0, 1.5));
    same(t, groups.median(values), Float64Array.of(2, 2.5));
    same(t, groups.quantile(values, 1), Float64Array.of(2, 4));
  }
});

test('reducers that select keep the dtype', (t) => {
  const values = Int16Array.of(-1, 2, 4);
  for (const name of ['min', 'first', 'mode']) same(t, groups[name](values), Int16Array.of(2, -1), name);
  for (const name of ['max', 'last']) same(t, groups[name](values), Int16Array.of(2, 4), name);
});

test('positions and counts of typed values are an Int32Array, and truths a Uint8Array', (t) => {
  const values = Float32Array.of(0, 2, 4);
  same(t, groups.argmin(values), Int32Array.of(1, 0));
  same(t, groups.argmax(values), Int32Array.of(1, 2));
  same(t, groups.countValid(values), Int32Array.of(1, 2));
  same(t, groups.countDistinct(values), Int32Array.of(1, 2));
  same(t, groups.any(values), Uint8Array.of(1, 1));
  same(t, groups.all(values), Uint8Array.of(1, 0));
});

for (const [kind, low, high] of [
  ['strings', '\uffff', '\u{10000}'],
  ['dates', new Date(-5), new Date(5)],
  ['booleans', false, true],
]) {
  test(`${kind} can be selected, located and counted`, (t) => {
    const two = groupBy([0, 0, 0, 0, 0, 1]);
    const values = [null, high, low, high, low, null];
    for (const [name, picked] of Object.entries({ min: low, max: high, first: high, last: low, mode: low })) {
      same(t, two[name](values), [picked, null], name);
      same(t, two[name](Column.from(values)), Column.from([picked, null]), name);
    }
    for (const form of [values, Column.from(values)]) {
      same(t, toArray(two.argmin(form)), [2, -1]);
      same(t, toArray(two.argmax(form)), [1, -1]);
      same(t, toArray(two.countValid(form)), [4, 0]);
      same(t, toArray(two.countDistinct(form)), [2, 0]);
    }
  });
}

test('trailing axes are kept: a mean image for each label', (t) => {
  const images = ndarray(Uint8Array.of(255, 0, 10, 20, 1, 2, 3, 4, 255, 1, 30, 40), [3, 2, 2]);
  same(
    t,
    groups.mean(images),
    asarray([
      [
        [1, 2],
        [3, 4],
      ],
      [
        [255, 0.5],
        [20, 30],
      ],
    ]),
  );
  same(t, groups.mean(images.toArray()), [
    [
      [1, 2],
      [3, 4],
    ],
    [
      [255, 0.5],
      [20, 30],
    ],
  ]);
});

test('every reducer works element by element over trailing axes', (t) => {
  const three = groupBy([0, 0, 1, 0]);
  const rows = [
    [1, 9],
    [2, 0],
    [5, 5],
    [2, 9],
  ];
  same(
    t,
    three.min(int32Array(rows)),
    int32Array([
      [1, 0],
      [5, 5],
    ]),
  );
  same(
    t,
    three.argmax(int32Array(rows)),
    int32Array([
      [1, 0],
      [2, 2],
    ]),
  );
  same(
    t,
    three.mode(int32Array(rows)),
    int32Array([
      [2, 9],
      [5, 5],
    ]),
  );
  same(
    t,
    three.countDistinct(int32Array(rows)),
    int32Array([
      [2, 2],
      [1, 1],
    ]),
  );
  same(
    t,
    three.all(int32Array(rows)),
    asarray([
      [true, false],
      [true, true],
    ]),
  );
  same(t, three.median(rows), [
    [2, 9],
    [5, 5],
  ]);
  same(t, three.last(rows), [
    [2, 9],
    [5, 5],
  ]);
});

test('nulls inside rows are skipped element by element', (t) => {
  same(
    t,
    groups.mean([
      [1, null],
      [null, 2],
      [3, 8],
    ]),
    [
      [null, 2],
      [2, 8],
    ],
  );
});

test('one weight applies to a whole row', (t) => {
  same(
    t,
    groups.mean(
      asarray([
        [0, 4],
        [1, 1],
        [4, 8],
      ]),
      { weights: [1, 2, 3] },
    ),
    asarray([
      [1, 1],
      [3, 7],
    ]),
  );
});

test('strided values are read as they appear', (t) => {
  const table = asarray([
    [1, 2, 4],
    [10, 20, 40],
  ]);
  same(
    t,
    groups.sum(table.transpose()),
    asarray([
      [2, 20],
      [5, 50],
    ]),
  );
  same(t, groups.first(table.view(1, '::-1')), asarray([20, 40]));
});

test('a slice of a Column keeps its nulls in place', (t) => {
  const values = Column.from([null, 0, null, 1, null, 4, 9]).slice(3, 6);
  same(t, groups.max(values), Column.from([null, 4]));
});

test('columns and records are reduced field by field', (t) => {
  same(t, groups.max({ n: Int8Array.of(1, 2, 4), s: ['x', 'y', 'a'] }), {
    n: Int8Array.of(2, 4),
    s: ['y', 'x'],
  });
  same(
    t,
    groups.sum([
      { a: 1, b: 10 },
      { a: 2, b: 20 },
      { a: 4, b: null },
    ]),
    [
      { a: 2, b: 20 },
      { a: 5, b: 10 },
    ],
  );
});
