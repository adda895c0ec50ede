import test from 'ava';
import { add, asarray, multiply, ndarray, subtract, zeros } from 'deckle';
import {
  IntervalProd,
  interpolator,
  pointCollocation,
  samplingFunction,
  sparseMeshgrid,
  uniformPartition,
} from 'deckle/grid';
import { int32Array, near, refuses, same } from '../expect.js';

const line = new IntervalProd(0, 5);
const square = new IntervalProd([0, 0], [5, 5]);
const wide = sparseMeshgrid([1, 2], [3, 4, 5]);
const small = sparseMeshgrid([1, 2], [3, 4]);

/** One function as an expression, as a callback of a point and as a callback of a mesh. */
const threeWays = (domain, [text, ofPoint, ofMesh], options) => [
  samplingFunction(text, domain, options),
  samplingFunction(ofPoint, domain, options),
  samplingFunction(ofMesh, domain, { ...options, vectorized: true }),
];
const SQUARED = ['x**2', ([x]) => x ** 2, ([x]) => multiply(x, x)];
const DIFFERENCE = ['x0 - x1', ([x, y]) => x - y, ([x, y]) => subtract(x, y)];
const VECTOR = [
  ['x - 1', 0, 'x + y'],
  ([x, y]) => [x - 1, 0, x + y],
  ([x, y]) => [subtract(x, 1), 0, add(x, y)],
];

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

test('constants fill every point and component', (t) => {
  for (const f of [7, '7', 7n, () => 7])
    same(
      t,
      samplingFunction(f, square)(small),
      asarray([
        [7, 7],
        [7, 7],
      ]),
    );
  t.deepEqual(samplingFunction(7, square, { outShape: 2 })([1, 1]), [7, 7]);
  t.deepEqual(samplingFunction(Float64Array.of(7, 8), line)([1, 2, 3]), [
    [7, 7, 7],
    [8, 8, 8],
  ]);
});

test('a vector is one callback with an outShape, or a list of members', (t) => {
  const list = samplingFunction([([x]) => x - 1, 0, ([x, y]) => x + y], square);
  t.deepEqual(list.outShape, [3]);
  for (const f of [list, ...threeWays(square, VECTOR, { outShape: [3] })]) {
    same(
      t,
      pointCollocation(f, small),
      asarray([
        [
          [0, 0],
          [1, 1],
        ],
        [
          [0, 0],
          [0, 0],
        ],
        [
          [4, 5],
          [5, 6],
        ],
      ]),
    );
    t.deepEqual(f([2, 3]), [1, 0, 5]);
    t.deepEqual(
      f([
        [2, 3],
        [1, 1],
      ]),
      [
        [1, 0],
        [0, 0],
        [5, 2],
      ],
    );
  }
});

test('members of unequal shape broadcast at any depth', (t) => {
  const tensor = (x, y, sum) => [
    [
      [x, 1],
      [y, sum],
    ],
    [2, [sum, x]],
  ];
  const ways = [
    tensor('x', 'y', 'x + y'),
    ([x, y]) => tensor(x, y, x + y),
    ([x, y]) => tensor(x, y, add(x, y)),
  ];
  const all = (value) => [
    [value, value, value],
    [value, value, value],
  ];
  const [x, y, sum] = [
    [
      [1, 1, 1],
      [2, 2, 2],
    ],
    [
      [3, 4, 5],
      [3, 4, 5],
    ],
    [
      [4, 5, 6],
      [5, 6, 7],
    ],
  ];
  for (const f of threeWays(square, ways, { outShape: [2, 2, 2] }))
    same(
      t,
      f(wide),
      asarray([
        [
          [x, all(1)],
          [y, sum],
        ],
        [
          [all(2), all(2)],
          [sum, x],
        ],
      ]),
    );
});

test('a vectorized callback sees the sparse mesh, and may stack its components', (t) => {
  const stacked = (mesh) => {
    t.deepEqual(
      mesh.map(({ shape }) => shape),
      [
        [2, 1],
        [1, 2],
      ],
    );
    return asarray([
      [[1], [2]],
      [[3], [4]],
    ]);
  };
  const f = samplingFunction(stacked, square, { vectorized: true, outShape: 2 });
  same(
    t,
    f(small),
    asarray([
      [
        [1, 1],
        [2, 2],
      ],
      [
        [3, 3],
        [4, 4],
      ],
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

test('sampling functions and interpolators can be members', (t) => {
  const ramp = interpolator([0, 50], [[0, 5]]);
  t.deepEqual(samplingFunction([ramp, samplingFunction(['x', '-x'], line)], line)([1, 2]), [
    [
      [10, 20],
      [10, 20],
    ],
    [
      [1, 2],
      [-1, -2],
    ],
  ]);
  t.deepEqual(samplingFunction((mesh) => add(ramp(mesh), 1), line, { vectorized: true })([1, 2]), [11, 21]);
  t.is(samplingFunction(samplingFunction('x', line), line)(9, { boundsCheck: false }), 9);
  same(t, pointCollocation(ramp, sparseMeshgrid([1, 2])), asarray([10, 20]));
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

test('results of the wrong shape or kind are refused', (t) => {
  const at = (f, options) => () => samplingFunction(f, square, options)(wide);
  refuses(
    t,
    at(() => [1, 2]),
    'SHAPE',
    /f\(\[ 1, 3 \]\).*needs outShape/,
  );
  refuses(
    t,
    at(() => [1, 2], { outShape: 3 }),
    'SHAPE',
    /2 components, but outShape has 3/,
  );
  refuses(
    t,
    at(() => undefined),
    'TYPE',
    /gave undefined/,
  );
  refuses(
    t,
    at(() => '1'),
    'TYPE',
    /gave '1'/,
  );
  refuses(
    t,
    at(() => [1, 2], { vectorized: true }),
    'SHAPE',
    /\[ 2 \].*does not broadcast to \[ 2, 3 \]/,
  );
  refuses(
    t,
    at(() => [1, zeros(4)], { vectorized: true, outShape: 2 }),
    'SHAPE',
    /f\(mesh\)\[1\]/,
  );
  refuses(t, at([['x', 'y'], ['x']]), 'SHAPE', /f\[1\] has 1 members/);
  refuses(t, at(['x', 'y'], { outShape: 3 }), 'SHAPE', /outShape/);
  refuses(t, at(['x', null]), 'TYPE', /f\[1\].*null/);
  refuses(t, () => samplingFunction('x', [0, 1]), 'TYPE', /domain/);
  t.throws(() => samplingFunction('x +', line), { code: 'ERR_DECKLE_PARSE' });
});

test('cyclic and vast lists of members are refused at once', (t) => {
  const cyclic = [];
  cyclic.push(cyclic);
  refuses(t, () => samplingFunction(cyclic, line), 'LIMIT', /cyclic/);
  let vast = [];
  for (let level = 0; level < 4; level++) vast = new Array(1000).fill(vast);
  refuses(t, () => samplingFunction(vast, line), 'LIMIT', /members/);
  refuses(t, () => pointCollocation('x', uniformPartition(0, 1, [1e5, 1e5, 1e5])), 'MEMORY');
});

test("a callback's error passes through", (t) => {
  const error = new Error('mine');
  const f = () => {
    throw error;
  };
  for (const vectorized of [false, true])
    t.throws(() => samplingFunction(f, line, { vectorized })(1), { is: error });
});
