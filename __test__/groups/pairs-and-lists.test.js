import test from 'ava';
import { asarray, Column, groupBy } from 'deckle';
import * as promises from 'deckle/promises';
import { query } from 'deckle/query';
import { near, refuses, same } from '../expect.js';
import { seeded, times } from '../model/draws.js';

const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

function covariance(rows, a, b) {
  const [first, second] = [a, b].map((name) => mean(rows.map((it) => it[name])));
  return mean(rows.map((it) => (it[a] - first) * (it[b] - second)));
}

for (const length of [60, 150_000]) {
  test(`correlation, covariance, topK and cumsum of ${length} rows agree with a naive model and with queries`, async (t) => {
    const random = seeded(length);
    const draw = () => (random(9) ? random(5000) - 99 : null);
    const rows = times(length, () => ({ k: random(4), x: draw(), y: draw() }));
    const [k, x, y] = ['k', 'x', 'y'].map((name) => rows.map((it) => it[name]));
    const pairs = times(4, (key) => rows.filter((it) => it.k === key && it.x !== null && it.y !== null));
    const totals = [0, 0, 0, 0];
    const expected = {
      r: pairs.map(
        (it) => covariance(it, 'x', 'y') / Math.sqrt(covariance(it, 'x', 'x') * covariance(it, 'y', 'y')),
      ),
      c: pairs.map((it) => (covariance(it, 'x', 'y') * it.length) / (it.length - 1)),
      top: times(4, (key) =>
        rows
          .flatMap((it) => (it.k === key ? (it.x ?? []) : []))
          .sort((a, b) => b - a)
          .slice(0, 3),
      ),
    };
    const running = rows.map((it) => {
      totals[it.k] += it.x;
      return it.x === null ? null : totals[it.k];
    });
    for (const groups of [groupBy(k), await promises.groupBy(k)]) {
      const actual = [groups.correlation(x, y), groups.covariance(x, y, { ddof: 1 }), groups.topK(x, 3)];
      near(t, await Promise.all(actual), Object.values(expected), 1e-9);
      t.is(`${await groups.cumsum(x)}`, `${running}`);
    }
    const grouped = query(rows).group('k', {
      r: 'correlation(x, y)',
      c: 'covariance(x, y, 1)',
      top: 'topK(x, 3)',
    });
    near(
      t,
      Object.values(grouped.drop('k').toColumnsSync()).map((it) => it.toArray()),
      Object.values(expected),
      1e-9,
    );
  });
}

test('results take the form of the values', (t) => {
  const groups = groupBy(['b', 'a', 'b']);
  const typed = Int32Array.of(1, 2, 4);
  same(t, groups.covariance(typed, Column.from([1, null, 3])), Float64Array.of(Number.NaN, 1.5));
  same(t, groups.covariance(Column.from([1, null, 3]), typed), Column.from([null, 1.5]));
  t.deepEqual(groups.topK(typed, 1).toArray(), [[2], [4]]);
  t.deepEqual(groups.topK(['x', null, 'é'], 5), [[], ['é', 'x']]);
  t.deepEqual(groups.topK([Number.NaN, 0, 1], 2), [[0], [1, Number.NaN]]);
  same(t, groups.cumsum(typed), Float64Array.of(1, 2, 5));
  same(
    t,
    groups.cumsum(
      asarray([
        [1, 2],
        [3, 4],
        [5, 6],
      ]),
    ),
    asarray([
      [1, 2],
      [3, 4],
      [6, 8],
    ]),
  );
  t.deepEqual(groups.cumsum({ a: [1n, 2n, 3n] }), { a: [1n, 2n, 4n] });
  t.deepEqual(groups.cumsum([Number.NaN, 1, 2], { skipNaN: true }), [0, 1, 2]);
});

test('a correlation is accurate far from zero', (t) => {
  near(
    t,
    groupBy([0, 0, 0]).correlation(
      [1e15 + 1, 1e15 + 2, 1e15 + 3],
      [2n ** 62n + 2n, 2n ** 62n + 1n, 2n ** 62n],
    ),
    [-1],
  );
});

test('values of the wrong kind or length are refused', (t) => {
  const groups = groupBy([1, 2]);
  refuses(t, () => groups.correlation([1, 2], [1]), 'SHAPE', /y has 1 items/);
  refuses(t, () => groups.correlation(['a', 'b'], [1, 2]), 'TYPE', /x must hold real numbers/);
  refuses(t, () => groups.topK([1, 2], -1), 'RANGE', /k must be at least 0/);
  refuses(t, () => groups.cumsum(['a', 'b']), 'TYPE', /cumsum needs numbers/);
});
