// Everyday recipes for ragged lists, and for functions that take a scalar or an array.
import test from 'ava';
import {
  add,
  apply,
  arange,
  asarray,
  choose,
  compile,
  exp,
  greater,
  less,
  multiply,
  ndarray,
  outer,
  Ragged,
  scalar,
  select,
  sign,
  sin,
  subtract,
  vectorize,
  where,
  zeros,
} from 'deckle';
import { same } from '../expect.js';

const jagged = () => [
  [
    [0, 0, 0],
    [0, 0, 0],
    [0, 0, 0],
  ],
  [[0], [0], [0]],
];
const plusFour = [
  [
    [4, 4, 4],
    [4, 4, 4],
    [4, 4, 4],
  ],
  [[4], [4], [4]],
];

test('a number is added to every leaf of a jagged list, which is left as it was', (t) => {
  const lists = jagged();
  t.deepEqual(add(lists, 4), plusFour);
  t.deepEqual(
    apply((x) => x + 4, lists),
    plusFour,
  );
  same(t, add(Ragged.from(lists), 4), Ragged.from(plusFour));
  t.deepEqual(lists, jagged());
});

for (const [name, plus] of [
  ['add', add],
  ['apply', (a, b) => apply((x, y) => x + y, a, b)],
  ['vectorize', vectorize((x, y) => x + y)],
  ['compile', (a, b) => compile('a + b')({ a, b })],
]) {
  test(`${name} goes to any depth, where the depth varies too`, (t) => {
    const uneven = [[4], [0, [1, 3, [1, 1, 1]]]];
    t.is(plus(4, 4), 8);
    t.deepEqual(plus([4, 0], 4), [8, 4]);
    t.deepEqual(plus(uneven, 4), [[8], [4, [5, 7, [5, 5, 5]]]]);
    t.deepEqual(plus([[0, 0, 0], [0, 0], 0], [[4, 4, 4], [4, 4], 4]), [[4, 4, 4], [4, 4], 4]);
    t.deepEqual(plus(uneven, [1, 1]), [[5], [1, [2, 4, [2, 2, 2]]]]);
  });
}

test('longer lists are cut as zip does, when that is asked for', (t) => {
  const [a, b, sum] = [
    [[4], [0, [1, 3, [1, 1, 1]]]],
    [1, 1, 1],
    [[5], [1, [2, 4, [2, 2, 2]]]],
  ];
  t.deepEqual(add(a, b, { lengths: 'shortest' }), sum);
  t.deepEqual(
    apply((x, y) => x + y, a, b, { lengths: 'shortest' }),
    sum,
  );
});

test('masked values stay masked through arithmetic', (t) => {
  t.deepEqual(
    multiply(
      [
        [18, null, null],
        [21, null, null],
      ],
      2,
    ),
    [
      [36, null, null],
      [42, null, null],
    ],
  );
});

test('a string is one leaf, and scalar makes one of any iterable', (t) => {
  t.deepEqual(
    apply((...row) => row, [1, 2], 5, 'bar'),
    [
      [1, 5, 'bar'],
      [2, 5, 'bar'],
    ],
  );
  t.deepEqual(
    apply((x, list) => list.includes(x), [1, 5], scalar([1, 2])),
    [true, false],
  );
});

test('one increment takes a scalar, an array or any iterable', (t) => {
  t.is(add(1, 1), 2);
  t.deepEqual(add(new Set([1, 2]), 1), [2, 3]);
  t.deepEqual(add([5, 6].values(), 1), [6, 7]);
  same(t, add(arange(2), 1), Float64Array.of(1, 2));
});

test('sin keeps the shape of what it is given', (t) => {
  const sines = [0.8414709848078965, 0.9092974268256817, 0.1411200080598672];
  t.is(sin(1), sines[0]);
  t.is(sin(asarray(1)), sines[0]);
  t.deepEqual(sin([1, 2, 3]), sines);
  same(t, sin(ndarray(arange(1, 4), [3, 1])), asarray(sines.map((x) => [x])));
});

test('a scalar result is unwrapped unless an array is always wanted', (t) => {
  t.is(vectorize(Math.exp)(1), Math.E);
  t.deepEqual(vectorize(Math.exp, { alwaysArray: true })(1), [Math.E]);
  t.deepEqual(vectorize(Math.exp, { alwaysArray: true })([1]), [Math.E]);
  t.deepEqual(exp([1, 2, 3]), [Math.E, 7.38905609893065, 20.085536923187668]);
});

test('an array is changed in place through out', (t) => {
  const array = zeros([3, 1]);
  add(array, 1, { out: array });
  t.is(multiply(array, 3, { out: array }), array);
  same(t, array, asarray([[3], [3], [3]]));
});

test('outer gives a scalar, a list or a table', (t) => {
  const plus = (x, y) => x + y;
  t.is(outer(plus, 1, 3), 4);
  t.deepEqual(outer(plus, 3, [2, 4]), [5, 7]);
  t.deepEqual(outer(plus, [1, 2], [2, 4]), [
    [3, 5],
    [4, 6],
  ]);
  t.deepEqual(vectorize(plus)([1, 2], [4, 4]), [5, 6]);
});

for (const [name, signOf] of Object.entries({
  sign,
  where: (x) => where(greater(x, 0), 1, -1),
  choose: (x) => choose(greater(x, 0), [-1, 1]),
  select: (x) => select([greater(x, 0), less(x, 0)], [1, -1]),
  vectorize: vectorize((x) => (x > 0 ? 1 : -1)),
  arithmetic: (x) => subtract(multiply(greater(x, 0), 1), less(x, 0)),
  expression: (x) => compile('(x > 0) * 1 + (x < 0) * -1')({ x }),
})) {
  test(`a sign function written once with ${name} answers in kind`, (t) => {
    t.is(signOf(2), 1);
    t.is(signOf(-556), -1);
    t.deepEqual(signOf([1, 2, -3]), [1, 1, -1]);
    same(t, signOf(asarray([-2, -2, 2])), asarray([-1, -1, 1]));
  });
}

test('a piecewise function needs no masks', (t) => {
  const ramp = compile('x < 0 ? 0 : x < 1 ? x**2 : 1');
  t.is(ramp({ x: 0.5 }), 0.25);
  t.deepEqual(ramp({ x: [-1, 0.5, 3] }), [0, 0.25, 1]);
  t.deepEqual(compile('x**2')({ x: [3] }), [9]);
});

test('the type of a result is not taken from its first item', (t) => {
  const capped = vectorize((x) => Math.min(x, 5));
  t.deepEqual(capped([7.5, 2.5]), [5, 2.5]);
  same(t, capped(Float64Array.of(7.5, 2.5)), Float64Array.of(5, 2.5));
  same(t, vectorize((x) => x / 2)(Int32Array.of(2, 1)), Float64Array.of(1, 0.5));
});
