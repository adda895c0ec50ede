// Seeded random keys. A draw is a function of `random`, which gives a whole number below its argument.

/** A linear congruential generator, of which only the well-mixed high bits are used. */
export function seeded(seed) {
  let state = Math.imul(seed ^ (seed >>> 15), 0x9e3779b1);
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}

export const times = (length, make) => Array.from({ length }, (_, i) => make(i));

export const oneOf =
  (...values) =>
  (random) =>
    values[random(values.length)];

/** Half of all draws are edge values, so that rows often share a prefix and ranges are really reached. */
const withEdges = (edges, draw) => (random) => (random(2) ? draw(random) : edges[random(edges.length)]);

export const integer = (low, high) =>
  withEdges([low, high, low + 1], (random) => low + random(high - low + 1));

export const bigInteger = (low, high) =>
  withEdges([low, high, high - 1n], (random) => {
    const bits = (BigInt(random(2 ** 32)) << 32n) | BigInt(random(2 ** 32));
    return low + (bits % (high - low + 1n));
  });

export const float32 = withEdges([0, -0, NaN, Infinity, -Infinity, 2 ** -149], (random) =>
  Math.fround((random(2 ** 24) - 2 ** 23) * 2 ** (random(60) - 40)),
);

export const float64 = withEdges(
  [0, -0, NaN, Infinity, -Infinity, Number.MIN_VALUE, -Number.MAX_VALUE],
  (random) => ((random(2 ** 32) - 2 ** 31) / 3) * 2 ** (random(80) - 60),
);

export const boolean = oneOf(false, true);

export const date = (random) => new Date(integer(-8.64e15, 4e12)(random));

const PREFIXES = ['', '', 'seven..', 'a prefix longer than two machine words '];
const letter = oneOf(...'aabbcdeZ09_\0\x7f\u00e9\uffff\u{1f600}', '\ud83d', '\ude00');

export const string = (random) =>
  PREFIXES[random(PREFIXES.length)] + times(random(9), () => letter(random)).join('');

export const orNull = (draw) => (random) => (random(8) ? draw(random) : null);

export const tuple =
  (...draws) =>
  (random) =>
    draws.map((draw) => draw(random));

export const row = (width, draw) => (random) => times(width, () => draw(random));

export const list = (longest, draw) => (random) => times(random(longest + 1), () => draw(random));

/** Rows of zeros with a few cells set, which differ in little, as images do. */
export const sparseRow = (width, draw) => (random) => {
  const cells = times(width, () => 0);
  for (let i = random(4); i > 0; i--) cells[integer(0, width - 1)(random)] = draw(random);
  return cells;
};
