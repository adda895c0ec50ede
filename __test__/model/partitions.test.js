// Sizes at which both sides of a lookup, or the keys of a search, are dealt into partitions. Each key is made
// from an id, so the answers follow from the ids alone.
import test from 'ava';
import { Column, count, groupBy, indices, join, KeyIndex, ndarray, searchsorted, setThreads } from 'deckle';
import { seeded } from './draws.js';
import { TYPED_ARRAYS } from './families.js';

setThreads(3);

const firstDifference = (actual, expected) =>
  actual.length === expected.length ? expected.findIndex((item, i) => item !== actual[i]) : 'the length';

const rowsOf = (width, field) => (ids) =>
  ndarray(
    new Int32Array(width * ids.length).map((_, i) => field(ids[Math.floor(i / width)], i % width)),
    [ids.length, width],
  );

/** Each gives different keys for different ids, in the order of the ids. */
const KINDS = {
  '32 bits': (ids) => ids.map((id) => 3000 * id - 2 ** 30),
  '64 bits': rowsOf(3, (id, at) => [id >> 10, 70_001 * ((id >> 5) & 31), 3 * (id & 31)][at]),
  '128 bits': rowsOf(3, (id, at) => (at === 0 ? 3001 * id - 2 ** 30 : Math.imul(id + at, 0x9e3779b1))),
  strings: (ids) => Column.from(Array.from(ids, (id) => `k${String(id).padStart(7, '0')}`)),
};

function firstRows(ids, bound) {
  const first = new Int32Array(bound).fill(-1);
  for (let i = ids.length - 1; i >= 0; i--) first[ids[i]] = i;
  return first;
}

for (const [kind, keysOf] of Object.entries(KINDS)) {
  test(`long arrays of keys in ${kind} are found in each other, joined and counted`, (t) => {
    const [random, bound] = [seeded(kind.length), 600_000];
    // The longer side has one very common key, and keys outside the range of the shorter.
    const long = new Int32Array(400_003).map(() => (random(5) ? random(bound) : 150_000));
    const short = new Int32Array(270_001).map(() => 100_000 + random(400_000));
    const [longKeys, shortKeys] = [keysOf(long), keysOf(short)];
    const [inLong, inShort] = [firstRows(long, bound), firstRows(short, bound)];
    const expected = long.map((id) => inShort[id]);
    t.is(firstDifference(indices(shortKeys, longKeys), expected), -1);
    t.is(firstDifference(new KeyIndex(shortKeys).indices(longKeys), expected), -1);
    t.is(
      firstDifference(
        indices(longKeys, shortKeys),
        short.map((id) => inLong[id]),
      ),
      -1,
    );

    const sizes = new Int32Array(bound);
    for (const id of long) sizes[id]++;
    const { left, right } = join(shortKeys, longKeys);
    t.is(
      left.length,
      short.reduce((pairs, id) => pairs + sizes[id], 0),
    );
    t.true(left.every((row, i) => short[row] === long[right[i]]));

    const seen = long.filter((id, i) => inLong[id] === i);
    for (const [order, ids] of Object.entries({ first: seen, sorted: seen.toSorted() })) {
      const { keys, counts } = count(longKeys, { order });
      t.is(
        firstDifference(
          indices(longKeys, keys),
          ids.map((id) => inLong[id]),
        ),
        -1,
      );
      t.is(
        firstDifference(
          counts,
          ids.map((id) => sizes[id]),
        ),
        -1,
      );
    }
  });
}

for (const [kind, keysOf] of Object.entries(KINDS)) {
  test(`sorted keys in ${kind} are grouped and counted, also with one out of place`, (t) => {
    const [random, length] = [seeded(kind.length), 3 * 65_536 + 33];
    let last = 0;
    const sorted = new Int32Array(length).map(() => (last += random(3) ? 1 : 0));
    const values = new Float64Array(length).map((_, i) => i % 7);
    // The edges of a block and of a task are where a fall is easiest to miss.
    for (const fall of [undefined, 512, 65_536, 100_001, length - 1]) {
      const ids = fall ? sorted.with(fall, sorted[100]) : sorted;
      const groups = new Map();
      const inverse = ids.map((id, i) => {
        if (!groups.has(id)) groups.set(id, { at: groups.size, size: 0, sum: 0 });
        const group = groups.get(id);
        [group.size, group.sum] = [group.size + 1, group.sum + values[i]];
        return group.at;
      });
      const [keys, all] = [keysOf(ids), [...groups.values()]];
      const found = groupBy(keys, { order: 'first' });
      const pairs = [
        [found.inverse, inverse],
        [found.sum(values), all.map(({ sum }) => sum)],
        [count(keys).counts, all.map(({ size }) => size)],
      ];
      t.deepEqual(
        pairs.map((pair) => firstDifference(...pair)),
        [-1, -1, -1],
        `a fall at ${fall}`,
      );
    }
  });
}

test('a KeyIndex answers alike before and after a long batch, in any dtype', (t) => {
  const index = new KeyIndex(new Int32Array(5000).map((_, i) => 4 * i));
  const queries = new Float64Array(50_000).map((_, i) => i / 2 - 10);
  const expected = Int32Array.from(queries, (it) => (it % 4 === 0 && it >= 0 && it < 20_000 ? it / 4 : -1));
  for (const length of [100, 50_000, 100])
    t.is(firstDifference(index.indices(queries.subarray(0, length)), expected.subarray(0, length)), -1);
  t.deepEqual(index.indices([8, null, 8n, NaN, -0]), [2, -1, 2, -1, 0]);
});

for (const [dtype, [least, most]] of Object.entries({
  int8: [-128, 127],
  uint16: [0, 65_535],
  int32: [-(2 ** 31), 2 ** 31 - 1],
  int64: [-(2n ** 63n), 2n ** 63n - 1n],
  uint64: [0n, 2n ** 64n - 1n],
  float32: [-Infinity, NaN],
  float64: [-Infinity, NaN],
})) {
  test(`dense, clustered and sparse queries find their places among many ${dtype} keys`, (t) => {
    const [Type, random] = [TYPED_ARRAYS[dtype], seeded(dtype.length)];
    const cast = typeof least === 'bigint' ? BigInt : (whole) => (whole === 0 && random(2) ? -0 : whole);
    const draw = (spread) => () => (random(50) ? cast(random(spread) - 50) : random(2) ? least : most);
    const keys = new Type(300_001).map(draw(200_000)).sort();
    const precedes = (a, b) => a < b || (Number.isNaN(b) && !Number.isNaN(a));
    for (const queries of [
      [20_001, 200_000],
      [20_001, 100],
      [999, 200_000],
    ].map(([n, spread]) => new Type(n).map(draw(spread)))) {
      for (const side of ['left', 'right']) {
        const isBefore = (key, query) => (side === 'left' ? precedes(key, query) : !precedes(query, key));
        const isPlace = (point, i) =>
          (point === 0 || isBefore(keys[point - 1], queries[i])) &&
          (point === keys.length || !isBefore(keys[point], queries[i]));
        const points = searchsorted(keys, queries, { side });
        t.is(
          points.findIndex((point, i) => !(point >= 0 && point <= keys.length && isPlace(point, i))),
          -1,
        );
      }
    }
  });
}
