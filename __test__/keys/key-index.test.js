import test from 'ava';
import { asarray, Column, KeyIndex, ndarray, Ragged } from 'deckle';
import { int32Lists, refuses, same } from '../expect.js';

test('a KeyIndex answers indices, findAll and contains, again and again', (t) => {
  const index = new KeyIndex([
    [1, 2],
    [3, 4],
    [1, 2],
  ]);
  for (let round = 0; round < 2; round++) {
    same(
      t,
      index.indices([
        [3, 4],
        [4, 3],
      ]),
      [1, -1],
    );
    same(
      t,
      index.findAll([
        [1, 2],
        [4, 3],
      ]),
      [[0, 2], []],
    );
    same(
      t,
      index.contains([
        [3, 4],
        [4, 3],
      ]),
      [true, false],
    );
  }
});

test('its length counts the keys given, repeats included', (t) => {
  t.is(new KeyIndex(['a', 'b', 'a']).length, 3);
  t.is(new KeyIndex({ a: [1, 1], b: [2, 2] }).length, 2);
});

test('its answers take the form of the queries', (t) => {
  const index = new KeyIndex(
    asarray([
      [1, 2],
      [3, 4],
    ]),
  );
  t.is(index.indices([3, 4]), 1);
  t.is(index.contains([3, 4]), true);
  same(t, index.indices(asarray([[3, 4]])), Int32Array.of(1));
  same(t, index.contains(Ragged.from([[1, 2]])), Uint8Array.of(1));
  same(
    t,
    index.findAll(
      asarray([
        [3, 4],
        [0, 0],
      ]),
    ),
    int32Lists([[1], []]),
  );
  same(t, index.indices([[[1, 2]], []]), [[0], []]);
});

test('it takes the missing option', (t) => {
  const index = new KeyIndex(['a']);
  same(t, index.indices(['b'], { missing: 7 }), [7]);
  refuses(t, () => index.indices(['quince'], { missing: 'throw' }), 'KEY', /quince/);
});

test('it takes keys along an axis', (t) => {
  const index = new KeyIndex(
    asarray([
      [1, 3, 5],
      [2, 4, 6],
    ]),
    { axis: 1 },
  );
  t.is(index.length, 3);
  t.is(index.indices([5, 6]), 2);
});

test('queries outside the range or dtype of its keys are absent, not wrapped into it', (t) => {
  const index = new KeyIndex(Uint8Array.of(0, 1, 255));
  same(
    t,
    index.indices([256, 257, -1, 0.5, NaN, null, 2 ** 32, Infinity, 255]),
    [-1, -1, -1, -1, -1, -1, -1, -1, 2],
  );
  same(t, index.indices(BigInt64Array.of(2n ** 32n + 1n, 1n)), Int32Array.of(-1, 1));
  const pairs = new KeyIndex([
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ]);
  same(
    t,
    pairs.indices([
      [0, 2],
      [1, -1],
      [2, 0],
      [1, 1],
    ]),
    [-1, -1, -1, 3],
  );
});

test('it finds null and NaN', (t) => {
  same(t, new KeyIndex([1, NaN, null]).indices([null, NaN]), [2, 1]);
});

test('an index of nothing finds nothing', (t) => {
  const index = new KeyIndex([]);
  t.is(index.length, 0);
  same(t, index.indices([1, 2]), [-1, -1]);
  same(t, index.findAll(['a']), [[]]);
});

test('it owns its data: later changes to the keys do not reach it', (t) => {
  const wide = ndarray(
    Float64Array.from({ length: 20 }, (_, i) => i + 0.5),
    [2, 10],
  );
  const secondRow = wide.at(1).toArray();
  const words = Column.from(['left', 'right']);
  const plain = [
    [1, 2],
    [3, 4],
  ];
  const [ofWide, ofWords, ofPlain] = [wide, words, plain].map((keys) => new KeyIndex(keys));
  wide.data.fill(0);
  words.values.fill(120);
  plain[1][0] = 9;
  t.is(ofWide.indices(secondRow), 1);
  t.is(ofWords.indices('right'), 1);
  t.is(ofPlain.indices([3, 4]), 1);
});

test('it outlives the buffer it was built from', (t) => {
  const keys = Float64Array.of(0.5, 1.5);
  const index = new KeyIndex(keys);
  structuredClone(keys.buffer, { transfer: [keys.buffer] });
  t.is(index.indices(1.5), 1);
});

test('changing an answer does not change the next one', (t) => {
  const index = new KeyIndex(Int32Array.of(4, 4));
  index.findAll(Int32Array.of(4)).values.fill(9);
  same(t, index.findAll([4]), [[0, 1]]);
});

test('dispose and Symbol.dispose end its use, and may be repeated', (t) => {
  for (const method of ['dispose', Symbol.dispose]) {
    const index = new KeyIndex([1, 2]);
    const earlier = index.findAll(Int32Array.of(2));
    index[method]();
    index[method]();
    refuses(t, () => index.indices([1]), 'TYPE', /disposed/i);
    refuses(t, () => index.findAll([1]), 'TYPE', /disposed/i);
    refuses(t, () => index.contains([1]), 'TYPE', /disposed/i);
    same(t, earlier, int32Lists([[1]]));
  }
});
