import test from 'ava';
import { add, asarray, zeros } from 'deckle';
import {
  interpolator,
  pointCollocation,
  samplingFunction,
  sparseMeshgrid,
  uniformPartition,
} from 'deckle/grid';
import { refuses, same } from '../expect.js';

import { line, small, square, threeWays, VECTOR, wide } from './functions.js';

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
