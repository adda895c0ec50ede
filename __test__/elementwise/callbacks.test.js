import test from 'ava';
import { apply, asarray, Column, outer, Ragged, scalar, vectorize, zeros } from 'deckle';
import { refuses, same } from '../expect.js';

const plus = (a, b) => a + b;
const identity = (x) => x;

test('leaves may be of any kind, and reach the callback as they are', (t) => {
  const leaves = [null, undefined, 'text', 1n, new Date(0), { a: 1 }, Math.abs, Symbol.iterator];
  t.true(apply(identity, [leaves])[0].every((leaf, at) => leaf === leaves[at]));
  t.deepEqual(
    apply((x) => [x, x], [1, [2]]),
    [[1, 1], [[2, 2]]],
  );
  t.deepEqual(
    apply((row) => row.length, [scalar([1, 2]), scalar(scalar('abc'))]),
    [2, 3],
  );
  same(
    t,
    apply((x, f) => f(x), asarray([[1, 4]]), [Math.sign, Math.sqrt]),
    asarray([[1, 2]]),
  );
  same(
    t,
    apply((x, { by }) => x * by, Ragged.from([[1], [2, 3]]), [{ by: 2 }, { by: 10 }]),
    Ragged.from([[2], [20, 30]]),
  );
  same(
    t,
    apply((x) => x ?? -1, Column.from([1, null])),
    Column.from([1, -1]),
  );
  t.deepEqual(
    apply(({ a, b }) => a + b, { a: Int8Array.of(1, 2), b: ['x', 'y'] }),
    ['1x', '2y'],
  );
});

test('the callback is given the leaves alone, once each, in order', (t) => {
  for (const lists of [[[1, 2], [3]], Ragged.from([[1, 2], [3]])]) {
    const calls = [];
    apply((...leaves) => calls.push(leaves), lists, 'a', [true, false]);
    t.deepEqual(calls, [
      [1, 'a', true],
      [2, 'a', true],
      [3, 'a', false],
    ]);
  }
  t.deepEqual(apply(Number.parseInt, ['10', '10', '10']), [10, 10, 10]);
});

test('typed results are float64 unless a dtype is given, or they are not real numbers', (t) => {
  const x = Int8Array.of(1, 2);
  same(
    t,
    apply((v) => v > 1, x),
    Float64Array.of(0, 1),
  );
  same(t, apply(BigInt, x), Float64Array.of(1, 2));
  same(
    t,
    apply((v) => v > 1, asarray(x), { dtype: 'bool' }),
    asarray([false, true]),
  );
  same(
    t,
    vectorize((v) => 2n ** 60n + BigInt(v), { dtype: 'int64' })(x),
    BigInt64Array.of(2n ** 60n + 1n, 2n ** 60n + 2n),
  );
  same(
    t,
    apply((v) => (v > 1 ? null : v), x),
    Column.from([1, null]),
  );
  same(t, apply(String, x), Column.from(['1', '2']));
  same(
    t,
    apply((v) => ({ re: 0, im: v }), x),
    asarray([
      { re: 0, im: 1 },
      { re: 0, im: 2 },
    ]),
  );
  t.deepEqual(vectorize(identity, { dtype: 'int8' })([1.5, [300]]), [1, [44]]);
  refuses(t, () => apply(() => 2n ** 60n + 1n, x), 'RANGE', /would round/);
  refuses(t, () => apply((v) => [v], x), 'TYPE', /fn returned \[ 1 \]/);
});

test('a last plain object is the options, unless it is complex, wrapped, or given to a vectorized function', (t) => {
  const second = (_, b) => b;
  refuses(t, () => apply(second, [1], { by: 2 }), 'TYPE', /unknown option 'by'/);
  t.deepEqual(apply(second, [1], scalar({ by: 2 })), [{ by: 2 }]);
  t.deepEqual(apply(second, [1], { re: 1, im: 2 }), [{ re: 1, im: 2 }]);
  t.deepEqual(vectorize(second)([1], { by: 2 }), [{ by: 2 }]);
});

test('cutting to the shortest reads no further, so an iterable may be endless', (t) => {
  function* counting() {
    for (let count = 0; ; count++) yield count;
  }
  t.deepEqual(vectorize(plus, { lengths: 'shortest' })(counting(), [10, 20]), [10, 21]);
  refuses(
    t,
    () => apply(plus, [[[1]], [[1, 2, 3]]], [[[1]], [[1, 2]]]),
    'SHAPE',
    /^b\[1\]\[0\] has 2 items, a\[1\]\[0\] has 3$/,
  );
});

test('outer has the shape of a and then that of b, in the later form', (t) => {
  same(
    t,
    outer(plus, Int8Array.of(1, 2), Int8Array.of(10, 20, 30)),
    asarray([
      [11, 21, 31],
      [12, 22, 32],
    ]),
  );
  t.deepEqual(outer(plus, zeros([2, 3]), zeros([4, 5]).transpose()).shape, [2, 3, 5, 4]);
  t.deepEqual(outer(plus, zeros([2, 0]), [1, 2, 3]).shape, [2, 0, 3]);
  same(
    t,
    outer(plus, Int8Array.of(1, 2), Ragged.from([[1], null])),
    Ragged.from([
      [[2], null],
      [[3], null],
    ]),
  );
  t.deepEqual(outer(plus, ['a', ['b']], ['x', 'y'].values()), [['ax', 'ay'], [['bx', 'by']]]);
  same(t, outer(plus, Int8Array.of(1), 2, { dtype: 'int8' }), Int8Array.of(3));
  refuses(t, () => outer(plus, new Int8Array(1e5), new Int8Array(1e5)), 'LIMIT');
  refuses(t, () => outer(plus, new Array(1e5).fill(0), new Array(1e5).fill(0)), 'LIMIT');
});

test("a callback's exception reaches the caller unchanged", (t) => {
  const error = new Error('mine');
  const fn = () => {
    throw error;
  };
  for (const x of [1, [[1]], Int8Array.of(1), asarray([1]), Ragged.from([[1]])])
    for (const call of [() => apply(fn, x), () => vectorize(fn)(x), () => outer(fn, x, x)])
      t.throws(call, { is: error });
});

test('bad arguments are refused', (t) => {
  const cyclic = [];
  cyclic.push(cyclic);
  refuses(t, () => apply(identity, cyclic), 'LIMIT', /cyclic/);
  for (const call of [() => apply(1, [1]), () => vectorize('x'), () => outer(null, 1, 2)])
    refuses(t, call, 'TYPE', /fn must be a function/);
  refuses(t, () => vectorize(identity, { alwaysArray: 1 }), 'TYPE', /alwaysArray/);
  refuses(t, () => apply(plus, zeros(2), [1, [2]]), 'SHAPE', /b mixes values and lists/);
});

test('a callback that changes the offsets under it cannot hang the call', (t) => {
  const lists = Ragged.from([[1], [2], [3]]);
  const calls = [];
  apply((x) => lists.offsets.fill(0) && calls.push(x), lists, [1, 2, 3]);
  t.deepEqual(calls, [1, 2, 3]);
});
