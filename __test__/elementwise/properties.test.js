import { isDeepStrictEqual } from 'node:util';
import test from 'ava';
import {
  add,
  apply,
  asarray,
  evaluate,
  getThreads,
  outer,
  Ragged,
  setThreads,
  subtract,
  toArray,
  where,
} from 'deckle';
import { below, drawLists, drawSkeleton, drawView, packed, seeded, stretched, zipped } from './model.js';

const DTYPES = ['int8', 'int16', 'int32', 'float32', 'float64'];
const agrees = (t, actual, expected, label) => t.true(isDeepStrictEqual(toArray(actual), expected), label);
const strictly =
  (fn) =>
  (...leaves) =>
    leaves.includes(null) ? null : fn(...leaves);

const depthOf = (x) =>
  Array.isArray(x) ? 1 + Math.max(0, ...x.map(depthOf)) : x?.dtype ? (x.depth ?? 1) : 0;

function drawOperands(random, count, length, longest) {
  const deepest = 1 + below(random, longest > 4 ? 2 : 4);
  const [skeleton, nulls] = [drawSkeleton(random, deepest, length, longest), [0, 0.1, 0.4][below(random, 3)]];
  const depths = Array.from({ length: count }, () => 1 + below(random, deepest));
  const plain = depths.map((depth) => drawLists(random, skeleton, depth, nulls));
  return { plain, containers: plain.map((lists, at) => packed(lists, depths[at], DTYPES[below(random, 5)])) };
}

test('lists of any depth, with nulls at each level, follow the recursive model in every form', (t) => {
  for (let seed = 0; seed < 400; seed++) {
    const random = seeded(seed);
    const { plain, containers } = drawOperands(random, 3, below(random, 7), 4);
    const mixed = plain.map((lists, at) => (random() < 0.5 ? lists : containers[at]));
    for (const [a, b, c] of [plain, containers, mixed]) {
      t.deepEqual(
        toArray(subtract(a, b)),
        zipped(
          strictly((x, y) => x - y),
          plain.slice(0, 2),
        ),
        `seed ${seed}`,
      );
      t.deepEqual(
        toArray(evaluate('a + b - c', { a, b, c })),
        zipped(
          strictly((x, y, z) => x + y - z),
          plain,
        ),
        `seed ${seed}`,
      );
      const depth = Math.max(...[a, b, c].map(depthOf));
      const picked = zipped(
        (x, y, z) => (x === null ? null : x ? y : z),
        plain,
        (at) => at === 0,
        depth,
      );
      t.deepEqual(toArray(where(a, b, c)), picked, `seed ${seed}`);
    }
  }
});

test('lists of uneven depth follow the recursive model', (t) => {
  for (let seed = 0; seed < 200; seed++) {
    const random = seeded(seed);
    const skeleton = drawSkeleton(random, 4, 4, 3);
    const prune = (item) =>
      Array.isArray(item) && random() < 0.75
        ? item.map(prune)
        : random() < 0.1 * (seed % 2)
          ? null
          : below(random, 9);
    const [a, b] = [skeleton.map(prune), skeleton.map(prune)];
    const expected = zipped(
      strictly((x, y) => x - y),
      [a, b],
    );
    t.deepEqual(subtract(a, b), expected);
    t.deepEqual(evaluate('a - b', { a, b }), expected);
    t.deepEqual(
      apply((x, y) => `${x} ${y}`, a, b),
      zipped(
        (x, y) => `${x} ${y}`,
        [a, b],
        () => false,
      ),
    );
  }
});

test('callbacks see the same leaves in containers as in plain lists', (t) => {
  for (let seed = 0; seed < 150; seed++) {
    const random = seeded(seed);
    const skeleton = drawSkeleton(random, 3, 1 + below(random, 5));
    const depths = [3, 1 + below(random, 3)];
    const plain = depths.map((depth) => drawLists(random, skeleton, depth, 0));
    const [a, b] = plain.map((lists, at) => packed(lists, depths[at], 'int8'));
    const fn = (x, y) => 100 * x + y + 0.5;
    t.deepEqual(toArray(apply(fn, a, seed % 2 ? b : plain[1])), zipped(fn, plain));
    const table = zipped((x) => zipped((y) => fn(x, y), [plain[1]]), [plain[0]]);
    t.deepEqual(toArray(outer(fn, a, b)), table);
    t.deepEqual(outer(fn, ...plain), table);
  }
});

test('long lists follow the model across blocks and threads', (t) => {
  for (let seed = 0; seed < 8; seed++) {
    const { plain, containers } = drawOperands(
      seeded(seed + 40),
      2,
      seed % 2 ? 12_000 : 150,
      seed % 2 ? 30 : 2500,
    );
    agrees(
      t,
      subtract(...containers),
      zipped(
        strictly((x, y) => x - y),
        plain,
      ),
      `seed ${seed}`,
    );
  }
});

test('one huge list among tiny ones takes its own value throughout', (t) => {
  const counts = Int32Array.from({ length: 5001 }, (_, at) => (at === 2500 ? 900_000 : at % 3));
  const lists = Ragged.fromCounts(new Float64Array(counts.reduce((a, b) => a + b)), counts);
  const expected = new Float64Array(lists.values.length);
  for (let at = 0; at < counts.length; at++) expected.fill(at, lists.offsets[at], lists.offsets[at + 1]);
  t.true(
    isDeepStrictEqual(
      add(
        lists,
        counts.map((_, at) => at),
      ).values,
      expected,
    ),
  );
});

function checkViews(t, random, shape, label) {
  const part = () => shape.slice(below(random, shape.length)).map((length) => (random() < 0.35 ? 1 : length));
  const [a, b] = [drawView(random, part(), DTYPES[below(random, 5)]), drawView(random, part(), 'float64')];
  const c = drawView(random, shape, 'float64');
  const fn = (x, y, z) => (x > 50 ? Math.abs(x) : Math.sqrt(y)) + z;
  const [text, expected] = ['(a > 50 ? abs(a) : sqrt(b)) + c', stretched(fn, [a, b, c], shape)];
  agrees(t, evaluate(text, { a, b, c }), expected, label);
  agrees(t, apply(fn, a, b, c), expected, label);
  const out = drawView(random, shape, 'float32');
  agrees(
    t,
    evaluate('a - b', { a, b }, { out }),
    stretched((x, y) => x - y, [a, b], shape),
    label,
  );
  const total = (values) => values.reduce((sum, value) => sum + Math.round(value), 0);
  const others = total(c.data) - total(toArray(c).flat(4));
  agrees(t, evaluate(text, { a, b, c }, { out: c }), expected, label);
  t.is(total(c.data) - total(expected.flat(4)), others, `${label} writes only within out`);
}

test("strided views follow NumPy's rule, as operands and as out", (t) => {
  for (let seed = 0; seed < 300; seed++) {
    const random = seeded(seed);
    checkViews(
      t,
      random,
      Array.from(
        { length: 1 + below(random, 4) },
        () => below(random, seed % 10 ? 5 : 1.5) + Math.sign(seed % 10),
      ),
      `seed ${seed}`,
    );
  }
});

test("large strided views follow NumPy's rule across blocks and threads", (t) => {
  const shapes = [[70_001], [31, 1500], [15_000, 3], [23, 41, 47], [70, 90], [9, 8, 7, 11]];
  for (const [seed, shape] of shapes.entries()) checkViews(t, seeded(seed), shape, `${shape}`);
});

test('an out that overlaps its operands gives what a separate one would', (t) => {
  for (let seed = 0; seed < 120; seed++) {
    const random = seeded(seed);
    const length = seed < 4 ? 150_000 : 1 + below(random, 700);
    const whole = asarray(Float64Array.from({ length: 2 * length + 8 }, () => below(random, 100)));
    const [a, b, out] = [0, 1, 2].map(() =>
      whole
        .slice(below(random, 3))
        .view({ step: [1, 1, -1, 2][below(random, 4)] })
        .slice(0, length),
    );
    const expected = subtract(a, b).toArray();
    agrees(t, subtract(a, b, { out }), expected, `seed ${seed}`);
  }
});

test.serial('the bits do not depend on the number of threads', (t) => {
  const random = seeded(9);
  const [x, y] = [0, 1].map(() => Float64Array.from({ length: 700_001 }, () => 20 * random() - 10));
  const before = getThreads();
  const results = [1, 2, 5].map((threads) => {
    setThreads(threads);
    const { values, validity } = evaluate('x > 9 ? null : sin(x) * log(y) + abs(x) ** y % 3', { x, y });
    return [Buffer.from(values.buffer), Buffer.from(validity)];
  });
  setThreads(before);
  t.true(results.every((parts) => parts.every((part, at) => part.equals(results[0][at]))));
});

test('random expressions give what JavaScript gives', (t) => {
  const random = seeded(5);
  const pick = (choices) => choices[below(random, choices.length)];
  const number = (depth) =>
    depth === 0
      ? pick(['x', 'y', '2', '0.5', '3e0'])
      : pick([
          () => `${number(depth - 1)} ${pick(['+', '-', '*', '/', '%'])} ${number(depth - 1)}`,
          () => `- ${number(depth - 1)}`,
          () => `(${number(depth - 1)})`,
          () => `(${truth(depth - 1)} ? ${number(depth - 1)} : ${number(depth - 1)})`,
        ])();
  const truth = (depth) =>
    depth === 0 || random() < 0.5
      ? `${number(depth)} ${pick(['<', '<=', '>', '>=', '==', '!=='])} ${number(depth)}`
      : pick([
          () => `${truth(depth - 1)} ${pick(['&&', '||'])} ${truth(depth - 1)}`,
          () => `!(${truth(depth - 1)})`,
        ])();
  const [x, y] = [
    [-2.5, 0, 1, 2, 7.25, NaN],
    [3, -0, 1, Infinity, -2, 1],
  ];
  for (let round = 0; round < 600; round++) {
    const text = `(x > y ? 1 : 1) * (${number(1 + (round % 5))})`;
    const model = new Function('x', 'y', `return ${text}`);
    t.deepEqual(
      evaluate(text, { x, y }),
      x.map((_, at) => model(x[at], y[at])),
      text,
    );
    t.is(evaluate(text, { x: x[0], y: y[0] }), model(x[0], y[0]), text);
  }
});
