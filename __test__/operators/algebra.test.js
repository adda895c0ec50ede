import test from 'ava';
import {
  ConjugationOperator,
  checkLinearOperator,
  cn,
  Divergence,
  FieldAdapter,
  Gradient,
  IdentityOperator,
  LinearOperator,
  MatrixOperator,
  Mode,
  MultiplyOperator,
  NullOperator,
  Operator,
  reals,
  rn,
  ScalingOperator,
  uniformDiscr,
  VdotOperator,
} from 'deckle/operators';
import { near, refuses } from '../expect.js';
import { Cumsum, complex, Exp, gap, noise } from './samples.js';

const wide = new MatrixOperator([
  [1, 2, 3],
  [4, 5, 6],
]);

test('the modes have their numbers, and each its method', (t) => {
  t.deepEqual(
    { ...Mode },
    { TIMES: 1, ADJOINT_TIMES: 2, INVERSE_TIMES: 4, ADJOINT_INVERSE_TIMES: 8, INVERSE_ADJOINT_TIMES: 8 },
  );
  const [op, x] = [new Cumsum(3), [1, 2, 4]];
  const cases = [
    ['times', 1, op, [1, 3, 7]],
    ['adjointTimes', 2, op.adjoint, [7, 6, 4]],
    ['inverseTimes', 4, op.inverse, [1, 1, 2]],
    ['adjointInverseTimes', 8, op.adjoint.inverse, [-1, -2, 4]],
    ['inverseAdjointTimes', 8, op.inverse.adjoint, [-1, -2, 4]],
  ];
  for (const [method, mode, flipped, expected] of cases) {
    for (const result of [op[method](x), op.apply(x, { mode }), flipped.apply(x)])
      t.deepEqual(result.toArray(), expected, method);
  }
  t.is(op.adjoint.adjoint, op);
  t.is(op.inverse.adjoint.inverse.adjoint, op);
});

test('capability follows from the parts', (t) => {
  const full = new Cumsum(3);
  const forward = new (class extends LinearOperator {})(rn(3), rn(3));
  const all = [
    full,
    full.scale(2),
    full.scale(0),
    full.add(full),
    full.compose(full),
    wide.compose(full),
    wide.inverse,
  ];
  t.deepEqual(
    all.map((op) => op.capability),
    [15, 15, 3, 3, 15, 3, 12],
  );
  const limited = [
    forward,
    forward.adjoint,
    forward.inverse,
    full.compose(forward),
    forward.add(full).adjoint,
  ];
  t.deepEqual(
    limited.map((op) => op.capability),
    [1, 2, 4, 1, 2],
  );
});

test('a missing mode is unsupported, and the message names the part that lacks it', (t) => {
  refuses(
    t,
    () => wide.compose(new Cumsum(3)).inverseTimes([1, 2]),
    'UNSUPPORTED',
    /MatrixOperator.*not square/,
  );
  refuses(t, () => new Gradient(rn(2)).inverse.apply([[1, 2]]), 'UNSUPPORTED', /Gradient.*INVERSE_TIMES/);
  refuses(t, () => new Exp(rn(2)).adjoint, 'UNSUPPORTED', /not linear/);
  refuses(t, () => new Exp(rn(2)).norm(), 'UNSUPPORTED', /not linear/);
  refuses(t, () => new Exp(rn(2)).toMatrix(), 'UNSUPPORTED', /not linear/);
  refuses(
    t,
    () => new (class Empty extends Operator {})(rn(1), rn(1)).apply([1]),
    'UNSUPPORTED',
    /Empty.*compute/,
  );
  refuses(
    t,
    () => new (class Empty extends Operator {})(rn(1), rn(1)).derivative([1]),
    'UNSUPPORTED',
    /derivative/,
  );
  refuses(t, () => wide.apply([1, 2, 3], { mode: 3 }), 'RANGE', /mode/);
});

test('sums, scalings and compositions have the matrices that they should', (t) => {
  const cumsum = new Cumsum(3);
  t.deepEqual(wide.compose(cumsum).add(wide.scale(-2)).toMatrix().toArray(), [
    [4, 1, -3],
    [7, 1, -6],
  ]);
  t.deepEqual(wide.compose(cumsum).adjoint.toMatrix().toArray(), [
    [6, 15],
    [5, 11],
    [3, 6],
  ]);
  const diagonal = new MultiplyOperator(rn(3).element([1, 2, 4]));
  t.deepEqual(diagonal.compose(cumsum).scale(2).inverse.apply([2, 12, 56]).toArray(), [1, 2, 4]);
  t.deepEqual(new ScalingOperator(cn(1), 2).scale(complex(0, 1)).adjoint.toMatrix().toArray(), [
    [complex(0, -2)],
  ]);
  refuses(t, () => new ConjugationOperator(cn(2)).toMatrix(), 'UNSUPPORTED', /real factors/);
});

test('out receives the result, and may be x or overlap it', (t) => {
  const op = new Cumsum(3).adjoint.add(new Cumsum(3));
  const x = rn(3).element([1, 2, 4]);
  t.is(op.apply(x, { out: x }), x);
  t.deepEqual(x.toArray(), [8, 9, 11]);
  const data = Float64Array.of(1, 2, 4, Number.NaN);
  op.times(data.subarray(0, 3), { out: rn(3).element(data.subarray(1)) });
  t.deepEqual([...data], [1, 8, 9, 11]);
  const shared = new SharedArrayBuffer(24);
  const [first, second] = [shared, structuredClone(shared)].map((buffer) =>
    rn(3).element(new Float64Array(buffer)),
  );
  first.data.set([1, 2, 4]);
  t.deepEqual(op.apply(first, { out: second }).toArray(), [8, 9, 11]);
  refuses(t, () => wide.apply(x, { out: x }), 'SHAPE', /out.*rn\(3\).*rn\(2\)/);
});

test('spaces that do not meet are named', (t) => {
  refuses(t, () => wide.apply(rn(2).one()), 'SHAPE', /rn\(2\).*rn\(3\)/);
  refuses(t, () => wide.compose(wide), 'SHAPE', /rn\(2\).*rn\(3\)/);
  refuses(t, () => wide.add(new Cumsum(3)), 'SHAPE', /range.*rn\(2\).*rn\(3\)/);
  refuses(t, () => wide.add(3), 'TYPE', /operator/);
  refuses(t, () => wide.scale(Number.NaN), 'RANGE');
});

test('a sum merges spaces with named parts', (t) => {
  const [a, b] = ['a', 'b'].map((name) => new FieldAdapter(rn(2), name));
  t.deepEqual(
    a
      .add(b.scale(10))
      .apply({ a: [1, 2], b: [3, 4] })
      .toArray(),
    [31, 42],
  );
  t.deepEqual(a.adjoint.add(b.adjoint).apply([1, 2]).toArray(), { a: [1, 2], b: [1, 2] });
  refuses(
    t,
    () => a.adjoint.compose(wide).add(new FieldAdapter(rn(3), 'a').adjoint),
    'SHAPE',
    /a: rn\(2\).*a: rn\(3\)/,
  );
});

test('derivatives follow the chain rule, and agree with finite differences', (t) => {
  const exp = new Exp(rn(3));
  const all = [
    wide.compose(exp.scale(0.5)).compose(exp).compose(new Cumsum(3)),
    exp.add(exp.compose(exp)).add(new Cumsum(3)),
    exp
      .scale(2)
      .compose(exp)
      .inverse.compose(new ScalingOperator(rn(3), 20)),
  ];
  const [x, h] = [noise(rn(3), 1, 0.2, 0.5), noise(rn(3), 2).scale(1e-6)];
  for (const op of all) {
    t.false(op.isLinear || op instanceof LinearOperator);
    const difference = op
      .apply(x.add(h))
      .subtract(op.apply(x.subtract(h)))
      .scale(0.5);
    t.true(gap(op.derivative(x).apply(h).data, difference.data) < 1e-7 * difference.norm(), `${op}`);
    checkLinearOperator(op.derivative(x));
  }
  t.is(wide.derivative([0, 0, 0]), wide);
});

test('the norm is the largest singular value in the inner products of the spaces', (t) => {
  near(
    t,
    new MatrixOperator([
      [1, 3],
      [0, 1],
    ]).norm(),
    (3 + Math.sqrt(13)) / 2,
  );
  near(
    t,
    new MatrixOperator(
      [
        [1, 0],
        [0, 1],
      ],
      { domain: rn(2, { weighting: [1, 0.25] }), range: rn(2) },
    ).norm(),
    2,
  );
  near(t, new Gradient(uniformDiscr(0, 1, 200)).norm(), 400 * Math.cos(Math.PI / 401), 1e-10);
  near(t, new Gradient(rn([64, 64]), { padMode: 'periodic' }).norm(), Math.sqrt(8), 1e-10);
  near(t, new MatrixOperator([[complex(0, 3), 4]]).adjoint.norm(), 5);
  for (const size of [1e-200, 1e200]) near(t, new MatrixOperator([[3 * size, 4 * size]]).norm() / size, 5);
  const exact = [
    new IdentityOperator(rn(5)).scale(-3),
    new NullOperator(rn(2), rn(3)),
    new VdotOperator(rn(4).one()),
  ];
  t.deepEqual(
    exact.map((op) => op.norm()),
    [3, 0, 2],
  );
  t.is(new MatrixOperator([[Number.NaN]]).norm(), Number.NaN);
});

test('the norms of differences, worked out by axis, are those of their matrices', (t) => {
  const space = uniformDiscr([0, 0, 0], [1, 2, 7], [3, 5, 4]);
  for (const options of [{}, { method: 'central', padMode: 'order2' }]) {
    for (const op of [new Gradient(space, options), new Divergence(space, options)])
      near(t, op.norm(), new MatrixOperator(op.toMatrix()).norm(), 1e-10);
  }
});

test('compute starts from a zero out, sees scalars as plain values, and keeps its own fields and errors', (t) => {
  class Total extends LinearOperator {
    kernel = 2;
    constructor() {
      super(rn(2), reals, { capability: Mode.TIMES | Mode.ADJOINT_TIMES });
    }
    compute(x, out, mode) {
      if (mode === Mode.TIMES) return this.kernel * (x.data[0] + x.data[1]);
      for (const at of [0, 1]) out.data[at] += this.kernel * x;
    }
  }
  t.is(new Total().apply([1, 2]), 6);
  t.true(new Total().isFunctional);
  t.deepEqual(new Total().adjointTimes(3, { out: rn(2).one() }).toArray(), [6, 6]);
  const error = new Error('mine');
  class Failing extends Operator {
    compute(x) {
      if (x.data[0] > 0) throw error;
      return [1, 2, 3];
    }
  }
  t.throws(() => new Failing(rn(2), rn(2)).scale(2).apply([1, 1]), { is: error });
  refuses(t, () => new Failing(rn(2), rn(2)).apply([0, 0]), 'SHAPE', /Failing\.compute/);
});

test('a subclass of a built-in operator can wrap its compute', (t) => {
  let calls = 0;
  class Counted extends ScalingOperator {
    compute(x, out, mode) {
      calls++;
      return super.compute(x, out, mode);
    }
  }
  const op = new Counted(rn(1), 3);
  t.deepEqual([op.add(op).apply([1]).toArray(), calls], [[6], 2]);
});

test('long sums and chains are flat, and deep nesting is refused before the stack is', (t) => {
  const one = new IdentityOperator(rn(1));
  const many = Array.from({ length: 600 }, () => one);
  t.deepEqual(
    many
      .reduce((sum, op) => sum.add(op))
      .apply([1])
      .toArray(),
    [600],
  );
  t.deepEqual(
    many
      .reduce((chain, op) => op.compose(chain))
      .apply([1])
      .toArray(),
    [1],
  );
  refuses(t, () => many.reduce((nest, op) => nest.add(op).compose(op)), 'LIMIT', /256/);
});
