// The kernels against naive models, at sizes that are cut into several tasks.
import test from 'ava';
import { getThreads, setThreads } from 'deckle';
import * as ops from 'deckle/operators';
import { seeded } from '../../benches/data/random.js';
import { complex, gap, noise } from './samples.js';

const { checkLinearOperator, cn, MatrixOperator, ProductSpace, rn } = ops;

/** One difference along a line of `length` values, which `at` reads. */
function naiveDifference(at, i, length, method, padMode) {
  const last = length - 1;
  if (padMode === 'order2' && i === 0) return (-3 * at(0) + 4 * at(1) - at(2)) / 2;
  if (padMode === 'order2' && i === last) return (3 * at(last) - 4 * at(last - 1) + at(last - 2)) / 2;
  const padded = (j) => {
    if (j >= 0 && j <= last) return at(j);
    const [end, next] = j < 0 ? [0, 1] : [last, last - 1];
    if (padMode === 'order1') return 2 * at(end) - at(next);
    return padMode === 'constant' ? 0 : at(padMode === 'periodic' ? last - end : end);
  };
  if (method === 'central') return (padded(i + 1) - padded(i - 1)) / 2;
  return method === 'forward' ? padded(i + 1) - at(i) : at(i) - padded(i - 1);
}

function naiveGradient({ data, space }, method, padMode) {
  const result = new Float64Array(space.ndim * data.length);
  let stride = data.length;
  for (const [axis, length] of space.shape.entries()) {
    stride /= length;
    for (let p = 0; p < data.length; p++) {
      const i = Math.floor(p / stride) % length;
      result[axis * data.length + p] = naiveDifference(
        (j) => data[p + (j - i) * stride],
        i,
        length,
        method,
        padMode,
      );
    }
  }
  return result;
}

test('differences match the model for every method, padding and length of axis', (t) => {
  const small = [1, 2, 3, 4, 5, 6, 7, 8].map((length) => rn([length, 3]));
  const large = [rn(70_001), rn([301, 233]), cn([37, 3, 311]), rn([23_333, 3]), rn([3, 23_333])];
  let turn = 0;
  for (const method of ['forward', 'backward', 'central']) {
    for (const [padMode, least] of Object.entries({
      constant: 1,
      symmetric: 1,
      periodic: 1,
      order1: 2,
      order2: 3,
    })) {
      for (const space of [...small.slice(least - 1), large[turn++ % 4], large[4]]) {
        const [x, gradient] = [noise(space, turn), new ops.Gradient(space, { method, padMode })];
        t.true(
          gap(gradient.apply(x).data, naiveGradient(x, method, padMode)) < 1e-14,
          `${space} ${method} ${padMode}`,
        );
        checkLinearOperator(gradient);
        checkLinearOperator(new ops.Divergence(space, { method, padMode }));
      }
    }
  }
});

/** Adds `value * x[column]` to `out[row]`, for rows of `width` numbers. */
function naiveProduct(entries, x, rows, width) {
  const out = new Float64Array(rows * width);
  entries((row, column, value) => {
    for (let at = 0; at < width; at++) out[row * width + at] += value * x[column * width + at];
  });
  return out;
}

test('dense products match the model, tall, wide and on trailing axes', (t) => {
  for (const [rows, columns] of [
    [1, 1],
    [17, 33],
    [410, 399],
    [50_000, 3],
    [3, 70_001],
  ]) {
    const matrix = noise(rn([rows, columns]), 1);
    const entries = (add) => {
      for (let at = 0; at < rows * columns; at++)
        add(Math.floor(at / columns), at % columns, matrix.data[at]);
    };
    for (const [domain, width] of [
      [rn(columns), 1],
      [cn(columns), 2],
      [rn([columns, 5]), 5],
    ]) {
      const [op, x] = [new MatrixOperator(matrix.asarray(), { domain }), noise(domain, 2)];
      t.true(gap(op.apply(x).data, naiveProduct(entries, x.data, rows, width)) < 1e-10, `${op}`);
      checkLinearOperator(op);
    }
  }
});

test('an inverse undoes a matrix of several panels', (t) => {
  for (const space of [rn([33, 33]), rn([200, 200]), cn([70, 70])])
    t.is(new MatrixOperator(noise(space, 1).asarray()).capability, 15);
  const op = new MatrixOperator(noise(cn([70, 70]), 1).asarray(), { domain: cn([70, 9]) });
  t.notThrows(() => checkLinearOperator(op));
});

function skewedMatrix(rows, columns) {
  const [random, offsets] = [seeded(5), new Int32Array(rows + 1)];
  for (let row = 0; row < rows; row++)
    offsets[row + 1] = offsets[row] + (row === 77 ? 50_000 : Math.floor(4 * random()));
  const positions = Int32Array.from({ length: offsets[rows] }, () => columns * random() ** 3);
  return { shape: [rows, columns], offsets, columns: positions, values: noise(rn(positions.length), 6).data };
}

test('sparse products match the model, with one long row among short ones', (t) => {
  const matrix = skewedMatrix(40_000, 9000);
  const entries = (add) => {
    for (let row = 0; row < 40_000; row++)
      for (let at = matrix.offsets[row]; at < matrix.offsets[row + 1]; at++)
        add(row, matrix.columns[at], matrix.values[at]);
  };
  for (const [domain, width] of [
    [rn(9000), 1],
    [cn(9000), 2],
    [rn([9000, 3]), 3],
  ]) {
    const [op, x] = [new MatrixOperator(matrix, { domain }), noise(domain, 2)];
    t.true(gap(op.apply(x).data, naiveProduct(entries, x.data, 40_000, width)) < 1e-10, `${op}`);
    checkLinearOperator(op);
  }
});

test('extraction matches the model, for many short batches and a few long ones', (t) => {
  for (const [batch, count, width] of [
    [20_000, 4, 1],
    [3, 40_000, 2],
    [2, 7, 9000],
  ]) {
    const indices = Int32Array.from({ length: count }, (_, at) => (at * 7) % 5);
    const space = ops.tensorProduct(rn(batch), rn(5), rn(width));
    const [op, x] = [new ops.ExtractAtIndices(space, [indices], { subspace: 1 }), noise(space, 1)];
    const pick = (_, at) =>
      x.data[
        (Math.floor(at / width / count) * 5 + indices[Math.floor(at / width) % count]) * width + (at % width)
      ];
    t.is(gap(op.apply(x).data, op.range.zero().data.map(pick)), 0);
    checkLinearOperator(op);
  }
});

test('sums and shrinking match the model', (t) => {
  const size = 70_003;
  const weights = noise(rn(size), 1, 1, 2).data;
  const space = cn(size, { weighting: weights });
  const [x, y] = [noise(space, 2), noise(space, 3)];
  const [expected, turned] = [complex(0, 0), new Float64Array(2 * size)];
  for (let at = 0; at < size; at++) {
    const [a, b, c, d] = [x.data[2 * at], x.data[2 * at + 1], y.data[2 * at], y.data[2 * at + 1]];
    expected.re += weights[at] * (a * c + b * d);
    expected.im += weights[at] * (b * c - a * d);
    turned.set([2 * a - 3 * b, 2 * b + 3 * a], 2 * at);
  }
  t.true(gap(Object.values(x.inner(y)), Object.values(expected)) < 1e-9);
  t.is(gap(x.scale(complex(2, 3)).data, turned), 0);
  const f = new ops.GroupL1Norm(new ProductSpace(space, 2));
  const lengths = weights.map((_, at) =>
    Math.hypot(x.data[2 * at], x.data[2 * at + 1], y.data[2 * at], y.data[2 * at + 1]),
  );
  const field = f.domain.element([x, y]);
  t.true(
    Math.abs(f.apply(field) - lengths.reduce((sum, length, at) => sum + weights[at] * length, 0)) < 1e-7,
  );
  const shrunk = field.data.map((value, at) => value * Math.max(0, 1 - 0.9 / lengths[(at >> 1) % size]));
  t.true(gap(f.proximal(0.9).apply(field).data, shrunk) < 1e-15);
});

test('results have the same bits on any number of threads', (t) => {
  const image = rn([300, 301]);
  const [data, gradient] = [noise(image, 1, 0.1, 1), new ops.Gradient(image)];
  const matrices = [noise(rn([500, 400]), 2).asarray(), skewedMatrix(40_000, 9000)].map(
    (matrix) => new MatrixOperator(matrix),
  );
  const work = () => [
    ops.pdhg(
      new ops.KullbackLeiblerCrossEntropy(image, { prior: data }),
      new ops.GroupL1Norm(gradient.range),
      gradient,
      { iterations: 3 },
    ),
    ...matrices.map((op) => ops.leastSquares(op, noise(op.range, 3), { iterations: 4 })),
  ];
  const usual = getThreads();
  const [first, ...others] = [1, 2, 5].map((threads) => {
    setThreads(threads);
    return work();
  });
  setThreads(usual);
  for (const other of others)
    t.deepEqual(
      other.map(({ x }, at) => gap(x.data, first[at].x.data)),
      [0, 0, 0],
    );
});
