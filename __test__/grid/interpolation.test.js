import test from 'ava';
import { asarray, ones, zeros } from 'deckle';
import { interpolator, sparseMeshgrid, uniformPartition } from 'deckle/grid';
import { refuses, same } from '../expect.js';

const LINE = [[0, 10, 40], [[0, 1, 2]]];
const PLANE = [
  [
    [0, 1],
    [10, 11],
  ],
  [
    [0, 1],
    [0, 1],
  ],
];

test('the result takes the form of the points', (t) => {
  const [f, g] = [interpolator(...LINE), interpolator(...PLANE)];
  t.deepEqual([f(0.5), f([0.5, 1.5]), f([[2]]), f([])], [5, [5, 25], [40], []]);
  same(t, f(Int32Array.of(1)), Float64Array.of(10));
  t.deepEqual([g([0.5, 0.5]), g([[0.5, 1]])], [5.5, [6]]);
  same(t, g(asarray([[0.5, 1]])), asarray([6]));
  same(
    t,
    g(sparseMeshgrid([1, 0.5], [0, 0.25, 1])),
    asarray([
      [10, 10.25, 11],
      [5, 5.25, 6],
    ]),
  );
  t.deepEqual(g(sparseMeshgrid([], [1])).shape, [0, 1]);
});

test('ones stay ones at the edge of their partition', (t) => {
  const cells = uniformPartition(0, 1, 5);
  for (const nodes of [cells.coordVectors, cells.coordVectors[0], cells.grid, cells])
    t.deepEqual(interpolator(ones(5), nodes)([0, 0.37, 1]), [1, 1, 1]);
});

test('outside, it clamps, extrapolates, fills or throws', (t) => {
  const at = (outside, method) => interpolator(...LINE, { outside, method })([-1, 0, 2, 3]);
  t.deepEqual(at('clamp'), [0, 0, 40, 40]);
  t.deepEqual(at('extrapolate'), [-10, 0, 40, 70]);
  t.deepEqual(at('extrapolate', 'nearest'), [0, 0, 40, 40]);
  t.deepEqual(at(Number.NaN), [Number.NaN, 0, 40, Number.NaN]);
  t.deepEqual(interpolator(...LINE)([-Infinity, Infinity]), [0, 40]);
  refuses(t, () => at('throw'), 'RANGE', /points\[0\].*-1 on axis 0 is not in \[0, 2\]/);
  refuses(
    t,
    () => interpolator(...PLANE, { outside: 'throw' })(sparseMeshgrid(1, 2)),
    'RANGE',
    /2 on axis 1/,
  );
});

test('halfway between two nodes the upper is nearest', (t) => {
  t.deepEqual(interpolator(...LINE, { method: 'nearest' })([0.49, 0.5, 1.5]), [0, 10, 40]);
  t.is(interpolator(...PLANE, { method: ['nearest', 'linear'] })([0.5, 0.25]), 10.25);
});

test('a point with a NaN gives NaN', (t) => {
  for (const options of [{}, { method: 'nearest' }, { outside: 0 }, { outside: 'extrapolate' }])
    t.is(interpolator(ones([2, 1]), [[0, 1], [0]], options)([5, Number.NaN]), Number.NaN);
});

test('a NaN or an infinity among the values reaches only the points that weigh it', (t) => {
  const f = interpolator([1, Number.NaN, 3, Infinity, 5], [[0, 1, 2, 3, 4]]);
  t.deepEqual(f([-1, 0, 0.5, 2, 2.5, 3, 4, 9]), [1, 1, Number.NaN, 3, Infinity, Infinity, 5, 5]);
});

test('integers interpolate as floats; float32 and complex values keep their dtype', (t) => {
  const at = sparseMeshgrid([0.5, 7]);
  same(t, interpolator(Uint8Array.of(255, 0), [0, 1])(at), asarray([127.5, 0]));
  same(t, interpolator([false, true], [0, 1])(at), asarray([0.5, 1]));
  same(t, interpolator(Float32Array.of(1, 2), [0, 1])(at), asarray(Float32Array.of(1.5, 2)));
  const complex = interpolator(
    [
      { re: 0, im: 2 },
      { re: 4, im: 0 },
    ],
    [0, 1],
    { outside: { re: 8, im: 9 } },
  );
  same(
    t,
    complex(at),
    asarray([
      { re: 2, im: 1 },
      { re: 8, im: 9 },
    ]),
  );
  refuses(t, () => interpolator([0n, 2n ** 60n + 1n], [0, 1]), 'RANGE', /would round/);
});

test('a cell may be wider than the largest float', (t) => {
  t.is(interpolator([1, 2], [-1e308, 1e308])(0), 1.5);
});

test('an axis of one node is constant', (t) => {
  t.is(interpolator([[0, 10]], [[3], [0, 1]], { outside: 'extrapolate' })([99, 0.5]), 5);
  t.deepEqual(interpolator([4], [[3]], { outside: -1 })([3, 3.1]), [4, -1]);
});

test('views are read as they show, and later changes do not reach the interpolator', (t) => {
  const [values, nodes] = [asarray(PLANE[0]), Float64Array.of(0, 1)];
  const [f, g] = [values, values.transpose()].map((view) => interpolator(view, [nodes, nodes]));
  values.data.fill(0);
  nodes.fill(0);
  t.deepEqual([f([1, 0]), g([1, 0])], [10, 1]);
});

test('out is filled and returned', (t) => {
  const out = Float64Array.of(0.5, 1.5);
  t.is(interpolator(...LINE)(out, { out }), out);
  t.deepEqual([...out], [5, 25]);
  refuses(t, () => interpolator(...LINE)([1], { out }), 'SHAPE', /out has 2 items/);
});

test('bad arguments name the axis and the value', (t) => {
  refuses(
    t,
    () =>
      interpolator(zeros([2, 2]), [
        [0, 1],
        [1, 0],
      ]),
    'RANGE',
    /axis 1.*0, after 1/,
  );
  refuses(t, () => interpolator([1, 2], [[0, Number.NaN]]), 'RANGE', /axis 0.*NaN/);
  refuses(t, () => interpolator(zeros([2, 3]), PLANE[1]), 'SHAPE', /axis 1 has 3 values, but 2/);
  refuses(t, () => interpolator([1, 2], PLANE[1]), 'SHAPE', /2 axes/);
  refuses(t, () => interpolator(['a', 'b'], [0, 1]), 'TYPE', /values/);
  refuses(t, () => interpolator(...PLANE, { method: ['linear', 'cubic'] }), 'RANGE', /method\[1\].*'cubic'/);
  refuses(t, () => interpolator(...PLANE, { method: ['linear'] }), 'SHAPE', /2 axes/);
  refuses(t, () => interpolator(...PLANE, { outside: 'wrap' }), 'RANGE', /'wrap'/);
  refuses(t, () => interpolator(...PLANE, { outside: { re: 0, im: 1 } }), 'TYPE', /float64/);
  refuses(t, () => interpolator(...PLANE)([1, 2, 3]), 'SHAPE', /no axis 2/);
});
