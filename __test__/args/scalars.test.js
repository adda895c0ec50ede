import { runInNewContext } from 'node:vm';
import test from 'ava';
import { asarray, Column, ndarray, Ragged } from 'deckle';
import {
  atLeast1d,
  atLeast2d,
  ensureIterable,
  isScalar,
  lengthOf,
  scalar,
  scalarOrArray,
  zip,
} from 'deckle/args';
import { refuses, same } from '../expect.js';

function* upTo(count) {
  for (let at = 0; at < count; at++) yield at;
}

test('strings, dates, nulls, records, wrapped values and arrays with no axes are scalars', (t) => {
  const scalars = [1, 1n, true, 'abc', '', Object('a'), new Date(0), null, undefined, { re: 1, im: 2 }];
  for (const value of [...scalars, { a: 1 }, scalar([1]), asarray(3), Math.abs]) t.true(isScalar(value));
  const arrays = [[], [1], Buffer.from('a'), new Set(), upTo(1), asarray([1]), Column.from(['a'])];
  for (const value of [...arrays, Ragged.from([[]]), runInNewContext('[1]')]) t.false(isScalar(value));
});

test('ensureIterable wraps a scalar, and leaves an iterable unread', (t) => {
  const firsts = [[1, 2, 3], 'abc', 1, 1.23, null, asarray(3), scalar([1, 2])].map(
    (x) => ensureIterable(x)[0],
  );
  t.deepEqual(firsts, [1, 'abc', 1, 1.23, null, 3, [1, 2]]);
  const generator = upTo(2);
  t.is(ensureIterable(generator), generator);
  t.deepEqual([...generator], [0, 1]);
});

test('atLeast1d gives an array as it is, and makes one of anything else', (t) => {
  for (const array of [[1], Int32Array.of(1), asarray([[1]]), Column.from([1]), Ragged.from([[1]])])
    t.is(atLeast1d(array), array);
  t.deepEqual([1, 'ab', upTo(2), new Set([5])].map(atLeast1d), [[1], ['ab'], [0, 1], [5]]);
  same(t, atLeast1d(asarray(3)), asarray([3]));
});

test('atLeast2d makes a scalar or a flat array the one row', (t) => {
  t.deepEqual([1, [], [1, 2], [[1], [2]], upTo(2), ['ab'], scalar([1])].map(atLeast2d), [
    [[1]],
    [[]],
    [[1, 2]],
    [[1], [2]],
    [[0, 1]],
    [['ab']],
    [[[1]]],
  ]);
  const data = Int32Array.of(1, 2, 3);
  same(t, atLeast2d(data), ndarray(data, [1, 3]));
  same(t, atLeast2d(ndarray(data).view('::-2')), ndarray(Int32Array.of(3, 1), [1, 2]));
  t.is(atLeast2d(ndarray(data).view('::-2')).data, data);
  same(t, atLeast2d(asarray(3)), asarray([[3]]));
  same(t, atLeast2d(Column.from(['a', null])), Ragged.from([['a', null]]));
});

test('lengthOf is 0 for null, 1 for a scalar, and otherwise the length of the first axis', (t) => {
  const values = [null, undefined, 0, 'abc', asarray(3), [], [[1, 2, 3]], new Set([1, 2]), upTo(3)];
  t.deepEqual(values.map(lengthOf), [0, 0, 1, 1, 1, 0, 1, 2, 3]);
  t.is(lengthOf(ndarray(new Int8Array(6), [2, 3])), 2);
});

test('zip repeats scalars, strings and wrapped iterables', (t) => {
  t.deepEqual(
    [...zip([1, 2, 3], 5, 'bar')],
    [1, 2, 3].map((n) => [n, 5, 'bar']),
  );
  t.deepEqual([...zip(Int32Array.of(7), scalar([1, 2]), { re: 1, im: 0 })], [[7, [1, 2], { re: 1, im: 0 }]]);
  t.deepEqual([...zip(1, 'a', null)], [[1, 'a', null]]);
  t.deepEqual([...zip([], 1)], []);
  t.deepEqual([...zip()], []);
});

test('zip is lazy, and closes what it does not finish', (t) => {
  const endless = upTo(Infinity);
  const [first, second] = zip(endless, 'x');
  t.deepEqual([...first, ...second], [0, 'x', 1, 'x']);
  t.true(endless.next().done);
});

test('zip refuses unequal lengths, unless told to stop at the shortest', (t) => {
  refuses(t, () => zip([1, 2], 0, [1, 2, 3]).next(), 'SHAPE', /items\[2\] has 3 items, but items\[0\] has 2/);
  refuses(t, () => [...zip(upTo(3), upTo(2))], 'SHAPE', /items\[1\] has 2 items, but items\[0\] has more/);
  refuses(t, () => [...zip([1], upTo(Infinity))], 'SHAPE', /items\[0\] has 1/);
  t.deepEqual([...zip(upTo(Infinity), ['a'], { lengths: 'shortest' })], [[0, 'a']]);
  refuses(t, () => zip([1], { length: 'shortest' }), 'TYPE', /unknown option 'length'/);
  refuses(t, () => zip([1], { lengths: 'longest' }), 'RANGE', /longest/);
});

test('scalarOrArray answers a scalar with a scalar, and an array with an array', (t) => {
  const exp = (values) => Float64Array.from(values, Math.exp);
  t.is(scalarOrArray(exp)(1), Math.E);
  t.is(scalarOrArray(exp)(asarray(1)), Math.E);
  same(t, scalarOrArray(exp)([1]), Float64Array.of(Math.E));
  same(t, scalarOrArray(exp)(upTo(2)), Float64Array.of(1, Math.E));
  same(t, scalarOrArray(exp, { alwaysArray: true })(1), Float64Array.of(Math.E));
  t.is(scalarOrArray(exp).name, 'exp');
});

test('scalarOrArray unwraps each field of an object of results, if every argument was a scalar', (t) => {
  const cap = scalarOrArray((x, y) => ({ x: x.map((value) => (value > 10 ? 0 : value)), y, unit: 'm' }));
  t.deepEqual(cap(5, 0), { x: 5, y: 0, unit: 'm' });
  t.deepEqual(cap(20, 0), { x: 0, y: 0, unit: 'm' });
  t.deepEqual(cap([9, 10, 11], 0), { x: [9, 10, 0], y: [0], unit: 'm' });
});

test('scalarOrArray leaves alone the arguments outside positions, those left out, and this', (t) => {
  const scale = scalarOrArray((factor, values) => values.map((value) => value * factor.length), {
    positions: [1],
  });
  t.is(scale([0, 0, 0], 2), 6);
  t.deepEqual(scale('ab', [2]), [4]);
  const shifter = {
    by: 3,
    shift: scalarOrArray(function (values, extra = [1]) {
      return values.map((value) => value + this.by + extra[0]);
    }),
  };
  t.is(shifter.shift(1, undefined), 5);
});

test('scalarOrArray passes on errors unchanged, and refuses bad arguments', (t) => {
  const error = new Error('mine');
  const failing = scalarOrArray(() => {
    throw error;
  });
  t.throws(() => failing(1), { is: error });
  refuses(t, () => scalarOrArray('f'), 'TYPE', /fn must be a function/);
  refuses(t, () => scalarOrArray(Math.abs, { positions: [-1] }), 'RANGE', /positions\[0\]/);
  refuses(t, () => scalarOrArray(Math.abs, { positions: 0 }), 'TYPE', /positions must be an array/);
});
