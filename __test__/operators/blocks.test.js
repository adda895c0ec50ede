import test from 'ava';
import {
  BroadcastOperator,
  ComponentProjection,
  DiagonalOperator,
  IdentityOperator,
  L1Norm,
  L2NormSquared,
  MatrixOperator,
  ProductSpace,
  ProductSpaceOperator,
  ReductionOperator,
  rn,
} from 'deckle/operators';
import { near, refuses } from '../expect.js';
import { Exp } from './samples.js';

const r3 = rn(3);
const I = new IdentityOperator(r3);
const pair = new ProductSpace(r3, 2);
const wide = new MatrixOperator([[1, 2, 3]]);

test('BroadcastOperator applies each operator to one argument', (t) => {
  const op = new BroadcastOperator(I, I.scale(2));
  t.true(op.domain.equals(r3) && op.range.equals(pair));
  t.deepEqual(op.apply([1, 2, 3]).toArray(), [
    [1, 2, 3],
    [2, 4, 6],
  ]);
  t.deepEqual([op.size, op.isLinear, op.isFunctional, op.prodOp.shape], [2, true, false, [2, 1]]);
  t.deepEqual(op.prodOp.apply([[1, 2, 3]]).toArray(), [
    [1, 2, 3],
    [2, 4, 6],
  ]);
  t.true(op.adjoint instanceof ReductionOperator);
  near(t, op.norm(), Math.sqrt(5));
});

test('ReductionOperator adds the results for its parts', (t) => {
  const op = new ReductionOperator(I, I.scale(2));
  t.true(op.domain.equals(pair) && op.range.equals(r3));
  const [x, out] = [
    [
      [1, 2, 3],
      [4, 6, 8],
    ],
    op.range.element(),
  ];
  t.deepEqual(op.apply(x).toArray(), [9, 14, 19]);
  t.is(op.apply(x, { out }), out);
  t.deepEqual(out.toArray(), [9, 14, 19]);
  t.deepEqual([op.size, op.prodOp.shape], [2, [1, 2]]);
  t.true(op.adjoint instanceof BroadcastOperator);
});

test('DiagonalOperator applies each operator to its own part', (t) => {
  const op = new DiagonalOperator(I, I.scale(2));
  t.true(op.domain.equals(pair) && op.range.equals(pair) && op instanceof ProductSpaceOperator);
  t.deepEqual(
    op
      .apply([
        [1, 2, 3],
        [4, 5, 6],
      ])
      .toArray(),
    [
      [1, 2, 3],
      [8, 10, 12],
    ],
  );
  t.deepEqual(
    op.inverse
      .apply([
        [1, 2, 3],
        [8, 10, 12],
      ])
      .toArray(),
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
  );
  t.deepEqual([op.size, op.shape, op.ops.row, op.ops.col, op.capability], [2, [2, 2], [0, 1], [0, 1], 15]);
  t.true(op.adjoint instanceof DiagonalOperator && op.inverse instanceof DiagonalOperator);
  const named = new ProductSpace({ a: r3, b: r3 });
  const renamed = new DiagonalOperator(I, 2, { range: named });
  t.deepEqual(renamed.apply(pair.one()).toArray(), named.one().toArray());
});

test('an operator and a count repeat the operator', (t) => {
  for (const Block of [BroadcastOperator, ReductionOperator, DiagonalOperator]) {
    const { operators } = new Block(I, 2);
    t.true(operators.length === 2 && operators.every((op) => op === I));
  }
});

test('ProductSpaceOperator is a matrix of operators, with null for zero', (t) => {
  const op = new ProductSpaceOperator([
    [I, I.scale(2)],
    [null, wide],
  ]);
  t.deepEqual(
    op
      .apply([
        [1, 2, 3],
        [1, 1, 1],
      ])
      .toArray(),
    [[3, 4, 5], [6]],
  );
  t.deepEqual(op.adjoint.apply([[1, 1, 1], [1]]).toArray(), [
    [1, 1, 1],
    [3, 4, 5],
  ]);
  t.deepEqual([op.shape, op.size, op.ops.row, op.ops.col], [[2, 2], 4, [0, 0, 1], [0, 1, 1]]);
  const corner = new ProductSpaceOperator(
    [
      [null, I],
      [null, null],
    ],
    { domain: pair, range: pair },
  );
  const x = pair.element([
    [1, 2, 3],
    [4, 5, 6],
  ]);
  t.deepEqual(corner.apply(x, { out: x }).toArray(), [
    [4, 5, 6],
    [0, 0, 0],
  ]);
});

test('blocks may be nonlinear, or functionals', (t) => {
  const [exp, x] = [
    new Exp(r3),
    [
      [0, 0, 0],
      [0, 1, 2],
    ],
  ];
  const slopes = [1, Math.E, Math.exp(2)];
  near(t, new BroadcastOperator(I, exp).derivative(x[1]).apply([1, 1, 1]).toArray(), [[1, 1, 1], slopes]);
  near(t, new DiagonalOperator(exp, 2).derivative(x).apply(pair.one()).toArray(), [[1, 1, 1], slopes]);
  near(t, new ReductionOperator(exp, 2).derivative(x).adjoint.apply([1, 1, 1]).toArray(), [
    [1, 1, 1],
    slopes,
  ]);
  near(t, new DiagonalOperator(exp, 2).inverse.apply([[1, 1, 1], slopes]).toArray(), x);
  refuses(t, () => new BroadcastOperator(I, exp).adjoint, 'UNSUPPORTED', /Exp.*not linear/);
  const norms = new BroadcastOperator(new L1Norm(r3), new L2NormSquared(r3));
  t.deepEqual(norms.apply([1, -2, 3]).toArray(), [6, 14]);
  t.deepEqual(norms.derivative([1, -2, 3]).toMatrix().toArray(), [
    [1, -1, 1],
    [2, -4, 6],
  ]);
});

test('ComponentProjection picks a part, a list or a slice', (t) => {
  const [space, x] = [new ProductSpace(rn(1), rn(2), r3), [[1], [2, 3], [4, 5, 6]]];
  const project = (index) => new ComponentProjection(space, index).apply(x).toArray();
  t.deepEqual(project(0), [1]);
  t.deepEqual(project(-1), [4, 5, 6]);
  for (const index of [[0, 2], '::2', { step: 2 }, Int32Array.of(0, -1)])
    t.deepEqual(project(index), [[1], [4, 5, 6]]);
  const op = new ComponentProjection(space, [0, 2]);
  t.true(op.range.equals(new ProductSpace(rn(1), r3)));
  t.deepEqual(op.index, [0, 2]);
  t.deepEqual(op.adjoint.apply([[1], [4, 5, 6]], { out: space.one() }).toArray(), [[1], [0, 0], [4, 5, 6]]);
  t.deepEqual(
    new ComponentProjection(space, [0, 0])
      .adjointTimes([[1], [2]])
      .part(0)
      .toArray(),
    [3],
  );
});

test('mismatched blocks and an index out of range are refused', (t) => {
  refuses(t, () => new ProductSpaceOperator([[I, wide]]), 'SHAPE', /\[0\]\[1\].*rn\(1\).*rn\(3\)/);
  refuses(t, () => new ProductSpaceOperator([[I, I], [I]]), 'SHAPE', /rows\[1\]/);
  refuses(t, () => new ProductSpaceOperator([[I, null]]), 'SHAPE', /column 1.*domain/);
  refuses(t, () => new ProductSpaceOperator([[I]], { range: pair }), 'SHAPE', /1 rows/);
  refuses(t, () => new ProductSpaceOperator([[I, 2]]), 'TYPE', /rows\[0\]\[1\]/);
  refuses(t, () => new ProductSpaceOperator([I]), 'TYPE', /rows\[0\]/);
  refuses(t, () => new BroadcastOperator(I, wide.adjoint), 'SHAPE', /rn\(1\).*rn\(3\)/);
  refuses(t, () => new ReductionOperator(I, wide), 'SHAPE', /rn\(1\).*rn\(3\)/);
  refuses(t, () => new BroadcastOperator(), 'RANGE');
  refuses(t, () => new DiagonalOperator(I, 1.5), 'RANGE');
  refuses(t, () => new BroadcastOperator(I, 2).inverse.apply(pair.one()), 'UNSUPPORTED');
  refuses(t, () => new ComponentProjection(pair, 2), 'RANGE', /index 2.*2 parts/);
  refuses(t, () => new ComponentProjection(pair, [0, -3]), 'RANGE', /-3/);
  refuses(t, () => new ComponentProjection(r3, 0), 'TYPE', /ProductSpace/);
});
