import test from 'ava';
import { add, asarray, ndarray, zeros } from 'deckle';
import { pointCollocation, samplingFunction, sparseMeshgrid, uniformPartition } from 'deckle/grid';
import { int32Array, near, refuses, same } from '../expect.js';

import { DIFFERENCE, line, SQUARED, small, square, threeWays, wide } from './functions.js';

test('a function is sampled on a mesh, whose bounds are checked by default', (t) => {
  for (const f of threeWays(line, SQUARED)) {
    same(t, pointCollocation(f, sparseMeshgrid([1, 2, 3])), asarray([1, 4, 9]));
    same(t, pointCollocation(f, sparseMeshgrid([-1, 0, 4]), { boundsCheck: false }), asarray([1, 0, 16]));
    refuses(
      t,
      () => pointCollocation(f, sparseMeshgrid([-1, 0, 4])),
      'RANGE',
      /-1 on axis 0 is not in \[0, 5\]/,
    );
  }
  for (const f of threeWays(square, DIFFERENCE)) {
    same(
      t,
      pointCollocation(f, wide),
      asarray([
        [-2, -3, -4],
        [-1, -2, -3],
      ]),
    );
    refuses(
      t,
      () =>
        f([
          [1, 1],
          [1, 6],
        ]),
      'RANGE',
      /points\[1\].*6 on axis 1/,
    );
    refuses(t, () => f([1, 2, 3]), 'SHAPE', /no axis 2/);
  }
});

test('the result takes the form of the points', (t) => {
  for (const f of threeWays(line, SQUARED)) {
    t.deepEqual([f(3), f([3]), f([[3], [2]]), f([])], [9, [9], [9, 4], []]);
    same(t, f(Int32Array.of(3)), Float64Array.of(9));
  }
  for (const f of threeWays(square, DIFFERENCE)) {
    t.deepEqual([f([3, 1]), f([[3, 1]]), f([[[3, 1]], [[1, 3]]])], [2, [2], [[2], [-2]]]);
    same(
      t,
      f(
        asarray([
          [3, 5],
          [1, 1],
        ]).transpose(),
      ),
      asarray([2, 4]),
    );
    t.deepEqual(f(sparseMeshgrid([1, 2], [])).shape, [2, 0]);
    same(t, f(uniformPartition(0, 4, [2, 1])), asarray([[-1], [1]]));
  }
});

test('results broadcast, and take parameters', (t) => {
  const ways = threeWays(square, ['x + c', ([x], { c = 0 }) => x + c, ([x], { c = 0 }) => add(x, c)]);
  for (const f of ways)
    same(
      t,
      pointCollocation(f, wide, { params: { c: 2 } }),
      asarray([
        [3, 3, 3],
        [4, 4, 4],
      ]),
    );
  for (const f of ways.slice(1))
    same(
      t,
      pointCollocation(f, wide),
      asarray([
        [1, 1, 1],
        [2, 2, 2],
      ]),
    );
  refuses(t, () => ways[0](wide), 'KEY', /'c'/);
  refuses(t, () => samplingFunction('z', square)(wide), 'KEY', /z.*axis 2.*2 axes/);
  same(
    t,
    samplingFunction('k', square)(small, { params: { k: [1, 2] } }),
    asarray([
      [1, 2],
      [1, 2],
    ]),
  );
  refuses(t, () => ways[0](wide, { params: { c: 1, x: 1 } }), 'TYPE', /params.x.*axis 0/);
  same(
    t,
    samplingFunction('k * y', square)(small, { params: { k: [[1], [10]] } }),
    asarray([
      [3, 4],
      [30, 40],
    ]),
  );
});

test('a callback may keep its points', (t) => {
  const seen = [];
  samplingFunction((point) => seen.push(point), square)(small);
  t.deepEqual(seen, [
    [1, 3],
    [1, 4],
    [2, 3],
    [2, 4],
  ]);
});

test('pointCollocation takes a bare function, which has no bounds', (t) => {
  same(
    t,
    pointCollocation('x * y', small),
    asarray([
      [3, 4],
      [6, 8],
    ]),
  );
  t.deepEqual(
    pointCollocation(([x, y]) => x * y, [[-2, 9]].values()),
    [-18],
  );
  t.deepEqual(pointCollocation('-x', [1, 2]), [-1, -2]);
});

test('dtype converts every kind of member alike', (t) => {
  const at = sparseMeshgrid([0, 1.5]);
  for (const dtype of ['float32', 'int32', 'uint8', 'int64', 'bool', 'complex128'])
    for (const f of threeWays(line, SQUARED, { dtype })) same(t, f(at), asarray([0, 2.25], { dtype }));
  const spiral = samplingFunction([([x]) => ({ re: x, im: -x }), { re: 0, im: 1 }, 'x * i'], line, {
    dtype: 'complex128',
  });
  t.deepEqual(spiral(2, { params: { i: { re: 0, im: 1 } } }), [
    { re: 2, im: -2 },
    { re: 0, im: 1 },
    { re: 0, im: 2 },
  ]);
  const params = { k: { re: 3, im: 4 } };
  t.is(samplingFunction('abs(k * x)', line)(2, { params }), 10);
  refuses(t, () => samplingFunction('k * x', line)(2, { params }), 'TYPE', /complex/);
  refuses(t, () => samplingFunction({ re: 0, im: 1 }, line)(1), 'TYPE', /complex/);
  refuses(t, () => samplingFunction(() => ({ re: 0, im: 1 }), line)(1), 'TYPE', /float64/);
});

test('out is filled and returned, whatever its dtype, strides and offset', (t) => {
  for (const f of threeWays(square, DIFFERENCE)) {
    const outs = [
      zeros([2, 3]),
      zeros([3, 2]).transpose(),
      zeros([2, 2, 3]).at(1),
      zeros([2, 3], { dtype: 'int32' }),
    ];
    for (const out of outs) {
      t.is(pointCollocation(f, wide, { out }), out);
      t.deepEqual(out.toArray(), [
        [-2, -3, -4],
        [-1, -2, -3],
      ]);
    }
    same(t, f(wide, { out: new Float32Array(6) }), Float32Array.of(-2, -3, -4, -1, -2, -3));
    refuses(t, () => f(wide, { out: zeros([3, 2]) }), 'SHAPE', /out has shape \[ 3, 2 \]/);
    refuses(t, () => f(wide, { out: [] }), 'TYPE', /out must be/);
  }
});

test('out may be the points', (t) => {
  const points = int32Array([
    [1, 2],
    [3, 4],
  ]).astype('float64');
  same(
    t,
    samplingFunction(['y', 'x'], square)(points, { out: points }),
    asarray([
      [2, 4],
      [1, 3],
    ]),
  );
});

test('a large mesh gives what a loop gives', (t) => {
  const cells = uniformPartition(0, 1, [70, 50, 90]);
  const f = ([x, y, z]) => Math.sin(10 * x) * y + Math.exp(-y * z);
  const [ours, loop] = ['sin(10*x)*y + exp(-y*z)', f].map(
    (way) => samplingFunction(way, cells.set)(cells).data,
  );
  near(
    t,
    ours.reduce((most, value, at) => Math.max(most, Math.abs(value - loop[at])), 0),
    0,
  );
  t.is(
    ndarray(loop, cells.shape).get(69, 1, 2),
    f([69, 1, 2].map((at, axis) => cells.coordVectors[axis][at])),
  );
});

test("a callback's error passes through", (t) => {
  const error = new Error('mine');
  const f = () => {
    throw error;
  };
  for (const vectorized of [false, true])
    t.throws(() => samplingFunction(f, line, { vectorized })(1), { is: error });
});
