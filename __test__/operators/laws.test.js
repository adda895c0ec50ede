import test from 'ava';
import { asarray, NDArray } from 'deckle';
import * as ops from 'deckle/operators';
import { refuses } from '../expect.js';
import { Cumsum, complex, Exp, noise, SHAPED_SPACES, SPACES } from './samples.js';

const { checkLinearOperator, cn, LinearOperator, Mode, ProductSpace, rn } = ops;

const matrixFor = (space, rows, columns) => noise((space.isComplex ? cn : rn)([rows, columns]), 3).asarray();

function everyOperator(space) {
  const a = space.isComplex ? complex(0.5, -2) : -2.5;
  const multiply = new ops.MultiplyOperator(noise(space, 1, 0.5, 2));
  const scaling = new ops.ScalingOperator(space, a);
  const square = new ops.MatrixOperator(matrixFor(space, 12, 12), { domain: space, range: space });
  const plain = space.isComplex ? cn([2, 6]) : rn([2, 6], { dtype: space.dtype });
  const named = new ProductSpace({ q: space, p: plain, r: space });
  const conjugation = new ops.ConjugationOperator(space);
  const csr = { shape: [3, 12], offsets: [0, 3, 3, 5], columns: [11, 0, 11, 4, 0], values: [1, a, 3, 4, 5] };
  const mask = new ops.MaskOperator(
    space,
    Uint8Array.from({ length: 12 }, (_, at) => at % 3),
  );
  return [
    new ops.IdentityOperator(space),
    scaling,
    new ops.ScalingOperator(space, 0),
    multiply,
    new ops.MultiplyOperator(space.zero()),
    square,
    new ops.MatrixOperator(matrixFor(space, 5, 12), { domain: space }),
    new ops.MatrixOperator(matrixFor(cn(1), 12, 12), { domain: space }),
    new ops.MatrixOperator(csr, { domain: space }),
    new ops.ProductSpaceOperator([
      [square, null, scaling],
      [mask, mask, null],
    ]),
    new ops.ProductSpaceOperator(
      [
        [square, null],
        [null, null],
      ],
      { domain: new ProductSpace(space, plain), range: new ProductSpace(space, 2) },
    ),
    new ops.BroadcastOperator(square, mask, conjugation),
    new ops.ReductionOperator(square, mask.adjoint),
    new ops.DiagonalOperator(square, new ops.DiagonalOperator(multiply, 2)),
    ...[1, 'q', [2, 0, 2], '1:'].map((index) => new ops.ComponentProjection(named, index)),
    conjugation,
    new ops.Realizer(space),
    new ops.Imaginizer(space),
    new ops.DomainChangerAndReshaper(space, plain),
    new ops.FieldAdapter(space, 'u'),
    new ops.FieldAdapter(named, 'q'),
    new ops.GeometryRemover(space),
    mask,
    new ops.NullOperator(space, named),
    new ops.PartialExtractor(named, { r: space, p: plain }),
    new ops.PrependKey(named, 'my'),
    new ops.VdotOperator(noise(space, 2)),
    new ops.WeightApplier(space, null, 1.5),
    ops.ducktape(named, null, 'r'),
    square.add(multiply).add(conjugation.scale(a)),
    square.inverse.compose(conjugation).compose(multiply.adjoint).scale(a),
    new ops.Imaginizer(space).adjoint.compose(new ops.Realizer(space)),
    new ops.VdotOperator(noise(space, 4)).adjoint.compose(new ops.VdotOperator(noise(space, 5))),
  ];
}

function shapedOperators(space) {
  const all = [
    new ops.MatrixOperator(matrixFor(space, 2, space.shape[0]), { domain: space }),
    new ops.MatrixOperator(matrixFor(space, space.shape[0], space.shape[0]), { domain: space }),
  ];
  for (const method of ['forward', 'backward', 'central']) {
    for (const padMode of ['constant', 'symmetric', 'periodic', 'order0', 'order1', 'order2'])
      all.push(new ops.Gradient(space, { method, padMode }), new ops.Divergence(space, { method, padMode }));
  }
  const wide = ops.tensorProduct(rn(2, { weighting: [2, 5], dtype: 'float32' }), space);
  const indices = `${space}`.startsWith('tensorProduct')
    ? [[2, 0, 2]]
    : [
        [2, 0, 2],
        [1, 1, 1],
      ];
  const gradient = new ops.Gradient(space);
  return [
    ...all,
    new ops.ExtractAtIndices(space, indices),
    new ops.ExtractAtIndices(wide, indices, { subspace: 1 }),
    new ops.GeometryRemover(wide, { subspace: 1 }),
    new ops.WeightApplier(wide, [1], -1),
    gradient.adjoint.compose(gradient).add(new ops.Divergence(space).compose(gradient).scale(3)),
  ];
}

for (const [name, space] of Object.entries(SPACES)) {
  test(`every linear operator obeys the laws on a ${name} space`, (t) => {
    // A square random matrix loses a few of float32's digits to its condition.
    const options = space.dtype === 'float32' ? { tolerance: 1e-4 } : undefined;
    for (const op of [...everyOperator(space), ...(name in SHAPED_SPACES ? shapedOperators(space) : [])]) {
      t.true(op instanceof LinearOperator && op.isLinear, `${op}`);
      t.is(op.capability & 3, 3, `${op}`);
      for (const checked of [op, op.adjoint, op.scale(-2).add(op)])
        t.notThrows(() => checkLinearOperator(checked, options), `${checked}`);
    }
  });
}

test('operators on empty spaces and on scalars obey the laws', (t) => {
  for (const space of [rn(0), cn([2, 0]), rn([]), new ProductSpace(), ops.reals, ops.complexes]) {
    const identity = new ops.IdentityOperator(space);
    const all = [
      identity,
      new ops.Realizer(space),
      new ops.BroadcastOperator(identity, 2),
      new ops.GeometryRemover(space),
    ];
    for (const op of all) t.notThrows(() => checkLinearOperator(op), `${op}`);
  }
  t.notThrows(() => checkLinearOperator(new ops.Gradient(rn([0, 3]))));
  t.notThrows(() => checkLinearOperator(new ops.MatrixOperator(asarray([]).reshape(0, 3))));
  t.true(new ops.IdentityOperator(rn(0)).toMatrix() instanceof NDArray);
});

test("a user's operator with four modes passes", (t) => {
  t.notThrows(() => checkLinearOperator(new Cumsum(7)));
});

/** An operator whose `compute` is the given function. */
function custom(space, options, compute) {
  return new (class Custom extends LinearOperator {
    compute(x, out, mode) {
      return compute(x, out, mode);
    }
  })(space, space, options);
}

test('the checker rejects a wrong adjoint', (t) => {
  const shift = custom(rn(4), { capability: 3 }, (x, out) => out.data.set(x.data.subarray(1)));
  refuses(t, () => checkLinearOperator(shift), 'RANGE', /Custom.*wrong adjoint/);
});

test('the checker rejects a transpose that ignores the weights, or a conjugation', (t) => {
  const swap = (x) => x.data.toReversed();
  t.notThrows(() => checkLinearOperator(custom(rn(2), { capability: 3 }, swap)));
  refuses(
    t,
    () => checkLinearOperator(custom(rn(2, { weighting: [1, 2] }), { capability: 3 }, swap)),
    'RANGE',
    /adjoint/,
  );
  const turn = custom(cn(2), { capability: 3 }, (x) => x.scale(complex(0, 1)));
  refuses(t, () => checkLinearOperator(turn), 'RANGE', /adjoint/);
});

test('the checker finds one wrong entry in a large adjoint', (t) => {
  const op = custom(rn(100_000), { capability: 3 }, (x, out, mode) => {
    out.data.set(x.data);
    if (mode === Mode.ADJOINT_TIMES) out.data[0] = 0;
  });
  refuses(t, () => checkLinearOperator(op), 'RANGE', /adjoint/);
});

test('the checker rejects what is not linear, a wrong inverse, NaN and a changed argument', (t) => {
  const check = (options, compute) => () => checkLinearOperator(custom(rn(3), options, compute));
  refuses(
    t,
    check({}, (x) => x.add([1, 1, 1])),
    'RANGE',
    /not linear/,
  );
  refuses(
    t,
    check({}, (x) => x.data.map(Math.abs)),
    'RANGE',
    /not linear/,
  );
  refuses(
    t,
    check({}, () => [0, Number.NaN, 0]),
    'RANGE',
    /NaN/,
  );
  refuses(
    t,
    check({ capability: 5 }, (x) => x.scale(2)),
    'RANGE',
    /wrong inverse/,
  );
  refuses(
    t,
    check({}, (x) => x.scale(2, { out: x })),
    'RANGE',
    /changes its argument/,
  );
  refuses(t, () => checkLinearOperator(new Exp(rn(2))), 'TYPE', /must be linear/);
});

test('an operator that conjugates passes only when it says that it is real-linear', (t) => {
  const conjugate = (x) => x.data.map((value, at) => (at % 2 ? -value : value));
  refuses(t, () => checkLinearOperator(custom(cn(3), { capability: 15 }, conjugate)), 'RANGE', /realLinear/);
  t.notThrows(() => checkLinearOperator(custom(cn(3), { capability: 15, realLinear: true }, conjugate)));
});
