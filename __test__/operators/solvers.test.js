import { execFileSync } from 'node:child_process';
import test from 'ava';
import * as ops from 'deckle/operators';
import { near, refuses } from '../expect.js';
import { Exp, gap, noise, SPACES } from './samples.js';

const { conjugateGradient, IdentityOperator, L1Norm, L2NormSquared, leastSquares, MatrixOperator, pdhg, rn } =
  ops;
const spd = new MatrixOperator([
  [4, 1],
  [1, 3],
]);
const outcome = ({ converged, reason }) => [converged, reason];

/** Each solver on the problem `op(x) = rhs`. */
const SOLVERS = {
  conjugateGradient,
  leastSquares,
  pdhg: (op, rhs, options) =>
    pdhg(new ops.IndicatorBox(op.domain), new L2NormSquared(op.range).translated(rhs), op, options),
};

for (const [name, solve] of Object.entries(SOLVERS)) {
  test(`${name} converges, starts from a copy of x0, and calls back after each iteration`, (t) => {
    const [x0, seen] = [rn(2).element([5, 5]), []];
    const result = solve(spd, [1, 2], {
      x0,
      tolerance: 1e-12,
      callback: (x, count) => seen.push([count, x.toArray()]),
    });
    near(t, result.x.toArray(), [1 / 11, 7 / 11], 1e-9);
    t.deepEqual(outcome(result), [true, 'tolerance']);
    t.deepEqual([seen.length, seen.at(-1)], [result.iterations, [result.iterations, result.x.toArray()]]);
    t.deepEqual(x0.toArray(), [5, 5]);
    t.deepEqual(solve(spd, [1, 2], { x0, iterations: 0 }).x.toArray(), [5, 5]);
    t.deepEqual([solve(spd, [0, 0]).x.norm(), solve(spd, [0, 0], { x0 }).converged], [0, true]);
  });

  test(`${name} runs every iteration at tolerance 0, and stays at the solution`, (t) => {
    const result = solve(spd, [1, 2], { iterations: 500, tolerance: 0 });
    t.is(result.iterations, 500);
    near(t, result.x.toArray(), [1 / 11, 7 / 11]);
  });

  test(`${name} says when it has not converged, or has met NaN`, (t) => {
    t.deepEqual(outcome(solve(spd, [1, 2], { iterations: 1 })), [false, 'iterations']);
    const broken = new MatrixOperator([
      [1, Number.NaN],
      [0, 1],
    ]);
    for (const result of [
      solve(spd, [1, Number.NaN]),
      solve(spd, [1, Infinity]),
      solve(broken, [1, 2], { tolerance: 0 }),
    ]) {
      t.deepEqual(outcome(result), [false, 'nan']);
      t.true(result.iterations <= 1);
    }
  });

  test(`${name} refuses bad arguments`, (t) => {
    refuses(t, () => solve(spd, rn(3).one()), 'SHAPE', /rn\(3\).*rn\(2\)/);
    refuses(t, () => solve(spd, [1, 2], { x0: [1] }), 'SHAPE', /x0/);
    refuses(t, () => solve(spd, [1, 2], { iterations: -1 }), 'RANGE', /iterations/);
    refuses(t, () => solve(spd, [1, 2], { tolerance: -1 }), 'RANGE', /tolerance/);
    refuses(t, () => solve(spd, [1, 2], { callback: 1 }), 'TYPE', /callback/);
    refuses(t, () => solve(spd, [1, 2], { maxiter: 1 }), 'TYPE', /unknown option/);
    refuses(t, () => solve(new Exp(rn(2)), [1, 2]), 'TYPE', /linear/);
  });
}

test('the linear solvers work in every kind of space', (t) => {
  for (const space of Object.values(SPACES)) {
    const A = new MatrixOperator(noise((space.isComplex ? ops.cn : rn)([30, 12]), 1).asarray(), {
      domain: space,
    });
    const [normal, x] = [A.adjoint.compose(A), noise(space, 2)];
    for (const result of [conjugateGradient(normal, normal.apply(x)), leastSquares(A, A.apply(x))]) {
      t.true(result.converged && result.iterations < 40, `${space}`);
      t.true(gap(result.x.data, x.data) < (space.dtype === 'float32' ? 1e-3 : 1e-7), `${space}`);
    }
  }
});

test('the linear solvers take any scale', (t) => {
  for (const size of [1e-200, 1e200]) {
    for (const solve of [conjugateGradient, leastSquares]) {
      near(
        t,
        solve(spd, [size, 2 * size])
          .x.scale(11 / size)
          .toArray(),
        [1, 7],
      );
      near(
        t,
        solve(spd.scale(size), [1, 2])
          .x.scale(11 * size)
          .toArray(),
        [1, 7],
      );
    }
  }
});

test('leastSquares fits too many equations, and takes the least solution of too few', (t) => {
  const line = new MatrixOperator([
    [1, 0],
    [1, 1],
    [1, 2],
  ]);
  for (const tolerance of [undefined, 0])
    near(t, leastSquares(line, [6, 0, 0], { tolerance }).x.toArray(), [5, -3]);
  near(
    t,
    leastSquares(
      new MatrixOperator([
        [1, 2],
        [2, 4],
      ]),
      [5, 0],
      { tolerance: 0 },
    ).x.toArray(),
    [0.2, 0.4],
  );
  t.like(leastSquares(line, [1, -2, 1]), { converged: true, iterations: 0 });
});

test('conjugateGradient does not claim a system that has no solution', (t) => {
  t.deepEqual(outcome(conjugateGradient(new ops.NullOperator(rn(2)), [1, 2])), [false, 'breakdown']);
  const gradient = new ops.Gradient(rn(20), { padMode: 'symmetric' });
  t.false(conjugateGradient(gradient.adjoint.compose(gradient), noise(rn(20), 1, 0, 1)).converged);
  refuses(t, () => conjugateGradient(new MatrixOperator([[1, 2]]), [1]), 'SHAPE', /leastSquares/);
});

test('pdhg finds known minimisers, with its own steps or half of them given', (t) => {
  const fit = new L2NormSquared(rn(4)).translated([0, 0, 4, 4]);
  const gradient = new ops.Gradient(rn(4), { padMode: 'symmetric' });
  const variation = new ops.GroupL1Norm(gradient.range).scale(2);
  for (const steps of [{}, { tau: 0.1 }, { sigma: 2 }]) {
    const result = pdhg(fit, variation, gradient, { ...steps, tolerance: 1e-10 });
    t.true(result.converged);
    near(t, result.x.toArray(), [0.5, 0.5, 3.5, 3.5], 1e-8);
  }
  const identity = new IdentityOperator(rn(4));
  near(t, pdhg(new L1Norm(rn(4)), fit, identity).x.toArray(), [0, 0, 3.5, 3.5], 1e-5);
  const target = new L2NormSquared(rn(1)).translated([2]);
  near(
    t,
    pdhg(new ops.IndicatorBox(rn(1)), target, new Exp(rn(1)), { tau: 0.2, sigma: 0.2 }).x.toArray(),
    [Math.LN2],
    1e-4,
  );
  refuses(t, () => pdhg(fit, fit, gradient), 'SHAPE', /g takes rn\(4\).*ProductSpace/);
  refuses(t, () => pdhg(fit, variation, gradient, { tau: 0 }), 'RANGE', /tau/);
});

test('pdhg judges convergence at any scale', (t) => {
  for (const size of [1e-200, 1e200]) {
    const result = SOLVERS.pdhg(spd, [size, 2 * size], { tolerance: 1e-10 });
    t.true(result.converged);
    near(t, result.x.scale(11 / size).toArray(), [1, 7], 1e-7);
  }
});

test("a user's proximal in the wrong space is refused", (t) => {
  class Stray extends ops.Functional {
    proximal() {
      return new IdentityOperator(rn(3));
    }
  }
  const [stray, l1] = [new Stray(rn(2)), new L1Norm(rn(2))];
  for (const [f, g] of [
    [stray, l1],
    [l1, stray],
    [stray.translated([1, 2]), l1],
  ])
    refuses(t, () => pdhg(f, g, spd), 'SHAPE', /proximal.*rn\(3\).*rn\(2\)/);
});

test('pdhg does not claim convergence with steps that are too long', (t) => {
  t.false(SOLVERS.pdhg(spd, [1, 2], { tau: 10, sigma: 10 }).converged);
});

test('a solver allocates no buffer once it is running', (t) => {
  // Every buffer comes from these constructors, which are counted from before deckle loads.
  const program = `
    let made = 0;
    globalThis.Float64Array = new Proxy(Float64Array, { construct: (type, args) => (made++, new type(...args)) });
    const ops = require('deckle/operators');
    const space = ops.uniformDiscr([0, 0], [1, 1], [40, 30], { nodesOnBoundary: true });
    const [data, gradient] = [space.element('1 + x * y'), new ops.Gradient(space)];
    const pick = new ops.ExtractAtIndices(space, [[1, 2], [3, 4]]);
    const op = new ops.BroadcastOperator(new ops.IdentityOperator(space), gradient, pick);
    const g = new ops.SeparableSum(
      new ops.KullbackLeibler(space, { prior: data }),
      new ops.GroupL1Norm(gradient.range).translated(gradient.apply(data)),
      new ops.L2NormSquared(pick.range).translated([1, 2]),
    );
    const counts = [
      (options) => ops.conjugateGradient(op.adjoint.compose(op), data, options),
      (options) => ops.leastSquares(op, op.apply(data), options),
      (options) => ops.pdhg(new ops.KullbackLeiblerCrossEntropy(space).translated(data), g, op, options),
    ].map((solve) => {
      const seen = [];
      solve({ iterations: 25, tolerance: 0, callback: () => seen.push(made) });
      return [seen[0] > 0, seen[24] - seen[0]];
    });
    console.log(JSON.stringify(counts));`;
  const output = execFileSync(process.execPath, ['--input-type=commonjs', '--eval', program], {
    cwd: new URL('../..', import.meta.url),
  });
  t.deepEqual(JSON.parse(output), [
    [true, 0],
    [true, 0],
    [true, 0],
  ]);
});
