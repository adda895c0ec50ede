// The first position of 1M queries, half of them absent, in 5M rows of 3 int32.
import * as deckle from 'deckle';
import { columnsOf, drawIds, keysOf } from '../data/keys.js';
import { seeded } from '../data/random.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrial } from '../peers/duckdb.js';
import { ANY_ORDER, polarsTrial } from '../peers/polars.js';
import { pythonTrial } from '../peers/python.js';
import { rowMap } from '../peers/row-map.js';

// Joining first is quickest, but pairs every repeat of a query with every repeat of its key.
const JOIN_FIRST = ['SELECT q.rowid, min(k.rowid) FROM q JOIN k USING (a, b, c) GROUP BY ALL'];
const GROUP_FIRST = ['k', 'k SEMI JOIN q USING (a, b, c)'].map(
  (source) => `SELECT q.rowid, position FROM q
    JOIN (SELECT a, b, c, min(k.rowid) AS position FROM ${source} GROUP BY ALL) USING (a, b, c)`,
);

/** @type {import('../harness/workload.js').Workload} */
export const rows = {
  name: 'rows',
  target: 2.5,
  shapes: ['sorted', 'all-equal', 'zipf', 'multiples', 'int64', 'floats'],
  input(scale, shape) {
    const length = scaled(5e6, scale);
    const ids = drawIds(length, length, shape);
    const random = seeded(2);
    const asked = new Int32Array(scaled(1e6, scale)).map((_, i) =>
      random() < 0.5 ? ids[Math.floor(random() * length)] : length + i,
    );
    const repeats = shape === 'all-equal' || shape === 'zipf';
    return { keys: keysOf(ids, 3, shape), queries: keysOf(asked, 3, shape), repeats };
  },
  keyCount: ({ keys }) => keys.length,
  deckle(input) {
    const [keys, queries] = [input.keys, input.queries].map((k) => deckle.ndarray(k.data, [k.length, 3]));
    return { run: () => deckle.indices(keys, queries), answer: (found) => ({ exact: [found] }) };
  },
  slowPeers: ['numpy_indexed', 'JS Map'],
  peers: {
    DuckDB: ({ keys, queries, repeats }) =>
      duckdbTrial(
        { k: columnsOf(keys), q: columnsOf(queries) },
        repeats ? GROUP_FIRST : JOIN_FIRST,
        fromPairs(queries.length),
      ),
    Polars: ({ keys, queries, repeats }) =>
      polarsTrial((pl) => {
        const k = pl.DataFrame(columnsOf(keys)).withRowIndex('position');
        const q = pl.DataFrame(columnsOf(queries)).withRowIndex('query');
        const on = ['a', 'b', 'c'];
        const first = (frame, by) => frame.groupBy(by, ANY_ORDER).agg(pl.col('position').min());
        return repeats
          ? () => q.lazy().join(first(k.lazy(), on), { on }).select('query', 'position')
          : () => first(q.lazy().join(k.lazy(), { on }), 'query');
      }, fromPairs(queries.length)),
    numpy_indexed: ({ keys, queries }) =>
      pythonTrial(
        {
          arrays: { keys: keys.data, queries: queries.data },
          setup: 'import numpy_indexed as npi',
          run: 'npi.indices(keys.reshape(-1, 3), queries.reshape(-1, 3), missing=-1)',
        },
        (exact) => ({ exact }),
      ),
    'JS Map': ({ keys: { data, length }, queries }) => ({
      run() {
        const asked = rowMap(queries);
        const found = new Int32Array(queries.length).fill(-1);
        for (let i = length - 1; i >= 0; i--) {
          const third = asked.get(data[3 * i])?.get(data[3 * i + 1]);
          const askers = third?.get(data[3 * i + 2]);
          if (askers) for (const query of askers) found[query] = i;
        }
        return found;
      },
      answer: (found) => ({ exact: [found] }),
    }),
  },
};

/** A join gives a query and a position for each query that is present, in any order. */
function fromPairs(length) {
  return ([queries, positions]) => {
    const found = new Int32Array(length).fill(-1);
    for (let i = 0; i < queries.length; i++) found[Number(queries[i])] = Number(positions[i]);
    return { exact: [found] };
  };
}
