// What ODL and SciPy gave on seeded input, as fixtures/grids.py recorded it.
import { readFileSync } from 'node:fs';
import test from 'ava';
import { toArray } from 'deckle';
import {
  interpolator,
  nonuniformPartition,
  Parallel3dEulerGeometry,
  pointCollocation,
  samplingFunction,
  uniformPartition,
} from 'deckle/grid';
import { near } from '../expect.js';

const { partitions, interpolations, sampling, geometries } = JSON.parse(
  readFileSync(new URL('../fixtures/grids.json', import.meta.url), 'utf8'),
  (_, value) => (value === 'NaN' ? Number.NaN : value),
);

const make = ({ min, max, shape, vectors, nodesOnBoundary }) =>
  vectors
    ? nonuniformPartition(vectors, { nodesOnBoundary })
    : uniformPartition(min, max, shape, { nodesOnBoundary });

function hasAttributes(t, partition, expected) {
  for (const [name, value] of Object.entries(expected))
    near(t, [name, toArray(partition[name])], [name, value]);
}

test("partitions have ODL's attributes, and its nodes and edges to the last bit", (t) => {
  for (const { made, attributes, stride, firstPoints } of partitions) {
    const partition = make(made);
    hasAttributes(t, partition, attributes);
    t.deepEqual(toArray(partition.coordVectors), attributes.coordVectors);
    t.deepEqual(toArray(partition.cellBoundaryVecs), attributes.cellBoundaryVecs);
    near(t, partition.grid.stride, stride);
    t.deepEqual(
      ['C', 'F'].map((order) => partition.points({ order }).slice(0, 5).toArray()),
      firstPoints,
    );
  }
});

test("sets have ODL's volume, corners and distances", (t) => {
  for (const { made, volume, corners, far, dist } of partitions) {
    const { set } = make(made);
    near(t, [set.volume, set.corners().toArray()], [volume, corners]);
    near(
      t,
      [1, 2, 3, Infinity].map((exponent) => set.dist(far, { exponent })),
      dist,
    );
  }
});

test("points lie in ODL's cells", (t) => {
  for (const { made, points, index, floating } of partitions) {
    t.deepEqual(make(made).index(points), index);
    near(t, make(made).index(points, { floating: true }), floating);
  }
});

test("slices, squeezes and axes are ODL's", (t) => {
  for (const { made, slices, view, squeezed, lastAxis } of partitions) {
    hasAttributes(t, make(made).view(...slices), view);
    hasAttributes(t, make(made).squeeze(), squeezed);
    hasAttributes(t, make(made).byAxis(-1), lastAxis);
  }
});

test("interpolation in one to five dimensions is SciPy's, inside and outside", (t) => {
  for (const { values, vectors, points, scipy } of interpolations)
    for (const { values: expected, ...options } of scipy)
      near(t, interpolator(values, vectors, options)(points), expected);
});

test("a method for each axis is ODL's", (t) => {
  for (const { values, vectors, points, odl } of interpolations)
    near(t, interpolator(values, vectors, { method: odl.method })(points.slice(0, 6)), odl.values);
});

test("a matrix of expressions samples as ODL's of functions does", (t) => {
  const cells = uniformPartition([0, -1, 1], [1, 1, 3], [3, 2, 2], {
    nodesOnBoundary: [true, false, [true, false]],
  });
  const members = [
    ['sin(10*x)*y', 2.5],
    ['exp(-z)', 'x0 > 0.4 ? x1**2 : x2 - x0'],
  ];
  near(t, pointCollocation(samplingFunction(members, cells.set), cells.meshgrid).toArray(), sampling);
});

test("geometries are ODL's, with two and three angles and any detector", (t) => {
  for (const { options, angles, parameters, detPosInit, results } of geometries) {
    const motion = uniformPartition(
      0,
      7,
      angles.map(() => 4),
    );
    const geometry = new Parallel3dEulerGeometry(motion, uniformPartition(-1, 1, [4, 4]), options);
    near(t, geometry.detPosInit, detPosInit);
    for (const [method, expected] of Object.entries(results))
      near(t, geometry[method](angles, parameters), expected);
  }
});
