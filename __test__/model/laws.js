// Each check runs a family of functions and throws at the first answer that differs from the model's.
// A side is { model, form, given }: keys as the model holds them, and as the library is given them.

import { inspect } from 'node:util';
import * as deckle from 'deckle';
import { seeded, times } from './draws.js';
import { compare, NaiveKeys, setOperations } from './naive-keys.js';

const { contains, difference, exclusive, findAll, indices, intersection, toArray, union } = deckle;
const SET_OPERATIONS = { union, intersection, difference, exclusive };

export const sideOf = (keys, form) => ({ model: new NaiveKeys(keys), form, given: form.make(keys) });

export function agree(what, result, expected, matches = (a, b) => compare(a, b) === 0) {
  const actual = toArray(result);
  if (actual.length !== expected.length) {
    throw new Error(`${what} has ${actual.length} items, and the model ${expected.length}`);
  }
  const i = expected.findIndex((item, i) => !matches(actual[i], item));
  if (i >= 0)
    throw new Error(`${what}[${i}] is ${inspect(actual[i])}, and the model says ${inspect(expected[i])}`);
}

export function checkLookups(keys, queries) {
  const found = keys.model.findAll(queries.model);
  const index = new deckle.KeyIndex(keys.given);
  const expected = {
    findAll: found,
    indices: found.map((positions) => positions[0] ?? -1),
    contains: found.map((positions) =>
      (Array.isArray(queries.given) ? Boolean : Number)(positions.length > 0),
    ),
  };
  for (const [name, lookUp] of Object.entries({ findAll, indices, contains })) {
    agree(name, lookUp(keys.given, queries.given), expected[name]);
    agree(`KeyIndex.${name}`, index[name](queries.given), expected[name]);
  }
  index.dispose();
}

export function checkSearch(keys, queries) {
  const sorter = keys.model.argsort(1);
  const sorted = keys.form.make(sorter.map((i) => keys.model.keys[i]));
  for (const side of ['left', 'right']) {
    const places = keys.model.searchsorted(queries.model, side);
    agree(`searchsorted ${side}`, deckle.searchsorted(sorted, queries.given, { side }), places);
    agree(
      `searchsorted ${side} by sorter`,
      deckle.searchsorted(keys.given, queries.given, { side, sorter }),
      places,
    );
  }
}

export function checkJoin(left, right, options) {
  const pairs = deckle.join(left.given, right.given, options);
  const expected = left.model.join(right.model, options);
  for (const side of ['left', 'right'])
    agree(`join ${inspect(options)} ${side}`, pairs[side], expected[side]);
}

export function checkSets(sets, names = Object.keys(SET_OPERATIONS)) {
  const expected = setOperations(...sets.map((set) => set.model));
  for (const name of names) {
    agree(name, sets[0].form.read(SET_OPERATIONS[name](...sets.map((set) => set.given))), expected[name]);
  }
}

export function checkGroups({ model, form, given }) {
  for (const order of ['sorted', 'first']) {
    const distinct = model[order].map((group) => group.key);
    const positions = model[order].map((group) => group.positions);
    const counts = positions.map((group) => group.length);
    const counted = deckle.count(given, { order });
    const groups = deckle.groupBy(given, { order });
    agree(`unique ${order}`, form.read(deckle.unique(given, { order })), distinct);
    agree(`count ${order} keys`, form.read(counted.keys), distinct);
    agree(`count ${order} counts`, counted.counts, counts);
    agree(`groupBy ${order} keys`, form.read(groups.keys), distinct);
    agree(`groupBy ${order} counts`, groups.counts, counts);
    agree(`groupBy ${order} inverse`, groups.inverse, model.inverse(order));
    agree(
      `groupBy ${order} firstIndex`,
      groups.firstIndex,
      positions.map((group) => group[0]),
    );
    agree(`groupBy ${order} indices`, groups.indices(), positions);
  }
  const counts = model.first.map((group) => group.positions.length);
  agree(
    'multiplicity',
    deckle.multiplicity(given),
    model.findAll(model).map((group) => group.length),
  );
  agree('allUnique', [deckle.allUnique(given)], [counts.every((count) => count === 1)]);
  agree('anyUnique', [deckle.anyUnique(given)], [counts.includes(1)]);
  agree('allEqual', [deckle.allEqual(given)], [counts.length <= 1]);
  agree('equalCounts', [deckle.equalCounts(given)], [new Set(counts).size <= 1]);
}

export function checkSorts({ model, form, given }) {
  const order = model.argsort(1);
  const ranks = order.map(() => 0);
  order.forEach((position, rank) => {
    ranks[position] = rank;
  });
  agree('argsort', deckle.argsort(given), order);
  agree('argsort descending', deckle.argsort(given, { descending: true }), model.argsort(-1));
  agree('rank', deckle.rank(given), ranks);
  agree(
    'sort',
    form.read(deckle.sort(given)),
    order.map((i) => model.keys[i]),
  );
}

/**
 * Two sides in the family's first form: `many` has `rows` keys, exactly `groups` of them distinct, and `few`
 * has most of those once or twice and some others, so that joining the two gives about `rows` pairs.
 */
export function unevenSides(family, rows, groups) {
  const random = seeded(rows + groups);
  const wanted = Math.ceil(groups * 1.1);
  let pool = [];
  while (pool.length < wanted) {
    pool = new NaiveKeys([...pool, ...times(wanted, () => family.draw(random))]).first.map(
      (group) => group.key,
    );
  }
  const many = times(rows, (i) => pool[i < groups ? i : random(groups)]);
  for (let i = rows - 1; i > 0; i--) {
    const j = random(i + 1);
    [many[i], many[j]] = [many[j], many[i]];
  }
  const few = times(wanted, () => pool[random(wanted)]);
  return { many: sideOf(many, family.forms[0]), few: sideOf(few, family.forms[0]) };
}

/** Every check, with each side in turn as the keys. */
export function checkUnevenSides({ many, few }) {
  checkGroups(many);
  checkSorts(many);
  checkSets([many, few]);
  checkSearch(few, many);
  checkLookups(many, few);
  checkLookups(few, many);
  checkJoin(many, few, { how: 'left', nullsEqual: true });
  checkJoin(few, many, { how: 'outer' });
}
