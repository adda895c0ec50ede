import test from 'ava';
import fc from 'fast-check';
import { seeded, times } from './draws.js';
import { FAMILIES } from './families.js';
import { checkGroups, checkJoin, checkLookups, checkSearch, checkSets, checkSorts, sideOf } from './laws.js';

const depthOf = (item) => (Array.isArray(item) ? 1 + Math.max(0, ...item.map(depthOf)) : 0);

/** Three lists of keys that overlap. Each shows the family's full depth, or it would read as one query. */
const overlappingKeys = ({ draw, depth }) =>
  fc
    .record({
      seed: fc.integer(),
      distinct: fc.integer({ min: 1, max: 30 }),
      picks: fc.tuple(...times(3, () => fc.array(fc.nat(29), { minLength: 1, maxLength: 40, size: 'max' }))),
    })
    .map(({ seed, distinct, picks }) => {
      const random = seeded(seed);
      const pool = times(distinct, () => draw(random));
      return picks.map((positions) => positions.map((i) => pool[i % distinct]));
    })
    .filter((lists) => depth === undefined || lists.every((keys) => depthOf(keys) === depth + 1));

const formAmong = (forms) =>
  fc.constantFrom(...forms.map((form) => ({ ...form, [fc.toStringMethod]: () => form.name })));

const joinOptions = fc.record({ how: fc.constantFrom('inner', 'left', 'outer'), nullsEqual: fc.boolean() });

for (const [name, family] of Object.entries(FAMILIES)) {
  test(`${name}: every key function agrees with the model, in every form`, (t) => {
    const property = fc.property(
      overlappingKeys(family),
      formAmong(family.forms),
      formAmong([...family.forms, ...(family.queryForms ?? [])]),
      joinOptions,
      ([first, second, third], keyForm, queryForm, options) => {
        const keys = sideOf(first, keyForm);
        const queries = sideOf(second, queryForm);
        checkGroups(keys);
        checkSorts(keys);
        checkLookups(keys, queries);
        checkSearch(keys, queries);
        checkJoin(keys, queries, options);
        checkSets([keys, queries]);
        checkSets([keys, queries, sideOf(third, keyForm)]);
      },
    );
    t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 40, includeErrorInReport: true }));
  });

  test(`${name}: no keys, or no queries, agree with the model in every form`, (t) => {
    const [some] = fc.sample(overlappingKeys(family), { seed: 2, numRuns: 1 })[0];
    for (const form of family.forms) {
      const [none, keys] = [sideOf([], form), sideOf(some, form)];
      t.notThrows(() => {
        checkGroups(none);
        checkSorts(none);
        checkSets([keys, none]);
        for (const pair of [
          [none, keys],
          [keys, none],
          [none, none],
        ]) {
          checkLookups(...pair);
          checkSearch(...pair);
          checkJoin(...pair, { how: 'outer' });
        }
      }, form.name);
    }
  });
}
