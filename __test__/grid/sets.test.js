import { inspect } from 'node:util';
import test from 'ava';
import { asarray, Column, toArray } from 'deckle';
import { IntervalProd, Mesh, RectGrid, sparseMeshgrid } from 'deckle/grid';
import { near, refuses, same } from '../expect.js';

const ends = ({ minPt, maxPt }) => [minPt, maxPt];
const vectors = (grid) => toArray(grid.coordVectors);
const box = new IntervalProd([-1, 2], [-0.5, 3]);

test('a box knows its measures', (t) => {
  t.like(box, { ndim: 2, midPt: [-0.75, 2.5], extent: [0.5, 1], volume: 0.5 });
  t.like(new IntervalProd([0, 1], [Infinity, 1]), { extent: [Infinity, 0], volume: 0 });
  t.like(new IntervalProd([], []), { ndim: 0, volume: 0 });
  t.deepEqual(new IntervalProd(1e308, 1.5e308).midPt, [1.25e308]);
});

test('insert puts boxes in as a block', (t) => {
  const unit = new IntervalProd(0, 1);
  t.deepEqual(ends(box.insert(0, unit)), [
    [0, -1, 2],
    [1, -0.5, 3],
  ]);
  t.deepEqual(ends(box.insert(-1, unit)), [
    [-1, 0, 2],
    [-0.5, 1, 3],
  ]);
  t.deepEqual(ends(box.insert(1, unit, unit)), [
    [-1, 0, 0, 2],
    [-0.5, 1, 1, 3],
  ]);
  t.deepEqual(ends(box.append(unit)), [
    [-1, 2, 0],
    [-0.5, 3, 1],
  ]);
  t.deepEqual(ends(box.insert(-2)), [
    [-1, 2],
    [-0.5, 3],
  ]);
  refuses(t, () => box.insert(3, unit), 'RANGE', /from -2 to 2, but is 3/);
  refuses(t, () => box.append([0, 1]), 'TYPE', /IntervalProd/);
});

test('collapse makes axes degenerate, and squeeze drops them', (t) => {
  t.deepEqual(ends(box.collapse(1, 2.5)), [
    [-1, 2.5],
    [-0.5, 2.5],
  ]);
  t.deepEqual(ends(box.collapse(1, 2.5).squeeze()), [[-1], [-0.5]]);
  t.deepEqual(box.collapse(0, -1).corners().toArray(), [
    [-1, 2],
    [-1, 3],
  ]);
  t.deepEqual(ends(box.collapse([0, 1], [-1, 3]).squeeze(0)), [[3], [3]]);
  refuses(t, () => box.collapse(1, 4), 'RANGE', /4 on axis 1/);
  refuses(t, () => box.collapse([0, 1], -1), 'SHAPE', /need 2 values/);
});

test('contains and dist answer in the form of their points', (t) => {
  const points = [
    [-1, 3],
    [2.5, 7],
    [Number.NaN, 2],
  ];
  t.true(box.contains([-1, 3]));
  t.true(box.contains(Float32Array.of(-1, 3)));
  t.deepEqual(box.contains(points), [true, false, false]);
  t.deepEqual(box.contains([points, points]), [
    [true, false, false],
    [true, false, false],
  ]);
  t.deepEqual(box.contains([]), []);
  same(t, box.contains(asarray(points)), Uint8Array.of(1, 0, 0));
  t.deepEqual(box.dist(points), [0, 5, Infinity]);
  same(t, box.dist(asarray(points)), asarray([0, 5, Infinity]));
  t.deepEqual(
    [0.01, 0.2].map((atol) => box.contains([-1, 3.1], { atol })),
    [false, true],
  );
  const unit = new IntervalProd(0, 1);
  t.deepEqual([unit.dist(3), unit.dist([3]), unit.dist([[3]])], [2, [2], [2]]);
  same(t, unit.dist(Int32Array.of(3, 0)), Float64Array.of(2, 0));
  same(t, unit.dist(Column.from([3])), Column.from([2]));
});

test('dist neither overflows nor vanishes', (t) => {
  const origin = new IntervalProd([0, 0], [0, 0]);
  near(t, [origin.dist([3e200, 4e200]) / 1e200, origin.dist([3e-200, 4e-200]) * 1e200], [5, 5]);
  t.is(new IntervalProd(0, Infinity).dist(Infinity), 0);
  refuses(t, () => origin.dist([1, 1], { exponent: 0 }), 'RANGE', /exponent/);
});

test('approxEquals takes an absolute tolerance', (t) => {
  const other = new IntervalProd([-1, 2], [-0.5, 3.01]);
  t.deepEqual([box.approxEquals(other, 0.1), box.approxEquals(other, { atol: 0.001 })], [true, false]);
  t.deepEqual(
    [box.equals(other), box.equals(box.append()), box.equals(box.byAxis(0)), box.equals(3)],
    [false, true, false, false],
  );
  t.true(new IntervalProd(0, Infinity).equals(new IntervalProd(0, Infinity)));
  refuses(t, () => box.approxEquals(other, -1), 'RANGE', /atol/);
});

test('bad corners name the axis and the value', (t) => {
  refuses(t, () => new IntervalProd([0, 5], [1, 4]), 'RANGE', /axis 1, min 5 is above max 4/);
  refuses(t, () => new IntervalProd([0, 0], [1, Number.NaN]), 'RANGE', /max is NaN on axis 1/);
  refuses(t, () => new IntervalProd([0, 0], [1]), 'SHAPE', /max has nothing for axis 1/);
  refuses(t, () => new IntervalProd([[0]], [[1]]), 'SHAPE', /flat/);
  refuses(t, () => new IntervalProd('0', 1), 'TYPE', /min.*'0'/);
  refuses(t, () => new IntervalProd(0), 'TYPE', /max/);
  refuses(t, () => new IntervalProd(new Float64Array(65), new Float64Array(65)), 'LIMIT', /65 axes/);
});

test('a point of the wrong dimension is refused, and shown', (t) => {
  refuses(t, () => box.contains([1, 2, 3]), 'SHAPE', /\[ 1, 2, 3 \].*no axis 2/);
  refuses(t, () => box.dist(7), 'SHAPE', /7.*nothing for axis 1/);
  refuses(t, () => box.contains([[1, 2], [3]]), 'SHAPE', /points\[1\] is \[ 3 \].*axis 1/);
  refuses(t, () => box.contains(asarray([[1, 2, 3]])), 'SHAPE', /\[ 1, 2, 3 \]/);
  refuses(t, () => box.contains(sparseMeshgrid([1])), 'SHAPE', /mesh has 1 axes/);
  refuses(t, () => box.contains([1, null]), 'TYPE', /null/);
  refuses(t, () => box.contains({ x: [1], y: [2] }), 'TYPE', /real numbers/);
});

test('a grid knows its steps, and lists its points in either order', (t) => {
  const grid = new RectGrid([0, 1], [2, 3, 5], 7);
  t.like(grid, {
    shape: [2, 3, 1],
    size: 6,
    stride: [1, Number.NaN, 0],
    isUniform: false,
    isUniformByAxis: [true, false, true],
  });
  t.deepEqual(grid.points().slice(0, 2).toArray(), [
    [0, 2, 7],
    [0, 3, 7],
  ]);
  t.deepEqual(grid.points({ order: 'F' }).slice(0, 2).toArray(), [
    [0, 2, 7],
    [1, 2, 7],
  ]);
  t.deepEqual(new RectGrid().points().shape, [0, 0]);
  refuses(t, () => grid.points({ order: 'K' }), 'RANGE', /order/);
});

test('evenness does not depend on the unit or the origin', (t) => {
  t.false(new RectGrid([0, 1e-9, 3e-9]).isUniform);
  t.true(new RectGrid([0.1, 0.2, 0.3, 0.4].map((x) => x + 1e12)).isUniform);
});

test('grids insert, squeeze and slice', (t) => {
  const grid = new RectGrid([0, 1], 7, [2, 3, 5]);
  t.deepEqual(vectors(grid.insert(-1, new RectGrid(8), new RectGrid(9))), [[0, 1], [7], [8], [9], [2, 3, 5]]);
  t.deepEqual(grid.append(grid).shape, [2, 1, 3, 2, 1, 3]);
  t.deepEqual(vectors(grid.squeeze()), [
    [0, 1],
    [2, 3, 5],
  ]);
  t.deepEqual(grid.append(grid).squeeze({ axis: [0, 4] }).shape, [2, 1, 3, 2, 3]);
  t.deepEqual(vectors(grid.view(-1, '...', '::2')), [[1], [7], [2, 5]]);
});

test('a grid keeps its own coordinates', (t) => {
  const nodes = Float64Array.of(0, 1);
  const grid = new RectGrid(nodes);
  nodes[0] = 9;
  grid.meshgrid[0].set(1, 9);
  t.deepEqual(vectors(grid), [[0, 1]]);
});

test('bad coordinates name the axis and the value', (t) => {
  refuses(t, () => new RectGrid([0, 1], [0, 3, 2]), 'RANGE', /axis 1.*item 2 is 2, after 3/);
  refuses(t, () => new RectGrid([1, 1]), 'RANGE', /axis 0.*distinct/);
  refuses(t, () => new RectGrid([0], [0, Number.NaN]), 'RANGE', /axis 1.*item 1 is NaN/);
  refuses(t, () => new RectGrid([0, Infinity]), 'RANGE', /axis 0.*Infinity/);
  refuses(t, () => new RectGrid([0], []), 'SHAPE', /axis 1.*empty/);
  refuses(
    t,
    () =>
      new RectGrid([
        [0, 1],
        [2, 3],
      ]),
    'SHAPE',
    /axis 0.*flat/,
  );
  refuses(t, () => new RectGrid(...new Array(40).fill([0, 1])).points(), 'LIMIT', /points/);
});

test('a mesh is a read-only array of sparse coordinates', (t) => {
  const mesh = sparseMeshgrid([2, 1], Int8Array.of(3, 4, 5));
  t.true(mesh instanceof Mesh);
  t.deepEqual(mesh.shape, [2, 3]);
  t.deepEqual(
    mesh.map((coordinates) => coordinates.toArray()),
    [[[2], [1]], [[3, 4, 5]]],
  );
  refuses(t, () => new Mesh([1, 2]), 'TYPE', /sparseMeshgrid/);
  t.throws(() => mesh.pop(), { instanceOf: TypeError });
});

test('sets and grids print as the calls that make them', (t) => {
  t.is(inspect(box), 'IntervalProd([-1, 2], [-0.5, 3])');
  t.is(inspect(new IntervalProd(1e-7 / 3, Math.PI)), 'IntervalProd(3.333e-8, 3.1416)');
  t.is(
    inspect(new RectGrid([0, 1], [...new Array(20).keys()])),
    'RectGrid([0, 1], [0, 1, 2, …, 17, 18, 19])',
  );
});
