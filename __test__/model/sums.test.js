// Float sums against exact arithmetic, at sizes and spreads on both sides of what the exact kernels take.
import test from 'ava';
import { groupBy, mean, Ragged, setThreads, sum } from 'deckle';
import { seeded } from './draws.js';

const UNIT = 2 ** -100;
const exactly = (values) => Number(values.reduce((all, value) => all + BigInt(value / UNIT), 0n)) * UNIT;

/** Values of either sign with every bit in use, whose exponents lie up to `spread` apart. */
function valuesOf(length, spread) {
  const random = seeded(spread + 1);
  const digits = () => 2 ** 52 + random(2 ** 26) * 2 ** 26 + random(2 ** 26);
  return new Float64Array(length).map(
    () => (random(2) ? 1 : -1) * digits() * 2 ** (random(spread + 1) - 100),
  );
}

for (const spread of [0, 31, 32, 33, 45]) {
  test.serial(`sums of lists and of groups are correctly rounded over ${spread} binary orders`, (t) => {
    const [values, random] = [valuesOf(140_000, spread), seeded(7)];
    const counts = new Int32Array(3000).map((_, i) => (i % 500 < 270 ? 0 : random(i % 7 ? 21 : 250)));
    const lists = Ragged.fromCounts(values.subarray(0, sum(counts)), counts);
    const keys = new Int32Array(values.length).map((_, i) => (i < 5000 ? 0 : random(256)));
    const groups = groupBy(keys);
    const [byList, byGroup] = [lists.toArray().map(exactly), groups.split(values).toArray().map(exactly)];
    for (const threads of [1, 3]) {
      setThreads(threads);
      t.deepEqual([...sum(lists, { axis: 1 })], byList);
      t.deepEqual([...groups.sum(values)], byGroup);
      t.deepEqual(
        [...groups.mean(values)],
        byGroup.map((total, i) => total / groups.counts[i]),
      );
      t.deepEqual(
        [...mean(lists, { axis: 1, empty: 0 })],
        byList.map((total, i) => total / (counts[i] || 1)),
      );
    }
  });
}

test.serial('a NaN, an infinity or a vast value stays within its own list or group', (t) => {
  for (const odd of [NaN, Infinity, 1e300]) {
    const values = new Float64Array(200_000).fill(0.25).with(70_001, odd);
    const lists = Ragged.fromCounts(values, new Int32Array(50_000).fill(4));
    t.deepEqual(sum(lists, { axis: 1 }), new Float64Array(50_000).fill(1).with(17_500, odd));
    const keys = new Int32Array(values.length).map((_, i) => i % 100);
    t.deepEqual(groupBy(keys).sum(values), new Float64Array(100).fill(500).with(1, odd));
  }
});
