import { inspect } from 'node:util';
import test from 'ava';
import { asarray, toArray } from 'deckle';
import {
  IntervalProd,
  nonuniformPartition,
  RectGrid,
  RectPartition,
  sparseMeshgrid,
  uniformPartition,
  uniformPartitionFromInterval,
} from 'deckle/grid';
import { int32Array, near, refuses, same } from '../expect.js';

const edges = (partition) => toArray(partition.cellBoundaryVecs);
const nodes = (partition) => toArray(partition.coordVectors);
const unit = new IntervalProd(0, 1);
const cells = uniformPartition([0, -1], [1, 1], [4, 2]);

test('by default no node lies on the boundary', (t) => {
  const partition = uniformPartitionFromInterval(unit, 4);
  t.deepEqual(edges(partition), [[0, 0.25, 0.5, 0.75, 1]]);
  t.deepEqual(nodes(partition.grid), [[0.125, 0.375, 0.625, 0.875]]);
});

test('nodes lie on the boundary everywhere, or by axis and side', (t) => {
  const line = uniformPartitionFromInterval(unit, 3, { nodesOnBoundary: true });
  t.deepEqual([edges(line), nodes(line)], [[[0, 0.25, 0.75, 1]], [[0, 0.5, 1]]]);
  const square = uniformPartitionFromInterval(unit.append(unit), [3, 3], {
    nodesOnBoundary: [true, [false, true]],
  });
  near(t, edges(square), [
    [0, 0.25, 0.75, 1],
    [0, 0.4, 0.8, 1],
  ]);
  near(t, nodes(square), [
    [0, 0.5, 1],
    [0.2, 0.6, 1],
  ]);
  near(t, square.boundaryCellFractions, [
    [0.5, 0.5],
    [1, 0.5],
  ]);
});

test('nodesOnBoundary is the shortest option that makes the partition again', (t) => {
  const cases = [
    [3, false],
    [3, [true, false]],
    [[3, 3], true],
    [
      [3, 3],
      [true, false],
    ],
    [
      [3, 3],
      [
        [true, false],
        [true, false],
      ],
    ],
  ];
  for (const [shape, nodesOnBoundary] of cases) {
    t.deepEqual(uniformPartition(0, 1, shape, { nodesOnBoundary }).nodesOnBoundary, nodesOnBoundary);
    t.deepEqual(uniformPartition(1e9, 1e9 + 1, shape, { nodesOnBoundary }).nodesOnBoundary, nodesOnBoundary);
    t.deepEqual(uniformPartition(0, 1e-9, shape, { nodesOnBoundary }).nodesOnBoundary, nodesOnBoundary);
  }
});

test('a partition describes its set, grid and cells', (t) => {
  t.like(cells, {
    ndim: 2,
    shape: [4, 2],
    size: 8,
    cellSides: [0.25, 1],
    cellVolume: 0.25,
    isUniform: true,
    hasIsotropicCells: false,
  });
  t.deepEqual(
    [cells.min(), cells.max(), cells.meshgrid.shape],
    [
      [0, -1],
      [1, 1],
      [4, 2],
    ],
  );
  t.true(uniformPartition(0, [1, 2], [3, 6]).hasIsotropicCells);
  t.like(nonuniformPartition([0, 1, 3]), {
    cellSides: [Number.NaN],
    cellVolume: Number.NaN,
    hasIsotropicCells: false,
  });
  t.like(uniformPartition([], [], []), { ndim: 0, size: 0, cellVolume: 0 });
});

test('an axis may have one cell, of any width or none', (t) => {
  const slab = uniformPartition([0, 2, 5], [1, 4, 5], [2, 1, 1]);
  t.deepEqual(
    [nodes(slab), slab.cellSides],
    [
      [[0.25, 0.75], [3], [5]],
      [0.5, 2, 0],
    ],
  );
  t.deepEqual(slab.index([1, 4, 5]), [1, 0, 0]);
  t.deepEqual(slab.index([1, 4, 5], { floating: true }), [2, 1, 0]);
  t.deepEqual([slab.squeeze().shape, slab.squeeze(2).shape, slab.squeeze(0).shape], [[2], [2, 1], [2, 1, 1]]);
  t.deepEqual(nodes(uniformPartition(0.1, 0.3, 1, { nodesOnBoundary: [false, true] })), [[0.3]]);
});

test('the widest finite box can be cut', (t) => {
  t.deepEqual(edges(uniformPartition(-(2 ** 1023), 2 ** 1023, 2)), [[-(2 ** 1023), 0, 2 ** 1023]]);
});

test('a non-uniform partition ends half a step out, or where it is told', (t) => {
  t.deepEqual(edges(nonuniformPartition([[0, 1, 3]])), [[-0.5, 0.5, 2, 4]]);
  t.deepEqual(edges(nonuniformPartition(Float64Array.of(0, 1, 3), { min: -2, max: 3 })), [[-2, 0.5, 2, 3]]);
  t.like(
    nonuniformPartition(
      [
        [0, 1, 3],
        [1, 2],
      ],
      { min: [null, 0] },
    ),
    { minPt: [-0.5, 0], maxPt: [4, 2.5] },
  );
  t.deepEqual(
    nonuniformPartition(
      asarray([
        [0, 1],
        [2, 4],
      ]),
    ).maxPt,
    [1.5, 5],
  );
  refuses(
    t,
    () => nonuniformPartition([[0, 1, 3]], { min: 0.5 }),
    'RANGE',
    /0 on axis 0 is not in \[0.5, 4\]/,
  );
  refuses(
    t,
    () => nonuniformPartition([[0, 1]], { max: 2, nodesOnBoundary: true }),
    'RANGE',
    /axis 0 has both max 2/,
  );
});

test('index answers in the form of its points, and an edge belongs to the cell above it', (t) => {
  const points = [
    [0.25, 0],
    [1, -1],
  ];
  t.deepEqual(cells.index([0.25, 0]), [1, 1]);
  t.deepEqual(cells.index(points), [
    [1, 1],
    [3, 0],
  ]);
  same(
    t,
    cells.index(asarray(points)),
    int32Array([
      [1, 1],
      [3, 0],
    ]),
  );
  same(
    t,
    cells.index(asarray(points), { floating: true }),
    asarray([
      [1, 1],
      [4, 0],
    ]),
  );
  same(t, cells.index(sparseMeshgrid([0, 1], 0)), int32Array([[[0, 1]], [[3, 1]]]));
  const line = cells.byAxis(0);
  t.deepEqual(
    [line.index(0.6), line.index([0.6]), line.index([]), line.index(0.625, { floating: true })],
    [2, [2], [], 2.5],
  );
  same(t, line.index(Float32Array.of(0, 1)), Int32Array.of(0, 3));
});

test('a point outside is refused, with its place, axis and value', (t) => {
  refuses(t, () => cells.index([0.5, 1.5]), 'RANGE', /1.5 on axis 1 is not in \[-1, 1\]/);
  refuses(
    t,
    () =>
      cells.index([
        [0, 0],
        [Number.NaN, 0],
      ]),
    'RANGE',
    /points\[1\].*NaN on axis 0/,
  );
  const many = asarray(new Float64Array(400_000)).reshape(2, -1, 2);
  many.set(1, 99_998, 1, -3);
  many.set(1, 99_999, 0, -4);
  refuses(t, () => cells.index(many), 'RANGE', /points\[1\]\[99998\].*-3 on axis 1/);
});

test('view keeps every axis, and a step thins the nodes but not the set', (t) => {
  t.deepEqual(edges(cells.view('1:-1')), [
    [0.25, 0.5, 0.75],
    [-1, 0, 1],
  ]);
  t.deepEqual(edges(cells.view('...', -1)), [
    [0, 0.25, 0.5, 0.75, 1],
    [0, 1],
  ]);
  t.deepEqual(edges(cells.view({ step: 2 }, 0)), [
    [0, 0.375, 1],
    [-1, 0],
  ]);
  t.deepEqual(nodes(cells.view([0, 1, 3]))[0], [0.125, 0.375, 0.875]);
  refuses(t, () => cells.view(0, '1:1'), 'RANGE', /'1:1' picks nothing from axis 1/);
  refuses(t, () => cells.view('::-1'), 'RANGE', /reverse axis 0/);
  refuses(t, () => cells.view([2, 0]), 'RANGE', /axis 0.*sorted/);
  refuses(t, () => cells.view(4), 'RANGE', /4 is outside axis 0/);
  refuses(t, () => cells.view(0, 0, 0), 'RANGE', /too many/);
});

test('byAxis picks, repeats and reorders axes, and insert puts them back', (t) => {
  t.deepEqual(
    [1, ':', '1:', [1, 1, 0], []].map((index) => cells.byAxis(index).shape),
    [[2], [4, 2], [2], [2, 2, 4], []],
  );
  t.true(cells.byAxis(1).insert(0, cells.byAxis(0)).equals(cells));
  t.true(cells.byAxis(0).append(cells.byAxis(1)).equals(cells));
  refuses(t, () => cells.byAxis(2), 'RANGE', /axis 2/);
  refuses(t, () => cells.append(unit), 'TYPE', /RectPartition/);
});

test('approxEquals compares the set and the grid', (t) => {
  const moved = new RectPartition(cells.set, new RectGrid(cells.coordVectors[0], [-0.5, 0.51]));
  t.deepEqual(
    [cells.approxEquals(moved, 0.1), cells.approxEquals(moved, 0.001), cells.equals(cells.grid)],
    [true, false, false],
  );
});

test('bad arguments name the axis and the value', (t) => {
  refuses(t, () => uniformPartition([0, 2], [1, 1], 3), 'RANGE', /axis 1, min 2 is above max 1/);
  refuses(t, () => uniformPartition(0, 1, [3, 0]), 'RANGE', /axis 1.*0/);
  refuses(t, () => uniformPartition(0, 1, 2.5), 'RANGE', /axis 0.*2.5/);
  refuses(t, () => uniformPartition(0, 1, 2 ** 40), 'LIMIT', /axis 0/);
  refuses(t, () => uniformPartition([0, 0], [1, 1], [2, 2, 2]), 'SHAPE', /shape.*2 axes/);
  refuses(t, () => uniformPartition(0, [1, Infinity], 2), 'RANGE', /axis 1.*Infinity/);
  refuses(t, () => uniformPartition(1, 1, 2), 'RANGE', /axis 0, from 1 to 1/);
  const sided = (nodesOnBoundary) => () => uniformPartition(0, 1, [2, 2], { nodesOnBoundary });
  refuses(t, sided([true, [true, true, false]]), 'SHAPE', /axis 1.*true, true, false/);
  refuses(t, sided([true, 'left']), 'TYPE', /axis 1.*'left'/);
  refuses(t, sided([true]), 'SHAPE', /2 entries/);
  refuses(t, () => uniformPartition(0, 1, 2, { nodesOnBdry: true }), 'TYPE', /unknown option/);
  refuses(t, () => new RectPartition(unit, new RectGrid([0, 2])), 'RANGE', /2 on axis 0/);
  refuses(t, () => new RectPartition(unit, cells.grid), 'SHAPE', /1 axes.*2/);
  refuses(t, () => new RectPartition(cells.grid, unit), 'TYPE', /set must be/);
});

test('edges that were transferred away are an error', (t) => {
  const line = uniformPartition(0, 1, 20);
  structuredClone(0, { transfer: [line.cellBoundaryVecs[0].buffer] });
  refuses(t, () => line.index(0.5), 'TYPE', /detached/);
});

test('a partition prints as the call that makes it', (t) => {
  const makers = { uniformPartition, nonuniformPartition };
  for (const call of [
    'uniformPartition([0, -1], [1, 1], [4, 1])',
    'uniformPartition(0, 1, 3, { nodesOnBoundary: [true, false] })',
    'uniformPartition([], [], [])',
    'nonuniformPartition([[0, 1, 3], [1, 2]])',
    'nonuniformPartition([[0, 1, 3]], { nodesOnBoundary: true })',
    'nonuniformPartition([[0, 1, 2]], { min: -3, max: 2.5 })',
  ]) {
    const [, name, rest] = /^(\w+)\((.*)\)$/.exec(call);
    t.is(inspect(makers[name](...JSON.parse(`[${rest.replace(/(\w+):/g, '"$1":')}]`))), call);
  }
});
