// The insertion points of 2M random queries in 10M sorted float64.
import * as deckle from 'deckle';
import { drawIds, keysOf } from '../data/keys.js';
import { seeded } from '../data/random.js';
import { positionsByQuery } from '../harness/answers.js';
import { scaled } from '../harness/workload.js';
import { rowNumbers } from '../peers/arrow.js';
import { duckdbTrials } from '../peers/duckdb.js';
import { polarsTrials } from '../peers/polars.js';
import { pythonTrials } from '../peers/python.js';

const SQL = {
  // Among equal keys an as-of join may take any, so each is first reduced to its first position.
  'as-of join': `SELECT query, position FROM q
    ASOF JOIN (SELECT v, min(position) AS position FROM k GROUP BY v) AS firsts ON q.v <= firsts.v`,
  'running count': `SELECT query, sum(is_key) OVER (ORDER BY v, is_key ROWS UNBOUNDED PRECEDING)::INT
    FROM (SELECT v, query, 0 AS is_key FROM q UNION ALL SELECT v, NULL, 1 FROM k) QUALIFY is_key = 0`,
};
const SQL_FOR_DISTINCT_KEYS = { 'as-of join': 'SELECT query, position FROM q ASOF JOIN k ON q.v <= k.v' };

// Sorting the queries costs less than the cache misses that it saves.
const SEARCH = "select('query', pl.lit(keys).search_sorted(col('v'), side='left'))";
const LAZY = {
  search_sorted: `q.${SEARCH}`,
  'sort, then search_sorted': `q.sort('v').${SEARCH}`,
  'as-of join': `q.sort('v').join_asof(k.set_sorted('v'), on='v', strategy='forward', check_sortedness=False)
    .select('query', col('position').fill_null(len(keys)))`,
};
const NUMPY = {
  setup: `def in_order():
    order = np.argsort(queries)
    points = np.empty_like(order)
    points[order] = np.searchsorted(keys, queries[order])
    return points`,
  run: { searchsorted: 'np.searchsorted(keys, queries)', 'sort, then searchsorted': 'in_order()' },
};

/** @type {import('../harness/workload.js').Workload} */
export const search = {
  name: 'search',
  target: 12,
  shapes: ['sorted', 'all-equal', 'zipf', 'multiples', 'int64'],
  input(scale, shape) {
    const length = scaled(1e7, scale);
    const kind = shape === 'multiples' || shape === 'int64' ? shape : 'floats';
    const ids = drawIds(length, length, shape).map((id) => 2 * id);
    // Keys have even ids, so half of the queries are absent.
    const random = seeded(2);
    const asked = new Int32Array(scaled(2e6, scale)).map(
      (_, i) => ids[Math.floor(random() * length)] + (i % 2),
    );
    const queries = keysOf(asked, 1, kind).data;
    return { keys: keysOf(ids, 1, kind).data.sort(), queries: shape === 'sorted' ? queries.sort() : queries };
  },
  keyCount: ({ keys }) => keys.length,
  deckle: ({ keys, queries }) => ({
    run: () => deckle.searchsorted(keys, queries),
    answer: (points) => ({ exact: [points] }),
  }),
  peers: {
    DuckDB(input) {
      const repeats = input.keys.some((key, i) => key === input.keys[i - 1]);
      const query = repeats ? SQL : { ...SQL, ...SQL_FOR_DISTINCT_KEYS };
      return duckdbTrials({ tables: tablesOf(input), query }, fromPairs(input));
    },
    Polars: (input) =>
      polarsTrials(
        { tables: tablesOf(input), setup: "keys = k.collect()['v'].set_sorted()", query: LAZY },
        fromPairs(input),
      ),
    'JS loop': ({ keys, queries }) => ({
      run: () => bisect(keys, queries),
      answer: (points) => ({ exact: [points] }),
    }),
    NumPy: (arrays) => pythonTrials({ arrays, ...NUMPY }, (exact) => ({ exact })),
  },
};

function tablesOf({ keys, queries }) {
  return {
    k: { v: keys, position: rowNumbers(keys.length) },
    q: { v: queries, query: rowNumbers(queries.length) },
  };
}

/** A join finds no key for a query that belongs after the last. */
function fromPairs({ keys, queries }) {
  return positionsByQuery(queries.length, keys.length);
}

function bisect(keys, queries) {
  const points = new Int32Array(queries.length);
  for (let i = 0; i < queries.length; i++) {
    const query = queries[i];
    let low = 0;
    let high = keys.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (keys[middle] < query) low = middle + 1;
      else high = middle;
    }
    points[i] = low;
  }
  return points;
}
