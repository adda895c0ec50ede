import test from 'ava';
import * as deckle from 'deckle';
import { refuses } from '../expect.js';

const {
  asarray,
  Column,
  crosstab,
  groupBy,
  indices,
  join,
  KeyIndex,
  Ragged,
  remap,
  searchsorted,
  sort,
  unique,
} = deckle;
const keys = [1, 2];
const groups = groupBy(keys);

const callsOf = (owner, names, ...operands) =>
  names.split(' ').map((name) => (options) => owner[name](...operands, options));

for (const [family, calls] of Object.entries({
  'lookups and joins': callsOf(deckle, 'indices findAll contains searchsorted join', keys, keys),
  'set operations': callsOf(deckle, 'union intersection difference exclusive', keys, keys),
  'sorts and counts': callsOf(deckle, 'unique count sort argsort rank multiplicity mode groupBy', keys),
  'tests of repetition': callsOf(deckle, 'allUnique anyUnique allEqual equalCounts', keys),
  'remap and crosstab': [
    ...callsOf(deckle, 'remap', keys, keys, keys),
    ...callsOf(deckle, 'crosstab', [keys]),
  ],
  'key indexes': [(options) => new KeyIndex(keys, options), ...callsOf(new KeyIndex(keys), 'indices', keys)],
  reducers: [
    ...callsOf(groups, 'sum prod mean variance std min max argmin argmax median mode', keys),
    ...callsOf(groups, 'first last any all countValid countDistinct', keys),
    ...callsOf(groups, 'quantile', keys, 0.5),
  ],
  'makers of arrays': [
    ...callsOf(deckle, 'asarray ascontiguous zeros ones', keys),
    ...callsOf(deckle, 'full', keys, 0),
    ...callsOf(Column, 'from', keys),
    ...callsOf(Ragged, 'from', [keys]),
    ...callsOf(Ragged, 'fromPadded', asarray([keys])),
    ...callsOf(Ragged.from([keys]), 'toPadded'),
  ],
})) {
  test(`${family} refuse an unknown option by name`, (t) => {
    for (const call of calls) refuses(t, () => call({ colour: 1 }), 'TYPE', /colour/);
  });
}

test("one function's option is unknown to another", (t) => {
  refuses(t, () => sort(keys, { order: 'first' }), 'TYPE', /order/);
  refuses(t, () => deckle.contains(keys, keys, { missing: 0 }), 'TYPE', /missing/);
  refuses(t, () => remap(keys, keys, keys, { missing: null }), 'TYPE', /missing/, /null/);
  refuses(t, () => groups.sum(keys, { ddof: 1 }), 'TYPE', /ddof/);
  refuses(t, () => groups.median(keys, { weights: keys }), 'TYPE', /weights/);
});

test('a choice outside its list is refused, with what was given and what was expected', (t) => {
  const codes = ['TYPE', 'RANGE'];
  refuses(t, () => unique(keys, { order: 'shuffled' }), codes, /order/, /shuffled/, /sorted/, /first/);
  refuses(t, () => groupBy(keys, { order: 'shuffled' }), codes, /order/, /shuffled/);
  refuses(t, () => join(keys, keys, { how: 'cross' }), codes, /how/, /cross/, /inner/);
  refuses(t, () => searchsorted(keys, keys, { side: 'middle' }), codes, /side/, /middle/, /left/);
  refuses(t, () => remap(keys, keys, keys, { missing: 'drop' }), codes, /missing/, /drop/, /keep/);
  refuses(t, () => crosstab([keys], { values: keys, reduce: 'total' }), codes, /reduce/, /total/, /sum/);
  refuses(t, () => asarray(keys, { dtype: 'int7' }), codes, /dtype/, /int7/);
  refuses(t, () => asarray(keys).astype('int7'), codes, /dtype/, /int7/);
});

test("missing must be 'throw' or an integer that an Int32Array holds", (t) => {
  for (const missing of ['ignore', 0.5, NaN, 2 ** 31]) {
    refuses(t, () => indices(keys, Int32Array.of(9), { missing }), ['TYPE', 'RANGE'], /missing/);
  }
});

test('a flag must be a boolean', (t) => {
  refuses(t, () => sort(keys, { descending: 'no' }), 'TYPE', /descending/);
  refuses(t, () => join(keys, keys, { nullsEqual: 'no' }), 'TYPE', /nullsEqual/);
  refuses(t, () => groups.sum(keys, { skipNaN: 'no' }), 'TYPE', /skipNaN/);
});

test('options must be an object', (t) => {
  refuses(t, () => unique(keys, 'first'), 'TYPE', /options/);
  refuses(t, () => indices(keys, keys, -1), 'TYPE', /options/);
});

test('an option left undefined takes its default', (t) => {
  t.deepEqual(indices(keys, [9], { missing: undefined }), [-1]);
  t.deepEqual(unique([2, 1], { order: undefined }), [1, 2]);
});
