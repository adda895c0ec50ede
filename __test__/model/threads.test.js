import { createHash } from 'node:crypto';
import test from 'ava';
import * as deckle from 'deckle';
import { seeded, times } from './draws.js';

const { Column, groupBy, NDArray, ndarray, Ragged, setThreads } = deckle;
const ROWS = 300_000;

function buffersOf(result) {
  if (ArrayBuffer.isView(result)) return [result];
  if (result instanceof NDArray) return [result.data];
  if (result instanceof Column || result instanceof Ragged) {
    return [result.values, result.offsets].filter(Boolean).flatMap(buffersOf);
  }
  return Object.values(result).flatMap(buffersOf);
}

const digestOf = (result) =>
  buffersOf(result)
    .reduce((hash, bytes) => hash.update(bytes), createHash('sha1'))
    .digest('hex');

/** `compute` gives named results, whose bytes must not depend on the number of threads. */
function sameBits(t, compute) {
  const [one, ...others] = [1, 2, 5].map((threads) => {
    setThreads(threads);
    return Object.entries(compute()).map(([name, result]) => `${name} ${digestOf(result)}`);
  });
  for (const digests of others) t.deepEqual(digests, one);
}

const filled = (Type, length, make) => new Type(length).map((_, i) => make(i));

for (const groupCount of [1, 100, 20_000, 150_000]) {
  test(`float reductions over ${groupCount} groups have the same bits on 1, 2 and 5 threads`, (t) => {
    const random = seeded(groupCount);
    const keys = filled(Int32Array, ROWS, () => random(groupCount));
    // Magnitudes this far apart make the rounding of a sum depend on its order.
    const values = filled(
      Float64Array,
      ROWS,
      () => ((random(2 ** 32) - 2 ** 31) / 7) * 2 ** (random(80) - 40),
    );
    const factors = filled(Float64Array, ROWS, () => 1 + (random(2001) - 1000) / 1e6);
    const zeros = filled(Float64Array, ROWS, () => (random(2) ? 0 : -0));
    const singles = Float32Array.from(values);
    sameBits(t, () => {
      const groups = groupBy(keys);
      const rows = groupBy(keys.subarray(0, ROWS / 4));
      return {
        sum: groups.sum(values),
        mean: groups.mean(values),
        variance: groups.variance(values),
        median: groups.median(values),
        prod: groups.prod(factors),
        'float32 sum': groups.sum(singles),
        'weighted mean': groups.mean(values, { weights: factors }),
        'weighted std': groups.std(values, { weights: factors }),
        'min of signed zeros': groups.min(zeros),
        'argmax of ties': groups.argmax(zeros),
        'mean of rows': rows.mean(ndarray(values, [ROWS / 4, 4])),
        'variance of rows': rows.variance(ndarray(values, [ROWS / 4, 4])),
      };
    });
  });
}

const KEYS = {
  'small integers': (ids) => ids,
  'floats with signed zeros': (ids) => Float64Array.from(ids, (id, i) => (id % 50 ? id / 3 : i % 2 ? 0 : -0)),
  'packed rows': (ids) =>
    ndarray(
      filled(Int32Array, ids.length * 3, (i) => Math.imul(ids[Math.floor(i / 3)], 0x9e3779b1 + (i % 3))),
      [ids.length, 3],
    ),
  'hashed rows': (ids) =>
    ndarray(
      filled(Float64Array, ids.length * 3, (i) => ids[Math.floor(i / 3)] / (3 + (i % 3))),
      [ids.length, 3],
    ),
  strings: (ids) => Column.from(times(ids.length, (i) => `customer number ${ids[i]}`)),
};

for (const [kind, make] of Object.entries(KEYS)) {
  test(`${kind} are found, sorted and grouped to the same bits on 1, 2 and 5 threads`, (t) => {
    const random = seeded(5);
    const keys = make(filled(Int32Array, ROWS, () => random(100_000)));
    const queries = make(filled(Int32Array, 70_000, (i) => 2 * i + 1));
    sameBits(t, () => ({
      indices: deckle.indices(keys, queries),
      'indices of the larger side': deckle.indices(queries, keys),
      findAll: deckle.findAll(keys, queries),
      join: deckle.join(keys, queries, { how: 'outer' }),
      count: deckle.count(keys),
      inverse: groupBy(keys, { order: 'first' }).inverse,
      argsort: deckle.argsort(keys, { descending: true }),
      exclusive: deckle.exclusive(keys, queries),
    }));
  });
}
