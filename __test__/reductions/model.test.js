import test from 'ava';
import * as exported from 'deckle';
import { near, same } from '../expect.js';
import { seeded, times } from '../model/draws.js';
import { reduceGroups } from '../model/naive-reducers.js';
import { agrees, mapAt, nested, packed, rectangle, small, strided } from '../shaping/lists.js';

const deckle = { ...exported };

const NAMES = [
  'sum',
  'prod',
  'mean',
  'variance',
  'std',
  'min',
  'max',
  'argmin',
  'argmax',
  'median',
  'quantile',
  'any',
  'all',
  'countValid',
];

/** Reduces a list whose items are `depth` levels deep. Lists among them are laid over one another. */
function reduceList(name, list, depth, options) {
  if (depth === 0)
    return reduceGroups(name, [{ positions: [...list.keys()] }], list, { ...options, nothing: null })[0];
  const longest = list.reduce((most, item) => Math.max(most, item?.length ?? 0), 0);
  return times(longest, (at) =>
    reduceList(
      name,
      list.map((item) => item?.[at] ?? null),
      depth - 1,
      options,
    ),
  );
}

const leavesOf = (x, depth) => (depth === 1 ? x : x.flatMap((item) => leavesOf(item ?? [], depth - 1)));

function reduce(name, x, depth, { axis, ...options }) {
  if (axis === undefined) return reduceList(name, leavesOf(x, depth), 0, options);
  return mapAt(x, axis, (list) => list && reduceList(name, list, depth - axis - 1, options));
}

function accumulate(list, depth, skipNaN) {
  const sums = new Map();
  const visit = (item, level, place) => {
    if (item === null) return null;
    if (level > 0) return item.map((inner, at) => visit(inner, level - 1, `${place} ${at}`));
    sums.set(place, (sums.get(place) ?? 0) + (skipNaN && Number.isNaN(item) ? 0 : item));
    return sums.get(place);
  };
  return list.map((item) => visit(item, depth, ''));
}

function call(name, x, { q, ...options }) {
  const result = name === 'quantile' ? deckle.quantile(x, q, options) : deckle[name](x, options);
  return result instanceof Uint8Array ? Array.from(result, Boolean) : deckle.toArray(result);
}

const unsigned = (x) => (Array.isArray(x) ? x.map(unsigned) : x === 0 ? 0 : x);
const leaf = (random) => (random(20) === 0 ? NaN : small(random) / 2);

for (const name of NAMES) {
  test(`${name} agrees with a recursive model on every axis, with empty and null lists at each level`, (t) => {
    const random = seeded(name.length);
    for (let round = 0; round < 250; round++) {
      const depth = 1 + random(4);
      const x = nested(random, depth, { leaf, nulls: random(2) === 0 });
      const axis = random(depth + 1);
      // The model takes NaN as false, as JavaScript does, and deckle as true, as NumPy does.
      const skipNaN = random(2) === 0 || name === 'any' || name === 'all';
      const options = { axis: axis === depth ? undefined : axis, skipNaN, q: 0.25 };
      const expected = unsigned(reduce(name, x, depth, options));
      near(t, unsigned(call(name, packed(x, depth), options)), expected);
      if (leavesOf(x, depth).some((value) => value !== null))
        near(t, unsigned(call(name, x, options)), expected);
    }
  });

  test(`${name} of a view with negative strides agrees with the model`, (t) => {
    const random = seeded(name.length);
    for (let round = 0; round < 60; round++) {
      const shape = times(1 + random(3), () => 1 + random(5));
      const [x, axis] = [rectangle(shape, () => small(random)), random(shape.length)];
      const expected = reduce(name, x, shape.length, { axis, q: 0.7 });
      near(t, unsigned(call(name, strided(x, shape, 'int16'), { axis, q: 0.7 })), unsigned(expected));
    }
  });
}

test('a transposed view reduces as its copy does', (t) => {
  const random = seeded(6);
  const array = deckle.asarray(rectangle([2, 3, 4, 5], () => small(random)));
  for (const axes of [
    [3, 2, 1, 0],
    [1, 3, 0, 2],
    [2, 0, 3, 1],
  ]) {
    const view = array.transpose(axes);
    for (const name of ['sum', 'argmin', 'median'])
      for (const axis of [undefined, 0, 1, 2, -1])
        same(t, deckle[name](view, { axis }), deckle[name](deckle.ascontiguous(view), { axis }));
  }
});

test('cumsum agrees with a recursive model on every axis', (t) => {
  const random = seeded(7);
  for (let round = 0; round < 400; round++) {
    const depth = 1 + random(4);
    const x = nested(random, depth, { leaf, nulls: random(2) === 0 });
    const [axis, skipNaN] = [random(depth), random(2) === 0];
    const expected = mapAt(x, axis, (list) => list && accumulate(list, depth - axis - 1, skipNaN));
    agrees(t, deckle.cumsum(packed(x, depth), { axis, skipNaN }), expected, x);
    agrees(t, deckle.cumsum(packed(x, depth), { skipNaN }), accumulate(leavesOf(x, depth), 0, skipNaN), x);
  }
});

/** Lists of every short length, with one that takes several tasks among them. */
function mostlyShort(random, draw) {
  const lengths = times(12_000, (at) => (at === 5_000 ? 150_000 : random(at % 50 === 0 ? 200 : 21)));
  return lengths.map((length) => times(length, () => draw(random)));
}

test('many short lists around a huge one reduce as the model says, in each dtype', (t) => {
  const x = mostlyShort(seeded(8), small);
  const expected = ['sum', 'mean', 'argmax'].map((name) => [name, reduce(name, x, 2, { axis: 1 })]);
  const running = x.map((list) => accumulate(list, 0));
  for (const dtype of ['float64', 'int8']) {
    const lists = packed(x, 2, dtype);
    for (const [name, results] of expected) agrees(t, deckle[name](lists, { axis: 1 }), results, dtype);
    agrees(t, deckle.cumsum(lists, { axis: 1 }), running, dtype);
  }
});

test('large arrays are summed along an outer axis as the model says', (t) => {
  const random = seeded(9);
  const lists = nested(random, 2, { length: 60_000, longest: 6, nulls: true });
  for (const name of ['sum', 'argmin'])
    agrees(t, deckle[name](packed(lists, 2), { axis: 0 }), reduce(name, lists, 2, { axis: 0 }), name);
  for (const shape of [
    [70_000, 3],
    [600, 300],
    [2, 900, 150],
  ]) {
    const [x, axis] = [rectangle(shape, () => small(random)), shape.length - 2];
    agrees(t, deckle.sum(deckle.asarray(x), { axis }), reduce('sum', x, shape.length, { axis }), shape);
    agrees(
      t,
      deckle.cumsum(deckle.asarray(x), { axis }),
      mapAt(x, axis, (list) => accumulate(list, 1)),
      shape,
    );
  }
});

test('wide rows reduce down their columns as the model says, however many are left over', (t) => {
  const random = seeded(11);
  for (const shape of [
    [4, 16],
    [7, 1030],
    [3, 10, 17],
    [1, 33, 40],
  ]) {
    const [x, axis] = [rectangle(shape, () => leaf(random)), shape.length - 2];
    for (const name of NAMES.filter((name) => name !== 'any' && name !== 'all'))
      for (const skipNaN of [false, true]) {
        const options = { axis, skipNaN, q: 0.25 };
        const expected = unsigned(reduce(name, x, shape.length, options));
        near(t, unsigned(call(name, deckle.asarray(x), options)), expected);
      }
  }
});

test('results have the same bits on 1, 2 and 5 threads', (t) => {
  const random = seeded(10);
  const draw = () => (random(2 ** 30) - 2 ** 29) * 2 ** (random(120) - 60);
  const lists = deckle.Ragged.from(mostlyShort(random, draw));
  const matrix = deckle.ndarray(lists.values.subarray(0, 240_000), [600, 400]);
  const long = matrix.reshape(2, -1);
  const bytes = () =>
    [
      ...[0, 1].flatMap((axis) =>
        [deckle.sum, deckle.std, deckle.cumsum].map((reduce) => reduce(lists, { axis })),
      ),
      deckle.dot(matrix, matrix.transpose()),
      deckle.dot(long, long.transpose()),
      deckle.dot(matrix.at(0), matrix.transpose()),
    ].map((result) => Buffer.from(Float64Array.from(deckle.ravel(result)).buffer).toString('base64'));
  const before = deckle.getThreads();
  const [one, ...others] = [1, 2, 5].map((threads) => {
    deckle.setThreads(threads);
    return bytes();
  });
  deckle.setThreads(before);
  for (const results of others)
    same(
      t,
      results.map((text, at) => text === one[at]),
      one.map(() => true),
    );
});
