import test from 'ava';
import * as synchronous from 'deckle';
import * as background from 'deckle/promises';
import { same } from '../expect.js';

const [deckle, promises] = [{ ...synchronous }, { ...background }];
const { asarray, Column, Ragged } = deckle;
const long = Array.from({ length: 30_000 }, (_, i) => (i * 7919) % 1000);
const FORMS = {
  plain: [3, null, 1, 3, NaN],
  'long plain': long,
  'long rows': long.map((n) => [n % 7, `s${n % 5}`]),
  'huge lists': [long, [], long.slice(1), long],
  records: long.map((n) => (n % 2 ? { a: n % 3 } : { a: 1, b: new Date(n % 4) })),
  typed: Int16Array.from(long),
  Buffer: Buffer.from('abracadabra').subarray(2),
  'a sliced Column': Column.from(['x', 'bb', null, 'a', 'bb', 'y']).slice(1, 5),
  'a reversed NDArray': asarray([
    [1, 2],
    [3, 4],
    [1, 2],
    [0, 0],
  ]).view('2::-1', '::-1'),
  'a complex NDArray': asarray([
    { re: 1, im: 2 },
    { re: 0, im: 1 },
    { re: 1, im: 2 },
  ]).slice(1),
  'a sliced Ragged': Ragged.from([[[9]], [[1], []], null, [[1], []], [[2, 3]]]).slice(1),
  columns: { a: Uint8Array.of(2, 1, 2), b: ['x', 'y', 'x'] },
};
const OF_ONE =
  'unique count multiplicity mode sort argsort rank allUnique anyUnique allEqual equalCounts'.split(' ');
const OF_TWO = 'indices contains searchsorted union intersection difference exclusive'.split(' ');

for (const [form, keys] of Object.entries(FORMS)) {
  test(`${form} keys give what the synchronous functions give`, async (t) => {
    const agree = (actual, expected, name) => same(t, [actual], [expected], name);
    for (const name of OF_ONE) agree(await promises[name](keys), deckle[name](keys), name);
    const distinct = deckle.unique(keys);
    for (const name of [...OF_TWO, 'findAll', 'join'])
      agree(await promises[name](keys, distinct), deckle[name](keys, distinct), name);
    agree(await promises.crosstab([keys]), deckle.crosstab([keys]));
    const [groups, expected] = [await promises.groupBy(keys), deckle.groupBy(keys)];
    for (const part of ['size', 'keys', 'counts', 'inverse', 'firstIndex'])
      agree(groups[part], expected[part], part);
    agree(await groups.indices(), expected.indices());
    agree(await groups.broadcast(distinct), expected.broadcast(distinct));
    agree(await groups.split(keys), expected.split(keys));
    const index = await promises.KeyIndex.build(keys);
    for (const name of ['indices', 'contains', 'findAll'])
      agree(await index[name](distinct), deckle[name](keys, distinct), name);
    index.dispose();
  });
}

test('every reducer of a GroupBy gives a promise of the synchronous result', async (t) => {
  const [keys, values] = [['b', 'a', 'b'], Float32Array.of(1, 2, 4)];
  const [groups, expected] = [
    await promises.groupBy(keys, { order: 'first' }),
    deckle.groupBy(keys, { order: 'first' }),
  ];
  const names =
    'sum prod mean variance std min max argmin argmax median mode first last any all countValid countDistinct';
  for (const name of names.split(' ')) same(t, await groups[name](values), expected[name](values), name);
  same(t, await groups.quantile(values, 0.25), Float32Array.of(1.75, 2));
  same(t, await groups.mean(values, { weights: [2, 1, 1] }), Float32Array.of(2, 2));
  same(t, await groups.reduce(values, (group, key) => key + group.length), ['b2', 'a1']);
  same(t, [...groups], [...expected]);
});

test('scalars, iterables and options arrive as they were given', async (t) => {
  t.is(await promises.indices(new Set(['a', 'b']), 'z', { missing: 7 }), 7);
  same(t, await promises.remap([1, 2], [2], [5]), [1, 5]);
  t.is(await promises.ravelMultiIndex([1, 2], [3, 4]), 6);
  same(t, await promises.unravelIndex(6, [3, 4]), [1, 2]);
  same(t, await promises.unravelIndex(6, Int32Array.of(3, 4)), [1, 2]);
  await t.throwsAsync(promises.unravelIndex(6, new Set([3, 4])), { code: 'ERR_DECKLE_TYPE' });
  await t.throwsAsync(promises.ravelMultiIndex([1, 2], new Set([3, 4])), { code: 'ERR_DECKLE_TYPE' });
  same(t, await promises.union({ signal: [2] }, { signal: [1] }), { signal: [1, 2] });
  same(t, await promises.union([2], [1], { signal: new AbortController().signal }), [1, 2]);
});

test('evaluate takes every form, and ignores the variables that it does not use', async (t) => {
  same(
    t,
    await promises.evaluate('x + y', { x: Ragged.from([[1], []]), y: [10, 20], unused: () => 0 }),
    Ragged.from([[11], []]),
  );
  t.is(await promises.evaluate('2 * pi'), 2 * Math.PI);
});

test('evaluate writes out in place, and calls that fill neighbouring views keep both results', async (t) => {
  const [table, x] = [deckle.zeros([200_000, 2]), deckle.arange(200_000)];
  const [left, right] = [table.view(':', 0), table.view(':', 1)];
  const results = await Promise.all([
    promises.evaluate('x + 1', { x }, { out: left }),
    promises.evaluate('-x', { x }, { out: right }),
  ]);
  t.true(results[0] === left && results[1] === right);
  t.true(x.every((value) => table.get(value, 0) === value + 1 && table.get(value, 1) === -value));
  t.is(await promises.evaluate('2 * x', { x }, { out: x }), x);
  t.true(x.every((value, i) => value === 2 * i));
  const plain = [[0], [0, 0]];
  await promises.evaluate('x + 1', { x: [[1], [2, 3]] }, { out: plain });
  t.deepEqual(plain, [[2], [3, 4]]);
});

test('bad input rejects with the error that the synchronous call throws', async (t) => {
  const cyclic = [];
  cyclic.push(cyclic, cyclic);
  for (const [name, ...args] of [
    ['indices', [1], ['a']],
    ['indices', [1], [2], { missing: 'throw' }],
    ['unique', 5],
    ['unique', cyclic],
    ['unique', [1], { colour: 1 }],
    ['unique', [1], 'first'],
    ['sort', [Symbol('s')]],
    ['join', new Int8Array(1e5), new Int8Array(1e5)],
    ['evaluate', '1 +'],
    ['evaluate', 'prise', { price: 1 }],
  ]) {
    const { code, message, constructor: instanceOf } = t.throws(() => deckle[name](...args));
    await t.throwsAsync(promises[name](...args), { code, message, instanceOf });
  }
  await t.throwsAsync(promises.unique([1], { signal: true }), {
    code: 'ERR_DECKLE_TYPE',
    message: /AbortSignal/,
  });
});

test('a signal that is aborted before or during a call rejects it with its reason', async (t) => {
  const reason = new Error('enough');
  await t.throwsAsync(promises.unique([1], { signal: AbortSignal.abort(reason) }), { is: reason });
  for (const keys of [[1], new Int32Array(4e6)]) {
    const controller = new AbortController();
    const pending = promises.sort(keys, { signal: controller.signal });
    controller.abort(reason);
    await t.throwsAsync(pending, { is: reason });
  }
  same(t, await promises.unique([2, 1, 2]), [1, 2]);
});

test('the inputs stay attached and unchanged', async (t) => {
  const keys = Int32Array.of(3, 1, 2);
  await promises.sort(keys);
  same(t, keys, Int32Array.of(3, 1, 2));
});

test('a disposed index refuses lookups', async (t) => {
  const index = await promises.KeyIndex.build([1]);
  index[Symbol.dispose]();
  index.dispose();
  await t.throwsAsync(index.indices(1), { code: 'ERR_DECKLE_TYPE', message: /disposed/ });
});

test('the reductions give what the synchronous ones give', async (t) => {
  const names = 'sum prod mean variance std min max argmin argmax median any all countValid cumsum'.split(
    ' ',
  );
  for (const x of [
    Ragged.from([[1, null, 4], [], [2]]),
    asarray([
      [1, 5],
      [2, 0],
    ]).transpose(),
    [[1, 2], [3]],
  ]) {
    for (const options of [undefined, { axis: 1 }]) {
      for (const name of names) same(t, await promises[name](x, options), deckle[name](x, options), name);
      same(t, await promises.quantile(x, [0.25, 1], options), deckle.quantile(x, [0.25, 1], options));
    }
  }
  const out = new Float64Array(2);
  t.is(
    await promises.dot(
      [
        [1, 2],
        [3, 4],
      ],
      [1, 1],
      { out },
    ),
    out,
  );
  same(t, out, Float64Array.of(3, 7));
});
