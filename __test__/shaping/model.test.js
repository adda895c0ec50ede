import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import * as deckle from 'deckle';
import { float64, oneOf, seeded, string, times } from '../model/draws.js';
import { compare } from '../model/naive-keys.js';
import { agrees, mapAt, nested, packed, rectangle, small, strided } from './lists.js';

const leavesOf = (x, depth) =>
  depth === 1 ? x : x.flatMap((item) => (item ? leavesOf(item, depth - 1) : []));

/** Combines what lies `depth` levels down in several lists of one outline. A null list on the way stays null. */
const zipAt = (parts, depth, combine) =>
  depth === 0
    ? combine(parts)
    : parts.includes(null)
      ? null
      : parts[0].map((_, at) =>
          zipAt(
            parts.map((part) => part[at]),
            depth - 1,
            combine,
          ),
        );

function order(list, direction) {
  return [...list.keys()].sort((a, b) => compare(list[a], list[b], direction));
}

function where(x, depth) {
  return x.flatMap((item, at) =>
    !item ? [] : depth === 1 ? [[at]] : where(item, depth - 1).map((path) => [at, ...path]),
  );
}

/**
 * Each law takes lists `x` of a depth, `draw(depth)` for more, and `as(lists, depth)` to put them in the form
 * under test. It gives a result and what the result should be.
 */
const LAWS = {
  ravel: ({ x, depth, as }) => [deckle.ravel(as(x, depth)), leavesOf(x, depth)],
  flatten({ x, depth, as, random }) {
    if (depth === 1) return [[], []];
    const axis = random(depth - 1);
    return [
      deckle.flatten(as(x, depth), { axis }),
      mapAt(x, axis, (list) => list?.flatMap((item) => item ?? []) ?? null),
    ];
  },
  concatenate({ x, depth, as, draw, random }) {
    const axis = random(depth);
    const other = () => mapAt(x, axis, () => (axis > 0 && random(9) === 0 ? null : draw(depth - axis)));
    const parts = [x, other(), other()];
    const join = (lists) => (lists.every((list) => !list) ? null : lists.flatMap((list) => list ?? []));
    return [
      deckle.concatenate(
        parts.map((part) => as(part, depth)),
        { axis },
      ),
      zipAt(parts, axis, join),
    ];
  },
  stack({ x, depth, as, draw, leaf, random }) {
    const axis = depth === 1 ? 1 : random(depth + 1);
    const parts = [x, mapAt(x, axis, () => (axis === depth ? leaf(random) : draw(depth - axis)))];
    return [
      deckle.stack(
        parts.map((part) => as(part, depth)),
        { axis },
      ),
      zipAt(parts, axis, (items) => items),
    ];
  },
  insert({ x, depth, as, draw, leaf, random }) {
    const axis = random(depth);
    // Values at the bottom show how deep the item is.
    const entry = () =>
      axis === depth - 1
        ? leaf(random)
        : [
            rectangle(
              times(depth - axis - 2, () => 1),
              () => leaf(random),
            ),
            ...draw(depth - axis - 1),
          ];
    const item = entry();
    const index = axis === 0 ? random(2 * x.length + 1) - x.length : 0;
    return [
      deckle.insert(as(x, depth), index, item, { axis }),
      mapAt(x, axis, (list) => list?.toSpliced(index, 0, item) ?? null),
    ];
  },
  take({ x, depth, as, random }) {
    const positions = times(x.length && random(2 * x.length), () =>
      random(9) ? random(2 * x.length) - x.length : null,
    );
    return [deckle.take(as(x, depth), positions), positions.map((at) => (at === null ? null : x.at(at)))];
  },
  'take of pairs'({ x, depth, as, random }) {
    if (depth === 1) return [[], []];
    const pairs = x.flatMap((list, row) =>
      list?.length === 0 ? [] : [[row, list ? random(2 * list.length) - list.length : 9]],
    );
    const [rows, columns] = [0, 1].map((axis) => Int32Array.from(pairs, (pair) => pair[axis]));
    return [
      deckle.take(as(x, depth), rows, columns),
      pairs.map(([row, column]) => x[row]?.at(column) ?? null),
    ];
  },
  filter({ x, depth, as, random }) {
    const level = 1 + random(depth);
    const mask = mapAt(x, level, () => oneOf(true, true, false, null)(random));
    const keep = ([list, truths]) => list?.filter((_, at) => truths[at]) ?? null;
    return [deckle.filter(as(x, depth), packed(mask, level, 'bool')), zipAt([x, mask], level - 1, keep)];
  },
  sortEach({ x, depth, as, random }) {
    const descending = random(2) === 0;
    const sort = (list) => list && order(list, descending ? -1 : 1).map((at) => list[at]);
    return [deckle.sortEach(packed(x, depth, as.dtype), { descending }), mapAt(x, depth - 1, sort)];
  },
  argsortEach({ x, depth, as, random }) {
    const descending = random(2) === 0;
    const sort = (list) => list && order(list, descending ? -1 : 1);
    return [deckle.argsortEach(packed(x, depth, as.dtype), { descending }), mapAt(x, depth - 1, sort)];
  },
  argwhere: ({ x, depth, as }) =>
    as.dtype === 'int32' ? [deckle.argwhere(packed(x, depth, 'int32')), where(x, depth)] : [[], []],
};

const LEAVES = { int32: small, float64, string };

function check(t, law, random, { dtype, isPlain, depth, ...outline }) {
  const leaf = LEAVES[dtype];
  const x = nested(random, depth, { leaf, ...outline });
  const showsDepth = leavesOf(x, depth).some((value) => value !== null);
  const draw = (levels) => nested(random, levels, { leaf, nulls: outline.nulls });
  const as = Object.assign(
    (lists, levels) => (isPlain && showsDepth ? lists : packed(lists, levels, dtype)),
    { dtype },
  );
  const [actual, expected] = law({ x, depth, as, draw, leaf, random });
  agrees(t, actual, expected, x);
}

for (const [name, law] of Object.entries(LAWS)) {
  test(`${name} agrees with a recursive model on small lists, with empty and null ones at each level`, (t) => {
    const random = seeded(name.length);
    for (let round = 0; round < 400; round++) {
      const dtype = oneOf(...Object.keys(LEAVES))(random);
      check(t, law, random, {
        dtype,
        isPlain: random(3) === 0,
        depth: 1 + random(4),
        nulls: random(2) === 0,
      });
    }
  });

  test(`${name} agrees with the model on lists that take several tasks`, (t) => {
    const random = seeded(name.length);
    check(t, law, random, { dtype: 'int32', depth: 2, length: 70_000, longest: 4, nulls: true });
    check(t, law, random, { dtype: 'float64', depth: 2, length: 3_000, longest: 100 });
  });
}

test('one long list is sorted stably, with NaN and null last', (t) => {
  const random = seeded(1);
  const x = [[2, 1], times(270_000, () => oneOf(NaN, null, -0, random(1000), -random(1000))(random)), []];
  for (const direction of [1, -1]) {
    const actual = deckle.argsortEach(deckle.Ragged.from(x), { descending: direction < 0 });
    t.true(
      isDeepStrictEqual(
        actual.toArray(),
        x.map((list) => order(list, direction)),
      ),
    );
  }
});

test('a view with negative strides gives what its plain form does', (t) => {
  const random = seeded(2);
  for (let round = 0; round < 120; round++) {
    const isLarge = round % 60 === 0;
    const shape = isLarge
      ? [41, 50, 2 + round].map((length) => length + 1)
      : times(2 + random(2), () => 1 + random(4));
    const [x, y] = times(2, () => rectangle(shape, () => small(random)));
    const [axis, other, k] = [random(shape.length), random(shape.length), random(7) - 3];
    const positions = times(5, () => random(2 * shape[axis]) - shape[axis]);
    const mask = x.map(() => random(2) === 0);
    const item = deckle.take(y, 0, { axis });
    const calls = [
      (a) => deckle.ravel(a),
      (a) => deckle.flatten(a, { axis: axis % (shape.length - 1) }),
      (a, b) => deckle.concatenate([a, b, a], { axis }),
      (a, b) => deckle.stack([a, b], { axis: axis + 1 }),
      (a) => deckle.insert(a, -1, item, { axis }),
      (a) => deckle.take(a, positions, { axis }),
      (a) => deckle.filter(a, mask),
      (a) => deckle.argwhere(a),
      (a) => deckle.moveaxis(a, axis, other),
      (a) => deckle.broadcastTo(a, [2, ...shape]),
      (a) => deckle.triu(a, k),
      (a) => deckle.tril(a, k),
      (a) => deckle.sortEach(a),
    ];
    const views = [strided(x, shape, 'int16'), strided(y, shape)];
    for (const call of calls) {
      const result = call(...views);
      t.true(
        result instanceof deckle.NDArray && isDeepStrictEqual(result.toArray(), call(x, y)),
        `${call} on ${shape}`,
      );
    }
  }
});

test('take along an inner axis picks from every list, whatever the size of an item', (t) => {
  const random = seeded(3);
  for (const [shape, axis, count, dtype] of [
    [[60_000, 4], 1, 3, 'float64'],
    [[300, 200], 1, 250, 'int8'],
    [[900, 5, 3], 1, 40, 'int32'],
    [[40, 30, 7], 2, 9, 'int16'],
    [[6, 4, 5, 3], 1, 2, 'float32'],
    [[2, 9], 1, 2 ** 16 + 1, 'int32'],
    [[5, 3], 1, 0, 'int32'],
  ]) {
    const x = rectangle(shape, () => small(random));
    const array = deckle.asarray(x, { dtype });
    const positions = Int32Array.from(times(count, () => random(2 * shape[axis]) - shape[axis]));
    const expected = mapAt(x, axis, (list) => Array.from(positions, (at) => list.at(at)));
    t.true(isDeepStrictEqual(deckle.take(array, positions, { axis }).toArray(), expected), `${shape}`);
    const lasts = mapAt(x, axis, (list) => list.at(-1));
    t.true(isDeepStrictEqual(deckle.take(array, -1, { axis }).toArray(), lasts), `${shape}`);
    t.throws(() => deckle.take(array, [0, shape[axis]], { axis }), {
      code: 'ERR_DECKLE_RANGE',
      message: `position ${shape[axis]} is outside axis ${axis}, of length ${shape[axis]}`,
    });
  }
  t.deepEqual(deckle.take(deckle.zeros([4, 3, 0]), [2, 0], { axis: 1 }).shape, [4, 2, 0]);
});

test('a complex number beside real ones keeps its imaginary part, or is refused', (t) => {
  const z = { re: 1, im: 2 };
  for (const dtype of ['float64', 'float32', 'int32']) {
    const inserted = deckle.insert(deckle.asarray([5], { dtype }), 0, z);
    t.deepEqual(inserted.toArray(), [z, { re: 5, im: 0 }]);
    const padded = deckle.asarray([[1, 2]], { dtype });
    t.throws(() => deckle.Ragged.fromPadded(padded, { fill: z }), { code: 'ERR_DECKLE_RANGE' });
    t.deepEqual(deckle.Ragged.fromPadded(padded, { fill: { re: 2, im: 0 } }).toArray(), [[1]]);
  }
});
