// The sorted distinct rows and their counts, in 5M rows of 3 int32 with 1M distinct.
import * as deckle from 'deckle';
import { columnsOf, drawIds, keysOf } from '../data/keys.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';
import { pythonTrials } from '../peers/python.js';

const SQL = 'SELECT a, b, c, count(*) FROM k GROUP BY a, b, c ORDER BY a, b, c';
const LAZY = {
  'group first': "k.group_by('a', 'b', 'c').len().sort('a', 'b', 'c')",
  'sort first': "k.sort('a', 'b', 'c').group_by('a', 'b', 'c', maintain_order=True).len()",
};
const asIs = (exact) => ({ exact });

/** @type {import('../harness/workload.js').Workload} */
export const unique = {
  name: 'unique',
  target: 5,
  shapes: ['sorted', 'all-equal', 'all-distinct', 'zipf', 'multiples', 'int64', 'floats'],
  input: (scale, shape) => keysOf(drawIds(scaled(5e6, scale), scaled(1e6, scale), shape), 3, shape),
  keyCount: (keys) => keys.length,
  deckle({ data, length }) {
    const rows = deckle.ndarray(data, [length, 3]);
    return {
      run: () => deckle.count(rows),
      answer: ({ keys, counts }) => asIs([...keys.transpose().toArray(), counts]),
    };
  },
  slowPeers: ['numpy_indexed'],
  peers: {
    DuckDB: (keys) => duckdbTrials({ tables: { k: columnsOf(keys) }, query: SQL }, asIs),
    Polars: (keys) => polarsTrials({ tables: { k: columnsOf(keys) }, query: LAZY }, asIs),
    numpy_indexed: ({ data }) =>
      pythonTrials(
        {
          arrays: { keys: data },
          setup: 'import numpy_indexed as npi',
          run: 'npi.count(keys.reshape(-1, 3))',
          // It sorts rows by their bytes, not their values, and is not charged for the difference.
          arraysOut: '[c[np.lexsort(result[0].T[::-1])] for c in [*result[0].T, result[1]]]',
        },
        asIs,
      ),
  },
};
