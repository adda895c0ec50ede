import { inspect } from 'node:util';
import test from 'ava';
import { asarray, Column, ndarray, Ragged } from 'deckle';
import { cn, complexes, ProductSpace, reals, rn, tensorProduct, uniformDiscr } from 'deckle/operators';
import { near, refuses } from '../expect.js';
import { complex, noise, SPACES } from './samples.js';

test('an element is made from any form, nested or flat', (t) => {
  const rows = [
    [1, 2, 3],
    [4, 5, 6],
  ];
  const forms = [
    rows,
    rows.flat(),
    Int8Array.from(rows.flat()),
    Column.from(rows.flat()),
    Ragged.from(rows),
    asarray([
      [1, 4],
      [2, 5],
      [3, 6],
    ]).transpose(),
    { data: Float32Array.from(rows.flat()), shape: [2, 3] },
    new Set(rows.flat().map(BigInt)),
  ];
  for (const form of forms) t.deepEqual(rn([2, 3]).element(form).toArray(), rows);
  t.deepEqual(
    cn(2)
      .element([1, complex(2, 3)])
      .toArray(),
    [complex(1, 0), complex(2, 3)],
  );
  t.deepEqual(cn(2).one().data, Float64Array.of(1, 0, 1, 0));
  t.deepEqual(rn(2).element().toArray(), [0, 0]);
  t.is(JSON.stringify(rn(2).one()), '[1,1]');
});

test('an element shares a contiguous array of its dtype, and copy does not', (t) => {
  const data = Float64Array.of(1, 2, 3, 4);
  const x = rn([2, 2]).element(ndarray(data, [2, 2]));
  t.is(x.data, data);
  t.is(rn([2, 2]).element(x), x);
  t.is(cn(2).element(data).data, data);
  t.not(x.copy().data.buffer, data.buffer);
  x.asarray().set(1, 0, 9);
  t.is(data[2], 9);
});

test('arithmetic gives new elements, or writes to out, which may overlap', (t) => {
  const [x, y] = [rn(2).element([1, 2]), rn(2).element([10, 20])];
  t.deepEqual(
    [x.add(y), x.subtract([1, 1]), x.scale(3), x].map((z) => z.toArray()),
    [
      [11, 22],
      [0, 1],
      [3, 6],
      [1, 2],
    ],
  );
  t.is(x.subtract(y, { out: y }), y);
  t.deepEqual(y.toArray(), [-9, -18]);
  t.deepEqual(x.add(x, { out: x }).toArray(), [2, 4]);
  const data = Float64Array.of(1, 2, 3);
  rn(2)
    .element(data.subarray(0, 2))
    .scale(10, { out: rn(2).element(data.subarray(1)) });
  t.deepEqual([...data], [1, 10, 20]);
  t.deepEqual(
    cn(1)
      .element([complex(1, 2)])
      .scale(complex(0, 1))
      .toArray(),
    [complex(-2, 1)],
  );
});

test('inner products are weighted, and conjugate their second argument', (t) => {
  t.is(rn(2, { weighting: 3 }).element([1, 2]).inner([3, 4]), 33);
  t.is(
    rn(2, { weighting: [1, 2] })
      .element([1, 2])
      .inner([3, 4]),
    19,
  );
  t.deepEqual(
    cn(2, { weighting: [1, 2] })
      .element([1, complex(0, 1)])
      .inner([complex(0, 1), 3]),
    complex(0, 5),
  );
  t.is(rn(2).element([3, 4]).norm(), 5);
});

test('a norm neither overflows nor underflows', (t) => {
  for (const size of [1e-300, 1e-170, 1e170, 1e300])
    near(
      t,
      rn(2)
        .element([3 * size, 4 * size])
        .norm() / size,
      5,
    );
  t.deepEqual(
    [
      [0, 0],
      [Infinity, 1],
      [Number.NaN, 1],
    ].map((x) => rn(2).element(x).norm()),
    [0, Infinity, Number.NaN],
  );
});

test('a discretized inner product is an integral, unless the weighting is none', (t) => {
  const area = (shape, options) => uniformDiscr([0, 0], [2, 3], shape, options).one().norm() ** 2;
  for (const shape of [
    [4, 5],
    [2, 2],
    [1, 3],
  ]) {
    for (const nodesOnBoundary of [false, true, [[true, false], false]])
      near(t, area(shape, { nodesOnBoundary }), 6);
  }
  near(t, area([4, 5], { weighting: 'none' }), 20);
  near(t, uniformDiscr(0, 1, 5, { nodesOnBoundary: true }).element([1, 0, 0, 0, 0]).norm() ** 2, 0.125);
});

test('a discretized space samples an expression or a callback', (t) => {
  const space = uniformDiscr([0, 0], [2, 4], [2, 2]);
  const expected = [
    [1.5, 3.5],
    [2.5, 4.5],
  ];
  t.deepEqual(space.element('x + y').toArray(), expected);
  t.deepEqual(space.element(([x, y]) => x + y).toArray(), expected);
  t.deepEqual(new ProductSpace(space, 2).element(['x0 + x1', '1']).toArray(), [
    expected,
    [
      [1, 1],
      [1, 1],
    ],
  ]);
  t.deepEqual(uniformDiscr(0, 2, 1, { dtype: 'complex128' }).element('x').toArray(), [complex(1, 0)]);
  t.deepEqual(uniformDiscr(0, 2, 2, { dtype: 'float32' }).element('x').data, Float32Array.of(0.5, 1.5));
});

test('a tensor product joins axes and multiplies weights', (t) => {
  const space = tensorProduct(rn(2, { weighting: [1, 2] }), uniformDiscr(0, 1, 2), cn(1));
  t.deepEqual([space.shape, space.dtype], [[2, 2, 1], 'complex128']);
  near(t, space.element([1, 0, 0, 1]).norm() ** 2, 1.5);
  t.true(tensorProduct(rn(2)).equals(rn(2)));
  t.true(tensorProduct(tensorProduct(rn(1), rn(2)), rn(3)).equals(tensorProduct(rn(1), rn(2), rn(3))));
});

test('the parts of an element are views of its one buffer, at any depth', (t) => {
  const space = new ProductSpace(rn(1), new ProductSpace({ b: rn(2), a: rn([1, 2]) }));
  const x = space.element([[1], { a: [[2, 3]], b: [4, 5] }]);
  t.deepEqual([...x.data], [1, 2, 3, 4, 5]);
  x.part(-1).part('b').data[0] = 9;
  t.deepEqual(x.toArray(), [[1], { a: [[2, 3]], b: [9, 5] }]);
  t.deepEqual(space.element(x.data).toArray(), x.toArray());
  t.deepEqual(space.element([x.part(0), x.part(1)]).toArray(), x.toArray());
  t.is(new ProductSpace(rn(1, { weighting: 2 }), rn(2)).one().norm(), 2);
  t.deepEqual(
    new ProductSpace(rn(2), 2)
      .element(
        asarray([
          [1, 2],
          [3, 4],
        ]),
      )
      .part(1)
      .toArray(),
    [3, 4],
  );
  t.is(new ProductSpace(reals, 2).element([3, 4]).part(1), 4);
});

test('the fields have plain scalars as elements', (t) => {
  t.deepEqual(
    [reals.zero(), reals.one(), reals.element(2.5), complexes.one(), complexes.element(2)],
    [0, 1, 2.5, complex(1, 0), complex(2, 0)],
  );
});

test('spaces are equal when structure, dtype, geometry and weights are', (t) => {
  const make = () => [
    reals,
    complexes,
    rn([]),
    rn(1),
    rn(4),
    cn(4),
    rn([2, 2]),
    rn(4, { dtype: 'float32' }),
    rn(4, { weighting: 2 }),
    rn(4, { weighting: [1, 2, 3, 4] }),
    rn(4, { weighting: [1, 2, 3, 5] }),
    uniformDiscr(0, 4, 4),
    uniformDiscr(1, 5, 4),
    uniformDiscr(0, 1, 4),
    uniformDiscr(0, 1, 4, { weighting: 'none' }),
    uniformDiscr(0, 1, 4, { nodesOnBoundary: true }),
    tensorProduct(rn(2), rn(2)),
    new ProductSpace(rn(4)),
    new ProductSpace(rn(2), 2),
    new ProductSpace({ a: rn(2), b: rn(2) }),
    new ProductSpace({ a: rn(2), c: rn(2) }),
  ];
  for (const [i, a] of make().entries()) {
    for (const [j, b] of make().entries()) t.is(a.equals(b), i === j, `${a} and ${b}`);
  }
  t.true(new ProductSpace({ a: rn(1), b: rn(2) }).equals(new ProductSpace({ b: rn(2), a: rn(1) })));
  t.true(rn(2, { weighting: [3, 3] }).equals(rn(2, { weighting: 3 })));
  t.false(rn(2).equals(null));
});

test('spaces and elements print as the calls that make them', (t) => {
  t.is(inspect(new ProductSpace(rn(2), 2).one()), 'ProductSpace(rn(2), 2).element([[1, 1], [1, 1]])');
  t.is(
    inspect(uniformDiscr([0, 0], [1, 2], [3, 4], { weighting: 'none' })),
    "uniformDiscr([0, 0], [1, 2], [3, 4], { weighting: 'none' })",
  );
  for (const space of Object.values(SPACES)) t.true(inspect(noise(space, 1)).startsWith(`${space}.element(`));
  t.true(inspect(new ProductSpace(rn(100_000), 20).zero()).length < 300);
});

test('an element of the wrong space names both spaces', (t) => {
  refuses(t, () => rn(3).one().add(rn(2).one()), 'SHAPE', /rn\(2\).*rn\(3\)/);
  refuses(
    t,
    () =>
      rn(2)
        .one()
        .inner(uniformDiscr(0, 1, 2).one()),
    'SHAPE',
    /uniformDiscr\(0, 1, 2\).*rn\(2\)/,
  );
  refuses(
    t,
    () => new ProductSpace(rn(2), 2).element([[1, 2], cn(2).one()]),
    'SHAPE',
    /data\[1\].*cn\(2\).*rn\(2\)/,
  );
});

test('values that do not fit a space are refused', (t) => {
  const named = new ProductSpace({ a: rn(1), b: rn(2) });
  refuses(
    t,
    () =>
      rn([2, 3]).element([
        [1, 2],
        [3, 4],
        [5, 6],
      ]),
    'SHAPE',
    /\[ 3, 2 \].*rn\(\[2, 3\]\)/,
  );
  refuses(t, () => rn(3).element(5), 'SHAPE', /scalar 5/);
  refuses(t, () => rn(2).element([1, null]), 'TYPE', /null/);
  refuses(t, () => rn(2).element(['1', '2']), 'TYPE');
  refuses(t, () => rn(1).element([complex(1, 2)]), 'TYPE', /complex.*rn\(1\)/);
  refuses(t, () => rn(1).element([2n ** 53n + 1n]), 'RANGE');
  refuses(t, () => rn(1).one().scale(complex(1, 2)), 'TYPE', /real/);
  refuses(
    t,
    () =>
      rn(1)
        .one()
        .add([1], { out: [0] }),
    'TYPE',
    /out/,
  );
  refuses(t, () => named.element({ a: [1] }), 'KEY', /'b'/);
  refuses(t, () => named.element({ a: [1], b: [1, 2], c: [] }), 'KEY', /'c'/);
  refuses(t, () => named.element(new Float64Array(4)), 'SHAPE', /ProductSpace/);
  refuses(t, () => new ProductSpace(rn(1), 2).element([[1]]), 'SHAPE', /1 parts.*2/);
  refuses(t, () => named.one().part('c'), 'KEY', /'c'/);
  refuses(t, () => named.one().part(2), 'RANGE', /index 2/);
  refuses(t, () => rn(2).one().part(0), 'TYPE', /no part/);
});

test('spaces that cannot be are refused', (t) => {
  refuses(t, () => rn(-1), 'RANGE');
  refuses(t, () => rn(2, { weighting: [1, 0] }), 'RANGE', /weighting\[1\]/);
  refuses(t, () => rn(2, { weighting: [1, 2, 3] }), 'SHAPE', /weighting/);
  refuses(t, () => rn(2, { weights: 2 }), 'TYPE', /unknown option/);
  refuses(t, () => uniformDiscr(0, 1, 2, { dtype: 'int32' }), 'TYPE', /dtype/);
  refuses(t, () => uniformDiscr(0, 1, 2, { weighting: 'area' }), 'RANGE', /'volume'/);
  refuses(t, () => uniformDiscr(0, 0, 1), 'RANGE', /volume/);
  refuses(t, () => new ProductSpace(rn(2), cn(2)), 'TYPE', /rn\(2\) and cn\(2\)/);
  refuses(t, () => new ProductSpace(rn(2), 'x'), 'TYPE', /part 1/);
  refuses(t, () => new ProductSpace(rn(2), 1e9), 'LIMIT');
  refuses(t, () => new ProductSpace(new ProductSpace(rn(0), 2000), 2000), 'LIMIT', /nested/);
  refuses(t, () => Array.from({ length: 70 }).reduce((space) => new ProductSpace(space), rn(1)), 'LIMIT');
  refuses(t, () => tensorProduct(rn(2), new ProductSpace(rn(2))), 'TYPE', /spaces\[1\]/);
  refuses(t, () => rn([1e7, 1e7]).zero(), 'MEMORY');
});

test('an element whose buffer was transferred is refused', (t) => {
  const x = rn(100).one();
  structuredClone(x.data, { transfer: [x.data.buffer] });
  for (const use of [() => x.norm(), () => x.toArray(), () => rn(100).one().add(x)])
    refuses(t, use, 'TYPE', /detached/);
});
