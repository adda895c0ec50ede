// Seeded grids and points against naive models, at sizes that are split among threads.
import test from 'ava';
import { getThreads, ndarray, setThreads } from 'deckle';
import { interpolator, nonuniformPartition, sparseMeshgrid, uniformPartition } from 'deckle/grid';
import { oneOf, seeded, times } from '../model/draws.js';

const fraction = (random) => random(2 ** 30) / 2 ** 30;
const bytes = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

/** The float `steps` places further from zero. */
function nudged(x, steps) {
  const floats = Float64Array.of(x);
  if (x !== 0) new BigInt64Array(floats.buffer)[0] += BigInt(steps);
  return floats[0];
}

/** One axis: even, almost even or uneven, at any scale and far from the origin too. */
function drawAxis(random, count) {
  const scale = oneOf(1, 0.1, 1e-9, 1e7)(random);
  const min = scale * oneOf(0, -0.3, 1e6)(random);
  const kind = random(3);
  if (kind === 0)
    return uniformPartition(min, min + scale, count, { nodesOnBoundary: [!random(2), !random(2)] });
  let x = min;
  const step = () => scale * (kind === 1 ? 1 + 9e-6 * fraction(random) : 0.001 + fraction(random) ** 4);
  return nonuniformPartition(
    times(count, () => {
      x += step();
      return x;
    }),
  );
}

const drawPartition = (random, ndim, longest) =>
  uniformPartition([], [], []).append(...times(ndim, () => drawAxis(random, 1 + random(longest))));

/** A coordinate on a mark, a float away from one, or between two. */
function drawNear(random, marks) {
  const at = random(marks.length);
  return random(2)
    ? nudged(marks[at], random(3) - 1)
    : marks[at] + fraction(random) * ((marks[at + 1] ?? marks[0]) - marks[at]);
}

test('index agrees with cellBoundaryVecs to the last bit', (t) => {
  for (let seed = 0; seed < 40; seed++) {
    const random = seeded(seed);
    const partition = drawPartition(random, 1 + (seed % 3), oneOf(4, 50, 3000)(random));
    const { ndim, minPt, maxPt, cellBoundaryVecs } = partition;
    const flat = Float64Array.from({ length: 18_000 * ndim }, (_, at) =>
      Math.min(Math.max(drawNear(random, cellBoundaryVecs[at % ndim]), minPt[at % ndim]), maxPt[at % ndim]),
    );
    const [cells, floating] = [false, true]
      .map((floating) => partition.index(ndarray(flat, [-1, ndim]), { floating }))
      .map((result) => result.data ?? result);
    const wrong = flat.findIndex((x, at) => {
      const [edges, cell] = [cellBoundaryVecs[at % ndim], cells[at]];
      if (x === edges.at(-1)) return cell !== edges.length - 2;
      return !(edges[cell] <= x && x < edges[cell + 1] && Math.floor(floating[at]) === cell);
    });
    t.is(wrong, -1, `seed ${seed}`);
  }
});

/** Interpolates nested values along the first axis, and the rest by recursion. */
function naive(values, vectors, methods, outside, point, axis = 0) {
  if (axis === vectors.length) return values;
  const nodes = vectors[axis];
  const at = (node) => naive(values[node], vectors, methods, outside, point, axis + 1);
  if (nodes.length === 1) return at(0);
  const x = outside === 'extrapolate' ? point[axis] : Math.min(Math.max(point[axis], nodes[0]), nodes.at(-1));
  const cell = Math.max(
    nodes.findLastIndex((node, i) => node <= x && i < nodes.length - 1),
    0,
  );
  const weight = (x - nodes[cell]) / (nodes[cell + 1] - nodes[cell]);
  return methods[axis] === 'nearest'
    ? at(cell + (weight >= 0.5))
    : (1 - weight) * at(cell) + weight * at(cell + 1);
}

function drawInterpolation(seed) {
  const random = seeded(seed);
  const ndim = 1 + (seed % 6);
  const partition = drawPartition(random, ndim, ndim < 4 ? 20 : 4);
  const values = ndarray(
    new Float64Array(partition.size).map(() => fraction(random)),
    partition.shape,
  );
  const options = {
    method: times(ndim, () => oneOf('linear', 'linear', 'nearest')(random)),
    outside: oneOf('clamp', 'extrapolate', -7)(random),
  };
  const coordinate = (axis) =>
    drawNear(random, oneOf(partition.coordVectors, partition.cellBoundaryVecs)(random)[axis]);
  return { random, partition, values, options, coordinate, f: interpolator(values, partition, options) };
}

test('interpolation in one to six dimensions agrees with a recursive model', (t) => {
  for (let seed = 0; seed < 30; seed++) {
    const { partition, values, options, coordinate, f } = drawInterpolation(seed);
    const { ndim, coordVectors, minPt, maxPt } = partition.grid;
    const points = times(9000, () => times(ndim, coordinate));
    const nested = values.toArray();
    const wrong = f(points).findIndex((value, at) => {
      const isFilled =
        options.outside === -7 && points[at].some((x, axis) => x < minPt[axis] || x > maxPt[axis]);
      const expected = isFilled
        ? -7
        : naive(nested, coordVectors, options.method, options.outside, points[at]);
      return !(Math.abs(value - expected) < 1e-12);
    });
    t.is(wrong, -1, `seed ${seed}`);
  }
});

test.serial('a mesh gives the bits that its points give, on 1, 2 and 5 threads', (t) => {
  const before = getThreads();
  t.teardown(() => setThreads(before));
  for (let seed = 0; seed < 18; seed++) {
    const { random, partition, coordinate, f } = drawInterpolation(seed);
    const { ndim } = partition;
    const lengths = times(ndim, () => (random(4) ? Math.ceil(40_000 ** (1 / ndim)) : 1));
    const mesh = sparseMeshgrid(...lengths.map((length, axis) => times(length, () => coordinate(axis))));
    const points = ndarray(new Float64Array(lengths.reduce((a, b) => a * b, ndim)), [...lengths, ndim]);
    for (const [axis, { strides, data }] of mesh.entries()) {
      const repeats = points.strides[axis] / ndim;
      for (let at = 0; at < points.size / ndim; at++)
        points.data[at * ndim + axis] = data[(Math.floor(at / repeats) % lengths[axis]) * strides[axis]];
    }
    setThreads(1);
    const expected = bytes(f(points));
    for (const threads of [1, 2, 5]) {
      setThreads(threads);
      t.true(expected.equals(bytes(f(mesh))) && expected.equals(bytes(f(points))), `seed ${seed}`);
    }
  }
});

test('a large grid lists each of its points, in either order', (t) => {
  const shape = [70, 3, 1, 400];
  const partition = uniformPartition(
    -0.5,
    shape.map((length) => length - 0.5),
    shape,
  );
  for (const [order, steps] of Object.entries({ C: [1200, 400, 400, 1], F: [1, 70, 210, 210] })) {
    const { data } = partition.points({ order });
    t.is(data.length, 4 * 84_000);
    t.is(
      data.findIndex((x, at) => x !== Math.floor((at >> 2) / steps[at % 4]) % shape[at % 4]),
      -1,
    );
  }
});
