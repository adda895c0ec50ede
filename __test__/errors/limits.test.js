import test from 'ava';
import {
  add,
  apply,
  arange,
  asarray,
  crosstab,
  findAll,
  groupBy,
  indices,
  join,
  Ragged,
  toArray,
  toColumns,
  unique,
  zeros,
} from 'deckle';
import { refuses, same } from '../expect.js';

/** Doing the work instead would exhaust memory or the timeout. The library must go on afterwards. */
function refusesAtOnce(t, ...expectation) {
  refuses(t, ...expectation);
  same(t, unique([2, 1, 2]), [1, 2]);
}

const nested = (levels) => (levels === 0 ? 1 : [nested(levels - 1)]);

test('a join of 10^10 rows is counted and refused, with its inputs intact', (t) => {
  const side = new Int32Array(100_000).fill(7);
  for (const how of ['inner', 'left', 'outer']) {
    refusesAtOnce(t, () => join(side, side, { how }), 'LIMIT', /10[,_]?000[,_]?000[,_]?000/);
  }
  t.true(side.every((key) => key === 7));
});

test('a join of exactly 2^32 rows is not mistaken for an empty one', (t) => {
  const side = new Uint8Array(2 ** 16);
  refusesAtOnce(t, () => join(side, side), 'LIMIT', /4[,_]?294[,_]?967[,_]?296/);
});

test('findAll refuses more than 2^31 - 1 positions', (t) => {
  const side = new Uint8Array(100_000);
  refusesAtOnce(t, () => findAll(side, side), 'LIMIT');
});

test('crosstab refuses a table of 10^12 cells', (t) => {
  const keys = arange(10_000);
  refusesAtOnce(t, () => crosstab([keys, keys, keys]), ['LIMIT', 'MEMORY']);
});

test('more than 2^31 - 1 keys are refused, even when they take no memory', (t) => {
  const repeated = () => asarray({ data: new Uint8Array(1), shape: [2 ** 31], stride: [0], offset: 0 });
  refusesAtOnce(t, () => unique(repeated()), 'LIMIT');
  refusesAtOnce(t, () => indices([0], repeated()), 'LIMIT');
  refusesAtOnce(t, () => unique(zeros([2 ** 31, 0])), 'LIMIT');
  refusesAtOnce(t, () => unique(new Array(2 ** 31)), 'LIMIT');
});

test('an array too large to exist is a catchable error', (t) => {
  refusesAtOnce(t, () => zeros([2 ** 25, 2 ** 25]), ['LIMIT', 'MEMORY']);
  refusesAtOnce(t, () => arange(1e15), ['LIMIT', 'MEMORY']);
});

test('a cyclic array is refused wherever it is read', (t) => {
  const cyclic = [];
  cyclic.push(cyclic, cyclic);
  for (const read of [unique, asarray, toArray, groupBy, (input) => Ragged.from(input)]) {
    refusesAtOnce(t, () => read(cyclic), 'LIMIT', /64|cycl/);
  }
  refusesAtOnce(t, () => indices([1], cyclic), 'LIMIT', /64|cycl/);
  refusesAtOnce(t, () => unique([{ field: cyclic }]), 'LIMIT', /64|cycl/);
  refusesAtOnce(t, () => groupBy([1, 2]).sum(cyclic), 'LIMIT', /64|cycl/);
  t.true(cyclic.length === 2 && cyclic.every((item) => item === cyclic));
});

test('64 levels of nesting are read, and 65 refused', (t) => {
  t.is(JSON.stringify(unique(nested(64))), JSON.stringify(nested(64)));
  t.is(asarray(nested(64)).ndim, 64);
  refusesAtOnce(t, () => unique(nested(65)), 'LIMIT', /64/);
  refusesAtOnce(t, () => asarray(nested(65)), 'LIMIT', /64/);
});

test('a vast array of holes is refused without being read', (t) => {
  for (const read of [
    unique,
    asarray,
    toColumns,
    (holes) => add(holes, 1),
    (holes) => apply(String, holes),
  ]) {
    refusesAtOnce(t, () => read(new Array(2 ** 30)), ['LIMIT', 'MEMORY']);
  }
});
