import test from 'ava';
import {
  argsort,
  asarray,
  Column,
  contains,
  findAll,
  indices,
  ndarray,
  Ragged,
  toArray,
  zeros,
} from 'deckle';
import { int32Array, int32Lists, refuses, same } from '../expect.js';

const rows = [
  [1, 2],
  [3, 4],
  [1, 2],
  [5, 6],
];

test('indices gives the first position of each query, and -1 for an absent one', (t) => {
  same(t, indices([30, 10, 30, 20], [20, 30, 99, 30]), [3, 0, -1, 0]);
});

test('indices puts another integer for absent queries when missing names one', (t) => {
  same(t, indices([5, 6], [6, 7], { missing: 2 }), [1, 2]);
  same(t, indices([5, 6], [6, 7], { missing: 0 }), [1, 0]);
  same(t, indices([5, 6], Int32Array.of(7, 5), { missing: -9 }), Int32Array.of(-9, 0));
  t.is(indices([5, 6], 7, { missing: 100 }), 100);
});

test("indices with missing: 'throw' answers when every query is present, and otherwise shows the absent one", (t) => {
  same(t, indices(['a', 'b'], ['b', 'a'], { missing: 'throw' }), [1, 0]);
  same(t, indices(['a', 'b'], [], { missing: 'throw' }), []);
  refuses(t, () => indices(['a', 'b'], ['b', 'walnut'], { missing: 'throw' }), 'KEY', /walnut/);
  refuses(t, () => indices(rows, [[77, 88]], { missing: 'throw' }), 'KEY', /77.*88/s);
});

test('findAll gives every position of each query, ascending', (t) => {
  same(t, findAll([7, 8, 7, 9, 7], [7, 1, 9, 7]), [[0, 2, 4], [], [3], [0, 2, 4]]);
});

test('contains says whether each query is among the keys', (t) => {
  same(
    t,
    contains(rows, [
      [5, 6],
      [6, 5],
    ]),
    [true, false],
  );
});

test('a row matches as a whole, not field by field', (t) => {
  same(
    t,
    indices(
      [
        [1, 2],
        [3, 4],
      ],
      [
        [1, 9],
        [3, 4],
      ],
    ),
    [-1, 1],
  );
  same(
    t,
    indices(
      [
        [1, 2],
        [3, 4],
      ],
      [
        [1, 4],
        [2, 1],
        [2, 3],
      ],
    ),
    [-1, -1, -1],
  );
});

test('plain queries give plain answers, whatever form the keys have', (t) => {
  for (const keys of [rows, asarray(rows), Ragged.from(rows)]) {
    same(
      t,
      indices(keys, [
        [5, 6],
        [0, 0],
      ]),
      [3, -1],
    );
    same(
      t,
      contains(keys, [
        [5, 6],
        [0, 0],
      ]),
      [true, false],
    );
    same(
      t,
      findAll(keys, [
        [1, 2],
        [0, 0],
      ]),
      [[0, 2], []],
    );
  }
});

for (const [form, keys, queries] of [
  ['typed', [4, 5, 4], Uint8Array.of(4, 9, 5)],
  ['Buffer', [4, 5, 4], Buffer.from([4, 9, 5])],
  ['Column', ['p', null, 'p'], Column.from(['p', 'q', null])],
  [
    'NDArray',
    [
      [1, 2],
      [3, 4],
      [1, 2],
    ],
    int32Array([
      [1, 2],
      [2, 1],
      [3, 4],
    ]),
  ],
  ['Ragged', [[1], [], [1]], Ragged.from([[1], [1, 1], []])],
  ['columns', { a: [1, 2, 1], b: ['x', 'y', 'x'] }, { a: [1, 1, 2], b: ['x', 'y', 'y'] }],
]) {
  test(`${form} queries give an Int32Array of positions, a Uint8Array of truths and a Ragged of lists`, (t) => {
    same(t, indices(keys, queries), Int32Array.of(0, -1, 1));
    same(t, contains(keys, queries), Uint8Array.of(1, 0, 1));
    same(t, findAll(keys, queries), int32Lists([[0, 2], [], [1]]));
  });
}

test('a scalar query gives a scalar', (t) => {
  t.is(indices([4, 5], 5), 1);
  t.is(indices(Int8Array.of(4, 5), 6), -1);
  t.is(indices(BigInt64Array.of(4n, 5n), 5n), 1);
  t.is(indices([true, false], false), 1);
  t.is(indices([new Date(0), new Date(5)], new Date(5)), 1);
  t.is(indices([1, null], null), 1);
  t.is(contains([4, 5], 5), true);
  t.is(contains(Int8Array.of(4, 5), 6), false);
  same(t, findAll([4, 5, 4], 4), [0, 2]);
});

test('a string is one query, never a sequence of letters', (t) => {
  t.is(indices(['a', 'b', 'ab'], 'ab'), 2);
  t.is(contains(['a', 'b'], 'ab'), false);
});

test('a query one level shallower than the keys is one query', (t) => {
  t.is(indices(rows, [3, 4]), 1);
  t.is(indices(asarray(rows), [5, 6]), 3);
  t.is(indices(asarray(rows), Float32Array.of(5, 6)), 3);
  t.is(indices(asarray(rows), asarray([5, 6])), 3);
  t.is(indices(Ragged.from([[1], [2, 3, 4]]), [2, 3, 4]), 1);
  t.is(contains(rows, [4, 3]), false);
  same(t, findAll(rows, [1, 2]), [0, 2]);
  same(t, findAll(rows, Int32Array.of(1, 2)), Int32Array.of(0, 2));
});

test('extra outer levels of plain queries are kept in the result', (t) => {
  same(t, indices([10, 20, 30], [[30, 10], [], [7]]), [[2, 0], [], [-1]]);
  same(
    t,
    contains(rows, [
      [
        [1, 2],
        [0, 0],
      ],
      [[5, 6]],
    ]),
    [[true, false], [true]],
  );
  same(t, findAll([1, 2, 1], [[1], [2, 3]]), [[[0, 2]], [[1], []]]);
});

test('extra outer axes of NDArray queries give an NDArray', (t) => {
  const queries = asarray([
    [
      [1, 2],
      [0, 0],
    ],
    [
      [5, 6],
      [3, 4],
    ],
  ]);
  same(
    t,
    indices(rows, queries),
    int32Array([
      [0, -1],
      [3, 1],
    ]),
  );
  same(
    t,
    contains(rows, queries),
    asarray([
      [true, false],
      [true, true],
    ]),
  );
  same(t, indices([10, 20], asarray([[20, 10, 0]])), int32Array([[1, 0, -1]]));
});

test('extra outer levels of Ragged queries give a Ragged', (t) => {
  same(t, indices([10, 20], Ragged.from([[20], [], [10, 5]])), int32Lists([[1], [], [0, -1]]));
});

test('depth is the deepest level seen, wherever it comes', (t) => {
  same(t, indices([null, [], [1]], [null, [1], []]), [0, 2, 1]);
  same(t, indices([[], [[1]]], [[], [[1]]]), [0, 1]);
});

test('[] is no queries, even where an empty list is a key', (t) => {
  same(t, indices([[], [1]], []), []);
  same(t, contains([1], []), []);
  same(t, findAll(rows, []), []);
  same(t, indices([[1], []], [[]]), [1]);
});

test('empty containers of queries give empty answers in their own form', (t) => {
  same(t, indices([1], new Float64Array(0)), new Int32Array(0));
  same(t, contains(rows, zeros([0, 2])), new Uint8Array(0));
  same(t, findAll([1], new Float64Array(0)), int32Lists([]));
});

test('against no keys at all, an array is a batch and every query is absent', (t) => {
  same(t, indices([], [1, 2]), [-1, -1]);
  same(
    t,
    indices(
      [],
      [
        [1, 2],
        [3, 4],
      ],
    ),
    [-1, -1],
  );
  same(t, contains([], ['a']), [false]);
  same(t, findAll([], [1]), [[]]);
  same(t, indices(zeros([0, 2]), [[1, 2]]), [-1]);
  t.is(indices([], 1), -1);
});

test('a whole image is one key', (t) => {
  const images = ndarray(
    Uint8Array.from({ length: 3 * 784 }, (_, i) => i % 251),
    [3, 28, 28],
  );
  const queries = ndarray(images.data.slice(784), [2, 28, 28]);
  queries.data[783] += 1;
  same(t, indices(images, queries), Int32Array.of(-1, 2));
  t.is(indices(images, images.at(1)), 1);
  t.is(indices(images, toArray(images.at(2))), 2);
});

test('against lists, a row of another width is simply absent', (t) => {
  same(t, indices(rows, [[1], [1, 2, 0], [1, 2]]), [-1, -1, 0]);
  same(t, indices(Ragged.from(rows), asarray([[1, 2, 3]])), Int32Array.of(-1));
});

test('lists with the same leaves but other nesting are other keys', (t) => {
  const keys = [[[1, 2], [3]], [[1], [2, 3]], [[1, 2, 3]], [[1, 2, 3], []]];
  same(t, indices(keys, keys), [0, 1, 2, 3]);
  same(t, indices(Ragged.from(keys), keys), [0, 1, 2, 3]);
});

test('a tuple may mix kinds', (t) => {
  const keys = [
    ['a', 1, true, new Date(1)],
    ['a', 1, false, new Date(1)],
  ];
  same(
    t,
    indices(keys, [
      ['a', 1n, false, new Date(1)],
      ['a', 1, true, new Date(2)],
    ]),
    [1, -1],
  );
});

test('plain rows may be typed arrays', (t) => {
  same(t, indices([Uint8Array.of(1, 2), Float64Array.of(3, 4)], [[3, 4], Int16Array.of(1, 2)]), [1, 0]);
});

test('axis says along which axis of an NDArray the keys lie', (t) => {
  const keys = asarray([
    [1, 3, 5],
    [2, 4, 6],
  ]);
  const queries = asarray([
    [5, 1],
    [6, 9],
  ]);
  same(t, indices(keys, queries, { axis: 1 }), Int32Array.of(2, -1));
  same(t, contains(keys, queries, { axis: -1 }), Uint8Array.of(1, 0));
});

test('strided views are read as they appear', (t) => {
  const table = int32Array([
    [1, 0, 2],
    [3, 0, 4],
    [5, 0, 6],
  ]);
  same(
    t,
    indices(table.view('::-1', '::2'), [
      [1, 2],
      [5, 6],
    ]),
    [2, 0],
  );
  same(t, indices([[2, 4, 6]], table.transpose()), Int32Array.of(-1, -1, 0));
});

const people = { name: ['ann', 'bo', 'ann'], age: Uint8Array.of(30, 41, 52) };
const peopleRecords = [
  { name: 'ann', age: 30 },
  { name: 'bo', age: 41 },
  { name: 'ann', age: 52 },
];

test('fields of columns and records are matched by name, in any order', (t) => {
  for (const keys of [people, peopleRecords]) {
    same(t, indices(keys, { age: [52, 41], name: ['ann', 'ann'] }), Int32Array.of(2, -1));
    same(
      t,
      indices(keys, [
        { age: 41, name: 'bo' },
        { name: 'ann', age: 52 },
      ]),
      [1, 2],
    );
  }
});

test('one record is one query', (t) => {
  t.is(indices(people, { name: 'ann', age: 52 }), 2);
  t.is(contains(peopleRecords, { age: 1, name: 'bo' }), false);
  same(t, findAll(peopleRecords, { name: 'bo', age: 41 }), [1]);
});

test('positional rows may be looked up in columns', (t) => {
  same(
    t,
    indices(people, [
      ['ann', 52],
      ['bo', 30],
    ]),
    [2, -1],
  );
  same(t, indices({ x: [1, 3], y: [2, 4] }, asarray([[3, 4]])), Int32Array.of(1));
});

test('other iterables are read once, as plain', (t) => {
  let reads = 0;
  const once = {
    *[Symbol.iterator]() {
      reads += 1;
      yield* [8, 1];
    },
  };
  same(t, indices(new Set([7, 8]), once), [1, -1]);
  t.is(reads, 1);
  same(t, indices(rows.values(), [[3, 4]].values()), [1]);
});

test('many queries among more keys that repeat heavily get first positions', (t) => {
  const keys = new Int32Array(200_000).map((_, i) => (i === 150_001 ? 77 : Math.floor(i / 4000)));
  const queries = new Int32Array(70_000).map((_, i) => i % 100);
  const found = indices(keys, queries);
  t.true(queries.every((query, i) => found[i] === (query < 50 ? 4000 * query : query === 77 ? 150_001 : -1)));
});

test('a few wide rows are found among many, wherever in a row they differ', (t) => {
  const [length, width] = [3000, 300];
  // Rows come in threes that share their middle, and differ only at one end.
  const data = new Uint8Array(length * width);
  for (let row = 0; row < length; row++) {
    data.set([Math.floor(row / 3) % 250, Math.floor(row / 750)], row * width + 160);
    data[row * width + (row % 2) * (width - 1)] = row % 3;
  }
  const keys = ndarray(data, [length, width]);
  for (const step of [5, 97]) {
    const queries = keys.view({ step }).astype('uint8');
    queries.set(1, 7, 1);
    const expected = Int32Array.from(queries, (_, at) => (at === 1 ? -1 : step * at));
    same(t, indices(keys, queries), expected);
    t.is(contains(queries, keys).filter(Boolean).length, queries.length - 1);
  }
});

test('short int32 rows agree with the same rows as floats, inside and outside the range of the keys', (t) => {
  for (const width of [2, 3, 4]) {
    for (const scale of [1, 2 ** 12, -(2 ** 28) + 1]) {
      const draw = (length, spread) =>
        ndarray(
          new Int32Array(length * width).map(
            (_, i) => scale * (((Math.imul(i + spread, 0x9e3779b1) >>> 7) % spread) - 3),
          ),
          [length, width],
        );
      const [few, many] = [draw(701, 5), draw(3001, 8)];
      many.set(0, 0, 1);
      const [fewFloats, manyFloats] = [few.astype('float64'), many.astype('float64')];
      same(t, indices(few, many), indices(fewFloats, manyFloats));
      same(t, indices(many, few), indices(manyFloats, fewFloats));
      same(t, indices(fewFloats, many), indices(few, manyFloats));
      same(t, argsort(many), argsort(manyFloats));
    }
  }
});

test('wide rows of floats are found whatever their zeros and NaNs look like', (t) => {
  for (const Type of [Float32Array, Float64Array]) {
    const [length, width] = [400, 80];
    const rowsOf = (count, zero) =>
      ndarray(
        new Type(count * width).map((_, at) =>
          at % width === 1 ? Math.floor(at / width) : at % 2 ? zero : (zero / zero) * Math.sign(1 / zero),
        ),
        [count, width],
      );
    same(
      t,
      indices(rowsOf(length, 0), rowsOf(20, -0)),
      Int32Array.from({ length: 20 }, (_, at) => at),
    );
  }
});

test('short rows of any narrow integers sort and match as the same rows of floats do', (t) => {
  const types = [Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array];
  for (const [place, Type] of types.entries()) {
    for (const width of [1, 2, 3, 4]) {
      for (const [origin, step] of [
        [-3, 1],
        [2 ** 31 - 6, 2],
        [0, 2 ** 29],
      ]) {
        const draw = (Own, length, spread) =>
          ndarray(
            Own.from(
              { length: length * width },
              (_, at) => origin + step * ((Math.imul(at, 0x9e3779b1) >>> 9) % spread),
            ),
            [length, width],
          );
        const [keys, floats] = [draw(Type, 1500, 6), (it) => it.astype('float64')];
        same(t, argsort(keys), argsort(floats(keys)));
        for (const queries of [draw(Type, 66_000, 8), draw(types[place ^ 1], 700, 8)])
          same(t, indices(keys, queries), indices(floats(keys), floats(queries)));
      }
    }
  }
});
