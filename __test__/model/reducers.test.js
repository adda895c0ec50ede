import test from 'ava';
import { groupBy, setThreads, toArray } from 'deckle';
import fc from 'fast-check';
import { bigInteger, boolean, date, integer, oneOf, orNull, row, seeded, string, times } from './draws.js';
import { backwards, column, dense, plain, typed } from './families.js';
import { agree } from './laws.js';
import { compare, NaiveKeys } from './naive-keys.js';
import { reduceGroups } from './naive-reducers.js';

// Set outright, so that the parallel paths are also taken on a machine with one core.
setThreads(3);

const SELECTING = 'min max argmin argmax mode first last countValid countDistinct'.split(' ');
const STATISTICS = 'sum mean variance std median quantile'.split(' ');
const NUMERIC = [...SELECTING, ...STATISTICS];
const WEIGHTED = ['mean', 'variance', 'std', 'mode'];

const quarter = (random) => (random(400) - 200) / 4;
const sometimesNaN = (oneIn) => (random) => (random(oneIn) ? quarter(random) : NaN);
const factor = oneOf(-2, -1, 0, 1, 1, 2, 3);

const VALUES = {
  'float64 with NaN': {
    draw: sometimesNaN(12),
    forms: [typed('float64'), plain, backwards('float64')],
    names: NUMERIC,
  },
  'float32 with NaN': { draw: sometimesNaN(12), forms: [typed('float32')], names: NUMERIC, tolerance: 1e-6 },
  'floats with nulls': { draw: orNull(sometimesNaN(20)), forms: [plain, column('float64')], names: NUMERIC },
  uint8: { draw: integer(0, 255), forms: [typed('uint8'), dense('uint8')], names: NUMERIC },
  'int32 with nulls': {
    draw: orNull(integer(-(2 ** 31), 2 ** 31 - 1)),
    forms: [column('int32')],
    names: NUMERIC,
  },
  int64: { draw: bigInteger(0n, 2n ** 56n), forms: [typed('int64'), typed('uint64'), plain], names: NUMERIC },
  'small factors': { draw: orNull(factor), forms: [plain, column('int8')], names: ['prod', 'any', 'all'] },
  booleans: {
    draw: orNull(boolean),
    forms: [plain, column('bool')],
    names: [...SELECTING, 'any', 'all', 'sum', 'mean'],
  },
  strings: { draw: orNull(string), forms: [plain, column('string')], names: SELECTING },
  dates: { draw: orNull(date), forms: [plain, column('date')], names: SELECTING },
  rows: {
    draw: row(3, sometimesNaN(30)),
    forms: [dense('float64', 3), backwards('float64', 3), plain],
    names: NUMERIC,
  },
};

function checkReducers(keys, values, form, { names, tolerance = 1e-9 }, { order, skipNaN, weights, q }) {
  const groups = groupBy(Int32Array.from(keys), { order });
  const model = new NaiveKeys(keys)[order];
  const given = form.make(values);
  const nothing = ['plain', 'Column'].includes(form.name) ? null : NaN;
  const isClose = (a, b) =>
    compare(a, b) === 0 ||
    (typeof a === 'number' &&
      typeof b === 'number' &&
      Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(b)));

  for (const name of names) {
    const options = WEIGHTED.includes(name) && weights ? { skipNaN, weights } : { skipNaN };
    const result = toArray(
      name === 'quantile' ? groups.quantile(given, q, options) : groups[name](given, options),
    );
    const check = (actual, scalars) => {
      const expected = reduceGroups(name, model, scalars, { ...options, q, nothing });
      agree(name, actual, expected, STATISTICS.includes(name) ? isClose : undefined);
    };
    if (!Array.isArray(values[0]))
      check(['any', 'all'].includes(name) ? result.map(Boolean) : result, values);
    else
      for (const i of values[0].keys())
        check(
          result.map((cells) => cells[i]),
          values.map((cells) => cells[i]),
        );
  }
  agree(
    'split',
    groups.split(given),
    model.map(({ positions }) => positions.map((i) => values[i])),
  );
}

for (const [kind, family] of Object.entries(VALUES)) {
  test(`${kind}: every reducer agrees with the model, in every form`, (t) => {
    const property = fc.property(
      fc.array(fc.nat(7), { minLength: 1, maxLength: 40, size: 'max' }),
      fc.integer(),
      fc.nat(family.forms.length - 1),
      fc.boolean(),
      fc.record({
        order: fc.constantFrom('sorted', 'first'),
        skipNaN: fc.boolean(),
        q: fc.constantFrom(0, 0.25, 0.875, 1),
      }),
      (keys, seed, form, weighted, options) => {
        const random = seeded(seed);
        const values = keys.map(() => family.draw(random));
        const weights = weighted ? keys.map(() => (1 + random(4)) / 2) : undefined;
        checkReducers(keys, values, family.forms[form], family, { ...options, weights });
      },
    );
    t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 60, includeErrorInReport: true }));
  });
}

for (const [kind, rows, groups, names] of [
  ['float64 with NaN', 300_000, 7, NUMERIC],
  ['int32 with nulls', 140_000, 3_000, NUMERIC],
  ['floats with nulls', 160_000, 100_000, ['sum', 'mean', 'variance', 'median', 'min', 'argmax', 'last']],
  ['rows', 70_000, 10, ['sum', 'mean', 'variance', 'max', 'argmin', 'first']],
]) {
  test(`${kind}: reducers agree with the model on ${rows} rows in up to ${groups} groups`, (t) => {
    const random = seeded(groups);
    const { draw, forms } = VALUES[kind];
    const keys = times(rows, () => random(groups));
    const values = times(rows, () => draw(random));
    const form = forms.find((candidate) => candidate !== plain);
    t.notThrows(() =>
      checkReducers(keys, values, form, { names }, { order: 'sorted', skipNaN: true, q: 0.875 }),
    );
  });
}
