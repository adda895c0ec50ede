import test from 'ava';
import { arange, asarray, Column } from 'deckle';
import { broadcastArgs } from 'deckle/args';
import { near, refuses, same } from '../expect.js';

test('numbers and sequences of one become numbers, and the rest Float64Arrays, in the order given', (t) => {
  const triples = [
    [1, 2.3, 2],
    [3.14, 1, 4],
    [1, 2, 2],
    [3, 1, 4],
  ];
  const ramps = [arange(3), Int32Array.of(0, 1, 2)];
  const { values, length, scalar } = broadcastArgs([
    42,
    3.14,
    Math.PI,
    Math.E,
    ...triples,
    [3],
    [42],
    [3n],
    asarray([42]),
    ...ramps,
  ]);
  const arrays = [...triples, ...ramps].map((values) => Float64Array.from(values));
  same(t, values, [42, 3.14, Math.PI, Math.E, ...arrays.slice(0, 4), 3, 42, 3, 42, ...arrays.slice(4)]);
  t.deepEqual([length, scalar], [3, false]);
  t.is(values[12], ramps[0]);
  const totals = [0, 1, 2].map((at) => values.reduce((sum, value) => sum + (value[at] ?? value), 0));
  near(t, totals, [149.13987448, 149.29987448, 156.99987448], 1e-10);
});

test('with nothing longer than one, the call is scalar', (t) => {
  t.deepEqual(broadcastArgs([1, [2], asarray(3), new Set([4])]), {
    values: [1, 2, 3, 4],
    length: 1,
    scalar: true,
  });
  t.deepEqual(broadcastArgs([]), { values: [], length: 1, scalar: true });
  same(t, broadcastArgs([1, []]), { values: [1, new Float64Array(0)], length: 0, scalar: false });
});

test('arguments may be given by name, which errors then use', (t) => {
  same(t, broadcastArgs({ x: 1, y: [2, 3] }).values, { x: 1, y: Float64Array.of(2, 3) });
  refuses(t, () => broadcastArgs({ x: [1, 2, 3], y: [2, 3] }), 'SHAPE', /y has 2 items, but x has 3/);
});

test('booleans, strings, nulls, dates and complex numbers are refused by position', (t) => {
  const arrays = [
    [true, false],
    [1, true],
    [1, null],
    [1, 2n, null],
    asarray([false]),
    Column.from([1, null]),
  ];
  for (const bad of ['123', false, true, null, undefined, new Date(0), { re: 1, im: 0 }, ['1'], ...arrays])
    refuses(t, () => broadcastArgs([1, bad]), 'TYPE', /args\[1\]/);
  refuses(t, () => broadcastArgs([2n ** 53n + 1n]), 'RANGE', /args\[0\].*round/);
  refuses(t, () => broadcastArgs(1), 'TYPE', /args must be an array/);
});

test('deeper arrays and unequal lengths are refused by position', (t) => {
  for (const deep of [[[1]], [1, [2]], asarray([[1, 2]])])
    refuses(t, () => broadcastArgs([1, deep]), 'SHAPE', /args\[1\].*2 levels/);
  refuses(
    t,
    () => broadcastArgs([[1, 2, 3], 1, [1, 2, 3, 4]]),
    'SHAPE',
    /args\[2\] has 4 items, but args\[0\] has 3/,
  );
});

test('strict demands all scalars, or all sequences of one length', (t) => {
  const strictly = (...args) => broadcastArgs(args, { strict: true });
  t.deepEqual(strictly(1, 2n, 3).values, [1, 2, 3]);
  t.is(strictly([1, 2], [3, 4], [4, 5]).length, 2);
  t.is(strictly([1], [1]).length, 1);
  refuses(t, () => strictly([1, 2], [3, 4], 6), 'SHAPE', /args\[2\] is a scalar, but args\[0\] has 2 items/);
  refuses(t, () => strictly([1, 2], [4, 5, 6]), 'SHAPE', /args\[1\] has 3/);
  refuses(t, () => strictly(1, [1]), 'SHAPE', /args\[1\] has 1 items, but args\[0\] is a scalar/);
  refuses(t, () => strictly([1], [1, 1]), 'SHAPE', /args\[1\] has 2/);
});
