import test from 'ava';
import * as deckle from 'deckle';
import { refuses, same } from '../expect.js';

const {
  add,
  asarray,
  clip,
  Column,
  divide,
  equal,
  evaluate,
  floorDivide,
  greater,
  less,
  maximum,
  minimum,
  mod,
  multiply,
  power,
  sqrt,
  subtract,
  where,
} = deckle;
const BIG = 2n ** 60n + 1n;

test('a number is a float64 beside integers, and gives way to float32', (t) => {
  same(t, add(Uint8Array.of(255), 1), Float64Array.of(256));
  same(t, add(Float32Array.of(1), 0.1), Float32Array.of(1.1));
  same(t, evaluate('2 * pi * x', { x: Float32Array.of(1) }), Float32Array.of(2 * Math.PI));
  same(t, add(Float32Array.of(1), asarray(0.1)), Float64Array.of(1.1));
  t.deepEqual(add(Float32Array.of(1), [0.1]), [1.1]);
});

test('a whole number that fits keeps the dtype of 64-bit integers', (t) => {
  same(t, add(BigInt64Array.of(BIG), 1), BigInt64Array.of(BIG + 1n));
  same(t, evaluate('x + 2 * 3', { x: BigUint64Array.of(BIG) }), BigUint64Array.of(BIG + 6n));
  same(t, add(BigInt64Array.of(1n), 0.5), Float64Array.of(1.5));
  same(t, add(BigUint64Array.of(1n), -2), Float64Array.of(-1));
  same(t, add(BigInt64Array.of(0n), 2 ** 63), Float64Array.of(2 ** 63));
  t.is(add(BIG, 1), BIG + 1n);
});

test('a whole number that fits keeps any dtype in the functions that only select', (t) => {
  const bytes = Uint8Array.of(1, 200);
  same(t, clip(bytes, 10, 100), Uint8Array.of(10, 100));
  same(t, clip(bytes, -1, 100), Float64Array.of(1, 100));
  same(t, minimum(bytes, 255), bytes);
  same(t, maximum(bytes, 256), Float64Array.of(256, 256));
  same(t, where(Uint8Array.of(1, 0), bytes, 0.5), Float64Array.of(1, 0.5));
  same(t, deckle.select([Uint8Array.of(1, 0), false], [bytes, 7], 9), Uint8Array.of(1, 9));
});

test('a bigint is a 64-bit integer', (t) => {
  same(t, add(Int8Array.of(1), 1n), BigInt64Array.of(2n));
  same(t, add(BigUint64Array.of(2n ** 63n), 1n), BigUint64Array.of(2n ** 63n + 1n));
  t.deepEqual(multiply([BIG, null], 2n), [2n * BIG, null]);
  refuses(t, () => add(2n ** 64n, 1), 'RANGE', /does not fit 64 bits/);
});

test('integers wrap, and functions of floats take them as float64', (t) => {
  same(t, add(Uint8Array.of(255), Uint8Array.of(2)), Uint8Array.of(1));
  same(t, evaluate('(a + a) / a', { a: Uint8Array.of(160) }), Float64Array.of(0.4));
  same(t, sqrt(Uint8Array.of(2)), Float64Array.of(Math.SQRT2));
  same(t, divide(BigInt64Array.of(1n), 2), Float64Array.of(0.5));
});

test('a 64-bit integer is never rounded on the way in', (t) => {
  for (const call of [
    () => add(BIG, 0.5),
    () => divide([1n, BIG], 1),
    () => sqrt(BigInt64Array.of(-BIG)),
    () => add(BigUint64Array.of(BIG), BigInt64Array.of(1n)),
  ])
    refuses(t, call, 'RANGE', /1152921504606846977n, which float64 would round/);
  t.deepEqual(divide([2n ** 60n, 2n ** 53n - 1n, -(2n ** 63n)], 1), [2 ** 60, 2 ** 53 - 1, -(2 ** 63)]);
  refuses(t, () => divide(2n ** 53n + 1n, 1), 'RANGE');
  t.deepEqual(where([false, true], [BIG, 3n], 0.5), [0.5, 3]);
});

test('comparisons are exact across dtypes', (t) => {
  t.deepEqual(equal(Float64Array.of(2 ** 53, 2 ** 53), [2n ** 53n + 1n, 2n ** 53n]), [false, true]);
  t.deepEqual(less([2 ** 53, NaN, -Infinity], 2n ** 53n + 1n), [true, false, true]);
  same(t, equal(BigInt64Array.of(2n ** 62n + 2n), BigUint64Array.of(2n ** 62n + 1n)), Uint8Array.of(0));
  same(t, greater(BigUint64Array.of(2n ** 64n - 1n), Int8Array.of(-1)), Uint8Array.of(1));
  same(t, less(BigInt64Array.of(2n ** 63n - 1n), 2 ** 63), Uint8Array.of(1));
  same(t, equal(Float32Array.of(0.1, 0.5), 0.1), Uint8Array.of(0, 0));
  same(t, less(Uint8Array.of(0, 255), 300), Uint8Array.of(1, 1));
  t.false(equal({ re: 2 ** 60, im: 0 }, BIG));
  t.deepEqual(evaluate('id == 9007199254740993', { id: [2n ** 53n, 2n ** 53n + 1n] }), [false, true]);
});

test('integer division by zero is an error that says where', (t) => {
  const [a, b] = [Int32Array.of(1, 2), Int32Array.of(1, 0)];
  for (const divided of [floorDivide, mod, (x, y) => evaluate('a % b', { a: x, b: y })]) {
    refuses(t, () => divided(a, b), 'RANGE', /division by zero: b is 0 \(value 1 /);
    refuses(t, () => divided(1n, 0), 'RANGE', /division by zero/);
  }
  same(t, floorDivide(a, 0), Float64Array.of(Infinity, Infinity));
  refuses(t, () => power(a, Int32Array.of(1, -1)), 'RANGE', /negative power: b is -1/);
});

test('the smallest int64 divided by -1 wraps', (t) => {
  const least = -(2n ** 63n);
  t.deepEqual([floorDivide(least, -1), mod(least, -1), evaluate('x % -1', { x: least })], [least, 0n, 0n]);
});

test('a value under a null, or in a branch that is not taken, is not at fault', (t) => {
  t.deepEqual(floorDivide([6n, null, 6n], [3n, 0n, null]), [2n, null, null]);
  const variables = { a: [6n, 6n], b: [3n, 0n], known: [null, 1n] };
  for (const [text, expected] of [
    ['b != 0 ? floorDivide(a, b) : -1', [2n, -1n]],
    ['b == 0 ? -1 : a % b', [0n, -1n]],
    ['b != 0 && a % b == 0', [true, false]],
    ['b == 0 || a % b == 1', [false, true]],
    ['known ?? floorDivide(a, b)', [2n, 1n]],
    ['select([b == 0, a % b == 0], [-1, floorDivide(a, b)], a % b)', [2n, -1n]],
    ['choose(b == 0, [floorDivide(a, b), a])', [2n, 6n]],
  ])
    t.deepEqual(evaluate(text, variables), expected, text);
  for (const text of ['b == 0 ? a % b : 0', '(b != 0 ? a : a) + a % b', 'b != 0 ? 1 : (a > 0 ? a % b : 2)'])
    refuses(t, () => evaluate(text, variables), 'RANGE', /by zero/);
});

test('% is that of JavaScript, while mod and round are those of NumPy', (t) => {
  t.deepEqual(evaluate('x % 3', { x: [-7, 7, -3] }), [-1, 1, -0]);
  t.deepEqual(evaluate('x % 3', { x: [-7n] }), [-1n]);
  t.deepEqual(mod([-7, 7], 3), [2, 1]);
  t.deepEqual(deckle.round([0.5, 1.5, 2.5, -0.5]), [0, 2, 2, -0]);
});

test('booleans add as logic does, and cannot be subtracted', (t) => {
  t.deepEqual(add([true, false], [true, false]), [true, false]);
  t.deepEqual(add([true, false], 1), [2, 1]);
  t.is(evaluate('+true + +true'), 2);
  refuses(t, () => subtract([true], [true]), 'TYPE', /multiply them by 1/);
  const flags = asarray([true, false]);
  flags.data[0] = 2;
  t.deepEqual(
    [deckle.not(flags).toArray(), add(flags, 0).toArray()],
    [
      [false, true],
      [1, 0],
    ],
  );
});

test('dtype converts the result as a typed array would', (t) => {
  const values = [-1.9, 300.7, NaN, Infinity, 2 ** 32 + 5, 1e19, -(2 ** 53)];
  for (const Typed of [Int8Array, Uint8Array, Int16Array, Uint32Array, Float32Array])
    for (const x of [values, values.slice(0, 2)])
      same(t, add(Float64Array.from(x), 0, { dtype: Typed.name.slice(0, -5).toLowerCase() }), Typed.from(x));
  t.deepEqual(add([0, 2, null], 0, { dtype: 'bool' }), [false, true, null]);
  t.is(add(1, 2.5, { dtype: 'int64' }), 3n);
  t.is(add({ re: 1, im: 2 }, 1, { dtype: 'float64' }), 2);
  refuses(t, () => add(1, 2, { dtype: 'float16' }), 'TYPE', /dtype must be one of/);
  refuses(t, () => add(1, 2, { dtype: 'string' }), 'TYPE', /dtype is for strings/);
});

test('complex numbers come in every form', (t) => {
  const i = { re: 0, im: 1 };
  t.deepEqual(multiply(i, i), { re: -1, im: 0 });
  t.deepEqual(add([[1], [i, null]], i), [[{ re: 1, im: 1 }], [{ re: 0, im: 2 }, null]]);
  same(t, multiply(Int8Array.of(2), i), asarray([{ re: 0, im: 2 }]));
  t.deepEqual(sqrt({ re: -4, im: 0 }), { re: 0, im: 2 });
  t.deepEqual(divide({ re: 1e300, im: 1e300 }, { re: 1e300, im: 1e300 }), { re: 1, im: 0 });
  t.deepEqual(deckle.log1p({ re: 1e-20, im: 0 }), { re: 1e-20, im: 0 });
  for (const call of [() => less(i, 1), () => deckle.floor([i]), () => mod(1, i), () => minimum(1, i)])
    refuses(t, call, 'TYPE', /complex/);
});

test('strings compare by code point, and can be selected', (t) => {
  const words = [
    '',
    'a',
    'a\0',
    'ab',
    'abcdefgh',
    'abcdefgh\0',
    'abcdefghi',
    'abcdefghj',
    '\ud800',
    '\uffff',
    '😀',
  ];
  for (const [at, word] of words.entries()) {
    t.deepEqual(
      less(words, word),
      words.map((_, other) => other < at),
    );
    t.deepEqual(
      equal(word, Column.from(words)).toArray(),
      words.map((_, other) => other === at),
    );
  }
  same(t, where(Uint8Array.of(1, 0), 'yes', 'no'), Column.from(['yes', 'no']));
  t.deepEqual(minimum([['b', null], ['a']], 'ab'), [['ab', null], ['a']]);
  t.deepEqual([equal([], 'a'), equal([null], 'a')], [[], [null]]);
  refuses(t, () => add(['1'], 1), 'TYPE', /add needs numbers, but a holds strings/);
  refuses(t, () => equal(1, '1'), 'TYPE', /a holds numbers and b holds strings/);
  refuses(t, () => where('a', 1, 2), 'TYPE', /condition holds strings/);
});

test('dates compare, differ, and move by milliseconds', (t) => {
  const [early, late] = [new Date(1000), new Date(5000)];
  t.deepEqual(less([early, late, null], late), [true, false, null]);
  t.deepEqual(subtract([late], early), [4000]);
  same(t, add(early, Int32Array.of(4000)), Column.from([late]));
  t.deepEqual(maximum(early, late), late);
  t.deepEqual(deckle.isNaN([early, new Date(NaN)]), [false, true]);
  for (const call of [
    () => add(early, late),
    () => multiply(early, 2),
    () => less(early, 5),
    () => sqrt(early),
  ])
    refuses(t, call, 'TYPE', /dates/);
});
