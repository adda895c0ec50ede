import test from 'ava';
import * as ops from 'deckle/operators';
import { near, refuses } from '../expect.js';
import { complex, Exp, gap, noise, SPACES } from './samples.js';

const {
  Functional,
  GroupL1Norm,
  IndicatorBox,
  KullbackLeibler,
  L1Norm,
  L2NormSquared,
  ProductSpace,
  rn,
  SeparableSum,
} = ops;
const CrossEntropy = ops.KullbackLeiblerCrossEntropy;
const realInner = (x, y) => x.inner(y).re ?? x.inner(y);

/** Each is smooth where all stored numbers are from 0.2 to 0.6, and its conjugate is finite somewhere. */
function smoothFunctionals(space) {
  const [prior, shift] = [noise(space, 1, 0.5, 2), noise(space, 2, -1, 0)];
  const basic = [new L1Norm(space), new L2NormSquared(space)];
  if (!space.isComplex)
    basic.push(
      new CrossEntropy(space, { prior }),
      new KullbackLeibler(space, { prior }),
      new KullbackLeibler(space),
    );
  const [group, pair] = [
    new GroupL1Norm(new ProductSpace(space, 3)),
    new SeparableSum(basic[0], basic.at(-1)),
  ];
  return [
    ...[...basic, group, pair].flatMap((f) => [
      f,
      f.scale(2.5).add(1),
      f.translated(noise(f.domain, 2, -1, 0)).scale(0.4),
      f
        .scale(3)
        .bregman(noise(f.domain, 3, 0.5, 1))
        .translated(noise(f.domain, 4, -1, 0)),
    ]),
    basic[1].translated(shift).convexConj.translated(prior).scale(2),
  ];
}

for (const name of ['plain', 'weighted', 'boundary nodes', 'weighted complex', 'nested']) {
  const space = SPACES[name];

  test(`gradients agree with finite differences on a ${name} space`, (t) => {
    const [l1, l2] = [new L1Norm(space), new L2NormSquared(space)];
    const multiply = new ops.MultiplyOperator(noise(space, 5, 1, 2));
    const all = [
      ...smoothFunctionals(space),
      l1.add(l2).add(l1.scale(-3)),
      l2.compose(new ops.Realizer(space).adjoint).compose(new ops.Realizer(space)),
      l1.compose(multiply),
    ];
    if (!space.isComplex) {
      all.push(l2.compose(new Exp(space)), l2.add(new ops.VdotOperator(noise(space, 6))));
      all.push(
        new CrossEntropy(space).scale(2).convexConj,
        new KullbackLeibler(space, { prior: noise(space, 1, 1, 2) }).convexConj,
      );
    }
    for (const f of all) {
      const [x, h] = [noise(f.domain, 7, 0.2, 0.6), noise(f.domain, 8)];
      const slope = (f.apply(x.add(h.scale(1e-6))) - f.apply(x.add(h.scale(-1e-6)))) / 2e-6;
      near(
        t,
        [`${f}`, realInner(f.gradient.apply(x), h), f.derivative(x).apply(h)],
        [`${f}`, slope, slope],
        1e-6,
      );
    }
  });

  test(`proximals satisfy the identities of Moreau and Fenchel on a ${name} space`, (t) => {
    const all = smoothFunctionals(space);
    if (!space.isComplex) all.push(new IndicatorBox(space, { lower: noise(space, 1, -1, 0), upper: 0.5 }));
    for (const f of all) {
      const [x, sigma] = [noise(f.domain, 9, -3, 3), 0.7];
      const [p, q] = [f.proximal(sigma).apply(x), f.convexConj.proximal(1 / sigma).apply(x.scale(1 / sigma))];
      t.true(gap(p.add(q.scale(sigma)).data, x.data) < 1e-12, `${f}`);
      // Equality holds only when q is a subgradient at p, which pins both values and both proximals.
      near(t, [`${f}`, f.apply(p) + f.convexConj.apply(q)], [`${f}`, realInner(p, q)], 1e-10);
      near(t, f.convexConj.convexConj.apply(p), f.apply(p), 1e-10);
    }
  });
}

test('the derivatives of gradients agree with finite differences', (t) => {
  const space = SPACES.weighted;
  const [prior, x, h] = [noise(space, 1, 1, 2), noise(space, 2, 0.2, 0.6), noise(space, 3).scale(1e-6)];
  const [entropy, divergence] = [new CrossEntropy(space, { prior }), new KullbackLeibler(space, { prior })];
  for (const f of [entropy, divergence, new L2NormSquared(space).translated(prior)].flatMap((g) => [
    g,
    g.scale(2).convexConj,
  ])) {
    const difference = f.gradient
      .apply(x.add(h))
      .subtract(f.gradient.apply(x.subtract(h)))
      .scale(0.5);
    t.true(gap(f.gradient.derivative(x).apply(h).data, difference.data) < 1e-12, `${f}`);
  }
});

test('the cross entropy has the attributes of a functional', (t) => {
  const f = new CrossEntropy(rn(2), { prior: [1, 2] });
  t.deepEqual(
    [f.isFunctional, f.isLinear, f.gradLipschitz, f.prior.toArray()],
    [true, false, Number.NaN, [1, 2]],
  );
  t.true(f.range === ops.reals && f.domain.equals(rn(2)) && f instanceof Functional);
  t.is(new CrossEntropy(rn(2)).prior, null);
  for (const missing of [() => f.adjoint, () => f.inverse, () => f.norm()])
    refuses(t, missing, 'UNSUPPORTED');
});

test('the cross entropy is the prior at 0, and infinite below it', (t) => {
  const f = new CrossEntropy(rn(2), { prior: [2, 3] });
  t.deepEqual(
    [
      [0, 0],
      [2, 3],
      [2, 0],
      [-1e-300, 3],
      [Infinity, 3],
      [Number.NaN, 3],
    ].map((x) => f.apply(x)),
    [5, 0, 3, Infinity, Infinity, Number.NaN],
  );
  t.is(new CrossEntropy(rn(1), { prior: [0] }).apply([1]), Infinity);
  near(t, new CrossEntropy(rn(1), { prior: [1e-300] }).apply([1e100]), 1e100 * (400 * Math.LN10 - 1));
  near(t, new CrossEntropy(rn(1), { prior: [1e10] }).apply([5e-324]), 1e10);
  refuses(t, () => f.gradient.apply([0, 1]), 'RANGE', /positive/);
});

test('the proximals of the cross entropy solve their equations at any size', (t) => {
  const xs = [-600, -50, -1, 0, 1, 50, 710, 1e4, 1e17, 1e150, 1e308];
  for (const [sigma, g] of [
    [1, 1],
    [1e-3, 5],
    [40, 1e-3],
  ]) {
    const f = new CrossEntropy(rn(xs.length), { prior: xs.map(() => g) });
    const [ps, qs] = [f, f.convexConj].map((one) => one.proximal(sigma).apply(xs).toArray());
    for (const [at, x] of xs.entries()) {
      if (x / sigma < -700) t.is(ps[at], 0);
      else near(t, ps[at] + sigma * (Math.log(ps[at]) - Math.log(g)), x, 1e-12);
      near(t, qs[at] + Math.exp(qs[at] + Math.log(sigma * g)), x, 1e-12);
    }
  }
});

test('the divergence allows zero counts, and its proximal does not cancel', (t) => {
  const f = new KullbackLeibler(rn(2), { prior: [0, 1] });
  t.deepEqual(
    [
      [0, 1],
      [2, 1],
      [-1, 1],
      [1, 0],
    ].map((x) => f.apply(x)),
    [0, 2, Infinity, Infinity],
  );
  t.deepEqual(f.gradient.apply([0, 2]).toArray(), [1, 0.5]);
  near(t, f.proximal(1).apply([1, -1e200]).scale(1e200).toArray(), [0, 1]);
  near(t, f.proximal(1).apply([3, 1e200]).toArray(), [2, 1e200]);
});

test('the group norm is the length at each point, at any size', (t) => {
  const f = new GroupL1Norm(new ProductSpace(rn(2), 2));
  t.is(
    f.apply([
      [3, 0],
      [4, 0],
    ]),
    5,
  );
  t.deepEqual(
    f.gradient
      .apply([
        [0, 0],
        [4, 0],
      ])
      .toArray(),
    [
      [0, 0],
      [1, 0],
    ],
  );
  for (const size of [1e-200, 1e200]) {
    const x = [
      [3 * size, 0],
      [4 * size, 0],
    ];
    near(
      t,
      [f.apply(x) / size, f.gradient.apply(x).toArray()],
      [
        5,
        [
          [0.6, 0],
          [0.8, 0],
        ],
      ],
    );
  }
  t.is(new L1Norm(ops.cn(2)).apply([complex(3, 4), -1]), 6);
  t.deepEqual(
    [
      [
        [0.6, 0],
        [0.8, 1],
      ],
      [
        [0.7, 0],
        [0.8, 1],
      ],
    ].map((y) => f.convexConj.apply(y)),
    [0, Infinity],
  );
});

test('a box is zero inside, and its proximal clips, also in float32', (t) => {
  const box = new IndicatorBox(rn(2), { lower: 0 });
  t.deepEqual(
    [
      [0, 1e300],
      [-1, 1],
      [Number.NaN, 1],
    ].map((x) => box.apply(x)),
    [0, Infinity, Number.NaN],
  );
  t.deepEqual(
    [
      [-1, 0],
      [1, 0],
    ].map((y) => box.convexConj.apply(y) + 0),
    [0, Infinity],
  );
  const narrow = new IndicatorBox(rn(2, { dtype: 'float32' }), { lower: -0.1, upper: 0.1 });
  t.is(narrow.apply(narrow.proximal(1).apply([-1, 1])), 0);
});

test('scaling, sums and separable sums carry what they can', (t) => {
  const [l1, l2] = [new L1Norm(rn(2)), new L2NormSquared(rn(2))];
  const all = [
    l2,
    l2.scale(-3),
    l2.convexConj,
    l2.translated([1, 2]).add(l2),
    new SeparableSum(l2, l2.scale(2)),
    l1,
  ];
  t.deepEqual(
    all.map((f) => f.gradLipschitz),
    [2, 6, 0.5, 4, 4, Number.NaN],
  );
  t.deepEqual(
    [l1.scale(0).apply([Infinity, 1]), l1.scale(0).proximal(1).apply([1, 2]).toArray()],
    [0, [1, 2]],
  );
  t.deepEqual(
    new SeparableSum(l1, 2)
      .proximal([1, 2])
      .apply([
        [3, 3],
        [3, 3],
      ])
      .toArray(),
    [
      [2, 2],
      [1, 1],
    ],
  );
  t.is(l2.bregman([1, 2], [2, 4]).apply([2, 4]), 5);
  const [a, b] = ['a', 'b'].map((name) => l2.compose(new ops.FieldAdapter(rn(2), name)));
  t.deepEqual(
    a
      .add(b.scale(2))
      .gradient.apply({ a: [1, 2], b: [1, 2] })
      .toArray(),
    { a: [2, 4], b: [4, 8] },
  );
  const many = Array.from({ length: 400 }, () => l2).reduce((sum, f) => sum.add(f));
  t.deepEqual([many.apply([1, 0]), many.gradient.apply([1, 0]).toArray()], [400, [800, 0]]);
  refuses(t, () => l1.scale(-1).proximal(1), 'UNSUPPORTED', /not convex/);
  refuses(t, () => l1.add(l2).proximal(1), 'UNSUPPORTED', /proximal/);
});

test("a user's functional gets the calculus, and a conjugate's proximal from its own", (t) => {
  class Half extends Functional {
    compute(x) {
      return x.inner(x) / 2;
    }
    get gradient() {
      return new ops.IdentityOperator(this.domain);
    }
    proximal(sigma) {
      return new ops.ScalingOperator(this.domain, 1 / (1 + sigma));
    }
  }
  const [f, known] = [new Half(rn(2), ops.reals, { gradLipschitz: 1 }), new L2NormSquared(rn(2)).scale(0.5)];
  const facts = (g) => [
    g.apply([1, 5]),
    g.gradLipschitz,
    ...[g.gradient, g.proximal(2), g.convexConj.proximal(2)].map((op) => op.apply([1, 5]).toArray()),
  ];
  near(t, facts(f.translated([1, 2]).scale(3)), facts(known.translated([1, 2]).scale(3)));
  t.is(f.convexConj.convexConj, f);
  refuses(t, () => f.convexConj.apply([1, 2]), 'UNSUPPORTED', /no known value/);
});

test('bad arguments to functionals are refused', (t) => {
  refuses(t, () => new CrossEntropy(rn(2), { prior: [1, -1] }), 'RANGE', /prior.*-1/);
  refuses(t, () => new CrossEntropy(rn(2), { prior: rn(3).one() }), 'SHAPE', /rn\(3\).*rn\(2\)/);
  refuses(t, () => new KullbackLeibler(ops.cn(2)), 'TYPE', /real/);
  refuses(t, () => new IndicatorBox(rn(2), { lower: [0, 2], upper: 1 }), 'RANGE', /position 1/);
  refuses(t, () => new IndicatorBox(rn(2)).gradient, 'UNSUPPORTED', /gradient/);
  refuses(t, () => new GroupL1Norm(rn(2)), 'TYPE', /ProductSpace/);
  refuses(t, () => new GroupL1Norm(new ProductSpace(rn(2), rn(3))), 'SHAPE', /equal parts/);
  refuses(t, () => new L1Norm(rn(2)).proximal(0), 'RANGE', /sigma/);
  refuses(t, () => new SeparableSum(new L1Norm(rn(2)), 2).proximal([1]), 'SHAPE', /sigma/);
  refuses(t, () => new SeparableSum(new ops.IdentityOperator(rn(2))), 'TYPE', /functional/);
});
