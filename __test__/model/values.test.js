// The kernels for plain numbers, beside what JavaScript gives, on data that is spread in many ways.
import test from 'ava';
import { Column, cos, exp, filter, groupBy, log, power, quantile, sin, sort, take } from 'deckle';
import { seeded, times } from './draws.js';

const SPREADS = {
  even: (random) => random(2 ** 32) - 2 ** 31,
  narrow: (random) => random(300) - 100,
  wide: (random) => (random(2 ** 20) - 2 ** 19) * 2 ** (random(60) - 30),
  clustered: (random) => (random(50) ? 1e6 + random(2 ** 30) / 2 ** 22 : random(2 ** 31)),
  mostlyOne: (random) => (random(20) ? 7 : random(1000)),
  special: (random) => [0, -0, Number.NaN, Infinity, -Infinity, random(99) - 50][random(6)],
  ascending: (_, at) => at,
  periodic: (_, at) => at % 64,
};
const TYPES = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  BigInt64Array,
  BigUint64Array,
  Int16Array,
  Uint8Array,
];

function drawn(Type, spread, length) {
  const [random, isBig] = [seeded(length), Type.name.startsWith('Big')];
  const convert = (value) => (isBig ? BigInt(Number.isFinite(value) ? Math.trunc(value) : 0) << 20n : value);
  return new Type(length).map((_, at) => convert(spread(random, at)));
}

const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);

for (const Type of TYPES) {
  test(`sorting a ${Type.name} gives the order of a stable sort, in both directions`, (t) => {
    for (const [name, spread] of Object.entries(SPREADS)) {
      for (const length of [0, 40, 5000, name === 'clustered' || name === 'mostlyOne' ? 330_000 : 70_000]) {
        const values = drawn(Type, spread, length);
        const [zeros, nans] = [values.filter((it) => it === 0), values.filter(Number.isNaN)];
        for (const descending of [false, true]) {
          const expected = values.toSorted();
          if (descending) expected.subarray(0, length - nans.length).reverse();
          if (zeros.length > 0) expected.set(zeros, expected.indexOf(0));
          expected.set(nans, length - nans.length);
          t.true(
            bytesOf(sort(values, { descending })).equals(bytesOf(expected)),
            `${name} ${length} ${descending}`,
          );
        }
      }
    }
  });
}

test('a NaN of either sign sorts last', (t) => {
  const values = new Float64Array(
    BigUint64Array.of(0xfff8n << 48n, 0x3ffn << 52n, 0x7ff8n << 48n, 0n).buffer,
  );
  t.deepEqual([...sort(values)], [0, 1, Number.NaN, Number.NaN]);
  t.deepEqual([...sort(values, { descending: true })], [1, 0, Number.NaN, Number.NaN]);
});

test('a quantile of a long array lies between the right two values, with nulls and NaN skipped', (t) => {
  for (const [name, spread] of Object.entries(SPREADS)) {
    const values = drawn(Float64Array, spread, 300_001).map((it) => (Math.abs(it) === Infinity ? 5 : it));
    const sparse = Column.from(Array.from(values, (it, at) => (at % 3 ? it : null)));
    for (const [given, kept] of [
      [values, values],
      [sparse, values.filter((_, at) => at % 3)],
    ]) {
      const sorted = kept.filter((it) => !Number.isNaN(it)).sort();
      for (const q of [0, 0.001, 0.5, 0.77, 1]) {
        const place = q * (sorted.length - 1);
        const [low, high] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
        const error = Math.abs(quantile(given, q, { skipNaN: true }) - (low + (high - low) * (place % 1)));
        t.true(error <= 1e-12 * Math.abs(high), `${name} ${q}`);
      }
    }
    t.is(Number.isNaN(quantile(values, 0.5)), name === 'special');
  }
});

test('long strings sort by their code points, alone and before another key', (t) => {
  for (const distinct of [30, 3000, 1e9]) {
    const random = seeded(distinct);
    const word = (id) => `${['https://example.com/', 'é', ''][id % 3]}${'/path'.repeat(id % 7)}${id}`;
    const rows = times(40_000, () => ({ text: random(30) ? word(random(distinct)) : null, n: random(9) }));
    for (const sign of [1, -1]) {
      const byText = (a, b) =>
        (a.text === null) - (b.text === null) || sign * ((a.text > b.text) - (a.text < b.text));
      const [options, texts] = [{ descending: sign < 0 }, (all) => all.map((it) => it.text)];
      t.is(sort(texts(rows), options).join(), texts(rows.toSorted(byText)).join());
      t.is(
        JSON.stringify(sort(rows, options)),
        JSON.stringify(rows.toSorted((a, b) => byText(a, b) || sign * (a.n - b.n))),
      );
    }
  }
});

test('take and filter copy strings of every length, and numbers', (t) => {
  const random = seeded(5);
  for (const longest of [4, 25, 150]) {
    const words = times(70_000, (at) =>
      at % 11 ? `${at}é`.padEnd(random(longest), '.').slice(0, longest) : null,
    );
    const [positions, mask] = [
      new Int32Array(90_000).map(() => random(words.length)),
      Uint8Array.from(words, () => random(3)),
    ];
    t.is(
      JSON.stringify(take(Column.from(words), positions)),
      JSON.stringify(Array.from(positions, (at) => words[at])),
    );
    t.is(JSON.stringify(filter(Column.from(words), mask)), JSON.stringify(words.filter((_, at) => mask[at])));
    t.deepEqual(
      filter(positions.subarray(3, 70_003), mask),
      positions.subarray(3, 70_003).filter((_, at) => mask[at]),
    );
  }
});

test('a hundred thousand groups among millions of rows are numbered in the order first seen', (t) => {
  for (const step of [1, 40_503]) {
    const [random, ids] = [seeded(step), new Map()];
    const keys = new Int32Array(1_300_000).map(() => random(100_000) * step);
    const expected = keys.map((key) => ids.get(key) ?? ids.set(key, ids.size).size - 1);
    t.true(bytesOf(groupBy(keys, { order: 'first' }).inverse).equals(bytesOf(expected)));
  }
});

test('functions of float32 are within one unit in the last place', (t) => {
  const random = seeded(32);
  const anyBits = new Float32Array(new Uint32Array(100_000).map(() => random(2 ** 32)).buffer);
  const x = Float32Array.from([
    ...anyBits,
    ...times(100_000, (at) => (at - 50_000) * (at % 2 ? Math.PI / 2 : 0.002)),
    0,
    -0,
    1,
    Infinity,
  ]);
  const y = x.map(
    (_, at) => [random(41) / 2 - 10, random(2 ** 24) / 2 ** 20 - 8, x[random(x.length)]][at % 3],
  );
  const raised = (base, exponent) =>
    base === 1 || (base === -1 && Math.abs(exponent) === Infinity) ? 1 : base ** exponent;
  for (const [actual, model] of [
    [exp(x), Math.exp],
    [log(x), Math.log],
    [sin(x), Math.sin],
    [cos(x), Math.cos],
    [power(x, y), raised],
  ]) {
    const expected = x.map((value, at) => model(value, y[at]));
    const [got, want] = [actual, expected].map((it) => new Int32Array(it.buffer));
    const at = actual.findIndex(
      (value, at) => !Object.is(value, expected[at]) && !(Math.abs(got[at] - want[at]) <= 1),
    );
    t.is(at, -1, `${model.name}(${x[at]}, ${y[at]}) is ${actual[at]}, and not ${expected[at]}`);
  }
});
