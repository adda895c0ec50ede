// A sum of float64 by key: 10M scattered int32 in few or many groups, and 2M JS strings.
import * as deckle from 'deckle';
import { columnsOf, drawIds, keysOf } from '../data/keys.js';
import { randomFloats, scatter } from '../data/random.js';
import { sumsByKey } from '../harness/answers.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrial } from '../peers/duckdb.js';
import { ANY_ORDER, polarsTrial } from '../peers/polars.js';

/** @typedef {import('../harness/workload.js').Workload} Workload */

const SHAPES = ['sorted', 'zipf', 'multiples', 'int64', 'floats'];

const numeric = {
  keyCount: ({ keys }) => keys.length,
  deckle: ({ keys: { data, length, width }, values }) =>
    deckleTrial(width === 1 ? data : deckle.ndarray(data, [length, width]), values),
  slowPeers: ['JS Map'],
  peers: {
    DuckDB({ keys, values }) {
      const sql = 'SELECT * EXCLUDE (v), sum(v) FROM k GROUP BY ALL';
      return duckdbTrial({ k: { ...columnsOf(keys), v: values } }, [sql], sumsByKey);
    },
    Polars: ({ keys, values }) =>
      polarsTrial((pl) => {
        const frame = pl.DataFrame({ ...columnsOf(keys), v: values });
        return () => polarsQuery(pl, frame);
      }, sumsByKey),
    'JS Map': ({ keys, values }) => mapTrial(keys.data, values),
  },
};

/** @type {Workload} */
export const groupFew = {
  ...numeric,
  name: 'group-few',
  target: 1.5,
  shapes: ['all-equal', ...SHAPES],
  input: (scale, shape) => numericInput(scaled(1e7, scale), 100, shape),
};

/** @type {Workload} */
export const groupMany = {
  ...numeric,
  name: 'group-many',
  target: 2,
  shapes: ['all-distinct', ...SHAPES],
  input: (scale, shape) => numericInput(scaled(1e7, scale), scaled(1e6, scale), shape),
};

/** @type {Workload} */
export const strings = {
  name: 'strings',
  target: 1.5,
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
    // Here everyone starts from JS strings, so making the frame is timed.
    Polars: ({ keys, values }) =>
      polarsTrial((pl) => () => polarsQuery(pl, pl.DataFrame({ a: keys, v: values })), sumsByKey),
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

function polarsQuery(pl, frame) {
  return frame.lazy().groupBy(frame.columns.slice(0, -1), ANY_ORDER).agg(pl.col('v').sum());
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
