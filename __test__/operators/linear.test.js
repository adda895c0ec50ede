import test from 'ava';
import * as ops from 'deckle/operators';
import { near, refuses } from '../expect.js';
import { complex } from './samples.js';

const { cn, ducktape, MatrixOperator, ProductSpace, rn, tensorProduct, uniformDiscr } = ops;
const named = new ProductSpace({ a: rn(1), b: rn(2) });

test('an adjoint is taken in the weighted inner products', (t) => {
  const op = new MatrixOperator(
    [
      [1, 0],
      [0, 1],
    ],
    { domain: rn(2, { weighting: [1, 2] }), range: rn(2) },
  );
  t.deepEqual(op.adjoint.apply([1, 1]).toArray(), [1, 0.5]);
  t.deepEqual(new ops.GeometryRemover(uniformDiscr(0, 1, 2)).adjointTimes([1, 2]).toArray(), [2, 4]);
});

test('a matrix acts along the first axis, or else on all the values', (t) => {
  const image = [
    [1, 2, 3],
    [4, 5, 6],
  ];
  t.deepEqual(new MatrixOperator([[1, 10]], { domain: rn([2, 3]) }).apply(image).toArray(), [[41, 52, 63]]);
  t.deepEqual(new MatrixOperator([[1, 0, 0, 0, 0, 10]], { domain: rn([2, 3]) }).apply(image).toArray(), [61]);
  t.true(
    new MatrixOperator([[1, 2]], { domain: rn(2, { weighting: 3 }) }).range.equals(rn(1, { weighting: 3 })),
  );
  t.true(new MatrixOperator([[complex(1, 2)]]).domain.equals(cn(1)));
});

test('a sparse matrix adds repeated entries, and may have empty rows', (t) => {
  const op = new MatrixOperator({
    shape: [3, 2],
    offsets: [0, 3, 3, 4],
    columns: [1, 0, 1, 0],
    values: [1, 2, 3, 4],
  });
  t.deepEqual(op.toMatrix().toArray(), [
    [2, 4],
    [0, 0],
    [4, 0],
  ]);
  t.deepEqual(op.adjoint.toMatrix().toArray(), [
    [2, 0, 4],
    [4, 0, 0],
  ]);
});

test('a matrix has an inverse when it is dense and regular, however it is scaled', (t) => {
  near(
    t,
    new MatrixOperator([
      [0, 2],
      [4, 0],
    ]).inverse
      .toMatrix()
      .toArray(),
    [
      [0, 0.25],
      [0.5, 0],
    ],
  );
  near(
    t,
    new MatrixOperator([
      [1, 1e-30],
      [1e30, 2],
    ])
      .inverseTimes([2, 3e30])
      .toArray(),
    [1, 1e30],
  );
  const singular = new MatrixOperator([
    [1, 2, 3],
    [4, 5, 6],
    [7, 8, 9],
  ]);
  t.is(singular.capability, 3);
  refuses(t, () => singular.inverseTimes([1, 2, 3]), 'UNSUPPORTED', /singular/);
  refuses(
    t,
    () => new ops.MultiplyOperator(rn(2).element([1, 0])).inverseTimes([1, 1]),
    'UNSUPPORTED',
    /holds a 0/,
  );
});

test('operators keep copies, so changing or overwriting an argument does nothing to them', (t) => {
  const [values, m] = [Float64Array.of(2), rn(1).element([3])];
  const op = new MatrixOperator({ data: values, shape: [1, 1] }).compose(new ops.MultiplyOperator(m));
  values[0] = 0;
  t.deepEqual(op.apply([1], { out: m }).toArray(), [6]);
  t.deepEqual(op.apply([1]).toArray(), [6]);
});

test('a malformed matrix is refused', (t) => {
  const sparse = (change) => () =>
    new MatrixOperator({ shape: [2, 2], offsets: [0, 1, 2], columns: [0, 1], values: [1, 1], ...change });
  refuses(t, sparse({ columns: [0, 2] }), 'RANGE', /columns\[1\] is 2/);
  refuses(t, sparse({ columns: [0, -1] }), 'RANGE', /columns\[1\]/);
  refuses(t, sparse({ offsets: [0, 3, 2] }), 'RANGE', /offsets\[[12]\]/);
  refuses(t, sparse({ offsets: [1, 1, 2] }), 'RANGE', /offsets\[0\]/);
  refuses(t, sparse({ offsets: [0, 2] }), 'SHAPE', /offsets/);
  refuses(t, sparse({ values: [1] }), 'SHAPE', /values/);
  refuses(t, sparse({ values: undefined }), 'TYPE', /values/);
  refuses(t, () => new MatrixOperator([1, 2]), 'SHAPE', /2 axes/);
  refuses(t, () => new MatrixOperator([[1, 2], [3]]), 'SHAPE', /ragged/);
  refuses(t, () => new MatrixOperator([[1, 2]], { domain: rn(3) }), 'SHAPE', /rn\(3\)/);
  refuses(t, () => new MatrixOperator([[1, 2]], { range: rn(2) }), 'SHAPE', /rn\(2\)/);
  refuses(t, () => new MatrixOperator([[complex(1, 2)]], { range: rn(1) }), 'TYPE', /complex/);
});

test('differences are forward, with zero beyond the edge, and divided by the cell side', (t) => {
  const space = uniformDiscr(0, 2, 4);
  t.deepEqual(new ops.Gradient(space).apply([1, 3, 3, 7]).toArray(), [[4, 0, 8, -14]]);
  for (const given of [space, new ProductSpace(space, 1)])
    t.deepEqual(new ops.Divergence(given).apply([[1, 3, 3, 7]]).toArray(), [4, 0, 8, -14]);
  refuses(t, () => new ops.Gradient(rn([5, 2]), { padMode: 'order2' }), 'SHAPE', /3 cells.*axis 1/);
  refuses(t, () => new ops.Gradient(space, { method: 'up' }), 'RANGE', /'forward'/);
  refuses(t, () => new ops.Gradient(named), 'TYPE', /shape/);
  refuses(t, () => new ops.Divergence(new ProductSpace(space, 2)), 'SHAPE', /1 axes/);
});

test('the parts of complex values are real', (t) => {
  const z = [complex(1, 2), complex(3, -4)];
  t.deepEqual(new ops.ConjugationOperator(cn(2)).apply(z).toArray(), [complex(1, -2), complex(3, 4)]);
  t.deepEqual(new ops.Realizer(cn(2)).apply(z).toArray(), [1, 3]);
  t.deepEqual(new ops.Imaginizer(cn(2)).apply(z).toArray(), [2, -4]);
  t.deepEqual(new ops.Imaginizer(cn(1)).adjointTimes([5]).toArray(), [complex(0, 5)]);
  t.deepEqual(new ops.VdotOperator(cn(2).element(z)).apply([1, 2]), complex(7, 6));
});

test('ExtractAtIndices picks points, and its adjoint adds up those that repeat', (t) => {
  const space = uniformDiscr([0, 0], [2, 6], [2, 6], { nodesOnBoundary: false });
  const op = new ops.ExtractAtIndices(space, [
    [0, 1, 1, 0],
    [3, 4, 1, 5],
  ]);
  t.deepEqual(op.apply('10 * floor(x) + floor(y)').toArray(), [3, 14, 11, 5]);
  t.deepEqual(new ops.ExtractAtIndices(rn(3), [[2, 0, 2]]).adjointTimes([1, 2, 4]).toArray(), [2, 0, 5]);
  t.deepEqual(new ops.ExtractAtIndices(rn(3), [[]]).adjointTimes([]).toArray(), [0, 0, 0]);
  refuses(t, () => new ops.ExtractAtIndices(space, [[0], [6]]), 'RANGE', /indices\[1\]\[0\] is 6.*length 6/);
  refuses(t, () => new ops.ExtractAtIndices(space, [[0.5], [0]]), 'RANGE', /whole/);
  refuses(t, () => new ops.ExtractAtIndices(space, [[0]]), 'SHAPE', /2 axes/);
  refuses(t, () => new ops.ExtractAtIndices(space, [[0], [0]], { subspace: 1 }), 'RANGE', /subspace is 1/);
});

test('MaskOperator keeps what is marked', (t) => {
  t.deepEqual(
    new ops.MaskOperator(rn([2, 2]), [
      [true, false],
      [false, true],
    ])
      .apply([1, 2, 3, 4])
      .toArray(),
    [1, 4],
  );
  t.deepEqual(new ops.MaskOperator(uniformDiscr(0, 3, 3), 'x > 1').adjointTimes([7, 8]).toArray(), [0, 7, 8]);
  t.deepEqual(
    new ops.MaskOperator(named, { a: [0], b: [0, 1] }).apply(Float64Array.of(1, 2, 3)).toArray(),
    [3],
  );
  refuses(t, () => new ops.MaskOperator(rn(3), [true]), 'SHAPE', /keep/);
});

test('GeometryRemover and WeightApplier act on the subspaces that they are given', (t) => {
  for (const weighting of ['volume', 'none']) {
    const [a, b] = [
      uniformDiscr(0, 1, 2, { weighting }),
      uniformDiscr(0, 8, 3, { weighting, nodesOnBoundary: true }),
    ];
    const space = tensorProduct(a, b);
    t.true(new ops.GeometryRemover(space, { subspace: 1 }).range.equals(tensorProduct(a, rn(3))));
    t.true(new ops.GeometryRemover(space).range.equals(tensorProduct(rn(2), rn(3))));
    const weights = (spaces, power) =>
      new ops.WeightApplier(space, spaces, power).apply(space.one()).toArray()[0];
    near(
      t,
      [weights(null, 1), weights(0, -1), weights([1], 2)],
      [
        [1, 2, 1],
        [2, 2, 2],
        [4, 16, 4],
      ],
    );
    refuses(t, () => weights([0, 2], 1), 'RANGE', /2 subspaces/);
  }
  refuses(t, () => new ops.DomainChangerAndReshaper(rn(4), rn([2, 3])), 'SHAPE', /rn\(4\).*rn\(\[2, 3\]\)/);
});

test('named parts are adapted, extracted and renamed', (t) => {
  const x = { a: [1], b: [2, 3] };
  t.deepEqual(new ops.FieldAdapter(rn(1), 'a').apply({ a: [1] }).toArray(), [1]);
  t.deepEqual(new ops.FieldAdapter(named, 'b').apply([2, 3]).toArray(), { b: [2, 3] });
  t.deepEqual(new ops.PartialExtractor(named, { b: rn(2) }).adjointTimes({ b: [2, 3] }).toArray(), {
    a: [0],
    b: [2, 3],
  });
  t.deepEqual(new ops.PrependKey(named, 'my').apply(x).toArray(), { mya: [1], myb: [2, 3] });
  refuses(t, () => new ops.FieldAdapter(named, 'c'), 'KEY', /'c'/);
  refuses(t, () => new ops.PartialExtractor(named, { c: rn(2) }), 'KEY', /'c'/);
  refuses(t, () => new ops.PartialExtractor(named, { a: rn(2) }), 'SHAPE', /rn\(1\).*rn\(2\)/);
  refuses(t, () => new ops.PrependKey(rn(2), 'my'), 'TYPE', /named parts/);
});

test('ducktape infers the side that is left out, from a space or an operator', (t) => {
  const sum = new MatrixOperator([[1, 1]]);
  t.deepEqual(
    sum
      .compose(ducktape(sum, null, 'x'))
      .apply({ x: [1, 2] })
      .toArray(),
    [3],
  );
  t.deepEqual(ducktape(null, sum, 'y').compose(sum).apply([1, 2]).toArray(), { y: [3] });
  t.true(ducktape(sum, null, 'x') instanceof ops.FieldAdapter);
  t.deepEqual(
    ducktape(sum, named, 'b')
      .apply({ a: [1], b: [2, 3] })
      .toArray(),
    [2, 3],
  );
  t.deepEqual(ducktape(named, null, 'a').apply([5]).toArray(), { a: [5], b: [0, 0] });
  refuses(t, () => ducktape(null, null, 'a'), 'TYPE', /both/);
  refuses(t, () => ducktape(rn(1), rn(1), 'a'), 'TYPE', /named parts/);
  refuses(t, () => ducktape(sum, named, 'a'), 'SHAPE', /rn\(1\).*rn\(2\)/);
  refuses(t, () => ducktape(null, named, 'c'), 'KEY', /'c'/);
});
