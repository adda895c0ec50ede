// A sum of float64 by key: 10M scattered int32 in few or many groups, and 2M JS strings.
import * as deckle from 'deckle';
import { columnsOf, drawIds, keysOf } from '../data/keys.js';
import { randomFloats, scatter } from '../data/random.js';
import { sumsByKey } from '../harness/answers.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';

/** @typedef {import('../harness/workload.js').Workload} Workload */

const SHAPES = ['sorted', 'zipf', 'multiples', 'int64', 'floats'];
const SQL = 'SELECT * EXCLUDE (v), sum(v) FROM k GROUP BY ALL';
const LAZY = "group_by(pl.exclude('v')).agg(col('v').sum())";

const numeric = {
  keyCount: ({ keys }) => keys.length,
  deckle: ({ keys: { data, length, width }, values }) =>
    deckleTrial(width === 1 ? data : deckle.ndarray(data, [length, width]), values),
  slowPeers: ['JS Map'],
  peers: {
    DuckDB: (input) => duckdbTrials({ tables: tablesOf(input), query: SQL }, sumsByKey),
    Polars: (input) => polarsTrials({ tables: tablesOf(input), query: `k.${LAZY}` }, sumsByKey),
    'JS Map': ({ keys, values }) => mapTrial(keys.data, values),
  },
};

/** @type {Workload} */
export const groupFew = {
  ...numeric,
  name: 'group-few',
  target: 3,
  shapes: ['all-equal', ...SHAPES],
  input: (scale, shape) => numericInput(scaled(1e7, scale), 100, shape),
};

/** @type {Workload} */
export const groupMany = {
  ...numeric,
  name: 'group-many',
  target: 3,
  shapes: ['all-distinct', ...SHAPES],
  input: (scale, shape) => numericInput(scaled(1e7, scale), scaled(1e6, scale), shape),
};

/** @type {Workload} */
export const strings = {
  name: 'strings',
  target: 2,
  shapes: ['sorted', 'all-equal', 'all-distinct', 'zipf'],
  input(scale, shape) {
    const ids = drawIds(scaled(2e6, scale), scaled(100_000, scale), shape);
    const words = Array.from(ids, (id) => `user-${scatter(id).toString(36)}`);
    if (shape === 'sorted') words.sort();
    // Splitting a text gives each row a flat string of its own, in row order, as a parser would.
    return { keys: words.join('\n').split('\n'), values: randomFloats(ids.length, 3) };
  },
  keyCount: ({ keys }) => keys.length,
  deckle: ({ keys, values }) => deckleTrial(keys, values),
  peers: {
    'JS Map': ({ keys, values }) => mapTrial(keys, values),
    // Everyone starts from a list of its own language's strings, so making the column is timed.
    DuckDB: (arrays) =>
      duckdbTrials(
        {
          arrays,
          setup: "def table(): return pa.table({'a': pa.array(keys, pa.string()), 'v': values})",
          run: `native.from_arrow(table()).query('k', '${SQL}').materialize()`,
        },
        sumsByKey,
      ),
    Polars: (arrays) =>
      polarsTrials(
        {
          arrays,
          setup: "def frame(dtype): return pl.LazyFrame({'a': pl.Series(keys, dtype=dtype), 'v': values})",
          query: {
            String: `frame(pl.String).${LAZY}`,
            // Fresh categories keep a call from reusing the dictionary of the one before it.
            Categorical: `frame(pl.Categorical(pl.Categories.random())).${LAZY}`,
          },
          arraysOut: "flat_arrays(result.cast({'a': pl.String}).to_arrow())",
        },
        sumsByKey,
      ),
  },
};

function numericInput(length, groups, shape) {
  const keys = keysOf(drawIds(length, groups, shape), shape === 'floats' ? 3 : 1, shape);
  return { keys, values: randomFloats(length, 3) };
}

function deckleTrial(rows, values) {
  return {
    run() {
      const groups = deckle.groupBy(rows, { order: 'first' });
      return { keys: groups.keys, sums: groups.sum(values) };
    },
    answer: ({ keys, sums }) => sumsByKey([...(keys.ndim === 2 ? keys.transpose().toArray() : [keys]), sums]),
  };
}

function tablesOf({ keys, values }) {
  return { k: { ...columnsOf(keys), v: values } };
}

function mapTrial(keys, values) {
  return {
    run() {
      const slots = new Map();
      const sums = [];
      for (let i = 0; i < keys.length; i++) {
        const slot = slots.get(keys[i]);
        if (slot === undefined) slots.set(keys[i], sums.push(values[i]) - 1);
        else sums[slot] += values[i];
      }
      return { slots, sums };
    },
    answer: ({ slots, sums }) => sumsByKey([[...slots.keys()], sums]),
  };
}
