import test from 'ava';
import { asarray, Column, Ragged, remap, toArray } from 'deckle';
import { int32Array, refuses, same } from '../expect.js';

test('remap replaces the keys that it finds and keeps the rest', (t) => {
  same(t, remap([1, 2, 3, 1], [1, 3], [10, 30]), [10, 2, 30, 10]);
  same(t, remap([1, 2], [1], [10], { missing: 'keep' }), [10, 2]);
});

test('replacements are made once, so keys can swap', (t) => {
  same(t, remap(['a', 'b', 'c'], ['a', 'b'], ['b', 'a']), ['b', 'a', 'c']);
});

test('the first of repeated keys decides', (t) => {
  same(t, remap([1], [1, 1], [5, 6]), [5]);
});

test("missing: 'throw' shows the key that has no replacement", (t) => {
  same(t, remap([2, 1], [1, 2], [5, 6], { missing: 'throw' }), [6, 5]);
  refuses(t, () => remap([1, 404], [1], [5], { missing: 'throw' }), 'KEY', /404/);
});

test('keys may become another kind when all of them are replaced', (t) => {
  same(t, remap([1, 0, 1], [0, 1], ['no', 'yes'], { missing: 'throw' }), ['yes', 'no', 'yes']);
});

test('null and NaN can be replaced, and can be replacements', (t) => {
  same(t, remap([null, NaN, 1, -0], [NaN, null, 0], [-1, -2, null]), [-2, -1, 1, null]);
});

test('nothing to remap gives nothing, and an empty mapping changes nothing', (t) => {
  same(t, remap([], [1], [2]), []);
  same(t, remap([1, 2], [], []), [1, 2]);
});

test('the result takes the form of the input', (t) => {
  t.is(remap(1, [1], [2]), 2);
  t.is(remap('z', ['a'], ['b']), 'z');
  same(t, remap(Int32Array.of(1, 2), Int32Array.of(2), Int32Array.of(7)), Int32Array.of(1, 7));
  same(t, remap(Column.from(['a', null, 'b']), ['b'], ['long']), Column.from(['a', null, 'long']));
  same(t, remap([[1, 2], [], [2]], [2], [0]), [[1, 0], [], [0]]);
  same(
    t,
    remap(
      int32Array([
        [1, 2],
        [2, 3],
      ]),
      [2],
      Int32Array.of(0),
    ),
    int32Array([
      [1, 0],
      [0, 3],
    ]),
  );
});

test('a replacement is never wrapped or truncated to fit the input', (t) => {
  same(t, toArray(remap(Uint8Array.of(1, 2, 3), [1, 2], [300, -0.5])), [300, -0.5, 3]);
});

test('whole rows and lists are replaced', (t) => {
  same(
    t,
    remap(
      [
        [1, 2],
        [3, 4],
      ],
      [[3, 4]],
      [[0, 0]],
    ),
    [
      [1, 2],
      [0, 0],
    ],
  );
  same(
    t,
    remap(
      asarray([
        [1, 2],
        [3, 4],
      ]),
      [[3, 4]],
      [[0, 0]],
    ),
    asarray([
      [1, 2],
      [0, 0],
    ]),
  );
  same(t, remap(Ragged.from([[1], []]), [[]], [[7, 8]]), Ragged.from([[1], [7, 8]]));
});

test('records and columns are replaced by field name', (t) => {
  const from = [{ b: 'y', a: 2 }];
  const to = [{ b: 'z', a: 0 }];
  same(
    t,
    remap(
      [
        { a: 1, b: 'x' },
        { a: 2, b: 'y' },
      ],
      from,
      to,
    ),
    [
      { a: 1, b: 'x' },
      { a: 0, b: 'z' },
    ],
  );
  same(t, remap({ a: [1, 2], b: ['x', 'y'] }, from, to), { a: [1, 0], b: ['x', 'z'] });
});

test('one key that is kept among replacements of another depth is refused by a container', (t) => {
  const from = Ragged.from([
    [[1, 1]],
    [
      [2, 2],
      [3, 3],
    ],
  ]);
  t.throws(() => remap(asarray([[7], [8]]), from, asarray([[5], [6]])), {
    code: 'ERR_DECKLE_SHAPE',
    message: /must all be at one depth/,
  });
  same(t, remap(asarray([[1, 1]]), from, asarray([[5], [6]])), asarray([5]));
});
