import test from 'ava';
import * as deckle from 'deckle';
import { seeded } from './model.js';

const functions = { ...deckle };
const random = seeded(1);
const draw = (f) => Float64Array.from({ length: 20_000 }, f);
const signed = (size) => (random() < 0.5 ? -size : size);
/** Sizes spread evenly over the powers of two from `low` to `high`. */
const spread = (low, high) => draw(() => signed(2 ** (low + random() * (high - low))));
const RANGES = [
  spread(-1074, 1024),
  spread(-30, 21),
  draw(() => signed(4 * random())),
  draw(() => 1 + signed(2 ** (-52 * random()))),
];

/** The most floats that lie between a value and the one expected. */
function worst(actual, expected) {
  const [a, b] = [actual, expected].map((values) => new BigInt64Array(values.buffer));
  return actual.reduce(
    (most, value, at) =>
      Object.is(value, expected[at]) ? most : Math.max(most, Math.abs(Number(a[at] - b[at]))),
    0,
  );
}

for (const name of 'exp expm1 log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh'.split(' ')) {
  test(`${name} stays within two floats of Math.${name}`, (t) => {
    for (const x of RANGES) t.true(worst(functions[name](x), x.map(Math[name])) <= 2);
  });
}

for (const [name, model, most] of [
  ['power', Math.pow, 1],
  ['atan2', Math.atan2, 1],
  ['hypot', Math.hypot, 3],
]) {
  test(`${name} stays close to its counterpart in Math`, (t) => {
    for (const a of RANGES)
      for (const b of [
        RANGES[0].toReversed(),
        RANGES[2].toReversed(),
        RANGES[2].map((x) => Math.round(20 * x)),
      ])
        t.true(
          worst(
            functions[name](a, b),
            a.map((x, at) => model(x, b[at])),
          ) <= most,
        );
  });
}

test('% is exact', (t) => {
  for (const a of RANGES)
    for (const b of RANGES.map((x) => x.toReversed()))
      t.is(
        worst(
          deckle.evaluate('a % b', { a, b }),
          a.map((x, at) => x % b[at]),
        ),
        0,
      );
  const multiples = draw((_, at) => 0.1 * at);
  t.is(
    worst(
      deckle.evaluate('a % 0.1', { a: multiples }),
      multiples.map((x) => x % 0.1),
    ),
    0,
  );
});

test('sines are accurate next to multiples of π/2', (t) => {
  const x = draw((_, at) => 31 * at * (Math.PI / 2));
  for (const name of ['sin', 'cos', 'tan']) t.true(worst(functions[name](x), x.map(Math[name])) <= 1, name);
});

test('an answer that a float holds exactly is given exactly', (t) => {
  const counts = Array.from({ length: 23 }, (_, at) => at);
  const tens = counts.map((count) => Number(`1e${count}`));
  t.deepEqual(deckle.power(10, counts), tens);
  t.deepEqual(deckle.log10(tens), counts);
  t.deepEqual(
    deckle.power(-3, counts),
    counts.map((count) => Number((-3n) ** BigInt(count))),
  );
  const exponents = Array.from({ length: 2098 }, (_, at) => at - 1074);
  t.deepEqual(deckle.log2(deckle.power(2, exponents)), exponents);
  t.deepEqual(deckle.hypot([3, 5, 3e200], [4, 12, 0]), [5, 13, 3e200]);
  t.deepEqual(
    [deckle.atan(1), deckle.acos(-1), deckle.acos(0), deckle.log(Math.E)],
    [Math.PI / 4, Math.PI, Math.PI / 2, 1],
  );
});
