// Every position of each distinct row, in 500,000 rows of 3 int32 with 128 distinct.
import * as deckle from 'deckle';
import { columnsOf, drawIds, keysOf } from '../data/keys.js';
import { scaled } from '../harness/workload.js';
import { duckdbTrial } from '../peers/duckdb.js';
import { ANY_ORDER, polarsTrial } from '../peers/polars.js';
import { rowMap } from '../peers/row-map.js';

/** @type {import('../harness/workload.js').Workload} */
export const locate = {
  name: 'locate',
  target: 3,
  shapes: ['sorted', 'all-equal', 'all-distinct', 'zipf', 'multiples', 'int64', 'floats'],
  input: (scale, shape) => keysOf(drawIds(scaled(500_000, scale), 128, shape), 3, shape),
  keyCount: (keys) => keys.length,
  deckle({ data, length }) {
    const keys = deckle.ndarray(data, [length, 3]);
    return { run: () => deckle.groupBy(keys).indices(), answer: (lists) => fromLists(lists.toArray()) };
  },
  peers: {
    DuckDB: (keys) =>
      duckdbTrial({ k: columnsOf(keys) }, ['SELECT list(rowid) FROM k GROUP BY a, b, c'], ([lists]) =>
        fromLists(lists.map((list) => list.items)),
      ),
    Polars: (keys) =>
      polarsTrial(
        (pl) => {
          const frame = pl.DataFrame(columnsOf(keys)).withRowIndex('position');
          return () => frame.lazy().groupBy(['a', 'b', 'c'], ANY_ORDER).agg(pl.col('position'));
        },
        (columns) => fromLists(columns.at(-1)),
      ),
    'JS Map': (keys) => ({ run: () => rowMap(keys), answer: (map) => fromLists(leaves(map)) }),
  },
};

/** The peers may give the lists, and the positions in each, in any order. */
function fromLists(lists) {
  const sorted = lists.map((list) => Array.from(list, Number).sort((a, b) => a - b));
  sorted.sort((a, b) => a[0] - b[0]);
  return { exact: [sorted.map((list) => list.length), sorted.flat()] };
}

function leaves(node) {
  return node instanceof Map ? [...node.values()].flatMap(leaves) : [node];
}
