import { readFileSync } from 'node:fs';
import test from 'ava';
import * as deckle from 'deckle';
import { near, same } from './expect.js';
import { TYPED_ARRAYS } from './model/families.js';

const { arange, asarray, Column, groupBy, ndarray, toArray } = deckle;

function decode(_, value) {
  if (!value?.dtype) return value;
  const { dtype, shape, items } = value;
  if (dtype === 'string') return Column.from(items, { dtype });
  return ndarray(TYPED_ARRAYS[dtype].from(items, dtype.endsWith('int64') ? BigInt : Number), shape);
}

const casesOf = (file) =>
  JSON.parse(readFileSync(new URL(`fixtures/${file}`, import.meta.url), 'utf8'), decode).cases;

for (const { name, keys, queries, ...expected } of casesOf('keys.json')) {
  test(`${name} are found as numpy-indexed finds them`, (t) => {
    same(t, deckle.indices(keys, queries), Int32Array.from(expected.indices));
    same(t, deckle.contains(keys, queries), Uint8Array.from(expected.contains));
    for (const side of ['left', 'right']) {
      same(t, deckle.searchsorted(deckle.sort(keys), queries, { side }), Int32Array.from(expected[side]));
    }
  });

  test(`${name} are sorted and grouped as NumPy does`, (t) => {
    const groups = groupBy(keys);
    same(t, deckle.unique(keys), expected.unique);
    for (const part of ['firstIndex', 'inverse', 'counts'])
      same(t, groups[part], Int32Array.from(expected[part]), part);
    same(t, deckle.argsort(keys), Int32Array.from(expected.argsort));
    same(t, deckle.multiplicity(keys), Int32Array.from(expected.multiplicity));
  });

  test(`${name} form the same sets as in numpy-indexed`, (t) => {
    same(t, deckle.union(keys, queries), expected.union);
    same(t, deckle.intersection(keys, queries), expected.intersection);
    same(t, deckle.difference(keys, queries), expected.difference);
    same(t, deckle.exclusive(keys, queries), expected.exclusive);
  });
}

for (const { name, keys, values, weights, results, ...expected } of casesOf('reducers.json')) {
  test(`${name} reduce by group as in NumPy and numpy-indexed`, (t) => {
    const groups = groupBy(keys);
    const check = (actual, oracle) => near(t, toArray(actual), toArray(oracle));
    for (const [reducer, result] of Object.entries(results)) check(groups[reducer](values), result);
    check(groups.quantile(values, 0.3), expected.quantile30);
    check(groups.variance(values, { ddof: 1 }), expected.sampleVariance);
    check(groups.mean(values, { weights }), expected.weightedMean);
    check(groups.variance(values, { weights }), expected.weightedVariance);
  });
}

for (const { index, view } of casesOf('views.json')) {
  test(`view takes what NumPy's a[${index.join(', ')}] takes`, (t) => {
    same(
      t,
      asarray(arange(24), { dtype: 'int32' })
        .reshape([2, 3, 4])
        .view(...index),
      view,
    );
  });
}
