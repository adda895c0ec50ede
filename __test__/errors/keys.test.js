import test from 'ava';
import {
  asarray,
  Column,
  contains,
  crosstab,
  difference,
  exclusive,
  findAll,
  groupBy,
  indices,
  intersection,
  join,
  KeyIndex,
  mode,
  Ragged,
  remap,
  searchsorted,
  sort,
  toRecords,
  union,
  unique,
  zeros,
} from 'deckle';
import { describe, refuses, same } from '../expect.js';

const PAIRINGS = {
  indices,
  findAll,
  contains,
  searchsorted,
  join,
  union,
  intersection,
  difference,
  exclusive,
  remap: (keys, queries) => remap(queries, keys, keys),
  KeyIndex: (keys, queries) => new KeyIndex(keys).indices(queries),
};

for (const [name, pair] of Object.entries(PAIRINGS)) {
  test(`${name} refuses rows of another width than an NDArray's, and leaves both intact`, (t) => {
    const make = () => [
      asarray([
        [10, 11],
        [14, 15],
      ]),
      asarray([[10, 11, 14]]),
    ];
    const inputs = make();
    refuses(t, () => pair(...inputs), 'SHAPE', /\b2\b/, /\b3\b/);
    t.deepEqual(describe(inputs), describe(make()));
  });

  test(`${name} refuses strings against numbers, showing both values`, (t) => {
    refuses(t, () => pair([417], ['plum']), 'TYPE', /417/, /plum/);
    refuses(t, () => pair(Column.from(['plum']), Int32Array.of(417)), 'TYPE', /417/, /plum/);
  });

  test(`${name} refuses fields of other names`, (t) => {
    refuses(t, () => pair({ id: [1], height: [2] }, { id: [1], weight: [2] }), 'SHAPE', /height|weight/);
  });
}

test('plain and typed rows of another width are refused by NDArray and columns keys', (t) => {
  for (const keys of [zeros([5, 2]), { x: [0], y: [0] }]) {
    refuses(t, () => indices(keys, [[0, 0, 0]]), 'SHAPE', /quer/, /\b3\b/, /\b2\b/);
    refuses(t, () => indices(keys, [[0, 0], [0]]), 'SHAPE', /quer/);
    refuses(t, () => indices(keys, Ragged.from([[0, 0], [0]])), 'SHAPE', /quer/);
  }
  refuses(t, () => indices(zeros([5, 2]), Float64Array.of(0, 0, 0)), 'SHAPE', /\b3\b/, /\b2\b/);
  refuses(t, () => indices(zeros([0, 2]), zeros([1, 3])), 'SHAPE', /\b3\b/, /\b2\b/);
});

test('images of the same size but another shape are refused', (t) => {
  refuses(t, () => indices(zeros([1, 4, 6]), zeros([1, 6, 4])), 'SHAPE', /4/, /6/);
});

test('a query too shallow to be even one key is refused', (t) => {
  refuses(t, () => indices(zeros([2, 2]), 0), 'SHAPE', /quer/);
  refuses(t, () => indices(zeros([2, 2, 2]), [0, 0]), 'SHAPE', /quer/);
});

test('a field too few or too many is refused', (t) => {
  refuses(t, () => indices({ id: [1], height: [2] }, { id: [1] }), 'SHAPE', /height/);
  refuses(t, () => indices([{ id: 1 }], [{ id: 1, weight: 2 }]), 'SHAPE', /weight/);
});

test('numbers, strings, booleans and dates do not mix, in one field or across keys and queries', (t) => {
  const kinds = [
    [417, /417/],
    ['plum', /plum/],
    [true, /true/],
    [new Date('2019-05-06'), /2019/],
  ];
  for (const [a, showsA] of kinds) {
    for (const [b, showsB] of kinds.filter(([other]) => other !== a)) {
      refuses(t, () => unique([a, null, b]), 'TYPE', showsA, showsB);
      refuses(t, () => indices([null, a], [b]), 'TYPE', showsA, showsB);
    }
  }
});

test('kinds do not mix in one field of tuples or records', (t) => {
  refuses(
    t,
    () =>
      unique([
        ['k', 417],
        ['k', 'plum'],
      ]),
    'TYPE',
    /417/,
    /plum/,
  );
  refuses(t, () => indices([['k', 417]], [['k', 'plum']]), 'TYPE', /417/, /plum/);
  refuses(t, () => groupBy([{ size: 417 }, { size: 'plum' }]), 'TYPE', /417/, /plum/, /size/);
  refuses(t, () => indices(Ragged.from([[417]]), [['plum']]), 'TYPE', /417/, /plum/);
});

test('a symbol or a function is not a key', (t) => {
  refuses(t, () => unique([Symbol('s')]), 'TYPE', /symbol/i);
  refuses(t, () => indices([1], [() => 1]), 'TYPE', /function/i);
});

test('keys must be an array of some form', (t) => {
  for (const keys of [5, 'text', null, undefined, new ArrayBuffer(4), new DataView(new ArrayBuffer(4))]) {
    refuses(t, () => unique(keys), 'TYPE', /keys/);
  }
  refuses(t, () => union(), 'TYPE', /set/);
});

test('a bigint beyond 64 bits is refused, not wrapped', (t) => {
  refuses(t, () => indices([0n], [2n ** 64n]), 'RANGE', /18446744073709551616/);
  refuses(t, () => unique([-(2n ** 63n) - 1n]), 'RANGE', /9223372036854775809/);
});

test('columns of unequal lengths are refused', (t) => {
  refuses(t, () => unique({ long: [0, 0, 0], short: [0, 0] }), 'SHAPE', /short/, /3/, /2/);
  refuses(t, () => toRecords({ long: [0, 0, 0], short: [0, 0] }), 'SHAPE', /short/, /3/, /2/);
});

test('arrays that go together must be equally long', (t) => {
  refuses(t, () => remap([0], [0, 1, 5], [0, 1]), 'SHAPE', /3/, /2/);
  refuses(t, () => mode([0, 0, 0], { weights: [1, 1] }), 'SHAPE', /weights/, /3/, /2/);
  refuses(
    t,
    () =>
      crosstab([
        [0, 0, 0],
        [0, 0],
      ]),
    'SHAPE',
    /3/,
    /2/,
  );
  refuses(t, () => crosstab([[0, 0, 0]], { values: [0, 0] }), 'SHAPE', /values/, /3/, /2/);
  refuses(t, () => searchsorted([0, 0, 0], [0], { sorter: [0, 1] }), 'SHAPE', /sorter/, /3/, /2/);
});

test('a sorter that points outside the keys is refused', (t) => {
  refuses(t, () => searchsorted([1, 2], [1], { sorter: [0, 99] }), 'RANGE', /sorter/);
  refuses(t, () => searchsorted([1, 2], [1], { sorter: Int32Array.of(-5, 0) }), 'RANGE', /sorter/);
});

test('an axis that the keys do not have is refused', (t) => {
  refuses(t, () => unique(zeros([2, 2]), { axis: 7 }), 'RANGE', /axis/, /7/);
  refuses(t, () => sort(zeros([2, 2]), { axis: -3 }), 'RANGE', /axis/, /-3/);
});

test('a refused call leaves a KeyIndex usable', (t) => {
  const index = new KeyIndex(asarray([[1, 2]]));
  refuses(t, () => index.indices([['a', 'b']]), 'TYPE');
  refuses(t, () => index.indices([[1, 2, 3]]), 'SHAPE');
  same(t, index.indices([[1, 2]]), [0]);
});

test("an iterable's own error passes through unchanged", (t) => {
  const error = new Error('from the generator');
  function* failing() {
    yield 1;
    throw error;
  }
  t.throws(() => join(failing(), [1]), { is: error });
});
